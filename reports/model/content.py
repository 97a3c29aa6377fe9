"""A report as its readers get it."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from reports.blocks import Block, Section, View
from reports.model.parts import Brief, Detail, Heading, Manuscript, Overview, Sheet, StudyLayout


class Content(Protocol):
    """Everything that a report says, a part at a time. A draft composes each part, and a published report reads it."""

    @property
    def overview(self) -> Overview: ...

    def detail(self, key: str, view: View) -> Detail:
        """The sections of the topic with this key."""

    def appendix(self) -> Sequence[Section]: ...

    def manuscript(self, paged: bool) -> Manuscript:
        """For PDF and Word if `paged`, and otherwise for HTML and Excel."""

    def briefs(self) -> Sequence[Brief]:
        """The brief in each of its lengths, the fullest first. Empty unless the overview says that it has one."""

    def digest(self) -> Sequence[Heading | Block]:
        """The short form, for plain text."""

    def panels(self) -> Sheet:
        """The statistics of every pool and panelist."""

    def characters(self) -> str:
        """Those in its users' text that a font might lack."""

    def study_layout(self) -> StudyLayout: ...

    def results_json(self) -> str: ...


@dataclass(frozen=True)
class PublicationDetails:
    """What publishing adds to a run."""

    number: int
    date: datetime.date
    author: str
    summary: str


@dataclass(frozen=True)
class ReportCopy:
    """What every format is drawn from. `notices` are a later release's words about it, and no part of the report."""

    content: Content
    publication: PublicationDetails | None = None
    notices: Sequence[str] = ()

    @property
    def notice_label(self) -> str:
        """The words before each notice."""
        return notice_label(published=self.publication is not None)


def notice_label(published: bool) -> str:
    if published:
        return "Notice, added after publication."
    return "An earlier version computed this run, so a report of it would carry this notice."
