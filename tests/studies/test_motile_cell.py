"""A drop driven by its solute, against the dispersion relation and travelling wave of tools/reference/motile.py."""
import numpy as np
import pytest

import motile
from harness import DISC, NEWTON_SCHEMES, fourier, slope, solute, study


def driving_solute(gain, initial="1"):
    """With a = 0.8 and g = chi c / (1 + c), the gain is a chi / 4."""
    return [solute(initial=initial, adsorbed=0.8, rim_pressure=f"{5 * gain} * c / (1 + c)")]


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
            couplings=driving_solute(gain, "1 - 1e-3 * x"),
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
            couplings=driving_solute(1.25),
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
@pytest.mark.long
def test_the_travelling_wave_is_steady_after_50_radii(lab, scheme):
    wave, curved = motile.travelling_wave(1, 6, 0.8, 2.2), scheme == "parametric"
    settings = (
        {"mesh__boundary_nodes": 64, "time__tolerance": 1e-3}
        if curved
        else {"mesh__boundary_nodes": 48, "time__step": 0.0125}
    )
    run = lab.run(study(DISC, 25, 1, scheme=scheme, couplings=driving_solute(1.2, "1 - 0.3 * x"), **settings))
    late = run.series[run.series["centroid_x"] > 25]
    assert late["centroid_x"][-1] > 50 and run.summary["warnings"] == []
    speed = np.hypot(late["velocity_x"], late["velocity_y"])
    assert speed == pytest.approx(wave.speed, rel=5e-4 if curved else 0.01) and np.ptp(speed) < 1e-4
    assert slope(late["time"], late["centroid_x"]) == pytest.approx(speed[-1], rel=1e-4)
    assert (np.ptp(run.rim().real), np.ptp(run.rim().imag)) == pytest.approx((wave.length, wave.width), rel=5e-3)
