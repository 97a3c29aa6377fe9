"""Derived questions: a formula over one panelist's answers, by stratified sampling (Atwood 2004, section 4)."""

import graphlib
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from assessment.engine.job import Job
from assessment.engine.questions.stated import QuestionBeliefs
from elicitation.fitting.distribution import Distribution
from elicitation.fitting.scales import Array
from elicitation.tables import Snapshot
from elicitation.tables.rows import AGREED
from elicitation.tables.rows.questions import Question
from elicitation.text.formula import Formula, parse_formula
from elicitation.text.wording import listing

# A value this large counts as an overflow.
_TOO_LARGE = 1e300


@dataclass(frozen=True)
class _Derivation:
    """A derived question, traced down to the asked ones. `formulas` are in the order of evaluation."""

    code: str
    asked: list[str]
    formulas: dict[str, Formula]
    independent: bool

    def evaluate(self, inputs: Mapping[str, Array]) -> Array:
        """The question's value, from those of the asked questions."""
        values = dict(inputs)
        for code, formula in self.formulas.items():
            values[code] = formula.evaluate(values)
        return values[self.code]

    def has_exact_mean(self) -> bool:
        """Whether the formula's mean is the formula of its inputs' means."""
        linear: dict[str, frozenset[str] | None] = {code: frozenset([code]) for code in self.asked}
        for code, formula in self.formulas.items():
            linear[code] = formula.linear_in(linear, self.independent)
        return linear[self.code] is not None


def derive(job: Job, question: Question, stated: Mapping[str, QuestionBeliefs]) -> QuestionBeliefs:
    """Each panelist's distribution of the formula. `stated` holds the asked questions by their codes.

    Every asked input is sampled at the midpoints of n equal strata: shuffled if the inputs are independent, in order
    if they are fully dependent. All panelists share the shuffles. A formula that uses another derived question is
    evaluated down to the asked ones, so an input that appears twice is one variable.

    Sampling underestimates the mean of a long tail, so sums, and products of independent terms, get their mean
    exactly from the inputs' means.
    """
    derivation = _trace(job.snapshot, question)
    scores = _stratified_scores(job, derivation)
    distributions = {}
    incomplete = []
    undefined = []
    for name in (*job.snapshot.panelists, AGREED):
        inputs = _inputs_of(name, derivation, stated)
        if len(inputs) < len(derivation.asked):
            # Someone who answered none of the inputs is not worth a note.
            if inputs:
                incomplete.append(name)
        elif distribution := _propagate(derivation, inputs, scores):
            distributions[name] = distribution
        else:
            undefined.append(name)

    notes = []
    if incomplete:
        notes.append(f"Left out for not answering all of {listing(derivation.asked)}: {listing(incomplete)}.")
    if undefined:
        notes.append(
            f"Left out because the formula is undefined or overflows for part of their range: {listing(undefined)}. "
            "Look for a division by zero, or a root or logarithm of a negative value."
        )
    if distributions and not derivation.has_exact_mean():
        notes.append("The panelists’ means are sample means, which can fall short when an input has a long tail.")
    return QuestionBeliefs(distributions, notes)


def _trace(snapshot: Snapshot, question: Question) -> _Derivation:
    inputs: dict[str, list[str]] = {}
    formulas = {}
    pending = [question.code]
    while pending:
        code = pending.pop()
        row = snapshot.get(Question, code)
        if code in inputs or row is None:
            continue
        inputs[code] = row.inputs()
        pending += inputs[code]
        if row.formula:
            formulas[code] = parse_formula(row.formula)

    order = list(graphlib.TopologicalSorter(inputs).static_order())
    return _Derivation(
        code=question.code,
        asked=sorted(code for code in order if code not in formulas),
        formulas={code: formulas[code] for code in order if code in formulas},
        independent=question.dependence == "independent",
    )


def _stratified_scores(job: Job, derivation: _Derivation) -> dict[str, Array]:
    """The normal scores at which each asked question is sampled."""
    midpoints = ndtri((np.arange(job.samples) + 0.5) / job.samples)
    if not derivation.independent:
        return dict.fromkeys(derivation.asked, midpoints)
    return {code: job.rng("derived", code).permutation(midpoints) for code in derivation.asked}


def _inputs_of(name: str, derivation: _Derivation, stated: Mapping[str, QuestionBeliefs]) -> dict[str, Distribution]:
    inputs = {}
    for code in derivation.asked:
        if name in stated[code].distributions:
            inputs[code] = stated[code].distributions[name]
    return inputs


def _propagate(
    derivation: _Derivation, inputs: Mapping[str, Distribution], scores: Mapping[str, Array]
) -> Distribution | None:
    """One panelist's distribution of the formula, or None if any sample of it is undefined or overflows."""
    sampled_inputs = {code: each.scale.inverse(each.transformed(scores[code])) for code, each in inputs.items()}
    sample = derivation.evaluate(sampled_inputs)
    if not (np.abs(sample) < _TOO_LARGE).all():
        return None
    if derivation.has_exact_mean():
        mean = derivation.evaluate({code: np.array(each.mean()) for code, each in inputs.items()})
    else:
        # Dividing first keeps the sum of very large values from overflowing.
        mean = (sample / len(sample)).sum()
    return Distribution.from_sample(sample, float(mean))
