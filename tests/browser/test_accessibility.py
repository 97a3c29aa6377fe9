"""axe on every kind of page of every role, at the width of a phone, where nothing may scroll sideways."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe

from accounts.services import create_user
from elicitation.examples import example, example_names
from elicitation.models import Membership
from elicitation.services.masking import mask_word
from elicitation.services.members import invite
from elicitation.services.rounds import advance
from elicitation.services.setup import add_rows
from elicitation.services.studies import hold_upload, import_study
from elicitation.storage import setup_of
from elicitation.tables import Reading
from elicitation.tables.rows.masking import MaskedWord
from elicitation.tables.rows.questions import Question
from frontend.expert.assignments import assignments_of
from frontend.methods.all import SETUP_TABLES
from publishing.editions import Edition, report_of
from publishing.services import publish, share
from tests.masking import named_study
from tests.support import PASSWORD

STUDY_PAGES = """settings/ delete/ setup/ setup/questions/paste/ panel/ panel/cards/ answers/ projector/ history/
people/ runs/ runs/2/ runs/2/compare/ runs/2/publish/ reports/1/share/ runs/2/fits/?topic=questions:FIRE
outliers/?topic=questions:FIRE"""


def faults(page, paths):
    found = []
    for path in paths:
        status = page.goto(path).status
        page.wait_for_function("() => !document.querySelector('[data-figure]:not([data-drawn])')")
        violations = Axe().run(page).response["violations"]
        found += [(path, each["id"], each["nodes"][0]["html"][:120]) for each in violations]
        if page.evaluate("document.documentElement.scrollWidth") > 360 or status != (404 if "nothing" in path else 200):
            found.append((path, "too wide, or not there", status))
    return found


def test_the_pages_that_every_study_has(visit, owner, study, finish):
    add_rows(study, [Question.parse({"code": "R", "scale": "log", "method": "roulette", "lower": 1, "upper": 100})])
    link, base = f"/e/{study.panel.last().token}/", f"/studies/{study.pk}/"
    open_pages = ["/sign-in/", "/forgotten/", "/nothing/", f"/join/{invite(study, 'new@example.org', 'reader').token}/"]
    assert faults(visit("/sign-in/", width=360), [*open_pages, link, f"{link}tasks/", f"{link}practice/"]) == []

    shared = share(study, publish(Edition(study, finish(study)), {"summary": "Fit the trip."}), {"label": "The board"})
    finish(study)
    paths = ["/", "/account/", "/account/password/", "/studies/new/", "/studies/upload/", base]
    paths += [f"/studies/upload/{hold_upload(owner, Reading(example('tank-farm'), ('A note.',))).pk}/"]
    paths += [base + page for page in (*STUDY_PAGES.split(), f"panel/{study.panel.first().pk}/")]
    assert faults(visit("/", owner, width=360), paths) == []

    reader = create_user("reader@example.org", "The reader", PASSWORD)
    Membership.objects.create(study=study, user=reader, role="reader")
    paths = [
        "/",
        base,
        f"{base}reports/1/download/study/",
        f"/shared/{shared.token}/",
        f"/shared/{shared.token}/appendix/",
    ]
    assert (
        faults(visit("/", reader, width=360), [*paths, f"{link}roulette/{setup_of(study).ids['questions', 'R']}/"])
        == []
    )


def test_the_pages_that_review_masking(visit, owner, finish):
    study = named_study(owner)
    finish(study)
    mask_word(study, MaskedWord(word="Acme"))
    finish(study)
    advance(study, "close")
    base = f"/studies/{study.pk}/"
    page = visit(f"{base}answers/masking/", owner, width=360)
    page.get_by_role("button", name="Restore “May”").first.click()
    page.get_by_text("Shown as written").wait_for()
    finish(study)
    pages = "panel/ answers/reveal/ answers/masking/ answers/masking/texts/ runs/1/publish/ runs/3/publish/"
    assert faults(page, [base + path for path in (*pages.split(), "runs/3/preview/")]) == []


@pytest.mark.parametrize("name", sorted(set(example_names()) - {"pipe-break"}))
def test_the_pages_of_each_method(visit, owner, finish, name):
    study = import_study(owner, example(name))
    run = finish(study)
    for step in ("close", "reveal", "next"):
        advance(study, step)
    base, link = f"/studies/{study.pk}/", f"/e/{study.panel.first().token}/"
    paths = [
        f"{base}results/?topic={key}" for key in {topic.result: topic.key for topic in report_of(run).topics}.values()
    ]
    paths += {task.slug: f"{link}{task.slug}/{pk}/" for task, pk, _ in assignments_of(setup_of(study))}.values()
    paths += [
        f"{base}setup/{table}/{page}"
        for table in SETUP_TABLES
        if table in example(name).tables
        for page in ("", "add/")
    ][:6]
    page = visit(f"{base}setup/", owner, width=360)
    paths += set(re.findall(rf'href="({base}setup/(?:simulator|model)/)"', page.content()))
    assert faults(page, paths) == []
