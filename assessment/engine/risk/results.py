"""The shape of the `risk` section."""

from typing import Literal

from pydantic import Field

from assessment.engine.job import Finite, Result
from assessment.engine.panel import Member, Panel
from assessment.engine.panel.results import Region
from elicitation.tables.rows.settings import FnCounting, PoolKey

Judgement = Literal["waiting_time", "injury_bound", "loadings", "family_loadings", "factor_correlations"]


class Check(Result):
    """The simulation's own moments, and how many standard errors they lie from the exact ones."""

    mean: Finite
    sd: Finite
    mean_score: Finite
    variance_score: Finite
    agrees: bool | None = Field(description="Both lie within four standard errors. Null without exact moments.")
    negative_rates: float = Field(description="The share of all sampled rates that were below zero.")
    negative_samples: float = Field(description="The share of samples with at least one such rate.")


class Sources(Result):
    """Shares of the variance. Correlation can make a factor's or a family's share negative."""

    factors: dict[str, float]
    shared_residuals: float
    own_residuals: float
    families: dict[str, float] = Field(description="The same total as the factors and residuals, split another way.")
    atoms: dict[str, float]
    events: float
    people: float
    interactions: float = Field(description="What comes only from inputs being high or low together.")


class Difference(Result):
    """A panelist's risk with one judgement swapped for the panel's average."""

    judgement: Judgement
    code: str
    own: Finite = Field(None, description="The family’s σ/μ, or the atom’s 99th percentile.")
    panel: Finite = None
    mean: Finite
    sd: Finite


class FnCurve(Result):
    """The frequency of scenarios with `n` or more fatalities, with its 95% credibility band."""

    n: list[float]
    mean: list[Finite]
    low: list[Finite]
    high: list[Finite]
    error: list[Finite] = Field([], description="The standard error of the mean, from sampling.")


class FnStanding(Result):
    """A mean F–N curve against the criterion lines, tested at every whole N."""

    region: Region | None = Field(description="Null without lines, and above a lower line that has no upper one.")
    above_intolerable: list[tuple[int, int]] = Field(description="The first and last N of each range above the line.")
    above_acceptable: list[tuple[int, int]]
    close_to_intolerable: bool = Field(description="Sampling error could decide whether the curve is ever above it.")
    close_to_acceptable: bool


class StatedRisk(Result):
    """The study’s `model_risk` against what its scenarios give."""

    stated: float
    mean: Finite = Field(description="The average of the panelists’ means.")
    nominal: Finite = Field(description="With every input at its mean, as most risk models compute it.")
    matches: Literal["mean", "nominal"] | None = Field(description="Which of the two agrees with it, if either does.")
    used_for_bias: bool = Field(description="A bias assessment starts from the stated figure.")


class Density(Result):
    x: list[float]
    y: list[Finite]


class ScenarioRisk(Result):
    cut_set: str
    consequence: str
    mean: Finite
    share: float


class RiskMember(Member):
    sd: Finite
    check: Check
    sources: Sources | None
    differences: list[Difference] = Field(description="The largest change in the standard deviation first.")
    fn: FnCurve
    density: Density | None = Field(description="Smooth, when rates are normal and no cut set holds two precursors.")
    fn_standing: FnStanding | None = None
    gamma_families: list[str] = Field([], description="They have a gamma rate, so their precursors are lognormal.")


class RiskPanel(Panel):
    panelists: dict[str, RiskMember]  # type: ignore[assignment]
    exact: bool = Field(description="Each panelist’s mean and sd are exact. If not, they are simulated.")
    lognormal: bool
    sources: Sources | None = Field(description="For the panel’s average of each judgement, as are the scenarios.")
    scenarios: list[ScenarioRisk] = Field(description="The largest first.")
    fn: FnCurve = Field(description="The average of the panelists’ curves and bands.")
    fn_counting: FnCounting = Field("expected", description="How the curves count deaths.")
    fn_pools: dict[str, FnCurve] = Field({}, description="The `weighted` and `agreed` curves, where there are any.")
    fn_standing: dict[str, FnStanding] = Field({}, description="By pool: `mixture`, `weighted` and `agreed`.")
    stated_risk: StatedRisk | None = None

    def fn_region(self, pool: PoolKey) -> Region | None:
        """The panel average has no curve of its own, so the full spread's stands in."""
        standing = self.fn_standing.get(pool) or self.fn_standing.get("mixture")
        return standing.region if standing else None

    def above_fn_line(self) -> list[str]:
        standings = {name: member.fn_standing for name, member in self.panelists.items()}
        return [name for name, standing in standings.items() if standing and standing.region == "above"]
