"""Each input's part in one panelist's risk, for the shared measure of drivers. Precursors are grouped by family."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from assessment.engine.covariance.matrix import Layout
from assessment.engine.panel.drivers import Influence, blocks_by, explained_share
from assessment.engine.risk.model import RiskModel
from assessment.engine.risk.results import Difference, Sources
from assessment.engine.risk.sampling import RiskSampler
from elicitation.fitting.scales import Scale

_SAMPLES = 8192
# These two stand for a whole table, so they have no code.
_EVENTS = "events:"
_PEOPLE = "consequences:"


def input_keys(model: RiskModel, layout: Layout) -> list[str]:
    keys = [f"families:{family.code}" for family in layout.families]
    keys += [f"atoms:{code}" for code in model.rules.atoms]
    keys += [f"factors:{name}" for name in layout.classes]
    if model.branches.groups:
        keys.append(_EVENTS)
    if model.crowding.any():
        keys.append(_PEOPLE)
    return keys


def exact_shares(sources: Sources) -> dict[str, float]:
    """The shares of the risk's own variance, which to first order are those of its logarithm's."""
    shares = {f"families:{code}": max(share, 0) for code, share in sources.families.items()}
    shares |= {f"atoms:{code}": share for code, share in sources.atoms.items()}
    return shares | {_EVENTS: sources.events, _PEOPLE: sources.people}


def sampled_shares(sampler: RiskSampler, rng: np.random.Generator, checkpoint: Callable[[], None]) -> dict[str, float]:
    """For a model without exact moments. A family is sorted by the sum of its rates."""
    layout = sampler.belief.rates.layout
    keys = input_keys(sampler.model, layout)[: len(layout.families) + len(sampler.belief.atoms)]
    risks = []
    inputs = []
    for draw in sampler.batches(rng, _SAMPLES):
        checkpoint()
        families = np.zeros((len(layout.families), draw.rates.shape[1]))
        np.add.at(families, layout.family, draw.rates)
        inputs.append(np.vstack([families, draw.atoms]))
        risks.append(sampler.risks(draw))
    y = Scale.LOG.forward(np.concatenate(risks))
    return {key: explained_share(y, blocks_by(values)) for key, values in zip(keys, np.hstack(inputs), strict=True)}


def shifts(layout: Layout, scale: Scale, mean: float, sd: float, swaps: Sequence[Difference]) -> dict[str, float]:
    """Δ for the judgements that set a panelist apart most. `mean` and `sd` are their own."""
    family_of = {row.code: row.family for row in layout.precursors}
    found: dict[str, float] = {}
    for swap in swaps:
        if mean > 0 and (swap.mean or 0) > 0:
            key = _key_of(swap, family_of)
            found[key] = found.get(key, 0) + _centre(scale, mean, sd) - _centre(scale, swap.mean or 0, swap.sd or 0)
    return found


def influence(keys: Sequence[str], shares: Mapping[str, float], shifts: Mapping[str, float]) -> Influence:
    return Influence(
        keys, np.array([shares.get(key, 0) for key in keys]), np.array([shifts.get(key, 0) for key in keys])
    )


def _key_of(swap: Difference, family_of: Mapping[str, str]) -> str:
    match swap.judgement:
        case "injury_bound":
            return f"atoms:{swap.code}"
        case "factor_correlations":
            return f"factors:{swap.code}"
        case "loadings":
            return f"families:{family_of[swap.code]}"
    return f"families:{swap.code}"


def _centre(scale: Scale, mean: float, sd: float) -> float:
    """The mean on the scale. That of ln risk is taken from the lognormal with the same two moments."""
    if scale is Scale.LINEAR:
        return mean
    return math.log(mean) - math.log1p((sd / mean) ** 2) / 2
