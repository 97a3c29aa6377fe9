"""The parts of a risk run that any worker can compute: a panelist's analysis, or one block of their samples."""

from collections.abc import Callable
from functools import partial

from assessment.engine.covariance.opinions import Opinions
from assessment.engine.injuries.bounds import Bounds
from assessment.engine.job import Job, Result, shareable
from assessment.engine.panel.gaps import PANEL, all_agreed
from assessment.engine.risk import curves
from assessment.engine.risk.blocks import Block, MeanAndVariance, block_sizes
from assessment.engine.risk.drivers import sampled_shares
from assessment.engine.risk.exact import Moments, MomentStructure, TooLargeError
from assessment.engine.risk.explanation import differences, sources
from assessment.engine.risk.fn import FnSampler
from assessment.engine.risk.model import Belief, RiskModel
from assessment.engine.risk.results import Density, Difference, FnCurve, Sources
from assessment.engine.risk.sampling import RiskSampler
from elicitation.tables import Snapshot
from elicitation.tables.rows import AGREED


class RiskSetup:
    """What every subtask needs. `names` are those who judged the precursors, the atoms or both.

    If the model is too large for exact moments, `structure` is None and `why_not_exact` gives the reason.
    """

    def __init__(self, snapshot: Snapshot) -> None:
        self.model = RiskModel(snapshot)
        self.opinions = Opinions(snapshot)
        self.bounds = Bounds(snapshot)
        active = {*self.opinions.names, *self.bounds.names}
        if not (self.opinions.all_agreed and all_agreed(self.bounds.p99)):
            active.discard(AGREED)
        self.names = [name for name in (*snapshot.panelists, AGREED) if name in active]
        self.structure: MomentStructure | None = None
        self.why_not_exact = ""
        try:
            self.structure = MomentStructure(self.model)
        except TooLargeError as error:
            self.why_not_exact = str(error)

    def belief(self, name: str) -> Belief:
        return Belief(self.opinions.rates(name), self.bounds.atoms(name))


class Analysis(Result):
    """`moments` are the exact mean and variance, in the model's unit. Without them, drivers have `sampled_shares`."""

    moments: MeanAndVariance | None = None
    sources: Sources | None = None
    differences: list[Difference] = []
    sampled_shares: dict[str, float] = {}
    fn: FnCurve
    density: Density | None


def fn_sampler(job: Job, name: str, checkpoint: Callable[[], None]) -> FnSampler:
    setup = job.once(RiskSetup)
    belief = setup.belief(name)
    term_means = None
    if setup.structure:
        term_means = setup.structure.term_means(setup.structure.orders.coefficients(belief.rates))
    return FnSampler(RiskSampler(setup.model, belief), term_means, partial(job.rng, "risk", "curves"), checkpoint)


@shareable
def analyse_risk(job: Job, member: int) -> Analysis:
    """The curves, the exact moments and their explanation, for the panelist with this index."""
    setup = job.once(RiskSetup)
    belief = setup.belief(setup.names[member])
    sampler = RiskSampler(setup.model, belief)
    # Reporting progress is also how a cancelled run gets to stop, so long work repeats one share.
    during_curves = partial(job.progress, 0.0, "")
    during_moments = partial(job.progress, 0.4, "")

    fn = fn_sampler(job, setup.names[member], during_curves).curve(curves.fatality_levels(setup.model))
    density = None if job.only else curves.density(sampler, job.rng("risk", "curves"), during_curves)
    if setup.structure is None:
        shares = sampled_shares(sampler, job.rng("risk", "drivers"), during_moments)
        return Analysis(sampled_shares=shares, fn=fn, density=density)
    moments = Moments(setup.structure, belief, during_moments)
    return Analysis(
        moments=MeanAndVariance(moments.mean, moments.variance),
        sources=sources(moments),
        differences=[] if job.only else differences(belief, setup.belief(PANEL), moments),
        fn=fn,
        density=density,
    )


@shareable
def simulate_risk(job: Job, member: int, block: int) -> Block:
    """The stream depends on the block and not on the panelist, so that all of them get the same random numbers."""
    setup = job.once(RiskSetup)
    count = block_sizes(job.samples)[block]
    sampler = RiskSampler(setup.model, setup.belief(setup.names[member]))
    sample = sampler.sample(job.rng("risk", str(block)), count, lambda share: job.progress(share, ""))
    return Block.of(
        sample.risks,
        negative_rates=sample.negative_rates / count / max(len(setup.model.precursors), 1),
        negative_samples=sample.negative_samples / count,
    )
