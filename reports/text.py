"""A report as plain text, for the terminal."""

import textwrap

from reports.blocks import Block, Figure, Points, Table, Text, View
from reports.report import Report

_WIDTH = 100


def summary(report: Report) -> str:
    """Each topic's headline, warnings, first section and dissent."""
    results = report.results
    parts = [_heading(results.title, "="), *map(_wrap, filter(None, [results.origin, *results.notes]))]
    for topic in report.topics:
        parts += [_heading(topic.heading, "-"), _wrap(topic.headline())]
        parts += [_wrap(f"Warning: {warning}") for warning in topic.warnings()]
        first, *rest = topic.sections(View())
        dissent = [block for section in rest for block in section.blocks if isinstance(block, Points) and block.dissent]
        parts += map(_block, [*first.blocks, *dissent])
    parts.append(f"Riskpanel {results.version}, seed {results.seed}, snapshot {results.snapshot_sha256[:12]}")
    return "\n\n".join(parts)


def _block(block: Block) -> str:
    match block:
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
