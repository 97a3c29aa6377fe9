"""The realistic risk as the result on which options are tried."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from assessment.engine.bias.judged import (
    EITHER_OR,
    PUBLISHED,
    AssumptionInput,
    Belief,
    OtherItems,
    ParameterInput,
    loadings,
)
from assessment.engine.bias.lognormal import Assessment
from assessment.engine.bias.method import BiasStudy, model_risk
from assessment.engine.bias.results import BiasPanel
from assessment.engine.decision.lead import Change, Changes, Lead, Risks
from assessment.engine.decision.parts import change_of_part
from assessment.engine.job import Job
from assessment.engine.panel import Panel
from assessment.engine.panel.gaps import PANEL
from assessment.engine.panel.inputs import Draws, Input
from elicitation.fitting.scales import Array, Scale
from elicitation.rounding import largest_first
from elicitation.tables.rows.bias import Assumption, Contribution, Parameter
from elicitation.tables.rows.decision import MODEL_RISK

# So many of the largest drivers are inputs of their own. The others are sampled together.
MAX_INPUTS = 30


class BiasLead(Lead):
    """Risk = Σ Rκ·Π (real/model value)^sκ × the assumptions' factors. An option changes the Rκ, or their total.

    The sum is sampled as it is, with no lognormal standing in for it.
    """

    def __init__(self, job: Job, code: str, panel: Panel) -> None:
        assert isinstance(panel, BiasPanel)
        study = self._study = job.once(BiasStudy)
        # By key, each contribution's risk as the study gives it. A single model risk is a contribution with no key.
        self._stated = {f"{Contribution.table}:{row.code}": row.risk for row in job.snapshot.rows(Contribution)}
        self._stated = self._stated or {"": model_risk(job.snapshot, study.model)}

        beliefs = {name: Belief(own.held, own.parameters, own.assumptions) for name, own in study.alternatives.items()}
        beliefs[PANEL] = Belief(Assessment(study.model, study.ratings.panel), {}, {})
        given = study.ratings.given
        largest = _largest_drivers(panel)
        parameters, other_parameters = _split(Parameter.table, study.parameters, largest)
        assumptions, other_assumptions = _split(Assumption.table, study.assumptions, largest)
        self._parameters = [
            ParameterInput(key, beliefs, at, [name for name in given if np.isfinite(given[name].ln_uncertainty[at])])
            for key, at in parameters.items()
        ]
        self._assumptions = [
            AssumptionInput(key, beliefs, at, [name for name in given if np.isfinite(given[name].probability[at])])
            for key, at in assumptions.items()
        ]
        inputs: list[Input] = [*self._parameters, *self._assumptions]
        if other_parameters or other_assumptions:
            inputs.append(OtherItems(beliefs, other_parameters, other_assumptions))
        self.inputs = inputs
        self._loadings = loadings(study.model, list(parameters.values()))
        self._has_doubts = any(ratings.in_doubt.any() for ratings in given.values())

    @property
    def width(self) -> int:
        return 3 * (len(self.inputs) + len(self._stated))

    def reaches(self, key: str) -> bool:
        return key == MODEL_RISK or key in self._stated

    def evaluate(self, values: Mapping[str, Array], draws: Draws, options: Sequence[Changes]) -> Risks:
        terms = np.array([values[each.key][PUBLISHED] for each in self._parameters]).reshape(-1, draws.size)
        ln_risks = self._study.model.ln_starts[:, None] + self._loadings @ terms
        ln_either_or = np.zeros(draws.size)
        by_input = {}
        for each in self._assumptions:
            ln_risks += values[each.key][PUBLISHED]
            ln_own = values[each.key][EITHER_OR] - values[each.key][PUBLISHED]
            ln_either_or += ln_own
            by_input[each.key] = Scale.LOG.inverse(ln_own)
        if OtherItems.key in values:
            ln_risks += values[OtherItems.key][:-1]
            ln_either_or += values[OtherItems.key][-1]
        contributions = Scale.LOG.inverse(ln_risks)
        return Risks(
            [self._total(contributions, changes) for changes in options],
            either_or=Scale.LOG.inverse(ln_either_or) if self._has_doubts else None,
            either_or_by_input=by_input,
        )

    def exact_mean(self, name: str, changes: Changes, clipped: Collection[str]) -> float | None:
        if any(change and change.variables is None for change in self._by_contribution(changes)):
            return None
        expected = Scale.LOG.inverse(self._study.alternatives[name].ln_expected_contributions)
        return float(self._total(expected[:, None], changes)[0])

    def _by_contribution(self, changes: Changes) -> list[Change | None]:
        total = sum(self._stated.values())
        whole = changes.get(MODEL_RISK)
        return [change_of_part(changes.get(key), whole, risk / total) for key, risk in self._stated.items()]

    def _total(self, contributions: Array, changes: Changes) -> Array:
        """A replacement counts against the stated risk, so whatever a sweep did to that is done to it too."""
        total = np.zeros(contributions.shape[1])
        with np.errstate(over="ignore", invalid="ignore"):
            for risks, stated, change in zip(
                contributions, self._stated.values(), self._by_contribution(changes), strict=True
            ):
                if change is None:
                    total += risks
                else:
                    total += risks * (change.amount / stated if change.replaces else change.amount)
        return total


def _largest_drivers(panel: BiasPanel) -> set[str]:
    """In either reading of the assumptions."""
    sizes: dict[str, float] = {}
    for reading in filter(None, (panel, panel.either_or)):
        for key, driver in (reading.drivers or {}).items():
            sizes[key] = max(sizes.get(key, 0), (driver.uncertainty or 0) + abs(driver.disagreement or 0))
    keys = list(sizes)
    return {keys[at] for at in largest_first(list(sizes.values()), size=1)[:MAX_INPUTS]}


def _split(table: str, codes: Sequence[str], largest: Collection[str]) -> tuple[dict[str, int], list[int]]:
    """The columns of the largest drivers by their keys, and the other columns."""
    columns = {f"{table}:{code}": column for column, code in enumerate(codes)}
    others = [column for key, column in columns.items() if key not in largest]
    return {key: column for key, column in columns.items() if key in largest}, others
