"""Every route, as every kind of visitor. A route that is not listed here fails the test."""

import re
from itertools import product

import pytest
from django.db import transaction
from django.test import Client
from django.urls import URLResolver, get_resolver

from accounts.services import create_user
from elicitation.services.members import invite
from elicitation.services.rounds import hold_late
from elicitation.services.studies import create_study, hold_upload
from elicitation.storage import setup_of, snapshot_of
from elicitation.tables import Reading
from elicitation.tables.registry import JUDGEMENTS, SETUP
from publishing.editions import Edition
from publishing.services import publish, share

ANYONE = {"anonymous", "expert", "reader", "facilitator", "other"}
SIGNED_IN = {"reader", "facilitator", "other"}
CREATORS = {"facilitator", "other"}
MEMBERS = {"reader", "facilitator"}
FACILITATOR = {"facilitator"}
STUDY, API = "studies/<study>/", "api/v1/studies/<study>/"
EXPERT_PAGES = ["", "about/", "tasks/", "practice/", "room/", "<task>/", "<task>/<item>/"]
REPORT_PAGES = ["", "appendix/", "download/<form>/", "compare/", "fits/", "model/", "matrix/<kind>/"]


def under(prefix, who, paths):
    """`paths` is a list, or one text with spaces between them."""
    if isinstance(paths, str):
        paths = paths.split()
    return {prefix + path: who for path in paths}


# Who may read each route. Under a study, only its facilitators may do anything else.
ROUTES = {
    **under("", ANYONE, "health/ sign-in/ sign-out/ forgotten/ api/v1/schema/ api/v1/docs/ plotly.js"),
    **under("", {"expert"}, [f"e/<token>/{page}" for page in EXPERT_PAGES]),
    # The secret in these is the right to use them. They are tried here with a wrong one.
    **under(
        "",
        set(),
        [
            "join/<token>/",
            "demo/<token>/",
            "reset/<user>/<token>/",
            *(f"shared/<token>/{page}" for page in REPORT_PAGES),
        ],
    ),
    **under("", SIGNED_IN, ["", "account/", "account/password/", "studies/template/<form>/", "studies/bin/"]),
    **under("api/v1/", SIGNED_IN, "studies/ studies/bin/ template/<form>/"),
    **under("", CREATORS, "studies/new/ studies/upload/ api/v1/studies/import/"),
    **under("", FACILITATOR, "studies/upload/<pk>/ account/tokens/<token>/delete/"),
    **under(STUDY, MEMBERS, ["", "results/", *(f"reports/<number>/{page}" for page in REPORT_PAGES)]),
    **under(STUDY, FACILITATOR, [f"runs/<number>/{page}" for page in (*REPORT_PAGES, "cancel/", "publish/")]),
    **under(STUDY + "runs/<number>/", FACILITATOR, "fits/adopt/ publish/when-done/ preview/ preview/<page>"),
    **under(STUDY + "runs/<number>/", FACILITATOR, "what-if/ what-if/keep/"),
    **under(API, FACILITATOR, "runs/<number>/what-if/"),
    **under(STUDY + "answers/", FACILITATOR, "reveal/ masking/ masking/texts/"),
    **under(API, FACILITATOR, "masking/ round/unfinished/ runs/<number>/preview/"),
    **under(STUDY, FACILITATOR, [f"answers/<panelist>/{page}" for page in EXPERT_PAGES]),
    **under(
        STUDY,
        FACILITATOR,
        """settings/ delete/ restore/ removed/ answers/unconfirmed/ setup/model/
        export/<form>/ setup/ setup/<table>/ setup/<table>/add/ setup/<table>/paste/
        setup/<table>/<row>/ setup/<table>/<row>/move/ setup/<table>/<row>/remove/ panel/ panel/cards/ panel/mail/
        panel/<panelist>/ panel/<panelist>/<action>/ answers/ answers/control/ answers/late/<late>/ projector/ history/
        people/ people/<member>/ people/invitations/<invitation>/withdraw/ runs/ outliers/ reports/<number>/share/""",
    ),
    **under(
        API,
        MEMBERS,
        ["", "runs/", "runs/<number>/", "runs/<number>/results/", "runs/<number>/matrix/<kind>/", "reports/"],
    ),
    **under(API + "runs/<number>/fits/", MEMBERS, ["", "parameters/", "samples/"]),
    **under(API, MEMBERS, "reports/<number>/download/<form>/ reports/<number>/compare/<other>/"),
    **under(
        API,
        FACILITATOR,
        """export/<form>/ panelists/ panelists/<panelist>/ panelists/<panelist>/link/ members/ members/<member>/
        invitations/ invitations/<invitation>/ round/ late-answers/ late-answers/<late>/ mail/ history/
        model/ model/draft-questions/ restore/ removed/ removed/rows/<row>/ removed/panelists/<panelist>/ unconfirmed/
        runs/<number>/cancel/ runs/<number>/snapshot/ runs/<number>/publish/ runs/<number>/download/<form>/
        runs/<number>/compare/<other>/ reports/<number>/ reports/<number>/links/ reports/<number>/links/<link>/""",
    ),
    **under(
        STUDY + "setup/simulator/", FACILITATOR, ["", "plan/", "download/<form>/", "example/<deviations>/", "discard/"]
    ),
    **under(STUDY + "setup/options/", FACILITATOR, "add/ <row>/"),
    **under(API + "simulator/", FACILITATOR, ["", "plan/", "plan/<form>/", "returns/"]),
    **under(API, FACILITATOR, [f"setup/{table}/{page}" for table in SETUP for page in ("", "<row>/", "order/")]),
    **under(API, FACILITATOR, [f"judgements/{table}/{page}" for table in JUDGEMENTS for page in ("", "history/")]),
}


def routes(patterns, prefix=""):
    """As ROUTES spells them: without the parameters' converters, and without Plotly's version."""
    for entry in patterns:
        route = prefix + str(entry.pattern)
        if isinstance(entry, URLResolver):
            yield from routes(entry.url_patterns, route)
        else:
            route = re.sub(r"<\w+:", "<", route)
            yield re.sub(r"plotly-[\d.]+\.js", "plotly.js", route)


def path_for(route, values):
    return "/" + re.sub(r"<(\w+)>", lambda parameter: str(values[parameter[1]]), route)


def responses(client, route, path):
    """Each method with its response. Whatever a request changes is undone before the next."""
    methods = ("get", "post", "put", "patch", "delete") if route.startswith("api/") else ("get", "post")
    for method in methods:
        with transaction.atomic():
            response = getattr(client, method)(path)
            transaction.set_rollback(True)
        yield method, response


def is_refusal(response):
    return response.status_code in (401, 404, 405) or "/sign-in/?next" in response.get("Location", "")


def who_may(route, method):
    if method != "get" and route.startswith("api/") and "<study>" in route:
        return FACILITATOR
    return ROUTES[route]


@pytest.fixture
def values(owner, study, reader, finish, api):
    for _ in range(2):
        publication = publish(Edition(study, finish(study)), {})
    panelist, question = study.panel.first(), setup_of(study).ids["questions", "DETECT"]
    hold_late(panelist, f"questions-{question}", 1, snapshot_of(study).judgements()[:1], [])
    return {
        "study": study.pk,
        "user": owner.pk,
        "pk": hold_upload(owner, Reading(snapshot_of(study), ())).pk,
        "panelist": panelist.pk,
        "member": reader.memberships.get().pk,
        "invitation": invite(study, "new@example.org", "reader").pk,
        "late": panelist.late_answers.get().pk,
        "link": share(study, publication, {"label": "L"}).pk,
        "page": "appendix/",
        "number": 2,
        "other": 1,
        "item": question,
        "row": question,
        "table": "questions",
        "task": "questions",
        "action": "renew",
        "form": "xlsx",
        "deviations": "gaussian",
        "kind": "correlation",
    }


def test_every_route_is_known():
    assert set(routes(get_resolver().url_patterns)) == set(ROUTES)


@pytest.mark.one_database
def test_every_route_as_every_visitor(values, owner, reader, study, browsing, calling, monkeypatch):
    monkeypatch.setattr("config.middleware.MAX_WRONG_LINKS", 10**6)
    other = create_user("other@example.org")
    other.can_create_studies = True
    other.save()
    create_study(other, {"title": "Another study"})
    users = {"reader": reader, "facilitator": owner, "other": other}
    link = study.panel.first().token

    def client_for(visitor, route):
        if visitor in users:
            sign_in = calling if route.startswith("api/") else browsing
            return sign_in(users[visitor])
        client = Client()
        if visitor == "expert":  # a personal link must not pass for an API token
            client.defaults["HTTP_AUTHORIZATION"] = f"Bearer {link}" if "<study>" in route else ""
        return client

    def token_for(visitor, route):
        if route.startswith("account"):
            return owner.api_tokens.first().pk
        return link if visitor == "expert" else "wrong"

    wrong = []
    reached = set()
    for route, visitor in product(ROUTES, sorted(ANYONE)):
        with transaction.atomic():
            client = client_for(visitor, route)
            path = path_for(route, {**values, "token": token_for(visitor, route)})
            for method, response in responses(client, route, path):
                if is_refusal(response):
                    continue
                reached.add((route, visitor))
                if response.status_code >= 500 or visitor not in who_may(route, method):
                    wrong.append((route, visitor, method, response.status_code))
            transaction.set_rollback(True)
    assert wrong == []
    # These need other data than this study has, so the facilitator too gets 404. Their own tests reach them.
    elsewhere = re.compile(
        r"plotly|<task>/$|setup/(?!questions|<table>)\w+/<row>|matrix|fits|simulator|>/model/$|restore"
    )
    expected = set()
    for route, allowed in ROUTES.items():
        if not elsewhere.search(route):
            expected.update((route, visitor) for visitor in allowed)
    assert expected - reached == set()
