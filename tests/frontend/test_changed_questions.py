"""An answer belongs to the question as it was asked."""

import pytest
from django.test import Client

from assessment.engine import assess
from elicitation.examples import example
from elicitation.models import Study
from elicitation.services import panel, setup
from elicitation.services.rounds import advance, pending_late
from elicitation.services.studies import import_study
from elicitation.storage import setup_of, snapshot_of
from elicitation.tables import export, read_files
from elicitation.tables.rows.questions import Question
from tests.frontend.forms import Device, OpenForm, counting, numbers, words

ROULETTE = {"method": "roulette", "lower": 1, "upper": 10000, "bins": 4}


def row_of(study, code, table="questions"):
    return setup_of(Study.objects.get(pk=study.pk)).ids[table, code]


def now(study):
    return snapshot_of(Study.objects.get(pk=study.pk))


@pytest.fixture
def editing(cracks, pages):
    return OpenForm(pages, f"/studies/{cracks.pk}/setup/questions/{row_of(cracks, 'DEPTH')}/")


@pytest.fixture
def patch(cracks, api):
    url = f"/api/v1/studies/{cracks.pk}/setup/questions/{row_of(cracks, 'DEPTH')}/"

    def patched(query="", **cells):
        response = api.patch(url + query, cells)
        assert response.status_code == 200, response.data

    return patched


def test_the_form_asks_before_it_changes_a_unit(cracks, editing):
    assert not editing.save(unit="m")
    assert "DEPTH has 2 answers. Changed: unit." in editing.text
    assert now(cracks).get(Question, "DEPTH").unit == "mm"


def test_converting_takes_the_target_along_and_tells_the_expert(cracks, editing, pages):
    editing.save(unit="m")
    assert not editing.save(answers="convert")
    assert "give the factor" in editing.text
    assert not editing.save(factor="1.000")
    assert "can be read in two ways" in editing.text
    assert editing.save(factor="1/1000")
    assert numbers(cracks, "B", "DEPTH") == (0.015, 0.03, 0.3)
    assert (now(cracks).get(Question, "DEPTH").target, counting(cracks, "B", "DEPTH").unconfirmed) == (0.05, None)
    assert "A facilitator converted it from “mm” to “m”" in Device(cracks, "B", "DEPTH").text
    history = words(pages.get(f"/studies/{cracks.pk}/history/").text)
    assert "The owner Converted the answers on 1 item (DEPTH)" in history
    assert "p95 300" in history


def test_a_choice_holds_only_for_the_change_that_it_was_asked_about(editing):
    editing.save(unit="m")
    assert not editing.save(unit="km", answers="convert", factor="0.001")


def test_a_correction_leaves_the_answers_valid_even_on_open_pages(cracks, editing):
    phone = Device(cracks, "C", "DEPTH")
    editing.save(text="How deep is this crack?")
    assert "Convert" not in editing.text
    assert editing.save(answers="valid")
    assert phone.save(p5=1, p50=2, p95=3)["outdated"]
    assert (numbers(cracks, "C", "DEPTH"), now(cracks).unconfirmed()) == ((1, 2, 3), [])


def test_what_does_not_change_the_meaning_is_not_asked_about(editing):
    assert editing.save(code="CRACK", target="60", levels="10 50 90")


def test_a_paste_asks_too(cracks, pages):
    paste = OpenForm(pages, f"/studies/{cracks.pk}/setup/questions/paste/")
    assert not paste.save(text="code\tscale\tunit\nDEPTH\tlog\tm\nWIDTH\tlog\tm")
    assert paste.save(answers="convert", factor="0.001")
    assert [numbers(cracks, "A", code) for code in ("DEPTH", "WIDTH")] == [(0.01, 0.02, 0.04), (0.001, 0.002, 0.003)]


def test_one_factor_cannot_convert_to_two_units(cracks, api):
    rows = [{"code": "DEPTH", "scale": "log", "unit": "m"}, {"code": "WIDTH", "scale": "log", "unit": "cm"}]
    assert api.put(f"/api/v1/studies/{cracks.pk}/setup/questions/?answers=convert&factor=0.1", rows).status_code == 400


@pytest.mark.parametrize("change", [{"unit": "m"}, {"scale": "linear"}, {"text": "How long is the crack?"}])
def test_the_api_marks_answers_unconfirmed_for_everyone_to_see(cracks, patch, pages, finish, change):
    patch(**change)
    assert "2 answers were given before the item changed" in words(pages.get(f"/studies/{cracks.pk}/answers/").text)
    assert "Please check your answer, then confirm it" in Device(cracks, "A", "DEPTH").text
    finish(cracks)
    assert "2 answers on DEPTH are unconfirmed (A and B)" in pages.get(f"/studies/{cracks.pk}/results/").text
    assert "Given when the" in pages.get(f"/studies/{cracks.pk}/runs/1/appendix/").text


@pytest.mark.parametrize("form", ["xlsx", "zip"])
def test_an_export_keeps_the_doubt(cracks, patch, owner, form):
    patch(unit="m")
    again = import_study(owner, read_files([export(now(cracks), form)]).snapshot)
    assert snapshot_of(again).sha256() == now(cracks).sha256()
    assert len(snapshot_of(again).unconfirmed()) == 2


def test_changing_it_back_removes_the_doubt_and_offers_no_conversion(cracks, patch, pages, api):
    patch(unit="m")
    url = f"/studies/{cracks.pk}/setup/questions/{row_of(cracks, 'DEPTH')}/"
    assert api.patch(f"/api/v1{url}?answers=convert&factor=1000", {"unit": "mm"}).status_code == 400
    form = OpenForm(pages, url)
    form.save(unit="mm")
    assert "They cannot be converted now" in form.text
    assert form.save(answers="valid")
    assert (numbers(cracks, "A", "DEPTH"), now(cracks).unconfirmed()) == ((10, 20, 40), [])


def test_a_page_of_the_first_release_cannot_answer_in_the_old_unit(cracks, patch):
    phone = Device(cracks, "A", "DEPTH")
    patch("?answers=convert&factor=0.001", unit="m")
    assert "Reload it" in phone.send({"round": 1, "p95": 400})["status"]
    assert numbers(cracks, "A", "DEPTH") == (0.01, 0.02, 0.04)
    assert "In the present unit: 95th percentile: 0.4" in phone.reload().text


def test_only_the_expert_s_confirmation_or_a_whole_new_answer_confirms(cracks, patch):
    patch(unit="m")
    phone = Device(cracks, "A", "DEPTH")
    assert phone.save(rationale="Thinking")["progress"] == "unconfirmed"
    assert "counts until you confirm" in phone.save(p5=0.01)["status"]
    assert numbers(cracks, "A", "DEPTH") == (10, 20, 40)
    assert phone.save(p50=0.02, p95=0.04)["status"] == "Saved"
    assert Device(cracks, "B", "DEPTH").save(keep="yes")["status"] == "Saved"
    assert (numbers(cracks, "A", "DEPTH"), now(cracks).unconfirmed()) == ((0.01, 0.02, 0.04), [])


def test_confirming_works_after_the_round_has_closed(cracks, patch):
    advance(cracks, "close")
    patch(text="How deep is the deepest crack?")
    Device(cracks, "A", "DEPTH").save(keep="yes")
    assert ([row.panelist for row in now(cracks).unconfirmed()], pending_late(cracks).count()) == (["B"], 0)


def test_a_page_from_before_the_change_confirms_nothing(cracks, patch):
    phone = Device(cracks, "A", "DEPTH")
    patch(unit="m")
    assert phone.save(keep="yes")["outdated"]
    assert counting(cracks, "A", "DEPTH").unconfirmed


def test_the_report_warns_of_movement_across_a_change(cracks, patch):
    for step in ("close", "reveal", "next"):
        advance(cracks, step)
    patch(unit="m")
    assert "Unconfirmed Given when the unit was “mm”" in Device(cracks, "C", "DEPTH").text
    for name in "AB":
        Device(cracks, name, "DEPTH").save(p5=0.01, p50=0.02, p95=0.04)
    [note] = [note for note in assess(now(cracks)).notes if "DEPTH" in note]
    assert "movement between the rounds may reflect that change" in note


def test_an_open_page_learns_of_the_change_and_its_work_is_kept_aside(cracks, patch):
    phone = Device(cracks, "C", "DEPTH")
    room = phone.url.split("questions/")[0] + f"room/?revision={cracks.revision}"
    assert "versions" not in Client().get(room).json()
    patch("?answers=convert&factor=0.001", unit="m")
    assert Client().get(room).json()["versions"][phone.form_id] != phone.fields["version"]
    phone.save(p5=100, p50=200, p95=300)
    assert numbers(cracks, "C", "DEPTH") is None
    assert "The question changed while you were typing" in phone.reload().text
    phone.choose("use")
    assert numbers(cracks, "C", "DEPTH") == (0.1, 0.2, 0.3)


def test_half_an_answer_in_the_old_unit_is_not_finished_in_the_new(cracks, patch):
    Device(cracks, "C", "DEPTH").save(p5=5)
    patch(unit="m")
    phone = Device(cracks, "C", "DEPTH")
    assert phone.fields["p5"] == ""
    assert "5th percentile: 5 Given when the unit was “mm”" in phone.text


def test_held_answers_and_those_of_removed_panelists_are_converted_too(cracks, patch, api):
    advance(cracks, "close")
    Device(cracks, "A", "DEPTH").save(p50=25)
    removed = cracks.panel.get(name="B")
    panel.remove_panelist(removed)
    patch("?answers=convert&factor=0.001", unit="m")
    assert "the facilitator decides whether it counts" in Device(cracks, "A", "DEPTH").text
    api.post(f"/api/v1/studies/{cracks.pk}/late-answers/{pending_late(cracks).get().pk}/", {"accept": True})
    api.post(f"/api/v1/studies/{cracks.pk}/removed/panelists/{removed.pk}/")
    assert [numbers(cracks, name, "DEPTH") for name in "AB"] == [(0.01, 0.025, 0.04), (0.015, 0.03, 0.3)]
    assert "1 of 2 done" not in Device(cracks, "A", "DEPTH").text


def test_a_facilitator_can_settle_only_what_is_still_unconfirmed(cracks, patch, pages):
    patch(unit="m")
    Device(cracks, "A", "DEPTH").save(p5=0.01, p50=0.02, p95=0.04)
    page = OpenForm(pages, f"/studies/{cracks.pk}/answers/unconfirmed/")
    fields = page.fields | {"answers": "convert", "factor": "0.001"}
    for _ in range(2):  # a double click
        pages.post(page.url, fields)
    assert [numbers(cracks, name, "DEPTH") for name in "AB"] == [(0.01, 0.02, 0.04), (0.015, 0.03, 0.3)]
    assert now(cracks).unconfirmed() == []


def test_settling_through_the_api(cracks, patch, api):
    patch(text="How deep?")
    url = f"/api/v1/studies/{cracks.pk}/unconfirmed/"
    [waiting] = api.get(url).json()
    assert api.post(url, {"items": [waiting["item"]], "answers": "valid"}).status_code == 204
    assert api.get(url).json() == []
    assert "declared that it still holds" in counting(cracks, "A", "DEPTH").amendment


@pytest.mark.parametrize(
    ("change", "task"),
    [({"bins": 8}, "roulette"), ({"upper": 1000, "bins": 3}, "roulette"), ({"method": "tertiles"}, "questions")],
)
def test_new_bins_or_another_way_of_answering_withdraw_nothing(cracks, pages, change, task):
    setup.change_row(cracks, row_of(cracks, "DEPTH"), ROULETTE)
    old_page = Device(cracks, "C", "DEPTH", "roulette")
    old_page.save(from_10_to_100=12, from_1000_to_10000=8)
    given = numbers(cracks, "C", "DEPTH")
    setup.change_row(cracks, row_of(cracks, "DEPTH"), change)
    old_page.save(rationale="On the old page")
    Device(cracks, "C", "DEPTH", task).save(rationale="On the new page")
    assert (numbers(cracks, "C", "DEPTH"), counting(cracks, "C", "DEPTH").rationale) == (given, "On the new page")
    assert "Withdrew" not in pages.get(f"/studies/{cracks.pk}/history/").text


def test_percentiles_stand_when_the_question_becomes_a_roulette(cracks):
    setup.change_row(cracks, row_of(cracks, "DEPTH"), ROULETTE)
    phone = Device(cracks, "A", "DEPTH", "roulette")
    for typed in ({"rationale": "So"}, {"from_1_to_10": 1}, {"from_1_to_10": ""}):
        phone.save(**typed)
        assert numbers(cracks, "A", "DEPTH") == (10, 20, 40)
    assert "the form cannot show your answer (10, 20, 40" in phone.text


def test_a_withdrawal_by_a_facilitator_is_theirs_in_the_history_and_the_expert_is_told(cracks, patch, pages):
    patch("?withdraw=true", scale="probability", target=None)
    assert "The owner Withdrew the answer of A on DEPTH" in words(pages.get(f"/studies/{cracks.pk}/history/").text)
    assert "A facilitator withdrew your last answer" in Device(cracks, "A", "DEPTH").text


@pytest.mark.parametrize(
    ("name", "table", "change"),
    [
        ("air-traffic", "parameters", {"nominal": 7}),
        ("air-traffic", "assumptions", {"text": "Something else"}),
        ("train-derailment", "factors", {"text": "Something else"}),
        ("train-derailment", "families", {"text": "Something else"}),
        ("train-derailment", "atoms", {"text": "Something else"}),
    ],
)
def test_every_kind_of_item_puts_its_answers_in_doubt(owner, pages, name, table, change):
    study = import_study(owner, example(name))
    pk = next(pk for pk, row in setup_of(study).rows.items() if row.table == table)
    setup.change_row(study, pk, change)
    assert now(study).unconfirmed()
    url = f"/studies/{study.pk}/answers/unconfirmed/"
    page = pages.get(url)
    items = [each.pk for each in page.context["waiting"]]
    pages.post(url, {"revision": study.revision, "item": items, "answers": "valid"})
    assert now(study).unconfirmed() == []


def test_the_probability_scale_and_the_order_of_assumptions_are_part_of_the_question(owner, pages):
    study = import_study(owner, example("air-traffic"))
    settings = OpenForm(pages, f"/studies/{study.pk}/settings/")
    assert not settings.save(probability_occasional="0.3")
    assert "Changed: probability scale" in settings.text

    first, second, *_ = (pk for pk, row in setup_of(study).rows.items() if row.table == "assumptions")
    url = f"/studies/{study.pk}/setup/assumptions/{second}/move/"
    assert "unconfirmed" in pages.post(url, {"up": ""}, follow=True).text
    assert {setup_of(study).subjects(row)[0] for row in now(study).unconfirmed()} == {first, second}
    pages.post(url, {"down": ""})
    assert now(study).unconfirmed() == []
