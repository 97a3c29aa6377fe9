"""Hermite polynomials of standard normal inputs, and the points that determine them."""

import math
from functools import lru_cache
from itertools import combinations, combinations_with_replacement, product

import numpy as np
from numpy.polynomial.hermite_e import hermegauss, hermevander
from numpy.typing import NDArray
from scipy.linalg import lapack, qr

from elicitation.fitting.scales import Array

# The largest polynomial that is fitted. Order 3 in 25 parameters has 3,276.
MAX_TERMS = 3300


def term_count(parameters: int, order: int) -> int:
    """How many terms a polynomial of this order has, which is also how many runs it needs."""
    return math.comb(parameters + order, order)


@lru_cache(maxsize=8)
def powers(parameters: int, order: int) -> NDArray[np.int64]:
    """Each term's degree in each parameter, starting with the constant."""
    # A term is a product of `order` factors. Factor 0 is the number 1, and the others are the parameters.
    terms = combinations_with_replacement(range(parameters + 1), order)
    return np.array([np.bincount(factors, minlength=parameters + 1)[1:] for factors in terms])


def basis(x: Array, order: int) -> Array:
    """The terms Π He_k(X)/√k! at each point. They are orthonormal, so a squared coefficient is a variance."""
    degrees = powers(x.shape[1], order)
    terms = np.arange(len(degrees))
    # By parameter, point and degree.
    hermite = hermevander(x.T, order) / np.sqrt([math.factorial(k) for k in range(order + 1)])
    # No term has more than `order` parameters in it. So for speed, each pass multiplies every term by one of its own
    # parameters, highest degree first, instead of there being a pass for each parameter.
    highest_degree_first = np.argsort(-degrees, axis=1, kind="stable")
    values = np.ones((len(terms), len(x)))
    for parameter_of_term in highest_degree_first.T[:order]:
        values *= hermite[parameter_of_term, :, degrees[terms, parameter_of_term]]
    return values.T


def rank(matrix: Array) -> int:
    """By pivoted Cholesky, which is several times quicker than singular values. Near-repeats do not count."""
    if not matrix.size:
        return 0
    unit = matrix / np.linalg.norm(matrix, axis=1, keepdims=True)
    rows, columns = unit.shape
    # Both products have the matrix's rank, so take the smaller.
    gram = unit @ unit.T if rows < columns else unit.T @ unit
    _factor, _pivots, found, _info = lapack.dpstrf(gram, tol=1e-11 * gram.diagonal().max())
    return int(found)


def pivots(matrix: Array) -> NDArray[np.int32]:
    """The columns in the order that pivoted QR takes them. A slight handicap makes the earlier of two equals win."""
    handicap = np.exp(-1e-6 * np.arange(matrix.shape[1]))
    _r, order = qr(matrix * handicap, mode="r", pivoting=True)
    return order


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
            placed = np.zeros((len(block), parameters))
            placed[:, moved] = block
            points.append(placed)
    return np.concatenate(points)


def _block(size: int, order: int) -> Array:
    """The points that move all of `size` parameters: one for each monomial in which all of them appear."""
    roots, _weights = hermegauss(order + 1)
    nonzero_roots = [root for root in roots[::-1] if abs(root) > 1e-9]
    candidates = np.array(list(product(nonzero_roots, repeat=size)))
    degrees = powers(size, order)
    degrees = degrees[degrees.all(axis=1)]
    monomials = (candidates ** degrees[:, None]).prod(axis=2)
    # The root of the normal density favours points near the origin.
    weights = np.exp(-(candidates**2).sum(axis=1) / 4)
    return candidates[pivots(monomials * weights)[: len(degrees)]]
