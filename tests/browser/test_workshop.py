from playwright.sync_api import expect

from elicitation.services.panel import add_panelists
from elicitation.services.setup import add_rows
from elicitation.services.studies import create_study
from elicitation.storage import snapshot_of
from elicitation.tables.rows.panelists import PanelistRow
from elicitation.tables.rows.questions import Percentiles, Question
from tests.browser.steps import drawn, fill, press, saved


def test_two_rounds_with_a_projector_and_an_expert_who_goes_offline(visit, owner):
    study = create_study(owner, {"title": "Invented for a test", "anonymous": True})
    chips = {
        "code": "CHIPS",
        "text": "How many hours?",
        "scale": "linear",
        "method": "roulette",
        "lower": 0,
        "upper": 4,
        "bins": 2,
    }
    add_rows(
        study,
        [Question.parse(chips), Question.parse({"code": "LEAK", "text": "How often does it leak?", "scale": "log"})],
    )
    panel = add_panelists(study, [PanelistRow(name=f"Expert {number}") for number in (1, 2, 3)])
    console, projector = (visit(f"/studies/{study.pk}/{page}/", owner) for page in ("answers", "projector"))
    experts = [visit(f"/e/{panelist.token}/", width=360) for panelist in panel]

    for expert, median in zip(experts, (1, 2, 5000), strict=True):
        press(expert, "Start")
        expert.get_by_label("0 to 2", exact=True).fill("9")
        expert.keyboard.press("ArrowUp")
        press(expert, "Put a chip on 2 to 4")
        saved(expert)
        press(expert, "Next")
        expect(expert.get_by_role("heading", name="How often does it leak?")).to_be_visible()
        if median == 5000:
            expert.context.set_offline(True)
        fill(expert, p5=median / 2, p95=median * 2, p50=median, rationale=f"Reason for {median}")
    expect(experts[2].locator("[data-status]")).to_contain_text("Not saved yet")
    expect(console.get_by_role("heading", name="5 of 6 answers are in")).to_be_visible()
    expect(projector.locator(".tally")).to_have_text("3 of 3 have answered")
    expect(projector.locator(".peers")).to_have_count(0)

    press(console, "Close the round")
    expect(console.get_by_role("heading", name="Round 1 is closed")).to_be_visible()
    experts[2].context.set_offline(False)
    press(console, "Accept")
    expect(console.get_by_role("heading", name="6 of 6 answers are in")).to_be_visible()
    press(console, "Reveal the answers")
    expect(console.get_by_text("Every panelist has answered everything")).to_be_visible()
    console.get_by_label("Mask another word").fill("Nickname")
    console.keyboard.press("Enter")
    expect(console.get_by_role("button", name="Stop masking “Nickname”")).to_be_visible()
    expect(projector.locator(".peers")).to_have_count(0)
    press(console, "Reveal round 1")
    expect(projector.get_by_role("heading")).to_have_text("How often does it leak?")
    expect(projector.locator(".peers")).to_contain_text("Reason for 5000")
    expect(projector.locator("main")).not_to_contain_text("Expert")

    press(console, "Lead experts’ screens")
    press(console, "Open round 2")
    expect(projector.get_by_role("heading")).to_have_text("How many hours?")
    projector.keyboard.press("ArrowRight")
    for expert in experts:
        expect(expert.get_by_text("This is round 2")).to_be_visible()
        expect(expert.get_by_role("heading", name="How often does it leak?")).to_be_visible()
        expect(expert.locator(".peers")).to_contain_text("Reason for 2")
    press(experts[0], "Confirm")
    fill(experts[2], p5=1, p50=3, p95=9)
    saved(experts[2])
    expect(console.get_by_role("heading", name="2 of 6 answers are in")).to_be_visible()

    press(console, "Overview")
    press(console, "Start a run")
    drawn(console)
    press(console, "How often does it leak?")
    expect(console.locator("#movement")).to_contain_text("and are now nobody")
    study.refresh_from_db()
    snapshot = snapshot_of(study)
    assert [(row.round, row.stated[50]) for row in snapshot.answers(Percentiles, "LEAK").values()] == [
        (2, 1),
        (1, 2),
        (2, 3),
    ]
    assert snapshot.answer(Percentiles, "Expert 1", "CHIPS").chips == (10, 1)
