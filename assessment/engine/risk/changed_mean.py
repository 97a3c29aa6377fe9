"""The exact mean of the risk under an option."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from assessment.engine.covariance.matrix import Rates, ScaledRates
from assessment.engine.injuries.moments import Harms
from assessment.engine.risk.changes import RowChange, changed
from assessment.engine.risk.exact import MomentStructure
from assessment.engine.risk.model import Belief, RiskModel, literals
from elicitation.fitting.scales import Array


class ChangedMean:
    """One panelist's. `model` has the products of the `structure`, and keeps the changed events in its paths.

    A cut set is linear in each of its inputs. So if its amounts are independent, their means can stand in for them.
    """

    def __init__(self, structure: MomentStructure, model: RiskModel, belief: Belief) -> None:
        self._structure = structure
        self._model = model
        self._rates = belief.rates
        self._harm_by_term = model.matrix @ Harms(structure.expansion, belief.atoms).mean

    def under(self, of_rates: list[RowChange], of_events: list[RowChange]) -> float | None:
        """None if some cut set's amounts are not independent."""
        model = self._model
        if not self._independent(of_rates, of_events):
            return None
        events = changed(model.branches.means[:, None], of_events, Counter())[:, 0]
        paths = literals(events)[model.paths].prod(axis=1)
        terms = self._product_means(of_rates)[model.term_product] * paths[model.term_path]
        return float(terms @ self._harm_by_term) * model.unit

    def _product_means(self, changes: list[RowChange]) -> Array:
        orders = self._structure.orders
        means = np.empty(len(self._model.products))
        products = self._structure.model.term_product[orders.orders[0].term]
        means[products] = orders.coefficients(_changed_rates(self._rates, changes))[0]
        return means

    def _independent(self, of_rates: list[RowChange], of_events: list[RowChange]) -> bool:
        model = self._model
        behind = [each.change.variables for each in (*of_rates, *of_events)]
        if None in behind:
            return False
        for variable in {variable for variables in behind for variable in variables or ()}:
            in_products = np.isin(model.products // 2, _rows_with(variable, of_rates)).sum(axis=1)
            in_paths = np.isin(model.paths // 2, _rows_with(variable, of_events)).sum(axis=1)
            if (in_products[model.term_product] + in_paths[model.term_path] > 1).any():
                return False
        return True


def _changed_rates(rates: Rates, changes: list[RowChange]) -> Rates:
    """With each amount at its mean."""
    factors = np.ones((len(rates.layout.mean), 1))
    added = np.zeros_like(factors)
    for each in changes:
        if each.change.replaces:
            factors[each.rows] = 0
            added[each.rows] = each.change.amount
        else:
            factors[each.rows] = each.change.amount
    return ScaledRates.of(rates, factors[:, 0], added[:, 0])


def _rows_with(variable: str, changes: Sequence[RowChange]) -> list[int]:
    return [row for each in changes if variable in (each.change.variables or ()) for row in each.rows.tolist()]
