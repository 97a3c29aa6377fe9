"""Arranges a report's findings and sections into what a document says, and decides what a long one leaves out."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from elicitation.text.wording import listing
from reports.blocks import Block, Figure, Points, Section, Table, Text, View
from reports.charts.labels import shortened
from reports.model.content import Content
from reports.model.parts import Finding, Heading, KeyFigures, Manuscript, Overview, Part, Remark

# When one method has more than MANY topics, the first IN_FULL are given in full, and the others in short.
MANY, IN_FULL = 12, 5
# Beyond this many, a topic has only its line in the overview on paper, and no chart anywhere.
MAX_TOPICS = 200
MAX_PRINTED_ROWS = 6000
_SMALL_TABLE = 16
_LONG_TITLE, _SHORT_TITLE = 130, 72
_ALWAYS = ("dissent", "views")
_CAUSES = "The effect of each judgement on their expected risk:"


def manuscript(content: Content, paged: bool) -> Manuscript:
    """A `paged` document leaves out tables that would run to thousands of pages, and says so."""
    overview = content.overview
    body = [*_all_results(overview, paged), *_chapters(content, paged), *_appendix(content, paged)]
    if paged:
        body = [_cut(part) if isinstance(part, Table) else part for part in body]
    origin = [Remark("aside", "Origin of the data.", overview.origin)] if overview.origin else []
    return Manuscript(_opening(overview), origin, body)


def digest(content: Content) -> list[Heading | Block]:
    """Each topic's headline, warnings, first section and dissent, with tables in the place of charts."""
    overview = content.overview
    parts: list[Heading | Block] = [Heading(1, overview.title, "title")]
    parts += [Text(text) for text in (overview.origin, *overview.notes) if text]
    for number, finding in enumerate(overview.findings, 1):
        parts += [Heading(2, finding.heading, f"result-{number}"), Text(finding.headline)]
        parts += [Text(f"Warning: {warning}") for warning in finding.warnings]
        first, *rest = content.detail(finding.key, View()).sections
        parts += _without_charts(first).blocks
        for section in rest:
            parts += [block for block in section.blocks if isinstance(block, Points) and block.dissent]
    run = overview.provenance
    parts.append(Text(f"Riskpanel {run.version}, seed {run.seed}, snapshot {run.snapshot_sha256[:12]}"))
    return parts


def _opening(overview: Overview) -> list[Part]:
    lead = overview.lead
    parts: list[Part] = [Text("The run gave no results.")]
    if lead:
        parts = [Heading(1, shortened(lead.heading, 2 * _LONG_TITLE), "lead"), *_findings(lead)]
    warnings = list(overview.notes)
    if others := [each.code or each.title for each in overview.findings if each is not lead and each.warnings]:
        warnings.append(f"There are warnings on {listing(others, limit=6)}. Each is given with its result.")
    return [*parts, *(Remark("warning", "Warning.", warning) for warning in warnings)]


def _findings(finding: Finding) -> Iterator[Part]:
    yield Remark("headline", "", finding.headline)
    if finding.key_figures:
        yield KeyFigures(finding.key_figures)
    if finding.verdict:
        yield Remark("plain", finding.verdict_label, finding.verdict)
    if finding.drivers:
        yield Remark("plain", f"{finding.drivers_label}:", "; ".join(finding.drivers) + ".")
    yield from (Remark("warning", "Warning.", warning) for warning in finding.warnings)


def _all_results(overview: Overview, paged: bool) -> Iterator[Part]:
    findings = overview.findings
    if len(findings) < 2:
        return
    yield Heading(1, "All results", "results", listed=True)
    if overview.questions and len(overview.questions.lines) > 1:
        yield Text(overview.questions.tally)
    if max(Counter(finding.result for finding in findings).values()) > MANY:
        rest = "The HTML and Excel files hold all their tables." if paged else "Some of their charts are left out."
        yield Text(
            f"Where a method has many results, the first {IN_FULL} are given in full, the others in short. {rest}"
        )
    rows = [
        [
            f"{number}.\N{NO-BREAK SPACE}{shortened(finding.heading, _LONG_TITLE)}",
            " ".join([finding.headline, *(f"Warning: {warning}" for warning in finding.warnings)]),
        ]
        for number, finding in enumerate(findings, 1)
    ]
    yield Table("The results at a glance", ["Result", "Finding"], rows, prose=(1,))


def _chapters(content: Content, paged: bool) -> Iterator[Part]:
    findings, lead = content.overview.findings, content.overview.lead
    counts, seen = Counter(finding.result for finding in findings), Counter[str]()
    for number, finding in enumerate(findings, 1):
        seen[finding.result] += 1
        full = finding is lead or counts[finding.result] <= MANY or seen[finding.result] <= IN_FULL
        beyond = not full and seen[finding.result] > MAX_TOPICS
        if paged and beyond:
            continue
        long = len(finding.heading) > _LONG_TITLE
        title = shortened(finding.heading, max(_SHORT_TITLE, len(finding.code) + 2) if long else _LONG_TITLE)
        yield Heading(1, title, f"result-{number}", str(number), listed=True)
        if long:
            yield Text(finding.title)
        yield from _findings(finding)
        sections = content.detail(finding.key, View()).sections
        if not full:
            kept = [not beyond and _kept_in_short(section, at == 0) for at, section in enumerate(sections)]
            sections = [
                section if keep else _without_charts(section)
                for section, keep in zip(sections, kept, strict=True)
                if keep or not paged
            ]
        for at, section in enumerate(sections, 1):
            yield Heading(2, section.title, f"result-{number}-{at}", f"{number}.{at}", len(findings) <= 5)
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


def _appendix(content: Content, paged: bool) -> Iterator[Part]:
    yield Heading(1, "Appendix", "appendix", listed=True, new_page=paged)
    for at, section in enumerate(content.appendix(), 1):
        yield Heading(2, section.title, f"appendix-{section.anchor}", f"A.{at}", listed=True)
        yield from section.blocks


def _cut(table: Table) -> Table:
    if len(table.rows) <= MAX_PRINTED_ROWS:
        return table
    note = f"The first {MAX_PRINTED_ROWS:,} of {len(table.rows):,} rows. The HTML and Excel files hold them all."
    return replace(table, rows=table.rows[:MAX_PRINTED_ROWS], note=f"{table.note} {note}".strip())
