"""The brief: what a decision maker needs, in several lengths. A writer sets the fullest that fits two pages."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from elicitation.text.wording import counted
from reports.blocks import Table
from reports.charts.labels import shortened
from reports.model import first_page
from reports.model.arrange import asides
from reports.model.parts import Brief, Finding, Heading, Overview, Part, Picture, Remark

_LONGEST_TITLE = 260
_LONGEST_NAME = 110
_MAX_LINE_BREAKS = 3
_FULL_RECORD = "The full record has the method, and the numbers behind each result."


@dataclass(frozen=True)
class _Length:
    """How many other results and warnings it gives, and how many characters of the summary and of any other text."""

    results: int
    warnings: int
    summary: int
    text: int
    drivers: bool = True


# Other results give way first, then the summary, and warnings last.
_LENGTHS = (
    _Length(results=12, warnings=20, summary=4000, text=2000),
    _Length(results=8, warnings=20, summary=4000, text=2000),
    _Length(results=5, warnings=20, summary=4000, text=2000),
    _Length(results=3, warnings=20, summary=2500, text=2000),
    _Length(results=0, warnings=20, summary=2500, text=1000),
    _Length(results=0, warnings=14, summary=1000, text=700),
    _Length(results=0, warnings=8, summary=600, text=600),
    _Length(results=0, warnings=8, summary=400, text=500, drivers=False),
    _Length(results=0, warnings=4, summary=300, text=400, drivers=False),
    _Length(results=0, warnings=2, summary=150, text=200, drivers=False),
    _Length(results=0, warnings=2, summary=60, text=100, drivers=False),
)


def briefs(overview: Overview) -> list[Brief]:
    """The fullest first, without repeats. There is none without a result."""
    lead = overview.lead
    if lead is None:
        return []
    found: list[Brief] = []
    for length in _LENGTHS:
        brief = _brief(overview, lead, length)
        if brief not in found:
            found.append(brief)
    return found


def _brief(overview: Overview, lead: Finding, length: _Length) -> Brief:
    warnings = [*lead.warnings, *overview.notes]
    whole = replace(lead, warnings=warnings[: length.warnings])
    shown = _cut_finding(whole, length.text)
    about = replace(overview, origin=_cut(overview.origin, length.text))
    # Those above their target must be the last to be left out.
    others = sorted(overview.other_results, key=lambda each: each.region != "above")

    left_out = list(_left_out(others, others[length.results :]))
    drivers = first_page.drivers_of(overview.lead_result)
    if drivers and not length.drivers:
        drivers = []
        left_out.append("The chart of drivers is only in the full record.")
    if _texts(shown) != _texts(whole) or about.origin.split() != overview.origin.split():
        left_out.append("Texts that end in “…” are cut short here, and are whole in the full record.")
    if unshown := len(warnings) - len(shown.warnings):
        more = f"Read the full record for {counted(unshown, 'more warning')}."
        shown = replace(shown, warnings=[*shown.warnings, more])

    title = shortened(lead.heading, min(_LONGEST_TITLE, length.text))
    opening = [Heading(1, title, "lead"), *first_page.in_pictures(shown), *asides(about)]
    closing = [*drivers, *_table_of(others[: length.results])]
    if lead.basis_key and length.drivers:
        closing.insert(0, _on_options(lead))
    closing.append(Remark("aside", "This is a brief.", " ".join([_FULL_RECORD, *left_out])))
    return Brief(opening, length.summary, closing)


def _on_options(decision: Finding) -> Part:
    """Its design curve, or else the table behind its picture, which has the net benefits."""
    if decision.design_curve:
        return Picture("Risk against position", decision.design_curve)
    assert decision.picture
    return decision.picture.table


def _cut(text: str, longest: int) -> str:
    return text if len(text) <= longest and text.count("\n") < _MAX_LINE_BREAKS else shortened(text, longest)


def _cut_finding(finding: Finding, longest: int) -> Finding:
    """The headline is never cut."""
    picture = finding.picture
    return replace(
        finding,
        warnings=[_cut(text, longest) for text in finding.warnings],
        statements=[replace(point, text=_cut(point.text, longest)) for point in finding.statements],
        verdict=_cut(finding.verdict, longest),
        picture=picture and replace(picture, caption=_cut(picture.caption, longest)),
    )


def _texts(finding: Finding) -> list[str]:
    """Those that `_cut_finding` may cut."""
    caption = finding.picture.caption if finding.picture else ""
    return [*finding.warnings, *(point.text for point in finding.statements), finding.verdict, caption]


def _table_of(findings: Sequence[Finding]) -> list[Part]:
    rows = [[shortened(each.heading, _LONGEST_NAME), first_page.with_standing(each)] for each in findings]
    return [Table("Other results", ["Result", "Finding"], rows, prose=(1,))] if rows else []


def _left_out(others: Sequence[Finding], unlisted: Sequence[Finding]) -> Iterator[str]:
    if unlisted:
        yield f"It also has {counted(len(unlisted), 'further result')}."
    if above := sum(each.region == "above" for each in unlisted):
        yield f"Further results above their target or F–N line: {above}."
    if warned := sum(bool(each.warnings) for each in others):
        yield f"Read it for the warnings on {counted(warned, 'other result')}."
