"""Events in a chamber: the rim reaches or leaves a wall, passes a corner, reaches a port, or encloses air."""
import numpy as np
import pytest

from chambers import channel, disc, end_port, falling, finger, rectangle, tank
from harness import GO_ON, forcing, solute, study

ATTACH = {"contact": "merge"}


def kinds(run):
    return [event["kind"] for event in run.events]


def test_a_rim_that_reaches_a_wall_stops_the_run(lab):
    run = lab.run(falling(1), status=3)
    assert run.summary["event"]["kind"] == "contact" and run.summary["time"] == pytest.approx(0.3, abs=2e-4)
    assert "with a wall" in run.stderr and "topology.contact: merge" in run.stderr


def test_a_drop_attaches_comes_to_rest_as_a_cap_and_keeps_its_solute(lab):
    couplings = [forcing(force_y="-(t < 0.31)"), solute(initial="1 + y")]
    run = lab.run(falling(6, 60, topology=ATTACH, couplings=couplings))
    radius = np.sqrt(np.pi / 4 / (np.pi / 3 - np.sqrt(3) / 4))
    assert kinds(run) == ["attach"] and np.abs(np.abs(run.free_rim() + 0.5j * radius) - radius).max() < 2e-4
    assert np.ptp(run.series["area"]) < 1e-10 and np.ptp(run.series["mass_c"]) < 1e-10


@pytest.mark.parametrize("topology", [ATTACH, {}])
def test_a_drop_that_is_pulled_off_a_wall_leaves_it(lab, topology):
    keys = {"chamber": tank(135), "couplings": [forcing(force_y=1.5)], "topology": topology, "accuracy": 1e-4}
    run = lab.run(study(disc(0.5, 0, 0.1), 0.6, 0.1, **keys), status=0 if topology else 3)
    if topology:
        assert kinds(run) == ["leave"] and set(run.rim_kinds()) == {"free"} and np.ptp(run.series["area"]) < 1e-10
        assert run.series["velocity_y"][-1] == pytest.approx(1.5, rel=1e-4)
    else:
        assert run.summary["event"]["kind"] == "pinch-off" and "leaving the wall" in run.stderr


@pytest.mark.parametrize("angle", [60, 90])
def test_a_contact_point_passes_a_corner_without_any_topology_key(lab, angle):
    """The drop grows into the corner at (2, 0), and rests there as part of a circle."""
    growth = forcing(source="2 * (t < 0.8)")
    run = lab.run(study(disc(0.5, 1.1), 25, chamber=tank(angle), couplings=[growth], accuracy=1e-4))
    q = np.radians(angle)
    area = run.series["area"][-1]
    radius = np.sqrt(area / (q - np.pi / 4 - np.cos(q) * (np.sin(q) - np.cos(q))))
    centre = 2 + radius * np.cos(q) * (1 - 1j)
    assert kinds(run) == ["corner"] and area == pytest.approx(np.pi / 8 * np.exp(1.6), rel=1e-3)
    assert np.abs(np.abs(run.free_rim() - centre) - radius).max() < 3e-4


def test_a_finger_that_reaches_the_port_stops_the_run(lab):
    run = lab.run(finger(0.01, 3, 2, accuracy=1e-4, topology=GO_ON), status=3)
    assert run.summary["event"]["kind"] == "port" and run.summary["event"]["x"] == pytest.approx(2, abs=0.01)


def test_a_flat_front_that_reaches_a_vent_stops_the_run(lab):
    chamber = {**channel(2, end_port(0, flux=1), end_port(2, pressure=0)), "fluid": "inside", "holes": "trapped"}
    run = lab.run(study(rectangle(2, 2), 3, chamber=chamber), status=3)
    assert run.summary["event"]["kind"] == "port" and run.summary["time"] == pytest.approx(1, abs=1e-3)


def rising(end, bubbles, **keys):
    chamber = tank(80, 1.4, 1, fluid="outside", holes="trapped")
    return study(bubbles, end, 0.05, chamber=chamber, couplings=[forcing(force_y=-1)], accuracy=1e-3, **keys)


def test_a_bubble_that_reaches_the_lid_stops_the_run(lab):
    run = lab.run(rising(2, disc(0.2, 0, 0.6)), status=3)
    assert run.summary["event"]["kind"] == "contact" and "the film between them" in run.stderr


def air_areas(run):
    """For each frame, the areas of the holes, which are the clockwise loops."""
    areas = [[-(loop.conj() * np.roll(loop, -1)).imag.sum() / 2 for loop in loops] for _, loops in run.rims()]
    return [[area for area in frame if area > 0] for frame in areas]


@pytest.mark.slow
def test_trapped_bubbles_keep_their_air_as_they_join_and_reach_the_lid(lab):
    run = lab.run(rising(2.5, [disc(0.22, 0, 0.25), disc(0.15, 0.1, 0.7)], topology=GO_ON))
    assert "leave" in kinds(run) and run.summary["holes"] == 1 and np.ptp(run.series["area"]) < 1e-11


@pytest.mark.slow
def test_air_that_a_merge_encloses_keeps_its_area(lab):
    drops = [disc(0.5, z.real, z.imag) for z in (0.62 * np.exp(2j * np.pi * np.arange(3) / 3)).tolist()]
    pull = forcing(force_x="-2 * x", force_y="-2 * y")
    keys = {"couplings": [pull], "topology": {**GO_ON, "width": 0.004}, "accuracy": 1e-3}
    run = lab.run(study(drops, 0.1, 0.3, chamber={"holes": "trapped"}, **keys))
    holes = [frame[0] for frame in air_areas(run) if frame]
    assert len(holes) > 20 and holes[-1] > 0.01 and holes[-1] == pytest.approx(holes[0], rel=0.02)
    assert np.ptp(run.series["area"]) < 1e-10


def test_repulsion_keeps_a_drop_off_a_wall(lab):
    run = lab.run(falling(0.6, couplings=[forcing(force_y=-1), {"type": "repulsion", "range": 0.05}]))
    assert run.summary["status"] == "completed" and 0.01 < run.rim().imag.min() < 0.05
