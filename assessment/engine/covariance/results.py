"""The shape of the `covariance` section."""

from pydantic import Field

from assessment.engine.job import Finite, Result

LARGEST_MATRIX = 200
Matrix = dict[str, dict[str, float]]


class FamilySpread(Result):
    mean: Finite
    sd: Finite
    gamma: bool = Field(description="The panelist chose the gamma rate.")


class Covariance(Result):
    families: dict[str, FamilySpread]
    sd: dict[str, Finite]
    correlation: Matrix | None = Field(description="For up to 200 precursors. Larger matrices are downloads.")
    family_correlation: Matrix | None = Field(description="Between the families’ sums, for up to 200 families.")


class PanelistCovariance(Covariance):
    levels: dict[str, float] = Field(description="What each correlation level means on their scale.")
    calibrated: bool = Field(description="They rated scatter plots.")


class Covariances(Result):
    panelists: dict[str, PanelistCovariance]
    agreed: PanelistCovariance | None
    average: Covariance = Field(description="From the panel’s average of each judgement.")
    notes: list[str]
