"""The boundary between storage and computation: a whole study as frozen rows."""

import hashlib
import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import Any, Self, TypeVar, cast

from elicitation.tables.registry import JUDGEMENTS, TABLES
from elicitation.tables.rows import AGREED, JudgementRow, Lookup, R, Row
from elicitation.tables.rows.panelists import PanelistRow
from elicitation.tables.rows.settings import StudyInfo

J = TypeVar("J", bound=JudgementRow)
T = TypeVar("T")


class Index:
    """The set-up rows that have a code, by table and code."""

    def __init__(self, rows: Iterable[Row]) -> None:
        self.rows: dict[str, dict[str, Row]] = {table: {} for table in TABLES}
        # Each row's position in the whole set-up, by table and code.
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
            if code in self.rows[table]:
                continue
            spellings = self._spellings.get((table, code.casefold()), set())
            if len(spellings) == 1:
                [spelling] = spellings
                row = row.renamed(table, code, spelling)
        return row


@dataclass(frozen=True)
class Snapshot:
    """A study's settings and its rows. `tables` holds only the tables that have any."""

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

        def by_round_subject_and_panelist(row: JudgementRow) -> tuple[int, list[int], int]:
            subjects = [place.get((table, code), -1) for _, table, code in row.references()]
            return row.round, subjects, place.get((PanelistRow.table, row.panelist), -1)

        setup = {table: self.tables[table] for table in self.tables if table not in JUDGEMENTS}
        judgements = _by_table(sorted(rows, key=by_round_subject_and_panelist))
        return type(self)(self.study, setup | judgements, self.index)

    def blanked(self, kind: type[Row], **cells: object) -> Self:
        """With these cells overwritten in every row of one table."""
        rows = []
        for row in chain.from_iterable(self.tables.values()):
            if isinstance(row, kind):
                row = row.model_copy(update=cells)
            rows.append(row)
        return self.of(self.study, rows)

    @property
    def rounds(self) -> list[int]:
        """The rounds in which anyone answered."""
        return sorted({row.round for row in self.judgements()})

    def up_to(self, round: int) -> Self:
        """The study as it stood at the end of a round."""
        return self.with_judgements(row for row in self.judgements() if row.round <= round)

    @classmethod
    def from_json(cls, text: str) -> Self:
        """Reads what `to_json` wrote. Each row is validated, but the study is not checked as a whole."""
        document = json.loads(text)
        study = StudyInfo.parse(document.pop("study"))
        rows: list[Row] = []
        for table, records in document.items():
            rows += map(TABLES[table].parse, records)
        return cls.of(study, rows)

    def to_json(self) -> str:
        """The one text of this study, of which `sha256` is the hash."""
        document: dict[str, object] = {"study": self.study.cells()}
        for table, rows in self.tables.items():
            document[table] = [row.cells() for row in rows]
        return json.dumps(document, ensure_ascii=False, separators=(",", ":"), sort_keys=True)

    def sha256(self) -> str:
        return hashlib.sha256(self.to_json().encode()).hexdigest()

    def rows(self, kind: type[R]) -> tuple[R, ...]:
        return cast(tuple[R, ...], self.tables.get(kind.table, ()))

    def judgements(self) -> list[JudgementRow]:
        """Of every kind and every round."""
        return [row for kind in JUDGEMENTS.values() for row in self.rows(kind)]

    def get(self, kind: type[R], code: str) -> R | None:
        return cast(R | None, self.index.rows[kind.table].get(code))

    def once(self, make: Callable[[Lookup], T]) -> T:
        """What `make` works out from this study, kept for the next row that asks."""
        if make not in self._made:
            self._made[make] = make(self)
        return self._made[make]

    @cached_property
    def _made(self) -> dict[object, Any]:
        return {}

    @property
    def panelists(self) -> list[str]:
        """Their names, in the panel's order."""
        return list(self.index.rows[PanelistRow.table])

    def latest(self, kind: type[J], *subject: str) -> dict[str, J]:
        """Each panelist's answer on a subject from the last round in which they gave one, declined or not.

        They are in the panel's order, with the agreed answer last.
        """
        answers = self._by_subject.get((kind.table, *subject), {})
        place = self.index.place
        names = sorted(answers, key=lambda name: (name == AGREED, place.get((PanelistRow.table, name), 0)))
        return {name: cast(J, answers[name]) for name in names}

    def answer(self, kind: type[J], panelist: str, *subject: str) -> J | None:
        """One panelist's entry of `latest`."""
        return cast(J | None, self._by_subject.get((kind.table, *subject), {}).get(panelist))

    def answers(self, kind: type[J], *subject: str) -> dict[str, J]:
        """The answers that count, the agreed one among them."""
        return {name: row for name, row in self.latest(kind, *subject).items() if not row.declined}

    def unconfirmed(self) -> list[JudgementRow]:
        """The answers that count, but were given before a change to their item."""
        rows = []
        for answers in self._by_subject.values():
            rows += [row for row in answers.values() if row.unconfirmed]
        return rows

    @cached_property
    def _by_subject(self) -> dict[tuple[str, ...], dict[str, JudgementRow]]:
        """The latest judgements, by table and subject and then by panelist."""
        latest: dict[tuple[str, ...], dict[str, JudgementRow]] = {}
        for row in self.judgements():  # sorted by round, so a later one replaces an earlier one
            latest.setdefault((row.table, *row.subject), {})[row.panelist] = row
        return latest


def _by_table(rows: Sequence[Row]) -> dict[str, tuple[Row, ...]]:
    tables: dict[str, list[Row]] = {table: [] for table in TABLES}
    for row in rows:
        tables[row.table].append(row)
    return {table: tuple(rows) for table, rows in tables.items() if rows}
