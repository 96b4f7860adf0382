"""heleshaw verify: the error that it states, and how it is run."""
import re
import shutil
import signal
import subprocess
import time
import unicodedata

import numpy as np
import pytest

from harness import DISC, ELLIPSE, FLOWER, MIXED, PROGRAM, Result, fourier, heleshaw, solute, study, table

SPINNING = study(fourier((4, 0.02, 0)), 0.1, couplings=[{"type": "rotation", "strength": 15}])
QUICK = study(FLOWER, 0.01, accuracy=1e-3, output__every=0.002)


def errors(run):
    return table(run.folder / "verification.csv")


@pytest.mark.parametrize(
    "name, content",
    [
        ("spinning", {**SPINNING, "accuracy": 1e-3}),
        pytest.param("spinning", SPINNING, marks=pytest.mark.slow),
        ("spinning", {**SPINNING, "mesh": {"boundary_nodes": 64}}),
        ("flower", study(FLOWER, 0.05, accuracy=1e-3)),
        ("ellipse", study(ELLIPSE, 0.5, accuracy=1e-3)),
        ("flower", study(FLOWER, 0.05, scheme="implicit", mesh__boundary_nodes=40, time__step=2e-3)),
        ("mixed", study(MIXED, 0.02, scheme="explicit", mesh__boundary_nodes=32, time__step=3e-4)),
    ],
)
@pytest.mark.sampled(3)
def test_the_stated_error_is_near_the_true_one(lab, name, content):
    run = lab.run(content, "--verify")
    rows = errors(run)
    assert rows.dtype.names == ("time", "rim_error") and list(rows["time"]) == [time for time, _ in run.frames()]
    assert 1 / 3 < rows["rim_error"][-1] / run.error(name) < 3
    assert run.verdict["rim_error"] == rows["rim_error"][1:].max()
    stated = f"error is at most {run.verdict['rim_error']:.2g}"
    assert stated in run.stderr
    report = unicodedata.normalize("NFKC", (run.folder / "report.html").read_text())  # lowers the exponents
    plain = re.search(r"error is at most (?:([\d.]+) × )?10−(\d+)|error is at most ([\d.]+)", report)
    assert float(plain[3] or f"{plain[1] or 1}e-{plain[2]}") == float(stated.split()[-1])


def test_the_finer_run_shares_no_node(lab):
    run = lab.run(study(DISC, 1e-3, mesh__boundary_nodes=32, monitors=["picture"], output__every=1), "--verify")
    finer = Result(run.folder / "verification")
    assert len(finer.rim()) > 60 and np.abs(finer.rim()[:, None] - run.rim()).min() > 1e-4
    assert not (finer.folder / "pictures").exists()


def test_the_stated_error_of_a_field_is_the_exact_one(lab):
    """One implicit Euler step of c' = -c gives 1 / 1.1 for exp(-0.1)."""
    decay = study(DISC, 0.1, couplings=[solute(reaction="-c")], mesh__boundary_nodes=16, time__step=0.1, time__order=1)
    assert errors(lab.run(decay, "--verify"))["error_c"][-1] == pytest.approx(np.exp(0.1) / 1.1 - 1, rel=0.05)


def test_a_large_error_is_reported_with_the_last_trusted_time(lab):
    run = lab.run({**SPINNING, "mesh": {"boundary_nodes": 24}}, "--verify", "--quiet", status=None)
    rows, until = errors(run), run.verdict["trusted_until"]
    assert not run.verdict["trusted"] and 0 < until < 0.1 and rows["rim_error"][rows["time"] <= until].max() < 5e-3
    assert f"cannot be trusted after t = {until:g}" in run.stderr
    assert "cannot be trusted" in (run.folder / "report.html").read_text()


def test_an_event_is_verified(lab):
    run = lab.run(study([DISC, fourier(radius=0.5)], 1, accuracy=1e-3), "--verify", status=3)
    assert run.verdict["trusted"] and "stops in the same way" in run.stderr


def test_an_event_that_the_finer_run_does_not_meet(lab):
    """The first run's summary is edited to claim a contact, while the finer run stops at the sink."""
    sink = {"type": "injection", "rate": -np.pi, "radius": 0.5}
    run = lab.run(study(DISC, 1, couplings=[sink], mesh__boundary_nodes=32, output__every=0.25), status=3)
    summary = run.folder / "summary.json"
    summary.write_text(summary.read_text().replace('"status"', '"event": {"kind": "contact"}, "status"'))
    done = heleshaw("verify", run.folder)
    assert done.returncode == 0 and "the finer run ends otherwise" in done.stderr and not run.verdict["trusted"]


def test_an_interrupted_verification_resumes_to_the_same_bytes(lab):
    run = lab.run(study(FLOWER, 0.05, accuracy=1e-4))
    whole = shutil.copytree(run.folder, lab.folder / "whole")
    assert heleshaw("verify", whole).returncode == 0
    process = subprocess.Popen([PROGRAM, "verify", run.folder], stderr=subprocess.PIPE, text=True)
    while not (run.folder / "verification" / "frames" / "frame-000005.vtu").exists():
        assert process.poll() is None
        time.sleep(0.002)
    process.send_signal(signal.SIGINT)
    assert "verifying again continues it" in process.communicate()[1] and process.returncode == 130
    assert not (run.folder / "verification.csv").exists() and heleshaw("verify", run.folder).returncode == 0
    assert (run.folder / "verification.csv").read_bytes() == (whole / "verification.csv").read_bytes()


def test_extending_or_replacing_a_run_removes_its_verification(lab):
    run = lab.run(QUICK, "--verify", out="out")
    lab.run(QUICK, "--resume", "--set", "time.end=0.02", out="out")
    assert not list(run.folder.glob("verification.*"))
    assert "not been verified" in (run.folder / "report.html").read_text()
    assert heleshaw("verify", run.folder).returncode == 0 and errors(run)["time"][-1] == 0.02
    lab.run(QUICK, "--force", out="out")
    assert not list(run.folder.glob("verification*"))


@pytest.mark.slow
def test_a_sweep_over_the_accuracy(lab):
    sweep = {**QUICK, "sweep": {"accuracy": [1e-4, 1e-2]}}
    folder = lab.run(sweep, "--verify", "--jobs", "2").folder
    cases = table(folder / "cases.csv")
    assert list(cases["compared_with"]) == [0, 0] and list(cases["trusted_until"]) == [0.01, 0.01]
    assert table(folder / "case-001" / "verification.csv")["rim_error"][-1] == pytest.approx(cases["error"][1], rel=0.5)
    later = lab.run(sweep).folder
    assert heleshaw("verify", later).returncode == 0
    assert list(table(later / "cases.csv")["verified_error"]) == list(cases["verified_error"])


def test_what_cannot_be_verified_is_refused(lab):
    def refusal(folder):
        done = heleshaw("verify", folder)
        assert done.returncode == 2
        return done.stderr

    assert "holds no run that has ended" in refusal(lab.folder / "absent") and not (lab.folder / "absent").exists()
    lab.write("x,y\n0,0\n1,0\n1,1\n0,1\n", "outline.csv")
    square = study({"type": "points", "file": "outline.csv"}, 1e-4, mesh__boundary_nodes=32, time__step=1e-4)
    folder = lab.run(square).folder
    frame = folder / "frames" / "frame-000001.vtu"
    frame.write_bytes(frame.read_bytes()[:2000])
    assert f"{frame}: the file is damaged" in refusal(folder)
    lab.write("x,y\n0,0\n2,0\n2,2\n0,2\n", "outline.csv")
    assert "cannot verify: the file of shape.file" in refusal(folder)
