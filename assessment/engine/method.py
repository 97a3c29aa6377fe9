"""What the engine needs to know of a method."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from assessment.engine.job import Job
from elicitation.tables import Problem, Snapshot
from elicitation.tables.rows import MethodTables


class Sections(dict[str, object]):
    """Sections of the results, by their keys. A method returns this when it fills several."""


@dataclass(frozen=True)
class Method:
    """A method's declaration in the engine. Each package makes one, and `assess.METHODS` lists them."""

    tables: MethodTables
    # Whether the study is set up for this method.
    applies: Callable[[Snapshot], bool]
    # What the method still needs, each with the table that it belongs in.
    missing: Callable[[Snapshot], Iterator[Problem]]
    # Returns the method's section. Warnings that concern the whole study are added to the list.
    run: Callable[[Job, list[str]], object]
    # Its share of the progress bar, where a quick method has 1.
    effort: int = 1
    # The keys of the sections that it fills beside its own.
    other_sections: tuple[str, ...] = ()
    # Whether it only builds on other methods' results, and so is not enough for a run.
    follows_others: bool = False

    @property
    def sections(self) -> tuple[str, ...]:
        """The keys of all the sections that it fills."""
        return (*self.other_sections, self.tables.key)

    def compute(self, job: Job, notes: list[str]) -> Mapping[str, object]:
        """Run the method, and return its sections by their keys."""
        outcome = self.run(job, notes)
        if isinstance(outcome, Sections):
            return outcome
        return {self.tables.key: outcome}
