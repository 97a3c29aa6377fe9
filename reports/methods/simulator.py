"""The assessment from a simulator's runs in a report."""

import math
import re
from dataclasses import dataclass

from assessment.engine import Results
from assessment.engine.simulator.results import Chaos, Estimate, FirstOrder, Limits, Simulation, SmallSample, Surrogate
from assessment.engine.simulator.surrogates import ACCURATE, MIN_CHECKS, ROUGH
from elicitation import rounding
from elicitation.examples.filling import MARK
from elicitation.tables import Snapshot
from elicitation.tables.rows.bias import Assumption, Parameter
from elicitation.tables.rows.simulator import METHOD as TABLES
from elicitation.tables.rows.simulator import ModelRun
from elicitation.text.wording import counted, listing, percent, rounded
from reports.blocks import Block, Figure, KeyFigure, Point, Section, Table, Text, View, titled
from reports.charts.axes import Axis
from reports.charts.shapes import Bar, Bars, Intervals, Key, Span, Style
from reports.method import MethodReport
from reports.methods.bias_classes import CLASSES, SETTING_PREFIXES
from reports.methods.own_words import chart_labels, described
from reports.methods.simulator_figures import Figures, confidence_text, drawn
from reports.methods.simulator_sample import sample_section
from reports.methods.simulator_slopes import sensitivities
from reports.numbers import beside_limits, significant, whole
from reports.topic import Topic, with_blocks

CHARTED = 15
_FEWEST_CHARTED = 4
_NOTABLE_INTERACTION = 0.05
# Two values of ln risk that are this close differ only by rounding.
_SAME = 1e-9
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
    title = "Risk from the simulator’s runs"
    return [SimulationTopic(snapshot, "simulation", "", title, results.simulation, results.bias is not None)]


@dataclass
class SimulationTopic(Topic):
    """The estimates of the risk that a simulator's runs allow, and which of them to trust."""

    found: Simulation
    # Whether the report has a bias assessment, which counts the assumptions.
    has_realistic_risk: bool = False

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
        """The fit whose shares are shown, with its key: the recommended one, or else the first that is not poor."""
        fits = []
        for key in (self.found.recommended, "chaos", "chaos3", "first_order"):
            fit = self.estimates.get(key)
            if isinstance(fit, Surrogate):
                fits.append((key, fit))
        return min(fits, key=lambda entry: entry[1].quality == "poor", default=None)

    @property
    def unit(self) -> str:
        """As it follows a number: “probability per flight” does not."""
        return re.sub(r"^probability (?=per )", "", self.snapshot.study.unit, flags=re.IGNORECASE)

    def headline(self) -> str:
        best = self.best
        figures = Figures.of(best)
        runs = counted(self.found.runs, "simulator run")
        if isinstance(best, Surrogate | SmallSample) and best.runs < self.found.runs:
            runs = f"{best.runs:,} of {runs}"
        risk = f"{figures.typical} {self.unit}".strip()
        if not _has_width(best):
            text = f"From {runs}, the typical risk is {risk}, and its 95% credibility interval has no width."
        else:
            text = f"From {runs}, the typical risk is {risk}, with a 95% credibility interval of {figures.interval}."
        if not best.ln_low - _SAME <= best.ln_mean <= best.ln_high + _SAME:
            text += " A few extreme values pull the typical risk outside that interval."
        if self.found.provisional:
            text += " This estimate is provisional."
        return text

    def key_figures(self) -> list[KeyFigure]:
        found = self.found
        unused = []
        if found.waiting:
            unused.append(f"{found.waiting:,} missing")
        if found.failed:
            unused.append(f"{found.failed:,} failed")
        figures = Figures.of(self.best)
        meaning = "The geometric mean"
        if _has_width(self.best):
            meaning = "The geometric mean, which is below the expected risk"
        return [
            KeyFigure("Typical risk", figures.typical, f"{self.unit}. {meaning}" if self.unit else meaning),
            KeyFigure("95% credibility interval", figures.interval, self.unit),
            KeyFigure("Recommended estimate", NAMES[found.recommended], self._quality(), alert=found.provisional),
            KeyFigure(
                "Usable runs", f"{found.runs:,}", listing(unused) or "None missing or failed", alert=bool(unused)
            ),
        ]

    def _quality(self) -> str:
        if self.found.provisional:
            return "Provisional: it needs more runs"
        return self.best.quality.capitalize() if isinstance(self.best, Surrogate) else "Sound"

    def verdict(self) -> str:
        target = self.snapshot.study.target
        if target is None:
            return ""
        best = self.best
        ln_target = math.log(target)
        level = f"{rounded(target)} {self.unit}".strip()
        if best.ln_high < ln_target - _SAME:
            text = f"The whole 95% interval lies below the target of {level}."
            if _ln_lognormal_mean(best) > ln_target:
                text += " The expected risk may still be above it: so wide a distribution has its mean far up its tail."
        elif best.ln_low > ln_target + _SAME:
            text = f"The whole 95% interval lies above the target of {level}."
        else:
            text = f"The target of {level} lies inside the 95% interval."
        if self.snapshot.rows(Assumption) and self.has_realistic_risk:
            text += " This leaves out the assumptions, so judge by the realistic risk."
        elif self.snapshot.rows(Assumption):
            text += " This leaves out the assumptions."
        return text

    def drivers(self) -> list[str]:
        """A poor fit does not describe the simulator, so it names none."""
        if not self.explaining or self.explaining[1].quality == "poor":
            return []
        return [
            f"{self.named(Parameter.table, code)} ({percent(share)} of the variance of ln risk)"
            for code, share in ranked_shares(self.explaining[1])
            if share >= 0.01
        ]

    def warnings(self) -> list[str]:
        warnings = [*self._on_example_runs(), *self.found.warnings]
        if self.snapshot.study.unit.casefold().startswith("probability") and self.best.ln_high > _SAME:
            warnings.insert(0, "The interval reaches above 1, which a probability cannot. It does not hold there.")
        return warnings

    def _on_example_runs(self) -> list[str]:
        notes = [row.note for row in self.snapshot.rows(ModelRun) if row.usable]
        variants = sorted({note.removeprefix(MARK) for note in notes if note.startswith(MARK)})
        if not variants:
            return []
        which = "Runs" if all(note.startswith(MARK) for note in notes) else "Some runs"
        text = f"{which} come from Riskpanel’s example simulator ({listing(variants)}), not from a team’s own."
        if len(variants) > 1:
            text += " They mix two models, so discard them and keep to one."
        return [text]

    def sections(self, view: View) -> list[Section]:
        slopes = sensitivities(self.found, self)
        return with_blocks(self._estimates(), self._shares(), slopes, sample_section(self.found.small_sample))

    def _estimates(self) -> Section:
        caption = (
            "Each estimate shows its 95% credibility interval and its typical risk. Each parameter has the agreed "
            "rating or else the panel’s average, so disagreement is left out, as are assumptions."
        )
        sample = self.found.small_sample
        if sample and None in (*sample.low_confidence, *sample.high_confidence):
            caption += " The sample is too small to limit its ends on both sides, so only the known side is drawn."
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
            figures = Figures.of(estimate)
            in_ln = [figures.middle.text, figures.ln_interval, _sampling_error(figures.largest_error)]
            rows.append([NAMES[key], figures.typical, figures.interval, *in_ln])
        head = [
            "Estimate",
            "Typical risk",
            "95% interval",
            "Mean of ln risk",
            "95% interval of ln risk",
            "Sampling error",
        ]
        note = "The sampling error is the largest standard error of the three figures of ln risk. It leaves out misfit."
        return Table(titled("The estimates", self.snapshot.study.unit), head, rows, note=note)

    def _errors(self) -> list[Table]:
        rows = []
        for key, fit in self.estimates.items():
            if isinstance(fit, Surrogate):
                error = "Unknown" if fit.error is None else beside_limits(fit.error, [ACCURATE, ROUGH], 2)
                rows.append([NAMES[key], whole(fit.runs), whole(fit.checks), error, fit.quality.capitalize()])
        note = (
            f"The mean squared error of ln risk is accurate below {ACCURATE}, and rough up to {ROUGH}. "
            f"Fewer than {MIN_CHECKS} runs can show that a fit is poor, but not that it is better. "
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
        # A risk that does not vary has no variance to share out.
        if not any(totals.values()):
            return None
        visible = sum(share >= 0.001 for _, share in ranked[:CHARTED])
        charted = ranked[: max(_FEWEST_CHARTED, visible)]
        labels = chart_labels({code: self.description_of(Parameter.table, code) for code, _ in charted})
        bars = [Bar(labels[code], Style.CONSENSUS, 0, share, percent(share)) for code, share in charted]
        axis = Axis("share of the variance of ln risk", 0, 1.02 * bars[0].end or 1, percent=True)
        rows = [[code, percent(share), percent(totals[code])] for code, share in ranked]
        table = described(
            Table("Sobol shares", ["Parameter", "Alone", "With interactions"], rows), self, Parameter.table
        )
        figure = Figure(Bars(axis, bars), table, _share_caption(key, fit, len(bars)))
        return Section("shares", "Where the uncertainty comes from", [figure])


def _share_caption(key: str, fit: Surrogate, charted: int) -> str:
    sentences = [f"Each parameter’s Sobol share on its own, from {NAMES[key].lower()}."]
    if charted < len(fit.shares):
        sentences.append(f"The largest {charted} of {len(fit.shares)}.")
    if (jointly := 1 - sum(fit.shares.values())) >= _NOTABLE_INTERACTION:
        sentences.append(f"Parameters that act together add {percent(jointly)}.")
    if isinstance(fit, FirstOrder) and fit.omitted:
        sentences.append(f"It leaves out {listing(fit.omitted, limit=6)}, for lack of a sweep.")
    if fit.quality in ("poor", "unchecked"):
        sentences.append(f"That fit is {fit.quality}, so these shares may be far off.")
    return " ".join(sentences)


def _has_width(estimate: Estimate) -> bool:
    return estimate.ln_high - estimate.ln_low > _SAME


def _ln_lognormal_mean(estimate: Estimate) -> float:
    """ln of the expected risk, if the risk were lognormal with the interval's upper half: μ + σ²/2."""
    sigma = max(estimate.ln_high - estimate.ln_mean, 0) / 2
    return estimate.ln_mean + sigma**2 / 2


def _sampling_error(error: float | None) -> str:
    if error is None:
        return "Unknown"
    return significant(error, 1) if error > _SAME else "–"


def _estimate_span(label: str, style: Style, estimate: Estimate) -> Span:
    figures = Figures.of(estimate)
    tip = f"{figures.typical} ({figures.interval})"
    return Span(label, style, drawn(estimate.ln_low), drawn(estimate.ln_mean), drawn(estimate.ln_high), tip=tip)


def _confidence_span(label: str, ln_risk: float, confidence: Limits) -> Span:
    """A limit that is unknown is drawn at the value itself."""
    low, high = (drawn(ln_risk if limit is None else limit) for limit in confidence)
    return Span(
        label, Style.SPREAD, low, drawn(ln_risk), high, tip=f"{confidence_text(ln_risk, confidence)} in ln risk"
    )


def ranked_shares(fit: Surrogate) -> list[tuple[str, float]]:
    return rounding.ranked(fit.shares.items(), key=lambda entry: entry[1], size=1)


METHOD = MethodReport(
    TABLES,
    topics,
    {
        "simulation": Point(
            "Assessment from model runs",
            "Each parameter is lognormal, as the panel rated it, and the output is the logarithm of the risk. First "
            "order takes slopes from runs that move one parameter at a time. Polynomial chaos fits Hermite polynomials "
            "to the runs by least squares, and samples the fit. The small-sample method fits a distribution to a few "
            "hundred random runs, and uses their plain percentiles if a test rejects that fit. "
            "An approximation is judged by its error on runs that were not used to fit it.",
            [
                "Nurdin, H. I. (2002). Mathematical Modelling of Bias and Uncertainty in Accident Risk Assessment. "
                "MSc report, University of Twente."
            ],
        ),
    },
    scales=[CLASSES],
    setting_prefixes=SETTING_PREFIXES,
)
