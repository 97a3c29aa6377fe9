from pydantic import Field

from assessment.engine.job import Finite
from assessment.engine.panel import Panel

# The key of the sum over the tied sequences. A name in a model cannot hold a space.
TOTAL = "total risk"


class ModelPanel(Panel):
    label: str
    frequency: bool = Field(description="Whether the initiating event’s frequency is part of it.")
    differences: dict[str, dict[str, Finite]] = Field(
        description="For each dissenter, by question: their answer’s factor against the consensus, at the means."
    )
    elasticities: dict[str, Finite] = Field(
        description="By question: the slope of ln(result) against ln(answer), at the consensus means."
    )
    shares: dict[str, Finite] = Field(
        description="For the total risk: each tied sequence’s share, at the consensus means."
    )
