"""Splits a table that is too wide for paper into parts, each of which repeats its first column."""

from collections.abc import Sequence
from dataclasses import replace

from reports.blocks import Table


def column_groups(widths: Sequence[float], room: float) -> list[list[int]]:
    """The columns of each part: the first, and then as many as fit in `room`, but at least one."""
    groups = [[0]]
    for at in range(1, len(widths)):
        needed = sum(widths[column] for column in [*groups[-1], at])
        if len(groups[-1]) > 1 and needed > room:
            groups.append([0])
        groups[-1].append(at)
    return groups


def split(table: Table, groups: Sequence[Sequence[int]]) -> list[Table]:
    """A numbered part for each group of columns. The note follows the last."""
    if len(groups) == 1:
        return [table]
    table = with_distinct_rows(table)
    parts = []
    for number, columns in enumerate(groups, 1):
        title = f"{table.title} (part {number} of {len(groups)})"
        note = table.note if number == len(groups) else ""
        parts.append(replace(with_columns(table, columns), title=title, note=note))
    return parts


def with_columns(table: Table, columns: Sequence[int]) -> Table:
    """The table with only these columns."""
    return replace(
        table,
        head=[table.head[at] for at in columns],
        rows=[[row[at] for at in columns] for row in table.rows],
        prose=[columns.index(at) for at in table.prose if at in columns],
    )


def has_distinct_rows(table: Table) -> bool:
    """Whether the first cells can match the rows up across the parts."""
    return len({row[0] for row in table.rows}) == len(table.rows)


def with_distinct_rows(table: Table) -> Table:
    """Numbers the rows, unless their first cells already tell them apart."""
    if has_distinct_rows(table):
        return table
    return replace(table, rows=[[f"{number}. {row[0]}", *row[1:]] for number, row in enumerate(table.rows, 1)])
