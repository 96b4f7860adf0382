"""A gap that varies: exact rates, the reference wedge, and the volume in all that is conserved."""
import numpy as np
import pytest
from scipy.integrate import dblquad, quad, solve_ivp
from scipy.optimize import brentq
from scipy.spatial import Delaunay

from chambers import channel, disc, end_port, injection, tank, wavy_front
from harness import DISC, FLOWER, GO_ON, NEWTON_SCHEMES, distance, forcing, fourier, solute, study

MENISCUS = forcing(rim_pressure="-2 / gap")
BUMP = "1 - 0.4 * exp(-((x - 0.4)^2 + (y - 0.2)^2) / 0.3)"


def wedge(end=0.05, couplings=(), gap="1 + 0.3 * x", **keys):
    return study(FLOWER, end, 0.5, physics__gap=gap, couplings=[MENISCUS, *couplings], **keys)


def drift(run):
    return np.ptp(run.series["volume"]) / run.series["volume"][0]


def test_the_wedge_meets_its_accuracy_and_keeps_its_volume(lab):
    run = lab.run(wedge(accuracy=1e-5))
    assert run.error("wedge") < 1e-5 and not run.summary["warnings"]
    assert run.summary["remeshes"] > 0 and drift(run) < 1e-11 and abs(run.summary["volume_drift"]) < 1e-11
    assert run.series.dtype.names[-1] == run.drops.dtype.names[-1] == "volume"
    exact = run.series["area"] * (1 + 0.3 * run.series["centroid_x"])
    assert run.series["volume"] == pytest.approx(exact, rel=1e-12) and np.ptp(run.series["area"]) > 1e-3


@pytest.mark.slow
def test_the_error_of_the_wedge_falls_with_the_accuracy(lab):
    """The reference itself is good to 1e-6."""
    loose, tight = (lab.run(wedge(accuracy=accuracy, output__every=1)).error("wedge") for accuracy in (1e-3, 1e-6))
    assert loose < 1e-3 and tight < 1e-6


@pytest.mark.slow
@pytest.mark.parametrize("scheme", NEWTON_SCHEMES)
def test_the_papers_schemes_follow_the_wedge(lab, scheme):
    run = lab.run(wedge(scheme=scheme, mesh__boundary_nodes=128, time__step=1e-4, output__every=1))
    assert run.error("wedge") < 2e-3 and drift(run) < 1e-11


@pytest.mark.parametrize("scheme, error", [("parametric", 1e-4), ("explicit", 2e-2), ("det-one", 2e-2)])
def test_a_disc_in_a_bowl_has_its_exact_rate(lab, scheme, error):
    keys = {} if scheme == "parametric" else {"mesh__boundary_nodes": 64, "time__step": 2e-5}
    run = lab.run(study(fourier((3, 1e-4, 0)), 0.01, 0.5, physics__gap="1 + (x^2 + y^2) / 2", scheme=scheme, **keys))
    assert run.rates[3] == pytest.approx(-20.672873, rel=error)


def bowl_rate(mode, stiffness, drag=0.0):
    """The rate of a mode of the unit disc in the gap 1 + r^2 / 2, if it raises the rim's pressure by `stiffness`."""

    def riccati(r, y):
        return (mode**2 - y**2) / r - 3 * r / (1 + r * r / 2) * y

    conductance = 1.5**2 * solve_ivp(riccati, (1e-6, 1), [mode], rtol=1e-11).y[0, -1]
    return -conductance * stiffness / (1 + conductance * drag)


@pytest.mark.parametrize(
    "terms, rate",
    [
        ({"rim_pressure": "-2 / gap"}, bowl_rate(3, 0.5 * 8 + 2 / 1.5**2)),
        ({"drag": 0.2}, bowl_rate(3, 0.5 * 8, 0.2)),
        ({"rim_pressure": "0.2 * normal_speed"}, bowl_rate(3, 0.5 * 8, 0.2)),
        ({"bending": 0.02}, bowl_rate(3, 8 * (0.5 + 0.02 * 7.5))),
    ],
)
@pytest.mark.sampled(2)
def test_the_laws_of_the_rim_act_in_a_bowl(lab, terms, rate):
    content = study(fourier((3, 1e-4, 0)), 0.02, 0.5, physics__gap="1 + (x^2 + y^2) / 2", couplings=[forcing(**terms)])
    assert lab.run(content).rates[3] == pytest.approx(rate, rel=1e-3)


@pytest.mark.parametrize("taper, waves", [(-0.3, 1), (0.4, 2)])
def test_a_front_in_a_taper_has_its_exact_rate(lab, taper, waves):
    sigma, meniscus, end, k = 0.01, 0.5, 0.1, waves * np.pi
    q = (3 * taper + np.sqrt(9 * taper**2 + 4 * k**2)) / 2

    def rates(_, state):
        b = np.exp(taper * state[0])
        return 1 / b, -taper / b + q * (1 / b - b**2 * (sigma * k**2 - meniscus * taper / b))

    position, growth = solve_ivp(rates, (0, end), [0.5, 0], rtol=1e-11, atol=1e-13).y[:, -1]
    keys = {"physics__gap": f"exp({taper} * x)", "couplings": [forcing(rim_pressure=f"-{meniscus} / gap")]}
    chamber = channel(4, end_port(4, flux=-1))
    front = wavy_front(lab, 0.5, 1e-3, waves)
    rim = lab.run(study(front, end, sigma, chamber=chamber, accuracy=1e-7, **keys)).free_rim()
    basis = np.cos(np.outer(rim.imag + 0.5, k * np.arange(3)))
    mean, height, _ = np.linalg.lstsq(basis, rim.real, rcond=None)[0]
    assert mean == pytest.approx(position, abs=1e-6) and np.log(height / 1e-3) == pytest.approx(growth, rel=1e-3)


@pytest.mark.parametrize("gap, bound", [("1 + 0.3 * x", 1e-9), ("1 + 0.3 * x * (1 + 5 * t)", 1e-9), (BUMP, 1e-6)])
@pytest.mark.sampled(2)
def test_a_solute_in_proportion_to_the_gap_stays_so(lab, gap, bound):
    couplings = [solute(initial="2 * gap", diffusivity=0.1)]
    run = lab.run(wedge(couplings=couplings, gap=gap, accuracy=1e-4, output__every=1))
    frame = run.frame()
    assert np.abs(frame["c"] / frame["gap"] - 2).max() < bound and drift(run) < 1e-11
    assert np.ptp(run.series["mass_c"]) < 1e-11


def test_diffusion_evens_out_the_solute_over_the_gap(lab):
    """The disc rests, since the meniscus is left out."""
    run = lab.run(study(DISC, 8, physics__gap=BUMP, couplings=[solute(initial=1)], accuracy=1e-4, output__every=8))
    frame, mean = run.frame(), run.series["mass_c"][-1] / run.series["volume"][-1]
    assert frame["c"] / frame["gap"] == pytest.approx(mean, rel=1e-4) and mean > 1.05


@pytest.mark.parametrize(
    "gap, exact",
    [
        ("exp(0.5 * x) + 0.1 * abs(y - 0.3)", lambda x, y: np.exp(0.5 * x) + 0.1 * abs(y - 0.3)),
        ("sqrt(2 - x^2 - y^2)", lambda x, y: np.sqrt(2 - x * x - y * y)),
    ],
)
def test_the_volume_is_the_integral_of_the_gap(lab, gap, exact):
    run = lab.run(study(DISC, 1e-3, physics__gap=gap, accuracy=1e-6, output__every=1))
    parts = [
        dblquad(exact, low, high, lambda y: -np.sqrt(1 - y * y), lambda y: np.sqrt(1 - y * y), epsabs=1e-10)[0]
        for low, high in ((-1, 0.3), (0.3, 1))
    ]
    assert run.series["volume"][0] == pytest.approx(sum(parts), rel=1e-7)


def test_a_narrow_dimple_is_found_and_resolved(lab):
    gap = "1 + 5 * exp(-((x - 0.31)^2 + (y - 0.17)^2) / 0.004^2)"
    run = lab.run(study(FLOWER, 0.01, physics__gap=gap, accuracy=1e-4, output__every=1))
    excess = run.series["volume"] - run.series["area"]
    assert excess == pytest.approx(5 * np.pi * 0.004**2, rel=1e-6)
    assert run.frame()["gap"].max() > 5.5 and not run.summary["warnings"]


def test_a_mesh_that_misses_the_gap_is_warned_of(lab):
    gap = "1 + 0.5 * exp(-(x - 0.31)^2 / 0.01^2)"
    run = lab.run(study(DISC, 0.01, physics__gap=gap, mesh__boundary_nodes=64))
    assert any("gap between the plates is unresolved" in warning for warning in run.summary["warnings"])


def test_physical_units_change_only_the_scale(lab):
    plain = lab.run(wedge(accuracy=1e-4))
    scaled = wedge(accuracy=1e-4, gap="1e-3 * (1 + 0.3 * x)", physics__mobility=1e6)
    scaled["couplings"] = [forcing(rim_pressure="-2e-3 / gap")]
    run = lab.run(scaled)
    assert distance(run.rim(), plain.rim()) < 1e-5 and run.summary["steps"] == plain.summary["steps"]


def test_lifting_is_a_uniform_gap(lab):
    keys = {"accuracy": 1e-5, "output__every": 1}
    lifted = lab.run(study(FLOWER, 0.05, couplings=[{"type": "lifting", "gap": "2 + 10 * t"}], **keys))
    given = lab.run(study(FLOWER, 0.05, physics__gap="1 + 5 * t", **keys))
    assert np.abs(lifted.rim() - given.rim()).max() < 1e-9 and drift(lifted) < 1e-12 and drift(given) < 1e-12


def test_lifting_multiplies_the_studys_gap(lab):
    both = lab.run(wedge(couplings=[{"type": "lifting", "gap": "2 + 10 * t"}], accuracy=1e-4))
    given = lab.run(wedge(gap="(1 + 0.3 * x) * (1 + 5 * t)", accuracy=1e-4))
    assert distance(both.rim(), given.rim()) < 1e-5 and drift(both) < 1e-11


@pytest.mark.parametrize("gap", ["1 + 0.3 * x", "2 + 4 * t", "1 + 0.3 * x + t * y^2"])
@pytest.mark.sampled(2)
def test_an_injection_adds_volume(lab, gap):
    series = lab.run(study(DISC, 0.2, physics__gap=gap, couplings=[injection(0.2, 0, 3)], accuracy=1e-3)).series
    assert series["volume"] - series["volume"][0] == pytest.approx(3 * series["time"], abs=1e-10)


def test_a_source_adds_in_proportion_to_the_gap(lab):
    series = lab.run(wedge(couplings=[forcing(source=2)], gap=BUMP, accuracy=1e-5)).series
    assert series["volume"] == pytest.approx(series["volume"][0] * np.exp(2 * series["time"]), rel=1e-6)


def test_a_colony_grows_at_its_exact_speed_in_a_bowl(lab):
    def equations(r, state):
        b = 1 + r * r / 2
        return state[1] / (r * b**3), 30 * r * b * state[0]

    value, flux = solve_ivp(equations, (1e-6, 1), [1, 0], rtol=1e-11, atol=1e-14).y[:, -1]
    growth = forcing(source="30 * (1 - pressure)")
    content = study(DISC, 1e-4, 0.5, physics__gap="1 + (x^2 + y^2) / 2", couplings=[growth])
    volumes = lab.run({**content, "output": {"every": 1}}).series["volume"]
    assert (volumes[-1] - volumes[0]) / 1e-4 == pytest.approx(2 * np.pi * 0.5 * flux / value, rel=1e-3)


def test_a_ports_flux_is_a_volume_spread_as_the_cube_of_the_gap(lab):
    """In a gap that varies across a channel, that spread gives a pressure that is uniform across it."""
    chamber = channel(4, end_port(0, flux=1), end_port(4, pressure=0), fluid="inside")
    content = study(disc(10), 0.01, physics__gap="1 + 0.5 * y", chamber=chamber, output__every=1)
    frame, conductance = lab.run(content).frame(), quad(lambda y: (1 + 0.5 * y) ** 3, -0.5, 0.5)[0]
    x, y = frame["Points"][:, :2].T
    assert frame["pressure"] == pytest.approx((4 - x) / conductance, abs=1e-7)
    assert frame["velocity"][:, 0] == pytest.approx((1 + 0.5 * y) ** 2 / conductance, abs=1e-5)


def test_fluid_from_a_port_adds_its_volume_and_its_solute(lab):
    chamber = channel(4, end_port(0, flux=0.5), fluid="inside", contact_angle=70)
    dye = solute(initial="gap", inlet_value="gap", diffusivity=0.1)
    content = study(disc(1.2), 0.5, 0.1, physics__gap="1 + 0.3 * y + 0.1 * x", chamber=chamber, couplings=[dye])
    run = lab.run({**content, "accuracy": 1e-3})
    assert run.series["volume"] - run.series["volume"][0] == pytest.approx(0.5 * run.series["time"], abs=1e-10)
    assert run.frame()["c"] == pytest.approx(run.frame()["gap"], rel=1e-6)


def test_a_drop_keeps_its_volume_along_a_curved_wall(lab):
    chamber = {"walls": disc(2), "contact_angle": 60}
    run = lab.run(study(disc(1, 0, -1.6), 1, physics__gap=BUMP, couplings=[MENISCUS], chamber=chamber, accuracy=1e-3))
    assert drift(run) < 1e-11 and np.ptp(run.series["area"]) > 1e-3 and run.summary["remeshes"] > 0


def test_a_resting_cap_has_its_contact_angle_in_any_gap(lab):
    """Without the meniscus, the gap changes how a cap settles and not its shape."""
    run = lab.run(study(disc(1), 12, 1, physics__gap="1 + 0.2 * x + 0.3 * y", chamber=tank(60, 8), output__every=12))
    rim = run.free_rim()
    columns = np.c_[2 * rim.real, 2 * rim.imag, np.ones(len(rim))]
    x, y, offset = np.linalg.lstsq(columns, np.abs(rim) ** 2, rcond=None)[0]
    radius = np.sqrt(offset + x * x + y * y)
    assert np.abs(np.abs(rim - complex(x, y)) - radius).max() < 1e-5 and -y / radius == pytest.approx(0.5, abs=1e-5)


def volume_within(loop, gap):
    """By the centroid rule on the triangles of a convex polygon. It is exact for a linear gap."""
    corners = loop[Delaunay(np.c_[loop.real, loop.imag]).simplices]
    areas = np.abs(((corners[:, 1] - corners[:, 0]).conj() * (corners[:, 2] - corners[:, 0])).imag) / 2
    return np.sum(areas * gap(corners.mean(axis=1)))


@pytest.mark.parametrize("tilt", ["0.2", "0.2 + t"])
def test_trapped_air_keeps_its_volume(lab, tilt):
    """The meniscus drives the bubble towards the wider gap."""
    chamber = {"walls": disc(2), "ports": [{"pressure": 0}], "fluid": "outside", "holes": "trapped"}
    content = study(disc(0.5), 0.2, physics__gap=f"1 + ({tilt}) * x", couplings=[MENISCUS], chamber=chamber)
    run = lab.run({**content, "accuracy": 1e-4})
    air = 4 * np.pi - run.series["volume"]
    assert np.ptp(air) < 1e-10 and run.free_rim().real.mean() > 0.05
    slope = 0.2 + 0.2 * ("t" in tilt)
    assert volume_within(run.free_rim(), lambda z: 1 + slope * z.real) == pytest.approx(air[0], rel=5e-3)


def test_air_that_is_trapped_against_a_wall_keeps_its_volume_as_the_plates_tilt(lab):
    chamber = tank(holes="trapped", fluid="outside", ports=[{"from": [-2, 3], "to": [2, 3], "pressure": 0}])
    run = lab.run(study(disc(0.6, 0.7), 0.5, physics__gap="1 + 0.5 * t * x", chamber=chamber, accuracy=1e-3))
    assert np.ptp(12 - run.series["volume"]) < 1e-10 and np.ptp(run.series["area"]) > 0.03


@pytest.mark.slow
@pytest.mark.parametrize(
    "shape, end, kind",
    [
        ({"type": "curve", "x": "3*cos(s)", "y": "sin(s)*(0.03 + 1.8*cos(s)^4)"}, 1, "split"),
        ([{"type": "ellipse", "semi_axes": [2, 0.5], "center": [0, y]} for y in (-0.6, 0.6)], 0.3, "merge"),
    ],
)
def test_surgery_keeps_the_volume(lab, shape, end, kind):
    run = lab.run(study(shape, end, 1, physics__gap="exp(0.1 * x + 0.1 * y)", topology=GO_ON, accuracy=1e-3))
    assert kind in [event["kind"] for event in run.events] and drift(run) < 1e-11


def test_plates_that_meet_in_the_fluid_stop_the_run_with_the_place(lab):
    gap = "1 - t * exp(-((x - 0.3)^2 + (y + 0.2)^2) / 0.1)"
    run = lab.run(study(DISC, 2, physics__gap=gap, accuracy=1e-3), status=None)
    event = run.summary["event"]
    assert run.summary["status"] == "stopped" and event["kind"] == "gap closed" and "(0." in run.summary["reason"]
    assert abs(complex(event["x"], event["y"]) - (0.3 - 0.2j)) < 0.01 and 0.998 < run.summary["time"] <= 1


@pytest.mark.parametrize(
    "keys, words",
    [
        ({"physics__gap": "0.5 + x"}, "must be positive in all the fluid"),
        ({"physics__gap": "1 - 2 * exp(-((x - 0.31)^2 + y^2) / 1e-6)"}, "at (0.3"),
        ({"physics__gap": "2 * gap"}, "which it defines"),
        ({"physics__gap": "-1"}, "must be positive"),
        ({"physics__gap": "x > 0 ? 1 : 2"}, "tanh"),
        ({"physics__gap": "1 + pressure"}, "pressure"),
        ({"physics__gap": "2 + tanh(x)", "chamber": {"fluid": "outside"}}, "chamber.walls"),
    ],
)
def test_a_bad_gap_is_refused_with_its_line(lab, keys, words):
    message = lab.refuse(study(DISC, 1, **keys))
    assert words in message and ".yaml:" in message and "gap" in message


def test_a_run_in_a_gap_resumes(lab):
    content = wedge(gap=BUMP, accuracy=1e-3, output__every=0.01)
    whole = lab.run(content)
    lab.run(content, "--set=time.end=0.02", out="halves")
    resumed = lab.run(content, "--resume", out="halves")
    assert resumed.series["volume"][-1] == pytest.approx(whole.series["volume"][-1], rel=1e-12)
    assert distance(resumed.rim(), whole.rim()) < 1e-4


def test_a_drop_rests_where_the_meniscus_balances_a_force(lab):
    """In the gap b = 1 + k x^2 the meniscus draws a small drop to the middle, against a force along x."""
    content = study(disc(0.2, 0.25), 0.01, 1, physics__gap="1 + k * x^2", constants={"k": 0.5})
    content["couplings"] = [forcing(rim_pressure="-2 / gap", force_x=0.5)]
    content["analysis"] = {"eigenvalues": 1, "continuation": {"key": "constants.k", "to": 1, "points": 3}}
    run = lab.run(content)
    place = brentq(lambda x: 4 * x / (1 + x * x) ** 2 - 0.5, 0, 0.5)
    assert run.drops["centroid_x"][0] == pytest.approx(place, rel=0.1)
    assert run.drops["volume"][0] == pytest.approx(np.pi * 0.04 * (1 + 0.25**2 + 0.04 / 4), rel=1e-5)
    x = run.frame()["Points"][:, 0]
    assert run.frame()["gap"] == pytest.approx(1 + x * x)
