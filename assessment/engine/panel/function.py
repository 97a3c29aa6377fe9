"""A method, as the shared path sees it: a function from uncertain inputs to results."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from assessment.engine.panel.inputs import Draws, Input
from assessment.engine.panel.pool import Subject
from assessment.engine.panel.simulated import Limits
from elicitation.fitting.scales import Array

# How many samples are sorted by each input, to find the drivers.
SORTED_SAMPLES = 32_768


@dataclass(frozen=True)
class Output:
    """One of a function's results. `inputs` are the keys of those that can change it."""

    subject: Subject
    inputs: Collection[str]
    # Values that it cannot go beyond, such as 1 for a probability.
    limits: Limits = (None, None)
    # Who is in its panel, if that is not simply whoever judged its inputs.
    names: Sequence[str] | None = None

    @property
    def code(self) -> str:
        return self.subject.code


@dataclass(frozen=True)
class Evaluation:
    """Samples of each output by its code, with NaN where it is undefined.

    `clipped` names whatever had to be moved into its possible range, with the share of the samples in which it was.
    `values` may hold further arrays, which are kept with the outputs' samples.
    """

    values: Mapping[str, Array]
    clipped: Mapping[str, float] = field(default_factory=dict)


class ResultFunction(ABC):
    """Gaps, sampling and its error, pooling, weights, outliers and drivers all follow from this, in `propagation`."""

    inputs: Sequence[Input]
    outputs: Sequence[Output]
    # For how many samples the inputs' own values are kept.
    kept_samples = SORTED_SAMPLES

    @abstractmethod
    def evaluate(self, values: Mapping[str, Array], draws: Draws) -> Evaluation:
        """From each input's values by its key. `draws` is for any uncertainty that the panel does not judge."""

    @abstractmethod
    def exact_means(self, name: str, clipped: Mapping[str, float]) -> Mapping[str, float]:
        """By code, the means that follow exactly from a panelist's inputs, given what was `clipped` in any sample."""

    @abstractmethod
    def gaps(self, name: str, output: Output) -> Iterator[str]:
        """Says which of the output's inputs the panelist skipped, and what stands in."""

    def clipped_in(self, output: Output, clipped: Mapping[str, float]) -> Mapping[str, float]:
        """Those of an evaluation's clippings that concern this output."""
        return clipped

    @property
    def width(self) -> int:
        """How many numbers the inputs take in one sample."""
        return len(self.inputs)

    @property
    def listed(self) -> list[Input]:
        return [each for each in self.inputs if each.listed]

    def values(self, name: str, draws: Draws) -> dict[str, Array]:
        """Each input's values by its key."""
        return {each.key: each.values(name, draws) for each in self.inputs}
