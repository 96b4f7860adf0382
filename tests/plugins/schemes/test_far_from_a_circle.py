"""The schemes on shapes far from a circle: flowers, ellipses, corners, holes and several drops."""
import numpy as np
import pytest

from harness import ELLIPSE, FLOWER, NEWTON_SCHEMES, fourier, orders, study
from ring import RING, ring_radii

SQUARE = {"type": "curve", "x": "cos(s) / max(abs(cos(s)), abs(sin(s)))", "y": "sin(s) / max(abs(cos(s)), abs(sin(s)))"}


@pytest.mark.parametrize("scheme", NEWTON_SCHEMES)
@pytest.mark.slow
def test_the_flower_converges_to_the_spectral_reference(lab, scheme):
    runs = [
        lab.run(study(FLOWER, 0.05, scheme=scheme, mesh__boundary_nodes=nodes, time__step=0.05 / steps))
        for nodes, steps in ((32, 6), (64, 25), (128, 100))
    ]
    errors = [run.error("flower") for run in runs]
    assert errors[-1] < 7e-4 and runs[-1].summary["steps"] == 100
    assert runs[-1].series["newton_iterations"][1:].mean() <= 7
    # At its default alpha, the curl penalty adds an error that does not shrink under refinement.
    assert orders(errors).min() > (0.9 if scheme == "curl-penalized" else 1.6)


@pytest.mark.parametrize("remesh", ["quality", {"type": "periodic", "every": 10}, "curvature"])
@pytest.mark.sampled(3)
def test_det_one_keeps_area_across_remeshes(lab, remesh):
    run = lab.run(study(FLOWER, 0.05, scheme="det-one", mesh__boundary_nodes=128, time__step=5e-4, remesh=remesh))
    assert run.summary["remeshes"] > 0
    assert np.abs(run.series["area"] / run.series["area"][0] - 1).max() < 1e-10


@pytest.mark.slow
@pytest.mark.parametrize(
    "scheme, settings, order", [("det-one", [(64, 50), (128, 200)], 1.7), ("parametric", [(96, 100), (192, 400)], 3)]
)
def test_the_ellipse_converges(lab, scheme, settings, order):
    errors = [
        lab.run(
            study(
                ELLIPSE,
                0.5,
                scheme=scheme,
                mesh__boundary_nodes=nodes,
                **({"time__step": 0.5 / steps} if scheme == "det-one" else {"time__tolerance": 1 / steps**2}),
            )
        ).error("ellipse")
        for nodes, steps in settings
    ]
    assert orders(errors)[0] > order and errors[1] < (5e-3 if scheme == "det-one" else 2e-5)


@pytest.mark.slow
@pytest.mark.parametrize("shape, area", [(ELLIPSE, np.pi), (SQUARE, 4)])
def test_default_settings_lead_to_a_disc(lab, shape, area):
    run = lab.run(study(shape, 6), "--quiet")
    assert np.abs(run.rim()) == pytest.approx(np.sqrt(area / np.pi), rel=1e-5)
    assert run.stderr == ""


@pytest.mark.parametrize("scheme, tolerance", [("parametric", 2e-5), *[(scheme, 2e-3) for scheme in NEWTON_SCHEMES]])
@pytest.mark.sampled(5)
def test_a_ring_follows_its_exact_radii(lab, scheme, tolerance):
    run = lab.run(study(RING, 0.03, scheme=scheme, mesh__boundary_nodes=144, time__step=1e-3, time__order=2))
    inner, outer = ring_radii(0.03).y[:, -1]
    assert np.abs(run.rim(0)) == pytest.approx(outer, abs=tolerance)
    assert np.abs(run.rim(1)) == pytest.approx(inner, abs=tolerance)
    assert [np.sign(np.angle(run.rim(loop)[1] / run.rim(loop)[0])) for loop in (0, 1)] == [1, -1]


def test_separate_drops_evolve_independently(lab):
    settings = {"time__step": 1e-3, "remesh": "none"}
    island = fourier((3, 0.01, 0), radius=0.5)
    alone = lab.run(study(island, 0.005, mesh__boundary_nodes=48, **settings))
    nested = lab.run(
        study([fourier(radius=2), fourier(radius=1.5), island], 0.005, mesh__boundary_nodes=384, **settings)
    )
    assert np.abs(nested.rim(2) - alone.rim()).max() < 1e-5


@pytest.mark.parametrize("scheme", ["parametric", "curl-penalized", "boundary-bv"])
@pytest.mark.slow
def test_the_result_is_independent_of_the_units(lab, scheme):
    radius, mobility, sigma = 5e-5, 1e-9, 0.03
    centre = 400 * radius * (0.6 - 0.8j)
    tau = radius**3 / (mobility * sigma) * 0.5
    chosen = {} if scheme == "parametric" else {"scheme": scheme, "mesh__boundary_nodes": 48}
    small = fourier((2, 0, 0.1 * radius), (3, 0.3 * radius, 0), radius=radius, center=[centre.real, centre.imag])
    unit = lab.run(study(FLOWER, 0.02, **chosen))
    scaled = lab.run(study(small, 0.02 * tau, sigma, physics__mobility=mobility, **chosen))
    assert np.abs((scaled.rim() - centre) / radius - unit.rim()).max() < 1e-7
    assert scaled.frame()["pressure"] * radius / sigma == pytest.approx(unit.frame()["pressure"] / 0.5, abs=1e-5)
