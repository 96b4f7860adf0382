"""Independent answers to the problems of tests/studies/hard.py, from symmetric.py and turing.py.

Each problem is solved at two resolutions, in both space and time. The finer gives the value, and the difference
between the two estimates its error.

Usage: hard_answers.py > tests/studies/hard_answers.json    takes a few minutes
"""

import json
from collections.abc import Callable

import numpy as np

import turing
from spectral import Array, polar
from symmetric import Drop

Answers = dict[str, float]
Resolution = tuple[int, float]


def fingers(intervals: int, tolerance: float) -> Answers:
    drop = Drop(mirror_axes=5, intervals=intervals, sigma=0.5, rotation=30)
    ((_, rim),) = drop.evolve(polar([(5, 0.02, 0)]), np.array([0.1]), tolerance)
    return {"tip_radius": np.abs(rim).max()}


def neck(intervals: int, tolerance: float) -> Answers:
    """The least width is taken over the 50 frames that the study writes by default."""

    def dumbbell(s: Array) -> Array:
        return np.asarray(3 * np.cos(s) + 1j * np.sin(s) * (0.04 + 1.8 * np.cos(s) ** 4))

    drop = Drop(mirror_axes=2, intervals=intervals, sigma=1)
    radii = np.abs([rim for _, rim in drop.evolve(dumbbell, np.linspace(0, 1, 51), tolerance)])
    last = radii[-1]
    return {"least_width": 2 * radii.min(), "last_least_radius": last.min(), "last_largest_radius": last.max()}


def sink(intervals: int, tolerance: float) -> Answers:
    """The run stops when the rim reaches the sink's disc, whose radius is a tenth of the drop's equivalent radius."""

    def limacon(s: Array) -> Array:
        return np.asarray(np.exp(1j * s) + 0.2 * np.exp(2j * s))

    sink_radius = np.sqrt(1 + 2 * 0.2**2) / 10
    drop = Drop(mirror_axes=1, intervals=intervals, sigma=1e-4, suction=1)
    ((time, _),) = drop.evolve(limacon, np.array([1.5]), tolerance,
                               stop=lambda rim: float(np.abs(rim).min() - sink_radius))
    return {"arrival_time": time}


def turing_spots(largest_wavenumber: int, steps: int) -> Answers:
    """Neither species acts on the rim, so the disc stays at rest."""

    def initial(x: Array, y: Array) -> Array:
        return np.array([1 + 0.02 * np.sin(7 * x + 1) * np.cos(9 * y + 2), np.full_like(x, 0.9)])

    def reaction(fields: Array) -> Array:
        a, b = fields
        return np.array([0.1 - a + a * a * b, 0.9 - a * a * b])

    activator, _ = turing.evolve(initial, reaction, [3e-4, 6e-3], 50, steps, largest_wavenumber)
    return {"least_activator": activator.min(), "largest_activator": activator.max()}


# Each problem, with its arguments at the coarser and at the finer resolution.
PROBLEMS: list[tuple[Callable[..., Answers], Resolution, Resolution]] = [
    (fingers, (128, 1e-7), (256, 1e-8)),
    (neck, (256, 1e-7), (512, 1e-8)),
    (sink, (256, 1e-8), (512, 1e-9)),
    (turing_spots, (150, 900), (200, 1200)),
]


def solve(problem: Callable[..., Answers], coarser: Resolution, finer: Resolution) -> dict[str, Answers]:
    rough = problem(*coarser)
    return {name: {"value": float(f"{value:.7g}"), "error": float(f"{abs(value - rough[name]):.1g}")}
            for name, value in problem(*finer).items()}


if __name__ == "__main__":
    print(json.dumps({problem.__name__: solve(problem, *sizes) for problem, *sizes in PROBLEMS}, indent=2))
