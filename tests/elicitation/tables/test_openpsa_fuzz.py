"""However a model is damaged, it is either quantified or refused with InputError."""

import copy
import os
from xml.etree import ElementTree

from hypothesis import given, settings
from hypothesis import strategies as st

from assessment.engine.trees import compile_model, quantify
from elicitation.tables import InputError
from elicitation.tables.files import File
from elicitation.tables.openpsa import read_model
from elicitation.tables.openpsa.operations import OPERATIONS
from tests.assessment.engine.trees import models as m

RULE = m.tag(
    "define-rule",
    m.tag("set-house-event", '<constant value="true"/>', name="H"),
    m.tag("if", m.tag("test-functional-event", name="F", state="a"), m.tag("collect-expression", 0.5), "<block/>"),
    m.tag("collect-formula", m.ref("top")),
    name="R",
)
SOUND = m.file_of(
    m.event_tree(
        m.fork("F", a=m.ref("R", "rule") + m.end("S1"), b=m.ref("last", "branch")),
        m.tag("define-sequence", m.ref("U", "event-tree"), name="L"),
        m.tag("define-branch", m.end("L"), name="last"),
    ),
    m.event_tree(m.end("S3"), name="U", sequences="S3", initiators=""),
    RULE,
    m.tag(
        "define-fault-tree",
        m.gate("top", "cardinality", "A", "B", "H", "K.inner", min=1, max=2),
        m.tag("define-component", m.gate("inner", "imply", "C", m.logic("xor", "D", "E")), name="K", role="private"),
        m.group("alpha-factor", "CD", m.lognormal(0.1), 0.9, 0.1),
        name="FT",
    ),
    m.ref("H", "define-house-event"),
    m.parameters(p=m.tag("histogram", 0, m.tag("bin", 1, 1e-4), m.tag("bin", 2, m.tag("gamma-deviate", 2, 1e-4)))),
    m.events(
        A=m.tag("periodic-test", m.ref("p", "parameter"), 0.1, 100, 10, "<system-mission-time/>"),
        B=m.tag("switch", m.tag("case", m.tag("lt", 1, 2), m.tag("beta-deviate", 1, 9)), 0.2),
        E=m.tag("Weibull", 100, 2, 0, 50),
    ),
).content
ELEMENTS = list(ElementTree.fromstring(SOUND).iter())
TAGS = sorted({element.tag for element in ELEMENTS} | {*OPERATIONS, "label", "model-data", "bool", "include"})
VALUES = sorted({value for element in ELEMENTS for value in element.attrib.values()})
VALUES += ["", "-1", "1e308", "1e-320", "999999999", "MGL", "beta-factor", "phi-factor", "FT.K", "²"]
EXAMPLES = settings(max_examples=int(os.environ.get("RISKPANEL_FUZZ", 300)))


def outcome(content):
    try:
        return quantify(compile_model(read_model([File("model.xml", content)])), m.job(100))
    except InputError as error:
        return error


def check(content):
    found = outcome(content)
    if isinstance(found, InputError):
        assert {problem.file for problem in found.problems} - {None} == {"model.xml"}
    else:
        assert all(0 <= entry.probability <= 1 for entry in found.fault_trees.values())


def test_the_undamaged_model_is_sound():
    assert list(outcome(SOUND).event_trees["I"]) == ["S1", "S3"]


@EXAMPLES
@given(st.randoms(use_true_random=True))
def test_damaged_structure(rng):
    root = ElementTree.fromstring(SOUND)
    for _ in range(rng.choice([1, 1, 2, 4])):
        parent, element = rng.choice([(parent, child) for parent in root.iter() for child in parent])
        damage = rng.choice(["remove", "rename", "copy", "replace", "attribute", "attribute"])
        if damage in ("remove", "replace"):
            parent.remove(element)
        if damage in ("copy", "replace"):
            parent.insert(rng.randint(0, len(parent)), copy.deepcopy(rng.choice(ELEMENTS)))
        if damage == "rename":
            element.tag = rng.choice(TAGS)
        if damage == "attribute":
            element.set(rng.choice(list(element.attrib) or ["level", "role", "type", "unit"]), rng.choice(VALUES))
    check(ElementTree.tostring(root))


@given(st.integers(0, len(SOUND)), st.integers(0, 20), st.binary(max_size=8))
def test_damaged_bytes(start, length, noise):
    check(SOUND[:start] + noise + SOUND[start + length :])
