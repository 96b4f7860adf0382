"""Bubbles in a fluid that has no outer wall, and far walls."""
import numpy as np
import pytest

import spectral
from chambers import disc, injection, rectangle
from harness import NEWTON_SCHEMES, forcing, fourier, reference_curve, solute, study, table

UNBOUNDED = {"fluid": "outside"}
INFLATION = injection(0, 0, 2 * np.pi)


def five_lobes(chamber=UNBOUNDED, **keys):
    """The problem of studies/reference/bubble.csv."""
    return study(fourier((5, 0.05, 0)), 2, 0.01, chamber=chamber, couplings=[INFLATION], output__every=0.5, **keys)


def test_a_growing_bubble_follows_the_spectral_reference_and_is_reported_as_the_air(lab):
    run = lab.run(five_lobes(accuracy=1e-4))
    series = run.series
    assert run.error("bubble") < 2e-4 and run.summary["warnings"] == []
    assert series["area"] == pytest.approx(np.pi * (1 + 0.05**2 / 2) + 2 * np.pi * series["time"], rel=1e-7)
    assert set(run.rim_kinds()) == {"free"} and all(len(loops) == 1 for _, loops in run.rims())


@pytest.mark.parametrize("scheme", NEWTON_SCHEMES)
@pytest.mark.long
def test_every_implicit_scheme_grows_the_bubble(lab, scheme):
    assert lab.run(five_lobes(scheme=scheme)).error("bubble") < 1e-2


@pytest.mark.long
@pytest.mark.parametrize("accuracy, error", [(1e-7, 1e-2), (1e-9, 1e-3)])
def test_radial_fingers_follow_the_spectral_reference(lab, accuracy, error):
    start = fourier((2, 0, 0.1), (3, 0.1, 0))
    run = lab.run(study(start, 3, 0.001, chamber=UNBOUNDED, couplings=[INFLATION], accuracy=accuracy, output__every=1))
    assert run.forecasts and not run.other_warnings
    for time, (rim,) in run.rims()[1:]:
        assert spectral.distance(rim, reference_curve(f"fingers-{round(time)}")) < error / 10 ** (3 - time)


@pytest.mark.parametrize("order", [2, 4])
def test_a_far_wall_costs_nodes_as_the_logarithm_of_its_distance(lab, order):
    def nodes(radius):
        chamber = {"walls": disc(radius), "ports": [{"pressure": 0}], "fluid": "outside", "holes": "trapped"}
        content = {**five_lobes(chamber, accuracy=1e-4, mesh__order=order), "time": {"end": 1e-3}}
        return lab.run(content).series["nodes"][0]

    near, far, farther = nodes(10), nodes(100), nodes(1000)
    assert farther - far < 1.5 * (far - near) and farther < 2.5 * near


@pytest.mark.long
def test_an_elliptical_bubble_keeps_its_shape_until_it_vanishes(lab):
    """Without tension, a bubble that contracts in an unbounded fluid stays similar to itself if it is an ellipse."""
    chamber = {"walls": disc(40), "ports": [{"flux": "pi"}], "fluid": "outside"}
    run = lab.run(study({"type": "ellipse", "semi_axes": [1.5, 2 / 3]}, 1.1, 0, chamber=chamber), status=3)
    assert run.summary["event"]["kind"] == "hole vanished" and run.summary["time"] == pytest.approx(1, abs=1e-4)
    rim = run.free_rim() - run.free_rim().mean()
    (a, b, *_), *_ = np.linalg.lstsq(np.c_[rim.real**2, rim.imag**2, rim.real, rim.imag], np.ones(len(rim)), None)
    assert np.sqrt(b / a) == pytest.approx(2.25, abs=1e-3) and run.summary["warnings"] == []


def test_a_round_bubble_moves_as_a_pressure_on_its_rim_drives_it(lab):
    """The pressure x / r^2 in the fluid equals x on the rim, and pushes the rim along x at the speed 1."""
    run = lab.run(study(disc(1), 0.5, chamber=UNBOUNDED, couplings=[forcing(rim_pressure="x")]))
    assert np.abs(np.abs(run.rim() - 0.5) - 1).max() < 1e-5 and run.summary["warnings"] == []
    last = run.series[-1]
    assert (last["centroid_x"], last["velocity_x"]) == pytest.approx((0.5, 1), abs=2e-5)
    assert table(run.folder / "drops.csv")["centroid_x"][-1] == pytest.approx(0.5, abs=2e-5)


@pytest.mark.long
def test_a_growing_bubble_pushes_a_solute_outwards(lab):
    """Each particle's r^2 grows at the rate 2."""
    cloud = solute(initial="exp(-(x^2 + y^2) / 4)", diffusivity=0)
    run = lab.run(study(disc(1), 0.3, chamber=UNBOUNDED, couplings=[INFLATION, cloud], accuracy=1e-4, output__every=1))
    frame = run.frame()
    assert frame["c"] == pytest.approx(np.exp(-((frame["Points"] ** 2).sum(axis=1) - 0.6) / 4), abs=1e-4)
    assert run.series["mass_c"] == pytest.approx(4 * np.pi * np.exp(-0.25), rel=1e-4)
    assert np.ptp(run.series["mass_c"]) < 1e-10 and run.summary["warnings"] == []


def test_a_rim_that_nears_the_far_circle_is_warned_of(lab):
    run = lab.run(five_lobes({**UNBOUNDED, "far_radius": 12}, accuracy=1e-3))
    assert "raise chamber.far_radius from 12" in run.stderr


@pytest.mark.parametrize(
    "keys, words",
    [
        ({"couplings": [forcing(force_y=-1)]}, "needs a body force that dies out with distance"),
        ({"couplings": [forcing(source=1)]}, "needs a source that dies out with distance"),
        ({"analysis": {}}, "an analysis cannot follow an unbounded fluid"),
        ({"chamber": {**UNBOUNDED, "obstacles": [disc(0.5, 3)], "ports": [
            {"from": [3, 0.5], "to": [3.5, 0], "pressure": 1}]}}, "a port can only have a flux"),
    ],
)
def test_what_has_no_meaning_without_walls_is_refused(lab, keys, words):
    assert words in lab.refuse(study(disc(1), 1, **{"chamber": UNBOUNDED, **keys}))


def test_a_straight_obstacle_that_is_tiny_against_the_far_circle_is_meshed(lab):
    chamber = {**UNBOUNDED, "obstacles": [rectangle(0.5, 0.8, -1.9, 0.2, angle=0.3)], "far_radius": 1000}
    run = lab.run(study(disc(0.6), 1e-4, 0.05, chamber=chamber, couplings=[INFLATION], output__every=1))
    assert run.summary["warnings"] == [] and run.series["min_quality"][0] > 0.1
