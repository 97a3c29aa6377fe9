import re

from playwright.sync_api import expect

from tests.browser.steps import drawn, fill, press


def test_from_adding_an_option_to_a_reader_seeing_the_recommendation(visit, owner, study, reader):
    page = visit(f"/studies/{study.pk}/setup/", owner)
    page.locator("a[href$='/setup/options/']").click()
    press(page, "Add option")
    fill(page, code="TRIP", text="Fit a second overfill trip", cost=400_000)
    page.get_by_label("Input that it changes").select_option("OVERFILL")
    page.get_by_label("Number, or question").fill("0.1")
    page.locator("form.column > .actions").get_by_role("button", name="Save", exact=True).click()
    press(page, "Settings")
    fill(page, harm_value=20_000_000, currency="£", years=20)
    press(page, "Save settings")
    press(page, "Overview")
    press(page, "Start a run")
    drawn(page)
    press(page, "Publish")
    press(page, "Publish")
    expect(page.get_by_text("Report 1 is published")).to_be_visible()
    press(page, "Answers")
    expect(page.locator("#agenda")).to_contain_text("tanks overflow during filling?")

    reading = visit("/", reader, width=360)
    recommendation = "The best option is “Fit a second overfill trip”"
    expect(reading.locator(".studies")).to_contain_text(recommendation)
    press(reading, "Fire at a fuel tank farm")
    drawn(reading)
    expect(reading.locator(".headline")).to_contain_text(recommendation)
    # Nine tenths of 0.0076 fires a year, for 20 years at £20 million each, less the cost.
    expect(reading.locator(".headline")).to_contain_text(re.compile(r"net benefit is £2\.3\d?\smillion"))
    expect(reading.locator(".statements")).to_contain_text("D is an outlier")
    press(reading, "The risk as it is, in full")
    expect(reading.locator(".standing")).to_have_text("Mean above the target")
