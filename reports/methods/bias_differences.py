"""A judgement that sets a panelist apart, as a sentence."""

import math
from collections.abc import Mapping

from assessment.engine.bias.results import Difference
from elicitation.fitting import classes
from elicitation.tables import Snapshot
from elicitation.tables.rows.bias import AssumptionRating, ParameterRating
from elicitation.text.wording import rounded, times

_FACTORS = dict(zip(classes.NAMES, classes.FACTORS.modes, strict=True))
_RATIOS = (
    {"none": 1.0}
    | {f"{name}+": x for name, x in _FACTORS.items()}
    | {f"{name}−": 1 / x for name, x in _FACTORS.items()}
)
_SLOPES = dict(zip(classes.NAMES, classes.SENSITIVITIES.modes, strict=True))
_SIGNED_SLOPES = {f"{name}{sign}": s * x for name, x in _SLOPES.items() for sign, s in (("+", 1), ("−", -1))}


def explain(snapshot: Snapshot, name: str, difference: Difference) -> str:
    """Such as: Rated FLOW's bias Considerable+ where most of the panel sees none: ×25."""
    own, others = difference.own, difference.others
    if difference.aspect == "assumption":
        scales = {"probability": snapshot.study.probability_scale, "effect": _RATIOS}
    elif difference.aspect == "bias":
        scales = {"bias": _RATIOS, "sensitivity": _SIGNED_SLOPES}
    else:  # the direction of a sensitivity does not matter to the uncertainty
        scales = {"uncertainty": _FACTORS, "sensitivity": _SLOPES}
        own, others = (own[0], abs(own[1])), (others[0], abs(others[1]))
    clauses = [
        f"{column} {_named(mine, scale)} where "
        + (
            f"most of the panel {'sees' if theirs == 1 and scale is _RATIOS else 'says'}"
            if most
            else "the panel’s median is"
        )
        + f" {_named(theirs, scale)}"
        for (column, scale), mine, theirs, most in zip(scales.items(), own, others, difference.majority, strict=True)
        if not math.isclose(mine, theirs)
    ]
    kind = AssumptionRating if difference.aspect == "assumption" else ParameterRating
    row = snapshot.answer(kind, name, difference.code)
    verb = "Rated" if row and not row.declined else "Skipped it, and was given"
    spread = (
        " through the wider or narrower range"
        if difference.aspect == "uncertainty" and "uncertainty" not in clauses[0]
        else ""
    )
    reason = f" “{row.rationale}”" if row and row.rationale else ""
    return f"{verb} {difference.code}’s {', and its '.join(clauses)}: {times(difference.factor)}{spread}.{reason}"


def _named(value: float, scale: Mapping[str, float]) -> str:
    return next((name for name, mode in scale.items() if math.isclose(value, mode)), None) or rounded(value)
