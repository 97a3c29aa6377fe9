"""The round's phases, the item under discussion, and answers that arrive too late."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.db.models import Q, QuerySet

from elicitation.errors import or_not_found
from elicitation.history import note
from elicitation.models import Judgement, LateAnswer, Panelist, Phase, Study
from elicitation.services.answers import record, to_store
from elicitation.services.drafts import LATE, item_of
from elicitation.storage import locked, rows_of, setup_of
from elicitation.tables import InputError
from elicitation.tables.rows import JudgementRow

LAST_ROUND = 1000


@dataclass(frozen=True)
class _Step:
    """A move from one phase to another. `history` is its line there."""

    start: Phase
    end: Phase
    history: str


_STEPS = {
    "close": _Step(Phase.OPEN, Phase.CLOSED, "Closed round {round}"),
    "reopen": _Step(Phase.CLOSED, Phase.OPEN, "Reopened round {round}"),
    "reveal": _Step(Phase.CLOSED, Phase.REVEALED, "Revealed round {round}"),
    "next": _Step(Phase.REVEALED, Phase.OPEN, "Opened round {round}"),
}


def advance(study: Study, step: str, round_seen: int | None = None) -> None:
    """Close, reopen or reveal the round, or open the next. A revealed round cannot be reopened."""
    with locked(study):
        if round_seen not in (None, study.round):
            raise InputError.of(f"Nothing was done, because the study has moved on to round {study.round}.")
        _check_step(study, step)
        study.phase = _STEPS[step].end
        if step == "next":
            study.round += 1
        if step in ("reveal", "next"):  # the items change their order, so the room starts again at the first
            study.current_form = ""
        study.save()
        note(study, _STEPS[step].history.format(round=study.round))


def _check_step(study: Study, step: str) -> None:
    possible = [name for name, move in _STEPS.items() if move.start == study.phase]
    past_the_last = step == "next" and study.round == LAST_ROUND
    if step not in possible or past_the_last:
        choices = " or ".join(possible)
        raise InputError.of(f"Round {study.round} is {study.phase}, so the next step is {choices}.", column="step")


def reveal(study: Study) -> None:
    """Bring the current round to its reveal, from wherever it is."""
    with locked(study):
        for step in ("close", "reveal"):
            if study.phase == _STEPS[step].start:
                advance(study, step)


def direct(study: Study, *, form: str | None = None, follow: bool | None = None) -> None:
    """Choose the item that the projector shows, and whether experts' screens go there too."""
    with locked(study):
        if form is not None:
            study.current_form = form
        if follow is not None:
            study.follow = follow
        study.save()


def hold_late(
    panelist: Panelist, form: str, round: int, rows: Sequence[JudgementRow], withdrawn: Sequence[JudgementRow]
) -> LateAnswer:
    """Keep an answer that does not count until a facilitator accepts it. It replaces an earlier late one."""
    study = panelist.study
    with locked(study, only=panelist):
        # By the item, because the form's name changes with the way of answering.
        earlier = panelist.late_answers.filter(form__endswith=f"-{item_of(form)}", round=round, decision="")
        earlier.filter(judgements__table__in={row.table for row in rows}).update(decision="replaced")
        revealed = round < study.round or study.phase == Phase.REVEALED
        late = LateAnswer.objects.create(panelist=panelist, form=form, round=round, after_reveal=revealed)
        setup = setup_of(study)
        held = [to_store(setup, panelist, row) for row in rows]
        held += [setup.judgement(panelist, row, withdrawn=True) for row in withdrawn]
        for judgement in held:
            judgement.late = late
        Judgement.objects.bulk_create(held)
    return late


def decide_late(study: Study, pk: int, accept: bool) -> None:
    """Accept a late answer, so that it counts, or decline it."""
    with locked(study):
        late = or_not_found(pending_late(study).filter(pk=pk).first())
        for draft in late.panelist.drafts.filter(form=late.form):
            if draft.typed.get(LATE) == str(late.pk):
                draft.delete()
        if accept:
            _record_late(study, late)
        late.decision = "accepted" if accept else "declined"
        late.save()
        note(study, f"{late.decision.capitalize()} a late answer of {late.panelist} to round {late.round}")


def _record_late(study: Study, late: LateAnswer) -> None:
    if is_superseded(late):
        raise InputError.of(
            f"{late.panelist} has given a newer answer since this one, and that counts. Decline this one."
        )
    rows = []
    withdrawn = []
    for stored, row in rows_of(setup_of(study), late.judgements.all()):
        if stored["state"] == Judgement.State.WITHDRAWN:
            withdrawn.append(row)
        else:
            rows.append(row)
    record(study, rows, withdrawn=withdrawn, held=True)


def is_superseded(late: LateAnswer) -> bool:
    """Whether the panelist has answered on the same subject since, or in a later round."""
    held = list(late.judgements.all())
    same = late.panelist.judgements.filter(late=None, table__in={judgement.table for judgement in held})
    subjects = {judgement.subject_id for judgement in held if judgement.subject_id}
    if subjects:  # the scatter plots have none
        same = same.filter(subject__in=subjects)
    last_held = max(judgement.pk for judgement in held)
    return same.filter(Q(round__gt=late.round) | Q(round=late.round, id__gt=last_held)).exists()


def pending_late(study: Study) -> QuerySet[LateAnswer]:
    """The late answers that await a decision.

    Those about a removed item or from a removed panelist wait until it is restored.
    """
    pending = LateAnswer.objects.filter(panelist__study=study, panelist__removed=False, decision="")
    return pending.exclude(judgements__subject__removed=True).select_related("panelist")
