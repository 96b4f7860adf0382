"""Flowers, ellipses, corners, holes and several drops."""
import re

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from harness import DISC, ELLIPSE, FLOWER, NEWTON_SCHEMES, ROOT, fourier, orders, study

SQUARE = {"type": "curve", "x": "cos(s) / max(abs(cos(s)), abs(sin(s)))", "y": "sin(s) / max(abs(cos(s)), abs(sin(s)))"}
RING = [DISC, fourier(radius=0.5)]


@pytest.mark.parametrize("scheme", NEWTON_SCHEMES)
@pytest.mark.slow
def test_flower(lab, scheme):
    runs = [
        lab.run(study(FLOWER, 0.05, scheme=scheme, mesh__boundary_nodes=nodes, time__step=0.05 / steps))
        for nodes, steps in ((32, 6), (64, 25), (128, 100))
    ]
    errors = [run.error("flower") for run in runs]
    assert errors[-1] < 7e-4 and runs[-1].summary["steps"] == 100
    assert runs[-1].series["newton_iterations"][1:].mean() <= 7
    # At its default alpha, the curl penalty adds an error of its own that refinement leaves.
    assert orders(errors).min() > (0.9 if scheme == "curl-penalized" else 1.6)


@pytest.mark.parametrize("remesh", ["quality", {"type": "periodic", "every": 10}, "curvature"])
@pytest.mark.sampled(3)
def test_det_one_keeps_area_across_remeshes(lab, remesh):
    run = lab.run(study(FLOWER, 0.05, scheme="det-one", mesh__boundary_nodes=128, time__step=5e-4, remesh=remesh))
    assert run.summary["remeshes"] > 0
    assert np.abs(run.series["area"] / run.series["area"][0] - 1).max() < 1e-10


def test_hessians_reach_one_solution_at_different_speeds(lab):
    runs = {
        name: lab.run(
            study(
                FLOWER,
                4e-3,
                scheme="implicit",
                mesh__boundary_nodes=48,
                time__step=2e-3,
                newton__hessian=name,
                newton__tolerance=1e-9,
                newton__max_iterations=5000,
            )
        )
        for name in ("exact", "clipped", "blended", "majorant")
    }
    iterations = {name: run.summary["newton_iterations"] for name, run in runs.items()}
    assert all(np.abs(run.rim() - runs["exact"].rim()).max() < 1e-7 for run in runs.values())
    assert iterations["majorant"] > 5 * max(iterations["exact"], iterations["clipped"], iterations["blended"])


def test_a_step_that_does_not_converge_is_split_or_counted(lab):
    slow = study(
        FLOWER,
        4e-3,
        scheme="implicit",
        mesh__boundary_nodes=48,
        time__step=2e-3,
        newton__hessian="majorant",
        newton__max_iterations=20,
    )
    split = lab.run(slow)
    assert split.summary["rejected_steps"] > 0 and split.summary["unconverged_steps"] == 0
    assert {2e-3, 4e-3} < set(split.series["time"]) and "did not converge in 20 iterations" in split.stderr
    accepted = lab.run(slow, "--set", "newton.on_limit=accept", "--quiet")
    assert (accepted.summary["steps"], accepted.summary["unconverged_steps"]) == (2, 2)
    assert "had not converged" in accepted.stderr and "had not converged" in accepted.summary["warnings"][0]
    papers_rule = lab.run(slow, "--set", "newton.absolute_tolerance=1e-2")
    assert papers_rule.summary["rejected_steps"] == 0


def test_boundary_bv_without_friction_fails_cleanly(lab):
    run = lab.run(
        study(FLOWER, 0.05, scheme={"type": "boundary-bv", "friction": 0}, mesh__boundary_nodes=64, time__step=2e-3),
        status=1,
    )
    assert "Newton" in run.summary["reason"] and np.isfinite(run.rim()).all()


@pytest.mark.parametrize("scheme", ["implicit", "parametric"])
def test_adaptive_steps_follow_the_tolerance_and_land_on_frames(lab, scheme):
    runs = [
        lab.run(
            study(
                FLOWER,
                0.01,
                scheme=scheme,
                mesh__boundary_nodes=48,
                time__tolerance=tolerance,
                time__step=0.01,
                time__order=1 if scheme == "implicit" else 2,
                output__every=0.003,
            )
        )
        for tolerance in (1e-4, 1e-5)
    ]
    for run in runs:
        assert [time for time, _ in run.frames()] == [0, 0.003, 0.003 * 2, 0.003 * 3, 0.01]
        assert run.summary["rejected_steps"] > 0
    assert runs[1].summary["steps"] / runs[0].summary["steps"] == pytest.approx(np.sqrt(10), rel=0.25)


@pytest.mark.slow
@pytest.mark.parametrize(
    "scheme, settings, order", [("det-one", [(64, 50), (128, 200)], 1.7), ("parametric", [(96, 100), (192, 400)], 3)]
)
def test_the_ellipse_converges(lab, scheme, settings, order):
    errors = [
        lab.run(
            study(
                ELLIPSE,
                0.5,
                scheme=scheme,
                mesh__boundary_nodes=nodes,
                **({"time__step": 0.5 / steps} if scheme == "det-one" else {"time__tolerance": 1 / steps**2}),
            )
        ).error("ellipse")
        for nodes, steps in settings
    ]
    assert orders(errors)[0] > order and errors[1] < (5e-3 if scheme == "det-one" else 2e-5)


@pytest.mark.slow
@pytest.mark.parametrize("shape, area", [(ELLIPSE, np.pi), (SQUARE, 4)])
def test_default_settings_lead_to_a_disc(lab, shape, area):
    run = lab.run(study(shape, 6), "--quiet")
    assert np.abs(run.rim()) == pytest.approx(np.sqrt(area / np.pi), rel=1e-5)
    assert run.stderr == ""


@pytest.mark.slow
def test_a_thin_spiral_runs_with_default_settings(lab):
    run = lab.run(ROOT / "studies" / "spiral.yaml")
    assert abs(run.summary["area_drift"]) < 1e-11 and run.summary["warnings"] == []
    assert run.series["perimeter"][-1] < 0.85 * run.series["perimeter"][0]


def ring_radii(end):
    def rate(_, radii):
        a, b = radii
        return -0.5 * (1 / a + 1 / b) / np.log(b / a) / radii

    def closed(_, radii):
        return radii[0] - 0.005

    closed.terminal = True
    return solve_ivp(rate, (0, end), [0.5, 1], rtol=1e-10, atol=1e-12, events=closed)


@pytest.mark.parametrize("scheme, tolerance", [("parametric", 2e-5), *[(scheme, 2e-3) for scheme in NEWTON_SCHEMES]])
@pytest.mark.sampled(5)
def test_a_ring_follows_its_exact_radii(lab, scheme, tolerance):
    run = lab.run(study(RING, 0.03, scheme=scheme, mesh__boundary_nodes=144, time__step=1e-3, time__order=2))
    inner, outer = ring_radii(0.03).y[:, -1]
    assert np.abs(run.rim(0)) == pytest.approx(outer, abs=tolerance)
    assert np.abs(run.rim(1)) == pytest.approx(inner, abs=tolerance)
    assert [np.sign(np.angle(run.rim(loop)[1] / run.rim(loop)[0])) for loop in (0, 1)] == [1, -1]


def assert_stopped(run, kind, place, within):
    summary = run.summary
    assert summary["status"] == "stopped" and summary["event"]["kind"] == kind
    assert abs(complex(summary["event"]["x"], summary["event"]["y"]) - place) < within
    assert summary["reason"] in run.stderr and re.search(
        rf"at t = {summary['time']:.6g}, .* at \(.*, .*\)", summary["reason"]
    )
    assert run.frames()[-1][0] == run.series["time"][-1] == summary["time"] and len(run.rim()) == summary["rim_nodes"]


def test_a_hole_vanishes_on_time(lab):
    run = lab.run(study(RING, 1, mesh__boundary_nodes=96, time__tolerance=1e-4), status=3)
    assert_stopped(run, "hole vanished", 0, 1e-3)
    assert run.summary["time"] == pytest.approx(ring_radii(1).t[-1], rel=2e-3)


def test_a_drop_vanishes(lab):
    run = lab.run(
        study(
            dict(DISC, center=[1, 2]),
            1,
            couplings=[{"type": "lifting", "gap": "exp(20 * t)"}],
            mesh__boundary_nodes=32,
            time__step=0.01,
        ),
        status=3,
    )
    assert_stopped(run, "drop vanished", run.rim().mean(), 1e-6)
    assert "rounding errors can move that loop" in run.stderr
    assert run.summary["time"] == pytest.approx(np.log(1e4) / 20, abs=0.01)


@pytest.mark.parametrize(
    "settings",
    [
        pytest.param({}, marks=pytest.mark.slow),
        *[{"scheme": scheme, "mesh__boundary_nodes": 192, "time__step": 2e-3} for scheme in NEWTON_SCHEMES],
    ],
)
@pytest.mark.sampled(4)
def test_two_ellipses_stop_at_contact(lab, settings):
    run = lab.run(study([dict(ELLIPSE, center=[0, y]) for y in (-0.7, 0.7)], 1, **settings), status=3)
    assert_stopped(run, "contact", 0, 0.05)
    assert run.summary["time"] == pytest.approx(0.4479, rel=0.02 if settings else 1e-3)


def test_a_neck_pinches_off(lab):
    dumbbell = {"type": "curve", "x": "2 * cos(s)", "y": "sin(s) * (0.015 + 1.2 * cos(s)^6)"}
    run = lab.run(study(dumbbell, 1), status=3)
    assert run.summary["event"]["kind"] == "pinch-off"
    assert_stopped(run, "pinch-off", run.summary["event"]["x"], 1e-3)
    assert abs(run.summary["event"]["x"]) < 1


def test_separate_drops_do_not_feel_each_other(lab):
    settings = {"time__step": 1e-3, "remesh": "none"}
    island = fourier((3, 0.01, 0), radius=0.5)
    alone = lab.run(study(island, 0.005, mesh__boundary_nodes=48, **settings))
    nested = lab.run(
        study([fourier(radius=2), fourier(radius=1.5), island], 0.005, mesh__boundary_nodes=384, **settings)
    )
    assert np.abs(nested.rim(2) - alone.rim()).max() < 1e-5


@pytest.mark.parametrize("scheme", ["parametric", "curl-penalized", "boundary-bv"])
@pytest.mark.slow
def test_units_do_not_matter(lab, scheme):
    radius, mobility, sigma = 5e-5, 1e-9, 0.03
    centre = 400 * radius * (0.6 - 0.8j)
    tau = radius**3 / (mobility * sigma) * 0.5
    chosen = {} if scheme == "parametric" else {"scheme": scheme, "mesh__boundary_nodes": 48}
    small = fourier((2, 0, 0.1 * radius), (3, 0.3 * radius, 0), radius=radius, center=[centre.real, centre.imag])
    unit = lab.run(study(FLOWER, 0.02, **chosen))
    scaled = lab.run(study(small, 0.02 * tau, sigma, physics__mobility=mobility, **chosen))
    assert np.abs((scaled.rim() - centre) / radius - unit.rim()).max() < 1e-7
    assert scaled.frame()["pressure"] * radius / sigma == pytest.approx(unit.frame()["pressure"] / 0.5, abs=1e-5)


@pytest.mark.parametrize("scheme", NEWTON_SCHEMES)
@pytest.mark.slow
def test_adaptive_steps_grow_long_once_the_drop_rests(lab, scheme):
    run = lab.run(study(FLOWER, 20, scheme=scheme, mesh__boundary_nodes=32, time__tolerance=1e-4))
    assert run.summary["rejected_steps"] < 20 and run.summary["warnings"] == []
    assert run.series["dt"][-10:].min() > (0.02 if scheme in ("implicit", "curl-penalized") else 0.19)
