"""What the dashboard's templates need from a report."""

from typing import Any

from django.http import Http404, QueryDict

from reports.blocks import View
from reports.charts.shapes import Ink
from reports.panel.topic import PanelTopic
from reports.report import Report


def dashboard(report: Report, query: QueryDict) -> dict[str, Any]:
    """Without `topic` in the query this is the summary: the lead topic's opening, then a list of all."""
    view = View({"log": True, "linear": False}.get(query.get("axis", "")), query.get("curve") == "density")
    topics = report.topics
    topic = report.topic(query.get("topic", "")) if "topic" in query else report.lead
    if topic is None and "topic" in query:
        raise Http404
    summary = "topic" not in query and len(topics) != 1
    context: dict[str, Any] = {"report": report, "topic": topic, "summary": summary, "view": view}
    if topic:
        at = [each.key for each in topics].index(topic.key)
        context |= {
            "sections": [
                each for at, each in enumerate(topic.sections(view)) if not summary or at < 2 or each.anchor == "views"
            ],
            "previous": topics[at - 1] if at else None,
            "next": topics[at + 1] if at + 1 < len(topics) else None,
        }
    if summary:
        context["questions"] = [_line(each) for each in report.questions]
        context["disputed"] = sum(bool(each.panel.outliers) for each in report.questions)
        context["others"] = [each for each in topics if each.result != "questions"]
    return context


def _line(topic: PanelTopic) -> dict[str, Any]:
    read = topic.reading
    axis = read.axis(View())
    low, high = (round(100 * axis.share(end or 0), 1) for end in read.ends(topic.panel.geometric))

    def dots(wanted: Ink) -> str:
        return "".join(f"M{100 * axis.share(each.p50 or 0):.1f} 7h0" for _, ink, each in read.people() if ink is wanted)

    return {
        "topic": topic,
        "median": read.number(topic.panel.geometric.p50),
        "interval": read.interval(topic.panel.geometric),
        "band": (low, round(max(high - low, 0.5), 1)),
        "central": dots(Ink.PANELIST),
        "outlying": dots(Ink.OUTLIER),
    }
