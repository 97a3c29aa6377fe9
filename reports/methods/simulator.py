"""The assessment from a simulator's runs in a report."""

import math
from dataclasses import dataclass

from assessment.engine import Results
from assessment.engine.simulator.results import Chaos, Estimate, Limits, Simulation, SmallSample, Surrogate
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
from reports.charts.shapes import Bar, Bars, Ink, Intervals, Key, Span
from reports.method import MethodReport
from reports.methods.simulator_slopes import sensitivities
from reports.numbers import decimals, significant, whole
from reports.topic import Topic

CHARTED = 15
NAMES = {
    "first_order": "First order",
    "conservative": "First order, conservative",
    "chaos": "Chaos, order 2",
    "chaos3": "Chaos, order 3",
    "small_sample": "Small sample",
}


def topics(snapshot: Snapshot, results: Results) -> list[Topic]:
    found = results.simulation
    return [SimulationTopic(snapshot, "simulation", "", "Risk from the simulator’s runs", found)] if found else []


@dataclass
class SimulationTopic(Topic):
    found: Simulation

    @property
    def estimates(self) -> dict[str, Estimate]:
        return {key: estimate for key in NAMES if (estimate := getattr(self.found, key))}

    @property
    def best(self) -> Estimate:
        return self.estimates[self.found.recommended]

    @property
    def explaining(self) -> tuple[str, Surrogate] | None:
        """The fit whose shares are shown."""
        fits = ((key, self.estimates.get(key)) for key in (self.found.recommended, "chaos", "first_order"))
        return next(((key, fit) for key, fit in fits if isinstance(fit, Surrogate)), None)

    def headline(self) -> str:
        unit = f" {self.snapshot.study.unit}" if self.snapshot.study.unit else ""
        return (
            f"From {counted(self.found.runs, 'simulator run')}, the typical risk is {_risk(self.best.ln_mean)}{unit}, "
            f"with a 95% credibility interval of {_interval(self.best)}."
        )

    def key_figures(self) -> list[KeyFigure]:
        found, best = self.found, self.best
        standing = "Provisional: it needs more runs" if found.provisional else getattr(best, "quality", "sound")
        left = [f"{count:,} {word}" for word, count in (("missing", found.waiting), ("failed", found.failed)) if count]
        return [
            KeyFigure("Typical risk", _risk(best.ln_mean), "The geometric mean, which is below the expected risk"),
            KeyFigure("95% credibility interval", _interval(best), self.snapshot.study.unit),
            KeyFigure("Recommended estimate", NAMES[found.recommended], standing.capitalize(), found.provisional),
            KeyFigure("Runs used", f"{found.runs:,}", listing(left) or "None missing or failed", bool(left)),
        ]

    def verdict(self) -> str:
        if (target := self.snapshot.study.target) is None:
            return ""
        caveat = " This leaves out the assumptions, so judge by the realistic risk." * bool(
            self.snapshot.rows(Assumption)
        )
        if self.best.ln_low <= math.log(target) <= self.best.ln_high:
            return f"The target of {rounded(target)} lies inside the 95% interval.{caveat}"
        side = "below" if self.best.ln_high < math.log(target) else "above"
        return f"The whole 95% interval lies {side} the target of {rounded(target)}.{caveat}"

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
        example = f"Runs come from Riskpanel’s example simulator ({listing(variants)}), not from a team’s own."
        example += " They mix two models, so discard them and keep to one." * (len(variants) > 1)
        return [example] * bool(variants) + self.found.warnings

    def sections(self, view: View) -> list[Section]:
        found = [self._estimates(), self._shares(), sensitivities(self.found), self._sample()]
        return [section for section in found if section.blocks]

    def _estimates(self) -> Section:
        study, estimates = self.snapshot.study, self.estimates
        spans = [
            Span(
                NAMES[key],
                Ink.CONSENSUS if key == self.found.recommended else Ink.PANELIST,
                _drawn(each.ln_low),
                _drawn(each.ln_mean),
                _drawn(each.ln_high),
                tip=f"{_risk(each.ln_mean)} ({_interval(each)})",
            )
            for key, each in estimates.items()
        ]
        keys = [Key("Recommended", Ink.CONSENSUS, "interval")]
        keys += [Key("Other estimates", Ink.PANELIST, "interval")] * (len(spans) > 1)
        if sample := self.found.small_sample:
            for name, (low, high), middle in (
                ("Sample’s lower end", sample.low_confidence, sample.ln_low),
                ("Sample’s upper end", sample.high_confidence, sample.ln_high),
            ):
                ends = [_drawn(middle if end is None else end) for end in (low, middle, high)]
                spans.append(
                    Span(name, Ink.SPREAD, ends[0], ends[1], ends[2], tip=_limits((low, high)) + " in ln risk")
                )
            keys.append(Key("95% confidence in an end", Ink.SPREAD, "interval"))
        reach = [end for span in spans for end in (span.low, span.high)]
        axis = Axis.around(f"{study.unit or 'risk'} (log axis)", reach, log=True, if_near=[study.target])
        marks = [(study.target, Ink.REFERENCE)] if study.target and axis.low < study.target < axis.high else []
        table = Table(
            "The estimates",
            ["Estimate", "Typical risk", "95% interval", "Mean of ln risk", "95% interval of ln risk"],
            [
                [
                    NAMES[key],
                    _risk(each.ln_mean),
                    _interval(each),
                    _ln(each.ln_mean),
                    _limits((each.ln_low, each.ln_high)),
                ]
                for key, each in estimates.items()
            ],
        )
        caption = "Each estimate shows its 95% credibility interval and its typical risk. Assumptions are left out."
        chart = Intervals(axis, spans, [*keys, *(Key("Target", ink) for _, ink in marks)], marks=marks)
        blocks: list[Block] = [Text(self.found.recommendation), Figure(chart, table, caption), *self._errors()]
        return Section("estimates", "Which estimate to trust", blocks)

    def _errors(self) -> list[Table]:
        rows = [
            [
                NAMES[key],
                whole(fit.runs),
                whole(fit.checks),
                "Unknown" if fit.error is None else significant(fit.error, 2),
                fit.quality.capitalize(),
            ]
            for key, fit in self.estimates.items()
            if isinstance(fit, Surrogate)
        ]
        note = (
            f"The mean squared error of ln risk is accurate below {ACCURATE}, and rough up to {ROUGH}. "
            "Chaos leaves out one run at a time, and stays unchecked while any run is indispensable."
        )
        head = ["Estimate", "Runs fitted", "Runs checked", "Error", "Quality"]
        return [Table("Error on unused runs", head, rows, prose=(4,), note=note)] if rows else []

    def _shares(self) -> Section:
        if not self.explaining:
            return Section("shares", "", [])
        key, fit = self.explaining
        ranked, totals = _ranked(fit), fit.total_shares if isinstance(fit, Chaos) else fit.shares
        bars = [Bar(code, Ink.CONSENSUS, 0, share, percent(share)) for code, share in ranked[:CHARTED]]
        bars = bars[: max(4, sum(bar.end >= 0.001 for bar in bars))]
        axis = Axis("share of the variance of ln risk", 0, 1.02 * ranked[0][1] or 1, percent=True)
        rows = [[code, percent(share), percent(totals[code])] for code, share in ranked]
        table = Table("Sobol shares", ["Parameter", "Alone", "With interactions"], rows)
        caption = f"Each parameter’s Sobol share, from {NAMES[key].lower()}."
        caption += f" The largest {len(bars)} of {len(ranked)}." * (len(ranked) > len(bars))
        return Section("shares", "Where the uncertainty comes from", [Figure(Bars(axis, bars), table, caption)])

    def _sample(self) -> Section:
        return Section(
            "sample", "The small sample", [_sample_table(self.found.small_sample)] if self.found.small_sample else []
        )


def _sample_table(sample: SmallSample) -> Table:
    rows = [["Mean", _ln(sample.ln_mean), _limits(sample.mean_confidence), "Student’s t"]]
    for name, value, confidence, plain in (
        ("2.5th", sample.ln_low, sample.low_confidence, sample.plain_low),
        ("97.5th", sample.ln_high, sample.high_confidence, sample.plain_high),
    ):
        rows += [[f"{name} percentile, fitted", _ln(value), _limits(confidence), "Noncentral t"]] * sample.fitted
        rows += [
            [f"{name} percentile, plain", _ln(plain.value), _limits(limits), method]
            for method, limits in (("BCa bootstrap", plain.bca), ("Order statistics", plain.order_statistic))
        ]
    note = (
        "The fit takes ln(−ln risk) to be normal, and its intervals hold only if that is so. "
        "A confidence interval says how far another sample of this size might move the figure."
    )
    head = ["Figure", "ln risk", "95% confidence interval", "Interval by"]
    return Table(f"From {counted(sample.runs, 'random run')}", head, rows, prose=(3,), note=note)


def _ranked(fit: Surrogate) -> list[tuple[str, float]]:
    return rounding.ranked(fit.shares.items(), key=lambda entry: entry[1], size=1)


def _drawn(ln_risk: float) -> float:
    return math.exp(min(max(ln_risk, -700), 700))


def _risk(ln_risk: float) -> str:
    return significant(math.exp(ln_risk), 2) if abs(ln_risk) < 700 else f"exp({_ln(ln_risk)})"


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
)
