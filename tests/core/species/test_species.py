"""Scalar equations in the bulk and on the rim: conditions on the rim, steady fields, stiffness, drift, membranes."""
import re

import numpy as np
import pytest
from scipy.integrate import solve_bvp, solve_ivp
from scipy.optimize import brentq
from scipy.special import iv, jn_zeros, jv

from harness import DISC, ELLIPSE, FLOWER, NEWTON_SCHEMES, forcing, fourier, membrane, slope, solute, study, table


def radii(frame):
    return np.hypot(*frame["Points"].T[:2])


def late_rate(series, column):
    return slope(series["time"][-10:], np.log(np.abs(series[column][-10:])))


def tumour(shape, end, growth, **keys):
    couplings = [solute(name="n", steady=True, rim_value=1, reaction="-n"), forcing(source="G * (n - A)")]
    return study(shape, end, 1, constants={"G": growth, "A": 0.5}, couplings=couplings, **keys)


@pytest.mark.slow
def test_a_tumour_has_its_exact_radius_and_rate(lab):
    run = lab.run(tumour(fourier((3, 1e-3, 0), radius=2), 0.5, 1))

    def rates(t, y):
        r, ratio = y[0], iv(1, y[0]) / iv(0, y[0])
        return [ratio - r / 4, 0.75 - 24 / r**3 + 1 - ratio * iv(4, r) / iv(3, r) - 5 * ratio / r]

    series = run.series
    radius, growth = solve_ivp(rates, (0, 0.5), [2, 0], t_eval=series["time"], rtol=1e-10, atol=1e-12).y
    assert np.sqrt(series["area"] / np.pi) == pytest.approx(radius, abs=1e-4)
    assert np.log(series["cos_3"][-1] / radius[-1] / 5e-4) == pytest.approx(growth[-1], rel=3e-3)


def test_a_steady_field_is_right_in_frame_0(lab):
    layer = solute(steady=True, rim_value=1, reaction="-400 * c")
    frame = lab.run(study(DISC, 1, couplings=[layer], accuracy=3e-3, output__every=1)).frame(0)
    assert frame["c"] == pytest.approx(iv(0, 20 * radii(frame)) / iv(0, 20), abs=3e-3)


@pytest.mark.long
def test_a_tumours_lobes_make_contact(lab):
    summary = lab.run(tumour({"type": "ellipse", "semi_axes": [2.1, 1.9]}, 3, 20), status=3).summary
    assert summary["event"]["kind"] == "contact" and summary["time"] == pytest.approx(2.58, rel=0.01)


def test_an_uptake_that_saturates_finds_the_positive_solution(lab):
    """From the guess 1, a plain Newton iteration ends below zero."""
    starved = solute(steady=True, rim_value=1, reaction="-20 * c / (0.05 + c)")
    frame = lab.run(study(DISC, 1, couplings=[starved], field_accuracy=2e-3, output__every=1)).frame(0)
    r = np.linspace(0, 1, 200)
    exact = solve_bvp(
        lambda r, y: [y[1], 20 * y[0] / (0.05 + np.abs(y[0]))],
        lambda a, b: [a[1], b[0] - 1],
        r,
        [r**8, 8 * r**7],
        S=np.diag([0, -1]),
        tol=1e-6,
    )
    assert exact.success and frame["c"] == pytest.approx(exact.sol(radii(frame))[0], abs=2e-3)


def test_a_steady_field_without_a_solution_says_so(lab):
    """lap c + k exp(c) = 0 has none on the unit disc past k = 2."""
    burning = solute(steady=True, initial=0, rim_value=0, reaction="(1 + t) * exp(c)")
    summary = lab.run(study(DISC, 2, couplings=[burning], mesh__boundary_nodes=48), status=1).summary
    assert re.search(r"'c' (is found )?near", summary["reason"]) and summary["time"] == pytest.approx(1, abs=2e-3)
    burning["reaction"] = "3 * exp(c)"
    assert "no steady 'c'" in lab.run(study(DISC, 2, couplings=[burning], mesh__boundary_nodes=48), status=1).stderr


@pytest.mark.parametrize("order, bound", [(1, 2e-2), (2, 2e-4)])
@pytest.mark.parametrize("leak", [None, 2, 1e8])
@pytest.mark.sampled(3)
def test_a_solute_leaves_through_the_rim_at_its_bessel_rate(lab, leak, order, bound):
    """The rate is -k^2, where k J1(k) = leak J0(k). A Dirichlet condition is the limit of a large leak."""
    zero = jn_zeros(0, 1)[0]
    k = brentq(lambda k: k * jv(1, k) - leak * jv(0, k), 0.1, zero) if leak else zero
    condition = {"rim_flux": f"{leak} * c"} if leak else {"rim_value": 0}
    keys = {"mesh__boundary_nodes": 48, "mesh__grading": 1, "mesh__order": order, "time__step": 0.01, "time__order": 3}
    run = lab.run(study(DISC, 0.8, couplings=[solute(initial="1 - x^2 - y^2", **condition)], output__every=1, **keys))
    assert late_rate(run.series, "mass_c") == pytest.approx(-k * k, rel=bound) and run.summary["rejected_steps"] == 0


def test_a_given_flux_changes_the_mass_exactly(lab):
    leaking = solute(rim_flux="0.1 * (x * nx + y * ny)")
    series = lab.run(study(FLOWER, 0.1, couplings=[leaking], mesh__boundary_nodes=96)).series
    assert series["mass_c"] / series["area"] == pytest.approx(1 - 0.2 * series["time"], abs=1e-5)


def test_a_rim_value_can_switch_and_pulse(lab):
    couplings = [solute(initial=0, rim_value="0.52 < t < 0.53")]
    keys = {"mesh__boundary_nodes": 24, "time__tolerance": 1e-3, "output__every": 1}
    assert lab.run(study(DISC, 0.6, couplings=couplings, **keys)).series["mass_c"][-1] > 0.05


@pytest.mark.parametrize("steps", [{"time__step": 0.05, "time__order": 2}, {}])
def test_stiff_reactions_do_not_limit_the_step(lab, steps):
    """The reactions reach a = 3 b at once. Then a + b diffuses with the weighted mean of the diffusivities."""
    couplings = [
        solute(name="a", initial="1 + x", diffusivity=0.1, reaction="1e7 * (3 * b - a)"),
        solute(name="b", initial=0, diffusivity=0.5, reaction="1e7 * (a - 3 * b)"),
    ]
    run = lab.run(study(DISC, 2, couplings=couplings, mesh__boundary_nodes=32, output__every=0.5, **steps))
    alone = lab.run(study(DISC, 2, couplings=[solute(initial="1 + x", diffusivity=0.2)], mesh__boundary_nodes=32))
    assert run.frame()["a"] == pytest.approx(0.75 * alone.frame()["c"], abs=1e-4) and run.summary["steps"] <= 40
    assert run.series["mass_a"] + run.series["mass_b"] == pytest.approx(run.series["area"], rel=1e-9)


def test_long_implicit_steps_do_not_damp_an_instability(lab):
    seeded = solute(initial="0.5 + 1e-10", diffusivity=10, reaction="100 * c * (c - 0.5) * (1 - c)")
    run = lab.run(study(DISC, 20, couplings=[seeded], mesh__boundary_nodes=16, output__every=20))
    assert run.frame()["c"] == pytest.approx(1, abs=1e-4)


def test_a_drift_settles_to_the_boltzmann_distribution(lab):
    signal = solute(name="a", steady=True, rim_value="x")
    cells = solute(drift={"up": "a", "sensitivity": 4}, diffusivity=2)
    frame = lab.run(study(DISC, 3, couplings=[signal, cells], mesh__boundary_nodes=64, mesh__grading=1)).frame()
    assert frame["c"] == pytest.approx(np.exp(2 * frame["Points"][:, 0]) / iv(1, 2), rel=2e-3)


@pytest.mark.long
def test_a_blob_without_diffusion_keeps_its_shape(lab):
    blob = solute(initial="exp(-((x + 0.2)^2 + y^2) / 0.2^2)", diffusivity=0, drift={"up": "a"})
    run = lab.run(study(DISC, 0.4, couplings=[solute(name="a", initial="x", diffusivity=0), blob], output__every=0.1))
    x, y = run.frame()["Points"].T[:2]
    assert run.frame()["c"] == pytest.approx(np.exp(-((x - 0.2) ** 2 + y * y) / 0.04), abs=0.01)
    assert run.summary["warnings"] == []


@pytest.mark.parametrize("order", [1, 2])
def test_a_jump_without_diffusion_causes_only_local_oscillations(lab, order):
    dye = solute(initial="x > 0.5", diffusivity=0)
    keys = {"mesh__boundary_nodes": 96, "mesh__grading": 1, "mesh__order": order, "time__step": 0.01}
    frame = lab.run(study(ELLIPSE, 0.5, couplings=[dye], **keys)).frame()
    x = frame["Points"][:, 0]
    assert np.abs(frame["c"] - 0.5).max() < 0.75 and np.abs(frame["c"][x < -0.4]).max() < 5e-3


def test_a_layer_on_the_rim_stays_bounded_and_is_warned_of(lab):
    couplings = [solute(adsorbed=0.5, diffusivity=0), forcing(force_x=1)]
    run = lab.run(study(DISC, 10, couplings=couplings, mesh__boundary_nodes=48, time__step=0.1))
    assert np.abs(run.frame()["c"]).max() < 200 and "give it a diffusivity" in run.stderr


def on_the_rim(run, name="m"):
    rows = table(run.folder / "interface.csv")
    return np.arctan2(rows["y"], rows["x"]), rows[name]


def test_a_membrane_species_decays_at_its_rate(lab):
    wave = membrane(initial="1 + 0.5 * cos(3 * angle)", diffusivity=0.4)
    run = lab.run(study(fourier(radius=2), 1, couplings=[wave]))
    angle, m = on_the_rim(run)
    assert m == pytest.approx(1 + 0.5 * np.exp(-0.4 * 9 / 4) * np.cos(3 * angle), abs=1e-4)
    assert list(run.frame()["m"]) == [*m, *[0] * (run.summary["nodes"] - len(m))]
    assert table(run.folder / "rims.csv")["m"][-len(m):] == pytest.approx(m, rel=0)


@pytest.mark.parametrize("scheme", ["parametric", *NEWTON_SCHEMES])
@pytest.mark.sampled(5)
def test_a_membrane_species_is_diluted_as_the_rim_grows(lab, scheme):
    couplings = [membrane(initial="2 + nx", diffusivity=0), forcing(source=1)]
    keys = {"mesh__boundary_nodes": 64, "time__step": 0.02, "time__order": 2,
            "remesh": {"type": "periodic", "every": 9}}
    angle, m = on_the_rim(lab.run(study(DISC, 0.5, scheme=scheme, couplings=couplings, output__every=1, **keys)))
    assert m == pytest.approx((2 + np.cos(angle)) * np.exp(-0.25), rel=1e-3)


def test_a_membrane_species_moves_with_the_normal_motion(lab):
    """On a disc that travels at the speed U, m is swept to the rear until it is proportional to exp(-U x / D)."""
    couplings = [membrane(initial=1, diffusivity=1), forcing(force_x=2)]
    run = lab.run(study(DISC, 8, couplings=couplings, mesh__boundary_nodes=64))
    x = run.rim().real - run.series["centroid_x"][-1]
    assert on_the_rim(run)[1] == pytest.approx(np.exp(-2 * x) / iv(0, 2), rel=1e-3)


@pytest.mark.parametrize("scheme, speed", [("parametric", 3), ("parametric", 1e5), ("det-one", 3)])
@pytest.mark.sampled(3)
def test_bulk_and_membrane_keep_their_mass_through_remeshes(lab, scheme, speed):
    shape = [FLOWER, fourier(radius=0.4), fourier((2, 0.1, 0), center=[3, 0], radius=0.5)]
    couplings = [solute(initial="2 + sin(x)"), membrane(exchange={"with": "c", "rate": f"{speed} * (c - m^2)"})]
    keys = {"mesh__boundary_nodes": 128, "time__tolerance": 3e-3, "remesh": {"type": "periodic", "every": 3}}
    run = lab.run(study(shape, 0.01, scheme=scheme, couplings=couplings, output__every=1e-3, **keys))
    total = run.series["mass_c"] + run.series["mass_m"]
    assert total == pytest.approx(total[0], rel=1e-10)
    assert run.series["mass_m"][-1] > 0.1 and run.summary["remeshes"] > 2


def test_the_mesh_and_verify_follow_a_field_on_the_rim(lab):
    """A bistable front is (1 + tanh(s sqrt(k / 8 D))) / 2, at the distance s along the rim."""
    front = membrane(initial="(1 + tanh(5 * y)) / 2", diffusivity=1e-3, reaction="8 * m * (m - 0.5) * (1 - m)")
    run = lab.run(study(DISC, 5, couplings=[front], accuracy=2e-3, output__every=2.5), "--verify")
    angle, m = on_the_rim(run)
    error = np.abs(m - (1 + np.tanh(np.sqrt(1000) * np.arcsin(np.sin(angle)))) / 2).max()
    assert error < 4e-3 and run.verdict["trusted"] and 1e-5 < run.verdict["error_m"] < 4e-3
    coarse = lab.run(study(DISC, 5, couplings=[front], mesh__boundary_nodes=48))
    assert "the field 'm' is unresolved" in coarse.stderr


@pytest.mark.parametrize(
    "couplings, message",
    [
        ([solute(rim_value=1, rim_flux=1)], "not both"),
        ([solute(steady=True, reaction=1)], "nothing fixes the level of the steady field 'c'"),
        ([solute(steady=True, rim_value=1, adsorbed=0.5)], "adsorbed has no meaning"),
        ([solute(rim_value="c / 2")], "give a rim_flux instead"),
        ([solute(reaction="m"), membrane()], "the field 'm' lives on the rim"),
        ([solute(drift={"up": "m"}), membrane()], "'c' cannot drift up 'm'"),
        ([solute(drift={"up": "food"})], "there is no field 'food'"),
        ([membrane(exchange={"with": "m", "rate": 1})], "cannot exchange with itself"),
        ([membrane(exchange={"with": "pressure", "rate": 1})], "has no equation"),
        ([solute(), membrane(exchange=[{"with": "c", "rate": "c -* m"}])], "membrane.exchange.0.rate"),
    ],
)
def test_an_inconsistent_coupling_is_refused(lab, couplings, message):
    assert message in lab.refuse(study(DISC, 1, couplings=couplings, mesh__boundary_nodes=16))
