"""Which parts of a report the dashboard shows."""

from typing import Any

from django.http import Http404, QueryDict

from reports.blocks import View
from reports.model.content import Content
from reports.model.parts import Finding, Overview


def view_in(query: QueryDict) -> View:
    """The switches that the reader has set."""
    log = {"log": True, "linear": False}.get(query.get("axis", ""))
    return View(log, density=query.get("curve") == "density")


def dashboard(content: Content, query: QueryDict) -> dict[str, Any]:
    """Without `topic` in the query this is the summary: the lead topic's opening, then a list of all."""
    overview = content.overview
    view = view_in(query)
    topic = _chosen_topic(overview, query)
    summary = "topic" not in query and len(overview.findings) != 1
    context: dict[str, Any] = {"overview": overview, "topic": topic, "summary": summary, "view": view}
    if topic:
        detail = content.detail(topic.key, view)
        context["detail"] = detail
        context["previous"], context["next"] = _neighbours(overview, topic)
        if summary:
            context["eyebrow"] = overview.lead_eyebrow
            context["sections"] = [section for section in detail.sections if section.anchor in detail.on_summary]
        else:
            context["eyebrow"] = topic.eyebrow
            context["sections"] = detail.sections
    if summary:
        context["questions"] = overview.questions
        context["others"] = _outside_question_list(overview)
    return context


def _chosen_topic(overview: Overview, query: QueryDict) -> Finding | None:
    if "topic" not in query:
        return overview.lead
    topic = overview.finding(query.get("topic", ""))
    if topic is None:
        raise Http404
    return topic


def _neighbours(overview: Overview, topic: Finding) -> tuple[Finding | None, Finding | None]:
    findings = overview.findings
    at = findings.index(topic)
    previous = findings[at - 1] if at > 0 else None
    following = findings[at + 1] if at + 1 < len(findings) else None
    return previous, following


def _outside_question_list(overview: Overview) -> list[Finding]:
    listed = {line.key for line in overview.questions.lines} if overview.questions else set()
    return [finding for finding in overview.findings if finding.key not in listed]
