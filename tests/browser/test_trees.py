from playwright.sync_api import expect

from elicitation.examples import FOLDER
from elicitation.models import Study
from elicitation.services.answers import record
from elicitation.services.panel import add_panelists
from elicitation.storage import setup_of
from elicitation.tables.rows.panelists import PanelistRow
from elicitation.tables.rows.questions import Percentiles, Question
from tests.browser.steps import drawn, press


def test_from_a_models_upload_to_the_panels_dashboard(visit, owner):
    page = visit("/studies/upload/", owner)
    page.get_by_label("Files").set_input_files(FOLDER / "cooling-water/model.xml")
    press(page, "Preview")
    press(page, "Import this study")
    drawn(page)
    expect(page.locator(".headline")).to_contain_text("probability of “The high temperature is not detected”")

    press(page, "Set-up")
    press(page, "Model and outline")
    page.locator("summary", has_text="NoDetection").first.click()
    page.locator("summary", has_text="at least 2 of").first.click()
    expect(page.get_by_text("Temperature sensor B has failed")).to_be_visible()
    press(page, "Draft questions for the most important events")
    expect(page.locator("tbody tr")).to_have_count(5)
    expect(page.locator("tbody")).to_contain_text("What is the probability of “Temperature sensor A has failed”")
    expect(page.locator("tbody")).to_contain_text("(SensorA) within the mission time of 8,760 hours?")

    study = Study.objects.get()
    add_panelists(study, [PanelistRow(name=name) for name in "ABC"])
    record(
        study,
        [
            Percentiles.parse(
                {"panelist": name, "question": row.code, "p5": median / 2, "p50": median, "p95": 2 * median}
            )
            for row in setup_of(study).snapshot.rows(Question)
            for name, median in (("A", 1e-4), ("B", 2e-4), ("C", 0.2))
        ],
    )
    press(page, "Overview")
    press(page, "Start a run")
    drawn(page)
    page.locator("#topics").get_by_role("link", name="The high temperature is not detected").click()
    expect(page.locator("#dissent")).to_contain_text("C is far above the typical panelist")
    expect(page.locator("#dissent ol li").first).to_contain_text("Their judgement of")
