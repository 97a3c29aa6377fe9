"""Topics in which each panelist has a distribution, and these are pooled."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import ClassVar

from assessment.engine.panel import Panel
from assessment.engine.panel.movement import Standing
from assessment.engine.panel.verdict import lead_pool
from elicitation.tables.rows import JudgementRow
from elicitation.tables.rows.bounds import Bounds
from elicitation.tables.rows.questions import Percentiles, Question
from elicitation.tables.rows.settings import PoolKey
from reports.blocks import Figure, KeyFigure, Point, Section, View
from reports.charts.labels import shortened
from reports.methods.reasons import with_rationale
from reports.model.parts import Finding
from reports.panel import curves, dissent, drivers, intervals, means, movement, pools, precision, statements
from reports.panel.effects import Effect, percentile_effect
from reports.panel.picture import picture
from reports.panel.reading import Line, PanelReading
from reports.panel.verdict import VerdictWords
from reports.panel.weighted import Weighted
from reports.topic import Topic, with_blocks

_LONGEST_INPUT = 120


@dataclass
class PanelTopic(Topic):
    """`rationales` holds each panelist's own words. `wanted_pool` is quoted if the panel has it."""

    kept_in_short = (dissent.ANCHOR, pools.ANCHOR)
    overrides_link_at = dissent.ANCHOR
    fits_link_at = curves.ANCHOR
    # Of its credibility intervals.
    level: ClassVar[str] = "90%"
    # What its mean is called, and whether that leads even without a target.
    mean_name: ClassVar[str] = "mean"
    leads_with_mean: ClassVar[bool] = False
    # Whether its mean depends on the tails of stated percentiles.
    mean_is_range: ClassVar[bool] = True
    # Whether the summary page gives it a line under "All questions", instead of one under "All results".
    in_question_list: ClassVar[bool] = False
    dissent_words: ClassVar[dissent.DissentWords] = dissent.DissentWords()

    panel: Panel
    unit: str
    rationales: Mapping[str, str] = field(default_factory=dict)
    model_risk: float | None = None
    rounds: Sequence[Standing] = ()
    weighted: Weighted | None = None
    wanted_pool: PoolKey | None = None

    @property
    def pool(self) -> PoolKey:
        """The one that is quoted."""
        return lead_pool(self.panel, self.wanted_pool)

    @property
    def reading(self) -> PanelReading:
        return PanelReading(self.panel, self.unit, self.level, self.model_risk, self.pool, self.mean_is_range)

    @property
    def words(self) -> VerdictWords:
        return VerdictWords(self.reading, self.mean_name)

    @property
    def adjusted_for_overconfidence(self) -> bool:
        """Whether the panelists' percentiles are wider than those that they stated."""
        return False

    @property
    def bounds(self) -> Bounds:
        """Those that the result cannot pass."""
        return Bounds()

    def headline(self) -> str:
        return self.words.headline(self.leads_with_mean)

    def key_figures(self) -> list[KeyFigure]:
        return self.words.key_figures(self.leads_with_mean)

    def warnings(self) -> list[str]:
        return [*statements.warnings(self.words), *self.panel.notes, *self.own_warnings()]

    def own_warnings(self) -> list[str]:
        """A method's, beside those of every pooled result."""
        return []

    def with_first_screen(self, finding: Finding) -> Finding:
        words = self.words
        points = [
            *statements.mean_and_chance(words),
            *self.own_statements(),
            *statements.least_favourable(words),
            *statements.dissent(words),
            *statements.pool(words),
        ]
        return replace(
            finding,
            standing=words.standing(),
            region=words.region,
            picture=picture(words, self.second_reading()),
            statements=points,
            drivers_figure=self.drivers_figure(drivers.ON_FIRST_PAGE),
        )

    def second_reading(self) -> Line | None:
        """The quoted pool as the method also reads it, where that would change what a reader concludes."""
        return None

    def own_statements(self) -> list[Point]:
        """What a method adds to the verdict."""
        return []

    def drivers_figure(self, most: int) -> Figure | None:
        return drivers.figure(self.panel, self.input_in_words, most)

    def input_in_words(self, key: str) -> str:
        """The text of the item that `TABLE:CODE` names, or else its code."""
        table, _, code = key.partition(":")
        return shortened(self.description_of(table, code), _LONGEST_INPUT).rstrip(".") or code

    @cached_property
    def causes(self) -> dict[str, list[str]]:
        """For each dissenter, the judgements that set them apart."""
        return {name: self._causes(name, effects) for name, effects in self.panel.own_effects.items()}

    def _causes(self, name: str, shifts: Mapping[str, float | None]) -> list[str]:
        causes = []
        for key, shift in shifts.items():
            effect = drivers.effect(self.reading, shift)
            table, _, code = key.partition(":")
            answer = self.snapshot.answer(Percentiles, name, code) if table == Question.table else None
            skipped = table == Question.table and (answer is None or answer.declined)
            if effect and not skipped:
                sentence = f"Their judgement of {self.named(table, code)}, against the panel average: {effect}."
                causes.append(with_rationale(sentence, answer))
        return causes

    def sections(self, view: View) -> list[Section]:
        read = self.reading
        opening = [intervals.section(read, view), self.dissent_words.section(read, view, self.rationales, self.causes)]
        closing = with_blocks(
            movement.section(read, view, self.rounds) if len(self.rounds) > 1 else None,
            self.pools_section() if read.several else None,
            curves.section(read, view),
            self.means_section(),
            precision.section(read),
        )
        return [*opening, *with_blocks(self.drivers_section()), *self.own_sections(), *closing, *self.last_sections()]

    def own_sections(self) -> list[Section]:
        """A method's, which follow the dissent."""
        return []

    def last_sections(self) -> list[Section]:
        """A method's, which follow all others."""
        return []

    def drivers_section(self) -> Section | None:
        """Only where the first screen has no room for them all."""
        figure = self.drivers_figure(drivers.IN_SECTION)
        if figure is None or drivers.count(self.panel) <= drivers.ON_FIRST_PAGE:
            return None
        return Section(drivers.ANCHOR, "More of the drivers", [figure])

    def pools_section(self) -> Section:
        return pools.section(self.reading, self.weighted)

    def means_section(self) -> Section:
        read = self.reading
        return means.section(read, self.snapshot.study.truncation, self.about_means(), means.confidence_caveat(read))

    def about_means(self) -> str:
        """Opens the section on the mean, on a log scale."""
        if self.mean_is_range:
            return f"{means.UNSTATED_TAILS} The first page quotes the mean with tails that go on."
        return "A mean weighs each outcome by its chance, so high outcomes lift it above the median."

    def effect_of(self, row: JudgementRow, before: "PanelTopic") -> Effect:
        """How a changed judgement moved its panelist's result since `before`. The panelist is pooled in both."""
        name = row.panelist
        effect = percentile_effect(before.panel.panelists[name], self.panel.panelists[name], self.panel.scale)
        if self.code == "".join(row.subject):
            return effect
        # The result has other inputs, whose changes cannot be told apart from this one.
        return Effect(effect.size, f"{effect.text}, together")


@dataclass
class RiskTopic(PanelTopic):
    """A total risk, which leads with its expected value and a 95% interval."""

    level: ClassVar[str] = "95%"
    mean_name: ClassVar[str] = "expected risk"
    leads_with_mean: ClassVar[bool] = True

    def warnings(self) -> list[str]:
        found = super().warnings()
        if not self.snapshot.study.unit:
            found.append("The study gives no unit of risk, so nothing here says over what period or exposure it runs.")
        return found
