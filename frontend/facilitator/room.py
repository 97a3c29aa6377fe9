"""Running a workshop: the round, late answers and the history."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from elicitation import history
from elicitation.models import Study
from elicitation.services import rounds
from frontend.guards import facilitator
from frontend.posts import flashing_problems, whole_number


@require_POST
@facilitator
def control(request: HttpRequest, study: Study) -> HttpResponse:
    """The buttons that close, reopen and advance the round, and that lead the experts' screens."""
    if request.POST.get("step") == "reveal":  # it cannot be undone, so it asks first
        return redirect("reveal", study.pk)
    with flashing_problems(request):
        if "follow" in request.POST:
            rounds.direct(study, follow=request.POST["follow"] == "yes")
        else:
            round_seen = whole_number(request.POST.get("round", "")) or None
            rounds.advance(study, request.POST.get("step", ""), round_seen)
    return redirect("answers", study.pk)


@require_POST
@facilitator
def decide(request: HttpRequest, study: Study, late: int) -> HttpResponse:
    """Accept or decline a late answer."""
    accept = "accept" in request.POST
    with flashing_problems(request):
        rounds.decide_late(study, late, accept)
        if accept:
            messages.success(request, "The late answer now counts.")
        else:
            messages.success(request, "The late answer stays in the history only.")
    return redirect("answers", study.pk)


@facilitator
def changes(request: HttpRequest, study: Study) -> HttpResponse:
    """The study's history."""
    page = Paginator(history.timeline(study), 100).get_page(request.GET.get("page"))
    context = {"study": study, "page": page, "entries": history.entries(list(page))}
    return render(request, "facilitator/history.html", context)
