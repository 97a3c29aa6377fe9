"""The little that a trial needs of a decision: one option's verdict, and the best option."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from assessment.engine.decision.joint import OwnSamples
from assessment.engine.decision.method import DecisionStudy
from assessment.engine.decision.money import Money
from assessment.engine.decision.options import EITHER_OR, Effect, OptionsFunction, effects_by_option
from assessment.engine.panel.propagation import propagate
from assessment.engine.panel.sampling import Samples, sample
from assessment.engine.panel.verdict import verdict_on
from assessment.engine.trial.changes import Scale
from assessment.engine.trial.sides import Choice, Side
from elicitation.fitting.scales import Array
from elicitation.tables import InputError
from elicitation.tables.rows.decision import AS_IS
from elicitation.tables.rows.settings import PoolKey


class TriedOptions(DecisionStudy):
    """Every option is sampled, as in a run, so that the samples are the run's. Only what is asked for is pooled."""

    def scaled(self, change: Scale, code: str, pool: PoolKey) -> tuple[Side, Side]:
        """The result as it is, and under the option `code`, which makes the change."""
        if not self._lead.reaches(change.changed.key):
            raise InputError.of(f"The lead result does not depend on {change.input}.", column="scale")
        codes = [AS_IS, code]
        either_or: dict[str, OwnSamples] = {}

        def watch(name: str, samples: Samples, swapped: Mapping[str, Array], exact: Mapping[str, float]) -> None:
            if EITHER_OR in samples.values:
                either_or[name] = OwnSamples.of(codes, samples, {}, exact)

        job = replace(self._job, only=tuple(f"{self._subject.result}:{each}" for each in codes))
        panels = propagate(job, self._function(effects_by_option(job, self._lead, [])), [], "", watch)
        if not all(self._has_everyone(panels.get(each)) for each in codes):
            raise InputError.of("With this factor the lead result is often undefined or overflows.", column="factor")
        sides = []
        for row, each in enumerate(codes):
            verdict = verdict_on(self._key, panels[each], pool)
            if either_or and verdict.target is not None and verdict.pool == self._pool:
                chance = max(verdict.above_target or 0, self._chance_above(verdict.target, either_or, row))
                verdict = verdict.model_copy(update={"above_target": chance})
            sides.append(Side(panels[each].model_copy(update={"has_no_mean": self._panel.has_no_mean}), verdict))
        return sides[0], sides[1]

    def best(self, as_is: str = AS_IS) -> Choice:
        """`as_is` is the option that stands for changing nothing. `notes` then name any option that is left out."""
        effects = effects_by_option(self._job, self._lead, self.notes)
        if as_is != AS_IS:
            effects[AS_IS] = effects.pop(as_is)
        if len(effects) == 1:
            return Choice()
        function = self._function(effects)
        own = [self._reductions(function, name) for name in self._shares]
        reductions, errors = np.average(own, axis=0, weights=list(self._shares.values()))
        money = Money.of(self._job.snapshot, list(effects))
        if not all(map(math.isfinite, reductions)):
            return Choice()
        benefits = dict(zip(effects, money.net_benefits(reductions).tolist(), strict=True))
        margins = dict(zip(effects, (money.per_unit_of_risk * errors).tolist(), strict=True))
        return Choice.among(money.best(reductions), benefits, margins)

    def _function(self, effects: Mapping[str, list[Effect]]) -> OptionsFunction:
        return OptionsFunction(self._job, self._lead, effects, self._subject, self._names)

    def _reductions(self, function: OptionsFunction, name: str) -> tuple[Array, Array]:
        samples = sample(self._job, function, name, lambda share: self._job.progress(share, ""))
        codes = [output.code for output in function.outputs]
        return OwnSamples.of(codes, samples, {}, function.exact_means(name, samples.clipped)).reductions()

    def _chance_above(self, target: float, own: Mapping[str, OwnSamples], row: int) -> float:
        chances = [own[name].weights[own[name].risks[row] > target].sum() for name in self._shares]
        return min(float(np.dot(chances, list(self._shares.values()))), 1)
