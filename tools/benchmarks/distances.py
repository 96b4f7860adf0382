"""How far one run's result lies from another's."""

from typing import Any

import numpy as np

from spectral import Array

legendre: Any = np.polynomial.legendre  # this module of NumPy has no type annotations

PROJECTION_ITERATIONS = 8  # of the Gauss-Newton method that finds the nearest point of an edge


def edge_polynomials(nodes: Array, order: int) -> Array:
    """The Legendre coefficients of a loop's edges, with a column for each edge. An edge is the polynomial through its
    nodes, which lie at the Gauss-Lobatto points of its parameter."""
    inner = legendre.legroots(legendre.legder(np.eye(order + 1)[order]))
    by_edge = np.vstack([nodes.reshape(-1, order).T, np.roll(nodes[::order], -1)])
    return np.asarray(np.linalg.solve(legendre.legvander(np.r_[-1, inner, 1], order), by_edge))


def distance_to_loop(points: Array, nodes: Array, order: int) -> float:
    """The largest distance from the points to a rim of one loop, whose edges have this order."""
    edges = edge_polynomials(nodes, order)
    nearest = np.abs(points[:, None] - nodes).argmin(1)
    distances = []
    # The nearest point is on one of the two edges that the nearest node may belong to.
    for edge in edges[:, nearest // order], edges[:, (nearest - 1) // order]:
        at = np.zeros(len(points))
        for _ in range(PROJECTION_ITERATIONS):
            offset = points - legendre.legval(at, edge, tensor=False)
            at = np.clip(at + (offset / legendre.legval(at, legendre.legder(edge), tensor=False)).real, -1, 1)
        distances.append(np.abs(points - legendre.legval(at, edge, tensor=False)))
    return float(np.minimum(*distances).max())
