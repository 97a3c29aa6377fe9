"""From the options' panels and their joint samples to the `decision` section."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from assessment.engine.decision import information
from assessment.engine.decision.curve import crossings
from assessment.engine.decision.joint import Joint, OwnSamples
from assessment.engine.decision.money import Money, first_best
from assessment.engine.decision.results import Crossing, Decision, OptionPanel, Spread
from assessment.engine.job import Job
from assessment.engine.panel import Panel, Summary
from assessment.engine.panel.verdict import region_of
from elicitation.fitting.scales import Array
from elicitation.rounding import largest_first, twelve_digits, zero_if_noise
from elicitation.tables.rows import AGREED
from elicitation.tables.rows.decision import Option
from elicitation.tables.rows.settings import PoolKey
from elicitation.text.wording import listing

_LEVELS = np.array([0.05, 0.5, 0.95, ndtr(-2), ndtr(2)])
# An input divides the panel if taking the average judgement of it removes this share of what settling it is worth.
_DIVIDES = 0.2


@dataclass
class Comparison:
    """`panels` are by option and `own` by panelist. `shares` are the panelists' in the pool."""

    job: Job
    pool: PoolKey
    panels: Mapping[str, Panel]
    own: Mapping[str, OwnSamples]
    shares: Mapping[str, float]
    has_two_readings: bool
    # The keys of the inputs that some option's result uses.
    used: Collection[str]

    @cached_property
    def joint(self) -> Joint:
        return Joint.of(self.own, self.shares, self.used)

    @cached_property
    def _money(self) -> Money:
        return Money.of(self.job.snapshot, list(self.panels))

    @cached_property
    def _own_reductions(self) -> dict[str, tuple[Array, Array]]:
        return {name: each.reductions() for name, each in self.own.items()}

    @cached_property
    def _reductions(self) -> tuple[Array, Array]:
        """Under the pool: each option's mean reduction, and its sampling error."""
        by_name = [self._own_reductions[name] for name in self.shares]
        reductions, errors = np.average(by_name, axis=0, weights=list(self.shares.values()))
        return zero_if_noise(reductions, np.abs(by_name)[:, 0].max(axis=0)), errors

    def _benefits_of(self, risks: Array) -> Array:
        """Both are options by samples."""
        return self._money.net_benefits(risks[0] - risks)

    @cached_property
    def _chances_best(self) -> Array:
        best = first_best(self._benefits_of(self.joint.risks))
        return np.bincount(best, self.joint.weights, len(self.panels)).clip(0, 1)

    def decision(self, result: str, notes: list[str]) -> Decision:
        money = self._money
        reductions, errors = self._reductions
        options = {code: self._option(at, code) for at, code in enumerate(self.panels)}
        # A reduction that is only noise would make its option best at some vast value of harm.
        clear_reductions = np.where(np.abs(reductions) > errors, reductions, 0)
        values = None
        best_for = {}
        if money.harm_value:
            values = information.to_the_decision(self.joint, self._benefits_of, self.job.rng("shuffles"))
            panelists = next(iter(self.panels.values())).panelists
            best_for = {name: money.best(self._own_reductions[name][0]) for name in panelists}
        return Decision(
            result=result,
            pool=self.pool,
            options=options,
            annuity=money.annuity,
            best=money.best(reductions) if money.harm_value else None,
            best_for=best_for,
            divides=self._dividing_input() if len(set(best_for.values())) > 1 else None,
            perfect_information=values and values.perfect,
            information=values.by_input if values else {},
            settling_disagreement=values and values.settling,
            by_harm_value=money.by_harm_value(clear_reductions) if money.costs.any() else [],
            crossing=self._crossing(options),
            joint_samples=min(len(each.weights) for each in self.own.values()),
            notes=[*notes, *self._without_cost(options)],
        )

    def _quoted(self, panel: Panel) -> Summary:
        quoted = panel.pool(self.pool)
        assert quoted
        return quoted

    def _option(self, at: int, code: str) -> OptionPanel:
        money = self._money
        panel = self.panels[code]
        row = self.job.snapshot.get(Option, code)
        cost = row.cost if row else 0
        reductions, errors = self._reductions
        averted = self.joint.risks[0] - self.joint.risks[at]
        has_value = money.harm_value is not None
        return OptionPanel(
            **dict(panel),
            region=region_of(self._quoted(panel).mean, panel),
            above_target=self._above_target(at, panel),
            reduction=self._spread(averted, reductions[at]),
            reduction_error=errors[at],
            reduction_share=self._share(averted, reductions[at]),
            cost=cost,
            position=row.position if row else None,
            cost_per_harm=cost / (money.annuity * reductions[at]) if cost and reductions[at] > errors[at] else None,
            net_benefit=money.net_benefits(reductions)[at] if has_value else None,
            net_benefit_error=money.per_unit_of_risk * errors[at] if has_value else None,
            chance_best=self._chances_best[at] if has_value else None,
        )

    def _above_target(self, at: int, panel: Panel) -> float | None:
        chance = self._quoted(panel).above_target
        if chance is None or not self.has_two_readings:
            return chance
        return max(chance, min(float(self.joint.weights[self.joint.risks[at] > panel.target].sum()), 1))

    def _spread(self, samples: Array, mean: float) -> Spread:
        p5, p50, p95, low, high = map(twelve_digits, self.joint.percentiles(samples, _LEVELS))
        return Spread(mean=mean, p5=p5, p50=p50, p95=p95, low=low, high=high)

    def _share(self, averted: Array, reduction: float) -> Spread | None:
        """A rare sample at or below zero, as normal rates give, has no share and counts as the mean's."""
        risks = self.joint.risks[0]
        mean = sum(share * self.own[name].means[0] for name, share in self.shares.items())
        if mean <= 0 or self.joint.weights[risks <= 0].sum() > ndtr(-2):
            return None
        shares = np.divide(averted, risks, out=np.full(len(risks), reduction / mean), where=risks > 0)
        return self._spread(zero_if_noise(shares, 1), twelve_digits(reduction / mean))

    def _dividing_input(self) -> str | None:
        """The one whose average judgement, in place of their own, would most cut the worth of settling it."""
        panelists = [each for name, each in self.own.items() if name != AGREED]
        means = np.array([each.means for each in panelists])
        swapped = means[:, :, None] * np.array([each.swapped for each in panelists])

        def worth_of_settling(by_panelist: Array) -> float:
            benefits = self._money.net_benefits((by_panelist[:, :1] - by_panelist).T)
            return benefits.max(axis=0).mean() - benefits.mean(axis=1).max()

        now = worth_of_settling(means)
        cuts = [now - worth_of_settling(swapped[:, :, at]) for at in range(swapped.shape[2])]
        if not cuts or max(cuts) < _DIVIDES * now:
            return None
        return list(panelists[0].inputs)[largest_first(cuts, size=now)[0]]

    def _crossing(self, options: Mapping[str, OptionPanel]) -> Crossing | None:
        placed = [(each.position, self._quoted(each)) for each in options.values() if each.position is not None]
        target = next(iter(options.values())).target
        if len(placed) < 2 or target is None:
            return None
        means = crossings([(position, each.mean) for position, each in placed], target)
        highs = crossings([(position, each.high) for position, each in placed], target)
        return Crossing(mean=min(means, default=None), high=min(highs, default=None), all_mean=means, all_high=highs)

    def _without_cost(self, options: Mapping[str, OptionPanel]) -> list[str]:
        free = [code for code, each in options.items() if each.cost is None]
        if free and (self._money.harm_value or self._money.costs.any()):
            return [f"No cost is given for {listing(free, limit=8)}, so it is taken as nothing."]
        return []
