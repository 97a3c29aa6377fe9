"""The shape of the sections `decision` and `learning`."""

from typing import Self

from pydantic import Field

from assessment.engine.job import Finite, Result
from assessment.engine.panel import Panel
from assessment.engine.panel.results import Region
from elicitation.tables.rows.settings import PoolKey


class Spread(Result):
    """`low` and `high` are the 95% interval."""

    mean: Finite
    p5: Finite
    p50: Finite
    p95: Finite
    low: Finite
    high: Finite


class OptionPanel(Panel):
    """The lead result under one option. Its other figures are under the decision's pool."""

    region: Region | None = Field(description="Of its mean against the target.")
    above_target: Finite = Field(description="The higher chance, if the method has two readings.")
    reduction: Spread = Field(description="The risk as it is, less that with this option, sample by sample.")
    reduction_error: Finite = Field(description="Two standard errors of the mean reduction. 0 if it is exact.")
    reduction_share: Spread | None = Field(
        description="As a share of the risk as it is, if that is above zero. Its mean is the share of the mean."
    )
    cost: Finite = Field(description="As it was given.")
    position: Finite
    cost_per_harm: Finite = Field(
        description="Per unit of discounted harm averted. Null without a cost or a reduction."
    )
    net_benefit: Finite = Field(description="Null without a value of harm, as are the next two.")
    net_benefit_error: Finite
    chance_best: Finite


class HarmValueRange(Result):
    """The values of harm at which an option is best. `high` is null for the last."""

    option: str
    low: float
    high: Finite


class Crossing(Result):
    """The lowest position at which the mean, and the top of the 95% interval, meet the target. Then all of them."""

    mean: Finite
    high: Finite
    all_mean: list[float]
    all_high: list[float]


class Decision(Result):
    """Whatever is in money is null or empty without a value of harm."""

    result: str = Field(description="The lead result.")
    pool: PoolKey = Field(description="The lead pool, with the full spread in the place of the panel average.")
    options: dict[str, OptionPanel] = Field(description="`as_is` comes first.")
    annuity: float = Field(description="The years, discounted.")
    best: str | None = Field(description="The option with the highest mean net benefit.")
    best_for: dict[str, str] = Field(description="By each panelist’s own judgements.")
    divides: str | None = Field(description="If they differ: the input whose judgements divide them most.")
    perfect_information: Finite
    information: dict[str, float] = Field(description="By `TABLE:CODE`, largest first. 0 if it is within the noise.")
    settling_disagreement: Finite = Field(description="The worth of learning which panelist is right.")
    by_harm_value: list[HarmValueRange] = Field(description="Empty if no option has a cost.")
    crossing: Crossing | None = Field(description="With a target, and two or more options that have a position.")
    joint_samples: int = Field(description="For each panelist: how many samples the chances and the worths rest on.")
    left_out: list[str] = Field([], description="The options that could not be assessed. The notes say why.")
    skipped: dict[str, list[str]] = Field({}, description="By `TABLE:CODE`: the panelists who did not judge it.")
    not_counted: list[str] = Field([], description="Who judged an option’s effect, but no input of the lead result.")
    notes: list[str]

    def unranked(self) -> Self:
        """For a result that has no mean: whatever rests on the mean would change with the seed."""
        return self.model_copy(
            update={
                "best": None,
                "best_for": {},
                "divides": None,
                "perfect_information": None,
                "information": {},
                "settling_disagreement": None,
                "by_harm_value": [],
                "crossing": None,
                "notes": [*self.notes, "The options are not ranked, because the result has no mean."],
            }
        )


class Learning(Result):
    """How often learning something would put the lead result's mean on the other side of its target."""

    result: str
    pool: PoolKey
    everything: float = Field(description="Learning the true value.")
    inputs: dict[str, float] = Field(description="By `TABLE:CODE`, largest first. 0 if it is within the noise.")
    settling_disagreement: float = Field(description="Learning which panelist is right.")
