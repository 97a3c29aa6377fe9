"""Recording judgements."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import zip_longest

from django.db import transaction

from elicitation.models import Judgement, Panelist, Study
from elicitation.services import drafts
from elicitation.services.consistency import Locate, unnumbered
from elicitation.storage import Setup, judgements_of, locked, rows_of, setup_of, snapshot_with
from elicitation.tables import Problem, Snapshot
from elicitation.tables.checks import problems_of
from elicitation.tables.problems import refuse, suggestion
from elicitation.tables.rows import JudgementRow


def record(
    study: Study,
    rows: Sequence[JudgementRow],
    *,
    withdrawn: Sequence[JudgementRow] = (),
    entered_by: str = "",
    locate: Locate = unnumbered,
) -> list[JudgementRow]:
    """Add the rows that change something, all or none. A row that names no round goes into the current one.

    `withdrawn` rows stop counting. `entered_by` names whoever typed for the panelists.
    """
    with locked(study):
        setup = setup_of(study)
        panel = {panelist.name.casefold(): panelist for panelist in study.panelists.filter(removed=False)}
        refuse(locate(index, problem) for index, row in enumerate(rows) for problem in _misplaced(study, panel, row))
        rows = [
            setup.snapshot.index.respelled(row).model_copy(
                update={"panelist": panel[row.panelist.casefold()].name, "round": _round(study, row)}
            )
            for row in rows
        ]
        concerned = {panel[row.panelist.casefold()] for row in (*rows, *withdrawn)}
        before = snapshot_with(study, judgements_of(study).filter(panelist__in=concerned))
        check_answers(before, rows, withdrawn, locate)
        _set_drafts_aside(study, before, rows)
        append(study, concerned, before, rows, withdrawn, entered_by)
        return _stamped(rows, entered_by)


def append(
    study: Study,
    panelists: Iterable[Panelist],
    before: Snapshot,
    rows: Sequence[JudgementRow],
    withdrawn: Sequence[JudgementRow],
    entered_by: str,
) -> Snapshot:
    """Store rows that passed `check_answers` under the lock that is still held. Returns `before` with them."""
    setup, panel = setup_of(study), {panelist.name.casefold(): panelist for panelist in panelists}
    stored = {(row.table, row.key): row for row in before.judgements()}
    changed = _stamped([row for row in rows if not _same(stored.get((row.table, row.key)), row)], entered_by)
    gone = _stamped([row for row in withdrawn if (row.table, row.key) in stored], entered_by)
    added = Judgement.objects.bulk_create(
        [to_store(setup, panel[row.panelist.casefold()], row) for row in changed]
        + [setup.judgement(panel[row.panelist.casefold()], row, withdrawn=True) for row in gone]
    )
    # Not before the commit, because SQLite reuses the ids of a transaction that is rolled back.
    parsed = {judgement.pk: row for judgement, row in zip_longest(added, changed)}
    transaction.on_commit(lambda: setup.parsed.update(parsed))
    return _with(before, changed, gone)


def to_store(setup: Setup, panelist: Panelist, row: JudgementRow) -> Judgement:
    """An unconfirmed answer that is only recorded again, as with new reasons, still belongs to its first question."""
    judgement = setup.judgement(panelist, row)
    if not row.unconfirmed:
        return judgement
    slot = {"table": row.table, "subject": judgement.subject_id, "second_subject": judgement.second_subject_id}
    for stored, earlier in rows_of(setup, panelist.judgements.filter(**slot).order_by("-id")):
        if earlier.unconfirmed and (earlier.value(), earlier.amendment) == (row.value(), row.amendment):
            judgement.first_given = stored["first_given"] or stored["id"]
            for column in ("value", "unconfirmed", "amendment"):
                setattr(judgement, column, stored[column])
            break
    return judgement


def check_answers(
    before: Snapshot, rows: Sequence[JudgementRow], withdrawn: Sequence[JudgementRow], locate: Locate = unnumbered
) -> None:
    """Raises InputError if the rows are invalid alone or beside the other answers."""
    submitted = {id(row): index for index, row in enumerate(rows)}
    refuse(
        locate(submitted[id(row)], problem) if id(row) in submitted else problem.at(table=row.table, row=row.label)
        for row, problem in problems_of(_with(before, rows, withdrawn), sorted({r.table for r in (*rows, *withdrawn)}))
    )


def _set_drafts_aside(study: Study, before: Snapshot, rows: Sequence[JudgementRow]) -> None:
    """A draft would hide the new answer from its expert, and their next keystroke would replace that answer."""
    setup = setup_of(study)
    stored = {(row.table, row.key): row for row in before.judgements()}
    changed = [row for row in rows if not _same(stored.get((row.table, row.key)), row)]
    answered = {(row.panelist, item) for row in changed for item in setup.subjects(row)}
    for draft in drafts.unfinished_drafts(study, {item for _, item in answered}):
        if (draft.panelist.name, drafts.item_of(draft.form)) in answered:
            drafts.set_aside(draft, setup.last_amendment)


def _with(before: Snapshot, rows: Sequence[JudgementRow], withdrawn: Sequence[JudgementRow]) -> Snapshot:
    replaced = {(row.table, row.key) for row in (*rows, *withdrawn)}
    return before.with_judgements(
        [*(row for row in before.judgements() if (row.table, row.key) not in replaced), *rows]
    )


def _stamped(rows: Sequence[JudgementRow], entered_by: str) -> list[JudgementRow]:
    return [row.model_copy(update={"entered_by": entered_by[:200]}) for row in rows]


def _round(study: Study, row: JudgementRow) -> int:
    return row.round if "round" in row.model_fields_set else study.round


def _misplaced(study: Study, panel: Mapping[str, Panelist], row: JudgementRow) -> list[Problem]:
    problems = []
    if row.panelist.casefold() not in panel:
        hint = suggestion(row.panelist, (panelist.name for panelist in panel.values())) or " Add them first."
        problems.append(Problem(f"There is no panelist “{row.panelist}”.{hint}", "panelist"))
    if _round(study, row) > study.round:
        problems.append(Problem(f"Round {row.round} has not begun. The study is in round {study.round}.", "round"))
    return problems


def _same(stored: JudgementRow | None, row: JudgementRow) -> bool:
    return stored is not None and stored.cells() | {"entered_by": ""} == row.cells() | {"entered_by": ""}
