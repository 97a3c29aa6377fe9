"""A run, arranged with the topics and the descriptions of 0.1.0."""

from dataclasses import fields
from functools import cached_property

from reports.blocks import Point
from reports.first_release import injuries, risk_model, unpooled
from reports.report import Report
from reports.topic import Topic

_REWORDED = (injuries, risk_model, unpooled)
_TOPICS = {kind.__name__: kind for module in _REWORDED for kind in module.TOPICS}


class FirstReleaseReport(Report):
    @cached_property
    def topics(self) -> list[Topic]:
        return [_as_first_released(topic) for topic in super().topics]

    @property
    def descriptions(self) -> dict[str, Point]:
        descriptions = super().descriptions
        for module in _REWORDED:
            descriptions.update(module.DESCRIPTIONS)
        return descriptions


def _as_first_released(topic: Topic) -> Topic:
    kind = _TOPICS.get(type(topic).__name__)
    if kind is None:
        return topic
    earlier = kind(**{field.name: getattr(topic, field.name) for field in fields(topic) if field.init})
    earlier.tables = topic.tables
    return earlier
