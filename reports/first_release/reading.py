"""How 0.1.0 wrote a panel's numbers and named its pools."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from assessment.engine.panel import Summary
from elicitation.text.wording import digits_for, percent
from reports.charts.shapes import Style
from reports.numbers import significant
from reports.panel.reading import Line, PanelReading
from reports.panel.weighted import Weighted


class _WeightedSummary(Summary):
    """Its empty fields are not computed, where those of another summary are too large to state."""


@dataclass
class FirstReleaseReading(PanelReading):
    """`weighted` is the classical model's pool, which has percentiles but no mean."""

    average_adjective = "consensus"

    weighted: Weighted | None = None

    @cached_property
    def digits(self) -> int:
        return digits_for([self.panel.geometric.p5, self.panel.geometric.p95], least=2 if self._wide else 3)

    def numbers(self, values: Iterable[float | None]) -> list[str]:
        tiny = 0 < abs(self.panel.geometric.p50 or 0) < 1e-3
        return [significant(value, self.digits, plain_from=-1 if tiny else -3) for value in values]

    def with_unit(self, text: str) -> str:
        return f"{text} {self.unit}".strip()

    def interval(self, summary: Summary) -> str:
        return " to ".join(self.numbers(self.ends(summary)))

    def means(self, summary: Summary) -> list[float | None]:
        return [] if isinstance(summary, _WeightedSummary) else super().means(summary)

    def mean(self, summary: Summary) -> str:
        return "–" if isinstance(summary, _WeightedSummary) else super().mean(summary)

    def chance(self, summary: Summary) -> str:
        return "–" if isinstance(summary, _WeightedSummary) else percent(summary.above_target or 0)

    def pool_label(self, key: str) -> str:
        return "Consensus" if key == "geometric" else super().pool_label(key)

    def drawn_pools(self) -> list[Line]:
        if self.weighted is None:
            return self.pools()
        known = self.weighted.answer.model_dump(include={"p5", "p50", "p95", "extrapolated"})
        summary = _WeightedSummary(**dict.fromkeys(Summary.model_fields) | known)
        return [*self.pools(), Line(self.weighted.label, Style.REFERENCE, summary)]
