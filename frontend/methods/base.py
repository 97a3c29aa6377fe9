"""What the pages need to know of a method."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from elicitation.tables import Snapshot
from elicitation.tables.rows import MethodTables, Row
from frontend.expert.tasks.base import Task


@dataclass(frozen=True)
class SetupTable:
    """A table that the facilitator fills in. It gets pages to list, add, edit and paste its rows."""

    kind: type[Row]
    # The sentence above its list.
    about: str
    # Those that the list shows. The form has them all.
    columns: tuple[str, ...]
    # Columns that the form folds away, under `rare_title`.
    rare: tuple[str, ...] = ()
    rare_title: str = ""
    # For a column of free text, the usual values, which the form offers as a list.
    suggested: Mapping[str, Sequence[str]] = field(default_factory=dict)
    # Whether equal rows all count, so that a pasted row never replaces another.
    repeats: bool = False
    # For a column that names something, what the form offers in this study, with the words for each.
    worded: Mapping[str, Callable[[Snapshot], Mapping[str, str]]] = field(default_factory=dict)
    # What the list says under a row that is valid, but may not do what was meant.
    cautions: Callable[[Row, Snapshot], list[str]] | None = None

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
    # A table without whose rows the group is not shown.
    needs: type[Row] | None = None

    def applies(self, snapshot: Snapshot) -> bool:
        return self.needs is None or bool(snapshot.rows(self.needs))


@dataclass(frozen=True)
class OwnPage:
    """A page that sets up a table which is not edited row by row."""

    label: str
    route: str
    table: str


@dataclass(frozen=True)
class MethodPages:
    """One method's pages. Declare it as `METHOD` in a module of this package, and list that in `all.py`."""

    tables: MethodTables
    # Its heading on the Set-up page, and the sentence below that.
    title: str
    about: str
    # Each of `tables.setup` is either here or has a `page`.
    setup: tuple[SetupTable, ...] = ()
    settings: tuple[SettingsGroup, ...] = ()
    page: OwnPage | None = None
    # At least one for each of `tables.judgements`, in the order in which experts meet them.
    tasks: tuple[Task, ...] = ()
