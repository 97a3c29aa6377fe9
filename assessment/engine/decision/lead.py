"""What a method must offer for options to be tried on its result."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from assessment.engine.panel.inputs import Draws, Input
from assessment.engine.panel.simulated import Limits
from elicitation.fitting.scales import Array
from elicitation.text.formula import Variables


@dataclass(frozen=True)
class Change:
    """What an option does to one input. `amount` is a number or samples, and for an exact mean it is their mean.

    `variables` are the independent scores behind the amount: none for a number, and None if its mean is not exact.
    """

    amount: Array
    replaces: bool
    variables: Variables = frozenset()

    def applied_to(self, value: Array) -> Array:
        return self.amount if self.replaces else value * self.amount

    def variables_after(self, variables: Variables) -> Variables:
        """Those of the changed input, or None if its mean does not follow from the two means."""
        if self.replaces or self.variables is None:
            return self.variables
        if variables is None or not variables.isdisjoint(self.variables):
            return None
        return variables | self.variables


# One option's changes, by the key of their input, such as `questions:LEAK`, `study:model_risk` or `model:Pump`.
Changes = Mapping[str, Change]


@dataclass(frozen=True)
class Risks:
    """The result's samples under each option, in the order given.

    `clipped` has, for each option, whatever was moved into its range and in what share of the samples. If the method
    has a second reading, `either_or` is the factor that turns each sample into that reading. Choices are weighed in it.
    That factor has mean 1, and `either_or_by_input` has the independent part of it that each input gives.
    """

    values: Sequence[Array]
    clipped: Sequence[Mapping[str, float]] = field(default_factory=list)
    either_or: Array | None = None
    either_or_by_input: Mapping[str, Array] = field(default_factory=dict)


class Lead(ABC):
    """The lead result as a function of its judged `inputs` and of an option's changes."""

    inputs: Sequence[Input]
    limits: Limits = (None, None)

    @property
    def width(self) -> int:
        """How many numbers one sample holds at once."""
        return len(self.inputs)

    @property
    def used_inputs(self) -> Collection[str]:
        """The keys of those inputs that can change the result."""
        return [each.key for each in self.inputs]

    @abstractmethod
    def reaches(self, key: str) -> bool:
        """Whether changing this input can change the result."""

    @abstractmethod
    def evaluate(self, values: Mapping[str, Array], draws: Draws, options: Sequence[Changes]) -> Risks:
        """All options meet the same samples. One without changes must give exactly the samples of changing nothing."""

    @abstractmethod
    def exact_mean(self, name: str, changes: Changes, clipped: Collection[str]) -> float | None:
        """A panelist's mean under an option, if it is exact. `clipped` names what that option's samples clipped."""
