"""One panel's numbers, worded and scaled the same way wherever they appear."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import ClassVar, get_args

from assessment.engine.panel import Panel, Summary
from assessment.engine.panel.simulated import STANDARD_ERRORS
from elicitation.fitting.scales import Scale
from elicitation.tables.rows.settings import PoolKey
from elicitation.text.wording import digits_for, percent
from reports.blocks import Table, View, titled
from reports.charts.axes import Axis
from reports.charts.shapes import Key, Span, Style
from reports.numbers import supported_digits, together

# Values that differ by more than this factor are drawn on a log axis, because a linear one would hide most of them.
WIDE_RATIO = 300
_COLUMNS_90 = {"p5": "5th percentile", "p50": "Median", "p95": "95th percentile"}
POOL_LABELS = {
    "mixture": "Full spread",
    "geometric": "Panel average",
    "weighted": "Weighted",
    "agreed": "Agreed answer",
}
# In the place of a pool's key, for a line with each assumption true or false.
SECOND_READING = "either_or"
POOLS_IN_WORDS = {
    "mixture": "the full spread",
    "geometric": "the panel average",
    "weighted": "the weighted pool",
    "agreed": "the agreed answer",
}
# For the pools that are not quoted. The quoted one has the accent colour.
_POOL_STYLES = {"mixture": Style.SPREAD, "geometric": Style.SPREAD, "weighted": Style.REFERENCE, "agreed": Style.EXTRA}
# A unit such as "probability per flight" says what the number is, and cannot follow it in a sentence.
_NAMES_A_PROBABILITY = re.compile(r"(probability|chance)\b\s*", re.IGNORECASE)


@dataclass(frozen=True)
class Line:
    """A panelist or a pool, as a row of a chart or a table. `pool` is a pool's key."""

    label: str
    style: Style
    summary: Summary
    pool: str = ""


# A topic shows the same figures in several tables, tips and views.
@lru_cache(maxsize=4096)
def _beside(values: tuple[float | None, ...], others: tuple[float, ...], digits: int) -> tuple[str, ...]:
    return tuple(together([*values, *others], digits)[: len(values)])


def _supported_digits(value: float, error: float | None) -> int:
    """Those whose last place is at least one standard error."""
    return supported_digits(value, None if error is None else error / STANDARD_ERRORS)


def axis_label(unit: str, scale: Scale, log: bool = False) -> str:
    """The unit, or else what kind of number it is."""
    label = unit or ("probability" if scale is Scale.PROBABILITY else "value")
    return f"{label} (log axis)" if log else label


@dataclass
class PanelReading:
    """Words and draws a panel's numbers. `level` is that of its intervals, and `pool` the one that is quoted.

    `mean_is_range` where the mean depends on tails that nobody stated.
    """

    # As in "the panel-average mean".
    average_adjective: ClassVar[str] = "panel-average"

    panel: Panel
    unit: str
    level: str = "90%"
    model_risk: float | None = None
    pool: PoolKey = "mixture"
    mean_is_range: bool = True

    @property
    def quoted(self) -> Summary:
        """The pool that the headline, the key figures and the verdict quote."""
        quoted = self.panel.pool(self.pool)
        assert quoted
        return quoted

    @property
    def several(self) -> bool:
        """Whether there is more than one panelist, and so anything to pool."""
        return len(self.panel.panelists) > 1

    @property
    def is_probability(self) -> bool:
        """Whether the unit says so."""
        return bool(_NAMES_A_PROBABILITY.match(self.unit))

    @cached_property
    def digits(self) -> int:
        """Enough significant figures to tell the ends of the panel average's interval apart."""
        average = self.panel.geometric
        return digits_for([average.p5, average.p95], least=2 if self._wide else 3)

    @property
    def end_keys(self) -> tuple[str, str]:
        """The fields of a summary that hold the ends of its interval."""
        return ("p5", "p95") if self.level == "90%" else ("low", "high")

    def ends(self, summary: Summary) -> tuple[float | None, float | None]:
        low, high = self.end_keys
        return getattr(summary, low), getattr(summary, high)

    def numbers(self, values: Iterable[float | None]) -> list[str]:
        """In one notation, which is the same throughout the panel unless a value lies far outside it."""
        return self.precisely(values, self.digits)

    def precisely(self, values: Iterable[float | None], digits: int) -> list[str]:
        return list(_beside(tuple(values), self._extremes, digits))

    @cached_property
    def _extremes(self) -> tuple[float, ...]:
        """On a linear scale an end may lie near zero by chance, which says nothing of the panel's size."""
        if self.panel.scale is Scale.LINEAR:
            return ()
        ends = [end for member in self.panel.panelists.values() for end in self.ends(member) if end]
        return (min(ends), max(ends)) if ends else ()

    def number(self, value: float | None) -> str:
        return self.numbers([value])[0]

    def supported(self, summary: Summary, key: str) -> float | None:
        """A figure, rounded to the digits that its sampling error supports if those are fewer than are shown."""
        value: float | None = getattr(summary, key)
        if not value or summary.sampling_error is None:
            return value
        digits = _supported_digits(value, getattr(summary.sampling_error, key))
        if digits >= self.digits:
            return value
        rough = float(f"{value:.{digits - 1}e}")
        # As a probability, 1 would be a certainty.
        return 1 - 10.0**-digits if value < rough == 1 else rough

    def figures(self, summary: Summary, *keys: str) -> list[str]:
        """Some of a summary's figures, by their fields."""
        return self.numbers([self.supported(summary, key) for key in keys])

    def figure(self, summary: Summary, key: str) -> str:
        return self.figures(summary, key)[0]

    def with_unit(self, text: str) -> str:
        unit = _NAMES_A_PROBABILITY.sub("", self.unit, count=1) if self.is_probability else self.unit
        return f"{text} {unit}".strip()

    def interval(self, summary: Summary) -> str:
        return " to ".join(dict.fromkeys(self.figures(summary, *self.end_keys)))

    def chance(self, summary: Summary) -> str:
        """Of exceeding the target."""
        chance = summary.above_target or 0
        error = summary.sampling_error.above_target if summary.sampling_error else 0
        # The nearer end is rounded, so that rounding never makes a certainty.
        nearer = min(chance, 1 - chance)
        if error and nearer:
            nearer = float(f"{nearer:.{_supported_digits(nearer, error) - 1}e}")
        return percent(nearer if chance <= 0.5 else 1 - nearer)

    def means(self, summary: Summary) -> list[float | None]:
        """The ends of the mean's range. Narrow answers can put `mean_lower` above `mean`."""
        mean = self.supported(summary, "mean")
        lower = self.supported(summary, "mean_lower")
        if lower is None or not self.mean_is_range:
            return [mean]
        if mean is None:
            return [lower, None]
        return [min(lower, mean), max(lower, mean)]

    def mean(self, summary: Summary) -> str:
        ends = [self.number(mean) for mean in self.means(summary)]
        # A single end is returned as it is, because joining would drop the value that it carries.
        return ends[0] if len(set(ends)) == 1 else " to ".join(self.numbers(self.means(summary)))

    def tail_driven(self, summary: Summary) -> bool:
        """Whether the mean lies above the 95th percentile by more than rounding, or is too large to state."""
        if summary.mean is None:
            return True
        return summary.p95 is not None and summary.mean > summary.p95 + 1e-9 * abs(summary.p95)

    def pool_label(self, key: str) -> str:
        return POOL_LABELS[key]

    def pools(self) -> list[Line]:
        """The quoted one first. With one panelist, there is only any agreed answer."""
        lines = []
        for key in dict.fromkeys([self.pool, *get_args(PoolKey)]):
            summary = self.panel.pool(key)
            if summary and (self.several or key == "agreed"):
                lines.append(Line(self.pool_label(key), self._pool_style(key), summary, key))
        return lines

    def _pool_style(self, key: str) -> Style:
        if key == self.pool:
            return Style.CONSENSUS
        # Both of the usual pools may stand beside the quoted one, whose own style is then free.
        if key == "geometric" and self.pool != "mixture":
            return _POOL_STYLES[self.pool]
        return _POOL_STYLES[key]

    def drawn_pools(self) -> list[Line]:
        """Those in the chart of intervals."""
        return self.pools()

    def people(self) -> list[Line]:
        """Highest median first."""
        lines = []
        for name, member in self.panel.panelists.items():
            style = Style.OUTLIER if name in self.panel.outliers else Style.PANELIST
            lines.append(Line(name, style, member))
        return sorted(lines, key=lambda line: -(line.summary.p50 or 0))

    @cached_property
    def can_be_log(self) -> bool:
        """Whether every interval starts above zero."""
        lower_ends = [self.ends(line.summary)[0] for line in self.pools() + self.people()]
        return all(end is not None and end > 0 for end in lower_ends)

    def is_log(self, view: View) -> bool:
        if not self.can_be_log:
            return False
        if view.log is not None:
            return view.log
        return self.panel.scale is Scale.LOG or self._wide

    def axis(self, view: View, pad: float = 0.05) -> Axis:
        """Covers every interval and mark, and the means that lie near them."""
        values: list[float | None] = [value for value, _ in self.marks()]
        means = []
        for line in self.pools() + self.people():
            values += self.ends(line.summary)
            means += self.means(line.summary)
        log = self.is_log(view)
        return Axis.around(axis_label(self.unit, self.panel.scale, log), values, log, if_near=means, pad=pad)

    @property
    def switches(self) -> list[str]:
        return ["axis"] if self.can_be_log else []

    def marks(self) -> list[tuple[float, Style]]:
        """Vertical lines for the target and the model risk."""
        marks = ((self.panel.target, Style.REFERENCE), (self.model_risk, Style.EXTRA))
        return [(value, style) for value, style in marks if value is not None]

    def mark_keys(self) -> list[Key]:
        labels = {Style.REFERENCE: "Target", Style.EXTRA: "Model risk"}
        return [Key(labels[style], style) for _, style in self.marks()]

    def span(self, line: Line) -> Span:
        summary = line.summary
        low, high = self.ends(summary)
        means = [mean for mean in self.means(summary) if mean is not None]
        median = self.figure(summary, "p50")
        tip = f"Median {median}\n{self.level}: {self.interval(summary)}\nMean {self.mean(summary)}"
        return Span(line.label, line.style, low, summary.p50, high, means, tip)

    def table(self, title: str, lines: Sequence[Line]) -> Table:
        """Each line's percentiles and mean, and its chance above the target if there is one."""
        head = ["Who", *self._columns.values(), "Mean"]
        note = ""
        if any(self._columns.keys() & line.summary.extrapolated for line in lines):
            note = "† Extrapolated beyond the percentiles that were stated."
        rows = [self._row(line) for line in lines]
        if self.panel.target is not None:
            by_reading = self._chances_by_reading(lines)
            head += by_reading
            rows = [[*row, *chances] for row, *chances in zip(rows, *by_reading.values(), strict=True)]
        return Table(titled(title, self.unit), head, rows, note=note)

    def _chances_by_reading(self, lines: Sequence[Line]) -> dict[str, list[str]]:
        """By the heading of their column. With two readings of a bias assessment, each says which it is."""
        if len(self.panel.readings) == 1:
            return {"Above target": [self.chance(line.summary) for line in lines]}
        averaged = []
        true_or_false = []
        for line in lines:
            second = line.summary if line.pool == SECOND_READING else self._in_second_reading(line.summary)
            averaged.append("–" if line.pool == SECOND_READING else self.chance(line.summary))
            true_or_false.append(self.chance(second) if second else "–")
        return {"Above target, assumptions averaged": averaged, "Above target, true or false": true_or_false}

    def _in_second_reading(self, summary: Summary) -> Summary | None:
        """The same pool or panelist with each assumption true or false."""
        first, second = self.panel.readings
        pairs = [(first.pool(key), second.pool(key)) for key in get_args(PoolKey)]
        pairs += zip(first.panelists.values(), second.panelists.values(), strict=True)
        return next((other for own, other in pairs if own is summary), None)

    @cached_property
    def _columns(self) -> dict[str, str]:
        """The headings of the percentiles in a table, by their fields in a summary."""
        if self.level == "90%":
            return _COLUMNS_90
        return {"low": f"{self.level} from", "p50": "Median", "high": f"{self.level} to"}

    def _row(self, line: Line) -> list[str]:
        summary = line.summary
        row = [f"{line.label} (outlier)" if line.style is Style.OUTLIER else line.label]
        for key, number in zip(self._columns, self.figures(summary, *self._columns), strict=True):
            row.append(f"{number}†" if key in summary.extrapolated else number)
        row.append(self.mean(summary))
        return row

    @cached_property
    def _wide(self) -> bool:
        """The answers span so many powers of ten that a linear axis would hide most of them."""
        medians = [each.p50 or 0 for each in self.panel.panelists.values()]
        highest = max(each.p95 or 0 for each in self.panel.panelists.values())
        return min(medians) > 0 and highest > WIDE_RATIO * min(medians)
