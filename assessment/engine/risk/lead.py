"""The risk of a cut-set model as the result on which options are tried."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from assessment.engine.decision.lead import Changes, Lead, Risks
from assessment.engine.job import Job
from assessment.engine.panel import Panel
from assessment.engine.panel.inputs import Draws
from assessment.engine.risk.branches import is_uncertain
from assessment.engine.risk.changed_mean import ChangedMean
from assessment.engine.risk.changes import Changeable, RowChange, changed
from assessment.engine.risk.formula import Draw, RiskFormula, batch_size
from assessment.engine.risk.judged import AtomInput, FamilyInput, JointRates
from assessment.engine.risk.model import RiskModel
from assessment.engine.risk.subtasks import RiskSetup
from elicitation.fitting.scales import Array
from elicitation.tables import Snapshot
from elicitation.tables.rows.decision import OptionEffect
from elicitation.tables.rows.injuries import Atom
from elicitation.tables.rows.risk import Event


@dataclass
class _Option:
    """Its `formula` has the fixed events in its matrix. The other changes are made in each batch of samples.

    `clipped` counts the samples in which each input was cut off at 1.
    """

    formula: RiskFormula
    of_rates: list[RowChange]
    of_events: list[RowChange]
    clipped: Counter[str] = field(default_factory=Counter)

    def terms(self, draw: Draw, batch: slice) -> Array:
        rates = changed(draw.rates, [each.in_batch(batch) for each in self.of_rates], self.clipped)
        events = changed(draw.events, [each.in_batch(batch) for each in self.of_events], self.clipped)
        return self.formula.terms(replace(draw, rates=rates, events=events))


class RiskLead(Lead):
    """An option may change precursors, whole families and events.

    The cut sets are read once, with every event that some option changes kept apart. Each option then folds those
    that are numbers under it back into the matrix, so the work grows with the options and not with their combinations.
    """

    def __init__(self, job: Job, code: str, panel: Panel) -> None:
        setup = self._setup = job.once(RiskSetup)
        kept_apart = _changed_fixed_events(job.snapshot)
        self._model = RiskModel(job.snapshot, kept_apart) if kept_apart else setup.model
        self._changeable = Changeable(self._model, setup.opinions.layout)
        self._families = self._family_inputs()
        self._atoms = self._atom_inputs()
        self.inputs = [*self._families, *self._atoms.values()]
        # By the values of the fixed events, and by panelist.
        self._formulas: dict[tuple[tuple[int, float], ...], RiskFormula] = {}
        self._means: dict[str, ChangedMean] = {}

    @property
    def width(self) -> int:
        model = self._model
        crowds = np.count_nonzero(model.crowding)
        return len(model.precursors) + len(model.rules.atoms) + len(model.branches.means) + int(crowds)

    def reaches(self, key: str) -> bool:
        return key in self._changeable

    def evaluate(self, values: Mapping[str, Array], draws: Draws, options: Sequence[Changes]) -> Risks:
        prepared = [self._option(changes, draws.size) for changes in options]
        formulas = {option.formula for option in prepared}
        events, crowds = self._unjudged(prepared[0].formula, draws)
        risks = np.empty((len(options), draws.size))
        size = batch_size(max(self.width, *(formula.width for formula in formulas)))
        for start in range(0, draws.size, size):
            batch = slice(start, min(start + size, draws.size))
            draw = Draw(
                self._rates(values, batch), self._atom_values(values, batch), events[:, batch], crowds[:, batch]
            )
            for formula in formulas:
                harm_by_term = formula.harm_by_term(draw)
                for row, option in enumerate(prepared):
                    if option.formula is formula:
                        risks[row, batch] = np.einsum("ts,ts->s", option.terms(draw, batch), harm_by_term)
        clipped = [{code: count / draws.size for code, count in option.clipped.items()} for option in prepared]
        return Risks(list(risks * self._model.unit), clipped)

    def exact_mean(self, name: str, changes: Changes, clipped: Collection[str]) -> float | None:
        structure = self._setup.structure
        of_rates = self._changeable.of_rates(changes)
        of_events = self._changeable.of_events(changes)
        # A number that is cut off at 1 is still a number.
        numbers = {each.code for each in of_events if self._is_number(each)}
        if structure is None or not numbers.issuperset(clipped):
            return None
        if name not in self._means:
            self._means[name] = ChangedMean(structure, self._model, self._setup.belief(name))
        return self._means[name].under(of_rates, of_events)

    def _family_inputs(self) -> list[FamilyInput]:
        """What is learnt of a family is the sum of its rates, each weighted by what it does to the risk."""
        rates = JointRates(self._setup.opinions, self._model.lognormal)
        slopes = self._model.nominal_slopes()
        inputs = []
        for key, rows in self._changeable.families.items():
            members = {self._model.precursors[at].code: at for at in rows.tolist()}
            inputs.append(FamilyInput(key, rates, members, slopes[rows] if slopes[rows].any() else None))
        return inputs

    def _atom_inputs(self) -> dict[int, AtomInput]:
        """By their places, those that some scenario's rule set uses."""
        rules = self._model.rules
        used = {atom for rule_set in np.unique(self._model.rule_set) for atom in rules.atoms_in(rule_set)}
        return {
            at: AtomInput(f"{Atom.table}:{code}", rules.means[code], self._setup.bounds.p99[code])
            for code, at in rules.atoms.items()
            if at in used
        }

    def _is_number(self, event: RowChange) -> bool:
        """Whether the event is fixed, and still the same in every sample after the change."""
        return bool(event.rows[0] >= self._model.branches.uncertain) and event.change.variables == frozenset()

    def _option(self, changes: Changes, samples: int) -> _Option:
        branches = self._model.branches
        of_events = self._changeable.of_events(changes)
        numbers = [each for each in of_events if self._is_number(each) and not each.change.amount.ndim]
        varying = {int(each.rows[0]): each for each in of_events if not any(each is number for number in numbers)}
        clipped = Counter[str]()
        values = changed(branches.means[:, None], numbers, clipped)[:, 0].tolist()
        fixed = tuple((at, values[at]) for at in range(branches.uncertain, len(values)) if at not in varying)
        if fixed not in self._formulas:
            self._formulas[fixed] = RiskFormula(self._model.with_fixed(dict(fixed)) if fixed else self._model)
        of_rates = self._changeable.of_rates(changes)
        return _Option(
            self._formulas[fixed], of_rates, list(varying.values()), Counter(dict.fromkeys(clipped, samples))
        )

    def _unjudged(self, formula: RiskFormula, draws: Draws) -> tuple[Array, Array]:
        """The events and the crowds, by samples."""
        branches = self._model.branches
        if not draws.random:
            return np.repeat(branches.means[:, None], draws.size, axis=1), np.ones((len(formula.crowded), draws.size))
        return branches.sample(draws.rng("events"), draws.size), formula.crowds(draws.rng("crowds"), draws.size)

    def _rates(self, values: Mapping[str, Array], batch: slice) -> Array:
        rates = np.zeros((len(self._model.precursors), batch.stop - batch.start))
        for key, rows in self._changeable.families.items():
            rates[rows] = values[key][:, batch]
        return rates

    def _atom_values(self, values: Mapping[str, Array], batch: slice) -> Array:
        atoms = np.zeros((len(self._model.rules.atoms), batch.stop - batch.start))
        for at, each in self._atoms.items():
            atoms[at] = values[each.key][batch]
        return atoms


def _changed_fixed_events(snapshot: Snapshot) -> set[str]:
    keys = {row.input_key(snapshot) for row in snapshot.rows(OptionEffect)}
    return {row.code for row in snapshot.rows(Event) if f"{row.table}:{row.code}" in keys and not is_uncertain(row)}
