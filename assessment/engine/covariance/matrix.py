"""The precursors' covariance, kept in factor form (Cheng 2009, chapter 3)."""

import copy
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
Mask = NDArray[np.bool_]


class Layout:
    """The set-up as arrays. Families without members are left out.

    `family` and `mean` have an entry for each precursor. `shared` lists the families whose residual is shared, and
    `invariant` is 1 where a factor (column) changes every member of a family (row) by the same percentage.
    """

    def __init__(self, snapshot: Snapshot) -> None:
        self.precursors = snapshot.rows(Precursor)
        used = {precursor.family for precursor in self.precursors}
        self.families = [family for family in snapshot.rows(Family) if family.code in used]
        self.factors = {factor.code: index for index, factor in enumerate(snapshot.rows(Factor))}
        self.classes = factor_classes(snapshot)
        place = {family.code: index for index, family in enumerate(self.families)}
        self.family = np.array([place[precursor.family] for precursor in self.precursors], dtype=np.intp)
        self.mean = np.array([precursor.mean for precursor in self.precursors], dtype=float)
        self.family_mean = self.by_family(self.mean)
        self.shared = np.flatnonzero([family.residual == "shared" for family in self.families])
        self.invariant = np.zeros((len(self.families), len(self.factors)))
        for index, family in enumerate(self.families):
            self.invariant[index, self.columns(family.invariant)] = 1

    def columns(self, factors: list[str] | tuple[str, ...]) -> list[int]:
        return [self.factors[code] for code in factors]

    def by_family(self, values: Array) -> Array:
        """Sums a value for each precursor over each family."""
        return np.bincount(self.family, values, len(self.families)).astype(float)


@dataclass(frozen=True)
class Opinion:
    """One panelist's answers as numbers: Λ, the shared residuals w, each class's block of C, and each family's σ/μ.

    `gamma` marks the families whose σ/μ comes from a gamma rate.
    """

    loadings: Array
    residual: Array
    classes: dict[str, Array]
    spreads: Array
    gamma: Mask


@dataclass(frozen=True)
class Correlation:
    """common·commonᵀ + diag(own). It is positive semi-definite by construction and often singular.

    `common` has a column for each factor, holding Λ√C, and then one for each shared family, holding √w.
    """

    common: sparse.csr_array
    own: Array

    @classmethod
    def of(cls, layout: Layout, opinion: Opinion) -> Self:
        """ΛCΛᵀ, plus √(wᵢwⱼ) within a family whose residual is shared, with ones on the diagonal."""
        whitened = _on_independent_factors(layout, opinion)
        loaded, factor_columns = np.nonzero(whitened)
        sharing = np.flatnonzero(opinion.residual)
        family_columns = len(layout.factors) + np.searchsorted(layout.shared, layout.family[sharing])

        values = np.concatenate([whitened[loaded, factor_columns], np.sqrt(opinion.residual[sharing])])
        rows = np.concatenate([loaded, sharing])
        columns = np.concatenate([factor_columns, family_columns])
        shape = (len(whitened), len(layout.factors) + len(layout.shared))
        own = 1 - (opinion.loadings**2).sum(axis=1) - opinion.residual
        return cls(sparse.csr_array((values, (rows, columns)), shape=shape), own.clip(0))

    def among(self, some: Indices) -> Self:
        """The correlation of some of the precursors."""
        return type(self)(self.common[some], self.own[some])

    def times(self, matrix: Array) -> Array:
        """The matrix product, without forming the correlation matrix."""
        return self.common @ (self.common.T @ matrix) + self.own[:, None] * matrix

    def between(self, first: Indices, second: Indices) -> Array:
        """For pairs of different precursors."""
        return self.common[first].multiply(self.common[second]).sum(axis=1)

    def dense(self) -> Array:
        matrix = (self.common @ self.common.T).toarray().clip(-1, 1)
        np.fill_diagonal(matrix, 1)
        return matrix


def _on_independent_factors(layout: Layout, opinion: Opinion) -> Array:
    """Λ√C: the loadings on uncorrelated factors that give the same correlations."""
    whitened = opinion.loadings.copy()
    for name, factors in layout.classes.items():
        # The symmetric root exists for a singular block, and is close for panelists whose blocks are close.
        values, vectors = np.linalg.eigh(opinion.classes[name])
        # The root would turn an eigenvalue's rounding error of 1e-16 into 1e-8.
        values = zero_if_noise(values, 1)
        columns = layout.columns(factors)
        whitened[:, columns] = whitened[:, columns] @ (vectors * np.sqrt(values.clip(0))) @ vectors.T
    return whitened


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
        unscaled = np.sqrt(self._family_loadings.power(2).sum(axis=1) + self._family_own_variance)
        cancelled = np.flatnonzero((unscaled < np.sqrt(SLACK)) & (self.family_sd > 0))
        if len(cancelled):
            family = self.layout.families[cancelled[0]]
            raise InputError.of(
                f"The members of {family.code} cancel each other exactly, so their sum cannot have the "
                "spread that its waiting time gives. Check the signs of their loadings.",
                table=Loading.table,
            )
        scale = self.family_sd / _safe_divisor(unscaled)
        return self._relative_sd * scale[self.layout.family]

    @property
    def log_sd(self) -> Array:
        """The standard deviation of the logarithm of a lognormal with the same mean and standard deviation."""
        return np.sqrt(np.log1p((self.sd / _safe_divisor(self.layout.mean)) ** 2))

    def lognormal(self, everywhere: bool) -> Mask:
        """The precursors that are lognormal. A gamma rate can be too wide for a normal, so its members always are."""
        return self.opinion.gamma[self.layout.family] | everywhere

    def family_correlation(self) -> Array:
        """Between the families' sums."""
        covariance = (self._family_loadings @ self._family_loadings.T).toarray()
        sd = _safe_divisor(np.sqrt(covariance.diagonal() + self._family_own_variance))
        matrix = (covariance / np.outer(sd, sd)).clip(-1, 1)
        np.fill_diagonal(matrix, 1)
        return matrix

    @cached_property
    def _relative_sd(self) -> Array:
        """mean/√(invariant share). Means are taken relative to their family's, so that no square underflows."""
        layout = self.layout
        on_invariant_factors = self.opinion.loadings**2 * layout.invariant[layout.family]
        invariant_share = on_invariant_factors.sum(axis=1) + self.opinion.residual
        return layout.mean / _safe_divisor(layout.family_mean)[layout.family] / np.sqrt(invariant_share)

    @cached_property
    def _family_loadings(self) -> sparse.csr_array:
        """How each family's sum loads on the common columns, before the family is scaled."""
        layout = self.layout
        count = len(layout.precursors)
        shape = (len(layout.families), count)
        members = sparse.csr_array((self._relative_sd, (layout.family, np.arange(count))), shape)
        return members @ self.correlation.common

    @property
    def _family_own_variance(self) -> Array:
        """What the members' own residuals add to the variance of each family's sum, before the family is scaled."""
        return self.layout.by_family(self.correlation.own * self._relative_sd**2)


@dataclass(frozen=True)
class ScaledRates(Rates):
    """The `original` rates, each times its own factor. A factor of 0 leaves a rate fixed at its layout's mean."""

    original: Rates
    factors: Array

    @classmethod
    def of(cls, original: Rates, factors: Array, fixed: Array) -> Self:
        """`fixed` has the rates of those whose factor is 0."""
        layout = copy.copy(original.layout)
        layout.mean = np.where(factors == 0, fixed, factors * layout.mean)
        layout.family_mean = layout.by_family(layout.mean)
        return cls(layout, original.opinion, original, factors)

    @cached_property
    def correlation(self) -> Correlation:
        return self.original.correlation

    @cached_property
    def sd(self) -> Array:
        return self.factors * self.original.sd

    @property
    def log_sd(self) -> Array:
        return np.where(self.factors == 0, 0, self.original.log_sd)


def _safe_divisor(values: Array) -> Array:
    return np.where(values > 0, values, 1)
