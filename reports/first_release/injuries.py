"""How 0.1.0 reported the injury model."""

from reports.blocks import Point
from reports.topic import Topic

TOPICS: tuple[type[Topic], ...] = ()
DESCRIPTIONS: dict[str, Point] = {}
