"""The precursors' covariance, kept in factor form (Cheng 2009, chapter 3)."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from elicitation.fitting.correlation import SLACK
from elicitation.fitting.scales import Array
from elicitation.rounding import zero_if_noise
from elicitation.tables import InputError, Snapshot
from elicitation.tables.rows.correlations import Loading
from elicitation.tables.rows.precursors import Factor, Family, Precursor, factor_classes

Indices = NDArray[np.intp]


class Layout:
    """The set-up as arrays. Families without members are left out."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.precursors = snapshot.rows(Precursor)
        used = {precursor.family for precursor in self.precursors}
        self.families = [family for family in snapshot.rows(Family) if family.code in used]
        self.factors = {factor.code: at for at, factor in enumerate(snapshot.rows(Factor))}
        self.classes = factor_classes(snapshot)
        place = {family.code: at for at, family in enumerate(self.families)}
        self.family = np.array([place[precursor.family] for precursor in self.precursors], dtype=np.intp)
        self.mean = np.array([precursor.mean for precursor in self.precursors], dtype=float)
        self.family_mean = self.by_family(self.mean)
        self.shared = np.flatnonzero([family.residual == "shared" for family in self.families])
        self.invariant = np.zeros((len(self.families), len(self.factors)))
        for at, family in enumerate(self.families):
            self.invariant[at, self.columns(family.invariant)] = 1

    def columns(self, factors: list[str] | tuple[str, ...]) -> list[int]:
        return [self.factors[code] for code in factors]

    def by_family(self, values: Array) -> Array:
        return np.bincount(self.family, values, len(self.families)).astype(float)


@dataclass(frozen=True)
class Opinion:
    """One panelist's answers as numbers: Λ, the shared residuals w, each class's block of C, and each family's σ/μ."""

    loadings: Array
    residual: Array
    classes: dict[str, Array]
    spreads: Array


@dataclass(frozen=True)
class Correlation:
    """common·commonᵀ + diag(own). It is positive semi-definite by construction and often singular.

    `common` has a column for each factor, holding Λ√C, and then one for each shared family, holding √w.
    """

    common: sparse.csr_array
    own: Array

    @classmethod
    def of(cls, layout: Layout, opinion: Opinion) -> Self:
        whitened = opinion.loadings.copy()
        for name, factors in layout.classes.items():
            # The symmetric root exists for a singular block, and is close for panelists whose blocks are close.
            values, vectors = np.linalg.eigh(opinion.classes[name])
            # The root would turn an eigenvalue's rounding error of 1e-16 into 1e-8.
            values = zero_if_noise(values, 1)
            columns = layout.columns(factors)
            whitened[:, columns] = whitened[:, columns] @ (vectors * np.sqrt(values.clip(0))) @ vectors.T
        rows, factor = np.nonzero(whitened)
        tied = np.flatnonzero(opinion.residual)
        family = len(layout.factors) + np.searchsorted(layout.shared, layout.family[tied])
        common = sparse.csr_array(
            (
                np.r_[whitened[rows, factor], np.sqrt(opinion.residual[tied])],
                (np.r_[rows, tied], np.r_[factor, family]),
            ),
            shape=(len(whitened), len(layout.factors) + len(layout.shared)),
        )
        return cls(common, (1 - (opinion.loadings**2).sum(axis=1) - opinion.residual).clip(0))

    def among(self, some: Indices) -> Self:
        return type(self)(self.common[some], self.own[some])

    def times(self, matrix: Array) -> Array:
        return self.common @ (self.common.T @ matrix) + self.own[:, None] * matrix

    def between(self, first: Indices, second: Indices) -> Array:
        """For pairs of different precursors."""
        return self.common[first].multiply(self.common[second]).sum(axis=1)

    def dense(self) -> Array:
        matrix = (self.common @ self.common.T).toarray().clip(-1, 1)
        np.fill_diagonal(matrix, 1)
        return matrix


@dataclass(frozen=True)
class Rates:
    """The joint distribution of the precursors that one opinion gives."""

    layout: Layout
    opinion: Opinion

    @cached_property
    def correlation(self) -> Correlation:
        return Correlation.of(self.layout, self.opinion)

    @property
    def family_sd(self) -> Array:
        return self.opinion.spreads * self.layout.family_mean

    @cached_property
    def sd(self) -> Array:
        """In proportion to mean/√(invariant share), and scaled so that each family's sum has its variance σ²."""
        layout = self.layout
        spread = np.sqrt(self._sums.power(2).sum(axis=1) + layout.by_family(self.correlation.own * self._weights**2))
        for at in np.flatnonzero((spread < np.sqrt(SLACK)) & (self.family_sd > 0)):
            raise InputError.of(
                f"The members of {layout.families[at].code} cancel each other exactly, so their sum cannot have the "
                "spread that its waiting time gives. Check the signs of their loadings.",
                table=Loading.table,
            )
        return self._weights * (self.family_sd / np.where(spread > 0, spread, 1))[layout.family]

    def family_correlation(self) -> Array:
        """Between the families' sums."""
        covariance = (self._sums @ self._sums.T).toarray()
        spread = np.sqrt(covariance.diagonal() + self.layout.by_family(self.correlation.own * self._weights**2))
        matrix = (covariance / np.outer(*[np.where(spread > 0, spread, 1)] * 2)).clip(-1, 1)
        np.fill_diagonal(matrix, 1)
        return matrix

    @cached_property
    def _weights(self) -> Array:
        """Means are taken relative to their family's, so that no square underflows."""
        layout, opinion = self.layout, self.opinion
        invariant = (opinion.loadings**2 * layout.invariant[layout.family]).sum(axis=1) + opinion.residual
        return layout.mean / np.where(layout.family_mean > 0, layout.family_mean, 1)[layout.family] / np.sqrt(invariant)

    @cached_property
    def _sums(self) -> sparse.csr_array:
        layout, count = self.layout, len(self.layout.mean)
        members = sparse.csr_array((self._weights, (layout.family, np.arange(count))), (len(layout.families), count))
        return members @ self.correlation.common
