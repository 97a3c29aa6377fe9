"""Planning the collocation points block by block, against one pivoted QR of all their candidates."""

import time
from itertools import combinations, product

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from scipy.linalg import qr

from assessment.engine.simulator.polynomial import basis, collocation_points, rank
from elicitation.fitting.scales import Array


def all_at_once(parameters: int, order: int) -> Array:
    roots = [root for root in hermegauss(order + 1)[0] if abs(root) > 1e-9]
    points = []
    for size in range(order + 1):
        for moved, values in product(combinations(range(parameters), size), product(roots, repeat=size)):
            points.append(np.zeros(parameters))
            points[-1][list(moved)] = values
    terms = basis(np.array(points), order).T
    return np.array(points)[qr(terms, mode="r", pivoting=True)[1][: len(terms)]]


def main() -> None:
    for parameters, order in ((25, 2), (10, 3)):
        seconds = []
        for method in (collocation_points, all_at_once):
            start = time.process_time()
            points = method(parameters, order)
            seconds.append(time.process_time() - start)
            assert rank(basis(points, order)) == len(points)
        print(
            f"Order {order} in {parameters} parameters, {len(points)} runs at full rank: "
            f"{seconds[0] * 1000:.1f} ms of CPU, {seconds[1] / seconds[0]:.0f} times faster than one QR"
        )


if __name__ == "__main__":
    main()
