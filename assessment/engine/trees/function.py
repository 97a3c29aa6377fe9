"""A compiled model as a function of what the panel judges.

A *key* names one result: a top gate, `INITIATOR/SEQUENCE`, or the total risk.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np

from assessment.engine.decision.lead import Changes
from assessment.engine.panel import function
from assessment.engine.panel.function import Evaluation, ResultFunction
from assessment.engine.panel.inputs import Draws
from assessment.engine.trees.compiled import Compiled, Output
from assessment.engine.trees.exactness import Exactness
from assessment.engine.trees.inputs import factor_on
from assessment.engine.trees.results import TOTAL
from assessment.engine.trees.sampling import central_outputs, sample_outputs
from assessment.engine.trees.structure import Varying, varying_inputs
from assessment.engine.trees.ties import TiedValues, Ties
from elicitation.fitting.scales import Array
from elicitation.tables.rows.decision import MODEL


def key_of(output: Output) -> str:
    return output if isinstance(output, str) else "/".join(output)


class TiedModel(ResultFunction):
    """Set `outputs` to those of its results that are to be pooled."""

    def __init__(self, compiled: Compiled, ties: Ties) -> None:
        self.compiled = compiled
        self.ties = ties
        self.inputs = ties.judged
        self.outputs = []
        self._initiators = compiled.model.initiators
        self._by_key = {key_of(output): output for output in compiled.outputs}
        self._tie_of = {row.input: row for row in ties.inputs}
        self._varying = varying_inputs(compiled, self._tie_of)
        for output, varying in self._varying.items():
            if self._has_frequency(output):
                varying.append(Varying(output[0], frozenset([output[0]]), direct=True, names=(output[0],)))

    @property
    def width(self) -> int:
        layout = self.ties.opinions.layout if self.ties.opinions else None
        rates = 3 * len(layout.precursors) if layout else 0
        return len(self.inputs) + rates + len(self.ties.inputs) + len(self.outputs) + len(self.ties.sequences)

    def label(self, key: str) -> str:
        return self.compiled.label(self._by_key[key]) if key in self._by_key else "Total risk of the tied sequences"

    def is_frequency(self, key: str) -> bool:
        """True of the total risk, and of a sequence whose initiating event is tied."""
        return key not in self._by_key or self._has_frequency(self._by_key[key])

    def is_chance(self, key: str) -> bool:
        """Whether it cannot exceed 1. A sequence that collects an expression may."""
        if self.is_frequency(key):
            return False
        return self.compiled.program.ceilings[self.compiled.outputs.index(self._by_key[key])] <= 1

    def inputs_of(self, key: str) -> set[str]:
        """The keys of the judged inputs that can change a result."""
        keys = {atom.key for atom in self.ties.atoms} if key not in self._by_key else set()
        for output in self._terms(key):
            for varying in self._varying[output]:
                for source in varying.sources:
                    if isinstance(source, str):
                        keys |= self.ties.keys_behind(self._tie_of[source])
        return keys

    def names_behind(self, key: str) -> set[str]:
        """Of the names that were compiled as variable, those that can change a result, among others."""
        return {name for output in self._terms(key) for varying in self._varying[output] for name in varying.names}

    def evaluate(self, values: Mapping[str, Array], draws: Draws) -> Evaluation:
        return self.evaluate_under({}, [output.code for output in self.outputs], values, draws)

    def evaluate_under(
        self, changes: Changes, keys: Sequence[str], values: Mapping[str, Array], draws: Draws
    ) -> Evaluation:
        """These results, under an option's changes."""
        tied = self.ties.sampled(values, draws, changes)
        given = {name: np.broadcast_to(each, draws.size) for name, each in self._given(tied, changes).items()}
        # Where a formula is undefined, so is every result that uses it. The model itself takes only numbers.
        undefined = {name: ~np.isfinite(each) for name, each in given.items() if not np.isfinite(each).all()}
        given |= {name: np.where(where, 0, given[name]) for name, where in undefined.items()}
        wanted = list(dict.fromkeys(term for key in keys for term in self._terms(key)))
        supplied = self._for_diagram(given)
        if draws.random:
            samples = sample_outputs(self.compiled, draws.size, draws.rng, _InOrder(supplied), outputs=wanted)
            probabilities, clipped = samples.values, samples.clipped_by_event
        else:
            probabilities, clipped = central_outputs(self.compiled, draws.size, supplied, wanted), {}
        results = self._results(probabilities, given, tied)
        for key in keys if undefined else ():
            names = self.names_behind(key)
            for name in undefined.keys() & names.union(map(factor_on, names)):
                results[key] = np.where(undefined[name], np.nan, results[key])
        clipped = {**clipped, **tied.clipped, **self._negative_frequencies(given)}
        return Evaluation({key: results[key] for key in keys}, clipped)

    def exact_means(self, name: str, clipped: Mapping[str, float]) -> Mapping[str, float]:
        return self.exact_means_under({}, [output.code for output in self.outputs], name, clipped)

    def exact_means_under(
        self, changes: Changes, keys: Sequence[str], name: str, clipped: Collection[str]
    ) -> dict[str, float]:
        """Those of these results that have one, under an option's changes."""
        exactness = Exactness(self.ties, changes, clipped)
        exact = [key for key in keys if all(exactness.holds(self._varying[output]) for output in self._terms(key))]
        if not self.ties.harms_are_linear:
            exact = [key for key in exact if key in self._by_key]
        if not exact:
            return {}
        tied = self.ties.at_means(name, changes=changes)
        for varying in {each for key in exact for output in self._terms(key) for each in self._varying[output]}:
            if tie := exactness.clipped_answer(varying):
                highest = np.inf if tie.input in self._initiators else 1
                tied.inputs[tie.input] = np.array([self.ties.derivation.inputs[tie.question].mean(name, (0, highest))])
        means = self._at(tied, changes)
        return {key: means[key] for key in exact}

    def gaps(self, name: str, output: function.Output) -> Iterator[str]:
        ties = self.ties
        yield from ties.derivation.gaps(name, output.inputs)
        if ties.opinions and any(family.key in output.inputs for family in ties.families):
            yield from ties.opinions.gaps(name)
        if output.code == TOTAL:
            yield from ties.bounds.gaps(name)

    def at_means(self, name: str, replaced: Mapping[str, float] | None = None) -> dict[str, float]:
        """Every result with each input at the panelist's mean, except the questions that `replaced` gives a value."""
        return self._at(self.ties.at_means(name, replaced), {})

    def _at(self, tied: TiedValues, changes: Changes) -> dict[str, float]:
        given = {name: np.nan_to_num(np.atleast_1d(value)) for name, value in self._given(tied, changes).items()}
        probabilities = central_outputs(self.compiled, 1, self._for_diagram(given), self.compiled.outputs)
        return {key: float(value[0]) for key, value in self._results(probabilities, given, tied).items()}

    def _given(self, tied: TiedValues, changes: Changes) -> dict[str, Array]:
        """The tied inputs' values, with an option's changes to the model's own inputs."""
        given = dict(tied.inputs)
        for key, change in changes.items():
            table, _, name = key.partition(":")
            if table != MODEL:
                continue
            if name in given:
                given[name] = change.applied_to(given[name])
            else:
                given[name if change.replaces else factor_on(name)] = change.amount
        return given

    def _has_frequency(self, output: Output) -> bool:
        return isinstance(output, tuple) and output[0] in self._tie_of

    def _terms(self, key: str) -> Sequence[Output]:
        return [self._by_key[key]] if key in self._by_key else [row.output for row in self.ties.sequences]

    def _for_diagram(self, given: Mapping[str, Array]) -> dict[str, Array]:
        return {name: value for name, value in given.items() if name not in self._initiators}

    def _negative_frequencies(self, given: Mapping[str, Array]) -> dict[str, float]:
        shares = {name: float(np.mean(value < 0)) for name, value in given.items() if name in self._initiators}
        return {name: share for name, share in shares.items() if share}

    def _results(
        self, probabilities: Mapping[Output, Array], given: Mapping[str, Array], tied: TiedValues
    ) -> dict[str, Array]:
        """A sequence is multiplied by its initiating event's frequency, if that is tied. The total comes first."""
        by_output = dict(probabilities)
        for output, probability in probabilities.items():
            if self._has_frequency(output):
                by_output[output] = probability * np.maximum(given[output[0]], 0)
        results = {}
        if tied.harms and tied.harms.keys() <= by_output.keys():
            results[TOTAL] = np.sum([by_output[output] * harm for output, harm in tied.harms.items()], axis=0)
        return results | {key_of(output): value for output, value in by_output.items()}


class _InOrder:
    """Supplies samples that are already drawn, a block at a time."""

    def __init__(self, samples: Mapping[str, Array]) -> None:
        self._samples = samples
        self._done = 0

    def __call__(self, block: int, size: int) -> dict[str, Array]:
        self._done += size
        return {name: values[self._done - size : self._done] for name, values in self._samples.items()}
