"""The model whose risk is assessed: its contributions, and the sensitivities that were measured."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from elicitation.fitting.scales import Array
from elicitation.tables import Snapshot
from elicitation.tables.bias import Contribution, Parameter, Sensitivity


@dataclass(frozen=True)
class RiskModel:
    """`slopes` has a row for each contribution and a column for each parameter. Only `measured` columns count."""

    ln_risks: Array
    slopes: Array
    measured: NDArray[np.bool_]

    def sensitivities(self, rated: Array) -> Array:
        """Measured sensitivities replace rated ones. A rated one holds for every contribution."""
        return np.where(self.measured, self.slopes, rated)


def risk_model(snapshot: Snapshot) -> RiskModel:
    """A single model risk is one contribution. Once any sensitivity is listed, a missing pair is 0."""
    risks = {row.code: row.risk for row in snapshot.rows(Contribution)} or {"": snapshot.study.model_risk or 1.0}
    rows = {code: at for at, code in enumerate(risks)}
    columns = {row.code: at for at, row in enumerate(snapshot.rows(Parameter))}
    slopes = np.zeros((len(rows), len(columns)))
    for listed in snapshot.rows(Sensitivity):
        slopes[rows[listed.contribution], columns[listed.parameter]] = listed.sensitivity
    return RiskModel(np.log(list(risks.values())), slopes, np.full(len(columns), bool(snapshot.rows(Sensitivity))))
