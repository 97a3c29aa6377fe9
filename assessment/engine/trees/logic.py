"""Boolean formulas as one shared graph, with constants folded.

A literal is a node's number, or minus that number for its negation. Nodes come after their arguments.
"""

from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

TRUE = 1
FALSE = -TRUE


class Node(NamedTuple):
    """A gate or a leaf.

    A gate is the "and" or the "xor" of `args`, or "atleast" `number` of them. A leaf is one variable of the diagram:
    the "input" in row `number`, or the "product" of the leaves in `args`.
    """

    op: str
    args: tuple[int, ...] = ()
    number: int = 0

    @property
    def is_leaf(self) -> bool:
        return self.op in ("input", "product")


class Graph:
    """Each method that makes a formula returns its literal. Equal formulas share one node."""

    def __init__(self) -> None:
        self.nodes = [Node("unused"), Node("true")]
        self._known: dict[Hashable, int] = {}

    def add(self, node: Node) -> int:
        key = (node.op, tuple(sorted(node.args)), node.number)
        if key not in self._known:
            self._known[key] = len(self.nodes)
            self.nodes.append(node)
        return self._known[key]

    def all_of(self, literals: Iterable[int]) -> int:
        args = dict.fromkeys(literal for literal in literals if literal != TRUE)
        if FALSE in args or any(-literal in args for literal in args):
            return FALSE
        return self._gate("and", tuple(args), if_empty=TRUE)

    def any_of(self, literals: Iterable[int]) -> int:
        return -self.all_of(-literal for literal in literals)

    def odd(self, literals: Sequence[int]) -> int:
        """True if an odd number of the literals are."""
        parity = self._gate("xor", _without_constants(literals), if_empty=FALSE)
        return -parity if literals.count(TRUE) % 2 else parity

    def at_least(self, count: int, literals: Sequence[int]) -> int:
        count -= literals.count(TRUE)
        args = _without_constants(literals)
        if count <= 0:
            return TRUE
        if count > len(args):
            return FALSE
        if count == 1:
            return self.any_of(args)
        if count == len(args):
            return self.all_of(args)
        return self.add(Node("atleast", args, count))

    def reachable(self, roots: Iterable[int]) -> list[int]:
        """The gates and leaves under the roots, arguments first. The inside of a product is left out."""
        seen = {abs(root) for root in roots}
        for number in range(len(self.nodes) - 1, TRUE, -1):
            if number in seen and not self.nodes[number].is_leaf:
                seen.update(map(abs, self.nodes[number].args))
        return sorted(seen - {TRUE})

    def gates_under(self, roots: Iterable[int]) -> list[int]:
        """The reachable nodes without the leaves."""
        return [number for number in self.reachable(roots) if not self.nodes[number].is_leaf]

    def _gate(self, op: str, args: tuple[int, ...], if_empty: int) -> int:
        if not args:
            return if_empty
        if len(args) == 1:
            return args[0]
        return self.add(Node(op, args))


def _without_constants(literals: Iterable[int]) -> tuple[int, ...]:
    return tuple(literal for literal in literals if literal not in (TRUE, FALSE))
