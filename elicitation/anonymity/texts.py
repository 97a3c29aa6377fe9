"""Which cells of a study are free text, and a row with those cells masked."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import TypeVar

from elicitation.anonymity.masker import Masker
from elicitation.tables.rows import JudgementRow, Record, Row
from elicitation.tables.rows.fields import LONGEST_LINE, LONGEST_PROSE, Holds
from elicitation.tables.rows.masking import MASKING_TABLES
from elicitation.tables.rows.overrides import Override
from elicitation.tables.rows.panelists import PanelistRow
from elicitation.tables.rows.settings import StudyInfo
from elicitation.tables.rows.simulator import ModelRun
from elicitation.tables.snapshot import Snapshot

T = TypeVar("T", bound=Record)

# Every prose column is free text. So are these single lines.
_FREE_LINES: dict[type[Record], tuple[str, ...]] = {StudyInfo: ("title",), Override: ("group",), ModelRun: ("failure",)}
# Masking these would change what a number means, or merge two things into one.
_FIXED_COLUMNS = ("code", "unit", "currency", "type", "class", "group", "name")


@dataclass(frozen=True)
class Passage:
    """A text as it was written, and where it stands."""

    place: str
    text: str


def shared_rows(snapshot: Snapshot) -> Iterator[Row]:
    """All but the rows that steer masking."""
    for rows in snapshot.tables.values():
        if not isinstance(rows[0], MASKING_TABLES):
            yield from rows


def passages_of(snapshot: Snapshot) -> Iterator[Passage]:
    """The texts that are masked. Without a promise of anonymity, those are the rationales that panelists see."""
    records = _shared_records(snapshot) if snapshot.study.anonymous else snapshot.judgements()
    for record in records:
        yield from passages_in(record)


def passages_in(record: Record) -> Iterator[Passage]:
    """The free texts of one row, or of the study's settings."""
    return _passages(record, _free_columns(type(record)))


def fixed_passages_of(snapshot: Snapshot) -> Iterator[Passage]:
    """Codes, units and the like, which an anonymous study shows although they cannot be masked."""
    if not snapshot.study.anonymous:
        return
    for record in _shared_records(snapshot):
        yield from _passages(record, _fixed_columns(type(record)))


def masked(record: T, masker: Masker) -> T:
    """The record with names masked in its free texts. It is the same object if it holds none."""
    changes = {}
    for column, longest in _free_columns(type(record)).items():
        text = getattr(record, column) or ""
        shown = masker.mask(text)
        if shown != text:
            changes[column] = shortened(shown, longest)
    return record.model_copy(update=changes) if changes else record


def shortened(text: str, longest: int) -> str:
    """The mask is longer than most names, and a cell over its limit could not be read back."""
    return text if len(text) <= longest else f"{text[: longest - 1]}…"


def _shared_records(snapshot: Snapshot) -> Iterator[Record]:
    yield snapshot.study
    yield from shared_rows(snapshot)


def _passages(record: Record, columns: Iterable[str]) -> Iterator[Passage]:
    for column in columns:
        if text := getattr(record, column):
            yield Passage(_place(record, column), text)


@cache
def _free_columns(kind: type[Record]) -> dict[str, int]:
    """The columns of free text, each with the most characters that it may hold."""
    columns = dict.fromkeys(_FREE_LINES.get(kind, ()), LONGEST_LINE)
    keys = kind.key_columns if issubclass(kind, Row) else ()
    for column, field in kind.model_fields.items():
        is_prose = Holds.PROSE in field.metadata and field.annotation in (str, str | None)
        if is_prose and column not in keys:  # a cut set is typed like prose, but is made of codes
            columns[column] = LONGEST_PROSE
    return columns


@cache
def _fixed_columns(kind: type[Record]) -> list[str]:
    if issubclass(kind, PanelistRow | JudgementRow):
        return []
    return [column for column in _FIXED_COLUMNS if column in kind.model_fields and column not in _free_columns(kind)]


def _place(record: Record, column: str) -> str:
    if isinstance(record, JudgementRow):
        subject = " / ".join(record.subject) or record.table.replace("_", " ")
        return f"{column.capitalize()} of {record.panelist} on {subject}, round {record.round}"
    if isinstance(record, Row):
        return f"{column.capitalize()} of {record.noun} {record.label}"
    return f"{column.capitalize()} of the study"
