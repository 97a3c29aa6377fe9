"""One form for an option and all of its effects."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from django import forms
from django.http import HttpRequest

from elicitation.services.options import ASK_THE_PANEL
from elicitation.tables import InputError, Problem, Snapshot
from elicitation.tables.formats.cells import as_typed
from elicitation.tables.reach import inputs_by_reach
from elicitation.tables.rows.decision import Option, OptionEffect
from elicitation.tables.rows.inputs import Changeables
from frontend.ambiguity import DECIMAL_MARK, Ambiguity
from frontend.fingerprints import fingerprint
from frontend.posts import whole_number
from frontend.record_forms import RecordForm

_WAYS = [("factor", "Multiply it by"), ("replacement", "Replace it with")]
_EFFECTS = "effects"


@dataclass(frozen=True)
class EffectFields:
    """The fields of one effect. `words` is empty for the last, whose input is still to be chosen."""

    number: int
    words: str
    input: forms.BoundField
    way: forms.BoundField
    amount: forms.BoundField


class OptionForm(RecordForm):
    """Each saved effect has a numbered set of fields, and one more set is blank.

    The buttons `ask` and `drop` save the form as well. Their value is the number of the effect that they are about.
    """

    def __init__(
        self, request: HttpRequest, snapshot: Snapshot, current: Option | None, effects: list[OptionEffect]
    ) -> None:
        super().__init__(request, Option, current)
        self._inputs = snapshot.once(Changeables)
        self._own = list(self.fields)
        self.fields["text"].help_text = "Such as “Fit a second overfill trip”. Readers and experts see these words."
        self.opened_on = {**self.opened_on, _EFFECTS: _fingerprint(effects)}
        # A form that comes back keeps the effects that it showed, whatever is saved now.
        saved = min(whole_number(self.data.get("saved", "")), OptionEffect.limit or 0)
        self.saved = saved if self.is_bound else len(effects)
        for number in range(self.saved):
            self._add_effect(number, forms.HiddenInput())
        self._add_effect(self.saved, forms.Select(choices=_choices(snapshot, effects)))
        for number, row in enumerate(effects[: self.saved]):
            self.initial[f"input-{number}"] = row.input
            self.initial[f"way-{number}"] = row.amount_column
            self.initial[f"amount-{number}"] = as_typed(row.cells()[row.amount_column])

    def _add_effect(self, number: int, input_widget: forms.Widget) -> None:
        amount_widget = forms.TextInput({"list": "questions", "autocomplete": "off"})
        self.fields |= {
            f"input-{number}": forms.CharField(label="Input that it changes", required=False, widget=input_widget),
            f"way-{number}": forms.ChoiceField(label="How", required=False, choices=_WAYS),
            f"amount-{number}": forms.CharField(label="Number, or question", required=False, widget=amount_widget),
        }

    @property
    def effect_fields(self) -> list[EffectFields]:
        listed = []
        for number in range(self.saved + 1):
            chosen, way, amount = (self[f"{part}-{number}"] for part in ("input", "way", "amount"))
            words = self._words(chosen.value() or "") if number < self.saved else ""
            listed.append(EffectFields(number, words, chosen, way, amount))
        return listed

    def _words(self, typed: str) -> str:
        changed = self._inputs.named(typed)
        return changed.words if changed else typed

    @property
    def ambiguity(self) -> Ambiguity:
        names = ["cost", "position", *(f"amount-{number}" for number in range(self.saved + 1))]
        typed = {name: self.data.get(name, "") for name in names}
        edited = {name: text for name, text in typed.items() if text != self.initial.get(name)}
        return Ambiguity.among(edited, self.data.get(DECIMAL_MARK, ""))

    @property
    def option_cells(self) -> dict[str, Any]:
        return {column: self.cleaned_data[column] for column in self._own}

    @property
    def effect_cells(self) -> list[dict[str, Any]]:
        cells = []
        for number in self._sent:
            is_asked = self.data.get("ask") == str(number)
            amount = ASK_THE_PANEL if is_asked else self.cleaned_data[f"amount-{number}"]
            way = self.cleaned_data[f"way-{number}"] or "factor"
            cells.append({"input": self.cleaned_data[f"input-{number}"], way: amount})
        return cells

    @property
    def _sent(self) -> list[int]:
        """The numbers of the effects to save: not one that is dropped, nor the last if it is untouched."""
        numbers = [number for number in range(self.saved) if self.data.get("drop") != str(number)]
        typed = (self.data.get(f"{part}-{self.saved}", "").strip() for part in ("input", "amount"))
        if any(typed) or self.data.get("ask") == str(self.saved):
            numbers.append(self.saved)
        return numbers

    def check_current(self, option: Option, effects: list[OptionEffect]) -> None:
        """Call under the study's lock. Raises InputError if someone else has changed the option or its effects."""
        present = {column: as_typed(option.cells().get(column)) for column in self._own}
        self.opened_on = present | {_EFFECTS: _fingerprint(effects)}
        if self._changed_meanwhile():
            message = (
                "Open this option in another tab to see it as it is now. "
                "Saving again replaces it, and all its effects, with what is below."
            )
            raise InputError.of(message)

    def add_problems(self, problems: Iterable[Problem]) -> None:
        super().add_problems(map(self._beside_its_field, problems))

    def _beside_its_field(self, problem: Problem) -> Problem:
        if problem.table != OptionEffect.table or not isinstance(problem.row, int):
            return problem
        number = self._sent[problem.row - 1]
        if problem.column == "input":
            return Problem(problem.message, f"input-{number}")
        is_empty = not self.data.get(f"amount-{number}", "").strip() and self.data.get("ask") != str(number)
        message = "Give a number or a question, or ask the panel." if is_empty else problem.message
        return Problem(message, f"amount-{number}")


def _fingerprint(effects: list[OptionEffect]) -> str:
    return fingerprint([row.cells() for row in effects])


def _choices(snapshot: Snapshot, effects: list[OptionEffect]) -> list[Any]:
    """The inputs that the option does not change yet."""
    inputs = snapshot.once(Changeables)
    taken = {inputs.spelling(changed) for row in effects if (changed := row.changes(snapshot))}
    choices: list[Any] = [("", "Choose…")]
    titles = ("The lead result depends on these", "The lead result does not depend on these")
    for title, words in zip(titles, inputs_by_reach(snapshot), strict=True):
        if free := [(typed, text) for typed, text in words.items() if typed not in taken]:
            choices.append((title, free))
    return choices
