"""Options, and what each one changes."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from elicitation.tables.rows import Lookup, MethodTables, Row, bias, questions, risk, trees
from elicitation.tables.rows.coded import Coded
from elicitation.tables.rows.fields import FILLED, Code, Line, OptionalNumber
from elicitation.tables.rows.precursors import Family, Precursor
from elicitation.text.numbers import read_number

# The code of the option that changes nothing, at no cost. Every decision has it.
AS_IS = "as_is"
# An input's key is `TABLE:CODE`. These two are in no table.
MODEL_RISK = "study:model_risk"
MODEL = "model"
_CHANGEABLE: tuple[type[Row], ...] = (questions.Question, bias.Contribution, Precursor, Family, risk.Event)


class Option(Coded):
    """A course of action."""

    table = "options"
    noun = "option"
    limit = 30

    cost: OptionalNumber = Field(None, title="Cost", description="The whole present cost.")
    position: OptionalNumber = Field(None, title="Position", description="Such as a lane spacing, for a design curve.")


@dataclass(frozen=True)
class Amount:
    """A number, or else the code of the question that gives it."""

    number: float | None = None
    question: str = ""


class OptionEffect(Row):
    """One input that an option multiplies by a factor, or puts a replacement in the place of."""

    table = "option_effects"
    noun = "effect"
    key_columns = ("option", "input")
    refers = {"option": "options"}

    option: Code = Field(title="Option")
    input: Annotated[Line, FILLED] = Field(title="Input that it changes")
    factor: Line = Field("", title="Factor", description="A number, or the code of a question.")
    replacement: Line = Field("", title="Or a replacement", description="A number, or the code of a question.")

    def input_key(self, study: Lookup) -> str | None:
        """`TABLE:CODE` of what it changes, or None if the study has no such input."""
        if self.input == "model_risk":
            return MODEL_RISK
        for kind in _CHANGEABLE:
            if study.get(kind, self.input):
                return f"{kind.table}:{self.input}"
        model = trees.model_of(study)
        if model and (self.input in model.initiators or not model.why_fixed(self.input)):
            return f"{MODEL}:{self.input}"
        return None

    def amount(self, study: Lookup) -> Amount:
        """The factor, or else the replacement."""
        text = self.factor or self.replacement
        if study.get(questions.Question, text):
            return Amount(question=text)
        return Amount(read_number(text, "."))


METHOD = MethodTables(
    "decision",
    setup=(Option, OptionEffect),
    settings=("harm_value", "currency", "years", "discount_rate", "disproportion"),
    builds_on=(questions.METHOD, bias.METHOD, risk.METHOD, trees.METHOD),
)
