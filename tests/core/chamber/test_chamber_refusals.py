"""A study whose chamber is inconsistent is refused before the run."""
import pytest

from chambers import channel, disc, end_port, injection, rectangle, tank
from harness import heleshaw, solute, study

FULL = {**channel(2), "fluid": "inside"}
AROUND = rectangle(9, 9)


@pytest.mark.parametrize(
    "shape, keys, words",
    [
        (AROUND, {"chamber": {**FULL, "ports": [end_port(0, flux=1)]}}, "there is no solution"),
        (AROUND, {"chamber": FULL, "couplings": [injection(1, 0, 1)]}, "net flux of 1"),
        (disc(0.2, 1), {"chamber": channel(2, end_port(0, flux=1), holes="trapped")}, "walls and trapped air"),
        (disc(0.2, 1), {"chamber": channel(2), "couplings": [injection(1, 0, 1)]}, "chamber.holes: trapped"),
        (disc(0.2, 1), {"chamber": channel(2, end_port(1.5, flux=1) | {"to": [1.5, 0]})}, "not on a wall"),
        (disc(0.2, 1), {"chamber": channel(2, end_port(0))}, "a flux or a pressure"),
        (disc(0.2, 1), {"chamber": channel(2, end_port(0, flux="x"))}, "'x'"),
        (disc(0.2, 1), {"chamber": channel(2, end_port(0, flux=1), {"pressure": 0})}, "overlaps port 0"),
        (disc(0.2, 0), {"chamber": channel(2, end_port(0, flux=1))}, "all wet or all dry"),
        (disc(0.2, 1), {"chamber": {**FULL, "ports": [end_port(0, flux=1)]}}, "does not wet this port"),
        (disc(0.2, 5), {"chamber": FULL}, "lies wholly outside the chamber"),
        (disc(9, 1), {"chamber": {**FULL, "fluid": "outside"}}, "no fluid in the chamber"),
        (disc(1), {"chamber": {**tank(), "far_radius": 100}}, "only an unbounded fluid has a far_radius"),
        (disc(1), {"chamber": {"fluid": "outside", "holes": "vented"}}, "always trapped"),
        (disc(1), {"chamber": {"fluid": "outside", "far_radius": 2}}, "far_radius must be at least"),
        (disc(1), {"chamber": tank(5)}, "contact_angle"),
        (disc(1), {"couplings": [solute(inlet_value=1)]}, "needs a port"),
    ],
)
def test_a_chamber_that_cannot_work_is_refused_with_its_line(lab, shape, keys, words):
    message = lab.refuse(study(shape, 1, **keys))
    assert words in message and ".yaml:" in message
    assert heleshaw("check", lab.write(study(shape, 1, **keys))).returncode == 2
