"""What each panelist believes about the inputs and the consequences that are tied to a model."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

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
from assessment.engine.trees.compiled import Output
from elicitation.fitting.distribution import Distribution
from elicitation.fitting.scales import Array
from elicitation.tables import Snapshot
from elicitation.tables.rows import AGREED
from elicitation.tables.rows.precursors import Precursor
from elicitation.tables.rows.risk import Consequence
from elicitation.tables.rows.trees import ModelInput, ModelSequence
from elicitation.text.wording import listing


@dataclass(frozen=True)
class TiedValues:
    """The value of each tied input, and the equivalent fatalities of each tied sequence: samples, or one number."""

    inputs: dict[str, Array]
    harms: dict[Output, Array]


class Ties:
    """The ties between a model and the panel's judgements. One that nobody has judged yet is left out.

    An input is tied to a question, to a precursor or to a fixed value, and a sequence to a consequence.
    `names` are the panelists who judged anything that is tied.
    """

    def __init__(self, job: Job) -> None:
        self.job = job
        self.snapshot = snapshot = job.snapshot
        self.questions = _answered_questions(job)
        self.opinions = job.once(Opinions) if _uses_judged_precursors(snapshot) else None
        self.inputs = [row for row in snapshot.rows(ModelInput) if self._has_value(row)]
        self.sequences = snapshot.rows(ModelSequence) if _injuries_are_judged(snapshot) else ()
        self.bounds = Bounds(snapshot)
        self.names = self._names()
        self._rules = Rules(snapshot) if self.sequences else None
        self._precursor_index = {row.code: index for index, row in enumerate(snapshot.rows(Precursor))}

    def notes(self) -> Iterator[str]:
        """Says which ties were left out."""
        unjudged = [row.input for row in self.snapshot.rows(ModelInput) if row not in self.inputs]
        if unjudged:
            yield (
                f"Nobody has judged {listing(unjudged, limit=8)} yet. The model’s own value is used, "
                "and an initiating event’s frequency is left out."
            )
        if self.snapshot.rows(ModelSequence) and not self.sequences:
            yield "The total risk is not assessed, because the injury atoms are not all judged yet."
        if self.inputs and not self.names:
            yield "Fixed values of tied inputs count only in the panel’s results, and nobody has answered yet."

    def gaps(self) -> Iterator[str]:
        """Says what each panelist skipped, and whose answer counts instead."""
        for name in self.names:
            yield from borrowing(name, "answer on", self.questions)
            if self.opinions:
                yield from self.opinions.gaps(name)
            if self.sequences:
                yield from self.bounds.gaps(name)

    def at_means(self, name: str, replaced: Mapping[str, float] | None = None) -> TiedValues:
        """Everything at the panelist's mean, except the questions that `replaced` gives another value."""
        means = {code: answers.held_by(name).mean() for code, answers in self.questions.items()}
        means.update(replaced or {})
        answers = {code: np.array([mean]) for code, mean in means.items()}
        rates = np.array([[row.mean] for row in self.snapshot.rows(Precursor)])
        atoms = np.array([[mean] for mean in self.bounds.means.values()])
        return TiedValues(self.input_values(answers, rates), self.harms(atoms, lambda consequence: 1.0))

    def input_values(self, answers: Mapping[str, Array], rates: Array) -> dict[str, Array]:
        """By input, from the answers by question and a row of rates for each precursor."""
        values = {}
        for row in self.inputs:
            if row.question:
                values[row.input] = answers[row.question]
            elif row.precursor:
                values[row.input] = rates[self._precursor_index[row.precursor]]
            else:
                values[row.input] = np.array([row.value])
        return values

    def harms(self, atoms: Array, crowd: Callable[[Consequence], Array | float]) -> dict[Output, Array]:
        """Equivalent fatalities by sequence. `crowd` gives the number of people over its mean, once a consequence."""
        if self._rules is None:
            return {}
        by_consequence = {}
        for code in dict.fromkeys(row.consequence for row in self.sequences):
            consequence = self.snapshot.get(Consequence, code)
            assert consequence
            stakes = consequence.stakes(self.snapshot.study.injuries_per_fatality)
            per_person = self._rules.harm(self._rules.codes[consequence.rule_set], atoms)
            by_consequence[code] = stakes * crowd(consequence) * per_person
        return {row.output: by_consequence[row.consequence] for row in self.sequences}

    def _has_value(self, row: ModelInput) -> bool:
        if row.value is not None or row.question in self.questions:
            return True
        return bool(row.precursor and self.opinions)

    def _names(self) -> list[str]:
        active: set[str] = set()
        for answers in self.questions.values():
            active.update(answers.given)
        if self.opinions:
            active.update(self.opinions.names)
        if self.sequences:
            active.update(self.bounds.names)
        return [name for name in (*self.snapshot.panelists, AGREED) if name in active]


class TieSampler:
    """One panelist's samples of all that is tied.

    Each input has a stream of its own, and every panelist turns the same numbers into their own values.
    """

    def __init__(self, ties: Ties, name: str) -> None:
        job = ties.job
        self._ties = ties
        self._answers = {code: answers.held_by(name) for code, answers in ties.questions.items()}
        self._rates = None
        if ties.opinions:
            self._rates = RateSampler(ties.opinions.rates(name), job.snapshot.study.lognormal_rates)
        self._atoms = ties.bounds.atoms(name) if ties.sequences else []
        self._question_rngs = {code: job.rng("tied question", code) for code in ties.questions}
        self._rate_rng = job.rng("tied", "rates")
        self._atom_rng = job.rng("tied", "atoms")
        self._crowd_rng = job.rng("tied", "crowds")

    def draw(self, size: int) -> TiedValues:
        """The next `size` samples."""
        answers = {}
        for code, answer in self._answers.items():
            scores = self._question_rngs[code].standard_normal(size)
            answers[code] = answer.scale.inverse(answer.transformed(scores))
        rates = np.empty(0)
        if self._rates:
            rates = self._rates(self._rate_rng.standard_normal((self._rates.normals, size)))
        atoms = np.array([betaincinv(atom.alpha, atom.beta, self._atom_rng.random(size)) for atom in self._atoms])
        harms = self._ties.harms(atoms, lambda consequence: self._crowd(consequence, size))
        return TiedValues(self._ties.input_values(answers, rates), harms)

    def _crowd(self, consequence: Consequence, size: int) -> Array | float:
        """The number of people over its mean: a gamma variable if it is uncertain."""
        shape = (consequence.people / consequence.people_sd) ** 2 if consequence.people_sd else 0
        if not shape:
            return 1.0
        return self._crowd_rng.gamma(shape, 1 / shape, size)


def _answered_questions(job: Job) -> dict[str, Answers[Distribution]]:
    codes = [row.question for row in job.snapshot.rows(ModelInput) if row.question]
    return {code: Answers.of(given, _consensus) for code, given in distributions_of(job, codes).items() if given}


def _uses_judged_precursors(snapshot: Snapshot) -> bool:
    return any(row.precursor for row in snapshot.rows(ModelInput)) and not any(covariance.missing(snapshot))


def _injuries_are_judged(snapshot: Snapshot) -> bool:
    return injuries.applies(snapshot) and not any(injuries.missing(snapshot))


def _consensus(answers: list[Distribution]) -> Distribution:
    scale = answers[0].scale
    return Pool([each if each.scale is scale else each.on(scale) for each in answers]).consensus
