"""A run's inputs and results, arranged for reading."""

import datetime
from dataclasses import dataclass
from functools import cached_property

from assessment.engine import Results
from elicitation.tables import Snapshot
from reports.methods import bias, classical, covariance, injuries, models, questions, risk, simulation
from reports.panel.topic import PanelTopic
from reports.topic import Topic

# In the order in which a report presents them.
METHODS = (
    bias.topics,
    simulation.topics,
    risk.topics,
    models.topics,
    covariance.topics,
    injuries.topics,
    questions.topics,
    classical.topics,
)


@dataclass(frozen=True)
class Imprint:
    """What publishing adds to a run."""

    number: int
    date: datetime.date
    author: str
    summary: str


@dataclass(frozen=True)
class Report:
    snapshot: Snapshot
    results: Results
    imprint: Imprint | None = None

    @cached_property
    def topics(self) -> list[Topic]:
        found = [topic for topics in METHODS for topic in topics(self.snapshot, self.results)]
        for topic in found:
            if isinstance(topic, PanelTopic):
                topic.rounds = (self.results.rounds or {}).get(topic.key, [])
        return found

    @property
    def lead(self) -> Topic | None:
        """What a decision maker should see first: a result with a target, or else the first topic."""
        targeted = (topic for topic in self.topics if isinstance(topic, PanelTopic) and topic.panel.target is not None)
        return next(targeted, None) or next(iter(self.topics), None)

    @property
    def questions(self) -> list[PanelTopic]:
        return [topic for topic in self.topics if isinstance(topic, PanelTopic) and topic.result == "questions"]

    def topic(self, key: str) -> Topic | None:
        return next((topic for topic in self.topics if topic.key == key), None)
