"""Studies in and out as files."""

from collections.abc import Sequence
from dataclasses import dataclass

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
from elicitation.tables.formats.cells import as_typed
from elicitation.tables.formats.registry import READABLE
from elicitation.tables.formats.writer import sheet_of, template
from elicitation.tables.rows import Row
from elicitation.tables.rows.trees import ModelFile, model_files
from frontend.forms import MAX_PROBLEMS, Files, Form
from frontend.guards import facilitator
from frontend.posts import flashing_problems

PREVIEW_ROWS = 5


@dataclass(frozen=True)
class TablePreview:
    """The first `rows` of a table that has `count`."""

    name: str
    count: int
    head: Sequence[str]
    rows: Sequence[Sequence[str]]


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
            contents = studies.read_upload(request.FILES.getlist("upload"))
            held = studies.hold_upload(user, contents)
            return redirect("preview", held.pk)
        except InputError as error:
            problems = error.problems
    context = {"form": UploadForm(), "problems": problems[:MAX_PROBLEMS], "count": len(problems)}
    return render(request, "facilitator/upload.html", context)


@login_required
def preview(request: HttpRequest, pk: int) -> HttpResponse:
    """What an upload holds. A post imports it, and starts a run if nothing is missing."""
    held = get_object_or_404(creator(request.user).uploads, pk=pk)
    snapshot = Snapshot.from_json(held.snapshot)
    if request.method == "POST":
        study = studies.confirm_upload(held)
        messages.success(request, "The study is imported.")
        if obstacles(snapshot):
            return redirect("study", study.pk)
        run = start_run(study, str(request.user))
        return redirect("run", study.pk, run.number)
    context = {"info": snapshot.study, "notes": held.notes, "tables": _previews(snapshot)}
    return render(request, "facilitator/preview.html", context)


def _previews(snapshot: Snapshot) -> list[TablePreview]:
    previews = []
    files = model_files(snapshot.rows(ModelFile))
    if files:
        listed = [(file.name, filesizeformat(len(file.content))) for file in files]
        previews.append(TablePreview("Open-PSA model", len(files), ["file", "size"], listed))
    for name, rows in snapshot.tables.items():
        if name != ModelFile.table:
            previews.append(_table_preview(name, rows))
    return previews


def _table_preview(name: str, rows: Sequence[Row]) -> TablePreview:
    """Columns that are empty in the rows shown are left out."""
    sheet = []
    for cells in sheet_of(type(rows[0]), rows[:PREVIEW_ROWS]):
        sheet.append([as_typed(cell) for cell in cells])
    head, body = sheet[0], sheet[1:]
    filled = [column for column in range(len(head)) if any(cells[column] for cells in body)]

    def filled_only(cells: list[str]) -> list[str]:
        return [cells[column] for column in filled]

    return TablePreview(name.replace("_", " "), len(rows), filled_only(head), [filled_only(cells) for cells in body])


@login_required
def blank(request: HttpRequest, form: str) -> HttpResponse:
    """The empty tables of a study, in the file format `form`."""
    with flashing_problems(request):
        return attachment(template(form))
    return redirect("upload")


@facilitator
def download(request: HttpRequest, study: Study, form: str) -> HttpResponse:
    """The study, in the file format `form`."""
    with flashing_problems(request):
        return attachment(export(snapshot_of(study), form))
    return redirect("study", study.pk)
