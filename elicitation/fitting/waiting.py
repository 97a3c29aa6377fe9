"""The spread of a rate, from the 95th percentile of the wait for its next event (Cheng 2009, section 3.11).

Given the rate, waiting is exponential. Everything here is free of units: `events` is μt, the number of events
expected in the stated wait, and `spread` is σ/μ.
"""

import math
from functools import cache, lru_cache

from scipy.optimize import brentq
from scipy.special import log_ndtr

PER_YEAR = {"days": 365.25, "months": 12.0, "years": 1.0}
# The largest σ/μ of a normal rate. A wider one would too often be negative.
WIDEST_NORMAL = 1 / 3.8
# Even when the rate is known exactly, one wait in twenty is this long.
FEWEST_EVENTS = math.log(20)
MAX_GAMMA_EVENTS = 1e12
_WIDEST_GAMMA = 10


def log_survival(events: float, spread: float, gamma: bool = False) -> float:
    """ln P(T > t).

    For a normal rate truncated at zero, P(T > t) = exp(σ²t²/2 − μt)·Φ(μ/σ − σt)/Φ(μ/σ).
    For a gamma rate with the same mean, P(T > t) = (1 + σ²t/μ)^(−μ²/σ²).
    """
    if spread**2 == 0:
        return -events
    if gamma:
        return -math.log1p(spread**2 * events) / spread**2
    return float((spread * events) ** 2 / 2 - events + log_ndtr(1 / spread - spread * events) - log_ndtr(1 / spread))


@cache
def most_normal_events() -> float:
    """μt at the 95th percentile of the wait, for the widest normal rate."""
    return brentq(lambda events: _excess(events, WIDEST_NORMAL), FEWEST_EVENTS, 5, xtol=1e-15)


@lru_cache(maxsize=4096)
def spread_for(events: float, gamma: bool = False) -> float:
    """Solves P(T > t) = 0.05 for σ/μ. The normal is searched only up to μ/3.8, well inside where t is monotone in σ."""
    widest = _WIDEST_GAMMA if gamma else WIDEST_NORMAL
    if _excess(events, 0, gamma) >= 0:
        return 0.0
    if _excess(events, widest, gamma) <= 0:
        return widest
    return brentq(lambda spread: _excess(events, spread, gamma), 0, widest, xtol=1e-15)


def _excess(events: float, spread: float, gamma: bool = False) -> float:
    """ln P(T > t) − ln 0.05, which is zero where t is the 95th percentile."""
    return log_survival(events, spread, gamma) + FEWEST_EVENTS
