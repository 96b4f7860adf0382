"""A run stops only at events that happen, and names them rightly."""
import numpy as np
import pytest
import yaml

from harness import ROOT, forcing, study

SLOWING_NECK = study({"type": "curve", "x": "2.6 * cos(s)", "y": "sin(s) * (0.0328 + 1.5 * cos(s)^4)"}, 0.5, 1)
BREAKING_NECK = study({"type": "curve", "x": "3 * cos(s)", "y": "sin(s) * (0.03 + 1.8 * cos(s)^4)"}, 1, 1)


def contracting_bubble(semi_axes, wall, end, sigma=0, **keys):
    chamber = {"walls": {"type": "ellipse", "semi_axes": [wall, wall]}, "ports": [{"flux": np.pi}], "fluid": "outside"}
    return study({"type": "ellipse", "semi_axes": semi_axes}, end, sigma, chamber=chamber, **keys)


def bubble_with_drag(sigma, end):
    return contracting_bubble([1.2, 1 / 1.2], 20, end, sigma, couplings=[forcing(drag=1)], accuracy=1e-4)


@pytest.mark.slow
def test_a_neck_that_slows_below_the_threshold_is_followed_until_it_reopens(lab):
    run = lab.run({**SLOWING_NECK, "output": {"every": 0.002}})
    widths = [2 * np.abs(loops[0].imag[np.abs(loops[0].real) < 1]).min() for _, loops in run.rims()]
    assert min(widths) < 1e-3 * run.summary["initial_radius"] and widths[-1] > 0.01 and not run.summary["warnings"]


@pytest.mark.long
def test_a_neck_that_is_still_slowing_where_it_is_given_up_is_warned_of(lab):
    run = lab.run({**SLOWING_NECK, "topology": {"closed_neck": 6e-3}}, status=3)
    assert any("it is slowing, and may never close" in text for text in run.summary["warnings"])


@pytest.mark.long
def test_a_true_pinch_off_is_verified_with_narrower_thresholds(lab):
    run = lab.run({**BREAKING_NECK, "accuracy": 1e-4}, "--verify", status=3)
    first, finer = (yaml.safe_load((f / "study.yaml").read_text()) for f in (run.folder, run.folder / "verification"))
    assert run.summary["event"]["kind"] == "pinch-off" and run.verdict["trusted"] and not run.summary["warnings"]
    for key in ("closed_gap", "closed_neck"):
        assert float(finer["topology"][key]) < float(first["topology"][key]) / 2


@pytest.mark.slow
def test_a_split_at_the_default_width_is_warned_of_and_one_at_a_given_width_is_not(lab):
    by_default = lab.run({**BREAKING_NECK, "accuracy": 1e-3, "topology": {"pinch_off": "split"}})
    given = lab.run({**BREAKING_NECK, "accuracy": 1e-3, "topology": {"pinch_off": "split", "width": 0.02}})
    assert "topology.width" in by_default.forecasts[0] and not given.forecasts and given.summary["drops"] == 2


@pytest.mark.slow
@pytest.mark.parametrize("accuracy", [1e-4, *(pytest.param(a, marks=pytest.mark.long) for a in (7e-5, 9e-5, 1.1e-4))])
def test_a_corner_that_the_model_forms_is_named(lab, accuracy):
    """The last steps before the corner fall differently at each accuracy."""
    run = lab.run({**bubble_with_drag(0, 1.05), "accuracy": accuracy}, status=3)
    event = run.summary["event"]
    assert event["kind"] == "corner" and abs(event["y"]) < 1e-3 and "surface_tension" in run.summary["reason"]
    assert not run.other_warnings


@pytest.mark.long
def test_a_little_tension_passes_that_corner_as_advised(lab):
    """Without tension, the corner forms before t = 0.89."""
    run = lab.run(bubble_with_drag(1e-3, 0.95))
    assert run.summary["status"] == "completed" and not run.other_warnings


@pytest.mark.long
def test_an_elliptical_bubble_without_tension_keeps_its_shape_until_it_vanishes(lab):
    run = lab.run(contracting_bubble([1.5, 1 / 1.5], 40, 1.1), status=3)
    rim = run.free_rim()
    assert run.summary["event"]["kind"] == "hole vanished" and run.summary["time"] == pytest.approx(1, abs=1e-3)
    assert np.ptp(rim.real) / np.ptp(rim.imag) == pytest.approx(2.25, rel=1e-3) and not run.summary["warnings"]


@pytest.mark.long
def test_long_edges_do_not_overlap_before_their_contact_is_found(lab):
    """The tumour's lobes meet just before a frame, which a single long step would reach."""
    coarse, fine = (lab.run(ROOT / "studies" / "tumour.yaml", f"--set=refinement={k}", status=3) for k in (1, 50))
    assert fine.summary["time"] == pytest.approx(coarse.summary["time"], abs=5e-4) and not fine.summary["warnings"]
