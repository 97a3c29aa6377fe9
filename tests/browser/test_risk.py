from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from elicitation.services.studies import import_study
from frontend.expert.tasks.scatter_plots import CORRELATIONS
from tests.browser.steps import drawn, fill, press, saved
from tests.risk_models import small

WCAG = {"runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"]}


def accessible(page):
    assert [fault["id"] for fault in Axe().run(page, options=WCAG).response["violations"]] == []


def test_from_the_scatter_plots_to_the_dashboard(visit, owner):
    study = import_study(owner, small(panelists="name\nA\nB", study="key,value\nsamples,5000\nfn_intolerable,5"))
    expert = visit(f"/e/{study.panel.get(name='B').token}/", width=360)
    press(expert, "Start")
    expect(expert.locator(".plots svg")).to_have_count(len(CORRELATIONS))
    levels = {f"plot{at}": "W" if r < 0.45 else "M" if r < 0.72 else "S" for at, r in enumerate(CORRELATIONS, 1)}
    fill(expert, **levels)
    saved(expert)
    expect(expert.get_by_role("row", name="Strong 8 0.90")).to_be_visible()
    accessible(expert)
    press(expert, "Next")

    expect(expert.locator(".grid-row")).to_have_count(3)
    first, second, third = expert.locator(".grid-row").all()
    first.get_by_label("X •").fill("s")
    first.get_by_label("Y", exact=True).fill("M")
    expect(first).to_contain_text("116% explained: too much")
    expect(first).to_contain_text("Kept as a draft")
    expect(first.locator("[aria-invalid=true]")).to_have_count(2)
    accessible(expert)
    first.get_by_label("Y", exact=True).fill("-weak")
    first.get_by_label("X •").press("Enter")
    expert.keyboard.type("0.5")
    third.get_by_label("U2").fill("W")
    for row in (first, second, third):
        saved(row)
    expect(second).to_contain_text("25% explained")
    press(expert, "Next")

    pairs = expert.locator(".pairs input").all()
    for pair in pairs[:2]:
        pair.fill("S")
    expect(expert.locator("[aria-invalid=true]")).to_have_count(3)
    accessible(expert)
    pairs[2].fill("S")
    saved(expert)
    press(expert, "Next")

    fill(expert, t95=180, unit="months")
    expect(expert.locator("[data-problem=t95]")).to_contain_text("The valid range is 119.9 to 135.6 months")
    expert.get_by_label("use a gamma rate").check()
    expect(expert.locator("[data-feedback]")).to_contain_text("51% of its mean")
    accessible(expert)
    press(expert, "Next")
    expect(expert.locator(".eyebrow")).to_have_text("Family 2 of 2")
    expert.get_by_label("outside my expertise").check()
    press(expert, "Next")
    for p99, onward in (("30%", "Next"), (0.5, "Finish")):
        expect(expert.get_by_role("button", name=onward)).to_be_visible()
        fill(expert, p99=p99)
        expect(expert.locator(".picture .density")).to_be_visible()
        press(expert, onward)
    expect(expert.get_by_role("heading", name="All done")).to_be_visible()

    page = visit(f"/studies/{study.pk}/", owner)
    press(page, "Start a run")
    drawn(page)
    expect(page.locator(".headline")).to_contain_text("The expected risk is")
    page.goto(f"{page.url}?topic=risk")
    drawn(page)
    expect(page.locator("main")).to_contain_text("B gave no waiting time for SHARED")
    expect(page.locator("#differences")).to_contain_text("Their waiting time for OWN implies a spread of 51%")
    expect(page.locator("#fn")).to_contain_text("Intolerable")
    expect(page.locator("#check").get_by_role("cell", name="Yes")).to_have_count(2)
    accessible(page)
    page.get_by_role("link", name="How the precursors vary together").click()
    drawn(page)
    with page.expect_download() as download:
        page.get_by_role("link", name="Correlation for B").click()
    assert download.value.path().read_text("utf-8-sig").startswith("precursor,P,Q,R\nP,1,0.4477")
