"""The check that a model was imported whole: its scenarios should give the risk that it states (Cheng 2009, 5.8)."""

import math
from typing import Literal

from assessment.engine.risk.results import StatedRisk
from elicitation.tables import Snapshot
from elicitation.tables.rows.bias import Assumption, Contribution, Parameter
from elicitation.text.wording import rounded

_TOLERANCE = 0.01


def stated_risk(snapshot: Snapshot, mean: float, nominal: float) -> StatedRisk | None:
    """Correlation moves the mean away from the nominal risk, so agreeing with either one passes the check."""
    stated = snapshot.study.model_risk
    if stated is None:
        return None
    matches: Literal["mean", "nominal"] | None = None
    if _agrees(stated, mean):
        matches = "mean"
    elif _agrees(stated, nominal):
        matches = "nominal"
    assesses_bias = bool(snapshot.rows(Parameter) or snapshot.rows(Assumption))
    used_for_bias = assesses_bias and not snapshot.rows(Contribution)
    return StatedRisk(stated=stated, mean=mean, nominal=nominal, matches=matches, used_for_bias=used_for_bias)


def _agrees(stated: float, computed: float) -> bool:
    """Within 1%, or the same once rounded to two digits, as a stated figure often is."""
    return math.isclose(computed, stated, rel_tol=_TOLERANCE) or math.isclose(float(f"{computed:.1e}"), stated)


def mismatch_warning(check: StatedRisk | None) -> list[str]:
    if check is None or check.matches:
        return []
    warning = (
        f"The study states a model risk of {rounded(check.stated)}, but its scenarios give a mean of "
        f"{rounded(check.mean)}. Check that the model was imported whole, and that both are in one unit."
    )
    if check.used_for_bias:
        warning += " The bias assessment uses the stated figure, so the two results may not be about the same risk."
    return [warning]
