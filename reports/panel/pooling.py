"""How the appendix describes what all pooled results share."""

from reports.blocks import Point
from reports.sources import ATWOOD

POOLING = Point(
    "Pooling and dissent",
    "The consensus averages the panelists’ percentiles, on the scale of the quantity. The full spread averages their "
    "distribution functions. In a panel of three or more, an outlier is anyone whose 90% interval does not overlap "
    "that of the consensus. On a log scale, so is anyone whose mean is at least 100 times the consensus mean or 10 "
    "times every other panelist’s. This rule is Riskpanel’s own, and the facilitator may override it with a reason. "
    "Outliers are never dropped from the consensus or the full spread.",
    [ATWOOD],
)
