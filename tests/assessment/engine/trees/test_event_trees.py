from assessment.engine.trees import quantify, sample_outputs
from tests.assessment.engine.trees.models import (
    compiled_of,
    end,
    event_tree,
    events,
    fork,
    gate,
    job,
    logic,
    parameters,
    probabilities,
    ref,
    tag,
)
from tests.support import close


def collect(name, occurs=True):
    return tag("collect-formula", ref(name) if occurs else logic("not", name))


def times(value):
    return tag("collect-expression", value)


def switch(on):
    return tag("set-house-event", tag("constant", value=on), name="H")


def test_success_branches_are_exact_and_share_events():
    second = fork("G", up=collect("Y", False) + end("S1"), down=collect("Y") + end("S2"))
    tree = event_tree(fork("F", up=collect("X", False) + second, down=collect("X") + end("S2")))
    gates = gate("X", "or", "A", "B") + gate("Y", "or", "A", "C")
    found = probabilities(tree, gates, events(A=0.1, B=0.2, C=0.3))
    assert (found["I", "S1"], found["I", "S2"]) == close((0.9 * 0.8 * 0.7, 1 - 0.9 * 0.8 * 0.7))


def test_a_house_event_changes_only_what_is_collected_after_it():
    gates = gate("X", "or", logic("and", "H", "A"), logic("and", logic("not", "H"), "B"))
    tree = event_tree(collect("X") + fork("F", on=switch("true") + collect("X") + end("S1"), off=end("S2")))
    found = probabilities(tree, gates, events(A=0.1, B=0.2), ref("H", "define-house-event"))
    assert found == close({"X": 0.2, ("I", "S1"): 0.02, ("I", "S2"): 0.2})


def test_formulas_and_expressions_multiply_and_overlapping_paths_count_once():
    tree = event_tree(times(3) + fork("F", a=collect("A") + end("S1"), b=collect("B") + end("S1")))
    assert probabilities(tree, events(A=0.5, B=0.5)) == {("I", "S1"): close(3 * 0.75)}


def test_paths_that_each_apply_the_same_rule_add_up():
    half = ref("half", "rule") + end("S1")
    assert probabilities(event_tree(fork("F", a=half, b=half)), tag("define-rule", times(0.5), name="half")) == {
        ("I", "S1"): 1
    }


def test_conditions_see_the_initiator_the_path_and_parameters():
    asks = [
        ref("J", "test-initiating-event"),
        tag("test-functional-event", name="F", state="b"),
        ref("on", "parameter"),
    ]
    last = tag(
        "define-branch",
        tag("if", tag("and", *asks), tag("block", times(0.1), times(0.5)), times(1)),
        end("S1"),
        name="last",
    )
    jump = ref("last", "branch")
    tree = event_tree(fork("F", a=times(0.6) + jump, b=times(0.4) + jump), last, initiators="I J")
    assert probabilities(tree, parameters(on=1)) == close({("I", "S1"): 1, ("J", "S1"): 0.6 + 0.4 * 0.05})


def test_a_link_carries_on_in_the_other_tree():
    link = tag("define-sequence", ref("U", "event-tree"), name="Onward")
    first = event_tree(fork("F", up=collect("A", False) + end("S1"), down=collect("A") + end("Onward")), link)
    second = event_tree(collect("B") + end("S3"), name="U", sequences="S3", initiators="")
    found = quantify(compiled_of(first, second, events(A=0.1, B=0.2)), job()).event_trees["I"]
    assert {name: entry.probability for name, entry in found.items()} == close({"S1": 0.9, "S3": 0.02})
    assert found["S1"].importance["A"].birnbaum == -1


def test_paths_share_the_samples_of_a_deviate_that_both_collect():
    asked = tag("add", tag("uniform-deviate", 2, 4), tag("test-functional-event", name="F", state="b"))
    rule = ref("R", "rule")
    tree = event_tree(fork("F", a=rule + end("S1"), b=rule + end("S2")))
    found = sample_outputs(compiled_of(tree, tag("define-rule", times(asked), name="R")), 1000, job().rng)
    assert found.values["I", "S2"] == close(found.values["I", "S1"] + 1)
    assert found.values["I", "S1"].std() > 0.5
    assert found.clipped == 0
