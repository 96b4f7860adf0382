"""Elements of order 4, 6 and 8: their convergence, the digits that they reach, and what they keep."""
import numpy as np
import pytest

import motile
from chambers import cap_error, disc, finger
from finger import width as exact_width
from harness import ELLIPSE, FLOWER, HIGH_ORDERS, MIXED, ROOT, Result, fourier, membrane, slope, solute, study, table


@pytest.mark.parametrize("order", [pytest.param(4, marks=pytest.mark.slow), pytest.param(6, marks=pytest.mark.long)])
def test_the_flower_converges_at_least_at_the_order_of_the_elements(lab, order):
    """The error scatters with where the edges fall on the petals, so the order is fitted over five meshes."""
    edges = [12, 16, 24, 32, 48]
    exact_steps = {"mesh__order": order, "remesh": "none", "time__tolerance": 2e-9, "output__every": 1}
    runs = [lab.run(study(FLOWER, 0.05, mesh__boundary_nodes=order * n, **exact_steps)) for n in edges]
    assert slope(np.log(edges), np.log([run.error("flower-fine") for run in runs])) < -order


@pytest.mark.long
def test_the_travelling_cell_has_its_speed_to_seven_digits(lab):
    run = lab.run(ROOT / "studies" / "motile-cell.yaml", "--set", "accuracy=1e-8", "--set", "time.end=15", timeout=1800)
    assert run.summary["speed"] == pytest.approx(motile.travelling_wave(1, 6, 0.8, 2.2).speed, abs=1e-7)
    assert run.summary["warnings"] == []


def tip_of(loops):
    """The x at which the finger crosses the channel's axis. The far end of the channel is beyond x = 11."""
    nodes = np.concatenate(loops)
    nodes = nodes[(np.abs(nodes.imag) < 0.1) & (nodes.real < 11)]
    nodes = nodes[nodes.real > nodes.real.max() - 0.3]
    return np.polynomial.Polynomial.fit(nodes.imag, nodes.real, min(8, len(nodes) - 1))(0)


@pytest.mark.long
@pytest.mark.parametrize("sigma", [0.00189168, 0.00864529])
def test_the_finger_has_its_width_to_six_digits(lab, sigma):
    """A steady finger fills the fraction V / U of the channel, with U its speed and V = 1 that of the fluid ahead."""
    rims = dict(lab.run(finger(sigma, 4, 12, accuracy=1e-7, output__every=0.5)).rims())
    assert 1.5 / (tip_of(rims[4]) - tip_of(rims[2.5])) == pytest.approx(exact_width(sigma), abs=1.7e-6)


@pytest.mark.parametrize("degrees", [pytest.param(45, marks=pytest.mark.long), pytest.param(90, marks=pytest.mark.slow),
                                     pytest.param(135, marks=pytest.mark.long)])
def test_a_cap_on_a_wall_is_round_to_eight_digits(lab, degrees):
    assert cap_error(lab, degrees, end=24, accuracy=1e-7) < 2e-8


@pytest.mark.slow
def test_a_disc_has_its_eigenvalues_to_six_digits(lab):
    run = lab.run(study(fourier((2, 0.002, 0)), 0.01, accuracy=1e-7, analysis={"eigenvalues": 8}))
    radius = run.summary["initial_radius"]
    exact = np.repeat([-0.5 * m * (m**2 - 1) / radius**3 for m in (2, 3, 4, 5)], 2)
    assert table(run.folder / "eigenvalues.csv")["real"] == pytest.approx(exact, rel=2.5e-6)


@pytest.mark.parametrize("order", HIGH_ORDERS)
@pytest.mark.sampled(3)
def test_area_masses_and_signs_are_kept_through_remeshes(lab, order):
    """The peak is too narrow for the mesh, so polynomials of high degree would swing below zero beside it."""
    fields = [
        solute(initial="exp(-((x - 1.7)^2 + y^2) / 0.005)", diffusivity=0.02),
        membrane(initial="x < -1", diffusivity=0.02, exchange={"with": "c", "rate": "c - m"}),
    ]
    remesh = {"type": "periodic", "every": 3}
    keys = {"mesh__order": order, "mesh__boundary_nodes": 96, "remesh": remesh, "time__step": 0.005}
    run = lab.run(study(ELLIPSE, 0.05, couplings=fields, output__every=0.01, **keys))
    series = run.series
    assert run.summary["remeshes"] > 2 and np.ptp(series["mass_c"]) > 1e-3
    for kept in series["area"], series["mass_c"] + series["mass_m"]:
        assert kept == pytest.approx(kept[0], rel=1e-12)
    for frame in map(run.frame, range(len(run.frames()))):
        assert frame["c"].min() >= 0 and np.nanmin(frame["m"]) >= 0


@pytest.mark.parametrize("order", HIGH_ORDERS)
@pytest.mark.sampled(3)
def test_frames_are_quadratic_triangles_that_tile_the_drop(lab, order):
    run = lab.run(study(MIXED, 1e-4, mesh__order=order, couplings=[solute(initial="2 + x * y")], output__every=1))
    frame = run.frame(0)
    z, cells = frame["Points"] @ [1, 1j, 0], frame["connectivity"].reshape(-1, 6)
    assert set(frame["types"]) == {22} and len(np.unique(cells)) == len(z) == run.series["nodes"][0]
    start, middle, end = z[cells[:, :3]], z[cells[:, 3:]], z[cells[:, [1, 2, 0]]]
    # The area that a parabola through three points sweeps about the origin.
    areas = (4 * start.conj() * middle + 4 * middle.conj() * end - start.conj() * end).imag.sum(axis=1) / 6
    assert areas.min() > 0 and areas.sum() == pytest.approx(run.series["area"][0], rel=1e-3)
    assert frame["c"] == pytest.approx(2 + z.real * z.imag, abs=1e-12)


@pytest.mark.slow
def test_verify_states_the_error_of_a_run_of_high_order(lab):
    run = lab.run(study(FLOWER, 0.05, accuracy=1e-6, output__every=1), "--verify")
    stated = table(run.folder / "verification.csv")["rim_error"][-1]
    assert 0.5 < stated / run.error("flower-fine") < 2 and run.verdict["warnings"] == []


@pytest.mark.slow
def test_a_sweep_over_orders_has_the_error_of_each(lab):
    reference = {"reference": str(ROOT / "studies" / "reference" / "flower-fine.csv")}
    content = study(FLOWER, 0.05, accuracy=1e-6, output__every=1, compare=reference, sweep={"mesh.order": HIGH_ORDERS})
    run = lab.run(content)
    stated = table(run.folder / "cases.csv")["error"]
    true = [Result(folder).error("flower-fine") for folder in sorted(run.folder.glob("case-*"))]
    assert stated == pytest.approx(true, rel=0.05, abs=1e-9) and max(true) < 1e-6


@pytest.mark.parametrize("chamber", [{}, {"chamber": {"obstacles": [disc(0.3, 5)]}}], ids=["free", "in a chamber"])
def test_shifted_edges_of_unequal_length_keep_their_nodes_at_the_lobatto_points(lab, chamber):
    rim = lab.run(study(ELLIPSE, 1e-6, mesh__order=4, mesh__offset=0.4, output__every=1, **chamber)).rims()[0][1][0]
    spacings = np.abs(np.roll(rim, -1) - rim).reshape(-1, 4)
    lengths = spacings.sum(axis=1, keepdims=True)
    outer = (1 - np.sqrt(3 / 7)) / 2
    assert np.abs(spacings / lengths - [outer, 0.5 - outer, 0.5 - outer, outer]).max() < 2e-3
    assert lengths.max() > 2 * lengths.min()
