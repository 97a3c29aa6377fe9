"""How 0.1.0 reported the risk of a scenario model."""

from reports.blocks import Point, Section
from reports.first_release.risk_curves import density_section, fn_section
from reports.methods import risk
from reports.topic import Topic


class RiskModelTopic(risk.RiskModelTopic):
    def _curves(self) -> list[Section | None]:
        return [fn_section(self.panel, self.snapshot.study), density_section(self.panel, self.reading)]


TOPICS: tuple[type[Topic], ...] = (RiskModelTopic,)
DESCRIPTIONS: dict[str, Point] = {}
