"""The forms of the bias and uncertainty assessment."""

import math
from collections.abc import Mapping, Sequence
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

_FACTORS = list(zip(classes.NAMES, classes.FACTORS.modes, strict=True))
_SLOPES = list(zip(classes.NAMES, classes.SENSITIVITIES.modes, strict=True))
_HOW_OFTEN = ("nearly always", "often", "now and then", "seldom", "almost never")
EARLIER_SHOWN = 4


def _ratios(subject: str) -> dict[str, dict[str, str]]:
    return {
        f"{subject} is higher": {f"{name}+": f"{name}+ ({x:g} times higher)" for name, x in _FACTORS},
        f"{subject} is lower": {f"{name}-": f"{name}− ({x:g} times lower)" for name, x in _FACTORS},
    }


UNCERTAINTY = Choice(
    "uncertainty",
    "Uncertainty",
    {"": {name: f"{name} (within {x:g} times)" for name, x in _FACTORS}},
    "Factor, 1 or more",
)
BIAS = Choice("bias", "Bias", _ratios("Reality"), "Real value ÷ model value", blank="None")
SENSITIVITY = Choice(
    "sensitivity",
    "Sensitivity",
    {
        "Doubling it changes the risk, either way": {name: f"{name} ({2**s:.3g} times)" for name, s in _SLOPES},
        "Doubling it raises the risk": {f"{name}+": f"{name}+ (risk ×{2**s:.3g})" for name, s in _SLOPES},
        "Doubling it lowers the risk": {f"{name}-": f"{name}− (risk ÷{2**s:.3g})" for name, s in _SLOPES},
    },
    "Slope, with its sign",
)
EFFECT = Choice(
    "effect",
    "When it is false, how does the real risk compare with the model’s?",
    _ratios("The real risk"),
    "Real risk ÷ model risk",
)


class ParameterTask(ChoiceTask):
    slug = "parameters"
    title = "Parameters"
    prompt = "Rate how well each parameter is known, and how much it matters"
    kind = ParameterRating
    columns = ("uncertainty", "bias", "sensitivity")
    minutes_each = 0.75
    grid = True

    def complete(self, snapshot: Snapshot, subject: Parameter, typed: Typed) -> bool:
        """With a bias the form counts as filled in, so that a missing sign is pointed out at once."""
        chosen = self.chosen(typed)
        return bool(chosen["uncertainty"] and (chosen["sensitivity"] or chosen["bias"] or snapshot.rows(Sensitivity)))

    def rows(self, snapshot: Snapshot, subject: Any, typed: Typed, common: Mapping[str, Any]) -> list[JudgementRow]:
        rows = super().rows(snapshot, subject, typed, common)
        if isinstance(rows[0], ParameterRating) and rows[0].lacks_sign and not snapshot.rows(Sensitivity):
            raise InputError.of(NEEDS_SIGN, column="sensitivity")
        return rows

    def context(self, snapshot: Snapshot, subject: Parameter, fields: Sequence[str]) -> dict[str, Any]:
        measured = bool(snapshot.rows(Sensitivity))
        return {
            "choices": [UNCERTAINTY, BIAS] if measured else [UNCERTAINTY, BIAS, SENSITIVITY],
            "measured": measured,
            "nominal": None if subject.nominal is None else rounded(subject.nominal, 6),
            "classes": [
                (name, f"{x:g}", f"{s:g}", f"{2**s:.3g}") for (name, x), (_, s) in zip(_FACTORS, _SLOPES, strict=True)
            ],
        }

    def feedback(self, snapshot: Snapshot, subject: Parameter, rows: Sequence[ParameterRating]) -> dict[str, Any]:
        row = rows[0]
        measured = [each.sensitivity for each in snapshot.rows(Sensitivity) if each.parameter == subject.code]
        if snapshot.rows(Sensitivity):
            slope = max(measured, key=abs, default=0.0)
        elif row.sensitivity is None:
            return {}
        else:
            slope = classes.sensitivity(row.sensitivity)
        uncertainty, bias = Scale.LOG.inverse(
            [abs(slope) * math.log(classes.factor(row.uncertainty)), slope * math.log(classes.factor(row.bias))]
        )
        most = "at most " if len(measured) > 1 else ""
        effects = [
            ("Risk uncertainty", classes.FACTORS.name(uncertainty), f"{most}within {rounded(uncertainty)} times")
        ]
        if bias != 1:
            effects.append(("Risk bias", classes.signed_class(bias).replace("-", "−"), most + times(bias)))
        return {"effects": effects}


class AssumptionTask(ChoiceTask):
    slug = "assumptions"
    title = "Assumptions"
    kind = AssumptionRating
    columns = ("probability", "effect")
    minutes_each = 1.5

    def complete(self, snapshot: Snapshot, subject: Assumption, typed: Typed) -> bool:
        return all(self.chosen(typed).values())

    def context(self, snapshot: Snapshot, subject: Assumption, fields: Sequence[str]) -> dict[str, Any]:
        scale = zip(snapshot.study.probability_scale.items(), _HOW_OFTEN, strict=True)
        options = {name: f"{name} ({words}: {rounded(100 * p)}%)" for (name, p), words in scale}
        probability = Choice(
            "probability", "How often is this assumption false?", {"": options}, "Probability, from 0 to 1"
        )
        earlier = snapshot.rows(Assumption)[: snapshot.rows(Assumption).index(subject)]
        folded = len(earlier) - EARLIER_SHOWN if len(earlier) > EARLIER_SHOWN + 2 else 0
        return {
            "choices": [probability, EFFECT],
            "type": subject.type,
            "recent": earlier[folded:],
            "older": earlier[:folded],
        }

    def feedback(self, snapshot: Snapshot, subject: Assumption, rows: Sequence[AssumptionRating]) -> dict[str, Any]:
        rated, effect = rows[0].probability, classes.factor(rows[0].effect)
        chance = snapshot.study.probability_scale[rated] if isinstance(rated, str) else rated or 0
        overall = 1 - chance + chance * effect
        sentence = (
            f"You are saying that it is false {rounded(100 * chance)}% of the time, and that the real risk is then "
            f"the model’s {times(effect)}. On balance that changes the risk by {times(overall)}."
        )
        return {
            "effects": [("Risk bias", classes.signed_class(overall).replace("-", "−"), times(overall))],
            "sentence": sentence,
        }
