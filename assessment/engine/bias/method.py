"""The `bias` section: every panelist's assessment, pooled."""

from collections.abc import Iterator, Sequence
from itertools import compress
from typing import Any

import numpy as np

from assessment.engine.bias.differences import differences
from assessment.engine.bias.lognormal import Assessment
from assessment.engine.bias.model import RiskModel, risk_model, states_risk
from assessment.engine.bias.ratings import panel_ratings
from assessment.engine.bias.results import BiasPanel, Simulated
from assessment.engine.job import Job
from assessment.engine.method import Method
from assessment.engine.panel import pool_panel
from assessment.engine.simulator.runs import Mask
from elicitation.fitting.classes import FACTORS, signed_class
from elicitation.fitting.scales import Array, Scale
from elicitation.rounding import TIE, zero_if_noise
from elicitation.tables import Problem, Snapshot
from elicitation.tables.rows import AGREED
from elicitation.tables.rows.bias import METHOD as TABLES
from elicitation.tables.rows.bias import (
    Assumption,
    AssumptionRating,
    Contribution,
    Parameter,
    ParameterRating,
    Sensitivity,
)
from elicitation.text.wording import counted, listing, times

# The simulated sum and its lognormal stand-in differ when an end of the interval is off by more than this.
TOLERANCE = 0.1
exp = Scale.LOG.inverse


def applies(snapshot: Snapshot) -> bool:
    return bool(snapshot.rows(Parameter) or snapshot.rows(Assumption))


def missing(snapshot: Snapshot) -> Iterator[Problem]:
    if not states_risk(snapshot) and not risk_model(snapshot, panel_ratings(snapshot).panel).swept.any():
        yield Problem("The bias assessment needs the model risk, or a table of contributions.", table="study")
    rated = (snapshot.answers(ParameterRating, row.code) for row in snapshot.rows(Parameter))
    if not any(rated) and not any(snapshot.answers(AssumptionRating, row.code) for row in snapshot.rows(Assumption)):
        yield Problem("Nobody has rated a parameter or an assumption yet.", table=ParameterRating.table)


def run(job: Job, notes: list[str]) -> BiasPanel:
    snapshot = job.snapshot
    parameters, assumptions = ([row.own_code for row in snapshot.rows(kind)] for kind in (Parameter, Assumption))
    ratings = panel_ratings(snapshot)
    model = risk_model(snapshot, ratings.panel)
    # A parameter needs both an uncertainty and a sensitivity from someone.
    rated = np.isfinite(ratings.panel.parameters[0]) & (model.measured | np.isfinite(ratings.panel.parameters[2]))
    judged = np.isfinite(ratings.panel.assumptions[0])
    assessed = {name: Assessment(model, given.filled(ratings.panel)) for name, given in ratings.given.items()}
    voters = ratings.voters

    members: dict[str, dict[str, Any]] = {}
    for done, name in enumerate(voters):
        job.progress(done / len(voters), "Bias and uncertainty")
        own, given = assessed[name], ratings.given[name]
        skipped = np.isnan(given.parameters[0]) | (np.isnan(given.parameters[2]) & ~model.measured)
        members[name] = {
            "psi": exp(own.ln_assumptions.sum()),
            "b": exp(own.ln_bias),
            "u": 4 * own.variance,
            "parameters": _parameter_effects(parameters, rated, _overall(own)),
            "assumptions": _assumption_effects(assumptions, judged, own.ln_assumptions),
            "skipped_parameters": list(compress(parameters, skipped & rated)),
            "skipped_assumptions": list(compress(assumptions, np.isnan(given.assumptions[0]) & judged)),
            "simulated": _cross_check(job, own) if len(model.ln_risks) > 1 else None,
            "differences": differences(
                own, [assessed[who].ratings for who in voters if who != name], parameters, assumptions
            ),
        }

    unassessed = {
        "unassessed_parameters": list(compress(parameters, ~rated)),
        "unassessed_assumptions": list(compress(assumptions, ~judged)),
    }
    panel = pool_panel(
        job,
        {name: each.distribution() for name, each in assessed.items()},
        result="bias",
        scale=Scale.LOG,
        target=snapshot.study.target,
        notes=[*_warnings(snapshot, members, *unassessed.values()), *_model_warnings(snapshot, model)],
    )
    effects = np.array([_overall(assessed[name]) for name in voters])
    pooled = _parameter_effects(parameters, rated, zero_if_noise(effects.mean(axis=0), np.abs(effects).mean(axis=0)))
    for code, measured, slope in compress(
        zip(parameters, model.measured, ratings.panel.parameters[2], strict=True), rated
    ):
        above = [name for name in voters if _above_negligible(members[name]["parameters"][code])]
        pooled[code] |= {"measured": bool(measured), "rated_sensitivity": slope, "above_negligible": above}
    ln_assumptions = np.mean([assessed[name].ln_assumptions for name in voters], axis=0)
    return BiasPanel.model_validate(
        dict(panel)
        | unassessed
        | {
            "panelists": {name: dict(panel.panelists[name]) | members[name] for name in voters},
            "model_risk": (not snapshot.rows(Contribution) and snapshot.study.model_risk) or exp(model.ln_risks).sum(),
            "parameters": pooled,
            "assumptions": _assumption_effects(assumptions, judged, ln_assumptions),
        }
    )


def worth_measuring(snapshot: Snapshot) -> Mask:
    """The parameters that some panelist puts above Negligible, and those whose sensitivity nobody knows."""
    ratings, codes = panel_ratings(snapshot), [row.code for row in snapshot.rows(Parameter)]
    model = risk_model(snapshot, ratings.panel)
    worth = ~model.measured & np.isnan(ratings.panel.parameters[2])
    for name in ratings.voters if codes else ():
        overall = _overall(Assessment(model, ratings.given[name].filled(ratings.panel)))
        worth |= [_above_negligible(each) for each in _parameter_effects(codes, codes, overall).values()]
    return worth


def _overall(own: Assessment) -> Array:
    """For each parameter: ln of its risk uncertainty and risk bias, its sensitivity, and its share of U."""
    spread = np.abs(own.weighted(own.spreads))
    shares = spread**2 / ((spread**2).sum() or 1)
    return np.array([spread, own.weighted(own.shifts), own.weighted(own.slopes), shares])


def _parameter_effects(codes: Sequence[str], rated: Any, overall: Array) -> dict[str, dict[str, Any]]:
    columns = zip(codes, *exp(overall[:2]).tolist(), *overall[2:].tolist(), strict=True)
    return {
        code: {
            "risk_uncertainty": FACTORS.name(uncertainty),
            "risk_bias": signed_class(bias),
            "uncertainty_factor": uncertainty,
            "bias_factor": bias,
            "sensitivity": slope,
            "share": share,
        }
        for code, uncertainty, bias, slope, share in compress(columns, rated)
    }


def _assumption_effects(codes: Sequence[str], judged: Any, ln_factors: Array) -> dict[str, dict[str, Any]]:
    columns = compress(zip(codes, exp(ln_factors).tolist(), strict=True), judged)
    return {code: {"risk_bias": signed_class(factor), "bias_factor": factor} for code, factor in columns}


def _above_negligible(effect: dict[str, Any]) -> bool:
    return effect["risk_uncertainty"] != "Negligible" or not effect["risk_bias"].startswith("Negligible")


def _cross_check(job: Job, own: Assessment) -> Simulated:
    sampled = own.simulate(job.samples, job.rng("bias"))
    # The standard error of a percentile two standard scores out is 2.8σ/√n.
    allowed = np.log1p(TOLERANCE) + 3 * 2.8 * np.sqrt(own.variance / job.samples)
    low, median, high = exp(sampled)
    return Simulated(
        low=low, p50=median, high=high, agrees=bool(np.abs(sampled - own.distribution().y).max() <= allowed)
    )


def _warnings(snapshot: Snapshot, members: dict[str, dict[str, Any]], *unassessed: list[str]) -> Iterator[str]:
    for codes, noun, need in zip(
        unassessed, ("parameter", "assumption"), (" both uncertainty and sensitivity", ""), strict=True
    ):
        if codes:
            yield (
                f"Not assessed, because nobody rated{need or ' them'}: {counted(len(codes), noun)} "
                f"({listing(codes, limit=12)}). The risk leaves out their effect, so the interval may be too narrow."
            )
    skips = {name: len(each["skipped_parameters"] + each["skipped_assumptions"]) for name, each in members.items()}
    if skipping := [f"{name} ({count})" for name, count in skips.items() if count and name != AGREED]:
        skipped = listing(skipping, limit=12)
        yield f"Skipped items were filled in with the agreed answer, or else the panel’s: {skipped}."
    if differing := [name for name, each in members.items() if each["simulated"] and not each["simulated"].agrees]:
        yield (
            f"For {listing(differing, limit=12)}, the lognormal approximation differs from the simulated sum of "
            f"contributions by more than {TOLERANCE:.0%}. Compare the two intervals before relying on the result."
        )


def _model_warnings(snapshot: Snapshot, model: RiskModel) -> Iterator[str]:
    if not states_risk(snapshot):
        yield "The study states no model risk, so it is worked out from the simulator’s base run."
    elif abs(model.ln_gap) > np.log1p(TOLERANCE) + TIE:
        gap = times(float(exp(np.array(model.ln_gap))))
        yield (
            f"The simulator’s base run differs from the stated model risk ({gap}), and the stated one is used."
            if model.ln_starts is model.ln_risks
            else f"The simulator’s base run differs ({gap}) from what the model risk and the sensitivities predict "
            "there. The result follows the run, and the difference counts as parameter bias."
        ) + " Check that both give the same risk in the same unit."
    listed = {row.parameter for row in snapshot.rows(Sensitivity)}
    unswept = compress(snapshot.rows(Parameter), ~model.swept)
    if listed and (zero := [row.code for row in unswept if row.code not in listed]):
        unlisted = listing(zero, limit=12)
        yield f"The table of sensitivities has no row for {unlisted}, so their sensitivity is taken as 0."


METHOD = Method(TABLES, applies, missing, run)
