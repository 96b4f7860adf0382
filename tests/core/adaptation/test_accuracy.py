"""The adaptive mesh and steps keep the error below the study's `accuracy`."""
import re

import numpy as np
import pytest
import yaml
from scipy.special import j0, jn_zeros

from harness import DISC, ELLIPSE, FLOWER, MIXED, NEWTON_SCHEMES, STAR, distance, fourier, heleshaw, solute, study

REFERENCES = {"flower": (FLOWER, 0.05), "mixed": (MIXED, 0.02), "ellipse": (ELLIPSE, 0.5), "star": (STAR, 0.01)}


@pytest.mark.parametrize("accuracy", [1e-3, 1e-4, *(pytest.param(a, marks=pytest.mark.long) for a in (1e-5, 1e-6))])
@pytest.mark.parametrize("name", REFERENCES)
@pytest.mark.sampled(5)
def test_the_error_of_quadratic_elements_is_below_the_accuracy_and_not_far_below(lab, name, accuracy):
    run = lab.run(study(*REFERENCES[name], accuracy=accuracy, mesh__order=2), "--quiet")
    assert accuracy / 30 < run.error(name) / run.summary["initial_radius"] < accuracy and run.stderr == ""


@pytest.mark.parametrize("digits", [3, 4, 5, 6, 7, *(pytest.param(n, marks=pytest.mark.long) for n in (8, 9, 10))])
@pytest.mark.sampled(2)
def test_the_flower_meets_every_accuracy(lab, digits):
    accuracy = 10.0**-digits
    run = lab.run(study(FLOWER, 0.05, accuracy=accuracy), "--quiet")
    assert accuracy / 100 < run.error("flower-fine") < accuracy and run.stderr == ""
    assert digits > 7 or run.series["nodes"].max() < 3000


@pytest.mark.parametrize("accuracy", [1e-4, pytest.param(1e-5, marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", ["mixed", "ellipse", "star"])
@pytest.mark.sampled(3)
def test_other_shapes_meet_the_accuracy_at_a_high_order(lab, name, accuracy):
    run = lab.run(study(*REFERENCES[name], accuracy=accuracy), "--quiet")
    assert run.summary["mesh_order"] > 2 and run.error(name) < accuracy and run.stderr == ""


@pytest.mark.slow
@pytest.mark.parametrize("scheme", ["parametric", *NEWTON_SCHEMES])
@pytest.mark.parametrize("name, accuracy", [pytest.param("flower", 1e-3, marks=pytest.mark.long), ("ellipse", 3e-3)])
def test_linear_elements_meet_the_accuracy(lab, scheme, name, accuracy):
    run = lab.run(study(*REFERENCES[name], accuracy=accuracy, scheme=scheme, mesh__order=1), "--quiet")
    assert accuracy / 30 < run.error(name) < accuracy and run.stderr == ""


def test_the_accuracy_sets_the_node_count_for_a_remesher_that_does_not_adapt(lab):
    run = lab.run(study(FLOWER, 0.05, accuracy=1e-4, remesh="quality"), "--quiet")
    assert 1e-4 / 30 < run.error("flower") < 1e-4 and run.stderr == ""


def test_explicit_keys_override_the_defaults_that_the_accuracy_implies(lab):
    def resolved(**keys):
        return yaml.safe_load(heleshaw("check", lab.write(study(FLOWER, 1, accuracy=1e-4, **keys))).stdout)

    plain, counted = resolved(), resolved(mesh__boundary_nodes=40)
    assert (plain["remesh"]["type"], plain["mesh"]["first"]) == ("adaptive", "adapted")
    assert plain["time"]["tolerance"] == 1e-4
    assert (counted["remesh"]["type"], counted["mesh"]["first"]) == ("adaptive", "even")
    assert resolved(remesh="none")["remesh"] == "none" and resolved(time__tolerance=0.01)["time"]["tolerance"] == 0.01
    assert "tolerance" not in resolved(time__step=0.1)["time"]
    assert len(lab.run(study(FLOWER, 1e-3, accuracy=1e-3, mesh__boundary_nodes=40)).rims()[0][1][0]) == 40
    assert "cannot adapt the first mesh" in lab.refuse(study(DISC, 1, remesh="none", mesh__first="adapted"))


@pytest.mark.parametrize("keys", [{}, {"accuracy": 1e-3}, {"scheme": "boundary-bv"}])
def test_the_stored_study_repeats_the_run(lab, keys):
    first = lab.run(study(fourier((3, 0.1, 0)), 2e-4, couplings=[solute(initial="2 + x")], output__every=1, **keys))
    again = lab.run(first.folder / "study.yaml")
    assert (first.folder / "series.csv").read_bytes() == (again.folder / "series.csv").read_bytes()


@pytest.mark.parametrize(
    "order, accuracy",
    [(1, 1e-2), (2, 1e-3), pytest.param(2, 1e-4, marks=pytest.mark.long), (4, 1e-4),
     pytest.param(6, 1e-6, marks=pytest.mark.slow), pytest.param(8, 1e-8, marks=pytest.mark.long)],
)
def test_a_diffusing_field_meets_the_accuracy(lab, order, accuracy):
    """The third radial mode of diffusion in a disc. Its initial formula is the series of the Bessel function."""
    k = jn_zeros(1, 3)[-1]
    series = "1"
    for n in range(24, 0, -1):
        series = f"1 - {k * k / 4 / n**2} * (x*x + y*y) * ({series})"
    keys = {"accuracy": accuracy, "mesh__order": order, "output__every": 1}
    frame = lab.run(study(DISC, 0.005, couplings=[solute(initial=series)], **keys)).frame()
    exact = j0(k * np.hypot(*frame["Points"].T[:2])) * np.exp(-0.005 * k * k)
    assert accuracy / (30 if order <= 2 else 300) < np.abs(frame["c"] - exact).max() / exact.max() < accuracy


def test_the_mesh_follows_a_boundary_layer(lab):
    """In a disc that moves at unit speed, a solute that the flow does not carry settles to exp(-x / D)."""
    drift = solute(adsorbed=1, diffusivity=0.03, rim_pressure="-x")
    run = lab.run(study(DISC, 4, couplings=[drift], accuracy=0.01, output__every=1), "--quiet")
    frame = run.frame()
    x = frame["Points"][:, 0]
    exact = np.exp(-(x - x.min()) / 0.03)
    assert np.abs(frame["c"] / frame["c"].max() - exact).max() < 0.01 and run.stderr == ""


@pytest.mark.parametrize("order", [1, 2])
def test_refining_and_coarsening_keep_area_mass_and_sign(lab, order):
    """A narrow peak of solute needs fine cells at first, and coarser ones as it diffuses."""
    spot = solute(initial="1e-9 + exp(-((x - 1)^2 + y^2) / 0.01)", diffusivity=0.1)
    run = lab.run(study(ELLIPSE, 2, couplings=[spot], accuracy=0.01, mesh__order=order, mesh__boundary_nodes=256))
    series = run.series
    assert run.summary["remeshes"] > 3 and series["nodes"][-1] < series["nodes"].max() / 3
    assert run.summary["rim_nodes"] < 100
    for column in ("area", "mass_c"):
        assert series[column] == pytest.approx(series[column][0], rel=1e-12)


@pytest.mark.slow
def test_a_rim_that_shortens_loses_no_accuracy(lab):
    radius = "(1 + 0.07 * tanh(3 * sin(s)))"
    horseshoe = {"type": "curve", "x": f"{radius} * cos(2.9 * cos(s))", "y": f"{radius} * sin(2.9 * cos(s))"}
    run, finer = (lab.run(study(horseshoe, 0.6, accuracy=a, output__every=0.1)) for a in (1e-3, 3e-5))
    assert run.series["perimeter"][-1] < run.series["perimeter"][0] / 3
    assert distance(run.rim(), finer.rim()) < 1e-3 * run.summary["initial_radius"]


def test_reaching_max_nodes_gives_a_warning_that_names_a_sufficient_value(lab):
    cramped = study(STAR, 1e-4, accuracy=1e-4, mesh__max_nodes=500, output__every=1)
    run = lab.run(cramped)
    advised = re.search(r"ceiling of 500 nodes.* near \(.*raise mesh.max_nodes to (\d+)", run.stderr)[1]
    assert run.series["nodes"].max() <= 500
    raised = lab.run(cramped, "--set", f"mesh.max_nodes={advised}", "--quiet")
    assert raised.series["nodes"].max() > 1000 and raised.stderr == ""


def test_a_discontinuous_field_is_refined_only_up_to_max_nodes(lab):
    jump = solute(initial="x > 0.1", diffusivity=0)
    run = lab.run(study(DISC, 1, couplings=[jump], accuracy=1e-3, mesh__max_nodes=3000, output__every=0.2))
    assert "ceiling" in run.stderr and run.series["nodes"].max() < 4000


def test_the_mesh_is_not_refined_until_a_fixed_explicit_step_is_unstable(lab):
    run = lab.run(study(fourier((3, 0.2, 0)), 2e-4, scheme="explicit", time__step=1e-5, accuracy=1e-4))
    assert "shorten time.step" in run.stderr and run.summary["steps"] == 20
