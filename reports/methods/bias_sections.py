"""The sections that a bias and uncertainty assessment adds to those of any panel."""

import math
from dataclasses import dataclass

from assessment.engine.bias.results import BiasPanel, PanelParameter
from elicitation import rounding
from elicitation.tables import Snapshot
from elicitation.tables.rows.bias import Assumption, AssumptionRating, Contribution, Parameter, ParameterRating
from elicitation.text.wording import counted, listing, percent, rounded, times
from reports.blocks import Block, Figure, Point, Points, Section, Table, Text
from reports.charts.axes import Axis
from reports.charts.labels import shortened
from reports.charts.shapes import Bar, Bars, Key, Style
from reports.numbers import significant
from reports.panel.reading import PanelReading

CHARTED = 15
_LONGEST_LABEL = 60
# Its exponential is near the largest number that a float holds.
_LARGEST_LN = 700
DIRECTIONS = [Key("Raises the risk", Style.OUTLIER, "bar"), Key("Lowers the risk", Style.SPREAD, "bar")]


def ln_of(factor: float | None) -> float:
    """A factor's logarithm, which is finite even if the factor is zero or too large to state."""
    return _LARGEST_LN if factor is None else math.log(max(factor, 1e-300))


def factor_of(ln_factor: float) -> float:
    """The exponential, capped so that it cannot overflow."""
    return math.exp(min(ln_factor, _LARGEST_LN))


def mean_ln_bias(panel: BiasPanel) -> float:
    """The panel's average of ln B, where B is the factor from the parameters' biases."""
    return sum(ln_of(member.b) for member in panel.panelists.values()) / len(panel.panelists)


@dataclass(frozen=True)
class BiasSections:
    """Each public method gives one section, or None if the study has nothing for it."""

    snapshot: Snapshot
    panel: BiasPanel
    read: PanelReading

    def contributions(self) -> Section | None:
        shares = self.panel.contributions
        if len(shares) < 2:
            return None
        ranked = dict(rounding.ranked(shares.items(), key=lambda entry: entry[1].after))
        texts = {row.code: row.text for row in self.snapshot.rows(Contribution)}
        bars = []
        for code, each in list(ranked.items())[: CHARTED // 2]:
            label = shortened(texts[code], _LONGEST_LABEL) or code
            bars.append(Bar(label, Style.PANELIST, 0, each.before, percent(each.before)))
            bars.append(Bar("after bias", Style.CONSENSUS, 0, each.after, percent(each.after)))
        axis = Axis("share of the risk", 0, 1.02 * max(bar.end for bar in bars), percent=True)
        keys = [Key("In the model", Style.PANELIST, "bar"), Key("After bias and uncertainty", Style.CONSENSUS, "bar")]
        rows = [[code, texts[code], percent(each.before), percent(each.after)] for code, each in ranked.items()]
        table = Table(
            "Shares of the risk", ["Contribution", "Description", "In the model", "After bias"], rows, prose=(1,)
        )
        caption = "After bias, each is a share of the expected risk with every panelist given an equal share."
        if len(ranked) > len(bars) // 2:
            caption += f" The largest {len(bars) // 2} of {len(ranked)} are drawn."
        return Section("contributions", "Where the risk comes from", [Figure(Bars(axis, bars, keys), table, caption)])

    def parameters(self) -> Section | None:
        ranked = dict(rounding.ranked(self.panel.parameters.items(), key=lambda entry: entry[1].share))
        if not ranked:
            return None
        bars = [Bar(code, Style.CONSENSUS, 0, each.share, _share(each)) for code, each in ranked.items()][:CHARTED]
        axis = Axis("share of U, the total uncertainty", 0, 1.02 * bars[0].end or 1, percent=True)
        caption = f"The largest {CHARTED} of {len(ranked)}." if len(ranked) > CHARTED else ""
        blocks: list[Block] = [Figure(Bars(axis, bars), self._parameter_table("All parameters", ranked), caption)]
        to_quantify = {code: each for code, each in ranked.items() if each.above_negligible and not each.measured}
        if to_quantify:
            note = "At least one panelist puts their effect on the risk above Negligible."
            blocks.append(self._parameter_table("Quantify these next", to_quantify, note))
        else:
            blocks.append(Text("No parameter with an unmeasured sensitivity is above Negligible."))
        return Section("parameters", "Which parameters matter", blocks)

    def _parameter_table(self, title: str, parameters: dict[str, PanelParameter], note: str = "") -> Table:
        rows = []
        for code, each in parameters.items():
            row = self.snapshot.get(Parameter, code)
            description = row.text if row else ""
            bias = "None" if each.bias_factor == 1 else _signed(each.risk_bias)
            above = f"{len(each.above_negligible)} of {len(self.panel.panelists)}"
            rows.append([code, description, each.risk_uncertainty, bias, _sensitivity(each), _share(each), above])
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

    def assumptions(self) -> Section | None:
        effects = self.panel.assumptions
        if not effects:
            return None
        bars = []
        rows = []
        for code in rounding.ranked(effects, key=lambda code: abs(ln_of(effects[code].bias_factor)), size=1):
            factor = effects[code].bias_factor or 1
            bars.append(Bar(code, direction(factor), 1, factor, times(factor)))
            if row := self.snapshot.get(Assumption, code):
                rows.append([code, row.text, row.type, _signed(effects[code].risk_bias), times(factor)])
        head = ["Assumption", "Description", "Type", "Risk bias", "Factor"]
        table = Table("All assumptions", head, rows, prose=(1, 2, 3))
        axis = Axis.around("factor on the risk (log axis)", [1] + [bar.end for bar in bars], log=True)
        scale = listing([f"{name} {value:g}" for name, value in self.snapshot.study.probability_scale.items()])
        caption = f"The probability classes are not from the source papers. This study uses {scale}."
        if len(bars) > CHARTED:
            caption = f"The largest {CHARTED} of {len(bars)}. {caption}"
        figure = Figure(Bars(axis, bars[:CHARTED], DIRECTIONS), table, caption)
        return Section("assumptions", "Which assumptions matter", [figure])

    def panelists(self) -> Section:
        blocks: list[Block] = [self._panelist_table()]
        check = self._check_table()
        if check.rows:
            blocks.append(check)
        for name, member in self.panel.panelists.items():
            if skipped := member.skipped_parameters + member.skipped_assumptions:
                blocks.append(Text(f"{name} skipped {counted(len(skipped), 'item')}: {listing(skipped, limit=30)}."))
        return Section("panelists", "The assessment by panelist", blocks)

    def _panelist_table(self) -> Table:
        rows = []
        for name, member in self.panel.panelists.items():
            terms = [significant(member.psi), significant(member.b), significant(member.u)]
            rows.append([name, *terms, self.read.number(member.mean), self.read.interval(member)])
        note = "Ψ is the factor from the assumptions, B that from the parameters’ biases, and U the total uncertainty."
        return Table("Each panelist", ["Panelist", "Ψ", "B", "U", "Expected risk", "95% interval"], rows, note=note)

    def _check_table(self) -> Table:
        rows = []
        for name, member in self.panel.panelists.items():
            if simulated := member.simulated:
                interval = " to ".join(self.read.numbers([simulated.low, simulated.high]))
                rows.append([name, self.read.interval(member), interval, "Yes" if simulated.agrees else "No"])
        head = ["Panelist", "Lognormal 95% interval", "Simulated", "Agree"]
        note = "The results use the Fenton–Wilkinson lognormal for the sum, which can be poor in the lower tail."
        return Table("Check of the sum of contributions", head, rows, note=note)

    def reasons(self) -> Section | None:
        points = []
        for subjects, ratings in ((Parameter, ParameterRating), (Assumption, AssumptionRating)):
            for subject in self.snapshot.rows(subjects):
                for name, row in self.snapshot.latest(ratings, subject.own_code).items():
                    if row.rationale:
                        points.append(Point(f"{name} on {subject.own_code}", "", quote=row.rationale))
        return Section("reasons", "Behind the answers", [Points(points)]) if points else None


def direction(factor: float) -> Style:
    return Style.OUTLIER if factor > 1 else Style.SPREAD


def _signed(name: str) -> str:
    return name.replace("-", "−")


def _sensitivity(parameter: PanelParameter) -> str:
    size = significant(parameter.sensitivity, 2)
    if not parameter.measured:
        return size
    if parameter.rated_sensitivity is None:
        return f"{size} (measured)"
    return f"{size} (measured; rated {rounded(parameter.rated_sensitivity, 2)})"


def _share(parameter: PanelParameter) -> str:
    """Here 0% and 100% are exact, although `percent` never states a certainty."""
    return f"{parameter.share:.0%}" if parameter.share in (0, 1) else percent(parameter.share)
