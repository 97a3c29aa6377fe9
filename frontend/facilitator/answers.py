"""The Answers page: who has answered what, the late answers that wait for a decision, and the next agenda."""

from collections import defaultdict
from dataclasses import dataclass

from django.http import HttpRequest, HttpResponse

from assessment.models import Run
from assessment.services import newer_answers, setup_changed
from elicitation.models import Judgement, LateAnswer, Study
from elicitation.services.panel import agreed_seat
from elicitation.services.rounds import is_superseded, pending_late
from elicitation.storage import rows_of, setup_of
from elicitation.tables import Snapshot
from elicitation.tables.rows import JudgementRow
from frontend.expert.assignments import Assignment, assignment_named
from frontend.facilitator.bounds import bounds_notices
from frontend.facilitator.live import render_live
from frontend.facilitator.progress import PanelProgress
from frontend.guards import facilitator
from publishing.editions import report_of


@dataclass(frozen=True)
class HeldAnswer:
    """A late answer in words. One that is not `acceptable` can only be declined."""

    late: LateAnswer
    subject: str
    said: str = ""
    remark: str = ""
    acceptable: bool = False


@facilitator
def answers(request: HttpRequest, study: Study) -> HttpResponse:
    progress = PanelProgress(study)
    context = {
        "study": study,
        "progress": progress,
        "agreed": agreed_seat(study),
        "late": _held_answers(study, progress.snapshot),
        "bounds": bounds_notices(study, progress.snapshot),
    }
    # The agenda lies outside the part that is polled for, since it needs a run's results.
    if "HX-Request" not in request.headers:
        context |= _agenda(study)
    return render_live(request, "facilitator/answers.html", "facilitator/answers_live.html", context)


def _agenda(study: Study) -> dict[str, object]:
    """What to find out next, by the latest finished run."""
    run = study.runs.filter(state=Run.State.FINISHED).first()
    if run is None:
        return {}
    return {
        "run": run,
        "agenda": report_of(run).agenda,
        "newer_answers": newer_answers(run),
        "setup_changed": setup_changed(run),
    }


def _held_answers(study: Study, snapshot: Snapshot) -> list[HeldAnswer]:
    setup = setup_of(study)
    waiting = list(pending_late(study))
    judgements = Judgement.objects.filter(late__in=waiting).exclude(state=Judgement.State.WITHDRAWN)
    rows = defaultdict(list)
    for stored, row in rows_of(setup, judgements):
        rows[stored["late_id"]].append(row)
    return [_described(late, assignment_named(setup, late.form), rows[late.pk], snapshot) for late in waiting]


def _described(
    late: LateAnswer, assignment: Assignment | None, rows: list[JudgementRow], snapshot: Snapshot
) -> HeldAnswer:
    if assignment is None or not rows:
        return HeldAnswer(late, "an item that is no longer asked")
    task, _, subject = assignment
    said = "outside their expertise" if rows[0].declined else task.describe(snapshot, subject, rows)
    if is_superseded(late):
        return HeldAnswer(late, subject.label, said, "They have given a newer answer since.")
    remarks = [rows[0].amendment or ""]
    if any(rows[0].check_bounds(snapshot)):
        remarks.append("It lies outside the question’s bounds.")
    return HeldAnswer(late, subject.label, said, " ".join(remarks).strip(), acceptable=True)
