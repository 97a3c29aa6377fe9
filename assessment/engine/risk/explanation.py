"""Where the variance comes from, and why a panelist differs from the panel."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from assessment.engine.covariance.matrix import Rates
from assessment.engine.risk.exact import Moments
from assessment.engine.risk.model import Belief
from assessment.engine.risk.results import Difference, Sources
from elicitation.rounding import largest_first, ranked, zero_if_noise
from elicitation.tables import InputError

MAX_DIFFERENCES = 10
# With more precursors than this, loadings are swapped a family at a time.
_MAX_SINGLE = 100
_MAX_WORK = 2e7


def sources(moments: Moments) -> Sources | None:
    """Each source's own effect, which is uncorrelated with the others'.

    For atoms, events and people it is Var E[risk | source]. For the precursors it is sᵀRs, with s the mean slopes in
    their standard scores and R their correlation. That is split by factor as b·Cb with b = Λᵀs, and by family as s·Rs.
    """
    if not (total := moments.variance) > 0:
        return None
    model, rates, slopes = moments.model, moments.rates, moments.slopes()
    layout, opinion = rates.layout, rates.opinion
    loads = slopes @ opinion.loadings
    pulled = loads.copy()
    for name, factors in layout.classes.items():
        pulled[layout.columns(factors)] = opinion.classes[name] @ loads[layout.columns(factors)]
    families = layout.by_family(slopes * rates.correlation.times(slopes[:, None])[:, 0]) / total
    atoms = {
        code: moments.harms.variance_from(at, moments.frequencies) / total for code, at in model.rules.atoms.items()
    }
    events = moments.variance_from_events() / total
    people = float(model.crowding @ (moments.frequencies * moments.harms.mean) ** 2) / total
    rest = 1 - families.sum() - sum(atoms.values()) - events - people
    return Sources(
        factors=dict(zip(layout.factors, loads * pulled / total, strict=True)),
        shared_residuals=(layout.by_family(slopes * np.sqrt(opinion.residual)) ** 2).sum() / total,
        own_residuals=rates.correlation.own @ slopes**2 / total,
        families={family.code: share for family, share in zip(layout.families, families, strict=True)},
        atoms=atoms,
        events=events,
        people=people,
        interactions=max(float(zero_if_noise(rest, 1)), 0),
    )


def swaps(own: Belief, panel: Belief, atoms: list[str]) -> Iterator[tuple[dict[str, Any], Belief]]:
    """The panelist's belief with each judgement in turn replaced by the panel's, where the two differ."""
    layout, mine, theirs = own.rates.layout, own.rates.opinion, panel.rates.opinion

    def changed(**parts: Any) -> Belief:
        return replace(own, rates=Rates(layout, replace(mine, **parts)))

    for at in np.flatnonzero(mine.spreads != theirs.spreads).tolist():
        what = {"judgement": "waiting_time", "code": layout.families[at].code}
        spreads = np.where(np.arange(len(mine.spreads)) == at, theirs.spreads, mine.spreads)
        yield what | {"own": mine.spreads[at], "panel": theirs.spreads[at]}, changed(spreads=spreads)
    for at, (atom, usual) in enumerate(zip(own.atoms, panel.atoms, strict=True)):
        if atom != usual:
            bounds = {"own": atom.quantile(0.99), "panel": usual.quantile(0.99)}
            swapped = replace(own, atoms=[*own.atoms[:at], usual, *own.atoms[at + 1 :]])
            yield {"judgement": "injury_bound", "code": atoms[at], **bounds}, swapped
    for name, block in theirs.classes.items():
        if (block != mine.classes[name]).any():
            yield {"judgement": "factor_correlations", "code": name}, changed(classes=mine.classes | {name: block})
    single = len(layout.precursors) <= _MAX_SINGLE
    group, subjects = (np.arange(len(layout.mean)), layout.precursors) if single else (layout.family, layout.families)
    for at in np.unique(group[(mine.loadings != theirs.loadings).any(axis=1) | (mine.residual != theirs.residual)]):
        loadings = np.where((group == at)[:, None], theirs.loadings, mine.loadings)
        residual = np.where(group == at, theirs.residual, mine.residual)
        what = {"judgement": "loadings" if single else "family_loadings", "code": subjects[at].code}
        yield what, changed(loadings=loadings, residual=residual)


def differences(own: Belief, panel: Belief, moments: Moments) -> list[Difference]:
    """The swaps that move the standard deviation most. In a heavy model, first-order effects pick which to compute."""
    plan, unit, sd = moments.plan, moments.model.unit, math.sqrt(moments.variance)
    candidates = _possible(moments, swaps(own, panel, list(plan.model.rules.atoms)))
    if plan.work > _MAX_WORK:
        candidates = iter(_shortlist(moments, candidates))
    found = [(math.sqrt(swapped.variance), swapped.mean, what) for what, swapped in candidates]
    largest = ranked(found, key=lambda entry: abs(entry[0] - sd), size=sd)[:MAX_DIFFERENCES]
    return [
        Difference(**what, mean=mean * unit, sd=other * unit)
        for other, mean, what in largest
        if abs(other - sd) > 1e-9 * sd
    ]


def _shortlist(
    own: Moments, candidates: Iterator[tuple[dict[str, Any], Moments]]
) -> list[tuple[dict[str, Any], Moments]]:
    """The swaps with the largest first-order effects. Each takes much memory, so the rest are dropped as they come."""
    usual = _first_order(own)
    kept: list[tuple[dict[str, Any], Moments]] = []
    effects: list[float] = []
    for what, swapped in candidates:
        kept.append((what, swapped))
        effects.append(abs(_first_order(swapped) - usual))
        if len(kept) > MAX_DIFFERENCES:
            least = largest_first(effects, size=usual)[-1]
            del kept[least], effects[least]
    return kept


def _possible(
    own: Moments, swapped: Iterator[tuple[dict[str, Any], Belief]]
) -> Iterator[tuple[dict[str, Any], Moments]]:
    for what, belief in swapped:
        own.checkpoint()
        with suppress(InputError):  # with this swap, a family's members would cancel each other
            yield what, Moments(own.plan, belief, own.checkpoint)


def _first_order(moments: Moments) -> float:
    slopes = moments.slopes()
    atoms = (moments.harms.variance_from(at, moments.frequencies) for at in range(len(moments.harms.atoms)))
    return max(float(slopes @ moments.rates.correlation.times(slopes[:, None])[:, 0]) + sum(atoms), 0)
