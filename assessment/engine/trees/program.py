"""The diagram as flat arrays: a list of steps, each of which sets some rows to p·high + q·low.

No step subtracts, so a probability of 1e-30 is as exact as one of 0.5, also under a negation.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from assessment.engine.trees.diagram import Diagram, Indices
from assessment.engine.trees.logic import FALSE, TRUE, Graph
from assessment.engine.trees.translate import Term

# The rows that hold the two constants, and the row of the first input.
ZERO = 0
ONE = 1
FIRST_INPUT = 2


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
    """The program that gives each output: the sum of its terms. Each term's formula is a root of some diagram."""
    leaves = _leaves(graph, diagrams)
    inputs = {graph.nodes[leaf].number for leaf in leaves if graph.nodes[leaf].op == "input"}
    for term in chain.from_iterable(outputs):
        inputs.update(term.weights)
    steps = _Steps(sorted(inputs))

    leaf_values = _add_leaves(steps, graph, leaves)
    root_values: dict[int, int] = {}
    for diagram in diagrams:
        root_values |= _add_diagram(steps, diagram, leaf_values)
    results = [_add_sum(steps, terms, root_values) for terms in outputs]
    return steps.program(np.array(results), [_ceiling(terms) for terms in outputs])


def _leaves(graph: Graph, diagrams: list[Diagram]) -> list[int]:
    """The diagrams' variables, and the leaves inside those that are products. Arguments come first."""
    leaves = {leaf for diagram in diagrams for leaf in diagram.leaves}
    for number in reversed(range(len(graph.nodes))):
        if number in leaves:
            leaves.update(map(abs, graph.nodes[number].args))
    return sorted(leaves)


def _add_leaves(steps: "_Steps", graph: Graph, leaves: list[int]) -> dict[int, int]:
    """The value that holds the probability of each leaf, and of its negation, by literal."""
    values: dict[int, int] = {}
    for leaf in leaves:
        node = graph.nodes[leaf]
        if node.op == "input":
            values[leaf] = steps.input[node.number]
            values[-leaf] = steps.complement(node.number)
            continue
        # With one more factor, P(every) becomes p·P(every), and P(not every) becomes p·P(not every) + q.
        every = values[node.args[0]]
        not_every = values[-node.args[0]]
        for arg in node.args[1:]:
            every, not_every = steps.add(values[arg], values[-arg], [every, not_every], [ZERO, ONE])
        values[leaf] = every
        values[-leaf] = not_every
    return values


def _add_sum(steps: "_Steps", terms: Sequence[Term], root_values: dict[int, int]) -> int:
    """The value that holds the sum over the terms of probability × weights."""
    total = ZERO
    for term in terms:
        value = root_values[term.literal]
        for row in term.weights:
            value = steps.add(steps.input[row], ZERO, [value], [ZERO])[0]
        total = steps.add(ONE, ONE, [value], [total])[0]
    return total


def _ceiling(terms: Sequence[Term]) -> float:
    """A weight may be a frequency, so only an output with none is sure to be a probability."""
    return np.inf if any(term.weights for term in terms) else 1.0


class _Level(NamedTuple):
    """The nodes of a diagram that test one leaf, and their children. A minus sign negates."""

    leaf: int
    nodes: NDArray[np.signedinteger]
    high: NDArray[np.signedinteger]
    low: NDArray[np.signedinteger]


def _add_diagram(steps: "_Steps", diagram: Diagram, leaf_values: dict[int, int]) -> dict[int, int]:
    """One step for each variable, from the bottom up. Returns the value of each root."""
    # Negative numbers index this from the end, so a node and its negation each have a place.
    value = np.zeros(2 * len(diagram.level), np.int32)
    value[TRUE] = ONE
    value[FALSE] = ZERO
    for level in reversed(_needed_levels(diagram)):
        p = leaf_values[level.leaf]
        q = leaf_values[-level.leaf]
        value[level.nodes] = steps.add(p, q, value[level.high], value[level.low])
    return {literal: int(value[node]) for literal, node in diagram.roots.items()}


def _needed_levels(diagram: Diagram) -> list[_Level]:
    """From the top down. A node that is needed negated becomes a second node, with its children negated."""
    by_level = np.argsort(diagram.level[2:], kind="stable") + 2  # inner nodes are numbered from 2
    if not len(by_level):
        return []
    level_starts = np.flatnonzero(np.diff(diagram.level[by_level])) + 1
    needed = np.zeros(2 * len(diagram.level), bool)
    needed[list(diagram.roots.values())] = True
    levels = []
    for nodes in np.split(by_level, level_starts):
        used = np.concatenate([nodes[needed[nodes]], -nodes[needed[-nodes]]])
        high = np.sign(used) * diagram.high[abs(used)]
        low = np.sign(used) * diagram.low[abs(used)]
        needed[high] = True
        needed[low] = True
        levels.append(_Level(diagram.leaves[diagram.level[nodes[0]]], used, high, low))
    return levels


class _Steps:
    """A program in the making, in which every value has a number of its own. Rows are given out at the end."""

    def __init__(self, inputs: list[int]) -> None:
        self.input = {row: FIRST_INPUT + index for index, row in enumerate(inputs)}
        # Step s makes the values from _bounds[s] up to _bounds[s + 1].
        self._bounds = [FIRST_INPUT + 2 * len(inputs)]
        self._factors: list[tuple[int, int]] = []
        self._children: list[Indices] = []

    def complement(self, row: int) -> int:
        """The value that holds 1 minus an input."""
        return self.input[row] + len(self.input)

    def add(self, p: int, q: int, high: ArrayLike, low: ArrayLike) -> Indices:
        """A step that makes p·high + q·low for each pair of children. Returns the new values."""
        children = np.array([high, low], np.int32)
        start = self._bounds[-1]
        end = start + children.shape[1]
        self._factors.append((p, q))
        self._children.append(children)
        self._bounds.append(end)
        return np.arange(start, end, dtype=np.int32)

    def program(self, results: Indices, ceilings: list[float]) -> Program:
        row_of, row_count = self._allocate_rows(self._last_uses(results))
        first_made = self._bounds[0]
        high, low = row_of[np.concatenate(self._children, axis=1)]
        p, q = np.ascontiguousarray(row_of[np.array(self._factors).T])
        return Program(
            inputs=list(self.input),
            rows=row_count,
            starts=np.array(self._bounds, np.int32) - first_made,
            p=p,
            q=q,
            out=row_of[first_made:],
            high=high,
            low=low,
            results=row_of[results],
            ceilings=ceilings,
        )

    def _last_uses(self, results: Indices) -> Indices:
        """The last step that reads each value. Results and constants last beyond the last step."""
        the_end = len(self._factors)
        last_use = np.full(self._bounds[-1], the_end)
        for step, children in enumerate(self._children):
            last_use[children] = step
            last_use[list(self._factors[step])] = step
        last_use[results] = the_end
        last_use[[ZERO, ONE]] = the_end
        return last_use

    def _allocate_rows(self, last_use: Indices) -> tuple[Indices, int]:
        """The row of each value, and the number of rows.

        A row is used again once its value has had its last use, which keeps the rows within the cache.
        """
        step_count = len(self._factors)
        by_last_use = np.argsort(last_use, kind="stable")
        ends = np.searchsorted(last_use[by_last_use], np.arange(step_count + 1))
        row_of = np.arange(self._bounds[-1], dtype=np.int32)
        row_count = self._bounds[0]
        # A stack of the rows that are free. It is an array, because one step can move a million of them.
        free = np.empty_like(row_of)
        free_count = 0
        for step in range(step_count):
            start, end = self._bounds[step : step + 2]
            reused = min(free_count, end - start)
            fresh = end - start - reused
            row_of[start : start + reused] = free[free_count - reused : free_count]
            row_of[start + reused : end] = np.arange(row_count, row_count + fresh)
            free_count -= reused
            row_count += fresh

            released = row_of[by_last_use[ends[step] : ends[step + 1]]]
            free[free_count : free_count + len(released)] = released
            free_count += len(released)
        return row_of, row_count
