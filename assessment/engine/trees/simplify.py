"""Shrinking the graph before its diagram is built, without changing any function."""

from collections import Counter, defaultdict
from collections.abc import Callable

from assessment.engine.trees.logic import TRUE, Graph, Node

_MAX_PASSES = 12


def simplify(graph: Graph, roots: list[int], tick: Callable[[], None]) -> list[int]:
    """The same roots, after the contraction and factorisation of Reay and Andrews' reduction.

    A conjunction that only one other conjunction uses is merged into it. Leaves that only ever appear together in
    conjunctions become one leaf, their product. A disjunction is a negated conjunction, so it is covered too.
    """
    for _ in range(_MAX_PASSES):
        tick()
        before = roots
        roots = _factor(graph, _contract(graph, roots))
        if roots == before:
            break
    return roots


def _contract(graph: Graph, roots: list[int]) -> list[int]:
    gates = graph.gates_under(roots)
    merged = _conjunctions_to_merge(graph, gates, roots)
    arguments = {gate: _flattened(graph, gate, merged) for gate in gates if gate not in merged}
    return _rebuild(graph, roots, arguments)


def _conjunctions_to_merge(graph: Graph, gates: list[int], roots: list[int]) -> set[int]:
    """Those whose only use is in another conjunction, and not negated."""
    nodes = graph.nodes
    uses = Counter(map(abs, roots))
    conjuncts: list[int] = []
    for gate in gates:
        uses.update(map(abs, nodes[gate].args))
        if nodes[gate].op == "and":
            conjuncts += nodes[gate].args
    return {arg for arg in conjuncts if arg > 0 and uses[arg] == 1 and nodes[arg].op == "and"}


def _flattened(graph: Graph, gate: int, merged: set[int]) -> list[int]:
    """The gate's arguments, with each merged one replaced by its own, to any depth."""
    flat = []
    pending = list(reversed(graph.nodes[gate].args))
    while pending:
        arg = pending.pop()
        if arg in merged:
            pending += reversed(graph.nodes[arg].args)
        else:
            flat.append(arg)
    return flat


def _factor(graph: Graph, roots: list[int]) -> list[int]:
    gates = graph.gates_under(roots)
    product_of: dict[int, int] = {}
    for literals in _leaves_always_together(graph, gates, roots):
        product = graph.add(Node("product", tuple(literals)))
        product_of |= dict.fromkeys(literals, product)
    arguments = {}
    for gate in gates:
        arguments[gate] = [product_of.get(arg, arg) for arg in graph.nodes[gate].args]
    return _rebuild(graph, roots, arguments)


def _leaves_always_together(graph: Graph, gates: list[int], roots: list[int]) -> list[list[int]]:
    """Sets of leaves that are in just the same conjunctions, each with one sign, and are used nowhere else."""
    nodes = graph.nodes
    conjunctions_of = defaultdict(list)
    used_elsewhere = {abs(root) for root in roots}
    for gate in gates:
        if nodes[gate].op != "and":
            used_elsewhere.update(map(abs, nodes[gate].args))
            continue
        for arg in nodes[gate].args:
            if nodes[abs(arg)].is_leaf:
                conjunctions_of[arg].append(gate)
    together = defaultdict(list)
    for literal, conjunctions in conjunctions_of.items():
        if abs(literal) not in used_elsewhere and -literal not in conjunctions_of:
            together[tuple(conjunctions)].append(literal)
    return [literals for literals in together.values() if len(literals) > 1]


def _rebuild(graph: Graph, roots: list[int], arguments: dict[int, list[int]]) -> list[int]:
    """Makes each gate again with the given arguments, from the bottom up, and returns the new roots."""
    new = {TRUE: TRUE}
    for gate, old_args in arguments.items():
        node = graph.nodes[gate]
        args = [new.get(arg, arg) for arg in old_args]
        if node.op == "and":
            new[gate] = graph.all_of(args)
        elif node.op == "xor":
            new[gate] = graph.odd(args)
        else:
            new[gate] = graph.at_least(node.number, args)
        new[-gate] = -new[gate]
    return [new.get(root, root) for root in roots]
