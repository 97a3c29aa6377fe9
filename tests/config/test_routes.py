"""Every route, as every kind of visitor. A route that is not listed here fails the test."""

import re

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
    return {prefix + path: who for path in (paths.split() if isinstance(paths, str) else paths)}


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
    **under(STUDY + "runs/<number>/", FACILITATOR, "publish/when-done/ preview/ preview/<page>"),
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
    **under(API + "simulator/", FACILITATOR, ["", "plan/", "plan/<form>/", "returns/"]),
    **under(API, FACILITATOR, [f"setup/{table}/{page}" for table in SETUP for page in ("", "<row>/", "order/")]),
    **under(API, FACILITATOR, [f"judgements/{table}/{page}" for table in JUDGEMENTS for page in ("", "history/")]),
}


def routes(patterns, prefix=""):
    for entry in patterns:
        if isinstance(entry, URLResolver):
            yield from routes(entry.url_patterns, prefix + str(entry.pattern))
        else:
            yield re.sub(
                r"<\w+:|(?<=plotly)-[\d.]+(?=\.js)", lambda found: "<" * ("<" in found[0]), prefix + str(entry.pattern)
            )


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
    wrong, reached = [], set()
    for route, allowed in ROUTES.items():
        is_api = route.startswith("api/")
        for visitor in sorted(ANYONE):
            with transaction.atomic():
                client = (calling if is_api else browsing)(users[visitor]) if visitor in users else Client()
                if visitor == "expert":
                    client.defaults["HTTP_AUTHORIZATION"] = f"Bearer {link}" if "<study>" in route else ""
                token = link if visitor == "expert" else "wrong"
                token = owner.api_tokens.first().pk if route.startswith("account") else token
                path = "/" + re.sub(
                    r"<(\w+)>", lambda found, token=token: str({**values, "token": token}[found[1]]), route
                )
                for method in ("get", "post", "put", "patch", "delete") if is_api else ("get", "post"):
                    with transaction.atomic():
                        response = getattr(client, method)(path)
                        transaction.set_rollback(True)
                    refused = response.status_code in (401, 404, 405) or "/sign-in/?next" in response.get(
                        "Location", ""
                    )
                    changes = method != "get" and is_api and "<study>" in route
                    if response.status_code >= 500 or not (refused or visitor in (FACILITATOR if changes else allowed)):
                        wrong.append((route, visitor, method, response.status_code))
                    if not refused:
                        reached.add((route, visitor))
                transaction.set_rollback(True)
    assert wrong == []
    # These need other data than this study has, so the facilitator too gets 404. Their own tests reach them.
    elsewhere = re.compile(
        r"plotly|<task>/$|setup/(?!questions|<table>)\w+/<row>|matrix|fits|simulator|>/model/$|restore"
    )
    unreached = [(route, who) for route, allowed in ROUTES.items() for who in allowed if (route, who) not in reached]
    assert [entry for entry in unreached if not elsewhere.search(entry[0])] == []
