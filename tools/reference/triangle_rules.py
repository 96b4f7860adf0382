"""Computes the symmetric quadrature rules of core/element/triangle_rules.c.

A symmetric rule is made of orbits: sets of points that the symmetries of the triangle map to one another, and that
share a weight. Their places and weights are found by least squares from random starts, until the rule is exact and has
its points inside and its weights positive.

Usage: triangle_rules.py    prints the tables, in some minutes
"""

import itertools
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares
from scipy.special import eval_jacobi

from spectral import Array

EXACT = 3e-15  # the largest error in the integral of an orthonormal polynomial
LEAST_COORDINATE = 1e-3  # keeps the points off the sides


class Layout(NamedTuple):
    degree: int
    centres: int  # orbits of one point, the centroid
    threes: int  # orbits of three points, on the medians
    sixes: int  # orbits of six points


LAYOUTS = [Layout(8, 1, 3, 1), Layout(12, 0, 5, 3), Layout(16, 1, 5, 7)]


def generators(layout: Layout, unknowns: Array) -> list[tuple[float, float]]:
    """Two barycentric coordinates of one point of each orbit."""
    on_medians = [(a, a) for a in unknowns[: layout.threes]]
    others = [(a, b) for a, b in unknowns[layout.threes:].reshape(-1, 2)]
    return [(1 / 3, 1 / 3)] * layout.centres + on_medians + others


def orbit_means(degree: int, places: list[tuple[float, float]]) -> Array:
    """The mean over each orbit of each of Dubiner's polynomials, scaled so that the mean of its square is 1."""
    x, y = np.array([[p[:2] for p in itertools.permutations((a, b, 1 - a - b))] for a, b in places]).T[..., None]
    i, j = np.array([(i, j) for i in range(0, degree + 1, 2) for j in range(degree + 1 - i)]).T
    across = eval_jacobi(i, 0, 0, (2 * x + y - 1) / (1 - y)) * (1 - y) ** i
    values = np.sqrt((2 * i + 1) * (i + j + 1)) * across * eval_jacobi(j, 2 * i + 1, 0, 2 * y - 1)
    return np.asarray(values.mean(0).T)


def best_weights(layout: Layout, unknowns: Array) -> tuple[Array, Array]:
    """The share of the area that each orbit gets, and the errors that are left."""
    means = orbit_means(layout.degree, generators(layout, unknowns))
    exact = np.eye(len(means))[0]
    shares = np.linalg.lstsq(means, exact, rcond=None)[0]
    return shares, means @ shares - exact


def find_rule(layout: Layout) -> list[tuple[float, float, float]]:
    random = np.random.default_rng(0)
    while True:
        start = np.append(random.uniform(0, 0.5, layout.threes), random.dirichlet([0.7] * 3, layout.sixes)[:, :2])
        fit = least_squares(lambda z: best_weights(layout, z)[1], start, method="lm", xtol=1e-15, ftol=1e-4)
        places, (shares, errors) = generators(layout, fit.x), best_weights(layout, fit.x)
        is_inside = all(min(a, b, 1 - a - b) > LEAST_COORDINATE for a, b in places)
        if np.abs(errors).max() < EXACT and is_inside and shares.min() > 0:
            return [(a, b, share) for (a, b), share in zip(places, shares)]


if __name__ == "__main__":
    for chosen in LAYOUTS:
        print(f"static const Orbit DEGREE_{chosen.degree}[] = {{")
        for a, b, share in find_rule(chosen):
            print(f"    {{{a!r}, {b!r}, {share!r}}},")
        print("};", flush=True)
