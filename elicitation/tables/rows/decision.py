"""Options, and what each one changes."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Self

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo

from elicitation.fitting.scales import Scale
from elicitation.tables.problems import Problem
from elicitation.tables.rows import Lookup, MethodTables, Reference, Row, bias, questions, risk, trees
from elicitation.tables.rows.coded import Coded
from elicitation.tables.rows.fields import (
    FILLED,
    NOT_NEGATIVE,
    Code,
    Holds,
    OptionalNumber,
    as_text,
    limited_text,
    number,
)
from elicitation.tables.rows.inputs import MODEL, MODEL_PARAMETER, MODEL_RISK, Changeable, Changeables
from elicitation.tables.rows.questions import Question
from elicitation.text.numbers import quoted, read_number
from elicitation.text.wording import exact, listing

__all__ = [
    "AS_IS",
    "METHOD",
    "MODEL",
    "MODEL_RISK",
    "Amount",
    "Option",
    "OptionEffect",
    "naming_question",
    "question_of",
]

# The code of the option that changes nothing, at no cost. Every decision has it.
AS_IS = "as_is"
# Stands before a question's code that would otherwise be read as a number.
_QUESTION = f"{Question.table}:"
# Room for `TABLE:` and the path of a model's private element.
_LONGEST_INPUT = 300


def _not_as_is(code: str) -> str:
    if code.casefold() == AS_IS:
        raise ValueError(f"{quoted(code)} stands for changing nothing, which is always compared. Choose another code.")
    return code


class Option(Coded):
    """A course of action."""

    table = "options"
    noun = "option"
    limit = 30

    code: Annotated[Code, AfterValidator(_not_as_is)] = Field(title="Code", description="A short name, such as TRIP.")
    cost: OptionalNumber = Field(
        None, title="Cost", description="Optional. The whole present cost. A saving is negative."
    )
    position: OptionalNumber = Field(
        None, title="Position", description="Optional. On a design curve, such as a lane spacing."
    )

    @classmethod
    def check_table(cls, rows: list[Self], study: Lookup) -> Iterator[tuple[Self, Problem]]:
        first_at: dict[float, Self] = {}
        for row in rows:
            if row.position is None:
                continue
            first = first_at.setdefault(row.position, row)
            if first is not row:
                message = (
                    f"{first.code} and {row.code} are both at {exact(row.position)}. "
                    "A design curve has one option at each position."
                )
                yield row, Problem(message, "position")


@dataclass(frozen=True)
class Amount:
    """A number, or else the code of the question that gives it."""

    number: float | None = None
    question: str = ""


def naming_question(code: str) -> str:
    """The factor or replacement that stands for this question."""
    return _QUESTION + code if _reads_as_number(code) or code.startswith(_QUESTION) else code


def _reads_as_number(text: str) -> bool:
    for mark in (".", ","):
        try:
            read_number(text, mark)
        except ValueError:
            continue
        return True
    return False


def _number_or_question(raw: object, info: ValidationInfo) -> float | str:
    if not isinstance(raw, str) or _reads_as_number(as_text(raw)):
        return number(as_text(raw) if isinstance(raw, str) else raw, info)
    text = " ".join(as_text(raw).split())
    if text.casefold().startswith(_QUESTION):
        text = text[len(_QUESTION) :].strip()
    if not text:
        raise ValueError(f"{quoted(raw)} is neither a number nor the code of a question.")
    return naming_question(text)


_NumberOrQuestion = Annotated[float | str | None, BeforeValidator(_number_or_question), Holds.NUMBER]


class OptionEffect(Row):
    """One input that an option multiplies by a factor, or puts a replacement in the place of."""

    table = "option_effects"
    noun = "effect"
    key_columns = ("option", "input")
    refers = {"option": "options"}
    limit = 5000

    option: Code = Field(title="Option")
    input: Annotated[str, limited_text(_LONGEST_INPUT, one_line=True), FILLED] = Field(
        title="Input that it changes", description="Its code, or TABLE:CODE if several inputs have that code."
    )
    factor: Annotated[_NumberOrQuestion, NOT_NEGATIVE] = Field(
        None, title="Factor", description="What the input is multiplied by: a number, or the code of a question."
    )
    replacement: _NumberOrQuestion = Field(
        None, title="Or a replacement", description="What takes the input’s place: a number, or the code of a question."
    )

    @property
    def replaces(self) -> bool:
        """Whether it gives a replacement. A factor may be 0, so its truth does not tell."""
        return self.factor is None

    @property
    def amount_column(self) -> str:
        return "replacement" if self.replaces else "factor"

    def changes(self, study: Lookup) -> Changeable | None:
        """None unless `input` names exactly one of the study's inputs."""
        return study.once(Changeables).named(self.input)

    def input_key(self, study: Lookup) -> str | None:
        """`TABLE:CODE` of what it changes, or None if the study has no such input."""
        changed = self.changes(study)
        return changed.key if changed else None

    def amount(self, study: Lookup | None = None) -> Amount:
        """The factor, or else the replacement."""
        cell = self.replacement if self.replaces else self.factor
        if isinstance(cell, str):
            return Amount(question=cell.removeprefix(_QUESTION))
        return Amount(cell)

    def references(self) -> Iterator[Reference]:
        """Without the input, whose table only the study can tell. `services.effects` follows that."""
        yield from super().references()
        if code := self.amount().question:
            yield self.amount_column, Question.table, code

    def renamed(self, table: str, old: str, new: str) -> Self:
        return super().renamed(table, old, naming_question(new) if table == Question.table else new)

    def check(self, study: Lookup) -> Iterator[Problem]:
        if (self.factor is None) == (self.replacement is None):
            yield Problem("Give exactly one of a factor and a replacement.", "factor")
        inputs = study.once(Changeables)
        changed = inputs.named(self.input)
        if changed is None:
            yield Problem(inputs.why_not(self.input), "input")
        elif others := inputs.other_outcomes(changed):
            message = (
                f"{changed.code} is one outcome of a group with {listing(others, limit=6)}, whose shares must add up. "
                "So an option cannot change it. Change what leads to that branch point instead."
            )
            yield Problem(message, "input")
        elif isinstance(self.replacement, float) and (objection := _objection(inputs, changed, self.replacement)):
            yield Problem(objection, "replacement")

    def check_bounds(self, study: Lookup) -> Iterator[Problem]:
        question = question_of(self.changes(study), study)
        if question is None or not isinstance(self.replacement, float):
            return
        if objection := question.bounds.objection(self.replacement):
            yield Problem(objection, "replacement")

    @classmethod
    def check_table(cls, rows: list[Self], study: Lookup) -> Iterator[tuple[Self, Problem]]:
        """Two in the same spelling are refused like any repeated key."""
        first_on: dict[tuple[str, str | None], Self] = {}
        for row in rows:
            key = row.input_key(study)
            first = first_on.setdefault((row.option, key), row)
            if key and first.input != row.input:
                message = f"{row.option} already changes this input, as {quoted(first.input)}. Keep one of the two."
                yield row, Problem(message, "input")


def question_of(changed: Changeable | None, study: Lookup) -> Question | None:
    """The input's row, if it is a question."""
    return study.get(Question, changed.code) if changed and changed.table == Question.table else None


def _objection(inputs: Changeables, changed: Changeable, value: float) -> str | None:
    """Unlike an answer, a replacement may lie at an end of the scale: an option can remove a hazard altogether."""
    question = question_of(changed, inputs.study)
    may_be_negative = changed.noun == MODEL_PARAMETER or (question and question.scale is Scale.LINEAR)
    if value < 0 and not may_be_negative:
        return f"{changed.code} cannot be negative, so {exact(value)} cannot replace it. Give zero or more."
    if value > 1 and inputs.is_probability(changed):
        return f"{changed.code} is a probability, so {exact(value)} cannot replace it. Give a number from 0 to 1."
    return None


METHOD = MethodTables(
    "decision",
    setup=(Option, OptionEffect),
    settings=("harm_value", "currency", "years", "discount_rate", "disproportion"),
    builds_on=(questions.METHOD, bias.METHOD, risk.METHOD, trees.METHOD),
)
