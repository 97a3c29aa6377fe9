"""Fits tables and long words to the width of a page."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from reports.blocks import Table
from reports.documents.fonts import ems
from reports.documents.splitting import column_groups, has_distinct_rows, split, with_columns, with_distinct_rows

# All widths are in points.
WIDTH = 468
PADDING = 10
_SLACK = 1
# A column is never squeezed below its longest word, up to this width.
_LONGEST_WORD = 86
# Nor below its longest cell, up to these.
_UNWRAPPED_NUMBERS = 1.4 * _LONGEST_WORD
_UNWRAPPED_WORDS = 78
# A longer text goes beneath its row, in a table with so many columns or more.
_PASSAGE = 260
_MANY_COLUMNS = 5
_WIDEST_GAP = 70
# How much wider a heading's bold text is.
_BOLD = 1.17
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
        head = self._broken_line(self.head, _BOLD * em)
        rows = [self._broken_line(row, em) for row in self.rows]
        under = [breakable(text, (WIDTH - 3 * PADDING) / em) for text in self.under]
        return replace(self, head=head, rows=rows, under=under)

    def _broken_line(self, cells: Sequence[str], em: float) -> list[str]:
        return [breakable(cell, (width - PADDING) / em) for cell, width in zip(cells, self.widths, strict=True)]


@dataclass(frozen=True)
class _Needs:
    """The widths that a column could do with, from the narrowest up."""

    least: float
    whole_words: float
    whole_cells: float
    whole_heading: float


def fit(table: Table, em: float) -> Iterator[Fitted]:
    """The table in as many parts as it needs. `em` is the size of DejaVu Sans that is as wide as the table's font."""
    grid, under = _without_passages(table, em)
    least, wanted = _least_and_wanted(grid, em)
    groups = column_groups(least, WIDTH)
    if len(groups) > 1 and not has_distinct_rows(table):
        # Numbering the rows widens the first column, so everything is measured again.
        yield from fit(with_distinct_rows(table), em)
        return
    for columns, part in zip(groups, split(grid, groups), strict=True):
        widths = _shared([least[at] for at in columns], [wanted[at] for at in columns])
        numeric = [part.holds_numbers(at) for at in range(len(columns))]
        beneath = under if columns is groups[-1] else [""] * len(part.rows)
        yield Fitted(part.title, list(part.head), [list(row) for row in part.rows], widths, numeric, part.note, beneath)


def _least_and_wanted(table: Table, em: float) -> tuple[list[float], list[float]]:
    """Each column's narrowest width, and the one that it would like. Both are more generous if the page has room."""
    needs = [_needs(table, at, em) for at in range(len(table.head))]
    least = [column.whole_words for column in needs]
    if sum(least) > WIDTH:
        least = [column.least for column in needs]
    wanted = [column.whole_heading for column in needs]
    if sum(wanted) > WIDTH:
        wanted = [column.whole_cells for column in needs]
    return least, wanted


def _needs(table: Table, at: int, em: float) -> _Needs:
    heading = table.head[at]
    cells = {row[at] for row in table.rows}
    words = [_BOLD * ems(word) for word in heading.split(" ")]
    words += [ems(word) for cell in cells for word in cell.split(" ")]
    longest_word = em * max(words)
    longest_cell = em * max(map(ems, cells), default=0)
    unwrapped = _UNWRAPPED_NUMBERS if table.holds_numbers(at) else _UNWRAPPED_WORDS
    margin = PADDING + _SLACK
    least = margin + max(min(longest_word, _LONGEST_WORD), min(longest_cell, unwrapped))
    whole_words = max(least, margin + min(longest_word, WIDTH / 3))
    whole_cells = max(whole_words, margin + min(longest_cell, WIDTH))
    whole_heading = max(whole_cells, margin + _BOLD * em * ems(heading))
    return _Needs(least, whole_words, whole_cells, whole_heading)


def _without_passages(table: Table, em: float) -> tuple[Table, list[str]]:
    """Takes out the columns whose paragraphs would be a few words wide among many others, and gives them by row."""
    long = [at for at in table.prose if at > 0 and _has_passage(table, at, em)]
    if not long or len(table.head) < _MANY_COLUMNS:
        return table, [""] * len(table.rows)
    under = []
    for row in table.rows:
        under.append("\n".join(f"{table.head[at]}: {row[at]}" for at in long if row[at]))
    kept = [at for at in range(len(table.head)) if at not in long]
    return with_columns(table, kept), under


def _has_passage(table: Table, at: int, em: float) -> bool:
    return any(em * ems(row[at]) > _PASSAGE for row in table.rows)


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
    widths = list(least)
    spare = WIDTH - sum(least)
    if sum(wanted[1:]) > WIDTH / 2:
        # Long row names must not crowd out the other columns.
        wanted = [max(least[0], min(wanted[0], WIDTH / 3)), *wanted[1:]]
    waiting = sorted(range(len(least)), key=lambda at: wanted[at] - least[at])
    for done, at in enumerate(waiting):
        share = wanted[at] ** 0.5 / sum(wanted[each] ** 0.5 for each in waiting[done:])
        extra = min(wanted[at] - least[at], spare * share)
        widths[at] += extra
        spare -= extra
    return [width + spare / len(widths) for width in widths]
