"""Each panelist's first answer to a calibration question. A later one has seen the others', and could copy them."""

from dataclasses import dataclass, field

from elicitation.tables import Snapshot
from elicitation.tables.rows import AGREED
from elicitation.tables.rows.questions import Percentiles, Question


@dataclass(frozen=True)
class FirstAnswers:
    """All empty in a study of one round, where the first answers are the latest."""

    # By question and panelist.
    rows: dict[str, dict[str, Percentiles]] = field(default_factory=dict)
    # The panelists with a first answer that differs from their latest.
    revised: list[str] = field(default_factory=list)
    # The panelists who first answered a question in a later round than someone else.
    late: list[str] = field(default_factory=list)


def first_answers(snapshot: Snapshot) -> FirstAnswers:
    """Declining and answering in part count as first answers too, or holding back would be a way to see the others'."""
    rows = snapshot.rows(Percentiles)
    # They are sorted by round.
    if not rows or rows[0].round == rows[-1].round:
        return FirstAnswers()
    first = _first_rows(snapshot)
    revised: set[str] = set()
    late: set[str] = set()
    for code, by_name in first.items():
        stated = [row for row in by_name.values() if not row.declined]
        opening_round = min((row.round for row in stated), default=0)
        late.update(row.panelist for row in stated if row.round > opening_round)
        latest = snapshot.latest(Percentiles, code)
        revised.update(name for name, row in by_name.items() if row.value() != latest[name].value())
    names = snapshot.panelists
    return FirstAnswers(first, [name for name in names if name in revised], [name for name in names if name in late])


def _first_rows(snapshot: Snapshot) -> dict[str, dict[str, Percentiles]]:
    first: dict[str, dict[str, Percentiles]] = {
        question.code: {} for question in snapshot.rows(Question) if question.realization is not None
    }
    for row in snapshot.rows(Percentiles):
        if row.question not in first or row.panelist == AGREED:
            continue
        earlier = first[row.question].get(row.panelist)
        # An unconfirmed answer was to the question before it changed, so the realization is not its true value.
        if earlier is None or (earlier.unconfirmed and not row.unconfirmed):
            first[row.question][row.panelist] = row
    return first
