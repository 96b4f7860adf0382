"""A channel whose ends follow its finger or bubble."""
import numpy as np
import pytest
from numpy.polynomial import legendre
from scipy.spatial import cKDTree

from chambers import (
    BUBBLE_SPEED,
    carried_bubble,
    channel,
    disc,
    end_port,
    finger,
    followed,
    rectangle,
    wavy_front,
)
from harness import DISC, NEWTON_SCHEMES, distance, forcing, membrane, solute, study

TENSION, WIDTH = 0.00864529, 0.57835


def distance_to_edges(points, run):
    """The largest distance from the points to the free rim of a run, which is one open arc of polynomial edges."""
    order, nodes = run.summary["mesh_order"], run.free_rim()
    lobatto = np.r_[-1, legendre.Legendre.basis(order).deriv().roots(), 1]
    edges = [legendre.Legendre.fit(lobatto, nodes[k:][: order + 1], order) for k in range(0, len(nodes) - 1, order)]
    curve = np.concatenate([edge(np.linspace(-1, 1, 2000, endpoint=False)) for edge in edges])
    nearest = cKDTree(np.c_[curve.real, curve.imag][:-1]).query(np.c_[points.real, points.imag])[1]
    along = curve[nearest + 1] - curve[nearest]
    return np.abs(((points - curve[nearest]) * along.conj()).imag / np.abs(along)).max()


def tip(run):
    return run.free_rim().real.max()


@pytest.mark.slow
def test_a_followed_finger_is_that_of_a_long_channel(lab):
    short = lab.run(followed(finger(TENSION, 5, 4, accuracy=1e-5, output__every=5)))
    long = lab.run(finger(TENSION, 5, 14, accuracy=1e-5, refinement=10, output__every=5))
    assert short.summary["channel"]["cut"] > 5 and not short.summary["warnings"]
    assert np.ptp(short.rim().real) < 6 and short.summary["nodes"] < long.summary["nodes"]
    assert distance_to_edges(short.free_rim(), long) < 1e-5 * short.summary["initial_radius"]


def test_a_finger_travels_any_distance_on_one_mesh(lab):
    near, far = (lab.run(followed(finger(TENSION, end, 3, accuracy=1e-3, output__every=10))) for end in (10, 100))
    assert far.summary["remeshes"] <= near.summary["remeshes"] + 6 and far.summary["nodes"] < 3 * near.summary["nodes"]
    assert (tip(far) - tip(near)) / 90 == pytest.approx(1 / WIDTH, rel=1e-4)
    assert far.series["velocity_x"][-1] == pytest.approx(1 / WIDTH, rel=1e-4)


def test_a_followed_bubble_is_that_of_a_long_channel(lab):
    keys = {"accuracy": 1e-5, "output__every": 1}
    short, long = carried_bubble(1, 0.02, 0.3, 5, **keys), carried_bubble(1, 0.02, 0.3, 8, **keys)
    short["shape"] = long["shape"] = disc(0.3, 2.5, 0.1)
    short, long = lab.run(followed(short)), lab.run(long)
    assert distance(short.free_rim(), long.rim(0)) < 1e-5 * 0.3 and np.ptp(short.series["area"]) < 1e-11
    assert short.rim().real.min() == pytest.approx(short.summary["channel"]["travel"])


@pytest.mark.parametrize("scheme", ["parametric", *NEWTON_SCHEMES])
@pytest.mark.sampled(3)
def test_every_scheme_follows_a_bubble(lab, scheme):
    run = lab.run(followed(carried_bubble(0.05, 0.05, scheme=scheme, accuracy=3e-3, output__every=1)))
    travel = run.summary["channel"]["travel"]
    assert travel == pytest.approx(0.05 * BUBBLE_SPEED, rel=2e-2)
    assert (run.free_rim().real.min() + run.free_rim().real.max()) / 2 == pytest.approx(1.5 + travel, abs=1e-3)


@pytest.mark.long
@pytest.mark.parametrize("scheme", ["curl-penalized", "boundary-bv", "det-one"])
def test_the_papers_schemes_follow_a_finger(lab, scheme):
    run = lab.run(followed(finger(TENSION, 2.2, 3, scheme=scheme, accuracy=3e-3, output__every=1)))
    assert "cut" in run.summary["channel"] and run.series["velocity_x"][-1] == pytest.approx(1 / WIDTH, rel=2e-2)


def test_a_finger_may_point_along_any_axis(lab):
    chamber = {
        "walls": rectangle(1, 3, 0, -1.5),
        "ports": [
            {"from": [-0.5, -3], "to": [0.5, -3], "flux": -1},
            {"from": [-0.5, 0], "to": [0.5, 0], "pressure": 0},
        ],
        "fluid": "outside",
        "holes": "trapped",
        "follow": True,
        "contact_angle": 70,
    }
    start = {"type": "ellipse", "semi_axes": [0.8, 0.7]}
    run = lab.run(study(start, 8, TENSION, chamber=chamber, accuracy=1e-3, output__every=1))
    assert run.series["velocity_y"][-1] == pytest.approx(-1 / WIDTH, rel=1e-3) and "cut" in run.summary["channel"]


def test_a_pressure_drives_a_followed_front_at_a_steady_speed(lab):
    """The front end keeps its distance, 2, from the front."""
    chamber = channel(3, end_port(3, pressure=-4), follow=True)
    run = lab.run(study(wavy_front(lab, 1, 0), 3, 1, chamber=chamber, accuracy=1e-4))
    assert run.free_rim().real == pytest.approx(7, abs=1e-6)


def test_a_force_carries_a_slug_along_the_channel(lab):
    chamber = {"walls": rectangle(4, 1), "follow": True, "contact_angle": 60}
    run = lab.run(study(disc(0.8), 10, chamber=chamber, couplings=[forcing(force_x=2)], accuracy=1e-3))
    assert run.series["centroid_x"][-1] == pytest.approx(20, rel=1e-6) and np.ptp(run.series["area"]) < 1e-11


def test_formulas_read_the_laboratorys_x(lab):
    """A drop under the force 1 + x has the position exp(t) - 1."""
    chamber = {"walls": rectangle(4, 2), "follow": True}
    run = lab.run(study(disc(0.3), 2, chamber=chamber, couplings=[forcing(force_x="1 + x")], accuracy=1e-5))
    assert run.series["centroid_x"][-1] == pytest.approx(np.exp(2) - 1, rel=1e-5)


def test_uniform_fields_stay_uniform_as_the_ends_move(lab):
    dye = solute(initial="gap", diffusivity=0.05)
    run = lab.run(followed(finger(TENSION, 6, 3, physics__gap="1 + 0.1 * y^2", couplings=[dye], accuracy=1e-3)))
    assert "cut" in run.summary["channel"] and run.frame()["c"] == pytest.approx(run.frame()["gap"], rel=1e-4)


@pytest.mark.slow
def test_fields_are_those_of_a_long_channel(lab):
    """The rim takes up a solute, which it leaves behind on the finger's sides."""
    binding = {"with": "c", "rate": "c - 5 * m"}
    couplings = [solute(initial=1, diffusivity=0.05), membrane(initial=0, diffusivity=0.05, exchange=binding)]
    keys = {"couplings": couplings, "accuracy": 1e-3, "output__every": 5}
    short, long = lab.run(followed(finger(TENSION, 5, 3, **keys))), lab.run(finger(TENSION, 5, 13, **keys))
    assert "cut" in short.summary["channel"]
    profiles = []
    for frame in short.frame(), long.frame():
        side = (frame["kind"] == 0) & (frame["Points"][:, 1] > 0)
        order = np.argsort(frame["Points"][side, 0])
        places = tip(short) - np.array([0.1, 0.5, 1])
        profiles.append([np.interp(places, frame["Points"][side, 0][order], frame[name][side][order]) for name in "cm"])
    assert np.array(profiles[0]) == pytest.approx(np.array(profiles[1]), rel=2e-3)


def test_a_field_that_varies_where_fluid_enters_is_warned_of(lab):
    dye = solute(initial="1 + 0.1 * x", diffusivity=0.05)
    run = lab.run(followed(finger(TENSION, 0.5, 3, couplings=[dye], accuracy=1e-3)))
    assert any("'c' varies along the channel" in warning for warning in run.summary["warnings"])


def test_an_end_that_is_too_near_is_warned_of(lab):
    content = followed(carried_bubble(0.1, 1, 0.3, 2, accuracy=1e-5))
    assert any("longer channel" in warning for warning in lab.run(content).summary["warnings"])


def test_a_followed_run_resumes_and_is_verified(lab):
    content = followed(finger(TENSION, 6, 3, accuracy=1e-3, output__every=1))
    whole = lab.run(content, "--verify")
    assert whole.verdict["accurate"] and "cut" in whole.summary["channel"]
    for end in 1, 5:
        lab.run(content, f"--set=time.end={end}", out=f"from-{end}")
        assert tip(lab.run(content, "--resume", out=f"from-{end}")) == pytest.approx(tip(whole), abs=1e-3)


@pytest.mark.parametrize(
    "change, words",
    [
        ({"chamber": {"follow": True}}, "no chamber.walls"),
        ({"chamber": {"walls": disc(3), "follow": True}}, "chamber.walls is no rectangle"),
        ({"chamber": {"walls": rectangle(8, 4), "obstacles": disc(0.3, 3), "follow": True}}, "chamber.obstacles"),
        (
            {"chamber": {"walls": rectangle(8, 4), "follow": True}, "physics__gap": "2 + tanh(x - 100)"},
            "physics.gap varies with x",
        ),
        ({"chamber": {"walls": rectangle(8, 1), "follow": True, "holes": "trapped"}}, "cannot be trapped"),
        ({"chamber": {"walls": rectangle(1.9, 1), "follow": True}}, "may cross one end"),
        (
            {"chamber": channel(4, end_port(4, flux=-1), {"from": [2, 0.5], "to": [3, 0.5], "flux": 1}, follow=True)},
            "must lie on the two ends",
        ),
    ],
)
def test_a_chamber_that_cannot_follow_is_refused_by_name(lab, change, words):
    message = lab.refuse(study(DISC, 1, **change))
    assert words in message and "chamber.follow" in message and ".yaml:" in message
