"""The pieces that a report is made of. All text in them is plain text.

Published reports store them, so a field is never renamed or removed, and a new one needs a default.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from reports.charts.shapes import Chart


@dataclass(frozen=True)
class Text:
    kind: ClassVar = "text"
    text: str


@dataclass(frozen=True)
class Point:
    """A statement about someone or something, with supporting lines and their own words."""

    title: str
    text: str
    details: Sequence[str] = ()
    quote: str = ""

    @property
    def in_full(self) -> str:
        """The text, with the details run on."""
        return " ".join([self.text, *self.details])


@dataclass(frozen=True)
class Points:
    """On a page, `details_title` and `details_intro` stand before each point's details."""

    kind: ClassVar = "points"
    points: Sequence[Point]
    dissent: bool = False
    details_title: str = ""
    details_intro: str = ""


@dataclass(frozen=True)
class Table:
    """The first cell heads its row. Columns listed in `prose` hold words; the others hold numbers.

    A cell that states one number is a `reports.numbers.Number`, which carries its value.
    """

    kind: ClassVar = "table"
    title: str
    head: Sequence[str]
    rows: Sequence[Sequence[str]]
    prose: Sequence[int] = ()
    note: str = ""

    def holds_numbers(self, column: int) -> bool:
        return column > 0 and column not in self.prose

    def in_words(self) -> list[tuple[str, str]]:
        """Each row's name, and its other cells after their headings."""
        lines = []
        for name, *cells in self.rows:
            said = [f"{heading} {cell}" for heading, cell in zip(self.head[1:], cells, strict=True) if cell]
            lines.append((name, "; ".join(said)))
        return lines


@dataclass(frozen=True)
class Figure:
    """A chart, and the table behind it. `switches` names the view options that change it."""

    kind: ClassVar = "figure"
    chart: Chart
    table: Table
    caption: str = ""
    switches: Sequence[str] = ()

    @property
    def description(self) -> str:
        """What a screen reader says in place of the chart."""
        return f"Chart: {self.table.title}. Its numbers are in the table that follows."


Block = Text | Points | Table | Figure


def titled(title: str, unit: str) -> str:
    """A table's title, with the unit of its numbers if they have one."""
    return f"{title}, {unit}" if unit else title


@dataclass(frozen=True)
class Section:
    """`anchor` names it in a page's address, so no two sections of a topic share one."""

    anchor: str
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class KeyFigure:
    label: str
    value: str
    detail: str = ""
    alert: bool = False


@dataclass(frozen=True)
class View:
    """A reader's choices. With `log` unset, each topic picks its axis."""

    log: bool | None = None
    density: bool = False
