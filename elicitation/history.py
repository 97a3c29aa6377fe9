"""Every change to a study: its events, and every version of every judgement."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet, Value

from elicitation.models import Event, Judgement, Study
from elicitation.tables.formats.writer import as_typed


@dataclass(frozen=True)
class Entry:
    time: datetime.datetime
    who: str
    what: str


def note(study: Study, what: str) -> None:
    Event.objects.create(study=study, who=study.visitor, what=what)


def changes(old: Mapping[str, Any], new: Mapping[str, Any]) -> str:
    before, after = ({key: as_typed(cells.get(key)) for key in {**old, **new}} for cells in (old, new))
    return "; ".join(f"{key} from “{before[key]}” to “{after[key]}”" for key in before if before[key] != after[key])


def timeline(study: Study) -> QuerySet[Any, Any]:
    """Newest first. Slice it, then give the slice to `entries`."""
    columns = ("created", "id", "is_event")
    events = study.events.order_by().annotate(is_event=Value(True)).values_list(*columns)
    judgements = Judgement.objects.filter(panelist__study=study).order_by().annotate(is_event=Value(False))
    return events.union(judgements.values_list(*columns), all=True).order_by("-created", "-id")


def entries(marks: Sequence[Any]) -> list[Entry]:
    events = Event.objects.in_bulk([pk for _, pk, is_event in marks if is_event])
    related = Judgement.objects.select_related("panelist", "subject", "second_subject")
    judgements = related.in_bulk([pk for _, pk, is_event in marks if not is_event])
    return [
        Entry(time, events[pk].who, events[pk].what) if is_event else _answered(judgements[pk])
        for time, pk, is_event in marks
    ]


def _answered(judgement: Judgement) -> Entry:
    items = [str(item) for item in (judgement.subject, judgement.second_subject) if item]
    place = f"{' / '.join(items) or judgement.table.replace('_', ' ')} in round {judgement.round}"
    if judgement.late_id:
        place += " (late, held for a decision)"
    if judgement.state == Judgement.State.WITHDRAWN and judgement.entered_by:
        return Entry(judgement.created, judgement.entered_by, f"Withdrew the answer of {judgement.panelist} on {place}")

    verb = {"answered": "Answered", "declined": "Passed on", "withdrawn": "Withdrew the answer on"}[judgement.state]
    what = f"{verb} {place}"
    if cells := sorted(judgement.value.items(), key=_natural):
        what += ": " + ", ".join(f"{column} {as_typed(cell)}" for column, cell in cells)
    if judgement.rationale:
        what += f". “{judgement.rationale}”"
    if judgement.amendment:
        what += f" ({judgement.amendment})"
    who = str(judgement.panelist)
    if judgement.entered_by:
        who += f", typed by {judgement.entered_by}"
    return Entry(judgement.created, who, what)


def _natural(cell: tuple[str, Any]) -> tuple[int, str]:
    return len(cell[0].partition(".")[0]), cell[0]
