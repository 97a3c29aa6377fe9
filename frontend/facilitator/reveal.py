"""Asking before a round is revealed."""

from dataclasses import dataclass

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from elicitation.models import Phase, Study
from elicitation.services.rounds import advance, pending_late
from frontend.expert.states import Progress
from frontend.facilitator.masking import is_review_step, review_context, take_review_step
from frontend.facilitator.masking_review import Review
from frontend.facilitator.progress import PanelProgress
from frontend.guards import facilitator
from frontend.posts import flashing_problems, whole_number


@dataclass(frozen=True)
class Unfinished:
    """A panelist who has not answered everything in this round. The numbers count items."""

    id: int
    name: str
    answered: int
    drafts: int
    untouched: int
    to_confirm_or_choose: int


def unfinished_panelists(study: Study) -> list[Unfinished]:
    return [
        Unfinished(
            id=each.panelist.pk,
            name=each.panelist.name,
            answered=each.done,
            drafts=each.states.count(Progress.DRAFT),
            untouched=each.states.count(Progress.OPEN),
            to_confirm_or_choose=each.in_doubt,
        )
        for each in PanelProgress(study).panelists
        if not each.finished
    ]


@facilitator
def reveal(request: HttpRequest, study: Study) -> HttpResponse:
    review = Review(study)
    if is_review_step(request):
        return take_review_step(request, review)
    if request.method == "POST":
        with flashing_problems(request):
            advance(study, "reveal", round_seen=whole_number(request.POST.get("round", "")))
        return redirect("answers", study.pk)
    if study.phase != Phase.CLOSED:
        messages.info(request, f"Round {study.round} is {study.phase}. Only a closed round can be revealed.")
        return redirect("answers", study.pk)
    context = {"unfinished": unfinished_panelists(study), "late_answers": pending_late(study).count()}
    return render(request, "facilitator/reveal.html", review_context(request, review) | context)
