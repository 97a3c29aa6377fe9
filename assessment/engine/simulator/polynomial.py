"""Hermite polynomials of standard normal inputs, and the points that determine them."""

import math
from functools import lru_cache
from itertools import combinations, combinations_with_replacement, product

import numpy as np
from numpy.polynomial.hermite_e import hermegauss, hermevander
from numpy.typing import NDArray
from scipy.linalg import lapack, qr

from elicitation.fitting.scales import Array

# Order 3 in 25 parameters has 3,276.
MAX_TERMS = 3300


def term_count(parameters: int, order: int) -> int:
    return math.comb(parameters + order, order)


@lru_cache(maxsize=8)
def powers(parameters: int, order: int) -> NDArray[np.int64]:
    """Each term's degree in each parameter, starting with the constant."""
    factors = combinations_with_replacement(range(parameters + 1), order)
    return np.array([np.bincount(each, minlength=parameters + 1)[1:] for each in factors])


def basis(x: Array, order: int) -> Array:
    """The terms Π He_k(X)/√k! at each point. They are orthonormal, so a squared coefficient is a variance."""
    degrees = powers(x.shape[1], order)
    single = hermevander(x.T, order) / np.sqrt([math.factorial(k) for k in range(order + 1)])
    values = np.ones((len(degrees), len(x)))
    # No term has more than `order` parameters in it.
    for which in np.argsort(-degrees, axis=1, kind="stable").T[:order]:
        values *= single[which, :, degrees[np.arange(len(degrees)), which]]
    return values.T


def rank(matrix: Array) -> int:
    """By pivoted Cholesky, which is several times quicker than singular values. Near-repeats do not count."""
    if not matrix.size:
        return 0
    unit = matrix / np.linalg.norm(matrix, axis=1, keepdims=True)
    gram = unit @ unit.T if len(unit) < unit.shape[1] else unit.T @ unit
    return int(lapack.dpstrf(gram, tol=1e-11 * gram.diagonal().max())[2])


def pivots(matrix: Array) -> NDArray[np.int32]:
    """The columns in the order that pivoted QR takes them. A slight handicap makes the earlier of two equals win."""
    handicap = np.exp(-1e-6 * np.arange(matrix.shape[1]))
    return qr(matrix * handicap, mode="r", pivoting=True)[1]


def collocation_points(parameters: int, order: int) -> Array:
    """As many points as terms, starting with the origin. The coordinates are 0 or roots of He_(order+1).

    These are the probabilists' roots (±1.73 for order 2). Nurdin's ±1.22 belong to the physicists' polynomials.
    A monomial vanishes wherever one of its parameters is 0, so the system is block triangular with a small block
    for each set of up to `order` parameters. Pivoted QR picks each block's points, which guarantees full rank.
    """
    points = [np.zeros((1, parameters))]
    for size in range(1, min(order, parameters) + 1):
        block = _block(size, order)
        for moved in combinations(range(parameters), size):
            points.append(np.zeros((len(block), parameters)))
            points[-1][:, moved] = block
    return np.concatenate(points)


def _block(size: int, order: int) -> Array:
    roots = [root for root in hermegauss(order + 1)[0][::-1] if abs(root) > 1e-9]
    candidates = np.array(list(product(roots, repeat=size)))
    degrees = powers(size, order)[powers(size, order).all(axis=1)]
    monomials = (candidates ** degrees[:, None]).prod(axis=2)
    # The root of the normal density favours points near the origin.
    weights = np.exp(-(candidates**2).sum(axis=1) / 4)
    return candidates[pivots(monomials * weights)[: len(degrees)]]
