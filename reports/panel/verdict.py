"""A pooled result against its target: the badge, the headline and the key figures."""

import math
from dataclasses import dataclass
from functools import cached_property

from assessment.engine.panel import Panel, Summary
from assessment.engine.panel.outliers import MIN_PANELISTS
from assessment.engine.panel.results import Region
from assessment.engine.panel.verdict import Verdict, region_of, verdict_on
from elicitation.tables.rows import AGREED
from elicitation.text.wording import counted, listing
from reports.blocks import KeyFigure
from reports.panel.reading import PanelReading

MAX_NAMED = 4
_BADGES = {"above": "above the target", "below": "below the target", "acceptable": "broadly acceptable"}
_MOST_DIGITS = 12


@dataclass
class VerdictWords:
    """`mean_name` is what the result's mean is called, such as "expected risk"."""

    read: PanelReading
    mean_name: str

    @property
    def panel(self) -> Panel:
        return self.read.panel

    @cached_property
    def verdict(self) -> Verdict:
        return verdict_on("", self.panel, self.read.pool)

    @property
    def region(self) -> str:
        """The graver of the mean's region and the F–N curve's. Empty if there is neither."""
        if self.panel.has_no_mean:
            return ""
        if self.mean_with_dropped() is not None:
            return "above"
        regions = {self.verdict.region, self.verdict.fn_region}
        return next((region for region in ("above", "below", "acceptable") if region in regions), "")

    def standing(self) -> str:
        """The verdict in a few words."""
        verdict = self.verdict
        if verdict.fn_region == "above" and verdict.region != "above":
            return "Above the intolerable F–N line"
        if verdict.region is None:
            return "F–N curve below its upper line" if verdict.fn_region == "below" else ""
        if self.panel.has_no_mean:
            return "No verdict: the result has no mean"
        if self.mean_with_dropped() is not None:
            return "Above the target if all samples count"
        if self.too_close(self.read.quoted):
            return f"{self.mean_name.capitalize()} at the target"
        return f"{self.mean_name.capitalize()} {_BADGES[self.region]}"

    def mean_with_dropped(self) -> float | None:
        """The mean with the samples that passed 1 counted as 1, if only that is above the target."""
        panel = self.panel
        quoted = self.read.quoted
        if not panel.dropped_above or self.verdict.region in (None, "above") or quoted.mean is None:
            return None
        shares = {"weighted": panel.weights, "agreed": {AGREED: 1.0}}.get(self.read.pool)
        shares = shares or dict.fromkeys(panel.panelists, 1 / len(panel.panelists))
        dropped = sum(share * panel.dropped_above.get(name, 0) for name, share in shares.items())
        mean = (1 - dropped) * quoted.mean + dropped
        return mean if region_of(mean, panel) == "above" else None

    def too_close(self, summary: Summary) -> bool:
        """Whether the mean equals the target, as far as rounding and its sampling error can tell."""
        target = self.panel.target
        if target is None or summary.mean is None:
            return False
        error = (summary.sampling_error.mean or 0) if summary.sampling_error else 0
        return abs(summary.mean - target) <= error + 1e-9 * abs(target)

    def region_of(self, summary: Summary) -> Region | None:
        return region_of(summary.mean, self.panel)

    def place(self, summary: Summary) -> str:
        """Where a mean lies, such as "above the target"."""
        if self.too_close(summary):
            is_simulated = summary.sampling_error and summary.sampling_error.mean
            return "within its sampling error of the target" if is_simulated else "at the target"
        return _BADGES[self.region_of(summary) or "below"]

    def mean(self, summary: Summary) -> str:
        """With its unit, and with enough digits not to read as the target or as lying on its other side."""
        return self.read.with_unit(self.mean_figure(summary))

    def mean_figure(self, summary: Summary) -> str:
        """As `mean`, without the unit."""
        return self._mean_and_target(summary)[0]

    def _mean_and_target(self, summary: Summary) -> tuple[str, str]:
        read = self.read
        target = self.panel.target
        if target is None or summary.mean is None or self.too_close(summary):
            return read.figure(summary, "mean"), read.precisely([target], 6)[0]
        side = summary.mean > target
        mean = read.supported(summary, "mean") or 0
        digits = read.digits
        while digits < _MOST_DIGITS and not _lies_on_side(float(f"{mean:.{digits - 1}e}"), target, side):
            digits += mean == summary.mean
            mean = summary.mean
        # The target keeps all its digits, so the mean is rounded first.
        shown, stated_target = read.precisely([float(f"{mean:.{digits - 1}e}"), target], max(digits, 6))
        return shown, stated_target

    def reading_of_chance(self, name: str = "") -> Summary:
        """The quoted pool or a panelist, in the reading that gives the higher chance of exceeding the target."""
        readings = [each.panelists[name] if name else each.pool(self.read.pool) for each in self.panel.readings]
        return max((each for each in readings if each), key=lambda each: each.above_target or 0)

    def chance(self, name: str = "") -> str:
        return self.read.chance(self.reading_of_chance(name))

    def headline(self, leads_with_mean: bool) -> str:
        """A result with a target always leads with its mean, since that decides the verdict."""
        has_target = self.panel.target is not None
        by_mean = (leads_with_mean or has_target) and not self.panel.has_no_mean
        sentences = [self._about_mean() if by_mean else self._about_median()]
        if by_mean and not has_target and self.mean_above_interval():
            sentences.append("A small chance of very high values lifts it above that interval.")
        if (with_dropped := self.mean_with_dropped()) is not None:
            mean = self.read.number(with_dropped)
            sentences.append(
                f"But that leaves out samples above 1. With those counted as 1 it is {mean}, above the target."
            )
        elif has_target:
            sentences.append(f"The chance of exceeding the target is {self.chance()}.")
        if left_out := self.panel.left_out:
            sentences.append(f"This leaves out the judgements of {named(left_out)}, which could not be computed.")
        if self.verdict.fn_region == "above":
            sentences.append("The F–N curve is above its intolerable line.")
        return " ".join([*sentences, self._main_dissent()]).strip()

    def mean_above_interval(self) -> bool:
        quoted = self.read.quoted
        _, high = self.read.ends(quoted)
        return quoted.mean is None or (high is not None and quoted.mean > high + 1e-9 * abs(high))

    def _about_mean(self) -> str:
        read = self.read
        mean, target = self._mean_and_target(read.quoted)
        if read.quoted.mean is None:
            opening = f"The {self.mean_name} is too large to state"
        else:
            opening = f"The {self.mean_name} is {read.with_unit(mean)}"
        if self.panel.target is None:
            return f"{opening}, {self._with_interval()}."
        if self.too_close(read.quoted):
            return f"{opening}, which cannot be told apart from the target of {target}."
        if self.verdict.region == "acceptable":
            return f"{opening}, which is broadly acceptable against a target of {target}."
        return f"{opening}, which is {self.verdict.region} the target of {target}."

    def _about_median(self) -> str:
        read = self.read
        median = read.figures(read.quoted, "p50", *read.end_keys)[0]
        return f"The median is {read.with_unit(median)}, {self._with_interval('p50')}."

    def _with_interval(self, beside: str = "mean") -> str:
        read = self.read
        low, high = read.ends(read.quoted)
        if low is not None and low == high:
            if read.quoted.mean is not None and math.isclose(read.quoted.mean, low):
                return "with no uncertainty"
            return f"with a {read.level} interval that is the single value {read.number(low)}"
        _, start, end = read.figures(read.quoted, beside, *read.end_keys)
        return f"with a {read.level} credibility interval from {start} to {end}"

    def on_other_side(self) -> list[str]:
        """The panelists whose own mean is above the target while the quoted one is not, or the other way round."""
        if self.panel.target is None or self.panel.has_no_mean or not (self.read.several or self.panel.agreed):
            return []
        is_above = self.verdict.region == "above"
        members = self.panel.panelists
        return [name for name in members if (self.region_of(members[name]) == "above") != is_above]

    def above_fn_line(self) -> list[str]:
        """The panelists whose own F–N curve is above the intolerable line, while the quoted one is not."""
        return [] if self.verdict.fn_region == "above" else self.panel.above_fn_line()

    def _main_dissent(self) -> str:
        """The dissent that changes the verdict, or else any."""
        panel = self.panel
        count = len(panel.panelists)
        if opposed := self.on_other_side():
            side = "within the target" if self.verdict.region == "above" else "above the target"
            if len(opposed) > MAX_NAMED:
                return (
                    f"By their own judgements, {len(opposed)} of the {count} panelists put the {self.mean_name} {side}."
                )
            return f"If {named(opposed, 'or')} is right, the {self.mean_name} is {side}."
        if opposed := self.above_fn_line():
            return f"If {named(opposed, 'or')} is right, the F–N curve is above its intolerable line."
        if panel.no_consensus:
            return "The panel has no consensus."
        if len(panel.outliers) > MAX_NAMED:
            return f"{len(panel.outliers)} of the {count} panelists are outliers."
        if panel.outliers:
            return are_outliers(panel.outliers)
        return ""

    def key_figures(self, leads_with_mean: bool) -> list[KeyFigure]:
        read = self.read
        quoted = read.quoted
        verdict = self.verdict
        figures = []
        if self.panel.has_no_mean or (not leads_with_mean and verdict.target is None):
            figures.append(KeyFigure("Median", read.figure(quoted, "p50"), read.unit))
        mean, target = self._mean_and_target(quoted)
        if not self.panel.has_no_mean:
            figures.append(KeyFigure(self.mean_name.capitalize(), mean, read.unit, alert=verdict.region == "above"))
        figures.append(KeyFigure(f"{read.level} interval", read.interval(quoted), read.unit))
        if verdict.target is not None:
            figures.append(KeyFigure("Chance above target", self.chance(), f"Target: {read.with_unit(target)}"))
        return [*figures, self._agreement()]

    def _agreement(self) -> KeyFigure:
        panel = self.panel
        panelists = counted(len(panel.panelists), "panelist")
        if panel.left_out:
            return KeyFigure(
                "Agreement", "Not known", f"{counted(len(panel.left_out), 'panelist')} left out", alert=True
            )
        if panel.no_consensus:
            return KeyFigure("Agreement", "No consensus", f"Among {panelists}", alert=True)
        if opposed := self.on_other_side() or (self.region != "above" and self.above_fn_line()):
            detail = f"{len(opposed)} of {panelists} would give the other verdict"
            return KeyFigure("Agreement", "Verdict disputed", detail, alert=True)
        if panel.outliers:
            return KeyFigure("Agreement", counted(len(panel.outliers), "outlier"), f"Among {panelists}", alert=True)
        if len(panel.panelists) < MIN_PANELISTS:
            return KeyFigure("Agreement", "Not tested", f"Only {panelists}")
        return KeyFigure("Agreement", "No outliers", f"Among {panelists}")


def _lies_on_side(value: float, target: float, above: bool) -> bool:
    return value > target if above else value < target


def named(names: list[str], joiner: str = "and") -> str:
    """A panelist named 14 must not read as a count."""
    return listing([f"panelist {name}" if name[0].isdigit() else name for name in names], joiner, limit=MAX_NAMED)


def are_outliers(names: list[str]) -> str:
    who = named(names)
    if who.startswith("panelist"):
        who = who.replace("p", "P", 1)
    return f"{who} is an outlier." if len(names) == 1 else f"{who} are outliers."
