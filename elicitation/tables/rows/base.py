"""What every table's row can do. One declaration per table validates forms, the API and files."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Protocol, Self, TypeVar

from pydantic import ConfigDict, Field

from elicitation.tables.problems import Problem
from elicitation.tables.rows.fields import Code, Flag, Line, Mark, Number, Prose, Remark, as_text, whole
from elicitation.tables.rows.record import Record
from elicitation.tables.rows.settings import StudyInfo
from elicitation.text.numbers import multiplied

# Stands in the panelist column for the group's agreed answer, which is shown but never pooled.
AGREED = "(agreed)"

# What experts are told of an item that gives their answers a meaning, such as {"unit": "mm"}.
Asked = dict[str, str]
# The one part of it that is a checksum, and so cannot be quoted.
CONDITION = "earlier assumptions"

# The column that holds a code, the table that it points into, and the code. A plain tuple for speed: every row of a
# study makes these at each check.
Reference = tuple[str, str, str]

R = TypeVar("R", bound="Row")
T = TypeVar("T")


class Lookup(Protocol):
    """What a row may ask of its study. A snapshot is one, and rows need not import it."""

    @property
    def study(self) -> StudyInfo: ...

    def get(self, kind: type[R], code: str) -> R | None: ...

    def rows(self, kind: type[R]) -> tuple[R, ...]: ...

    def once(self, make: Callable[["Lookup"], T]) -> T: ...


class Row(Record):
    """A row of a table."""

    table: ClassVar[str]
    # What messages call one row.
    noun: ClassVar[str]
    key_columns: ClassVar[tuple[str, ...]] = ("code",)
    # Maps a column to the table whose code it holds.
    refers: ClassVar[Mapping[str, str]] = {}
    # The most rows that a study may have.
    limit: ClassVar[int | None] = None
    # Columns beyond the declared fields that a blank template shows.
    usual_columns: ClassVar[tuple[str, ...]] = ()
    # Columns whose numbers are in an item's unit, so that they are converted when that unit changes.
    columns_in_unit: ClassVar[tuple[str, ...]] = ()

    @property
    def key(self) -> tuple[Any, ...]:
        """What no two rows of the table may share. Empty if rows may repeat."""
        return tuple(getattr(self, column) for column in self.key_columns)

    @property
    def own_code(self) -> str:
        """What other rows call this one, if they can."""
        key = self.key
        return key[0] if len(key) == 1 else ""

    @property
    def label(self) -> str:
        """What messages call this row."""
        return " / ".join(str(part) for part in self.key if part)

    @classmethod
    def column_order(cls, extra: set[str]) -> list[str]:
        """The columns as files and pages show them. `extra` holds those beyond the declared fields."""
        return [*cls.model_fields, *sorted(extra)]

    @classmethod
    def options(cls, study: Lookup) -> dict[str, list[str]]:
        """For a form: the values that a column can take in this study."""
        return {}

    @classmethod
    def extra_columns(cls, study: Lookup) -> list[str]:
        """The columns that this study's other tables add, such as one for each parameter."""
        return []

    @classmethod
    def as_asked(cls, rows: Sequence[Self], study: Lookup) -> list[Asked]:
        """For each row, what an answer about it takes for granted. A change to that puts the answer in doubt."""
        # Not every table has a text column.
        return [{"wording": getattr(row, "text", "")} for row in rows]

    def references(self) -> Iterator[Reference]:
        """(column, table, code) for each row that this one needs."""
        for column, table in self.refers.items():
            if code := getattr(self, column):
                yield column, table, code

    def uses(self, table: str, code: str) -> bool:
        """Whether this row needs that one."""
        return bool(self._columns_naming(table, code))

    def renamed(self, table: str, old: str, new: str) -> Self:
        """This row as it must be once a row of that table has a new code."""
        return self.model_copy(update=dict.fromkeys(self._columns_naming(table, old), new))

    def _columns_naming(self, table: str, code: str) -> list[str]:
        return [column for column, target, named in self.references() if target == table and named == code]

    def check(self, study: Lookup) -> Iterator[Problem]:
        """Problems that involve several cells or other rows. Every reference is known to exist."""
        yield from ()

    def check_bounds(self, study: Lookup) -> Iterator[Problem]:
        """Problems with a question's bounds. They refuse what is entered now, but a stored row may have them.

        Release 0.1.0 ignored bounds, and a facilitator may narrow them past the answers that were given.
        """
        yield from ()

    def too_thin(self) -> str | None:
        """Why an importer leaves this row out with a note, where a form would refuse it."""
        return None

    @classmethod
    def check_table(cls, rows: list[Self], study: Lookup) -> Iterator[tuple[Self, Problem]]:
        """Problems that involve the whole table."""
        yield from ()


class WideRow(Row):
    """A row with a number column for each code of another table, which `columns_from` names."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Number] = Field(init=False)

    columns_from: ClassVar[type[Row]]

    @property
    def numbers(self) -> dict[str, float]:
        """The filled number columns, by code."""
        return self.__pydantic_extra__

    @classmethod
    def column_for(cls, heading: object) -> str | None:
        """Any heading that is no declared column is taken for a code."""
        return super().column_for(heading) or " ".join(as_text(heading).split())

    @classmethod
    def extra_columns(cls, study: Lookup) -> list[str]:
        return [row.own_code for row in study.rows(cls.columns_from)]

    def references(self) -> Iterator[Reference]:
        yield from super().references()
        for code in self.numbers:
            yield code, self.columns_from.table, code

    def renamed(self, table: str, old: str, new: str) -> Self:
        if table != self.columns_from.table:
            return super().renamed(table, old, new)
        cells = {}
        for column, cell in self.cells().items():
            cells[new if column == old else column] = cell
        return self.parse(cells)


class JudgementRow(Row):
    """One panelist's judgement of the set-up rows named in `refers`."""

    panelist: Code
    round: Annotated[int, whole(1, 1000)] = 1
    rationale: Prose = ""
    declined: Flag = Field(False, description="The panelist answered “outside my expertise”.")
    entered_by: Line = Field("", description="Who typed the answer, if not the panelist.")
    unconfirmed: Mark = Field(None, description="The item has changed since, and nobody has confirmed the answer.")
    amendment: Remark = Field(None, description="What has happened to the item or the answer since it was given.")

    spellings = {"expert": "panelist", "panellist": "panelist"}

    @property
    def subject(self) -> tuple[str, ...]:
        """The codes of what is judged."""
        return tuple(getattr(self, column) for column in self.refers)

    @property
    def key(self) -> tuple[Any, ...]:
        return (self.panelist, *self.subject, self.round)

    @property
    def label(self) -> str:
        return f"{self.panelist}’s answer on {' / '.join(self.subject)}"

    @classmethod
    def column_order(cls, extra: set[str]) -> list[str]:
        """The panelist, then the judgement itself, then the other columns that all judgements have."""
        shared = JudgementRow.model_fields
        own = [column for column in super().column_order(extra) if column not in shared]
        closing = [column for column in shared if column != "panelist"]
        return ["panelist", *own, *closing]

    @classmethod
    def asks(cls, subject: Row) -> bool:
        """Whether panelists are asked about this set-up row."""
        return True

    @classmethod
    def converted(cls, value: Mapping[str, Any], factor: float) -> Mapping[str, Any]:
        """A `value` in another unit."""
        converted = dict(value)
        for column in value.keys() & cls.columns_in_unit:
            converted[column] = multiplied(value[column], factor)
        return converted

    def value(self) -> dict[str, Any]:
        """The judgement itself, without who made it, when and about what."""
        skipped = {*JudgementRow.model_fields, *self.refers}
        return {column: cell for column, cell in self.cells().items() if column not in skipped}

    def check(self, study: Lookup) -> Iterator[Problem]:
        if not self.declined:
            yield from self.check_answer(study)
        elif self.value():
            yield Problem("The row is marked as declined but holds an answer. Remove one or the other.", "declined")

    def check_answer(self, study: Lookup) -> Iterator[Problem]:
        """Like `check`, for a row that is not declined."""
        yield from ()


@dataclass(frozen=True)
class MethodTables:
    """What a method stores. The engine, the reports and the pages each build their own declaration on this one."""

    # The method's section of the results.
    key: str
    setup: tuple[type[Row], ...] = ()
    judgements: tuple[type[JudgementRow], ...] = ()
    # The study's settings that matter only to some methods, of which this is one.
    settings: tuple[str, ...] = ()
    # Other methods whose judgements reach this one's results.
    builds_on: tuple["MethodTables", ...] = ()
    # Whether it ends in a distribution for each panelist, which are pooled and checked for outliers.
    pooled: bool = False
    # Whether its section holds several such results, each under a code, as the questions' section does.
    by_code: bool = False

    def rests_on(self, row: JudgementRow) -> bool:
        """Whether judgements of this kind reach the method's results."""
        return isinstance(row, self.judgements) or any(other.rests_on(row) for other in self.builds_on)
