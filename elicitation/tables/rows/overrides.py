"""The facilitator's say on who is an outlier."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from elicitation.tables.problems import Problem
from elicitation.tables.rows import Lookup, Row
from elicitation.tables.rows.fields import FILLED, Code, Flag, Line, Prose, choice
from elicitation.tables.rows.methods import METHODS

_POOLED = [method.key for method in METHODS if method.pooled]
# A question has a column of its own, which follows a change of its code.
_WITH_OUTPUTS = [method.key for method in METHODS if method.by_code and method.key != "questions"]


class AboutResult(Row):
    """A row that says something about one pooled result."""

    result: Annotated[str, choice(*_POOLED)] = Field(
        "questions", description="The section of the results.", json_schema_extra={"enum": [*_POOLED]}
    )
    question: Line = Field("", description="The question’s code, when the result is a question.")
    output: Line = Field("", description="The gate or sequence, when the result is one of `models`.")

    @property
    def subject(self) -> str:
        """The question, gate or sequence. Empty for a method that has a single result."""
        return self.question or self.output

    @property
    def result_key(self) -> str:
        """As settings and addresses name the result."""
        return f"{self.result}:{self.subject}" if self.subject else self.result

    @staticmethod
    def subject_column(result: str) -> str:
        """The column that names one of this section's results."""
        return "output" if result in _WITH_OUTPUTS else "question"

    def check(self, study: Lookup) -> Iterator[Problem]:
        if (self.result in _WITH_OUTPUTS) != bool(self.output):
            yield Problem("Give a gate or sequence when the result is one of the model’s, and only then.", "output")
        if (self.result == "questions") != bool(self.question):
            yield Problem("Give a question’s code when the result is a question, and only then.", "question")


class Override(AboutResult):
    """The facilitator's decision on whether a panelist counts as an outlier in one result."""

    table = "outlier_overrides"
    noun = "outlier override"
    key_columns = ("result", "question", "output", "panelist")
    refers = {"question": "questions", "panelist": "panelists"}

    panelist: Code = Field(title="Panelist")
    outlier: Flag = Field(title="Count as an outlier")
    group: Line = Field("", title="Group", description="Outliers with the same group name are pooled as one line.")
    reason: Annotated[Prose, FILLED] = Field(title="Reason", description="Printed beside the result.")

    def check(self, study: Lookup) -> Iterator[Problem]:
        yield from super().check(study)
        if self.group and not self.outlier:
            yield Problem(f"Only outliers can be put in a group, and {self.panelist} is marked as central.", "group")
