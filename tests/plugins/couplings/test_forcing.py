"""The coupling `forcing`: body forces, sources, drag and varying tension, given as formulas."""
import re

import numpy as np
import pytest

from harness import DISC, FLOWER, NEWTON_SCHEMES, distance, finely, forcing, fourier, slope, solute, study

LAWS = {"undercooled": forcing(drag=0.2), "anisotropic": forcing(tension="1 - 0.45 * cos(4 * angle)")}
SCHEMES = ["parametric", "explicit", *NEWTON_SCHEMES]


@pytest.mark.parametrize("scheme", ["parametric", *(pytest.param(s, marks=pytest.mark.long) for s in NEWTON_SCHEMES)])
@pytest.mark.long
def test_the_flower_with_drag_or_anisotropic_tension_matches_the_spectral_reference(lab, scheme):
    keys = {"accuracy": 1e-5, "field_accuracy": 1e-3} if scheme == "parametric" else {"mesh__boundary_nodes": 128}

    def run(*couplings):
        return lab.run(study(FLOWER, 0.05, scheme=scheme, couplings=list(couplings), **keys))

    most_steps = (2 if scheme == "parametric" else 2.2) * run().summary["steps"]
    for name, law in LAWS.items():
        result = run(law)
        assert result.error(name) < (2e-5 if scheme == "parametric" else 2e-3)
        assert result.summary["steps"] <= most_steps
    assert run(solute(initial="0.5 + 0.3 * x"), forcing(tension="1 + 2 * c")).summary["steps"] <= most_steps


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.sampled(3)
def test_every_scheme_has_the_linear_rate_with_drag_and_scaled_tension_and_mobility(lab, scheme):
    """The rate is -M sigma m (m^2 - 1) / (1 + M beta m), with sigma = 0.5 * 3 and M = 2."""
    laws = forcing(drag=1, tension=3, mobility=2)
    keys = {"mesh__boundary_nodes": 48, "time__step": 1e-3, "time__order": 2, "output__every": 1}
    run = lab.run(study(fourier((2, 1e-3, 0)), 0.02, scheme=scheme, couplings=[laws], **keys))
    assert run.rates[2] == pytest.approx(-18 / 5, rel=0.015) and run.summary["rejected_steps"] == 0


@pytest.mark.parametrize("scheme, bound", [("parametric", 1e-4), ("boundary-bv", 2e-3), ("det-one", 2e-3)])
@pytest.mark.slow
def test_an_anisotropic_drop_comes_to_rest_in_its_wulff_shape(lab, scheme, bound):
    keys = {} if scheme == "parametric" else {"mesh__boundary_nodes": 64, "time__step": 0.01}
    rim = finely(lab.run(study(DISC, 1, scheme=scheme, couplings=[LAWS["anisotropic"]], **keys)).rim())
    assert np.ptp(rim.real) / np.ptp((rim * np.exp(0.25j * np.pi)).real) == pytest.approx(1.03 / 0.97, abs=bound)


@pytest.mark.slow
def test_with_a_drag_beta_the_cell_starts_to_move_at_a_gain_of_one_plus_beta(lab):
    gains, rates = [1.45, 1.55], []
    for gain in gains:
        cell = solute(initial="1 - 1e-3 * x", adsorbed=0.8, rim_pressure=f"{5 * gain} * c / (1 + c)")
        keys = {"mesh__boundary_nodes": 48, "output__every": 0.25}
        late = lab.run(study(DISC, 3, 1, couplings=[cell, forcing(drag=0.5)], **keys)).series[-5:]
        rates.append(slope(late["time"], np.log(late["velocity_x"])))
    assert rates[0] < 0 < rates[1] and np.interp(0, rates, gains) == pytest.approx(1.5, rel=2e-3)


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.sampled(3)
def test_a_uniform_force_carries_a_drop_along(lab, scheme):
    keys = {"physics__mobility": 2, "mesh__boundary_nodes": 32, "time__step": 1e-4, "output__every": 1}
    still, carried = (
        lab.run(study(FLOWER, 2e-3, scheme=scheme, couplings=couplings, **keys)).rim()
        for couplings in ([], [forcing(force_x=30, force_y=-10)])
    )
    assert distance(carried - 2e-3 * 2 * (30 - 10j), still) < 2e-5


CARDIOID = {"type": "curve", "x": "cos(s) + 0.3 * cos(2 * s)", "y": "sin(s) + 0.3 * sin(2 * s)"}


@pytest.mark.parametrize("scheme", ["parametric", "boundary-bv", "implicit", "explicit"])
@pytest.mark.slow
def test_an_injected_cardioid_without_tension_follows_its_conformal_map(lab, scheme):
    """z = a w + b w^2 keeps a^2 b, and has the area pi (a^2 + 2 b^2)."""
    a, w = 1.2, np.exp(2j * np.pi * np.arange(256) / 256)
    b = 0.3 / a**2
    source = {"type": "injection", "rate": np.pi * (a * a + 2 * b * b - 1.18), "position": [0, 0]}
    keys = {} if scheme == "parametric" else {"mesh__boundary_nodes": 64, "time__step": 0.02, "time__order": 2}
    run = lab.run(study(CARDIOID, 1, 0, scheme=scheme, couplings=[source], **keys))
    assert run.error(a * w + b * w * w) < (1e-5 if scheme == "parametric" else 1e-2) and not run.summary["warnings"]


def test_suction_without_tension_is_called_ill_posed(lab):
    sink = {"type": "injection", "rate": -1}
    assert "ill-posed" in lab.run(study(DISC, 0.01, 0, couplings=[sink], accuracy=1e-3)).stderr
    for couplings in ([sink, forcing(drag=0.5)], [forcing(force_x=1)], []):
        assert lab.run(study(DISC, 0.01, 0, couplings=couplings, accuracy=1e-3)).summary["warnings"] == []


@pytest.mark.parametrize("steps", [{}, {"time__step": 0.03}])
def test_a_tension_that_turns_negative_ends_the_run(lab, steps):
    law = forcing(tension="1 - t * (3 + ny)")
    summary = lab.run(study(DISC, 1, couplings=[law], mesh__boundary_nodes=32, **steps), status=1).summary
    x, y = map(float, re.search(r"tension negative at \((.*), (.*)\)", summary["reason"]).groups())
    assert summary["time"] == pytest.approx(0.25, rel=5e-3) and abs(x) < 0.3 and y > 0.5


def test_a_source_can_use_the_area(lab):
    growth = forcing(source="r * (1 - area / most)")
    series = lab.run(study(DISC, 1, constants={"r": 2, "most": 9}, couplings=[growth], accuracy=1e-4)).series
    assert series["area"] == pytest.approx(9 / (1 + (9 / np.pi - 1) * np.exp(-2 * series["time"])), rel=1e-4)


@pytest.mark.parametrize(
    "sigma, coupling, message",
    [
        (0, forcing(tension=2), "a factor on physics.surface_tension, which is 0"),
        (0, "repulsion", "needs a strength"),
        (1, forcing(source="nx"), "unknown name 'nx'"),
    ],
)
def test_an_inconsistent_coupling_is_refused(lab, sigma, coupling, message):
    assert message in lab.refuse(study(DISC, 1, sigma, couplings=[coupling]))
