"""The default scheme's accuracy. Its speed is measured by tools/benchmark."""
import numpy as np
import pytest

import spectral
from harness import FLOWER, MIXED, ROOT, distance, fourier, orders, study


def test_the_default_study(lab):
    run = lab.run(ROOT / "studies" / "flower.yaml")
    assert run.error("flower") < 1e-5 and run.summary["mesh_order"] == 4


@pytest.mark.slow
def test_third_order_in_space(lab):
    errors = [
        lab.run(study(FLOWER, 0.05, mesh__boundary_nodes=nodes, time__tolerance=2e-6, time__order=2)).error("flower")
        for nodes in (64, 128, 256)
    ]
    assert orders(errors).mean() > 3 and orders(errors).min() > 2.9 and errors[-1] < 1e-5


@pytest.mark.slow
def test_second_order_in_time(lab):
    errors = [
        lab.run(study(MIXED, 0.02, mesh__boundary_nodes=256, time__step=0.02 / steps)).error("mixed")
        for steps in (5, 10, 20)
    ]
    assert orders(errors) == pytest.approx(2, abs=0.25)


def test_linear_elements_are_second_order_in_space(lab):
    errors = [
        lab.run(
            study(FLOWER, 0.05, mesh__boundary_nodes=nodes, mesh__order=1, time__order=2, time__tolerance=1e-4)
        ).error("flower")
        for nodes in (48, 96)
    ]
    assert orders(errors)[0] == pytest.approx(2, abs=0.35)


@pytest.mark.long
@pytest.mark.parametrize("modes", [[(2, 0, 0.1), (3, 0.3, 0)], [(4, 0.2, 0), (3, 0, 0.1)], [(5, 0.12, 0), (2, 0.2, 0)]])
def test_a_node_count_and_a_tolerance_suffice_to_match_the_spectral_solver(lab, modes):
    run = lab.run(study(fourier(*modes), 0.05, mesh__boundary_nodes=256, time__tolerance=1e-5))
    assert run.error(spectral.evolve(spectral.polar(modes), 0.05, 0.5, n=192, tolerance=1e-7)) < 2e-5


@pytest.mark.parametrize("time_order", [1, 2])
@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.sampled(2)
def test_area_is_kept_through_remeshes(lab, order, time_order):
    shape = [dict(FLOWER, center=[30, 0]), fourier(radius=0.4, center=[30.1, 0]), fourier((2, 0.2, 0), center=[33, 0])]
    run = lab.run(
        study(
            shape,
            0.015,
            mesh__boundary_nodes=160,
            mesh__order=order,
            time__order=time_order,
            time__step=5e-4,
            remesh={"type": "periodic", "every": 4},
        )
    )
    assert run.summary["remeshes"] >= 7
    assert np.abs(run.series["area"] / run.series["area"][0] - 1).max() < 1e-12


@pytest.mark.parametrize("m", [2, 3, 4, 5])
@pytest.mark.slow
def test_rates_to_four_digits(lab, m):
    exact = -0.5 * m * (m * m - 1)
    run = lab.run(study(fourier((m, 1e-4, 0)), -0.1 / exact, mesh__boundary_nodes=256, time__step=-0.005 / exact))
    assert run.rates[m] == pytest.approx(exact, rel=1e-4)


def test_a_tiny_seed_grows_at_the_right_rate_with_default_steps(lab):
    run = lab.run(
        study(
            fourier((2, 1e-6, 0)),
            1,
            couplings=[{"type": "rotation", "strength": 4}],
            mesh__boundary_nodes=64,
            output__every=1,
        )
    )
    assert run.rates[2] == pytest.approx(2 * (4 - 1.5), rel=0.01)


@pytest.mark.parametrize("order", [1, 2])
def test_a_resting_drop_does_not_drift_however_long_it_rests(lab, order):
    run = lab.run(study(FLOWER, 1e5, mesh__boundary_nodes=64, mesh__order=order, time__tolerance=1e-4))
    centre = run.series["centroid_x"] + 1j * run.series["centroid_y"]
    assert np.ptp(np.abs(centre[run.series["time"] > 100] - centre[0])) < 1e-7 and run.summary["steps"] < 300


@pytest.mark.parametrize("step", [1, 30, 1e4])
def test_steps_far_longer_than_the_relaxation_are_stable(lab, step):
    run = lab.run(study(fourier((2, 0.02, 0)), 20 * step, mesh__boundary_nodes=64, time__step=step))
    assert abs(run.series["cos_2"][-1]) < 1e-6 and run.summary["rejected_steps"] == 0


def test_a_tiny_ripple_decays_at_the_right_rate_with_default_steps(lab):
    assert lab.run(study(fourier((5, 1e-5, 0)), 1)).rates[5] == pytest.approx(-60, rel=3e-3)


def test_area_is_kept_while_a_hole_closes_within_a_fixed_step(lab):
    run = lab.run(study([fourier(), fourier(radius=0.5)], 1, mesh__boundary_nodes=96, time__step=5e-3), status=3)
    assert abs(run.summary["area_drift"]) < 1e-12


def test_a_tiny_drop_does_not_spoil_the_accuracy_of_a_large_one(lab):
    """The steps are about as long as the tiny drop's time of relaxation."""
    ellipse = {"type": "ellipse", "semi_axes": [3, 0.3]}
    both = lab.run(study([ellipse, {"type": "fourier", "center": [5, 0], "radius": 0.1}], 0.3))
    alone = lab.run(study(ellipse, 0.3, accuracy=3e-7, output__every=0.3))
    assert distance(both.rim(0), alone.rim()) < 1e-5 * both.summary["initial_radius"]
