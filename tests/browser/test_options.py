"""A facilitator sets up an option on its page."""

from playwright.sync_api import expect

from elicitation.services.options import effects_of
from tests.browser.test_accessibility import faults


def test_an_option_is_named_given_effects_and_put_to_the_panel(visit, owner, study):
    base = f"/studies/{study.pk}/setup"
    page = visit(f"{base}/", owner, width=360)
    page.get_by_role("link", name="Options").click()
    page.get_by_role("link", name="Add option").click()
    page.get_by_label("Code").fill("TRIP")
    page.get_by_label("Description").fill("Fit a second overfill trip")
    page.get_by_label("Input that it changes").select_option("OVERFILL")
    page.get_by_role("button", name="Ask the panel how well this works").click()
    expect(page.get_by_role("link", name="By what factor would that multiply")).to_be_visible()

    another = page.get_by_role("group", name="Another effect")
    another.get_by_label("Input that it changes").select_option("IGNITE")
    another.get_by_label("Number, or question").fill("2")
    another.get_by_label("Number, or question").press("Enter")
    expect(page.get_by_role("group", name="the vapour ignites")).to_contain_text("any value above 0.5 past 1")

    study.refresh_from_db()
    assert [row.factor for row in effects_of(study, "TRIP").values()] == ["TRIP_OVERFILL", 2]
    assert faults(page, [page.url, f"{base}/options/", f"{base}/option_effects/"]) == []
