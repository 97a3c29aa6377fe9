"""Which parts of a report the dashboard shows."""

from typing import Any

from django.http import Http404, QueryDict

from reports.blocks import View
from reports.model.content import Content


def view_in(query: QueryDict) -> View:
    log = {"log": True, "linear": False}.get(query.get("axis", ""))
    return View(log, density=query.get("curve") == "density")


def dashboard(content: Content, query: QueryDict) -> dict[str, Any]:
    """Without `topic` in the query this is the summary: the lead topic's opening, then a list of all."""
    overview, view = content.overview, view_in(query)
    findings = overview.findings
    topic = overview.finding(query.get("topic", "")) if "topic" in query else overview.lead
    if topic is None and "topic" in query:
        raise Http404
    summary = "topic" not in query and len(findings) != 1
    context: dict[str, Any] = {"overview": overview, "topic": topic, "summary": summary, "view": view}
    if topic:
        detail = content.detail(topic.key, view)
        at = findings.index(topic)
        context |= {
            "eyebrow": overview.lead_eyebrow if summary else topic.eyebrow,
            "sections": [each for each in detail.sections if not summary or each.anchor in detail.on_summary],
            "previous": findings[at - 1] if at else None,
            "next": findings[at + 1] if at + 1 < len(findings) else None,
        }
    if summary:
        context["questions"] = overview.questions
        context["others"] = [finding for finding in findings if finding.result != "questions"]
    return context
