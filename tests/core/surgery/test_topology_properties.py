"""Seeded shapes that collide and break. No run aborts, hangs or loses area. HELESHAW_TOPOLOGY_SEEDS sets how many."""
import os

import numpy as np
import pytest

from harness import GO_ON, NEWTON_SCHEMES, drawn_order, forcing, fourier, membrane, solute, study

SCHEMES = ["parametric", *NEWTON_SCHEMES]


def blob(rng, center, radius):
    mode = (int(rng.integers(2, 5)), *(radius * rng.uniform(-0.12, 0.12, 2)).tolist())
    return fourier(mode, center=[center.real, center.imag], radius=radius)


def huddle(rng):
    """Drops on a circle are drawn together, and may trap air."""
    n = int(rng.integers(2, 5))
    spread = 0.75 / np.sin(np.pi / n)
    shapes = [blob(rng, complex(spread * np.exp(2j * np.pi * k / n)), rng.uniform(0.3, 0.6)) for k in range(n)]
    return study(shapes, rng.uniform(0.1, 0.25), 0.3, couplings=[forcing(force_x="-4 * x", force_y="-4 * y")])


def dumbbell(rng):
    """The ends of a dumbbell are pulled apart."""
    y = f"sin(s) * ({rng.uniform(0.03, 0.05)} + cos(s)^2 * (1 + {rng.uniform(-0.3, 0.3)} * cos(s)))"
    strength = rng.uniform(4, 8)
    pull = forcing(force_x=f"{strength} * x")
    return study({"type": "curve", "x": "1.3 * cos(s)", "y": y}, 1.9 / strength, rng.uniform(0.02, 0.1),
                 couplings=[pull])


def ring(rng):
    """A hole near the rim closes, or bursts out."""
    hole = blob(rng, complex(rng.uniform(0.2, 0.5)), rng.uniform(0.25, 0.38))
    push = forcing(force_x=f"{rng.uniform(-20, 0)}")
    return study([fourier(), hole], rng.uniform(0.03, 0.1), rng.uniform(0.1, 0.5), couplings=[push])


def shrinking(rng):
    """Drops evaporate while they collide."""
    shapes = [blob(rng, complex(x, rng.uniform(-0.3, 0.3)), rng.uniform(0.2, 0.5)) for x in (-1.2, 0, 1.2)]
    laws = forcing(force_x="-3 * x", source=f"-{rng.uniform(5, 15)} * (1 + tanh(3 * x - 1))")
    return study(shapes, 0.4, 0.05, couplings=[laws])


KINDS = [huddle, dumbbell, ring, shrinking]


@pytest.mark.long
@pytest.mark.parametrize("seed", range(int(os.environ.get("HELESHAW_TOPOLOGY_SEEDS", 20))))
@pytest.mark.parametrize("elements", ["low_order", "high_order"])
def test_no_run_aborts_hangs_or_loses_area(lab, elements, seed, record_property):
    rng = np.random.default_rng(seed)
    kind = KINDS[seed % len(KINDS)]
    scheme = SCHEMES[seed % len(SCHEMES)] if elements == "low_order" else "parametric"
    content = {**kind(rng), "scheme": scheme, "topology": GO_ON, "accuracy": 1e-3 if scheme == "parametric" else 1e-2}
    content["field_accuracy"] = 0.05
    if elements == "high_order":
        content["mesh"] = {"order": drawn_order(seed)}
    if rng.random() < 0.5 and kind is not shrinking:
        content["couplings"] += [solute(initial="2 + x"), membrane(exchange={"with": "c", "rate": "c - m"})]
    run = lab.run(content, "--quiet", status=None, timeout=120 if elements == "low_order" else 480)
    summary, series = run.summary, run.series
    record_property("outcome", f"{kind.__name__} {scheme} {summary['status']} {summary['events']} {summary['reason']}")
    assert run.status == 0
    if kind is not shrinking:
        kept = (series["area"][-1] + summary["vanished"]["area"]) / series["area"][0] - 1
        exact = scheme in ("parametric", "det-one")
        assert abs(kept) < (1e-9 if exact else 1e-2) and kept == pytest.approx(summary["area_error"], abs=1e-4)
    if "mass_c" in series.dtype.names:
        total = series["mass_c"] + series["mass_m"]
        gone = summary["vanished"]["mass_c"] + summary["vanished"]["mass_m"]
        assert total[-1] + gone == pytest.approx(total[0], rel=1e-9)
