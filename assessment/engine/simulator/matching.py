"""Which of a study's runs a returned row reports on."""

from collections.abc import Container, Mapping
from decimal import Decimal

import numpy as np

from elicitation.fitting.scales import Array
from elicitation.tables.problems import InputError, suggestion
from elicitation.tables.rows.bias import Contribution, Parameter
from elicitation.tables.rows.simulator import ModelRun
from elicitation.tables.snapshot import Snapshot
from elicitation.text.numbers import quoted
from elicitation.text.wording import exact, listing

# Without a run number, values alone identify a run, so they may be rounded by no more than this share.
_MAX_ROUNDING_WITHOUT_NUMBER = 0.02


class RunFinder:
    """Finds rows in the study's table of runs. A place is an index into `stored`."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.stored = snapshot.rows(ModelRun)
        # The columns of the rows found by number that are no parameter's code.
        self.skipped_columns: set[str] = set()
        self._contributions = [row.code for row in snapshot.rows(Contribution)]
        self._nominal = {row.code: row.nominal or 0.0 for row in snapshot.rows(Parameter)}
        self._places_by_key = {row.key: place for place, row in enumerate(self.stored) if row.run}
        self._run_numbers = {row.run for row in self.stored}
        # By place and parameter. The shape is given for the sake of an empty table.
        shape = (len(self.stored), len(self._nominal))
        self._values = np.array([self._values_of(row) for row in self.stored]).reshape(shape)
        self._varied = (self._values != self._values[:1]).any(axis=0)

    def find(self, row: ModelRun, taken: Mapping[int, ModelRun]) -> int | None:
        """The place of the run that a row reports on, or None for a new run. Raises InputError.

        `taken` holds the results that earlier rows of the same upload gave, by place.
        """
        place = self._places_by_key.get(row.key)
        if place is not None:
            self.skipped_columns |= self._unknown_columns(row)
            self._check_planned_values(row, place)
            if place in taken and taken[place].risk != row.risk:
                raise InputError.of(f"Run {row.label} is given twice, with different results. Keep one.", column="run")
            return place
        self._check_stands_alone(row)
        if row.run:
            return None
        return self._find_by_values(row, taken)

    def _values_of(self, row: ModelRun) -> list[float]:
        return [row.numbers.get(code, nominal) for code, nominal in self._nominal.items()]

    def _unknown_columns(self, row: ModelRun) -> set[str]:
        return row.numbers.keys() - self._nominal.keys()

    def _check_planned_values(self, row: ModelRun, place: int) -> None:
        for code, planned in zip(self._nominal, self._values[place], strict=True):
            sent = row.numbers.get(code)
            if sent is not None and abs(sent - planned) > _rounding(sent):
                message = (
                    f"Run {row.run} was planned with {exact(planned)}, not {exact(sent)}. "
                    "If it was run at other values, clear its number to add it as a run of its own."
                )
                raise InputError.of(message, column=code)

    def _check_stands_alone(self, row: ModelRun) -> None:
        """A row that its number does not find must itself say which run it is."""
        if row.run and row.run in self._run_numbers and not row.contribution:
            message = f"Run {row.run} has a row for each contribution. Use {listing(self._contributions, 'or', 8)}."
            raise InputError.of(message, column="contribution")
        if not row.numbers:
            cause = f"There is no planned run {row.label}." if row.run else "Nothing shows which run this is."
            raise InputError.of(f"{cause} Give its number in the plan, or its parameters’ values.", column="run")
        if unknown := self._unknown_columns(row):
            code = unknown.pop()
            hint = suggestion(code, [*self._nominal, *ModelRun.model_fields]) or " Remove this column."
            raise InputError.of(f"There is no parameter {quoted(code)}.{hint}", column=code)

    def _find_by_values(self, row: ModelRun, taken: Container[int]) -> int | None:
        values = np.array(self._values_of(row))
        # A parameter that no run varies may be left out of the row, even if the runs hold it off its nominal value.
        compared = self._varied | [code in row.numbers for code in self._nominal]
        gaps = np.where(compared, np.abs(self._values - values), 0)
        near = np.flatnonzero((gaps <= _allowed_gaps(values)).all(axis=1)).tolist()
        places = [place for place in near if place not in taken and _could_report_on(row, self.stored[place])]

        if identical := [place for place in places if not gaps[place].any()]:
            places = identical
        if len(np.unique(self._values[places], axis=0)) > 1:
            raise InputError.of("These rounded values fit several planned runs. Give the run’s number.", column="run")

        # What remains are repeats of one point. Prefer one that has this very risk, and then one that has none.
        def preference(place: int) -> tuple[bool, bool]:
            stored = self.stored[place]
            return stored.risk != row.risk, stored.usable

        return min(places, key=preference, default=None)


def _could_report_on(row: ModelRun, stored: ModelRun) -> bool:
    return row.contribution == stored.contribution and row.purpose in (None, stored.purpose)


def _allowed_gaps(values: Array) -> Array:
    return np.minimum([_rounding(value) for value in values], _MAX_ROUNDING_WITHOUT_NUMBER * np.abs(values))


def _rounding(shown: float) -> float:
    """How far a number may be from one that a spreadsheet shows like this. 800 is not 836, but 2.25E+03 is 2251."""
    last_digit_exponent = int(Decimal(exact(shown)).normalize().as_tuple().exponent)
    half_last_digit = 0.5 * 10.0**last_digit_exponent
    # Trailing zeros may be real digits, so a round number counts as rounded to a whole one, or to three figures.
    limit = max(0.5, 0.005 * abs(shown))
    # The last term allows for floating-point error.
    return min(half_last_digit, limit) + 1e-7 * abs(shown)
