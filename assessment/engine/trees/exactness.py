"""Whether a model's result has its mean at its inputs' means.

A result is linear in each event's probability. So it does where those are independent, and each has an exact mean.
"""

from collections.abc import Collection, Iterable

from assessment.engine.decision.lead import Changes
from assessment.engine.questions.lead import QuestionChanges
from assessment.engine.trees.structure import Source, Varying
from assessment.engine.trees.ties import Ties
from elicitation.tables.rows.decision import MODEL
from elicitation.tables.rows.questions import Question
from elicitation.tables.rows.trees import ModelInput
from elicitation.text.formula import Variables

# Stands for all the precursors, since any two of them may be correlated. No code holds a line break.
_RATES = "\nrates"


class Exactness:
    """Under one option's `changes`, with whatever was `clipped` in any of its samples."""

    def __init__(self, ties: Ties, changes: Changes, clipped: Collection[str]) -> None:
        self._ties = ties
        self._changes = changes
        self._clipped = clipped
        self._tie_of = {row.input: row for row in ties.inputs}
        changed = [code for code in ties.derivation.behind if f"{Question.table}:{code}" in changes]
        self._any_question_clipped = any(code in clipped for code in changed)
        self._linear = ties.derivation.linear_in(QuestionChanges(ties.snapshot, changes).variables)

    def holds(self, inputs: Iterable[Varying]) -> bool:
        """Of a gate or sequence with these inputs."""
        seen: set[str] = set()
        for varying in inputs:
            variables = self._variables(varying)
            if variables is None or not seen.isdisjoint(variables):
                return False
            if variables and varying.name in self._clipped and not self.clipped_answer(varying):
                return False
            seen |= variables
        return True

    def clipped_answer(self, varying: Varying) -> ModelInput | None:
        """The tie, if the input was clipped and is simply an answer, whose clipped mean can be had exactly."""
        tie = self._tie_of.get(varying.names[0])
        if not tie or not varying.direct or varying.name not in self._clipped:
            return None
        asked = self._ties.derivation.inputs.get(tie.question)
        keys = [f"{MODEL}:{name}" for name in varying.names]
        return tie if asked and self._changes.keys().isdisjoint([asked.key, *keys]) else None

    def _variables(self, varying: Varying) -> Variables:
        """The independent variables that set an input, or None if its mean does not follow from theirs."""
        behind = [self._behind(source) for source in varying.sources]
        changes = [self._changes.get(f"{MODEL}:{name}") for name in varying.names]
        if varying.direct:
            variables = behind[0] if behind else frozenset()
        else:
            # Only a change to an event itself comes after the law or the group that is not linear.
            inside = len(changes) - (varying.name == varying.names[-1])
            inner = [*behind, *(change.variables for change in changes[:inside] if change)]
            variables = frozenset() if all(each == frozenset() for each in inner) else None
            changes = changes[inside:]
        for change in changes:
            if change:
                variables = change.variables_after(variables)
        return variables

    def _behind(self, source: Source) -> Variables:
        if isinstance(source, int):
            return frozenset([f"\ndeviate {source}"])
        tie = self._tie_of[source]
        if tie.question:
            return None if self._any_question_clipped else self._linear[tie.question]
        if not tie.precursor:
            return frozenset()
        variables: Variables = frozenset([_RATES])
        if change := self._ties.change_to_rate(tie.precursor, self._changes):
            variables = change.variables_after(variables)
        return variables
