"""The tables that every method shares: the study's settings, its panelists and the outlier overrides."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from elicitation.tables.fields import (
    ABOVE_ZERO,
    FILLED,
    Code,
    Flag,
    Line,
    Number,
    OptionalNumber,
    Prose,
    choice,
    whole,
    within,
)
from elicitation.tables.problems import Problem
from elicitation.tables.rows import AGREED, Lookup, Record, Row

FORMAT = 1
UNTITLED = "Untitled study"


def _known_format(version: int) -> int:
    if version > FORMAT:
        raise ValueError(f"This is format {version}, from a newer Riskpanel. This version reads up to {FORMAT}.")
    return version


class StudyInfo(Record):
    """The `study` table, which files hold as key and value."""

    title: Line = Field(UNTITLED, title="Title")
    purpose: Prose = Field("", title="Purpose", description="Experts read this first. Say what their answers are for.")
    origin: Prose = Field(
        "", title="Origin of the data", description="Shown with the study. Say which numbers are published or invented."
    )
    unit: Line = Field("", title="Unit of risk", description="Such as “per flight hour”.")
    target: Annotated[OptionalNumber, ABOVE_ZERO] = Field(
        None, title="Target level", description="The risk that should not be exceeded."
    )
    model_risk: Annotated[OptionalNumber, ABOVE_ZERO] = Field(
        None, title="Model risk", description="The figure that your risk model gives."
    )
    exposure_per_year: Annotated[Number, ABOVE_ZERO] = 1
    injuries_per_fatality: Annotated[Number, ABOVE_ZERO] = 10
    overconfidence: Flag = Field(
        False,
        title="Adjust for overconfidence",
        description="Widens each side of an answer that is narrower than the panel’s average to that average.",
    )
    truncation: Annotated[Number, within(lambda tail: 0 < tail <= 0.05, "a probability above 0, up to 0.05")] = Field(
        0.001, title="Tail cut for the truncated mean", description="The probability removed from each end."
    )
    samples: Annotated[int, whole(100, 10_000_000)] = Field(
        100_000, title="Samples", description="For results that are simulated, such as derived questions."
    )
    seed: Annotated[int, whole(0, 2**31 - 1)] = Field(
        1, title="Seed", description="The same answers, samples and seed give the same numbers."
    )
    format: Annotated[int, whole(1, 10**6), AfterValidator(_known_format)] = FORMAT


class PanelistRow(Row):
    table = "panelists"
    noun = "panelist"
    key_columns = ("name",)
    limit = 500
    spellings = {"panelist": "name"}

    name: Code = Field(title="Name", description="As it should appear in the results. A letter will do.")

    def check(self, study: Lookup) -> Iterator[Problem]:
        if self.name.casefold() == AGREED:
            yield Problem(f"“{AGREED}” stands for the group’s agreed answer. Choose another name.", "name")


class Override(Row):
    """The facilitator's decision on whether a panelist counts as an outlier in one result."""

    table = "outlier_overrides"
    noun = "outlier override"
    key_columns = ("result", "question", "panelist")
    refers = {"question": "questions", "panelist": "panelists"}

    result: Annotated[Literal["questions"], choice("questions")] = Field(
        "questions", description="The section of the results."
    )
    question: Line = Field("", description="The question’s code, when the result is a question.")
    panelist: Code = Field(title="Panelist")
    outlier: Flag = Field(title="Count as an outlier")
    group: Line = Field("", title="Group", description="Outliers with the same group name are pooled as one line.")
    reason: Annotated[Prose, FILLED] = Field(title="Reason", description="Printed beside the result.")

    def check(self, study: Lookup) -> Iterator[Problem]:
        if (self.result == "questions") != bool(self.question):
            yield Problem("Give a question’s code when the result is a question, and only then.", "question")
        if self.group and not self.outlier:
            yield Problem(f"Only outliers can be put in a group, and {self.panelist} is marked as central.", "group")
