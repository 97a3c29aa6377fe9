"""The lead result as a run or a trial has it, and which of its figures differ between the two."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self, get_args

from assessment.engine.decision.results import Decision
from assessment.engine.panel import Panel, Summary
from assessment.engine.panel.verdict import Verdict
from assessment.engine.trial.results import Figure, TrialSide
from elicitation.rounding import TIE


@dataclass(frozen=True)
class Choice:
    """The best option, and those that sampling error cannot tell from it."""

    best: str | None = None
    close: tuple[str, ...] = ()

    @classmethod
    def of(cls, decision: Decision | None) -> Self:
        if decision is None or decision.best is None:
            return cls()
        benefits = {code: each.net_benefit or 0 for code, each in decision.options.items()}
        errors = {code: each.net_benefit_error or 0 for code, each in decision.options.items()}
        return cls.among(decision.best, benefits, errors)

    @classmethod
    def among(cls, best: str, benefits: Mapping[str, float], errors: Mapping[str, float]) -> Self:
        """From each option's net benefit and its sampling error."""
        others = [code for code in benefits if code != best]
        close = [code for code in others if benefits[best] - benefits[code] < math.hypot(errors[best], errors[code])]
        return cls(best, tuple(close))


@dataclass(frozen=True)
class Side:
    panel: Panel
    verdict: Verdict
    choice: Choice = Choice()

    @property
    def summary(self) -> Summary:
        """The quoted pool, with the verdict's chance of exceeding the target and the error of that."""
        readings = [each for reading in self.panel.readings if (each := reading.pool(self.verdict.pool))]
        quoted = readings[0]
        update: dict[str, object] = {"above_target": self.verdict.above_target}
        error = max(readings, key=lambda each: each.above_target or 0).sampling_error
        if quoted.sampling_error and error:
            update["sampling_error"] = quoted.sampling_error.model_copy(update={"above_target": error.above_target})
        return Summary(**{name: getattr(quoted, name) for name in Summary.model_fields}).model_copy(update=update)

    def results(self) -> TrialSide:
        choice = self.choice
        return TrialSide(verdict=self.verdict, summary=self.summary, best=choice.best, close_to_best=[*choice.close])


def differing(first: Side, second: Side, beyond_error: bool = True) -> list[Figure]:
    """The figures that differ by more than rounding, and unless told otherwise by more than their sampling error."""
    summaries = (first.summary, second.summary)
    found = []
    for figure in get_args(Figure):
        one, other = (getattr(each, figure) for each in summaries)
        errors = [getattr(each.sampling_error, figure) for each in summaries if each.sampling_error and beyond_error]
        if _differ(one, other, errors):
            found.append(figure)
    return found


def _differ(one: float | None, other: float | None, errors: list[float | None]) -> bool:
    """A value or an error of None is too large to state."""
    if one is None or other is None:
        return one != other
    error = math.hypot(*(math.inf if each is None else each for each in errors))
    return abs(one - other) > error + TIE * max(abs(one), abs(other))
