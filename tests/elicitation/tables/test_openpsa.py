import codecs

import pytest

from elicitation.examples import FOLDER
from elicitation.tables.files import File
from elicitation.tables.openpsa import read_model
from tests.assessment.engine.trees.models import (
    alone,
    end,
    event_tree,
    events,
    file_of,
    fork,
    gate,
    group,
    lognormal,
    model_of,
    parameters,
    ref,
    tag,
)
from tests.support import problems

LABELLED = (
    "<opsa-mef><define-gate name='Kühler'><label>Störung</label><constant value='true'/></define-gate></opsa-mef>"
)


def test_the_example_gives_its_outline():
    model = read_model([File("model.xml", (FOLDER / "cooling-water/model.xml").read_bytes())])
    assert model.top_gates == ("NoDetection", "NoStandby", "NoQuench")
    assert model.sequences == [("LossOfCooling", name) for name in ("Cooled", "BatchLost", "Runaway", "Undetected")]
    assert model.routes["LossOfCooling", "Cooled"][0].states == (("Detection", "works"), ("Standby", "works"))
    vote = model.gates["SensorsFail"].formula
    assert (vote.op, vote.min, vote.args[0].op, vote.args[0].name) == ("atleast", 2, "basic-event", "SensorA")
    assert model.basic_events["Diesel"].label == "The diesel generator fails to start"
    assert {"Diesel", "SensorRate", "Pumps", "PumpA"} - model.inputs().keys() == {"PumpA"}
    assert model.notes == ()


def test_private_names_are_found_from_the_inside_out():
    inner = tag("define-component", gate("G", "or", "A", "B"), events(A=0.1), name="C", role="private")
    tree = tag("define-fault-tree", gate("top", "and", "C.G", "A", "T.C.A", "T.B"), inner, events(B=0.3), name="T")
    model = model_of(tree, events(A=0.2))
    assert [arg.name for arg in model.gates["top"].formula.args] == ["T.C.G", "A", "T.C.A", "B"]
    assert [arg.name for arg in model.gates["T.C.G"].formula.args] == ["T.C.A", "B"]
    assert "T.C.G is private" in problems(model_of, tree, events(A=0.2), gate("outside", "or", "G"))[0]


def test_problems_of_several_files_are_listed_together_with_their_lines():
    logic = file_of(gate("top", "or", "Pump", "Valve", "G"), gate("G", "or", "H"), gate("H", "or", "G"), name="a.xml")
    data = file_of(events(Pumps=0.1), events(Valve=1.5), events(H=0.1), name="b.xml")
    assert problems(read_model, [data, logic]) == [
        "a.xml, line 2: The event Pump is not defined. Did you mean Pumps?",
        "a.xml, line 3: G depends on itself, in a cycle: G → H → G.",
        "b.xml, line 3: The probability of Valve is 1.5. It must be from 0 to 1.",
        "b.xml, line 4: H is defined twice. It is also in a.xml, line 4.",
    ]


def in_tree(instruction):
    return event_tree(instruction + end("S1")) + ref("H", "define-house-event")


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (alone(-0.1), "probability of A is -0.1"),
        (alone('<float value="0,1"/>'), "is “0,1”. Use a number such as"),
        (alone('<float value="NaN"/>'), "is “NaN”"),
        (alone(""), "A has no probability"),
        (alone(0.1) + events(B="0.1"), "stray text “0.1”"),
        (alone(tag("div", 1, 0)), "not a finite number"),
        (alone(tag("exponential", -1, "<system-mission-time/>")), "failure rate in <exponential> is -1"),
        (alone(tag("exponential", 1)), "<exponential> takes 2 inside it, but has 1"),
        (alone(tag("weibull", 1, 1, 1, 1)), "Did you mean Weibull?"),
        (alone(lognormal(0.1, 0.5)), "error factor in <lognormal-deviate> is 0.5"),
        (alone(lognormal(0.1, 3, 95)), "confidence level in <lognormal-deviate> is 95"),
        (alone(tag("uniform-deviate", 0.2, 0.1)), "above its upper bound"),
        (alone(tag("histogram", 1, tag("bin", 1, 0.1))), "must increase"),
        (alone(ref("p", "parameter")) + parameters(p=ref("p", "parameter")), "cycle: p → p"),
        (alone(tag("parameter", name="p", unit="fit")) + tag("define-parameter", 1, name="p", unit="hours"), "not fit"),
        (alone(ref("I", "test-initiating-event")), "supported only in <if>"),
        (alone(ref("f", "extern-function")), "<extern-function> is not supported"),
        (alone(0.1) + ref("s", "define-substitution"), "<define-substitution> is not supported"),
        (alone(0.1) + ref("s", "define-alignment"), "<define-alignment> is not supported"),
        (alone(0.1) + tag("include", file="other.xml"), "<include> is not supported"),
        (alone(0.1) + gate("G", "priority-and", "A"), "<priority-and> is not supported as a formula"),
        (alone(0.1) + gate("G", "atleast", "A", min=2), "at least 2 of only 1"),
        (alone(0.1) + gate("G", "or", ref("A", "gate")), "A is a basic event, not a gate"),
        (alone(0.1) + group("beta-factor", "BC", 0.1, 1.2), "factor of G at level 2 is 1.2"),
        (alone(0.1) + group("phi-factor", "BC", 0.1, 0.5, 0.4), "add up to 0.9"),
        (alone(0.1) + group("MGL", "BC", 0.1, 0.5, 0.4), "cannot have this factor at level 3"),
        (alone(0.1) + group("MGL", "BCDEFHIJKLMNOPQRSTUV", 0.1, *[0.1] * 19), "more than 5,000 combinations"),
        (alone(0.1) + group("MGL", "BC", 0.1, 0.1) + group("MGL", "CD", 0.1, 0.1, name="K"), "C is already a member"),
        (in_tree(ref("p", "set-parameter")), "<set-parameter> is not supported"),
        (in_tree(tag("set-house-event", '<bool value="true"/>', name="H", direction="both")), '"both" is not supp'),
        (in_tree(tag("collect-expression", -1)), "collected expression is -1"),
        (in_tree(tag("if", lognormal(1), "<block/>")), "depends on <lognormal-deviate> is not supported"),
        (in_tree(ref("R", "rule")) + tag("define-rule", ref("R", "rule"), name="R"), "cycle: R → R"),
        (event_tree(end("L"), tag("define-sequence", ref("T", "event-tree"), name="L")), "cycle: T → L → T"),
        (event_tree(fork("Z", up=end("S1"))), "functional event Z is not defined"),
        (event_tree(fork("F", up="")), "<path> must end with"),
    ],
    ids=lambda value: "" if value.startswith("<define") else value,
)
def test_a_fault_is_named_with_its_line(model, message):
    (problem,) = problems(model_of, model)
    assert problem.startswith("model.xml, line 2: ")
    assert message in problem


def test_what_is_harmless_is_noted():
    rate = tag("define-parameter", 1, name="p", unit="years-1", rol="private")
    notes = model_of(alone(0.1), ref("C", "define-consequence"), rate).notes
    assert notes == (
        "model.xml, line 4: The attribute rol is not in the format and is not used.",
        "model.xml, line 3: <define-consequence> is not used. It changes no probability.",
        "model.xml, line 4: Values in years-1 are used as written. The mission time is in hours.",
    )


def test_a_parameter_that_decides_a_path_cannot_vary():
    model = model_of(in_tree(tag("if", ref("p", "parameter"), "<block/>")), parameters(p=ref("q", "parameter"), q=1))
    assert "decides an <if>" in model.why_fixed("q")


@pytest.mark.parametrize(
    "content",
    [
        LABELLED.encode(),
        LABELLED.encode("utf-8-sig"),
        LABELLED.encode("cp1252"),
        LABELLED.encode("utf-16"),
        codecs.BOM_UTF16_BE + f"<?xml version='1.0' encoding='UTF-8'?>{LABELLED}".encode("utf-16-be"),
        f"<?xml version='1.0' encoding='ISO-8859-1'?>{LABELLED}".encode("latin-1"),
        f"\r\n<?xml version='1.0' encoding='cp850'?><!DOCTYPE opsa-mef SYSTEM 'mef.dtd'>{LABELLED}".encode("cp850"),
    ],
)
def test_encodings(content):
    assert read_model([File("model.xml", content)]).gates["Kühler"].label == "Störung"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('<!DOCTYPE opsa-mef [\n<!ENTITY a "b">]><opsa-mef>&a;</opsa-mef>', "line 2: Entity definitions are refused"),
        ('<!DOCTYPE opsa-mef [<!ENTITY % a SYSTEM "other.dtd">%a;]><opsa-mef/>', "Entity definitions are refused"),
        ("<opsa-mef>" + "<a>" * 200, "nested more than 200 deep"),
        ("\n<opsa-mef>\n<a></b>", "line 3: This is not well-formed XML: mismatched tag"),
        ("", "not well-formed"),
        ("<report/>", "starts with <opsa-mef>, not <report>"),
        ("<opsa-mef/>", "nothing to quantify"),
        ("<?xml version='1.0' encoding='unheard-of'?><opsa-mef/>", "cannot be read as text in unheard-of"),
    ],
)
def test_a_file_that_is_no_model_is_refused(content, message):
    (problem,) = problems(read_model, [File("model.xml", content.encode())])
    assert problem.startswith("model.xml")
    assert message in problem


def test_a_stray_byte_does_not_garble_the_labels():
    (problem,) = problems(read_model, [File("model.xml", LABELLED.encode() + b"\n<!-- \xe9 -->")])
    assert problem.startswith("model.xml, line 2: This line has a character that is not UTF-8")


def test_branches_that_multiply_without_end_are_refused(monkeypatch):
    monkeypatch.setattr("elicitation.tables.openpsa.walk.MAX_ROUTES", 100)
    jumps = [*(ref(f"B{n}", "branch") for n in range(40)), end("S1")]
    branches = [tag("define-branch", fork("F", a=jump, b=jump), name=f"B{n}") for n, jump in enumerate(jumps[1:])]
    assert "too many paths" in problems(model_of, event_tree(jumps[0], *branches))[0]
