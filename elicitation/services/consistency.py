"""Checking a whole study after a change to its set-up."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from elicitation.history import note
from elicitation.models import Judgement, Study
from elicitation.services.amendments import NEEDS_CONFIRMING, ChangedItem, Treatment, amend, changed_items, labels_of
from elicitation.services.effects import follow_inputs, follow_units
from elicitation.services.lead_result import forget_if_gone
from elicitation.storage import Setup, judgements_of, setup_of, snapshot_of, stamped
from elicitation.tables import InputError, Problem, Snapshot
from elicitation.tables.checks import problems_of
from elicitation.tables.outside import Outside, answers_outside
from elicitation.tables.problems import refuse
from elicitation.tables.rows import JudgementRow, Row
from elicitation.tables.rows.questions import Question
from elicitation.text.wording import counted

# Gives a problem its place, from the position of its row among those submitted.
Locate = Callable[[int, Problem], Problem]


class AnswersAffectedError(InputError):
    """The change waits for the facilitator's word on the answers. `items` are the answered ones that it changes."""

    items: Sequence[ChangedItem] = ()


class SpoiltAnswersError(AnswersAffectedError):
    """The set-up is sound, but answers that were given would be impossible under it, or lose their subject."""


def numbered(index: int, problem: Problem) -> Problem:
    """A `Locate` for a list of rows, which counts from 1."""
    return problem.at(row=index + 1)


def unnumbered(index: int, problem: Problem) -> Problem:
    """A `Locate` for a form, which has only one row."""
    return problem


class Submission:
    """The rows that someone has just sent, for telling them where each problem is."""

    def __init__(self, rows: Iterable[Row], locate: Locate) -> None:
        # By identity, because a row that is sent twice equals its copy and only the second is at fault.
        self._positions = {id(row): position for position, row in enumerate(rows)}
        self._locate = locate

    def placed(self, row: Row, problem: Problem) -> Problem:
        """The problem at its row's place in what was sent. Any other row is named by its table and label."""
        position = self._positions.get(id(row))
        if position is None:
            return problem.at(table=row.table, row=row.label)
        return self._locate(position, problem)


def check_change(
    study: Study,
    before: Setup,
    edited: Sequence[int] = (),
    locate: Locate = unnumbered,
    withdraw: bool = False,
    treatment: Treatment | None = NEEDS_CONFIRMING,
    left_out: Mapping[int, Row] | None = None,
) -> None:
    """Call under the lock after any change to the set-up, which was `before`. Raises InputError to undo it.

    With no `treatment`, a change to what an answered item asks is refused, so that the facilitator can be asked.
    So is a list that has `left_out` answered rows.
    """
    follow_inputs(study, before)
    changed = changed_items(study, before)
    answered = [item for item in changed if item.answers]
    amend(study, before, changed, treatment or NEEDS_CONFIRMING)
    spoilt_effects = follow_units(study, before, changed)
    try:
        check_study(study, edited, locate, withdraw)
        if left_out:
            _check_unanswered(study, left_out)
        if spoilt_effects or (answered and treatment is None):
            raise AnswersAffectedError(spoilt_effects)
    except AnswersAffectedError as error:
        # An effect can be converted even where there are no answers.
        error.items = [item for item in changed if item.answers or (spoilt_effects and item.units)]
        raise
    # Last, because converting the answers also converts the bounds and the realization.
    _check_bounds(study, before, edited, locate)
    for outside in left_outside(study, before):
        note(study, str(outside))


def left_outside(study: Study, before: Setup) -> list[Outside]:
    """The answers that lie outside bounds which have changed since the set-up was `before`. They still count."""
    now = setup_of(study)
    changed = set()
    for pk, row in now.table(Question).items():
        old = before.rows.get(pk)
        if isinstance(row, Question) and isinstance(old, Question) and row.bounds != old.bounds:
            changed.add(row.code)
    if not changed:
        return []
    return [outside for outside in answers_outside(snapshot_of(study)) if outside.question.code in changed]


def _check_bounds(study: Study, before: Setup, edited: Sequence[int], locate: Locate) -> None:
    """Only a problem that the change brings refuses it, so that a row with an old one can still be edited."""
    now = setup_of(study)
    problems = []
    for position, pk in enumerate(edited):
        old = list(before.rows[pk].check_bounds(before.snapshot)) if pk in before.rows else []
        for problem in now.rows[pk].check_bounds(now.snapshot):
            if problem not in old:
                problems.append(locate(position, problem))
    refuse(problems)


def check_study(study: Study, edited: Sequence[int] = (), locate: Locate = unnumbered, withdraw: bool = False) -> None:
    """Raises InputError if any row or answer of the study is invalid. Call under the lock.

    `edited` has the ids of the rows that were sent, in their order. With `withdraw`, answers that have become
    impossible stop counting, and block nothing.
    """
    forget_if_gone(study)
    rows = setup_of(study).rows
    submission = Submission([rows[pk] for pk in edited], locate)
    # Withdrawing an answer can spoil another that depends on it, so the check is repeated.
    while True:
        snapshot = snapshot_of(study)
        found = list(problems_of(snapshot))
        if not found:
            return
        problems = (submission.placed(row, problem) for row, problem in found)
        spoilt = [row for row, _ in found if isinstance(row, JudgementRow)]
        if len(spoilt) < len(found):
            raise InputError(problems)
        if not withdraw:
            raise SpoiltAnswersError(problems)
        _withdraw(study, _with_rest_of_form(snapshot, spoilt))


def _check_unanswered(study: Study, removed: Mapping[int, Row]) -> None:
    """A list that leaves out a row by mistake must not take the panel's answers with it unnoticed."""
    answered: set[int | None] = set()
    for subjects in judgements_of(study).values_list("subject", "second_subject").distinct():
        answered.update(subjects)
    lost = [row for pk, row in removed.items() if pk in answered]
    if lost:
        how_many = counted(len(lost), lost[0].noun)
        raise SpoiltAnswersError.of(f"The list leaves out {how_many} with answers: {labels_of(lost)}.")


def _with_rest_of_form(snapshot: Snapshot, spoilt: Sequence[JudgementRow]) -> list[JudgementRow]:
    """All of a precursor's loadings go together, because a missing one would count as zero."""
    forms = {_form_key(row) for row in spoilt}
    return [row for row in snapshot.judgements() if _form_key(row) in forms]


def _form_key(row: JudgementRow) -> tuple[object, ...]:
    """Equal for the rows that an expert gives on one form."""
    return row.table, row.panelist, row.round, row.subject[:1]


def _withdraw(study: Study, rows: Sequence[JudgementRow]) -> None:
    setup = setup_of(study)
    panel = {panelist.name: panelist for panelist in study.panelists.filter(removed=False)}
    withdrawals = [
        setup.judgement(panel[row.panelist], row, withdrawn=True)
        for row in stamped(rows, study.visitor or "A facilitator")
    ]
    Judgement.objects.bulk_create(withdrawals)
    note(study, f"Withdrew {counted(len(rows), 'answer')} that the change made impossible")
