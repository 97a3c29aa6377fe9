"""The round's phases, the item under discussion, and answers that arrive too late."""

from collections.abc import Sequence

from django.db.models import Q, QuerySet

from elicitation.errors import NotFoundError
from elicitation.history import note
from elicitation.models import Judgement, LateAnswer, Panelist, Phase, Study
from elicitation.services.answers import record, to_store
from elicitation.services.drafts import LATE, item_of
from elicitation.storage import locked, rows_of, setup_of
from elicitation.tables import InputError
from elicitation.tables.rows import JudgementRow

LAST_ROUND = 1000
# Each step, with the phases that it can be taken from.
STEPS = {
    "close": (Phase.OPEN,),
    "reopen": (Phase.CLOSED,),
    "reveal": (Phase.CLOSED,),
    "next": (Phase.REVEALED,),
}


def advance(study: Study, step: str, round_seen: int | None = None) -> None:
    """Close, reopen or reveal the round, or open the next. A revealed round cannot be reopened."""
    with locked(study):
        if round_seen not in (None, study.round):
            raise InputError.of(f"Nothing was done, because the study has moved on to round {study.round}.")
        if study.phase not in STEPS.get(step, ()) or (step == "next" and study.round == LAST_ROUND):
            possible = " or ".join(name for name, phases in STEPS.items() if study.phase in phases)
            raise InputError.of(f"Round {study.round} is {study.phase}, so the next step is {possible}.", column="step")
        study.phase = {"close": Phase.CLOSED, "reveal": Phase.REVEALED}.get(step, Phase.OPEN)
        study.round += step == "next"
        if step in ("reveal", "next"):  # the items change their order, so the room starts again at the first
            study.current_form = ""
        study.save()
        done = {"close": "Closed", "reopen": "Reopened", "reveal": "Revealed", "next": "Opened"}[step]
        note(study, f"{done} round {study.round}")


def reveal(study: Study) -> None:
    """Bring the current round to its reveal, from wherever it is."""
    with locked(study):
        for step in ("close", "reveal"):
            if study.phase in STEPS[step]:
                advance(study, step)


def direct(study: Study, *, form: str | None = None, follow: bool | None = None) -> None:
    """Choose the item that the projector shows, and whether experts' screens go there too."""
    with locked(study):
        study.current_form = study.current_form if form is None else form
        study.follow = study.follow if follow is None else follow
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
    with locked(study):
        late = pending_late(study).filter(pk=pk).first()
        if late is None:
            raise NotFoundError
        for draft in late.panelist.drafts.filter(form=late.form):
            if draft.typed.get(LATE) == str(late.pk):
                draft.delete()
        if accept:
            if is_superseded(late):
                raise InputError.of(
                    f"{late.panelist} has given a newer answer since this one, and that counts. Decline this one."
                )
            held = list(rows_of(setup_of(study), late.judgements.all()))
            rows, gone = (
                [row for stored, row in held if (stored["state"] == "withdrawn") == wanted] for wanted in (False, True)
            )
            record(study, rows, withdrawn=gone)
        late.decision = "accepted" if accept else "declined"
        late.save()
        note(study, f"{late.decision.capitalize()} a late answer of {late.panelist} to round {late.round}")


def is_superseded(late: LateAnswer) -> bool:
    """Whether the panelist has answered on the same subject since, or in a later round."""
    held = list(late.judgements.values_list("id", "table", "subject"))
    ids, tables, subjects = zip(*held, strict=True)
    same = late.panelist.judgements.filter(late=None, table__in=tables)
    if any(subjects):  # the scatter plots have none
        same = same.filter(subject__in=subjects)
    return same.filter(Q(round__gt=late.round) | Q(round=late.round, id__gt=max(ids))).exists()


def pending_late(study: Study) -> QuerySet[LateAnswer]:
    """Those about a removed item or from a removed panelist wait until it is restored."""
    pending = LateAnswer.objects.filter(panelist__study=study, panelist__removed=False, decision="")
    return pending.exclude(judgements__subject__removed=True).select_related("panelist")
