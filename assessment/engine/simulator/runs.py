"""A simulator's runs as arrays, in an order that does not depend on the table's."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_softmax, logsumexp

from assessment.engine.masks import Mask
from elicitation.fitting.scales import Array
from elicitation.tables import Snapshot
from elicitation.tables.rows.bias import Contribution, Parameter
from elicitation.tables.rows.simulator import ModelRun, Purpose
from elicitation.text.wording import listing

# Values whose logarithms are closer than this are the same value.
SAME = 1e-9
# The failure of a run that gave no number at all.
NO_RISK = "failed"
# The table's first row is its heading.
FIRST_ROW = 2


@dataclass(frozen=True)
class Runs:
    """Each array has a row for each run. Indexing selects runs."""

    # The run's number. One without a number is labelled with minus its row in the table.
    labels: NDArray[np.int64]
    purposes: NDArray[np.str_]
    # What went wrong, or an empty string.
    failures: NDArray[np.str_]
    # ln(value/nominal), by parameter.
    points: Array
    # ln risk, by contribution. NaN where there is no usable risk.
    ln_contributions: Array

    @classmethod
    def of(cls, snapshot: Snapshot) -> "Runs":
        """The study's runs. A run's whole risk is split over the contributions in their stated proportions."""
        parameters = snapshot.rows(Parameter)
        stated_risks = {row.code: row.risk for row in snapshot.rows(Contribution)} or {"": 1.0}
        columns = {code: column for column, code in enumerate(stated_risks)}
        ln_shares = log_softmax(np.log(list(stated_risks.values())))

        rows_by_label = _rows_by_label(snapshot.rows(ModelRun))
        points = np.zeros((len(rows_by_label), len(parameters)))
        ln_contributions = np.full((len(rows_by_label), len(columns)), np.nan)
        for index, rows in enumerate(rows_by_label.values()):
            points[index] = _point(rows[0], parameters)
            for row in rows:
                if row.risk is None or not row.usable:
                    continue
                if row.contribution:
                    ln_contributions[index, columns[row.contribution]] = np.log(row.risk)
                else:
                    ln_contributions[index] = np.log(row.risk) + ln_shares

        runs = cls(
            labels=np.array(list(rows_by_label), dtype=np.int64),
            purposes=np.array([rows[0].purpose for rows in rows_by_label.values()], dtype=str),
            failures=np.array([_worst_failure(rows) for rows in rows_by_label.values()], dtype=str),
            points=points,
            ln_contributions=ln_contributions,
        )
        return runs._sorted()

    def _sorted(self) -> "Runs":
        """By point, then purpose, then risk."""
        return self[np.lexsort([*self.ln_contributions.T, self.purposes, *self.points.T])]

    def __len__(self) -> int:
        return len(self.labels)

    def __getitem__(self, which: Mask | NDArray[np.intp]) -> "Runs":
        return Runs(
            self.labels[which],
            self.purposes[which],
            self.failures[which],
            self.points[which],
            self.ln_contributions[which],
        )

    def with_purpose(self, *purposes: Purpose) -> "Runs":
        return self[np.isin(self.purposes, purposes)]

    @property
    def y(self) -> Array:
        """ln of each run's whole risk."""
        if not len(self):
            return np.zeros(0)
        return logsumexp(self.ln_contributions, axis=1)

    @property
    def usable(self) -> Mask:
        """The runs with a risk above zero for every contribution."""
        return np.all(np.isfinite(self.ln_contributions), axis=1)

    @property
    def failed(self) -> Mask:
        return self.failures != ""

    @property
    def waiting(self) -> Mask:
        """The runs that are not back yet, or only in part."""
        return ~self.usable & ~self.failed

    @property
    def varied(self) -> Mask:
        """The parameters that do not have the same value in all of these runs."""
        return np.any(np.abs(self.points - self.points[:1]) > SAME, axis=0)

    def at(self, point: Array) -> Mask:
        """The runs at this point."""
        return np.all(np.abs(self.points - point) <= SAME, axis=1)

    def names(self) -> str:
        """Such as `1–29, 40 and row 7`."""
        labels = self.labels.tolist()
        numbers = _ranges(label for label in labels if label > 0)
        rows = _ranges(-label for label in labels if label < 0)
        return listing(numbers + [f"row {each}" for each in rows], limit=30)


class _Inputs(NamedTuple):
    """What the rows of one run have in common."""

    purpose: Purpose | None
    by_contribution: bool
    values: frozenset[tuple[str, float]]


def _rows_by_label(rows: Sequence[ModelRun]) -> dict[int, list[ModelRun]]:
    """Each run's rows. Without numbers, the contributions of one run are the rows with the same purpose and values.

    If such rows repeat a contribution, its second row belongs to a second run, and so on.
    """
    by_label: dict[int, list[ModelRun]] = {}
    times_seen: Counter[tuple[_Inputs, str]] = Counter()
    unnumbered_labels: dict[tuple[_Inputs, int], int] = {}
    for row_number, row in enumerate(rows, FIRST_ROW):
        label = row.run
        if label is None:
            inputs = _Inputs(row.purpose, bool(row.contribution), frozenset(row.numbers.items()))
            times_seen[inputs, row.contribution] += 1
            repeat = times_seen[inputs, row.contribution]
            label = unnumbered_labels.setdefault((inputs, repeat), -row_number)
        by_label.setdefault(label, []).append(row)
    return by_label


def _point(row: ModelRun, parameters: Sequence[Parameter]) -> Array:
    """ln(value/nominal). It is 0 for a blank value, and for a parameter that has no nominal value to vary."""
    values = row.numbers
    ratios = []
    for parameter in parameters:
        if parameter.nominal and parameter.code in values:
            ratios.append(values[parameter.code] / parameter.nominal)
        else:
            ratios.append(1.0)
    return np.log(ratios)


def _worst_failure(rows: Sequence[ModelRun]) -> str:
    """What went wrong with a run, in the words that the advice uses."""
    risks = [row.risk for row in rows if not row.usable and not row.waiting]
    if not risks:
        return ""
    if None in risks:
        return NO_RISK
    if 0 in risks:
        return "a risk of zero"
    return "a negative risk"


def _ranges(numbers: Iterable[int]) -> list[str]:
    """Consecutive numbers are joined: 1, 2, 3 and 5 give `1–3` and `5`."""
    stretches: list[list[int]] = []
    for number in sorted(numbers):
        if stretches and number == stretches[-1][-1] + 1:
            stretches[-1].append(number)
        else:
            stretches.append([number])
    return [_range(stretch[0], stretch[-1]) for stretch in stretches]


def _range(first: int, last: int) -> str:
    return str(first) if first == last else f"{first}–{last}"
