import numpy as np
import pytest
from scipy import integrate, stats

from elicitation.examples import example, incrossing
from elicitation.tables.rows.bias import Parameter
from elicitation.tables.rows.simulator import ModelRun
from tests.support import close


@pytest.mark.parametrize(
    ("name", "deviations", "published", "tolerance"),
    [
        ("aircraft-pair", "gaussian", -73.77, 0.05),
        ("aircraft-runs", "gaussian", -101.51, 0.05),
        ("aircraft-pair", "double_exponential", -24.40, 0.2),
        ("aircraft-runs", "double_exponential", -28.33, 0.2),
    ],
)
def test_nurdins_risks_at_the_nominal_values_and_at_the_centre(name, deviations, published, tolerance):
    values = {row.code: row.nominal for row in example(name).rows(Parameter)}
    assert np.log(incrossing.risk(values, deviations)) == pytest.approx(published, abs=tolerance)


def test_it_gives_the_independently_computed_runs():
    runs = example("aircraft-runs").rows(ModelRun)
    assert [float(incrossing.risk(row.numbers)) for row in runs] == close([row.risk for row in runs], 1e-6)


@pytest.mark.parametrize("second", [760, 760 + 1e-9, 500, 900])
def test_the_double_exponential_sum_against_quadrature(second):
    one, other = (stats.laplace(scale=spread / np.sqrt(2)) for spread in (760, second))

    def convolved(function):
        stretches = [(-30_000, 0), (0, 15_000), (15_000, 45_000)]
        return sum(integrate.quad(lambda t: one.pdf(t) * function(15_000 - t), *s, epsabs=0)[0] for s in stretches)

    assert incrossing._double_exponential(15_000, 760, second) == close(
        (convolved(other.sf), convolved(other.pdf)), 1e-6
    )
