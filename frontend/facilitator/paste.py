"""Pasting or importing many rows of one set-up table."""

from collections.abc import Sequence

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from elicitation.models import Study
from elicitation.services import setup
from elicitation.services.studies import uploaded
from elicitation.storage import locked, setup_of
from elicitation.tables import InputError, Problem
from elicitation.tables.formats.grids import Grid
from elicitation.tables.formats.reader import read_table
from elicitation.tables.rows import Row, WideRow
from elicitation.tables.rows.fields import as_text
from elicitation.text.numbers import convention_of
from elicitation.text.wording import counted
from frontend.ambiguity import DECIMAL_MARK, MARKS, Ambiguity
from frontend.facilitator.bounds import telling_of_answers_outside
from frontend.facilitator.setup import table_as_seen, table_named
from frontend.forms import Files, Form
from frontend.guards import facilitator
from frontend.methods.base import SetupTable

_NOTES_SHOWN = 5


class PasteForm(Form):
    text = forms.CharField(
        label="Rows copied from a spreadsheet",
        help_text="Include the row of headings.",
        required=False,
        strip=False,
        widget=forms.Textarea({"rows": 10, "class": "code", "wrap": "off"}),
    )
    file = Files(label="Or a file", help_text="A CSV file or a workbook.", required=False)
    whole = forms.BooleanField(
        label="Replace the whole table", help_text="Rows that are not in this list are removed.", required=False
    )

    ambiguity: Ambiguity | None = None

    def settle_numbers(self, kind: type[Row], grid: Grid) -> None:
        """Asks what a number such as 20.000 means, unless the table's other numbers show it."""
        numbers = {}
        for line, cells in grid.rows:
            for column, cell in cells.items():
                if isinstance(cell, str) and kind.holds_number(column):
                    numbers[f"{line} {column}"] = cell
        if convention_of(numbers.values()) in MARKS:
            return
        self.ambiguity = Ambiguity.among(numbers, self.data.get(DECIMAL_MARK, ""))
        if self.ambiguity.unsettled:
            message = "Nothing was saved, because a number can be read in two ways. Say which."
            if self.files:
                message += " Then choose the file again, as the browser does not keep it."
            raise InputError.of(message)
        settled = self.ambiguity.settled
        for line, cells in grid.rows:
            for column in cells:
                cells[column] = settled.get(f"{line} {column}", cells[column])


@facilitator
def paste(request: HttpRequest, study: Study, table: str) -> HttpResponse:
    found = table_named(table)
    kind = found.kind
    if request.method == "POST":
        form = PasteForm(request.POST, request.FILES)
    else:
        # Rows without a key would all count twice if a revised list were added to the old one.
        form = PasteForm(initial={"whole": not found.key_columns})
    if not setup_of(study).table(kind):
        del form.fields["whole"]
    form.opened_on = table_as_seen(study, kind)
    if form.is_valid():
        with form.showing_problems(), telling_of_answers_outside(request, study):
            messages.success(request, _save(study, found, form))
            return redirect("rows", study.pk, table)
        study.refresh_from_db()
    context = {
        "study": study,
        "table": found,
        "form": form,
        "columns": [*kind.model_fields, *kind.extra_columns(setup_of(study).snapshot)],
        "meanings": {name: field.description for name, field in kind.model_fields.items() if field.description},
        "column_noun": kind.columns_from.noun if issubclass(kind, WideRow) else None,
        "needed": kind.required_columns(),
    }
    return render(request, "facilitator/paste.html", context)


def _save(study: Study, table: SetupTable, form: PasteForm) -> str:
    """Returns what to tell the facilitator."""

    def prepare(grid: Grid) -> None:
        form.settle_numbers(table.kind, grid)
        _keep_other_columns(setup_of(study).snapshot.rows(table.kind), table.key_columns, grid)

    placed, notes = read_table(table.name, form.cleaned_data["text"], uploaded(form.cleaned_data["file"]), prepare)
    rows = [entry.row for entry in placed]

    def locate(index: int, problem: Problem) -> Problem:
        return placed[index].locate(problem)

    # An empty paste never empties the table.
    whole = table.kind if form.cleaned_data.get("whole") and rows else None
    with locked(study):
        form.check_seen(table_as_seen(study, table.kind))
        setup.add_rows(study, rows, locate, replace=True, whole=whole, withdraw=form.withdraw, treatment=form.treatment)
    return " ".join([f"Saved {counted(len(rows), table.noun)}.", *notes[:_NOTES_SHOWN]])


def _keep_other_columns(present: Sequence[Row], key_columns: Sequence[str], grid: Grid) -> None:
    """Pasting some columns over existing rows must not clear the rest, such as a question's realization."""
    known = {row.key: row for row in present if row.key}
    for _, cells in grid.rows:
        key = tuple(" ".join(as_text(cells.get(column) or "").split()) for column in key_columns)
        if key in known:
            cells.update(known[key].cells() | cells)
