"""The scenarios, collected into a sparse matrix so that no later step loops over them (Cheng 2009, chapter 5)."""

import copy
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple, Self

import numpy as np
from scipy import sparse

from assessment.engine.covariance.matrix import Indices, Mask, Rates
from assessment.engine.injuries.rules import Rules
from assessment.engine.risk.branches import Branches
from elicitation.fitting.injury import Beta
from elicitation.fitting.scales import Array
from elicitation.tables import InputError, Snapshot
from elicitation.tables.rows.precursors import Precursor, WaitingTime
from elicitation.tables.rows.risk import Consequence, Inputs, Scenario


@dataclass(frozen=True)
class Belief:
    """All that differs between panelists."""

    rates: Rates
    atoms: Sequence[Beta]


# A word of a cut set, as (fixed value, precursor's literal, uncertain event's literal). A plain tuple unpacks fastest.
_Meaning = tuple[float, int | None, int | None]


class _Outcome(NamedTuple):
    """`consequence` is set only where the number of people is uncertain, so that no other shares that outcome."""

    rule_set: int
    crowding: float = 0.0
    consequence: str = ""


class RiskModel:
    """Risk = unit × Σ matrix[term, outcome] × term × outcome's harm.

    A *term* is a distinct product of precursors, times a distinct *path* through the uncertain events. `products` lists
    each product's literals, padded with −1: 2i is precursor i, and 2i + 1 its complement. An *outcome* is a rule set;
    a consequence with an uncertain number of people is an outcome of its own, with that number's variance over its
    squared mean in `crowding`. `unit` is near the mean risk, so that no square underflows.

    The other arrays, by what they have an entry for:
    - a scenario: its `term`, its `consequence`, and the product of its `fixed` events;
    - a term: its row of `products` in `term_product`, and its row of `paths` in `term_path`;
    - a consequence: its `people`, `fatal_share`, `stakes` and `outcome`;
    - an outcome: its `rule_set` and `crowding`.
    """

    def __init__(self, snapshot: Snapshot, kept_apart: Collection[str] = ()) -> None:
        """The fixed events whose codes are `kept_apart` are in the paths, as the uncertain ones are."""
        self.lognormal = snapshot.study.lognormal_rates
        self.has_gamma_rates = any(row.rate == "gamma" for row in snapshot.rows(WaitingTime))
        self.counts_people = snapshot.study.fn_counting != "expected"
        self.rules = Rules(snapshot)
        self.scenarios = snapshot.rows(Scenario)
        self.precursors = snapshot.rows(Precursor)
        self.branches = Branches(snapshot, kept_apart)
        self._read_cut_sets(snapshot)
        self._read_consequences(snapshot)
        with np.errstate(all="ignore"):
            self.unit = float(self.nominal_risks().sum()) or 1.0
            self._collect()
        if not 1e-300 < self.unit < 1e300 or not np.isfinite(self.matrix.data).all():
            message = "The scenarios multiply to a risk too large or too small to compute. Check the events and means."
            raise InputError.of(message, table=Scenario.table)

    def with_fixed(self, values: Mapping[int, float]) -> Self:
        """The model with some of the paths' events, given by their places, fixed at these values.

        Terms that differed only in those events become one. The cut sets are not read again.
        """
        at_values = self.branches.means.copy()
        at_values[list(values)] = list(values.values())
        is_fixed = np.isin(self.paths // 2, list(values))
        factors = literals(at_values)[np.where(is_fixed, self.paths, -1)].prod(axis=1)
        left = np.sort(np.where(is_fixed, -1, self.paths), axis=1)

        model = copy.copy(self)
        model.paths, path = np.unique(left[:, (left >= 0).any(axis=0)], axis=0, return_inverse=True)
        count = len(model.paths)
        terms, term = np.unique(self.term_product * count + path[self.term_path], return_inverse=True)
        model.term_product, model.term_path = np.divmod(terms, count)
        model.term = term[self.term]
        model.fixed = self.fixed * factors[self.term_path[self.term]]
        model._collect()
        return model

    def scenario_risks(self, terms: Array, harms: Array) -> Array:
        """Each scenario's risk, from a value for each term and a harm for each outcome."""
        return self.fixed * terms[self.term] * (self.stakes * harms[self.outcome])[self.consequence]

    def nominal_risks(self) -> Array:
        """Each scenario's risk with every input at its mean."""
        return self.scenario_risks(self._nominal_terms(), self._nominal_harms())

    def nominal_slopes(self) -> Array:
        """The slope of the risk in each precursor's rate, with every input at its mean."""
        by_term = (self.matrix @ self._nominal_harms()) * self.path_means()[self.term_path]
        by_product = np.bincount(self.term_product, by_term)
        means = self._literal_means()[self.products]
        slopes = np.zeros(len(self.precursors) + 1)  # the last one collects the padding
        for position, column in enumerate(self.products.T):
            precursors, signs = precursors_and_signs(column)
            np.add.at(slopes, precursors, signs * by_product * np.delete(means, position, axis=1).prod(axis=1))
        return slopes[:-1]

    def lognormal_precursors(self, rates: Rates) -> Mask:
        """Those that are lognormal under this opinion, and in some cut set."""
        used = np.zeros(len(self.precursors), dtype=bool)
        used[self.products[self.products >= 0] // 2] = True
        return rates.lognormal(self.lognormal) & used

    def term_sizes(self) -> Indices:
        """The number of precursors in each term."""
        return (self.products >= 0).sum(axis=1)[self.term_product]

    def path_means(self) -> Array:
        return literals(self.branches.means)[self.paths].prod(axis=1)

    def _collect(self) -> None:
        self.frequencies = self._by_term(self.fixed, self.consequence, len(self.people))
        coefficients = self.fixed * self.stakes[self.consequence] / self.unit
        self.matrix = self._by_term(coefficients, self.outcome[self.consequence], len(self.rule_set))

    def _by_term(self, values: Array, columns: Indices, width: int) -> sparse.csr_array:
        """Adds each scenario's value into the row of its term, in the given column."""
        return sparse.csr_array((values, (self.term, columns)), shape=(len(self.term_product), width))

    def _read_cut_sets(self, snapshot: Snapshot) -> None:
        """One tight loop, because it runs over every word of up to 500,000 scenarios."""
        meaning_of = self._word_reader(snapshot)
        # Each of these numbers its keys as they are first met.
        products: dict[tuple[int, ...], int] = {}
        paths: dict[tuple[int, ...], int] = {}
        terms: dict[tuple[int, int], int] = {}
        fixed = []
        term = []
        for scenario in self.scenarios:
            value = 1.0
            precursors = []
            events = []
            for factor, precursor, event in map(meaning_of, scenario.words):
                value *= factor
                if precursor is not None:
                    precursors.append(precursor)
                elif event is not None:
                    events.append(event)
            product = products.setdefault(tuple(sorted(precursors)), len(products))
            path = paths.setdefault(tuple(sorted(events)), len(paths))
            fixed.append(value)
            term.append(terms.setdefault((product, path), len(terms)))
        self.fixed = np.array(fixed)
        self.term = np.array(term)
        self.products = _padded(list(products))
        self.paths = _padded(list(paths))
        self.term_product, self.term_path = np.array(list(terms)).T

    def _word_reader(self, snapshot: Snapshot) -> Callable[[str], _Meaning]:
        inputs = Inputs(snapshot)
        precursor_index = {row.code: index for index, row in enumerate(self.precursors)}

        @cache
        def meaning_of(word: str) -> _Meaning:
            row, complement = inputs[word]
            assert row
            if isinstance(row, Precursor):
                return 1, _literal(precursor_index[row.code], complement), None
            if row.code in self.branches.place:
                return 1, None, _literal(self.branches.place[row.code], complement)
            value = 1 - row.value if complement else row.value
            return value, None, None

        return meaning_of

    def _read_consequences(self, snapshot: Snapshot) -> None:
        named = {scenario.consequence for scenario in self.scenarios}
        rows = [row for row in snapshot.rows(Consequence) if row.code in named]
        place = {row.code: index for index, row in enumerate(rows)}
        self.consequence = np.array([place[scenario.consequence] for scenario in self.scenarios])
        self.people = np.array([row.people for row in rows], dtype=float)
        # A four-level rule set has no fatal share, because its harm is already in equivalent fatalities.
        self.fatal_share = np.array([1 if row.fatal_share is None else row.fatal_share for row in rows], dtype=float)
        self.stakes = np.array([row.stakes(snapshot.study.injuries_per_fatality) for row in rows], dtype=float)
        self._number_outcomes(rows)

    def _number_outcomes(self, consequences: list[Consequence]) -> None:
        outcomes: dict[_Outcome, int] = {}
        numbers = []
        for row in consequences:
            rule_set = self.rules.codes[row.rule_set]
            if row.people_sd:
                outcome = _Outcome(rule_set, (row.people_sd / row.people) ** 2, row.code)
            else:
                outcome = _Outcome(rule_set)
            numbers.append(outcomes.setdefault(outcome, len(outcomes)))
        self.outcome = np.array(numbers)
        self.rule_set = np.array([outcome.rule_set for outcome in outcomes])
        self.crowding = np.array([outcome.crowding for outcome in outcomes], dtype=float)

    def _literal_means(self) -> Array:
        return literals(np.array([row.mean for row in self.precursors], dtype=float))

    def _nominal_terms(self) -> Array:
        product_means = self._literal_means()[self.products].prod(axis=1)
        return product_means[self.term_product] * self.path_means()[self.term_path]

    def _nominal_harms(self) -> Array:
        atoms = np.array(list(self.rules.means.values()), dtype=float)[:, None]
        return np.array([self.rules.harm(rule_set, atoms)[0] for rule_set in self.rule_set])


def literals(values: Array) -> Array:
    """Each value followed by its complement, and last a 1 for the padding, along the first axis."""
    table = np.ones((2 * len(values) + 1, *values.shape[1:]))
    table[:-1:2] = values
    table[1::2] = 1 - values
    return table


def precursors_and_signs(products: Indices) -> tuple[Indices, Indices]:
    """The precursor of each literal, and its sign: 1, or −1 for a complement."""
    precursors, complement = np.divmod(products, 2)
    return precursors, 1 - 2 * complement


def _literal(index: int, complement: bool) -> int:
    return 2 * index + 1 if complement else 2 * index


def _padded(rows: list[tuple[int, ...]]) -> Indices:
    width = max(map(len, rows))
    return np.array([row + (-1,) * (width - len(row)) for row in rows], dtype=np.intp).reshape(len(rows), width)
