"""The scatter plots on which panelists calibrate their correlation levels (Cheng 2009, section 3.10)."""

from functools import cache

import numpy as np

from elicitation.fitting.scales import Array

# In the order shown, which gives no hint. They lie closer together near 1, where the eye tells more apart.
CORRELATIONS = (
    0.55,
    0.92,
    0.2,
    0.75,
    0.995,
    0.35,
    0.85,
    0.05,
    0.65,
    0.96,
    0.28,
    0.8,
    0.48,
    0.999,
    0.12,
    0.7,
    0.89,
    0.42,
)
POINTS = 150


@cache
def cloud(plot: int) -> Array:
    """Normal points, as rows of x and y, adjusted so that their own correlation is exactly the plot's."""
    x, noise = np.random.default_rng([2009, plot]).standard_normal((2, POINTS))
    x = (x - x.mean()) / x.std()
    # Take out the noise's mean, and the part of it that happens to follow x.
    noise -= noise.mean() + x * (x @ noise) / POINTS
    correlation = CORRELATIONS[plot]
    return np.column_stack([x, correlation * x + np.sqrt(1 - correlation**2) * noise / noise.std()])
