"""What each tag of an expression takes and gives. A random deviate gives its mean here."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import reduce

import numpy as np

from elicitation.tables.openpsa import laws
from elicitation.tables.openpsa.laws import Value

# An argument's name, and the range that it must lie in.
Argument = tuple[str, str]
RANGES: dict[str, Callable[[float], bool]] = {
    "a number": lambda value: True,
    "0 or more": lambda value: value >= 0,
    "above 0": lambda value: value > 0,
    "1 or more": lambda value: value >= 1,
    "from 0 to 1": lambda value: 0 <= value <= 1,
    "above 0.5 and below 1": lambda value: 0.5 < value < 1,
}


@dataclass(frozen=True)
class Operation:
    """`forms` has the arguments for each number of them that is allowed. With no forms, it takes one or more."""

    apply: Callable[..., Value]
    forms: dict[int, Sequence[Argument]] = field(default_factory=dict)


def _named(apply: Callable[..., Value], *forms: Sequence[Argument]) -> Operation:
    return Operation(apply, {len(form): form for form in forms})


def _folded(step: Callable[[Value, Value], Value]) -> Operation:
    return Operation(lambda *args: reduce(step, args))


def _comparison(test: Callable[[Value, Value], Value]) -> Operation:
    return Operation(lambda left, right: test(left, right) * 1.0, {2: ()})


def _switch(*args: Value) -> Value:
    """Conditions and values alternate, and the default is last."""
    result = args[-1]
    for condition, value in reversed(list(zip(args[:-1:2], args[1::2], strict=True))):
        result = np.where(condition != 0, value, result)
    return result


def _histogram_mean(*args: Value) -> Value:
    """The lower bound is first, and then each bin's upper bound and value. A bin's width is its weight."""
    bounds = [args[0], *args[1::2]]
    total = sum((high - low) * value for low, high, value in zip(bounds, bounds[1:], args[2::2], strict=False))
    return total / (bounds[-1] - bounds[0])


def _lognormal_mean(*args: Value) -> Value:
    return args[0] if len(args) == 3 else np.exp(args[0] + args[1] ** 2 / 2)


_RATE, _REPAIR, _TIME = ("failure rate", "0 or more"), ("repair rate", "0 or more"), ("time", "0 or more")
_SCALE, _SHAPE = ("scale", "above 0"), ("shape", "above 0")
_SCHEDULE = (("time between tests", "above 0"), ("time of the first test", "0 or more"))
_TEST = (
    ("probability that a test causes failure", "from 0 to 1"),
    ("test duration", "0 or more"),
    ("availability during a test", "from 0 to 1"),
    ("test coverage", "from 0 to 1"),
    ("probability of a bad restart", "from 0 to 1"),
)
_UNARY = "abs acos asin atan cos cosh exp log log10 sin sinh tan tanh sqrt ceil floor"

DEVIATES = {
    "uniform-deviate": _named(
        lambda low, high: (low + high) / 2, [("lower bound", "a number"), ("upper bound", "a number")]
    ),
    "normal-deviate": _named(lambda mean, sd: mean, [("mean", "a number"), ("standard deviation", "0 or more")]),
    "lognormal-deviate": _named(
        _lognormal_mean,
        [("mean of the logarithm", "a number"), ("standard deviation of the logarithm", "0 or more")],
        [("mean", "0 or more"), ("error factor", "1 or more"), ("confidence level", "above 0.5 and below 1")],
    ),
    "gamma-deviate": _named(np.multiply, [_SHAPE, _SCALE]),
    "beta-deviate": _named(lambda a, b: a / (a + b), [("first shape", "above 0"), ("second shape", "above 0")]),
    "histogram": Operation(_histogram_mean),
}
OPERATIONS = {
    **{name: Operation(getattr(np, name), {1: ()}) for name in _UNARY.split()},
    "pi": Operation(lambda: np.float64(np.pi), {0: ()}),
    "neg": Operation(np.negative, {1: ()}),
    "add": _folded(np.add),
    "sub": _folded(np.subtract),
    "mul": _folded(np.multiply),
    "div": _folded(np.divide),
    "min": _folded(np.minimum),
    "max": _folded(np.maximum),
    "mean": Operation(lambda *args: sum(args) / len(args)),
    "mod": Operation(np.fmod, {2: ()}),
    "pow": Operation(np.power, {2: ()}),
    "not": Operation(lambda value: (value == 0) * 1.0, {1: ()}),
    "and": Operation(lambda *args: reduce(np.logical_and, args, np.True_) * 1.0),
    "or": Operation(lambda *args: reduce(np.logical_or, args, np.False_) * 1.0),
    "eq": _comparison(np.equal),
    "df": _comparison(np.not_equal),
    "lt": _comparison(np.less),
    "gt": _comparison(np.greater),
    "leq": _comparison(np.less_equal),
    "geq": _comparison(np.greater_equal),
    "ite": Operation(_switch, {3: ()}),
    "switch": Operation(_switch),
    "exponential": _named(laws.exponential, [_RATE, _TIME]),
    "GLM": _named(laws.glm, [("probability of failure on demand", "from 0 to 1"), _RATE, _REPAIR, _TIME]),
    "Weibull": _named(laws.weibull, [_SCALE, _SHAPE, ("time shift", "0 or more"), _TIME]),
    "periodic-test": _named(
        laws.periodic_test,
        [_RATE, *_SCHEDULE, _TIME],
        [_RATE, _REPAIR, *_SCHEDULE, _TIME],
        [_RATE, ("failure rate during a test", "0 or more"), _REPAIR, *_SCHEDULE, *_TEST, _TIME],
    ),
    **DEVIATES,
}
