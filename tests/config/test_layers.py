"""Services know nothing of HTTP. They raise NotFoundError, and pages and the API turn that into 404."""

import ast

import pytest

from tests.support import ROOT

APPS = ("accounts", "elicitation", "assessment", "publishing")
HTTP_SHORTCUTS = {"Http404", "get_object_or_404", "get_list_or_404"}


def answers_requests(path):
    """The API does, and so does `elicitation.access`, which fetches and authorises for a view."""
    return "api" in (path.stem, path.parent.name) or path == ROOT / "elicitation/access.py"


def shortcuts_in(path):
    names = set()
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.alias):
            names.add(node.name)
        elif isinstance(node, ast.Attribute):
            names.add(node.attr)
    return names & HTTP_SHORTCUTS


@pytest.mark.parametrize("app", APPS)
def test_no_service_raises_http404(app):
    services = [path for path in (ROOT / app).rglob("*.py") if not answers_requests(path)]
    assert services
    assert [path for path in services if shortcuts_in(path)] == []


def test_the_search_finds_the_shortcuts_where_they_are_used():
    assert shortcuts_in(ROOT / "elicitation/access.py") == {"Http404", "get_object_or_404"}
