"""The shape of the `injuries` section."""

from pydantic import Field

from assessment.engine.job import Result


class FittedAtom(Result):
    alpha: float
    beta: float
    mean: float
    sd: float
    p99: float


class RuleSetSpread(Result):
    """Percentiles of the chance that a person is injured or killed."""

    p5: float
    p50: float
    p95: float


class InjuryModel(Result):
    atoms: dict[str, FittedAtom]
    rule_sets: dict[str, float] = Field(description="The mean chance that a person is injured or killed.")
    levels: dict[str, dict[str, float]] = Field(description="For four-level rule sets, the mean chance of each level.")
    spreads: dict[str, RuleSetSpread] = Field({}, description="How uncertain each rule set’s chance is.")


class Injuries(Result):
    panelists: dict[str, InjuryModel]
    agreed: InjuryModel | None
    notes: list[str]
