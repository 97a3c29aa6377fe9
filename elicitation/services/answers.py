"""Recording judgements."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from django.db import transaction

from elicitation.models import Judgement, Panelist, Study
from elicitation.services import drafts
from elicitation.services.consistency import Locate, Submission, unnumbered
from elicitation.storage import Setup, judgements_of, locked, rows_of, setup_of, snapshot_with, stamped
from elicitation.tables import Problem, Snapshot
from elicitation.tables.checks import problems_of
from elicitation.tables.problems import refuse, suggestion
from elicitation.tables.rows import JudgementRow, Row

# A table and a row's key: one panelist's answer on one subject in one round.
_Slot = tuple[str, tuple[object, ...]]


def record(
    study: Study,
    rows: Sequence[JudgementRow],
    *,
    withdrawn: Sequence[JudgementRow] = (),
    entered_by: str = "",
    locate: Locate = unnumbered,
    held: bool = False,
) -> list[JudgementRow]:
    """Add the rows that change something, all or none. A row that names no round goes into the current one.

    `withdrawn` rows stop counting. `entered_by` names whoever typed for the panelists. Rows that were `held` as late
    were given under the bounds of their time.
    """
    with locked(study):
        panel = _by_name(study.panelists.filter(removed=False))
        _check_panelists_and_rounds(study, panel, rows, locate)
        rows = [_normalised(study, panel, row) for row in rows]
        concerned = {panel[row.panelist.casefold()] for row in (*rows, *withdrawn)}
        before = snapshot_with(study, judgements_of(study).filter(panelist__in=concerned))
        check_answers(before, rows, withdrawn, locate, held)
        _set_drafts_aside(study, before, rows)
        append(study, concerned, before, rows, withdrawn, entered_by)
        return stamped(rows, entered_by)


def append(
    study: Study,
    panelists: Iterable[Panelist],
    before: Snapshot,
    rows: Sequence[JudgementRow],
    withdrawn: Sequence[JudgementRow],
    entered_by: str,
) -> Snapshot:
    """Store rows that passed `check_answers` under the lock that is still held. Returns `before` with them."""
    setup = setup_of(study)
    panel = _by_name(panelists)
    stored = _by_slot(before)
    changed = stamped(_changed(stored, rows), entered_by)
    gone = stamped([row for row in withdrawn if _slot(row) in stored], entered_by)
    answers = [to_store(setup, panel[row.panelist.casefold()], row) for row in changed]
    withdrawals = [setup.judgement(panel[row.panelist.casefold()], row, withdrawn=True) for row in gone]
    Judgement.objects.bulk_create(answers + withdrawals)

    parsed: dict[int, JudgementRow | None] = {withdrawal.pk: None for withdrawal in withdrawals}
    for answer, row in zip(answers, changed, strict=True):
        parsed[answer.pk] = row
    # Not before the commit, because SQLite reuses the ids of a transaction that is rolled back.
    transaction.on_commit(lambda: setup.parsed.update(parsed))
    return _after(before, changed, gone)


def to_store(setup: Setup, panelist: Panelist, row: JudgementRow) -> Judgement:
    """The unsaved `Judgement` for a row.

    An unconfirmed answer that is only recorded again, as with new reasons, still belongs to its first question.
    """
    judgement = setup.judgement(panelist, row)
    if not row.unconfirmed:
        return judgement
    slot = {"table": row.table, "subject": judgement.subject_id, "second_subject": judgement.second_subject_id}
    for stored, earlier in rows_of(setup, panelist.judgements.filter(**slot).order_by("-id")):
        if earlier.unconfirmed and (earlier.value(), earlier.amendment) == (row.value(), row.amendment):
            judgement.first_given = stored["first_given"] or stored["id"]
            judgement.value = stored["value"]
            judgement.unconfirmed = stored["unconfirmed"]
            judgement.amendment = stored["amendment"]
            break
    return judgement


def check_answers(
    before: Snapshot,
    rows: Sequence[JudgementRow],
    withdrawn: Sequence[JudgementRow],
    locate: Locate = unnumbered,
    held: bool = False,
) -> None:
    """Raises InputError if the rows are invalid alone or beside the other answers."""
    submission = Submission(rows, locate)
    tables = sorted({row.table for row in (*rows, *withdrawn)})
    found = list(problems_of(_after(before, rows, withdrawn), tables))
    if not held:
        found += _newly_out_of_bounds(before, rows)
    refuse(submission.placed(row, problem) for row, problem in found)


def _newly_out_of_bounds(before: Snapshot, rows: Sequence[JudgementRow]) -> Iterator[tuple[Row, Problem]]:
    """Numbers that are already stored may be given again, as they are with new reasons or in the next round."""
    outside = [row for row in rows if any(row.check_bounds(before))]
    stored = _by_slot(before) if outside else {}
    for row in outside:
        earlier = stored.get(_slot(row)) or before.answer(type(row), row.panelist, *row.subject)
        if earlier is None or earlier.value() != row.value():
            for problem in row.check_bounds(before):
                yield row, problem


def _set_drafts_aside(study: Study, before: Snapshot, rows: Sequence[JudgementRow]) -> None:
    """A draft would hide the new answer from its expert, and their next keystroke would replace that answer."""
    setup = setup_of(study)
    answered: set[tuple[str, int]] = set()
    for row in _changed(_by_slot(before), rows):
        answered.update((row.panelist, item) for item in setup.subjects(row))
    for draft in drafts.unfinished_drafts(study, {item for _, item in answered}):
        if (draft.panelist.name, drafts.item_of(draft.form)) in answered:
            drafts.set_aside(draft, setup.last_amendment)


def _after(before: Snapshot, rows: Sequence[JudgementRow], withdrawn: Sequence[JudgementRow]) -> Snapshot:
    replaced = {_slot(row) for row in (*rows, *withdrawn)}
    kept = [row for row in before.judgements() if _slot(row) not in replaced]
    return before.with_judgements([*kept, *rows])


def _by_name(panelists: Iterable[Panelist]) -> dict[str, Panelist]:
    return {panelist.name.casefold(): panelist for panelist in panelists}


def _normalised(study: Study, panel: Mapping[str, Panelist], row: JudgementRow) -> JudgementRow:
    """The row with its round, and with its name and codes in the letter case that the study uses."""
    respelled = setup_of(study).snapshot.index.respelled(row)
    return respelled.model_copy(update={"panelist": panel[row.panelist.casefold()].name, "round": _round(study, row)})


def _round(study: Study, row: JudgementRow) -> int:
    return row.round if "round" in row.model_fields_set else study.round


def _check_panelists_and_rounds(
    study: Study, panel: Mapping[str, Panelist], rows: Sequence[JudgementRow], locate: Locate
) -> None:
    problems = []
    for index, row in enumerate(rows):
        if row.panelist.casefold() not in panel:
            hint = suggestion(row.panelist, (panelist.name for panelist in panel.values())) or " Add them first."
            problems.append(locate(index, Problem(f"There is no panelist “{row.panelist}”.{hint}", "panelist")))
        if _round(study, row) > study.round:
            message = f"Round {row.round} has not begun. The study is in round {study.round}."
            problems.append(locate(index, Problem(message, "round")))
    refuse(problems)


def _slot(row: JudgementRow) -> _Slot:
    return row.table, row.key


def _by_slot(snapshot: Snapshot) -> dict[_Slot, JudgementRow]:
    return {_slot(row): row for row in snapshot.judgements()}


def _changed(stored: Mapping[_Slot, JudgementRow], rows: Sequence[JudgementRow]) -> list[JudgementRow]:
    """The rows that say something new. Who typed them makes no difference."""
    changed = []
    for row in rows:
        earlier = stored.get(_slot(row))
        if earlier is None or _without_typist(earlier) != _without_typist(row):
            changed.append(row)
    return changed


def _without_typist(row: JudgementRow) -> dict[str, object]:
    return row.cells() | {"entered_by": ""}
