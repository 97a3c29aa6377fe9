"""The numbers that enter the logic: one row for each independent event and each collected expression."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from elicitation.tables import InputError
from elicitation.tables.openpsa.laws import Value
from elicitation.tables.openpsa.model import CommonCauseGroup, Expression, Model, Place
from elicitation.tables.openpsa.operations import OPERATIONS

Floats = NDArray[np.float64]
# Gives the samples of a random deviate from the values of its arguments.
Draw = Callable[[Expression, list[Value]], Value]


@dataclass(frozen=True)
class Input:
    """`source` is the basic event or common-cause group that sets it, and is empty for a collected expression."""

    name: str
    label: str
    source: str
    place: Place
    expression: Expression | None
    level: int = 0


class Inputs:
    """`causes` has, for each basic event, the rows of the independent events that make it occur."""

    def __init__(self, model: Model, mission_time: float, variable: Collection[str]) -> None:
        self.model, self.mission_time, self.variable = model, mission_time, frozenset(variable)
        self.rows: list[Input] = []
        self.causes: dict[str, list[int]] = defaultdict(list)
        self.row_of_weight: dict[Expression, int] = {}
        for name, event in model.basic_events.items():
            if event.expression:
                self._add(Input(name, event.label, name, event.place, event.expression), [name])
        for group in model.groups.values():
            self._expand(group)
        for expression in dict.fromkeys(weight.expression for weight in model.weights()):
            self.row_of_weight[expression] = len(self.rows)
            self._add(Input("a collected expression", "", "", expression.place, expression), [])
        self.varying = self._reached(lambda part: part.stream is not None, self.variable)
        self.random = self._reached(lambda part: part.stream is not None, ())[1]
        self._fixed: dict[str, Value] = {}
        block = _Block(self, model.parameters, {}, None)
        self._fixed = block.parameters
        with np.errstate(all="ignore"):
            self.means = np.array([block.value(row) for row in self.rows], dtype=float).clip(0)

    def certainty(self, row: int) -> bool | None:
        """Whether an event is sure to occur or sure not to. None if it is neither, or might change."""
        return bool(self.means[row]) if self.means[row] in (0, 1) and row not in self.varying[1] else None

    def fill(
        self, rows: list[int], size: int, supplied: Mapping[str, Value], draw: Draw | None = None
    ) -> tuple[Floats, dict[str, int]]:
        """The values of these rows over a block of samples, and how many were clipped, by the event's name."""
        if unknown := supplied.keys() - self.variable:
            raise ValueError(f"Not compiled as variable: {', '.join(sorted(unknown))}")
        parameters, varying = self.varying
        supplied = {name: np.broadcast_to(np.asarray(value, dtype=float), size) for name, value in supplied.items()}
        block = _Block(self, parameters, supplied, draw)
        values, clipped = np.empty((len(rows), size)), defaultdict[str, int](int)
        with np.errstate(all="ignore"):
            for line, row in zip(values, rows, strict=True):
                if row not in varying:
                    line[:] = self.means[row]
                    continue
                item = self.rows[row]
                line[:] = block.value(item)
                highest = 1.0 if item.source else np.finfo(float).max
                if not (line.min() >= 0 and line.max() <= highest):
                    if np.isnan(line).any() or (not item.source and np.isinf(line).any()):
                        message = (
                            f"Some values of {item.name} are not numbers, because an input left its valid range. "
                            "Use a distribution that stays within that range."
                        )
                        raise InputError([item.place.problem(message)])
                    clipped[item.name] += int(np.count_nonzero((line < 0) | (line > highest)))
                    line.clip(0, highest, out=line)
        return values, clipped

    def _add(self, item: Input, events: Iterable[str]) -> None:
        for event in events:
            self.causes[event].append(len(self.rows))
        self.rows.append(item)

    def _expand(self, group: CommonCauseGroup) -> None:
        for level in sorted({1, *group.factors}):
            for members in combinations(group.members, level):
                if level == 1:
                    label = f"{self.model.basic_events[members[0]].label or members[0]} (independent failure)"
                else:
                    label = f"{group.label or group.name} (common cause of {level})"
                name = f"{group.name}[{' '.join(members)}]"
                self._add(Input(name, label, group.name, group.place, None, level), members)

    def _reached(self, seed: Callable[[Expression], bool], names: Collection[str]) -> tuple[dict[str, None], set[int]]:
        """The parameters, in order, and the rows that depend on such a part of an expression or on these names."""
        parameters: dict[str, None] = {}

        def depends(*expressions: Expression) -> bool:
            return any(seed(part) or part.name in parameters for each in expressions for part in each.parts())

        for name, parameter in self.model.parameters.items():
            if name in names or depends(parameter.expression):
                parameters[name] = None
        groups = {name: depends(group.expression, *group.factors.values()) for name, group in self.model.groups.items()}
        rows = {
            row
            for row, item in enumerate(self.rows)
            if item.source in names or (depends(item.expression) if item.expression else groups[item.source])
        }
        return parameters, rows


class _Block:
    """One evaluation of the expressions. A parameter is evaluated once, so all that use it share its samples."""

    def __init__(self, inputs: Inputs, changing: Iterable[str], supplied: Mapping[str, Value], draw: Draw | None):
        self.inputs, self.supplied, self.draw = inputs, supplied, draw
        self.parameters = dict(inputs._fixed)
        self._groups: dict[str, dict[int, Value]] = {}
        with np.errstate(all="ignore"):
            for name in changing:
                self.parameters[name] = self._own(name, inputs.model.parameters[name].expression)

    def value(self, item: Input) -> Value:
        if item.expression:
            return self._own(item.source, item.expression)
        if item.source not in self._groups:
            group = self.inputs.model.groups[item.source]
            total = self._own(group.name, group.expression)
            factors = {level: self._of(factor) for level, factor in group.factors.items()}
            shares = common_cause_shares(group.model, len(group.members), factors)
            self._groups[item.source] = {level: share * total for level, share in shares.items()}
        return self._groups[item.source][item.level]

    def _own(self, name: str, expression: Expression) -> Value:
        return self.supplied[name] if name in self.supplied else self._of(expression)

    def _of(self, expression: Expression) -> Value:
        match expression.op:
            case "number":
                return np.float64(expression.value)
            case "parameter":
                return self.parameters[expression.name]
            case "system-mission-time":
                return np.float64(self.inputs.mission_time)
        args = [self._of(arg) for arg in expression.args]
        if self.draw and expression.stream is not None:
            return self.draw(expression, args)
        return OPERATIONS[expression.op].apply(*args)


def common_cause_shares(model: str, size: int, factors: Mapping[int, Value]) -> dict[int, Value]:
    """Qₖ/Q, where Qₖ is the probability that k given members of n fail together (Open-PSA format, meta-logical layer).

    Beta factor: 1 − β alone, and β for all. Multiple Greek letters: ρ₂…ρₖ(1 − ρₖ₊₁)/C(n−1, k−1).
    Alpha factor, for tests that are not staggered: k·αₖ/(C(n−1, k−1)·Σ i·αᵢ). Phi factor: φₖ.
    """
    if model == "beta-factor":
        return {1: 1 - factors[size], size: factors[size]}
    if model == "phi-factor":
        return dict(factors)
    if model == "alpha-factor":
        total = sum(level * factor for level, factor in factors.items())
        return {k: k * factor / total / math.comb(size - 1, k - 1) for k, factor in factors.items()}
    shares, product = {}, 1.0
    for k in range(1, max(factors) + 1):
        product = product * factors.get(k, 1.0)
        shares[k] = product * (1 - factors.get(k + 1, 0.0)) / math.comb(size - 1, k - 1)
    return shares
