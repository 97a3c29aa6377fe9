"""Saving an option together with its effects."""

from collections.abc import Mapping, Sequence
from typing import Any

from elicitation.errors import or_not_found
from elicitation.models import Study
from elicitation.services import setup
from elicitation.storage import locked, setup_of
from elicitation.tables import InputError, Problem
from elicitation.tables.effect_questions import question_about
from elicitation.tables.problems import refuse
from elicitation.tables.rows.decision import Option, OptionEffect, naming_question
from elicitation.tables.rows.inputs import Changeables

Cells = Mapping[str, Any]
# In the place of a factor or a replacement: add a question that asks the panel for it.
ASK_THE_PANEL = object()


def add_option(study: Study, cells: Cells, effects: Sequence[Cells]) -> int:
    """Add an option with its effects, or nothing at all. Returns its id.

    Each effect has `input`, and `factor` or `replacement`. A problem with one has its table, and its place from 1.
    """
    with locked(study):
        option = Option.parse(cells)
        [pk] = setup.add_rows(study, [option])
        _set_effects(study, option, effects)
        return pk


def change_option(study: Study, pk: int, changes: Cells, effects: Sequence[Cells]) -> None:
    """Change the given cells. The option then has these effects, as in `add_option`, and no others."""
    with locked(study):
        _option(study, pk)
        setup.change_row(study, pk, changes)
        _set_effects(study, _option(study, pk), effects)


def effects_of(study: Study, code: str) -> dict[int, OptionEffect]:
    """One option's effects by their ids."""
    rows = setup_of(study).table(OptionEffect).items()
    return {pk: row for pk, row in rows if isinstance(row, OptionEffect) and row.option == code}


def _option(study: Study, pk: int) -> Option:
    row = setup_of(study).rows.get(pk)
    return or_not_found(row if isinstance(row, Option) else None)


def _set_effects(study: Study, option: Option, effects: Sequence[Cells]) -> None:
    rows = _parsed(study, option, effects)
    present = effects_of(study, option.code)
    kept = {row.input for row in rows}
    for pk, row in present.items():
        if row.input not in kept:
            setup.remove_row(study, pk)
    if rows and rows != list(present.values()):
        setup.add_rows(study, rows, _located, replace=True)


def _parsed(study: Study, option: Option, effects: Sequence[Cells]) -> list[OptionEffect]:
    rows = []
    problems: list[Problem] = []
    for index, cells in enumerate(effects):
        try:
            rows.append(OptionEffect.parse({**_with_question(study, option, cells), "option": option.code}))
        except InputError as error:
            problems += [_located(index, problem) for problem in error.problems]
    refuse(problems)
    return rows


def _with_question(study: Study, option: Option, cells: Cells) -> Cells:
    """An effect's cells, with a new question for an amount that the panel is to be asked for."""
    column = next((column for column, cell in cells.items() if cell is ASK_THE_PANEL), None)
    if column is None:
        return cells
    snapshot = setup_of(study).snapshot
    changed = snapshot.once(Changeables).named(cells.get("input") or "")
    if changed is None:
        raise InputError.of("Choose the input that the panel is to be asked about.", column="input")
    if not option.text:
        raise InputError.of("Describe the option first. Experts see its description, and not its code.", column=column)
    question = question_about(snapshot, option, changed, replaces=column == "replacement")
    setup.add_rows(study, [question])
    return {**cells, column: naming_question(question.code)}


def _located(index: int, problem: Problem) -> Problem:
    return problem.at(table=OptionEffect.table, row=index + 1)
