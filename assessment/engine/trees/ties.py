"""What each panelist believes about the inputs and the consequences that are tied to a model."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from assessment.engine.covariance import method as covariance
from assessment.engine.covariance.opinions import Opinions
from assessment.engine.decision.lead import Change, Changes
from assessment.engine.decision.parts import change_of_part
from assessment.engine.injuries import method as injuries
from assessment.engine.injuries.bounds import Bounds
from assessment.engine.injuries.rules import Rules
from assessment.engine.job import Job
from assessment.engine.panel.inputs import Draws, Input
from assessment.engine.questions.derived import Derivation
from assessment.engine.questions.lead import QuestionChanges
from assessment.engine.questions.stated import stated_beliefs
from assessment.engine.risk.judged import AtomInput, FamilyInput, JointRates
from assessment.engine.trees.compiled import Output
from elicitation.fitting.scales import Array
from elicitation.tables import Snapshot
from elicitation.tables.rows.injuries import Atom
from elicitation.tables.rows.precursors import Family, Precursor
from elicitation.tables.rows.risk import Consequence
from elicitation.tables.rows.trees import ModelInput, ModelSequence
from elicitation.text.wording import listing


@dataclass(frozen=True)
class TiedValues:
    """The value of each tied input, and the equivalent fatalities of each tied sequence: samples, or one number."""

    inputs: dict[str, Array]
    harms: dict[Output, Array]
    # The questions that an option took above 1, with the share of the samples.
    clipped: Mapping[str, float] = field(default_factory=dict)


class Ties:
    """The ties between a model and the panel's judgements. One that nobody has judged yet is left out.

    An input is tied to a question, to a precursor or to a fixed value, and a sequence to a consequence.
    `judged` is everything behind the ties that the panel judges.
    """

    def __init__(self, job: Job) -> None:
        self.snapshot = snapshot = job.snapshot
        self.questions = _answered_questions(job)
        self.derivation = Derivation(snapshot, self.questions, job.once(stated_beliefs))
        self.opinions = job.once(Opinions) if _uses_judged_precursors(snapshot) else None
        self.inputs = [row for row in snapshot.rows(ModelInput) if self._has_value(row)]
        self.sequences = snapshot.rows(ModelSequence) if _injuries_are_judged(snapshot) else ()
        self.bounds = Bounds(snapshot)
        self.families = self._families()
        self.atoms = self._atoms()
        self.judged: list[Input] = [*self.derivation.inputs.values(), *self.families, *self.atoms]
        self._rules = Rules(snapshot) if self.sequences else None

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
        if self.inputs and not self.judged:
            yield "Fixed values of tied inputs count only in the panel’s results, and nobody has answered yet."
        yield from self.derivation.notes()

    def keys_behind(self, row: ModelInput) -> set[str]:
        """Of the judged inputs that set a tied input."""
        if row.question:
            return {self.derivation.inputs[code].key for code in self.derivation.behind[row.question]}
        return {family.key for family in self.families if row.precursor in family.members}

    def sampled(self, values: Mapping[str, Array], draws: Draws, changes: Changes) -> TiedValues:
        """From the samples of everything that is judged, by its key, and under an option's changes."""
        rates: dict[str, Array] = {}
        for family in self.families:
            rates.update(zip(family.members, values[family.key], strict=True))
        atoms = np.array([values[atom.key] for atom in self.atoms])
        harms = draws.once("harms", lambda: self._harms(atoms, lambda consequence: _crowd(consequence, draws)))
        questions = QuestionChanges(self.snapshot, changes)
        answers = self.derivation.evaluate(values, questions.values)
        return TiedValues(self._input_values(answers, rates, changes), harms, questions.clipped)

    def at_means(
        self, name: str, replaced: Mapping[str, float] | None = None, changes: Changes | None = None
    ) -> TiedValues:
        """Everything at the panelist's mean, except the tied questions that `replaced` gives another value."""
        changes = changes or {}
        means = {**self.derivation.at_means(name, QuestionChanges(self.snapshot, changes).values), **(replaced or {})}
        answers = {code: np.array([mean]) for code, mean in means.items()}
        rates = {row.code: np.array([row.mean]) for row in self.snapshot.rows(Precursor)}
        atoms = np.array([[atom.mean] for atom in self.atoms])
        return TiedValues(self._input_values(answers, rates, changes), self._harms(atoms, lambda consequence: 1.0))

    def change_to_rate(self, code: str, changes: Changes) -> Change | None:
        """That of a precursor and of its family together. A family's new total is shared out by the members' means."""
        precursor = self.snapshot.get(Precursor, code)
        assert precursor
        total = sum(row.mean for row in self.snapshot.rows(Precursor) if row.family == precursor.family)
        return change_of_part(
            own=changes.get(f"{Precursor.table}:{code}"),
            whole=changes.get(f"{Family.table}:{precursor.family}"),
            share=precursor.mean / total if total else 0,
        )

    @property
    def harms_are_linear(self) -> bool:
        """Whether each atom enters a harm at most once, so that the mean harm is the harm at the atoms' means."""
        return self._rules is None or not self._rules.steps

    def _input_values(
        self, answers: Mapping[str, Array], rates: Mapping[str, Array], changes: Changes
    ) -> dict[str, Array]:
        values = {}
        for row in self.inputs:
            if row.question:
                values[row.input] = answers[row.question]
            elif row.precursor:
                values[row.input] = rates[row.precursor]
                if change := self.change_to_rate(row.precursor, changes):
                    values[row.input] = change.applied_to(values[row.input])
            else:
                values[row.input] = np.array([row.value])
        return values

    def _harms(self, atoms: Array, crowd: Callable[[Consequence], Array | float]) -> dict[Output, Array]:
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

    def _families(self) -> list[FamilyInput]:
        if self.opinions is None:
            return []
        tied = {row.precursor for row in self.inputs}
        members: dict[str, dict[str, int]] = {}
        for place, row in enumerate(self.snapshot.rows(Precursor)):
            if row.code in tied:
                members.setdefault(row.family, {})[row.code] = place
        rates = JointRates(self.opinions, self.snapshot.study.lognormal_rates)
        return [FamilyInput(f"{Family.table}:{code}", rates, own) for code, own in members.items()]

    def _atoms(self) -> list[AtomInput]:
        if not self.sequences:
            return []
        return [
            AtomInput(f"{Atom.table}:{code}", mean, self.bounds.p99[code]) for code, mean in self.bounds.means.items()
        ]


def _crowd(consequence: Consequence, draws: Draws) -> Array | float:
    """The number of people over its mean: a gamma variable if it is uncertain."""
    shape = (consequence.people / consequence.people_sd) ** 2 if consequence.people_sd else 0
    if not shape or not draws.random:
        return 1.0
    return draws.rng(f"people in {consequence.code}").gamma(shape, 1 / shape, draws.size)


def _answered_questions(job: Job) -> list[str]:
    """The tied questions that have answers, or whose formula's inputs all have."""
    codes = list(dict.fromkeys(row.question for row in job.snapshot.rows(ModelInput) if row.question))
    derivation = Derivation(job.snapshot, codes, job.once(stated_beliefs))
    return [code for code in codes if derivation.behind[code].isdisjoint(derivation.unanswered)]


def _uses_judged_precursors(snapshot: Snapshot) -> bool:
    return any(row.precursor for row in snapshot.rows(ModelInput)) and not any(covariance.missing(snapshot))


def _injuries_are_judged(snapshot: Snapshot) -> bool:
    return injuries.applies(snapshot) and not any(injuries.missing(snapshot))
