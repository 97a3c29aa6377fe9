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
    nodes = graph.nodes
    gates = [number for number in graph.reachable(roots) if not nodes[number].is_leaf]
    uses = Counter(abs(literal) for args in (roots, *(nodes[gate].args for gate in gates)) for literal in args)
    conjuncts = (arg for gate in gates if nodes[gate].op == "and" for arg in nodes[gate].args)
    merged = {arg for arg in conjuncts if arg > 0 and uses[arg] == 1 and nodes[arg].op == "and"}
    arguments = {}
    for gate in gates:
        if gate not in merged:
            flat, pending = [], list(reversed(nodes[gate].args))
            while pending:
                if (arg := pending.pop()) in merged:
                    pending += reversed(nodes[arg].args)
                else:
                    flat.append(arg)
            arguments[gate] = flat
    return _rebuild(graph, roots, arguments)


def _factor(graph: Graph, roots: list[int]) -> list[int]:
    nodes = graph.nodes
    gates = [number for number in graph.reachable(roots) if not nodes[number].is_leaf]
    parents = defaultdict(list)
    barred = {abs(root) for root in roots}
    for gate in gates:
        for arg in nodes[gate].args:
            if nodes[gate].op != "and":
                barred.add(abs(arg))
            elif nodes[abs(arg)].is_leaf:
                parents[arg].append(gate)
    together = defaultdict(list)
    for literal, found in parents.items():
        if abs(literal) not in barred and -literal not in parents:
            together[tuple(found)].append(literal)
    products: dict[int, int] = {}
    for literals in together.values():
        if len(literals) > 1:
            products |= dict.fromkeys(literals, graph.add(Node("product", tuple(literals))))
    return _rebuild(graph, roots, {gate: [products.get(arg, arg) for arg in nodes[gate].args] for gate in gates})


def _rebuild(graph: Graph, roots: list[int], arguments: dict[int, list[int]]) -> list[int]:
    new = {TRUE: TRUE}
    for gate, old in arguments.items():
        node, args = graph.nodes[gate], [new.get(arg, arg) for arg in old]
        if node.op == "and":
            new[gate] = graph.all_of(args)
        else:
            new[gate] = graph.odd(args) if node.op == "xor" else graph.at_least(node.number, args)
        new[-gate] = -new[gate]
    return [new.get(root, root) for root in roots]
