"""The independent solvers in tools/reference reproduce the stored curves and known answers."""
import numpy as np
import pytest
from scipy.special import jnp_zeros, jv

import fast_spectral
import fine_curves
import motile
import spectral
import turing
from harness import reference_curve
from symmetric import Drop


def test_the_reference_solver_reproduces_the_stored_curves():
    curve, end, physics = spectral.REFERENCES["mixed"]
    assert (
        spectral.distance(spectral.evolve(curve, end, *physics, n=96, tolerance=1e-8), reference_curve("mixed"))
        < 2e-7
    )


@pytest.mark.parametrize(
    "problem, error",
    [
        (fine_curves.FLOWER._replace(n_points=256, n_steps=100), 1e-7),
        (fine_curves.FINGERS._replace(n_points=256, n_steps=50, ends={"fingers-1": 1}), 1e-6),
        (fine_curves.ELASTIC._replace(n_points=128, n_steps=300), 1e-5),
    ],
    ids=["flower", "fingers", "bending"],
)
@pytest.mark.slow
def test_the_exponential_integrator_reproduces_the_fine_curves(problem, error):
    ((name, rim),) = fine_curves.solve(problem)
    assert spectral.distance(rim, reference_curve(name)) < error


@pytest.mark.parametrize(
    "problem, name, resolution",
    [(fine_curves.FLOWER, "flower-fine", (160, 32, 3)), (fine_curves.FINGERS, "fingers-1", (256, 50))],
    ids=["flower", "fingers"],
)
def test_the_fast_solver_agrees_with_the_fine_curves(problem, name, resolution):
    resolution = fast_spectral.Resolution(*resolution)
    rim = fast_spectral.evolve(problem.curve, problem.ends[name], problem.physics, resolution)
    assert spectral.distance(rim, reference_curve(name)) < 1e-6


def test_the_reference_solver_has_the_linear_rate():
    rim = spectral.evolve(spectral.polar([(3, 1e-5, 0)]), 0.05, 0.5, n=16, tolerance=1e-12)
    assert np.log((rim[0].real - 1) / 1e-5) / 0.05 == pytest.approx(-12, rel=1e-4)


def test_the_exact_answers_are_the_published_ones():
    assert motile.growth_rate(1, 1, 0.9, -0.4) == pytest.approx(-0.393389, abs=1e-6)
    assert motile.growth_rate(2, 0.5, 1.25, -0.4 + 6j) == pytest.approx(-0.38367 + 6.21597j, abs=1e-5)
    assert motile.travelling_wave(1, 6, 0.8, 2.2) == pytest.approx((2.249660, 1.921995, 2.085483), abs=1e-6)


@pytest.mark.parametrize("name", ["undercooled", "anisotropic"])
@pytest.mark.slow
def test_the_spectral_solver_gives_the_reference(name):
    curve, end, physics = spectral.REFERENCES[name]
    assert spectral.distance(spectral.evolve(curve, end, *physics, n=96, tolerance=1e-6), reference_curve(name)) < 5e-4


def test_the_symmetric_solver_reproduces_the_spinning_drop():
    curve, end, physics = spectral.REFERENCES["spinning"]
    drop = Drop(mirror_axes=4, intervals=32, sigma=physics.sigma, rotation=physics.rotation)
    ((_, rim),) = drop.evolve(curve, np.array([end]), 1e-9)
    assert spectral.distance(rim, reference_curve("spinning")) < 1e-6


def test_the_symmetric_solver_drains_a_disc_at_the_rate_of_its_sink():
    drop = Drop(mirror_axes=1, intervals=8, sigma=1, suction=np.pi)
    ((time, _),) = drop.evolve(spectral.polar([]), np.array([0.9]), 1e-9, stop=lambda rim: np.abs(rim).min() - 0.5)
    assert time == pytest.approx(1 - 0.5**2, abs=1e-6)


def test_the_fourier_bessel_solver_has_the_exact_decay_of_an_eigenfunction():
    """With the reaction -c, J_2(k r) cos(2 angle) decays at the rate 1 + D k^2. Its peak is at r = 1."""
    k = jnp_zeros(2, 1)[0]

    def initial(x, y):
        return np.array([jv(2, k * np.hypot(x, y)) * np.cos(2 * np.arctan2(y, x))])

    (field,) = turing.evolve(initial, np.negative, [0.1], 1, 20, 16)
    assert field.max() == pytest.approx(jv(2, k) * np.exp(-1 - 0.1 * k * k), rel=1e-6)
