"""Getting the decision diagram of a graph, within limits of size and time."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from assessment.engine.trees import builder
from assessment.engine.trees.logic import Graph
from assessment.engine.trees.orders import candidate_orders
from elicitation.tables import InputError

Indices = NDArray[np.int32]
# In nodes: those that may be made on the way, in each round of the search, and those of the finished diagram.
BUDGETS = (150_000, 1_000_000, 24_000_000)
LARGEST = 4_000_000
# With so few variables the diagram is too small to need a process of its own.
_FEW_VARIABLES = 12
_FEW_GATES = 200
_MAX_PARTS, _MAX_FAILURES = 8, 2
_POLL = 0.2


def too_large(reason: str) -> InputError:
    return InputError.of(
        f"The model is too large to quantify exactly: {reason}. Assess fewer fault trees or sequences at a time, "
        "replace independent subtrees by basic events, or set events that are negligible to a probability of 0."
    )


@dataclass(frozen=True)
class Diagram:
    """Node 1 is true, and a minus sign negates. Node n tests `leaves[level[n]]` and goes on to `high` or `low`.

    `roots` gives the node for each of the graph's literals that was asked for.
    """

    leaves: list[int]
    level: Indices
    high: Indices
    low: Indices
    roots: dict[int, int]


def diagrams_of(graph: Graph, roots: list[int], seconds: float, tick: Callable[[], None]) -> list[Diagram]:
    """One diagram for all the roots if that is easy. Otherwise some get their own, as they may want other orders.

    `tick` is called while waiting. If it raises, the search ends at once.
    """
    rest = list(dict.fromkeys(roots))
    diagrams = []
    if len(rest) > 1:
        if whole := _search(graph, rest, BUDGETS[:-1], seconds, tick):
            return [whole]
        parts, rest, failures = np.array_split(rest, min(len(rest), _MAX_PARTS)), [], 0
        for part in parts:
            if failures < _MAX_FAILURES and (found := _search(graph, part.tolist(), BUDGETS[:-1], seconds, tick)):
                diagrams.append(found)
            else:
                rest += part.tolist()
                failures += 1
    if not rest:
        return diagrams
    if last := _search(graph, rest, BUDGETS, seconds, tick):
        return [*diagrams, last]
    raise too_large(
        f"no order of its events gave a decision diagram of at most {LARGEST:,} nodes, "
        f"staying within {BUDGETS[-1]:,} nodes on the way"
    )


def _search(
    graph: Graph, roots: list[int], budgets: tuple[int, ...], seconds: float, tick: Callable[[], None]
) -> Diagram | None:
    tick()
    nodes = graph.nodes
    gates = [(number, *nodes[number]) for number in graph.reachable(roots) if not nodes[number].is_leaf]
    task = builder.Task(gates, roots, candidate_orders(graph, roots), list(budgets), BUDGETS[-1], LARGEST, seconds)
    with tempfile.TemporaryDirectory(prefix="riskpanel-") as name:
        folder = Path(name)
        if len(task.orders[0]) <= _FEW_VARIABLES and len(gates) <= _FEW_GATES:
            builder.search(task, folder)
        else:
            _search_apart(task, folder, tick)
        if not (folder / builder.ORDER).exists():
            return None
        return _read((folder / builder.DIAGRAM).read_text(), json.loads((folder / builder.ORDER).read_text()), roots)


def _search_apart(task: builder.Task, folder: Path, tick: Callable[[], None]) -> None:
    """Not through multiprocessing, which a Celery worker's children may not use."""
    (folder / builder.TASK).write_text(json.dumps(vars(task)))
    command = [sys.executable, "-P", builder.__file__, str(folder)]
    errors = folder / "errors.txt"
    with errors.open("wb") as log, subprocess.Popen(command, stdin=subprocess.DEVNULL, stderr=log) as process:
        try:
            _wait(process, tick)
        finally:
            process.kill()
    if "Traceback" in (text := errors.read_text(errors="replace")):
        raise RuntimeError(f"The decision diagram could not be built.\n{text}")
    if process.returncode:
        raise too_large("building its decision diagram took more memory or time than this machine allows")


def _wait(process: subprocess.Popen[bytes], tick: Callable[[], None]) -> None:
    last = time.monotonic()
    while process.poll() is None:
        time.sleep(0.005)
        if time.monotonic() - last > _POLL:
            last = time.monotonic()
            tick()


def _read(text: str, order: list[int], roots: list[int]) -> Diagram:
    """The DDDMP text format: a header, then "id variable high low" for each node, with the terminal first."""
    head, _, body = text.partition(".nodes\n")
    header = {key: values for key, *values in map(str.split, head.splitlines())}
    leaves = [order[int(variable)] for variable in header[".ids"]]
    inner = body.partition("\n")[2].partition(".end")[0]
    table = np.concatenate([np.zeros(8, np.int32), np.fromstring(inner, np.int32, sep=" ")]).reshape(-1, 4)
    tops = dict(zip(roots, map(int, header[".rootids"]), strict=True))
    return Diagram(leaves, table[:, 1], table[:, 2], table[:, 3], tops)
