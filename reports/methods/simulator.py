"""The assessment from a simulator's runs in a report."""

import math
from dataclasses import dataclass

from assessment.engine import Results
from assessment.engine.simulator.results import Chaos, Estimate, Limits, Percentile, Simulation, SmallSample, Surrogate
from assessment.engine.simulator.surrogates import ACCURATE, ROUGH
from elicitation import rounding
from elicitation.examples.filling import MARK
from elicitation.tables import Snapshot
from elicitation.tables.rows.bias import Assumption
from elicitation.tables.rows.simulator import METHOD as TABLES
from elicitation.tables.rows.simulator import ModelRun
from elicitation.text.wording import counted, listing, percent, rounded
from reports.blocks import Block, Figure, KeyFigure, Point, Section, Table, Text, View
from reports.charts.axes import Axis
from reports.charts.shapes import Bar, Bars, Intervals, Key, Span, Style
from reports.method import MethodReport
from reports.methods.bias_classes import CLASSES, SETTING_PREFIXES
from reports.methods.simulator_slopes import sensitivities
from reports.numbers import decimals, significant, whole
from reports.topic import Topic, with_blocks

CHARTED = 15
_FEWEST_CHARTED = 4
# Beyond this, a logarithm's exponential is near the limits of a float.
_LARGEST_LN = 700
# By their fields in the results.
NAMES = {
    "first_order": "First order",
    "conservative": "First order, conservative",
    "chaos": "Chaos, order 2",
    "chaos3": "Chaos, order 3",
    "small_sample": "Small sample",
}


def topics(snapshot: Snapshot, results: Results) -> list[Topic]:
    """One topic, for all the estimates."""
    if not results.simulation:
        return []
    return [SimulationTopic(snapshot, "simulation", "", "Risk from the simulator’s runs", results.simulation)]


@dataclass
class SimulationTopic(Topic):
    """The estimates of the risk that a simulator's runs allow, and which of them to trust."""

    found: Simulation

    @property
    def estimates(self) -> dict[str, Estimate]:
        """Those that the runs were enough for."""
        estimates = {key: getattr(self.found, key) for key in NAMES}
        return {key: estimate for key, estimate in estimates.items() if estimate}

    @property
    def best(self) -> Estimate:
        return self.estimates[self.found.recommended]

    @property
    def explaining(self) -> tuple[str, Surrogate] | None:
        """The fit whose shares are shown, with its key."""
        for key in (self.found.recommended, "chaos", "first_order"):
            fit = self.estimates.get(key)
            if isinstance(fit, Surrogate):
                return key, fit
        return None

    def headline(self) -> str:
        risk = f"{_risk(self.best.ln_mean)} {self.snapshot.study.unit}".strip()
        return (
            f"From {counted(self.found.runs, 'simulator run')}, the typical risk is {risk}, "
            f"with a 95% credibility interval of {_interval(self.best)}."
        )

    def key_figures(self) -> list[KeyFigure]:
        found = self.found
        unused = []
        if found.waiting:
            unused.append(f"{found.waiting:,} missing")
        if found.failed:
            unused.append(f"{found.failed:,} failed")
        return [
            KeyFigure("Typical risk", _risk(self.best.ln_mean), "The geometric mean, which is below the expected risk"),
            KeyFigure("95% credibility interval", _interval(self.best), self.snapshot.study.unit),
            KeyFigure("Recommended estimate", NAMES[found.recommended], self._quality(), alert=found.provisional),
            KeyFigure("Runs used", f"{found.runs:,}", listing(unused) or "None missing or failed", alert=bool(unused)),
        ]

    def _quality(self) -> str:
        if self.found.provisional:
            return "Provisional: it needs more runs"
        return self.best.quality.capitalize() if isinstance(self.best, Surrogate) else "Sound"

    def verdict(self) -> str:
        target = self.snapshot.study.target
        if target is None:
            return ""
        if self.best.ln_low <= math.log(target) <= self.best.ln_high:
            text = f"The target of {rounded(target)} lies inside the 95% interval."
        elif self.best.ln_high < math.log(target):
            text = f"The whole 95% interval lies below the target of {rounded(target)}."
        else:
            text = f"The whole 95% interval lies above the target of {rounded(target)}."
        if self.snapshot.rows(Assumption):
            text += " This leaves out the assumptions, so judge by the realistic risk."
        return text

    def drivers(self) -> list[str]:
        ranked = _ranked(self.explaining[1]) if self.explaining else []
        return [
            f"uncertainty in {self.named('parameters', code)} ({percent(share)} of the variance)"
            for code, share in ranked
            if share >= 0.01
        ]

    def warnings(self) -> list[str]:
        notes = (row.note for row in self.snapshot.rows(ModelRun) if row.usable)
        variants = sorted({note.removeprefix(MARK) for note in notes if note.startswith(MARK)})
        if not variants:
            return self.found.warnings
        example = f"Runs come from Riskpanel’s example simulator ({listing(variants)}), not from a team’s own."
        if len(variants) > 1:
            example += " They mix two models, so discard them and keep to one."
        return [example, *self.found.warnings]

    def sections(self, view: View) -> list[Section]:
        return with_blocks(self._estimates(), self._shares(), sensitivities(self.found), self._sample())

    def _estimates(self) -> Section:
        caption = "Each estimate shows its 95% credibility interval and its typical risk. Assumptions are left out."
        figure = Figure(self._estimate_chart(), self._estimate_table(), caption)
        blocks: list[Block] = [Text(self.found.recommendation), figure, *self._errors()]
        return Section("estimates", "Which estimate to trust", blocks)

    def _estimate_chart(self) -> Intervals:
        study = self.snapshot.study
        spans = []
        for key, estimate in self.estimates.items():
            style = Style.CONSENSUS if key == self.found.recommended else Style.PANELIST
            spans.append(_estimate_span(NAMES[key], style, estimate))
        keys = [Key("Recommended", Style.CONSENSUS, "interval")]
        if len(spans) > 1:
            keys.append(Key("Other estimates", Style.PANELIST, "interval"))
        if sample := self.found.small_sample:
            spans.append(_confidence_span("Sample’s lower end", sample.ln_low, sample.low_confidence))
            spans.append(_confidence_span("Sample’s upper end", sample.ln_high, sample.high_confidence))
            keys.append(Key("95% confidence in an end", Style.SPREAD, "interval"))
        ends = [end for span in spans for end in (span.low, span.high)]
        axis = Axis.around(f"{study.unit or 'risk'} (log axis)", ends, log=True, if_near=[study.target])
        marks = []
        if study.target and axis.low < study.target < axis.high:
            marks.append((study.target, Style.REFERENCE))
            keys.append(Key("Target", Style.REFERENCE))
        return Intervals(axis, spans, keys, marks=marks)

    def _estimate_table(self) -> Table:
        rows = []
        for key, estimate in self.estimates.items():
            in_ln = [_ln(estimate.ln_mean), _limits((estimate.ln_low, estimate.ln_high))]
            rows.append([NAMES[key], _risk(estimate.ln_mean), _interval(estimate), *in_ln])
        head = ["Estimate", "Typical risk", "95% interval", "Mean of ln risk", "95% interval of ln risk"]
        return Table("The estimates", head, rows)

    def _errors(self) -> list[Table]:
        rows = []
        for key, fit in self.estimates.items():
            if isinstance(fit, Surrogate):
                error = "Unknown" if fit.error is None else significant(fit.error, 2)
                rows.append([NAMES[key], whole(fit.runs), whole(fit.checks), error, fit.quality.capitalize()])
        note = (
            f"The mean squared error of ln risk is accurate below {ACCURATE}, and rough up to {ROUGH}. "
            "Chaos leaves out one run at a time, and stays unchecked while any run is indispensable."
        )
        head = ["Estimate", "Runs fitted", "Runs checked", "Error", "Quality"]
        return [Table("Error on unused runs", head, rows, prose=(4,), note=note)] if rows else []

    def _shares(self) -> Section | None:
        if not self.explaining:
            return None
        key, fit = self.explaining
        ranked = _ranked(fit)
        # First order has no interactions.
        totals = fit.total_shares if isinstance(fit, Chaos) else fit.shares
        visible = sum(share >= 0.001 for _, share in ranked[:CHARTED])
        charted = ranked[: max(_FEWEST_CHARTED, visible)]
        bars = [Bar(code, Style.CONSENSUS, 0, share, percent(share)) for code, share in charted]
        axis = Axis("share of the variance of ln risk", 0, 1.02 * bars[0].end or 1, percent=True)
        rows = [[code, percent(share), percent(totals[code])] for code, share in ranked]
        table = Table("Sobol shares", ["Parameter", "Alone", "With interactions"], rows)
        caption = f"Each parameter’s Sobol share, from {NAMES[key].lower()}."
        if len(bars) < len(ranked):
            caption += f" The largest {len(bars)} of {len(ranked)}."
        return Section("shares", "Where the uncertainty comes from", [Figure(Bars(axis, bars), table, caption)])

    def _sample(self) -> Section | None:
        if not self.found.small_sample:
            return None
        return Section("sample", "The small sample", [_sample_table(self.found.small_sample)])


def _estimate_span(label: str, style: Style, estimate: Estimate) -> Span:
    tip = f"{_risk(estimate.ln_mean)} ({_interval(estimate)})"
    return Span(label, style, _drawn(estimate.ln_low), _drawn(estimate.ln_mean), _drawn(estimate.ln_high), tip=tip)


def _confidence_span(label: str, ln_risk: float, confidence: Limits) -> Span:
    """A limit that is unknown is drawn at the value itself."""
    low, high = (_drawn(ln_risk if limit is None else limit) for limit in confidence)
    return Span(label, Style.SPREAD, low, _drawn(ln_risk), high, tip=f"{_limits(confidence)} in ln risk")


def _plain_rows(label: str, percentile: Percentile) -> list[list[str]]:
    return [
        [label, _ln(percentile.value), _limits(percentile.bca), "BCa bootstrap"],
        [label, _ln(percentile.value), _limits(percentile.order_statistic), "Order statistics"],
    ]


def _sample_table(sample: SmallSample) -> Table:
    rows = [["Mean", _ln(sample.ln_mean), _limits(sample.mean_confidence), "Student’s t"]]
    if sample.fitted:
        rows.append(["2.5th percentile, fitted", _ln(sample.ln_low), _limits(sample.low_confidence), "Noncentral t"])
    rows += _plain_rows("2.5th percentile, plain", sample.plain_low)
    if sample.fitted:
        rows.append(["97.5th percentile, fitted", _ln(sample.ln_high), _limits(sample.high_confidence), "Noncentral t"])
    rows += _plain_rows("97.5th percentile, plain", sample.plain_high)
    note = (
        "The fit takes ln(−ln risk) to be normal, and its intervals hold only if that is so. "
        "A confidence interval says how far another sample of this size might move the figure."
    )
    head = ["Figure", "ln risk", "95% confidence interval", "Interval by"]
    return Table(f"From {counted(sample.runs, 'random run')}", head, rows, prose=(3,), note=note)


def _ranked(fit: Surrogate) -> list[tuple[str, float]]:
    return rounding.ranked(fit.shares.items(), key=lambda entry: entry[1], size=1)


def _drawn(ln_risk: float) -> float:
    return math.exp(min(max(ln_risk, -_LARGEST_LN), _LARGEST_LN))


def _risk(ln_risk: float) -> str:
    return significant(math.exp(ln_risk), 2) if abs(ln_risk) < _LARGEST_LN else f"exp({_ln(ln_risk)})"


def _interval(estimate: Estimate) -> str:
    return f"{_risk(estimate.ln_low)} to {_risk(estimate.ln_high)}"


def _ln(value: float | None) -> str:
    return "unknown" if value is None else decimals(value, 2)


def _limits(limits: Limits) -> str:
    return " to ".join(map(_ln, limits))


METHOD = MethodReport(
    TABLES,
    topics,
    {
        "simulation": Point(
            "Assessment from model runs",
            "Each parameter is lognormal, as the panel rated it, and the output is the logarithm of the risk. First "
            "order takes slopes from runs that move one parameter at a time. Polynomial chaos fits Hermite polynomials "
            "to the runs by least squares, and samples the fit. The small-sample method fits a distribution to a few "
            "hundred random runs. An approximation is judged by its error on runs that were not used to fit it.",
            [
                "Nurdin, H. I. (2002). Mathematical Modelling of Bias and Uncertainty in Accident Risk Assessment. "
                "MSc report, University of Twente."
            ],
        ),
    },
    scales=[CLASSES],
    setting_prefixes=SETTING_PREFIXES,
)
