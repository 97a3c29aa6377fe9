"""Arranges a report's findings and sections into what a document says, and decides what a long one leaves out."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from elicitation.text.wording import listing
from reports import adopted
from reports.blocks import Block, Figure, Points, Section, Table, Text, View
from reports.charts.labels import shortened
from reports.charts.shapes import Intervals
from reports.model import first_page
from reports.model.content import Content
from reports.model.parts import Detail, Finding, Heading, Manuscript, Overview, Part, Remark

# When one method has more than MANY topics, the first IN_FULL are given in full, and the others in short.
MANY = 12
IN_FULL = 5
# Beyond this many, a topic has only its line in the overview on paper, and no chart anywhere.
MAX_TOPICS = 200
MAX_PRINTED_ROWS = 6000
_SMALL_TABLE = 16
_LONG_TITLE = 130
_SHORT_TITLE = 72
_MAX_TOPICS_WITH_SECTIONS_IN_CONTENTS = 5
_CAUSES = "The effect of each judgement on their expected risk:"


def manuscript(content: Content, paged: bool) -> Manuscript:
    """A `paged` document leaves out tables that would run to thousands of pages, and says so."""
    overview = content.overview
    body = [*_all_results(overview, paged), *_chapters(content, paged), *_appendix(content, paged)]
    if paged:
        body = [_cut(part) if isinstance(part, Table) else part for part in body]
    return Manuscript(_opening(overview), asides(overview), body, first_page.drivers_of(overview.lead))


def asides(overview: Overview) -> list[Part]:
    """Where the data come from, and what the facilitator left out."""
    labelled = {"Origin of the data.": overview.origin, "Left out.": overview.left_out}
    return [Remark("aside", label, text) for label, text in labelled.items() if text]


def digest(content: Content) -> list[Heading | Block]:
    """Each topic's verdict, warnings, drivers, first section, dissent and adopted fits, with tables for charts."""
    overview = content.overview
    parts: list[Heading | Block] = [Heading(1, overview.title, "title")]
    parts += [Text(text) for text in (overview.origin, overview.left_out, *overview.notes) if text]
    # A verdict comes first. Reports that have none keep their order.
    findings = sorted(overview.findings, key=lambda each: not (each.key == overview.lead_key and each.picture))
    for number, finding in enumerate(findings, 1):
        parts += [Heading(2, finding.heading, f"result-{number}"), Text(first_page.with_standing(finding))]
        parts += [Text(f"Warning: {warning}") for warning in finding.warnings]
        if finding.statements:
            parts.append(Points(finding.statements))
        parts += _tables_behind(finding)
        detail = content.detail(finding.key, View())
        first, *rest = detail.sections
        parts += _without_charts(first).blocks
        for section in rest:
            if section.anchor == adopted.ANCHOR:
                parts += section.blocks
            elif section.anchor in detail.essential:
                parts += _without_charts(section).blocks
            parts += [block for block in section.blocks if isinstance(block, Points) and block.dissent]
    run = overview.provenance
    parts.append(Text(f"Riskpanel {run.version}, seed {run.seed}, snapshot {run.snapshot_sha256[:12]}"))
    return parts


def _opening(overview: Overview) -> list[Part]:
    lead = overview.lead
    warnings = _study_warnings(overview)
    if lead is None:
        return [Text("The run gave no results."), *map(first_page.warning, warnings)]
    title = Heading(1, shortened(lead.heading, 2 * _LONG_TITLE), "lead")
    return [title, *first_page.in_pictures(replace(lead, warnings=[*lead.warnings, *warnings]))]


def _study_warnings(overview: Overview) -> list[str]:
    """Those on the whole study, and one that points to the other results' own."""
    warnings = list(overview.notes)
    others = [each.code or each.title for each in overview.other_results if each.warnings]
    if others:
        warnings.append(f"There are warnings on {listing(others, limit=6)}. Each is given with its result.")
    return warnings


def _tables_behind(finding: Finding) -> list[Table]:
    return [figure.table for figure in (finding.picture, finding.drivers_figure) if figure]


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
    rows = []
    for number, finding in enumerate(findings, 1):
        name = f"{number}.\N{NO-BREAK SPACE}{shortened(finding.heading, _LONG_TITLE)}"
        warnings = [f"Warning: {warning}" for warning in finding.warnings]
        rows.append([name, " ".join([first_page.with_standing(finding), *warnings])])
    yield Table("The results at a glance", ["Result", "Finding"], rows, prose=(1,))


def _chapters(content: Content, paged: bool) -> Iterator[Part]:
    overview = content.overview
    totals = Counter(finding.result for finding in overview.findings)
    seen = Counter[str]()
    lead, lead_result = overview.lead, overview.lead_result
    list_sections = len(overview.findings) <= _MAX_TOPICS_WITH_SECTIONS_IN_CONTENTS
    for number, finding in enumerate(overview.findings, 1):
        seen[finding.result] += 1
        rank = seen[finding.result]
        in_full = finding is lead or finding is lead_result or totals[finding.result] <= MANY or rank <= IN_FULL
        beyond_limit = not in_full and rank > MAX_TOPICS
        if paged and beyond_limit:
            continue
        yield from _chapter_title(finding, number)
        yield from _chapter_opening(finding, finding is lead, in_full, paged)
        detail = content.detail(finding.key, View())
        if in_full:
            sections = detail.sections
        elif beyond_limit:
            sections = [_without_charts(section) for section in detail.sections]
        else:
            sections = _in_short(detail, paged)
        for at, section in enumerate(sections, 1):
            yield Heading(2, section.title, f"result-{number}-{at}", f"{number}.{at}", list_sections)
            yield from map(_introduced, section.blocks)


def _chapter_opening(finding: Finding, is_lead: bool, in_full: bool, paged: bool) -> Iterator[Part]:
    """The lead's pictures are on the first page, so its chapter adds only the tables behind them."""
    if is_lead and finding.picture:
        yield from first_page.verdict_of(finding)
        yield from first_page.warnings_of(finding)
        yield from _tables_behind(finding)
        return
    yield from first_page.in_words(finding)
    if in_full:
        # Without regions, the picture would only repeat a part of the section on intervals.
        if finding.picture and isinstance(finding.picture.chart, Intervals) and finding.picture.chart.regions:
            yield finding.picture
        if finding.drivers_figure:
            yield finding.drivers_figure
    elif not paged:
        yield from _tables_behind(finding)


def _chapter_title(finding: Finding, number: int) -> Iterator[Part]:
    """A title that is too long for a heading follows it in full."""
    too_long = len(finding.heading) > _LONG_TITLE
    room = max(_SHORT_TITLE, len(finding.code) + 2) if too_long else _LONG_TITLE
    yield Heading(1, shortened(finding.heading, room), f"result-{number}", str(number), listed=True)
    if too_long:
        yield Text(finding.title)


def _in_short(detail: Detail, paged: bool) -> list[Section]:
    """The sections that the topic insists on, and a small first one. Off paper, the others keep their tables."""
    sections = []
    for at, section in enumerate(detail.sections):
        if section.anchor in detail.kept_in_short or (at == 0 and _is_small(section)):
            sections.append(section)
        elif not paged:
            sections.append(_without_charts(section))
    return sections


def _is_small(section: Section) -> bool:
    tables = [block for block in _without_charts(section).blocks if isinstance(block, Table)]
    return sum(len(table.rows) for table in tables) <= _SMALL_TABLE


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
