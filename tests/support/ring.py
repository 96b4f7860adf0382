"""An annulus of fluid, and the exact law of its radii."""
import numpy as np
from scipy.integrate import solve_ivp

from harness import DISC, fourier

RING = [DISC, fourier(radius=0.5)]


def ring_radii(end):
    def rate(_, radii):
        a, b = radii
        return -0.5 * (1 / a + 1 / b) / np.log(b / a) / radii

    def closed(_, radii):
        return radii[0] - 0.005

    closed.terminal = True
    return solve_ivp(rate, (0, end), [0.5, 1], rtol=1e-10, atol=1e-12, events=closed)
