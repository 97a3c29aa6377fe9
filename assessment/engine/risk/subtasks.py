"""The parts of a risk run that any worker can compute: a panelist's analysis, or one block of their samples."""

from assessment.engine.covariance.opinions import Opinions
from assessment.engine.injuries.bounds import Bounds
from assessment.engine.job import Job, Result, shareable
from assessment.engine.panel.gaps import PANEL
from assessment.engine.risk import curves
from assessment.engine.risk.blocks import Block, block_sizes
from assessment.engine.risk.exact import Moments, Plan, TooLargeError
from assessment.engine.risk.explanation import differences, sources
from assessment.engine.risk.model import Belief, Model
from assessment.engine.risk.results import Density, Difference, FnCurve, Sources
from assessment.engine.risk.simulation import Simulation
from elicitation.tables import Snapshot
from elicitation.tables.rows import AGREED


class Inputs:
    """`names` are those who judged the precursors, the atoms or both. Without a `plan`, `why_not` gives the reason."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.model, self.opinions, self.bounds = Model(snapshot), Opinions(snapshot), Bounds(snapshot)
        active = {*self.opinions.names, *self.bounds.names}
        self.names = [name for name in (*snapshot.panelists, AGREED) if name in active]
        self.plan: Plan | None = None
        try:
            self.plan = Plan(self.model)
        except TooLargeError as error:
            self.why_not = str(error)

    def belief(self, name: str) -> Belief:
        return Belief(self.opinions.rates(name), self.bounds.atoms(name))


class Analysis(Result):
    """`moments` are the exact mean and variance, in the model's unit."""

    moments: tuple[float, float] | None = None
    sources: Sources | None = None
    differences: list[Difference] = []
    fn: FnCurve
    density: Density | None


@shareable
def analyse_risk(job: Job, member: int) -> Analysis:
    inputs, share = job.once(Inputs), 0.0

    def checkpoint() -> None:
        job.progress(share, "")

    belief = inputs.belief(inputs.names[member])
    simulation = Simulation(inputs.model, belief)
    analysis = Analysis(
        fn=curves.fn_curve(simulation, job.rng("risk", "curves"), checkpoint),
        density=curves.density(simulation, job.rng("risk", "curves"), checkpoint),
    )
    if inputs.plan is None:
        return analysis
    share, moments = 0.4, Moments(inputs.plan, belief, checkpoint)
    exact = {
        "moments": (moments.mean, moments.variance),
        "sources": sources(moments),
        "differences": differences(belief, inputs.belief(PANEL), moments),
    }
    return analysis.model_copy(update=exact)


@shareable
def simulate_risk(job: Job, member: int, block: int) -> Block:
    """The stream depends on the block and not on the panelist, so that all of them get the same random numbers."""
    inputs, count = job.once(Inputs), block_sizes(job.samples)[block]
    simulation = Simulation(inputs.model, inputs.belief(inputs.names[member]))
    risks, negative, affected = simulation.sample(job.rng("risk", str(block)), count, lambda at: job.progress(at, ""))
    return Block.of(risks, negative / count / max(len(inputs.model.precursors), 1), affected / count)
