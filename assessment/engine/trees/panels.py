"""Each panelist's judgements put through a compiled model, and pooled: the section `models`."""

import numpy as np

from assessment.engine.job import Job
from assessment.engine.panel import Subject
from assessment.engine.panel.function import Output
from assessment.engine.panel.gaps import PANEL
from assessment.engine.panel.propagation import propagate
from assessment.engine.panel.targets import with_study_target, with_target_if_leading
from assessment.engine.trees.compiled import Compiled
from assessment.engine.trees.function import TiedModel, key_of
from assessment.engine.trees.results import TOTAL, ModelPanel
from assessment.engine.trees.sampling import MAX_KEPT
from assessment.engine.trees.ties import Ties
from elicitation.fitting.scales import Scale
from elicitation.rounding import ranked, twelve_digits
from elicitation.tables import Snapshot
from elicitation.tables.rows.trees import METHOD as TABLES

MAX_POOLED = 30
MAX_EXPLAINED = 40
# An elasticity is measured by multiplying one answer by this.
_NUDGE = 0.99
# A chance above this, such as that of a success sequence, is pooled on the probability scale.
_LARGE_CHANCE = 0.1
_STEP = "The panel’s judgements through the model"


def model_panels(compiled: Compiled, ties: Ties, job: Job, notes: list[str]) -> dict[str, ModelPanel]:
    """A panel for each of the largest results, by key. Warnings about the whole study are added to `notes`."""
    model = TiedModel(compiled, ties)
    at_average = model.at_means(PANEL)
    keys = _keys_to_pool(job, at_average, notes)
    first_reached = next((key for key in keys if model.inputs_of(key)), None)
    model.outputs = [_output(job.snapshot, model, key, at_average[key], key == first_reached) for key in keys]
    sensitivity = _Sensitivity(model, at_average)

    panels = {}
    for key, panel in propagate(job, model, notes, _STEP).items():
        panels[key] = ModelPanel(
            **dict(panel),
            label=model.label(key),
            frequency=model.is_frequency(key),
            reached=bool(model.inputs_of(key)),
            differences={name: sensitivity.differences(name, key) for name in panel.dissent},
            elasticities=sensitivity.elasticities(key),
            shares=sensitivity.shares_of_total() if key == TOTAL else {},
        )
    return panels


def _keys_to_pool(job: Job, at_average: dict[str, float], notes: list[str]) -> list[str]:
    """The total, the chosen lead and as many of the largest others as fit in memory, in the model's order."""
    room = max(1, min(MAX_POOLED, MAX_KEPT // job.samples))
    first = (TOTAL, (job.snapshot.study.lead_result or "").removeprefix(f"{TABLES.key}:"))
    largest = ranked(at_average, key=lambda key: np.inf if key in first else at_average[key])[:room]
    if len(largest) < len(at_average):
        notes.append(f"Of the model’s {len(at_average)} results, the panel’s view is given for the {room} largest.")
    return [key for key in at_average if key in largest]


def _output(snapshot: Snapshot, model: TiedModel, key: str, at_average: float, leads_by_default: bool) -> Output:
    is_chance = model.is_chance(key)
    is_large_chance = is_chance and twelve_digits(at_average) > _LARGE_CHANCE
    subject = Subject(TABLES.key, key, Scale.PROBABILITY if is_large_chance else Scale.LOG)
    if key == TOTAL:
        subject = with_study_target(snapshot, subject)
    else:
        subject = with_target_if_leading(snapshot, subject, "probability" if is_chance else "", leads_by_default)
    return Output(subject, model.inputs_of(key), limits=(0, 1 if is_chance else None))


class _Sensitivity:
    """How the results move when one tied question changes, with every other input at its mean."""

    def __init__(self, model: TiedModel, at_average: dict[str, float]) -> None:
        self._model = model
        self._at_average = at_average
        means = model.ties.derivation.at_means(PANEL)
        self._average = {code: means[code] for code in model.ties.questions[:MAX_EXPLAINED]}
        self._nudged = {code: model.at_means(PANEL, {code: _NUDGE * mean}) for code, mean in self._average.items()}
        # One evaluation gives every key, so each dissenter's are kept: by name, and for swaps then by question.
        self._own: dict[str, dict[str, float]] = {}
        self._swapped: dict[str, dict[str, dict[str, float]]] = {}

    def differences(self, name: str, key: str) -> dict[str, float]:
        """By question: the panelist's result, over their result with the panel average in place of that answer."""
        if name not in self._own:
            self._swapped[name] = {
                code: self._model.at_means(name, {code: mean}) for code, mean in self._average.items()
            }
            self._own[name] = self._model.at_means(name)
        own = self._own[name][key]
        with np.errstate(all="ignore"):
            return {code: np.divide(own, results[key]) for code, results in self._swapped[name].items()}

    def elasticities(self, key: str) -> dict[str, float]:
        """By question: the slope of ln(result) against ln(answer)."""
        with np.errstate(all="ignore"):
            return {
                code: np.log(np.divide(results[key], self._at_average[key])) / np.log(_NUDGE)
                for code, results in self._nudged.items()
            }

    def shares_of_total(self) -> dict[str, float]:
        shares = {}
        with np.errstate(all="ignore"):
            for output, harm in self._model.ties.at_means(PANEL).harms.items():
                key = key_of(output)
                shares[key] = np.divide(self._at_average[key] * harm[0], self._at_average[TOTAL])
        return shares
