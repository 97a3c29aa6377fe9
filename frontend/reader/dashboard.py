"""Which parts of a report the dashboard shows."""

from collections.abc import Sequence
from typing import Any

from django.http import Http404, QueryDict

from reports.blocks import Section, View
from reports.model.content import Content
from reports.model.parts import Finding, Overview

_MIN_CONTENTS = 5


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
        others = _outside_question_list(overview)
        # A list of only the lead result would say nothing new.
        context["others"] = others if others != [topic] or overview.questions else []
    context["contents"] = _contents(context)
    return context


def links_to(sections: Sequence[Section]) -> dict[str, str]:
    """Each section's title, by its anchor."""
    return {section.anchor: section.title for section in sections}


def _contents(context: dict[str, Any]) -> dict[str, str]:
    """The parts of the page in order, by their anchors. Empty for a page that is too short to need them."""
    topic = context["topic"]
    if topic is None:
        return {}
    links = {"finding": "Verdict" if topic.standing else "Finding"}
    if topic.basis_key:
        links["finding"] = "Decision"
    if topic.drivers_figure:
        links["finding-drivers"] = topic.drivers_label
    links |= links_to(context["sections"])
    if context.get("others"):
        links["topics"] = "All results"
    if context.get("questions"):
        links["questions"] = "All questions"
    links["downloads"] = "Download"
    return links if len(links) >= _MIN_CONTENTS else {}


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
    # A decision is on the summary in full.
    return [finding for finding in overview.findings if finding.key not in listed and not finding.basis_key]
