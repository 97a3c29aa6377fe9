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

TASK, DIAGRAM, ORDER = "task.json", "diagram.dddmp", "order.json"
_STACK = 200 * 2**20
# The search ends when it has made this many nodes for each node of the best diagram. More would not repay itself.
_EFFORT = 20
_SMALL_ENOUGH = 300


@dataclass(frozen=True)
class Task:
    """`gates` are (number, op, args, count), arguments first. Literal 1 is true, and a minus sign negates."""

    gates: list[tuple[int, str, tuple[int, ...], int]]
    roots: list[int]
    orders: list[list[int]]
    budgets: list[int]
    dear: int
    largest: int
    seconds: float


class Attempt(NamedTuple):
    order: list[int]
    gates_built: int
    made: int
    size: int = 0
    diagram: tuple[BCDDManager, list[BCDDFunction]] | None = None


def search(task: Task, folder: Path) -> None:
    """Tries the orders under growing budgets and saves the smallest diagram, or nothing if none fits.

    A budget counts every node made, live or not, so that the choice does not depend on the machine's speed.
    From the `dear` budget on, orders are not compared: they go by how far they had got, and the first to fit is kept.
    """
    orders = task.orders
    for budget in task.budgets:
        best: Attempt | None = None
        failed, made = [], 0
        for order in orders:
            # An order that makes far more nodes than the best so far seldom ends up smaller.
            attempt = build(task, order, min(budget, 2 * best.made + 1000) if best else budget)
            made += attempt.made
            if not attempt.diagram:
                failed.append(attempt)
            elif best is None or attempt.size < best.size:
                best = attempt
            if best and (best.size <= max(_SMALL_ENOUGH, made // _EFFORT) or budget >= task.dear):
                break
        if best and best.diagram:
            manager, functions = best.diagram
            manager.export_dddmp(folder / DIAGRAM, functions, ascii=True)
            (folder / ORDER).write_text(json.dumps(best.order))
            return
        orders = [attempt.order for attempt in sorted(failed, key=lambda attempt: -attempt.gates_built)]


def build(task: Task, order: list[int], budget: int) -> Attempt:
    # The margin keeps the garbage collector, which runs at a time of its own choosing, from starting within budget.
    manager = BCDDManager(budget + budget // 4 + len(order), max(budget // 4, 1024), 1)
    manager.add_vars(len(order))
    done = 0
    try:
        functions = {1: manager.true(), **{leaf: manager.var(level) for level, leaf in enumerate(order)}}

        def of(literal: int) -> BCDDFunction:
            return functions[literal] if literal > 0 else ~functions[-literal]

        for number, op, args, count in task.gates:
            functions[number] = _combine(manager, op, [of(arg) for arg in args], count)
            if manager.gc_count() or manager.approx_num_inner_nodes() > budget:
                return Attempt(order, done, budget)
            done += 1
    except DDMemoryError:
        return Attempt(order, done, budget)
    roots = [of(root) for root in task.roots]
    made = manager.num_inner_nodes()
    functions.clear()
    manager.gc()
    size = manager.num_inner_nodes()
    return Attempt(order, done, made, size, (manager, roots) if size <= task.largest else None)


def _combine(manager: BCDDManager, op: str, args: list[BCDDFunction], count: int) -> BCDDFunction:
    # From the bottom of the order up, each argument adds nodes above the result instead of copying it.
    args.sort(key=lambda function: -(function.node_level() or 0))
    if op == "atleast":
        reached = [manager.true()] + [manager.false()] * count
        for seen, arg in enumerate(args, 1):
            for total in range(min(count, seen), max(0, count - 1 - len(args) + seen), -1):
                reached[total] = arg.ite(reached[total - 1], reached[total])
        return reached[count]
    result = args[0]
    for arg in args[1:]:
        result = result & arg if op == "and" else result ^ arg
    return result


def main(folder: Path) -> None:
    task = Task(**json.loads((folder / TASK).read_text()))
    # Ends this process even if the one that started it has died.
    faulthandler.dump_traceback_later(task.seconds + 5, exit=True)
    threading.stack_size(_STACK)
    threading.Thread(target=search, args=(task, folder)).start()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
