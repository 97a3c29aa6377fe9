"""Offline work, two devices and a question that changes, in a real browser."""

import json

import pytest
from playwright.sync_api import expect

from elicitation.services import panel, setup
from elicitation.storage import setup_of
from tests.browser.steps import fill, press, saved
from tests.frontend.forms import counting, numbers
from tests.support import eventually


def link(study, name):
    return f"/e/{study.panel.get(name=name).token}/"


def depth(study, name):
    return f"{link(study, name)}questions/{setup_of(study).ids['questions', 'DEPTH']}/"


def strand(page, **fields):
    """Types while offline, closes the tab and reconnects. Returns a new tab of the same browser."""
    browser = page.context
    browser.set_offline(True)
    fill(page, **fields)
    expect(page.locator("[data-status]")).to_contain_text("Not saved yet")
    page.close()
    browser.set_offline(False)
    return browser.new_page()


def test_work_typed_offline_leaves_from_the_task_list(visit, cracks):
    phone = strand(visit(depth(cracks, "A"), width=360), p50="25")
    assert numbers(cracks, "A", "DEPTH") == (10, 20, 40)
    phone.route("**/questions/*/", lambda route: route.abort())
    phone.goto(link(cracks, "A"))
    expect(phone.get_by_text("Not saved yet: what you typed for “How deep is the crack?”")).to_be_visible()
    expect(phone.get_by_text("Every answer is saved")).to_be_hidden()
    phone.unroute("**/questions/*/")
    expect(phone.get_by_text("Every answer is saved")).to_be_visible()
    assert numbers(cracks, "A", "DEPTH") == (10, 25, 40)


@pytest.mark.parametrize(("choice", "median"), [("Use this version", 21), ("Keep this version", 25)])
def test_stranded_work_does_not_overwrite_a_newer_answer(visit, cracks, choice, median):
    phone = strand(visit(depth(cracks, "A"), width=360), p50="21")
    laptop = visit(depth(cracks, "A"))
    fill(laptop, p50="25")
    saved(laptop)
    phone.goto(depth(cracks, "A"))
    expect(phone.get_by_role("heading", name="There are two versions of your answer")).to_be_visible()
    assert numbers(cracks, "A", "DEPTH") == (10, 25, 40)
    press(phone, choice)
    saved(phone)
    expect(phone.locator("[name=p50]")).to_have_value(str(median))
    assert numbers(cracks, "A", "DEPTH") == (10, median, 40)


def test_stranded_work_outlasts_a_new_link_and_a_removed_question(visit, cracks):
    phone = strand(visit(depth(cracks, "A")), p50="25")
    panel.renew_link(cracks.panel.get(name="A"))
    setup.remove_row(cracks, item := setup_of(cracks).ids["questions", "DEPTH"])
    phone.goto(link(cracks, "A"))
    expect(phone.locator("[data-unsent]")).to_contain_text("p50: 25")
    facilitator = visit(f"/studies/{cracks.pk}/removed/", cracks.memberships.get().user)
    press(facilitator, "Restore DEPTH")
    expect(facilitator.locator(f"#row-{item}")).to_be_visible()
    phone.reload()
    eventually(lambda: numbers(cracks, "A", "DEPTH") == (10, 25, 40))


def test_work_that_the_first_release_left_on_a_device_is_offered(visit, cracks):
    phone = visit(link(cracks, "A"))
    left = [depth(cracks, "A"), json.dumps({"round": "1", "p50": "21"})]
    phone.evaluate("([key, value]) => localStorage.setItem(key, value)", left)
    phone.goto(depth(cracks, "A"))
    press(phone, "Use this version")
    saved(phone)
    assert numbers(cracks, "A", "DEPTH") == (10, 21, 40)


def test_an_open_page_follows_a_change_of_unit_and_the_expert_confirms(visit, cracks, owner):
    phone = visit(depth(cracks, "A"), width=360)
    page = visit(f"/studies/{cracks.pk}/setup/questions/{setup_of(cracks).ids['questions', 'DEPTH']}/", owner)
    fill(page, unit="metres")
    press(page, "Save")
    page.get_by_label("Ask the panelists to confirm them").check()
    press(page, "Save with this choice")
    expect(phone.locator(".with-unit").first).to_contain_text("metres")
    expect(phone.get_by_text("Given when the unit was “mm”")).to_be_visible()
    press(phone, "Confirm")
    expect(phone.get_by_role("heading", name="How wide is it?")).to_be_visible()
    assert not counting(cracks, "A", "DEPTH").unconfirmed


def test_twenty_point_three_noughts_is_asked_about(visit, cracks):
    phone = visit(depth(cracks, "C"), width=360)
    fill(phone, p5="100", p95="20.000", p50="500")
    phone.get_by_label("(thousands)").check()
    saved(phone)
    assert numbers(cracks, "C", "DEPTH") == (100, 500, 20000)


def test_what_a_facilitator_typed_offline_leaves_from_the_study_s_pages(visit, cracks, owner):
    seat, item = cracks.panel.get(name="A").pk, setup_of(cracks).ids["questions", "DEPTH"]
    page = strand(visit(f"/studies/{cracks.pk}/answers/{seat}/questions/{item}/", owner), p50="25")
    page.goto(f"/studies/{cracks.pk}/")
    eventually(lambda: numbers(cracks, "A", "DEPTH") == (10, 25, 40))
    assert counting(cracks, "A", "DEPTH").entered_by == "The owner"
