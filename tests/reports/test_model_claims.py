"""Each invented model would make a sentence about its own values false."""

import math

import numpy as np
import pytest

from elicitation.tables import read_files
from tests.assessment.engine.trees.models import (
    alone,
    end,
    event_tree,
    events,
    file_of,
    gate,
    logic,
    lognormal,
    parameters,
    ref,
    tag,
)
from tests.reports.claims import printed, table, topic_of
from tests.support import close


def topic(*parts, samples=20_000, seed=1):
    return topic_of(read_files([file_of(*parts)]).snapshot, "fault_trees", samples, seed)


def test_a_probability_near_one_is_no_certainty():
    found = topic(alone(tag("uniform-deviate", 0.9999, 1)))
    assert "is 0.99995." in found.headline()
    assert "from 0.999905 to 0.999995." in found.headline()
    assert "exact probability of top is 0.99995." in topic(alone(0.99995)).headline()


def test_an_uncertain_probability_is_not_called_exact_and_has_one_notation():
    found = topic(alone(lognormal(2e-3)))
    assert "exact" not in found.headline()
    assert found.headline().count("×") == 3
    assert "outside" not in printed(found)
    assert "unreliable" not in printed(found)


def test_a_mean_beyond_its_interval_is_explained():
    found = topic(alone(lognormal(1e-9, 1000)))
    assert "lies outside that, because rare extreme values" in found.headline()
    assert "(unreliable)" in printed(found)


def test_a_value_at_the_means_that_no_sample_reaches_is_explained():
    shared = ref("p", "parameter")
    parts = [gate("top", "and", "A", logic("not", "B")), events(A=shared, B=shared)]
    headline = topic(*parts, parameters(p=tag("uniform-deviate", 0, 1)), samples=200_000).headline()
    assert "is 0.25." in headline
    assert "the inputs’ means do not give a typical result" in headline


@pytest.mark.parametrize("error_factor", [3, 30, 300, 3000])
def test_a_mean_is_near_the_truth_or_called_unreliable(error_factor):
    for seed in range(10):
        figures = topic(alone(lognormal(1e-12, error_factor)), seed=seed).figures["top"]
        assert figures.mean_is_unreliable or abs(figures.output.mean - 1e-12) < 4 * figures.mean_error


def test_the_percentiles_errors_match_the_spread_over_seeds():
    runs = [topic(alone(lognormal(1e-4, 10)), samples=2000, seed=seed).figures["top"] for seed in range(60)]
    spread = np.std([[each.output.p5, each.output.p50, each.output.p95] for each in runs], axis=0)
    assert np.mean([each.percentile_errors for each in runs], axis=0) == close(spread, 0.25)


def test_few_samples_give_few_digits():
    figures = topic(alone(lognormal(1e-4, 10)), samples=100).figures["top"]
    assert figures.mean_error == close(figures.output.sd / math.sqrt(100))
    assert "." not in figures.interval + figures.mean


def test_a_result_that_no_deviate_reaches_has_no_interval():
    found = topic(gate("fixed", "or", "B"), events(B=0.1), alone(lognormal(1e-3)))
    assert found.headline().startswith("The exact probability of fixed is 0.1. The model has")
    assert table(found, "Results").rows[0][2:] == ["0.1", "–", "–", "–", "–"]


def test_a_frequency_is_not_called_a_probability():
    found = topic(event_tree(tag("collect-expression", 3.2) + end("S1"), sequences="S1"))
    assert "The sequence I/S1 comes to 3.2." in found.headline()
    assert "Probability or frequency" in printed(found)
    assert "frequency" not in printed(topic(alone(0.1)))


def test_criticality_has_its_own_label_and_the_events_own_words():
    pump = tag("define-basic-event", tag("label", "The pump fails"), 0.1, name="A")
    found = topic(gate("top", "and", "A", logic("or", "B", logic("not", "C"))), pump, events(B=0.5, C=0.5))
    assert found.drivers_label == "Most critical events"
    assert found.drivers() == [
        "“The pump fails” (all of top would go without it)",
        "B (33% of top would go without it)",
    ]
    assert "Where it is negative, the result would rise." in printed(found)
