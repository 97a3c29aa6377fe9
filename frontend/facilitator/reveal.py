"""Asking before a round is revealed."""

from dataclasses import dataclass

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from elicitation.models import Phase, Study
from elicitation.services.reveal import confirm_reveal
from elicitation.services.rounds import pending_late
from frontend.facilitator.answers import Progress
from frontend.facilitator.masking import is_review_step, review_context, take_review_step
from frontend.facilitator.masking_review import Review
from frontend.forms import flashing_problems
from frontend.guards import facilitator


@dataclass(frozen=True)
class Unfinished:
    """A panelist who has not answered everything in this round. The numbers count items."""

    id: int
    name: str
    answered: int
    drafts: int
    untouched: int


def unfinished_panelists(study: Study) -> list[Unfinished]:
    unfinished = []
    for line in Progress(study).lines:
        if line.done < len(line.states):
            drafts, untouched = line.states.count("draft"), line.states.count("open")
            unfinished.append(Unfinished(line.panelist.pk, line.panelist.name, line.done, drafts, untouched))
    return unfinished


@facilitator
def reveal(request: HttpRequest, study: Study) -> HttpResponse:
    review = Review(study)
    if is_review_step(request):
        return take_review_step(request, review)
    if request.method == "POST":
        with flashing_problems(request):
            confirm_reveal(study, _round_in(request))
        return redirect("answers", study.pk)
    if study.phase != Phase.CLOSED:
        messages.info(request, f"Round {study.round} is {study.phase}. Only a closed round can be revealed.")
        return redirect("answers", study.pk)
    context = {"unfinished": unfinished_panelists(study), "late_answers": pending_late(study).count()}
    return render(request, "facilitator/reveal.html", review_context(request, review) | context)


def _round_in(request: HttpRequest) -> int | None:
    try:
        return int(request.POST.get("round", ""))
    except ValueError:
        return None
