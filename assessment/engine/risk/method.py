"""Fills the `risk` section of the results."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from assessment.engine.covariance import method as covariance
from assessment.engine.injuries import method as injuries
from assessment.engine.job import Job, Subtask, one_by_one
from assessment.engine.method import Method
from assessment.engine.panel import Member, Panel, Subject, pool_panel
from assessment.engine.panel.drivers import Influence
from assessment.engine.panel.gaps import PANEL, average, who
from assessment.engine.panel.pool import dropped_note, linear_scale_note
from assessment.engine.panel.simulated import MAX_DROPPED
from assessment.engine.panel.targets import with_study_target
from assessment.engine.risk import drivers
from assessment.engine.risk.blocks import STANDARD_ERRORS, Block, MeanAndVariance, block_sizes
from assessment.engine.risk.exact import Moments
from assessment.engine.risk.explanation import sources
from assessment.engine.risk.fn_panel import FnPanel, fn_panel
from assessment.engine.risk.model import RiskModel
from assessment.engine.risk.results import RiskMember, RiskPanel, ScenarioRisk, Sources, StatedRisk
from assessment.engine.risk.stated import mismatch_warning, stated_risk
from assessment.engine.risk.subtasks import Analysis, RiskSetup, analyse_risk, simulate_risk
from elicitation.fitting.scales import Array, Scale
from elicitation.rounding import largest_first
from elicitation.tables import Problem, Snapshot
from elicitation.tables.rows.injuries import Atom
from elicitation.tables.rows.risk import METHOD as TABLES
from elicitation.tables.rows.risk import Scenario
from elicitation.text.wording import counted, listing, percent

TOP_SCENARIOS = 20
# In sampled values, about a second of work. Less is not worth sending to other workers.
WORTH_SHARING = 5e7
# What one sample costs in even the smallest model, in sampled values.
_OVERHEAD_PER_SAMPLE = 30
_NEGATIVE_SAMPLES_WORTH_A_NOTE = 0.01


@dataclass(frozen=True)
class _Computed:
    """What the subtasks found for one panelist."""

    analysis: Analysis
    sample: Block

    @property
    def moments(self) -> MeanAndVariance:
        """Exact if they can be had, and otherwise the sample's."""
        return self.analysis.moments or MeanAndVariance(self.sample.mean, self.sample.central[2])


def applies(snapshot: Snapshot) -> bool:
    return bool(snapshot.rows(Scenario))


def missing(snapshot: Snapshot) -> Iterator[Problem]:
    if not injuries.applies(snapshot):
        yield Problem("The risk needs at least one injury atom.", table=Atom.table)
    elif needs := [*injuries.missing(snapshot), *covariance.missing(snapshot)]:
        yield Problem("The risk needs the precursors and the injury atoms to be judged.", table=needs[0].table)


def run(job: Job, notes: list[str]) -> RiskPanel:
    """Computes each panelist's risk, pools them, and explains the risk at the panel's average judgements."""
    job.progress(0, "Collecting the scenarios")
    setup = job.once(RiskSetup)
    computed = _compute(job, setup)
    panel = _pooled(job, setup, computed)
    fn = fn_panel(job, {name: each.analysis.fn for name, each in computed.items()})
    members = {name: _member(setup, name, member, computed[name], fn) for name, member in panel.panelists.items()}
    stated = _stated_risk(job, setup.model, [computed[name] for name in members])

    pooled = dict(panel)
    pooled["panelists"] = members
    pooled["notes"] = [*mismatch_warning(stated), *_warnings(setup, members), *panel.notes]
    scenario_risks, variance_sources = _at_average_judgements(job, setup, members)
    return RiskPanel(
        **pooled,
        exact=setup.structure is not None,
        lognormal=setup.model.lognormal,
        sources=variance_sources,
        scenarios=_top_scenarios(setup.model, scenario_risks),
        fn=fn.pool_curves["mixture"],
        fn_counting=job.snapshot.study.fn_counting or "people",
        fn_pools={pool: curve for pool, curve in fn.pool_curves.items() if pool != "mixture"},
        fn_standing=fn.pool_standings,
        stated_risk=stated,
    )


def _pooled(job: Job, setup: RiskSetup, computed: dict[str, _Computed]) -> Panel:
    """Normal rates can give a risk below zero. While that is rare, those samples are left out of the percentiles."""
    lost = {name: each.sample.not_positive for name, each in computed.items() if each.sample.not_positive}
    scale = Scale.LOG
    notes = []
    if too_often := [name for name, share in lost.items() if share >= MAX_DROPPED]:
        scale = Scale.LINEAR
        notes.append(linear_scale_note(too_often, Scale.LOG))
    elif lost:
        notes.append(f"{dropped_note(lost, Scale.LOG)} They still count in the means.")
    unit = setup.model.unit
    distributions = {
        name: each.sample.distribution(scale, unit, each.analysis.moments) for name, each in computed.items()
    }
    influences = {name: _influence(setup, each, scale) for name, each in computed.items()}
    subject = with_study_target(job.snapshot, Subject(TABLES.key, "", scale))
    return pool_panel(job, distributions, subject, influences=influences, notes=notes)


def _influence(setup: RiskSetup, computed: _Computed, scale: Scale) -> Influence:
    analysis = computed.analysis
    layout = setup.opinions.layout
    shares = drivers.exact_shares(analysis.sources) if analysis.sources else analysis.sampled_shares
    mean = computed.moments.mean * setup.model.unit
    sd = math.sqrt(computed.moments.variance) * setup.model.unit
    shifts = drivers.shifts(layout, scale, mean, sd, analysis.differences)
    return drivers.influence(drivers.input_keys(setup.model, layout), shares, shifts)


def _compute(job: Job, setup: RiskSetup) -> dict[str, _Computed]:
    blocks = len(block_sizes(job.samples))
    gather = job.gather if _work(job, setup) >= WORTH_SHARING else one_by_one
    results = iter(gather(job, _subtasks(len(setup.names), blocks)))
    computed = {}
    for name in setup.names:
        analysis = Analysis.model_validate_json(next(results))
        sample = Block.merged([Block.model_validate_json(next(results)) for _ in range(blocks)])
        computed[name] = _Computed(analysis, sample)
    return computed


def _subtasks(panelists: int, blocks: int) -> list[Subtask]:
    """For each panelist in turn, their analysis and then their blocks."""
    subtasks = []
    for member in range(panelists):
        step = f"Panelist {member + 1} of {panelists}: exact moments and curves"
        subtasks.append(Subtask(analyse_risk.__name__, [member], step))
        for block in range(blocks):
            step = f"Panelist {member + 1} of {panelists}: sample block {block + 1} of {blocks}"
            subtasks.append(Subtask(simulate_risk.__name__, [member, block], step))
    return subtasks


def _work(job: Job, setup: RiskSetup) -> float:
    per_sample = _OVERHEAD_PER_SAMPLE + sum(setup.model.matrix.shape) + len(setup.model.precursors)
    exact = setup.structure.work if setup.structure else 0
    return len(setup.names) * (job.samples * per_sample + exact)


def _member(setup: RiskSetup, name: str, pooled: Member, computed: _Computed, fn: FnPanel) -> RiskMember:
    unit = setup.model.unit
    analysis = computed.analysis
    return RiskMember(
        **dict(pooled),
        sd=math.sqrt(computed.moments.variance) * unit,
        check=computed.sample.check(unit, analysis.moments),
        sources=analysis.sources,
        differences=analysis.differences,
        fn=fn.curves[name],
        fn_standing=fn.standings[name],
        gamma_families=setup.opinions.gamma_families(name),
        density=analysis.density,
    )


def _stated_risk(job: Job, model: RiskModel, panelists: list[_Computed]) -> StatedRisk | None:
    mean = float(average([each.moments.mean for each in panelists])) * model.unit
    return stated_risk(job.snapshot, mean, nominal=float(model.nominal_risks().sum()))


def _at_average_judgements(job: Job, setup: RiskSetup, members: dict[str, RiskMember]) -> tuple[Array, Sources | None]:
    """Each scenario's mean risk, and the sources of the variance."""
    if setup.structure is None:
        return setup.model.nominal_risks(), None
    moments = Moments(setup.structure, setup.belief(PANEL), lambda: job.progress(1, "Sources of the variance"))
    if len(members) == 1:  # the average is that panelist's judgement, whose sources are known already
        (only,) = members.values()
        return moments.scenario_means(), only.sources
    return moments.scenario_means(), sources(moments)


def _top_scenarios(model: RiskModel, risks: Array) -> list[ScenarioRisk]:
    total = risks.sum()
    top = []
    for index in largest_first(risks)[:TOP_SCENARIOS]:
        row = model.scenarios[index]
        risk = risks[index]
        if risk > 0 and total > 0:
            top.append(ScenarioRisk(cut_set=row.cut_set, consequence=row.consequence, mean=risk, share=risk / total))
    return top


def _warnings(setup: RiskSetup, members: dict[str, RiskMember]) -> Iterator[str]:
    if setup.structure is None:
        yield f"Means and standard deviations are simulated, not exact, because {setup.why_not_exact}."
    failed_check = [who(name) for name, member in members.items() if member.check.agrees is False]
    if failed_check:
        yield (
            f"For {listing(failed_check, limit=8)}, the simulated moments lie more than {STANDARD_ERRORS} standard "
            "errors from the exact ones. Run more samples before relying on the percentiles."
        )
    yield from _negative_rates_warning(members)
    scenarios = setup.model.scenarios
    repeats = len(scenarios) - len({(row.cut_set, row.consequence) for row in scenarios})
    if repeats:
        yield f"The list holds {counted(repeats, 'repeat')} of an earlier scenario. Each one adds to the risk."
    for name in setup.names:
        yield from setup.opinions.gaps(name)
        yield from setup.bounds.gaps(name)


def _negative_rates_warning(members: dict[str, RiskMember]) -> Iterator[str]:
    largest = max(member.check.negative_samples for member in members.values())
    if largest >= _NEGATIVE_SAMPLES_WORTH_A_NOTE:
        share = f"up to {percent(largest)}" if len(members) > 1 else percent(largest)
        yield (
            f"In {share} of the samples, at least one precursor has a negative rate, as normal rates can. "
            "The setting for lognormal rates avoids that."
        )


METHOD = Method(TABLES, applies, missing, run, effort=50)
