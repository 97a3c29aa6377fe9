"""The page that a workshop looks at together, one assignment at a time."""

from dataclasses import dataclass

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from elicitation.models import Phase, Study
from elicitation.services import rounds
from elicitation.tables import Snapshot
from frontend.expert.assignments import Assignment
from frontend.expert.peers import PanelAnswers, dispute, panel_answers, revealed
from frontend.facilitator.live import render_live
from frontend.facilitator.progress import PanelProgress
from frontend.guards import facilitator


@dataclass(frozen=True)
class Slide:
    """`previous` and `next` are keys of assignments. `answers` is None before the reveal."""

    number: int
    count: int
    title: str
    answered: int
    panelists: int
    previous: str | None
    next: str | None
    answers: PanelAnswers | None


@facilitator
def projector(request: HttpRequest, study: Study) -> HttpResponse:
    progress = PanelProgress(study)
    if request.method == "POST":
        key = request.POST.get("form")
        if key in [assignment.key for assignment in progress.assignments]:
            rounds.direct(study, form=key)
        return redirect("projector", study.pk)
    panel = revealed(study) if study.phase == Phase.REVEALED else None
    context = {"study": study, "slide": _current_slide(progress, panel) if progress.assignments else None}
    return render_live(request, "facilitator/projector.html", "facilitator/projector_live.html", context)


def _running_order(progress: PanelProgress, panel: Snapshot | None) -> list[Assignment]:
    """Most disputed first. Before the reveal even that would say something, so the order is that of the set-up."""
    if not panel:
        return list(progress.assignments)
    return sorted(progress.assignments, key=lambda assignment: -dispute(panel, assignment))


def _current_slide(progress: PanelProgress, panel: Snapshot | None) -> Slide:
    study = progress.study
    order = _running_order(progress, panel)
    current = next((assignment for assignment in order if assignment.is_current(study)), order[0])
    position = order.index(current)
    column = progress.assignments.index(current)
    return Slide(
        number=position + 1,
        count=len(order),
        title=current.title(study),
        answered=sum(each.states[column].is_done for each in progress.panelists),
        panelists=len(progress.panelists),
        previous=order[position - 1].key if position > 0 else None,
        next=order[position + 1].key if position + 1 < len(order) else None,
        answers=panel_answers(panel, current) if panel else None,
    )
