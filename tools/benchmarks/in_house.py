"""The benchmarks that need no other program: orders, the solvers, threads, many drops, an analysis."""

import json
import tempfile
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from contenders import FLOWER, FLOWER_END, Timing, best_in_turn, best_of_three, heleshaw, ready_study, timed
from spectral import grid

MIN_SECONDS = 1e-6  # replaces a shorter time in the denominator of a ratio
CELL: dict[str, Any] = {
    "type": "concentration",
    "initial": "1 - 0.3 * x",
    "adsorbed": 0.8,
    "rim_pressure": "6 * c / (1 + c)",
}


def orders() -> None:
    """The time that each order of element takes for an accuracy, over that of the quickest."""
    flower, cell = ready_study("flower"), ready_study("motile-cell")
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


def solvers() -> None:
    """The time of each solver plugin over that of full condensation, by the kind of system and its unknowns."""
    curved = {"couplings": [CELL], "time.step": 1e-3, "time.order": 3, "mesh.grading": 1, "output.every": 1}
    mixed = {"scheme": "curl-penalized", "time.step": 5e-5, "output.every": 1}

    def report(nodes: int, end: float, settings: dict[str, Any], systems: dict[str, str]) -> None:
        choices: list[dict[str, Any]] = [{}, {"solver": "suitesparse"}, {"solver": "mumps"}]
        runs = [partial(heleshaw, FLOWER, end, {**settings, "mesh.boundary_nodes": nodes, **more}) for more in choices]
        condensed, *others = best_in_turn(runs, n_rounds=2)
        for name, phase in systems.items():
            least = max(condensed.summary["phase_seconds"][phase], MIN_SECONDS)
            suitesparse, mumps = (run.summary["phase_seconds"][phase] / least for run in others)
            print(f"{condensed.nodes:7} nodes, {name}: suitesparse {suitesparse:.2f}, mumps {mumps:.2f}", flush=True)

    for nodes in 96, 256, 512, 1200:
        report(nodes, 3e-3, curved, {"parametric": "scheme", "a solute": "couplings"})
    for nodes in 96, 256, 512:
        report(nodes, 1e-3, mixed, {"the mixed element": "scheme"})


def threads() -> None:
    """Coupled runs on two cores against one, as whole processes."""
    studies: dict[str, dict[str, Any]] = {
        "turing": {"accuracy": 1e-5, "field_accuracy": 1e-4},
        "motile-cell": {"accuracy": 1e-7},
        "division": {},
    }
    for name, settings in studies.items():
        one, two = best_in_turn([partial(timed, ready_study(name), settings, n_cores=n) for n in (1, 2)])
        gain = one.elapsed / two.elapsed
        print(f"{name}: {one.elapsed:.1f} s on one core, {gain:.2f} times as fast on two", flush=True)


def crawling_cells(side: int) -> Timing:
    """A square of side by side cells, which set off in different directions and collide."""
    places = 2.6 * (np.arange(side) - (side - 1) / 2)
    solute = {**CELL, "initial": "1 + 0.25 * sin(0.9 * x + 0.4 * y + 1) + 0.25 * sin(0.5 * x - 1.1 * y)"}
    study = {
        "physics": {"surface_tension": 1},
        "shape": [{"type": "fourier", "center": [x, y]} for x in places for y in places],
        "couplings": [solute, {"type": "repulsion", "range": 0.1}],
        "accuracy": 1e-3,
        "time": {"end": 2},
    }
    return timed(json.dumps(study), {})


def crowd() -> None:
    """The cost of 400 crawling cells against 36, for each cell. The 36 run before and after, and their mean counts."""
    before, many, after = (crawling_cells(side) for side in (6, 20, 6))
    for run in before, many, after:
        counts = {key: run.summary[key] for key in ("status", "drops", "steps", "substeps", "remeshes")}
        print(f"{counts}: {run.seconds:.0f} s, {run.megabytes:.0f} MB")

    def growth(cost: Callable[[Timing], float]) -> float:
        few, most, again = (cost(run) / run.summary["drops"] for run in (before, many, after))
        return float(2 * most / (few + again))

    print(
        f"for each cell, a step costs {growth(lambda run: run.seconds / run.steps):.2f} times as much,"
        f" a substep {growth(lambda run: run.seconds / int(run.summary['substeps'])):.2f},"
        f" and the memory is {growth(lambda run: run.megabytes):.2f} times as large"
    )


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
        best_of_three(lambda: timed(ready_study(name), {}))
        for name in ("motile-cell", "motile-diagram")
    )
    points, ratio = diagram.summary["analysis"]["points"], diagram.seconds / run.seconds
    print(f"{points} points in {diagram.seconds:.1f} s, which is {ratio:.1f} times the run's {run.seconds:.2f} s")
    disc = "{physics: {surface_tension: 1}, shape: fourier, time: {end: 1.0e-6, step: 1.0e-6}, analysis: {}}"
    for nodes in 96, 192, 384:
        point = timed(disc, {"mesh.boundary_nodes": nodes, "mesh.grading": 1})
        steps = point.summary["substeps"]
        print(f"{point.nodes:6} nodes: {point.seconds:5.1f} s, {steps} substeps, {point.megabytes:.0f} MB", flush=True)
