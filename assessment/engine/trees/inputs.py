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
    """`source` is the basic event or common-cause group that sets it, and is empty for a collected expression.

    An event of a common-cause group has no `expression`, and its `level` is the number of members that it fails.
    """

    name: str
    label: str
    source: str
    place: Place
    expression: Expression | None
    level: int = 0

    @property
    def is_event(self) -> bool:
        return bool(self.source)


@dataclass(frozen=True)
class Dependents:
    """What can change from sample to sample: parameters, each after those that it uses, and rows."""

    parameters: list[str]
    rows: set[int]


class InputTable:
    """The model's inputs, and their values at the means or over a block of samples.

    `causes` has, for each basic event, the rows of the independent events that make it occur. `random_rows` depend on
    a deviate. What is `varying` depends on a deviate or on one of the `variable` names, which a caller supplies.
    """

    def __init__(self, model: Model, mission_time: float, variable: Collection[str]) -> None:
        self.model = model
        self.mission_time = mission_time
        self.variable = frozenset(variable)
        self._suppliable = self.variable.union(map(factor_on, variable))
        self.rows: list[Input] = []
        self.causes: dict[str, list[int]] = defaultdict(list)
        self.row_of_weight: dict[Expression, int] = {}
        self._add_rows()
        self.varying = self._dependents(self.variable)
        self.random_rows = self._dependents(()).rows
        at_means = _Evaluation(self, known={}, changing=model.parameters, supplied={}, draw=None)
        self._parameter_means = at_means.parameters
        with np.errstate(all="ignore"):
            self.means = np.array([at_means.value(row) for row in self.rows], dtype=float).clip(0)

    def certainty(self, row: int) -> bool | None:
        """Whether an event is sure to occur or sure not to. None if it is neither, or might change."""
        if row in self.varying.rows or self.means[row] not in (0, 1):
            return None
        return bool(self.means[row])

    def fill(
        self, rows: list[int], size: int, supplied: Mapping[str, Value], draw: Draw | None = None
    ) -> tuple[Floats, dict[str, int]]:
        """The values of these rows over a block of samples, and how many were clipped, by the event's name.

        Without `draw`, each deviate is at its mean. What is supplied under `factor_on(name)` multiplies its value.
        """
        if unknown := supplied.keys() - self._suppliable:
            raise ValueError(f"Not compiled as variable: {', '.join(sorted(unknown))}")
        supplied = {name: np.broadcast_to(np.asarray(value, dtype=float), size) for name, value in supplied.items()}
        evaluation = _Evaluation(self, self._parameter_means, self.varying.parameters, supplied, draw)
        values = np.empty((len(rows), size))
        clipped: dict[str, int] = defaultdict(int)
        with np.errstate(all="ignore"):
            for samples, row in zip(values, rows, strict=True):
                if row not in self.varying.rows:
                    samples[:] = self.means[row]
                    continue
                item = self.rows[row]
                samples[:] = evaluation.value(item)
                if count := _clip(item, samples):
                    clipped[item.name] += count
        return values, clipped

    def _add_rows(self) -> None:
        for name, event in self.model.basic_events.items():
            if event.expression:
                self._add(Input(name, event.label, name, event.place, event.expression), [name])
        for group in self.model.groups.values():
            self._add_group(group)
        for expression in self.model.collected_expressions():
            self.row_of_weight[expression] = len(self.rows)
            self._add(Input("a collected expression", "", "", expression.place, expression), [])

    def _add(self, item: Input, events: Iterable[str]) -> None:
        for event in events:
            self.causes[event].append(len(self.rows))
        self.rows.append(item)

    def _add_group(self, group: CommonCauseGroup) -> None:
        """One independent event for each set of members that can fail together."""
        for level in sorted({1, *group.factors}):
            for members in combinations(group.members, level):
                if level == 1:
                    label = f"{self.model.basic_events[members[0]].label or members[0]} (independent failure)"
                else:
                    label = f"{group.label or group.name} (common cause of {level})"
                name = f"{group.name}[{' '.join(members)}]"
                self._add(Input(name, label, group.name, group.place, None, level), members)

    def _dependents(self, names: Collection[str]) -> Dependents:
        """What depends on a random deviate, or on one of these names."""
        parameters: dict[str, None] = {}

        def varies(expression: Expression) -> bool:
            return any(part.stream is not None or part.name in parameters for part in expression.parts())

        for name, parameter in self.model.parameters.items():
            if name in names or varies(parameter.expression):
                parameters[name] = None
        group_varies = {}
        for name, group in self.model.groups.items():
            group_varies[name] = varies(group.expression) or any(map(varies, group.factors.values()))
        rows = set()
        for row, item in enumerate(self.rows):
            row_varies = varies(item.expression) if item.expression else group_varies[item.source]
            if row_varies or item.source in names:
                rows.add(row)
        return Dependents(list(parameters), rows)


def factor_on(name: str) -> str:
    """No name in a model holds a space, so this cannot be one."""
    return f"{name} factor"


def _clip(item: Input, samples: Floats) -> int:
    """Moves the samples into the input's range, in place, and returns how many were outside it."""
    highest = 1.0 if item.is_event else np.finfo(float).max
    if samples.min() >= 0 and samples.max() <= highest:
        return 0
    if np.isnan(samples).any() or (not item.is_event and np.isinf(samples).any()):
        message = (
            f"Some values of {item.name} are not numbers, because an input left its valid range. "
            "Use a distribution that stays within that range."
        )
        raise InputError([item.place.problem(message)])
    count = int(np.count_nonzero((samples < 0) | (samples > highest)))
    samples.clip(0, highest, out=samples)
    return count


class _Evaluation:
    """One evaluation of the expressions. A parameter is evaluated once, so all that use it share its samples."""

    def __init__(
        self,
        inputs: InputTable,
        known: Mapping[str, Value],
        changing: Iterable[str],
        supplied: Mapping[str, Value],
        draw: Draw | None,
    ) -> None:
        """Parameters keep their `known` values, except those that are `changing`."""
        self.inputs = inputs
        self.supplied = supplied
        self.draw = draw
        self.parameters = dict(known)
        self._groups: dict[str, dict[int, Value]] = {}
        with np.errstate(all="ignore"):
            for name in changing:
                self.parameters[name] = self._supplied_or_evaluated(name, inputs.model.parameters[name].expression)

    def value(self, item: Input) -> Value:
        if item.expression:
            return self._supplied_or_evaluated(item.source, item.expression)
        if item.source not in self._groups:
            group = self.inputs.model.groups[item.source]
            total = self._supplied_or_evaluated(group.name, group.expression)
            factors = {level: self._evaluated(factor) for level, factor in group.factors.items()}
            shares = common_cause_shares(group.model, len(group.members), factors)
            self._groups[item.source] = {level: share * total for level, share in shares.items()}
        return self._groups[item.source][item.level]

    def _supplied_or_evaluated(self, name: str, expression: Expression) -> Value:
        value = self.supplied[name] if name in self.supplied else self._evaluated(expression)
        factor = self.supplied.get(factor_on(name))
        return value if factor is None else value * factor

    def _evaluated(self, expression: Expression) -> Value:
        match expression.op:
            case "number":
                return np.float64(expression.value)
            case "parameter":
                return self.parameters[expression.name]
            case "system-mission-time":
                return np.float64(self.inputs.mission_time)
        args = [self._evaluated(arg) for arg in expression.args]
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
    shares = {}
    product = 1.0
    for k in range(1, max(factors) + 1):
        product = product * factors.get(k, 1.0)
        shares[k] = product * (1 - factors.get(k + 1, 0.0)) / math.comb(size - 1, k - 1)
    return shares
