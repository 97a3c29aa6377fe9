"""A run's inputs and results, arranged for reading."""

from dataclasses import dataclass
from functools import cached_property

from assessment.engine import Results
from assessment.engine.lead import lead_verdict
from elicitation.tables import Snapshot
from elicitation.tables.rows.settings import PoolKey
from reports.blocks import Point
from reports.decision.agenda import Agenda, agenda_of
from reports.decision.options import Options
from reports.decision.topic import DecisionTopic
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
        if not self._leading_topics:
            return self._own_topics
        # The result that they build on comes next.
        return [*self._leading_topics, *sorted(self._own_topics, key=lambda topic: topic.key != self._verdict_key)]

    @cached_property
    def _leading_topics(self) -> list[Topic]:
        """Those that build on the result of the verdict."""
        result = next((topic for topic in self._own_topics if topic.key == self._verdict_key), None)
        found = []
        for method in METHODS:
            if method.on_lead_result and isinstance(result, PanelTopic):
                for topic in method.on_lead_result(self.results, result):
                    topic.tables = method.tables
                    found.append(topic)
        return found

    @cached_property
    def _own_topics(self) -> list[Topic]:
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
        """The decision, or else the result of the verdict, or else the first topic."""
        if self._verdict_key and not self._leading_topics:
            return self.topic(self._verdict_key)
        return self.topics[0] if self.topics else None

    @cached_property
    def _verdict_key(self) -> str:
        """A run from 0.1.0 has no verdict of its own."""
        verdict = self.results.verdict or lead_verdict(self.snapshot, self.results.panels)
        return verdict.result if verdict else ""

    @property
    def lead_result(self) -> Topic | None:
        """The lead, unless that is a decision. Then it is the result that the options change."""
        lead = self.lead
        return lead.options.result if isinstance(lead, DecisionTopic) else lead

    @property
    def options(self) -> Options | None:
        return next((topic.options for topic in self.topics if isinstance(topic, DecisionTopic)), None)

    @property
    def agenda(self) -> Agenda | None:
        """What to find out next, if the run has a target or a value of harm to rank that by."""
        result = self.topic(self._verdict_key)
        return agenda_of(self.results, result) if isinstance(result, PanelTopic) else None

    @property
    def questions(self) -> list[PanelTopic]:
        """The most disputed first, even where a decision has brought another to the front of the topics."""
        listed = [topic for topic in self.panel_topics if topic.in_question_list]
        places = {topic.key: at for at, topic in enumerate(self._own_topics)}
        return sorted(listed, key=lambda topic: places[topic.key])

    def topic(self, key: str) -> Topic | None:
        return next((topic for topic in self.topics if topic.key == key), None)
