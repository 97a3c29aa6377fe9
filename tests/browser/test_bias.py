from playwright.sync_api import expect

from elicitation.examples import example
from elicitation.services.studies import import_study
from elicitation.tables.rows.bias import AssumptionRating, ParameterRating
from tests.browser.steps import drawn, fill, press, saved


def test_from_ratings_to_the_explanation_of_ds_dissent(visit, owner):
    whole = example("air-traffic")
    study = import_study(owner, whole.with_judgements(row for row in whole.judgements() if row.panelist != "D"))
    expert = visit(f"/e/{study.panel.get(name='D').token}/")
    press(expert, "Start")
    rows = expert.locator(".grid-row")

    fill(rows.first, uncertainty="Significant", bias="Considerable+")
    expect(rows.first).to_contain_text("A bias needs a signed sensitivity")
    rows.first.locator("[name=uncertainty]").focus()
    expert.keyboard.press("Enter")
    expert.keyboard.type("2.25")
    expect(rows.nth(1).locator("[name=uncertainty_number]")).to_have_value("2.25")

    for at, rating in enumerate(row for row in whole.rows(ParameterRating) if row.panelist == "D"):
        fill(rows.nth(at), **rating.value())
        saved(rows.nth(at))
    expect(rows.first).to_contain_text("Risk bias: Major+")
    press(expert, "Next")

    for at, rating in enumerate(row for row in whole.rows(AssumptionRating) if row.panelist == "D"):
        expect(expert.locator(".eyebrow")).to_have_text(f"Assumption {at + 1} of 7")
        expect(expert.locator(".notice li")).to_have_count(at)
        fill(expert, **rating.value())
        saved(expert)
        press(expert, "Next" if at < 6 else "Finish")

    page = visit(f"/studies/{study.pk}/", owner)
    press(page, "Start a run")
    drawn(page)
    expect(page.locator("#design-curve")).to_contain_text("position")
    press(page, "The risk as it is, in full")
    expect(page.locator(".headline")).to_contain_text("The expected risk is 25 times the target level of safety")
    expect(page.locator("#dissent")).to_contain_text("D is far above the typical panelist")
    expect(page.locator("#dissent ol li").first).to_contain_text(
        "FLOW’s bias Considerable+ where most of the others see none"
    )
    expect(page.locator("#dissent ol li").first).to_contain_text("×25")
