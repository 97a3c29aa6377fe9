from playwright.sync_api import expect

from elicitation.services.members import invite_first_facilitator
from elicitation.storage import snapshot_of
from elicitation.tables.rows.questions import Percentiles
from tests.browser.steps import drawn, fill, press, saved
from tests.support import PASSWORD, public_file


def test_from_the_first_account_to_the_dissenter(visit):
    page = visit(f"/join/{invite_first_facilitator().token}/")
    fill(page, email="facilitator@example.org", name="The facilitator", password=PASSWORD, again=PASSWORD)
    press(page, "Create account")
    press(page, "New study")
    fill(page, title="Valve leaks", purpose="Invented for a test.")
    page.get_by_label("Promise anonymity").uncheck()
    press(page, "Create study")
    press(page, "Add a question")
    fill(page, code="LEAK", text="How often does the valve leak?", unit="per year", scale="log")
    press(page, "Save")
    press(page, "Panel")
    fill(page, name="A\nB\nC")
    press(page, "Add panelists")

    for name, (low, middle, high) in {
        "A": (1e-4, "1 in 1000", 0.01),
        "B": (2e-4, 0.002, "2%"),
        "C": (0.5, 1, 2),
    }.items():
        expert = visit(page.get_by_label(f"Link for {name}").input_value(), width=360)
        press(expert, "Start")
        fill(expert, p5=low, p95=high, p50=middle, rationale=f"Reasons of {name}")
        saved(expert)
        expect(expert.locator(".picture circle")).to_have_count(20)
        press(expert, "Finish")
        expect(expert.get_by_role("heading", name="All done")).to_be_visible()

    press(page, "Access")
    fill(page, email="reader@example.org")
    press(page, "Create invitation")
    reader = visit(page.get_by_label("Link for reader@example.org").input_value())
    press(page, "Overview")
    press(page, "Start a run")
    drawn(page)
    press(page, "Publish")
    fill(page, summary="Replace the valve.")
    press(page, "Publish")
    expect(page.get_by_text("Report 1 is published")).to_be_visible()

    fill(reader, name="The reader", password=PASSWORD, again=PASSWORD)
    press(reader, "Create account")
    drawn(reader)
    expect(reader.locator(".headline")).to_contain_text("C is an outlier.")
    expect(reader.locator("#dissent")).to_contain_text("C is far above the typical panelist")
    expect(reader.locator("#dissent")).to_contain_text("Reasons of C")
    expect(reader.locator("#intervals .ytick")).to_have_text(["Full spread", "Panel average", "C", "B", "A"])


def test_a_dropped_connection_loses_nothing(visit, study):
    page = visit(f"/e/{study.panel.get(name='F').token}/")
    press(page, "Start")
    fill(page, p5="0.1", p95="0.01")
    expect(page.locator("[data-problem=p95]")).to_contain_text("Values must rise")
    page.context.set_offline(True)
    fill(page, p95="0.9", p50="0.3")
    expect(page.locator("[data-status]")).to_contain_text("Not saved yet")
    page.context.set_offline(False)
    saved(page)
    assert snapshot_of(study).answer(Percentiles, "F", "OVERFILL").stated == {5: 0.1, 50: 0.3, 95: 0.9}


def test_uploading_a_real_panel_of_48(visit, owner):
    page = visit("/studies/upload/", owner)
    page.get_by_label("Files").set_input_files([public_file(f"expert-panels/all_CDC.{end}") for end in ("DTT", "RLS")])
    press(page, "Preview")
    press(page, "Import this study")
    drawn(page)
    expect(page.locator("#intervals .ytick")).to_have_count(48 + 3)


def test_one_click_gets_a_file_that_takes_time_to_make(visit, owner, run):
    page = visit(f"/studies/{run.study_id}/results/", owner)
    with page.expect_download(timeout=90_000) as download:
        press(page, "PDF")
    assert download.value.path().read_bytes().startswith(b"%PDF")
