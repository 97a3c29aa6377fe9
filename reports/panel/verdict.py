"""How a panel stands against its target, and whether the outliers would change that."""

from assessment.engine.panel import Summary
from elicitation.text.wording import listing, percent
from reports.panel.reading import PanelReading

# The chance of exceeding the target below which, or above whose complement, the verdict is firm.
FIRM = 0.05


def standing(summary: Summary) -> str:
    chance = summary.above_target or 0
    if chance < FIRM:
        return "very likely below"
    if chance > 1 - FIRM:
        return "very likely above"
    return "more likely below" if chance < 0.5 else "more likely above"


def against_target(read: PanelReading) -> str:
    panel = read.panel
    if panel.target is None:
        return ""
    verdict = standing(read.quoted)
    sentence = f"{verdict.capitalize()} it"
    if len(panel.panelists) > 1:
        spread = standing(panel.mixture)
        sentence += ", by the consensus and " + (
            "the full spread" if spread == verdict else f"{spread} it by the full spread"
        )
    changes: dict[str, list[str]] = {}
    for name in panel.outliers:
        if (own := standing(panel.panelists[name])) != verdict:
            changes.setdefault(own, []).append(name)
    if not changes:
        return f"{sentence}." + " The verdict holds even if the outliers are right." * bool(panel.outliers)
    cases = []
    for own, names in changes.items():
        chance = f" (a chance of {percent(panel.panelists[names[0]].above_target or 0)} of exceeding it)"
        cases.append(f"if {listing(names, 'or', limit=4)} is right, it is {own}{chance * (len(names) == 1)}")
    return f"{sentence}. The outliers change this verdict: {'; '.join(cases)}."
