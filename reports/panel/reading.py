"""One panel's numbers, worded and scaled the same way wherever they appear."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from assessment.engine.panel import Member, Panel, Summary
from elicitation.fitting.scales import Scale
from elicitation.text.wording import digits_for, percent
from reports.blocks import Table, View
from reports.charts.axes import Axis
from reports.charts.shapes import Ink, Key, Span
from reports.numbers import significant
from reports.panel.weighted import Weighted, WeightedSummary

Line = tuple[str, Ink, Summary]


@dataclass
class PanelReading:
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

    @cached_property
    def digits(self) -> int:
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
        return [summary.mean_lower, None] if summary.mean is None else [*sorted([summary.mean_lower, summary.mean])]

    def mean(self, summary: Summary) -> str:
        if isinstance(summary, WeightedSummary):
            return "–"
        ends = list(dict.fromkeys(map(self.number, self.means(summary))))
        return ends[0] if len(ends) == 1 else " to ".join(ends)

    def pools(self) -> list[Line]:
        lines: list[Line] = []
        if len(self.panel.panelists) > 1:
            lines += [
                ("Consensus", Ink.CONSENSUS, self.panel.geometric),
                ("Full spread", Ink.SPREAD, self.panel.mixture),
            ]
        return [*lines, *([("Agreed answer", Ink.EXTRA, self.panel.agreed)] if self.panel.agreed else [])]

    def people(self) -> list[tuple[str, Ink, Member]]:
        """Highest median first."""
        ranked = sorted(self.panel.panelists.items(), key=lambda entry: -(entry[1].p50 or 0))
        return [(name, Ink.OUTLIER if name in self.panel.outliers else Ink.PANELIST, each) for name, each in ranked]

    @cached_property
    def can_be_log(self) -> bool:
        return all((self.ends(summary)[0] or 0) > 0 for *_, summary in (*self.pools(), *self.people()))

    def is_log(self, view: View) -> bool:
        return self.can_be_log and (self.panel.scale is Scale.LOG or self._wide if view.log is None else view.log)

    def axis(self, view: View, pad: float = 0.05) -> Axis:
        summaries = [summary for *_, summary in (*self.pools(), *self.people())]
        log = self.is_log(view)
        values = [*(end for summary in summaries for end in self.ends(summary)), *(value for value, _ in self.marks())]
        means = [mean for summary in summaries for mean in self.means(summary)]
        return Axis.around(self.axis_label(log), values, log, if_near=means, pad=pad)

    def axis_label(self, log: bool) -> str:
        return (
            self.unit or ("probability" if self.panel.scale is Scale.PROBABILITY else "value")
        ) + " (log axis)" * log

    @property
    def switches(self) -> list[str]:
        return ["axis"] if self.can_be_log else []

    def marks(self) -> list[tuple[float, Ink]]:
        marks = ((self.panel.target, Ink.REFERENCE), (self.model_risk, Ink.EXTRA))
        return [(value, ink) for value, ink in marks if value is not None]

    def mark_keys(self) -> list[Key]:
        return [Key("Target" if ink is Ink.REFERENCE else "Model risk", ink) for _, ink in self.marks()]

    def span(self, label: str, ink: Ink, summary: Summary) -> Span:
        low, high = self.ends(summary)
        tip = f"Median {self.number(summary.p50)}\n{self.level}: {self.interval(summary)}\nMean {self.mean(summary)}"
        return Span(label, ink, low, summary.p50, high, [mean for mean in self.means(summary) if mean is not None], tip)

    def table(self, title: str, lines: Iterable[Line]) -> Table:
        target = self.panel.target is not None
        columns = {"p5": "5th percentile", "p50": "Median", "p95": "95th percentile"}
        if self.level != "90%":
            columns = {"low": f"{self.level} from", "p50": "Median", "high": f"{self.level} to"}
        rows = [
            [
                label + (" (outlier)" if ink is Ink.OUTLIER else ""),
                *(self._percentile(each, key) for key in columns),
                self.mean(each),
                *(["–" if isinstance(each, WeightedSummary) else percent(each.above_target or 0)] if target else []),
            ]
            for label, ink, each in lines
        ]
        head = ["Who", *columns.values(), "Mean", *(["Above target"] if target else [])]
        note = "† Extrapolated beyond the percentiles that were stated." if "†" in str(rows) else ""
        return Table(f"{title}, {self.unit}" if self.unit else title, head, rows, note=note)

    def _percentile(self, summary: Summary, key: str) -> str:
        number = self.number(getattr(summary, key))
        return f"{number}†" if key in summary.extrapolated else number

    @cached_property
    def _wide(self) -> bool:
        """The answers span so many powers of ten that a linear axis would hide most of them."""
        medians = [each.p50 or 0 for each in self.panel.panelists.values()]
        highest = max(each.p95 or 0 for each in self.panel.panelists.values())
        return min(medians) > 0 and highest > 300 * min(medians)
