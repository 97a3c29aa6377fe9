"""Where the variance comes from, and why a panelist differs from the panel."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from typing import NamedTuple

import numpy as np

from assessment.engine.covariance.matrix import Opinion, Rates
from assessment.engine.risk.exact import Moments
from assessment.engine.risk.model import Belief
from assessment.engine.risk.results import Difference, Judgement, Sources
from elicitation.fitting.scales import Array
from elicitation.rounding import largest_first, ranked, zero_if_noise
from elicitation.tables import InputError

MAX_DIFFERENCES = 10
# With more precursors than this, loadings are swapped a family at a time.
_MAX_SINGLE = 100
# Above this work for one variance, only the swaps that look largest are computed in full.
_MAX_WORK = 2e7


def sources(moments: Moments) -> Sources | None:
    """Each source's own effect, which is uncorrelated with the others'.

    For atoms, events and people it is Var E[risk | source]. For the precursors it is sᵀRs, with s the mean slopes in
    their standard scores and R their correlation. That is split by factor as b·Cb with b = Λᵀs, and by family as s·Rs.
    """
    total = moments.variance
    if not total > 0:
        return None
    model = moments.model
    rates = moments.rates
    layout = rates.layout
    slopes = moments.slopes()
    families = layout.by_family(slopes * _correlated(rates, slopes)) / total
    atoms = {}
    for code, atom in model.rules.atoms.items():
        atoms[code] = moments.harms.variance_from(atom, moments.frequencies) / total
    events = moments.variance_from_events() / total
    people = float(model.crowding @ (moments.frequencies * moments.harms.mean) ** 2) / total
    rest = 1 - families.sum() - sum(atoms.values()) - events - people
    return Sources(
        factors=dict(zip(layout.factors, _variance_by_factor(rates, slopes) / total, strict=True)),
        shared_residuals=(layout.by_family(slopes * np.sqrt(rates.opinion.residual)) ** 2).sum() / total,
        own_residuals=rates.correlation.own @ slopes**2 / total,
        families={family.code: share for family, share in zip(layout.families, families, strict=True)},
        atoms=atoms,
        events=events,
        people=people,
        interactions=max(float(zero_if_noise(rest, 1)), 0),
    )


def _correlated(rates: Rates, slopes: Array) -> Array:
    """Rs."""
    return rates.correlation.times(slopes[:, None])[:, 0]


def _variance_by_factor(rates: Rates, slopes: Array) -> Array:
    """b·Cb, with b = Λᵀs."""
    factor_slopes = slopes @ rates.opinion.loadings
    correlated = factor_slopes.copy()
    for name, factors in rates.layout.classes.items():
        columns = rates.layout.columns(factors)
        correlated[columns] = rates.opinion.classes[name] @ factor_slopes[columns]
    return factor_slopes * correlated


@dataclass(frozen=True)
class _Swap:
    """One judgement that is replaced by the panel's. `own` and `panel` are the two answers, if they are numbers."""

    judgement: Judgement
    code: str
    own: float | None = None
    panel: float | None = None


# Each swap, with the panelist's belief after it.
_Swaps = Iterator[tuple[_Swap, Belief]]


class _Candidate(NamedTuple):
    swap: _Swap
    moments: Moments


class _Effect(NamedTuple):
    """All that is kept of a candidate, whose moments take much memory."""

    swap: _Swap
    mean: float
    sd: float


def differences(own: Belief, panel: Belief, moments: Moments) -> list[Difference]:
    """The swaps that move the standard deviation most. In a heavy model, first-order effects pick which to compute."""
    unit = moments.model.unit
    own_sd = math.sqrt(moments.variance)
    candidates = _possible(moments, _swaps(own, panel, list(moments.model.rules.atoms)))
    if moments.structure.work > _MAX_WORK:
        candidates = iter(_shortlist(moments, candidates))
    effects = [_Effect(swap, swapped.mean, math.sqrt(swapped.variance)) for swap, swapped in candidates]
    largest = ranked(effects, key=lambda effect: abs(effect.sd - own_sd), size=own_sd)[:MAX_DIFFERENCES]
    return [
        Difference(**asdict(effect.swap), mean=effect.mean * unit, sd=effect.sd * unit)
        for effect in largest
        if abs(effect.sd - own_sd) > 1e-9 * own_sd
    ]


def _swaps(own: Belief, panel: Belief, atom_codes: list[str]) -> _Swaps:
    """Each judgement in turn on which the panelist and the panel differ."""
    yield from _waiting_time_swaps(own, panel.rates.opinion)
    yield from _injury_bound_swaps(own, panel, atom_codes)
    yield from _factor_correlation_swaps(own, panel.rates.opinion)
    yield from _loading_swaps(own, panel.rates.opinion)


def _with_opinion(belief: Belief, opinion: Opinion) -> Belief:
    return replace(belief, rates=Rates(belief.rates.layout, opinion))


def _waiting_time_swaps(own: Belief, theirs: Opinion) -> _Swaps:
    mine = own.rates.opinion
    for index, family in enumerate(own.rates.layout.families):
        if mine.spreads[index] != theirs.spreads[index]:
            gamma = mine.gamma.copy()
            gamma[index] = theirs.gamma[index]
            spreads = mine.spreads.copy()
            spreads[index] = theirs.spreads[index]
            swap = _Swap("waiting_time", family.code, own=mine.spreads[index], panel=theirs.spreads[index])
            yield swap, _with_opinion(own, replace(mine, spreads=spreads, gamma=gamma))


def _injury_bound_swaps(own: Belief, panel: Belief, codes: list[str]) -> _Swaps:
    for index, (mine, theirs) in enumerate(zip(own.atoms, panel.atoms, strict=True)):
        if mine != theirs:
            atoms = list(own.atoms)
            atoms[index] = theirs
            swap = _Swap("injury_bound", codes[index], own=mine.quantile(0.99), panel=theirs.quantile(0.99))
            yield swap, replace(own, atoms=atoms)


def _factor_correlation_swaps(own: Belief, theirs: Opinion) -> _Swaps:
    mine = own.rates.opinion
    for name, block in theirs.classes.items():
        if (block != mine.classes[name]).any():
            swapped = replace(mine, classes=mine.classes | {name: block})
            yield _Swap("factor_correlations", name), _with_opinion(own, swapped)


def _loading_swaps(own: Belief, theirs: Opinion) -> _Swaps:
    layout = own.rates.layout
    mine = own.rates.opinion
    if len(layout.precursors) <= _MAX_SINGLE:
        swaps = [_Swap("loadings", precursor.code) for precursor in layout.precursors]
        swap_of_precursor = np.arange(len(layout.precursors))
    else:
        swaps = [_Swap("family_loadings", family.code) for family in layout.families]
        swap_of_precursor = layout.family
    differs = (mine.loadings != theirs.loadings).any(axis=1) | (mine.residual != theirs.residual)
    for index in np.unique(swap_of_precursor[differs]):
        swapped = swap_of_precursor == index
        loadings = np.where(swapped[:, None], theirs.loadings, mine.loadings)
        residual = np.where(swapped, theirs.residual, mine.residual)
        yield swaps[index], _with_opinion(own, replace(mine, loadings=loadings, residual=residual))


def _shortlist(own: Moments, candidates: Iterator[_Candidate]) -> list[_Candidate]:
    """The swaps with the largest first-order effects. Each takes much memory, so the rest are dropped as they come."""
    unswapped = _first_order_variance(own)
    kept: list[_Candidate] = []
    effects: list[float] = []
    for candidate in candidates:
        kept.append(candidate)
        effects.append(abs(_first_order_variance(candidate.moments) - unswapped))
        if len(kept) > MAX_DIFFERENCES:
            least = largest_first(effects, size=unswapped)[-1]
            del kept[least], effects[least]
    return kept


def _possible(own: Moments, swaps: _Swaps) -> Iterator[_Candidate]:
    for swap, belief in swaps:
        own.checkpoint()
        with suppress(InputError):  # with this swap, a family's members would cancel each other
            yield _Candidate(swap, Moments(own.structure, belief, own.checkpoint))


def _first_order_variance(moments: Moments) -> float:
    """The precursors' and the atoms' own effects, which cost far less than the whole variance."""
    slopes = moments.slopes()
    harms = moments.harms
    from_precursors = float(slopes @ _correlated(moments.rates, slopes))
    from_atoms = sum(harms.variance_from(atom, moments.frequencies) for atom in range(len(harms.atoms)))
    return max(from_precursors + from_atoms, 0)
