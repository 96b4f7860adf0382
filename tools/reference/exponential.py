"""The exponential Runge-Kutta method of Cox and Matthews (2002), of order 4, for y' = rate(y).

A diagonal linear part of the rate is integrated exactly, so a stiff one does not limit the step.
"""

from collections.abc import Callable

import numpy as np

from spectral import Array

# The weights are analytic in dt * linear, but their formulas cancel near zero. As Kassam and Trefethen (2005) do, each
# is taken as its mean over a circle about that point. For a real point, half of the circle is enough.
HALF_CIRCLE = np.exp(1j * np.pi * (np.arange(16) + 0.5) / 16)


def exponential_step(rate: Callable[[Array], Array], linear: Array, start: Array, dt: float) -> Array:
    x = dt * linear[:, None] + HALF_CIRCLE
    growth, half_growth = np.exp(x), np.exp(dt * linear / 2)

    def weight(values: Array) -> Array:
        return np.asarray(dt * values.mean(axis=1).real)

    def remainder(stage: Array) -> Array:
        return np.asarray(rate(stage) - linear * stage)

    half_weight = weight((np.exp(x / 2) - 1) / x)
    at_start = remainder(start)
    predicted = half_growth * start + half_weight * at_start
    at_predicted = remainder(predicted)
    at_corrected = remainder(half_growth * start + half_weight * at_predicted)
    at_end = remainder(half_growth * predicted + half_weight * (2 * at_corrected - at_start))
    at_middle = (at_predicted + at_corrected) / 2
    # The remainder is taken to be the parabola in time through its values at the start, the middle and the end.
    slope, bend = 4 * at_middle - 3 * at_start - at_end, 4 * (at_start - 2 * at_middle + at_end)
    phi_1 = (growth - 1) / x
    phi_2 = (phi_1 - 1) / x
    phi_3 = (phi_2 - 1 / 2) / x
    return np.asarray(half_growth**2 * start + weight(phi_1) * at_start + weight(phi_2) * slope + weight(phi_3) * bend)
