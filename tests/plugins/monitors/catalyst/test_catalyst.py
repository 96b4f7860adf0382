"""The catalyst monitor, against the real ParaView."""
import json
import os
import shutil
import signal
import subprocess
import time

import numpy as np
import pytest

from catalyst_runs import (
    ASSETS,
    HEADER,
    PVPYTHON,
    XVFB,
    assert_complete,
    coloured,
    files_in,
    script,
    watched,
    with_client,
)
from harness import BUILD, DISC, PROGRAM, ROOT, Result, fourier, heleshaw, mpirun


@pytest.fixture(autouse=True)
def environment(monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    # ParaView, Python and MPI never shut down, and so free nothing.
    monkeypatch.setenv("ASAN_OPTIONS", "detect_leaks=0", prepend=":")


@pytest.mark.parametrize("order, triangle", [(1, 5), (2, 22)])
@pytest.mark.paraview
def test_a_script_sees_every_frame_and_changes_nothing(lab, order, triangle):
    # The waves fade within a few steps, so that the new meshes differ.
    shape = [fourier((5, 0.08, 0), radius=0.6), dict(DISC, radius=0.2)]
    shutil.copy(ASSETS / "probe.py", lab.folder / "my.probe.py")
    run = lab.run(watched(shape=shape, order=order, script="my.probe.py"), "--quiet")
    seen = [json.loads(line) for line in (run.folder / "seen.jsonl").read_text().splitlines()]
    assert run.stderr == ""
    assert [(frame["index"], frame["time"]) for frame in seen] == list(enumerate(run.series["time"]))
    assert len({frame["input"]["cells"] for frame in seen}) > 1
    for frame, row in zip(seen, run.series):
        mesh, rim, written = frame["input"], frame["rim"], run.frame(frame["index"])
        assert (mesh["points"], mesh["cells"], mesh["type"]) == (row["nodes"], len(written["types"]), triangle)
        assert (rim["points"], rim["type"], rim["fields"]["loop"]) == (rim["cells"], 3, [0, 1])
        for name in "pressure", "velocity", "c", "m", "drop":
            values = written[name].reshape(mesh["points"], -1)[:, 0]
            assert mesh["fields"][name] == [values.min(), values.max()]
            assert rim["fields"][name] == [values[:rim["points"]].min(), values[:rim["points"]].max()]
        np.testing.assert_array_equal([mesh["series"][name] for name in row.dtype.names], list(row))
        measures = pytest.approx((row["area"], row["perimeter"]), rel=1e-6 if order == 1 else 1e-2)
        assert (frame["Area"], frame["Length"]) == measures
    plain = lab.run(watched(shape=shape, order=order))
    assert (run.folder / "series.csv").read_bytes() == (plain.folder / "series.csv").read_bytes()
    assert not list(lab.folder.rglob("__pycache__"))


@pytest.mark.slow
@pytest.mark.paraview
def test_the_ready_study_renders_the_drop(lab):
    run = lab.run(ROOT / "studies" / "paraview.yaml", "--quiet", "--set", "time.end=0.02", prefix=XVFB)
    assert run.stderr == "" and files_in(run.folder / "extracts") == {"c-000000.png", "c-000001.png"}
    mask, pixels = coloured(run.folder / "extracts" / "c-000000.png")
    rows, columns = np.nonzero(mask[:, :640])
    assert np.ptp(rows) == pytest.approx(600 / 1.3, rel=0.03) and np.ptp(columns) == pytest.approx(600 / 1.3, rel=0.03)
    assert len(rows) == pytest.approx(np.pi * (300 / 1.3) ** 2, rel=0.03)
    # c = 1 - 0.3 x, and lightness rises with the value.
    green = pixels[300, columns.min() + 10:columns.max() - 10:40, 1]
    assert (np.diff(green) < 0).all() and mask[:, 640:].any()


@pytest.mark.slow
@pytest.mark.paraview
def test_an_exported_script_runs_unmodified_and_force_removes_its_extracts(lab):
    plain = lab.run(watched())
    exported = lab.folder / "exported.py"
    subprocess.run([*XVFB, *PVPYTHON, ASSETS / "export.py", plain.folder / "droplet.pvd", exported], check=True)
    before = files_in(plain.folder)
    shutil.rmtree(plain.folder)
    run = lab.run(watched(script=str(exported)), "--quiet", out="out", prefix=XVFB)
    extracts = run.folder / "datasets"
    assert run.stderr == "" and len(list(extracts.glob("*.png"))) == len(list(extracts.glob("*.pvtu"))) == 5
    assert 0.1 < np.mean(np.ptp(coloured(max(extracts.glob("*.png")))[1] - [82, 87, 110], axis=2) > 10) < 0.7
    (extracts / "best.png").write_text("mine")
    lab.run(watched(), "--force", out="out")
    assert files_in(run.folder) == before | {"datasets/best.png"}


@pytest.mark.paraview
def test_force_removes_what_a_script_saved_and_nothing_else(lab):
    path = script(lab, """import subprocess
def catalyst_execute(info):
    simple.SaveData(f"table-{info.timestep}.csv", source)
    open("log.txt", "a").write("frame")
    open("notes.txt", "a").write(" and the script's")
    open("../outside.txt", "w").close()
    subprocess.run(["touch", "saved-meanwhile.txt"])
""")
    folder = lab.folder / "out"
    folder.mkdir()
    (folder / "notes.txt").write_text("mine")
    assert lab.run(watched(script=path), "--quiet", out="out").stderr == ""
    before = files_in(folder)
    lab.run(watched(), "--force", out="out")
    assert before - files_in(folder) == {"log.txt", *(f"table-{k}.csv" for k in range(5))}
    assert {"notes.txt", "saved-meanwhile.txt"} <= files_in(folder) and (lab.folder / "outside.txt").exists()


@pytest.mark.paraview
def test_bad_input_is_refused_before_the_first_step(lab):
    assert "absent.py" in lab.refuse(watched(script="absent.py"))
    assert "broken.py is not valid Python: line 4" in lab.refuse(watched(script=script(lab, "def (:\n", "broken.py")))
    assert "needs a 'script', or 'live: true'" in lab.refuse(watched(live=False))
    assert "did you mean 'pressure'" in lab.refuse(watched(live=True, field="presure"))
    assert "the port goes under 'port'" in lab.refuse(watched(live=True, host="localhost:22222"))


@pytest.mark.paraview
def test_check_compiles_a_script_without_running_it(lab):
    path = lab.write(watched(script=str(lab.write("open('ran', 'w')\n", "script.py"))))
    assert heleshaw("check", path, cwd=lab.folder).returncode == 0
    assert files_in(lab.folder) == {path.name, "script.py"}


@pytest.mark.parametrize("text, message", [
    ("def catalyst_execute(info):\n    1 / (info.timestep - 2)\n", "script.py, line 5: ZeroDivisionError"),
    ("import sys\nsys.exit(7)\n", "script.py, line 5: the script called sys.exit(7)"),
    ("def catalyst_finalize():\n    raise SystemExit\n", "script.py, line 5: the script called sys.exit()"),
    ("simple.Show(source)\nsimple.Render()\n", "xvfb-run"),
    ("simple.CreateView('RenderView')\n", "script.py, line 4: the script renders, but there is no X display"),
], ids=["raises", "exits", "exits at the end", "renders", "makes a view"])
@pytest.mark.sampled(3)
@pytest.mark.paraview
def test_a_failing_script_is_a_warning(lab, text, message):
    run = lab.run(watched(script=script(lab, text)), "--quiet")
    assert run.stderr.startswith("heleshaw: warning: ") and run.stderr.count("\n") == 1 and message in run.stderr
    assert_complete(run)


@pytest.mark.paraview
def test_a_script_with_no_channel_gets_a_warning(lab):
    path = lab.write(HEADER.replace('"input"', '"droplet.pvd"'), "script.py")
    assert "no source named 'input' or 'rim'" in lab.run(watched(script=str(path))).stderr


def wait_for(path, process):
    deadline = time.monotonic() + 60
    while not path.exists():
        assert process.poll() is None and time.monotonic() < deadline
        time.sleep(0.01)


@pytest.mark.paraview
def test_a_scripts_changes_to_folder_locale_rounding_and_signals_do_not_reach_the_run(lab):
    path = script(lab, """import ctypes, locale, os, signal
def catalyst_execute(info):
    open(f"seen-{info.timestep}", "w").close()
    os.chdir("/")
    locale.setlocale(locale.LC_ALL, "C.UTF-8")
    ctypes.CDLL("libm.so.6").fesetround(0x800)
    if info.timestep == 0:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
""")
    folder = lab.folder / "out"
    with subprocess.Popen([PROGRAM, "run", lab.write(watched(500, script=path)), "-o", "out"], cwd=lab.folder) as run:
        wait_for(folder / "seen-5", run)
        run.send_signal(signal.SIGINT)
    assert run.returncode == 130 and Result(folder).summary["status"] == "interrupted"
    plain = (lab.run(watched(6)).folder / "series.csv").read_text().splitlines()
    assert (folder / "series.csv").read_text().splitlines()[:6] == plain[:6]


@pytest.mark.paraview
def test_ctrl_c_interrupts_the_run_cleanly_when_it_also_ends_the_x_server(lab):
    """A terminal sends SIGINT to the whole process group, which includes Xvfb."""
    path = script(lab, """import os, signal, time
def catalyst_execute(info):
    simple.Show(source)
    simple.Render()
    if info.timestep == 1:
        os.killpg(0, signal.SIGINT)
        time.sleep(0.5)
        simple.GetActiveView().ViewSize = [123, 99]
        simple.SaveScreenshot("late.png")
""")
    report_status = ["sh", "-c", 'trap : INT; "$@"; echo $? >status', "sh"]
    run = lab.run(watched(script=path), "--quiet", prefix=[*XVFB, *report_status], start_new_session=True, status=None)
    assert (lab.folder / "status").read_text() == "130\n" and run.summary["status"] == "interrupted"
    assert "warning" not in run.stderr


@pytest.mark.paraview
def test_a_live_client_receives_frames_pauses_and_resumes(lab):
    run, report = with_client(lab, "resume", watched(12, live=True))
    assert report["status"] == 0 and len(report["seen"]) >= 10
    nodes = dict(run.series[["time", "nodes"]].tolist())
    assert all(points == nodes[time] and 0 < rim < points for time, points, rim in report["seen"])
    assert len({points for _, points, _ in report["seen"]}) > 1
    assert_complete(run, 12)


@pytest.mark.paraview
def test_the_run_outlives_a_client_that_leaves(lab):
    run, report = with_client(lab, "leave", watched(12, live=True, host="127.0.0.1", port=22300), 22300)
    assert report["status"] == 0
    assert_complete(run, 12)


@pytest.mark.parametrize("action", ["interrupt", pytest.param("stall", marks=pytest.mark.slow)])
@pytest.mark.paraview
def test_ctrl_c_ends_a_wait_for_the_client_that_a_script_asked_for(lab, action):
    path = script(lab, "options.EnableCatalystLive = 1\noptions.CatalystLiveURL = 'localhost:22301'\n")
    run, report = with_client(lab, action, watched(12, script=path), 22301)
    assert report["status"] == 130 and run.summary["status"] == "interrupted"


@pytest.mark.paraview
def test_a_live_link_that_never_connects_names_the_version_and_exits_cleanly_under_mpirun(lab):
    run = lab.run(ROOT / "studies" / "paraview-live.yaml", "--quiet", "--set", "time.end=0.04",
                  prefix=mpirun(1))
    series = run.summary["versions"]["paraview"].rsplit(".", 1)[0]
    assert f"localhost:22222 never connected. The client must be ParaView {series}," in run.stderr
    assert run.stderr.count("heleshaw: warning") == 1 and run.summary["status"] == "completed"


def test_a_build_without_paraview_says_what_to_install(lab):
    (lab.folder / "bare").mkdir()
    shutil.copy(BUILD / "plugins" / "monitors" / "catalyst.so", lab.folder / "bare")
    message = lab.refuse({**watched(live=True), "plugin_path": ["bare"]})
    assert "built without ParaView" in message and "paraview-dev" in message and "-Dcatalyst=enabled" in message


@pytest.mark.paraview
def test_paraview_is_loaded_only_to_run_this_monitor(lab):
    tracing = {**os.environ, "LD_DEBUG": "files"}
    for log in (lab.run(watched(1), env=tracing).stderr, heleshaw("plugins", env=tracing).stderr,
                heleshaw("check", lab.write(watched(live=True)), env=tracing).stderr):
        assert "libheleshaw" in log and "libvtk" not in log and "libpython" not in log
