"""heleshaw against the boundary-integral method that specialists use for one smooth rim. Neither time has start-up."""

import json
import time
from functools import partial
from pathlib import Path

import numpy as np

import fast_spectral
from contenders import FLOWER, FLOWER_END, Timing, best_in_turn, flower_error, fourier_study, reference_curve
from contenders import time_to_reach, timed
from fast_spectral import Resolution
from fine_curves import FINGERS
from fine_curves import FLOWER as FLOWER_PROBLEM
from fine_curves import Problem
from spectral import distance

IN_MEMORY = Path("/dev/shm")

# Each program has the settings that a search found quickest for their errors.
FLOWER_POINTS_AND_STEPS = [
    (64, 8), (96, 8), (96, 16), (128, 24), (144, 24), (160, 32), (176, 40), (176, 48), (192, 64), (224, 96), (256, 160)
]
FLOWER_RESOLUTIONS = [Resolution(*counts, bunching=3, precision=1e-9) for counts in FLOWER_POINTS_AND_STEPS]
FINGERS_RESOLUTIONS = [Resolution(*counts, precision=1e-10) for counts in ((384, 100), (448, 100), (512, 100))]
TUNED_KEYS = "accuracy", "mesh.order", "time.tolerance", "time.step"
TUNED = [
    (1e-2, 4, 1e-2, 1e-3),
    (1e-2, 4, 1e-3, 1e-3),
    (1e-2, 6, 3e-4, 1e-4),
    (1e-2, 6, 1.5e-4, 1e-4),
    (1e-2, 6, 5e-5, 1.4e-4),
    (1e-4, 6, 2e-5, 1e-4),
    (3e-5, 6, 5e-6, 5e-5),
    (1e-2, 8, 5e-6, 2e-5),
    (3e-6, 8, 1e-6, 2e-5),
    (1e-6, 8, 3e-8, 2e-5),
]
ACCURACIES = [1e-3, 5e-4, 1e-4, 3e-5, 1e-5, 3e-6, 1e-6, 1e-7, 3e-8, 1e-8]

FINGERS_STUDY = {
    "physics": {"surface_tension": FINGERS.physics.sigma},
    "shape": {"type": "fourier", "modes": [{"m": 2, "sin": 0.1}, {"m": 3, "cos": 0.1}]},
    "chamber": {"fluid": "outside"},
    "couplings": [{"type": "injection", "position": [0, 0], "rate": FINGERS.physics.inflation}],
    "accuracy": 1e-4,
    "time": {"end": FINGERS.ends["fingers-3"]},
    "output": {"every": 1},
}
LARGEST_FINGER = 10  # nodes beyond this radius are on the far circle


def spectral_run(problem: Problem, resolution: Resolution) -> Timing:
    started = time.perf_counter()
    rim = fast_spectral.evolve(problem.curve, max(problem.ends.values()), problem.physics, resolution)
    return Timing(time.perf_counter() - started, resolution.n_points, resolution.n_steps, rim, {})


def spectral_flower(resolution: Resolution) -> Timing:
    return spectral_run(FLOWER_PROBLEM, resolution)


def flower_run(settings: dict[str, float]) -> Timing:
    """The other solver writes no results, so heleshaw's go to a folder in memory and do not wait for a disk."""
    text = fourier_study(FLOWER, FLOWER_END)
    return timed(text, {**settings, "output.every": 1}, within=IN_MEMORY if IN_MEMORY.is_dir() else None)


def flower() -> None:
    tuned = [dict(zip(TUNED_KEYS, values)) for values in TUNED]
    plain = [{"accuracy": wanted} for wanted in ACCURACIES]
    runs = [partial(flower_run, settings) for settings in plain + tuned]
    timings = best_in_turn([*runs, *(partial(spectral_flower, resolution) for resolution in FLOWER_RESOLUTIONS)], 15)
    samples = [(timing.seconds, flower_error(timing.rim)) for timing in timings]
    for digits in range(4, 10):
        theirs, by_accuracy, at_best = (
            time_to_reach(10.0**-digits, part)
            for part in (samples[len(runs):], samples[:len(plain)], samples[:len(runs)])
        )
        print(
            f"flower to 1e-{digits}: fast spectral {theirs:.3f} s; heleshaw is {theirs / by_accuracy:.2f} times as fast"
            f" with an accuracy alone, and {theirs / at_best:.2f} times with its order and steps tuned too",
            flush=True,
        )


def fingers() -> None:
    runs = [partial(timed, json.dumps(FINGERS_STUDY), {"refinement": refinement}) for refinement in (100, 300, 1000)]
    peers = [partial(spectral_run, FINGERS, resolution) for resolution in FINGERS_RESOLUTIONS]
    exact = reference_curve("fingers-3")
    samples = [
        (run.seconds, distance(run.rim[np.abs(run.rim) < LARGEST_FINGER], exact))
        for run in best_in_turn([*runs, *peers], n_rounds=2)
    ]
    ours, theirs = time_to_reach(1e-3, samples[:len(runs)]), time_to_reach(1e-3, samples[len(runs):])
    print(f"fingers to 1e-3: fast spectral {theirs:.1f} s; heleshaw is {theirs / ours:.2f} times as fast")


def specialists() -> None:
    """The time to an error, against the specialists' boundary-integral solver."""
    flower()
    fingers()
