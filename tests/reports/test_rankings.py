from assessment.engine import assess
from reports.report import Report
from tests.simulators import rated


def test_the_last_bits_of_equal_drivers_do_not_order_them():
    study = rated(6, rating="1,2,1", study="key,value\nmodel_risk,1e-6")
    results = assess(study, samples=1000)
    before = Report(study, results).topic("bias").drivers()
    for at, (code, effect) in enumerate(results.bias.parameters.items()):
        results.bias.parameters[code] = effect.model_copy(update={"bias_factor": effect.bias_factor * (1 + at * 1e-15)})
    assert len(before) == 6
    assert Report(study, results).topic("bias").drivers() == before
