"""The model whose risk is assessed: its contributions, and the sensitivities that were measured."""

from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from assessment.engine.bias.ratings import Ratings
from assessment.engine.simulator.runs import Mask, Runs
from assessment.engine.simulator.sweep import measure
from elicitation.fitting.scales import Array
from elicitation.tables import Snapshot
from elicitation.tables.rows.bias import Contribution, Parameter, Sensitivity

# A base run whose ln(value/nominal) all lie within this is at the nominal values, as far as a plan writes them.
_ROUNDING = 1e-5


@dataclass(frozen=True)
class RiskModel:
    """`slopes` has a row for each contribution and a column for each parameter. Only `measured` columns count.

    `ln_starts` are the risks to which the biases are applied: the stated ones, unless a sweep gives better.
    `ln_gap` is ln of the risk that the sweep implies at the nominal values, over the stated risk.
    """

    ln_risks: Array
    slopes: Array
    measured: Mask
    ln_starts: Array
    swept: Mask
    ln_gap: float = 0

    def sensitivities(self, rated: Array) -> Array:
        """Measured sensitivities replace rated ones. A rated one holds for every contribution."""
        return np.where(self.measured, self.slopes, rated)


def states_risk(snapshot: Snapshot) -> bool:
    return snapshot.study.model_risk is not None or bool(snapshot.rows(Contribution))


def risk_model(snapshot: Snapshot, panel: Ratings) -> RiskModel:
    """A single model risk is one contribution. Once any sensitivity is listed, a missing pair is 0.

    A sweep's slopes come before listed ones. They hold at the base run, and a slope carried from the nominal values
    to a biased centre can miss by orders of magnitude (Nurdin 2002, section 6.4). So where the base run holds a bias,
    the risk starts from R(base)/Π (base/nominal)^s, which the panel's biases take back to R(base) exactly.
    """
    risks = {row.code: row.risk for row in snapshot.rows(Contribution)} or {"": snapshot.study.model_risk or 1.0}
    rows = {code: at for at, code in enumerate(risks)}
    columns = {row.code: at for at, row in enumerate(snapshot.rows(Parameter))}
    slopes = np.zeros((len(rows), len(columns)))
    for listed in snapshot.rows(Sensitivity):
        slopes[rows[listed.contribution], columns[listed.parameter]] = listed.sensitivity
    stated, measured = np.log(list(risks.values())), np.full(len(columns), bool(snapshot.rows(Sensitivity)))
    if (sweep := measure(Runs.of(snapshot), panel.parameters[0], panel.parameters[1])) is None:
        return RiskModel(stated, slopes, measured, stated, np.zeros_like(measured))

    slopes, measured = np.where(sweep.measured, sweep.average[:-1], slopes), measured | sweep.measured
    implied = sweep.ln_risks[:-1] - np.where(measured, slopes, np.nan_to_num(panel.parameters[2])) @ sweep.base
    stated = stated if states_risk(snapshot) else implied
    starts = implied if np.abs(sweep.base).max() > _ROUNDING else stated
    return RiskModel(stated, slopes, measured, starts, sweep.measured, float(logsumexp(implied) - logsumexp(stated)))
