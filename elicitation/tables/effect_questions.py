"""The question that asks the panel how well an option works."""

import re
from itertools import count
from typing import Any

from elicitation.fitting.scales import Scale
from elicitation.tables.rows import Lookup
from elicitation.tables.rows.decision import Option, question_of
from elicitation.tables.rows.fields import LONGEST_CODE, LONGEST_PROSE
from elicitation.tables.rows.inputs import Changeable, Changeables
from elicitation.tables.rows.questions import Question
from elicitation.tables.rows.trees import ModelInput
from elicitation.text.wording import rounded

_FACTOR = (
    "Suppose that this is done: “{option}”. By what factor would that multiply the following? “{quantity}” "
    "A factor of 0.5 halves it, 1 leaves it as it is, and 2 doubles it."
)
_REPLACEMENT = "Suppose that this is done: “{option}”. What would the following then be? “{quantity}”"
# A set-up row often has no unit, and its present value then shows what is meant.
_NOW = " In the model it is now {value}."
# Two quotations and the words around them must fit one cell.
_LONGEST_QUOTATION = LONGEST_PROSE // 2 - len(_FACTOR)


def question_about(study: Lookup, option: Option, changed: Changeable, replaces: bool) -> Question:
    """A factor is asked on the log scale: it is above zero, and an expert may think that the option does harm."""
    wording = _REPLACEMENT if replaces else _FACTOR
    text = wording.format(option=_quotable(option.text).rstrip("."), quantity=_quotable(changed.text or changed.code))
    if replaces and changed.value is not None and not study.get(ModelInput, changed.code):
        text += _NOW.format(value=rounded(changed.value))
    measure = _measure_of(study, changed) if replaces else {"scale": Scale.LOG}
    return Question.parse({"code": _free_code(study, f"{option.code}_{changed.code}"), "text": text, **measure})


def _measure_of(study: Lookup, changed: Changeable) -> dict[str, Any]:
    """A replacement is asked in the terms of what it replaces."""
    if question := question_of(changed, study):
        bounds = question.bounds
        return {"scale": question.scale, "unit": question.unit, "lower": bounds.lower, "upper": bounds.upper}
    inputs = study.once(Changeables)
    if inputs.is_probability(changed):
        return {"scale": Scale.PROBABILITY}
    # Only a model's parameter can be negative.
    is_negative = changed.value is not None and changed.value < 0
    return {"scale": Scale.LINEAR if is_negative else Scale.LOG, "unit": changed.unit}


def _quotable(text: str) -> str:
    text = " ".join(text.split())
    if len(text) <= _LONGEST_QUOTATION:
        return text
    # Between words, because half a name would not be masked.
    return text[:_LONGEST_QUOTATION].rsplit(" ", 1)[0] + "…"


def _free_code(study: Lookup, wanted: str) -> str:
    """One that no input has in any letter case."""
    stem = re.sub(r"\W+", "_", wanted)[: LONGEST_CODE - 5]
    inputs = study.once(Changeables)
    codes = (stem if number == 1 else f"{stem}_{number}" for number in count(1))
    return next(code for code in codes if not inputs.candidates(code))
