"""A compiled model as a function of what the panel judges.

A *key* names one result: a top gate, `INITIATOR/SEQUENCE`, or the total risk.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np

from assessment.engine.panel import function
from assessment.engine.panel.function import Evaluation, ResultFunction
from assessment.engine.panel.inputs import Draws
from assessment.engine.trees.compiled import Compiled, Output
from assessment.engine.trees.results import TOTAL
from assessment.engine.trees.sampling import central_outputs, sample_outputs
from assessment.engine.trees.structure import Source, Varying, varying_inputs
from assessment.engine.trees.ties import TiedValues, Ties
from elicitation.fitting.scales import Array

# Stands for all the precursors, since any two of them may be correlated.
_RATES = "all rates"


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
        self._linear = ties.derivation.linear_in()
        self._varying = varying_inputs(compiled)
        for output, varying in self._varying.items():
            if self._has_frequency(output):
                varying.append(Varying(output[0], frozenset([output[0]]), direct=True))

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

    def evaluate(self, values: Mapping[str, Array], draws: Draws) -> Evaluation:
        tied = self.ties.sampled(values, draws)
        # Where a tied formula is undefined, so is every result that uses it. The model itself takes only numbers.
        undefined = {name: ~np.isfinite(value) for name, value in tied.inputs.items() if not np.isfinite(value).all()}
        tied.inputs.update({name: np.where(where, 0, tied.inputs[name]) for name, where in undefined.items()})
        supplied = {name: np.broadcast_to(value, draws.size) for name, value in self._variables(tied).items()}
        wanted = list(dict.fromkeys(term for output in self.outputs for term in self._terms(output.code)))
        if draws.random:
            samples = sample_outputs(self.compiled, draws.size, draws.rng, _InOrder(supplied), outputs=wanted)
            probabilities, clipped = samples.values, samples.clipped_by_event
        else:
            probabilities, clipped = central_outputs(self.compiled, draws.size, supplied, wanted), {}
        for output, probability in probabilities.items():
            for source in undefined.keys() & self._sources(output):
                probability[undefined[str(source)]] = np.nan
        return Evaluation(self._results(probabilities, tied), clipped | self._negative_frequencies(tied))

    def exact_means(self, name: str, clipped: Collection[str]) -> Mapping[str, float]:
        """A result is linear in each event's probability, so independent ones give its mean from their means."""
        keys = [output.code for output in self.outputs if self._has_exact_mean(output.code, clipped)]
        if not keys:
            return {}
        tied = self.ties.at_means(name)
        for row in self.ties.inputs:
            if asked := self.ties.derivation.inputs.get(row.question):
                highest = np.inf if row.input in self._initiators else 1
                tied.inputs[row.input] = np.array([asked.mean(name, (0, highest))])
        means = self._at(tied)
        return {key: means[key] for key in keys}

    def gaps(self, name: str, output: function.Output) -> Iterator[str]:
        ties = self.ties
        yield from ties.derivation.gaps(name, output.inputs)
        if ties.opinions and any(family.key in output.inputs for family in ties.families):
            yield from ties.opinions.gaps(name)
        if output.code == TOTAL:
            yield from ties.bounds.gaps(name)

    def at_means(self, name: str, replaced: Mapping[str, float] | None = None) -> dict[str, float]:
        """Every result with each input at the panelist's mean, except the questions that `replaced` gives a value."""
        return self._at(self.ties.at_means(name, replaced))

    def _at(self, tied: TiedValues) -> dict[str, float]:
        variables = {name: np.nan_to_num(value) for name, value in self._variables(tied).items()}
        probabilities = central_outputs(self.compiled, 1, variables, self.compiled.outputs)
        return {key: float(value[0]) for key, value in self._results(probabilities, tied).items()}

    def _has_frequency(self, output: Output) -> bool:
        return isinstance(output, tuple) and output[0] in self._tie_of

    def _terms(self, key: str) -> Sequence[Output]:
        return [self._by_key[key]] if key in self._by_key else [row.output for row in self.ties.sequences]

    def _sources(self, output: Output) -> set[Source]:
        return {source for varying in self._varying[output] for source in varying.sources}

    def _has_exact_mean(self, key: str, clipped: Collection[str]) -> bool:
        if key not in self._by_key and not self.ties.harms_are_linear:
            return False
        for output in self._terms(key):
            seen: set[Source] = set()
            for varying in self._varying[output]:
                variables = self._variables_behind(varying, varying.name in clipped)
                if variables is None or not seen.isdisjoint(variables):
                    return False
                seen |= variables
        return True

    def _variables_behind(self, varying: Varying, clipped: bool) -> frozenset[Source] | None:
        """The independent variables that set an input, or None if its mean does not follow from theirs."""
        uncertain = [source for source in varying.sources if not self._is_fixed(source)]
        if not uncertain:
            return frozenset()
        if not varying.direct:
            return None
        (source,) = uncertain
        tie = self._tie_of[source] if isinstance(source, str) else None
        # Only an answer's own distribution can be clipped exactly.
        if clipped and not (tie and tie.question in self.ties.derivation.inputs):
            return None
        if tie is None:
            return varying.sources
        return self._linear[tie.question] if tie.question else frozenset([_RATES])

    def _is_fixed(self, source: Source) -> bool:
        return isinstance(source, str) and self._tie_of[source].value is not None

    def _variables(self, tied: TiedValues) -> dict[str, Array]:
        return {name: value for name, value in tied.inputs.items() if name not in self._initiators}

    def _negative_frequencies(self, tied: TiedValues) -> dict[str, float]:
        shares = {name: float(np.mean(value < 0)) for name, value in tied.inputs.items() if name in self._initiators}
        return {name: share for name, share in shares.items() if share}

    def _results(self, probabilities: Mapping[Output, Array], tied: TiedValues) -> dict[str, Array]:
        """A sequence is multiplied by its initiating event's frequency, if that is tied. The total comes first."""
        by_output = dict(probabilities)
        for output, probability in probabilities.items():
            if self._has_frequency(output):
                by_output[output] = probability * np.maximum(tied.inputs[output[0]], 0)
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
