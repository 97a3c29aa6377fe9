"""The `bias` section."""

from typing import Literal

from pydantic import Field

from assessment.engine.job import Finite, Result
from assessment.engine.panel import Member, Panel

Aspect = Literal["bias", "uncertainty", "assumption"]


class ParameterEffect(Result):
    risk_uncertainty: str = Field(description="The class of l^|s|.")
    risk_bias: str = Field(description="The signed class of b^s.")
    uncertainty_factor: Finite
    bias_factor: Finite
    sensitivity: float = Field(description="With several contributions, their weighted mean.")
    share: float = Field(description="Of U.")


class PanelParameter(ParameterEffect):
    """Factors are geometric means over the panel; the sensitivity and the share are means."""

    measured: bool
    rated_sensitivity: Finite = Field(None, description="The agreed or else the panel’s rating, measured or not.")
    above_negligible: list[str] = Field(description="Panelists with a risk uncertainty or bias above Negligible.")


class AssumptionEffect(Result):
    risk_bias: str = Field(description="The signed class of 1 + p(q − 1).")
    bias_factor: Finite


class Simulated(Result):
    """The sum of the contributions, sampled directly."""

    low: Finite
    p50: Finite
    high: Finite
    agrees: bool


class Difference(Result):
    """A judgement that sets a panelist apart. `own` and `others` hold (b, s), (l, s) or (p, q)."""

    aspect: Aspect
    code: str
    factor: Finite = Field(description="The expected risk, over what it would be with the other panelists’ median.")
    own: tuple[float, float]
    others: tuple[float, float]
    majority: tuple[bool, bool] = Field(description="Whether most of the others gave that very value.")


class BiasMember(Member):
    # Ψ, B and U, as `lognormal.Assessment` defines them.
    psi: Finite
    b: Finite
    u: Finite
    parameters: dict[str, ParameterEffect]
    assumptions: dict[str, AssumptionEffect]
    skipped_parameters: list[str] = Field(
        description="The agreed answer stands in, or else the others’. For `psi`, `b` and `u` it is their average."
    )
    skipped_assumptions: list[str]
    simulated: Simulated | None
    differences: list[Difference] = Field(description="Largest first.")


class ContributionShare(Result):
    """Of the risk that the model gives, and of the expected risk after bias and uncertainty under the full spread."""

    before: float
    after: float


class BiasPanel(Panel):
    panelists: dict[str, BiasMember]  # type: ignore[assignment]
    model_risk: Finite
    parameters: dict[str, PanelParameter]
    assumptions: dict[str, AssumptionEffect] = Field(description="Geometric means over the panel.")
    unassessed_parameters: list[str]
    unassessed_assumptions: list[str]
    contributions: dict[str, ContributionShare] = {}
    either_or: Panel | None = Field(
        None, description="With each assumption simply true or false. The mean is the same."
    )

    @property
    def readings(self) -> list[Panel]:
        return [self, self.either_or] if self.either_or else [self]
