"""Forms built from the row declarations, which also validate them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from enum import Enum
from typing import Any, Literal, get_args, get_origin

from django import forms
from django.contrib import messages
from django.forms.renderers import TemplatesSetting
from django.http import HttpRequest
from pydantic.fields import FieldInfo

from elicitation.services.consistency import SpoiltAnswersError
from elicitation.tables import InputError, Problem
from elicitation.tables.fields import Holds
from elicitation.tables.rows import Record
from elicitation.tables.writer import as_typed

MOST_PROBLEMS = 200


class Renderer(TemplatesSetting):
    form_template_name = "forms/form.html"
    field_template_name = "forms/field.html"


class Form(forms.Form):
    spoils_answers = False

    @property
    def withdraw(self) -> bool:
        """Whether the facilitator took up the offer that comes with a refusal over existing answers."""
        return "withdraw" in self.data

    def add_problems(self, problems: Iterable[Problem]) -> None:
        """A problem goes beside its field, or above the form with its place."""
        for problem in list(problems)[:MOST_PROBLEMS]:
            own = problem.column in self.fields and problem.table is None and problem.row is None
            self.add_error(problem.column if own else None, problem.message if own else str(problem))

    @contextmanager
    def showing_problems(self) -> Iterator[None]:
        """Bad input inside the block ends it and shows on the form."""
        try:
            yield
        except InputError as error:
            self.spoils_answers = isinstance(error, SpoiltAnswersError)
            self.add_problems(error.problems)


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
        super().__init__(request.POST if request.method == "POST" else None, use_required_attribute=False)
        cells = current.cells() if current else {}
        for column in columns or kind.model_fields:
            info = kind.model_fields.get(column) or FieldInfo(title=column)
            self.fields[column] = _field(column, info, (options or {}).get(column))
            value = cells.get(column, None if info.is_required() else info.default)
            self.initial[column] = value if isinstance(value, bool) else as_typed(value)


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
