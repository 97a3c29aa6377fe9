"""Running a program over a block of samples, with NumPy or with numba. Both give the same numbers, to the last bit."""

from collections.abc import Callable
from functools import cache
from importlib import import_module
from types import ModuleType

import numpy as np

from assessment.engine.trees.inputs import Floats
from assessment.engine.trees.program import ONE, ZERO, Program

# In nodes × samples: the work that repays loading numba, and the work between two reports of progress.
_WORTH_LOADING = 2e8
_BETWEEN_TICKS = 2e8
# In numbers: the rows of all the samples in hand, and the part of a step that is done at once.
_WORKSPACE = 2**21
_CHUNK = 2**16
_FEW_NODES = 4


@cache
def fast_kernel() -> ModuleType | None:
    try:
        return import_module("assessment.engine.trees.kernel")
    except ImportError:
        return None


class Evaluator:
    """With `fast` as None, numba is used if it is installed and `samples` in all are enough to repay loading it."""

    def __init__(self, program: Program, samples: int, fast: bool | None = None) -> None:
        self.program = program
        if fast is None:
            fast = len(program.out) * samples >= _WORTH_LOADING
        self.kernel = fast_kernel() if fast else None
        if self.kernel:
            self.width = self.kernel.TILE * max(1, int(_BETWEEN_TICKS / len(program.out) / self.kernel.TILE))
        else:
            self.width = min(4096, max(16, 1 << (_WORKSPACE // program.rows).bit_length() >> 1))
        self._plans: dict[int, _Plan] = {}

    def __call__(self, inputs: Floats, tick: Callable[[float], None] | None = None) -> Floats:
        """From a row for each input to a row for each output. `tick` is told the share that is done."""
        program, size = self.program, inputs.shape[1]
        answers = np.empty((len(program.results), size))
        work = 0
        for first in range(0, size, self.width):
            if tick and work >= _BETWEEN_TICKS / 2:
                work = 0
                tick(first / size)
            part = inputs[:, first : first + self.width]
            width = part.shape[1]
            if self.kernel:
                arrays = (program.starts, program.p, program.q, program.out, program.high, program.low, program.results)
                answers[:, first : first + width] = self.kernel.run(np.ascontiguousarray(part), program.rows, *arrays)
            else:
                if width not in self._plans:
                    self._plans[width] = _Plan(program, width)
                answers[:, first : first + width] = self._plans[width].run(part)
            work += width * len(program.out)
        return np.minimum(answers, np.array(program.ceilings)[:, None], out=answers)


class _Plan:
    """The NumPy calls for one width of block, with their operands looked up once."""

    def __init__(self, program: Program, width: int) -> None:
        self.results = program.results
        self.values = values = np.zeros((program.rows, width))
        values[ONE] = 1
        self.calls: list[tuple[Callable[..., object], tuple[object, ...]]] = []
        chunk = max(1, _CHUNK // width)
        first, second = np.empty((2, chunk, width))
        for step, (p, q) in enumerate(zip(program.p, program.q, strict=True)):
            start, end = program.starts[step : step + 2]
            if end - start <= _FEW_NODES:
                for node in range(start, end):
                    self._single(values[program.out[node]], first[0], (p, program.high[node]), (q, program.low[node]))
                continue
            for at in range(start, end, chunk):
                part = slice(at, min(at + chunk, end))
                out, high, low = (rows[part].astype(np.intp) for rows in (program.out, program.high, program.low))
                then, otherwise = first[: len(out)], second[: len(out)]
                self.calls += [
                    (values.take, (high, 0, then, "clip")),  # any other mode copies through a buffer
                    (np.multiply, (then, values[p], then)),
                    (values.take, (low, 0, otherwise, "clip")),
                    (np.multiply, (otherwise, values[q], otherwise)),
                    (np.add, (then, otherwise, then)),
                    (values.__setitem__, (out, then)),
                ]

    def _single(self, out: Floats, spare: Floats, *products: tuple[int, int]) -> None:
        terms = []
        for (factor, child), space in zip(products, (out, spare), strict=True):
            if child in (ZERO, ONE):
                terms.append(self.values[factor if child == ONE else ZERO])
            else:
                self.calls.append((np.multiply, (self.values[factor], self.values[child], space)))
                terms.append(space)
        self.calls.append((np.add, (*terms, out)))

    def run(self, inputs: Floats) -> Floats:
        count = len(inputs)
        self.values[2 : 2 + count] = inputs
        np.subtract(1.0, inputs, out=self.values[2 + count : 2 + 2 * count])
        for call, operands in self.calls:
            call(*operands)
        return self.values[self.results]
