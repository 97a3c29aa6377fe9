"""The smooth density and the levels of the F–N curve. Both curves come from a smaller sample of their own."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from assessment.engine.risk.model import RiskModel, literals, precursors_and_signs
from assessment.engine.risk.results import Density
from assessment.engine.risk.sampling import RiskSampler
from elicitation.fitting.scales import Array
from elicitation.rounding import TIE

SAMPLES = 4000
_LEVELS_PER_DECADE = 10
_POINTS = 121
# Below this, the slope of a density overflows.
_SMALLEST_RISK = 1e-140


def fatality_levels(model: RiskModel) -> Array:
    """Whole numbers, evenly spaced on a log scale, from one fatality to beyond the largest crowd."""
    six_sd_above_mean = model.people * (1 + 6 * np.sqrt(model.crowding[model.outcome]))
    largest = np.clip(six_sd_above_mean.max(), 10, 1e10)
    steps = np.arange(np.ceil(_LEVELS_PER_DECADE * np.log10(largest) - TIE) + 1)
    return np.unique(np.round(10 ** (steps / _LEVELS_PER_DECADE)))


def density(sampler: RiskSampler, rng: np.random.Generator, checkpoint: Callable[[], None]) -> Density | None:
    """With one normal precursor to a cut set, the risk given all else is normal. This averages those normals.

    It is the mixture of Cheng (2009), appendix A. None where it does not apply, or where the precursors add so little
    spread that it would not be smooth.
    """
    model = sampler.model
    lognormal = model.lognormal_precursors(sampler.belief.rates).any()
    if lognormal or model.products.shape[1] != 1 or model.unit < _SMALLEST_RISK:
        return None
    mean, sd = _conditional_normals(sampler, rng, checkpoint)
    smooth = sd.min() > 0 and np.median(sd) > 0.1 * mean.std()
    if not smooth:
        return None
    x = np.linspace(np.quantile(mean - 3 * sd, 0.01), np.quantile(mean + 3 * sd, 0.99), _POINTS)
    z = (x[:, None] - mean) / sd
    y = (np.exp(-(z**2) / 2) / sd).mean(axis=1) / np.sqrt(2 * np.pi)
    return Density(x=(x * model.unit).tolist(), y=(y / model.unit).tolist())


def _conditional_normals(
    sampler: RiskSampler, rng: np.random.Generator, checkpoint: Callable[[], None]
) -> tuple[Array, Array]:
    """The risk's mean and standard deviation in each sample of everything but the precursors."""
    model = sampler.model
    rates = sampler.belief.rates
    literal = model.products[model.term_product, 0]
    terms = np.flatnonzero(literal >= 0)
    precursors, signs = precursors_and_signs(literal[terms])
    # The slope of each term (column) in each precursor's standard score (row).
    term_slopes = sparse.csr_array((signs * rates.sd[precursors], (precursors, terms)), (len(rates.sd), len(literal)))
    means = []
    variances = []
    for draw in sampler.batches(rng, SAMPLES):
        checkpoint()
        weights = (model.matrix @ sampler.harms(draw)) * sampler.paths(draw)
        slopes = term_slopes @ weights
        means.append(literals(rates.layout.mean)[literal] @ weights)
        variances.append((slopes * rates.correlation.times(slopes)).sum(axis=0))
    return np.concatenate(means), np.sqrt(np.concatenate(variances).clip(0))
