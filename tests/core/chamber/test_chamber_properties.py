"""Seeded drops and bubbles among walls. No run aborts, hangs, loses area or passes a wall.

HELESHAW_CHAMBER_SEEDS sets how many."""
import os

import numpy as np
import pytest

from chambers import channel, disc, end_port, rectangle, tank
from harness import GO_ON, NEWTON_SCHEMES, drawn_order, forcing, membrane, solute, study

SCHEMES = ["parametric"] * 3 + NEWTON_SCHEMES


def obstacle(rng, x, y, size):
    if rng.random() < 0.5:
        return disc(size, x, y)
    return rectangle(2 * size, size * rng.uniform(1, 2), x, y, angle=rng.uniform(0, 1.5))


def tumble(rng):
    """A drop falls obliquely, and slides into a corner."""
    slant = rng.uniform(-0.9, 0.9)
    fall = forcing(force_x=float(np.sin(slant)), force_y=float(-np.cos(slant)))
    chamber = tank(rng.uniform(35, 145), 2, 2)
    return study(disc(0.4, rng.uniform(-0.4, 0.4), 0.6), 1.5, rng.uniform(0.03, 0.2), chamber=chamber, couplings=[fall])


def post(rng):
    """A drop is driven onto an obstacle in the open plane."""
    chamber = {"obstacles": [obstacle(rng, 0.85, rng.uniform(-0.4, 0.4), 0.17)], "contact_angle": rng.uniform(50, 140)}
    chamber["holes"] = str(rng.choice(["vented", "trapped"]))
    return study(disc(0.5), 1.8, rng.uniform(0.03, 0.1), chamber=chamber, couplings=[forcing(force_x=1)])


def invasion(rng):
    """Air displaces the fluid past an obstacle, which may jut from a wall."""
    block = obstacle(rng, 1.1, float(rng.choice([rng.uniform(-0.1, 0.1), 0.5])), 0.17)
    chamber = channel(4, end_port(4, flux=-1), obstacles=[block], contact_angle=rng.uniform(50, 130))
    return study(rectangle(1, 2), 1.2, rng.uniform(0.03, 0.2), chamber=chamber)


def rise(rng):
    """Trapped bubbles rise to the lid of a closed, full box."""
    bubbles = [disc(rng.uniform(0.15, 0.25), x, rng.uniform(0.3, 0.65)) for x in (-0.3, 0.3)]
    chamber = tank(rng.uniform(40, 130), 1.4, 1, fluid="outside", holes="trapped")
    lift = forcing(force_x=rng.uniform(-0.7, 0.7), force_y=-1)
    return study(bubbles, 1.2, rng.uniform(0.02, 0.1), chamber=chamber, couplings=[lift])


def slosh(rng):
    """A pool leaves its corners, in a tilted box."""
    chamber = {"walls": rectangle(2, 1.5, angle=rng.uniform(0.1, 0.7)), "contact_angle": rng.uniform(45, 135)}
    fall = forcing(force_x=2, force_y=rng.uniform(-1, 1))
    return study(rectangle(2, 6, -1.4), 1.5, rng.uniform(0.2, 0.6), chamber=chamber, couplings=[fall])


KINDS = [tumble, post, invasion, rise, slosh]


@pytest.mark.long
@pytest.mark.parametrize("seed", range(int(os.environ.get("HELESHAW_CHAMBER_SEEDS", 10))))
@pytest.mark.parametrize("elements", ["low_order", "high_order"])
def test_no_run_aborts_hangs_or_loses_area(lab, elements, seed, record_property):
    rng = np.random.default_rng(seed)
    kind = KINDS[seed % len(KINDS)]
    scheme = SCHEMES[seed % len(SCHEMES)] if elements == "low_order" else "parametric"
    content = {**kind(rng), "scheme": scheme, "topology": GO_ON, "accuracy": 1e-3 if scheme == "parametric" else 1e-2}
    content["field_accuracy"] = 0.05
    if elements == "high_order":
        content["mesh"] = {"order": drawn_order(seed)}
    if rng.random() < 0.4 and kind is not invasion:
        content["couplings"] += [solute(initial="3 + x"), membrane(exchange={"with": "c", "rate": "c - m"})]
    run = lab.run(content, "--quiet", status=None, timeout=120 if elements == "low_order" else 480)
    summary, series = run.summary, run.series
    record_property("outcome", f"{kind.__name__} {scheme} {summary['status']} {summary['events']} {summary['reason']}")
    assert run.status == 0
    drawn_out = series["time"][-1] if kind is invasion else 0
    kept = (series["area"][-1] + summary["vanished"]["area"] + drawn_out) / series["area"][0] - 1
    assert abs(kept) < (1e-9 if scheme == "parametric" else 2e-2)
    if "mass_c" in series.dtype.names:
        total = series["mass_c"] + series["mass_m"]
        gone = summary["vanished"]["mass_c"] + summary["vanished"]["mass_m"]
        assert total[-1] + gone == pytest.approx(total[0], rel=1e-9)
