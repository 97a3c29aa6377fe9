"""The bias and uncertainty assessment in a report."""

import math
from dataclasses import dataclass

from assessment.engine import Results
from assessment.engine.bias.results import BiasPanel, PanelParameter
from elicitation import rounding
from elicitation.tables import Snapshot
from elicitation.tables.rows.bias import METHOD as TABLES
from elicitation.tables.rows.bias import Assumption, AssumptionRating, Parameter, ParameterRating
from elicitation.text.wording import counted, listing, percent, rounded, times
from reports.blocks import Block, Figure, Point, Points, Section, Table, Text, View
from reports.charts.axes import Axis
from reports.charts.shapes import Bar, Bars, Ink, Key
from reports.method import MethodReport
from reports.methods.bias_differences import explain
from reports.numbers import significant
from reports.panel.topic import RiskTopic
from reports.topic import Topic

CHARTED = 15
_DIRECTIONS = [Key("Raises the risk", Ink.OUTLIER, "bar"), Key("Lowers the risk", Ink.SPREAD, "bar")]


def topics(snapshot: Snapshot, results: Results) -> list[Topic]:
    if (panel := results.bias) is None:
        return []
    causes = {
        name: [explain(snapshot, name, each) for each in panel.panelists[name].differences[:6]]
        for name in panel.dissent
    }
    title = "Realistic risk, after bias and uncertainty"
    topic = BiasTopic(
        snapshot, "bias", "", title, panel, snapshot.study.unit, causes=causes, model_risk=panel.model_risk
    )
    linear = results.simulation and results.simulation.first_order
    topic.linearity = linear.quality if linear else ""
    return [topic]


@dataclass
class BiasTopic(RiskTopic):
    panel: BiasPanel
    # How well first order, on which this assessment rests, fits the simulator's runs.
    linearity: str = ""

    def warnings(self) -> list[str]:
        doubt = (
            f"This assessment takes each sensitivity to be constant, which is a {self.linearity} fit to the "
            "simulator’s runs. Compare it with the risk from those runs."
        )
        return super().warnings() + [doubt] * (self.linearity in ("rough", "poor"))

    def drivers(self) -> list[str]:
        """Ranked by their factor on the expected risk."""
        total = (self.panel.geometric.y[-1] - self.panel.geometric.y[0]) ** 2 / 32
        effects = [
            (f"assumption {self.named('assumptions', code)}", _ln(each.bias_factor))
            for code, each in self.panel.assumptions.items()
        ]
        for code, parameter in self.panel.parameters.items():
            name = self.named("parameters", code)
            effects += [
                (f"bias in {name}", _ln(parameter.bias_factor)),
                (f"uncertainty in {name}", parameter.share * total),
            ]
        if self.linearity:
            rated = sum(_ln(each.bias_factor) for each in self.panel.parameters.values())
            effects.append(("the simulator’s base run, against what the model risk predicts", self._ln_bias - rated))
        effects = rounding.ranked(effects, key=lambda effect: abs(effect[1]), size=1)
        return [f"{name} ({times(math.exp(min(size, 700)))})" for name, size in effects if abs(size) > 0.01]

    def sections(self, view: View) -> list[Section]:
        found = [self._waterfall(), self._parameters(), self._assumptions(), self._panelists(), self._reasons()]
        return [*self.opening(view), *(section for section in found if section.blocks), *self.closing(view)]

    @property
    def _ln_bias(self) -> float:
        return sum(_ln(each.b) for each in self.panel.panelists.values()) / len(self.panel.panelists)

    def _waterfall(self) -> Section:
        panel, read = self.panel, self.reading
        start, end = panel.model_risk, panel.geometric.mean
        if not start or not end:
            return Section("waterfall", "", [])
        steps: dict[str, float] = {}
        for row in self.snapshot.rows(Assumption):
            if row.code in panel.assumptions:
                name = row.type.capitalize() or "Assumptions"
                steps[name] = steps.get(name, 0) + _ln(panel.assumptions[row.code].bias_factor)
        if panel.parameters:
            steps["Parameter bias"] = self._ln_bias
            steps["Parameter uncertainty"] = math.log(end) - math.log(start) - sum(steps.values())
        bars = [Bar("Model risk", Ink.REFERENCE, start, start, read.number(start))]
        for name, size in steps.items():
            factor = math.exp(min(size, 700))
            bars.append(Bar(name, _direction(factor), bars[-1].end, bars[-1].end * factor, times(factor)))
        bars.append(Bar("Expected risk", Ink.CONSENSUS, end, end, read.number(end)))
        axis = Axis.around(f"{self.unit or 'risk'} (log axis)", [*(bar.end for bar in bars), panel.target], log=True)
        target = [(panel.target, Ink.REFERENCE)] if panel.target else []
        table = Table(
            "From model risk to expected risk",
            ["Step", "Factor", "Risk after it"],
            [[bar.label, bar.text if bar.label in steps else "", read.number(bar.end)] for bar in bars],
        )
        caption = (
            "Assumptions are grouped by type, and each factor is the panel’s geometric mean. "
            "Uncertainty raises the expected risk, because a factor up weighs more than the same factor down."
        )
        chart = Bars(axis, bars, [*_DIRECTIONS, *(Key("Target", ink) for _, ink in target)], target)
        return Section("waterfall", "From model risk to expected risk", [Figure(chart, table, caption)])

    def _parameters(self) -> Section:
        ranked = rounding.ranked(self.panel.parameters.items(), key=lambda entry: entry[1].share)
        if not ranked:
            return Section("parameters", "", [])
        bars = [Bar(code, Ink.CONSENSUS, 0, each.share, _share(each)) for code, each in ranked[:CHARTED]]
        axis = Axis("share of U, the total uncertainty", 0, 1.02 * ranked[0][1].share or 1, percent=True)
        caption = f"The largest {CHARTED} of {len(ranked)}." if len(ranked) > CHARTED else ""
        blocks: list[Block] = [Figure(Bars(axis, bars), self._parameter_table("All parameters", ranked), caption)]
        if above := [(code, each) for code, each in ranked if each.above_negligible and not each.measured]:
            note = "At least one panelist puts their effect on the risk above Negligible."
            blocks.append(self._parameter_table("Quantify these next", above, note))
        else:
            blocks.append(Text("No parameter with an unmeasured sensitivity is above Negligible."))
        return Section("parameters", "Which parameters matter", blocks)

    def _parameter_table(self, title: str, ranked: list[tuple[str, PanelParameter]], note: str = "") -> Table:
        rows = [
            [
                code,
                getattr(self.snapshot.get(Parameter, code), "text", ""),
                each.risk_uncertainty,
                _signed(each.risk_bias) if each.bias_factor != 1 else "None",
                _sensitivity(each),
                _share(each),
                f"{len(each.above_negligible)} of {len(self.panel.panelists)}",
            ]
            for code, each in ranked
        ]
        head = [
            "Parameter",
            "Description",
            "Risk uncertainty",
            "Risk bias",
            "Sensitivity",
            "Share of U",
            "Above Negligible",
        ]
        return Table(title, head, rows, prose=(1, 2, 3), note=note)

    def _assumptions(self) -> Section:
        ranked = rounding.ranked(
            self.panel.assumptions.items(), key=lambda entry: abs(_ln(entry[1].bias_factor)), size=1
        )
        factors = {code: each.bias_factor or 1 for code, each in ranked}
        bars = [Bar(code, _direction(x), 1, x, times(x)) for code, x in list(factors.items())[:CHARTED]]
        rows = [
            [code, row.text, row.type, _signed(each.risk_bias), times(factors[code])]
            for code, each in ranked
            if (row := self.snapshot.get(Assumption, code))
        ]
        table = Table(
            "All assumptions", ["Assumption", "Description", "Type", "Risk bias", "Factor"], rows, prose=(1, 2, 3)
        )
        axis = Axis.around("factor on the risk (log axis)", [1, *factors.values()], log=True)
        scale = listing([f"{name} {value:g}" for name, value in self.snapshot.study.probability_scale.items()])
        caption = f"The largest {CHARTED} of {len(ranked)}. " * (len(ranked) > CHARTED)
        caption += f"The probability classes are not from the source papers. This study uses {scale}."
        figure = Figure(Bars(axis, bars, _DIRECTIONS), table, caption)
        return Section("assumptions", "Which assumptions matter", [figure] if ranked else [])

    def _panelists(self) -> Section:
        read, members = self.reading, self.panel.panelists
        rows = [
            [name, *map(significant, (each.psi, each.b, each.u)), read.number(each.mean), read.interval(each)]
            for name, each in members.items()
        ]
        note = "Ψ is the factor from the assumptions, B that from the parameters’ biases, and U the total uncertainty."
        blocks: list[Block] = [
            Table("Each panelist", ["Panelist", "Ψ", "B", "U", "Expected risk", "95% interval"], rows, note=note)
        ]
        checks = [
            [
                name,
                read.interval(each),
                f"{read.number(sums.low)} to {read.number(sums.high)}",
                "Yes" if sums.agrees else "No",
            ]
            for name, each in members.items()
            if (sums := each.simulated)
        ]
        if checks:
            note = "The results use the Fenton–Wilkinson lognormal for the sum, which can be poor in the lower tail."
            head = ["Panelist", "Lognormal 95% interval", "Simulated", "Agree"]
            blocks.append(Table("Check of the sum of contributions", head, checks, note=note))
        for name, each in members.items():
            if skipped := each.skipped_parameters + each.skipped_assumptions:
                blocks.append(Text(f"{name} skipped {counted(len(skipped), 'item')}: {listing(skipped, limit=30)}."))
        return Section("panelists", "The assessment by panelist", blocks)

    def _reasons(self) -> Section:
        points = [
            Point(f"{name} on {subject.own_code}", "", quote=row.rationale)
            for setup, kind in ((Parameter, ParameterRating), (Assumption, AssumptionRating))
            for subject in self.snapshot.rows(setup)
            for name, row in self.snapshot.latest(kind, subject.own_code).items()
            if row.rationale
        ]
        return Section("reasons", "Behind the answers", [Points(points)] if points else [])


def _ln(factor: float | None) -> float:
    return 700 if factor is None else math.log(max(factor, 1e-300))


def _direction(factor: float) -> Ink:
    return Ink.OUTLIER if factor > 1 else Ink.SPREAD


def _signed(name: str) -> str:
    return name.replace("-", "−")


def _sensitivity(parameter: PanelParameter) -> str:
    rated = "" if parameter.rated_sensitivity is None else f"; rated {rounded(parameter.rated_sensitivity, 2)}"
    size = significant(parameter.sensitivity, 2)
    return f"{size} (measured{rated})" if parameter.measured else size


def _share(parameter: PanelParameter) -> str:
    return f"{parameter.share:.0%}" if parameter.share in (0, 1) else percent(parameter.share)


METHOD = MethodReport(
    TABLES,
    topics,
    {
        "bias": Point(
            "Bias and uncertainty",
            "Panelists rate each parameter’s bias b, uncertainty l and sensitivity s, and for each assumption the "
            "probability p that it is false and its effect q. With Ψ the product of 1 + p(q − 1), B the product of b "
            "to the power s, and U the sum of (s ln l)², the risk is lognormal with median Ψ × B × the model risk. "
            "Its mean is exp(U/8) times the median, and its 95% interval is a factor exp(√U) either way. A sum of "
            "contributions is approximated by the Fenton–Wilkinson lognormal, and checked by simulation.",
            [
                "Everdij, M. H. C., Blom, H. A. P. and Stroeve, S. H. (2006). Structured assessment of bias and "
                "uncertainty in Monte Carlo simulated accident risk. NLR-TP-2006-686.",
                "Everdij, M. H. C. and Blom, H. A. P. (2005). Bias and uncertainty modelling in accident risk "
                "assessment. HYBRIDGE deliverable D8.4.",
            ],
        ),
    },
)
