"""How 0.1.0 reported the assessment from a simulator's runs."""

import math
from dataclasses import replace

from assessment.engine.simulator.results import Chaos, Estimate, Limits, Percentile, Simulation, SmallSample, Surrogate
from assessment.engine.simulator.surrogates import ACCURATE, ROUGH
from elicitation.examples.filling import MARK
from elicitation.tables.rows.bias import Assumption
from elicitation.tables.rows.simulator import ModelRun
from elicitation.text.wording import counted, listing, percent, rounded
from reports.blocks import Block, Figure, KeyFigure, Point, Section, Table, Text, View
from reports.charts.axes import Axis
from reports.charts.shapes import Bar, Bars, Intervals, Style
from reports.methods import simulator
from reports.methods.simulator import NAMES, ranked_shares
from reports.methods.simulator_slopes import contribution_table, overall_table, steepest_first
from reports.numbers import decimals, significant, whole
from reports.topic import with_blocks

CHARTED = 15
_FEWEST_CHARTED = 4
# Beyond this, a logarithm's exponential is near the limits of a float.
_LARGEST_LN = 700


class SimulationTopic(simulator.SimulationTopic):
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
        ranked = ranked_shares(self.explaining[1]) if self.explaining else []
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
        return with_blocks(self._estimates(), self._shares(), _sensitivities(self.found), self._sample())

    def _estimates(self) -> Section:
        caption = "Each estimate shows its 95% credibility interval and its typical risk. Assumptions are left out."
        figure = Figure(self._estimate_chart(), self._estimate_table(), caption)
        blocks: list[Block] = [Text(self.found.recommendation), figure, *self._errors()]
        return Section("estimates", "Which estimate to trust", blocks)

    def _estimate_chart(self) -> Intervals:
        """Today's chart, with the tips of 0.1.0."""
        tips = [f"{_risk(estimate.ln_mean)} ({_interval(estimate)})" for estimate in self.estimates.values()]
        if sample := self.found.small_sample:
            tips += [f"{_limits(limits)} in ln risk" for limits in (sample.low_confidence, sample.high_confidence)]
        chart = super()._estimate_chart()
        return replace(chart, spans=[replace(span, tip=tip) for span, tip in zip(chart.spans, tips, strict=True)])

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
        ranked = ranked_shares(fit)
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


def _risk(ln_risk: float) -> str:
    return significant(math.exp(ln_risk), 2) if abs(ln_risk) < _LARGEST_LN else f"exp({_ln(ln_risk)})"


def _interval(estimate: Estimate) -> str:
    return f"{_risk(estimate.ln_low)} to {_risk(estimate.ln_high)}"


def _ln(value: float | None) -> str:
    return "unknown" if value is None else decimals(value, 2)


def _limits(limits: Limits) -> str:
    return " to ".join(map(_ln, limits))


def _sensitivities(found: Simulation) -> Section:
    ranked = steepest_first(found)
    note = "The averages replace the rated sensitivities in the bias assessment. Other parameters keep theirs."
    tables = [overall_table(ranked, note), contribution_table(ranked)]
    return Section("sensitivities", "Measured and rated sensitivities", [table for table in tables if table.rows])


DESCRIPTION = Point(
    "Assessment from model runs",
    "Each parameter is lognormal, as the panel rated it, and the output is the logarithm of the risk. First "
    "order takes slopes from runs that move one parameter at a time. Polynomial chaos fits Hermite polynomials "
    "to the runs by least squares, and samples the fit. The small-sample method fits a distribution to a few "
    "hundred random runs. An approximation is judged by its error on runs that were not used to fit it.",
    [
        "Nurdin, H. I. (2002). Mathematical Modelling of Bias and Uncertainty in Accident Risk Assessment. "
        "MSc report, University of Twente."
    ],
)
