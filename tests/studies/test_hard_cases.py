"""Hard problems come out right with default settings, and warn or fail with settings that are too coarse.

The answers in hard_answers.json come from solvers that share nothing with the finite element code: a boundary-integral
method for the rims, and a Fourier-Bessel method for the Turing spots. tools/reference/hard_answers.py writes that file.
"""
import json
import re
from pathlib import Path

import numpy as np
import pytest

import hard
from harness import DISC, asymmetry, distance, finely, fourier, solute, study

PLACE = r"\(-?[0-9.e-]+, -?[0-9.e-]+\)"
ANSWERS = json.loads(Path(__file__).with_name("hard_answers.json").read_text())


def reference(problem, name, within):
    """An independent answer with an absolute tolerance. The answer's own error must be well below the tolerance."""
    answer = ANSWERS[problem][name]
    assert answer["error"] < within / 10
    return pytest.approx(answer["value"], abs=within)


@pytest.mark.long
def test_five_fingers_of_a_spinning_drop_reach_the_reference_radius(lab):
    run = lab.run(hard.FINGERS, "--quiet")
    rim = finely(run.rim())
    tips = [np.abs(rim[np.abs(np.angle(rim * np.exp(-0.4j * np.pi * k))) < 0.3]).max() for k in range(5)]
    assert tips == [reference("fingers", "tip_radius", within=1e-3)] * 5 and not run.other_warnings


@pytest.mark.long
def test_a_lifted_circle_stays_round(lab):
    run = lab.run(hard.LIFTED_CIRCLE, "--quiet")
    assert np.abs(run.rim()) == pytest.approx(1 / np.sqrt(1.2), abs=1e-6) and run.stderr == ""


@pytest.mark.slow
def test_a_neck_thins_and_reopens(lab):
    run = lab.run(hard.NECK, "--quiet")
    radii = np.abs(finely(run.rim()))
    assert radii.min() == reference("neck", "last_least_radius", within=2e-4)
    assert radii.max() == reference("neck", "last_largest_radius", within=2e-4)
    least_width = 2 * min(np.abs(loops[0]).min() for _, loops in run.rims())
    assert least_width == reference("neck", "least_width", within=5e-4) and run.stderr == ""


@pytest.mark.long
def test_one_finger_reaches_a_sink(lab):
    run = lab.run(hard.SINK, status=3)
    assert run.summary["time"] == reference("sink", "arrival_time", within=5e-4)
    assert "reached the source's disc" in run.stderr
    assert asymmetry(run.rim()) < 1e-3 and not run.other_warnings


@pytest.mark.long
def test_a_narrow_slit_closes_where_and_when_a_finer_run_does(lab):
    """The boundary-integral solver cannot start from corners, so this is a test of convergence.

    The finer run has a tenth of the default accuracy, a higher order, and nodes that are shifted along the rim."""
    summary, finer = (
        lab.run({**hard.slit(lab, 0.01), **keys}, status=3).summary
        for keys in ({}, {"accuracy": 1e-6, "mesh": {"offset": 0.7}})
    )
    assert finer["mesh_order"] > summary["mesh_order"] and finer["rim_nodes"] > summary["rim_nodes"]
    assert summary["event"]["kind"] == finer["event"]["kind"] == "contact"
    assert summary["event"]["x"] == pytest.approx(finer["event"]["x"], abs=3e-3)
    assert summary["time"] == pytest.approx(finer["time"], rel=0.02) and summary["warnings"] == []


@pytest.mark.long
def test_a_wider_slit_opens(lab):
    assert lab.run(hard.slit(lab, 0.02), "--quiet").stderr == ""


@pytest.mark.long
def test_turing_spots(lab):
    """The instability amplifies the errors, as the run warns, so it is refined."""
    run = lab.run({**hard.TURING, "refinement": 8}, "--quiet")
    assert all(run.frame(k)["a"].min() > 0 for k in range(11)) and run.forecasts
    # The extremes are taken at the nodes, which miss the true ones by a little.
    size = ANSWERS["turing_spots"]["largest_activator"]["value"]
    assert run.frame()["a"].min() == reference("turing_spots", "least_activator", within=0.002 * size)
    assert run.frame()["a"].max() == reference("turing_spots", "largest_activator", within=0.005 * size)


@pytest.mark.long
def test_an_active_cell_ends_in_an_event(lab):
    run = lab.run(hard.ACTIVE_CELL, status=3)
    assert run.summary["event"]["kind"] == "pinch-off" and 0.8 < run.summary["time"] < 0.9 and not run.other_warnings


@pytest.mark.long
def test_verification_distrusts_the_active_cell_before_it_loses_its_symmetry(lab):
    run = lab.run(hard.ACTIVE_CELL, "--verify", "--set", "time.end=0.8")
    mirrored = [(time, max(asymmetry(rim), distance(-rim.conj(), rim))) for time, (rim,) in run.rims()]
    assert "the shape is lost" in run.stderr and mirrored[-1][1] > 0.05 and run.verdict["trusted_until"] > 0.5
    assert all(mismatch < 0.05 for time, mismatch in mirrored if time <= run.verdict["trusted_until"] + 0.021)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name, settings, words, before",
    [
        ("FINGERS", ["remesh=quality"], "resolved", 0.073),
        ("LIFTED_CIRCLE", ["remesh=quality"], "capillary length", 0.15),
        ("NECK", ["remesh=quality"], "the neck near", 0.451),
        ("SINK", ["remesh=curvature"], "capillary length", 0.5),
        ("TURING", ["remesh=quality", "time.end=25"], "the field 'a' is unresolved", 25),
        ("ACTIVE_CELL", ["remesh=curvature", "time.tolerance=1e-3"], "resolved|Peclet", 0.9),
    ],
)
def test_coarse_settings_are_warned_of_in_time(lab, name, settings, words, before):
    """`before` is a deadline that this test sets for the warning, and not a physical answer."""
    run = lab.run(getattr(hard, name), *(f"--set={setting}" for setting in settings), status=None)
    warning = next(warning for warning in run.summary["warnings"] if re.search(words, warning))
    assert float(re.match(r"at t = (\S+)", warning)[1]) < before
    assert re.search(PLACE, warning) and "leave out mesh.boundary_nodes and remesh" in warning
    assert run.status != 1 or re.search(PLACE, run.summary["reason"])
    assert run.summary.get("event", {}).get("kind") != "pinch-off" or name == "ACTIVE_CELL"


@pytest.mark.parametrize("width", [0.01, 0.02])
def test_a_gap_closed_by_an_unresolved_zigzag_is_not_reported_as_contact(lab, width):
    summary = lab.run(hard.slit(lab, width), "--set", "remesh=quality", status=1).summary
    assert re.search(f"the gap at {PLACE} is unresolved", summary["reason"]) and "event" not in summary


def test_an_unresolved_neck_is_not_reported_as_pinch_off(lab):
    summary = lab.run(hard.NECK, "--set", "mesh.boundary_nodes=192", status=1).summary
    assert re.search(f"the neck at {PLACE} is unresolved", summary["reason"]) and "event" not in summary


@pytest.mark.slow
@pytest.mark.parametrize("nodes", [200, 300, *(pytest.param(n, marks=pytest.mark.long) for n in (500, 700))])
def test_contact_across_air_is_not_reported_as_pinch_off(lab, nodes):
    run = lab.run(hard.slit(lab, 0.01), "--set", f"mesh.boundary_nodes={nodes}", status=None)
    assert not re.search("pinch|neck", run.stderr) and (run.status == 1 or run.summary["warnings"])


@pytest.mark.long
def test_a_sharp_wedge_is_neither_a_neck_nor_a_gap(lab):
    path = lab.write("x,y\n0,0\n2,0\n2,0.9\n1,1\n2,1.1\n2,2\n0,2\n0,1.2\n-1.5,1\n0,0.8\n", "wedges.csv")
    run = lab.run(study({"type": "points", "file": str(path)}, 1e-3, accuracy=1e-3), "--quiet", status=None)
    assert run.status == 0 and run.stderr == ""


def test_a_narrow_initial_field_is_found(lab):
    blob = solute(initial="exp(-((x - 0.3)^2 + y^2) / 0.001)", diffusivity=1e-3)
    run = lab.run(study(fourier(), 0.01, couplings=[blob], accuracy=3e-3, output__every=1), "--quiet")
    assert run.series["mass_c"] == pytest.approx(0.001 * np.pi, rel=3e-3) and run.stderr == ""
    assert "the mesh misses" in lab.run(study(DISC, 1e-3, couplings=[blob], mesh__boundary_nodes=64)).stderr
