"""One set of pages for every set-up table."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from elicitation.models import Study
from elicitation.services import setup
from elicitation.services.bin import removed_rows
from elicitation.storage import judgements_of, locked, setup_of
from elicitation.tables.formats.writer import as_typed
from elicitation.tables.rows import Row
from frontend.facilitator.unconfirmed import telling_of_unconfirmed
from frontend.fingerprints import fingerprint
from frontend.forms import RecordForm, flashing_problems
from frontend.guards import facilitator
from frontend.methods.all import METHODS, SETUP_TABLES
from frontend.methods.base import SetupTable

PAGE = 100


@facilitator
def methods(request: HttpRequest, study: Study) -> HttpResponse:
    counts = {name: len(rows) for name, rows in setup_of(study).snapshot.tables.items()}
    with_something_to_set_up = [method for method in METHODS if method.setup or method.page]
    return render(
        request, "facilitator/setup.html", {"study": study, "methods": with_something_to_set_up, "counts": counts}
    )


@facilitator
def rows(request: HttpRequest, study: Study, table: str) -> HttpResponse:
    found = table_named(table)
    page = Paginator(list(setup_of(study).table(found.kind).items()), PAGE).get_page(request.GET.get("page"))
    cells = [row.cells() for _, row in page]
    wanted = [*found.columns, *found.kind.extra_columns(setup_of(study).snapshot)]
    columns = [column for column in wanted if any(as_typed(each.get(column)) for each in cells)]
    listed = [
        (pk, row.label, {column: as_typed(each.get(column)) for column in columns})
        for (pk, row), each in zip(page, cells, strict=True)
    ]
    context = {"study": study, "table": found, "page": page, "columns": columns, "rows": listed}
    context["removed"] = removed_rows(study).filter(table=table).count()
    return render(request, "facilitator/rows.html", context)


@facilitator
def edit(request: HttpRequest, study: Study, table: str, row: int | None = None) -> HttpResponse:
    found = table_named(table)
    kind, snapshot = found.kind, setup_of(study).snapshot
    current = None if row is None else _row(study, found, row)
    options = {column: list(snapshot.index.rows[target]) for column, target in kind.refers.items()} | kind.options(
        snapshot
    )
    options |= {
        name: [*dict.fromkeys([*usual, getattr(current, name, "") or usual[0]])]
        for name, usual in found.suggested.items()
    }
    form = RecordForm(request, kind, current, [*kind.model_fields, *kind.extra_columns(snapshot)], options)
    if form.is_valid():
        with form.showing_problems(), locked(study):
            if row is None:
                setup.add_rows(study, [kind.parse(form.cleaned_data)], withdraw=form.withdraw, treatment=form.treatment)
            else:
                form.check_unchanged(_row(study, found, row))
                setup.change_row(study, row, form.cleaned_data, form.withdraw, form.treatment)
            messages.success(request, f"The {kind.noun} is saved.")
            return redirect("add-row" if "another" in request.POST else "rows", study.pk, table)
        study.refresh_from_db()
    answered = row is not None and judgements_of(study).filter(subject=row).exists()
    # Rarely used fields are folded away, unless they hold something or need correcting.
    unfold = any(
        form[name].errors or form[name].value() != as_typed(kind.model_fields[name].default) for name in found.rare
    )
    context = {"form": form, "current": current, "pk": row, "answered": answered, "unfold": unfold}
    return render(request, "facilitator/edit_row.html", {"study": study, "table": found, **context})


@require_POST
@facilitator
def move(request: HttpRequest, study: Study, table: str, row: int) -> HttpResponse:
    _row(study, found := table_named(table), row)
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
    if not isinstance(row := setup_of(study).rows.get(pk), table.kind):
        raise Http404
    return row
