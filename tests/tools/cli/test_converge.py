"""heleshaw run --converge."""
import json
import signal
import subprocess
import time

import pytest
import yaml

from harness import FLOWER, PROGRAM, ROOT, Result, fourier, heleshaw, study

SPINNING = study(
    fourier((4, 0.002, 0)), 0.06, couplings=[{"type": "rotation", "strength": 30}], accuracy=1e-3, output__every=0.02
)
EASY = study(FLOWER, 0.01, accuracy=1e-3, output__every=0.005)


def convergence(folder):
    return json.loads((folder / "convergence.json").read_text())


def test_a_run_that_is_accurate_is_not_run_again(lab):
    run = lab.run(EASY, "--converge")
    assert convergence(run.folder)["converged"] and convergence(run.folder)["refinement"] == 1
    assert "converged: the error is within the accuracy" in run.stderr and "running again" not in run.stderr
    assert "Converged" in (run.folder / "report.html").read_text()


@pytest.mark.slow
def test_the_refined_run_replaces_the_first_and_spares_the_users_files(lab):
    first = lab.run({**SPINNING, "monitors": ["picture"]}, "--verify", out="out")
    (first.folder / "frames" / "notes.txt").write_text("mine")
    assert not first.verdict["accurate"]
    run = lab.run({**SPINNING, "monitors": ["picture"]}, "--resume", "--converge", out="out")
    stored = yaml.safe_load((run.folder / "study.yaml").read_text())
    assert run.verdict["accurate"] and not run.verdict["warnings"] and "warning" not in run.stderr
    assert stored["refinement"] == convergence(run.folder)["refinement"] > 1 and float(stored["accuracy"]) == 1e-3
    assert run.error(lab.run({**SPINNING, "accuracy": 1e-7}).rim()) < 1e-3
    assert (run.folder / "frames" / "notes.txt").read_text() == "mine" and not list(run.folder.glob("refined*"))
    assert len(list(run.folder.rglob("*.png"))) == len(run.rims())
    # The kept run goes on like any other, and --force removes all of it.
    assert lab.run({**SPINNING, "monitors": ["picture"]}, "--resume", "--set=time.end=0.061", out="out").status == 0
    assert not (run.folder / "convergence.json").exists()
    assert not list(lab.run(EASY, "--force", out="out").folder.rglob("*.png"))


@pytest.mark.slow
def test_an_interrupted_round_leaves_the_best_run_and_goes_on(lab):
    folder, path = lab.folder / "out", lab.write(SPINNING)
    command = [PROGRAM, "run", path, "-o", folder, "--converge"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as child:
        while child.poll() is None and not (folder / "refined" / "series.csv").exists():
            time.sleep(0.01)
        child.send_signal(signal.SIGINT)
        assert "--resume --converge continues it" in child.communicate()[1] and child.returncode == 130
    assert Result(folder).summary["status"] == "completed" and not (folder / "convergence.json").exists()
    resumed, whole = lab.run(path, "--resume", "--converge", out="out"), lab.run(path, "--converge")
    assert convergence(folder)["converged"]
    assert (resumed.folder / "rims.csv").read_bytes() == (whole.folder / "rims.csv").read_bytes()


@pytest.mark.slow
def test_a_run_that_cannot_converge_says_until_when_it_is_accurate(lab):
    run = lab.run({**SPINNING, "mesh": {"max_nodes": 100, "order": 2}}, "--converge")
    reached = convergence(run.folder)
    assert not reached["converged"] and reached["accurate_until"] < 0.06
    assert "warning: not converged" in run.stderr and f"only until t = {reached['accurate_until']:g}" in run.stderr


@pytest.mark.long
def test_each_case_of_a_sweep_converges(lab):
    run = lab.run({**SPINNING, "sweep": {"couplings.0.strength": [1, 30]}}, "--converge", "--jobs=2")
    stable, unstable = (convergence(run.folder / f"case-00{k}") for k in (0, 1))
    assert stable["converged"] and unstable["converged"] and stable["refinement"] == 1 < unstable["refinement"]
    assert "case 1 converged" in (run.folder / "report.html").read_text()


@pytest.mark.parametrize(
    "keys",
    [{"mesh": {"boundary_nodes": 32}}, {"time": {"end": 1, "step": 0.1}}, {"sweep": {"remesh": ["adaptive", "none"]}}],
)
def test_a_study_that_does_not_adapt_is_refused(lab, keys):
    assert "--converge needs a mesh and steps that adapt" in lab.refuse({**EASY, **keys}, "--converge")


@pytest.mark.long
@pytest.mark.parametrize("name", ["rotating-fingers", "tumour", "oscillating-cell"])
def test_the_unstable_ready_studies_converge(lab, name):
    folder = lab.folder / "out"
    heleshaw("run", ROOT / "studies" / f"{name}.yaml", "-o", folder, "--converge", timeout=3600)
    assert convergence(folder)["converged"] and Result(folder).verdict["error_over_accuracy"] <= 1
