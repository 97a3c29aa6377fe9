"""Candidate orders of the variables. No one heuristic is best, and a poor order can be hundreds of times larger."""

from collections import Counter, defaultdict
from collections.abc import Callable
from itertools import chain

from assessment.engine.trees.logic import Graph

# For each node, arguments first, the nodes directly below it. A leaf has none.
Children = dict[int, list[int]]


def candidate_orders(graph: Graph, roots: list[int]) -> list[list[int]]:
    """Depth-first orders of the leaves, which differ in the argument that they visit first, and one by weight."""
    children: Children = {}
    for number in graph.reachable(roots):
        node = graph.nodes[number]
        children[number] = [] if node.is_leaf else [abs(arg) for arg in node.args]
    tops = [abs(root) for root in roots if abs(root) in children]
    uses = Counter(chain.from_iterable(children.values()))
    size = _sizes(children)
    weight = _weights(children, tops)
    leaves = [number for number, below in children.items() if not below]

    orders = [
        _depth_first(children, tops, lambda number: (-uses[number], -size[number])),
        _depth_first(children, tops, lambda number: (-uses[number], size[number])),
        _depth_first(children, tops, lambda number: (size[number],)),
        _depth_first(children, tops, lambda number: (-size[number],)),
        _depth_first(children, tops, lambda number: (-weight[number],)),
        _depth_first(children, tops, lambda number: ()),  # as the model is written
        sorted(leaves, key=lambda number: -weight[number]),
    ]
    distinct = dict.fromkeys(map(tuple, orders))
    return [list(order) for order in distinct]


def _sizes(children: Children) -> dict[int, float]:
    """The leaves under each node, counted with repeats."""
    size: dict[int, float] = {}
    for number, below in children.items():
        size[number] = sum(size[child] for child in below) if below else 1.0
    return size


def _weights(children: Children, tops: list[int]) -> dict[int, float]:
    """Each top has a weight of 1, and each gate shares its weight equally among its arguments."""
    weight: dict[int, float] = defaultdict(float, dict.fromkeys(tops, 1.0))
    for number, below in reversed(children.items()):
        for child in below:
            weight[child] += weight[number] / len(below)
    return weight


def _depth_first(children: Children, tops: list[int], rank: Callable[[int], tuple[float, ...]]) -> list[int]:
    """The leaves as they are met when the argument of lowest rank is always visited first."""
    seen: dict[int, None] = {}
    pending = sorted(tops, key=rank)[::-1]
    while pending:
        number = pending.pop()
        if number not in seen:
            seen[number] = None
            pending += sorted(children[number], key=rank)[::-1]
    return [number for number in seen if not children[number]]
