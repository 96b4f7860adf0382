"""The specialists' solver for one smooth rim with no field in the bulk, written for speed. The mobility is 1.

It follows Hou, Lowengrub and Shelley (1994). The rim is a vortex sheet, whose strength solves an integral equation of
the second kind by GMRES. The rim is held as its tangent's angle at points evenly spaced in arc length. At small scales,
mode k of that angle decays at the rate sigma |k|^3, and that stiff part is integrated exactly.
"""

import inspect
from typing import NamedTuple

import numpy as np
from numpy.fft import fft, ifft
from scipy.sparse.linalg import LinearOperator, gmres

from exponential import exponential_step
from spectral import Array, Curve, Physics, grid, wavenumbers

CURVE_SAMPLES = 1024  # the points at which the initial curve is sampled
MAX_NEWTON_ITERATIONS, NEWTON_TOLERANCE = 30, 1e-14  # for the parameters at which it has equal steps in arc length
GMRES_RESTART, GMRES_CYCLES = 60, 2
# SciPy 1.12 gave this argument a new name.
GMRES_TOLERANCE = "rtol" if "rtol" in inspect.signature(gmres).parameters else "tol"
# After each step, mode k is damped by exp(-FILTER_STRENGTH (k / largest k)^FILTER_ORDER).
FILTER_STRENGTH, FILTER_ORDER = 10, 25
# Modes below this amplitude are rounding errors. They are removed, as Krasny (1986) does, or they would seed fingers.
ROUNDING = 1e-14


class Resolution(NamedTuple):
    n_points: int
    n_steps: int
    bunching: float = 1  # step j ends at the fraction (j / n_steps)^bunching of the time
    precision: float = 1e-13  # of GMRES


def initial_state(curve: Curve, n: int) -> Array:
    """A state holds the Fourier transform of the tangent's angle less the parameter, then the length over 2 pi, and
    then the mean of the points."""
    k = wavenumbers(CURVE_SAMPLES)
    tangent_modes = 1j * k * fft(curve(grid(CURVE_SAMPLES))) / CURVE_SAMPLES
    tangent_modes[np.abs(tangent_modes) < ROUNDING * np.abs(k)] = 0
    speed_modes = fft(np.abs(ifft(tangent_modes)))
    mean_speed, arc_modes = speed_modes[0].real, speed_modes * reciprocal(1j * k)
    parameter = grid(n)
    for _ in range(MAX_NEWTON_ITERATIONS):
        waves = np.exp(1j * np.outer(parameter, k))
        excess = mean_speed * (parameter - grid(n)) + (waves @ arc_modes - arc_modes.sum()).real
        if np.abs(excess).max() < NEWTON_TOLERANCE:
            break
        parameter -= excess / np.abs(waves @ tangent_modes)
    angle = np.unwrap(np.angle(waves @ tangent_modes)) - grid(n)
    return np.concatenate([fft(angle), [mean_speed, curve(parameter).mean()]])


def reciprocal(values: Array) -> Array:
    """1 / values, with 0 for 0."""
    return np.asarray(np.divide(1, values, out=np.zeros_like(values), where=values != 0))


class Sheet:
    """The rate of change of a state. The last strength of the sheet is kept, as the first guess of the next."""

    def __init__(self, physics: Physics, resolution: Resolution) -> None:
        self.physics, self.precision = physics, resolution.precision
        self.parameter, self.strength = grid(resolution.n_points), np.zeros(resolution.n_points)
        self.differentiate = 1j * wavenumbers(resolution.n_points)
        self.integrate = reciprocal(self.differentiate)

    def geometry(self, state: Array) -> tuple[Array, Array]:
        """The points, and the unit tangents."""
        tangent = np.exp(1j * (ifft(state[:-2]).real + self.parameter))
        return state[-1] + state[-2].real * ifft(self.integrate * fft(tangent)), tangent

    def derivative(self, values: Array) -> Array:
        return np.asarray(ifft(self.differentiate * fft(values)).real)

    def outward_speed(self, z: Array, tangent: Array, speed: float, curvature: Array) -> Array:
        """Velocities are u - i v. The sheet's is a principal value, by the trapezoid rule on every other point."""
        n, inflation = len(z), self.physics.inflation
        side = -1 if inflation is None else 1
        kernel = 2 / (1j * n) / (z[0::2, None] - z[None, 1::2])

        def induced(strength: Array) -> Array:
            velocity = np.empty(n, complex)
            velocity[0::2], velocity[1::2] = kernel @ strength[1::2], -(strength[0::2] @ kernel)
            return velocity

        def tangential(strength: Array) -> Array:
            return np.asarray(side * (strength + strength.mean()) / 2 + speed * (induced(strength) * tangent).real)

        source = inflation / (2 * np.pi * z) if inflation else np.zeros(n)
        load = side * self.physics.sigma * self.derivative(curvature) - speed * (source * tangent).real
        operator = LinearOperator((n, n), tangential, dtype=float)
        self.strength, _ = gmres(operator, load, self.strength, restart=GMRES_RESTART, maxiter=GMRES_CYCLES, atol=0,
                                 **{GMRES_TOLERANCE: self.precision})
        return np.asarray(((induced(self.strength) + source) * tangent).imag)

    def rate(self, state: Array) -> Array:
        (z, tangent), speed = self.geometry(state), state[-2].real
        turning = 1 + ifft(self.differentiate * state[:-2]).real
        outward = self.outward_speed(z, tangent, speed, turning / speed)
        sliding = -ifft(self.integrate * fft(turning * outward)).real  # keeps the points evenly spaced
        of_angle = fft((sliding * turning - self.derivative(outward)) / speed)
        return np.concatenate([of_angle, [(turning * outward).mean(), ((sliding - 1j * outward) * tangent).mean()]])


def evolve(curve: Curve, end: float, physics: Physics, resolution: Resolution) -> Array:
    """The rim at the time `end`, as complex points. Of the physics, only `sigma` and `inflation` are supported."""
    if physics != Physics(physics.sigma, inflation=physics.inflation):
        raise ValueError("this solver has only surface tension and inflation")
    n = resolution.n_points
    k = np.abs(wavenumbers(n))
    damping = np.exp(-FILTER_STRENGTH * (2 * k / n) ** FILTER_ORDER) * (np.arange(n) != n // 2)
    sheet, state = Sheet(physics, resolution), initial_state(curve, n)
    for dt in np.diff(end * np.linspace(0, 1, resolution.n_steps + 1) ** resolution.bunching):
        stiff = np.append(-physics.sigma * (k / state[-2].real) ** 3, [0, 0])
        state = exponential_step(sheet.rate, stiff, state, dt)
        state[:-2] *= damping * (np.abs(state[:-2]) > ROUNDING * n)
    return sheet.geometry(state)[0]
