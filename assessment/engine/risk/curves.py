"""The F–N curve and the smooth density, from a smaller sample of their own."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from assessment.engine.risk.model import RiskModel, literals, precursors_and_signs
from assessment.engine.risk.results import Density, FnCurve
from assessment.engine.risk.sampling import Draw, RiskSampler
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


def fn_curve(sampler: RiskSampler, rng: np.random.Generator, checkpoint: Callable[[], None]) -> FnCurve:
    """In each sample, a scenario kills people × the chance of death, and F(N) adds the frequencies that reach N."""
    model = sampler.model
    levels = fatality_levels(model)
    by_consequence = model.frequencies.T.tocsr()
    curves = []
    for draw in sampler.batches(rng, SAMPLES, width=len(model.people)):
        checkpoint()
        deaths = (model.people * model.fatal_share)[:, None] * _chances_of_death(sampler, draw)[model.outcome]
        curves.append(_exceedance(levels, deaths, by_consequence @ sampler.terms(draw)))
    sample = np.concatenate(curves)
    low, high = np.quantile(sample, [0.025, 0.975], axis=0).tolist()
    return FnCurve(n=levels.tolist(), mean=sample.mean(axis=0).tolist(), low=low, high=high)


def _exceedance(levels: Array, deaths: Array, frequencies: Array) -> Array:
    """F(N) as samples by levels, from deaths and frequencies as consequences by samples."""
    count = deaths.shape[1]
    bins = len(levels) + 1
    # For speed, one call of bincount makes every sample's histogram, each in its own stretch of bins.
    cells = np.searchsorted(levels, deaths, side="right") + bins * np.arange(count)
    histograms = np.bincount(cells.ravel(), frequencies.ravel(), bins * count).reshape(count, bins)
    from_the_top = histograms[:, :0:-1]  # without the first bin, which reaches no level
    return from_the_top.cumsum(axis=1)[:, ::-1]


def density(sampler: RiskSampler, rng: np.random.Generator, checkpoint: Callable[[], None]) -> Density | None:
    """With one normal precursor to a cut set, the risk given all else is normal. This averages those normals.

    It is the mixture of Cheng (2009), appendix A. None where it does not apply, or where the precursors add so little
    spread that it would not be smooth.
    """
    model = sampler.model
    if model.lognormal or model.products.shape[1] != 1 or model.unit < _SMALLEST_RISK:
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


def _chances_of_death(sampler: RiskSampler, draw: Draw) -> Array:
    """Before the fatal share, and scaled by the size of the crowd where that is uncertain."""
    rules = sampler.model.rules
    used, place = np.unique(sampler.model.rule_set, return_inverse=True)
    rows = []
    for rule_set in used:
        if rules.has_four_levels(rule_set):
            rows.append(rules.levels(rule_set, draw.atoms)[-1])
        else:
            rows.append(rules.casualty(rule_set, draw.atoms))
    chances = np.array(rows)[place]
    chances[sampler.crowded] *= draw.crowds
    return chances
