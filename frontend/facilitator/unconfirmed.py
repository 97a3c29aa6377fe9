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
from frontend.forms import treatment_in
from frontend.guards import facilitator
from frontend.methods.all import TASKS
from frontend.posts import flashing_problems


@dataclass(frozen=True)
class UnconfirmedAnswer:
    """`amendment` says what has happened since it was given."""

    panelist: str
    said: str
    amendment: str


@dataclass(frozen=True)
class ChangedSubject:
    """A set-up row with its unconfirmed answers."""

    pk: int
    item: Row
    answers: list[UnconfirmedAnswer]
    can_convert: bool


@facilitator
def unconfirmed(request: HttpRequest, study: Study) -> HttpResponse:
    if request.method == "POST":
        with flashing_problems(request), locked(study):
            _settle(request, study)
        return redirect("unconfirmed", study.pk)
    setup = setup_of(study)
    waiting = []
    for pk, rows in unconfirmed_answers(study).items():
        item = setup.rows[pk]
        waiting.append(ChangedSubject(pk, item, _by_panelist(study, item, rows), can_convert(setup, pk, rows)))
    return render(request, "facilitator/unconfirmed.html", {"study": study, "waiting": waiting})


def _settle(request: HttpRequest, study: Study) -> None:
    if request.POST.get("revision") != str(study.revision):
        raise InputError.of("Nothing was done, because the set-up changed while this page was open.")
    posted = request.POST.getlist("item")
    chosen = [pk for pk in unconfirmed_answers(study) if str(pk) in posted]
    settle(study, chosen, treatment_in(request.POST))
    messages.success(request, "Those answers are settled. The history and the reports say that you did it.")


@contextmanager
def telling_of_unconfirmed(request: HttpRequest, study: Study) -> Iterator[None]:
    """For a button, which has no form on which to ask what its change does to the answers."""
    before = len(snapshot_of(study).unconfirmed())
    yield
    more = len(snapshot_of(study).unconfirmed()) - before
    if more > 0:
        messages.warning(
            request,
            f"This changed what other items ask, and left {counted(more, 'answer')} unconfirmed. "
            "The panelists are asked to confirm, or you can settle it under Answers.",
        )


def _by_panelist(study: Study, item: Row, rows: list[JudgementRow]) -> list[UnconfirmedAnswer]:
    rows_by_name: dict[str, list[JudgementRow]] = {}
    for row in rows:
        rows_by_name.setdefault(row.panelist, []).append(row)
    answers = []
    for name, own in rows_by_name.items():
        task = next(task for task in TASKS.values() if isinstance(own[0], task.kinds))
        said = task.describe(setup_of(study).snapshot, item, own)
        amendments = dict.fromkeys(row.amendment or "" for row in own)
        answers.append(UnconfirmedAnswer(name, said, " ".join(amendments)))
    return answers
