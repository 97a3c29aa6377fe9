"""A simulator's runs as arrays, in an order that does not depend on the table's."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_softmax, logsumexp

from elicitation.fitting.scales import Array
from elicitation.tables import Snapshot
from elicitation.tables.rows.bias import Contribution, Parameter
from elicitation.tables.rows.simulator import ModelRun
from elicitation.text.wording import listing

Mask = NDArray[np.bool_]
# Values whose logarithms are closer than this are the same value.
SAME = 1e-9


@dataclass(frozen=True)
class Runs:
    """A row for each run. `points` holds ln(value/nominal) by parameter, and `parts` ln risk by contribution.

    A run without a number is labelled with minus its row in the table. `failures` is empty where there is none.
    """

    labels: NDArray[np.int64]
    purposes: NDArray[np.str_]
    failures: NDArray[np.str_]
    points: Array
    parts: Array

    @classmethod
    def of(cls, snapshot: Snapshot) -> Self:
        """A run's whole risk is split over the contributions in their stated proportions."""
        parameters = snapshot.rows(Parameter)
        stated = {row.code: row.risk for row in snapshot.rows(Contribution)} or {"": 1.0}
        shares, columns = log_softmax(np.log(list(stated.values()))), {code: at for at, code in enumerate(stated)}
        groups = _grouped(snapshot.rows(ModelRun))
        points, parts = np.zeros((len(groups), len(parameters))), np.full((len(groups), len(stated)), np.nan)
        for at, rows in enumerate(groups.values()):
            given = rows[0].numbers
            points[at] = np.log([given.get(p.code, p.nominal) / p.nominal if p.nominal else 1 for p in parameters])
            for row in (row for row in rows if row.usable):
                if row.contribution:
                    parts[at, columns[row.contribution]] = np.log(row.risk or 1)
                else:
                    parts[at] = np.log(row.risk or 1) + shares
        runs = cls(
            np.array(list(groups), dtype=np.int64),
            np.array([rows[0].purpose for rows in groups.values()], dtype=str),
            np.array([max(map(_failure, rows)) for rows in groups.values()], dtype=str),
            points,
            parts,
        )
        return runs[np.lexsort([*parts.T, runs.purposes, *points.T])]

    def __len__(self) -> int:
        return len(self.labels)

    def __getitem__(self, which: Any) -> Self:
        return type(self)(*(column[which] for column in vars(self).values()))

    @property
    def y(self) -> Array:
        """ln of each run's whole risk."""
        return logsumexp(self.parts, axis=1) if len(self) else np.zeros(0)

    @property
    def usable(self) -> Mask:
        return np.all(np.isfinite(self.parts), axis=1)

    @property
    def failed(self) -> Mask:
        return self.failures != ""

    @property
    def waiting(self) -> Mask:
        return ~self.usable & ~self.failed

    @property
    def varied(self) -> Mask:
        return np.any(np.abs(self.points - self.points[:1]) > SAME, axis=0)

    def at(self, point: Array) -> Mask:
        return np.all(np.abs(self.points - point) <= SAME, axis=1)

    def names(self) -> str:
        """Such as `1–29, 40 and row 7`."""
        numbered, rows = (sorted(abs(int(n)) for n in self.labels if (n > 0) == wanted) for wanted in (True, False))
        return listing([*_ranges(numbered), *(f"row {each}" for each in _ranges(rows))], limit=30)


def _grouped(rows: Sequence[ModelRun]) -> dict[int, list[ModelRun]]:
    """Without numbers, the contributions of one run are the rows with the same purpose and values."""
    groups: dict[int, list[ModelRun]] = {}
    labels: dict[Any, int] = {}
    repeats: Counter[Any] = Counter()
    for line, row in enumerate(rows, 2):
        point = (row.purpose, bool(row.contribution), *sorted(row.numbers.items()))
        repeats[point, row.contribution] += row.run is None
        label = row.run or labels.setdefault((point, repeats[point, row.contribution]), -line)
        groups.setdefault(label, []).append(row)
    return groups


def _failure(row: ModelRun) -> str:
    if row.usable or row.waiting:
        return ""
    return "failed" if row.risk is None else "a risk of zero" if row.risk == 0 else "a negative risk"


def _ranges(numbers: Sequence[int]) -> list[str]:
    stretches = ([n for _, n in run] for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]))
    return [f"{each[0]}–{each[-1]}" if each[1:] else str(each[0]) for each in stretches]
