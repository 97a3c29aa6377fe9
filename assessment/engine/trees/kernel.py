"""The program's loop, compiled by numba. Importing this fails without the `fast` extra."""

import contextlib

import numba
import numpy as np

from assessment.engine.trees.diagram import Indices
from assessment.engine.trees.inputs import Floats

# The samples that go through the program together. The compiler unrolls the loops over them into vector operations.
TILE = 32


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
    """Without fastmath, so that every sample is rounded just as NumPy rounds it."""
    count, size = inputs.shape
    answers = np.empty((len(results), size))
    values = np.zeros((rows, TILE))
    values[1] = 1.0
    for first in range(0, size, TILE):
        width = min(TILE, size - first)
        for row in range(count):
            given = inputs[row, first:]
            for k in range(width):
                values[2 + row, k] = given[k]
                values[2 + count + row, k] = 1.0 - given[k]
        for step in range(len(p)):
            yes, no = values[p[step]], values[q[step]]
            for node in range(starts[step], starts[step + 1]):
                target, then, otherwise = values[out[node]], values[high[node]], values[low[node]]
                for k in range(width):
                    target[k] = yes[k] * then[k] + no[k] * otherwise[k]
        for row in range(len(results)):
            for k in range(width):
                answers[row, first + k] = values[results[row], k]
    return answers


with contextlib.suppress(RuntimeError):  # no folder is writable, so each process compiles it again
    run.enable_caching()
