"""Adaptive time steps follow the tolerance and the output times."""
import numpy as np
import pytest

from harness import FLOWER, NEWTON_SCHEMES, fourier, study


@pytest.mark.parametrize("scheme", ["implicit", "parametric"])
def test_adaptive_steps_follow_the_tolerance_and_land_on_frames(lab, scheme):
    runs = [
        lab.run(
            study(
                FLOWER,
                0.01,
                scheme=scheme,
                mesh__boundary_nodes=48,
                time__tolerance=tolerance,
                time__step=0.01,
                time__order=1 if scheme == "implicit" else 2,
                output__every=0.003,
            )
        )
        for tolerance in (1e-4, 1e-5)
    ]
    for run in runs:
        assert [time for time, _ in run.frames()] == [0, 0.003, 0.003 * 2, 0.003 * 3, 0.01]
        assert run.summary["rejected_steps"] > 0
    assert runs[1].summary["steps"] / runs[0].summary["steps"] == pytest.approx(np.sqrt(10), rel=0.25)


@pytest.mark.parametrize("scheme", NEWTON_SCHEMES)
@pytest.mark.slow
def test_adaptive_steps_grow_long_once_the_drop_rests(lab, scheme):
    run = lab.run(study(FLOWER, 20, scheme=scheme, mesh__boundary_nodes=32, time__tolerance=1e-4))
    assert run.summary["rejected_steps"] < 20 and run.summary["warnings"] == []
    assert run.series["dt"][-10:].min() > (0.02 if scheme in ("implicit", "curl-penalized") else 0.19)


def test_max_step_limits_adaptive_steps(lab):
    run = lab.run(study(fourier(), 1, mesh__boundary_nodes=16, time__max_step=0.007, output__every=1))
    assert 0.0069 < run.series["dt"].max() <= 0.007 * 1.001
