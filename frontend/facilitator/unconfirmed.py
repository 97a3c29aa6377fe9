"""The answers that wait to be confirmed since their item changed."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from elicitation.models import Study
from elicitation.services.unconfirmed import can_convert, settle, unconfirmed_answers
from elicitation.storage import locked, setup_of, snapshot_of
from elicitation.tables import InputError
from elicitation.tables.rows import JudgementRow, Row
from elicitation.text.wording import counted
from frontend.forms import flashing_problems, treatment_in
from frontend.guards import facilitator
from frontend.methods.all import TASKS


@dataclass(frozen=True)
class Waiting:
    """One item, with a line for each panelist: their name, their answer and what has happened since."""

    pk: int
    item: Row
    lines: list[tuple[str, str, str]]
    can_convert: bool


@facilitator
def unconfirmed(request: HttpRequest, study: Study) -> HttpResponse:
    if request.method == "POST":
        with flashing_problems(request), locked(study):
            if request.POST.get("revision") != str(study.revision):
                raise InputError.of("Nothing was done, because the set-up changed while this page was open.")
            chosen = request.POST.getlist("item")
            settle(study, [pk for pk in unconfirmed_answers(study) if str(pk) in chosen], treatment_in(request.POST))
            messages.success(request, "Those answers are settled. The history and the reports say that you did it.")
        return redirect("unconfirmed", study.pk)
    setup = setup_of(study)
    waiting = [
        Waiting(pk, setup.rows[pk], _lines(study, setup.rows[pk], rows), can_convert(setup, pk, rows))
        for pk, rows in unconfirmed_answers(study).items()
    ]
    return render(request, "facilitator/unconfirmed.html", {"study": study, "waiting": waiting})


@contextmanager
def telling_of_unconfirmed(request: HttpRequest, study: Study) -> Iterator[None]:
    """For a button, which has no form on which to ask what its change does to the answers."""
    before = len(snapshot_of(study).unconfirmed())
    yield
    if (more := len(snapshot_of(study).unconfirmed()) - before) > 0:
        messages.warning(
            request,
            f"This changed what other items ask, and left {counted(more, 'answer')} unconfirmed. "
            "The panelists are asked to confirm, or you can settle it under Answers.",
        )


def _lines(study: Study, item: Row, rows: list[JudgementRow]) -> list[tuple[str, str, str]]:
    by_panelist: dict[str, list[JudgementRow]] = {}
    for row in rows:
        by_panelist.setdefault(row.panelist, []).append(row)
    lines = []
    for name, own in by_panelist.items():
        task = next(task for task in TASKS.values() if isinstance(own[0], task.kinds))
        amendments = dict.fromkeys(row.amendment or "" for row in own)
        lines.append((name, task.describe(setup_of(study).snapshot, item, own), " ".join(amendments)))
    return lines
