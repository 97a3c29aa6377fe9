"""The tables behind the precursors' covariance, which are declared in `precursors` and `correlations`."""

from elicitation.tables.rows import MethodTables
from elicitation.tables.rows.correlations import Commonality, FactorCorrelation, Loading, ScatterRatings
from elicitation.tables.rows.precursors import Factor, Family, Precursor, WaitingTime

METHOD = MethodTables(
    "covariance",
    setup=(Factor, Family, Precursor),
    judgements=(ScatterRatings, Loading, Commonality, FactorCorrelation, WaitingTime),
    settings=("exposure_per_year",),
)
