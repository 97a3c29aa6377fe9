"""How the appendix describes what all pooled results share."""

from reports.blocks import Point
from reports.sources import ATWOOD

POOLING = Point(
    "Pooling, dissent and the verdict",
    "The full spread averages the panelists’ distribution functions, and the weighted pool does so with weights. The "
    "panel average averages their percentiles, on the scale of the quantity. The full spread leads unless there is an "
    "agreed answer, or the facilitator gave weights or chose another pool. The verdict compares the lead pool’s mean "
    "with the target.",
    [
        "In a panel of three or more, an outlier is anyone whose 90% interval does not overlap that of the typical "
        "panelist, who has the median of each percentile. On a log scale, so is anyone whose mean is at least 100 "
        "times the typical panelist’s or 10 times every other panelist’s. This rule is Riskpanel’s own, and the "
        "facilitator may override it with a reason. Outliers stay in every pool.",
        "A skipped question or rating takes the agreed answer, or else those of the others, each with an equal chance.",
        "Drivers are shares of the variance of the result under the full spread, on the scale on which it is pooled.",
        ATWOOD,
    ],
)
