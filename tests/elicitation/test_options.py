"""Saving options, and keeping their effects' meaning while the set-up changes."""

import pytest

from elicitation.services import setup
from elicitation.services.amendments import Treatment
from elicitation.services.bin import restore_row
from elicitation.services.options import ASK_THE_PANEL, add_option, change_option, effects_of
from elicitation.services.trees import set_model
from elicitation.storage import setup_of
from elicitation.tables.files import File
from elicitation.tables.rows.decision import OptionEffect
from elicitation.tables.rows.questions import Question
from elicitation.tables.rows.risk import Event
from tests.elicitation.tables.test_options import MODEL
from tests.support import problems

TO_HOURS = Treatment.parse({"answers": "convert", "factor": "1/60"})


def pk_of(study, code, table="questions"):
    return setup_of(study).ids[table, code]


def effects(study, code):
    study.refresh_from_db()
    return [(row.input, row.factor, row.replacement) for row in effects_of(study, code).values()]


def test_an_option_is_added_whole_or_not_at_all(study):
    sent = [{"input": "OVERFILL", "factor": ASK_THE_PANEL}, {"input": "IGNITE", "replacement": 2}]
    before = setup_of(study).snapshot
    [problem] = problems(add_option, study, {"code": "X", "text": "Fit a trip"}, sent)
    assert problem.startswith("table option_effects, row 2, column replacement: IGNITE is a probability")
    study.refresh_from_db()
    assert setup_of(study).snapshot == before


def test_changing_an_option_sets_its_effects_and_leaves_the_others(deciding):
    change_option(deciding, pk_of(deciding, "TRIP", "options"), {"code": "T"}, [{"input": "FIRE", "factor": "10%"}])
    assert (effects(deciding, "T"), effects(deciding, "SOURCES")) == ([("FIRE", 0.1, None)], [("IGNITE", 0.6, None)])


@pytest.mark.parametrize(
    ("changed", "way", "scale", "unit"),
    [
        ("OVERFILL", "factor", "log", ""),
        ("IGNITE", "replacement", "probability", ""),
        ("DETECT", "replacement", "linear", "minutes"),
    ],
)
def test_asking_the_panel(study, changed, way, scale, unit):
    setup.add_rows(study, [Question.parse({"code": f"x_{changed}", "scale": "log"})])
    add_option(study, {"code": "X", "text": "Fit a trip."}, [{"input": changed, way: ASK_THE_PANEL}])
    snapshot = setup_of(study).snapshot
    [effect] = snapshot.rows(OptionEffect)
    question = snapshot.get(Question, getattr(effect, way))
    assert (question.code, question.scale, question.unit) == (f"X_{changed}_2", scale, unit)
    assert "“Fit a trip”" in question.text
    assert snapshot.get(Question, changed).text in question.text


def test_new_codes_are_followed(deciding):
    setup.change_row(deciding, pk_of(deciding, "OVERFILL"), {"code": "SPILL"})
    setup.change_row(deciding, pk_of(deciding, "LEFT"), {"code": "2"})
    assert effects(deciding, "TRIP") == [("SPILL", "questions:2", None)]


def test_a_removed_option_comes_back_with_its_effects_on_the_same_inputs(deciding):
    pk = pk_of(deciding, "TRIP", "options")
    setup.remove_row(deciding, pk)
    assert effects(deciding, "TRIP") == []
    setup.change_row(deciding, pk_of(deciding, "OVERFILL"), {"code": "SPILL"})
    setup.add_rows(deciding, [Event.parse({"code": "OVERFILL", "value": 1})])
    restore_row(deciding, deciding.items.get(pk=pk))
    assert effects(deciding, "TRIP") == [("SPILL", "LEFT", None)]


@pytest.mark.parametrize(("typed", "added"), [("DETECT", "DETECT"), ("detect", "detect"), ("detect", "Detect")])
def test_a_new_code_does_not_take_over_an_effect(study, typed, added):
    add_option(study, {"code": "X"}, [{"input": typed, "factor": 2}])
    setup.add_rows(study, [Event.parse({"code": added, "value": 1})])
    snapshot = setup_of(study).snapshot
    assert [row.input_key(snapshot) for row in snapshot.rows(OptionEffect)] == ["questions:DETECT"]


def test_what_an_effect_names_cannot_be_removed(deciding):
    setup.add_rows(deciding, [Event.parse({"code": "detect", "value": 1})])
    add_option(deciding, {"code": "X"}, [{"input": "DETECT", "factor": 2}])
    assert problems(setup.remove_row, deciding, pk_of(deciding, "DETECT")) == [
        "Option X changes the question DETECT. Remove that effect first."
    ]
    deciding.refresh_from_db()
    assert "used by effect TRIP / OVERFILL" in problems(setup.remove_row, deciding, pk_of(deciding, "LEFT"))[0]


def test_a_model_cannot_lose_what_an_effect_names(study):
    set_model(study, [File("model.xml", MODEL)])
    setup.add_rows(study, [Question.parse({"code": "FAN", "scale": "log"})])
    add_option(study, {"code": "X"}, [{"input": "Fan", "factor": 2}])
    for files in ([], [File("model.xml", MODEL.replace(b"Fan", b"Vent"))]):
        assert problems(set_model, study, files) == ["Option X changes the basic event Fan. Remove that effect first."]


def test_a_replacement_is_converted_with_the_answers(study):
    add_option(study, {"code": "X"}, [{"input": "DETECT", "replacement": 6}])
    add_option(study, {"code": "Y"}, [{"input": "DETECT", "factor": 6}])
    pk = pk_of(study, "DETECT")
    assert "replaces DETECT with 6, which is in “minutes”" in problems(setup.change_row, study, pk, {"unit": "h"})[0]
    setup.change_row(study, pk, {"unit": "min"}, treatment=Treatment.parse({"answers": "valid"}))
    assert effects(study, "X") == [("DETECT", None, 6)]
    setup.change_row(study, pk, {"unit": "h"}, treatment=TO_HOURS)
    assert (effects(study, "X"), effects(study, "Y")) == ([("DETECT", None, 0.1)], [("DETECT", 6, None)])


def test_a_question_and_its_replacement_change_their_unit_together(study):
    add_option(study, {"code": "X", "text": "Add a camera"}, [{"input": "DETECT", "replacement": ASK_THE_PANEL}])
    both = [setup_of(study).snapshot.get(Question, code) for code in ("DETECT", "X_DETECT")]
    for row in both:
        [problem] = problems(setup.change_row, study, pk_of(study, row.code), {"unit": "h"}, treatment=TO_HOURS)
        assert "they need the same unit" in problem
        study.refresh_from_db()
    setup.add_rows(study, [row.model_copy(update={"unit": "h"}) for row in both], replace=True, treatment=TO_HOURS)
    assert setup_of(study).snapshot.get(Question, "X_DETECT").unit == "h"


def test_a_factor_is_not_converted_into_something_else(deciding):
    halved = Treatment.parse({"answers": "convert", "factor": 0.5})
    [problem] = problems(setup.change_row, deciding, pk_of(deciding, "LEFT"), {"unit": "x"}, treatment=halved)
    assert "uses LEFT as a factor" in problem


def test_both_tables_through_the_api(study, api):
    base = f"/api/v1/studies/{study.pk}/setup"
    [option] = api.post(f"{base}/options/", [{"code": "X", "cost": 5}]).json()
    sent = [{"option": "X", "input": "OVERFILL", "factor": 0.5}, {"option": "X", "input": "FIRE", "factor": "ignite"}]
    first, second = api.post(f"{base}/option_effects/", sent).json()
    assert (first["factor"], first["replacement"], second["factor"]) == (0.5, None, "IGNITE")
    changed = api.patch(f"{base}/option_effects/{first['id']}/", {"factor": None, "replacement": 2}).json()
    assert (changed["factor"], changed["replacement"]) == (None, 2)
    for factor in (True, [1], {}, -1, "questions:"):
        assert api.patch(f"{base}/option_effects/{second['id']}/", {"factor": factor}).status_code == 400
    assert api.delete(f"{base}/options/{option['id']}/").status_code == 204
    assert api.get(f"{base}/option_effects/").json() == []
