"""Events that stop a run: a hole or a drop vanishes, two rims make contact, or a neck pinches off."""
import re

import numpy as np
import pytest

from harness import DISC, ELLIPSE, NEWTON_SCHEMES, study
from ring import RING, ring_radii


def assert_stopped(run, kind, place, within):
    summary = run.summary
    assert summary["status"] == "stopped" and summary["event"]["kind"] == kind
    assert abs(complex(summary["event"]["x"], summary["event"]["y"]) - place) < within
    assert summary["reason"] in run.stderr and re.search(
        rf"at t = {summary['time']:.6g}, .* at \(.*, .*\)", summary["reason"]
    )
    assert run.frames()[-1][0] == run.series["time"][-1] == summary["time"] and len(run.rim()) == summary["rim_nodes"]


def test_a_hole_vanishes_at_the_exact_time(lab):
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
