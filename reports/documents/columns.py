"""Fits tables and long words to the width of a page."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from reports.blocks import Table
from reports.documents.fonts import ems

WIDTH = 468
PADDING = 10
# A column is never squeezed below its longest word, up to this width, or below the second if it holds sentences.
_LONGEST_WORD, _SENTENCES = 86, 78
_PASSAGE, _WIDEST_GAP = 260, 70
_BOLD, _SLACK = 1.17, 1
_BREAK = "\N{ZERO WIDTH SPACE}"


@dataclass(frozen=True)
class Fitted:
    """A table, or as many of its columns as fit across a page. `widths` are in points.

    `under` holds, for each row, any long text that runs across the table beneath it.
    """

    title: str
    head: Sequence[str]
    rows: Sequence[Sequence[str]]
    widths: Sequence[float]
    numeric: Sequence[bool]
    note: str
    under: Sequence[str]

    def broken(self, em: float) -> "Fitted":
        """For a typesetter that would let a long word run out of its cell."""
        head, *rows = (
            [breakable(cell, (width - PADDING) / size) for cell, width in zip(line, self.widths, strict=True)]
            for line, size in [(self.head, _BOLD * em), *((row, em) for row in self.rows)]
        )
        under = [breakable(text, (WIDTH - 3 * PADDING) / em) for text in self.under]
        return replace(self, head=head, rows=rows, under=under)


def fit(table: Table, em: float) -> Iterator[Fitted]:
    """`em` is the size of DejaVu Sans that is as wide as the table's font. Every part repeats the first column."""
    given = table
    table, under = _without_passages(given, em)
    columns = [set(column) for column in zip(*table.rows, strict=True)] or [set() for _ in table.head]
    numeric = [at > 0 and at not in table.prose for at in range(len(columns))]
    least, unbroken, wanted = [], [], []
    for heading, cells, numbers in zip(table.head, columns, numeric, strict=True):
        longest = em * max(map(ems, cells), default=0)
        words = [_BOLD * ems(word) for word in heading.split(" ")]
        word = em * max(words + [ems(word) for cell in cells for word in cell.split(" ")])
        whole = min(longest, 1.4 * _LONGEST_WORD if numbers else _SENTENCES)
        least.append(PADDING + _SLACK + max(min(word, _LONGEST_WORD), whole))
        unbroken.append(max(least[-1], PADDING + _SLACK + min(word, WIDTH / 3)))
        wanted.append(max(unbroken[-1], PADDING + _SLACK + min(longest, WIDTH)))
    least = unbroken if sum(unbroken) <= WIDTH else least
    unwrapped = [
        max(width, PADDING + _SLACK + _BOLD * em * ems(heading))
        for width, heading in zip(wanted, table.head, strict=True)
    ]
    wanted = unwrapped if sum(unwrapped) <= WIDTH else wanted
    parts = [[0]]
    for at in range(1, len(columns)):
        if len(parts[-1]) > 1 and sum(least[each] for each in (*parts[-1], at)) > WIDTH:
            parts.append([0])
        parts[-1].append(at)
    if len(parts) > 1 and (named := with_distinct_rows(given)) is not given:
        yield from fit(named, em)
        return
    for number, part in enumerate(parts, 1):
        widths = _shared([least[at] for at in part], [wanted[at] for at in part])
        head, *rows = ([line[at] for at in part] for line in (table.head, *table.rows))
        title = table.title + f" (part {number} of {len(parts)})" * (len(parts) > 1)
        note, beneath = (table.note, under) if number == len(parts) else ("", [""] * len(rows))
        yield Fitted(title, head, rows, widths, [numeric[at] for at in part], note, beneath)


def with_distinct_rows(table: Table) -> Table:
    """Numbers the rows if their first cells could not match them up across the parts of a split table."""
    if len({row[0] for row in table.rows}) == len(table.rows):
        return table
    return replace(table, rows=[[f"{at}. {first}", *rest] for at, (first, *rest) in enumerate(table.rows, 1)])


def _without_passages(table: Table, em: float) -> tuple[Table, list[str]]:
    """Takes out the columns whose paragraphs would be a few words wide among many others."""
    long = [at for at in table.prose if at and any(em * ems(row[at]) > _PASSAGE for row in table.rows)]
    if not long or len(table.head) < 5:
        return table, [""] * len(table.rows)
    kept = [at for at in range(len(table.head)) if at not in long]
    head, *rows = ([line[at] for at in kept] for line in (table.head, *table.rows))
    under = ["\n".join(f"{table.head[at]}: {row[at]}" for at in long if row[at]) for row in table.rows]
    return replace(table, head=head, rows=rows, prose=[kept.index(at) for at in table.prose if at in kept]), under


def breakable(text: str, room: float) -> str:
    """Lets a line break inside any word that is wider than `room` ems."""
    if len(text) < room or ems(text) <= room + 1e-6:
        return text
    return re.sub(r"[^ \n]+", lambda word: _pieces(word[0]) if ems(word[0]) > room + 1e-6 else word[0], text)


def _pieces(word: str) -> str:
    # Only between letters and digits of alphabets, so that marks and joined scripts stay whole.
    return re.sub(r"([!-ɏͰ-ѿ]{3})(?=[!-ɏͰ-ѿ])", rf"\1{_BREAK}", word)


def _shared(least: list[float], wanted: list[float]) -> list[float]:
    """Spare room goes to the columns that would wrap, the shortest first."""
    if sum(wanted) <= WIDTH:
        return [width + min((WIDTH - sum(wanted)) / len(wanted), _WIDEST_GAP) for width in wanted]
    widths, spare = list(least), WIDTH - sum(least)
    wanted = [max(least[0], min(wanted[0], WIDTH / 3)), *wanted[1:]] if sum(wanted[1:]) > WIDTH / 2 else wanted
    waiting = sorted(range(len(least)), key=lambda at: wanted[at] - least[at])
    for done, at in enumerate(waiting):
        share = wanted[at] ** 0.5 / sum(wanted[each] ** 0.5 for each in waiting[done:])
        extra = min(wanted[at] - least[at], spare * share)
        widths[at], spare = widths[at] + extra, spare - extra
    return [width + spare / len(widths) for width in widths]
