"""What each tag of an expression takes and gives. A random deviate gives its mean here."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import Enum
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from elicitation.tables.openpsa import laws
from elicitation.tables.openpsa.laws import Value


class Range(Enum):
    """Where a value must lie. Each one's text completes “It must be …”."""

    ANY = "a number"
    NOT_NEGATIVE = "0 or more"
    POSITIVE = "above 0"
    ONE_OR_MORE = "1 or more"
    PROBABILITY = "from 0 to 1"
    CONFIDENCE_LEVEL = "above 0.5 and below 1"

    def includes(self, value: float) -> bool:
        match self:
            case Range.ANY:
                return True
            case Range.NOT_NEGATIVE:
                return value >= 0
            case Range.POSITIVE:
                return value > 0
            case Range.ONE_OR_MORE:
                return value >= 1
            case Range.PROBABILITY:
                return 0 <= value <= 1
            case Range.CONFIDENCE_LEVEL:
                return 0.5 < value < 1


class Argument(NamedTuple):
    name: str
    allowed: Range


@dataclass(frozen=True)
class Operation:
    """`signatures` has an entry for each number of arguments that is allowed. With none, it takes one or more.

    An entry lists the arguments if they have ranges to check, and is otherwise empty.
    """

    apply: Callable[..., Value]
    signatures: dict[int, Sequence[Argument]] = field(default_factory=dict)


def _checked(apply: Callable[..., Value], *signatures: Sequence[Argument]) -> Operation:
    return Operation(apply, {len(signature): signature for signature in signatures})


def _taking(count: int, apply: Callable[..., Value]) -> Operation:
    return Operation(apply, {count: ()})


def _folded(step: Callable[[Value, Value], Value]) -> Operation:
    return Operation(lambda *args: reduce(step, args))


def _as_number(truth: Value) -> Value:
    """1.0 or 0.0, for one truth value or an array of them."""
    return truth.astype(float)


def _comparison(test: Callable[[Value, Value], Value]) -> Operation:
    return _taking(2, lambda left, right: _as_number(test(left, right)))


def _switch(*args: Value) -> Value:
    """Conditions and values alternate, and the default is last. The first condition that holds decides."""
    cases = list(zip(args[:-1:2], args[1::2], strict=True))
    result = args[-1]
    for condition, value in reversed(cases):
        result = np.where(condition != 0, value, result)
    return result


def _histogram_mean(*args: Value) -> Value:
    """The lower bound is first, and then each bin's upper bound and value. A bin's width is its weight."""
    bounds = [args[0], *args[1::2]]
    widths = [high - low for low, high in pairwise(bounds)]
    total = sum(width * value for width, value in zip(widths, args[2::2], strict=True))
    return total / (bounds[-1] - bounds[0])


def _lognormal_mean(*args: Value) -> Value:
    """With three arguments the mean is the first. Two are μ and σ of the logarithm."""
    if len(args) == 3:
        return args[0]
    mu, sigma = args
    return np.exp(mu + sigma**2 / 2)


_RATE = Argument("failure rate", Range.NOT_NEGATIVE)
_TEST_RATE = Argument("failure rate during a test", Range.NOT_NEGATIVE)
_REPAIR = Argument("repair rate", Range.NOT_NEGATIVE)
_TIME = Argument("time", Range.NOT_NEGATIVE)
_SCALE = Argument("scale", Range.POSITIVE)
_SHAPE = Argument("shape", Range.POSITIVE)
_INTERVAL = Argument("time between tests", Range.POSITIVE)
_FIRST_TEST = Argument("time of the first test", Range.NOT_NEGATIVE)
_IMPERFECT_TEST = (
    Argument("probability that a test causes failure", Range.PROBABILITY),
    Argument("test duration", Range.NOT_NEGATIVE),
    Argument("availability during a test", Range.PROBABILITY),
    Argument("test coverage", Range.PROBABILITY),
    Argument("probability of a bad restart", Range.PROBABILITY),
)
# NumPy has a function of each of these names.
_UNARY = "abs acos asin atan cos cosh exp log log10 sin sinh tan tanh sqrt ceil floor"

DEVIATES = {
    "uniform-deviate": _checked(
        lambda low, high: (low + high) / 2,
        [Argument("lower bound", Range.ANY), Argument("upper bound", Range.ANY)],
    ),
    "normal-deviate": _checked(
        lambda mean, sd: mean,
        [Argument("mean", Range.ANY), Argument("standard deviation", Range.NOT_NEGATIVE)],
    ),
    "lognormal-deviate": _checked(
        _lognormal_mean,
        [
            Argument("mean of the logarithm", Range.ANY),
            Argument("standard deviation of the logarithm", Range.NOT_NEGATIVE),
        ],
        [
            Argument("mean", Range.NOT_NEGATIVE),
            Argument("error factor", Range.ONE_OR_MORE),
            Argument("confidence level", Range.CONFIDENCE_LEVEL),
        ],
    ),
    "gamma-deviate": _checked(np.multiply, [_SHAPE, _SCALE]),
    "beta-deviate": _checked(
        lambda alpha, beta: alpha / (alpha + beta),
        [Argument("first shape", Range.POSITIVE), Argument("second shape", Range.POSITIVE)],
    ),
    "histogram": Operation(_histogram_mean),
}
OPERATIONS = {
    **{name: _taking(1, getattr(np, name)) for name in _UNARY.split()},
    "pi": _taking(0, lambda: np.float64(np.pi)),
    "neg": _taking(1, np.negative),
    "add": _folded(np.add),
    "sub": _folded(np.subtract),
    "mul": _folded(np.multiply),
    "div": _folded(np.divide),
    "min": _folded(np.minimum),
    "max": _folded(np.maximum),
    "mean": Operation(lambda *args: sum(args) / len(args)),
    "mod": _taking(2, np.fmod),
    "pow": _taking(2, np.power),
    "not": _taking(1, lambda value: _as_number(value == 0)),
    "and": Operation(lambda *args: _as_number(reduce(np.logical_and, args, np.True_))),
    "or": Operation(lambda *args: _as_number(reduce(np.logical_or, args, np.False_))),
    "eq": _comparison(np.equal),
    "df": _comparison(np.not_equal),
    "lt": _comparison(np.less),
    "gt": _comparison(np.greater),
    "leq": _comparison(np.less_equal),
    "geq": _comparison(np.greater_equal),
    "ite": _taking(3, _switch),
    "switch": Operation(_switch),
    "exponential": _checked(laws.exponential, [_RATE, _TIME]),
    "GLM": _checked(laws.glm, [Argument("probability of failure on demand", Range.PROBABILITY), _RATE, _REPAIR, _TIME]),
    "Weibull": _checked(laws.weibull, [_SCALE, _SHAPE, Argument("time shift", Range.NOT_NEGATIVE), _TIME]),
    "periodic-test": _checked(
        laws.periodic_test,
        [_RATE, _INTERVAL, _FIRST_TEST, _TIME],
        [_RATE, _REPAIR, _INTERVAL, _FIRST_TEST, _TIME],
        [_RATE, _TEST_RATE, _REPAIR, _INTERVAL, _FIRST_TEST, *_IMPERFECT_TEST, _TIME],
    ),
    **DEVIATES,
}
