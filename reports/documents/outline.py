"""What a document says, in order. Every format is written from this."""

import datetime
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

from elicitation.fitting.wording import counted, listing
from elicitation.tables.fields import as_text
from reports.appendix import appendix
from reports.blocks import Block, Figure, KeyFigure, Points, Section, Table, Text, View
from reports.report import Report
from reports.topic import Topic

# When one method has more than MANY topics, the first IN_FULL are given in full, and the others in short.
MANY, IN_FULL = 12, 5
# Beyond this many, a topic has only its line in the overview on paper, and no chart anywhere.
MOST_TOPICS = 200
MOST_PRINTED_ROWS = 6000
_SMALL_TABLE = 16
_LONG_SUMMARY, _LONG_TITLE, _SHORT_TITLE = 700, 130, 72
_ALWAYS = ("dissent", "views")
_CAUSES = "The effect of each judgement on their expected risk:"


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


Part = Block | Heading | Remark | KeyFigures


@dataclass(frozen=True)
class Outline:
    """The contents go between the `opening`, which is the first page, and the `body`."""

    title: str
    byline: str
    author: str
    date: datetime.date | None
    footer: str
    opening: Sequence[Part]
    body: Sequence[Part]

    @property
    def contents(self) -> list[Heading]:
        return [part for part in self.body if isinstance(part, Heading) and part.listed]


def outline(report: Report, paged: bool, notice: str = "") -> Outline:
    """A `paged` document leaves out tables that would run to thousands of pages, and says so."""
    imprint, results = report.imprint, report.results
    name = f"Report {imprint.number}" if imprint else "Unpublished results"
    author = as_text(imprint.author) if imprint else ""
    issued = [f"{imprint.date.day} {imprint.date:%B %Y}", author] if imprint else []
    body = [*_overview(report, paged), *_chapters(report, paged), *_appendix(report, paged)]
    if paged:
        body = [_cut(part) if isinstance(part, Table) else part for part in body]
    return Outline(
        results.title,
        " · ".join(filter(None, [name, *issued])),
        author,
        imprint.date if imprint else None,
        f"{name} · Riskpanel {results.version} · inputs {results.snapshot_sha256[:12]}",
        _opening(report, notice),
        body,
    )


def shortened(text: str, longest: int) -> str:
    text = " ".join(text.split())
    return text if len(text) <= longest else text[: longest - 1].rsplit(" ", 1)[0] + "…"


def _opening(report: Report, notice: str) -> list[Part]:
    lead, results = report.lead, report.results
    parts: list[Part] = [Text("The run gave no results.")]
    if lead:
        parts = [Heading(1, shortened(lead.heading, 2 * _LONG_TITLE), "lead"), *_findings(lead)]
    warnings = [*results.notes, notice]
    if others := [topic.code or topic.title for topic in report.topics if topic is not lead and topic.warnings()]:
        warnings.append(f"There are warnings on {listing(others, most=6)}. Each is given with its result.")
    parts += [Remark("warning", "Warning.", warning) for warning in warnings if warning]
    if results.origin:
        parts.append(Remark("aside", "Origin of the data.", results.origin))
    if not report.imprint or not (summary := as_text(report.imprint.summary)):
        return parts
    said: list[Part] = [Heading(1, "Summary", "summary"), *(Text(text) for text in summary.split("\n\n") if text)]
    # A long summary must not push the warnings off the first page.
    return [*parts, *said] if len(summary) + 90 * summary.count("\n") > _LONG_SUMMARY else [*said, *parts]


def _findings(topic: Topic) -> Iterator[Part]:
    yield Remark("headline", "", topic.headline())
    if figures := topic.key_figures():
        yield KeyFigures(figures)
    if verdict := topic.verdict():
        yield Remark("plain", "Against the target:", verdict)
    if drivers := topic.drivers()[:3]:
        yield Remark("plain", "Largest drivers:", "; ".join(drivers) + ".")
    yield from (Remark("warning", "Warning.", warning) for warning in topic.warnings())


def _overview(report: Report, paged: bool) -> Iterator[Part]:
    if len(report.topics) < 2:
        return
    yield Heading(1, "All results", "results", listed=True)
    if len(report.questions) > 1:
        disputed = sum(bool(topic.panel.outliers) for topic in report.questions)
        yield Text(
            f"{disputed} of {counted(len(report.questions), 'question')} {'has' if disputed == 1 else 'have'} "
            "outliers. The largest disagreement comes first."
        )
    if max(Counter(topic.result for topic in report.topics).values()) > MANY:
        rest = "The HTML and Excel files hold all their tables." if paged else "Some of their charts are left out."
        yield Text(
            f"Where a method has many results, the first {IN_FULL} are given in full, the others in short. {rest}"
        )
    rows = [
        [
            f"{number}.\N{NO-BREAK SPACE}{shortened(topic.heading, _LONG_TITLE)}",
            " ".join([topic.headline(), *(f"Warning: {warning}" for warning in topic.warnings())]),
        ]
        for number, topic in enumerate(report.topics, 1)
    ]
    yield Table("The results at a glance", ["Result", "Finding"], rows, prose=(1,))


def _chapters(report: Report, paged: bool) -> Iterator[Part]:
    counts, seen, lead = Counter(topic.result for topic in report.topics), Counter[str](), report.lead
    for number, topic in enumerate(report.topics, 1):
        seen[topic.result] += 1
        full = topic is lead or counts[topic.result] <= MANY or seen[topic.result] <= IN_FULL
        beyond = not full and seen[topic.result] > MOST_TOPICS
        if paged and beyond:
            continue
        long = len(topic.heading) > _LONG_TITLE
        title = shortened(topic.heading, max(_SHORT_TITLE, len(topic.code) + 2) if long else _LONG_TITLE)
        yield Heading(1, title, f"result-{number}", str(number), listed=True)
        if long:
            yield Text(topic.title)
        yield from _findings(topic)
        sections = topic.sections(View())
        if not full:
            kept = [not beyond and _kept_in_short(section, at == 0) for at, section in enumerate(sections)]
            sections = [
                section if keep else _without_charts(section)
                for section, keep in zip(sections, kept, strict=True)
                if keep or not paged
            ]
        for at, section in enumerate(sections, 1):
            yield Heading(2, section.title, f"result-{number}-{at}", f"{number}.{at}", len(report.topics) <= 5)
            yield from map(_introduced, section.blocks)


def _kept_in_short(section: Section, first: bool) -> bool:
    tables = [block.table if isinstance(block, Figure) else block for block in section.blocks]
    rows = sum(len(table.rows) for table in tables if isinstance(table, Table))
    return section.anchor in _ALWAYS or (first and rows <= _SMALL_TABLE)


def _without_charts(section: Section) -> Section:
    return replace(section, blocks=[block.table if isinstance(block, Figure) else block for block in section.blocks])


def _introduced(block: Block) -> Block:
    """A dissenter's details are bare effects, which need a word on what they are."""
    if not isinstance(block, Points) or not block.dissent:
        return block
    points = [replace(point, text=f"{point.text} {_CAUSES}") if point.details else point for point in block.points]
    return replace(block, points=points)


def _appendix(report: Report, paged: bool) -> Iterator[Part]:
    yield Heading(1, "Appendix", "appendix", listed=True, new_page=paged)
    for at, section in enumerate(appendix(report), 1):
        yield Heading(2, section.title, f"appendix-{section.anchor}", f"A.{at}", listed=True)
        yield from section.blocks


def _cut(table: Table) -> Table:
    if len(table.rows) <= MOST_PRINTED_ROWS:
        return table
    note = f"The first {MOST_PRINTED_ROWS:,} of {len(table.rows):,} rows. The HTML and Excel files hold them all."
    return replace(table, rows=table.rows[:MOST_PRINTED_ROWS], note=f"{table.note} {note}".strip())
