"""The couplings `rotation`, `lifting` and `injection`, against exact answers and the spectral reference."""
import numpy as np
import pytest
from scipy.integrate import trapezoid

from harness import DISC, NEWTON_SCHEMES, fourier, orders, solute, study


@pytest.mark.parametrize(
    "scheme, settings, order, bound",
    [("parametric", [(64, 50), (128, 150)], 3, 3e-4), ("boundary-bv", [(48, 25), (96, 50)], 1.7, 2e-2)],
)
@pytest.mark.slow
def test_a_spinning_drop_converges_to_the_spectral_reference(lab, scheme, settings, order, bound):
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


def growth_ratio(series, rate):
    """The measured change in the logarithm of mode 3's amplitude, divided by the integral of the exact rate."""
    return np.log(series["cos_3"][-1] / series["cos_3"][0]) / trapezoid(rate, series["time"])


@pytest.mark.parametrize("scheme", ["parametric", *NEWTON_SCHEMES])
@pytest.mark.slow
def test_lifting_keeps_the_volume_and_gives_the_linear_growth_rate(lab, scheme):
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
    assert growth_ratio(series, 2 / b - b * b * 0.01 * 24 / radius**3) == pytest.approx(1, rel=0.01)


@pytest.mark.parametrize("flow", [3, -3])
@pytest.mark.parametrize("scheme", ["parametric", *NEWTON_SCHEMES])
@pytest.mark.slow
def test_injection_adds_its_area_and_gives_the_linear_growth_rate(lab, scheme, flow):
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
    rate = -4 * flow / (2 * np.pi * radius**2) - 0.01 * 24 / radius**3
    assert growth_ratio(series, rate) == pytest.approx(1, rel=0.01)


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


def test_the_terms_of_several_couplings_are_summed(lab):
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


def test_trapped_air_keeps_its_volume_as_the_plates_are_pressed_together(lab):
    ring = [fourier(radius=2), fourier(radius=1)]
    plates = {"type": "lifting", "gap": "1 - 0.5 * t"}
    run = lab.run(study(ring, 1, 0.1, chamber={"holes": "trapped"}, couplings=[plates], accuracy=1e-4))
    radii = sorted(np.abs(run.rim(loop)).mean() for loop in (0, 1))
    assert radii == pytest.approx(np.sqrt(2) * np.array([1, 2]), rel=1e-5)


def test_a_formula_reads_the_gap(lab):
    """The disc moves at the speed gap^2 times the force, and the gap is 1 + t."""
    couplings = [{"type": "forcing", "force_x": "1 / gap"}, {"type": "lifting", "gap": "2 + 2 * t"}]
    series = lab.run(study(fourier(), 1, couplings=couplings, accuracy=1e-4)).series
    assert series["centroid_x"][-1] == pytest.approx(1.5, rel=1e-4)
