import numpy as np

from assessment.engine.panel.drivers import Influence, drivers
from elicitation.fitting.distribution import Distribution
from elicitation.fitting.scales import Scale


def test_the_last_bits_of_equal_drivers_do_not_order_them():
    keys = [f"parameters:V{number}" for number in range(6)]
    members = {"A": Distribution.from_percentiles(Scale.LOG, {5: 1, 95: 9})}
    influence = Influence(keys, (1 + np.arange(6) * 1e-15) / 6, np.zeros(6))
    assert list(drivers(members, {"A": influence})[1]) == keys
