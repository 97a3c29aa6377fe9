"""A topic is one thing that a study found out: a question, a risk, a set of scores."""

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import ClassVar

from elicitation.tables import Snapshot
from elicitation.tables.rows import JudgementRow, MethodTables
from reports.blocks import KeyFigure, Point, Section, View
from reports.model.parts import Finding

_LONGEST_DESCRIPTION = 80


@dataclass
class Topic(ABC):
    """`result` is its section in the results, and `code` tells the topics of one section apart.

    A subclass must give a headline and its sections. Everything else has a default that suits a plain result.
    """

    # What a topic of this kind is called, above its title.
    label: ClassVar[str] = "Result"
    # What its list of drivers is called.
    drivers_label: ClassVar[str] = "Largest drivers"
    # The anchors of sections that the summary page shows, besides the first two.
    also_on_summary: ClassVar[tuple[str, ...]] = ()
    # The anchors of sections that a long document keeps when it gives this topic in short.
    kept_in_short: ClassVar[tuple[str, ...]] = ()
    # The anchors of sections that every form of the report shows, whatever the facilitator leaves out.
    essential: ClassVar[tuple[str, ...]] = ()
    # The anchors of the sections that link to the overrides of outliers and to fitted distributions, if any do.
    overrides_link_at: ClassVar[str] = ""
    fits_link_at: ClassVar[str] = ""

    snapshot: Snapshot
    result: str
    code: str
    title: str
    # Those of the method that found it. `Report` fills this in.
    tables: MethodTables = field(init=False, repr=False)
    # What another method has to say of this topic. The sections are essential, and follow the topic's first two.
    added_statements: Sequence[Point] = field(init=False, repr=False, default=())
    added_sections: Sequence[Section] = field(init=False, repr=False, default=())

    @property
    def key(self) -> str:
        return f"{self.result}:{self.code}" if self.code else self.result

    @property
    def heading(self) -> str:
        """The title, after its code unless it already starts with that."""
        if not self.code or re.match(rf"{re.escape(self.code)}(\s|$)", self.title, re.IGNORECASE):
            return self.title
        return f"{self.code}: {self.title}"

    def eyebrow(self, label: str = "") -> str:
        """The line above the title on a page. `label` replaces the usual one."""
        if not self.code:
            return ""
        label = label or self.label
        return label if self.code == self.title else f"{label} · {self.code}"

    @abstractmethod
    def headline(self) -> str:
        """What was found, in a sentence or two."""

    def key_figures(self) -> list[KeyFigure]:
        return []

    def verdict(self) -> str:
        """How the result stands against its target, if it has one."""
        return ""

    def drivers(self) -> list[str]:
        """What drives the result, largest first, each as a short phrase."""
        return []

    def with_first_screen(self, finding: Finding) -> Finding:
        """The finding with a verdict's badge, picture and statements, if the topic has them."""
        return finding

    def matrices(self) -> list[str]:
        """The panelists whose correlation and covariance matrices can be downloaded from its page."""
        return []

    def rests_on(self, row: JudgementRow) -> bool:
        """Whether a change to this judgement could move the result."""
        if self.tables.by_code and isinstance(row, self.tables.judgements):
            return self.code in row.subject
        return self.tables.rests_on(row)

    def description_of(self, table: str, code: str) -> str:
        """The text of a set-up row, if there is such a row and it has one."""
        return getattr(self.snapshot.index.rows[table].get(code), "text", "")

    def named(self, table: str, code: str) -> str:
        """A code with its description, for readers who have not learnt the codes."""
        text = " ".join(self.description_of(table, code).split()).rstrip(".")
        if not text or text == code:
            return code
        if len(text) > _LONGEST_DESCRIPTION:
            text = text[: _LONGEST_DESCRIPTION - 1].rstrip() + "…"
        return f"{code}, “{text}”"

    def warnings(self) -> list[str]:
        return []

    @abstractmethod
    def sections(self, view: View) -> list[Section]:
        """The first section is the one that a summary shows."""


def with_blocks(*sections: Section | None) -> list[Section]:
    """The sections that have something to show."""
    return [section for section in sections if section and section.blocks]
