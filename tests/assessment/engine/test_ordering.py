import numpy as np
import pytest

from assessment.engine.panel.ordering import ascending_order

RNG = np.random.default_rng(0)


@pytest.mark.parametrize(
    "values",
    [
        RNG.normal(size=5000),
        RNG.choice([-1, 1], 5000) * 10.0 ** RNG.uniform(-300, 300, 5000),
        1 + 1e-15 * RNG.integers(20, size=5000),
        RNG.choice([0.0, -0.0, 1, -1, np.inf, -np.inf, np.nan, 5e-324], 5000),
        RNG.normal(size=(50, 3))[:, 1],
        np.array([]),
    ],
)
def test_the_order_is_that_of_a_stable_sort(values):
    assert ascending_order(values).tolist() == np.argsort(values, kind="stable").tolist()
