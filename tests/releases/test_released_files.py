"""Studies and results that a release wrote are still checked, read, reported and resumed."""
import re
import shutil
import subprocess

import numpy as np
import pytest
import yaml

import heleshaw as package
from chambers import BUBBLE_SPEED
from harness import DATA, FLOWER, ROOT, Result, heleshaw, marked_for_paraview, study, table
from release_data import HIGHEST_RELEASED_ORDER, RELEASE_1, RELEASE_2, RELEASES

READY_STUDIES = [path for release in RELEASES for path in sorted((release / "studies").glob("*.yaml"))]
STORED_RUNS = [path for release in RELEASES for path in sorted(release.glob("results*"))]


def release_and_name(path):
    return f"{path.relative_to(DATA).parts[0]}-{path.stem}"


@pytest.mark.parametrize("path", marked_for_paraview(READY_STUDIES), ids=release_and_name)
@pytest.mark.sampled(7)
def test_every_released_study_passes_check(lab, path):
    shutil.copytree(ROOT / "studies", lab.folder / "studies")
    done = heleshaw("check", shutil.copy(path, lab.folder / "studies"))
    assert done.returncode == 0 and done.stderr == ""


@pytest.mark.parametrize("stored", STORED_RUNS, ids=release_and_name)
def test_a_released_run_is_reported_and_read_from_python(lab, stored):
    folder = shutil.copytree(stored, lab.folder / "out")
    done = heleshaw("report", folder)
    assert done.returncode == 0, done.stderr
    result, page = package.load(folder), (folder / "report.html").read_text()
    assert result.summary["reason"] in page and 'id="player-canvas"' in page and 'alt="shapes"' in page
    assert len(result.frames) == len(result.rims) > 1 and result.series["time"][-1] == result.summary["time"]
    # The frame's triangles and the rim's polygons have straight sides, so their areas are close to the recorded one.
    frame = result.frames[-1]
    a, b, c = (frame.points @ [1, 1j])[frame.triangles.T]
    loops = [loop @ [1, 1j] for loop in result.rims[-1]]
    areas = ((b - a).conj() * (c - a)).imag.sum() / 2, sum((z.conj() * np.roll(z, -1)).imag.sum() / 2 for z in loops)
    assert areas == pytest.approx([result.series["area"][-1]] * 2, rel=0.01)


@pytest.fixture
def with_other_defaults(lab, installed):
    """Runs a copy of the program whose default plugins have all been changed."""
    prefix = shutil.copytree(installed.prefix, lab.folder / "prefix", symlinks=True)
    (defaults,) = prefix.rglob("defaults.ini")
    others = {"scheme": "det-one", "hessian": "exact", "remesher": "none"}
    changed = re.sub(r"(?m)(scheme|hessian|remesher)=.*", lambda m: f"{m[1]}={others[m[1]]}", defaults.read_text())
    defaults.write_text(changed)

    def run(*arguments):
        return subprocess.run([prefix / "bin" / "heleshaw", *arguments], capture_output=True, text=True, check=True)

    assert "scheme: det-one" in run("check", RELEASE_1 / "original.yaml").stdout
    return run


def test_released_results_resume_with_the_original_study(lab, with_other_defaults):
    folder = shutil.copytree(RELEASE_1 / "results", lab.folder / "out")
    stored, settings = (folder / "series.csv").read_bytes(), yaml.safe_load((folder / "study.yaml").read_text())
    lab.run(RELEASE_1 / "original.yaml", "--resume", "--set", "time.end=0.04", out="out")
    with_other_defaults("run", RELEASE_1 / "original.yaml", "-o", folder, "--resume", "--set", "time.end=0.06")
    series, now = Result(folder).series, yaml.safe_load((folder / "study.yaml").read_text())
    assert (folder / "series.csv").read_bytes().startswith(stored)
    assert (series["centroid_x"][-1], series["mass_c"][-1]) == pytest.approx((0.06, np.pi * np.exp(-0.06)), rel=1e-4)
    assert all(now[key] == settings[key] for key in ("scheme", "newton", "remesh"))
    assert settings["mesh"].items() <= now["mesh"].items() and now["time"] == {**settings["time"], "end": 0.06}
    refused = lab.run(RELEASE_1 / "original.yaml", "--resume", "--set", "remesh=none", out="out", status=2)
    assert "remesh is none" in refused.stderr


def test_todays_results_resume_once_defaults_have_changed(lab, with_other_defaults):
    path = lab.write(study(FLOWER, 0.002, mesh__boundary_nodes=32, time__step=1e-3))
    folder = lab.run(path).folder
    with_other_defaults("run", path, "-o", folder, "--resume", "--set", "time.end=0.004")
    assert np.abs(Result(folder).rim() - lab.run(path, "--set", "time.end=0.004").rim()).max() < 1e-6


def test_a_released_sweep_is_reported_and_resumed(lab):
    folder = shutil.copytree(RELEASE_1 / "sweep", lab.folder / "out")
    stored = table(folder / "cases.csv")
    (folder / "cases.csv").unlink()
    assert heleshaw("report", folder).returncode == 0
    assert table(folder / "cases.csv")["error"] == pytest.approx(stored["error"], nan_ok=True, abs=1e-12)
    lab.run(RELEASE_1 / "original-sweep.yaml", "--resume", "--set", "time.end=0.04", out="out")
    assert [Result(folder / f"case-00{k}").summary["steps"] for k in (0, 1)] == [4, 8]


def test_a_checkpoint_of_format_1_still_opens(lab):
    """The stored run is a disc that a solute's pressure -x drives at unit speed, while the solute decays at rate 1."""
    folder = shutil.copytree(DATA / "format-1", lab.folder / "out")
    stored = (folder / "series.csv").read_bytes()
    run = lab.run(folder / "study.yaml", "--resume", "--set", "time.end=0.2", out="out")
    last = run.series[-1]
    assert (folder / "series.csv").read_bytes().startswith(stored) and len(run.series) > stored.count(b"\n")
    assert (last["centroid_x"], last["mass_c"] / run.series["mass_c"][0]) == pytest.approx(
        (0.2, np.exp(-0.2)), rel=1e-3
    )
    assert run.summary["remeshes"] > 0 and run.frames()[0][0] == 0


def test_released_results_can_be_verified(lab):
    folder = shutil.copytree(RELEASE_1 / "results", lab.folder / "out")
    assert heleshaw("verify", folder).returncode == 0 and 0 < Result(folder).verdict["rim_error"] < 1e-5


def resume(lab, name, kept):
    """Resumes an interrupted run of the second release, whose files that match `kept` must only grow.

    Each run was interrupted at a restart point, so none of its steps is computed again."""
    stored = RELEASE_2 / f"results-{name}"
    assert Result(stored).summary["status"] == "interrupted"
    shutil.copytree(stored, lab.folder / "out")
    run = lab.run(RELEASE_2 / f"original-{name}.yaml", "--resume", out="out")
    for pattern in "series.csv", "events.csv", *kept:
        paths = [path.relative_to(stored) for path in stored.glob(pattern)]
        assert paths and all((run.folder / p).read_bytes().startswith((stored / p).read_bytes()) for p in paths)
    assert run.summary["status"] == "completed" and run.summary["mesh_order"] <= HIGHEST_RELEASED_ORDER
    return run


def test_a_run_with_walls_a_port_and_trapped_air_resumes(lab):
    """The tension is so high that the bubble stays round and the meniscus is nearly a circular arc."""
    run = resume(lab, "walls", ["rims.csv", "drops.csv", "chamber-walls.csv", "frames/*"])
    series = run.series
    assert series["time"][-1] == 0.6 and series["area"] - series["time"] == pytest.approx(series["area"][0], abs=1e-10)
    assert set(run.rim_kinds()) == {"free", "wall", "port"}
    rim = run.free_rim()
    bubble, meniscus = rim[rim.real < 2.6], rim[rim.real > 2.6]
    assert np.abs(bubble - (1 + 0.6 * BUBBLE_SPEED)) == pytest.approx(0.15, abs=5e-3)
    # The arc that meets both walls at 60 degrees has the radius 1. Its mean x is 2.5 + t, and its centre lies
    # ahead of that by the mean of sqrt(1 - y^2).
    mean_depth = np.pi / 6 + np.sqrt(3) / 4
    assert np.abs(meniscus - (2.5 + 0.6 + mean_depth)) == pytest.approx(1, abs=2e-3)


def test_a_run_resumes_after_a_split(lab):
    """The frame that the interrupt wrote is replaced, so only the first one is kept."""
    run = resume(lab, "split", ["frames/frame-000000.vtu"])
    assert [(event["kind"], event["before"], event["after"]) for event in run.events] == [("split", "0", "1 2")]
    # The integrals of 1 and of 2 + (x / 3)^2 over the initial dumbbell.
    area = 3 * np.pi * (0.03 + 1.8 / 8)
    mass = 2 * area + 3 * np.pi * (0.03 / 4 + 1.8 * 5 / 64)
    assert run.series["time"][-1] == 2 and list(run.drops["drop"]) == [1, 2]
    assert run.drops["area"] == pytest.approx(area / 2, rel=1e-3)
    assert run.frame()["c"] == pytest.approx(mass / area, rel=1e-3)
    assert np.ptp(run.series["area"]) < 1e-12 and np.ptp(run.series["mass_c"]) < 1e-11
    centres = run.drops["centroid_x"] + 1j * run.drops["centroid_y"]
    assert np.abs(run.rim()[:, None] - centres).min(1) == pytest.approx(np.sqrt(area / 2 / np.pi), rel=1e-3)


def test_an_analysis_resumes_in_the_middle_of_its_branch(lab):
    """At the rotation strength w, mode m of the disc grows at the rate m (w - (m^2 - 1) / 2). Each rate is double."""
    assert table(RELEASE_2 / "results-branch" / "branch.csv")["value"].max() < 1
    run = resume(lab, "branch", ["branch.csv", "eigenvalues.csv", "rims.csv", "frames/*", "eigenfunctions/*"])
    (point,) = run.summary["analysis"]["special_points"]
    assert point["kind"] == "branch" and point["value"] == pytest.approx(1.5, rel=2e-3)
    result = package.load(run.folder)
    assert result.branch["value"][-1] == 2.5 and list(result.branch["point"]) == list(range(len(result.eigenvalues)))
    for strength, eigenvalues in zip(result.branch["value"], result.eigenvalues):
        rates = sorted((m * (strength - (m * m - 1) / 2) for m in (1, 1, 2, 2)), reverse=True)
        assert eigenvalues == pytest.approx(rates, abs=5e-3)


def test_a_run_between_the_walls_of_a_polygon_resumes(lab):
    """The drop relaxes to a half disc on its wall."""
    shutil.copytree(RELEASE_2 / "results-polygon", lab.folder / "out")
    run = lab.run(RELEASE_2 / "original-polygon.yaml", "--resume", "--set", "time.end=0.05", out="out")
    assert np.abs(run.free_rim() - 2 - 1j) == pytest.approx(np.sqrt(0.35 * 0.25), abs=3e-4)
