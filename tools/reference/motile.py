"""Exact answers for the drop that a solute drives, with D = R = mean c = 1 and g = chi c / (1 + c).

Usage: motile.py    prints those that the tests use
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import solve_ivp
from scipy.optimize import fsolve, newton
from scipy.special import iv, ivp

Array = NDArray[Any]
TOLERANCE = 1e-12  # of the secant method, and of the integration along the rim
SECANT_START = 1.01  # the secant method's second point over its first
RIM_SAMPLES = 20001  # the points at which the length and the width of a shape are measured


class Wave(NamedTuple):
    speed: float
    length: float
    width: float


def growth_rate(m: int, sigma: float, gain: float, guess: complex) -> complex:
    """The root r near `guess` of (r + sigma m (m^2 - 1)) I_m'(z) = gain m z I_m(z), with z^2 = r.

    The gain is a chi / 4, for the adsorbed fraction a.
    """

    def residual(r: complex) -> complex:
        z = np.sqrt(r)
        return complex((r + sigma * m * (m * m - 1)) / r - gain * m * iv(m, z) / (z * ivp(m, z)))

    return complex(newton(residual, complex(guess), x1=SECANT_START * complex(guess), tol=TOLERANCE))


def travelling_wave(sigma: float, chi: float, adsorbed: float, guess: float) -> Wave:
    """The steady shape whose speed is near `guess`.

    In a travelling wave the velocity V is uniform, so p = p0 - V x and c = c0 exp(-a V x). The condition on the rim's
    pressure then gives the curvature as a function of x. A shooting method integrates half of the rim from the front,
    and adjusts V, p0, c0 and the arc length until the rim closes smoothly with the right area and mass.
    """

    def half_rim(unknowns: Array) -> Any:
        speed, p0, c0, arc = unknowns

        def slope(_: float, state: Array) -> list[float]:
            x, y, angle = state[:3]
            c = c0 * np.exp(-adsorbed * speed * x)
            curvature = (p0 - speed * x - chi * c / (1 + c)) / sigma
            return [np.cos(angle), np.sin(angle), curvature, -2 * y * np.cos(angle), -2 * y * c * np.cos(angle)]

        front = [1, 0, np.pi / 2, 0, 0]  # x, y, the tangent's angle, the area and the mass
        return solve_ivp(slope, (0, arc), front, rtol=TOLERANCE, atol=TOLERANCE, dense_output=True)

    def mismatch(unknowns: Array) -> list[float]:
        _, y, angle, area, mass = half_rim(unknowns).y[:, -1]
        # Dividing by the speed removes the resting disc from the roots.
        return [y / unknowns[0], (angle - 1.5 * np.pi) / unknowns[0], area - np.pi, mass - np.pi]

    start = [guess, sigma + chi / 2, 1 / (1 + (adsorbed * guess) ** 2 / 8), np.pi]
    unknowns, _, status, reason = fsolve(mismatch, start, full_output=True)
    if status != 1:
        raise RuntimeError(reason)
    x, y = half_rim(unknowns).sol(np.linspace(0, unknowns[3], RIM_SAMPLES))[:2]
    return Wave(unknowns[0], x.max() - x.min(), 2 * y.max())


if __name__ == "__main__":
    print(f"mode 1, gain 0.9: {growth_rate(1, 1, 0.9, -0.4).real:.6f}")
    print(f"mode 1, gain 1.2: {growth_rate(1, 1, 1.2, 0.8).real:.6f}")
    print(f"mode 2, gain 1.25, sigma 0.5: {growth_rate(2, 0.5, 1.25, -0.4 + 6j):.5f}")
    print(f"sigma 1, chi 6, a 0.8: {travelling_wave(1, 6, 0.8, 2.2)}")
