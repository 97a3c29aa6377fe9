"""The values of expressions with every deviate at its mean, and whether they are valid."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np

from elicitation.tables.openpsa.document import Findings
from elicitation.tables.openpsa.model import CommonCauseGroup, Expression, Model, Parameter, Place
from elicitation.tables.openpsa.operations import OPERATIONS, Range

_PHI_TOLERANCE = 1e-4


class Means:
    """A value is None where it needs a mission time that is not given yet, or where a fault has been reported."""

    def __init__(self, parameters: Mapping[str, Parameter], mission_time: float | None, findings: Findings) -> None:
        self.mission_time = mission_time
        self.findings = findings
        self.parameters: dict[str, float | None] = {}
        for name, parameter in parameters.items():
            self.parameters[name] = self.of(parameter.expression)

    def of(self, expression: Expression) -> float | None:
        """The expression's value. Arguments outside their ranges are reported."""
        match expression.op:
            case "number":
                return expression.value
            case "parameter":
                return self.parameters.get(expression.name)
            case "system-mission-time":
                return self.mission_time
            case "invalid":
                return None
        args = [self.of(arg) for arg in expression.args]
        faults = list(_faults(expression.op, args))
        for fault in faults:
            self.findings.add(expression.place, fault)
        if faults or None in args:
            return None
        with np.errstate(all="ignore"):
            return float(OPERATIONS[expression.op].apply(*map(np.float64, args)))

    def within(self, allowed: Range, expression: Expression, what: str, place: Place) -> float | None:
        """The expression's value, which is reported as `what` if it is outside the range."""
        value = self.of(expression)
        fault = _outside(allowed, value, what)
        if fault:
            self.findings.add(place, fault)
            return None
        return value


def check_values(model: Model, mission_time: float | None, findings: Findings) -> None:
    """Reports every value that is outside its range. Without a mission time, those that need one are passed over."""
    means = Means(model.parameters, mission_time, findings)
    for event in model.basic_events.values():
        if event.expression:
            means.within(Range.PROBABILITY, event.expression, f"probability of {event.name}", event.place)
    for group in model.groups.values():
        _check_group(group, means)
    for expression in model.collected_expressions():
        means.within(Range.NOT_NEGATIVE, expression, "collected expression", expression.place)


def _check_group(group: CommonCauseGroup, means: Means) -> None:
    means.within(Range.PROBABILITY, group.expression, f"probability of {group.name}", group.expression.place)
    factors = [
        means.within(Range.PROBABILITY, factor, f"factor of {group.name} at level {level}", factor.place)
        for level, factor in group.factors.items()
    ]
    if not factors or None in factors:
        return
    total = sum(filter(None, factors))
    if group.model == "phi-factor" and abs(total - 1) > _PHI_TOLERANCE:
        means.findings.add(group.place, f"The phi factors of {group.name} add up to {total:g}. They must add up to 1.")
    if group.model == "alpha-factor" and not total:
        means.findings.add(group.place, f"The alpha factors of {group.name} are all 0. One must be above 0.")


def _outside(allowed: Range, value: float | None, what: str) -> str | None:
    """What is wrong with the value, if it is known and anything is."""
    if value is None:
        return None
    if not math.isfinite(value):
        return f"The {what} is not a finite number. Look for a division by 0, or a function outside its domain."
    if not allowed.includes(value):
        return f"The {what} is {value:.15g}. It must be {allowed.value}."
    return None


def _faults(op: str, args: Sequence[float | None]) -> Iterator[str]:
    signature = OPERATIONS[op].signatures.get(len(args), ())
    for argument, value in zip(signature, args, strict=False):
        if fault := _outside(argument.allowed, value, f"{argument.name} in <{op}>"):
            yield fault
    if op == "uniform-deviate" and _falls(args):
        yield "The lower bound of <uniform-deviate> is above its upper bound."
    if op == "histogram":
        bounds = [args[0], *args[1::2]]
        has_no_width = bounds[0] is not None and bounds[0] == bounds[-1]
        if _falls(bounds) or has_no_width:
            yield "The bounds of <histogram> must increase from bin to bin."
    if op == "periodic-test" and len(args) == 11:
        interval = args[3]
        duration = args[6]
        if _falls([duration, interval]):
            yield "The test duration in <periodic-test> is longer than the time between tests."


def _falls(values: Sequence[float | None]) -> bool:
    """Whether any known value is above the next known one."""
    known = [value for value in values if value is not None]
    return any(first > second for first, second in pairwise(known))
