"""The independent solvers in tools/reference reproduce the stored curves and known answers."""
import numpy as np
import pytest

import motile
import spectral
from harness import reference_curve


def test_the_reference_solver_reproduces_the_stored_curves():
    curve, end, physics = spectral.REFERENCES["mixed"]
    assert (
        spectral.distance(spectral.evolve(curve, end, *physics, n=96, tolerance=1e-8), reference_curve("mixed"))
        < 2e-7
    )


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
