"""A report as plain text."""

import textwrap

from reports.blocks import Block, Figure, Points, Table, Text
from reports.documents.outline import NOTICE_LABEL
from reports.model.content import ReportCopy
from reports.model.parts import Heading

_WIDTH = 100


def write(report: ReportCopy) -> bytes:
    return f"{text_of(report)}\n".encode()


def text_of(report: ReportCopy) -> str:
    notices = [Text(f"{NOTICE_LABEL} {notice}") for notice in report.notices]
    return "\n\n".join(map(_block, [*notices, *report.content.digest()]))


def _block(block: Heading | Block) -> str:
    match block:
        case Heading():
            return _heading(block.text, "=" if block.level == 1 else "-")
        case Text():
            return _wrap(block.text)
        case Points():
            return "\n".join(
                _wrap(" ".join([f"* {point.title}.", point.text, *point.details]), "  ") for point in block.points
            )
        case Figure():
            return _table(block.table)
    return _table(block)


def _table(table: Table) -> str:
    lines = [table.head, *table.rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    text = [
        "  ".join(
            cell.ljust(width) if at == 0 or at in table.prose else cell.rjust(width)
            for at, (cell, width) in enumerate(zip(line, widths, strict=True))
        ).rstrip()
        for line in lines
    ]
    return "\n".join(filter(None, [table.title, *text, _wrap(table.note)]))


def _heading(title: str, rule: str) -> str:
    return f"{_wrap(title)}\n{rule * min(len(title), _WIDTH)}"


def _wrap(text: str, indent: str = "") -> str:
    return textwrap.fill(text, _WIDTH, subsequent_indent=indent)
