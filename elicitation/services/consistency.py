"""Checking a whole study after a change to its set-up."""

from collections.abc import Callable, Mapping, Sequence

from elicitation.history import note
from elicitation.models import Judgement, Study
from elicitation.services.amendments import NEEDS_CONFIRMING, ChangedItem, Treatment, amend, changed_items
from elicitation.storage import Setup, judgements_of, setup_of, snapshot_of
from elicitation.tables import InputError, Problem
from elicitation.tables.checks import problems_of
from elicitation.tables.rows import JudgementRow, Row
from elicitation.text.wording import counted, listing

# Gives a problem its place, from the position of its row among those submitted.
Locate = Callable[[int, Problem], Problem]


class AnswersAffectedError(InputError):
    """The change waits for the facilitator's word on the answers. `items` are the answered ones that it changes."""

    items: Sequence[ChangedItem] = ()


class SpoiltAnswersError(AnswersAffectedError):
    """The set-up is sound, but answers that were given would be impossible under it, or lose their subject."""


def numbered(index: int, problem: Problem) -> Problem:
    return problem.at(row=index + 1)


def unnumbered(index: int, problem: Problem) -> Problem:
    return problem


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
    changed = changed_items(study, before)
    answered = [item for item in changed if item.answers]
    amend(study, before, changed, treatment or NEEDS_CONFIRMING)
    try:
        check_study(study, edited, locate, withdraw)
        if left_out:
            _check_unanswered(study, left_out)
        if answered and treatment is None:
            raise AnswersAffectedError([])
    except AnswersAffectedError as error:
        error.items = answered
        raise


def check_study(study: Study, edited: Sequence[int] = (), locate: Locate = unnumbered, withdraw: bool = False) -> None:
    """Call under the lock. With `withdraw`, answers that have become impossible stop counting, and block nothing."""
    rows = setup_of(study).rows
    submitted = {id(rows[pk]): index for index, pk in enumerate(edited)}
    while found := list(problems_of(snapshot := snapshot_of(study))):
        spoilt = [row for row, _ in found if isinstance(row, JudgementRow)]
        if not withdraw or len(spoilt) < len(found):
            raise (SpoiltAnswersError if len(spoilt) == len(found) else InputError)(
                locate(submitted[id(row)], problem)
                if id(row) in submitted
                else problem.at(table=row.table, row=row.label)
                for row, problem in found
            )
        # All of a precursor's loadings go together, because a missing one would count as zero.
        forms = set(map(_form, spoilt))
        _withdraw(study, [row for row in snapshot.judgements() if _form(row) in forms])


def _check_unanswered(study: Study, removed: Mapping[int, Row]) -> None:
    """A list that leaves out a row by mistake must not take the panel's answers with it unnoticed."""
    subjects = judgements_of(study).values_list("subject", "second_subject").distinct()
    answered = {pk for pair in subjects for pk in pair}
    if lost := [row for pk, row in removed.items() if pk in answered]:
        labels = listing([row.label for row in lost], limit=20)
        raise SpoiltAnswersError.of(f"The list leaves out {counted(len(lost), lost[0].noun)} with answers: {labels}.")


def _form(row: JudgementRow) -> tuple[object, ...]:
    return row.table, row.panelist, row.round, row.subject[:1]


def _withdraw(study: Study, rows: Sequence[JudgementRow]) -> None:
    setup, panel = setup_of(study), {each.name: each for each in study.panelists.filter(removed=False)}
    stamped = (row.model_copy(update={"entered_by": study.visitor[:200] or "A facilitator"}) for row in rows)
    Judgement.objects.bulk_create(setup.judgement(panel[row.panelist], row, withdrawn=True) for row in stamped)
    note(study, f"Withdrew {counted(len(rows), 'answer')} that the change made impossible")
