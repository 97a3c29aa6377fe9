"""Planning the collocation points block by block, against one pivoted QR of all their candidates."""

import time
from collections.abc import Callable
from itertools import combinations, product

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from scipy.linalg import qr

from assessment.engine.simulator.polynomial import basis, collocation_points, rank, term_count
from elicitation.fitting.scales import Array


def candidates(parameters: int, order: int) -> Array:
    """Every point with up to `order` coordinates at a root of the next Hermite polynomial, and the rest at 0."""
    roots, _weights = hermegauss(order + 1)
    nonzero_roots = [root for root in roots if abs(root) > 1e-9]
    points = []
    for size in range(order + 1):
        for moved in combinations(range(parameters), size):
            for values in product(nonzero_roots, repeat=size):
                point = np.zeros(parameters)
                point[list(moved)] = values
                points.append(point)
    return np.array(points)


def all_at_once(parameters: int, order: int) -> Array:
    """The candidates that one pivoted QR takes first, as many as there are terms."""
    points = candidates(parameters, order)
    terms = basis(points, order).T
    _r, pivots = qr(terms, mode="r", pivoting=True)
    return points[pivots[: len(terms)]]


def cpu_seconds(choose_points: Callable[[int, int], Array], parameters: int, order: int) -> float:
    """How long the choice takes. The points must also determine the polynomial."""
    start = time.process_time()
    points = choose_points(parameters, order)
    seconds = time.process_time() - start
    assert rank(basis(points, order)) == len(points) == term_count(parameters, order)
    return seconds


def main() -> None:
    for parameters, order in ((25, 2), (10, 3)):
        by_blocks = cpu_seconds(collocation_points, parameters, order)
        by_one_qr = cpu_seconds(all_at_once, parameters, order)
        print(
            f"Order {order} in {parameters} parameters, {term_count(parameters, order)} runs at full rank: "
            f"{by_blocks * 1000:.1f} ms of CPU, {by_one_qr / by_blocks:.0f} times faster than one QR"
        )


if __name__ == "__main__":
    main()
