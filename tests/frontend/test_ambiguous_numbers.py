import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from elicitation.models import Study
from elicitation.storage import setup_of
from elicitation.tables.rows.questions import Question
from elicitation.text.numbers import read_number, readings
from tests.frontend.forms import Device, OpenForm, numbers, words


@pytest.mark.parametrize(
    "text", ["0.125", "20.00", "1.2345", "1234.567", "1.000e3", "1 in 10,000", "1/10.000", "1,000.5"]
)
def test_these_read_only_one_way(text):
    assert readings(text) == {}


@settings(max_examples=400)
@given(st.from_regex(r"-?[0-9]{1,4}([.,][0-9]{2,4}){0,2}(%| ?e-2|/[1-9][.,]5[0-9]{1,3})?", fullmatch=True))
def test_every_number_that_the_two_marks_read_differently_has_two_readings(text):
    try:
        values = {mark: read_number(text, mark) for mark in ".,"}
    except ValueError:
        values = {}
    is_plain_odds = re.fullmatch("[0-9]+/[0-9],[0-9]{3}", text)
    in_doubt = len(set(values.values())) == 2 and not is_plain_odds
    assert readings(text) == (values if in_doubt else {})


@pytest.mark.parametrize(
    ("text", "mark", "value"), [("20.000", ".", 20), ("20.000", ",", 20000), ("2,000", ".", 2000), ("2,000", ",", 2)]
)
def test_an_expert_is_asked_which_they_mean(cracks, text, mark, value):
    phone = Device(cracks, "C", "DEPTH")
    reply = phone.save(p5=1, p50=1.5, p95=text)
    assert numbers(cracks, "C", "DEPTH") is None
    assert "two ways" in reply["errors"]["p95"]
    assert "(thousands)" in words(reply["ambiguity"])
    assert "(a decimal)" in words(reply["ambiguity"])
    assert phone.save(decimal_mark=mark)["status"] == "Saved"
    assert numbers(cracks, "C", "DEPTH") == (1, 1.5, value)


def test_they_are_asked_once_and_can_change_their_mind(cracks):
    Device(cracks, "C", "DEPTH").save(p5=1, p50=2, p95="20.000", decimal_mark=",")
    phone = Device(cracks, "C", "WIDTH")
    assert 'value="," checked' in phone.save(p5=1, p50=2, p95="3.000")["ambiguity"]
    assert numbers(cracks, "C", "WIDTH") == (1, 2, 3000)
    phone.save(decimal_mark=".")
    assert [numbers(cracks, "C", code)[-1] for code in ("DEPTH", "WIDTH")] == [20000, 3]


def test_a_stored_number_is_never_read_the_other_way(cracks, api):
    row = {"panelist": "C", "question": "WIDTH", "p5": 1.125, "p50": 2, "p95": 3}
    api.post(f"/api/v1/studies/{cracks.pk}/judgements/percentiles/", row)
    Device(cracks, "C", "WIDTH").save(p95="20.000", decimal_mark=",")
    assert numbers(cracks, "C", "WIDTH") == (1.125, 2, 20000)


def test_a_facilitator_is_asked_too(cracks, pages):
    url = f"/studies/{cracks.pk}/setup/questions/{setup_of(cracks).ids['questions', 'DEPTH']}/"
    form = OpenForm(pages, url)
    assert not form.save(target="1.125")
    assert "What do you mean by “1.125”? 1.125 (a decimal) 1 125 (thousands)" in form.text
    assert form.save(decimal_mark=".")
    assert OpenForm(pages, url).save(realization="20.000", decimal_mark=",")
    saved = setup_of(Study.objects.get()).snapshot.get(Question, "DEPTH")
    assert (saved.target, saved.realization) == (1.125, 20000)


def test_a_paste_asks_unless_its_other_numbers_settle_it(cracks, pages):
    url = f"/studies/{cracks.pk}/setup/questions/paste/"
    form = OpenForm(pages, url)
    assert not form.save(text="code\tscale\ttarget\nP\tlog\t20.000\nQ\tlog\t2500")
    assert "What do you mean by “20.000”?" in form.text
    assert form.save(decimal_mark=",")
    assert OpenForm(pages, url).save(text="code\tscale\ttarget\nR\tlog\t20.000\nS\tlog\t0.5")
    snapshot = setup_of(Study.objects.get()).snapshot
    assert [snapshot.get(Question, code).target for code in "PQRS"] == [20000, 2500, 20, 0.5]
