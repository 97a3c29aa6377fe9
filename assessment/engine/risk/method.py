"""Fills the `risk` section of the results."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from assessment.engine.covariance import method as covariance
from assessment.engine.injuries import method as injuries
from assessment.engine.job import Job, Subtask, one_by_one
from assessment.engine.method import Method
from assessment.engine.panel import pool_panel
from assessment.engine.panel.gaps import PANEL, average, who
from assessment.engine.risk.blocks import STANDARD_ERRORS, Block, block_sizes
from assessment.engine.risk.exact import Moments
from assessment.engine.risk.explanation import sources
from assessment.engine.risk.results import FnCurve, RiskMember, RiskPanel, ScenarioRisk
from assessment.engine.risk.subtasks import Analysis, Inputs, analyse_risk, simulate_risk
from elicitation.fitting.scales import Scale
from elicitation.rounding import largest_first
from elicitation.tables import Problem, Snapshot
from elicitation.tables.rows.injuries import Atom
from elicitation.tables.rows.risk import METHOD as TABLES
from elicitation.tables.rows.risk import Scenario
from elicitation.text.wording import counted, listing, percent

TOP_SCENARIOS = 20
# In sampled values, about a second of work. Less is not worth sending to other workers.
WORTH_SHARING = 5e7
_LEAST_WIDTH = 30
_NEGATIVE_SAMPLES = 0.01


def applies(snapshot: Snapshot) -> bool:
    return bool(snapshot.rows(Scenario))


def missing(snapshot: Snapshot) -> Iterator[Problem]:
    if not injuries.applies(snapshot):
        yield Problem("The risk needs at least one injury atom.", table=Atom.table)
    elif needs := [*injuries.missing(snapshot), *covariance.missing(snapshot)]:
        yield Problem("The risk needs the precursors and the injury atoms to be judged.", table=needs[0].table)


def run(job: Job, notes: list[str]) -> RiskPanel:
    job.progress(0, "Collecting the scenarios")
    inputs = job.once(Inputs)
    unit, distributions, extras = inputs.model.unit, {}, {}
    for name, (analysis, sample) in _computed(job, inputs).items():
        mean, variance = analysis.moments or (sample.mean, sample.central[2])
        distributions[name] = sample.distribution(unit, mean)
        extras[name] = {key: value for key, value in analysis if key != "moments"}
        extras[name] |= {"sd": math.sqrt(variance) * unit, "check": sample.check(unit, analysis.moments)}
    panel = pool_panel(job, distributions, result="risk", scale=Scale.LOG, target=job.snapshot.study.target)
    members = {name: RiskMember(**dict(member), **extras[name]) for name, member in panel.panelists.items()}
    curves = [member.fn for member in members.values()]
    averaged = {
        key: average(np.array([getattr(curve, key) for curve in curves], dtype=float)).tolist()
        for key in ("mean", "low", "high")
    }
    return RiskPanel(
        **dict(panel) | {"panelists": members, "notes": [*_warnings(inputs, members), *panel.notes]},
        **_for_the_panel(job, inputs, members),
        exact=inputs.plan is not None,
        lognormal=inputs.model.lognormal,
        fn=FnCurve(n=curves[0].n, **averaged),
    )


def _computed(job: Job, inputs: Inputs) -> dict[str, tuple[Analysis, Block]]:
    blocks, count, subtasks = len(block_sizes(job.samples)), len(inputs.names), []
    for member in range(count):
        whose = f"Panelist {member + 1} of {count}"
        subtasks.append(Subtask(analyse_risk.__name__, [member], f"{whose}: exact moments and curves"))
        subtasks += [
            Subtask(simulate_risk.__name__, [member, block], f"{whose}: sample block {block + 1} of {blocks}")
            for block in range(blocks)
        ]
    width = _LEAST_WIDTH + sum(inputs.model.matrix.shape) + len(inputs.model.precursors)
    work = job.samples * width + (inputs.plan.work if inputs.plan else 0)
    results = iter((job.gather if count * work >= WORTH_SHARING else one_by_one)(job, subtasks))
    return {
        name: (
            Analysis.model_validate_json(next(results)),
            Block.merged([Block.model_validate_json(next(results)) for _ in range(blocks)]),
        )
        for name in inputs.names
    }


def _for_the_panel(job: Job, inputs: Inputs, members: dict[str, RiskMember]) -> dict[str, Any]:
    model, shares = inputs.model, None
    if inputs.plan:
        moments = Moments(inputs.plan, inputs.belief(PANEL), lambda: job.progress(1, "Sources of the variance"))
        risks = moments.scenario_means()
        shares = sources(moments) if len(members) > 1 else next(iter(members.values())).sources
    else:
        risks = model.nominal_risks()
    total = risks.sum()
    largest = [
        ScenarioRisk(cut_set=row.cut_set, consequence=row.consequence, mean=risks[at], share=risks[at] / total)
        for at in largest_first(risks)[:TOP_SCENARIOS]
        if risks[at] > 0 and total > 0 and (row := model.scenarios[at])
    ]
    return {"sources": shares, "scenarios": largest}


def _warnings(inputs: Inputs, members: dict[str, RiskMember]) -> Iterator[str]:
    scenarios = inputs.model.scenarios
    if inputs.plan is None:
        yield f"Means and standard deviations are simulated, not exact, because {inputs.why_not}."
    if apart := [who(name) for name, member in members.items() if member.check.agrees is False]:
        yield (
            f"For {listing(apart, limit=8)}, the simulated moments lie more than {STANDARD_ERRORS} standard errors "
            "from the exact ones. Run more samples before relying on the percentiles."
        )
    if (share := max(member.check.negative_samples for member in members.values())) >= _NEGATIVE_SAMPLES:
        yield (
            f"In {'up to ' * (len(members) > 1)}{percent(share)} of the samples, at least one precursor has a "
            "negative rate, as normal rates can. The setting for lognormal rates avoids that."
        )
    if repeats := len(scenarios) - len({(row.cut_set, row.consequence) for row in scenarios}):
        yield f"The list holds {counted(repeats, 'repeat')} of an earlier scenario. Each one adds to the risk."
    for name in inputs.names:
        yield from (*inputs.opinions.gaps(name), *inputs.bounds.gaps(name))


METHOD = Method(TABLES, applies, missing, run, effort=50)
