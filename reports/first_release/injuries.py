"""How 0.1.0 reported the injury model."""

from elicitation.text.wording import counted, rounded
from reports.blocks import Point
from reports.methods import injuries
from reports.numbers import extent
from reports.topic import Topic


class InjuryTopic(injuries.InjuryTopic):
    def headline(self) -> str:
        first = next(iter(self.members.values()))
        means = first.rule_sets.values()
        text = (
            f"{counted(len(first.atoms), 'injury atom')} and {counted(len(means), 'rule set')}, judged by "
            f"{counted(len(self.found.panelists), 'panelist')}."
        )
        if means:
            chances = extent(rounded(min(means)), rounded(max(means)))
            text += f" A rule set’s mean chance of hurting a person is {chances}."
        return text

    def _atoms_caption(self) -> str:
        return "Each atom is a beta variable with its given mean and the panelist’s 99th percentile."

    def _digits(self, *chances: float) -> int:
        return 3

    def _rule_sets_title(self) -> str:
        return "Mean chance for each person exposed"


TOPICS: tuple[type[Topic], ...] = (InjuryTopic,)
DESCRIPTIONS: dict[str, Point] = {}
