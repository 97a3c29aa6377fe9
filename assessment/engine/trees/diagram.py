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
MAX_NODES = 4_000_000
# With so few variables the diagram is too small to need a process of its own.
_FEW_VARIABLES = 12
_FEW_GATES = 200
# Roots that do not fit one diagram are split into this many parts. After a few failures, the rest go untried.
_MAX_PARTS = 8
_MAX_FAILURES = 2
_SECONDS_BETWEEN_TICKS = 0.2


def too_large(reason: str) -> InputError:
    """The refusal of a model that is beyond a limit, with what to do about it."""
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
    remaining = list(dict.fromkeys(roots))
    diagrams: list[Diagram] = []
    if len(remaining) > 1:
        whole = _search(graph, remaining, BUDGETS[:-1], seconds, tick)
        if whole:
            return [whole]
        diagrams, remaining = _easy_parts(graph, remaining, seconds, tick)
    if not remaining:
        return diagrams
    last = _search(graph, remaining, BUDGETS, seconds, tick)
    if last is None:
        raise too_large(
            f"no order of its events gave a decision diagram of at most {MAX_NODES:,} nodes, "
            f"staying within {BUDGETS[-1]:,} nodes on the way"
        )
    return [*diagrams, last]


def _easy_parts(
    graph: Graph, roots: list[int], seconds: float, tick: Callable[[], None]
) -> tuple[list[Diagram], list[int]]:
    """The diagrams of the parts that fit without the largest budget, and the roots of the other parts."""
    diagrams = []
    remaining = []
    failures = 0
    for part in np.array_split(roots, min(len(roots), _MAX_PARTS)):
        diagram = None
        if failures < _MAX_FAILURES:
            diagram = _search(graph, part.tolist(), BUDGETS[:-1], seconds, tick)
        if diagram:
            diagrams.append(diagram)
        else:
            remaining += part.tolist()
            failures += 1
    return diagrams, remaining


def _search(
    graph: Graph, roots: list[int], budgets: tuple[int, ...], seconds: float, tick: Callable[[], None]
) -> Diagram | None:
    tick()
    nodes = graph.nodes
    gates = [(gate, nodes[gate].op, nodes[gate].args, nodes[gate].number) for gate in graph.gates_under(roots)]
    request = builder.SearchRequest(
        gates=gates,
        roots=roots,
        orders=candidate_orders(graph, roots),
        budgets=list(budgets),
        expensive_budget=BUDGETS[-1],
        max_nodes=MAX_NODES,
        seconds=seconds,
    )
    with tempfile.TemporaryDirectory(prefix="riskpanel-") as name:
        folder = Path(name)
        if len(request.orders[0]) <= _FEW_VARIABLES and len(gates) <= _FEW_GATES:
            builder.search(request, folder)
        else:
            _search_in_subprocess(request, folder, tick)
        if not (folder / builder.ORDER).exists():
            return None
        order = json.loads((folder / builder.ORDER).read_text())
        return _read((folder / builder.DIAGRAM).read_text(), order, roots)


def _search_in_subprocess(request: builder.SearchRequest, folder: Path, tick: Callable[[], None]) -> None:
    """Not through multiprocessing, which a Celery worker's children may not use."""
    (folder / builder.REQUEST).write_text(json.dumps(vars(request)))
    command = [sys.executable, "-P", builder.__file__, str(folder)]
    errors = folder / "errors.txt"
    with errors.open("wb") as log, subprocess.Popen(command, stdin=subprocess.DEVNULL, stderr=log) as process:
        try:
            _wait(process, tick)
        finally:
            process.kill()
    text = errors.read_text(errors="replace")
    if "Traceback" in text:
        raise RuntimeError(f"The decision diagram could not be built.\n{text}")
    if process.returncode:
        raise too_large("building its decision diagram took more memory or time than this machine allows")


def _wait(process: subprocess.Popen[bytes], tick: Callable[[], None]) -> None:
    last = time.monotonic()
    while process.poll() is None:
        time.sleep(0.005)
        if time.monotonic() - last > _SECONDS_BETWEEN_TICKS:
            last = time.monotonic()
            tick()


def _read(text: str, order: list[int], roots: list[int]) -> Diagram:
    """The DDDMP text format: a header, then "id variable high low" for each node, with the terminal first."""
    head, _, body = text.partition(".nodes\n")
    header = {}
    for line in head.splitlines():
        key, *values = line.split()
        header[key] = values
    _terminal, _, rest = body.partition("\n")
    inner_nodes = np.fromstring(rest.partition(".end")[0], np.int32, sep=" ").reshape(-1, 4)
    # Two empty rows, for the unused number 0 and the terminal, put each node in the row of its number.
    table = np.concatenate([np.zeros((2, 4), np.int32), inner_nodes])
    return Diagram(
        leaves=[order[int(variable)] for variable in header[".ids"]],
        level=table[:, 1],
        high=table[:, 2],
        low=table[:, 3],
        roots=dict(zip(roots, map(int, header[".rootids"]), strict=True)),
    )
