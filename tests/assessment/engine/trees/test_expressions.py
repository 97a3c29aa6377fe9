import math

import numpy as np
import pytest
from scipy import linalg, stats

from assessment.engine.trees import sample_outputs
from tests.assessment.engine.trees.models import (
    alone,
    compiled_of,
    events,
    gate,
    job,
    lognormal,
    parameters,
    probabilities,
    ref,
    tag,
    top,
)
from tests.support import close, problems

TIME = "<system-mission-time/>"


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (tag("exponential", 1e-5, TIME), 1 - math.exp(-0.0876)),
        (tag("exponential", 1e-20, 1), 1e-20),
        (tag("GLM", 0.1, 0.01, 0.04, 20), 0.2 - 0.1 * math.exp(-1)),
        (tag("GLM", 0.1, 0, 0, 20), 0.1),
        (tag("Weibull", 100, 2, 10, 60), 1 - math.exp(-0.25)),
        (tag("Weibull", 100, 2.5, 70, 60), 0),
        (tag("periodic-test", 1e-3, 100, 30, 20), 1 - math.exp(-0.02)),
        (tag("periodic-test", 1e-3, 100, 30, 270), 1 - math.exp(-0.04)),
        (tag("periodic-test", 1e-3, 100, 30, 230), 1 - math.exp(-0.1)),
        (tag("periodic-test", 1e-3, 1e12, 100, 30, 270), 1 - math.exp(-0.04)),
        (tag("periodic-test", 1e-3, 0, 100, 30, 270), 1 - math.exp(-0.27)),
        (tag("sub", 1, 0.2, tag("div", 6, 2, 10)), 0.5),
        (tag("mean", tag("min", 0.3, 0.1), tag("max", 0.2, 0.5), tag("abs", tag("neg", 0.3))), 0.3),
        (tag("mul", tag("mod", 7, 4), tag("pow", 10, -2), tag("ceil", tag("pi"))), 0.12),
        (tag("ite", tag("lt", 2, 1), tag("div", 1, 0), 0.4), 0.4),
        (tag("switch", *(tag("case", tag("geq", 2, n), n / 10) for n in (3, 2, 1)), 0.9), 0.2),
        (tag("mul", 0.1, tag("add", tag("or", 0, 5), tag("not", 0), tag("and", 1, 0), tag("df", 1, 2))), 0.3),
        (tag("mul", 0.1, '<system-mission-time unit="years"/>'), 0.1),
    ],
)
def test_values(expression, expected):
    assert probabilities(alone(expression))["top"] == close(expected)


def stepped(rate, test_rate, repair, interval, first, shock, duration, usable, coverage, restart, time):
    """Hour by hour, over working, failed, in repair, working under test, and failed under test."""
    rates = np.zeros((5, 5))
    rates[0, 1], rates[2, :2], rates[3, 4] = rate, (repair * (1 - restart), repair * restart), test_rate
    hour = linalg.expm(rates - np.diag(rates.sum(axis=1)))
    state = np.eye(5)[0]
    for now in range(time):
        if now >= first and (now - first) % interval == 0:
            state = np.array([0, 0, state[2], state[0] * (1 - shock), state[0] * shock + state[1]])
        if now >= first and (now - first) % interval == duration:
            good, bad = state[3:]
            state += [good * (1 - restart), good * restart + bad * (1 - coverage), bad * coverage, -good, -bad]
        state = state @ hour
    return 1 - state[0] - usable * state[3]


@pytest.mark.parametrize("time", [20, 32, 270, 733, 990])
@pytest.mark.parametrize(("repair", "usable"), [(0.05, 0), (0.05, 1), (1e-3, 1)])
def test_periodic_tests_agree_with_a_markov_chain_stepped_by_the_hour(time, repair, usable):
    full = (1e-3, 4e-3, repair, 100, 30, 0.02, 5, usable, 0.9, 0.03, time)
    assert probabilities(alone(tag("periodic-test", *full)))["top"] == close(stepped(*full))
    short = probabilities(alone(tag("periodic-test", 1e-3, repair, 100, 30, time)))["top"]
    assert short == close(stepped(1e-3, 0, repair, 100, 30, 0, 0, 1, 1, 0, time))


def test_a_probability_that_depends_on_the_mission_time_is_checked_against_it():
    model = alone(tag("mul", 0.01, TIME))
    assert probabilities(model, mission_time=24) == {"top": close(0.24)}
    assert problems(compiled_of, model) == ["model.xml, line 2: The probability of A is 87.6. It must be from 0 to 1."]
    assert "mission time is -1" in problems(compiled_of, model, mission_time=-1)[0]


def test_the_error_factor_is_one_sided():
    found = top(alone(lognormal(1e-3)), samples=400_000)
    assert found.probability == 1e-3
    assert (found.mean, found.p95 / found.p50, found.p50 / found.p5) == close((1e-3, 3, 3), rel=0.01)


def test_two_events_on_one_parameter_are_fully_correlated():
    shared = ref("p", "parameter")
    found = top(gate("top", "and", "A", "B"), events(A=shared, B=shared), parameters(p=lognormal(0.01)), samples=10**6)
    assert (found.probability, found.mean) == (close(1e-4), close(1.562e-4, rel=0.01))
    apart = top(gate("top", "and", "A", "B"), events(A=lognormal(0.01), B=lognormal(0.01)), samples=10**6)
    assert apart.mean == close(1e-4, rel=0.01)


def varying(value):
    return tag("uniform-deviate", value, value)


@pytest.mark.parametrize(
    ("expression", "law"),
    [
        (tag("uniform-deviate", 0.1, 0.3), stats.uniform(0.1, 0.2)),
        (tag("normal-deviate", 0.5, 0.05), stats.norm(0.5, 0.05)),
        (tag("lognormal-deviate", -6, 0.5), stats.lognorm(0.5, scale=math.exp(-6))),
        (tag("gamma-deviate", 3, 0.01), stats.gamma(3, scale=0.01)),
        (tag("gamma-deviate", varying(3), 0.01), stats.gamma(3, scale=0.01)),
        (tag("beta-deviate", 2, 18), stats.beta(2, 18)),
        (tag("beta-deviate", 2, varying(18)), stats.beta(2, 18)),
    ],
)
def test_deviates_follow_their_distributions(expression, law):
    compiled = compiled_of(alone(expression))
    assert compiled.inputs.means[0] == close(law.mean())
    assert stats.kstest(sample_outputs(compiled, 20_000, job().rng).values["top"], law.cdf).pvalue > 0.001


def test_a_histogram_weights_each_value_by_the_width_of_its_bin():
    found = top(alone(tag("histogram", 100, tag("bin", 170, 0.1), tag("bin", 200, 0.4))))
    assert (found.probability, found.p5, found.p50, found.p95) == close((0.19, 0.1, 0.1, 0.4))
    assert found.mean == close(0.19, rel=0.01)


@pytest.mark.parametrize("rest", [(100, 30, 270), (0.1, 100, 30, 270)])
def test_a_periodic_test_takes_samples(rest):
    found = top(alone(tag("periodic-test", varying(1e-3), *rest)), samples=100)
    assert (found.p5, found.p95) == close((found.probability, found.probability))
