"""The width of the steady Saffman-Taylor finger, from a conformal map. It shares nothing with the finite element code.

In a channel of half width 1, a finger that fills the fraction w of it has the rim

    x = -(2 / pi) (1 - w) log cosh s + g(s),    y = (2 / pi) w atan(sinh s) - H[g](s),

where H is the Hilbert transform in sinh s. Without tension g = 0 and any w will do. With it, g = 4 w B kappa for
B = M sigma / (V W^2), the channel's width W and the speed V far ahead, and that selects w.

Usage: finger.py B...    prints w for each
"""

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import BSpline, make_interp_spline
from scipy.optimize import least_squares

Array = NDArray[Any]
DEGREE = 9
POINTS_PER_KNOT = 4
SOLVER_TOLERANCE = 1e-13


def even_splines(s: Array, spacing: float, reach: float) -> Array:
    """A basis of even functions at the points s. Each column is the sum of a B-spline and its mirror image in s = 0."""
    spline = BSpline.basis_element(spacing * (np.arange(DEGREE + 2) - (DEGREE + 1) / 2), extrapolate=False)
    centres = np.arange(0, reach, spacing)
    return np.asarray(np.nan_to_num(spline(s[:, None] - centres)) + np.nan_to_num(spline(s[:, None] + centres)))


def hilbert(s: Array) -> Array:
    """The matrix of the Hilbert transform in sinh s, by the alternate-point trapezoidal rule, which skips the pole."""
    t, index = np.sinh(s), np.arange(len(s))
    used = (index[:, None] + index) % 2 == 1
    differences = np.where(used, t[:, None] - t, np.inf)
    return np.asarray(2 * (s[1] - s[0]) / np.pi * np.cosh(s) / differences)


def width(tension: float, spacing: float = 0.15, reach: float = 10) -> float:
    """The fraction w of the channel that the finger fills, for B = `tension`.

    The function g is a spline whose knots are `spacing` apart in s, and is taken to be zero for |s| past `reach`.
    """
    step = spacing / POINTS_PER_KNOT
    n = int((reach + DEGREE * spacing) / step)
    everywhere, s = step * np.arange(-n, n + 1), step * np.arange(n)
    basis = even_splines(everywhere, spacing, reach)
    correction = make_interp_spline(everywhere, basis - 1j * hilbert(everywhere) @ basis, DEGREE)
    g, slope, second = correction(s).real, correction(s, 1), correction(s, 2)
    tanh, sech = np.tanh(s), 1 / np.cosh(s)

    def residual(unknowns: Array) -> Array:
        w, weights = unknowns[0], unknowns[1:]
        dz = 2 / np.pi * (-(1 - w) * tanh + 1j * w * sech) + slope @ weights
        ddz = 2 / np.pi * (-(1 - w) * sech**2 - 1j * w * sech * tanh) + second @ weights
        return np.asarray(g @ weights - 4 * w * tension * (dz.conj() * ddz).imag / np.abs(dz) ** 3)

    guess = np.append(0.5 + tension**0.5, np.zeros(basis.shape[1]))
    return float(least_squares(residual, guess, method="lm", xtol=SOLVER_TOLERANCE, ftol=SOLVER_TOLERANCE).x[0])


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    for argument in sys.argv[1:]:
        print(f"{argument} {width(float(argument)):.6f}")
