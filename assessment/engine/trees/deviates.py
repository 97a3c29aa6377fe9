"""Samples of the format's random deviates."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.random import Generator
from scipy import special

from elicitation.tables.openpsa.laws import Value
from elicitation.tables.openpsa.model import Expression, Model


class Deviates:
    """Each deviate has a stream of its own, so it draws the same numbers whatever happens to the others."""

    def __init__(self, model: Model, rng: np.random.Generator) -> None:
        self._collected_streams: set[int | None] = set()
        for expression in model.collected_expressions():
            self._collected_streams.update(part.stream for part in expression.parts())
        self._entropy = [int(word) for word in rng.integers(2**32, size=4)]
        self._stream = cache(self._new_stream)
        self._drawn: dict[object, Value] = {}
        self._size = 0

    def next_block(self, size: int) -> None:
        """From now on, each deviate gives `size` new samples."""
        self._size = size
        self._drawn.clear()

    def __call__(self, deviate: Expression, args: list[Value]) -> Value:
        """The block's samples of a deviate, given the values of its arguments."""
        match deviate.op:
            case "uniform-deviate":
                low, high = args
                return self._uniform(deviate, low, high)
            case "normal-deviate":
                mean, sd = args
                return mean + sd * self._draw(deviate, Generator.standard_normal)
            case "lognormal-deviate":
                return self._lognormal(deviate, args)
            case "gamma-deviate":
                return self._gamma(deviate, *args)
            case "beta-deviate":
                return self._beta(deviate, *args)
        return self._histogram(deviate, args)

    def _uniform(self, deviate: Expression, low: Value, high: Value) -> Value:
        return low + (high - low) * self._draw(deviate, Generator.random)

    def _lognormal(self, deviate: Expression, args: list[Value]) -> Value:
        """A lognormal of mean m and error factor EF at level L has σ = ln EF/Φ⁻¹(L) and μ = ln m − σ²/2.

        The level is one-sided: at 0.95, EF is the 95th percentile over the median, and Φ⁻¹ is 1.645.
        """
        normal = self._draw(deviate, Generator.standard_normal)
        if len(args) == 2:
            mu, sigma = args
            return np.exp(mu + sigma * normal)
        mean, error_factor, level = args
        sigma = np.log(error_factor) / special.ndtri(level)
        return mean * np.exp(sigma * normal - sigma**2 / 2)

    def _gamma(self, deviate: Expression, shape: Value, scale: Value) -> Value:
        """Rejection sampling is quick, but how many numbers it takes depends on the shape, so that must be fixed."""
        if np.ndim(shape) == 0:
            return scale * self._draw(deviate, Generator.standard_gamma, shape)
        return scale * special.gammaincinv(shape, self._draw(deviate, Generator.random))

    def _beta(self, deviate: Expression, alpha: Value, beta: Value) -> Value:
        """As for a gamma, varying shapes need the inverse of the distribution function."""
        if np.ndim(alpha + beta) == 0:
            return self._draw(deviate, Generator.beta, alpha, beta)
        return special.betaincinv(alpha, beta, self._draw(deviate, Generator.random))

    def _histogram(self, deviate: Expression, args: list[Value]) -> Value:
        """Picks a bin in proportion to its width, and takes that bin's value."""
        upper_bounds = args[1::2]
        values = args[2::2]
        point = self._uniform(deviate, args[0], upper_bounds[-1])
        return np.select([point < bound for bound in upper_bounds], values, values[-1])

    def _draw(self, deviate: Expression, method: Callable[..., Value], *shapes: float) -> Value:
        """A collected deviate is kept for the block, because several paths of an event tree can collect it."""
        key = (deviate.stream, method, shapes)
        if key in self._drawn:
            return self._drawn[key]
        drawn = method(self._stream(deviate.stream), *shapes, size=self._size)
        if deviate.stream in self._collected_streams:
            self._drawn[key] = drawn
        return drawn

    def _new_stream(self, number: int) -> Generator:
        return np.random.default_rng(np.random.SeedSequence(self._entropy, spawn_key=(number,)))
