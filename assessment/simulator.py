"""Planning a simulator's runs, and taking their results back."""

from collections.abc import Mapping, Sequence
from functools import partial

from assessment.engine.simulator.plans import PlanRequest, plan
from assessment.engine.simulator.returns import match_returns, skip_remarks
from elicitation.models import Item, Study
from elicitation.services.consistency import Locate, check_study, numbered
from elicitation.services.setup import add_rows
from elicitation.storage import locked, revise, setup_of, snapshot_of
from elicitation.tables import InputError
from elicitation.tables.files import File
from elicitation.tables.formats.reader import read_table
from elicitation.tables.rows.simulator import ModelRun, Purpose
from elicitation.text.wording import counted

_SHARING_THE_BASE = ("sweep", "collocation")


def plan_runs(study: Study, request: PlanRequest) -> list[ModelRun]:
    """Add a plan's runs to the study, and return them.

    A discarded run's number is not used again, so that an old file cannot be taken for a new plan.
    """
    revision = study.revision
    snapshot = snapshot_of(study)
    numbers = study.items.filter(table=ModelRun.table).values_list("cells__run", flat=True)
    last_number = max((number for number in numbers if number), default=0)
    # A large plan takes seconds, so it is made before the lock is taken.
    rows = plan(snapshot, request, first=last_number + 1)
    with locked(study):
        if study.revision != revision:
            raise InputError.of("The study changed while the runs were being planned. Look again, and then plan.")
        add_rows(study, rows)
    return rows


def return_runs(study: Study, rows: Sequence[ModelRun], locate: Locate = numbered) -> list[str]:
    """Store the results, all or none, and say what was done."""
    with locked(study):
        setup = setup_of(study)
        ids = list(setup.table(ModelRun))
        found = match_returns(setup.snapshot, rows, locate)
        items = [Item(ids[position], cells=row.cells()) for position, row in found.changed.items()]
        Item.objects.bulk_update(items, ["cells"], batch_size=500)
        results = counted(len(found.changed) + len(found.added), "result")
        revise(study, f"Saved {results} of model runs")
        if found.added:
            places = list(found.added)
            add_rows(study, list(found.added.values()), lambda index, problem: locate(places[index], problem))
    return [f"Saved {results}.", *found.notes]


def upload_runs(study: Study, text: str, files: Sequence[File]) -> list[str]:
    """As `return_runs`, from pasted text or a file."""
    placed, notes = read_table(ModelRun.table, text, files, partial(skip_remarks, setup_of(study).snapshot))
    rows = [entry.row for entry in placed if isinstance(entry.row, ModelRun)]
    return [*return_runs(study, rows, lambda index, problem: placed[index].locate(problem)), *notes]


def discard_runs(study: Study, purpose: Purpose | None = None, returned: bool = False) -> int:
    """Discard one plan's runs, or every plan's, and count them. A run with any result goes only with `returned`."""
    with locked(study):
        rows = {pk: row for pk, row in setup_of(study).table(ModelRun).items() if isinstance(row, ModelRun)}
        discarded = _to_discard(rows, purpose, returned)
        count = len({_run_key(pk, rows[pk]) for pk in discarded})
        if count:
            Item.objects.bulk_update([Item(pk, removed=True) for pk in discarded], ["removed"], batch_size=500)
            revise(study, f"Discarded {counted(count, ModelRun.noun)}")
            check_study(study)
        return count


def _to_discard(rows: Mapping[int, ModelRun], purpose: Purpose | None, returned: bool) -> set[int]:
    candidates = rows if returned else _without_results(rows)
    if purpose is None:
        return set(candidates)
    discarded = {pk for pk, row in candidates.items() if row.purpose == purpose}
    # The base run goes with the last plan that needs it.
    base_needed = any(row.purpose in _SHARING_THE_BASE for pk, row in rows.items() if pk not in discarded)
    if purpose in _SHARING_THE_BASE and not base_needed:
        discarded |= {pk for pk, row in candidates.items() if row.purpose == "base"}
    return discarded


def _without_results(rows: Mapping[int, ModelRun]) -> dict[int, ModelRun]:
    """The rows of the runs of which nothing has come back."""
    begun = {_run_key(pk, row) for pk, row in rows.items() if not row.waiting}
    return {pk: row for pk, row in rows.items() if _run_key(pk, row) not in begun}


def _run_key(pk: int, row: ModelRun) -> int:
    """Equal for the rows of one run. A row without a number is a run of its own, and no number is negative."""
    return row.run or -pk
