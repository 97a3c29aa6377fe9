"""The built-in failure laws of the format's stochastic layer. Every argument is a number or an array of samples."""

from typing import Any

import numpy as np

Value = Any


def exponential(rate: Value, time: Value) -> Value:
    """1 − exp(−λt)."""
    return -np.expm1(-rate * time)


def glm(on_demand: Value, rate: Value, repair: Value, time: Value) -> Value:
    """γ·exp(−(λ + μ)t) + λ/(λ + μ)·(1 − exp(−(λ + μ)t))."""
    total = rate + repair
    return on_demand * np.exp(-total * time) + rate * _decayed_time(total, time)


def weibull(scale: Value, shape: Value, shift: Value, time: Value) -> Value:
    """1 − exp(−((t − t₀)/α)^β), and 0 before t₀."""
    return -np.expm1(-np.power(np.maximum(time - shift, 0) / scale, shape))


def periodic_test(*args: Value) -> Value:
    """The unavailability of a component that is tested at θ, θ + τ, and so on. At a test's instant, just before it.

    Four arguments (λ, τ, θ, t) make test and repair instantaneous. Five (λ, μ, τ, θ, t) give the repair a rate.
    Eleven are those of `_tested`.
    """
    if len(args) == 4:
        rate, interval, first, time = args
        return exponential(rate, np.where(time <= first, time, _periods(interval, first, time)[1]))
    if len(args) == 5:
        rate, repair, interval, first, time = args
        args = (rate, 0.0, repair, interval, first, 0.0, 0.0, 1.0, 1.0, 0.0, time)
    return _tested(*np.broadcast_arrays(*args))


def _tested(*args: Value) -> Value:
    """A Markov chain over the states working, failed and in repair, through alternating test and running phases.

    The arguments are λ, λ*, μ, τ, θ, γ, π, x, σ, ω and t. A test breaks a working component with probability γ,
    and then at rate λ* for its duration π. At its end a failure is found with probability σ and goes to repair.
    A restart after a test or a repair fails with probability ω. A component in repair is not tested.
    """
    rate, test_rate, repair, interval, first, shock, duration, usable, coverage, restart, time = args
    zero, one = np.zeros_like(rate), np.ones_like(rate)

    def repaired(span: Value) -> list[Value]:
        works = repair * np.exp(-np.minimum(rate, repair) * span) * _decayed_time(np.abs(repair - rate), span)
        works = works * (1 - restart)
        return [works, exponential(repair, span) - works, np.exp(-repair * span)]

    def running(span: Value) -> Value:
        return _matrix([np.exp(-rate * span), exponential(rate, span), zero], [zero, one, zero], repaired(span))

    def broken(span: Value) -> Value:
        return shock + (1 - shock) * exponential(test_rate, span)

    lost = broken(duration)
    test = _matrix(
        [(1 - lost) * (1 - restart), (1 - lost) * restart + lost * (1 - coverage), lost * coverage],
        [zero, 1 - coverage, coverage],
        repaired(duration),
    )
    count, since = _periods(interval, first, time)
    state = running(first)[..., :1, :]
    cycle = test @ running(interval - duration)
    count = np.where(np.isfinite(count), np.maximum(count, 0), 0)
    while np.any(count > 0):  # the power of the cycle, by squaring
        state = np.where((count % 2 == 1)[..., None, None], state @ cycle, state)
        cycle, count = cycle @ cycle, count // 2
    after = (state @ test @ running(np.maximum(since - duration, 0)))[..., 0, 1:].sum(axis=-1)
    working, failed, in_repair = np.moveaxis(state[..., 0, :], -1, 0)
    during = working * np.where(usable != 0, broken(since), 1) + failed + in_repair * (1 - repaired(since)[0])
    return np.where(time <= first, exponential(rate, time), np.minimum(np.where(since <= duration, during, after), 1))


def _periods(interval: Value, first: Value, time: Value) -> tuple[Value, Value]:
    """The whole periods since the first test, and the time since the latest one began."""
    count = np.ceil((time - first) / interval - 1e-12) - 1
    return count, time - first - count * interval


def _decayed_time(rate: Value, time: Value) -> Value:
    """(1 − exp(−rt))/r, which is t at r = 0."""
    return np.where(rate == 0, time, exponential(rate, time) / np.where(rate == 0, 1, rate))


def _matrix(*rows: list[Value]) -> Value:
    return np.stack([np.stack(row, axis=-1) for row in rows], axis=-2)
