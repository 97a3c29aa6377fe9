"""The changes that can be tried, read from what someone typed."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from assessment.engine.trial.items import Item, find_item
from elicitation.tables import InputError, Snapshot
from elicitation.tables.problems import refuse, suggestion
from elicitation.tables.rows import Record
from elicitation.tables.rows.decision import OptionEffect
from elicitation.tables.rows.fields import NOT_NEGATIVE, Line, OptionalNumber
from elicitation.tables.rows.inputs import Changeable, Changeables
from elicitation.text.numbers import quoted
from elicitation.text.wording import listing


@dataclass(frozen=True)
class LeaveOut:
    name: str


@dataclass(frozen=True)
class Adopt:
    """One panelist's judgement of an item, for everyone."""

    name: str
    item: Item


@dataclass(frozen=True)
class Scale:
    """`input` is how an option's effect names what is `changed`."""

    input: str
    changed: Changeable
    factor: float


Change = LeaveOut | Adopt | Scale


class TrialRequest(Record):
    """Give `without`, or `adopt` with `item`, or `scale` with `factor`."""

    without: Line | None = Field(None, description="The panelist to leave out, as the results name them.")
    adopt: Line | None = Field(None, description="The panelist whose judgement of `item` everyone takes.")
    item: Line | None = Field(None, description="A code, or `TABLE:CODE` if two items share the code.")
    scale: Line | None = Field(None, description="The input to multiply by `factor`, as an option’s effect names it.")
    factor: Annotated[OptionalNumber, NOT_NEGATIVE] = Field(None, description="Such as 0.5, to halve the input.")

    def change(self, snapshot: Snapshot) -> Change:
        """Raises InputError unless this is one change that the study allows."""
        adopts = bool(self.adopt or self.item)
        scales = bool(self.scale) or self.factor is not None
        if bool(self.without) + adopts + scales != 1:
            raise InputError.of("Try one change: leave out a panelist, use one’s judgement for all, or scale an input.")
        if adopts:
            return self._adoption(snapshot)
        if scales:
            return self._scaling(snapshot)
        return LeaveOut(_panelist(snapshot, self.without, "without"))

    def _adoption(self, snapshot: Snapshot) -> Adopt:
        name = _panelist(snapshot, self.adopt, "adopt")
        if not self.item:
            raise InputError.of("Say which item’s judgement everyone takes.", column="item")
        item = find_item(snapshot, self.item)
        if name not in item.judged_by:
            others = listing(item.judged_by, "or", limit=8)
            raise InputError.of(f"{name} gave no judgement of {item.name}. Choose {others}.", column="adopt")
        return Adopt(name, item)

    def _scaling(self, snapshot: Snapshot) -> Scale:
        if not self.scale:
            raise InputError.of("Say which input to scale.", column="scale")
        if self.factor is None:
            raise InputError.of("Give the factor, such as 0.5 to halve the input.", column="factor")
        effect = OptionEffect.model_construct(option="", input=self.scale, factor=self.factor)
        refuse(problem.at(column="scale") for problem in effect.check(snapshot))
        changed = effect.changes(snapshot)
        assert changed
        return Scale(snapshot.once(Changeables).spelling(changed), changed, self.factor)


def _panelist(snapshot: Snapshot, name: str | None, column: str) -> str:
    if not name:
        raise InputError.of("Choose a panelist.", column=column)
    if name not in snapshot.panelists:
        hint = suggestion(name, snapshot.panelists)
        if snapshot.study.anonymous:
            hint = " The run is anonymous, so give the panelist’s letter."
        raise InputError.of(f"This run has no panelist {quoted(name)}.{hint}", column=column)
    return name
