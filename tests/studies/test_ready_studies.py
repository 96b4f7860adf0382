"""The ready studies in studies/ are valid, and behave as their opening comments say."""
import numpy as np
import pytest
import yaml

from harness import ROOT, Result, heleshaw, marked_for_paraview, table
from judgement import time_of
from schema import validator

STUDIES = sorted((ROOT / "studies").glob("*.yaml"))


@pytest.mark.parametrize("path", marked_for_paraview(STUDIES), ids=lambda path: path.stem)
@pytest.mark.sampled(9)
def test_every_study_is_valid_and_says_what_to_expect(path):
    done = heleshaw("check", path)
    assert done.returncode == 0, done.stderr
    assert path.read_text().startswith("# ") and "expect" in path.read_text().split("physics")[0].lower()
    schema = validator()
    for document in (yaml.safe_load(path.read_text()), *yaml.safe_load_all(done.stdout)):
        schema.validate(document)


@pytest.mark.long
def test_the_ready_cell_squeezes_through_its_constriction(lab):
    run = lab.run(ROOT / "studies" / "constriction.yaml")
    assert run.summary["status"] == "completed" and run.rim().real.min() > 4.5 and not run.summary["warnings"]


@pytest.mark.long
def test_the_ready_radial_fingers_split_their_tips(lab):
    run = lab.run(ROOT / "studies" / "radial-fingers.yaml")
    radii = np.abs(run.free_rim())
    assert ((radii > np.roll(radii, 1)) & (radii > np.roll(radii, -1))).sum() >= 10 and not run.other_warnings


@pytest.mark.slow
def test_a_thin_spiral_runs_with_default_settings(lab):
    run = lab.run(ROOT / "studies" / "spiral.yaml")
    assert abs(run.summary["area_drift"]) < 1e-11 and run.summary["warnings"] == []
    assert run.series["perimeter"][-1] < 0.85 * run.series["perimeter"][0]


@pytest.mark.slow
def test_the_ready_taper_suppresses_fingering(lab):
    sweep = lab.run(ROOT / "studies" / "taper.yaml", "--set=monitors=[]").folder
    parallel, tapered = (np.ptp(Result(sweep / case).free_rim().real) for case in ("case-000", "case-001"))
    assert parallel > 1 and tapered < 1e-3


STABLE = (
    "flower spiral wave-pinning turing motile-cell collision constriction channel-bubble saffman-taylor"
    " colony wetting-finger elastic-cell wedge"
).split()
UNSTABLE_OR_CHANGING = (
    "suction lifting-fingers rotating-fingers radial-fingers tumour oscillating-cell dumbbell merging division shedding"
).split()


def verified(lab, name):
    return lab.run(ROOT / "studies" / f"{name}.yaml", "--verify", "--set=monitors=[]", status=None, timeout=3600)


@pytest.mark.long
@pytest.mark.parametrize("name", [*STABLE, "motile-diagram", "tumour-stability", "finger-widths"])
def test_a_stable_study_meets_its_accuracy(lab, name, record_property):
    run = verified(lab, name)
    record_property("error_over_accuracy", run.verdict["error_over_accuracy"])
    assert run.status == 0 and run.verdict["accurate"] and not run.summary["warnings"] + run.verdict["warnings"]


@pytest.mark.long
@pytest.mark.parametrize("name", UNSTABLE_OR_CHANGING)
def test_any_other_study_warns_before_it_is_a_hundred_times_off(lab, name, record_property):
    run = verified(lab, name)
    record_property("error_over_accuracy", run.verdict["error_over_accuracy"])
    errors, settings = table(run.folder / "verification.csv"), yaml.safe_load((run.folder / "study.yaml").read_text())
    silent = (errors["time"] > 0) & (errors["time"] <= min(map(time_of, run.forecasts), default=np.inf))
    for column in errors.dtype.names[1:]:
        key, size = ("accuracy", run.summary["initial_radius"]) if column == "rim_error" else ("field_accuracy", 1)
        assert (errors[column][silent] < 100 * float(settings[key]) * size).all()
