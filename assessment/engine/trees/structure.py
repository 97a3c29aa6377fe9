"""Which uncertain things each of a model's outputs depends on, and in what way."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from assessment.engine.trees.compiled import Compiled, Output
from assessment.engine.trees.evaluate import Evaluator
from assessment.engine.trees.inputs import Input
from elicitation.tables.openpsa.model import Expression

# A name whose values are supplied, or the number of a random deviate.
Source = str | int
_ROWS_AT_ONCE = 512


@dataclass(frozen=True)
class Varying:
    """An input of the logic that changes between samples. A `direct` one is an event whose chance is its source."""

    name: str
    sources: frozenset[Source]
    direct: bool


def varying_inputs(compiled: Compiled) -> dict[Output, list[Varying]]:
    """By output, those that can change it."""
    rows = compiled.program.inputs
    places = [place for place, row in enumerate(rows) if row in compiled.inputs.varying.rows]
    tracer = _Tracer(compiled)
    evaluate = Evaluator(compiled.program, len(places), fast=False)
    found: dict[Output, list[Varying]] = {output: [] for output in compiled.outputs}
    for first in range(0, len(places), _ROWS_AT_ONCE):
        some = places[first : first + _ROWS_AT_ONCE]
        varying = [tracer.trace(compiled.inputs.rows[rows[place]]) for place in some]
        # NaN spreads through any arithmetic, so it reaches just the outputs that use its row.
        inputs = np.full((len(rows), len(some)), 0.5)
        inputs[some, range(len(some))] = np.nan
        for output, values in zip(compiled.outputs, evaluate(inputs), strict=True):
            found[output] += [varying[at] for at in np.flatnonzero(np.isnan(values))]
    return found


class _Tracer:
    def __init__(self, compiled: Compiled) -> None:
        self._model = compiled.model
        self._supplied = compiled.inputs.variable
        self._behind_parameter: dict[str, frozenset[Source]] = {}
        # Each parameter comes after those that it uses.
        for name, parameter in self._model.parameters.items():
            self._behind_parameter[name] = self._behind(name, [parameter.expression])

    def trace(self, item: Input) -> Varying:
        if item.expression is None:
            group = self._model.groups[item.source]
            in_factors = self._behind("", group.factors.values())
            return Varying(item.name, self._behind(group.name, [group.expression]) | in_factors, direct=False)
        direct = item.is_event and (item.source in self._supplied or self._is_one_source(item.expression))
        return Varying(item.name, self._behind(item.source, [item.expression]), direct)

    def _behind(self, name: str, expressions: Iterable[Expression]) -> frozenset[Source]:
        if name in self._supplied:
            return frozenset([name])
        sources: set[Source] = set()
        for expression in expressions:
            for part in expression.parts():
                if part.stream is not None:
                    sources.add(part.stream)
                elif part.op == "parameter":
                    sources |= self._behind_parameter[part.name]
        return frozenset(sources)

    def _is_one_source(self, expression: Expression) -> bool:
        while expression.op == "parameter":
            if expression.name in self._supplied:
                return True
            expression = self._model.parameters[expression.name].expression
        return expression.stream is not None and not self._behind("", expression.args)
