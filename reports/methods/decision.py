"""Options and the value of information, in a report. `reports.decision` has the words."""

from collections.abc import Sequence

from assessment.engine import Results
from elicitation.tables.rows.decision import METHOD as TABLES
from reports.blocks import Point
from reports.decision import risks
from reports.decision.agenda import agenda_of
from reports.decision.options import Options
from reports.decision.topic import DecisionTopic
from reports.method import MethodReport
from reports.panel.topic import PanelTopic
from reports.topic import Topic


def on_lead_result(results: Results, result: PanelTopic) -> Sequence[Topic]:
    """The decision. Without one, what to find out next goes with the lead result itself."""
    agenda = agenda_of(results, result)
    if results.decision is None:
        if agenda:
            result.added_statements = [agenda.statement]
            result.added_sections = [agenda.section]
        return []
    options = Options(results.decision, result)
    if result.panel.has_no_mean:
        result.added_statements = [Point("Options", "The options are not ranked, because the result has no mean.")]
        result.added_sections = [risks.without_means(options)]
        return []
    title = f"Decision: {result.title}" if options.leaders else f"Options: {result.title}"
    return [DecisionTopic(result.snapshot, TABLES.key, "", title, options, agenda)]


METHOD = MethodReport(
    TABLES,
    lambda snapshot, results: [],
    {
        "decision": Point(
            "Options",
            "An option multiplies or replaces inputs of the lead result, and all options meet the same samples. Its "
            "net benefit is the discounted harm that it averts, times the value of harm and any disproportion factor, "
            "less its cost. The best option has the highest mean net benefit. The worth of learning an input is the "
            "gain from choosing after it is known. It is estimated by sorting the samples by that input and averaging "
            "them in blocks (Strong and Oakley 2013), and what a shuffled input would reach is shown as nothing. On a "
            "design curve, the logarithm of the risk is taken as linear between neighbouring positions.",
        ),
        "learning": Point(
            "What could change the verdict",
            "The samples of the lead result are sorted by one input and averaged in blocks, each of which stands for "
            "something that might be learnt. The chance given is the share of blocks whose mean lies on the other "
            "side of the target. What a shuffled input would reach is shown as nothing. For the disagreement, it is "
            "the pool’s share of panelists whose own mean lies on the other side.",
        ),
    },
    on_lead_result=on_lead_result,
)
