"""What each panelist believes about the inputs and the consequences that are tied to a model."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.special import betaincinv

from assessment.engine.covariance import method as covariance
from assessment.engine.covariance.opinions import Opinions
from assessment.engine.covariance.sampling import RateSampler
from assessment.engine.injuries import method as injuries
from assessment.engine.injuries.bounds import Bounds
from assessment.engine.injuries.rules import Rules
from assessment.engine.job import Job
from assessment.engine.panel.gaps import Answers, borrowing
from assessment.engine.panel.pools import Pool
from assessment.engine.questions.method import distributions_of
from assessment.engine.trees import Output
from elicitation.fitting.distribution import Distribution
from elicitation.fitting.scales import Array
from elicitation.tables.rows import AGREED
from elicitation.tables.rows.precursors import Precursor
from elicitation.tables.rows.risk import Consequence
from elicitation.tables.rows.trees import ModelInput, ModelSequence
from elicitation.text.wording import listing

# Values of the tied inputs, and equivalent fatalities for each tied sequence.
Values = tuple[dict[str, Array], dict[Output, Array]]


class Ties:
    """A tie that nobody has judged yet is left out, and `notes` says so."""

    def __init__(self, job: Job) -> None:
        self.job, snapshot = job, job.snapshot
        rows = snapshot.rows(ModelInput)
        given = distributions_of(job, [row.question for row in rows if row.question])
        self.questions = {code: Answers.of(panel, _consensus) for code, panel in given.items() if panel}
        wanted = any(row.precursor for row in rows) and not any(covariance.missing(snapshot))
        self.opinions = job.once(Opinions) if wanted else None
        self.inputs = [
            row for row in rows if row.value is not None or row.question in self.questions or (row.precursor and wanted)
        ]
        judged = injuries.applies(snapshot) and not any(injuries.missing(snapshot))
        self.sequences = snapshot.rows(ModelSequence) if judged else ()
        self.bounds, self.rules = Bounds(snapshot), Rules(snapshot) if self.sequences else None
        active = {name for answers in self.questions.values() for name in answers.given}
        active |= {*(self.opinions.names if self.opinions else ()), *(self.bounds.names if self.sequences else ())}
        self.names = [name for name in (*snapshot.panelists, AGREED) if name in active]
        self._precursors = {row.code: at for at, row in enumerate(snapshot.rows(Precursor))}

    def notes(self) -> Iterator[str]:
        if unjudged := [row.input for row in self.job.snapshot.rows(ModelInput) if row not in self.inputs]:
            yield (
                f"Nobody has judged {listing(unjudged, limit=8)} yet. The model’s own value is used, "
                "and an initiating event’s frequency is left out."
            )
        if self.job.snapshot.rows(ModelSequence) and not self.sequences:
            yield "The total risk is not assessed, because the injury atoms are not all judged yet."

    def gaps(self) -> Iterator[str]:
        for name in self.names:
            yield from borrowing(name, "answer on", self.questions)
            yield from self.opinions.gaps(name) if self.opinions else ()
            yield from self.bounds.gaps(name) if self.sequences else ()

    def at_means(self, name: str, **swapped: float) -> Values:
        """`swapped` replaces the means of some questions."""
        means = {code: np.array([answers.held_by(name).mean()]) for code, answers in self.questions.items()}
        rates = np.array([[row.mean] for row in self.job.snapshot.rows(Precursor)])
        atoms = np.array([[mean] for mean in self.bounds.means.values()])
        return self._values(
            means | {code: np.array([mean]) for code, mean in swapped.items()}, rates, atoms, lambda row: 1.0
        )

    def sampler(self, name: str) -> Callable[[int], Values]:
        """Each input has a stream of its own, and every panelist turns the same numbers into their own values."""
        job = self.job
        streams = {code: job.rng("tied question", code) for code in self.questions}
        for_rates, for_atoms, for_crowds = (job.rng("tied", purpose) for purpose in ("rates", "atoms", "crowds"))
        held = {code: answers.held_by(name) for code, answers in self.questions.items()}
        precursors = (
            RateSampler(self.opinions.rates(name), job.snapshot.study.lognormal_rates) if self.opinions else None
        )
        betas = self.bounds.atoms(name) if self.sequences else []

        def draw(size: int) -> Values:
            answers = {
                code: each.scale.inverse(each.transformed(streams[code].standard_normal(size)))
                for code, each in held.items()
            }
            rates = precursors(for_rates.standard_normal((precursors.normals, size))) if precursors else np.empty(0)
            atoms = np.array([betaincinv(beta.alpha, beta.beta, for_atoms.random(size)) for beta in betas])

            def crowd(row: Consequence) -> Array | float:
                shape = (row.people / row.people_sd) ** 2 if row.people_sd else 0
                return for_crowds.gamma(shape, 1 / shape, size) if shape else 1.0

            return self._values(answers, rates, atoms, crowd)

        return draw

    def _values(
        self, answers: dict[str, Array], rates: Array, atoms: Array, crowd: Callable[[Consequence], Array | float]
    ) -> Values:
        inputs = {
            row.input: answers[row.question]
            if row.question
            else rates[self._precursors[row.precursor]]
            if row.precursor
            else np.array([row.value])
            for row in self.inputs
        }
        harms = {}
        for code in dict.fromkeys(row.consequence for row in self.sequences):
            consequence = self.job.snapshot.get(Consequence, code)
            assert consequence
            assert self.rules
            stakes = consequence.stakes(self.job.snapshot.study.injuries_per_fatality)
            harms[code] = stakes * crowd(consequence) * self.rules.harm(self.rules.codes[consequence.rule_set], atoms)
        return inputs, {row.output: harms[row.consequence] for row in self.sequences}


def _consensus(answers: list[Distribution]) -> Distribution:
    scale = answers[0].scale
    return Pool([each if each.scale is scale else each.on(scale) for each in answers]).consensus
