"""What a panelist judges as a whole, such as a question, or a precursor with all its loadings."""

from dataclasses import dataclass, field, replace

from elicitation.tables import InputError, Snapshot
from elicitation.tables.problems import suggestion
from elicitation.tables.reach import behind_questions, inputs_by_reach, reaching_the_lead
from elicitation.tables.registry import JUDGEMENTS, TABLES
from elicitation.tables.rows import AGREED, JudgementRow
from elicitation.tables.rows.correlations import FactorCorrelation
from elicitation.tables.rows.decision import OptionEffect
from elicitation.tables.rows.methods import METHODS
from elicitation.tables.rows.precursors import class_of_factors
from elicitation.tables.rows.questions import Question
from elicitation.text.numbers import quoted
from elicitation.text.wording import listing

# The factors of a class are correlated as a whole. A class has no table of its own.
CLASSES = "classes"


@dataclass
class Item:
    """`rows` are everyone's latest judgements of it. An item without a `code` is a whole table."""

    table: str
    code: str
    rows: list[JudgementRow] = field(default_factory=list)

    @property
    def key(self) -> str:
        return f"{self.table}:{self.code}" if self.code else self.table

    @property
    def noun(self) -> str:
        return "factor class" if self.table == CLASSES else TABLES[self.table].noun

    @property
    def name(self) -> str:
        """As it reads in a sentence."""
        return f"{self.noun} {self.code}" if self.code else "the scatter plots"

    @property
    def answered_by(self) -> list[str]:
        """The group is among them if it agreed on an answer."""
        return list(dict.fromkeys(row.panelist for row in self.rows if not row.declined))

    @property
    def judged_by(self) -> list[str]:
        return [name for name in self.answered_by if name != AGREED]


def item_of(row: JudgementRow, classes: dict[str, str]) -> tuple[str, str]:
    """The table and code of the item that a judgement is part of. `classes` are by factor."""
    if isinstance(row, FactorCorrelation):
        return CLASSES, classes[row.factor_a]
    if not row.refers:
        return row.table, ""
    return next(iter(row.refers.values())), row.subject[0]


def judged_items(snapshot: Snapshot) -> list[Item]:
    """Those that a panelist has judged."""
    classes = class_of_factors(snapshot)
    items: dict[tuple[str, str], Item] = {}
    for kind in JUDGEMENTS.values():
        for subject in dict.fromkeys(row.subject for row in snapshot.rows(kind)):
            for row in snapshot.latest(kind, *subject).values():
                key = item_of(row, classes)
                items.setdefault(key, Item(*key)).rows.append(row)
    return [item for item in items.values() if item.judged_by]


def items_behind(snapshot: Snapshot, result: str) -> list[Item]:
    """The judged items that can reach a result, given by its key, or the options that are tried on it."""
    method = next(each for each in METHODS if each.key == result.partition(":")[0])
    asked = [row.amount().question for row in snapshot.rows(OptionEffect)]
    reaching = reaching_the_lead(_led_by(snapshot, result)) | behind_questions(snapshot, asked)

    def reaches(item: Item) -> bool:
        if item.table == Question.table:
            return item.key in reaching
        return method.rests_on(item.rows[0])

    return list(filter(reaches, judged_items(snapshot)))


def scalable_inputs(snapshot: Snapshot, result: str) -> dict[str, str]:
    """What to type for each input that can reach a result, with its words."""
    reaching, _ = inputs_by_reach(_led_by(snapshot, result))
    return reaching


def _led_by(snapshot: Snapshot, result: str) -> Snapshot:
    return replace(snapshot, study=snapshot.study.model_copy(update={"lead_result": result}))


def find_item(snapshot: Snapshot, typed: str) -> Item:
    """By its key, or by its code if no other item has that."""
    items = judged_items(snapshot)
    found = [item for item in items if item.key == typed] or [item for item in items if item.code == typed]
    if len(found) > 1:
        keys = listing([item.key for item in found], "or")
        raise InputError.of(f"Several items have the code {quoted(typed)}. Write {keys}.", column="item")
    if not found:
        hint = suggestion(typed, [item.code or item.key for item in items])
        raise InputError.of(f"No panelist in this run has judged an item {quoted(typed)}.{hint}", column="item")
    return found[0]
