"""The F–N curve and the smooth density, from a smaller sample of their own."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from assessment.engine.risk.model import Model, literals
from assessment.engine.risk.results import Density, FnCurve
from assessment.engine.risk.simulation import Draw, Simulation
from elicitation.fitting.scales import Array
from elicitation.rounding import TIE

SAMPLES = 4000
_LEVELS_PER_DECADE = 10
_POINTS = 121
# Below this, the slope of a density overflows.
_SMALLEST_RISK = 1e-140


def fatality_levels(model: Model) -> Array:
    """From one fatality to beyond the largest crowd."""
    most = np.clip((model.people * (1 + 6 * np.sqrt(model.crowding[model.outcome]))).max(), 10, 1e10)
    steps = np.arange(np.ceil(_LEVELS_PER_DECADE * np.log10(most) - TIE) + 1)
    return np.unique(np.round(10 ** (steps / _LEVELS_PER_DECADE)))


def fn_curve(simulation: Simulation, rng: np.random.Generator, checkpoint: Callable[[], None]) -> FnCurve:
    """In each sample, a scenario kills people × the chance of death, and F(N) adds the frequencies that reach N."""
    model, levels, curves = simulation.model, fatality_levels(simulation.model), []
    by_consequence = model.frequencies.T.tocsr()
    for draw in simulation.batches(rng, SAMPLES, width=len(model.people)):
        checkpoint()
        deaths = (model.people * model.fatal_share)[:, None] * _chances_of_death(simulation, draw)[model.outcome]
        count, bins = deaths.shape[1], len(levels) + 1
        cells = np.searchsorted(levels, deaths, side="right") + bins * np.arange(count)
        totals = np.bincount(cells.ravel(), (by_consequence @ simulation.terms(draw)).ravel(), bins * count)
        curves.append(totals.reshape(count, bins)[:, :0:-1].cumsum(axis=1)[:, ::-1])
    sample = np.concatenate(curves)
    low, high = np.quantile(sample, [0.025, 0.975], axis=0).tolist()
    return FnCurve(n=levels.tolist(), mean=sample.mean(axis=0).tolist(), low=low, high=high)


def density(simulation: Simulation, rng: np.random.Generator, checkpoint: Callable[[], None]) -> Density | None:
    """With one normal precursor to a cut set, the risk given all else is normal. This averages those normals.

    It is the mixture of Cheng (2009), appendix A. None where it does not apply, or where the precursors add so little
    spread that it would not be smooth.
    """
    model, rates = simulation.model, simulation.belief.rates
    if model.lognormal or model.products.shape[1] != 1 or model.unit < _SMALLEST_RISK:
        return None
    literal = model.products[model.term_product, 0]
    terms = np.flatnonzero(literal >= 0)
    members, complement = np.divmod(literal[terms], 2)
    slopes = sparse.csr_array(
        ((1 - 2 * complement) * rates.sd[members], (members, terms)), (len(rates.sd), len(literal))
    )
    centres, variances = [], []
    for draw in simulation.batches(rng, SAMPLES):
        checkpoint()
        weights = (model.matrix @ simulation.harms(draw)) * simulation.paths(draw)
        scores = slopes @ weights
        centres.append(literals(rates.layout.mean)[literal] @ weights)
        variances.append((scores * rates.correlation.times(scores)).sum(axis=0))
    centre, sd = np.concatenate(centres), np.sqrt(np.concatenate(variances).clip(0))
    if not (sd.min() > 0 and np.median(sd) > 0.1 * centre.std()):
        return None
    x = np.linspace(np.quantile(centre - 3 * sd, 0.01), np.quantile(centre + 3 * sd, 0.99), _POINTS)
    y = (np.exp(-(((x[:, None] - centre) / sd) ** 2) / 2) / sd).mean(axis=1) / np.sqrt(2 * np.pi)
    return Density(x=(x * model.unit).tolist(), y=(y / model.unit).tolist())


def _chances_of_death(simulation: Simulation, draw: Draw) -> Array:
    """Before the fatal share, and scaled by the size of the crowd where that is uncertain."""
    rules = simulation.model.rules
    used, place = np.unique(simulation.model.rule_set, return_inverse=True)
    rows = [rules.levels(at, draw.atoms)[-1] if at in rules.steps else rules.casualty(at, draw.atoms) for at in used]
    chances = np.array(rows)[place]
    chances[simulation.crowded] *= draw.crowds
    return chances
