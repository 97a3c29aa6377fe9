"""Samples of the format's random deviates."""

from functools import cache

import numpy as np
from scipy import special

from elicitation.tables.openpsa.laws import Value
from elicitation.tables.openpsa.model import Expression, Model


class Deviates:
    """Each deviate has a stream of its own, so it draws the same numbers whatever happens to the others."""

    def __init__(self, model: Model, rng: np.random.Generator) -> None:
        expressions = {weight.expression for weight in model.weights()}
        self._collected = {part.stream for expression in expressions for part in expression.parts()}
        self._entropy = [int(word) for word in rng.integers(2**32, size=4)]
        self._stream = cache(self._new_stream)
        self._drawn: dict[object, Value] = {}
        self.size = 0

    def next_block(self, size: int) -> None:
        self.size = size
        self._drawn.clear()

    def __call__(self, deviate: Expression, args: list[Value]) -> Value:
        """A lognormal of mean m and error factor EF at level L has σ = ln EF/Φ⁻¹(L) and μ = ln m − σ²/2.

        The level is one-sided: at 0.95, EF is the 95th percentile over the median, and Φ⁻¹ is 1.645.
        A histogram picks a bin in proportion to its width, and takes that bin's value.
        """
        match deviate.op:
            case "uniform-deviate":
                return args[0] + (args[1] - args[0]) * self._draw(deviate, "random")
            case "normal-deviate":
                return args[0] + args[1] * self._draw(deviate, "standard_normal")
            case "lognormal-deviate":
                normal = self._draw(deviate, "standard_normal")
                if len(args) == 2:
                    return np.exp(args[0] + args[1] * normal)
                sigma = np.log(args[1]) / special.ndtri(args[2])
                return args[0] * np.exp(sigma * normal - sigma**2 / 2)
            # Rejection sampling is quick, but how many numbers it takes depends on the shapes.
            case "gamma-deviate" if np.ndim(args[0]) == 0:
                return args[1] * self._draw(deviate, "standard_gamma", args[0])
            case "gamma-deviate":
                return args[1] * special.gammaincinv(args[0], self._draw(deviate, "random"))
            case "beta-deviate" if np.ndim(args[0] + args[1]) == 0:
                return self._draw(deviate, "beta", *args)
            case "beta-deviate":
                return special.betaincinv(*args, self._draw(deviate, "random"))
        point = args[0] + (args[-2] - args[0]) * self._draw(deviate, "random")
        return np.select([point < bound for bound in args[1::2]], args[2::2], args[-1])

    def _draw(self, deviate: Expression, method: str, *shapes: float) -> Value:
        """A collected deviate is kept for the block, because several paths of an event tree can collect it."""
        key = (deviate.stream, method, shapes)
        if key in self._drawn:
            return self._drawn[key]
        drawn = getattr(self._stream(deviate.stream), method)(*shapes, size=self.size)
        if deviate.stream in self._collected:
            self._drawn[key] = drawn
        return drawn

    def _new_stream(self, number: int) -> np.random.Generator:
        return np.random.default_rng(np.random.SeedSequence(self._entropy, spawn_key=(number,)))
