"""Studies in and out as files."""

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.defaultfilters import filesizeformat

from assessment.engine import obstacles
from assessment.services import start_run
from elicitation.access import creator
from elicitation.downloads import attachment
from elicitation.models import Study
from elicitation.services import studies
from elicitation.storage import snapshot_of
from elicitation.tables import InputError, Snapshot, export
from elicitation.tables.files import READABLE
from elicitation.tables.formats.writer import as_typed, sheet_of, template
from elicitation.tables.rows.trees import ModelFile, model_files
from frontend.forms import MAX_PROBLEMS, Files, Form, flashing_problems
from frontend.guards import facilitator

PREVIEW_ROWS = 5


class UploadForm(Form):
    upload = Files(
        label="Files",
        help_text="A workbook (.xlsx, .xls, .ods), CSV files, a zip, an EXCALIBUR .dtt with its .rls, or Open-PSA XML. "
        "Up to 50 MB.",
        widget=Files.Input({"accept": ",".join(READABLE)}),
    )


@login_required
def upload(request: HttpRequest) -> HttpResponse:
    user = creator(request.user)
    problems = []
    if request.method == "POST":
        try:
            return redirect(
                "preview", studies.hold_upload(user, studies.read_upload(request.FILES.getlist("upload"))).pk
            )
        except InputError as error:
            problems = error.problems
    context = {"form": UploadForm(), "problems": problems[:MAX_PROBLEMS], "count": len(problems)}
    return render(request, "facilitator/upload.html", context)


@login_required
def preview(request: HttpRequest, pk: int) -> HttpResponse:
    held = get_object_or_404(creator(request.user).uploads, pk=pk)
    snapshot = Snapshot.from_json(held.snapshot)
    if request.method == "POST":
        study = studies.confirm_upload(held)
        messages.success(request, "The study is imported.")
        if obstacles(snapshot):
            return redirect("study", study.pk)
        return redirect("run", study.pk, start_run(study, str(request.user)).number)
    tables: list[dict[str, object]] = []
    if files := model_files(snapshot.rows(ModelFile)):
        listed = [(file.name, filesizeformat(len(file.content))) for file in files]
        tables.append({"name": "Open-PSA model", "count": len(files), "head": ["file", "size"], "rows": listed})
    for name, rows in snapshot.tables.items():
        if name == ModelFile.table:
            continue
        lines = [list(map(as_typed, line)) for line in sheet_of(type(rows[0]), rows[:PREVIEW_ROWS])]
        head, *body = zip(*(column for column in zip(*lines, strict=True) if any(column[1:])), strict=True)
        tables.append({"name": name.replace("_", " "), "count": len(rows), "head": head, "rows": body})
    return render(request, "facilitator/preview.html", {"info": snapshot.study, "notes": held.notes, "tables": tables})


@login_required
def blank(request: HttpRequest, form: str) -> HttpResponse:
    with flashing_problems(request):
        return attachment(template(form))
    return redirect("upload")


@facilitator
def download(request: HttpRequest, study: Study, form: str) -> HttpResponse:
    with flashing_problems(request):
        return attachment(export(snapshot_of(study), form))
    return redirect("study", study.pk)
