"""A question as the result on which options are tried."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from assessment.engine.decision.lead import Changes, Lead, Risks
from assessment.engine.job import Job
from assessment.engine.panel import Panel
from assessment.engine.panel.inputs import Draws
from assessment.engine.questions.derived import Derivation
from assessment.engine.questions.stated import stated_beliefs
from elicitation.fitting.scales import Array, Scale
from elicitation.tables import Snapshot
from elicitation.tables.rows.questions import Question
from elicitation.text.formula import Variables


@dataclass
class QuestionChanges:
    """Applies an option's changes to questions. `clipped` collects the probabilities that they took above 1."""

    snapshot: Snapshot
    changes: Changes
    clipped: dict[str, float] = field(default_factory=dict)

    def values(self, code: str, values: Array) -> Array:
        change = self.changes.get(f"{Question.table}:{code}")
        if change is None:
            return values
        changed = change.applied_to(values)
        question = self.snapshot.get(Question, code)
        if question and question.scale is Scale.PROBABILITY and (changed > 1).any():
            self.clipped[code] = float(np.mean(changed > 1))
            return np.minimum(changed, 1)
        return changed

    def variables(self, code: str, variables: Variables) -> Variables:
        change = self.changes.get(f"{Question.table}:{code}")
        return change.variables_after(variables) if change else variables


class QuestionLead(Lead):
    """An option may change the question itself, or any question behind its formula."""

    def __init__(self, job: Job, code: str, panel: Panel) -> None:
        self._snapshot = job.snapshot
        self._code = code
        self._derivation = Derivation(job.snapshot, [code], job.once(stated_beliefs))
        self.inputs = list(self._derivation.inputs.values())

    @property
    def width(self) -> int:
        return len(self._derivation.behind)

    def reaches(self, key: str) -> bool:
        table, _, code = key.partition(":")
        return table == Question.table and code in self._derivation.behind

    def evaluate(self, values: Mapping[str, Array], draws: Draws, options: Sequence[Changes]) -> Risks:
        changed = [QuestionChanges(self._snapshot, changes) for changes in options]
        risks = [self._derivation.evaluate(values, each.values)[self._code] for each in changed]
        return Risks(risks, [each.clipped for each in changed])

    def exact_mean(self, name: str, changes: Changes, clipped: Collection[str]) -> float | None:
        changed = QuestionChanges(self._snapshot, changes)
        if clipped or self._derivation.linear_in(changed.variables)[self._code] is None:
            return None
        return self._derivation.at_means(name, changed.values)[self._code]
