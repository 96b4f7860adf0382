"""A run warns before an instability has amplified its errors a hundredfold, and only an unstable run does."""
import numpy as np
import pytest

import chambers
from harness import DISC, ROOT, asymmetry, distance, forcing, fourier, reference_curve, solute, study
from judgement import time_of

SPINNING_DISC = study(DISC, 0.14, couplings=[{"type": "rotation", "strength": 30}], accuracy=1e-3)
FINGERS = study(
    fourier((2, 0, 0.1), (3, 0.1, 0)),
    3,
    0.001,
    chamber={"walls": chambers.disc(60), "ports": [{"pressure": 0}], "fluid": "outside", "holes": "trapped"},
    couplings=[{"type": "injection", "position": [0, 0], "rate": 2 * np.pi}],
    accuracy=1e-4,
    output__every=1,
)


def test_an_unstable_disc_warns_before_its_errors_have_changed_its_shape(lab):
    """The exact solution stays a disc."""
    run = lab.run(SPINNING_DISC)
    (warning,) = run.forecasts
    assert "the rim" in warning and "--converge" in warning and run.summary["estimated_error_over_accuracy"] > 100
    assert all(np.ptp(np.abs(loops[0])) < 0.1 for time, loops in run.rims() if time <= time_of(warning))


def test_the_estimate_grows_at_the_rate_of_the_fastest_mode(lab):
    """Mode m grows at m (30 - (m^2 - 1) / 2), which is 90 for the modes 4 and 5. They take a while to stand out."""
    sizes = [
        lab.run({**SPINNING_DISC, "time": {"end": end}, "output": {"every": 0.002}, "accuracy": 1e-4}).summary[
            "estimated_error_over_accuracy"
        ]
        for end in (0.06, 0.09)
    ]
    assert np.log(sizes[1] / sizes[0]) / 0.03 == pytest.approx(90, rel=0.2)


def test_a_field_that_is_unstable_by_itself_is_named(lab):
    """The exact solution stays at the unstable rest state c = 1."""
    field = solute(initial="1 + 1e-9 * x", diffusivity=0.01, reaction="(c - 1) * c * (2 - c)")
    assert "'c'" in lab.run(study(DISC, 18, couplings=[field], accuracy=1e-3)).forecasts[0]


@pytest.mark.parametrize(
    "coupling",
    [
        forcing(force_x=5),
        forcing(source=1),
        {"type": "rotation", "strength": 1},
        solute(initial="1 - 0.3 * x", adsorbed=0.8, rim_pressure="3 * c / (1 + c)"),
    ],
    ids=["carried", "growing", "spinning slowly", "resting cell"],
)
def test_a_stable_run_gives_no_alarm(lab, coupling):
    run = lab.run(study(fourier((3, 0.1, 0)), 2, 1, couplings=[coupling], accuracy=1e-3))
    assert not run.summary["warnings"] and 0 < run.summary["estimated_error_over_accuracy"] < 20


def finger_errors(run):
    bubbles = [min(loops, key=lambda loop: np.abs(loop).max()) for _, loops in run.rims()]
    return {t: distance(bubbles[t], reference_curve(f"fingers-{t}")) for t in (1, 2, 3)}


@pytest.mark.long
def test_radial_fingers_are_refined_by_the_forecast_and_are_right(lab):
    run = lab.run(FINGERS)
    assert max(finger_errors(run).values()) < 1e-3 and not run.summary["warnings"]
    assert run.summary["forecast_refinement"] == 1000 and "give refinement: 1" in run.stderr


@pytest.mark.long
def test_radial_fingers_warn_in_time_if_they_are_not_refined(lab):
    run = lab.run({**FINGERS, "refinement": 1})
    assert all(error < 1e-2 for t, error in finger_errors(run).items() if t <= time_of(run.forecasts[0]))
    assert "forecast_refinement" not in run.summary


@pytest.mark.slow
def test_a_run_that_the_forecast_has_refined_keeps_that_refinement_when_it_is_resumed(lab):
    """The fastest mode grows at about 90, for a time of 0.17."""
    spinning = {**SPINNING_DISC, "accuracy": 1e-2, "time": {"end": 0.17}}
    run = lab.run(spinning, status=None)
    assert run.summary["forecast_refinement"] == 10 and "refinement: 10\n" in (run.folder / "study.yaml").read_text()
    resumed = lab.run({**spinning, "time": {"end": 0.171}}, "--resume", out=run.folder, status=None)
    assert "refinement: 10\n" in (resumed.folder / "study.yaml").read_text() and resumed.status != 2


def test_a_rough_shape_that_only_relaxes_is_not_refined(lab):
    run = lab.run(study(fourier((7, 0.1, 0)), 20, 1, couplings=[forcing(force_x=0.1)], accuracy=1e-2))
    assert "forecast_refinement" not in run.summary


@pytest.mark.long
def test_a_symmetric_finger_says_from_when_its_errors_decide_its_shape(lab):
    run = lab.run(ROOT / "studies" / "saffman-taylor.yaml", "--set=physics.surface_tension=3e-4", "--set=time.end=2.5")
    for time, loops in run.rims():
        tip = loops[0][(np.abs(loops[0].imag) < 0.4) & (loops[0].real < 7)]
        assert time > time_of(run.forecasts[0]) or distance(tip.conj(), loops[0]) < 1e-3
    assert asymmetry(run.rim()) > 1e-3


@pytest.mark.slow
def test_steps_that_collapse_are_warned_of_with_the_cause(lab):
    """From t = 0.5 on, the field is driven too fast for long steps. A value that is not finite ends the run."""
    field = solute(reaction="1e3 * max(t - 0.5, 0) * cos(1e5 * t) + 0 * sqrt(0.56 - t)")
    run = lab.run(study(DISC, 100, couplings=[field], mesh__boundary_nodes=16, output__every=0.25), status=1)
    assert any("steps have collapsed" in text and "because" in text for text in run.summary["warnings"])
