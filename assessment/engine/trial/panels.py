"""A study with its panel's judgements changed."""

from collections.abc import Iterator
from itertools import chain

from assessment.engine.covariance.opinions import Opinions
from assessment.engine.trial.items import Item, item_of
from elicitation.tables import InputError, Snapshot
from elicitation.tables.rows import AGREED, JudgementRow, Row
from elicitation.tables.rows.correlations import KINDS, FactorCorrelation, Loading, beliefs_of
from elicitation.tables.rows.panelists import PanelistRow
from elicitation.tables.rows.precursors import class_of_factors
from elicitation.tables.rows.questions import Percentiles


def without(snapshot: Snapshot, name: str) -> Snapshot:
    """As if the panelist had never joined. Their weight goes, and so does an override that names them."""
    if snapshot.panelists == [name]:
        raise InputError.of(f"{name} is the only panelist, so nobody would be left.", column="without")

    def is_theirs(row: Row) -> bool:
        if isinstance(row, JudgementRow):
            return row.panelist == name
        if isinstance(row, PanelistRow):
            return row.name == name
        return PanelistRow.table in row.refers.values() and row.uses(PanelistRow.table, name)

    rows = chain.from_iterable(snapshot.tables.values())
    return Snapshot.of(snapshot.study, (row for row in rows if not is_theirs(row)))


def adopting(snapshot: Snapshot, name: str, item: Item) -> Snapshot:
    """Every answer on the item becomes this panelist's, the agreed one too.

    Whoever skipped it needs no copy, because the others' answers stand in for theirs. So nobody joins a panel.
    """
    takers = item.answered_by
    if isinstance(item.rows[0], KINDS) and item.code:
        # Here a panelist's silence would count as no correlation.
        takers = list(dict.fromkeys([*takers, *(each for each in Opinions(snapshot).names if each != AGREED)]))
    takers.remove(name)
    classes = class_of_factors(snapshot)

    def stays(row: JudgementRow) -> bool:
        # Performance weights score first answers, so those stay behind the new ones.
        if isinstance(row, Percentiles):
            return True
        return row.panelist not in takers or item_of(row, classes) != (item.table, item.code)

    later = max(snapshot.rounds) + 1
    own = list(_in_numbers(snapshot, name, item))
    copies = [row.model_copy(update={"panelist": taker, "round": later}) for taker in takers for row in own]
    changed = snapshot.with_judgements([*filter(stays, snapshot.judgements()), *copies])
    if isinstance(item.rows[0], KINDS):
        _refuse_conflicts(changed, takers)
    return changed


def _in_numbers(snapshot: Snapshot, name: str, item: Item) -> Iterator[JudgementRow]:
    """A level such as “strong” is another number on each panelist's scale, so the number is what others take."""
    beliefs = beliefs_of(snapshot)
    for row in item.rows:
        if row.panelist != name:
            continue
        if isinstance(row, Loading | FactorCorrelation) and row.level is not None:
            row = row.model_copy(update={"level": beliefs[name].scale.number(row.level)})
        yield row


def _refuse_conflicts(snapshot: Snapshot, names: list[str]) -> None:
    for name, beliefs in beliefs_of(snapshot).items():
        if name in names and (conflict := next(beliefs.conflicts(), None)):
            raise InputError.of(f"With that judgement, another answer of {name} is impossible. {conflict.message}")
