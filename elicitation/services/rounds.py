"""The round's phases, the item under discussion, and answers that arrive too late."""

from collections.abc import Sequence

from django.db.models import QuerySet
from django.http import Http404

from elicitation.history import note
from elicitation.models import Judgement, LateAnswer, Panelist, Phase, Study
from elicitation.services.answers import record
from elicitation.storage import locked, rows_of, setup_of
from elicitation.tables import InputError
from elicitation.tables.rows import JudgementRow

LAST_ROUND = 1000
# In a draft, the id of the late answer that it spells out.
LATE = "(late)"
# Each step, with the phases that it can be taken from.
STEPS = {
    "close": (Phase.OPEN,),
    "reopen": (Phase.CLOSED,),
    "reveal": (Phase.CLOSED,),
    "next": (Phase.REVEALED,),
}


def advance(study: Study, step: str) -> None:
    """Close, reopen or reveal the round, or open the next. A revealed round cannot be reopened."""
    with locked(study):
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
        panelist.late_answers.filter(form=form, round=round, decision="").update(decision="replaced")
        revealed = round < study.round or study.phase == Phase.REVEALED
        late = LateAnswer.objects.create(panelist=panelist, form=form, round=round, after_reveal=revealed)
        setup = setup_of(study)
        held = [setup.judgement(panelist, row) for row in rows] + [
            setup.judgement(panelist, row, True) for row in withdrawn
        ]
        for judgement in held:
            judgement.late = late
        Judgement.objects.bulk_create(held)
    return late


def decide_late(study: Study, pk: int, accept: bool) -> None:
    with locked(study):
        late = pending_late(study).filter(pk=pk).first()
        if late is None:
            raise Http404
        if accept:
            held = list(rows_of(setup_of(study), late.judgements.all()))
            rows, gone = (
                [row for stored, row in held if (stored["state"] == "withdrawn") == wanted] for wanted in (False, True)
            )
            record(study, rows, withdrawn=gone)
        late.decision = "accepted" if accept else "declined"
        late.save()
        for draft in late.panelist.drafts.filter(form=late.form):
            if draft.typed.get(LATE) == str(late.pk):
                draft.delete()
        note(study, f"{late.decision.capitalize()} a late answer of {late.panelist} to round {late.round}")


def pending_late(study: Study) -> QuerySet[LateAnswer]:
    return LateAnswer.objects.filter(panelist__study=study, panelist__removed=False, decision="").select_related(
        "panelist"
    )
