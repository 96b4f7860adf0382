"""Couplings against their exact answers."""
import re

import numpy as np
import pytest
from scipy.integrate import trapezoid
from scipy.special import jnp_zeros, jv

import motile
from harness import DISC, FLOWER, NEWTON_SCHEMES, fourier, heleshaw, orders, slope, solute, study


def pushing(gain, initial="1"):
    """With a = 0.8 and g = chi c / (1 + c), the gain is a chi / 4."""
    return [solute(initial=initial, adsorbed=0.8, rim_pressure=f"{5 * gain} * c / (1 + c)")]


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
    """Its mass is exact, so its value follows whatever area the scheme loses."""
    keys = {"mesh__boundary_nodes": 48, "mesh__motion": motion, "time__step": 1e-3, "time__order": 2}
    run = lab.run(study(FLOWER, 0.01, scheme=scheme, couplings=[solute(diffusivity=0.5)], **keys))
    drift = abs(run.summary["area_drift"])
    assert np.abs(run.frame()["c"] - 1).max() < 1e-10 + 3 * drift and (drift < 1e-10 or scheme not in KEEP_AREA)
    assert run.series["mass_c"] == pytest.approx(run.series["mass_c"][0], rel=1e-12)


@pytest.mark.slow
def test_a_uniform_solute_costs_no_steps(lab):
    plain, carrying = (lab.run(study(FLOWER, 0.05, couplings=couplings)) for couplings in ([], ["concentration"]))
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
    """The rim rests, so only the field can ask for short steps."""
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


def test_the_exact_answers_are_the_published_ones():
    assert motile.growth_rate(1, 1, 0.9, -0.4) == pytest.approx(-0.393389, abs=1e-6)
    assert motile.growth_rate(2, 0.5, 1.25, -0.4 + 6j) == pytest.approx(-0.38367 + 6.21597j, abs=1e-5)
    assert motile.travelling_wave(1, 6, 0.8, 2.2) == pytest.approx((2.249660, 1.921995, 2.085483), abs=1e-6)


@pytest.mark.parametrize("scheme, nodes", [("parametric", 48), ("implicit", 64)])
@pytest.mark.parametrize("gain", [0.9, 1.2])
@pytest.mark.slow
def test_the_drop_starts_to_move_at_a_gain_of_one(lab, scheme, nodes, gain):
    series = lab.run(
        study(
            DISC,
            2,
            1,
            scheme=scheme,
            couplings=pushing(gain, "1 - 1e-3 * x"),
            mesh__boundary_nodes=nodes,
            time__step=0.01,
            time__order=2,
        )
    ).series[100:]
    rate = slope(series["time"], np.log(series["velocity_x"]))
    assert rate == pytest.approx(motile.growth_rate(1, 1, gain, gain - 1).real, rel=0.02)
    assert (rate > 0) == (gain > 1)


@pytest.mark.parametrize("scheme, nodes", [("parametric", 48), ("boundary-bv", 64)])
@pytest.mark.slow
def test_mode_2_oscillates(lab, scheme, nodes):
    series = lab.run(
        study(
            fourier((2, 1e-3, 0)),
            2.2,
            scheme=scheme,
            couplings=pushing(1.25),
            mesh__boundary_nodes=nodes,
            time__step=5e-3,
            time__order=2,
        )
    ).series[80:]
    t, a = series["time"], series["cos_2"]
    i = np.flatnonzero(a[:-1] * a[1:] < 0)
    zeros = t[i] - a[i] * (t[i + 1] - t[i]) / (a[i + 1] - a[i])
    assert len(zeros) >= 3
    assert np.pi / np.diff(zeros).mean() == pytest.approx(motile.growth_rate(2, 0.5, 1.25, -0.4 + 6j).imag, rel=0.02)


@pytest.mark.parametrize("scheme", ["parametric", *NEWTON_SCHEMES])
@pytest.mark.slow
def test_the_travelling_wave_is_steady_after_50_radii(lab, scheme):
    wave, curved = motile.travelling_wave(1, 6, 0.8, 2.2), scheme == "parametric"
    settings = (
        {"mesh__boundary_nodes": 64, "time__tolerance": 1e-3}
        if curved
        else {"mesh__boundary_nodes": 48, "time__step": 0.0125}
    )
    run = lab.run(study(DISC, 25, 1, scheme=scheme, couplings=pushing(1.2, "1 - 0.3 * x"), **settings))
    late = run.series[run.series["centroid_x"] > 25]
    assert late["centroid_x"][-1] > 50 and run.summary["warnings"] == []
    speed = np.hypot(late["velocity_x"], late["velocity_y"])
    assert speed == pytest.approx(wave.speed, rel=5e-4 if curved else 0.01) and np.ptp(speed) < 1e-4
    assert slope(late["time"], late["centroid_x"]) == pytest.approx(speed[-1], rel=1e-4)
    assert (np.ptp(run.rim().real), np.ptp(run.rim().imag)) == pytest.approx((wave.length, wave.width), rel=5e-3)


@pytest.mark.parametrize(
    "scheme, settings, order, bound",
    [("parametric", [(64, 50), (128, 150)], 3, 3e-4), ("boundary-bv", [(48, 25), (96, 50)], 1.7, 2e-2)],
)
@pytest.mark.slow
def test_rotation_ends_on_the_reference(lab, scheme, settings, order, bound):
    errors = [
        lab.run(
            study(
                fourier((4, 0.02, 0)),
                0.1,
                scheme=scheme,
                couplings=[{"type": "rotation", "strength": 15}],
                mesh__boundary_nodes=nodes,
                time__step=0.1 / steps,
                time__order=2,
            )
        ).error("spinning")
        for nodes, steps in settings
    ]
    assert errors[1] < bound and orders(errors)[0] > order


def growth(series, rate):
    """The amplitude's measured growth in the logarithm, over the integral of the exact rate."""
    return np.log(series["cos_3"][-1] / series["cos_3"][0]) / trapezoid(rate, series["time"])


@pytest.mark.parametrize("scheme", ["parametric", *NEWTON_SCHEMES])
@pytest.mark.slow
def test_lifting(lab, scheme):
    series = lab.run(
        study(
            fourier((3, 1e-3, 0)),
            0.2,
            0.01,
            scheme=scheme,
            couplings=[{"type": "lifting", "gap": "3 + 6 * t"}],
            mesh__boundary_nodes=96,
            time__step=0.01,
            time__order=2,
        )
    ).series
    b, radius = 1 + 2 * series["time"], np.sqrt(series["area"] / np.pi)
    assert series["area"] * b == pytest.approx(
        series["area"][0], rel=1e-10 if scheme in ("parametric", "det-one") else 1e-4
    )
    assert growth(series, 2 / b - b * b * 0.01 * 24 / radius**3) == pytest.approx(1, rel=0.01)


@pytest.mark.parametrize("flow", [3, -3])
@pytest.mark.parametrize("scheme", ["parametric", *NEWTON_SCHEMES])
@pytest.mark.slow
def test_injection(lab, scheme, flow):
    series = lab.run(
        study(
            fourier((3, 2e-3, 0)),
            0.1,
            0.01,
            scheme=scheme,
            couplings=[{"type": "injection", "rate": flow}],
            mesh__boundary_nodes=96,
            time__step=5e-3,
            time__order=2,
        )
    ).series
    radius = np.sqrt(series["area"] / np.pi)
    assert series["area"] == pytest.approx(
        series["area"][0] + flow * series["time"], rel=1e-10 if scheme in ("parametric", "det-one") else 1e-4
    )
    assert growth(series, -4 * flow / (2 * np.pi * radius**2) - 0.01 * 24 / radius**3) == pytest.approx(1, rel=0.01)


def test_suction_stops_when_the_rim_reaches_the_sink(lab):
    run = lab.run(
        study(
            DISC,
            9,
            0.05,
            couplings=[{"type": "injection", "rate": -1, "position": [0.5, 0]}],
            mesh__boundary_nodes=64,
            time__tolerance=1e-3,
        ),
        status=3,
    )
    assert "reached the source" in run.summary["reason"] and np.abs(run.rim() - 0.5).min() == pytest.approx(
        0.1, rel=0.1
    )
    assert "not inside the fluid" in lab.refuse(
        study(DISC, 1, couplings=[{"type": "injection", "rate": 1, "position": [2, 0]}])
    )


def test_couplings_add_up(lab):
    runs = [
        lab.run(study(fourier((4, 0.02, 0)), 0.01, couplings=couplings, mesh__boundary_nodes=64, time__step=1e-3))
        for couplings in (
            [{"type": "rotation", "strength": 15}],
            [{"type": "rotation", "strength": 5}, {"type": "rotation", "strength": 10}],
            [{"type": "rotation", "strength": 5}, solute(rim_pressure="-5 * (x^2 + y^2)")],
        )
    ]
    assert np.abs(runs[1].rim() - runs[0].rim()).max() < 1e-12
    assert np.abs(runs[2].rim() - runs[0].rim()).max() < 1e-5
    assert runs[1].summary["modes"][0]["predicted_rate"] == pytest.approx(30, rel=1e-3)
    assert runs[2].summary["modes"][0]["predicted_rate"] is None


def test_a_field_that_fades_and_returns_stays_under_control(lab):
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
