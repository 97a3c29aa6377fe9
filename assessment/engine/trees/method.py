"""Fills the sections `fault_trees`, `event_trees`, `model_notes` and `models`."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from assessment.engine.job import Job, Progress
from assessment.engine.method import Method, Sections
from assessment.engine.panel import pool_panel
from assessment.engine.panel.gaps import PANEL
from assessment.engine.trees import Compiled, Output, compile_model, point_outputs, quantify, sample_blocks
from assessment.engine.trees.panel_results import TOTAL, ModelPanel
from assessment.engine.trees.sampling import MAX_KEPT
from assessment.engine.trees.ties import Ties, Values
from elicitation.fitting.distribution import Distribution
from elicitation.fitting.scales import Array, Scale
from elicitation.rounding import ranked, twelve_digits
from elicitation.tables import Problem, Snapshot
from elicitation.tables.rows.trees import METHOD as TABLES
from elicitation.tables.rows.trees import ModelFile, model_of
from elicitation.text.wording import listing, percent

MAX_POOLED = 30
MAX_EXPLAINED = 40


def applies(snapshot: Snapshot) -> bool:
    return bool(snapshot.rows(ModelFile))


def missing(snapshot: Snapshot) -> Iterator[Problem]:
    """A model can be quantified before anyone has answered."""
    yield from ()


def run(job: Job, notes: list[str]) -> Sections:
    model, ties = model_of(job.snapshot), Ties(job)
    assert model
    variable = [row.input for row in ties.inputs if row.input not in model.initiators]
    alone = 0.3 if ties.names else 1

    def part(start: float, end: float) -> Progress:
        return lambda share, step: job.progress(start + share * (end - start), step)

    compiled = compile_model(
        model, mission_time=job.snapshot.study.mission_time, variable=variable, progress=part(0, alone / 2)
    )
    own = quantify(compiled, replace(job, progress=part(alone / 2, alone)))
    notes += ties.notes()
    if ties.inputs and not ties.names:
        notes.append("Fixed values of tied inputs count only in the panel’s results, and nobody has answered yet.")
    panels = _Through(compiled, ties).panels(replace(job, progress=part(alone, 1)), notes) if ties.names else {}
    found = {"fault_trees": own.fault_trees, "event_trees": own.event_trees, "model_notes": own.notes, "models": panels}
    return Sections({name: section for name, section in found.items() if section})


def key_of(output: Output) -> str:
    return output if isinstance(output, str) else "/".join(output)


class _Through:
    def __init__(self, compiled: Compiled, ties: Ties) -> None:
        self.compiled, self.ties, self.model = compiled, ties, compiled.model

    def panels(self, job: Job, notes: list[str]) -> dict[str, ModelPanel]:
        central = self._at(self.ties.at_means(PANEL))
        room = max(1, min(MAX_POOLED, MAX_KEPT // job.samples))
        keys = ranked(central, key=lambda key: np.inf if key == TOTAL else central[key])[:room]
        keys = [key for key in central if key in keys]
        if len(keys) < len(central):
            notes.append(f"Of the model’s {len(central)} results, the panel’s view is given for the {room} largest.")
        members: dict[str, dict[str, Distribution]] = {key: {} for key in keys}
        remarks = list(self.ties.gaps())
        for done, name in enumerate(self.ties.names):
            samples, clipped = self._sample(job, name, keys, done)
            for key in keys:
                members[key][name] = Distribution.from_sample(samples[key], float(samples[key].mean()))
            if shares := [f"{event} ({percent(share)})" for event, share in clipped.items() if share >= 0.001]:
                remarks.append(
                    f"For {name}, samples outside the possible range were moved to its end: {listing(shares, limit=6)}."
                )
        codes = list(self.ties.questions)[:MAX_EXPLAINED]
        consensus = {code: self.ties.questions[code].panel.mean() for code in codes}
        nudged = {code: self._at(self.ties.at_means(PANEL, **{code: 0.99 * consensus[code]})) for code in codes}
        swaps: dict[str, tuple[dict[str, float], dict[str, dict[str, float]]]] = {}
        outputs = {key_of(output): output for output in self.compiled.outputs}
        panels = {}
        for key in keys:
            output = outputs.get(key)
            frequency = output is None or (
                isinstance(output, tuple) and any(row.input == output[0] for row in self.ties.inputs)
            )
            target = job.snapshot.study.target if key == TOTAL else None
            bounded = not frequency and all(0 < each.y[0] <= each.y[-1] < 1 for each in members[key].values())
            # A chance near 1, such as that of a success sequence, would be given a mean above 1 on a log scale.
            scale = Scale.PROBABILITY if bounded and twelve_digits(central[key]) > 0.1 else Scale.LOG
            panel = pool_panel(
                job, members[key], result="models", question=key, scale=scale, target=target, notes=remarks
            )
            for name in set(panel.dissent) - set(swaps):
                changed = {code: self._at(self.ties.at_means(name, **{code: consensus[code]})) for code in codes}
                swaps[name] = self._at(self.ties.at_means(name)), changed
            with np.errstate(all="ignore"):
                extras = {
                    "differences": {
                        name: {code: np.divide(swaps[name][0][key], swaps[name][1][code][key]) for code in codes}
                        for name in panel.dissent
                    },
                    "elasticities": {
                        code: np.log(np.divide(nudged[code][key], central[key])) / np.log(0.99) for code in codes
                    },
                    "shares": self._shares(central) if key == TOTAL else {},
                }
            panels[key] = ModelPanel.model_validate(
                dict(panel) | extras | {"label": self._label(output), "frequency": frequency}
            )
        return panels

    def _label(self, output: Output | None) -> str:
        if output is None:
            return "Total risk of the tied sequences"
        return (self.model.gates[output] if isinstance(output, str) else self.model.end_states[output[1]]).label

    def _shares(self, central: Mapping[str, float]) -> dict[str, float]:
        harms = self.ties.at_means(PANEL)[1]
        return {
            key_of(output): np.divide(central[key_of(output)] * harm[0], central[TOTAL])
            for output, harm in harms.items()
        }

    def _variables(self, inputs: Mapping[str, Array]) -> dict[str, Array]:
        return {name: value for name, value in inputs.items() if name not in self.model.initiators}

    def _results(self, probabilities: Mapping[Output, Array | float], values: Values) -> dict[str, Array]:
        """A sequence is multiplied by its initiating event's frequency, if that is tied."""
        inputs, harms = values
        results = {
            output: np.multiply(chance, np.maximum(inputs.get(output[0], 1), 0) if isinstance(output, tuple) else 1)
            for output, chance in probabilities.items()
        }
        total = {TOTAL: np.sum([results[output] * harm for output, harm in harms.items()], axis=0)} if harms else {}
        return total | {key_of(output): value for output, value in results.items()}

    def _at(self, values: Values) -> dict[str, float]:
        fixed = {name: float(value[0]) for name, value in self._variables(values[0]).items()}
        return {
            key: float(np.ravel(value)[0])
            for key, value in self._results(point_outputs(self.compiled, fixed), values).items()
        }

    def _sample(self, job: Job, name: str, keys: list[str], done: int) -> tuple[dict[str, Array], dict[str, float]]:
        draw = self.ties.sampler(name)
        drawn: list[Values] = []

        def supplied(block: int, size: int) -> dict[str, Array]:
            drawn[:] = [draw(size)]
            return {name: np.broadcast_to(value, size) for name, value in self._variables(drawn[0][0]).items()}

        def progress(share: float, step: str) -> None:
            job.progress((done + share) / len(self.ties.names), "The panel’s judgements through the model")

        samples, clipped, first = {key: np.empty(job.samples) for key in keys}, Counter[str](), 0
        for block in sample_blocks(self.compiled, job.samples, job.rng, supplied, progress=progress):
            size = len(block.values[self.compiled.outputs[0]])
            results = self._results(block.values, drawn[0])
            for key in keys:
                samples[key][first : first + size] = results[key]
            first += size
            negative = {
                start: np.mean(value < 0) for start, value in drawn[0][0].items() if start in self.model.initiators
            }
            clipped.update({event: round(share * size) for event, share in (block.clipped_by_event | negative).items()})
        return samples, {event: count / job.samples for event, count in clipped.items()}


METHOD = Method(TABLES, applies, missing, run, effort=10, other_sections=("fault_trees", "event_trees", "model_notes"))
