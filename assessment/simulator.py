"""Planning a simulator's runs, and taking their results back."""

from collections.abc import Sequence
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
    """A discarded run's number is not used again, so that an old file cannot be taken for a new plan."""
    revision, snapshot = study.revision, snapshot_of(study)
    numbers = study.items.filter(table=ModelRun.table).values_list("cells__run", flat=True)
    # A large plan takes seconds, so it is made before the lock is taken.
    rows = plan(snapshot, request, first=max(filter(None, numbers), default=0) + 1)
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
        items = [Item(ids[at], cells=row.cells()) for at, row in found.changed.items()]
        Item.objects.bulk_update(items, ["cells"], batch_size=500)
        saved = f"Saved {counted(len(found.changed) + len(found.added), 'result')}"
        revise(study, f"{saved} of model runs")
        if places := list(found.added):
            add_rows(study, list(found.added.values()), lambda index, problem: locate(places[index], problem))
    return [f"{saved}.", *found.notes]


def upload_runs(study: Study, text: str, files: Sequence[File]) -> list[str]:
    placed, notes = read_table(ModelRun.table, text, files, partial(skip_remarks, setup_of(study).snapshot))
    rows = [entry.row for entry in placed if isinstance(entry.row, ModelRun)]
    return [*return_runs(study, rows, lambda index, problem: placed[index].locate(problem)), *notes]


def discard_runs(study: Study, purpose: Purpose | None = None, returned: bool = False) -> int:
    """Discard one plan's runs, or every plan's, and count them. A run with any result goes only with `returned`."""
    with locked(study):
        rows = {pk: row for pk, row in setup_of(study).table(ModelRun).items() if isinstance(row, ModelRun)}
        begun = {row.run or -pk for pk, row in rows.items() if not row.waiting}
        free = {pk: row for pk, row in rows.items() if returned or (row.run or -pk) not in begun}
        gone = {pk for pk, row in free.items() if purpose in (None, row.purpose)}
        if purpose in _SHARING_THE_BASE and all(rows[pk].purpose not in _SHARING_THE_BASE for pk in rows.keys() - gone):
            gone |= {pk for pk, row in free.items() if row.purpose == "base"}
        if count := len({rows[pk].run or -pk for pk in gone}):
            Item.objects.bulk_update([Item(pk, removed=True) for pk in gone], ["removed"], batch_size=500)
            revise(study, f"Discarded {counted(count, ModelRun.noun)}")
            check_study(study)
        return count
