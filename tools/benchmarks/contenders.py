"""Timed runs of heleshaw, of an earlier release and of FreeFem++. Each is on one core, unless it asks for more."""

import json
import os
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from spectral import Array, Curve, distance, initial_state, points

HERE = Path(__file__).resolve().parent
PROJECT = HERE.parent.parent
PROGRAM = PROJECT / "build" / "tools" / "heleshaw"
RELEASE = "7e8f1be"
Modes = list[tuple[int, float, float]]
FLOWER: Modes = [(2, 0, 0.1), (3, 0.3, 0)]
FLOWER_END = 0.05  # the time of the flower's reference curve
SURFACE_TENSION = 0.5  # of that curve, and of droplet.edp
EXIT_COMPLETED, EXIT_STOPPED = 0, 3
CURVE_POINTS = 1024  # evenly spaced points of a curve, from which the rim nodes for FreeFem++ are taken


@dataclass
class Timing:
    seconds: float  # the whole run for heleshaw, with meshing and output; only the time loop for FreeFem++
    nodes: int
    steps: int
    rim: Array
    summary: dict[str, Any]
    megabytes: float = 0
    elapsed: float = 0  # for the whole process, with its start-up and its report

    @property
    def seconds_per_step(self) -> float:
        return float(self.seconds - self.summary.get("phase_seconds", {}).get("meshing", 0)) / self.steps


def build_release() -> Path:
    """Builds RELEASE from the project's history, and returns its top folder."""
    folder = PROJECT / f"build-{RELEASE}"
    if not (folder / "meson.build").exists():
        folder.mkdir(exist_ok=True)
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=PROJECT)
        subprocess.run(["tar", "x"], input=archive, cwd=folder, check=True)
    subprocess.run([folder / "tools" / "build", "build", "-Dcatalyst=disabled"], check=True)
    return folder


def fourier_study(modes: Modes, end: float) -> str:
    shape = {"type": "fourier", "modes": [{"m": m, "cos": c, "sin": s} for m, c, s in modes]}
    return json.dumps({"physics": {"surface_tension": SURFACE_TENSION}, "shape": shape, "time": {"end": end}})


def heleshaw(modes: Modes, end: float, settings: dict[str, Any], program: Path = PROGRAM) -> Timing:
    return timed(fourier_study(modes, end), settings, program)


def timed(
    text: str, settings: dict[str, Any], program: Path = PROGRAM, n_cores: int = 1, within: Path | None = None
) -> Timing:
    """Runs the study that has this text. Its results go to a temporary folder, which may be put `within` another."""
    cores = ",".join(map(str, sorted(os.sched_getaffinity(0))[:n_cores]))
    with tempfile.TemporaryDirectory(dir=within) as scratch:
        study, out, peak = (Path(scratch) / name for name in ("study.yaml", "out", "peak"))
        study.write_text(text)
        overrides = [f"--set={key}={json.dumps(value)}" for key, value in settings.items()]
        # A direct child would inherit this process's peak memory, so GNU time starts the program and measures its peak.
        command = ["taskset", "-c", cores, "time", "-f", "%M", "-o", peak, program, "run", study, "-o", out, "--quiet"]
        started = time.perf_counter()
        done = subprocess.run([str(word) for word in [*command, *overrides]], capture_output=True, text=True)
        elapsed = time.perf_counter() - started
        if done.returncode not in (EXIT_COMPLETED, EXIT_STOPPED):
            raise RuntimeError(done.stderr)
        megabytes = int(peak.read_text().split()[-1]) / 1024
        summary = json.loads((out / "summary.json").read_text())
        rim = np.loadtxt(out / "interface.csv", delimiter=",", skiprows=1, usecols=(1, 2)) @ np.array([1, 1j])
    return Timing(summary["wall_seconds"], summary["nodes"], summary["steps"], rim, summary, megabytes, elapsed)


def best_of_three(run: Callable[[], Timing]) -> Timing:
    return min((run() for _ in range(3)), key=lambda timing: timing.seconds)


def best_in_turn(runs: Sequence[Callable[[], Timing]], n_rounds: int = 3) -> list[Timing]:
    """The quickest time of each run. The runs take turns, so that a slow spell of the machine hits them all."""
    rounds = [[run() for run in runs] for _ in range(n_rounds)]
    return [min((timings[k] for timings in rounds), key=lambda timing: timing.seconds) for k in range(len(runs))]


def time_to_reach(error: float, samples: list[tuple[float, float]]) -> float:
    """The run time that reaches `error`, from samples of (seconds, error). It is interpolated on logarithmic axes,
    between the samples that no other beats in both. It is NaN if none reaches the error."""
    front = [(own, seconds) for seconds, own in samples if not any(t < seconds and e < own for t, e in samples)]
    errors, times = np.log(sorted(front)).T
    return float(np.exp(np.interp(np.log(error), errors, times, left=np.nan)))


def ready_study(name: str, project: Path = PROJECT) -> str:
    return (project / "studies" / f"{name}.yaml").read_text()


def reference_curve(name: str) -> Array:
    rows = np.loadtxt(PROJECT / "studies" / "reference" / f"{name}.csv", delimiter=",", skiprows=1)
    return np.asarray(rows @ np.array([1, 1j]))


def flower_error(rim: Array) -> float:
    return distance(rim, reference_curve("flower-fine"))


def freefem(curve: Curve, rim_nodes: int, steps: int, dt: float, alpha: float) -> Timing:
    start = points(initial_state(curve, CURVE_POINTS))[0][:: CURVE_POINTS // rim_nodes]
    with tempfile.TemporaryDirectory() as scratch:
        first, last = Path(scratch) / "start.txt", Path(scratch) / "end.txt"
        first.write_text(f"{len(start)}\n" + "".join(f"{z.real:.16g} {z.imag:.16g}\n" for z in start))
        command = ["FreeFem++-nw", "-v", "0", HERE / "droplet.edp", first, last, steps, dt, alpha]
        nodes, solves, seconds = subprocess.check_output([str(word) for word in command], text=True).split()
        rim = np.loadtxt(last) @ np.array([1, 1j])
    return Timing(float(seconds), int(nodes), steps, rim, {"solves": int(solves)})
