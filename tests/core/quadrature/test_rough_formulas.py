"""Formulas with jumps and narrow features, in each term, against exact answers."""
import re

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from scipy.special import i0, i1, k0, k1

from harness import DISC, finely, forcing, fourier, membrane, solute, study


def gaussian(width, x=0.3, y=0.1):
    return f"exp(-((x - {x})^2 + (y - {y})^2) / {width}^2) / (pi * {width}^2)"


def quick(end, *couplings, sigma=1, shape=DISC, **keys):
    return study(shape, end, sigma, couplings=list(couplings), output__every=end, **keys)


def gain(run, column="area"):
    return run.series[column][-1] - run.series[column][0]


def radii(run):
    return np.abs(run.rim())


@pytest.mark.parametrize(
    "source, integral",
    [
        (gaussian(0.02), 1),
        (gaussian(1e-5), 1),
        ("(x - 0.3)^2 + y^2 < 0.04 ? 10 : 0", 0.4 * np.pi),
        ("(x - 0.31)^2 + (y + 0.2)^2 < 1e-8 ? 1e8 : 0", np.pi),
        ("abs(x - 0.1) < 0.002 && -0.3 < y < 0.4 ? 100 : 0", 0.28),
        ("max(0, 1 - (x^2 + (y - 0.4)^2) / 1e-4) * 1e4", np.pi / 2),
        ("sqrt(max(0, 0.09 - x^2 - y^2))", 0.018 * np.pi),
        ("1 + tanh((0.25 - x^2 - y^2) / 0.02)", np.pi / 2),
        ("sign(x - 0.2) * (x^2 + y^2 < 0.04) + (x^2 + y^2 < 0.16)", 0.12 * np.pi),
    ],
)
@pytest.mark.sampled(3)
def test_a_source_adds_its_whole_integral(lab, source, integral):
    run = lab.run(quick(1e-3, forcing(source=source), accuracy=1e-4))
    assert gain(run) == pytest.approx(1e-3 * integral, rel=1e-5) and not run.summary["warnings"]


@pytest.mark.parametrize("settings", [{"mesh__boundary_nodes": 32}, {"scheme": "implicit", "mesh__boundary_nodes": 32}])
def test_a_mesh_that_does_not_adapt_still_gets_a_narrow_reaction(lab, settings):
    run = lab.run(quick(0.01, solute(reaction=gaussian(0.01)), **settings))
    assert gain(run, "mass_c") == pytest.approx(0.01, rel=1e-4)


@pytest.mark.long
def test_a_narrow_source_that_fades_adds_its_integral_in_time(lab):
    run = lab.run(study(DISC, 2, 0.01, couplings=[forcing(source=f"(1 + t)^(-1/3) * {gaussian(0.02)}")]))
    assert gain(run) == pytest.approx(1.5 * (3 ** (2 / 3) - 1), rel=1e-5) and not run.summary["warnings"]


@pytest.mark.long
def test_a_patch_of_source_adds_its_integral_while_the_mesh_moves_past_it(lab):
    run = lab.run(study(DISC, 1, 1, couplings=[forcing(source="(x - 0.3)^2 + y^2 < 0.04 ? 10 : 0")]))
    assert gain(run) == pytest.approx(0.4 * np.pi, rel=1e-5) and not run.summary["warnings"]


@pytest.mark.parametrize(
    "term, force",
    [
        ({"rim_pressure": "x > 0 && abs(y) < 0.3 ? -1 : 0"}, 0.6),
        ({"rim_pressure": "x > 0 ? -0.1 * exp(-y^2 / 0.003^2) / 0.003 : 0"}, 0.1 * np.sqrt(np.pi)),
        ({"force_x": "abs(y - 0.2) < 0.05 && abs(x) < 0.5 ? 4 : 0"}, 0.4),
    ],
)
@pytest.mark.slow
def test_a_drop_moves_at_the_net_force_over_its_area(lab, term, force):
    run = lab.run(quick(0.05, forcing(**term), sigma=5, accuracy=1e-4))
    assert gain(run, "centroid_x") == pytest.approx(0.05 * force / np.pi, rel=1e-3) and not run.summary["warnings"]


@pytest.mark.slow
def test_a_jump_in_the_tension_gives_two_arcs_of_one_pressure(lab):
    """The rim settles to arcs whose radii are as their tensions. Here each of the two small ones turns by 2 pi / 3."""
    radius = np.sqrt(np.pi / (2 * np.pi - np.sqrt(3) / 2))
    run = lab.run(quick(3, forcing(tension=f"abs(y) < {radius * np.sqrt(3) / 2} ? 1 : 2"), accuracy=1e-4))
    assert np.ptp(finely(run.rim()).real) == pytest.approx(3 * radius, rel=3e-4)


@pytest.mark.parametrize(
    "terms, end",
    [({"drag": "y > 0.2 ? 3 : 0", "force_x": 2}, 0.6), ({"tension": "nx > 0.2 ? 1.3 : 1"}, 0.2)],
    ids=["drag", "tension"],
)
@pytest.mark.long
def test_a_jump_in_a_law_of_the_rim_is_resolved_to_the_accuracy(lab, terms, end):
    run = lab.run(quick(end, forcing(**terms), accuracy=1e-4), "--verify")
    assert run.verdict["error_over_accuracy"] < 1 and not run.summary["warnings"]


@pytest.mark.parametrize(
    "coupling, mass",
    [
        (solute(name="f", initial="x^2 + (y - 0.2)^2 < 0.1 ? 1 : 0", diffusivity=1e7), 0.1 * np.pi),
        (solute(name="f", initial=gaussian(0.002)), 1),
        (membrane(name="f", initial="abs(angle - 1) < 0.123 ? 1 : 0"), 0.246),
    ],
)
def test_an_initial_field_has_its_true_mass_and_keeps_its_sign(lab, coupling, mass):
    run = lab.run(quick(1e-9, coupling, accuracy=1e-3))
    assert run.series["mass_f"][0] == pytest.approx(mass, rel=3e-4) and run.frame(0)["f"].min() >= 0


def test_a_steady_field_gets_the_mean_of_a_narrow_rim_value(lab):
    """The mean of a harmonic function over a disc is its mean on the rim."""
    field = solute(steady=True, rim_value="abs(angle - 0.5) < 0.02 ? 1 : 0")
    run = lab.run(quick(1e-6, field, mesh__boundary_nodes=64))
    assert run.series["mass_c"][0] == pytest.approx(0.02, rel=0.02)


def test_a_formula_with_too_much_detail_is_warned_of(lab):
    source = forcing(source="x^2 + y^2 < 1e-3 ? sin(1e6 * x) : 0")
    run = lab.run(quick(1e-9, source, mesh__boundary_nodes=16, time__step=1e-9, time__order=1))
    assert any("forcing.source" in text and "too much fine detail" in text for text in run.summary["warnings"])


@pytest.mark.long
def test_a_core_of_low_mobility_slows_mode_2_and_leaves_it_double(lab):
    core = forcing(mobility="x^2 + y^2 < 0.25 ? 0.01 : 1")
    run = lab.run(study(DISC, 0.01, 1, couplings=[core], analysis={"eigenvalues": 4}))
    q = 0.99 / 1.01 * 0.5**4
    rates = [value["real"] for value in run.summary["analysis"]["eigenvalues"] if value["real"] < -1]
    assert rates[:2] == pytest.approx([-6 * (1 - q) / (1 + q)] * 2, rel=1e-3)


@pytest.mark.parametrize("m", [0.01, 0.3, 5])
@pytest.mark.slow
def test_a_jump_in_the_mobility_is_warned_of_with_its_error(lab, m):
    """A unit force moves a disc with a core of mobility m and radius a at the speed (1 + q) / (1 - q), where
    q = a^2 (m - 1) / (m + 1)."""
    run = lab.run(quick(1e-6, forcing(mobility=f"x^2 + y^2 < 0.25 ? {m} : 1", force_x=1)))
    q = 0.25 * (m - 1) / (m + 1)
    error = abs(run.series["velocity_x"][-1] * (1 - q) / (1 + q) - 1)
    stated = float(re.search(r"may be off by (\S+) of", run.summary["warnings"][0])[1])
    assert error < 0.02 and 1 / 2 < stated / error < 6


@pytest.mark.slow
def test_a_front_in_the_mobility_is_resolved(lab):
    """The radial equation for the potential f(r) cos(angle) is (r M f')' = M f / r."""

    def slopes(r, state):
        mobility = 0.65 + 0.35 * np.tanh((r * r - 0.25) / 0.05)
        return [state[1] / (r * mobility), mobility * state[0] / r]

    potential, flux = solve_ivp(slopes, (1e-6, 1), [1e-6, 0.3e-6], rtol=1e-10, atol=1e-16).y[:, -1]
    run = lab.run(quick(1e-6, forcing(mobility="0.65 + 0.35 * tanh((x^2 + y^2 - 0.25) / 0.05)", force_x=1)))
    assert run.series["velocity_x"][-1] == pytest.approx(flux / potential, rel=3e-5) and not run.summary["warnings"]


def test_a_constant_uptake_leaves_a_dead_core(lab):
    nutrient = solute(name="n", steady=True, rim_value=1, reaction="n > 0 ? -1 : 0")
    run = lab.run(quick(1e-3, nutrient, shape=fourier(radius=3), accuracy=1e-3))

    def profile(r, a):
        return np.where(r > a, (r**2 - a**2) / 4 - a**2 / 2 * np.log(np.fmax(r, a) / a), 0)

    core, frame = brentq(lambda a: profile(3, a) - 1, 0.1, 2.9), run.frame()
    assert frame["n"] == pytest.approx(profile(np.hypot(*frame["Points"][:, :2].T), core), abs=1e-3)
    assert radii(run) == pytest.approx(3, rel=1e-4) and not run.summary["warnings"]


@pytest.mark.long
def test_an_evolving_field_sticks_where_its_reaction_changes_sign(lab):
    """Without diffusion, each value would move towards 0.5 at the rate 1, and stay there."""
    field = solute(initial="0.5 + 0.02 * x", diffusivity=0.05, reaction="c > 0.5 ? -1 : 1")
    run = lab.run(quick(0.1, field, accuracy=1e-3))
    assert run.frame()["c"] == pytest.approx(0.5, abs=5e-4) and run.summary["steps"] < 200


def tumour(reaction):
    nutrient = solute(name="n", steady=True, rim_value=1, reaction=reaction)
    growth = forcing(source="n > 0.4 ? n - 0.2 : -1")
    return study(fourier(radius=2), 10, 1, couplings=[nutrient, growth], accuracy=1e-4)


def radius_at_10(core_and_flux):
    """Integrates the radial equation, given the dead core's radius and the nutrient's gradient at the rim, for each R.

    The uptake in the living shell is the flux through its two edges."""

    def rate(_, radius):
        a, uptake = core_and_flux(radius[0])
        return (uptake - 0.1 * (radius**2 - a**2) - a**2 / 2) / radius

    return solve_ivp(rate, (0, 10), [2], rtol=1e-9, atol=1e-11).y[0, -1]


@pytest.mark.slow
def test_a_tumour_whose_cells_die_below_a_threshold_stays_round(lab):
    def core_and_flux(radius):
        a = brentq(lambda r: i0(r) - 0.4 * i0(radius), 0, radius) if 0.4 * i0(radius) > 1 else 0
        return a, (radius * i1(radius) - a * i1(a)) / i0(radius)

    run = lab.run(tumour("-n"))
    assert radii(run) == pytest.approx(radius_at_10(core_and_flux), rel=1e-4) and not run.summary["warnings"]


@pytest.mark.long
def test_a_necrotic_core_takes_up_nothing(lab):
    def core_and_flux(radius):
        if 0.4 * i0(radius) <= 1:
            return 0, radius * i1(radius) / i0(radius)
        a = brentq(lambda a: 0.4 * a * (k1(a) * i0(radius) + i1(a) * k0(radius)) - 1, 1e-12, radius)
        return a, radius * 0.4 * a * (k1(a) * i1(radius) - i1(a) * k1(radius))

    run = lab.run(tumour("n > 0.4 ? -n : 0"))
    assert radii(run) == pytest.approx(radius_at_10(core_and_flux), rel=1e-4) and not run.summary["warnings"]
