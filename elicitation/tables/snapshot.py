"""The boundary between storage and computation: a whole study as frozen rows."""

import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self, TypeVar, cast

from elicitation.tables.registry import JUDGEMENTS, TABLES
from elicitation.tables.rows import AGREED, JudgementRow, R, Row
from elicitation.tables.rows.panelists import PanelistRow
from elicitation.tables.rows.settings import StudyInfo

J = TypeVar("J", bound=JudgementRow)


class Index:
    """The set-up rows that have a code, by table and code."""

    def __init__(self, rows: Iterable[Row]) -> None:
        self.rows: dict[str, dict[str, Row]] = {table: {} for table in TABLES}
        self.place: dict[tuple[str, str], int] = {}
        self._spellings: dict[tuple[str, str], set[str]] = {}
        for row in rows:
            if code := row.own_code:
                self.rows[row.table][code] = row
                self.place[row.table, code] = len(self.place)
                self._spellings.setdefault((row.table, code.casefold()), set()).add(code)

    def respelled(self, row: R) -> R:
        """The row with each reference in the letter case of the one code that it can mean."""
        for _, table, code in list(row.references()):
            if code not in self.rows[table] and len(same := self._spellings.get((table, code.casefold()), ())) == 1:
                row = row.renamed(table, code, *same)
        return row


@dataclass(frozen=True)
class Snapshot:
    study: StudyInfo
    tables: Mapping[str, tuple[Row, ...]]
    index: Index = field(compare=False, repr=False)

    @classmethod
    def of(cls, study: StudyInfo, rows: Iterable[Row]) -> Self:
        """Set-up rows keep their order. Judgements are sorted, so that equal studies have equal hashes."""
        rows = list(rows)
        setup = [row for row in rows if not isinstance(row, JudgementRow)]
        judgements = [row for row in rows if isinstance(row, JudgementRow)]
        return cls(study, _by_table(setup), Index(setup)).with_judgements(judgements)

    def with_judgements(self, rows: Iterable[JudgementRow]) -> Self:
        """The same set-up with other judgements."""
        place = self.index.place

        def order(row: JudgementRow) -> tuple[Any, ...]:
            subjects = [place.get((table, code), -1) for _, table, code in row.references()]
            return row.round, subjects, place.get((PanelistRow.table, row.panelist), -1)

        setup = {table: rows for table, rows in self.tables.items() if table not in JUDGEMENTS}
        return type(self)(self.study, setup | _by_table(sorted(rows, key=order)), self.index)

    def blanked(self, kind: type[Row], **cells: Any) -> Self:
        """With these cells overwritten in every row of one table."""
        rows = (row for rows in self.tables.values() for row in rows)
        return self.of(self.study, (row.model_copy(update=cells) if isinstance(row, kind) else row for row in rows))

    @property
    def rounds(self) -> list[int]:
        return sorted({row.round for row in self.judgements()})

    def up_to(self, round: int) -> Self:
        """The study as it stood at the end of a round."""
        return self.with_judgements(row for row in self.judgements() if row.round <= round)

    @classmethod
    def from_json(cls, text: str) -> Self:
        document = json.loads(text)
        study = StudyInfo.parse(document.pop("study"))
        return cls.of(study, (TABLES[table].parse(cells) for table, rows in document.items() for cells in rows))

    def to_json(self) -> str:
        document = {table: [row.cells() for row in rows] for table, rows in self.tables.items()}
        return json.dumps(
            {"study": self.study.cells(), **document}, ensure_ascii=False, separators=(",", ":"), sort_keys=True
        )

    def sha256(self) -> str:
        return hashlib.sha256(self.to_json().encode()).hexdigest()

    def rows(self, kind: type[R]) -> tuple[R, ...]:
        return cast(tuple[R, ...], self.tables.get(kind.table, ()))

    def judgements(self) -> list[JudgementRow]:
        return [row for kind in JUDGEMENTS.values() for row in self.rows(kind)]

    def get(self, kind: type[R], code: str) -> R | None:
        return cast(R | None, self.index.rows[kind.table].get(code))

    @property
    def panelists(self) -> list[str]:
        return list(self.index.rows[PanelistRow.table])

    def latest(self, kind: type[J], *subject: str) -> dict[str, J]:
        """Each panelist's answer on a subject from the last round in which they gave one, declined or not."""
        found = self._by_subject.get((kind.table, *subject), {})
        order = sorted(found, key=lambda name: (name == AGREED, self.index.place.get((PanelistRow.table, name), 0)))
        return {name: cast(J, found[name]) for name in order}

    def answer(self, kind: type[J], panelist: str, *subject: str) -> J | None:
        """One panelist's entry of `latest`."""
        return cast(J | None, self._by_subject.get((kind.table, *subject), {}).get(panelist))

    def answers(self, kind: type[J], *subject: str) -> dict[str, J]:
        """The answers that count, the agreed one among them."""
        return {name: row for name, row in self.latest(kind, *subject).items() if not row.declined}

    def unconfirmed(self) -> list[JudgementRow]:
        """The answers that count, but were given before a change to their item."""
        return [row for latest in self._by_subject.values() for row in latest.values() if row.unconfirmed]

    @cached_property
    def _by_subject(self) -> dict[tuple[str, ...], dict[str, JudgementRow]]:
        found: dict[tuple[str, ...], dict[str, JudgementRow]] = {}
        for row in self.judgements():
            found.setdefault((row.table, *row.subject), {})[row.panelist] = row
        return found


def _by_table(rows: Sequence[Row]) -> dict[str, tuple[Row, ...]]:
    tables: dict[str, list[Row]] = {table: [] for table in TABLES}
    for row in rows:
        tables[row.table].append(row)
    return {table: tuple(rows) for table, rows in tables.items() if rows}
