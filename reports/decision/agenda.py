"""What to find out next: the inputs and the panel's disagreement, ranked by what knowing them would do."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from assessment.engine import Results
from assessment.engine.decision.results import Decision, Learning
from elicitation.tables.rows.decision import Option
from elicitation.tables.rows.questions import Question
from elicitation.text.wording import listing
from reports.blocks import Block, Figure, Point, Section, Table, Text, titled
from reports.charts.axes import Axis
from reports.charts.shapes import Stack, Stacks, Style
from reports.decision.money import money
from reports.decision.options import sampled_chance
from reports.panel.reading import POOLS_IN_WORDS
from reports.panel.topic import PanelTopic

ANCHOR = "learning"
TITLE = "What to find out next"
_SETTLING = "Which panelist is right"
_CHARTED = 8
_MAX_LEVEL = 3
_TABULATED = 100


@dataclass(frozen=True)
class Item:
    """An input, or else settling the disagreement. `text` states its `value`."""

    label: str
    is_input: bool
    value: float
    text: str

    @property
    def in_sentence(self) -> str:
        return f"“{self.label}”" if self.is_input else "which panelist is right"


@dataclass(frozen=True)
class Agenda:
    """`items` are those that are worth something, the most first. `measure` says what their values are."""

    summary: str
    explanation: str
    measure: str
    items: Sequence[Item]
    in_percent: bool = False

    @property
    def statement(self) -> Point:
        return Point("Find out next", self.summary)

    @property
    def table(self) -> Table:
        rows = [[item.label, item.text] for item in self.items[:_TABULATED]]
        note = f"The first {_TABULATED} of {len(self.items):,}." if len(self.items) > _TABULATED else ""
        return Table("What could be learnt", ["Input", self.measure], rows, note=note)

    @property
    def section(self) -> Section:
        blocks: list[Block] = [Text(self.summary)]
        if self.items:
            blocks.append(Figure(self._chart(), self.table, self.explanation))
        return Section(ANCHOR, TITLE, blocks)

    @property
    def listed(self) -> Section:
        """The items, for a page that draws no charts."""
        return Section(ANCHOR, TITLE, [self.table, Text(self.explanation)])

    def _chart(self) -> Stacks:
        stacks = []
        for item in self.items[:_CHARTED]:
            style = Style.CONSENSUS if item.is_input else Style.OUTLIER
            stacks.append(Stack(item.label, [(item.value, style)], item.text))
        label = self.measure[0].lower() + self.measure[1:]
        return Stacks(Axis(label, 0, 1.02 * self.items[0].value, percent=self.in_percent), stacks)


def agenda_of(results: Results, result: PanelTopic) -> Agenda | None:
    """By worth to the decision if that is in money, and otherwise by the verdict. None without either."""
    if result.panel.has_no_mean:
        return None
    if results.decision and results.decision.perfect_information is not None:
        return _for_decision(results.decision, result)
    if results.learning is None:
        return None
    # Beside options, it must be plain that none of them is meant.
    name = f"{result.mean_name} as it is" if results.decision else result.mean_name
    return _for_verdict(results.learning, result, name)


def input_in_words(result: PanelTopic, key: str) -> str:
    """An option may bring in a question, which the result's own method knows nothing of."""
    if key.startswith(f"{Question.table}:"):
        return PanelTopic.input_in_words(result, key)
    return result.input_in_words(key)


def _items(result: PanelTopic, inputs: Mapping[str, float], settling: float, say: Callable[[float], str]) -> list[Item]:
    values = {key: value for key, value in inputs.items() if value > 0}
    texts = {key: input_in_words(result, key) for key in values}
    uses = Counter(texts.values())
    items = []
    for key, value in values.items():
        # Two inputs with the same words keep their codes too.
        label = texts[key] if uses[texts[key]] == 1 else f"{key.partition(':')[2]}: {texts[key]}"
        items.append(Item(label, True, value, say(value)))
    if settling > 0:
        items.append(Item(_SETTLING, False, settling, say(settling)))
    return sorted(items, key=lambda item: -item.value)


def _first(items: Sequence[Item]) -> str:
    """Those whose values read the same as the highest, since the samples cannot rank them."""
    level = [item.in_sentence for item in items if item.text == items[0].text]
    return listing(level, "or", limit=_MAX_LEVEL)


def _can_disagree(result: PanelTopic, pool: str) -> bool:
    return result.reading.several and pool != "agreed"


def _left_out(decision: Decision, result: PanelTopic) -> str:
    names = [f"“{result.description_of(Option.table, code)}”" for code in decision.left_out]
    return f"First find out how well {listing(names, limit=_MAX_LEVEL)} would work, since this run could not say."


def _for_decision(decision: Decision, result: PanelTopic) -> Agenda:
    def say(value: float | None) -> str:
        return money(value, result.snapshot.study.currency, digits=2)

    # Where all would choose the same, any worth of settling is the samples' noise.
    is_split = len(set(decision.best_for.values())) > 1
    items = _items(result, decision.information, (decision.settling_disagreement or 0) if is_split else 0, say)
    everything = f"Knowing everything would be worth about {say(decision.perfect_information)}."
    if items:
        summary = f"Knowing {_first(items)} is worth most to this decision: about {items[0].text}. {everything}"
    elif decision.perfect_information:
        summary = f"No single input is worth finding out for this decision, as far as the samples show. {everything}"
    else:
        summary = "Nothing is worth finding out for this decision: no sample gives another option a higher net benefit."
    if decision.left_out:
        summary = f"{_left_out(decision, result)} Among the others: {summary[0].lower()}{summary[1:]}"
    explanation = (
        "Each is the most that it is worth paying to learn that one thing exactly before choosing. The values "
        "cannot be added. An input that is not listed is worth no more than sampling noise."
    )
    if _can_disagree(result, decision.pool):
        explanation += " Learning an input includes what it reveals about which panelist is right."
    currency = result.snapshot.study.currency
    return Agenda(summary, explanation, titled("Worth to the decision", currency or ""), items)


def _for_verdict(learning: Learning, result: PanelTopic, mean_name: str) -> Agenda:
    words = result.words
    quoted = result.panel.pool(learning.pool)
    assert quoted
    side = "within the target" if words.region_of(quoted) == "above" else "above the target"
    move = f"put the {mean_name} {side}"
    items = _items(result, learning.inputs, learning.settling_disagreement, sampled_chance)
    everything = f"The chance that knowing everything would do so is {sampled_chance(learning.everything)}."
    if items:
        chance = f"about {items[0].text}" if 0.001 <= items[0].value <= 0.99 else items[0].text
        summary = f"Knowing {_first(items)} is the most likely to {move}, with a chance of {chance}."
    elif learning.everything:
        summary = f"No single input would {move} if it were known, as far as the samples show. {everything}"
    else:
        summary = f"Nothing that could be found out would {move}: no sample lies on that side."
    if learning.pool != result.pool:
        summary += f" This goes by {POOLS_IN_WORDS[learning.pool]}, and not by {POOLS_IN_WORDS[result.pool]}."
    sentences = [f"Each is the chance that learning that one thing exactly would {move}.", everything]
    if items and items[0].value > learning.everything and items[0].text != sampled_chance(learning.everything):
        sentences.append(f"One thing can do so more often, because the {words.mean_name} still averages over the rest.")
    if words.too_close(quoted):
        sentences.append(f"The {words.mean_name} is so near the target that almost anything could move it across.")
    sentences.append("An input that is not listed does no more than sampling noise.")
    return Agenda(summary, " ".join(sentences), "Chance of crossing the target", items, in_percent=True)
