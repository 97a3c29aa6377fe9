"""What someone must know to read a trial rightly."""

from collections.abc import Iterator

from assessment.engine.trial.changes import Adopt, Change, LeaveOut, Scale
from assessment.engine.trial.items import items_behind
from assessment.engine.trial.sides import Side
from elicitation.tables import Snapshot
from elicitation.tables.rows import AGREED
from elicitation.tables.rows.questions import Question
from elicitation.tables.rows.settings import POOL_NAMES
from elicitation.text.wording import listing


def notes_on(change: Change, snapshot: Snapshot, original: Side, trial: Side) -> Iterator[str]:
    if trial.verdict.pool != original.verdict.pool:
        wanted, used = (POOL_NAMES[side.verdict.pool].lower() for side in (original, trial))
        yield f"The trial has no {wanted}, so it quotes the {used}. Part of any move comes from that."
    if lost := [name for name in trial.panel.left_out if name not in original.panel.left_out]:
        yield f"The trial leaves out {listing(lost, limit=8)}, whose result is often undefined with this change."
    match change:
        case LeaveOut():
            yield from _on_leaving_out(change.name, snapshot, original, trial)
        case Adopt():
            yield from _on_adopting(change, snapshot, original)
        case Scale():
            if original.verdict.fn_region and not trial.verdict.fn_region:
                yield "The F–N curve is not assessed for a scaled input, as it is not for an option."


def _on_leaving_out(name: str, snapshot: Snapshot, original: Side, trial: Side) -> Iterator[str]:
    if original.verdict.pool == trial.verdict.pool == "agreed":
        yield "The verdict quotes the agreed answer, which stays as it is when a panelist is left out."
    elif name not in original.panel.panelists:
        yield f"{name} is not among the panelists of this result."
    alone = [item.name for item in items_behind(snapshot, original.verdict.result) if item.answered_by == [name]]
    if alone:
        yield (
            f"Only {name} judged {listing(alone, limit=6)}, so the trial has no judgement there. "
            "A move may come from that gap."
        )
    if original.verdict.pool == trial.verdict.pool == "weighted":
        yield _on_weights(name, original, trial)


def _on_weights(name: str, original: Side, trial: Side) -> str:
    if trial.panel.weighting != "own":
        return f"Performance weights are worked out for the panel without {name}."
    if name in original.panel.weights:
        return f"The weight of {name} is shared among the others, in proportion to theirs."
    return f"{name} has no weight in the weighted pool."


def _on_adopting(change: Adopt, snapshot: Snapshot, original: Side) -> Iterator[str]:
    item = change.item
    if item.key not in {each.key for each in items_behind(snapshot, original.verdict.result)}:
        yield f"The lead result is not computed from {item.name}."
    if AGREED in item.answered_by:
        yield f"The judgement of {change.name} also takes the place of the agreed answer on {item.name}."
    if snapshot.study.overconfidence and item.table == Question.table:
        yield "Equal answers are not widened for overconfidence, so this one counts as it was stated."
