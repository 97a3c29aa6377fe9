"""Forms built from the row declarations, which also validate them."""

from collections.abc import Mapping, Sequence
from enum import Enum
from typing import Any, Literal, get_args, get_origin

from django import forms
from django.http import HttpRequest
from pydantic.fields import FieldInfo

from elicitation.tables import Problem
from elicitation.tables.formats.cells import as_typed
from elicitation.tables.problems import refuse
from elicitation.tables.rows import Record
from elicitation.tables.rows.fields import Holds
from frontend.ambiguity import DECIMAL_MARK, UNSETTLED, Ambiguity
from frontend.forms import Form


class RecordForm(Form):
    """A field for each column of `kind`. Text passes through untouched, and `options` makes a column a choice."""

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
        options = options or {}
        for column in columns or kind.model_fields:
            info = kind.model_fields.get(column) or FieldInfo(title=column)
            self.fields[column] = _field(column, info, options.get(column))
        self.initial = self._shown(current)
        self.opened_on = {column: as_typed(value) for column, value in self.initial.items()}

    def offer(self, column: str, choices: Mapping[str, str]) -> None:
        """Makes a column a list of these values, under their labels."""
        self.fields[column].widget = forms.Select({"class": "worded"}, list(choices.items()))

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
            now = self.opened_on[column]
            label = self.fields[column].label
            message = f"{label}: it was {_in_quotes(seen)}, and is now {_in_quotes(now)}."
            if self._typed(column) == seen.split():  # only the other person changed it
                self._fill_in(column, now)
            elif self._typed(column) != now.split():
                message += " Saving will replace that with what you typed."
            problems.append(Problem(message))
        self.merged = bool(problems)
        refuse(problems)

    def _shown(self, record: Record | None) -> dict[str, bool | str]:
        """What each field shows of a record, or of the defaults."""
        cells = record.cells() if record else {}
        shown: dict[str, bool | str] = {}
        for column in self.fields:
            info = self.kind.model_fields.get(column)
            default = info.default if info and not info.is_required() else None
            value = cells.get(column, default)
            if isinstance(self.fields[column], forms.BooleanField):
                value = bool(value)
            shown[column] = value if isinstance(value, bool) else as_typed(value)
        return shown

    def _typed(self, column: str) -> list[str]:
        """As words, because a browser sends line ends in its own way."""
        return as_typed(self[column].data).split()

    def _fill_in(self, column: str, text: str) -> None:
        unticked = isinstance(self.fields[column], forms.BooleanField) and text == as_typed(False)
        self.data[column] = "" if unticked else text  # type: ignore[index]


def _in_quotes(text: str) -> str:
    return f"“{text}”" if text else "empty"


def _field(column: str, info: FieldInfo, options: Sequence[str] | None) -> forms.Field:
    label = info.title or column.replace("_", " ").capitalize()
    help_text = info.description or ""
    if info.annotation in (bool, bool | None):
        return forms.BooleanField(label=label, help_text=help_text, required=False)
    return forms.CharField(label=label, help_text=help_text, required=False, strip=False, widget=_widget(info, options))


def _widget(info: FieldInfo, options: Sequence[str] | None) -> forms.Widget:
    choices = _choices(info, options or ())
    if choices or options is not None:
        return forms.Select(choices=_blank_choice(info) + choices)
    if Holds.PROSE in info.metadata:
        return forms.Textarea({"rows": 3})
    if info.annotation is str:
        return forms.TextInput()
    return forms.TextInput({"class": "short"})


def _choices(info: FieldInfo, options: Sequence[str]) -> list[tuple[str, str]]:
    """Values with their labels: those that the column's type allows, or else the given ones."""
    if get_origin(info.annotation) is Literal:
        return [(value, value.replace("_", " ").capitalize()) for value in get_args(info.annotation)]
    if isinstance(info.annotation, type) and issubclass(info.annotation, Enum):
        return [(member.value, member.value.capitalize()) for member in info.annotation]
    return [(option, option) for option in options]


def _blank_choice(info: FieldInfo) -> list[tuple[str, str]]:
    if info.is_required():
        return [("", "Choose…")]
    return [] if info.default else [("", "None")]
