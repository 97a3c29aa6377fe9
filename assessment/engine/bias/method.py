"""The `bias` section: every panelist's assessment, pooled."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import compress
from typing import TypeVar

import numpy as np
from scipy.special import logsumexp, softmax

from assessment.engine.bias.alternatives import Alternatives
from assessment.engine.bias.differences import differences
from assessment.engine.bias.effects import Influence, above_negligible, assumption_effects
from assessment.engine.bias.lognormal import Assessment
from assessment.engine.bias.model import RiskModel, risk_model, states_risk
from assessment.engine.bias.notes import TOLERANCE, on_model, on_panelists, on_unassessed
from assessment.engine.bias.ratings import Ratings, panel_ratings
from assessment.engine.bias.results import (
    AssumptionEffect,
    BiasMember,
    BiasPanel,
    ContributionShare,
    PanelParameter,
    Simulated,
)
from assessment.engine.job import Job
from assessment.engine.masks import Mask
from assessment.engine.method import Method
from assessment.engine.panel import Member, Panel, Subject, drivers, pool_panel
from assessment.engine.panel.targets import with_study_target
from elicitation.fitting.scales import Scale
from elicitation.tables import Problem, Snapshot
from elicitation.tables.rows import AGREED
from elicitation.tables.rows.bias import METHOD as TABLES
from elicitation.tables.rows.bias import Assumption, AssumptionRating, Contribution, Parameter, ParameterRating

T = TypeVar("T")


def applies(snapshot: Snapshot) -> bool:
    return bool(snapshot.rows(Parameter) or snapshot.rows(Assumption))


def missing(snapshot: Snapshot) -> Iterator[Problem]:
    if not states_risk(snapshot) and not _has_sweep(snapshot):
        yield Problem("The bias assessment needs the model risk, or a table of contributions.", table="study")
    if not _has_rating(snapshot):
        yield Problem("Nobody has rated a parameter or an assumption yet.", table=ParameterRating.table)


def _has_sweep(snapshot: Snapshot) -> bool:
    model = risk_model(snapshot, panel_ratings(snapshot).panel)
    return bool(model.swept.any())


def _has_rating(snapshot: Snapshot) -> bool:
    if any(snapshot.answers(ParameterRating, row.code) for row in snapshot.rows(Parameter)):
        return True
    return any(snapshot.answers(AssumptionRating, row.code) for row in snapshot.rows(Assumption))


def run(job: Job, notes: list[str]) -> BiasPanel:
    """The pooled realistic risk, with what lies behind each panelist's and the panel's."""
    snapshot = job.snapshot
    study = job.once(BiasStudy)
    panel = study.pooled(job, either_or=False)

    members = {}
    for done, name in enumerate(study.voters):
        job.progress(done / len(study.voters), "Bias and uncertainty")
        members[name] = study.member(job, name, panel.panelists[name])

    unassessed_parameters = list(compress(study.parameters, ~study.rated_parameters))
    unassessed_assumptions = list(compress(study.assumptions, ~study.rated_assumptions))
    return BiasPanel.model_validate(
        {
            **dict(panel),
            "panelists": members,
            "model_risk": model_risk(snapshot, study.model),
            "parameters": study.panel_parameters(members),
            "assumptions": study.panel_assumptions(),
            "contributions": study.contributions(snapshot),
            "either_or": study.pooled(job, either_or=True) if study.rated_assumptions.any() else None,
            "unassessed_parameters": unassessed_parameters,
            "unassessed_assumptions": unassessed_assumptions,
            "notes": [
                *on_unassessed(unassessed_parameters, unassessed_assumptions),
                *on_panelists(members),
                *on_model(snapshot, study.model),
                *panel.notes,
            ],
        }
    )


class BiasStudy:
    """A study's items and everyone's assessment of them. `parameters` and `assumptions` are the codes."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.parameters = [row.own_code for row in snapshot.rows(Parameter)]
        self.assumptions = [row.own_code for row in snapshot.rows(Assumption)]
        self.ratings = panel_ratings(snapshot)
        self.voters = self.ratings.voters
        self.model = risk_model(snapshot, self.ratings.panel)
        names = [name for name in self.ratings.given if name != AGREED or self.ratings.all_agreed]
        self.alternatives = {name: Alternatives(self.model, self.ratings, name) for name in names}
        self.assessments = {name: each.held for name, each in self.alternatives.items()}
        self.influences = {name: Influence.of(self.assessments[name]) for name in self.voters}
        self.rated_parameters = self._complete_parameters(self.ratings.panel)
        self.rated_assumptions = np.isfinite(self.ratings.panel.probability)

    def pooled(self, job: Job, either_or: bool) -> Panel:
        """In one of the two readings of the assumptions."""
        keys = [f"{Parameter.table}:{code}" for code in self.parameters]
        keys += [f"{Assumption.table}:{code}" for code in self.assumptions]
        rated = np.concatenate([self.rated_parameters, self.rated_assumptions])
        inputs = list(compress(keys, rated))
        distributions = {}
        influences = {}
        for name, alternatives in self.alternatives.items():
            distributions[name] = alternatives.distribution(either_or)
            terms = alternatives.terms(either_or)
            # Each term stands in for its Δ, since taking off the average judgement's would change no covariance.
            shares = terms.variances / (terms.variances.sum() or 1)
            influences[name] = drivers.Influence(inputs, shares[rated], terms.means[rated])
        subject = with_study_target(job.snapshot, Subject(TABLES.key, "", Scale.LOG, bootstrap=not either_or))
        return pool_panel(job, distributions, subject, influences=influences)

    def contributions(self, snapshot: Snapshot) -> dict[str, ContributionShare]:
        """Each one's share of the risk, before and after the panel's ratings."""
        rows = snapshot.rows(Contribution)
        if not rows:
            return {}
        expected = [self.alternatives[name].ln_expected_contributions for name in self.voters]
        shares = zip(softmax(self.model.ln_risks), softmax(logsumexp(expected, axis=0)), strict=True)
        return {
            row.code: ContributionShare(before=before, after=after)
            for row, (before, after) in zip(rows, shares, strict=True)
        }

    def member(self, job: Job, name: str, summary: Member) -> BiasMember:
        """A panelist's summary, with what lies behind it."""
        own = self.assessments[name]
        others = [self.assessments[other].ratings for other in self.voters if other != name]
        given = self.ratings.given[name]
        skipped_parameters = self.rated_parameters & ~self._complete_parameters(given)
        skipped_assumptions = self.rated_assumptions & np.isnan(given.probability)
        return BiasMember(
            **dict(summary),
            psi=Scale.LOG.inverse(own.ln_assumptions.sum()),
            b=Scale.LOG.inverse(own.ln_bias),
            u=4 * own.variance,
            parameters=_by_code(self.parameters, self.influences[name].effects(), self.rated_parameters),
            assumptions=_by_code(self.assumptions, assumption_effects(own.ln_assumptions), self.rated_assumptions),
            skipped_parameters=list(compress(self.parameters, skipped_parameters)),
            skipped_assumptions=list(compress(self.assumptions, skipped_assumptions)),
            simulated=_cross_check(job, own),
            differences=differences(own, others, self.parameters, self.assumptions),
        )

    def panel_parameters(self, members: Mapping[str, BiasMember]) -> dict[str, PanelParameter]:
        """Each rated parameter's effect, averaged over the panel."""
        effects = Influence.mean(list(self.influences.values())).effects()
        pooled = {}
        for column in np.flatnonzero(self.rated_parameters).tolist():
            code = self.parameters[column]
            concerned = [name for name, member in members.items() if above_negligible(member.parameters[code])]
            pooled[code] = PanelParameter(
                **effects[column].model_dump(),
                measured=bool(self.model.measured[column]),
                rated_sensitivity=self.ratings.panel.sensitivity[column],
                above_negligible=concerned,
            )
        return pooled

    def panel_assumptions(self) -> dict[str, AssumptionEffect]:
        """Each rated assumption's effect, as a geometric mean over the panel."""
        ln_factors = np.mean([self.assessments[name].ln_assumptions for name in self.voters], axis=0)
        return _by_code(self.assumptions, assumption_effects(ln_factors), self.rated_assumptions)

    def _complete_parameters(self, ratings: Ratings) -> Mask:
        """A parameter needs an uncertainty, and a sensitivity that is rated or measured."""
        has_sensitivity = self.model.measured | np.isfinite(ratings.sensitivity)
        return np.isfinite(ratings.ln_uncertainty) & has_sensitivity


def _by_code(codes: Sequence[str], values: Sequence[T], wanted: Mask) -> dict[str, T]:
    return dict(compress(zip(codes, values, strict=True), wanted))


def model_risk(snapshot: Snapshot, model: RiskModel) -> float:
    # A single stated risk is given back as it was typed, without the rounding of exp(ln x).
    if snapshot.study.model_risk and not snapshot.rows(Contribution):
        return snapshot.study.model_risk
    return Scale.LOG.inverse(model.ln_risks).sum()


def _cross_check(job: Job, assessment: Assessment) -> Simulated | None:
    """Sample the sum of the contributions, and compare it with the lognormal that stands in for it."""
    if len(assessment.model.ln_risks) == 1:
        return None
    sampled = assessment.sample_sum(job.samples, job.rng("bias"))
    largest_gap = np.abs(sampled - assessment.distribution().y).max()
    # The standard error of a percentile two standard scores out is 2.8σ/√n. Three of those are put down to chance.
    allowed_gap = np.log1p(TOLERANCE) + 3 * 2.8 * np.sqrt(assessment.variance / job.samples)
    low, median, high = Scale.LOG.inverse(sampled)
    return Simulated(low=low, p50=median, high=high, agrees=bool(largest_gap <= allowed_gap))


METHOD = Method(TABLES, applies, missing, run)
