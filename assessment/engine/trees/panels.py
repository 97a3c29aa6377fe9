"""Each panelist's judgements put through a compiled model, and pooled: the section `models`.

A *key* names one result: a top gate, `INITIATOR/SEQUENCE`, or the total risk.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from assessment.engine.job import Job, Progress
from assessment.engine.panel import pool_panel
from assessment.engine.panel.gaps import PANEL
from assessment.engine.trees.compiled import Compiled, Output
from assessment.engine.trees.results import TOTAL, ModelPanel
from assessment.engine.trees.sampling import MAX_KEPT, point_outputs, sample_blocks
from assessment.engine.trees.ties import TiedValues, Ties, TieSampler
from elicitation.fitting.distribution import Distribution
from elicitation.fitting.scales import Array, Scale
from elicitation.rounding import ranked, twelve_digits
from elicitation.text.wording import listing, percent

MAX_POOLED = 30
MAX_EXPLAINED = 40
# An elasticity is measured by multiplying one answer by this.
_NUDGE = 0.99
_CLIPPING_WORTH_A_NOTE = 0.001
_STEP = "The panel’s judgements through the model"


def model_panels(compiled: Compiled, ties: Ties, job: Job, notes: list[str]) -> dict[str, ModelPanel]:
    """A panel for each of the largest results, by key. Warnings about the whole study are added to `notes`."""
    model = _TiedModel(compiled, ties)
    at_consensus = model.at_means(PANEL)
    keys = _keys_to_pool(at_consensus, job.samples, notes)
    panel_notes = list(ties.gaps())
    distributions = _panelists_distributions(model, keys, job, panel_notes)
    sensitivity = _Sensitivity(model, at_consensus)

    panels = {}
    for key in keys:
        is_frequency = model.is_frequency(key)
        panel = pool_panel(
            job,
            distributions[key],
            result="models",
            question=key,
            scale=_pooling_scale(distributions[key].values(), at_consensus[key], is_frequency),
            target=job.snapshot.study.target if key == TOTAL else None,
            notes=panel_notes,
        )
        panels[key] = ModelPanel(
            **dict(panel),
            label=model.label(key),
            frequency=is_frequency,
            differences={name: sensitivity.differences(name, key) for name in panel.dissent},
            elasticities=sensitivity.elasticities(key),
            shares=sensitivity.shares_of_total() if key == TOTAL else {},
        )
    return panels


def _key_of(output: Output) -> str:
    return output if isinstance(output, str) else "/".join(output)


@dataclass(frozen=True)
class _PanelistSamples:
    """The samples by key, and for each event the share of its values that were moved into its range."""

    values: dict[str, Array]
    clipped: dict[str, float]


class _TiedModel:
    """The compiled model as a function from one panelist's judgements to the results, by key."""

    def __init__(self, compiled: Compiled, ties: Ties) -> None:
        self.compiled = compiled
        self.ties = ties
        self._initiators = compiled.model.initiators
        self._outputs = {_key_of(output): output for output in compiled.outputs}

    def label(self, key: str) -> str:
        if key not in self._outputs:
            return "Total risk of the tied sequences"
        return self.compiled.label(self._outputs[key])

    def is_frequency(self, key: str) -> bool:
        """True of the total risk, and of a sequence whose initiating event is tied."""
        if key not in self._outputs:
            return True
        output = self._outputs[key]
        return isinstance(output, tuple) and any(row.input == output[0] for row in self.ties.inputs)

    def at_means(self, name: str, replaced: Mapping[str, float] | None = None) -> dict[str, float]:
        """With every input at the panelist's mean, except the questions that `replaced` gives another value."""
        tied = self.ties.at_means(name, replaced)
        variables = {variable: float(value[0]) for variable, value in self._variables(tied).items()}
        results = self._results(point_outputs(self.compiled, variables), tied)
        return {key: float(np.ravel(value)[0]) for key, value in results.items()}

    def sample(self, name: str, keys: list[str], job: Job, progress: Progress) -> _PanelistSamples:
        sampler = TieSampler(self.ties, name)
        # `sample_blocks` asks for a block's inputs just before it yields that block, which needs the same draw.
        tied = TiedValues({}, {})

        def supplied(block: int, size: int) -> dict[str, Array]:
            nonlocal tied
            tied = sampler.draw(size)
            return {variable: np.broadcast_to(value, size) for variable, value in self._variables(tied).items()}

        samples = {key: np.empty(job.samples) for key in keys}
        clipped = Counter[str]()
        first = 0
        for block in sample_blocks(self.compiled, job.samples, job.rng, supplied, progress=progress):
            results = self._results(block.values, tied)
            for key in keys:
                samples[key][first : first + block.size] = results[key]
            first += block.size
            for event, share in (block.clipped_by_event | self._negative_frequencies(tied)).items():
                clipped[event] += round(share * block.size)
        return _PanelistSamples(samples, {event: count / job.samples for event, count in clipped.items()})

    def _variables(self, tied: TiedValues) -> dict[str, Array]:
        return {name: value for name, value in tied.inputs.items() if name not in self._initiators}

    def _negative_frequencies(self, tied: TiedValues) -> dict[str, float]:
        return {name: float(np.mean(value < 0)) for name, value in tied.inputs.items() if name in self._initiators}

    def _results(self, probabilities: Mapping[Output, Array | float], tied: TiedValues) -> dict[str, Array]:
        """A sequence is multiplied by its initiating event's frequency, if that is tied. The total comes first."""
        by_output = {}
        for output, probability in probabilities.items():
            frequency: Array | float = 1
            if isinstance(output, tuple) and output[0] in tied.inputs:
                frequency = np.maximum(tied.inputs[output[0]], 0)
            by_output[output] = np.multiply(probability, frequency)
        results = {}
        if tied.harms:
            results[TOTAL] = np.sum([by_output[output] * harm for output, harm in tied.harms.items()], axis=0)
        for output, value in by_output.items():
            results[_key_of(output)] = value
        return results


def _keys_to_pool(at_consensus: dict[str, float], samples: int, notes: list[str]) -> list[str]:
    """The total and the largest other results, as many as there is memory for, in the model's order."""
    room = max(1, min(MAX_POOLED, MAX_KEPT // samples))
    largest = ranked(at_consensus, key=lambda key: np.inf if key == TOTAL else at_consensus[key])[:room]
    if len(largest) < len(at_consensus):
        notes.append(f"Of the model’s {len(at_consensus)} results, the panel’s view is given for the {room} largest.")
    return [key for key in at_consensus if key in largest]


def _panelists_distributions(
    model: _TiedModel, keys: list[str], job: Job, notes: list[str]
) -> dict[str, dict[str, Distribution]]:
    """By key and then by panelist."""
    names = model.ties.names
    distributions: dict[str, dict[str, Distribution]] = {key: {} for key in keys}
    for done, name in enumerate(names):

        def progress(share: float, step: str, done: int = done) -> None:
            job.progress((done + share) / len(names), _STEP)

        samples = model.sample(name, keys, job, progress)
        for key, values in samples.values.items():
            distributions[key][name] = Distribution.from_sample(values, float(values.mean()))
        clipped = [
            f"{event} ({percent(share)})" for event, share in samples.clipped.items() if share >= _CLIPPING_WORTH_A_NOTE
        ]
        if clipped:
            notes.append(
                f"For {name}, samples outside the possible range were moved to its end: {listing(clipped, limit=6)}."
            )
    return distributions


def _pooling_scale(distributions: Iterable[Distribution], at_consensus: float, is_frequency: bool) -> Scale:
    """A chance near 1, such as that of a success sequence, would be given a mean above 1 on a log scale."""
    if is_frequency:
        return Scale.LOG
    between_0_and_1 = all(0 < each.y[0] <= each.y[-1] < 1 for each in distributions)
    if between_0_and_1 and twelve_digits(at_consensus) > 0.1:
        return Scale.PROBABILITY
    return Scale.LOG


class _Sensitivity:
    """How the results move when one tied question changes, with every other input at its mean."""

    def __init__(self, model: _TiedModel, at_consensus: dict[str, float]) -> None:
        self._model = model
        self._at_consensus = at_consensus
        questions = list(model.ties.questions.items())[:MAX_EXPLAINED]
        self._consensus = {code: answers.panel.mean() for code, answers in questions}
        self._nudged = {code: model.at_means(PANEL, {code: _NUDGE * mean}) for code, mean in self._consensus.items()}
        # One evaluation gives every key, so each dissenter's are kept: by name, and for swaps then by question.
        self._own: dict[str, dict[str, float]] = {}
        self._swapped: dict[str, dict[str, dict[str, float]]] = {}

    def differences(self, name: str, key: str) -> dict[str, float]:
        """By question: the panelist's result, over their result with the consensus in place of that answer."""
        if name not in self._own:
            self._swapped[name] = {
                code: self._model.at_means(name, {code: mean}) for code, mean in self._consensus.items()
            }
            self._own[name] = self._model.at_means(name)
        own = self._own[name][key]
        with np.errstate(all="ignore"):
            return {code: np.divide(own, results[key]) for code, results in self._swapped[name].items()}

    def elasticities(self, key: str) -> dict[str, float]:
        """By question: the slope of ln(result) against ln(answer)."""
        with np.errstate(all="ignore"):
            return {
                code: np.log(np.divide(results[key], self._at_consensus[key])) / np.log(_NUDGE)
                for code, results in self._nudged.items()
            }

    def shares_of_total(self) -> dict[str, float]:
        shares = {}
        with np.errstate(all="ignore"):
            for output, harm in self._model.ties.at_means(PANEL).harms.items():
                key = _key_of(output)
                shares[key] = np.divide(self._at_consensus[key] * harm[0], self._at_consensus[TOTAL])
        return shares
