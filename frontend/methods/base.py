"""What the pages need to know of a method."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from elicitation.tables.rows import MethodTables, Row
from frontend.expert.tasks.base import Task


@dataclass(frozen=True)
class SetupTable:
    """`columns` are those that the list shows, and the form folds the `rare` ones away."""

    kind: type[Row]
    about: str
    columns: tuple[str, ...]
    rare: tuple[str, ...] = ()
    rare_title: str = ""
    suggested: Mapping[str, Sequence[str]] = field(default_factory=dict)
    # Whether equal rows all count, so that a pasted row never replaces another.
    repeats: bool = False

    @property
    def name(self) -> str:
        return self.kind.table

    @property
    def noun(self) -> str:
        return self.kind.noun

    @property
    def key_columns(self) -> tuple[str, ...]:
        """Those by which a pasted row replaces another."""
        return () if self.repeats else self.kind.key_columns


@dataclass(frozen=True)
class SettingsGroup:
    """A part of the settings page."""

    title: str
    columns: tuple[str, ...]
    help: str = ""


@dataclass(frozen=True)
class OwnPage:
    """A page that sets up a table which is not edited row by row."""

    label: str
    route: str
    table: str


@dataclass(frozen=True)
class MethodPages:
    tables: MethodTables
    title: str
    about: str
    setup: tuple[SetupTable, ...] = ()
    settings: tuple[SettingsGroup, ...] = ()
    page: OwnPage | None = None
    # The experts' forms, in the order in which they meet them.
    tasks: tuple[Task, ...] = ()
