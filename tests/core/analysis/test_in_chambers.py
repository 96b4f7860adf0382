"""States that rest in a chamber, and states that travel along a channel."""
import numpy as np
import pytest
import yaml

import finger as exact_finger
from chambers import BUBBLE_SPEED, carried_bubble, channel, disc, end_port, finger, followed, tank, wavy_front
from harness import ROOT, forcing, solute, study, table


def eigenvalues(run, point=0):
    rows = table(run.folder / "eigenvalues.csv")
    return (rows["real"] + 1j * rows["imag"])[rows["point"] == point]


def branch(run):
    return table(run.folder / "branch.csv")


def along(key, to, points, count=1):
    return {"eigenvalues": count, "continuation": {"key": key, "to": to, "points": points}}


def test_half_a_disc_on_a_wall_has_the_even_modes_of_a_disc(lab):
    run = lab.run(study(disc(1), 0.01, 1, chamber=tank(90, 8), analysis={"eigenvalues": 3}))
    assert eigenvalues(run) == pytest.approx([-6, -24, -60], rel=2e-4)


@pytest.mark.slow
def test_a_cap_is_followed_in_its_contact_angle(lab):
    rows = branch(lab.run(study(disc(1), 0.01, 1, chamber=tank(90, 8), analysis=along("chamber.contact_angle", 50, 4))))
    angles = np.radians(rows["value"])
    radii = np.sqrt(np.pi / 2 / (angles - np.sin(angles) * np.cos(angles)))
    assert rows["perimeter"] == pytest.approx(2 * angles * radii, rel=1e-6) and rows["value"][-1] == 50


def test_a_trapped_bubble_in_a_dish_has_the_rates_of_an_annulus(lab):
    """Its two translations are neutral. They are listed, since they are no symmetries of a dish."""
    chamber = {"walls": disc(2), "fluid": "outside", "holes": "trapped"}
    values = eigenvalues(lab.run(study(disc(1), 0.01, 1, chamber=chamber, analysis={"eigenvalues": 6})))
    m = np.array([1, 1, 2, 2, 3, 3])
    assert values == pytest.approx(-m * (m * m - 1) * (4.0**m - 1) / (4.0**m + 1), rel=2e-4, abs=1e-4)


def test_a_meniscus_that_a_pressure_holds_in_a_taper_has_its_exact_place_and_rate(lab):
    """The front rests where 1 / b is the suction. The fluid between it and the port resists its motion."""
    content = study(wavy_front(lab, 1.1, 0), 0.01, 1, physics__gap="exp(-0.2 * x)", analysis={"eigenvalues": 1})
    content.update(chamber=channel(2, end_port(2, pressure="-exp(0.2)")), couplings=[forcing(rim_pressure="-1 / gap")])
    run = lab.run(content)
    resistance = (np.exp(1.2) - np.exp(0.6)) / 0.6
    assert run.free_rim().real == pytest.approx(1, abs=1e-6)
    assert eigenvalues(run)[0] == pytest.approx(-0.2 * np.exp(0.4) / resistance, rel=1e-3)


@pytest.mark.parametrize("couplings", [[], [solute(initial=1, diffusivity=3)]])
def test_a_flat_front_has_its_exact_eigenvalues(lab, couplings):
    chamber = channel(4, end_port(4, flux=-1), follow=True)
    front = wavy_front(lab, 1, 0)
    run = lab.run(study(front, 0.05, 0.02, chamber=chamber, couplings=couplings, analysis={"eigenvalues": 5}))
    k = np.pi * np.arange(1, 6)
    exact = k * (1 - 0.02 * k * k)
    assert eigenvalues(run)[:2] == pytest.approx(exact[:2], rel=1e-3) and branch(run)["unstable"] == 2
    assert branch(run)["speed"] == pytest.approx(1, rel=1e-8)
    assert couplings or eigenvalues(run) == pytest.approx(exact, rel=1e-3)


@pytest.mark.slow
def test_one_branch_has_the_widths_of_the_stable_finger(lab):
    run = lab.run(ROOT / "studies" / "finger-widths.yaml")
    rows = branch(run)
    assert 1 / rows["speed"][[0, -1]] == pytest.approx([0.57835, 0.52863], abs=1e-4)
    assert 1 / rows["speed"][2] == pytest.approx(exact_finger.width(rows["value"][2]), abs=1e-4)
    assert not rows["unstable"].any() and not run.summary["warnings"]


@pytest.mark.slow
def test_a_finger_is_followed_in_the_flux_of_its_port(lab):
    """Its width depends on the tension over the flux. Other eigenvalues than the first belong to the chamber."""
    run = lab.run(followed(finger(0.00864529, 2, 4, accuracy=1e-4, analysis=along("chamber.ports.0.flux", -2, 3, 3))))
    assert 2 / branch(run)["speed"][-1] == pytest.approx(exact_finger.width(0.00864529 / 2), abs=1e-4)
    assert "only the first 1 of the eigenvalues" in run.summary["warnings"][0]


def test_a_bubble_travels_at_its_exact_speed(lab):
    run = lab.run(followed(carried_bubble(0.01, 1, analysis={"eigenvalues": 3}, accuracy=1e-4)))
    assert branch(run)["speed"] == pytest.approx(BUBBLE_SPEED, rel=1e-4)


def test_a_travelling_state_needs_follow(lab):
    run = lab.run(carried_bubble(0.01, 0.1, analysis={}, accuracy=1e-3), status=1)
    assert "chamber.follow" in run.summary["reason"]


RAIL = ROOT / "studies" / "rail-bubble.yaml"


def run_from(lab, rail, point, flow_rate, lift, end):
    """A run at another flow rate, from the shape of a point of the branch, raised off the middle by `lift`."""
    frame = rail.frame(int(branch(rail)["frame"][point]))
    rim = frame["Points"][frame["kind"] == 0, :2]
    np.savetxt(lab.folder / "bubble.csv", rim - [(rim[:, 0].min() + rim[:, 0].max()) / 2, -lift], delimiter=",")
    content = {key: value for key, value in yaml.safe_load(RAIL.read_text()).items() if key != "analysis"}
    content.update(shape={"type": "points", "file": "bubble.csv"}, time={"end": end}, output={"every": 0.1})
    return lab.run(content, f"--set=constants.Q={flow_rate}", timeout=3600).series


def growth_rate_of(series, column, start, period=0.0):
    """From the values at two times, or if there is a period, from the ranges over one."""
    sizes = []
    for time in start, series["time"][-1] - period:
        window = np.interp(np.linspace(time, time + period, 200), series["time"], series[column])
        sizes.append(np.ptp(window) if period else window[0])
    return np.log(sizes[1] / sizes[0]) / (series["time"][-1] - period - start)


@pytest.mark.long
def test_the_bubble_on_a_rail_is_verified_and_runs_confirm_its_special_points(lab, record_property):
    rail = lab.run(RAIL, "--verify", timeout=3600)
    hopf, pitchfork = rail.summary["analysis"]["special_points"]
    record_property("special_points", [hopf, pitchfork, rail.verdict["findings"]])
    assert (hopf["kind"], pitchfork["kind"]) == ("hopf", "branch") and not rail.summary["warnings"]
    assert branch(rail)["value"][[0, -1]].tolist() == [0.03, 0.08] and rail.verdict["trusted"]
    for side in -1, 1:  # both modes move the bubble across the rail
        series = run_from(lab, rail, hopf["point"], hopf["value"] * (1 + 0.02 * side), 1e-4, 12)
        oscillation = growth_rate_of(series, "centroid_y", 5, 2 * np.pi / hopf["frequency"])
        series = run_from(lab, rail, pitchfork["point"], pitchfork["value"] * (1 + 0.03 * side), 1e-3, 7)
        drift = growth_rate_of(series, "centroid_y", 4)
        record_property(f"rates_on_side_{side}", [float(oscillation), float(drift)])
        assert side * oscillation < -0.02 and side * drift > 0.1
