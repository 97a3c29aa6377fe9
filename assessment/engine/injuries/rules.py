"""Rule sets: the chance of each injury level, given the atoms (Cheng 2009, chapter 4)."""

from collections.abc import Sequence

import numpy as np

from elicitation.fitting.scales import Array
from elicitation.tables import Snapshot
from elicitation.tables.rows.injuries import Hazard, RuleSet, atom_means


class Rules:
    """The rule sets as arrays. `codes` gives each rule set's index, and `atoms` each atom's.

    `weights` has a row for each rule set and a column for each atom.

    `steps` has, for each four-level rule set, its hazards as (atom, G): a person's levels are multiplied by I + A·G.
    """

    def __init__(self, snapshot: Snapshot, only: Sequence[RuleSet] | None = None) -> None:
        self.means = atom_means(snapshot)
        self.atoms = {code: index for index, code in enumerate(self.means)}
        rule_sets = snapshot.rows(RuleSet) if only is None else only
        self.codes = {row.code: index for index, row in enumerate(rule_sets)}
        weights = [[row.numbers.get(atom, 0) for atom in self.atoms] for row in rule_sets]
        self.weights = np.array(weights, dtype=float).reshape(len(rule_sets), len(self.atoms))
        hazards = {row.code: self._step(row) for row in snapshot.rows(Hazard)}
        self.steps: dict[int, list[tuple[int, Array]]] = {}
        for index, row in enumerate(rule_sets):
            if row.hazards:
                self.steps[index] = [hazards[code] for code in row.hazards]
        study = snapshot.study
        # Equivalent fatalities at each level: none, minor, major, fatal.
        self.severity = np.array([0, 1 / study.minor_injuries_per_fatality, 1 / study.injuries_per_fatality, 1])

    def _step(self, hazard: Hazard) -> tuple[int, Array]:
        """G is φ/γ, less on its diagonal all that leaves each level."""
        moves = np.array(hazard.transitions) / self.means[hazard.atom]
        return self.atoms[hazard.atom], moves - np.diag(moves.sum(axis=1))

    def has_four_levels(self, rule_set: int) -> bool:
        return rule_set in self.steps

    def atoms_in(self, rule_set: int) -> list[int]:
        if self.has_four_levels(rule_set):
            return sorted({atom for atom, _ in self.steps[rule_set]})
        return np.flatnonzero(self.weights[rule_set]).tolist()

    def any_injury(self, rule_set: int, atoms: Array) -> Array:
        """The chance of being injured or killed, for atoms by samples."""
        if self.has_four_levels(rule_set):
            return self.levels(rule_set, atoms)[1:].sum(axis=0)
        return self.casualty(rule_set, atoms)

    def casualty(self, rule_set: int, atoms: Array) -> Array:
        """π = 1 − Π(1 − weight·A), for atoms by samples.

        The thesis's equations 4.60 to 4.62 divide each weight by its atom's mean a second time; this does not.
        """
        hurt = np.zeros(atoms.shape[1])
        for atom in np.flatnonzero(self.weights[rule_set]):
            hurt += (1 - hurt) * (self.weights[rule_set, atom] * atoms[atom])  # keeps the digits of a small chance
        return hurt

    def levels(self, rule_set: int, atoms: Array) -> Array:
        """Levels by samples. A person starts uninjured, and each hazard moves them from m to k with chance φ·A/γ."""
        levels = np.zeros((4, atoms.shape[1]))
        levels[0] = 1
        for atom, moves in self.steps[rule_set]:
            levels += (moves.T @ levels) * atoms[atom]
        return levels

    def harm(self, rule_set: int, atoms: Array) -> Array:
        """Per person: the casualty probability with two levels, and equivalent fatalities with four."""
        if self.has_four_levels(rule_set):
            return self.severity @ self.levels(rule_set, atoms)
        return self.casualty(rule_set, atoms)
