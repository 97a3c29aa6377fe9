"""One set of pages for every set-up table."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from elicitation.models import Study
from elicitation.services import setup
from elicitation.services.bin import removed_rows
from elicitation.storage import judgements_of, locked, setup_of, snapshot_of
from elicitation.tables import Snapshot
from elicitation.tables.formats.cells import as_typed
from elicitation.tables.rows import Row
from frontend.facilitator.bounds import telling_of_answers_outside
from frontend.facilitator.unconfirmed import telling_of_unconfirmed
from frontend.fingerprints import fingerprint
from frontend.guards import facilitator
from frontend.methods.all import METHODS, SETUP_TABLES
from frontend.methods.base import SetupTable
from frontend.posts import flashing_problems
from frontend.record_forms import RecordForm

PAGE = 100


@dataclass(frozen=True)
class ListedRow:
    """`cells` has the text of each column that the list shows."""

    pk: int
    label: str
    cells: dict[str, str]
    cautions: list[str]


@facilitator
def methods(request: HttpRequest, study: Study) -> HttpResponse:
    """The Set-up page, which lists each method's tables."""
    snapshot = setup_of(study).snapshot
    context = {
        "study": study,
        "settings": [group for method in METHODS for group in method.settings if group.applies(snapshot)],
        "methods": [method for method in METHODS if method.setup or method.page],
        "counts": {name: len(rows) for name, rows in snapshot.tables.items()},
    }
    return render(request, "facilitator/setup.html", context)


@facilitator
def rows(request: HttpRequest, study: Study, table: str) -> HttpResponse:
    """One page of a table. A column that is empty throughout the page is left out."""
    found = table_named(table)
    page = Paginator(list(setup_of(study).table(found.kind).items()), PAGE).get_page(request.GET.get("page"))
    cells = {pk: row.cells() for pk, row in page}
    columns = []
    for column in [*found.columns, *found.kind.extra_columns(setup_of(study).snapshot)]:
        if any(as_typed(row_cells.get(column)) for row_cells in cells.values()):
            columns.append(column)
    listed = []
    for (pk, row), cautions in zip(page, _cautions(study, found, [row for _, row in page]), strict=True):
        texts = {column: as_typed(cells[pk].get(column)) for column in columns}
        listed.append(ListedRow(pk, row.label, texts, cautions))
    context = {
        "study": study,
        "table": found,
        "page": page,
        "columns": columns,
        "rows": listed,
        "removed": removed_rows(study).filter(table=table).count(),
    }
    return render(request, "facilitator/rows.html", context)


def _cautions(study: Study, table: SetupTable, rows: Sequence[Row]) -> list[list[str]]:
    if table.cautions is None:
        return [[] for _ in rows]
    snapshot = snapshot_of(study)
    return [table.cautions(row, snapshot) for row in rows]


@facilitator
def edit(request: HttpRequest, study: Study, table: str, row: int | None = None) -> HttpResponse:
    """Change the row with this id, or add one."""
    found = table_named(table)
    snapshot = setup_of(study).snapshot
    current = None if row is None else _row(study, found, row)
    columns = [*found.kind.model_fields, *found.kind.extra_columns(snapshot)]
    form = RecordForm(request, found.kind, current, columns, _options(found, snapshot, current))
    for column, words_in in found.worded.items():
        # An imported row may spell it in another way, which saving must not lose.
        held = getattr(current, column, "")
        form.offer(column, {held: held or "Choose…", **words_in(snapshot)})
    if form.is_valid():
        with form.showing_problems(), locked(study), telling_of_answers_outside(request, study):
            _save(study, found, row, form)
            messages.success(request, f"The {found.noun} is saved.")
            return redirect("add-row" if "another" in request.POST else "rows", study.pk, table)
        study.refresh_from_db()
    context = {
        "study": study,
        "table": found,
        "form": form,
        "current": current,
        "pk": row,
        "answered": row is not None and judgements_of(study).filter(subject=row).exists(),
        "unfold": _uses_rare_fields(found, form),
    }
    return render(request, "facilitator/edit_row.html", context)


def _options(table: SetupTable, snapshot: Snapshot, current: Row | None) -> dict[str, Sequence[str]]:
    """The values to choose from, for each column that is shown as a list."""
    options: dict[str, Sequence[str]] = {}
    for column, other_table in table.kind.refers.items():
        options[column] = list(snapshot.index.rows[other_table])
    options.update(table.kind.options(snapshot))
    for column, usual in table.suggested.items():
        options[column] = usual
        # An imported row may hold something else, which saving must not lose.
        held = getattr(current, column, "")
        if held and held not in usual:
            options[column] = [*usual, held]
    return options


def _save(study: Study, table: SetupTable, pk: int | None, form: RecordForm) -> None:
    if pk is None:
        row = table.kind.parse(form.cleaned_data)
        setup.add_rows(study, [row], withdraw=form.withdraw, treatment=form.treatment)
    else:
        form.check_unchanged(_row(study, table, pk))
        setup.change_row(study, pk, form.cleaned_data, form.withdraw, form.treatment)


def _uses_rare_fields(table: SetupTable, form: RecordForm) -> bool:
    """They are folded away, unless they hold something or need correcting."""
    for column in table.rare:
        default = as_typed(table.kind.model_fields[column].default)
        if form[column].errors or form[column].value() != default:
            return True
    return False


@require_POST
@facilitator
def move(request: HttpRequest, study: Study, table: str, row: int) -> HttpResponse:
    found = table_named(table)
    _row(study, found, row)  # only to refuse a row that is not in this table
    with telling_of_unconfirmed(request, study):
        setup.move_row(study, row, -1 if "up" in request.POST else 1)
    page = list(setup_of(study).table(found.kind)).index(row) // PAGE + 1
    return redirect(f"{reverse('rows', args=[study.pk, table])}?page={page}#row-{row}")


@require_POST
@facilitator
def remove(request: HttpRequest, study: Study, table: str, row: int) -> HttpResponse:
    label = _row(study, table_named(table), row).label
    with flashing_problems(request), telling_of_unconfirmed(request, study):
        setup.remove_row(study, row)
        messages.success(request, f"{label} is removed. You can restore it under “Removed”.")
    return redirect("rows", study.pk, table)


def table_as_seen(study: Study, kind: type[Row]) -> dict[str, str]:
    """For a form that can replace any row of a table."""
    return {kind.table: fingerprint([row.cells() for row in setup_of(study).table(kind).values()])}


def table_named(name: str) -> SetupTable:
    if name not in SETUP_TABLES:
        raise Http404
    return SETUP_TABLES[name]


def _row(study: Study, table: SetupTable, pk: int) -> Row:
    row = setup_of(study).rows.get(pk)
    if not isinstance(row, table.kind):
        raise Http404
    return row
