"""Timed runs of heleshaw, of its first release and of FreeFem++, each on one core."""

import json
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from spectral import Array, Curve, distance, initial_state, points

HERE = Path(__file__).resolve().parent
PROJECT = HERE.parent.parent
PROGRAM = PROJECT / "build" / "tools" / "heleshaw"
RELEASE = "df65944"
Modes = list[tuple[int, float, float]]
FLOWER: Modes = [(2, 0, 0.1), (3, 0.3, 0)]
FLOWER_END = 0.05  # the time of the flower's reference curve
SURFACE_TENSION = 0.5  # of that curve, and of droplet.edp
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
    """Builds the first release from the project's history, and returns its top folder."""
    folder = PROJECT / "build-release"
    if not (folder / "meson.build").exists():
        folder.mkdir(exist_ok=True)
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=PROJECT)
        subprocess.run(["tar", "x"], input=archive, cwd=folder, check=True)
    subprocess.run([folder / "tools" / "build", "build", "-Dcatalyst=disabled"], check=True)
    return folder


def heleshaw(modes: Modes, end: float, settings: dict[str, Any], program: Path = PROGRAM) -> Timing:
    shape = {"type": "fourier", "modes": [{"m": m, "cos": c, "sin": s} for m, c, s in modes]}
    study = {"physics": {"surface_tension": SURFACE_TENSION}, "shape": shape, "time": {"end": end}}
    return timed(json.dumps(study), settings, program)


def timed(text: str, settings: dict[str, Any], program: Path = PROGRAM) -> Timing:
    """Runs the study that has this text."""
    with tempfile.TemporaryDirectory() as scratch:
        study, out, peak = (Path(scratch) / name for name in ("study.yaml", "out", "peak"))
        study.write_text(text)
        overrides = [f"--set={key}={json.dumps(value)}" for key, value in settings.items()]
        # A direct child would inherit this process's peak memory, so GNU time starts the program and measures its peak.
        command = ["time", "-f", "%M", "-o", peak, program, "run", study, "-o", out, "--quiet"]
        started = time.perf_counter()
        subprocess.run([str(word) for word in [*command, *overrides]], check=True)
        elapsed = time.perf_counter() - started
        megabytes = int(peak.read_text()) / 1024
        summary = json.loads((out / "summary.json").read_text())
        rim = np.loadtxt(out / "interface.csv", delimiter=",", skiprows=1) @ np.array([0, 1, 1j])
    return Timing(summary["wall_seconds"], summary["nodes"], summary["steps"], rim, summary, megabytes, elapsed)


def best_of_three(run: Callable[[], Timing]) -> Timing:
    return min((run() for _ in range(3)), key=lambda timing: timing.seconds)


def flower_error(rim: Array) -> float:
    reference = np.loadtxt(PROJECT / "studies/reference/flower-fine.csv", delimiter=",", skiprows=1)
    return distance(rim, reference @ np.array([1, 1j]))


def freefem(curve: Curve, rim_nodes: int, steps: int, dt: float, alpha: float) -> Timing:
    start = points(initial_state(curve, CURVE_POINTS))[0][:: CURVE_POINTS // rim_nodes]
    with tempfile.TemporaryDirectory() as scratch:
        first, last = Path(scratch) / "start.txt", Path(scratch) / "end.txt"
        first.write_text(f"{len(start)}\n" + "".join(f"{z.real:.16g} {z.imag:.16g}\n" for z in start))
        command = ["FreeFem++-nw", "-v", "0", HERE / "droplet.edp", first, last, steps, dt, alpha]
        nodes, solves, seconds = subprocess.check_output([str(word) for word in command], text=True).split()
        rim = np.loadtxt(last) @ np.array([1, 1j])
    return Timing(float(seconds), int(nodes), steps, rim, {"solves": int(solves)})
