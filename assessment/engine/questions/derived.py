"""Derived questions: a formula over one panelist's answers, by stratified sampling (Atwood 2004, section 4)."""

import graphlib
from collections.abc import Mapping

import numpy as np
from scipy.special import ndtri

from assessment.engine.job import Job
from elicitation.fitting.distribution import Distribution
from elicitation.tables import Snapshot
from elicitation.tables.rows import AGREED
from elicitation.tables.rows.questions import Question
from elicitation.text.formula import Formula, parse_formula
from elicitation.text.wording import listing


def derive(
    job: Job, question: Question, answers: Mapping[str, Mapping[str, Distribution]]
) -> tuple[dict[str, Distribution], list[str]]:
    """Each panelist's distribution of the formula, with notes. `answers` maps a question's code to its panel.

    Every asked input is sampled at the midpoints of n equal strata: shuffled if the inputs are independent, in order
    if they are fully dependent. All panelists share the shuffles. A formula that uses another derived question is
    evaluated down to the asked ones, so an input that appears twice is one variable.

    Sampling underestimates the mean of a long tail, so sums, and products of independent terms, get their mean
    exactly from the inputs' means.
    """
    asked, formulas = _unfold(job.snapshot, question)
    independent = question.dependence == "independent"
    midpoints = ndtri((np.arange(job.samples) + 0.5) / job.samples)
    scores = {code: job.rng("derived", code).permutation(midpoints) if independent else midpoints for code in asked}
    linear: dict[str, frozenset[str] | None] = {code: frozenset([code]) for code in asked}
    for code, formula in formulas.items():
        linear[code] = formula.linear_in(linear, independent)

    distributions, incomplete, undefined = {}, [], []
    for name in (*job.snapshot.panelists, AGREED):
        inputs = {code: answers[code][name] for code in asked if name in answers[code]}
        if len(inputs) < len(asked):
            incomplete += [name] if inputs else []
            continue
        samples = {code: each.scale.inverse(each.transformed(scores[code])) for code, each in inputs.items()}
        means = {code: np.array(each.mean()) for code, each in inputs.items()}
        for code, formula in formulas.items():
            samples[code], means[code] = formula.evaluate(samples), formula.evaluate(means)
        sample = samples[question.code]
        if not (np.abs(sample) < 1e300).all():
            undefined.append(name)
            continue
        mean = (sample / len(sample)).sum() if linear[question.code] is None else means[question.code]
        distributions[name] = Distribution.from_sample(sample, float(mean))

    notes = []
    if incomplete:
        notes.append(f"Left out for not answering all of {listing(asked)}: {listing(incomplete)}.")
    if undefined:
        notes.append(
            f"Left out because the formula is undefined or overflows for part of their range: {listing(undefined)}. "
            "Look for a division by zero, or a root or logarithm of a negative value."
        )
    if distributions and linear[question.code] is None:
        notes.append("The panelists’ means are sample means, which can fall short when an input has a long tail.")
    return distributions, notes


def _unfold(snapshot: Snapshot, question: Question) -> tuple[list[str], dict[str, Formula]]:
    """The asked questions behind a formula, and the formulas between them and it in the order of evaluation."""
    needs: dict[str, list[str]] = {}
    formulas = {}
    pending = [question.code]
    while pending:
        if (code := pending.pop()) not in needs and (row := snapshot.get(Question, code)):
            needs[code] = row.inputs()
            pending += needs[code]
            if row.formula:
                formulas[code] = parse_formula(row.formula)
    order = list(graphlib.TopologicalSorter(needs).static_order())
    return sorted(set(order) - set(formulas)), {code: formulas[code] for code in order if code in formulas}
