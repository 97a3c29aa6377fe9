"""Which result the verdict is about."""

from collections.abc import Iterator, Mapping

from assessment.engine.panel import Panel
from assessment.engine.panel.verdict import Verdict, verdict_on
from assessment.engine.trees.results import TOTAL, ModelPanel
from elicitation.tables import Snapshot
from elicitation.tables.reach import usual_questions

_MISSING_POOL = {"weighted": "nobody in its panel has a weight", "agreed": "it has no agreed answer"}


def lead_verdict(snapshot: Snapshot, panels: Mapping[str, Panel]) -> Verdict | None:
    """On the result that the facilitator chose, or else the usual one. `panels` are by their keys."""
    candidates = [snapshot.study.lead_result, *_usual_order(snapshot, panels)]
    key = next((key for key in candidates if key in panels), None)
    return verdict_on(key, panels[key], snapshot.study.lead_pool) if key else None


def notes_on_lead(snapshot: Snapshot, verdict: Verdict, panel: Panel) -> Iterator[str]:
    """Says where the verdict cannot follow the study's settings."""
    study = snapshot.study
    if study.lead_result not in (None, verdict.result):
        yield f"The chosen lead result, {study.lead_result}, was not assessed. So the verdict is about another."
    if study.lead_pool and study.lead_pool != verdict.pool:
        yield f"The verdict does not quote the chosen pool, because {_MISSING_POOL[study.lead_pool]}."
    elif panel.weighting == "own" and not panel.weights and verdict.pool == "mixture":
        yield "The verdict gives equal shares, because nobody in the lead result’s panel has a weight above zero."


def _usual_order(snapshot: Snapshot, panels: Mapping[str, Panel]) -> Iterator[str]:
    yield from (f"models:{TOTAL}", "risk", "bias")
    yield from (key for key, panel in panels.items() if isinstance(panel, ModelPanel) and panel.reached)
    yield from usual_questions(snapshot)
    yield from panels
