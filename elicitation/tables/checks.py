"""Checks across a study's rows: keys, references, limits and each table's own rules."""

from collections.abc import Collection, Iterator
from functools import cache

from elicitation.tables.problems import Problem, suggestion
from elicitation.tables.registry import JUDGEMENTS, TABLES
from elicitation.tables.rows import Row
from elicitation.tables.rows.panelists import PanelistRow
from elicitation.tables.snapshot import Snapshot
from elicitation.text.numbers import quoted
from elicitation.text.wording import plural

# Finding near matches compares a code with every other, so a file full of wrong codes gets only the first hints.
_MAX_HINTS = 100


def problems_of(
    snapshot: Snapshot, tables: Collection[str] = TABLES, unread: Collection[tuple[str, str]] = ()
) -> Iterator[tuple[Row, Problem]]:
    """Each problem with its row. `unread` holds (table, code) of rows already refused, to avoid echoes of them."""
    codes = snapshot.index.rows

    @cache
    def unknown(table: str, code: str) -> str:
        hint = suggestion(code, codes[table]) if unknown.cache_info().currsize < _MAX_HINTS else ""
        return f"There is no {TABLES[table].noun} {quoted(code)}.{hint or f' Add it to the {table} table.'}"

    for table in tables:
        kind = TABLES[table]
        rows = snapshot.rows(kind)
        if kind.limit and len(rows) > kind.limit:
            message = f"There are {len(rows):,} {plural(kind.noun)}, and the limit is {kind.limit:,}."
            yield rows[kind.limit], Problem(message)
            continue
        seen, sound = set(), []
        for row in rows:
            key = row.name.casefold() if isinstance(row, PanelistRow) else row.key
            if key and key in seen:
                yield row, _repeated(row)
            seen.add(key)
            missing = [(column, target, code) for column, target, code in row.references() if code not in codes[target]]
            for column, target, code in missing:
                if (target, code) not in unread and (target, "") not in unread:
                    yield row, Problem(unknown(target, code), column)
            if not missing:
                sound.append(row)
                yield from ((row, problem) for problem in row.check(snapshot))
        yield from kind.check_table(sound, snapshot)


def _repeated(row: Row) -> Problem:
    if row.table in JUDGEMENTS:
        return Problem(f"{row.label} is given twice in one round. Keep one, or number the rounds.", "panelist")
    return Problem(f"The {row.noun} {quoted(row.label)} already exists.", row.key_columns[-1])
