"""The tasks of the bias and uncertainty assessment."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from elicitation.fitting import classes
from elicitation.fitting.scales import Scale
from elicitation.tables import InputError, Snapshot
from elicitation.tables.rows import JudgementRow
from elicitation.tables.rows.bias import (
    NEEDS_SIGN,
    Assumption,
    AssumptionRating,
    Parameter,
    ParameterRating,
    Sensitivity,
)
from elicitation.text.wording import rounded, times
from frontend.expert.tasks.base import Typed
from frontend.expert.tasks.choices import Choice, ChoiceTask

_FACTORS = dict(zip(classes.NAMES, classes.FACTORS.modes, strict=True))
_SLOPES = dict(zip(classes.NAMES, classes.SENSITIVITIES.modes, strict=True))
# What doubling a parameter multiplies the risk by.
_ON_DOUBLING = {name: f"{2**slope:.3g}" for name, slope in _SLOPES.items()}
_HOW_OFTEN = ("nearly always", "often", "now and then", "seldom", "almost never")
EARLIER_SHOWN = 4

_HIGHER = {f"{name}+": f"{name}+ ({factor:g} times higher)" for name, factor in _FACTORS.items()}
_LOWER = {f"{name}-": f"{name}− ({factor:g} times lower)" for name, factor in _FACTORS.items()}

UNCERTAINTY = Choice(
    "uncertainty",
    "Uncertainty",
    {"": {name: f"{name} (within {factor:g} times)" for name, factor in _FACTORS.items()}},
    "Factor, 1 or more",
)
BIAS = Choice(
    "bias", "Bias", {"Reality is higher": _HIGHER, "Reality is lower": _LOWER}, "Real value ÷ model value", blank="None"
)
SENSITIVITY = Choice(
    "sensitivity",
    "Sensitivity",
    {
        "Doubling it changes the risk, either way": {name: f"{name} ({by} times)" for name, by in _ON_DOUBLING.items()},
        "Doubling it raises the risk": {f"{name}+": f"{name}+ (risk ×{by})" for name, by in _ON_DOUBLING.items()},
        "Doubling it lowers the risk": {f"{name}-": f"{name}− (risk ÷{by})" for name, by in _ON_DOUBLING.items()},
    },
    "Slope, with its sign",
)
EFFECT = Choice(
    "effect",
    "When it is false, how does the real risk compare with the model’s?",
    {"The real risk is higher": _HIGHER, "The real risk is lower": _LOWER},
    "Real risk ÷ model risk",
)


@dataclass(frozen=True)
class ClassMeaning:
    """A class in numbers."""

    name: str
    factor: str
    slope: str
    on_doubling: str


_MEANINGS = [ClassMeaning(name, f"{_FACTORS[name]:g}", f"{_SLOPES[name]:g}", _ON_DOUBLING[name]) for name in _FACTORS]


@dataclass(frozen=True)
class ParameterContent:
    """`measured` says that the sensitivities were measured on the model, and so are not asked."""

    choices: list[Choice]
    measured: bool
    nominal: str | None
    classes: list[ClassMeaning]


@dataclass(frozen=True)
class AssumptionContent:
    """`recent` and `older` are the earlier assumptions. The page folds the older ones away."""

    choices: list[Choice]
    type: str
    recent: Sequence[Assumption]
    older: Sequence[Assumption]


@dataclass(frozen=True)
class RiskEffect:
    """What a rating does to the risk, as a class and in numbers."""

    label: str
    class_name: str
    size: str


@dataclass(frozen=True)
class RatingFeedback:
    effects: list[RiskEffect]
    sentence: str = ""


class ParameterTask(ChoiceTask[Parameter, ParameterRating]):
    """A parameter's uncertainty, bias and sensitivity."""

    slug = "parameters"
    title = "Parameters"
    prompt = "Rate how well each parameter is known, and how much it matters"
    kind = ParameterRating
    columns = ("uncertainty", "bias", "sensitivity")
    minutes_each = 0.75
    grid = True

    def complete(self, snapshot: Snapshot, subject: Parameter, typed: Typed) -> bool:
        """With a bias the card counts as filled in, so that a missing sign is pointed out at once."""
        chosen = self.chosen(typed)
        if not chosen["uncertainty"]:
            return False
        return bool(chosen["sensitivity"] or chosen["bias"]) or _is_measured(snapshot)

    def rows(
        self, snapshot: Snapshot, subject: Parameter, typed: Typed, common: Mapping[str, Any]
    ) -> list[JudgementRow]:
        rows = super().rows(snapshot, subject, typed, common)
        if isinstance(rows[0], ParameterRating) and rows[0].lacks_sign and not _is_measured(snapshot):
            raise InputError.of(NEEDS_SIGN, column="sensitivity")
        return rows

    def content(self, snapshot: Snapshot, subject: Parameter, fields: Sequence[str]) -> ParameterContent:
        measured = _is_measured(snapshot)
        return ParameterContent(
            choices=[UNCERTAINTY, BIAS] if measured else [UNCERTAINTY, BIAS, SENSITIVITY],
            measured=measured,
            nominal=None if subject.nominal is None else rounded(subject.nominal, 6),
            classes=_MEANINGS,
        )

    def feedback(self, snapshot: Snapshot, subject: Parameter, rows: Sequence[ParameterRating]) -> RatingFeedback:
        """With a slope s, an uncertainty u and a bias b give the risk an uncertainty u^|s| and a bias b^s."""
        rating = rows[0]
        measured = [row.sensitivity for row in snapshot.rows(Sensitivity) if row.parameter == subject.code]
        if _is_measured(snapshot):
            slope = max(measured, key=abs, default=0.0)
        elif rating.sensitivity is None:
            return RatingFeedback([])
        else:
            slope = classes.sensitivity(rating.sensitivity)
        log_uncertainty = abs(slope) * math.log(classes.factor(rating.uncertainty))
        log_bias = slope * math.log(classes.factor(rating.bias))
        uncertainty, bias = Scale.LOG.inverse([log_uncertainty, log_bias])

        def size(words: str) -> str:
            # With a slope for each of several contributions, the steepest gives only a bound.
            return f"at most {words}" if len(measured) > 1 else words

        within = size(f"within {rounded(uncertainty)} times")
        effects = [RiskEffect("Risk uncertainty", classes.FACTORS.name(uncertainty), within)]
        if bias != 1:
            effects.append(_risk_bias(bias, size(times(bias))))
        return RatingFeedback(effects)


class AssumptionTask(ChoiceTask[Assumption, AssumptionRating]):
    """How often an assumption is false, and what that does to the risk."""

    slug = "assumptions"
    title = "Assumptions"
    kind = AssumptionRating
    columns = ("probability", "effect")
    minutes_each = 1.5

    def complete(self, snapshot: Snapshot, subject: Assumption, typed: Typed) -> bool:
        return all(self.chosen(typed).values())

    def content(self, snapshot: Snapshot, subject: Assumption, fields: Sequence[str]) -> AssumptionContent:
        assumptions = snapshot.rows(Assumption)
        earlier = assumptions[: assumptions.index(subject)]
        # Folding away one or two would save no room.
        folded = len(earlier) - EARLIER_SHOWN if len(earlier) > EARLIER_SHOWN + 2 else 0
        choices = [_probability_choice(snapshot.study.probability_scale), EFFECT]
        return AssumptionContent(choices, subject.type, recent=earlier[folded:], older=earlier[:folded])

    def feedback(self, snapshot: Snapshot, subject: Assumption, rows: Sequence[AssumptionRating]) -> RatingFeedback:
        """An assumption that is false with chance p, and then has effect q, biases the risk by 1 − p + pq."""
        rated = rows[0].probability
        chance = snapshot.study.probability_scale[rated] if isinstance(rated, str) else (rated or 0)
        effect = classes.factor(rows[0].effect)
        overall = 1 - chance + chance * effect
        sentence = (
            f"You are saying that it is false {rounded(100 * chance)}% of the time, and that the real risk is then "
            f"the model’s {times(effect)}. On balance that changes the risk by {times(overall)}."
        )
        return RatingFeedback([_risk_bias(overall, times(overall))], sentence)


def _is_measured(snapshot: Snapshot) -> bool:
    """Any measured sensitivity replaces all the rated ones."""
    return bool(snapshot.rows(Sensitivity))


def _risk_bias(factor: float, size: str) -> RiskEffect:
    return RiskEffect("Risk bias", classes.signed_class(factor).replace("-", "−"), size)


def _probability_choice(scale: Mapping[str, float]) -> Choice:
    options = {}
    for name, how_often in zip(scale, _HOW_OFTEN, strict=True):
        options[name] = f"{name} ({how_often}: {rounded(100 * scale[name])}%)"
    return Choice("probability", "How often is this assumption false?", {"": options}, "Probability, from 0 to 1")
