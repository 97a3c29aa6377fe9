"""The page on which an option is named and given its effects."""

from dataclasses import dataclass

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from elicitation.models import Study
from elicitation.services import options
from elicitation.storage import locked, setup_of, snapshot_of
from elicitation.tables import Snapshot
from elicitation.tables.effect_cautions import cautions_on
from elicitation.tables.rows.decision import Option, OptionEffect, naming_question
from elicitation.tables.rows.questions import Question
from frontend.facilitator.option_forms import EffectFields, OptionForm
from frontend.guards import facilitator


@dataclass(frozen=True)
class ShownEffect:
    """`question` gives the amount, if one does, and `question_pk` is its id."""

    fields: EffectFields
    cautions: tuple[str, ...] = ()
    question: Question | None = None
    question_pk: int | None = None


@facilitator
def edit(request: HttpRequest, study: Study, row: int | None = None) -> HttpResponse:
    """Change the option with this id, or add one. Saving leads back here, where each effect is explained."""
    current = None if row is None else _option(study, row)
    effects = _effects(study, current)
    snapshot = snapshot_of(study)
    form = OptionForm(request, snapshot, current, effects)
    if form.is_valid():
        with form.showing_problems(), locked(study):
            pk = _save(study, row, form)
            messages.success(request, _saved(request))
            if "another" not in request.POST:
                return redirect("option", study.pk, pk)
            _flash_cautions(request, study, pk)
            return redirect("add-option", study.pk)
        study.refresh_from_db()
    saved = {effect.input: effect for effect in effects}
    context = {
        "study": study,
        "form": form,
        "current": current,
        "pk": row,
        "effects": [_shown(study, snapshot, fields, saved) for fields in form.effect_fields],
        "questions": {naming_question(question.code): question.text for question in snapshot.rows(Question)},
    }
    return render(request, "facilitator/option.html", context)


def _save(study: Study, pk: int | None, form: OptionForm) -> int:
    if pk is None:
        return options.add_option(study, form.option_cells, form.effect_cells)
    present = _option(study, pk)
    form.check_current(present, _effects(study, present))
    options.change_option(study, pk, form.option_cells, form.effect_cells)
    return pk


def _saved(request: HttpRequest) -> str:
    if "ask" in request.POST:
        return "The option is saved, and the panel has a new question. Check its wording below."
    return "The option is saved."


def _flash_cautions(request: HttpRequest, study: Study, pk: int) -> None:
    """For a facilitator who moves on without seeing the option's page again."""
    snapshot = snapshot_of(study)
    for effect in _effects(study, _option(study, pk)):
        for caution in cautions_on(effect, snapshot):
            messages.warning(request, caution)


def _shown(study: Study, snapshot: Snapshot, fields: EffectFields, saved: dict[str, OptionEffect]) -> ShownEffect:
    effect = saved.get(fields.input.value()) if fields.words else None
    # What is said of the saved effect need not hold for what has been typed over it.
    if effect is None or fields.amount.value() != fields.amount.initial or fields.way.value() != fields.way.initial:
        return ShownEffect(fields)
    code = effect.amount().question
    pk = setup_of(study).ids.get((Question.table, code))
    return ShownEffect(fields, tuple(cautions_on(effect, snapshot)), snapshot.get(Question, code), pk)


def _option(study: Study, pk: int) -> Option:
    row = setup_of(study).rows.get(pk)
    if not isinstance(row, Option):
        raise Http404
    return row


def _effects(study: Study, option: Option | None) -> list[OptionEffect]:
    return list(options.effects_of(study, option.code).values()) if option else []
