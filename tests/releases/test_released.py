"""What was written against a release, or stored with it, keeps working.

data/release-1 holds that release's headers, studies and some of its sources, and results that it wrote.
Nothing there is ever edited."""
import re
import shutil
import subprocess

import numpy as np
import pytest
import yaml

from harness import DATA, DISC, FLOWER, ROOT, Result, heleshaw, solute, study, table

RELEASE = DATA / "release-1"
OLD_HEADERS = f"-I{RELEASE / 'include'}"


@pytest.fixture(scope="module")
def old_plugins(tmp_path_factory, installed):
    """Plugins that are built against the released headers. Their names start with "old-"."""
    folder = tmp_path_factory.mktemp("old-plugins")
    sources = [path for path in (RELEASE / "sources").glob("*.c") if path.stem != "embed"]
    for source in [*sources, *(ROOT / "tests" / "releases" / name for name in ("journal.c", "tumour.c"))]:
        text = re.sub(r'(HS_PLUGIN\(\w+, ")', r"\1old-", source.read_text())
        command = ["cc", "-O2", "-shared", "-fPIC", "-x", "c", "-", "-o", folder / f"old-{source.stem}.so"]
        subprocess.run([*command, OLD_HEADERS, *installed.flags], input=text, text=True, check=True)
    return [str(folder)]


def test_every_released_function_is_still_exported(installed):
    headers = "".join(path.read_text() for path in (RELEASE / "include").rglob("*.h"))
    released = set(re.findall(r"^(?!static|#|typedef)\w[^(\n]*\b(hs_\w+)\(", headers, re.M))
    (library,) = installed.prefix.rglob("libheleshaw.so.1")
    exported = subprocess.check_output(["nm", "-D", "--defined-only", library], text=True).split()
    assert len(released) > 100 and released <= set(exported)


@pytest.mark.parametrize("scheme, nodes, error", [("old-parametric", 96, 1e-4), ("old-det-one", 96, 1e-3)])
def test_a_released_scheme_and_remesher(lab, old_plugins, scheme, nodes, error):
    remesh = {"type": "old-curvature", "bend_radius": 1}
    keys = {"mesh__boundary_nodes": nodes, "time__tolerance": 1e-4, "time__order": 2, "output__every": 1}
    run = lab.run(study(FLOWER, 0.05, plugin_path=old_plugins, scheme=scheme, remesh=remesh, **keys))
    assert run.error("flower") < error and run.summary["remeshes"] > 0 and abs(run.summary["area_drift"]) < 1e-10


@pytest.mark.parametrize("coupling", [{"type": "forcing", "tension": 2}, {"type": "forcing", "drag": 1}, "repulsion"])
def test_a_released_scheme_is_refused_a_law_that_it_would_ignore(lab, old_plugins, coupling):
    content = study(DISC, 1, plugin_path=old_plugins, scheme="old-parametric", couplings=[coupling])
    assert "which the scheme 'old-parametric' does not honour" in lab.refuse(content)


@pytest.mark.parametrize("chamber", [{"walls": {"type": "rectangle", "size": [4, 4]}}, {"holes": "trapped"}])
def test_a_released_scheme_is_refused_a_chamber(lab, old_plugins, chamber):
    content = study(DISC, 1, plugin_path=old_plugins, scheme="old-parametric", chamber=chamber)
    assert "which the scheme 'old-parametric' does not honour" in lab.refuse(content)


@pytest.mark.slow
def test_an_analysis_of_a_coupling_that_was_built_for_the_release(lab, old_plugins):
    analysis = {"eigenvalues": 3, "continuation": {"key": "couplings.0.growth", "to": 1.5, "points": 2}}
    keys = {"plugin_path": old_plugins, "couplings": [{"type": "old-tumour", "growth": 1.3}], "analysis": analysis}
    run = lab.run(study({"type": "fourier", "radius": 3}, 0.1, 1, output__every=1, **keys))
    (point,) = run.summary["analysis"]["special_points"]
    assert point["kind"] == "branch" and point["value"] == pytest.approx(1.38992, rel=5e-4)
    assert np.sqrt(table(run.folder / "branch.csv")["area"] / np.pi) == pytest.approx(3.325848, rel=1e-4)


@pytest.mark.slow
def test_an_analysis_with_the_released_scheme_and_solute(lab, old_plugins):
    cell = {"type": "old-concentration", "initial": "1 - x / 2", "adsorbed": 0.8, "rim_pressure": "6 * c / (1 + c)"}
    keys = {"plugin_path": old_plugins, "scheme": "old-parametric", "mesh__boundary_nodes": 64, "time__step": 0.01}
    run = lab.run(study(DISC, 2, 1, couplings=[cell], analysis={"eigenvalues": 1}, **keys))
    assert run.summary["speed"] == pytest.approx(2.24966, rel=1e-3)
    assert run.summary["analysis"]["eigenvalues"][0]["real"] == pytest.approx(-1.645, rel=5e-3)


def test_released_couplings_and_a_monitor(lab, old_plugins):
    couplings = [solute(type="old-concentration", reaction="-c"), {"type": "old-logistic", "rate": 2, "capacity": 9}]
    run = lab.run(
        study(DISC, 0.5, plugin_path=old_plugins, couplings=couplings, monitors=["old-journal"], output__every=0.1)
    )
    series = run.series
    t = series["time"]
    assert series["area"] == pytest.approx(9 / (1 + (9 / np.pi - 1) * np.exp(-2 * t)), rel=1e-4)
    assert series["mass_c"] == pytest.approx(np.pi * np.exp(-t), rel=1e-4)
    for index, (time, _) in enumerate(run.frames()):
        (row,) = series[t == time]
        shown = np.loadtxt(run.folder / "journal" / f"{index}.txt")
        assert list(shown) == [index, row["step"], time, row["area"], row["area"], row["growth"]]
    assert index == 5


def test_released_plugins_go_through_a_merge(lab, old_plugins):
    couplings = [solute(type="old-concentration", initial="2 + x"), {"type": "rotation", "strength": -4}]
    keys = {"scheme": "old-parametric", "remesh": "old-curvature", "time__tolerance": 1e-3,
            "topology__contact": "merge"}
    shapes = [dict(DISC, center=[x, 0]) for x in (-1.1, 1.1)]
    run = lab.run(study(shapes, 0.05, plugin_path=old_plugins, couplings=couplings, **keys))
    assert run.summary["drops"] == 1 and np.ptp(run.series["mass_c"]) < 1e-10 and np.ptp(run.series["area"]) < 1e-11


def test_the_released_embedding_example(lab, build_program):
    program = build_program(RELEASE / "sources" / "embed.c", OLD_HEADERS)
    path = lab.write(study(dict(DISC, radius=2), 0.03, sigma=3, time__step=0.01))
    printed = np.loadtxt(subprocess.check_output([program, path], text=True).splitlines())
    assert printed == pytest.approx(np.array([[t, 4 * np.pi, 1.5] for t in (0.01, 0.02, 0.03)]), rel=1e-5)


@pytest.mark.parametrize("path", sorted((RELEASE / "studies").glob("*.yaml")), ids=lambda path: path.stem)
@pytest.mark.sampled(7)
def test_every_released_study_passes_check(lab, path):
    shutil.copytree(ROOT / "studies", lab.folder / "studies")
    done = heleshaw("check", shutil.copy(path, lab.folder / "studies"))
    assert done.returncode == 0 and done.stderr == ""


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

    assert "scheme: det-one" in run("check", RELEASE / "original.yaml").stdout
    return run


def test_released_results_resume_with_the_original_study(lab, with_other_defaults):
    folder = shutil.copytree(RELEASE / "results", lab.folder / "out")
    stored, settings = (folder / "series.csv").read_bytes(), yaml.safe_load((folder / "study.yaml").read_text())
    lab.run(RELEASE / "original.yaml", "--resume", "--set", "time.end=0.04", out="out")
    with_other_defaults("run", RELEASE / "original.yaml", "-o", folder, "--resume", "--set", "time.end=0.06")
    series, now = Result(folder).series, yaml.safe_load((folder / "study.yaml").read_text())
    assert (folder / "series.csv").read_bytes().startswith(stored)
    assert (series["centroid_x"][-1], series["mass_c"][-1]) == pytest.approx((0.06, np.pi * np.exp(-0.06)), rel=1e-4)
    assert all(now[key] == settings[key] for key in ("scheme", "newton", "remesh"))
    assert settings["mesh"].items() <= now["mesh"].items() and now["time"] == {**settings["time"], "end": 0.06}
    refused = lab.run(RELEASE / "original.yaml", "--resume", "--set", "remesh=none", out="out", status=2)
    assert "remesh is none" in refused.stderr


def test_todays_results_resume_once_defaults_have_changed(lab, with_other_defaults):
    path = lab.write(study(FLOWER, 0.002, mesh__boundary_nodes=32, time__step=1e-3))
    folder = lab.run(path).folder
    with_other_defaults("run", path, "-o", folder, "--resume", "--set", "time.end=0.004")
    assert np.abs(Result(folder).rim() - lab.run(path, "--set", "time.end=0.004").rim()).max() < 1e-6


def test_a_released_sweep_is_reported_and_resumed(lab):
    folder = shutil.copytree(RELEASE / "sweep", lab.folder / "out")
    stored = table(folder / "cases.csv")
    (folder / "cases.csv").unlink()
    assert heleshaw("report", folder).returncode == 0
    assert table(folder / "cases.csv")["error"] == pytest.approx(stored["error"], nan_ok=True, abs=1e-12)
    lab.run(RELEASE / "original-sweep.yaml", "--resume", "--set", "time.end=0.04", out="out")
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
    folder = shutil.copytree(DATA / "release-1" / "results", lab.folder / "out")
    assert heleshaw("verify", folder).returncode == 0 and 0 < Result(folder).verdict["rim_error"] < 1e-5
