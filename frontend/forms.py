"""The base of the Django forms: showing refusals, noticing another person's edit, and asking about answers.

Experts' answers do not go through these. They are saved by `expert/saving.py`."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from django import forms
from django.forms.renderers import TemplatesSetting

from elicitation.services.amendments import NEEDS_CONFIRMING, ChangedItem, Treatment, shared_units
from elicitation.services.consistency import AnswersAffectedError, SpoiltAnswersError
from elicitation.tables import InputError, Problem
from elicitation.tables.amendments import Effect
from frontend.fingerprints import fingerprint

MAX_PROBLEMS = 200


class Renderer(TemplatesSetting):
    """Draws every Django form with the templates in `forms/`."""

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
    # Set when the form came back with that change filled in beside this one.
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
        if "answers" not in self.data or self.data.get("answers_for") != self.change_fingerprint:
            return None
        try:
            return treatment_in(self.data)
        except InputError as error:
            self.treatment_problem = error.problems[0].message
            return None

    @property
    def change_fingerprint(self) -> str:
        """It ties a choice about the answers to the edit for which it was made."""
        return fingerprint([self.data.get(name, "").split() for name in self.fields])

    @property
    def units(self) -> tuple[str, str] | None:
        """The old and the new unit, if the changed items share them."""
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
            if problem.column in self.fields and problem.table is None and problem.row is None:
                self.add_error(problem.column, problem.message)
            else:
                self.add_error(None, str(problem))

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
            # What cannot be read matches nothing.
            seen = dict.fromkeys(self.opened_on, "")
        changed = {name: str(seen[name]) for name, now in self.opened_on.items() if seen.get(name, now) != now}
        self.overtaken = bool(changed)
        return changed


def treatment_in(posted: Mapping[str, Any]) -> Treatment:
    """What the facilitator chose to do with existing answers. Raises InputError."""
    converting = posted.get("answers") == Effect.CONVERT
    cells = {"answers": posted.get("answers"), "factor": posted.get("factor") if converting else None}
    # "Mixed" refuses a factor such as 1.000, and says how to write each reading.
    return Treatment.parse(cells, convention="mixed")


class Files(forms.FileField):
    """A field for several files. The reader of their format says what is wrong with them."""

    class Input(forms.FileInput):
        allow_multiple_selected = True

    widget = Input

    def clean(self, data: Any, initial: Any = None) -> Any:
        return data or []
