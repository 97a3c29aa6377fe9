"""Running a program over a block of samples, with NumPy or with numba. Both give the same numbers, to the last bit."""

from collections.abc import Callable
from functools import cache
from importlib import import_module
from types import ModuleType

import numpy as np

from assessment.engine.trees.inputs import Floats
from assessment.engine.trees.program import FIRST_INPUT, ONE, ZERO, Program

# In nodes × samples: the work that repays loading numba, and the work between two reports of progress.
_WORTH_LOADING = 2e8
_BETWEEN_TICKS = 2e8
# In numbers: the rows of all the samples in hand, and the part of a step that is done at once.
_WORKSPACE = 2**21
_CHUNK = 2**16
_FEW_NODES = 4


@cache
def fast_kernel() -> ModuleType | None:
    """The module of the numba kernel, or None without the `fast` extra."""
    try:
        return import_module("assessment.engine.trees.kernel")
    except ImportError:
        return None


def power_of_two_within(limit: int) -> int:
    """The largest power of two that is at most `limit`, or 0 if there is none."""
    return (1 << limit.bit_length()) // 2


class Evaluator:
    """Runs a program over any number of samples, `width` of them at a time.

    With `fast` as None, numba is used if it is installed and `samples` in all are enough to repay loading it.
    """

    def __init__(self, program: Program, samples: int, fast: bool | None = None) -> None:
        self.program = program
        if fast is None:
            fast = len(program.out) * samples >= _WORTH_LOADING
        self.kernel = fast_kernel() if fast else None
        if self.kernel:
            tiles = int(_BETWEEN_TICKS / len(program.out) / self.kernel.TILE)
            self.width = self.kernel.TILE * max(1, tiles)
        else:
            self.width = min(4096, max(16, power_of_two_within(_WORKSPACE // program.rows)))
        self._calls_by_width: dict[int, _NumpyCalls] = {}

    def __call__(self, inputs: Floats, tick: Callable[[float], None] | None = None) -> Floats:
        """From a row for each input to a row for each output. `tick` is told the share that is done."""
        program = self.program
        size = inputs.shape[1]
        outputs = np.empty((len(program.results), size))
        work = 0
        for first in range(0, size, self.width):
            if tick and work >= _BETWEEN_TICKS / 2:
                work = 0
                tick(first / size)
            part = inputs[:, first : first + self.width]
            outputs[:, first : first + self.width] = self._run(part)
            work += part.shape[1] * len(program.out)
        return np.minimum(outputs, np.array(program.ceilings)[:, None], out=outputs)

    def _run(self, inputs: Floats) -> Floats:
        program = self.program
        if self.kernel:
            arrays = (program.starts, program.p, program.q, program.out, program.high, program.low, program.results)
            return self.kernel.run(np.ascontiguousarray(inputs), program.rows, *arrays)
        width = inputs.shape[1]
        if width not in self._calls_by_width:
            self._calls_by_width[width] = _NumpyCalls(program, width)
        return self._calls_by_width[width].run(inputs)


class _NumpyCalls:
    """A program as a list of NumPy calls, for one width of block.

    For speed, the operands are looked up once, and every call writes into an array that exists already.
    """

    def __init__(self, program: Program, width: int) -> None:
        self._program = program
        self._values = np.zeros((program.rows, width))
        self._values[ONE] = 1
        self._calls: list[tuple[Callable[..., object], tuple[object, ...]]] = []
        chunk = max(1, _CHUNK // width)
        self._high_space, self._low_space = np.empty((2, chunk, width))
        for step, (p, q) in enumerate(zip(program.p, program.q, strict=True)):
            start, end = program.starts[step : step + 2]
            if end - start <= _FEW_NODES:
                for node in range(start, end):
                    self._add_node(node, p, q)
            else:
                for first in range(start, end, chunk):
                    self._add_nodes(slice(first, min(first + chunk, end)), p, q)

    def run(self, inputs: Floats) -> Floats:
        complements = FIRST_INPUT + len(inputs)
        self._values[FIRST_INPUT:complements] = inputs
        np.subtract(1.0, inputs, out=self._values[complements : complements + len(inputs)])
        for call, operands in self._calls:
            call(*operands)
        return self._values[self._program.results]

    def _add_nodes(self, nodes: slice, p: int, q: int) -> None:
        """Many nodes at once: their children are gathered, weighted and added, and the sums are scattered."""
        values = self._values
        out = self._program.out[nodes].astype(np.intp)
        high = self._program.high[nodes].astype(np.intp)
        low = self._program.low[nodes].astype(np.intp)
        then = self._high_space[: len(out)]
        otherwise = self._low_space[: len(out)]
        self._calls += [
            (values.take, (high, 0, then, "clip")),  # any other mode copies through a buffer
            (np.multiply, (then, values[p], then)),
            (values.take, (low, 0, otherwise, "clip")),
            (np.multiply, (otherwise, values[q], otherwise)),
            (np.add, (then, otherwise, then)),
            (values.__setitem__, (out, then)),
        ]

    def _add_node(self, node: int, p: int, q: int) -> None:
        """One node on its own, which needs no gathering."""
        out = self._values[self._program.out[node]]
        then = self._product(p, self._program.high[node], out)
        otherwise = self._product(q, self._program.low[node], self._high_space[0])
        self._calls.append((np.add, (then, otherwise, out)))

    def _product(self, factor: int, child: int, space: Floats) -> Floats:
        """The array that will hold the product of two rows. It is `space`, unless no multiplication is needed."""
        if child == ZERO:
            return self._values[ZERO]
        if child == ONE:
            return self._values[factor]
        self._calls.append((np.multiply, (self._values[factor], self._values[child], space)))
        return space
