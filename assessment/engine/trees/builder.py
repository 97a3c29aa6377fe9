"""Builds the decision diagram with oxidd. Runs as a script in a process of its own, so it imports only oxidd.

One oxidd operation cannot be interrupted, and recurses once for each variable, which can overflow a thread's stack.
"""

import faulthandler
import json
import sys
import threading
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from oxidd.bcdd import BCDDFunction, BCDDManager
from oxidd.util import DDMemoryError

# The files through which the two processes talk.
REQUEST = "request.json"
DIAGRAM = "diagram.dddmp"
ORDER = "order.json"
_STACK_BYTES = 200 * 2**20
# The search ends when it has made this many nodes for each node of the best diagram. More would not repay itself.
_EFFORT = 20
_SMALL_ENOUGH = 300


@dataclass(frozen=True)
class SearchRequest:
    """What to build, and within which limits. It travels as JSON.

    `gates` are (number, op, args, count), arguments first. Literal 1 is true, and a minus sign negates.
    `budgets` limit the nodes made on the way, round by round, and `max_nodes` those of the finished diagram.
    """

    gates: list[tuple[int, str, tuple[int, ...], int]]
    roots: list[int]
    orders: list[list[int]]
    budgets: list[int]
    expensive_budget: int
    max_nodes: int
    seconds: float


class Built(NamedTuple):
    manager: BCDDManager
    roots: list[BCDDFunction]


class Attempt(NamedTuple):
    """One order tried under one budget. It has no `diagram` if it did not fit."""

    order: list[int]
    gates_built: int
    nodes_made: int
    size: int = 0
    diagram: Built | None = None


def search(request: SearchRequest, folder: Path) -> None:
    """Tries the orders under growing budgets and saves the smallest diagram, or nothing if none fits.

    A budget counts every node made, live or not, so that the choice does not depend on the machine's speed.
    From `expensive_budget` on, orders are not compared: they go by how far they had got, and the first to fit is kept.
    """
    orders = request.orders
    for budget in request.budgets:
        best, failed = _try_orders(request, orders, budget)
        if best and best.diagram:
            best.diagram.manager.export_dddmp(folder / DIAGRAM, best.diagram.roots, ascii=True)
            (folder / ORDER).write_text(json.dumps(best.order))
            return
        failed.sort(key=lambda attempt: -attempt.gates_built)
        orders = [attempt.order for attempt in failed]


def _try_orders(request: SearchRequest, orders: list[list[int]], budget: int) -> tuple[Attempt | None, list[Attempt]]:
    """The best attempt under one budget, if any fits, and those that failed."""
    best: Attempt | None = None
    failed = []
    nodes_made = 0
    for order in orders:
        # An order that makes far more nodes than the best so far seldom ends up smaller.
        allowed = min(budget, 2 * best.nodes_made + 1000) if best else budget
        attempt = _build(request, order, allowed)
        nodes_made += attempt.nodes_made
        if not attempt.diagram:
            failed.append(attempt)
        elif best is None or attempt.size < best.size:
            best = attempt
        good_enough = max(_SMALL_ENOUGH, nodes_made // _EFFORT)
        if best and (best.size <= good_enough or budget >= request.expensive_budget):
            break
    return best, failed


def _build(request: SearchRequest, order: list[int], budget: int) -> Attempt:
    # The margin keeps the garbage collector, which runs at a time of its own choosing, from starting within budget.
    capacity = budget + budget // 4 + len(order)
    cache_size = max(budget // 4, 1024)
    manager = BCDDManager(capacity, cache_size, 1)
    manager.add_vars(len(order))
    functions: dict[int, BCDDFunction] = {}

    def function_of(literal: int) -> BCDDFunction:
        return functions[literal] if literal > 0 else ~functions[-literal]

    gates_built = 0
    try:
        functions[1] = manager.true()
        for level, leaf in enumerate(order):
            functions[leaf] = manager.var(level)
        for number, op, args, count in request.gates:
            functions[number] = _combine(manager, op, [function_of(arg) for arg in args], count)
            if manager.gc_count() or manager.approx_num_inner_nodes() > budget:
                return Attempt(order, gates_built, budget)
            gates_built += 1
    except DDMemoryError:
        return Attempt(order, gates_built, budget)
    roots = [function_of(root) for root in request.roots]
    nodes_made = manager.num_inner_nodes()
    # Only what the roots need counts as the diagram's size.
    functions.clear()
    manager.gc()
    size = manager.num_inner_nodes()
    diagram = Built(manager, roots) if size <= request.max_nodes else None
    return Attempt(order, gates_built, nodes_made, size, diagram)


def _combine(manager: BCDDManager, op: str, args: list[BCDDFunction], count: int) -> BCDDFunction:
    # From the bottom of the order up, each argument adds nodes above the result instead of copying it.
    args.sort(key=lambda function: -(function.node_level() or 0))
    if op == "atleast":
        return _at_least(manager, args, count)
    result = args[0]
    for arg in args[1:]:
        result = result & arg if op == "and" else result ^ arg
    return result


def _at_least(manager: BCDDManager, args: list[BCDDFunction], count: int) -> BCDDFunction:
    # reached[n] says that at least n of the arguments seen so far are true.
    reached = [manager.true()] + [manager.false()] * count
    for seen, arg in enumerate(args, 1):
        # A lower total could not reach the count, even if all the other arguments were true.
        lowest = max(1, count - (len(args) - seen))
        for total in range(min(count, seen), lowest - 1, -1):
            reached[total] = arg.ite(reached[total - 1], reached[total])
    return reached[count]


def main(folder: Path) -> None:
    request = SearchRequest(**json.loads((folder / REQUEST).read_text()))
    # Ends this process even if the one that started it has died.
    faulthandler.dump_traceback_later(request.seconds + 5, exit=True)
    threading.stack_size(_STACK_BYTES)
    threading.Thread(target=search, args=(request, folder)).start()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
