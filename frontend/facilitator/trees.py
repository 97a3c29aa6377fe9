"""A study's Open-PSA model: its outline, uploading or removing it, and drafting questions from it."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from assessment.drafting import draft_questions
from elicitation.models import Study
from elicitation.services.studies import uploaded
from elicitation.services.trees import set_model
from elicitation.storage import setup_of
from elicitation.tables import InputError
from elicitation.tables.rows.trees import ModelFile
from elicitation.text.wording import listing
from frontend.facilitator.runs import run_and_show
from frontend.forms import Files, Form
from frontend.guards import facilitator
from frontend.posts import flashing_problems
from frontend.reader.outline import outline


class ModelForm(Form):
    upload = Files(
        label="Open-PSA files",
        help_text="One or several XML files, or a zip of them. They replace the present model.",
        widget=Files.Input({"accept": ".xml,.zip"}),
    )


@facilitator
def model(request: HttpRequest, study: Study) -> HttpResponse:
    if "draft" in request.POST:
        return _draft_questions(request, study)
    if "remove" in request.POST:
        with flashing_problems(request):
            set_model(study, [])
        return redirect("model", study.pk)
    form = ModelForm(request.POST, request.FILES) if request.method == "POST" else ModelForm()
    if form.is_valid():
        with form.showing_problems():
            if not form.cleaned_data["upload"]:
                raise InputError.of("Choose one or more files.", column="upload")
            set_model(study, uploaded(form.cleaned_data["upload"]))
            return run_and_show(request, study)
        study.refresh_from_db()
    snapshot = setup_of(study).snapshot
    files = list(dict.fromkeys(row.name for row in snapshot.rows(ModelFile)))
    return outline(request, snapshot, "facilitator/model.html", {"study": study, "form": form, "files": files})


def _draft_questions(request: HttpRequest, study: Study) -> HttpResponse:
    with flashing_problems(request):
        drafted = draft_questions(study)
        messages.success(request, f"Drafted and tied {listing(drafted)}. Check their wording.")
        return redirect("rows", study.pk, "questions")
    return redirect("model", study.pk)
