"""Running a workshop: the round, the projector, late answers and the history."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from elicitation import history
from elicitation.masking import public_text
from elicitation.models import Phase, Study
from elicitation.services import rounds
from frontend.expert.cards import DONE, form_key, is_current
from frontend.expert.peers import dispute, panel_view, revealed
from frontend.facilitator.answers import Progress, live
from frontend.forms import flashing_problems, whole_number
from frontend.guards import facilitator


@require_POST
@facilitator
def control(request: HttpRequest, study: Study) -> HttpResponse:
    if request.POST.get("step") == "reveal":  # it cannot be undone, so it asks first
        return redirect("reveal", study.pk)
    with flashing_problems(request):
        if "follow" in request.POST:
            rounds.direct(study, follow=request.POST["follow"] == "yes")
        else:
            rounds.advance(study, request.POST.get("step", ""), whole_number(request.POST.get("round", "")) or None)
    return redirect("answers", study.pk)


@require_POST
@facilitator
def decide(request: HttpRequest, study: Study, late: int) -> HttpResponse:
    with flashing_problems(request):
        rounds.decide_late(study, late, accept := "accept" in request.POST)
        messages.success(
            request, "The late answer now counts." if accept else "The late answer stays in the history only."
        )
    return redirect("answers", study.pk)


@facilitator
def projector(request: HttpRequest, study: Study) -> HttpResponse:
    """Before the reveal even the order of the items would say something, so they keep the order of the set-up."""
    progress = Progress(study)
    panel = revealed(study) if study.phase == Phase.REVEALED else None
    order = list(enumerate(progress.forms))
    if panel:
        order.sort(key=lambda entry: -dispute(panel, entry[1][0], entry[1][2]))
    keys = [form_key(task, pk) for _, (task, pk, _) in order]
    if request.method == "POST":
        if request.POST.get("form") in keys:
            rounds.direct(study, form=request.POST["form"])
        return redirect("projector", study.pk)
    context: dict[str, Any] = {"study": study, "count": len(keys), "panelists": len(progress.lines)}
    if keys:
        at = next((at for at, key in enumerate(keys) if is_current(study, key)), 0)
        column, (task, _, subject) = order[at]
        context |= {
            "number": at + 1,
            "title": public_text(study, getattr(subject, "text", "")) or subject.label,
            "answered": sum(line.states[column] in DONE for line in progress.lines),
            "previous": keys[at - 1] if at else None,
            "next": keys[at + 1] if at + 1 < len(keys) else None,
            "view": panel and panel_view(panel, task, subject),
        }
    return live(request, "facilitator/projector.html", "facilitator/projector_live.html", context)


@facilitator
def changes(request: HttpRequest, study: Study) -> HttpResponse:
    page = Paginator(history.timeline(study), 100).get_page(request.GET.get("page"))
    return render(
        request, "facilitator/history.html", {"study": study, "page": page, "entries": history.entries(list(page))}
    )
