"""The model whose risk is assessed: its contributions, and the sensitivities that were measured."""

from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from assessment.engine.bias.ratings import Ratings
from assessment.engine.masks import Mask
from assessment.engine.simulator.runs import Runs
from assessment.engine.simulator.sweep import CONTRIBUTIONS, Sweep, measure
from elicitation.fitting.scales import Array
from elicitation.tables import Snapshot
from elicitation.tables.rows.bias import Contribution, Parameter, Sensitivity

# A base run whose ln(value/nominal) all lie within this is at the nominal values, as far as a plan writes them.
_ROUNDING = 1e-5


@dataclass(frozen=True)
class RiskModel:
    """A risk that is a sum of contributions. A single model risk is one contribution."""

    ln_risks: Array
    # A row for each contribution and a column for each parameter. Only the `measured` columns count.
    slopes: Array
    # The parameters whose slopes come from the table of sensitivities or from a sweep.
    measured: Mask
    # Those of them whose slopes come from a sweep.
    swept: Mask
    # The risks that the sweep implies at the nominal values, if its base run holds a bias.
    ln_recentred: Array | None = None
    # ln of the risk that the sweep implies at the nominal values, over the stated risk.
    ln_gap: float = 0

    @property
    def ln_starts(self) -> Array:
        """The risks to which the biases are applied: the stated ones, unless a sweep gives better."""
        return self.ln_risks if self.ln_recentred is None else self.ln_recentred

    def sensitivities(self, rated: Array) -> Array:
        """Measured sensitivities replace rated ones. A rated one holds for every contribution."""
        return np.where(self.measured, self.slopes, rated)


def states_risk(snapshot: Snapshot) -> bool:
    """Whether the study gives the model's risk, as one number or as a table of contributions."""
    return snapshot.study.model_risk is not None or bool(snapshot.rows(Contribution))


def risk_model(snapshot: Snapshot, panel: Ratings) -> RiskModel:
    """The model as the study's tables state it, improved by a sweep of the simulator if there is one."""
    stated = _stated_model(snapshot)
    sweep = measure(Runs.of(snapshot), panel.ln_uncertainty, panel.ln_bias)
    if sweep is None:
        return stated
    return _with_sweep(stated, sweep, panel, risk_is_stated=states_risk(snapshot))


def _stated_model(snapshot: Snapshot) -> RiskModel:
    """Once any sensitivity is listed, all count as measured, and a missing pair is 0."""
    risks = {row.code: row.risk for row in snapshot.rows(Contribution)}
    if not risks:
        # The 1 only holds the place of a risk that a sweep will supply.
        risks = {"": snapshot.study.model_risk or 1.0}
    rows = {code: index for index, code in enumerate(risks)}
    columns = {row.code: index for index, row in enumerate(snapshot.rows(Parameter))}
    slopes = np.zeros((len(rows), len(columns)))
    for listed in snapshot.rows(Sensitivity):
        slopes[rows[listed.contribution], columns[listed.parameter]] = listed.sensitivity
    return RiskModel(
        ln_risks=np.log(list(risks.values())),
        slopes=slopes,
        measured=np.full(len(columns), bool(snapshot.rows(Sensitivity))),
        swept=np.zeros(len(columns), dtype=bool),
    )


def _with_sweep(stated: RiskModel, sweep: Sweep, panel: Ratings, risk_is_stated: bool) -> RiskModel:
    """A sweep's slopes come before listed ones.

    They hold at the base run, and a slope carried from the nominal values to a biased centre can miss by orders of
    magnitude (Nurdin 2002, section 6.4). So where the base run holds a bias, the risk starts from
    R(base)/Π (base/nominal)^s, which the panel's biases take back to R(base) exactly.
    """
    slopes = np.where(sweep.measured, sweep.average[CONTRIBUTIONS], stated.slopes)
    measured = stated.measured | sweep.measured
    measured_or_rated = np.where(measured, slopes, np.nan_to_num(panel.sensitivity))
    ln_implied = sweep.ln_risks[CONTRIBUTIONS] - measured_or_rated @ sweep.base
    ln_risks = stated.ln_risks if risk_is_stated else ln_implied
    base_is_biased = np.abs(sweep.base).max() > _ROUNDING
    return RiskModel(
        ln_risks=ln_risks,
        slopes=slopes,
        measured=measured,
        swept=sweep.measured,
        ln_recentred=ln_implied if base_is_biased else None,
        ln_gap=float(logsumexp(ln_implied) - logsumexp(ln_risks)),
    )
