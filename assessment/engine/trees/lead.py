"""A model's gate, sequence or total risk as the result on which options are tried."""

from collections.abc import Collection, Mapping, Sequence

from assessment.engine.decision.lead import Changes, Lead, Risks
from assessment.engine.job import Job
from assessment.engine.panel import Panel
from assessment.engine.panel.inputs import Draws
from assessment.engine.trees.function import TiedModel
from assessment.engine.trees.prepared import prepared_model
from elicitation.fitting.scales import Array
from elicitation.tables.rows.decision import MODEL
from elicitation.tables.rows.precursors import Family, Precursor
from elicitation.tables.rows.questions import Question


class ModelLead(Lead):
    """An option may change one of the model's own inputs, or a question or a precursor that is tied to one."""

    def __init__(self, job: Job, code: str, panel: Panel) -> None:
        prepared = prepared_model(job)
        self._model = TiedModel(prepared.compiled, prepared.ties)
        self._key = code
        self._reaching = self._keys_reaching(job)
        self.inputs = self._model.inputs
        self.limits = (0, 1 if self._model.is_chance(code) else None)

    @property
    def width(self) -> int:
        return self._model.width

    @property
    def used_inputs(self) -> Collection[str]:
        return self._model.inputs_of(self._key)

    def reaches(self, key: str) -> bool:
        return key in self._reaching

    def evaluate(self, values: Mapping[str, Array], draws: Draws, options: Sequence[Changes]) -> Risks:
        evaluations = [self._model.evaluate_under(changes, [self._key], values, draws) for changes in options]
        return Risks([each.values[self._key] for each in evaluations], [each.clipped for each in evaluations])

    def exact_mean(self, name: str, changes: Changes, clipped: Collection[str]) -> float | None:
        return self._model.exact_means_under(changes, [self._key], name, clipped).get(self._key)

    def _keys_reaching(self, job: Job) -> set[str]:
        ties = self._model.ties
        names = self._model.names_behind(self._key)
        keys = {f"{MODEL}:{name}" for name in names}
        for tie in ties.inputs:
            if tie.input not in names:
                continue
            if tie.question:
                keys.update(f"{Question.table}:{code}" for code in ties.derivation.used_by(tie.question))
            elif precursor := job.snapshot.get(Precursor, tie.precursor):
                keys.update([f"{Precursor.table}:{precursor.code}", f"{Family.table}:{precursor.family}"])
        return keys
