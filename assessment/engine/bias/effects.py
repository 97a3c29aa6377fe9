"""What each parameter and each assumption does to the risk, as a factor and as a class."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from assessment.engine.bias.lognormal import Assessment
from assessment.engine.bias.model import risk_model
from assessment.engine.bias.ratings import panel_ratings
from assessment.engine.bias.results import AssumptionEffect, ParameterEffect
from assessment.engine.masks import Mask
from elicitation.fitting.classes import FACTORS, signed_class
from elicitation.fitting.scales import Array, Scale
from elicitation.rounding import zero_if_noise
from elicitation.tables import Snapshot


class Influence(NamedTuple):
    """Of each parameter on the whole risk. With several contributions, each figure is a weighted mean over them."""

    # |s|·ln l
    ln_uncertainty: Array
    # s·ln b
    ln_bias: Array
    sensitivity: Array
    # Of U = Σ (s·ln l)².
    share: Array

    @classmethod
    def of(cls, assessment: Assessment) -> "Influence":
        spread = np.abs(assessment.weighted(assessment.spreads))
        total = (spread**2).sum()
        return cls(
            ln_uncertainty=spread,
            ln_bias=assessment.weighted(assessment.shifts),
            sensitivity=assessment.weighted(assessment.slopes),
            share=spread**2 / (total or 1),
        )

    @classmethod
    def mean(cls, influences: Sequence["Influence"]) -> "Influence":
        """The mean of each figure over the panelists, which for the two factors is their geometric mean."""
        stacked = np.array(influences)
        return cls._make(zero_if_noise(stacked.mean(axis=0), np.abs(stacked).mean(axis=0)))

    def effects(self) -> list[ParameterEffect]:
        """One for each parameter."""
        # Plain floats, because a study may have thousands of parameters for each panelist.
        columns = zip(
            Scale.LOG.inverse(self.ln_uncertainty).tolist(),
            Scale.LOG.inverse(self.ln_bias).tolist(),
            self.sensitivity.tolist(),
            self.share.tolist(),
            strict=True,
        )
        return [
            ParameterEffect(
                risk_uncertainty=FACTORS.name(uncertainty),
                risk_bias=signed_class(bias),
                uncertainty_factor=uncertainty,
                bias_factor=bias,
                sensitivity=sensitivity,
                share=share,
            )
            for uncertainty, bias, sensitivity, share in columns
        ]


def assumption_effects(ln_factors: Array) -> list[AssumptionEffect]:
    """From ln[1 + p(q − 1)] for each assumption."""
    factors = Scale.LOG.inverse(ln_factors).tolist()
    return [AssumptionEffect(risk_bias=signed_class(factor), bias_factor=factor) for factor in factors]


def above_negligible(effect: ParameterEffect) -> bool:
    """Whether the risk uncertainty or the risk bias is in a higher class than Negligible."""
    return effect.risk_uncertainty != "Negligible" or not effect.risk_bias.startswith("Negligible")


def worth_measuring(snapshot: Snapshot) -> Mask:
    """The parameters that some panelist puts above Negligible, and those whose sensitivity nobody knows."""
    ratings = panel_ratings(snapshot)
    model = risk_model(snapshot, ratings.panel)
    worth = ~model.measured & np.isnan(ratings.panel.sensitivity)
    for name in ratings.voters:
        effects = Influence.of(Assessment(model, ratings.held_by(name))).effects()
        worth |= np.array([above_negligible(effect) for effect in effects], dtype=bool)
    return worth
