"""The program's loop, compiled by numba. Importing this fails without the `fast` extra."""

import contextlib
from typing import Any

import numba
import numpy as np
from llvmlite import ir  # type: ignore[import-untyped]
from numba.extending import intrinsic

from assessment.engine.trees.diagram import Indices
from assessment.engine.trees.inputs import Floats

# The samples that go through the program together.
TILE = 32


@intrinsic
def _mix(typing: Any, values: Any, out: Any, p: Any, high: Any, q: Any, low: Any) -> Any:
    """values[out] = values[p] × values[high] + values[q] × values[low], with each row as one vector.

    Written as a loop, it would check at every node whether the rows overlap, which costs more than the arithmetic.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, args[0]).data
        vector = ir.VectorType(ir.DoubleType(), TILE)
        start = builder.bitcast(data, vector.as_pointer())
        target, *sources = (builder.gep(start, [row]) for row in args[1:])
        yes, then, no, otherwise = (builder.load(source, align=8) for source in sources)
        builder.store(builder.fadd(builder.fmul(yes, then), builder.fmul(no, otherwise)), target, align=8)
        return context.get_dummy_value()

    return numba.void(values, out, p, high, q, low), generate


@numba.njit(nogil=True)
def run(
    inputs: Floats,
    rows: int,
    starts: Indices,
    p: Indices,
    q: Indices,
    out: Indices,
    high: Indices,
    low: Indices,
    results: Indices,
) -> Floats:
    """From a row for each input to a row for each output. The other arguments are the fields of a `Program`.

    It is one function of plain loops for speed, and without fastmath, so that it rounds just as NumPy does.
    """
    count, size = inputs.shape
    answers = np.empty((len(results), size))
    # Each row starts on a cache line.
    space = np.zeros(rows * TILE + 8)
    offset = -np.int64(space.ctypes.data) % 64 // 8
    values = space[offset : offset + rows * TILE].reshape(rows, TILE)
    # The rows start as in `Program`: 0, 1, each input, and 1 minus each input.
    values[1] = 1.0
    for first in range(0, size, TILE):
        width = min(TILE, size - first)
        for row in range(count):
            given = inputs[row, first:]
            for k in range(width):
                values[2 + row, k] = given[k]
                values[2 + count + row, k] = 1.0 - given[k]
        for step in range(len(p)):
            for node in range(starts[step], starts[step + 1]):
                _mix(values, out[node], p[step], high[node], q[step], low[node])  # type: ignore[call-arg]
        for row in range(len(results)):
            for k in range(width):
                answers[row, first + k] = values[results[row], k]
    return answers


with contextlib.suppress(RuntimeError):  # no folder is writable, so each process compiles it again
    run.enable_caching()
