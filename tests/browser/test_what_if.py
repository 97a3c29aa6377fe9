"""A facilitator tries changes on a run, and keeps one as an option."""

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect


def test_from_a_run_to_a_kept_option(visit, owner, study, finish):
    page = visit(f"/studies/{study.pk}/runs/{finish(study).number}/", owner, width=360)
    page.get_by_role("link", name="What if").click()
    page.get_by_label("Panelist", exact=True).select_option("D")
    page.get_by_role("button", name="Try without them").click()
    expect(page.get_by_text("The verdict changes from above the target to below the target.")).to_be_visible()

    page.get_by_label("Input", exact=True).select_option("IGNITE")
    page.get_by_label("Factor").fill("0.1")
    page.get_by_role("button", name="Try this factor").click()
    expect(page.locator(".chart svg").first).to_be_visible()
    page.get_by_text("Keep this as an option").click()
    assert Axe().run(page).response["violations"] == []
    assert page.evaluate("document.documentElement.scrollWidth") <= 360

    page.get_by_label("Code").fill("SOURCES")
    page.get_by_label("What would be done").fill("Remove the sources of ignition")
    page.get_by_role("button", name="Add the option and start a run").click()
    expect(page.get_by_role("main")).to_contain_text("Remove the sources of ignition")
