"""Walls, ports and trapped air, against exact answers."""
import numpy as np
import pytest
from scipy.optimize import brentq

import spectral
from chambers import (
    BUBBLE_SPEED,
    bubble_speed,
    cap_error,
    carried_bubble,
    channel,
    disc,
    end_port,
    finger,
    injection,
    rectangle,
)
from finger import width as exact_width
from harness import (
    ELLIPSE,
    NEWTON_SCHEMES,
    ROOT,
    distance,
    forcing,
    fourier,
    membrane,
    orders,
    reference_curve,
    solute,
    study,
    table,
)


def quarter_ellipse(**keys):
    return study(ELLIPSE, 0.5, chamber={"walls": rectangle(4, 4, 2, 2)}, **keys)


def free_rim_error(run, reference):
    return spectral.distance(run.free_rim(), reference_curve(reference))


def finger_width(run):
    """The finger's width, measured about two channel widths behind its tip."""
    rim = run.free_rim()
    return 2 * np.abs(rim.imag[np.abs(rim.real.max() - 2.2 - rim.real) < 0.2]).mean()


def test_a_quarter_ellipse_in_a_corner_evolves_as_the_whole_ellipse(lab):
    run = lab.run(quarter_ellipse())
    assert free_rim_error(run, "ellipse") < 1e-5 and not run.summary["warnings"]
    assert run.series["perimeter"][-1] == pytest.approx(np.abs(np.diff(run.free_rim())).sum(), rel=1e-3)


@pytest.mark.slow
def test_the_quarter_converges_at_the_order_of_the_free_drop(lab):
    exact = {"time__tolerance": 1e-7, "remesh": "none"}
    runs = [lab.run(quarter_ellipse(mesh__boundary_nodes=n, **exact)) for n in (16, 32, 64)]
    errors = [free_rim_error(run, "ellipse") for run in runs]
    assert orders(errors).mean() > 2.8


@pytest.mark.parametrize("degrees", [45, 90, 135])
@pytest.mark.sampled(2)
def test_a_drop_on_a_wall_comes_to_rest_as_a_cap(lab, degrees):
    assert cap_error(lab, degrees) < 1e-5


def test_a_drop_on_a_round_post_comes_to_rest_at_its_contact_angle(lab):
    """Two circles that meet at the angle q have centres d apart, with d^2 = a^2 + b^2 - 2 a b cos q."""
    run = lab.run(study(disc(0.7, 1.3), 6, chamber={"obstacles": [disc(1)], "contact_angle": 60}))
    rim = run.free_rim()
    (x, y, rest), *_ = np.linalg.lstsq(np.c_[2 * rim.real, 2 * rim.imag, np.ones(len(rim))], np.abs(rim) ** 2, None)
    radius = np.sqrt(rest + x**2 + y**2)
    assert np.abs(np.abs(rim - complex(x, y)) - radius).max() < 1e-5
    assert (1 + radius**2 - x**2 - y**2) / (2 * radius) == pytest.approx(0.5, abs=1e-4)


@pytest.mark.parametrize("n", [1, 2, 4])
@pytest.mark.sampled(3)
def test_a_flat_front_has_its_exact_rate(lab, n):
    k, sigma, y = n * np.pi, 0.01, np.linspace(-0.6, 0.6, 121)
    front = np.c_[0.5 + 1e-3 * np.cos(k * (y + 0.5)), y]
    np.savetxt(lab.folder / "air.csv", np.r_[front, front[::-1] * [0, 1] - [0.1, 0]], delimiter=",")
    air = {"type": "points", "file": "air.csv"}
    run = lab.run(study(air, 0.2, sigma, chamber=channel(4, end_port(4, flux=-1))))
    rim = run.free_rim()
    (_, amplitude), *_ = np.linalg.lstsq(np.c_[np.ones(len(rim)), np.cos(k * (rim.imag + 0.5))], rim.real, None)
    assert np.log(amplitude / 1e-3) / 0.2 == pytest.approx(k * (1 - sigma * k**2), rel=3e-3)


@pytest.mark.slow
@pytest.mark.parametrize("in_chamber", [True, False])
def test_an_injected_circle_has_its_exact_rate(lab, in_chamber):
    """The air is in a chamber with an open edge, or is a hole in a large drop."""
    m, sigma, air = 4, 0.02, fourier((4, 1e-3, 0))
    walls = {"walls": disc(12), "ports": [{"pressure": 0}], "fluid": "outside"} if in_chamber else {}
    keys = {"chamber": {**walls, "holes": "trapped"}, "couplings": [injection(0, 0, 2 * np.pi)]}
    run = lab.run(study(air if in_chamber else [air, disc(12)], 0.5, sigma, **keys))
    rim, radius = run.rim(0), np.sqrt(2)
    (mean, amplitude), *_ = np.linalg.lstsq(np.c_[np.ones(len(rim)), np.cos(m * np.angle(rim))], np.abs(rim), None)
    growth = (m - 1) * np.log(radius) - sigma * m * (m**2 - 1) * (1 - 1 / radius)
    assert mean == pytest.approx(radius, rel=1e-5) and np.log(amplitude / 1e-3) == pytest.approx(growth, rel=3e-3)
    if in_chamber:
        assert run.series["cos_4"][-1] == pytest.approx(amplitude, rel=1e-3)


def growing_bubble(**keys):
    chamber = {"walls": disc(15), "ports": [{"flux": "-2 * pi"}], "fluid": "outside"}
    return study(fourier((5, 0.05, 0)), 2, 0.01, chamber=chamber, **keys)


@pytest.mark.slow
def test_a_growing_bubble_follows_the_spectral_reference(lab):
    run = lab.run(growing_bubble())
    assert free_rim_error(run, "bubble") < 1e-3
    assert (run.frame()["kind"] == 2).sum() < (run.frame()["kind"] == 0).sum() / 2


@pytest.mark.long
@pytest.mark.parametrize("sigma, width", [(0.00189168, 0.52863), (0.00864529, 0.57835)])
def test_the_saffman_taylor_finger_has_its_exact_width(lab, sigma, width):
    run = lab.run(ROOT / "studies" / "saffman-taylor.yaml", "--set", f"physics.surface_tension={sigma}")
    assert finger_width(run) == pytest.approx(width, rel=3e-3) and not run.other_warnings
    assert exact_width(sigma) == pytest.approx(width, abs=1e-5)


@pytest.mark.slow
def test_a_trapped_bubble_has_its_exact_speed_and_keeps_its_area(lab):
    run = lab.run(carried_bubble(0.5, 5))
    assert bubble_speed(run) == pytest.approx(BUBBLE_SPEED, rel=5e-3)
    assert run.summary["remeshes"] > 0 and np.ptp(run.series["area"]) < 1e-10 * np.pi * 0.15**2


def test_the_area_follows_the_ports_and_no_node_passes_a_wall(lab):
    chamber = channel(3, end_port(3, flux="-1 - sin(5 * t)"), obstacles=[disc(0.25, 1.1, 0.5)], contact_angle=70)
    run = lab.run(study(rectangle(1, 2), 0.4, 0.3, chamber=chamber))
    t = run.series["time"]
    assert np.abs(run.series["area"] - run.series["area"][0] + t + (1 - np.cos(5 * t)) / 5).max() < 1e-10
    nodes = np.concatenate([loop for _, loops in run.rims() for loop in loops])
    assert np.abs(nodes.imag).max() < 0.5 + 1e-12 and np.abs(nodes - (1.1 + 0.5j)).min() > 0.25 - 1e-6
    assert run.free_rim().real.min() > 0.75
    assert set(run.rim_kinds()) == {"free", "wall", "port"}
    assert len(table(run.folder / "chamber-walls.csv")) > 8


def test_a_pressure_drives_a_slug_along_a_channel(lab):
    """The slug's length L obeys dL/dt = p / L."""
    chamber = {**channel(4, end_port(0, pressure="1 + t")), "fluid": "inside"}
    run = lab.run(study(rectangle(2, 2), 1, chamber=chamber))
    assert run.free_rim().real == pytest.approx(2, abs=3e-5)


def test_a_solute_enters_at_its_inlet_value_and_passes_no_wall(lab):
    """In a full channel, c = 1 + exp(r t + x / (2 D)) sin(k x) is exact if k makes dc/dx zero at the outlet."""
    diffusivity = 0.5
    k = brentq(lambda k: k * np.cos(2 * k) + np.sin(2 * k), 0.8, 1.5)
    field = solute(initial=f"1 + exp(x) * sin({k} * x)", inlet_value=1, diffusivity=diffusivity)
    chamber = {**channel(2, end_port(0, flux=1), end_port(2, pressure=0)), "fluid": "inside"}
    frame = lab.run(study(rectangle(9, 9), 1, chamber=chamber, couplings=[field])).frame()
    x = frame["Points"][:, 0]
    assert frame["c"] == pytest.approx(1 + np.exp(x - 0.5 - diffusivity * k**2) * np.sin(k * x), rel=2e-3)


@pytest.mark.long
def test_a_quarter_drop_with_couplings_evolves_as_the_whole_drop(lab):
    fields = [
        solute(initial="1 + 0.2 * x^2", rim_pressure="2 * c"),
        membrane(initial="y^2", exchange={"with": "c", "rate": "c - m"}),
        forcing(tension="1 + m / 2", drag=0.1),
    ]
    keys = {"couplings": fields, "accuracy": 1e-4}
    part, whole = lab.run({**quarter_ellipse(**keys), "time": {"end": 0.2}}), lab.run(study(ELLIPSE, 0.2, **keys))
    assert distance(part.free_rim(), whole.rim()) < 2e-4
    for mass in "mass_c", "mass_m":
        assert 4 * part.series[mass][-1] == pytest.approx(whole.series[mass][-1], rel=1e-3)


@pytest.mark.parametrize("scheme", [*NEWTON_SCHEMES, "explicit"])
@pytest.mark.sampled(4)
def test_every_scheme_evolves_the_quarter_ellipse_correctly(lab, scheme):
    assert free_rim_error(lab.run(quarter_ellipse(scheme=scheme, mesh__boundary_nodes=20)), "ellipse") < 6e-3


@pytest.mark.parametrize("scheme", [*NEWTON_SCHEMES, "explicit"])
@pytest.mark.sampled(3)
def test_every_scheme_carries_a_trapped_bubble(lab, scheme):
    run = lab.run(carried_bubble(0.01, 0.05, scheme=scheme, mesh__boundary_nodes=40))
    assert bubble_speed(run) == pytest.approx(BUBBLE_SPEED, rel=0.03)
    assert np.ptp(run.series["area"]) < 1e-10 * np.pi * 0.15**2


@pytest.mark.long
@pytest.mark.parametrize("scheme", NEWTON_SCHEMES)
def test_every_implicit_scheme_gets_the_cap_the_bubble_and_the_finger_right(lab, scheme):
    assert cap_error(lab, 45, scheme=scheme) < 1e-3
    assert free_rim_error(lab.run(growing_bubble(scheme=scheme)), "bubble") < 1e-2
    assert finger_width(lab.run(finger(0.00864529, 2.5, 7, scheme=scheme))) == pytest.approx(0.57835, rel=0.01)
