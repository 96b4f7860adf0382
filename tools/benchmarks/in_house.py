"""The benchmarks that need no other program: orders, the first release, the two solvers, many drops, an analysis."""

import json
import tempfile
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline

from contenders import FLOWER, FLOWER_END, PROJECT, Timing, best_of_three, build_release, flower_error, heleshaw, timed
from spectral import Array, grid

PROJECTION_ITERATIONS = 8  # of the Gauss-Newton method that finds the nearest point of a spline
MIN_SECONDS = 1e-6  # replaces a shorter time in the denominator of a ratio


def distance_to_loop(points: Array, loop: Array) -> float:
    """The largest distance from the points to the spline through a loop."""
    closed = np.append(loop, loop[0])
    spline = CubicSpline(np.append(0, np.cumsum(np.abs(np.diff(closed)))), closed, bc_type="periodic")
    arc = spline.x[np.abs(points[:, None] - loop).argmin(1)]
    for _ in range(PROJECTION_ITERATIONS):
        arc = arc + ((points - spline(arc)) / spline(arc, 1)).real
    return float(np.abs(points - spline(arc)).max())


def orders() -> None:
    """The time that each order of element takes for an accuracy, over that of the quickest."""
    flower, cell = ((PROJECT / "studies" / f"{name}.yaml").read_text() for name in ("flower", "motile-cell"))
    for name, text, end, finest in ("flower", flower, FLOWER_END, 9), ("cell", cell, 1, 7):
        for digits in range(3, finest + 1):
            common = {"time.end": end, "accuracy": 10.0**-digits, "output.every": 1}
            # An order that is below the number of digits by more than 3 would take minutes.
            runs = {
                order: best_of_three(lambda: timed(text, {**common, "mesh.order": order}))
                for order in (2, 4, 6, 8)
                if digits <= order + 3
            }
            least = min(run.seconds for run in runs.values())
            ratios = [f"order {order} {run.seconds / least:.1f} ({run.nodes} nodes)" for order, run in runs.items()]
            print(f"{name} at 1e-{digits}: {least:.2f} s; " + ", ".join(ratios), flush=True)


def compare(name: str, then: Timing, now: Timing, errors: tuple[float, float]) -> None:
    print(
        f"{name:22} then {then.seconds:5.2f} s, {then.steps:4} steps, error {errors[0]:.1e};"
        f" now {now.seconds:5.2f} s, {now.steps:3} steps, error {errors[1]:.1e};"
        f" {then.seconds / now.seconds:4.1f} times, or {then.elapsed / now.elapsed:4.1f} as whole processes",
        flush=True,
    )


def release() -> None:
    """Today's code against the first release. A cell's error is that in time, against a far tighter tolerance."""
    folder = build_release()
    old = folder / "build" / "tools" / "heleshaw"

    def cell(
        name: str, study: str, settings: dict[str, Any], reference_tolerance: float, new_settings: dict[str, Any]
    ) -> None:
        text = (folder / "studies" / f"{study}.yaml").read_text()
        exact = timed(text, {**settings, "time.tolerance": reference_tolerance}).rim
        then = best_of_three(lambda: timed(text, settings, old))
        now = best_of_three(lambda: timed(text, {**settings, **new_settings}))
        compare(name, then, now, (distance_to_loop(then.rim, exact), distance_to_loop(now.rim, exact)))

    short = {"time.end": 3, "output.every": 1, "time.tolerance": 1e-5}
    cell("motile cell to t = 3", "motile-cell", short, 1e-7, {})
    cell("motile-cell.yaml", "motile-cell", {}, 1e-6, {})
    cell("oscillating-cell.yaml", "oscillating-cell", {}, 3e-6, {})
    settings = {"mesh.boundary_nodes": 512, "time.tolerance": 1e-6, "output.every": 1}
    then = best_of_three(lambda: heleshaw(FLOWER, FLOWER_END, settings, old))
    now = best_of_three(lambda: heleshaw(FLOWER, FLOWER_END, {"accuracy": 1.5e-6, "mesh.order": 2, "output.every": 1}))
    compare("flower to 4e-7", then, now, (flower_error(then.rim), flower_error(now.rim)))


def solvers() -> None:
    """MUMPS's time over SuiteSparse's, by the kind of system and its number of unknowns."""
    solute = {"type": "concentration", "initial": "1 - 0.3 * x", "adsorbed": 0.8, "rim_pressure": "6 * c / (1 + c)"}
    curved = {"couplings": [solute], "time.step": 1e-3, "time.order": 3, "mesh.grading": 1, "output.every": 1}
    mixed = {"scheme": "curl-penalized", "time.step": 5e-5, "output.every": 1}

    def ratios(nodes: int, end: float, settings: dict[str, Any]) -> tuple[int, dict[str, float]]:
        mumps, other = (
            heleshaw(FLOWER, end, {**settings, "mesh.boundary_nodes": nodes, "solver": solver}).summary
            for solver in ("mumps", "suitesparse")
        )
        phases = ("scheme", "couplings")
        return mumps["nodes"], {
            phase: mumps["phase_seconds"][phase] / max(other["phase_seconds"][phase], MIN_SECONDS) for phase in phases
        }

    for nodes in 96, 256, 512, 800, 1200:
        n, ratio = ratios(nodes, 3e-3, curved)
        print(f"{n:7} unknowns: parametric {ratio['scheme']:.2f}, a solute {ratio['couplings']:.2f}", flush=True)
    for nodes in 96, 256, 384, 512:
        n, ratio = ratios(nodes, 1e-3, mixed)
        print(f"{3 * n:7} unknowns: the mixed element {ratio['scheme']:.2f}", flush=True)


def drops() -> None:
    """The cost of a step for 3, 30 and 300 ellipses of 48 rim nodes each, in a run that looks for merges."""
    before = 0.0
    for count in 3, 30, 300:
        side = int(np.ceil(np.sqrt(count)))
        ellipse = 1.2 * np.cos(grid(64)) + 0.8j * np.sin(grid(64))
        rows = [f"{k},{z.real},{z.imag}\n" for k in range(count) for z in ellipse + 3 * complex(k % side, k // side)]
        with tempfile.NamedTemporaryFile("w", suffix=".csv") as outlines:
            outlines.write("loop,x,y\n" + "".join(rows))
            outlines.flush()
            study = {
                "physics": {"surface_tension": 0.5},
                "shape": {"type": "points", "file": outlines.name},
                "mesh": {"boundary_nodes": 48 * count},
                "topology": {"contact": "merge", "pinch_off": "split", "vanishing": "remove"},
                "time": {"end": 0.05, "step": 1e-3},
                "output": {"every": 1},
            }
            run = best_of_three(lambda: timed(json.dumps(study), {}))
        cost = run.seconds / (run.steps or 1)
        growth = f", {cost / before:.1f} times the last" if before else ""
        print(f"{count:4} drops, {run.nodes:6} nodes: {1e3 * cost:7.1f} ms a step{growth}", flush=True)
        before = cost


def analysis() -> None:
    """A bifurcation diagram against one run of its cell, and how the cost of one point grows with the mesh."""
    run, diagram = (
        best_of_three(lambda: timed((PROJECT / "studies" / f"{name}.yaml").read_text(), {}))
        for name in ("motile-cell", "motile-diagram")
    )
    points, ratio = diagram.summary["analysis"]["points"], diagram.seconds / run.seconds
    print(f"{points} points in {diagram.seconds:.1f} s, which is {ratio:.1f} times the run's {run.seconds:.2f} s")
    disc = "{physics: {surface_tension: 1}, shape: fourier, time: {end: 1.0e-6, step: 1.0e-6}, analysis: {}}"
    for nodes in 96, 192, 384:
        point = timed(disc, {"mesh.boundary_nodes": nodes, "mesh.grading": 1})
        steps = point.summary["substeps"]
        print(f"{point.nodes:6} nodes: {point.seconds:5.1f} s, {steps} substeps, {point.megabytes:.0f} MB", flush=True)
