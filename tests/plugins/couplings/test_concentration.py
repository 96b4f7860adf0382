"""The coupling `concentration`: conservation, diffusion, reactions, and the warnings about a solute."""
import re

import numpy as np
import pytest
from scipy.special import jnp_zeros, jv

from harness import DISC, FLOWER, fourier, heleshaw, orders, slope, solute, study

KEEP_AREA = ["parametric", "det-one"]


@pytest.mark.parametrize(
    "scheme, motion", [("parametric", "harmonic"), ("implicit", "fluid"), ("boundary-bv", "harmonic")]
)
@pytest.mark.sampled(3)
def test_mass_is_kept_through_remeshes_and_rejected_steps(lab, scheme, motion):
    shape = [FLOWER, fourier(radius=0.4), fourier((2, 0.1, 0), center=[3, 0], radius=0.5)]
    couplings = [
        solute(initial="2 + sin(3 * x) * y", adsorbed=0.3, rim_pressure="c / 2"),
        solute(name="b", initial="x > 0"),
    ]
    run = lab.run(
        study(
            shape,
            0.01,
            scheme=scheme,
            couplings=couplings,
            mesh__boundary_nodes=128,
            mesh__motion=motion,
            time__step=0.01,
            time__tolerance=3e-3,
            time__order=2 if scheme == "parametric" else 1,
            output__every=1,
            remesh={"type": "periodic", "every": 8},
        )
    )
    assert run.summary["remeshes"] > 1 and run.summary["rejected_steps"] > 0
    for name in ("mass_c", "mass_b"):
        assert np.abs(run.series[name] / run.series[name][0] - 1).max() < 1e-10


@pytest.mark.parametrize("order, tolerance", [(1, 5e-3), (2, 2e-4)])
@pytest.mark.slow
def test_diffusion_decays_at_the_bessel_rate(lab, order, tolerance):
    k, errors = jnp_zeros(1, 1)[0], []
    for nodes in (32, 64):
        run = lab.run(
            study(
                DISC,
                0.3,
                couplings=[solute(initial="1 + x", diffusivity=2)],
                mesh__boundary_nodes=nodes,
                mesh__order=order,
                mesh__grading=1,
                time__step=1e-3,
                time__order=2,
                output__every=0.1,
            )
        )
        amplitudes = []
        for frame in (run.frame(2), run.frame(3)):
            z = frame["Points"] @ [1, 1j, 0]
            amplitudes.append(slope(jv(1, k * np.abs(z)) * np.cos(np.angle(z)), frame["c"]))
        errors.append(np.log(amplitudes[0] / amplitudes[1]) / 0.1 / (2 * k * k) - 1)
    assert abs(errors[1]) < tolerance and orders(errors)[0] > 1.7


@pytest.mark.parametrize("motion", ["harmonic", "fluid"])
@pytest.mark.parametrize("scheme", ["parametric", "det-one", "curl-penalized", "boundary-bv"])
@pytest.mark.sampled(4)
def test_a_carried_solute_stays_uniform(lab, scheme, motion):
    """The solute's mass is conserved exactly, so its concentration changes only by the scheme's error in area."""
    keys = {"mesh__boundary_nodes": 48, "mesh__motion": motion, "time__step": 1e-3, "time__order": 2}
    run = lab.run(study(FLOWER, 0.01, scheme=scheme, couplings=[solute(diffusivity=0.5)], **keys))
    drift = abs(run.summary["area_drift"])
    assert np.abs(run.frame()["c"] - 1).max() < 1e-10 + 3 * drift and (drift < 1e-10 or scheme not in KEEP_AREA)
    assert run.series["mass_c"] == pytest.approx(run.series["mass_c"][0], rel=1e-12)


@pytest.mark.slow
def test_a_uniform_solute_adds_no_time_steps(lab):
    """Any coupling may make the rim unstable, and so gets a finer mesh. The plain run has one that does nothing."""
    plain, carrying = (lab.run(study(FLOWER, 0.05, couplings=[name])) for name in ("forcing", "concentration"))
    assert max(np.abs(carrying.frame(k)["c"] - 1).max() for k in range(51)) < 1e-8
    assert carrying.summary["steps"] <= plain.summary["steps"]


def test_species_react_with_one_another(lab):
    """a -> b -> d, from a alone: b = 2 (exp(-t) - exp(-2 t)), and the total is kept."""
    couplings = [
        solute(name="b", initial=0, reaction="2 * a - b"),
        solute(name="a", reaction="-2 * a"),
        solute(name="d", initial=0, reaction="b"),
    ]
    series = lab.run(study(DISC, 1, couplings=couplings, mesh__boundary_nodes=16, time__tolerance=1e-4)).series
    t = series["time"]
    assert series["mass_b"] / series["area"] == pytest.approx(2 * (np.exp(-t) - np.exp(-2 * t)), abs=2e-4)
    assert series["mass_a"] + series["mass_b"] + series["mass_d"] == pytest.approx(series["area"], rel=1e-10)
    assert len(t) < 200


def test_a_field_counts_in_the_step_error(lab):
    """The rim is at rest, so only the field's error can shorten the steps."""
    errors = [
        lab.run(
            study(
                DISC,
                1,
                couplings=[solute(reaction="-3 * c")],
                mesh__boundary_nodes=16,
                time__tolerance=tolerance,
                output__every=1,
            )
        ).frame()["c"][0]
        - np.exp(-3)
        for tolerance in (1e-3, 1e-5)
    ]
    assert abs(errors[1]) < 1e-5 and abs(errors[0] / errors[1]) > 10


def test_strong_advection_is_warned_of(lab):
    drift = study(
        DISC,
        0.01,
        couplings=[solute(adsorbed=1, diffusivity=0.01, rim_pressure="-2 * x")],
        mesh__boundary_nodes=32,
        mesh__order=1,
        time__step=0.01,
    )
    peclet = float(re.search(r"cell Peclet number of 'c' is ([0-9.]+);", lab.run(drift).stderr)[1])
    assert peclet == pytest.approx(2 * (2 * np.pi / 32) / (2 * 0.01), rel=0.3)
    assert "Peclet" not in lab.run(drift, "--set", "couplings.0.diffusivity=1").stderr


def test_a_field_that_decays_and_regrows_keeps_its_relative_accuracy(lab):
    run = lab.run(
        study(
            DISC, 20, couplings=[solute(reaction="0.2 * (t - 10) * c")], mesh__boundary_nodes=16, time__tolerance=1e-4
        )
    )
    assert run.frame()["c"] == pytest.approx(1, rel=0.01)


def test_a_fixed_step_too_long_for_a_field_is_warned_of(lab):
    couplings = [solute(name="u", reaction="-100 * v"), solute(name="v", initial=0, reaction="100 * u")]
    assert (
        "too much to be accurate"
        in lab.run(study(DISC, 0.2, couplings=couplings, mesh__boundary_nodes=16, time__step=0.01)).stderr
    )


def test_an_initial_field_that_the_mesh_misses_is_warned_of(lab):
    spot = lab.write(study(DISC, 1, couplings=[solute(initial="exp(-(x^2 + y^2) / 0.1^2)")]))
    assert "the mesh misses" in heleshaw("check", spot).stderr
    assert heleshaw("check", spot, "--set", "mesh.grading=1", "--set", "mesh.boundary_nodes=256").stderr == ""
