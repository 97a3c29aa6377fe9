"""An answer as twenty equally likely dots, which people read more accurately than a density curve."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from elicitation.fitting.distribution import Distribution
from elicitation.fitting.scales import Scale
from reports.charts.axes import Axis

DOTS, COLUMNS = 20, 18
WIDTH, LEFT, FLOOR = 324, 18, 118


def dot_plot(distribution: Distribution, stated: Mapping[float, float], unit: str) -> dict[str, Any]:
    """Coordinates for `expert/picture.html`. Dots beyond the outer stated percentiles are hollow."""
    levels = (np.arange(DOTS) + 0.5) / DOTS
    values = np.clip(distribution.quantile(levels), -1e305, 1e305)
    low, high = stated[min(stated)], stated[max(stated)]
    log = _is_log(distribution.scale, low, high)
    axis = Axis.around(unit, [*values, low, high], log, pad=0.06)

    def x(value: float) -> float:
        return round(LEFT + WIDTH * axis.share(value), 1)

    columns = [int(np.clip(axis.share(value) * COLUMNS, 0, COLUMNS - 1)) for value in values]
    step = min(WIDTH / COLUMNS, (FLOOR - 6) / max(Counter(columns).values()))
    stacked: Counter[int] = Counter()
    dots = []
    for column, level in zip(columns, 100 * levels, strict=True):
        stacked[column] += 1
        dots.append(
            {
                "x": round(LEFT + (column + 0.5) * WIDTH / COLUMNS, 1),
                "y": round(FLOOR - (stacked[column] - 0.5) * step, 1),
                "inside": min(stated) < level < max(stated),
            }
        )
    return {
        "dots": dots,
        "radius": round(step / 2 - 1, 1),
        "low": x(low),
        "high": x(high),
        "stated": [x(value) for value in stated.values()],
        "ticks": [(x(value), label) for value, label in axis.ticks()],
        "label": unit + (" (log axis)" if log else ""),
    }


def range_plot(distributions: Mapping[str, Distribution], unit: str) -> dict[str, Any]:
    """Each one's 5th, 50th and 95th percentiles as percentages along a shared axis, for `expert/peers.html`."""
    values = {label: np.clip(each.quantile([0.05, 0.5, 0.95]), -1e305, 1e305) for label, each in distributions.items()}
    every, scale = np.concatenate(list(values.values())), next(iter(distributions.values())).scale
    log = _is_log(scale, every.min(), every.max())
    axis = Axis.around(unit, every, log, pad=0.08)
    places = {label: [round(100 * axis.share(value), 1) for value in three] for label, three in values.items()}
    return {
        "rows": [(label, low, middle, round(high - low, 1)) for label, (low, middle, high) in places.items()],
        "ticks": [(round(100 * axis.share(value), 1), text) for value, text in axis.ticks()],
        "label": f"Median and 90% interval{', ' + unit if unit else ''}{' (log axis)' * log}",
    }


def _is_log(scale: Scale, low: float, high: float) -> bool:
    return scale is Scale.LOG or (scale is Scale.PROBABILITY and bool(high > 100 * low))
