"""A scaled input is an option that lasts for one trial, so keeping it as one gives the same figures."""

from collections.abc import Iterable, Iterator
from itertools import chain, count

from assessment.engine.trial.changes import Scale
from elicitation.tables import Snapshot
from elicitation.tables.rows import Row
from elicitation.tables.rows.decision import Option, OptionEffect
from elicitation.tables.rows.questions import Question


def with_option(snapshot: Snapshot, change: Scale) -> tuple[Snapshot, str]:
    """The study with the scaling as its last option, and that option's code."""
    code = next(_free_codes(snapshot))
    return _with_rows(snapshot, [Option.parse({"code": code, "cost": 0}), _effect(code, change)]), code


def in_every_option(snapshot: Snapshot, change: Scale) -> Snapshot:
    """Each option acts on the scaled input. One that replaces the input stays as it is."""
    codes = _free_codes(snapshot)
    effects = {(row.option, row.input_key(snapshot)): row for row in snapshot.rows(OptionEffect)}
    factors = []
    for option in snapshot.rows(Option):
        own = effects.get((option.code, change.changed.key))
        if own is None:
            effects[option.code, change.changed.key] = _effect(option.code, change)
        elif not own.replaces:
            amount = own.amount()
            if amount.question:
                factors.append(_product(next(codes), amount.question, change.factor))
                product: str | float = factors[-1].code
            else:
                product = (amount.number or 0) * change.factor
            effects[option.code, change.changed.key] = own.model_copy(update={"factor": product})
    return _with_rows(snapshot, [*factors, *effects.values()], replacing=OptionEffect.table)


def _product(code: str, question: str, factor: float) -> Question:
    formula = f"[{question.replace(']', ']]')}] * {factor!r}"
    return Question.parse({"code": code, "scale": "linear", "formula": formula})


def _effect(option: str, change: Scale) -> OptionEffect:
    return OptionEffect.parse({"option": option, "input": change.input, "factor": change.factor})


def _free_codes(snapshot: Snapshot) -> Iterator[str]:
    codes = (f"trial{number}" for number in count(1))
    return (code for code in codes if not snapshot.get(Option, code) and not snapshot.get(Question, code))


def _with_rows(snapshot: Snapshot, added: Iterable[Row], replacing: str = "") -> Snapshot:
    kept = [rows for table, rows in snapshot.tables.items() if table != replacing]
    return Snapshot.of(snapshot.study, chain(*kept, added))
