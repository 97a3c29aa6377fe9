"""How 0.1.0 said that a panel stands against its target: by the chance of exceeding it."""

from assessment.engine.panel import Summary
from elicitation.text.wording import listing, percent
from reports.panel.reading import PanelReading

# The chance of exceeding the target below which, or above whose complement, the verdict is firm.
FIRM = 0.05


def standing(summary: Summary) -> str:
    """Where a distribution lies against the target, in words."""
    chance = summary.above_target or 0
    if chance < FIRM:
        return "very likely below"
    if chance > 1 - FIRM:
        return "very likely above"
    return "more likely below" if chance < 0.5 else "more likely above"


def against_target(read: PanelReading) -> str:
    """The verdict, to follow the label "Against the target:". Empty without a target."""
    if read.panel.target is None:
        return ""
    verdict = standing(read.quoted)
    sentences = [_by_the_pools(read, verdict)]
    if read.panel.outliers:
        sentences.append(_by_the_outliers(read, verdict))
    return " ".join(sentences)


def _by_the_pools(read: PanelReading, verdict: str) -> str:
    if not read.several:
        return f"{verdict.capitalize()} it."
    spread = standing(read.panel.mixture)
    if spread == verdict:
        return f"{verdict.capitalize()} it, by the consensus and the full spread."
    return f"{verdict.capitalize()} it, by the consensus and {spread} it by the full spread."


def _by_the_outliers(read: PanelReading, verdict: str) -> str:
    members = read.panel.panelists
    names_by_verdict: dict[str, list[str]] = {}
    for name in read.panel.outliers:
        own = standing(members[name])
        if own != verdict:
            names_by_verdict.setdefault(own, []).append(name)
    if not names_by_verdict:
        return "The verdict holds even if the outliers are right."
    cases = []
    for own, names in names_by_verdict.items():
        if len(names) == 1:
            chance = percent(members[names[0]].above_target or 0)
            cases.append(f"if {names[0]} is right, it is {own} (a chance of {chance} of exceeding it)")
        else:
            cases.append(f"if {listing(names, 'or', limit=4)} is right, it is {own}")
    return f"The outliers change this verdict: {'; '.join(cases)}."
