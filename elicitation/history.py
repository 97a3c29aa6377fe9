"""Every change to a study: its notes, and every version of every judgement."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from django.db.models import QuerySet, Value

from elicitation.models import HistoryNote, Judgement, Study
from elicitation.tables.formats.cells import as_typed

_ACTIONS: dict[str, str] = {
    Judgement.State.ANSWERED: "Answered {place}",
    Judgement.State.DECLINED: "Passed on {place}",
    Judgement.State.WITHDRAWN: "Withdrew the answer on {place}",
}


@dataclass(frozen=True)
class Entry:
    """One line of the history."""

    time: datetime.datetime
    who: str
    what: str


class _Mark(NamedTuple):
    """A place on the timeline. `id` is that of a note, or else of a judgement."""

    created: datetime.datetime
    id: int
    is_note: bool


def note(study: Study, what: str) -> None:
    """Add a line to the history, in the name of the study's `visitor`."""
    HistoryNote.objects.create(study=study, who=study.visitor, what=what)


def changes(old: Mapping[str, Any], new: Mapping[str, Any]) -> str:
    """The cells that differ, as in: unit from “mm” to “m”. Empty if none do."""
    differences = []
    for column in {**old, **new}:
        before = as_typed(old.get(column))
        after = as_typed(new.get(column))
        if before != after:
            differences.append(f"{column} from “{before}” to “{after}”")
    return "; ".join(differences)


def timeline(study: Study) -> QuerySet[Any, Any]:
    """The fields of a `_Mark` for every change, newest first. Slice it, then give the slice to `entries`."""
    notes = study.events.order_by().annotate(is_note=Value(True))
    judgements = Judgement.objects.filter(panelist__study=study).order_by().annotate(is_note=Value(False))
    columns = ("created", "id", "is_note")
    both = notes.values_list(*columns).union(judgements.values_list(*columns), all=True)
    return both.order_by("-created", "-id")


def entries(page: Sequence[tuple[datetime.datetime, int, bool]]) -> list[Entry]:
    """A slice of the `timeline` in words."""
    marks = [_Mark(*columns) for columns in page]
    notes = HistoryNote.objects.in_bulk([mark.id for mark in marks if mark.is_note])
    related = Judgement.objects.select_related("panelist", "subject", "second_subject")
    judgements = related.in_bulk([mark.id for mark in marks if not mark.is_note])
    found = []
    for mark in marks:
        if mark.is_note:
            found.append(Entry(mark.created, notes[mark.id].who, notes[mark.id].what))
        else:
            found.append(_judgement_entry(judgements[mark.id]))
    return found


def _judgement_entry(judgement: Judgement) -> Entry:
    if judgement.state == Judgement.State.WITHDRAWN and judgement.entered_by:
        what = f"Withdrew the answer of {judgement.panelist} on {_place(judgement)}"
        return Entry(judgement.created, judgement.entered_by, what)
    who = str(judgement.panelist)
    if judgement.entered_by:
        who = f"{who}, typed by {judgement.entered_by}"
    return Entry(judgement.created, who, _what_was_said(judgement))


def _place(judgement: Judgement) -> str:
    items = [str(item) for item in (judgement.subject, judgement.second_subject) if item]
    subject = " / ".join(items) or judgement.table.replace("_", " ")
    if judgement.late_id:
        return f"{subject} in round {judgement.round} (late, held for a decision)"
    return f"{subject} in round {judgement.round}"


def _what_was_said(judgement: Judgement) -> str:
    what = _ACTIONS[judgement.state].format(place=_place(judgement))
    if judgement.value:
        columns = sorted(judgement.value, key=_natural_order)
        what += ": " + ", ".join(f"{column} {as_typed(judgement.value[column])}" for column in columns)
    if judgement.rationale:
        what += f". “{judgement.rationale}”"
    if judgement.amendment:
        what += f" ({judgement.amendment})"
    return what


def _natural_order(column: str) -> tuple[int, str]:
    """Puts p2.5 and p5 before p10."""
    before_the_point = column.partition(".")[0]
    return len(before_the_point), column
