from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from assessment.services import newer_answers
from elicitation.links import address_of
from elicitation.models import Study
from elicitation.services.rounds import pending_late
from frontend.forms import RecordForm
from frontend.guards import facilitator
from publishing import editions, services


@facilitator
def publish(request: HttpRequest, study: Study, number: int) -> HttpResponse:
    edition = editions.draft(study, number)
    form = RecordForm(request, services.Summary)
    if form.is_valid():
        with form.showing_problems():
            publication = services.publish(edition, form.cleaned_data)
            messages.success(request, f"{publication} is published. The study’s readers can see it now.")
            return redirect("report:show", study.pk, publication.number)
    context = {"study": study, "run": edition.run, "form": form, "lead": edition.report.lead}
    context |= {"newer_answers": newer_answers(edition.run), "late_answers": pending_late(study).count()}
    return render(request, "facilitator/publish.html", {**context, "reveals": services.would_reveal(edition)})


@facilitator
def sharing(request: HttpRequest, study: Study, number: int) -> HttpResponse:
    publication = get_object_or_404(study.publications, number=number)
    form = RecordForm(request, services.Sharing)
    if "withdraw" in request.POST:
        services.withdraw(study, publication)
        return redirect("report:show", study.pk, number)
    if "revoke" in request.POST:
        for link in publication.links.all():
            if str(link.pk) == request.POST["revoke"]:
                services.revoke(study, link)
                messages.success(request, "The link no longer works.")
        return redirect("sharing", study.pk, number)
    if form.is_valid():
        with form.showing_problems():
            services.share(study, publication, form.cleaned_data)
            return redirect("sharing", study.pk, number)
    links = [(link, address_of(request, link, "shared:show")) for link in publication.links.all()]
    return render(
        request, "facilitator/sharing.html", {"study": study, "publication": publication, "form": form, "links": links}
    )
