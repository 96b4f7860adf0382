"""The reference curves that need more points or digits than the general integrator of spectral.py can afford.

The equations are those of spectral.py. Following Hou, Lowengrub and Shelley (1994), their stiff part is split off: at
small scales, mode k of the tangent's angle decays at the rate sigma |k|^3 + B |k|^5, with k measured along the arc and
B the bending modulus. An exponential Runge-Kutta method integrates that part exactly.

Usage: fine_curves.py FOLDER    writes the curves there, which takes tens of minutes
"""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

import spectral
from exponential import exponential_step
from spectral import Array, Curve, Physics

# Modes of the angle below this amplitude are rounding errors. They are removed, as Krasny (1986) does, or an unstable
# rim would grow fingers from them.
ROUNDING = 1e-14


class Problem(NamedTuple):
    curve: Curve
    physics: Physics
    ends: dict[str, float]  # the time of each file, by its name
    n_points: int
    n_steps: int


def to_modes(state: Array) -> Array:
    """The state with the amplitudes of the angle's Fourier modes in place of its values."""
    return np.concatenate([np.fft.rfft(state[:-3], norm="forward"), state[-3:]])


def from_modes(modes: Array) -> Array:
    return np.concatenate([np.fft.irfft(modes[:-3], norm="forward"), modes[-3:].real])


def step(modes: Array, dt: float, physics: Physics) -> Array:
    wavenumbers = np.arange(len(modes) - 3) / modes[-3].real
    stiff = np.append(-physics.sigma * wavenumbers**3 - physics.bending * wavenumbers**5, np.zeros(3))
    result = exponential_step(lambda stage: to_modes(spectral.rate(0, from_modes(stage), physics)), stiff, modes, dt)
    result[:-3] *= np.abs(result[:-3]) > ROUNDING
    return np.asarray(result)


def solve(problem: Problem) -> Iterator[tuple[str, Array]]:
    """Yields the name and the rim at each of the problem's ends.

    The steps grow in proportion to their number, since the fine detail of the first curve decays quickly."""
    ends = list(problem.ends.values())
    times = np.union1d(ends[-1] * np.linspace(0, 1, problem.n_steps + 1) ** 2, ends)
    modes = to_modes(spectral.initial_state(problem.curve, problem.n_points))
    for before, time in zip(times, times[1:]):
        modes = step(modes, time - before, problem.physics)
        for name, end in problem.ends.items():
            if time == end:
                yield name, spectral.points(from_modes(modes))[0]


FLOWER = Problem(spectral.FLOWER, Physics(0.5), {"flower-fine": 0.05}, n_points=512, n_steps=2000)
ELASTIC = Problem(spectral.FLOWER, Physics(0.5, bending=0.01), {"bending": 0.02}, n_points=256, n_steps=2000)
FINGERS = Problem(
    spectral.polar([(2, 0, 0.1), (3, 0.1, 0)]),
    Physics(0.001, inflation=2 * np.pi),
    {"fingers-1": 1, "fingers-2": 2, "fingers-3": 3},
    n_points=1280,
    n_steps=3000,
)

if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    for problem in FLOWER, ELASTIC, FINGERS:
        for name, rim in solve(problem):
            spectral.write_curve(Path(sys.argv[1]) / f"{name}.csv", rim)
