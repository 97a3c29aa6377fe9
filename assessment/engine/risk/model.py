"""The scenarios, collected into a sparse matrix so that no later step loops over them (Cheng 2009, chapter 5)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from assessment.engine.covariance.matrix import Indices, Rates
from assessment.engine.injuries.rules import Rules
from assessment.engine.risk.branches import Branches
from elicitation.fitting.injury import Beta
from elicitation.fitting.scales import Array
from elicitation.tables import InputError, Snapshot
from elicitation.tables.rows.precursors import Precursor
from elicitation.tables.rows.risk import Consequence, Inputs, Scenario


@dataclass(frozen=True)
class Belief:
    """All that differs between panelists."""

    rates: Rates
    atoms: Sequence[Beta]


class Model:
    """Risk = unit × Σ matrix[term, outcome] × term × outcome's harm.

    A *term* is a distinct product of precursors, times a distinct *path* through the uncertain events. `products` lists
    each product's literals, padded with −1: 2i is precursor i, and 2i + 1 its complement. An *outcome* is a rule set;
    a consequence with an uncertain number of people is an outcome of its own, with that number's variance over its
    squared mean in `crowding`. `unit` is near the mean risk, so that no square underflows.
    """

    def __init__(self, snapshot: Snapshot) -> None:
        self.lognormal = snapshot.study.lognormal_rates
        self.rules = Rules(snapshot)
        self.scenarios = snapshot.rows(Scenario)
        self.precursors = snapshot.rows(Precursor)
        self._read_cut_sets(snapshot)
        self._read_consequences(snapshot)
        with np.errstate(all="ignore"):
            risks = self.scenario_risks(self._nominal_terms(), self._nominal_harms())
            self.unit = float(risks.sum()) or 1.0
            self.frequencies = sparse.csr_array(
                (self.fixed, (self.term, self.consequence)), shape=(len(self.term_product), len(self.people))
            )
            self.matrix = sparse.csr_array(
                (self.fixed * self.stakes[self.consequence] / self.unit, (self.term, self.outcome[self.consequence])),
                shape=(len(self.term_product), len(self.rule_set)),
            )
        if not 1e-300 < self.unit < 1e300 or not np.isfinite(self.matrix.data).all():
            message = "The scenarios multiply to a risk too large or too small to compute. Check the events and means."
            raise InputError.of(message, table=Scenario.table)

    def scenario_risks(self, terms: Array, harms: Array) -> Array:
        return self.fixed * terms[self.term] * (self.stakes * harms[self.outcome])[self.consequence]

    def _read_cut_sets(self, snapshot: Snapshot) -> None:
        inputs, self.branches = Inputs(snapshot), Branches(snapshot)
        place = {row.code: at for at, row in enumerate(self.precursors)}
        # Each word as (fixed value, precursor literal, uncertain event's literal).
        meanings: dict[str, tuple[float, int | None, int | None]] = {}

        def meaning(word: str) -> tuple[float, int | None, int | None]:
            row, complement = inputs[word]
            assert row
            if isinstance(row, Precursor):
                return 1, 2 * place[row.code] + complement, None
            if row.code in self.branches.place:
                return 1, None, 2 * self.branches.place[row.code] + complement
            return 1 - row.value if complement else row.value, None, None

        products: dict[tuple[int, ...], int] = {}
        paths: dict[tuple[int, ...], int] = {}
        terms: dict[tuple[int, int], int] = {}
        fixed, term = [], []
        for scenario in self.scenarios:
            value, product, path = 1.0, [], []
            for word in scenario.words:
                factor, precursor, event = meanings.get(word) or meanings.setdefault(word, meaning(word))
                value *= factor
                if precursor is not None:
                    product.append(precursor)
                elif event is not None:
                    path.append(event)
            pair = (
                products.setdefault(tuple(sorted(product)), len(products)),
                paths.setdefault(tuple(sorted(path)), len(paths)),
            )
            fixed.append(value)
            term.append(terms.setdefault(pair, len(terms)))
        self.fixed, self.term = np.array(fixed), np.array(term)
        self.products, self.paths = _padded(list(products)), _padded(list(paths))
        self.term_product, self.term_path = np.array(list(terms)).T

    def _read_consequences(self, snapshot: Snapshot) -> None:
        named = {scenario.consequence for scenario in self.scenarios}
        rows = [row for row in snapshot.rows(Consequence) if row.code in named]
        place = {row.code: at for at, row in enumerate(rows)}
        self.consequence = np.array([place[scenario.consequence] for scenario in self.scenarios])
        self.people = np.array([row.people for row in rows], dtype=float)
        # A four-level rule set has no fatal share, because its harm is already in equivalent fatalities.
        self.fatal_share = np.array([1 if row.fatal_share is None else row.fatal_share for row in rows], dtype=float)
        self.stakes = np.array([row.stakes(snapshot.study.injuries_per_fatality) for row in rows], dtype=float)
        outcomes: dict[tuple[int, float, str], int] = {}
        crowds = [((row.people_sd / row.people) ** 2, row.code) if row.people_sd else (0.0, "") for row in rows]
        keys = [(self.rules.codes[row.rule_set], *crowd) for row, crowd in zip(rows, crowds, strict=True)]
        self.outcome = np.array([outcomes.setdefault(key, len(outcomes)) for key in keys])
        self.rule_set = np.array([rule_set for rule_set, _, _ in outcomes])
        self.crowding = np.array([crowding for _, crowding, _ in outcomes], dtype=float)

    def nominal_risks(self) -> Array:
        """Each scenario's risk with every input at its mean."""
        return self.scenario_risks(self._nominal_terms(), self._nominal_harms())

    def _nominal_terms(self) -> Array:
        means = literals(np.array([row.mean for row in self.precursors], dtype=float))
        paths = literals(self.branches.means)[self.paths].prod(axis=1)
        return means[self.products].prod(axis=1)[self.term_product] * paths[self.term_path]

    def _nominal_harms(self) -> Array:
        atoms = np.array(list(self.rules.means.values()), dtype=float)[:, None]
        return np.array([self.rules.harm(rule_set, atoms)[0] for rule_set in self.rule_set])


def literals(values: Array) -> Array:
    """Each value followed by its complement, and last a 1 for the padding, along the first axis."""
    table = np.ones((2 * len(values) + 1, *values.shape[1:]))
    table[:-1:2], table[1::2] = values, 1 - values
    return table


def _padded(rows: list[tuple[int, ...]]) -> Indices:
    width = max(map(len, rows))
    return np.array([row + (-1,) * (width - len(row)) for row in rows], dtype=np.intp).reshape(len(rows), width)
