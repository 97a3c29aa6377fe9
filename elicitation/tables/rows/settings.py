"""A study's settings."""

from itertools import pairwise
from typing import Annotated, Literal, Self, get_args

from pydantic import AfterValidator, Field, model_validator

from elicitation.tables.rows.fields import (
    ABOVE_ZERO,
    Flag,
    Line,
    Mark,
    Number,
    OptionalNumber,
    Probability,
    Prose,
    choice,
    whole,
    within,
)
from elicitation.tables.rows.record import Record

# The version of the tables that this release writes, and the newest that it reads.
FORMAT = 1
UNTITLED = "Untitled study"
PROBABILITY_CLASSES = ("Typical", "Regular", "Occasional", "Infrequent", "Unlikely")
PROBABILITY_SETTINGS = tuple(f"probability_{name.lower()}" for name in PROBABILITY_CLASSES)
OMISSIONS = ("omit_curves", "omit_means", "omit_rounds", "omit_workings", "omit_other_results", "omit_inputs")
Weighting = Literal["equal", "global", "global_optimised", "item", "item_optimised", "own"]
# The pools that can lead a report, by their keys in the results.
PoolKey = Literal["mixture", "geometric", "weighted", "agreed"]
POOL_NAMES: dict[PoolKey, str] = {
    "mixture": "Full spread",
    "geometric": "Panel average",
    "weighted": "Weighted pool",
    "agreed": "Agreed answer",
}
FnCounting = Literal["people", "expected"]
ScoredAnswer = Literal["first", "last"]
_AMERICAN = {"global_optimized": "global_optimised", "item_optimized": "item_optimised"}


def _known_format(version: int) -> int:
    if version > FORMAT:
        raise ValueError(f"This is format {version}, from a newer Riskpanel. This version reads up to {FORMAT}.")
    return version


class StudyInfo(Record):
    """The `study` table, which files hold as key and value.

    A setting that came after the first release defaults to None, so that a study without it keeps its hash.
    """

    title: Line = Field(UNTITLED, title="Title")
    purpose: Prose = Field("", title="Purpose", description="Experts read this first. Say what their answers are for.")
    origin: Prose = Field(
        "", title="Origin of the data", description="Shown with the study. Say which numbers are published or invented."
    )
    unit: Line = Field("", title="Unit of risk", description="Such as “per flight hour”.")
    target: Annotated[OptionalNumber, ABOVE_ZERO] = Field(
        None, title="Target level", description="The risk that should not be exceeded."
    )
    acceptable: Annotated[OptionalNumber, ABOVE_ZERO] = Field(
        None, title="Broadly acceptable level", description="A level below the target, at which the risk is no concern."
    )
    lead_result: Line | None = Field(
        None, title="Lead result", description="The result that the first page and the verdict are about."
    )
    lead_pool: Annotated[PoolKey, choice(*get_args(PoolKey))] | None = Field(
        None, title="Lead pool", description="The way of pooling the panel that the verdict quotes."
    )
    omit_curves: Mark = Field(None, title="Leave out the distribution curves")
    omit_means: Mark = Field(None, title="Leave out the section on the mean")
    omit_rounds: Mark = Field(None, title="Leave out the movement between rounds")
    omit_workings: Mark = Field(None, title="Leave out each method’s own sections, such as the top scenarios")
    omit_other_results: Mark = Field(None, title="Leave out the detail of all but the lead result")
    omit_inputs: Mark = Field(None, title="Leave out the appendix’s set-up and judgements")
    model_risk: Annotated[OptionalNumber, ABOVE_ZERO] = Field(
        None, title="Model risk", description="The figure that your risk model gives."
    )
    exposure_per_year: Annotated[Number, ABOVE_ZERO] = Field(
        1, title="Exposure per year", description="Such as train miles. It turns waiting times into precursors’ units."
    )
    injuries_per_fatality: Annotated[Number, ABOVE_ZERO] = Field(
        10, title="Injuries per fatality", description="How many major injuries count as one fatality."
    )
    minor_injuries_per_fatality: Annotated[Number, ABOVE_ZERO] = Field(
        200, title="Minor injuries per fatality", description="For rule sets with four injury levels."
    )
    lognormal_rates: Flag = Field(
        False, title="Lognormal rates", description="Keeps each mean and standard deviation, and is never negative."
    )
    fn_intolerable: Annotated[OptionalNumber, ABOVE_ZERO] = Field(
        None, title="Upper F–N criterion", description="The frequency of one or more fatalities that is intolerable."
    )
    fn_acceptable: Annotated[OptionalNumber, ABOVE_ZERO] = Field(
        None, title="Lower F–N criterion", description="The frequency of one or more that is broadly acceptable."
    )
    fn_slope: Annotated[Number, within(lambda slope: slope in (-1, -2), "−1 or −2")] = Field(
        -1, title="Slope of the F–N criteria", description="−1, or −2 to weigh large accidents more."
    )
    fn_counting: Annotated[FnCounting, choice(*get_args(FnCounting))] | None = Field(
        None,
        title="Counting deaths for the F–N curve",
        description="Each person may die by chance, unless you count every accident at its expected deaths.",
    )
    mission_time: Annotated[Number, within(lambda hours: hours >= 0, "zero or more hours")] = Field(
        8760, title="Mission time", description="In hours, for the failure rates of an Open-PSA model."
    )
    harm_value: Annotated[OptionalNumber, ABOVE_ZERO] = Field(
        None, title="Value of harm", description="What it is worth to prevent one unit of the lead result, in money."
    )
    currency: Line | None = Field(None, title="Currency", description="Of costs and of the value of harm.")
    years: Annotated[OptionalNumber, ABOVE_ZERO] = Field(
        None, title="Years", description="How long an option goes on lowering a yearly risk. Blank is 1."
    )
    discount_rate: Annotated[
        OptionalNumber, within(lambda rate: 0 <= rate < 1, "a rate from 0 up to 1, such as 3.5%")
    ] = Field(None, title="Discount rate", description="Per year, such as 3.5%. Blank is none.")
    disproportion: Annotated[OptionalNumber, ABOVE_ZERO] = Field(
        None, title="Disproportion factor", description="How many times the benefit a cost may be. Blank is 1."
    )
    probability_typical: Probability = Field(1, title="Typical")
    probability_regular: Probability = Field(0.5, title="Regular")
    probability_occasional: Probability = Field(0.2, title="Occasional")
    probability_infrequent: Probability = Field(0.05, title="Infrequent")
    probability_unlikely: Probability = Field(0.01, title="Unlikely")
    weighting: Annotated[Weighting, choice(*get_args(Weighting), also=_AMERICAN)] = Field(
        "global_optimised",
        title="Performance weighting",
        description="Shown beside the three standard views, given calibration questions or your own weights.",
    )
    alpha: Probability = Field(
        0,
        title="Calibration cut-off",
        description="Panelists who score below it get no weight. Optimising sets it itself.",
    )
    scored_answer: Annotated[ScoredAnswer, choice(*get_args(ScoredAnswer))] | None = Field(
        None,
        title="Answer that is scored",
        description="The first, unless you choose the last. A later answer has seen the other panelists’.",
    )
    robustness: Annotated[int, whole(0, 3)] = Field(
        1,
        title="Robustness depth",
        description="The most panelists or calibration questions left out at once, up to 3.",
    )
    anonymous: Flag = Field(
        False,
        title="Promise anonymity",
        description="Only facilitators see names. The promise cannot be withdrawn once someone has answered.",
    )
    overconfidence: Flag = Field(
        False,
        title="Adjust for overconfidence",
        description="Widens each side of an answer that is narrower than the panel’s average to that average.",
    )
    truncation: Annotated[Number, within(lambda tail: 0 < tail <= 0.05, "a probability above 0, up to 0.05")] = Field(
        0.001, title="Tail cut for the truncated mean", description="The probability removed from each end."
    )
    samples: Annotated[int, whole(100, 10_000_000)] = Field(
        100_000, title="Samples", description="For results that are simulated, such as derived questions."
    )
    seed: Annotated[int, whole(0, 2**31 - 1)] = Field(
        1, title="Seed", description="The same answers, samples and seed give the same numbers."
    )
    format: Annotated[int, whole(1, 10**6), AfterValidator(_known_format)] = FORMAT

    @property
    def probability_scale(self) -> dict[str, float]:
        """The classes in which experts rate how often an assumption is false."""
        return {
            "Typical": self.probability_typical,
            "Regular": self.probability_regular,
            "Occasional": self.probability_occasional,
            "Infrequent": self.probability_infrequent,
            "Unlikely": self.probability_unlikely,
        }

    @model_validator(mode="after")
    def _acceptable_below_target(self) -> Self:
        if self.acceptable is not None and (self.target is None or self.acceptable >= self.target):
            raise ValueError("The broadly acceptable level needs a target level above it.")
        return self

    @model_validator(mode="after")
    def _falling_scale(self) -> Self:
        for (above, high), (below, low) in pairwise(self.probability_scale.items()):
            if low >= high:
                raise ValueError(f"The probability of {below} ({low:g}) must be below that of {above} ({high:g}).")
        return self
