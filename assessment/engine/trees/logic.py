"""Boolean formulas as one shared graph, with constants folded.

A literal is a node's number, or minus that number for its negation. Nodes come after their arguments.
"""

from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

TRUE, FALSE = 1, -1


class Node(NamedTuple):
    """An "and", "xor" or "atleast" of `args`, or a leaf: the "input" with this `number`, or a "product" of leaves."""

    op: str
    args: tuple[int, ...] = ()
    number: int = 0

    @property
    def is_leaf(self) -> bool:
        return self.op in ("input", "product")


class Graph:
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
        return self.add(Node("and", tuple(args))) if len(args) > 1 else next(iter(args), TRUE)

    def any_of(self, literals: Iterable[int]) -> int:
        return -self.all_of(-literal for literal in literals)

    def odd(self, literals: Sequence[int]) -> int:
        sign = -1 if literals.count(TRUE) % 2 else 1
        args = tuple(literal for literal in literals if abs(literal) != TRUE)
        return sign * (self.add(Node("xor", args)) if len(args) > 1 else next(iter(args), FALSE))

    def at_least(self, count: int, literals: Sequence[int]) -> int:
        count -= literals.count(TRUE)
        args = tuple(literal for literal in literals if abs(literal) != TRUE)
        if not 0 < count <= len(args):
            return TRUE if count <= 0 else FALSE
        if count == 1:
            return self.any_of(args)
        return self.all_of(args) if count == len(args) else self.add(Node("atleast", args, count))

    def reachable(self, roots: Iterable[int]) -> list[int]:
        """The gates and leaves under the roots, arguments first. The inside of a product is left out."""
        seen = {abs(root) for root in roots}
        for number in range(len(self.nodes) - 1, TRUE, -1):
            if number in seen and not self.nodes[number].is_leaf:
                seen.update(map(abs, self.nodes[number].args))
        return sorted(seen - {TRUE})
