"""A boundary-integral solver for one drop with mirror symmetry, for rims that need thousands of points.

It has the discretisation of spectral.py: the tangent angle at n points evenly spaced in arc length, and a double-layer
potential for the pressure. It is faster in two ways. The unknowns cover only the sector between two neighbouring
mirror axes, and the implicit steps use an analytic approximation of the Jacobian.

The mobility is 1, and the rim pressure is sigma kappa - rotation r^2 / 2. A point sink at the origin removes the area
`suction` in unit time. The x axis must be a mirror axis, and the curve must start on it, heading in the direction +y.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

from spectral import Array, Curve, derivative, initial_state, points, primitive


@dataclass(frozen=True)
class Drop:
    """The state is the tangent angle's offset from a circle's at the points strictly inside the sector, followed by
    the perimeter over 2 pi and by the first point's x."""

    mirror_axes: int
    intervals: int  # between the points of one sector
    sigma: float
    rotation: float = 0
    suction: float = 0

    @property
    def n(self) -> int:
        return 2 * self.mirror_axes * self.intervals

    def extend(self, sector: Array, parity: int) -> Array:
        """Extends an even (+1) or odd (-1) function from the sector, both ends included, to the whole rim.

        The points run along the last axis."""
        return np.tile(np.concatenate([sector, parity * sector[..., -2:0:-1]], axis=-1), self.mirror_axes)

    def fold(self, matrix: Array) -> Array:
        """Sums the columns that are mirror images, so that the matrix acts on an even function in the sector."""
        period = matrix.reshape(len(matrix), self.mirror_axes, -1).sum(1)
        period[:, 1:self.intervals] += period[:, :self.intervals:-1]
        return np.asarray(period[:, :self.intervals + 1])

    def sector_derivative(self, parity: int) -> Array:
        """The matrix that differentiates an even (+1) or odd (-1) function in the sector."""
        return derivative(self.extend(np.eye(self.intervals + 1), parity))[:, :self.intervals + 1].T.copy()

    @cached_property
    def even_derivative(self) -> Array:
        return self.sector_derivative(+1)

    @cached_property
    def odd_derivative(self) -> Array:
        return self.sector_derivative(-1)

    def start(self, curve: Curve) -> Array:
        whole = initial_state(curve, self.n)
        return np.concatenate([whole[1:self.intervals] - np.pi / 2, whole[-3:-1]])

    def rim(self, state: Array) -> tuple[Array, Array]:
        """All n points, and their derivative in the parameter."""
        angle = np.pi / 2 + self.extend(np.pad(state[:-2], 1), -1)
        return points(np.concatenate([angle, state[-2:], [0]]))

    def normal_speed(self, z: Array, tangent: Array, pressure: Array) -> Array:
        """-dp/dn in the sector, for the harmonic p with the given values there, or for each column of such values.

        It is the arc-length derivative of p's harmonic conjugate, found as in spectral.harmonic_conjugate()."""
        size = self.intervals + 1
        cauchy = z[None, :] - z[:size, None]
        np.fill_diagonal(cauchy, np.inf)
        np.divide(tangent / (1j * self.n), cauchy, out=cauchy)
        cauchy = self.fold(cauchy)
        cauchy -= np.diag(cauchy.sum(1))
        density = np.linalg.solve(np.eye(size) + cauchy.real, pressure)
        conjugate = cauchy.imag @ density - self.even_derivative @ density / self.n
        return np.asarray(-self.odd_derivative @ conjugate / abs(tangent[0]))

    def rate(self, _: float, state: Array) -> Array:
        size, stretch = self.intervals + 1, state[-2]
        z, tangent = self.rim(state)
        turning = 1 + self.odd_derivative @ np.pad(state[:-2], 1)
        radius, sink = np.abs(z[:size]), self.suction / (2 * np.pi)
        # The sink's own pressure is sink log r. The rest of the pressure is harmonic.
        harmonic = self.sigma * turning / stretch - self.rotation / 2 * radius**2 - sink * np.log(radius)
        speed = self.normal_speed(z, tangent, harmonic) - sink * (tangent / z).imag[:size] / stretch
        stretching = self.extend(turning * speed, +1)
        tangential_speed = -primitive(stretching)[:size]  # keeps the points evenly spaced
        angle_rate = (tangential_speed * turning - self.even_derivative @ speed) / stretch
        return np.concatenate([angle_rate[1:-1], [stretching.mean(), speed[0]]])

    def jacobian(self, _: float, state: Array) -> Array:
        """Only the stiff part: the response of the angle's rate to the curvature, on a frozen rim."""
        stretch = state[-2]
        speeds = self.normal_speed(*self.rim(state), self.sigma / stretch * self.odd_derivative[:, 1:-1])
        return np.asarray(np.pad(-self.even_derivative[1:-1] @ speeds / stretch, (0, 2)))

    def evolve(self, curve: Curve, times: Array, tolerance: float,
               stop: Callable[[Array], float] | None = None) -> list[tuple[float, Array]]:
        """Pairs of a time and the rim, at each of `times`. If stop(rim) passes zero, the last pair is at that time."""

        def event(_: float, state: Array) -> float:
            return stop(self.rim(state)[0]) if stop else 1

        terminal: Any = event
        terminal.terminal = True
        solution = solve_ivp(self.rate, (0, times[-1]), self.start(curve), method="BDF", t_eval=times,
                             jac=self.jacobian, events=terminal, rtol=tolerance, atol=tolerance)
        if not solution.success:
            raise RuntimeError(solution.message)
        states = [*zip(solution.t, np.transpose(solution.y)), *zip(solution.t_events[0], solution.y_events[0])]
        return [(float(time), self.rim(state)[0]) for time, state in states]
