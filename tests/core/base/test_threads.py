"""Threads change the time that a run takes, and nothing else. tools/test --races runs these under ThreadSanitizer."""
import os

import pytest

import chambers
from harness import DISC, FLOWER, GO_ON, THREAD_SANITIZED, Result, forcing, fourier, heleshaw, membrane, solute, study

pytestmark = pytest.mark.threads

CELL = solute(initial="1 - 0.3 * x", adsorbed=0.8, rim_pressure="6 * c / (1 + c)")
PAIR = [fourier(center=[-1.04, 0]), fourier(center=[1.04, 0.1])]
SHORT = study(FLOWER, 0.01, accuracy=1e-3, output__every=0.005)
STUDIES = {
    "cell": study(DISC, 0.2, 1, couplings=[CELL], accuracy=1e-4),
    "repelling": study(PAIR, 0.02, 1, couplings=[CELL, {"type": "repulsion", "range": 0.1}], accuracy=1e-3),
    "merging": study(PAIR, 0.06, couplings=[forcing(force_x="-x")], topology=GO_ON, accuracy=1e-2),
    "formulas": study(
        DISC,
        0.01,
        couplings=[forcing(source="x > 0.3 ? 1 : 0", mobility="1 + x^2"), membrane(initial="1 + x", reaction="-m^2")],
        accuracy=1e-3,
    ),
    "walls": study(
        fourier(center=[0, -1.5]), 0.01, chamber={"walls": chambers.disc(2), "contact_angle": 80}, accuracy=1e-3
    ),
    "newton": study(FLOWER, 0.003, scheme="curl-penalized", mesh__boundary_nodes=48, time__tolerance=1e-3),
    "mumps": {**SHORT, "solver": "mumps"},
    "suitesparse": {**SHORT, "solver": "suitesparse"},
    "analysis": study(DISC, 1e-3, 1, mesh__boundary_nodes=24, analysis={"eigenvalues": 2}),
}


def results(run):
    """The bytes of every file that holds numbers of the solution."""
    files = [*run.folder.glob("*.csv"), *run.folder.glob("frames/*")]
    assert len(files) > 4
    return {path.name: path.read_bytes() for path in files}


@pytest.mark.parametrize("name", STUDIES)
@pytest.mark.sampled(3)
def test_any_number_of_threads_gives_the_same_bytes(lab, name):
    one, three = (lab.run(STUDIES[name], f"--threads={n}", "--set=output.every=0.1") for n in (1, 3))
    assert (one.summary["threads"], three.summary["threads"]) == (1, 3)
    assert results(one) == results(three)
    assert all(one.summary[key] == three.summary[key] for key in ("warnings", "solver", "substeps"))


def test_a_run_resumes_with_another_number_of_threads(lab):
    """A run that ends is at a restart point, so both are resumed from the same one."""
    cell = {**STUDIES["cell"], "output": {"every": 0.1}}
    runs = []
    for first, second in (1, 1), (2, 4):
        folder = lab.run(cell, "--set=time.end=0.1", f"--threads={first}").folder
        runs.append(lab.run(cell, "--resume", f"--threads={second}", out=folder))
    assert runs[1].summary["threads"] == 4 and results(runs[0]) == results(runs[1])


def test_the_default_is_the_cores_that_the_process_may_use(lab):
    cores = sorted(os.sched_getaffinity(0))
    assert lab.run(SHORT).summary["threads"] == min(len(cores), 8)
    assert lab.run(SHORT, prefix=["taskset", "-c", str(cores[0])]).summary["threads"] == 1


def test_the_default_under_a_launcher_is_one(lab):
    launched = {**os.environ, "OMPI_COMM_WORLD_RANK": "0", "OMPI_COMM_WORLD_SIZE": "2"}
    assert lab.run(SHORT, env=launched).summary["threads"] == 1


@pytest.mark.parametrize("options, threads", [([], 1), (["--jobs=2"], 1), (["--threads=2"], 2)])
def test_the_cases_of_a_sweep_have_one_thread_unless_it_is_given_more(lab, options, threads):
    folder = lab.run({**SHORT, "sweep": {"physics.surface_tension": [1, 2]}}, *options).folder
    assert [Result(path.parent).summary["threads"] for path in folder.glob("*/summary.json")] == [threads] * 2


@pytest.mark.parametrize("count", ["0", "-2", "many"])
def test_a_bad_number_of_threads_is_refused(lab, count):
    assert "--threads" in lab.refuse(SHORT, f"--threads={count}").splitlines()[0]


def test_verify_takes_threads(lab):
    folder = lab.run(SHORT).folder
    assert heleshaw("verify", folder, "--threads=3").returncode == 0
    assert Result(folder / "verification").summary["threads"] == 3


WATCHER = """
#include <heleshaw/coupling.h>

static GThread *loader;

static gboolean init(gpointer self, HsSetup *setup, GError **error) {
  loader = g_thread_self();
  return TRUE;
}

static gboolean force(gpointer self, const HsStep *step, HsForcing *forcing, GError **error) {
  g_usleep(500);
  if (g_thread_self() != loader)
    hs_warn(step->log, "watcher", "called from another thread");
  return TRUE;
}

static const HsCouplingOps operations = {.force = force, .smooth = TRUE};
HS_PLUGIN(HS_COUPLING, "watcher", operations, .summary = "watches", .init = init, .thread_safe = DECLARED);
"""


@pytest.mark.parametrize("declared", [False, True])
def test_a_plugin_is_called_from_one_thread_unless_it_declares_otherwise(lab, build_plugin, declared):
    build_plugin(WATCHER.replace("DECLARED", str(int(declared))), "watcher.so")
    run = lab.run({**SHORT, "plugin_path": ["plugins"], "couplings": [{"type": "watcher"}]}, "--threads=2")
    assert ("called from another thread" in run.stderr) == declared
    assert run.summary["threads"] == 1 + declared
    assert ("watcher" in str(run.summary.get("threads_held_by"))) != declared
    assert ("has not declared that it is thread-safe" in run.stderr) != declared


@pytest.mark.skipif(not THREAD_SANITIZED, reason="needs the build of tools/test --races")
def test_the_sanitizer_finds_a_race(lab, build_plugin):
    racy = WATCHER.replace("DECLARED", "TRUE").replace("g_usleep(500);", "static volatile int n; n++; g_usleep(500);")
    build_plugin(racy, "watcher.so", "plugins", "-fsanitize=thread")
    with pytest.raises(AssertionError, match="ThreadSanitizer: data race"):
        lab.run({**SHORT, "plugin_path": ["plugins"], "couplings": [{"type": "watcher"}]}, "--threads=2")
