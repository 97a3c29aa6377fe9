from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from elicitation.examples import example
from elicitation.services.studies import import_study
from tests.browser.steps import drawn, press


def downloaded(page, name):
    with page.expect_download() as download:
        press(page, name)
    return download.value.path().read_text("utf-8-sig").splitlines()


def upload(page, lines):
    file = {"name": "runs.csv", "mimeType": "text/csv", "buffer": "\n".join(lines).encode()}
    page.get_by_label("The filled-in plan").set_input_files(file)
    press(page, "Upload")


def accessible(page):
    found = Axe().run(page)
    assert found.violations_count == 0, found.generate_report()


def test_plan_upload_and_result(visit, owner):
    study = import_study(owner, example("aircraft-pair"))
    page = visit(f"/studies/{study.pk}/setup/", owner)
    press(page, "Simulator runs")
    press(page, "Plan runs")
    expect(page.locator("#offers")).to_contain_text("Sweep: 9 runs")
    page.get_by_label("SPEED1").check()
    expect(page.locator("#offers")).to_contain_text("Collocation, order 2: 21 runs")
    accessible(page)
    press(page, "Plan the sweep")

    head, *blank = downloaded(page, "Download as CSV")
    assert head.endswith(",risk")
    assert [line[-1] for line in blank] == [","] * 11
    head, *filled = downloaded(page, "Example with Gaussian deviations")
    upload(page, [head, *filled[:3:-1], blank[1] + "failed"])
    expect(page.locator("#advice")).to_contain_text("Still missing: 3 runs (1 and 3–4)")
    expect(page.locator("#advice")).to_contain_text("run 2 failed")
    accessible(page)
    upload(page, [head, *filled[:4]])
    expect(page.locator("#advice")).to_have_count(0)

    press(page, "Plan more runs")
    page.get_by_label("Runs in the sample").fill("40")
    press(page, "Plan the sample")
    upload(page, downloaded(page, "Example with Gaussian deviations"))
    press(page, "Compute the results")
    drawn(page)
    expect(page.locator(".headline")).to_contain_text("From 51 simulator runs")
    expect(page.get_by_role("list", name="Warnings")).to_contain_text("example simulator (gaussian)")
    expect(page.locator("#estimates")).to_contain_text("Use polynomial chaos of order 2. It is accurate")
    expect(page.locator("#sensitivities tbody tr").first).to_contain_text("1.4 times the rating")
