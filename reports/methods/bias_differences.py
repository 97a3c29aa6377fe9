"""A judgement that sets a panelist apart, as a sentence."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from assessment.engine.bias.results import Difference
from elicitation.fitting import classes
from elicitation.tables import Snapshot
from elicitation.tables.rows.bias import AssumptionRating, ParameterRating
from elicitation.text.wording import rounded, times
from reports.methods.reasons import with_rationale

_FACTORS = dict(zip(classes.NAMES, classes.FACTORS.modes, strict=True))
_SLOPES = dict(zip(classes.NAMES, classes.SENSITIVITIES.modes, strict=True))
_RATIOS = (
    {"none": 1.0}
    | {f"{name}+": factor for name, factor in _FACTORS.items()}
    | {f"{name}−": 1 / factor for name, factor in _FACTORS.items()}
)
_SIGNED_SLOPES = {f"{name}+": slope for name, slope in _SLOPES.items()}
_SIGNED_SLOPES |= {f"{name}−": -slope for name, slope in _SLOPES.items()}


@dataclass(frozen=True)
class Phrases:
    """How a sentence brings in the other panelists' rating, and a rating that the panelist did not give."""

    median: str = "the others’ median is"
    most_see: str = "most of the others see"
    most_say: str = "most of the others say"
    skipped: str = "Skipped it, and follows the agreed answer on"


PHRASES = Phrases()
PHRASES_FOR_TWO = Phrases("the other panelist says", "the other panelist sees", "the other panelist says")


@dataclass(frozen=True)
class _Rating:
    """One of a judgement's two numbers, beside the other panelists' median. `scale` gives the value of each class."""

    name: str
    scale: Mapping[str, float]
    own: float
    others: float
    majority: bool

    def clause(self, phrases: Phrases) -> str:
        own = _named(self.own, self.scale)
        others = _named(self.others, self.scale)
        if not self.majority:
            return f"{self.name} {own} where {phrases.median} {others}"
        if self.scale is _RATIOS and self.others == 1:
            return f"{self.name} {own} where {phrases.most_see} {others}"
        return f"{self.name} {own} where {phrases.most_say} {others}"


def explain(snapshot: Snapshot, name: str, difference: Difference, phrases: Phrases) -> str:
    """Such as: Rated FLOW's bias Considerable+ where most of the others see none: ×25."""
    differing = [rating for rating in _ratings(snapshot, difference) if not math.isclose(rating.own, rating.others)]
    clauses = ", and its ".join(rating.clause(phrases) for rating in differing)
    effect = times(difference.factor)
    if difference.aspect == "uncertainty" and differing[0].name != "uncertainty":
        # Only the sensitivity differs, and that also has an effect through the bias.
        effect = f"{effect} through the wider or narrower range"
    kind = AssumptionRating if difference.aspect == "assumption" else ParameterRating
    row = snapshot.answer(kind, name, difference.code)
    if row and not row.declined:
        sentence = f"Rated {difference.code}’s {clauses}: {effect}."
    else:
        sentence = f"{phrases.skipped} {difference.code}’s {clauses}: {effect}."
    return with_rationale(sentence, row)


def _ratings(snapshot: Snapshot, difference: Difference) -> list[_Rating]:
    first, second = zip(difference.own, difference.others, difference.majority, strict=True)
    if difference.aspect == "assumption":
        return [_Rating("probability", snapshot.study.probability_scale, *first), _Rating("effect", _RATIOS, *second)]
    if difference.aspect == "bias":
        return [_Rating("bias", _RATIOS, *first), _Rating("sensitivity", _SIGNED_SLOPES, *second)]
    # The direction of a sensitivity does not matter to the uncertainty.
    own, others, majority = second
    return [_Rating("uncertainty", _FACTORS, *first), _Rating("sensitivity", _SLOPES, abs(own), abs(others), majority)]


def _named(value: float, scale: Mapping[str, float]) -> str:
    """The class that stands for this value, or else the number."""
    for name, mode in scale.items():
        if math.isclose(value, mode):
            return name
    return rounded(value)
