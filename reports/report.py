"""A run's inputs and results, arranged for reading."""

from dataclasses import dataclass
from functools import cached_property

from assessment.engine import Results
from assessment.engine.lead import lead_verdict
from elicitation.tables import Snapshot
from elicitation.tables.rows.settings import PoolKey
from reports.blocks import Point
from reports.methods.all import METHODS
from reports.panel.pooling import POOLING
from reports.panel.topic import PanelTopic
from reports.topic import Topic


@dataclass(frozen=True)
class Report:
    """`lead_key` and `pool` pin the result that comes first and the pool that is quoted, whatever the usual choice."""

    snapshot: Snapshot
    results: Results
    lead_key: str = ""
    pool: PoolKey | None = None

    @cached_property
    def topics(self) -> list[Topic]:
        """What every method found, in the order in which it is presented."""
        rounds = self.results.rounds or {}
        found = []
        for method in METHODS:
            for topic in method.topics(self.snapshot, self.results):
                topic.tables = method.tables
                if isinstance(topic, PanelTopic):
                    topic.rounds = rounds.get(topic.key, [])
                    topic.wanted_pool = self.pool or self.snapshot.study.lead_pool
                found.append(topic)
        return found

    @property
    def descriptions(self) -> dict[str, Point]:
        """Each method in brief, by the section of the results that it fills, and what all share under `pooling`."""
        descriptions = {"pooling": POOLING}
        for method in METHODS:
            descriptions.update(method.descriptions)
        return descriptions

    @property
    def panel_topics(self) -> list[PanelTopic]:
        return [topic for topic in self.topics if isinstance(topic, PanelTopic)]

    @property
    def lead(self) -> Topic | None:
        return self.topic(self.lead_key) if self.lead_key else self._usual_lead()

    def _usual_lead(self) -> Topic | None:
        """The result of the verdict, or else the first topic. A run from 0.1.0 has no verdict of its own."""
        verdict = self.results.verdict or lead_verdict(self.snapshot, self.results.panels)
        if verdict:
            return self.topic(verdict.result)
        return self.topics[0] if self.topics else None

    @property
    def questions(self) -> list[PanelTopic]:
        return [topic for topic in self.panel_topics if topic.in_question_list]

    def topic(self, key: str) -> Topic | None:
        return next((topic for topic in self.topics if topic.key == key), None)
