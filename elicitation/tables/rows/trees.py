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
from elicitation.tables.rows.fields import FILLED, NOT_NEGATIVE, Code, Line, OptionalNumber, limited_text, whole
from elicitation.text.numbers import quoted

# As base64, this many bytes fit a workbook's cell.
_BYTES_PER_PART = 22_500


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
        """The rows that hold these files. Raises InputError, with files and lines, unless they are a valid model."""
        read_model(files)
        rows = []
        for file in sorted(files, key=lambda file: file.name):
            starts = range(0, len(file.content), _BYTES_PER_PART)
            for part, start in enumerate(starts, 1):
                content = base64.b64encode(file.content[start : start + _BYTES_PER_PART])
                rows.append(cls(name=file.name, part=part, content=content.decode()))
        return rows

    @classmethod
    def check_table(cls, rows: list[Self], study: Lookup) -> Iterator[tuple[Self, Problem]]:
        outcome = _model_or_error(tuple(rows))
        if isinstance(outcome, InputError):
            for problem in outcome.problems:
                yield rows[0], Problem(str(problem))


def model_files(rows: Sequence[ModelFile]) -> list[File]:
    """The XML files, put together again from their parts."""
    parts: dict[str, list[bytes]] = {}
    for row in sorted(rows, key=lambda row: row.key):
        parts.setdefault(_safe_xml_name(row.name), []).append(base64.b64decode(row.content))
    return [File(name, b"".join(contents)) for name, contents in parts.items()]


def _safe_xml_name(name: str) -> str:
    """A name ends up in a zip, so it must not lead out of it."""
    path = PurePosixPath(name.replace("\\", "/"))
    safe = "/".join(part for part in path.parts if part not in ("/", ".."))
    return safe if safe.lower().endswith(".xml") else f"{safe}.xml"


def model_of(study: Lookup) -> Model | None:
    """The study's Open-PSA model, if it has a valid one."""
    outcome = _model_or_error(study.rows(ModelFile))
    return outcome if isinstance(outcome, Model) else None


@lru_cache(maxsize=4)
def _model_or_error(rows: tuple[ModelFile, ...]) -> Model | InputError | None:
    """Every tied row asks for the model. The error is returned, because one that is raised would not be cached."""
    if not rows:
        return None
    try:
        return read_model(model_files(rows))
    except InputError as error:
        return error


def _needs_a_model(study: Lookup, column: str) -> Iterator[Problem]:
    """Says nothing of a model that is there but faulty, which its own table reports."""
    if not study.rows(ModelFile):
        yield Problem("The study has no Open-PSA model for this to refer to.", column)


class ModelInput(Row):
    """An input of the model that takes its value from a question, a precursor or a fixed number."""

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
    value: Annotated[OptionalNumber, NOT_NEGATIVE] = Field(None, title="Or a fixed value")

    @classmethod
    def options(cls, study: Lookup) -> dict[str, list[str]]:
        model = model_of(study)
        if model is None:
            return {"input": []}
        return {"input": sorted({*model.inputs(), *model.initiators})}

    def check(self, study: Lookup) -> Iterator[Problem]:
        sources_given = [bool(self.question), bool(self.precursor), self.value is not None]
        if sources_given.count(True) != 1:
            yield Problem("Give exactly one of a question, a precursor and a fixed value.", "question")
        model = model_of(study)
        if model is None:
            yield from _needs_a_model(study, "input")
            return
        is_probability = self.input in model.basic_events or self.input in model.groups
        if objection := self._objection_to_input(model):
            yield Problem(objection, "input")
        elif is_probability and self.value is not None and self.value > 1:
            yield Problem(f"{self.input} is a probability, so it cannot be above 1.", "value")

    def _objection_to_input(self, model: Model) -> str | None:
        if self.input in model.initiators:
            return None
        reason = model.why_fixed(self.input)
        if not reason:
            return None
        known = [*model.basic_events, *model.parameters, *model.groups, *model.initiators]
        if self.input in known:
            return reason
        return reason + suggestion(self.input, known)


class ModelSequence(Row):
    """A sequence or top gate of the model, and the consequence in which it ends."""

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
        if model is None:
            return {"initiator": [], "sequence": []}
        sequences = {sequence for _, sequence in model.routes}
        return {"initiator": list(model.initiators), "sequence": sorted(sequences.union(model.top_gates))}

    @property
    def output(self) -> str | tuple[str, str]:
        """As the model names it: a top gate, or an initiating event with its sequence."""
        return (self.initiator, self.sequence) if self.initiator else self.sequence

    def check(self, study: Lookup) -> Iterator[Problem]:
        model = model_of(study)
        if model is None:
            yield from _needs_a_model(study, "sequence")
        elif self.initiator and self.initiator not in model.initiators:
            hint = suggestion(self.initiator, model.initiators)
            yield Problem(f"The model has no initiating event {quoted(self.initiator)}.{hint}", "initiator")
        elif self.output not in model.routes and self.output not in model.top_gates:
            yield Problem(self._unknown_sequence(model), "sequence")

    def _unknown_sequence(self, model: Model) -> str:
        sequences = [sequence for initiator, sequence in model.routes if initiator == self.initiator]
        hint = suggestion(self.sequence, sequences or model.top_gates)
        if self.initiator:
            return f"{quoted(self.sequence)} is no sequence of {self.initiator}.{hint}"
        return f"{quoted(self.sequence)} is no top gate.{hint}"


METHOD = MethodTables(
    "models",
    setup=(ModelFile, ModelInput, ModelSequence),
    settings=("mission_time",),
    builds_on=(questions.METHOD, covariance.METHOD, injuries.METHOD),
    pooled=True,
    by_code=True,
)
