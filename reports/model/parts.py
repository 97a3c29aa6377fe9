"""The plain data that a report is made of, beyond the blocks of its sections.

Published reports store these classes, so a field is never renamed or removed, and a new one needs a default.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

from reports.blocks import Block, Figure, KeyFigure, Point, Section


@dataclass(frozen=True)
class Finding:
    """What one topic found, in short. `key` names the topic in addresses, and `result` is its section in the results.

    `eyebrow` stands above the title on the topic's page. `matrices` names the panelists whose matrices can be computed.

    The fields with defaults make a pooled result's first screen. `standing` is its verdict in a few words, and `region`
    says how grave that is: above, below, acceptable, or empty without a target. `picture` draws the verdict, with the
    quoted pool as its first span. `statements` give the rest of the verdict, each with a title of a few words.

    A decision's `basis_key` names the result that its options change, whose verdict and warnings it repeats. Its
    `design_curve` is for the brief.
    """

    key: str
    result: str
    code: str
    title: str
    heading: str
    eyebrow: str
    headline: str
    warnings: Sequence[str]
    key_figures: Sequence[KeyFigure]
    verdict_label: str
    verdict: str
    drivers_label: str
    drivers: Sequence[str]
    matrices: Sequence[str]
    standing: str = ""
    region: str = ""
    picture: Figure | None = None
    statements: Sequence[Point] = ()
    drivers_figure: Figure | None = None
    basis_key: str = ""
    design_curve: Figure | None = None


@dataclass(frozen=True)
class Strip:
    """A panel drawn small: a band, and a dot for each panelist. Places are percentages of the strip's width."""

    band_start: float
    band_width: float
    central: Sequence[float]
    outlying: Sequence[float]


@dataclass(frozen=True)
class QuestionLine:
    key: str
    code: str
    title: str
    median: str
    unit: str
    interval: str
    strip: Strip
    outliers: str
    alert: bool


@dataclass(frozen=True)
class QuestionList:
    """Every question in one table. `tally` says how many are disputed, and `legend` explains the strips."""

    tally: str
    legend: str
    head: Sequence[str]
    lines: Sequence[QuestionLine]


@dataclass(frozen=True)
class Provenance:
    """Which run this is. `statement` gives its version, seed and settings in a line."""

    version: str
    seed: int
    snapshot_sha256: str
    statement: str


@dataclass(frozen=True)
class Overview:
    """What every page of a report needs.

    `lead_key` names the topic that comes first, and `pool` the pool that the findings quote, by its key in the
    results. `standing` is how the lead stands against its target, if it has one.
    """

    title: str
    origin: str
    notes: Sequence[str]
    provenance: Provenance
    anonymous: bool
    has_model: bool
    lead_key: str
    lead_eyebrow: str
    pool: str
    standing: str
    findings: Sequence[Finding]
    questions: QuestionList | None
    # Says which sections the facilitator left out, if any.
    left_out: str = ""
    has_brief: bool = False

    @property
    def lead(self) -> Finding | None:
        return self.finding(self.lead_key)

    @property
    def lead_result(self) -> Finding | None:
        """The lead, unless that is a decision. Then it is the result that the options change."""
        lead = self.lead
        return self.finding(lead.basis_key) if lead and lead.basis_key else lead

    @property
    def other_results(self) -> list[Finding]:
        """Those that the first page says nothing of."""
        lead, result = self.lead, self.lead_result
        return [each for each in self.findings if each is not lead and each is not result]

    def finding(self, key: str) -> Finding | None:
        return next((finding for finding in self.findings if finding.key == key), None)


@dataclass(frozen=True)
class Detail:
    """A topic's sections in one view. The other fields name sections by their anchors."""

    sections: Sequence[Section]
    # Shown on the summary page.
    on_summary: Sequence[str]
    # Kept when a long document gives the topic in short.
    kept_in_short: Sequence[str] = ()
    # Where a page links to the overrides and to fitted distributions. The defaults serve reports stored without these.
    overrides_link_at: str = "dissent"
    fits_link_at: str = "curves"
    # Given even in plain text.
    essential: Sequence[str] = ()


@dataclass(frozen=True)
class Heading:
    """`listed` puts it in the contents."""

    kind: ClassVar = "heading"
    level: int
    text: str
    anchor: str
    number: str = ""
    listed: bool = False
    new_page: bool = False

    @property
    def numbered(self) -> str:
        return f"{self.number} {self.text}".strip()


@dataclass(frozen=True)
class Remark:
    """A paragraph that opens with its label. `tone` is plain, headline, warning or aside."""

    kind: ClassVar = "remark"
    tone: str
    label: str
    text: str


@dataclass(frozen=True)
class KeyFigures:
    kind: ClassVar = "key_figures"
    figures: Sequence[KeyFigure]


@dataclass(frozen=True)
class Badge:
    """A verdict in a few words. `region` is as in a `Finding`."""

    kind: ClassVar = "badge"
    text: str
    region: str


@dataclass(frozen=True)
class Picture:
    """A figure on a first page, where there is no room for its table. `title` may be empty."""

    kind: ClassVar = "picture"
    title: str
    figure: Figure

    @property
    def description(self) -> str:
        """What a screen reader says in place of the chart. It has the numbers, since no table follows."""
        table = self.figure.table
        rows = [f"{name}: {numbers}." for name, numbers in table.in_words()]
        return " ".join([f"Chart: {table.title}.", *rows])


@dataclass(frozen=True)
class Statements:
    """Short points, each on a line of its own beside its title."""

    kind: ClassVar = "statements"
    points: Sequence[Point]


Part = Block | Heading | Remark | KeyFigures | Badge | Picture | Statements


@dataclass(frozen=True)
class Manuscript:
    """What a document says, in order. The `opening` and then the `origin` make its first page.

    The chart of `drivers` follows them, on the next page if need be.
    """

    opening: Sequence[Part]
    origin: Sequence[Part]
    body: Sequence[Part]
    drivers: Sequence[Part] = ()


@dataclass(frozen=True)
class Brief:
    """One length of a report's brief. The facilitator's summary follows the `opening`, cut to `longest_summary`."""

    opening: Sequence[Part]
    longest_summary: int
    closing: Sequence[Part]


@dataclass(frozen=True)
class Sheet:
    """Figures at full precision, for a spreadsheet."""

    head: Sequence[str]
    rows: Sequence[Sequence[str | float | None]]


@dataclass(frozen=True)
class StudyLayout:
    """The settings, tables and columns of the study's download, in order. The run holds the cells."""

    settings: Sequence[str]
    columns: Mapping[str, Sequence[str]]
