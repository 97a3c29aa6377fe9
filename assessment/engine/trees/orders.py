"""Candidate orders of the variables. No one heuristic is best, and a poor order can be hundreds of times larger."""

from collections import Counter, defaultdict
from collections.abc import Callable

from assessment.engine.trees.logic import Graph


def candidate_orders(graph: Graph, roots: list[int]) -> list[list[int]]:
    """Depth-first orders of the leaves, which differ in the argument that they visit first, and one by weight."""
    nodes, reached = graph.nodes, graph.reachable(roots)
    below = {number: [] if nodes[number].is_leaf else list(map(abs, nodes[number].args)) for number in reached}
    tops = [abs(root) for root in roots if abs(root) in below]
    uses = Counter(arg for args in below.values() for arg in args)
    # The leaves under a node, counted with repeats.
    size: dict[int, float] = {}
    for number, args in below.items():
        size[number] = sum(size[arg] for arg in args) or 1.0
    # Each gate shares its weight equally among its arguments.
    weight: dict[int, float] = defaultdict(float, dict.fromkeys(tops, 1.0))
    for number in reversed(reached):
        for arg in below[number]:
            weight[arg] += weight[number] / len(below[number])

    def depth_first(rank: Callable[[int], tuple[float, ...]]) -> list[int]:
        def arranged(args: list[int]) -> list[int]:
            return sorted(args, key=rank)[::-1]

        seen: dict[int, None] = {}
        pending = arranged(tops)
        while pending:
            if (number := pending.pop()) not in seen:
                seen[number] = None
                pending += arranged(below[number])
        return [number for number in seen if not below[number]]

    orders = [
        depth_first(lambda number: (-uses[number], -size[number])),
        depth_first(lambda number: (-uses[number], size[number])),
        depth_first(lambda number: (size[number],)),
        depth_first(lambda number: (-size[number],)),
        depth_first(lambda number: (-weight[number],)),
        depth_first(lambda number: ()),
        sorted((number for number in reached if not below[number]), key=lambda number: -weight[number]),
    ]
    return [list(order) for order in dict.fromkeys(map(tuple, orders))]
