"""The Python package."""
import os
import re
import shutil
import signal
import subprocess
import sys
import threading
import time
import warnings
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import heleshaw
from harness import DATA, DISC, GO_ON, PROGRAM, ROOT, Result, solute, study


@pytest.fixture(autouse=True)
def environment(lab, monkeypatch):
    monkeypatch.setenv("HELESHAW", str(PROGRAM))
    monkeypatch.chdir(lab.folder)


def python(code, folder, **environment):
    done = subprocess.run([sys.executable, "-B", "-W", "error::UserWarning", "-c", code], cwd=folder, text=True,
                          capture_output=True, env={"PATH": os.defpath, "HOME": str(folder), **environment})
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.slow
def test_the_manuals_page_runs_from_an_installed_tree(lab, installed):
    (package,) = installed.prefix.rglob("heleshaw/py.typed")
    code = "\n".join(re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "python.md").read_text(), re.S))
    cell, *perimeters, eigenvalues = python(code, lab.folder, PYTHONPATH=str(package.parent.parent)).splitlines()
    assert cell.split() == ["completed", str(Result(lab.folder / "cell").summary["speed"])]
    assert np.loadtxt(perimeters)[:, 0].tolist() == [0.5, 1, 2] and (np.diff(np.loadtxt(perimeters)[:, 1]) < 0).all()
    exact = np.array([-6, -6, -24, -24]) / 1.2 ** 1.5
    assert np.array(eigenvalues.strip("[]").split(), float) == pytest.approx(exact, rel=2e-3)
    assert (np.ptp(np.asarray(Image.open("cell.png").convert("RGB")).astype(int), axis=2) > 25).mean() > 0.03


@pytest.mark.slow
def test_the_package_installs_with_pip_and_reads_results_without_the_program(lab):
    source = shutil.copytree(ROOT / "tools" / "python", lab.folder / "source")
    subprocess.run([sys.executable, "-m", "pip", "install", "--quiet", "--no-index", "--no-deps", "--no-cache-dir",
                    "--no-build-isolation", "--target", "site", source], check=True, capture_output=True)
    code = f"import heleshaw; print(heleshaw.load({str(DATA / 'format-1')!r}).frames[-1].fields['c'].size)"
    assert int(python(code, lab.folder, PYTHONPATH="site")) == len(Result(DATA / "format-1").frame()["c"])
    version = subprocess.check_output([PROGRAM, "--version"], text=True).split()[1]
    assert Path("site/heleshaw/py.typed").exists() and Path(f"site/heleshaw-{version}.dist-info").exists()


@pytest.mark.parametrize("order", [1, 2])
def test_the_arrays_are_those_of_the_files(lab, order):
    lab.write("x,y\n3,0\n4,0\n4,1\n3,1\n", "squäre.csv")
    shape = [dict(DISC, radius=np.float32(0.5), center=np.array([0, 1])),
             {"type": "points", "file": Path("squäre.csv")}]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", heleshaw.RunWarning)
        result = heleshaw.run(study(shape, 2e-5, mesh__order=order, mesh__boundary_nodes=np.int64(96), time__step=1e-5,
                                    couplings=(solute(initial="x"),), topology=GO_ON), "out")
    files = Result(lab.folder / "out")
    assert result.summary == files.summary and result.drops["drop"].tolist()[-2:] == [0, 1]
    assert len(result.events["kind"]) == 0 and result.series["step"].dtype == int
    for name in files.series.dtype.names:
        np.testing.assert_array_equal(result.series[name], files.series[name])
    assert len(result.rims) == len(result.frames) == 3 and result.frames.times.tolist() == [0, 1e-5, 2e-5]
    for loop, expected in zip(result.rims[-1], files.rims()[-1][1], strict=True):
        np.testing.assert_array_equal(loop @ [1, 1j], expected)
    frame, written = result.frames[-1], files.frame()
    np.testing.assert_array_equal(frame.points, written["Points"][:, :2])
    np.testing.assert_array_equal(frame.fields["velocity"], written["velocity"][:, :2])
    np.testing.assert_array_equal(frame.fields["c"], written["c"])
    a, b, c = (frame.points @ [1, 1j])[frame.triangles.T]
    assert ((b - a).conj() * (c - a)).imag.sum() / 2 == pytest.approx(1 + np.pi / 4, rel=0.01)
    Path("out/frames/frame-000001.vtu").write_text("<")
    assert [frame.time for frame in result.frames[::2]] == [0, 2e-5]
    with pytest.raises(heleshaw.Error, match="frame-000001.vtu"):
        result.frames[1]


@pytest.mark.parametrize("content, words", [
    (b"step;time\n0;0.5\n", "not as the program wrote it: in the column 'step;time'"),
    (b"step,time\n0,#DIV/0!\n", "in the column 'time'.*#DIV/0!"),
    (b"step,time\n0,0,5\n", "row 2 has 3 cells"),
    ("step,time\n".encode("utf-16"), "not UTF-8"),
    (b"", "is empty"),
])
def test_a_table_that_was_saved_in_another_layout_is_refused(content, words):
    Path("series.csv").write_bytes(content)
    with pytest.raises(heleshaw.Error, match=words):
        heleshaw.load(".").series


def test_a_half_written_row_is_left_out_with_a_warning():
    Path("series.csv").write_bytes(b"\xef\xbb\xbfstep, time \r\n0, 0.5\r\n \r\n1,0.7")
    with pytest.warns(heleshaw.RunWarning, match="last row"):
        assert heleshaw.load(".").series["time"].tolist() == [0.5]


def test_errors_are_exceptions_with_the_programs_message(lab, monkeypatch):
    with pytest.raises(heleshaw.StudyError, match="^couplings.0.difusivity: .*did you mean 'diffusivity'"):
        heleshaw.run(study(DISC, 1, couplings=[solute(difusivity=1)]), "out")
    path = lab.write(study(DISC, -1))
    with pytest.raises(heleshaw.StudyError, match=rf"^{path}:\d+:\d+: "):
        heleshaw.run(path, "out")
    with pytest.raises(heleshaw.Error, match="holds no results"):
        heleshaw.load("out")
    with pytest.raises(heleshaw.RunError, match="^failed: "):
        heleshaw.run(study(DISC, 1, couplings=[solute(reaction="sqrt(0.01 - t)")]), "out")
    assert heleshaw.load("out").summary["status"] == "failed"
    with pytest.raises(heleshaw.StudyError, match="already holds results"):
        heleshaw.run(path, "out", set={"time.end": 1})
    monkeypatch.setenv("HELESHAW", "absent")
    with pytest.raises(heleshaw.Error, match="cannot find the program absent"):
        heleshaw.run(path, "other")


@pytest.mark.filterwarnings("ignore:.*rounding errors can move")
def test_a_run_or_a_case_that_stops_early_gives_a_warning(lab):
    drained = study(DISC, 1, accuracy=1e-2, couplings=[{"type": "lifting", "gap": "exp(30*t)"}])
    with pytest.warns(heleshaw.RunWarning, match="^stopped: "):
        assert heleshaw.run(drained, "one").summary["time"] < 1
    with pytest.warns(heleshaw.RunWarning, match="^case 1: stopped: "):
        sweep = heleshaw.run({**drained, "sweep": {"time.end": np.array([0.01, 1])}}, "two", jobs=2)
    assert sweep.table["status"].tolist() == ["completed", "stopped"]
    with pytest.raises(heleshaw.Error, match="whose runs are in `cases`"):
        sweep.series


def test_an_interrupt_leaves_a_run_that_can_resume(lab):
    long = study(DISC, 100, output__every=0.02, mesh__boundary_nodes=32, time__step=2e-4, time__order=1)

    def interrupt():
        while not Path("out/frames/frame-000001.vtu").exists():
            time.sleep(0.005)
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        heleshaw.run(long, "out")
    summary = heleshaw.load("out").summary
    assert summary["status"] == "interrupted" and summary["resumable"]


def test_threads(lab):
    assert heleshaw.run(study(DISC, 0.01, accuracy=1e-3), "out", threads=3).summary["threads"] == 3


def test_converge(lab):
    result = heleshaw.run(study(DISC, 0.01, accuracy=1e-3), lab.folder / "out", converge=True)
    assert result.convergence["converged"] and result.verification["error_over_accuracy"] < 1


def test_verify_and_resume(lab):
    checked = heleshaw.run(study(DISC, 0.01), "checked", verify=True)
    assert 0 < checked.verification["errors"]["rim_error"].max() < 1e-4
    assert heleshaw.run(study(DISC, 0.02), "checked", resume=True).series["time"][-1] == 0.02
