"""A run, arranged with the topics and the descriptions of 0.1.0."""

from dataclasses import fields
from functools import cached_property

from reports.blocks import Point
from reports.first_release import bias, computed, injuries, unpooled
from reports.first_release.classical import weighted_view
from reports.first_release.panels import POOLING
from reports.report import Report
from reports.topic import Topic

_REWORDED = (bias, computed, injuries, unpooled)
_TOPICS = {kind.__name__: kind for module in _REWORDED for kind in module.TOPICS}


class FirstReleaseReport(Report):
    @cached_property
    def topics(self) -> list[Topic]:
        topics = [_as_first_released(topic) for topic in super().topics]
        for topic in topics:
            if isinstance(topic, computed.QuestionTopic):
                topic.weighted = weighted_view(self.results, topic.code)
        return topics

    @property
    def descriptions(self) -> dict[str, Point]:
        descriptions = super().descriptions | {"pooling": POOLING}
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
