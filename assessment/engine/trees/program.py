"""The diagram as flat arrays: a list of steps, each of which sets some rows to p·high + q·low.

No step subtracts, so a probability of 1e-30 is as exact as one of 0.5, also under a negation.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from assessment.engine.trees.diagram import Diagram, Indices
from assessment.engine.trees.logic import Graph
from assessment.engine.trees.translate import Term

ZERO, ONE = 0, 1


@dataclass(frozen=True)
class Program:
    """Works on `rows` rows of samples. They start as 0, 1, each input, and then 1 minus each input.

    Step s, for each n from `starts[s]` up to `starts[s + 1]`, sets row `out[n]` to
    row `p[s]` × row `high[n]` + row `q[s]` × row `low[n]`. No step writes a row that it reads.
    The outputs end up in the rows `results`, and are held to their `ceilings`, which rounding could pass.
    """

    inputs: list[int]
    rows: int
    starts: Indices
    p: Indices
    q: Indices
    out: Indices
    high: Indices
    low: Indices
    results: Indices
    ceilings: list[float]


def program_of(graph: Graph, diagrams: list[Diagram], outputs: Sequence[Sequence[Term]]) -> Program:
    """The diagrams have the formula of each of the outputs' terms among their roots."""
    leaves = {leaf for diagram in diagrams for leaf in diagram.leaves}
    for number in range(len(graph.nodes) - 1, 1, -1):
        if number in leaves:
            leaves.update(map(abs, graph.nodes[number].args))
    events = [graph.nodes[leaf].number for leaf in leaves if graph.nodes[leaf].op == "input"]
    steps = _Steps(sorted({*events, *(row for terms in outputs for _, weights in terms for row in weights)}))
    chance: dict[int, int] = {}
    for leaf in sorted(leaves):
        node = graph.nodes[leaf]
        if node.op == "input":
            chance[leaf], chance[-leaf] = steps.input[node.number], steps.input[node.number] + len(steps.input)
            continue
        every, not_every = chance[node.args[0]], chance[-node.args[0]]
        for arg in node.args[1:]:
            every, not_every = steps.add(chance[arg], chance[-arg], [every, not_every], [ZERO, ONE])
        chance[leaf], chance[-leaf] = every, not_every
    roots: dict[int, int] = {}
    for diagram in diagrams:
        roots |= _add_diagram(steps, diagram, chance)
    results = []
    for terms in outputs:
        total = ZERO
        for literal, weights in terms:
            value = roots[literal]
            for row in weights:
                (value,) = steps.add(steps.input[row], ZERO, [value], [ZERO])
            (total,) = steps.add(ONE, ONE, [value], [total])
        results.append(total)
    ceilings = [np.inf if any(weights for _, weights in terms) else 1.0 for terms in outputs]
    return steps.program(np.array(results), ceilings)


def _add_diagram(steps: "_Steps", diagram: Diagram, chance: dict[int, int]) -> dict[int, int]:
    """One step for each variable. A node that is needed negated becomes a second node, with its children negated."""
    # Negative numbers index these from the end, so a node and its negation each have a place.
    needed = np.zeros(2 * len(diagram.level), bool)
    value = np.zeros(len(needed), np.int32)
    needed[list(diagram.roots.values())] = True
    value[1], value[-1] = ONE, ZERO
    by_level = np.argsort(diagram.level[2:], kind="stable") + 2
    levels = []
    for nodes in np.split(by_level, np.flatnonzero(np.diff(diagram.level[by_level])) + 1) if len(by_level) else []:
        used = np.concatenate([nodes[needed[nodes]], -nodes[needed[-nodes]]])
        high, low = np.sign(used) * diagram.high[abs(used)], np.sign(used) * diagram.low[abs(used)]
        needed[high] = needed[low] = True
        levels.append((diagram.leaves[diagram.level[nodes[0]]], used, high, low))
    for leaf, used, high, low in reversed(levels):
        value[used] = steps.add(chance[leaf], chance[-leaf], value[high], value[low])
    return {literal: int(value[node]) for literal, node in diagram.roots.items()}


class _Steps:
    """Steps in which every value has a number of its own."""

    def __init__(self, inputs: list[int]) -> None:
        self.input = {row: 2 + index for index, row in enumerate(inputs)}
        self.bounds = [2 + 2 * len(inputs)]
        self.factors: list[tuple[int, int]] = []
        self.children: list[Indices] = []

    def add(self, p: int, q: int, high: ArrayLike, low: ArrayLike) -> Indices:
        self.factors.append((p, q))
        self.children.append(np.array([high, low], np.int32))
        self.bounds.append(self.bounds[-1] + self.children[-1].shape[1])
        return np.arange(self.bounds[-2], self.bounds[-1], dtype=np.int32)

    def program(self, results: Indices, ceilings: list[float]) -> Program:
        """A row is used again once its value has had its last use, which keeps the rows within the cache."""
        first, count = self.bounds[0], len(self.factors)
        last_use = np.full(self.bounds[-1], count)
        for step, children in enumerate(self.children):
            last_use[children] = last_use[list(self.factors[step])] = step
        last_use[results] = last_use[[ZERO, ONE]] = count
        by_last_use = np.argsort(last_use, kind="stable")
        ends = np.searchsorted(last_use[by_last_use], np.arange(count + 1))
        row = np.arange(self.bounds[-1], dtype=np.int32)
        free, spare, rows = np.empty_like(row), 0, first
        for step in range(count):
            new = row[self.bounds[step] : self.bounds[step + 1]]
            reused = min(spare, len(new))
            new[:] = np.concatenate([free[spare - reused : spare], np.arange(rows, rows + len(new) - reused)])
            spare, rows = spare - reused, rows + len(new) - reused
            done = row[by_last_use[ends[step] : ends[step + 1]]]
            free[spare : spare + len(done)] = done
            spare += len(done)
        high, low = row[np.concatenate(self.children, axis=1)]
        p, q = np.ascontiguousarray(row[np.array(self.factors).T])
        starts = np.array(self.bounds, np.int32) - first
        return Program(list(self.input), rows, starts, p, q, row[first:], high, low, row[results], ceilings)
