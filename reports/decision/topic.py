"""The decision, as the topic that leads a report."""

from dataclasses import dataclass, replace

from reports.blocks import KeyFigure, Section, View
from reports.decision import agenda, choice, costs, curve, recommendation, risks, statements
from reports.decision.agenda import Agenda
from reports.decision.options import Options
from reports.model.parts import Finding
from reports.topic import Topic, with_blocks


@dataclass
class DecisionTopic(Topic):
    label = "Decision"
    essential = (curve.ANCHOR, risks.ANCHOR, costs.ANCHOR, costs.HARM_ANCHOR, choice.ANCHOR, agenda.ANCHOR)

    options: Options
    to_find_out: Agenda | None

    def headline(self) -> str:
        return recommendation.headline(self.options)

    def key_figures(self) -> list[KeyFigure]:
        return recommendation.key_figures(self.options)

    def warnings(self) -> list[str]:
        return statements.warnings(self.options)

    def with_first_screen(self, finding: Finding) -> Finding:
        options = self.options
        standing, region = recommendation.standing(options)
        points = [
            *statements.as_it_is(options),
            *choice.statement(options),
            *statements.most_often_best(options),
            *statements.remaining_risk(options),
            *curve.statement(options),
            *costs.statement(options),
        ]
        if self.to_find_out:
            points.append(self.to_find_out.statement)
        return replace(
            finding,
            standing=standing,
            region=region,
            picture=risks.picture(options),
            statements=points,
            basis_key=options.result.key,
            design_curve=curve.figure(options),
        )

    def sections(self, view: View) -> list[Section]:
        options = self.options
        return with_blocks(
            curve.section(options),
            risks.section(options),
            costs.section(options),
            costs.harm_section(options),
            choice.section(options),
            self.to_find_out.section if self.to_find_out else None,
        )
