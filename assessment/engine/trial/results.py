"""The shape of a trial's results."""

from typing import Literal

from pydantic import Field

from assessment.engine.job import Result
from assessment.engine.panel import Summary
from assessment.engine.panel.verdict import Verdict

Figure = Literal["mean", "p5", "p95", "low", "high", "above_target"]


class TrialSide(Result):
    """The lead result, with or without the change."""

    verdict: Verdict
    summary: Summary = Field(description="Of the verdict’s pool.")
    best: str | None = Field(description="The best option, if the study has options and a value of harm.")
    close_to_best: list[str] = Field(description="The options that sampling error cannot tell from the best.")


class TrialResults(Result):
    """A trial beside the run that it was tried on. Nothing is stored."""

    original: TrialSide = Field(description="The run’s own figures.")
    trial: TrialSide
    moved: list[Figure] = Field(description="The figures that differ by more than their sampling error.")
    samples: int = Field(description="Those of the trial, which may be fewer than the run’s.")
    seed: int
    notes: list[str]
