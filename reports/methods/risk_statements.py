"""A sentence or two on the F–N curve against its lines, and on the risk that the model itself states."""

from assessment.engine.risk.results import FnStanding, RiskPanel
from elicitation.tables.rows.settings import StudyInfo
from elicitation.text.wording import listing, rounded

_RANGES_LISTED = 3
# Beyond this, another seed often moves the end of a range.
_LARGEST_EXACT_END = 10
_UPPER = "intolerable"
_LOWER = "broadly acceptable"


def curve_pool(panel: RiskPanel, pool: str) -> str:
    """The pool whose F–N curve stands for `pool`. The panel average has none of its own."""
    return pool if pool in panel.fn_pools else "mixture"


def fn_statement(panel: RiskPanel, study: StudyInfo, pool: str) -> str:
    """Where the pool's mean curve lies, and who is above the intolerable line if it is not. Empty without lines."""
    if not study.fn_intolerable and not study.fn_acceptable:
        return ""
    pool = curve_pool(panel, pool)
    curve = _curve_name(panel, pool)
    standing = panel.fn_standing.get(pool)
    if standing is None:
        return _untested(panel, study, curve)
    clauses = [_position(curve, standing, study)]
    if lines := _close_lines(standing):
        which = "both lines" if len(lines) > 1 else f"the {lines[0]} line"
        clauses.append(f"it is within sampling error of {which}")
    sentences = [f"{'; '.join(clauses)}."]
    if standing.region != "above":
        sentences += _panelists_above(panel)
    return " ".join(sentences)


def _curve_name(panel: RiskPanel, pool: str) -> str:
    name = "mean F–N curve"
    if pool == "agreed":
        name = "agreed mean F–N curve"
    elif len(panel.panelists) > 1:
        name = "weighted mean F–N curve" if pool == "weighted" else "panel’s mean F–N curve"
    if panel.fn_counting == "expected":
        return f"With each accident counted at its expected deaths, the {name}"
    return f"The {name}"


def _position(curve: str, standing: FnStanding, study: StudyInfo) -> str:
    if standing.region == "above":
        return f"{curve} is above the {_UPPER} line at {_sizes(standing.above_intolerable)}"
    if standing.region == "acceptable":
        return f"{curve} is nowhere above the {_LOWER} line"
    if not study.fn_acceptable:
        return f"{curve} is nowhere above the {_UPPER} line"
    sizes = _sizes(standing.above_acceptable)
    if study.fn_intolerable:
        return f"{curve} is nowhere above the {_UPPER} line, but above the {_LOWER} line at {sizes}"
    return f"{curve} is above the {_LOWER} line at {sizes}, and the study sets no {_UPPER} line"


def _close_lines(standing: FnStanding) -> list[str]:
    """Those that the sentence is about."""
    lines = []
    if standing.close_to_intolerable:
        lines.append(_UPPER)
    if standing.close_to_acceptable and standing.region != "above":
        lines.append(_LOWER)
    return lines


def _sizes(ranges: list[tuple[int, int]]) -> str:
    """Such as "2 and 5 to 8 fatalities"."""
    smallest, largest = ranges[0][0], ranges[-1][1]
    if largest == 1:
        return "1 fatality"
    if len(ranges) > _RANGES_LISTED:
        return f"several sizes from {_span(smallest, largest)} fatalities"
    return f"{listing([_span(first, last) for first, last in ranges])} fatalities"


def _span(first: int, last: int) -> str:
    ends = f"{first:,}" if first == last else f"{first:,} to {last:,}"
    if first > _LARGEST_EXACT_END:
        return f"about {ends}"
    return f"{first:,} to about {last:,}" if last > _LARGEST_EXACT_END else ends


def _panelists_above(panel: RiskPanel) -> list[str]:
    standings = {name: member.fn_standing for name, member in panel.panelists.items() if member.fn_standing}
    above = [name for name, standing in standings.items() if standing.region == "above"]
    if not above:
        return []
    if len(above) == 1:
        sentence = f"The curve of panelist {above[0]} is above the {_UPPER} line"
    else:
        sentence = f"The curves of panelists {listing(above, limit=4)} are above the {_UPPER} line"
    if close := [name for name in above if standings[name].close_to_intolerable]:
        whose = "" if close == above else f" for {listing(close, limit=4)}"
        return [f"{sentence}, though within sampling error of it{whose}."]
    return [f"{sentence}."]


def _untested(panel: RiskPanel, study: StudyInfo, curve: str) -> str:
    """A run from 0.1.0 has the curve at some N only. That can show it above a line, but never below one throughout."""
    if upper := study.fn_intolerable:
        points = zip(panel.fn.n, panel.fn.mean, strict=True)
        if above := [int(size) for size, mean in points if mean and mean > upper * size**study.fn_slope]:
            return f"{curve} is above the {_UPPER} line, for example at {_sizes([(above[0], above[0])])}."
    return "This run did not test the F–N curve at every number of fatalities. Run the study again to test it."


def stated_risk_statement(panel: RiskPanel, study: StudyInfo) -> str:
    """The check that the model was imported whole. Empty if the run made none."""
    check = panel.stated_risk
    if check is None:
        return ""
    stated, mean, nominal = (
        f"{rounded(risk)} {study.unit}".strip() for risk in (check.stated, check.mean, check.nominal)
    )
    if check.matches == "mean":
        return (
            f"The scenarios give a mean of {mean}, which agrees with the stated model risk of {rounded(check.stated)}."
        )
    if check.matches == "nominal":
        return (
            f"With every input at its mean, the scenarios give {nominal}, which agrees with the stated model risk of "
            f"{rounded(check.stated)}. With the inputs uncertain, their mean is {rounded(check.mean)}."
        )
    return (
        f"The stated model risk is {stated}, but the scenarios give a mean of {rounded(check.mean)}. "
        "Check that the model was imported whole, and that both are in one unit."
    )
