"""The tables `options` and `option_effects`, and what the set-up alone says of an effect."""

import io

import openpyxl
import pytest

from assessment.engine import assess
from elicitation.anonymity.letters import for_readers
from elicitation.examples import example, example_names
from elicitation.tables import Snapshot, export, read_files
from elicitation.tables.effect_cautions import cautions_on
from elicitation.tables.files import File
from elicitation.tables.reach import changeable_inputs, expected_lead, inputs_by_reach
from elicitation.tables.rows.decision import Amount, OptionEffect
from tests.support import files, problems, study_of

MODEL = b"""<opsa-mef><define-fault-tree name="Plant">
<define-gate name="Other"><or><basic-event name="Idle"/><basic-event name="Fan"/></or></define-gate>
<define-gate name="Top"><or><basic-event name="Pump"/><basic-event name="Valve"/><basic-event name="A"/></or>
</define-gate>
<define-CCF-group name="Pair" model="beta-factor"><members><basic-event name="A"/><basic-event name="B"/></members>
<distribution><float value="0.01"/></distribution><factor level="2"><float value="0.1"/></factor></define-CCF-group>
</define-fault-tree><model-data>
<define-basic-event name="Pump"><parameter name="Unused"/></define-basic-event>
<define-basic-event name="Valve"><parameter name="Wear"/></define-basic-event>
<define-basic-event name="Idle"><float value="0.2"/></define-basic-event>
<define-basic-event name="Fan"><float value="0.2"/></define-basic-event>
<define-parameter name="Wear"><float value="0.01"/></define-parameter>
<define-parameter name="Unused"><float value="0.01"/></define-parameter>
</model-data></opsa-mef>"""
QUESTIONS = """code,scale,unit,formula,upper
PUMP,probability
RATE,log,per year,,50
SHIFT,linear,mm
LEFT,log
7,log
FIRE,log,per year,RATE * PUMP"""
CUT_SETS = {
    "families": "code,residual\nF,shared",
    "precursors": "code,family,mean\nP,F,0.4\nSPARE,F,3",
    "events": "code,value,group\nDAY,0.6,time\nNIGHT,0.4,Time\nWET,0.3\nTRAINS,20",
    "atoms": "code,mean\nHIT,0.1",
    "rule_sets": "code,HIT\nR,1",
    "consequences": "code,rule_set,people,fatal_share\nC,R,1,1",
    "scenarios": "cut_set,consequence\nP. -wet. DAY. TRAINS,C",
}


def with_effects(lines, model=False, **tables):
    tables = {"questions": QUESTIONS, "options": "code\nX", **tables}
    chosen = files(**tables, option_effects=f"option,input,factor,replacement\n{lines}")
    if model:
        chosen += [File("model.xml", MODEL), *files(model_inputs="input,question\nPump,PUMP")]
    return read_files(chosen).snapshot


def only_effect(snapshot):
    [effect] = snapshot.rows(OptionEffect)
    return effect


@pytest.mark.parametrize(
    ("typed", "key"),
    [
        ("PUMP", "questions:PUMP"),
        ("Pump", "model:Pump"),
        ("Model: pump", "model:Pump"),
        ("questions:pump", "questions:PUMP"),
        ("rate", "questions:RATE"),
        ("Model_Risk", "study:model_risk"),
        ("Wear", "model:Wear"),
        ("pair", "model:Pair"),
        ("f", "families:F"),
        ("P", "precursors:P"),
        ("wet", "events:WET"),
    ],
)
def test_what_an_input_means(typed, key):
    snapshot = with_effects(f"X,{typed},0.5", model=True, **CUT_SETS)
    assert only_effect(snapshot).input_key(snapshot) == key


@pytest.mark.parametrize(
    ("cell", "amount"),
    [
        ("0", Amount(0)),
        ("25%", Amount(0.25)),
        ("1 in 4", Amount(0.25)),
        ("7", Amount(7)),
        ("questions:7", Amount(question="7")),
        ("left", Amount(question="LEFT")),
    ],
)
def test_what_a_factor_means(cell, amount):
    snapshot = with_effects(f"x,RATE,{cell}")
    assert (only_effect(snapshot).amount(snapshot), only_effect(snapshot).replaces) == (amount, False)


def test_a_factor_follows_its_files_decimal_mark():
    text = "option;input;factor\nX;RATE;1,250\nX;PUMP;0,5\nX;SHIFT;LEFT"
    snapshot = study_of(questions=QUESTIONS, options="code\nX", option_effects=text)
    assert [row.factor for row in snapshot.rows(OptionEffect)] == [1.25, 0.5, "LEFT"]


@pytest.mark.parametrize(
    ("lines", "said"),
    [
        ("X,pump,0.5", "column input: “pump” can mean more than one input. Write questions:PUMP or model:Pump."),
        ("X,RATES,0.5", "Did you mean RATE"),
        ("X,A,0.5", "Use Pair instead"),
        ("X,RATE", "exactly one"),
        ("X,RATE,0,0", "exactly one"),
        ("X,RATE,-1", "column factor: -1 is not valid here"),
        ("X,RATE,half", "not a number, so it is read as a code. There is no question “half”"),
        ('X,RATE,"1,250"', "can be read in two ways"),
        ("X,RATE,,-1", "cannot be negative"),
        ("X,RATE,,51", "the highest value that this question allows"),
        ("X,PUMP,,1.5", "is a probability"),
        ("X,Valve,,1.5", "is a probability"),
        ("X,WET,,1.5", "is a probability"),
        ("X,DAY,0.5", "one outcome of a group with NIGHT"),
        ("X,RATE,0.5\nX,questions:rate,,2", "row 3, column input: X already changes this input, as “RATE”"),
        ("X,RATE,0.5\nX,RATE,,2", "already exists"),
    ],
)
def test_an_impossible_effect_is_refused(lines, said):
    [problem] = problems(with_effects, lines, model=True, **CUT_SETS)
    assert said in problem


@pytest.mark.parametrize("line", ["X,SHIFT,,-3", "X,PUMP,,0", "X,PUMP,,1", "X,TRAINS,,30", "X,RATE,,0"])
def test_a_replacement_may_lie_anywhere_on_its_scale(line):
    assert only_effect(with_effects(line, **CUT_SETS)).amount() == Amount(float(line.split(",")[-1]))


@pytest.mark.parametrize(
    ("options", "said"),
    [("code\nAs_Is", "stands for changing nothing"), ("code,position\nA,0\nB,0.0\nC\nD", "A and B are both at 0")],
)
def test_an_impossible_option_is_refused(options, said):
    [problem] = problems(study_of, options=options)
    assert said in problem


@pytest.mark.parametrize("form", ["xlsx", "zip"])
def test_an_export_loses_nothing(form):
    snapshot = with_effects("X,RATE,1.234\nX,pump,questions:7\nX,SHIFT,,-3\nX,FIRE,0\nX,questions:LEFT,,RATE")
    assert read_files([export(snapshot, form)]).snapshot == snapshot == Snapshot.from_json(snapshot.to_json())


def test_a_workbook_holds_a_factor_as_a_number():
    book = openpyxl.load_workbook(io.BytesIO(export(example("tank-farm"), "xlsx").content))
    assert [cell.value for cell in book["option_effects"]["C"]] == ["factor", "LEFT", 0.6]


def test_an_options_text_is_masked():
    tables = {"study": "key,value\nanonymous,yes", "panelists": "name\nImogen Quill"}
    snapshot = study_of(**tables, options="code,text\nX,The bund that Imogen Quill proposed")
    assert "Quill" in snapshot.to_json()
    assert "Quill" not in for_readers(snapshot).to_json()


@pytest.mark.parametrize("name", example_names())
def test_the_expected_lead_is_the_one_that_a_run_takes(name):
    whole = example(name)
    snapshot = whole.of(whole.study.model_copy(update={"samples": 200}), sum(whole.tables.values(), ()))
    assert expected_lead(snapshot) == assess(snapshot).verdict.result


def test_what_reaches_a_formula():
    snapshot = with_effects("X,RATE,1")
    assert list(changeable_inputs(snapshot)) == ["PUMP", "RATE", "FIRE", "SHIFT", "LEFT", "7"]
    chosen = with_effects("X,RATE,1", study="key,value\nlead_result,questions:SHIFT")
    assert list(inputs_by_reach(chosen)[0]) == ["SHIFT"]


def test_what_reaches_the_first_gate_that_the_panel_judges():
    snapshot = with_effects("X,RATE,1", model=True)
    assert expected_lead(snapshot) == "models:Top"
    assert set(inputs_by_reach(snapshot)[0]) == {"PUMP", "Pump", "Valve", "Wear", "Pair"}


def test_what_reaches_the_scenarios():
    reaching, others = inputs_by_reach(with_effects("X,P,1", **CUT_SETS))
    assert set(reaching) == {"F", "P", "WET", "TRAINS"}
    assert "SPARE" in others
    assert "DAY" not in others


@pytest.mark.parametrize(
    ("line", "tables", "said"),
    [
        ("X,SHIFT,0.5", {}, "The lead result (“FIRE”) does not depend on SHIFT"),
        ("X,PUMP,4", {}, "takes any value above 0.25 past 1"),
        ("X,PUMP,LEFT", {"percentiles": "panelist,question,p5,p95\nA,LEFT,0.1,2"}, "above 0.5 past 1"),
        ("X,WET,4", CUT_SETS, "a probability of 0.3, and a factor of 4 takes it past 1"),
        ("X,WET,,2", CUT_SETS | {"scenarios": "cut_set,consequence\nP. WET,C"}, "That counts as 1"),
        ("X,F,3", CUT_SETS | {"scenarios": "cut_set,consequence\n-P. TRAINS,C"}, "P is a probability of 0.4"),
        ("X,Wear,200", {"model": True}, "Wear is a probability of 0.01"),
        ("X,RATE,2", {"questions": f"{QUESTIONS}\nANY,probability,,FIRE / 9"}, "the probability ANY past 1"),
        ("X,RATE,,SHIFT", {}, "SHIFT is in “mm” and RATE is in “per year”"),
        ("X,RATE,SHIFT", {}, "SHIFT can be negative"),
    ],
)
def test_a_doubtful_effect_is_explained(line, tables, said):
    snapshot = with_effects(line, **tables)
    assert said in " ".join(cautions_on(only_effect(snapshot), snapshot))


@pytest.mark.parametrize(
    ("line", "tables"),
    [
        ("X,RATE,4", {}),
        ("X,PUMP,1", {}),
        ("X,PUMP,LEFT", {"percentiles": "panelist,question,p5,p95\nA,LEFT,0.1,0.9"}),
        ("X,WET,3", CUT_SETS),
        ("X,TRAINS,3", CUT_SETS),
    ],
)
def test_a_sound_effect_has_no_caution(line, tables):
    snapshot = with_effects(line, **tables)
    assert cautions_on(only_effect(snapshot), snapshot) == []


def test_the_examples_show_a_divided_panel_and_a_curve_that_meets_the_target():
    tank_farm, air_traffic = (assess(example(name)).decision for name in ("tank-farm", "air-traffic"))
    assert (tank_farm.best, set(tank_farm.best_for.values())) == ("TRIP", {"as_is", "SOURCES", "TRIP"})
    assert 30 < air_traffic.crossing.mean < 35 < air_traffic.crossing.high < 40


def test_every_spelling_of_an_event_gives_the_same_decision():
    means = []
    for typed in ("TRAINS", "trains", "events:TRAINS"):
        answers = {
            "waiting_times": "panelist,family,t95,unit\nA,F,0.95,years",
            "injury_bounds": "panelist,atom,p99\nA,HIT,0.3",
        }
        snapshot = with_effects(f"X,{typed},0.5", study="key,value\nsamples,500", **CUT_SETS, **answers)
        options = assess(snapshot).decision.options
        means.append(options["X"].mixture.mean / options["as_is"].mixture.mean)
    assert means == pytest.approx([0.5] * 3)
