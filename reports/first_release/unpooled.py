"""How 0.1.0 reported performance weights, covariance, a simulator's runs and a model's own values."""

from reports.blocks import Point
from reports.topic import Topic

TOPICS: tuple[type[Topic], ...] = ()
DESCRIPTIONS: dict[str, Point] = {}
