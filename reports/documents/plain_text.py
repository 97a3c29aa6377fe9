"""A report as plain text."""

import textwrap
from collections.abc import Sequence
from typing import assert_never

from reports.blocks import Block, Figure, Point, Points, Table, Text
from reports.model.content import ReportCopy
from reports.model.parts import Heading

_WIDTH = 100


def write(report: ReportCopy) -> bytes:
    return f"{text_of(report)}\n".encode()


def text_of(report: ReportCopy) -> str:
    """Any notices, and then the report's short form."""
    notices = [Text(f"{report.notice_label} {notice}") for notice in report.notices]
    return text_of_blocks([*notices, *report.content.digest()])


def text_of_blocks(blocks: Sequence[Heading | Block]) -> str:
    return "\n\n".join(map(_block, blocks))


def _block(block: Heading | Block) -> str:
    match block:
        case Heading():
            return _heading(block.text, "=" if block.level == 1 else "-")
        case Text():
            return _wrap(block.text)
        case Points():
            return "\n".join(map(_point, block.points))
        case Figure():
            return _table(block.table)
        case Table():
            return _table(block)
        case _:
            assert_never(block)


def _point(point: Point) -> str:
    return _wrap(" ".join([f"* {point.title}.", point.text, *point.details]), indent="  ")


def _table(table: Table) -> str:
    lines = [table.head, *table.rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    aligned = [_aligned(table, line, widths) for line in lines]
    return "\n".join(filter(None, [table.title, *aligned, _wrap(table.note)]))


def _aligned(table: Table, line: Sequence[str], widths: list[int]) -> str:
    cells = []
    for at, cell in enumerate(line):
        cells.append(cell.rjust(widths[at]) if table.holds_numbers(at) else cell.ljust(widths[at]))
    return "  ".join(cells).rstrip()


def _heading(title: str, rule: str) -> str:
    return f"{_wrap(title)}\n{rule * min(len(title), _WIDTH)}"


def _wrap(text: str, indent: str = "") -> str:
    return textwrap.fill(text, _WIDTH, subsequent_indent=indent)
