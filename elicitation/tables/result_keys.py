"""The pooled results that a study's set-up can give, by the keys that settings and addresses use for them."""

from collections.abc import Iterator
from difflib import get_close_matches

from elicitation.tables.problems import Problem
from elicitation.tables.rows import Lookup
from elicitation.tables.rows.bias import Assumption, Parameter
from elicitation.tables.rows.questions import Question
from elicitation.tables.rows.risk import Scenario
from elicitation.tables.rows.trees import ModelInput, ModelSequence, model_of
from elicitation.text.numbers import quoted
from elicitation.text.wording import listing

TOTAL_OF_MODEL = "models:total risk"


def question_key(code: str) -> str:
    return f"questions:{code}"


def possible_results(study: Lookup) -> dict[str, str]:
    """Each key with what a person would call that result. Whether anyone has answered does not matter."""
    results = {}
    if study.rows(Scenario):
        results["risk"] = "The risk of the scenarios"
    if any(study.rows(kind) for kind in (Parameter, Assumption)):
        results["bias"] = "The risk after bias and uncertainty"
    results.update(_results_of_model(study))
    for question in study.rows(Question):
        results[question_key(question.code)] = _with_text(question.code, question.text)
    return results


def _results_of_model(study: Lookup) -> Iterator[tuple[str, str]]:
    """A model that is tied to nothing has only its own numbers, and those are not pooled."""
    model = model_of(study)
    if model is None or not any(study.rows(kind) for kind in (ModelInput, ModelSequence)):
        return
    if study.rows(ModelSequence):
        yield TOTAL_OF_MODEL, "The model’s total risk"
    for gate in model.top_gates:
        yield f"models:{gate}", _with_text(f"Top gate {gate}", model.gates[gate].label)
    for initiator, sequence in model.routes:
        name = f"Sequence {sequence} of {initiator}"
        yield f"models:{initiator}/{sequence}", _with_text(name, model.end_states[sequence].label)


def _with_text(name: str, text: str) -> str:
    return f"{name}: {text}" if text and text != name else name


def lead_result_problems(study: Lookup) -> Iterator[Problem]:
    """A problem, if the setting `lead_result` names a result that the study cannot have."""
    key = study.study.lead_result
    if key is None:
        return
    known = list(possible_results(study))
    if key not in known:
        yield Problem(f"The study has no result {quoted(key)}.{_advice(key, known)}", "lead_result")


def _advice(key: str, known: list[str]) -> str:
    if not known:
        return " Leave this empty until the study is set up."
    # Keys share their prefixes, which would make all of them look alike, so only the codes are compared.
    by_code = {each.partition(":")[2] or each: each for each in known}
    near = get_close_matches(key.rpartition(":")[2].casefold(), [code.casefold() for code in by_code])
    if keys := [each for code, each in by_code.items() if code.casefold() in near]:
        return f" Did you mean {listing(keys, 'or')}?"
    return f" Use {listing(known[:4], 'or')}, for example, or leave this empty."
