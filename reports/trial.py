"""A trial beside the run that it was tried on: in words, as a table and as one picture."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from assessment.engine.panel import Panel
from assessment.engine.panel.verdict import own_chance
from assessment.engine.risk.results import RiskPanel
from assessment.engine.trial.changes import Adopt, LeaveOut, Scale
from assessment.engine.trial.run import Trial
from assessment.engine.trial.sides import Side
from elicitation.tables.rows.decision import AS_IS, MODEL_RISK, Option
from elicitation.text.wording import exact, listing
from reports.blocks import Block, Figure, Section, Table, Text, titled
from reports.charts.shapes import Style
from reports.numbers import Number, extent, together
from reports.panel.picture import intervals_against_target
from reports.panel.reading import POOLS_IN_WORDS, Line
from reports.panel.topic import PanelTopic
from reports.panel.verdict import VerdictWords, named
from reports.report import Report

ONLY_A_TRIAL = "This is a trial, not a result of the panel. No judgement is changed and no run is stored."
_ALL_DIGITS = 12
_FN_REGIONS = {
    "above": "above the intolerable line",
    "below": "below the intolerable line",
    "acceptable": "broadly acceptable",
    None: "not assessed",
}


@dataclass
class TrialReport:
    """`report` is that of the run."""

    report: Report
    trial: Trial

    @cached_property
    def _topic(self) -> PanelTopic:
        topic = self.report.topic(self.trial.original.verdict.result)
        assert isinstance(topic, PanelTopic)
        return topic

    @cached_property
    def _before(self) -> VerdictWords:
        """The run's own words, so that its figures read as they do on its page."""
        return self._topic.words

    @cached_property
    def _after(self) -> VerdictWords:
        changed = self.trial.changed
        return replace(self._before, read=replace(self._before.read, panel=changed.panel, pool=changed.verdict.pool))

    @property
    def question(self) -> str:
        match self.trial.change:
            case LeaveOut(name):
                return f"What if {named([name])} is left out?"
            case Adopt(name, item):
                return f"What if everyone judged {item.name} as {named([name])} does?"
            case Scale(_, changed, factor):
                what = "the model risk" if changed.key == MODEL_RISK else f"{changed.noun} {changed.code}"
                return f"What if {what} is multiplied by {exact(factor)}?"

    @property
    def subject(self) -> str:
        return f"{self._topic.heading}. The original quotes {POOLS_IN_WORDS[self._before.read.pool]}."

    @property
    def headline(self) -> str:
        sentences = [self._on_mean(), self._on_region(), self._on_spread(), self._on_fn(), self._on_best()]
        return " ".join(filter(None, sentences))

    def blocks(self) -> list[Block]:
        """Everything, for plain text."""
        texts = [ONLY_A_TRIAL, self.question, self.subject, self.headline]
        return [*map(Text, texts), self.table(), *map(Text, self.trial.results.notes)]

    def section(self) -> Section:
        return Section("trial", "Trial", [self.picture(), self.table()])

    @property
    def _lacks_a_mean(self) -> bool:
        return any(side.panel.has_no_mean for side in self._sides)

    def _on_mean(self) -> str:
        name = self._topic.mean_name
        before, after = (side.verdict.mean for side in self._sides)
        if self._lacks_a_mean:
            return "A formula divides by something that can be zero, so there are no means to compare."
        if "mean" not in self.trial.results.moved:
            if before is None:
                return f"The {name} stays too large to state."
            if after is not None and math.isclose(before, after):
                return f"The {name} stays at {self._before.mean(self._before.read.quoted)}."
            return f"The {name} moves by no more than its sampling error."
        if before is None:
            return f"The {name}, which was too large to state, becomes {self._after.mean(self._after.read.quoted)}."
        if after is None:
            return f"The {name} becomes too large to state."
        start, end = self._means()
        verb = "rises" if after > before else "falls"
        if start == end:
            return f"The {name} {verb} slightly, and is still about {self._before.read.with_unit(end)}."
        return f"The {name} {verb} from {start} to {self._before.read.with_unit(end)}."

    def _means(self) -> list[str]:
        """With the digits that the key figures give them."""
        return _in_one_notation([words.mean_figure(words.read.quoted) for words in (self._before, self._after)])

    def _places(self) -> list[str]:
        return [_place(words) for words in (self._before, self._after)]

    def _on_region(self) -> str:
        if self.trial.original.verdict.target is None or self._lacks_a_mean:
            return ""
        before, after = self._places()
        if before == after:
            return f"It is still {after}."
        if "mean" not in self.trial.results.moved:
            return "It is too close to a limit to say whether the verdict changes."
        if self._after.too_close(self._after.read.quoted):
            return f"It was {before}, and now cannot be told apart from the target."
        return f"The verdict changes from {before} to {after}."

    def _chances(self) -> list[str]:
        words = (self._before, self._after)
        return [each.read.chance(side.summary) for each, side in zip(words, self._sides, strict=True)]

    def _on_spread(self) -> str:
        """The chance above the target if that moves, and otherwise the interval if that does."""
        moved = self.trial.results.moved
        before, after = self._chances()
        if "above_target" in moved and before != after:
            return f"The chance of exceeding the target goes from {before} to {after}."
        before, after = self._intervals()
        if before != after and any(end in moved for end in self._before.read.end_keys):
            return f"The {self._topic.level} interval becomes {after}."
        return ""

    def _intervals(self) -> list[str]:
        readings = (self._before.read, self._after.read)
        ends = _in_one_notation([end for read in readings for end in read.figures(read.quoted, *read.end_keys)])
        return [extent(*ends[:2]), extent(*ends[2:])]

    def _on_fn(self) -> str:
        before, after = (side.verdict.fn_region for side in self._sides)
        if not before or not after or before == after:
            return ""
        if any(_fn_is_close(side) for side in self._sides):
            return "The F–N curve is too close to a line to say whether it changes sides."
        return f"The F–N curve was {_FN_REGIONS[before]}, and is now {_FN_REGIONS[after]}."

    def _on_best(self) -> str:
        before, after = (side.choice for side in self._sides)
        if before.best is None or after.best is None:
            return ""
        if after.close:
            rivals = listing([self._option(code) for code in (after.best, *after.close)])
            return f"As the best option, {rivals} cannot be told apart."
        if before.best == after.best:
            return f"The best option is still {self._option(after.best)}."
        if after.best in before.close:
            return f"The best option is {self._option(after.best)}, which the run could not tell from its best."
        return f"The best option changes from {self._option(before.best)} to {self._option(after.best)}."

    def _option(self, code: str) -> str:
        if code == AS_IS:
            return "changing nothing"
        text = " ".join(self._topic.description_of(Option.table, code).split()).rstrip(".")
        return f"“{text}”" if text else code

    @property
    def _sides(self) -> tuple[Side, Side]:
        return self.trial.original, self.trial.changed

    def table(self) -> Table:
        original = self.trial.original
        moved = self.trial.results.moved
        ends_moved = any(end in moved for end in self._before.read.end_keys)
        rows = [_row(f"{self._topic.level} interval", self._intervals(), ends_moved)]
        if not self._lacks_a_mean:
            rows.insert(0, _row(self._topic.mean_name.capitalize(), self._means(), "mean" in moved))
        if original.verdict.target is not None:
            rows.append(_row("Chance above target", self._chances(), "above_target" in moved))
            rows.append(["Region", *map(_capitalised, self._places())])
        if any(side.verdict.fn_region for side in self._sides):
            rows.append(["F–N curve", *(_capitalised(_FN_REGIONS[side.verdict.fn_region]) for side in self._sides)])
        if original.verdict.target is not None and len(original.panel.panelists) > 1:
            rows.append(["Least favourable", *map(_least_favourable, self._sides)])
        if original.choice.best:
            rows.append(["Best option", *map(self._best, self._sides)])
        note = ""
        if any(row[-1].endswith("†") for row in rows[:3]):
            note = "† Within sampling error of the original."
        title = titled("Original and trial", self._topic.unit)
        return Table(title, ["Figure", "Original", "Trial"], rows, prose=[1, 2], note=note)

    def _best(self, side: Side) -> str:
        if side.choice.best is None:
            return "Not assessed"
        codes = (side.choice.best, *side.choice.close)
        return listing(["Change nothing" if code == AS_IS else self._option(code).strip("“”") for code in codes], "or")

    def picture(self) -> Figure:
        lines = [
            Line("Trial", Style.CONSENSUS, self.trial.changed.summary),
            Line("Original", Style.PANELIST, self.trial.original.summary),
        ]
        # Each line already has its verdict's chance, so no second reading is given beside it.
        panel = Panel(**{name: getattr(self.trial.original.panel, name) for name in Panel.model_fields})
        words = replace(self._before, read=replace(self._before.read, panel=panel))
        return intervals_against_target(words, lines, "The original and the trial")


def _place(words: VerdictWords) -> str:
    if words.panel.has_no_mean:
        return "no verdict"
    if words.mean_with_dropped() is not None:
        return "above the target if all samples count"
    return words.place(words.read.quoted)


def _in_one_notation(texts: list[str]) -> list[str]:
    """The same stated values, all written in full or all with a power of ten."""
    return together([each.value if isinstance(each, Number) else None for each in texts], _ALL_DIGITS)


def _row(name: str, texts: list[str], has_moved: bool) -> list[str]:
    before, after = texts
    return [name, before, after if has_moved or before == after else f"{after}†"]


def _capitalised(text: str) -> str:
    return text[0].upper() + text[1:]


def _least_favourable(side: Side) -> str:
    panel = side.panel
    views = {(own_chance(panel, name), member.mean) for name, member in panel.panelists.items()}
    if len(views) == 1 and len(panel.panelists) > 1:
        return "All alike"
    return side.verdict.least_favourable or ""


def _fn_is_close(side: Side) -> bool:
    if not isinstance(side.panel, RiskPanel):
        return False
    standings = side.panel.fn_standing
    standing = standings.get(side.verdict.pool) or standings["mixture"]
    return standing.close_to_intolerable or standing.close_to_acceptable
