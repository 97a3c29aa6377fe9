"""The built-in failure laws of the format's stochastic layer. Every argument is a number or an array of samples."""

from dataclasses import dataclass
from typing import Any

import numpy as np

# A number, or an array with one for each sample.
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
    Eleven are the fields of `_TestedComponent`, and then t.
    """
    if len(args) == 4:
        rate, interval, first, time = args
        _, since_test = _periods(interval, first, time)
        return exponential(rate, np.where(time <= first, time, since_test))
    if len(args) == 5:
        rate, repair, interval, first, time = args
        # The test takes no time, does no harm and finds every failure, and every restart succeeds.
        args = (rate, 0.0, repair, interval, first, 0.0, 0.0, 1.0, 1.0, 0.0, time)
    *fields, time = np.broadcast_arrays(*args)
    return _TestedComponent(*fields).unavailability(time)


@dataclass(frozen=True)
class _TestedComponent:
    """A Markov chain over the states working, failed and in repair, through alternating test and running phases.

    A test breaks a working component with probability γ, and then at rate λ* for its duration π. At its end a failure
    is found with probability σ and goes to repair. A restart after a test or a repair fails with probability ω.
    A component in repair is not tested.
    """

    rate: Value  # λ
    test_rate: Value  # λ*
    repair_rate: Value  # μ
    interval: Value  # τ
    first_test: Value  # θ
    shock: Value  # γ
    duration: Value  # π
    usable_in_test: Value  # x
    coverage: Value  # σ
    bad_restart: Value  # ω

    def unavailability(self, time: Value) -> Value:
        periods, since_test = _periods(self.interval, self.first_test, time)
        test = self._test()
        state = self._at_start_of_test(periods, test)

        running_time = np.maximum(since_test - self.duration, 0)
        after_test = (state @ test @ self._running(running_time))[..., 0, 1:].sum(axis=-1)

        working, failed, in_repair = np.moveaxis(state[..., 0, :], -1, 0)
        lost_to_test = np.where(self.usable_in_test != 0, self._broken_by_test(since_test), 1)
        repaired, _, _ = self._from_repair(since_test)
        during_test = working * lost_to_test + failed + in_repair * (1 - repaired)

        once_tested = np.minimum(np.where(since_test <= self.duration, during_test, after_test), 1)
        return np.where(time <= self.first_test, exponential(self.rate, time), once_tested)

    def _at_start_of_test(self, periods: Value, test: Value) -> Value:
        """The states' probabilities as a row, this many whole periods after the first test began."""
        state = self._running(self.first_test)[..., :1, :]
        cycle = test @ self._running(self.interval - self.duration)
        periods = np.where(np.isfinite(periods), np.maximum(periods, 0), 0)
        while np.any(periods > 0):  # the power of the cycle, by squaring
            odd = periods % 2 == 1
            state = np.where(odd[..., None, None], state @ cycle, state)
            cycle = cycle @ cycle
            periods = periods // 2
        return state

    def _running(self, span: Value) -> Value:
        """The transition matrix over a time without a test."""
        zero = np.zeros_like(self.rate)
        from_working = [np.exp(-self.rate * span), exponential(self.rate, span), zero]
        from_failed = [zero, np.ones_like(self.rate), zero]
        return _matrix(from_working, from_failed, self._from_repair(span))

    def _test(self) -> Value:
        """The transition matrix over one whole test."""
        broken = self._broken_by_test(self.duration)
        from_working = [
            (1 - broken) * (1 - self.bad_restart),
            (1 - broken) * self.bad_restart + broken * (1 - self.coverage),
            broken * self.coverage,
        ]
        from_failed = [np.zeros_like(self.rate), 1 - self.coverage, self.coverage]
        return _matrix(from_working, from_failed, self._from_repair(self.duration))

    def _from_repair(self, span: Value) -> list[Value]:
        """The chance of each state, this long after being in repair."""
        slower = np.minimum(self.rate, self.repair_rate)
        difference = np.abs(self.repair_rate - self.rate)
        working = self.repair_rate * np.exp(-slower * span) * _decayed_time(difference, span) * (1 - self.bad_restart)
        return [working, exponential(self.repair_rate, span) - working, np.exp(-self.repair_rate * span)]

    def _broken_by_test(self, span: Value) -> Value:
        return self.shock + (1 - self.shock) * exponential(self.test_rate, span)


def _periods(interval: Value, first: Value, time: Value) -> tuple[Value, Value]:
    """The whole periods since the first test, and the time since the latest one began."""
    count = np.ceil((time - first) / interval - 1e-12) - 1
    return count, time - first - count * interval


def _decayed_time(rate: Value, time: Value) -> Value:
    """(1 − exp(−rt))/r, which is t at r = 0."""
    return np.where(rate == 0, time, exponential(rate, time) / np.where(rate == 0, 1, rate))


def _matrix(*rows: list[Value]) -> Value:
    """One matrix for each sample, in the last two axes."""
    return np.stack([np.stack(row, axis=-1) for row in rows], axis=-2)
