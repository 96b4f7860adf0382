"""Extrapolation in time: its orders, and the error for a tolerance."""
import numpy as np
import pytest

from harness import DATA, DISC, FLOWER, MIXED, distance, fourier, orders, solute, study

MOTILE_CELL = DATA / "release-1" / "studies" / "motile-cell.yaml"


@pytest.mark.parametrize("order", [1, 2, 3, 4])
@pytest.mark.sampled(3)
def test_fixed_steps_converge_at_their_order(lab, order):
    """The differences between successive halvings are free of the mesh's error.

    Modes 2 to 5 show the full order. The whole rim also has stiff higher harmonics, and loses up to one order."""
    keys = {"mesh__boundary_nodes": 128, "time__order": order, "output__every": 1}
    runs = [lab.run(study(MIXED, 0.02, time__step=0.02 / steps, **keys)) for steps in (8, 16, 32)]
    modes = [[run.series[name][-1] for name in ("cos_2", "sin_3", "sin_4", "cos_5")] for run in runs]
    assert orders(np.abs(np.diff(modes, axis=0)).max(1))[0] == pytest.approx(order, abs=0.3)
    gaps = [distance(run.rim(), finer.rim()) for run, finer in zip(runs, runs[1:])]
    assert orders(gaps)[0] > [0.85, 1.65, 2.4, 2.5][order - 1]


@pytest.mark.parametrize("order", [3, 4, 5, 6])
@pytest.mark.sampled(4)
def test_a_coupling_converges_at_high_orders(lab, order):
    """The logistic equation c' = c (1 - c), from 0.1."""
    logistic = solute(initial=0.1, reaction="c * (1 - c)")
    keys = {"couplings": [logistic], "mesh__boundary_nodes": 16, "time__order": order}
    values = [lab.run(study(DISC, 1, 1e-3, time__step=1 / steps, **keys)).frame()["c"][0] for steps in (4, 8)]
    assert order - 0.5 < orders(np.array(values) - 1 / (1 + 9 / np.e))[0] < order + 0.7


@pytest.mark.parametrize("scheme", ["explicit", "implicit", "curl-penalized", "det-one", "boundary-bv"])
@pytest.mark.sampled(4)
def test_every_scheme_gains_from_a_higher_order(lab, scheme):
    def amplitude(order, steps):
        keys = {"scheme": scheme, "mesh__boundary_nodes": 12, "time__order": order, "time__step": 0.06 / steps}
        return lab.run(study(fourier((2, 0.01, 0)), 0.06, newton__tolerance=1e-10, **keys)).series["cos_2"][-1]

    errors = np.abs([amplitude(order, 16) - amplitude(4, 32) for order in (1, 2, 3)])
    assert errors[1] < errors[0] / 5 and errors[2] < errors[1] / 5


def test_high_orders_keep_area_and_mass(lab):
    keys = {"mesh__boundary_nodes": 32, "time__order": 6, "time__step": 2e-4, "output__every": 1}
    series = lab.run(study(FLOWER, 0.02, couplings=[solute(initial="2 + x", adsorbed=0.5)], **keys)).series
    assert all(series[name] == pytest.approx(series[name][0], rel=1e-13) for name in ("area", "mass_c"))


@pytest.mark.parametrize(
    "tolerances",
    [
        pytest.param([1e-4, 1e-5, 3e-7], marks=pytest.mark.slow),
        pytest.param([1e-6, 1e-7, 1e-8], marks=pytest.mark.long),
    ],
)
def test_the_motile_cells_error_follows_the_tolerance(lab, tolerances):
    """The run with the tightest tolerance serves as the exact solution on this mesh."""

    def rim(tolerance):
        settings = ["time.end=3", "output.every=1", f"time.tolerance={tolerance}"]
        return lab.run(MOTILE_CELL, *(f"--set={setting}" for setting in settings)).rim()

    exact = rim(tolerances[-1])
    for tolerance in tolerances[:-1]:
        assert distance(rim(tolerance), exact) < 3 * tolerance


def test_the_order_drops_where_frames_limit_the_step(lab):
    few, many = (
        lab.run(study(FLOWER, 0.05, mesh__boundary_nodes=64, output__every=0.05 / n)).summary for n in (1, 200)
    )
    assert few["substeps"] / few["steps"] > 10 and many["substeps"] / many["steps"] < 5 and many["steps"] < 215


def test_a_seed_in_a_field_grows_at_the_right_rate(lab):
    seed = solute(initial="1 + 1e-6", reaction="3 * (c - 1)")
    run = lab.run(study(DISC, 3, couplings=[seed], mesh__boundary_nodes=16, output__every=3))
    assert np.log((run.frame()["c"][0] - 1) / 1e-6) / 3 == pytest.approx(3, rel=0.01)


@pytest.mark.parametrize("start", [0.03, 0.21, 0.511, 0.77, 0.97])
@pytest.mark.parametrize("keys", [{}, {"time__order": 5}])
@pytest.mark.sampled(4)
def test_a_switch_or_a_kink_in_time_is_resolved_anywhere_in_a_long_step(lab, start, keys):
    couplings = [solute(rim_pressure=f"t > {start} ? -x : 0"), solute(name="d", reaction=f"max(t - {start} / 2, 0)")]
    series = lab.run(study(DISC, 1, couplings=couplings, mesh__boundary_nodes=16, output__every=1, **keys)).series
    assert series["centroid_x"][-1] == pytest.approx(1 - start, abs=2e-4)
    assert series["mass_d"][-1] / series["area"][-1] == pytest.approx(1 + (1 - start / 2) ** 2 / 2, abs=1e-4)
