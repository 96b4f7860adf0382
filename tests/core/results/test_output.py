"""What a run writes and shows."""
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from harness import DISC, FLOWER, fourier, heleshaw, study

SMALL = study(
    fourier((2, 0.05, 0), (3, 0, -0.03), center=[4, -1]),
    0.02,
    scheme="implicit",
    mesh__boundary_nodes=64,
    time__step=1e-3,
    output__every=0.005,
    output__modes=3,
)


def test_files_and_columns(lab):
    run = lab.run(SMALL)
    series, summary, rim = run.series, run.summary, run.rim()
    assert ",".join(series.dtype.names) == (
        "step,time,dt,area,perimeter,centroid_x,centroid_y,velocity_x,velocity_y,"
        "newton_iterations,nodes,min_quality,cos_2,sin_2,cos_3,sin_3"
    )
    assert list(series["step"]) == list(range(21)) and series["time"][-1] == 0.02 and set(series["dt"][1:]) == {1e-3}
    assert [series[0][name] for name in ("cos_2", "sin_2", "cos_3", "sin_3")] == pytest.approx(
        [0.05, 0, 0, -0.03], abs=4e-4
    )
    assert series["area"][-1] == pytest.approx((rim.conj() * np.roll(rim, -1)).imag.sum() / 2, rel=1e-13)
    assert series["perimeter"][-1] == pytest.approx(np.abs(rim - np.roll(rim, 1)).sum(), rel=1e-13)
    assert (series["centroid_x"][-1], series["centroid_y"][-1]) == pytest.approx((4, -1), abs=2e-3)
    assert np.hypot(series["velocity_x"], series["velocity_y"]).max() < 1e-7
    assert [time for time, _ in run.frames()] == pytest.approx([0, 0.005, 0.01, 0.015, 0.02])
    assert (summary["status"], summary["steps"], summary["time"]) == ("completed", 20, 0.02)
    assert summary["area_drift"] == pytest.approx(series["area"][-1] / series["area"][0] - 1, abs=1e-14)
    assert 0 < sum(summary["phase_seconds"].values()) <= summary["wall_seconds"]
    assert {"heleshaw", "gmsh", "mumps"} <= set(summary["versions"])


def test_modes_are_empty_without_one_star_shaped_loop(lab):
    crescent = {"type": "curve", "x": "0.3 * cos(s) + 1.5 * sin(s)^2", "y": "2 * sin(s)"}
    for shape in (crescent, [DISC, dict(DISC, center=[3, 0])]):
        run = lab.run(study(shape, 1e-5, time__step=1e-5, mesh__boundary_nodes=128))
        assert np.isnan(run.series["cos_2"]).all() and run.summary["modes"] == []


READ_WITH_PARAVIEW = """
import json, sys
from paraview.simple import IntegrateVariables, OpenDataFile, servermanager
reader = OpenDataFile(sys.argv[1])
frames = []
for time in reader.TimestepValues:
    reader.UpdatePipeline(time)
    grid = servermanager.Fetch(reader)
    data = grid.GetPointData()
    frames.append([time, grid.GetNumberOfPoints(), grid.GetCellType(0), data.GetArray("pressure").GetRange(),
                   data.GetArray("velocity").GetNumberOfComponents()])
integral = IntegrateVariables(reader)
integral.UpdatePipeline(time)
print(json.dumps([frames, servermanager.Fetch(integral).GetCellData().GetArray("Area").GetValue(0)]))
"""


@pytest.mark.parametrize("order, cell_type", [(1, 5), (2, 22)])
@pytest.mark.paraview
def test_paraview_opens_the_frames(lab, order, cell_type):
    run = lab.run(
        study(
            FLOWER,
            0.004,
            mesh__boundary_nodes=96,
            mesh__order=order,
            time__step=1e-3,
            output__every=2e-3,
            remesh={"type": "periodic", "every": 2},
        )
    )
    done = subprocess.run(
        ["pvpython", "--no-mpi", lab.write(READ_WITH_PARAVIEW, "read.py"), run.folder / "droplet.pvd"],
        capture_output=True,
        text=True,
        env={**os.environ, "PATH": os.defpath},
    )
    assert done.returncode == 0 and "ERR" not in done.stderr, done.stderr
    frames, area = json.loads(done.stdout.splitlines()[-1])
    assert [frame[:3] for frame in frames] == [[row["time"], row["nodes"], cell_type] for row in run.series[::2]]
    pressure = run.frame()["pressure"]
    assert frames[-1][3:] == [[pressure.min(), pressure.max()], 3]
    assert area == pytest.approx(run.series["area"][-1], rel=1e-12 if order == 1 else 2e-3)


def test_results_are_replaced_only_with_force_which_spares_the_users_files(lab):
    path = lab.write(SMALL)
    folder = lab.run(path, out="out").folder
    mine = [folder / "notes.txt", folder / "frames" / "frame-best.vtu"]
    for file in mine:
        file.write_text("mine")
    before = {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}
    assert "--force" in lab.run(path, out="out", status=2).stderr
    lab.run(path, "--force", "--set", "time.step=-1", out="out", status=2)
    assert before == {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}
    lab.run(path, "--force", "--set", "time.end=0.005", out="out")
    assert sorted(file.name for file in (folder / "frames").iterdir()) == [
        "frame-000000.vtu",
        "frame-000001.vtu",
        "frame-best.vtu",
    ]
    assert all(file.read_text() == "mine" for file in mine)


def test_force_spares_a_study_that_the_user_calls_study_yaml(lab):
    path = lab.write(SMALL, "study.yaml")
    text = path.read_text()
    assert "was not written by a run" in lab.run(path, "--force", out=".", status=2).stderr
    assert path.read_text() == text


def test_the_default_folder_is_named_for_the_study(lab):
    assert heleshaw("run", lab.write(SMALL, "near.circle.yaml"), cwd=lab.folder).returncode == 0
    assert (lab.folder / "results" / "near.circle" / "series.csv").exists()


def test_a_run_replaces_neither_a_report_that_it_did_not_write_nor_its_own_input(lab):
    (lab.folder / "mine").mkdir()
    assert "--force" in lab.run(SMALL, out=lab.write("mine", "mine/report.html").parent.name, status=2).stderr
    chained = study({"type": "points", "file": str(lab.run(SMALL, out="out").folder / "interface.csv")}, 1)
    assert "its own input" in lab.run(chained, "--force", out="out", status=2).stderr


def test_the_summary_has_the_version_of_the_gmsh_that_ran(lab):
    asked = subprocess.run(["gmsh", "--version"], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
                           env={"PATH": f"{Path(sys.executable).parent}:{os.defpath}"})
    versions = lab.run(study(DISC, 0.01, solver="mumps")).summary["versions"]
    assert versions["gmsh"] == asked.stdout.split()[-1] and "suitesparse" not in versions
