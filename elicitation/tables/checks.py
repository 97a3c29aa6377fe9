"""Checks across a study's rows: keys, references, limits and each table's own rules."""

from collections.abc import Collection, Iterator

from elicitation.tables.problems import MAX_HINTS, Problem, suggestion
from elicitation.tables.registry import JUDGEMENTS, TABLES
from elicitation.tables.rows import Row
from elicitation.tables.rows.panelists import PanelistRow
from elicitation.tables.snapshot import Snapshot
from elicitation.text.numbers import quoted
from elicitation.text.wording import plural

# In `unread`, this code stands for every row of its table.
WHOLE_TABLE = ""


def problems_of(
    snapshot: Snapshot, tables: Collection[str] = TABLES, unread: Collection[tuple[str, str]] = ()
) -> Iterator[tuple[Row, Problem]]:
    """Each problem with its row. `unread` holds (table, code) of rows already refused, to avoid echoes of them."""
    checker = _Checker(snapshot, unread)
    for table in tables:
        yield from checker.problems_in(TABLES[table])


class _Checker:
    def __init__(self, snapshot: Snapshot, unread: Collection[tuple[str, str]]) -> None:
        self._snapshot = snapshot
        self._codes = snapshot.index.rows
        self._unread = unread
        self._unknown_messages: dict[tuple[str, str], str] = {}

    def problems_in(self, kind: type[Row]) -> Iterator[tuple[Row, Problem]]:
        rows = self._snapshot.rows(kind)
        if kind.limit and len(rows) > kind.limit:
            message = f"There are {len(rows):,} {plural(kind.noun)}, and the limit is {kind.limit:,}."
            yield rows[kind.limit], Problem(message)
            return
        keys = set()
        # A table's own rules take for granted that what a row refers to exists.
        resolved = []
        for row in rows:
            key = row.name.casefold() if isinstance(row, PanelistRow) else row.key
            if key and key in keys:
                yield row, _repeated(row)
            keys.add(key)
            problems = self._unresolved(row)
            if problems is None:
                resolved.append(row)
                problems = list(row.check(self._snapshot))
            for problem in problems:
                yield row, problem
        yield from kind.check_table(resolved, self._snapshot)

    def _unresolved(self, row: Row) -> list[Problem] | None:
        """None if all that the row refers to exists. Empty if what it lacks has been refused already."""
        all_exist = True
        problems = []
        for column, table, code in row.references():
            if code in self._codes[table]:
                continue
            all_exist = False
            if (table, code) not in self._unread and (table, WHOLE_TABLE) not in self._unread:
                message = self._unknown(table, code)
                if column in type(row).model_fields and row.holds_number(column):
                    message = f"This is not a number, so it is read as a code. {message}"
                problems.append(Problem(message, column))
        return None if all_exist else problems

    def _unknown(self, table: str, code: str) -> str:
        messages = self._unknown_messages
        if (table, code) not in messages:
            hint = suggestion(code, self._codes[table]) if len(messages) < MAX_HINTS else ""
            advice = hint or f" Add it to the {table} table."
            messages[table, code] = f"There is no {TABLES[table].noun} {quoted(code)}.{advice}"
        return messages[table, code]


def _repeated(row: Row) -> Problem:
    if row.table in JUDGEMENTS:
        return Problem(f"{row.label} is given twice in one round. Keep one, or number the rounds.", "panelist")
    return Problem(f"The {row.noun} {quoted(row.label)} already exists.", row.key_columns[-1])
