"""Speed and memory. Every ratio compares two measurements of one run, so run nothing else meanwhile.

Usage: tools/benchmark [PART]...
The parts are paper, speed, accuracy, specialists, release, ready, orders, solvers, threads, crowd, drops, analysis,
scale and memory. With no argument it runs them all.
"""

import json
import subprocess
import sys
from typing import Any

import numpy as np

import spectral
from contenders import (
    FLOWER,
    FLOWER_END,
    PROGRAM,
    PROJECT,
    SURFACE_TENSION,
    Modes,
    best_of_three,
    flower_error,
    freefem,
    heleshaw,
)
from in_house import CELL, analysis, crowd, drops, orders, solvers, threads
from releases import ready, release
from specialists import FLOWER_RESOLUTIONS, specialists, spectral_flower

NEAR_CIRCLE: Modes = [(2, 0.05, 0)]
PAPERS_STEP = 1 / 6000
PAPERS_NODES = 128
PAPERS_SETTINGS = {
    "scheme": "curl-penalized",
    "mesh.boundary_nodes": PAPERS_NODES,
    "mesh.grading": 1,
    "time.step": PAPERS_STEP,
}
CURL_WEIGHT = 1e-4  # FreeFem++'s alpha, which is curl-penalized's default for a drop of unit radius
FIT_SAMPLES = 200  # the times at which the boundary-integral solution is sampled to fit a rate
OUTPUT = PROJECT / "results" / "benchmark"


def paper() -> None:
    """The paper's three experiments, beside the boundary-integral solver's rates over the same window."""
    mixed: Modes = [(2, 0.03, 0), (3, 0, -0.03), (4, 0, 0.03), (5, -0.03, 0)]
    for name, modes in ("paper-mode2", NEAR_CIRCLE), ("paper-mode3", [(3, 0.05, 0.0)]), ("paper-mixed", mixed):
        subprocess.run(
            [PROGRAM, "run", PROJECT / "studies" / f"{name}.yaml", "-o", OUTPUT / name, "--force", "--quiet"],
            check=True,
        )
        summary = json.loads((OUTPUT / name / "summary.json").read_text())
        series: Any = np.genfromtxt(OUTPUT / name / "series.csv", delimiter=",", names=True)
        fastest = np.hypot(series["velocity_x"], series["velocity_y"]).max()
        print(f"{name}: area drift {summary['area_drift']:.1e}, largest speed of the centre of mass {fastest:.0e}")
        for mode in summary["modes"]:
            times = (np.arange(FIT_SAMPLES) + 0.5) / FIT_SAMPLES * mode["fitted_until"]
            amplitudes = [
                spectral.amplitude(rim, mode["mode"])
                for rim in spectral.history(spectral.polar(modes), times, SURFACE_TENSION, n=64)
            ]
            exact = np.polyfit(times, np.log(amplitudes), 1)[0]
            print(f"  mode {mode['mode']}: fitted {mode['fitted_rate']:.3f}, exact {exact:.3f}")


def speed() -> None:
    """The same work for both, and then the time to an accuracy in units of FreeFem++'s steps."""
    peer = best_of_three(lambda: freefem(spectral.polar(NEAR_CIRCLE), PAPERS_NODES, 20, PAPERS_STEP, CURL_WEIGHT))
    ours = best_of_three(lambda: heleshaw(NEAR_CIRCLE, 1 / 3, PAPERS_SETTINGS))
    medium = heleshaw(NEAR_CIRCLE, 0.1, PAPERS_SETTINGS)
    short = heleshaw(NEAR_CIRCLE, 20 / 6000, PAPERS_SETTINGS)
    for name, timing in ("FreeFem++", peer), ("heleshaw", ours), ("heleshaw", short):
        print(
            f"{name:10} {timing.nodes} nodes, {timing.steps:4} steps: {1e3 * timing.seconds_per_step:6.2f} ms a step, "
            f"{peer.seconds_per_step / timing.seconds_per_step:5.1f} times FreeFem++'s rate"
        )
    whole = peer.seconds_per_step * medium.steps / medium.elapsed
    print(f"{medium.steps} steps as a whole process, with start-up and report: {whole:.1f} times")
    moved = np.abs(peer.rim[:, None] - short.rim).min(1).max()
    print(f"after 20 steps their rim nodes differ by {moved:.1e}")
    print(
        "phases: "
        + ", ".join(
            f"{name} {100 * seconds / ours.seconds:.0f}%" for name, seconds in ours.summary["phase_seconds"].items()
        )
    )

    settings = {"mesh.boundary_nodes": 256, "time.tolerance": 1e-5}
    others: list[Modes] = [[(4, 0.2, 0), (3, 0, 0.1)], [(5, 0.12, 0), (2, 0.2, 0)], [(2, 0.35, 0), (3, 0, 0.15)]]
    for modes in [FLOWER, *others]:
        run = best_of_three(lambda: heleshaw(modes, FLOWER_END, settings))
        if modes is FLOWER:
            error = flower_error(run.rim)
        else:
            exact = spectral.evolve(spectral.polar(modes), FLOWER_END, SURFACE_TENSION, n=256, tolerance=1e-8)
            error = spectral.distance(run.rim, exact)
        cost = run.seconds / peer.seconds_per_step
        print(f"modes {modes}: error {error:.1e} in {run.seconds:.2f} s, or {cost:.1f} FreeFem++ steps")


def accuracy() -> None:
    """Error against time on the flower, for every scheme, FreeFem++ and the boundary-integral solver."""
    curves: dict[str, list[tuple[float, float]]] = {}

    def note(name: str, label: str, seconds: float, rim: spectral.Array) -> None:
        curves.setdefault(name, []).append((seconds, flower_error(rim)))
        print(f"{name:15} {label:22} {seconds:8.3f} s   error {flower_error(rim):.1e}", flush=True)

    def run(name: str, nodes: int, settings: dict[str, Any]) -> None:
        common = {"scheme": name, "mesh.boundary_nodes": nodes, "output.every": 1}
        timing = heleshaw(FLOWER, FLOWER_END, {**common, **settings})
        note(name, f"{nodes} nodes, {timing.steps} steps", timing.seconds, timing.rim)

    for nodes, steps in (32, 6), (64, 25), (96, 56):
        peer = freefem(spectral.polar(FLOWER), nodes, steps, FLOWER_END / steps, CURL_WEIGHT)
        note("FreeFem++", f"{nodes} nodes, {steps} steps", peer.seconds, peer.rim)
    for nodes in 32, 64, 96:
        # The explicit scheme is stable for steps of order h^3 / sigma, and the flower's perimeter is about 7.6.
        run("explicit", nodes, {"time.step": 0.012 * (7.6 / nodes) ** 3 / SURFACE_TENSION})
    for name in "implicit", "curl-penalized", "det-one", "boundary-bv":
        for nodes, steps in (32, 6), (64, 25), (128, 100), (256, 400):
            run(name, nodes, {"time.step": FLOWER_END / steps})
    for wanted in 3e-2, 3e-3, 3e-4, 3e-5, 3e-6, 3e-7, 3e-8:
        timing = best_of_three(lambda: heleshaw(FLOWER, FLOWER_END, {"accuracy": wanted, "output.every": 1}))
        note("parametric", f"accuracy {wanted}", timing.seconds, timing.rim)
    for resolution in FLOWER_RESOLUTIONS:
        timing = best_of_three(lambda: spectral_flower(resolution))
        note("fast spectral", f"{resolution.n_points} points", timing.seconds, timing.rim)
    plot(curves)


def plot(curves: dict[str, list[tuple[float, float]]]) -> None:
    OUTPUT.mkdir(parents=True, exist_ok=True)
    lines = [
        "set terminal pngcairo size 820,500 font 'DejaVu Sans,11'",
        "set output 'error-against-time.png'",
        "set colorsequence podo",
        "set logscale xy; set format y '10^{%T}'; set grid lc '#dddddd'; set key outside right top",
        "set xlabel 'time on one core (s)'; set ylabel 'largest distance from the reference flower'",
    ]
    for i, samples in enumerate(curves.values()):
        lines += [f"$curve{i} << END", *(f"{seconds} {error}" for seconds, error in samples), "END"]
    lines.append(
        "plot "
        + ", ".join(f"$curve{i} with linespoints lw 2 pt {4 + i} title '{name}'" for i, name in enumerate(curves))
    )
    (OUTPUT / "error-against-time.gp").write_text("\n".join(lines) + "\n")
    subprocess.run(["gnuplot", "error-against-time.gp"], cwd=OUTPUT, check=True)
    print(f"the plot is {OUTPUT / 'error-against-time.png'}")


def scale() -> None:
    """Twenty steps, with their analyses and factorisations, on meshes of 1,500, 15,000 and 150,000 nodes."""
    for scheme in "curl-penalized", "parametric":
        before = None
        for rim_nodes in 126, 400, 1270:
            run = heleshaw(
                NEAR_CIRCLE,
                20 / 6000,
                {**PAPERS_SETTINGS, "scheme": scheme, "mesh.boundary_nodes": rim_nodes, "output.every": 1},
            )
            line = (
                f"{scheme:15} {run.nodes:7} nodes: {1e3 * run.seconds_per_step:8.1f} ms a step, {run.megabytes:5.0f} MB"
            )
            if before:
                growth = np.log(run.nodes / before.nodes)
                line += (
                    f"; time as n^{np.log(run.seconds_per_step / before.seconds_per_step) / growth:.2f}"
                    f", memory as n^{np.log(run.megabytes / before.megabytes) / growth:.2f}"
                )
            print(line, flush=True)
            before = run


def memory() -> None:
    """Peak memory of a travelling cell, in a short run and a long one."""
    settings = {
        "couplings": [CELL],
        "physics.surface_tension": 1,
        "mesh.boundary_nodes": 64,
        "time.step": 2e-3,
        "remesh": {"type": "periodic", "every": 49},
        "output.every": 0.1,
    }
    for end in 2, 20:
        run = heleshaw([], end, settings)
        print(f"{run.steps:6} steps, {run.summary['remeshes']:3} remeshes: {run.megabytes:.1f} MB")


if __name__ == "__main__":
    against_others = paper, speed, accuracy, specialists, release, ready
    on_its_own = orders, solvers, threads, crowd, drops, analysis, scale, memory
    parts = {part.__name__: part for part in (*against_others, *on_its_own)}
    if not set(sys.argv[1:]) <= set(parts):
        sys.exit(__doc__)
    for chosen in sys.argv[1:] or parts:
        print(f"== {chosen}: {parts[chosen].__doc__}", flush=True)
        parts[chosen]()
