"""The inputs that an option can change, and the ways in which a cell may name one."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from elicitation.fitting.scales import Scale
from elicitation.tables.openpsa.model import Expression
from elicitation.tables.problems import suggestion
from elicitation.tables.rows import Lookup
from elicitation.tables.rows.bias import Contribution
from elicitation.tables.rows.precursors import Family, Precursor
from elicitation.tables.rows.questions import Question
from elicitation.tables.rows.risk import Event, Inputs, Scenario
from elicitation.tables.rows.trees import model_of
from elicitation.text.numbers import quoted
from elicitation.text.wording import listing

# An input's key is `TABLE:CODE`. These two are in no table.
MODEL_RISK = "study:model_risk"
MODEL = "model"
MODEL_PARAMETER = "parameter of the model"
_LONGEST_WORDS = 120


@dataclass(frozen=True)
class Changeable:
    """One input. `value` is None unless the set-up gives one."""

    table: str
    code: str
    noun: str
    text: str = ""
    value: float | None = None
    # By its own declaration. `Changeables.is_probability` also looks at how it is used.
    is_probability: bool = False
    unit: str = ""

    @property
    def key(self) -> str:
        return f"{self.table}:{self.code}"

    @property
    def words(self) -> str:
        """One line for a list: its own words, and what it is."""
        if self.key == MODEL_RISK:
            return self.text
        text = " ".join(self.text.split())
        if not text or text == self.code:
            return f"{self.noun.capitalize()} {self.code}"
        if len(text) > _LONGEST_WORDS:
            text = text[:_LONGEST_WORDS].rsplit(" ", 1)[0] + "…"
        return f"{text} ({self.noun} {self.code})"


class Changeables:
    """A study's inputs. Get them with `study.once(Changeables)`, since making them reads the whole set-up."""

    def __init__(self, study: Lookup) -> None:
        self.study = study
        self.by_key = {each.key: each for each in (*_of_tables(study), *_of_model(study))}
        self._by_folded_code: dict[str, list[Changeable]] = {}
        for each in self.by_key.values():
            self._by_folded_code.setdefault(each.code.casefold(), []).append(each)

    def candidates(self, typed: str) -> list[Changeable]:
        """What a cell can mean. `TABLE:CODE` goes before a bare code, and the same letter case before any other."""
        table, _, code = typed.partition(":")
        return self._with_code(code.strip(), table.strip().casefold()) or self._with_code(typed)

    def named(self, typed: str) -> Changeable | None:
        """None unless the cell means exactly one."""
        candidates = self.candidates(typed)
        return candidates[0] if len(candidates) == 1 else None

    def spelling(self, each: Changeable) -> str:
        """Its code if that is enough, or else its key."""
        return each.code if self.named(each.code) is each else each.key

    def why_not(self, typed: str) -> str:
        """For a cell that does not mean exactly one input."""
        if candidates := self.candidates(typed):
            keys = listing([each.key for each in candidates], "or")
            return f"{quoted(typed)} can mean more than one input. Write {keys}."
        model = model_of(self.study)
        name = typed.removeprefix(f"{MODEL}:")
        if model and (name in model.basic_events or name in model.parameters):
            return model.why_fixed(name) or ""
        advice = suggestion(typed, [each.code for each in self.by_key.values()]) or (
            " Name a question, model_risk, a contribution, precursor, family or event, or an input of the model."
        )
        return f"There is no input {quoted(typed)} that an option can change.{advice}"

    def is_probability(self, each: Changeable) -> bool:
        """An event or a precursor is one if a cut set takes its complement."""
        if each.table in (Event.table, Precursor.table):
            return each.is_probability or each.code in self._complemented
        return each.is_probability

    def is_capped(self, each: Changeable) -> bool:
        """Whether a run holds it to 1. It does so too for an event of at most 1 whose frequency a precursor gives."""
        if each.table == Event.table and (each.value or 0) <= 1 and each.code in self._beside_precursors:
            return True
        return self.is_probability(each)

    def other_outcomes(self, each: Changeable) -> list[str]:
        """The other events of an event's group."""
        event = self.study.get(Event, each.code) if each.table == Event.table else None
        if event is None or not event.group:
            return []
        return [code for code in self._groups[event.group.casefold()] if code != event.code]

    @cached_property
    def in_cut_sets(self) -> set[tuple[Precursor | Event, bool]]:
        """What the scenarios name, and whether as a complement."""
        inputs = Inputs(self.study)
        words = {word for row in self.study.rows(Scenario) for word in row.words}
        return {(row, complemented) for row, complemented in map(inputs.__getitem__, words) if row}

    @cached_property
    def _complemented(self) -> set[str]:
        return {row.code for row, complemented in self.in_cut_sets if complemented}

    @cached_property
    def _beside_precursors(self) -> set[str]:
        inputs = Inputs(self.study)
        codes: set[str] = set()
        for scenario in self.study.rows(Scenario):
            rows = [inputs[word][0] for word in scenario.words]
            if any(isinstance(row, Precursor) for row in rows):
                codes.update(row.code for row in rows if row)
        return codes

    @cached_property
    def _groups(self) -> dict[str, list[str]]:
        groups: dict[str, list[str]] = {}
        for row in self.study.rows(Event):
            groups.setdefault(row.group.casefold(), []).append(row.code)
        return groups

    def _with_code(self, code: str, table: str | None = None) -> list[Changeable]:
        alike = [each for each in self._by_folded_code.get(code.casefold(), ()) if table in (None, each.table)]
        return [each for each in alike if each.code == code] or alike


def _of_tables(study: Lookup) -> Iterator[Changeable]:
    for question in study.rows(Question):
        is_probability = question.scale is Scale.PROBABILITY
        yield Changeable(
            question.table, question.code, question.noun, question.text, None, is_probability, question.unit
        )
    info = study.study
    yield Changeable(
        "study", "model_risk", "model risk", "The risk that the model gives", info.model_risk, unit=info.unit
    )
    for part in study.rows(Contribution):
        yield Changeable(part.table, part.code, part.noun, part.text, part.risk, unit=info.unit)
    totals: dict[str, float] = {}
    for precursor in study.rows(Precursor):
        totals[precursor.family] = totals.get(precursor.family, 0) + precursor.mean
    for family in study.rows(Family):
        yield Changeable(family.table, family.code, family.noun, family.text, totals.get(family.code))
    for precursor in study.rows(Precursor):
        yield Changeable(precursor.table, precursor.code, precursor.noun, precursor.text, precursor.mean)
    for event in study.rows(Event):
        is_probability = bool(event.observations or event.group)
        yield Changeable(event.table, event.code, event.noun, event.text, event.value, is_probability)


def _of_model(study: Lookup) -> Iterator[Changeable]:
    model = model_of(study)
    if model is None:
        return
    for name, item in model.inputs().items():
        if name in model.parameters:
            parameter = model.parameters[name]
            yield Changeable(
                MODEL, name, MODEL_PARAMETER, item.label, _constant(parameter.expression), unit=parameter.unit
            )
        elif name in model.groups:
            yield Changeable(
                MODEL, name, "common-cause group", item.label, _constant(model.groups[name].expression), True
            )
        else:
            yield Changeable(
                MODEL, name, "basic event", item.label, _constant(model.basic_events[name].expression), True
            )
    for name, item in model.initiators.items():
        yield Changeable(MODEL, name, "initiating event", item.label)


def _constant(expression: Expression | None) -> float | None:
    return expression.value if expression and expression.op == "number" else None
