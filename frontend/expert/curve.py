"""A fitted density as a small inline drawing."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from reports.charts.axes import Axis

WIDTH, LEFT, FLOOR, HEIGHT = 324, 18, 135, 100
POINTS = 120


def curve_plot(distribution: Any, marks: Mapping[str, float], label: str) -> dict[str, Any]:
    """Coordinates for `expert/curve.html`. `distribution` is one of SciPy's, and `marks` are values to name."""
    ends = [*distribution.ppf([0.001, 0.998]), *marks.values()]
    axis = Axis(label, min(ends), max(ends))
    # Differences of the distribution function stay finite where the density does not.
    heights = np.diff(distribution.cdf(axis.grid(POINTS + 1)))
    xs = LEFT + WIDTH * (np.arange(POINTS) + 0.5) / POINTS
    line = " ".join(f"{x:.1f} {FLOOR - HEIGHT * y:.1f}" for x, y in zip(xs, heights / heights.max(), strict=True))

    def x(value: float) -> float:
        return round(LEFT + WIDTH * axis.share(value), 1)

    return {
        "outline": f"M{xs[0]:.1f} {FLOOR}L{line} {xs[-1]:.1f} {FLOOR}",
        "marks": [
            (x(value), 12 + 15 * at, name, "end" if axis.share(value) > 0.5 else "start")
            for at, (name, value) in enumerate(marks.items())
        ],
        "ticks": [(x(value), text) for value, text in axis.ticks()],
        "label": label,
    }
