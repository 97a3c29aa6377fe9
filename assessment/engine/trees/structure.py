"""Which uncertain things each of a model's outputs depends on, and in what way."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

import numpy as np

from assessment.engine.trees.compiled import Compiled, Output
from assessment.engine.trees.evaluate import Evaluator
from assessment.engine.trees.inputs import Input
from elicitation.tables.openpsa.model import Expression, Model

# A name whose values are supplied, or the number of a random deviate.
Source = str | int
_ROWS_AT_ONCE = 512


@dataclass(frozen=True)
class Varying:
    """An input of the logic that can change between samples.

    `names` are itself and the parameters behind it. It is `direct` if it is an event whose chance is simply its source
    or a constant. Then `names` are a chain from that outwards.
    """

    name: str
    sources: frozenset[Source]
    direct: bool
    names: tuple[str, ...]


def varying_inputs(compiled: Compiled, supplied: Collection[str]) -> dict[Output, list[Varying]]:
    """By output, those that can change it."""
    rows = compiled.program.inputs
    places = [place for place, row in enumerate(rows) if row in compiled.inputs.varying.rows]
    tracer = _Tracer(compiled.model, supplied)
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
    def __init__(self, model: Model, supplied: Collection[str]) -> None:
        self._model = model
        self._supplied = supplied
        self._parameters: dict[str, Varying] = {}
        # Each parameter comes after those that it uses.
        for name, parameter in model.parameters.items():
            self._parameters[name] = self._named(name, parameter.expression)

    def trace(self, item: Input) -> Varying:
        if item.expression:
            traced = self._named(item.source, item.expression)
            return replace(traced, name=item.name, direct=traced.direct and item.is_event)
        group = self._model.groups[item.source]
        total = self._named(group.name, group.expression)
        sources, names = self._behind(group.factors.values())
        return Varying(item.name, total.sources | sources, False, (*names, *total.names))

    def _named(self, name: str, expression: Expression) -> Varying:
        if name in self._supplied:
            return Varying(name, frozenset([name]), True, (name,))
        sources, names = self._behind([expression])
        if expression.op == "parameter":
            direct = self._parameters[expression.name].direct
        else:
            inner_sources, _ = self._behind(expression.args)
            # A constant or a deviate that is built on parameters is not simply what becomes of those.
            direct = not inner_sources and not names
        return Varying(name, sources, direct, (*names, name))

    def _behind(self, expressions: Iterable[Expression]) -> tuple[frozenset[Source], tuple[str, ...]]:
        """The sources and the names behind some expressions."""
        sources: set[Source] = set()
        names: dict[str, None] = {}
        for expression in expressions:
            for part in expression.parts():
                if part.stream is not None:
                    sources.add(part.stream)
                elif part.op == "parameter":
                    sources |= self._parameters[part.name].sources
                    names |= dict.fromkeys(self._parameters[part.name].names)
        return frozenset(sources), tuple(names)
