"""An Open-PSA model inside a study, and its ties to the panel's judgements."""

import base64
import binascii
from collections.abc import Iterator, Sequence
from functools import lru_cache
from pathlib import PurePosixPath
from typing import Annotated, Self

from pydantic import AfterValidator, Field

from elicitation.tables.files import File
from elicitation.tables.openpsa import Model, read_model
from elicitation.tables.problems import InputError, Problem, suggestion
from elicitation.tables.rows import Lookup, MethodTables, Row, covariance, injuries, questions
from elicitation.tables.rows.fields import FILLED, Code, Line, OptionalNumber, limited_text, whole, within
from elicitation.text.numbers import quoted

# As base64, this many bytes fit a workbook's cell.
_PART = 22_500


def _base64(text: str) -> str:
    try:
        base64.b64decode(text, validate=True)
    except (binascii.Error, ValueError):
        raise ValueError("This is not base64. Upload the model as XML files instead of editing this table.") from None
    return text


class ModelFile(Row):
    """A part of an XML file. A zip holds the files themselves; a workbook and the API hold these rows."""

    table = "model_files"
    noun = "model file"
    key_columns = ("name", "part")

    name: Annotated[Line, FILLED] = Field(
        description="Written by an export. Upload XML files instead of filling this in."
    )
    part: Annotated[int, whole(1, 10_000)] = 1
    content: Annotated[str, limited_text(30_000), AfterValidator(_base64)]

    @classmethod
    def of(cls, files: Sequence[File]) -> list[Self]:
        """Raises InputError, with files and lines, unless the files are a valid model."""
        read_model(files)
        return [
            cls(name=file.name, part=part, content=base64.b64encode(file.content[start : start + _PART]).decode())
            for file in sorted(files, key=lambda file: file.name)
            for part, start in enumerate(range(0, len(file.content), _PART), 1)
        ]

    @classmethod
    def check_table(cls, rows: list[Self], study: Lookup) -> Iterator[tuple[Self, Problem]]:
        if isinstance(read := _read(tuple(rows)), InputError):
            yield from ((rows[0], Problem(str(problem))) for problem in read.problems)


def model_files(rows: Sequence[ModelFile]) -> list[File]:
    parts: dict[str, list[bytes]] = {}
    for row in sorted(rows, key=lambda row: row.key):
        # A name ends up in a zip, so it must not lead out of it.
        name = "/".join(part for part in PurePosixPath(row.name.replace("\\", "/")).parts if part not in ("/", ".."))
        parts.setdefault(name if name.lower().endswith(".xml") else f"{name}.xml", []).append(
            base64.b64decode(row.content)
        )
    return [File(name, b"".join(content)) for name, content in parts.items()]


def model_of(study: Lookup) -> Model | None:
    read = _read(study.rows(ModelFile))
    return read if isinstance(read, Model) else None


@lru_cache(maxsize=4)
def _read(rows: tuple[ModelFile, ...]) -> Model | InputError | None:
    try:
        return read_model(model_files(rows)) if rows else None
    except InputError as error:
        return error


def _needs_a_model(study: Lookup, column: str) -> Iterator[Problem]:
    if not study.rows(ModelFile):
        yield Problem("The study has no Open-PSA model for this to refer to.", column)


class ModelInput(Row):
    table = "model_inputs"
    noun = "tied input"
    key_columns = ("input",)
    refers = {"question": "questions", "precursor": "precursors"}
    limit = 5000

    input: Annotated[Line, FILLED] = Field(
        title="Name in the model",
        description="A basic event, a parameter or a common-cause group; or an initiating event, for its frequency.",
    )
    question: Line = Field("", title="Takes its value from the question")
    precursor: Line = Field("", title="Or from the precursor")
    value: Annotated[OptionalNumber, within(lambda value: value >= 0, "zero or more")] = Field(
        None, title="Or a fixed value"
    )

    @classmethod
    def options(cls, study: Lookup) -> dict[str, list[str]]:
        model = model_of(study)
        return {"input": sorted({*model.inputs(), *model.initiators}) if model else []}

    def check(self, study: Lookup) -> Iterator[Problem]:
        if bool(self.question) + bool(self.precursor) + (self.value is not None) != 1:
            yield Problem("Give exactly one of a question, a precursor and a fixed value.", "question")
        if (model := model_of(study)) is None:
            yield from _needs_a_model(study, "input")
        elif self.input not in model.initiators and (reason := model.why_fixed(self.input)):
            known = [*model.basic_events, *model.parameters, *model.groups, *model.initiators]
            yield Problem(reason + ("" if self.input in known else suggestion(self.input, known)), "input")
        elif (self.value or 0) > 1 and (self.input in model.basic_events or self.input in model.groups):
            yield Problem(f"{self.input} is a probability, so it cannot be above 1.", "value")


class ModelSequence(Row):
    table = "model_sequences"
    noun = "tied sequence"
    key_columns = ("initiator", "sequence")
    refers = {"consequence": "consequences"}
    limit = 5000

    initiator: Line = Field("", title="Initiating event", description="None, to tie the top gate of a fault tree.")
    sequence: Annotated[Line, FILLED] = Field(title="Sequence, or top gate")
    consequence: Code = Field(title="Consequence")

    @classmethod
    def options(cls, study: Lookup) -> dict[str, list[str]]:
        model = model_of(study)
        ends = sorted({*(end for _, end in model.routes), *model.top_gates}) if model else []
        return {"initiator": list(model.initiators) if model else [], "sequence": ends}

    @property
    def output(self) -> str | tuple[str, str]:
        return (self.initiator, self.sequence) if self.initiator else self.sequence

    def check(self, study: Lookup) -> Iterator[Problem]:
        if (model := model_of(study)) is None:
            yield from _needs_a_model(study, "sequence")
        elif self.initiator and self.initiator not in model.initiators:
            hint = suggestion(self.initiator, model.initiators)
            yield Problem(f"The model has no initiating event {quoted(self.initiator)}.{hint}", "initiator")
        elif self.output not in (*model.routes, *model.top_gates):
            known = [end for start, end in model.routes if start == self.initiator] or model.top_gates
            what = f"sequence of {self.initiator}" if self.initiator else "top gate"
            yield Problem(f"{quoted(self.sequence)} is no {what}.{suggestion(self.sequence, known)}", "sequence")


METHOD = MethodTables(
    "models",
    setup=(ModelFile, ModelInput, ModelSequence),
    settings=("mission_time",),
    builds_on=(questions.METHOD, covariance.METHOD, injuries.METHOD),
    pooled=True,
)
