"""The catalyst monitor through Catalyst 2, against a stand-in for the library.

HELESHAW_PARAVIEW may name the folder of a real ParaView download. The tests of scripts and of Live then use that.
"""
import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

from catalyst_runs import ASSETS, HEADER, XVFB, assert_complete, coloured, files_in, script, watched, with_client
from harness import BUILD, GO_ON, LOOPBACK_ONLY, ROOT, heleshaw, solute, study

NO_PYTHON = "takes the frames but runs no Python"


def build_stand_in(folder, *flags):
    (folder / "lib" / "catalyst").mkdir(parents=True)
    library = folder / "lib" / "libcatalyst.so.3"
    subprocess.run(["cc", "-shared", "-fPIC", ASSETS / "stand_in.c", "-o", library, *flags], check=True)
    return str(folder)


@pytest.fixture(scope="session")
def recorder(tmp_path_factory):
    return build_stand_in(tmp_path_factory.mktemp("recorder"))


@pytest.fixture(scope="session")
def download(tmp_path_factory):
    """A stand-in that also runs scripts."""
    python = subprocess.check_output(["pkg-config", "--cflags", "--libs", "python3-embed"], text=True).split()
    return os.environ.get("HELESHAW_PARAVIEW") or build_stand_in(
        tmp_path_factory.mktemp("download"), f'-DPYTHON_PROGRAM="{sys.executable}"', *python)


@pytest.fixture(autouse=True)
def environment(monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    monkeypatch.setenv("PYTHONPATH", str(ASSETS))


def calls(run):
    return [json.loads(line) for line in (run.folder / "calls.jsonl").read_text().splitlines()]


def under(leaves, prefix):
    return {path[len(prefix):]: value for path, value in leaves.items() if path.startswith(prefix)}


def read_blueprint(call, channel):
    """Checks a channel by the rules of the Mesh Blueprint, and returns its points, cells and fields."""
    assert call[f"catalyst/channels/{channel}/type"] == "mesh"
    mesh = under(call, f"catalyst/channels/{channel}/data/")
    assert {path.split("/")[0] for path in mesh} == {"coordsets", "topologies", "fields", "state"}
    (topology_name,) = {path.split("/")[0] for path in under(mesh, "topologies/")}
    topology = under(mesh, f"topologies/{topology_name}/")
    coordinates = under(mesh, f"coordsets/{topology['coordset']}/")
    assert (topology["type"], coordinates["type"]) == ("unstructured", "explicit")
    points = np.column_stack([coordinates[f"values/{k}"] for k in "xyz"])
    cells = np.reshape(topology["elements/connectivity"], (-1, {"line": 2, "tri": 3}[topology["elements/shape"]]))
    assert cells.dtype == int and set(cells.flat) == set(range(len(points)))
    fields = {}
    for name in {path.split("/")[0] for path in under(mesh, "fields/")}:
        field = under(mesh, f"fields/{name}/")
        assert (field["association"], field["topology"]) == ("vertex", topology_name)
        fields[name] = np.array(field["values"]) if "values" in field else np.column_stack(
            [field[f"values/{k}"] for k in "xyz"])
        assert len(fields[name]) == len(points)
    return points, cells, fields, under(mesh, "state/fields/")


@pytest.mark.parametrize("order", [1, 2])
def test_every_frame_is_a_valid_blueprint_through_remeshes_and_a_split(lab, recorder, order):
    dumbbell = {"type": "curve", "x": "3*cos(s)", "y": "sin(s)*(0.03 + 1.8*cos(s)^4)"}
    run = lab.run(study(dumbbell, 0.6, sigma=1, topology=GO_ON, accuracy=1e-2, mesh__order=order,
                        output__every=0.06, couplings=[solute(initial="3 + x")],
                        monitors=[{"type": "catalyst", "live": True, "paraview": recorder}]))
    first, *frames, last = calls(run)
    assert (first["function"], last["function"]) == ("initialize", "finalize") and NO_PYTHON in run.stderr
    assert first["catalyst_load/implementation"] == "paraview"
    assert first["catalyst_load/search_paths/paraview"] == f"{recorder}/lib/catalyst"
    assert all(os.path.isfile(path) for path in under(first, "catalyst/scripts/").values())
    assert run.summary["events"]["split"] == 1 and run.summary["remeshes"] > 1 and run.summary["drops"] == 2
    assert [(call["catalyst/state/timestep"], call["catalyst/state/time"]) for call in frames] == [
        (index, time) for index, (time, _) in enumerate(run.frames())]
    for index, (call, (time, loops)) in enumerate(zip(frames, run.rims())):
        written = run.frame(index)
        points, triangles, fields, row = read_blueprint(call, "input")
        rim, lines, rim_fields, _ = read_blueprint(call, "rim")
        assert set(fields) == set(rim_fields) - {"loop"} == {"pressure", "velocity", "c", "drop"}
        np.testing.assert_array_equal(points, written["Points"])
        np.testing.assert_array_equal(rim[:, 0] + 1j * rim[:, 1], np.concatenate(loops))
        for name in fields:
            np.testing.assert_array_equal(fields[name], written[name])
            np.testing.assert_array_equal(rim_fields[name], written[name][:len(rim)])
        assert len(triangles) == order ** 2 * len(written["types"]) and rim_fields["loop"].max() == len(loops) - 1
        # The triangles all run anticlockwise, and tile exactly the region that the rim's lines enclose.
        a, b, c = (points[:, 0] + 1j * points[:, 1])[triangles.T]
        areas = ((b - a).conj() * (c - a)).imag / 2
        start, end = np.concatenate(loops)[lines.T]
        assert areas.min() > 0 and areas.sum() == pytest.approx((start.conj() * end).imag.sum() / 2, rel=1e-12)
        assert (row["time"], row["nodes"]) == (time, len(points))
        assert row["area"] == pytest.approx(areas.sum(), rel=0.01)


def test_environment_variables_select_catalyst_2_with_an_external_conduit(lab, monkeypatch):
    folder = build_stand_in(lab.folder / "outside", "-DOUTSIDE_CONDUIT")
    (lab.folder / "bare" / "catalyst").mkdir(parents=True)
    for name in "catalyst.so", "catalyst/heleshaw-catalyst":
        shutil.copy(BUILD / "plugins" / "monitors" / name, lab.folder / "bare" / name)
    without_the_shim = {**watched(live=True), "plugin_path": ["bare"]}
    monkeypatch.setenv("CATALYST_IMPLEMENTATION_PATHS", f"/nowhere:{folder}/lib/catalyst")
    assert len(calls(lab.run(without_the_shim))) == 7
    monkeypatch.setenv("CATALYST_IMPLEMENTATION_NAME", "adios")
    assert "built without ParaView" in lab.refuse(without_the_shim)
    monkeypatch.setenv("CATALYST_IMPLEMENTATION_NAME", "paraview")
    monkeypatch.setenv("CATALYST_IMPLEMENTATION_PATHS", "/nowhere")
    monkeypatch.setenv("LD_LIBRARY_PATH", f"{folder}/lib")
    assert len(calls(lab.run(without_the_shim))) == 7


def test_a_folder_that_is_not_a_paraview_download_is_refused(lab, recorder):
    assert "has no lib/libcatalyst.so.3" in lab.refuse(watched(live=True, paraview=str(lab.folder)))
    assert "must start with / or ~/" in lab.refuse(watched(live=True, paraview="ParaView"))
    assert "line 4" in lab.refuse(watched(script=script(lab, "def (:\n"), paraview=recorder))
    path = lab.write(watched(live=True, paraview="~/" + os.path.basename(recorder)))
    assert heleshaw("check", path, env={**os.environ, "HOME": os.path.dirname(recorder)}).returncode == 0


@pytest.mark.parametrize("fault, words", [("initialize", "catalyst_initialize returned 100"),
                                          ("execute", "catalyst_execute returned 100"), ("abort", "signal 6")])
def test_the_run_completes_when_the_catalyst_library_fails(lab, recorder, monkeypatch, fault, words):
    monkeypatch.setenv("STAND_IN_FAULT", fault)
    run = lab.run(watched(live=True, paraview=recorder), "--quiet")
    assert words in run.stderr and run.stderr.count("\n") == 1
    assert_complete(run)


def test_a_library_that_cannot_be_loaded_is_reported(lab):
    (lab.folder / "lib").mkdir()
    lab.write("", "lib/libcatalyst.so.3")
    assert "cannot load Catalyst: " in lab.run(watched(live=True, paraview=str(lab.folder))).stderr


@pytest.mark.slow
@pytest.mark.paraview
def test_the_ready_script_renders_and_force_removes_its_pictures(lab, download):
    ready, setting = ROOT / "studies" / "paraview.yaml", f"monitors.0.paraview={download}"
    run = lab.run(ready, "--quiet", "--set", "time.end=0.02", "--set", setting, prefix=XVFB, out="out")
    assert run.stderr == "" and files_in(run.folder / "extracts") == {"c-000000.png", "c-000001.png"}
    mask, _ = coloured(run.folder / "extracts" / "c-000001.png")
    assert mask[:, :640].sum() == pytest.approx(np.pi * (300 / 1.3) ** 2, rel=0.03)
    assert run.summary["versions"]["paraview"].count(".") == 2
    lab.run(watched(), "--force", out="out")
    assert not (run.folder / "extracts").exists()


@pytest.mark.slow
@pytest.mark.parametrize("text, message", [
    (HEADER + "def catalyst_execute(info):\n    1 / (info.timestep - 2)\n", "script.py, line 5: ZeroDivisionError"),
    (HEADER + "import absent\n", "script.py, line 4: ModuleNotFoundError"),
    (HEADER + "def catalyst_finalize():\n    1 / 0\n", "script.py, line 5: ZeroDivisionError"),
    (HEADER + "import sys\nsys.exit(7)\n", "script.py, line 5: the script called sys.exit(7)"),
    (HEADER.replace('"input"', '"droplet.pvd"'), "no source named 'input' or 'rim'"),
], ids=["raises", "imports", "raises at the end", "exits", "has no channel"])
@pytest.mark.paraview
def test_a_broken_script_is_reported(lab, download, text, message):
    run = lab.run(watched(script=str(lab.write(text, "script.py")), paraview=download), "--quiet")
    assert run.stderr.startswith("heleshaw: warning: ") and message in run.stderr
    assert_complete(run)


@pytest.mark.slow
@pytest.mark.paraview
def test_rendering_with_no_display_is_reported_only_where_paraview_needs_one(lab, download):
    run = lab.run(watched(script=script(lab, "simple.Show(source)\nsimple.Render()\n"), paraview=download), "--quiet")
    needs_display = run.summary["versions"]["paraview"].startswith("5.")
    assert "xvfb-run" in run.stderr if needs_display else run.stderr == ""
    assert_complete(run)


@pytest.mark.slow
@pytest.mark.paraview
def test_a_vtu_extractor_writes_after_merging_blocks(lab, download):
    text = "simple.CreateExtractor('VTU', simple.MergeBlocks(Input=source)).Writer.FileName = 'a-{timestep}.vtu'\n"
    path = script(lab, text + "options.ExtractsOutputDirectory = 'grids'\n")
    run = lab.run(watched(1, script=path, paraview=download))
    assert files_in(run.folder / "grids") >= {"a-0.vtu", "a-1.vtu"}


@pytest.mark.slow
@pytest.mark.paraview
def test_a_live_client_receives_frames_pauses_and_resumes(lab, download):
    run, report = with_client(lab, "resume", watched(12, live=True, paraview=download))
    nodes = dict(run.series[["time", "nodes"]].tolist())
    assert report["status"] == 0 and len(report["seen"]) >= 10
    assert all(points == nodes[time] and 0 < rim < points for time, points, rim in report["seen"])


@pytest.mark.slow
@pytest.mark.paraview
def test_ctrl_c_ends_a_pause_that_a_script_asked_for(lab, download):
    path = script(lab, "options.EnableCatalystLive = 1\noptions.CatalystLiveURL = 'localhost:22301'\n")
    run, report = with_client(lab, "interrupt", watched(12, script=path, paraview=download), 22301)
    assert report["status"] == 130 and run.summary["status"] == "interrupted"


@pytest.mark.slow
@pytest.mark.paraview
def test_a_live_link_that_never_connects_names_the_version(lab, download):
    run = lab.run(watched(2, live=True, paraview=download), "--quiet", prefix=LOOPBACK_ONLY)
    series = run.summary["versions"]["paraview"].rsplit(".", 1)[0]
    assert f"never connected. The client must be ParaView {series}," in run.stderr and run.stderr.count("\n") == 1
