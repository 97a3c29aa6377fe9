"""One panel's numbers, worded and scaled the same way wherever they appear."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from assessment.engine.panel import Panel, Summary
from elicitation.fitting.scales import Scale
from elicitation.text.wording import digits_for, percent
from reports.blocks import Table, View, titled
from reports.charts.axes import Axis
from reports.charts.shapes import Key, Span, Style
from reports.numbers import significant
from reports.panel.weighted import Weighted, WeightedSummary

# Values that differ by more than this factor are drawn on a log axis, because a linear one would hide most of them.
WIDE_RATIO = 300
_COLUMNS_90 = {"p5": "5th percentile", "p50": "Median", "p95": "95th percentile"}


@dataclass(frozen=True)
class Line:
    """A panelist or a pool, as a row of a chart or a table."""

    label: str
    style: Style
    summary: Summary


def axis_label(unit: str, scale: Scale, log: bool = False) -> str:
    """The unit, or else what kind of number it is."""
    label = unit or ("probability" if scale is Scale.PROBABILITY else "value")
    return f"{label} (log axis)" if log else label


@dataclass
class PanelReading:
    """Words and draws a panel's numbers. `level` is that of its intervals, and `pool` the one that is quoted."""

    panel: Panel
    unit: str
    level: str = "90%"
    model_risk: float | None = None
    weighted: Weighted | None = None
    pool: str = "geometric"

    @property
    def quoted(self) -> Summary:
        """The pool that the headline, the key figures and the verdict quote."""
        return getattr(self.panel, self.pool)

    @property
    def several(self) -> bool:
        """Whether there is more than one panelist, and so anything to pool."""
        return len(self.panel.panelists) > 1

    @cached_property
    def digits(self) -> int:
        """Enough significant figures to tell the ends of the consensus's interval apart."""
        return digits_for([self.panel.geometric.p5, self.panel.geometric.p95], least=2 if self._wide else 3)

    def ends(self, summary: Summary) -> tuple[float | None, float | None]:
        return (summary.p5, summary.p95) if self.level == "90%" else (summary.low, summary.high)

    def number(self, value: float | None) -> str:
        tiny = 0 < abs(self.panel.geometric.p50 or 0) < 1e-3  # then one notation serves the whole panel
        return significant(value, self.digits, plain_from=-1 if tiny else -3)

    def with_unit(self, text: str) -> str:
        return f"{text} {self.unit}".strip()

    def interval(self, summary: Summary) -> str:
        return " to ".join(map(self.number, self.ends(summary)))

    def means(self, summary: Summary) -> list[float | None]:
        """The ends of the mean's range. Narrow answers can put `mean_lower` above `mean`."""
        if isinstance(summary, WeightedSummary):
            return []
        if summary.mean_lower is None:
            return [summary.mean]
        if summary.mean is None:
            return [summary.mean_lower, None]
        return [min(summary.mean_lower, summary.mean), max(summary.mean_lower, summary.mean)]

    def mean(self, summary: Summary) -> str:
        if isinstance(summary, WeightedSummary):
            return "–"
        ends = list(dict.fromkeys(map(self.number, self.means(summary))))
        # A single end is returned as it is, because joining would drop the value that it carries.
        return ends[0] if len(ends) == 1 else " to ".join(ends)

    def pools(self) -> list[Line]:
        lines = []
        if self.several:
            lines.append(Line("Consensus", Style.CONSENSUS, self.panel.geometric))
            lines.append(Line("Full spread", Style.SPREAD, self.panel.mixture))
        if self.panel.agreed:
            lines.append(Line("Agreed answer", Style.EXTRA, self.panel.agreed))
        return lines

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
        tip = f"Median {self.number(summary.p50)}\n{self.level}: {self.interval(summary)}\nMean {self.mean(summary)}"
        return Span(line.label, line.style, low, summary.p50, high, means, tip)

    def table(self, title: str, lines: Sequence[Line]) -> Table:
        """Each line's percentiles and mean, and its chance above the target if there is one."""
        head = ["Who", *self._columns.values(), "Mean"]
        if self.panel.target is not None:
            head.append("Above target")
        note = ""
        if any(self._columns.keys() & line.summary.extrapolated for line in lines):
            note = "† Extrapolated beyond the percentiles that were stated."
        return Table(titled(title, self.unit), head, [self._row(line) for line in lines], note=note)

    @cached_property
    def _columns(self) -> dict[str, str]:
        """The headings of the percentiles in a table, by their fields in a summary."""
        if self.level == "90%":
            return _COLUMNS_90
        return {"low": f"{self.level} from", "p50": "Median", "high": f"{self.level} to"}

    def _row(self, line: Line) -> list[str]:
        summary = line.summary
        row = [f"{line.label} (outlier)" if line.style is Style.OUTLIER else line.label]
        row += [self._percentile(summary, key) for key in self._columns]
        row.append(self.mean(summary))
        if self.panel.target is not None:
            row.append("–" if isinstance(summary, WeightedSummary) else percent(summary.above_target or 0))
        return row

    def _percentile(self, summary: Summary, key: str) -> str:
        number = self.number(getattr(summary, key))
        return f"{number}†" if key in summary.extrapolated else number

    @cached_property
    def _wide(self) -> bool:
        """The answers span so many powers of ten that a linear axis would hide most of them."""
        medians = [each.p50 or 0 for each in self.panel.panelists.values()]
        highest = max(each.p95 or 0 for each in self.panel.panelists.values())
        return min(medians) > 0 and highest > WIDE_RATIO * min(medians)
