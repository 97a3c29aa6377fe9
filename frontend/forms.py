"""Forms built from the row declarations, which also validate them."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from enum import Enum
from typing import Any, Literal, get_args, get_origin

from django import forms
from django.contrib import messages
from django.forms.renderers import TemplatesSetting
from django.http import HttpRequest
from pydantic.fields import FieldInfo

from elicitation.services.amendments import NEEDS_CONFIRMING, ChangedItem, Treatment, shared_units
from elicitation.services.consistency import AnswersAffectedError, SpoiltAnswersError
from elicitation.tables import InputError, Problem
from elicitation.tables.amendments import Effect
from elicitation.tables.formats.writer import as_typed
from elicitation.tables.problems import refuse
from elicitation.tables.rows import Record
from elicitation.tables.rows.fields import Holds
from frontend.ambiguity import DECIMAL_MARK, UNSETTLED, Ambiguity
from frontend.fingerprints import fingerprint

MAX_PROBLEMS = 200


class Renderer(TemplatesSetting):
    form_template_name = "forms/form.html"
    field_template_name = "forms/field.html"


class Form(forms.Form):
    """`opened_on` is what the form shows of the study. It comes back with the form, as `seen`."""

    opened_on: Mapping[str, str] = {}
    # Set when a change was refused until the facilitator says what becomes of the answers.
    spoils_answers = False
    changed_items: Sequence[ChangedItem] = ()
    treatment_problem = ""
    # Set when the study was changed by someone else while the form was open.
    overtaken = False
    merged = False

    @property
    def seen(self) -> str:
        """A form that comes back for correction is still based on what it first showed."""
        if "seen" in self.data and not self.overtaken:
            return self.data["seen"]
        return json.dumps(self.opened_on, ensure_ascii=False)

    @property
    def withdraw(self) -> bool:
        """Whether the facilitator took up the offer that comes with a refusal over existing answers."""
        return "withdraw" in self.data

    @property
    def treatment(self) -> Treatment | None:
        """None until the facilitator has said what this very change does to the answers."""
        if "seen" not in self.data:  # a program, which cannot be asked
            return NEEDS_CONFIRMING
        if "answers" not in self.data or self.data.get("answers_for") != self.change:
            return None
        try:
            return treatment_in(self.data)
        except InputError as error:
            self.treatment_problem = error.problems[0].message
            return None

    @property
    def change(self) -> str:
        return fingerprint([self.data.get(name, "").split() for name in self.fields])

    @property
    def units(self) -> tuple[str, str] | None:
        return shared_units(self.changed_items)

    @property
    def has_unconfirmed(self) -> bool:
        return any(item.has_unconfirmed for item in self.changed_items)

    def check_seen(self, present: Mapping[str, str]) -> None:
        """Call under the study's lock. Raises InputError if the form was opened on something else."""
        self.opened_on = present
        if self._changed_meanwhile():
            raise InputError.of("Look at what is there now. If your change still applies, save it again.")

    def add_problems(self, problems: Iterable[Problem]) -> None:
        """A problem goes beside its field, or above the form with its place."""
        for problem in list(problems)[:MAX_PROBLEMS]:
            own = problem.column in self.fields and problem.table is None and problem.row is None
            self.add_error(problem.column if own else None, problem.message if own else str(problem))

    @contextmanager
    def showing_problems(self) -> Iterator[None]:
        """Bad input inside the block ends it and shows on the form."""
        try:
            yield
        except InputError as error:
            self.spoils_answers = isinstance(error, SpoiltAnswersError)
            if isinstance(error, AnswersAffectedError):
                self.changed_items = error.items
            self.add_problems(error.problems)

    def _changed_meanwhile(self) -> dict[str, str]:
        """The parts that are no longer what the form showed, as it showed them."""
        try:
            seen = dict(json.loads(self.data.get("seen", "{}")))
        except (TypeError, ValueError, RecursionError):
            seen = dict.fromkeys(self.opened_on, "")
        changed = {name: str(seen[name]) for name, now in self.opened_on.items() if seen.get(name, now) != now}
        self.overtaken = bool(changed)
        return changed


class RecordForm(Form):
    """Passes text through untouched. `options` turns a column into a choice."""

    def __init__(
        self,
        request: HttpRequest,
        kind: type[Record],
        current: Record | None = None,
        columns: Sequence[str] | None = None,
        options: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        super().__init__(request.POST.copy() if request.method == "POST" else None, use_required_attribute=False)
        self.kind = kind
        for column in columns or kind.model_fields:
            info = kind.model_fields.get(column) or FieldInfo(title=column)
            self.fields[column] = _field(column, info, (options or {}).get(column))
        self.initial = self._shown(current)
        self.opened_on = {column: as_typed(value) for column, value in self.initial.items()}

    @property
    def ambiguity(self) -> Ambiguity:
        """A number that is as it was stored is not in doubt."""
        typed = {column: self.data.get(column, "") for column in self.fields if self.kind.holds_number(column)}
        edited = {column: text for column, text in typed.items() if text != self.initial[column]}
        return Ambiguity.among(edited, self.data.get(DECIMAL_MARK, ""))

    def clean(self) -> dict[str, Any]:
        for column in self.ambiguity.unsettled:
            self.add_error(column, UNSETTLED)
        return self.cleaned_data | self.ambiguity.settled

    def check_unchanged(self, present: Record) -> None:
        """Call under the study's lock. If someone else has changed the record, the form comes back with both edits."""
        self.opened_on = {column: as_typed(value) for column, value in self._shown(present).items()}
        problems = []
        for column, seen in self._changed_meanwhile().items():
            now, label = self.opened_on[column], self.fields[column].label
            message = f"{label}: it was {_in_quotes(seen)}, and is now {_in_quotes(now)}."
            if self._typed(column) == seen.split():
                self._fill_in(column, now)
            elif self._typed(column) != now.split():
                message += " Saving will replace that with what you typed."
            problems.append(Problem(message))
        self.merged = bool(problems)
        refuse(problems)

    def _shown(self, record: Record | None) -> dict[str, bool | str]:
        cells = record.cells() if record else {}
        shown: dict[str, bool | str] = {}
        for column in self.fields:
            info = self.kind.model_fields.get(column)
            value = cells.get(column, info.default if info and not info.is_required() else None)
            shown[column] = value if isinstance(value, bool) else as_typed(value)
        return shown

    def _typed(self, column: str) -> list[str]:
        """As words, because a browser sends line ends in its own way."""
        return as_typed(self[column].data).split()

    def _fill_in(self, column: str, text: str) -> None:
        unticked = isinstance(self.fields[column], forms.BooleanField) and text == as_typed(False)
        self.data[column] = "" if unticked else text  # type: ignore[index]


def whole_number(text: str) -> int:
    """An id or a count that a page sent back. Anything else is 0, which matches nothing."""
    return int(text) if text.isascii() and text.isdigit() and len(text) < 16 else 0


def treatment_in(posted: Mapping[str, Any]) -> Treatment:
    converting = posted.get("answers") == Effect.CONVERT
    cells = {"answers": posted.get("answers"), "factor": posted.get("factor") if converting else None}
    # "Mixed" refuses a factor such as 1.000, and says how to write each reading.
    return Treatment.parse(cells, convention="mixed")


class Files(forms.FileField):
    class Input(forms.FileInput):
        allow_multiple_selected = True

    widget = Input

    def clean(self, data: Any, initial: Any = None) -> Any:
        return data or []


@contextmanager
def flashing_problems(request: HttpRequest) -> Iterator[None]:
    """For buttons, which have no form to show a refusal on."""
    try:
        yield
    except InputError as error:
        for problem in error.problems[:5]:
            messages.error(request, str(problem) if problem.row else problem.message)


def _in_quotes(text: str) -> str:
    return f"“{text}”" if text else "empty"


def _field(column: str, info: FieldInfo, options: Sequence[str] | None) -> forms.Field:
    common: dict[str, Any] = {
        "label": info.title or column.replace("_", " ").capitalize(),
        "help_text": info.description or "",
        "required": False,
    }
    if info.annotation is bool:
        return forms.BooleanField(**common)
    choices = [(option, option) for option in options or ()]
    if get_origin(info.annotation) is Literal:
        choices = [(option, option.replace("_", " ").capitalize()) for option in get_args(info.annotation)]
    elif isinstance(info.annotation, type) and issubclass(info.annotation, Enum):
        choices = [(option.value, option.value.capitalize()) for option in info.annotation]
    widget: forms.Widget
    if choices or options is not None:
        blank = [("", "Choose…" if info.is_required() else "None")] if info.is_required() or not info.default else []
        widget = forms.Select(choices=[*blank, *choices])
    elif Holds.PROSE in info.metadata:
        widget = forms.Textarea({"rows": 3})
    else:
        widget = forms.TextInput({"class": "short"} if info.annotation is not str else {})
    return forms.CharField(widget=widget, strip=False, **common)
