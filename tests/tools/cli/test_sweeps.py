"""Sweeps, which run one study for several values of its keys and compare the results."""
import csv
import fcntl
import os
import re
import signal
import subprocess
import time
from pathlib import Path

import pytest
import yaml

from harness import DISC, MIXED, PROGRAM, ROOT, Result, fourier, heleshaw, mpirun, reference_curve, study

REFERENCE = {"reference": str(ROOT / "studies" / "reference" / "mixed.csv")}
SMALL = study(
    MIXED,
    0.02,
    mesh__boundary_nodes=32,
    output__every=1,
    compare=REFERENCE,
    sweep={"scheme": ["explicit", "det-one"], "time.step": [0.01, 5e-4]},
)


def rows(folder):
    with open(folder / "cases.csv", newline="") as file:
        return list(csv.DictReader(file))


def results(folder):
    """A sweep's table without its timings, and the series of every case."""
    return (
        [{k: v for k, v in row.items() if k not in ("wall_seconds", "side_by_side")} for row in rows(folder)],
        [path.read_bytes() for path in sorted(folder.glob("case-*/series.csv"))],
    )


def test_the_table_has_every_case_and_an_unstable_one_fails_alone(lab):
    sweep = lab.run(SMALL)
    table = rows(sweep.folder)
    assert list(table[0])[:9] == [
        "case",
        "scheme",
        "time.step",
        "status",
        "error",
        "area_drift",
        "steps",
        "newton_iterations",
        "wall_seconds",
    ]
    assert [(row["scheme"], float(row["time.step"]), row["status"]) for row in table] == [
        ("explicit", 0.01, "failed"),
        ("explicit", 5e-4, "completed"),
        ("det-one", 0.01, "completed"),
        ("det-one", 5e-4, "completed"),
    ]
    assert "unstable" in table[0]["reason"] and table[0]["error"] == "" and "case 0 failed" in sweep.stderr
    for row in table[1:]:
        case = Result(sweep.folder / f"case-00{row['case']}")
        assert float(row["error"]) == pytest.approx(case.error("mixed"), rel=1e-6)
        assert int(row["steps"]) == case.summary["steps"] and (case.folder / "report.html").exists()
    assert (
        re.search(r"^3 +det-one +0.0005 +completed +\d\.\d\de-03", sweep.stderr, re.M)
        and "side by side" not in sweep.stderr
    )


@pytest.mark.slow
def test_the_error_is_right_when_it_is_small(lab):
    sweep = lab.run(study(MIXED, 0.02, mesh__boundary_nodes=256, compare=REFERENCE, sweep={"time.step": [2e-4]}))
    error = Result(sweep.folder / "case-000").error(reference_curve("mixed"))
    assert error < 1e-6 and float(rows(sweep.folder)[0]["error"]) == pytest.approx(error, rel=1e-3)


@pytest.mark.slow
def test_observed_orders_against_the_finest_case(lab):
    table = rows(
        lab.run(
            study(
                MIXED,
                0.02,
                mesh__boundary_nodes=96,
                output__every=1,
                sweep={"time.order": [2, 1], "time.step": [2e-3, 1e-3, 2.5e-4]},
            ),
            "--jobs",
            2,
        ).folder
    )
    assert [row["order_time"] == "" for row in table] == [True, True, False] * 2
    assert (float(table[2]["order_time"]), float(table[5]["order_time"])) == pytest.approx((2, 1), abs=0.2)
    assert {row["compared_with"] for row in table} == {"2"} and float(table[2]["error"]) == 0


def test_observed_order_in_space_against_a_reference(lab):
    table = rows(
        lab.run(
            study(
                MIXED,
                0.02,
                scheme="boundary-bv",
                time__step=5e-4,
                time__order=2,
                output__every=1,
                compare=REFERENCE,
                sweep={"mesh": [{"boundary_nodes": n} for n in (96, 48)]},
            )
        ).folder
    )
    assert float(table[0]["order_space"]) == pytest.approx(2, abs=0.2) and table[1]["order_space"] == ""


def test_different_problems_are_not_compared(lab):
    table = rows(
        lab.run(
            study(
                fourier((2, 0.1, 0)),
                0.01,
                time__step=5e-3,
                output__every=1,
                sweep={"shape.modes.0.cos": [0.1, 0.2], "mesh.boundary_nodes": [16, 32]},
            )
        ).folder
    )
    assert [row["compared_with"] for row in table] == ["1", "1", "3", "3"] and float(table[0]["error"]) < 5e-3


def test_blocks_and_list_items_are_swept(lab):
    path = lab.write(
        study(
            DISC,
            1,
            couplings=[{"type": "rotation", "strength": 1}],
            mesh__boundary_nodes=16,
            sweep={"scheme": ["implicit", {"type": "curl-penalized", "alpha": 0.001}], "couplings.0.strength": [2, 3]},
        )
    )
    cases = list(yaml.safe_load_all(heleshaw("check", path).stdout))
    assert [(case["scheme"], case["couplings"][0]["strength"]) for case in cases] == [
        (scheme, strength) for scheme in ("implicit", {"type": "curl-penalized", "alpha": 0.001}) for strength in (2, 3)
    ]
    pinned = list(
        yaml.safe_load_all(
            heleshaw("check", path, "--set", "scheme=explicit", "--set", "sweep.couplings.0.strength=[7]").stdout
        )
    )
    assert [(case["scheme"], case["couplings"][0]["strength"]) for case in pinned] == [("explicit", 7)]


@pytest.mark.parametrize(
    "sweep, words",
    [
        ({"scheme": ["implicit", "implict"]}, "did you mean 'implicit'.*case 1: scheme = implict"),
        ({"time.stpe": [1]}, "did you mean 'step'"),
        ({"time.step": []}, "needs a list"),
        ({"scheme.alpha": [1], "scheme": ["implicit"]}, "would overwrite"),
        ({f"x-{k}": list(range(10)) for k in range(9)}, "limit of 10000 cases"),
    ],
)
def test_every_case_is_validated_before_any_starts(lab, sweep, words):
    path = lab.write(study(DISC, 1, mesh__boundary_nodes=16, sweep=sweep))
    for more in ([], ["--case", 0]):
        assert re.match(rf"{path}:\d+:\d+: .*{words}", lab.refuse(path, *more))


@pytest.mark.slow
def test_serial_parallel_mpi_and_slurm_sweeps_give_the_same_results(lab):
    path = lab.write(SMALL)
    alone = results(lab.run(path).folder)
    jobs = lab.run(path, "--jobs", 4)
    assert results(jobs.folder) == alone and "side by side" in jobs.stderr
    ranks = lab.run(path, prefix=mpirun(2))
    assert results(ranks.folder) == alone and "rank 1 of 2 takes 2 of the 4 cases: 1, 3\n" in ranks.stderr
    tasks = [
        subprocess.Popen(
            ["bash", ROOT / "tools" / "sweep.sbatch", path, lab.folder / "array", "--quiet"],
            stderr=subprocess.DEVNULL,
            env={
                **os.environ,
                "HELESHAW": str(PROGRAM),
                "SLURM_ARRAY_TASK_ID": str(k % 2),
                "FIRST_CASE": str(k - k % 2),
                "SLURM_PROCID": "0",
                "SLURM_NTASKS": "1",
            },
        )
        for k in range(4)
    ]
    assert [task.wait() for task in tasks] == [1, 0, 0, 0]
    assert heleshaw("report", lab.folder / "array").returncode == 0 and results(lab.folder / "array") == alone


STEP = {"SLURM_PROCID": "0", "SLURM_STEP_NUM_TASKS": "4", "SLURM_NTASKS": "4", "PMI_RANK": "0", "PMI_SIZE": "4"}
# The task is a shell, which starts the program as its child.
TASK = ["sh", "-c", 'export SLURM_TASK_PID=$$; "$@"; exit', "sh"]


def test_a_sweep_typed_in_the_shell_of_srun_pty_runs_every_case(lab):
    own_end, terminal = os.openpty()
    sweep = lab.run(SMALL, prefix=["setsid", "--ctty", "--wait", *TASK], stdin=terminal,
                    env={**os.environ, **STEP, "SLURM_PTY_PORT": "40000"})
    os.close(own_end)
    os.close(terminal)
    assert len(list(sweep.folder.glob("case-*/summary.json"))) == 4 and "rank" not in sweep.stderr


@pytest.mark.parametrize("inherited", [{}, {"SLURM_PTY_PORT": "40000"}], ids=["from a batch", "from such a shell"])
def test_a_slurm_rank_runs_its_share_of_the_cases_and_lists_them(lab, inherited):
    sweep = lab.run(SMALL, prefix=TASK, start_new_session=True, env={**os.environ, **STEP, **inherited})
    assert [path.parent.name for path in sweep.folder.glob("case-*/summary.json")] == ["case-000"]
    assert "rank 0 of 4 takes 1 of the 4 cases: 0\n" in sweep.stderr


def test_the_lock_is_on_a_regular_file(lab):
    """A cluster's file system shares locks between nodes only on regular files, and not on folders."""
    path = lab.write(SMALL)
    with open(lab.run(path, "--case", 2, out="out").folder / ".heleshaw-lock", "r+") as lock:
        fcntl.flock(lock, fcntl.LOCK_SH)
        lab.run(path, "--case", 3, out="out")
        assert "another run is using" in lab.run(path, "--force", out="out", status=2).stderr


def test_report_names_what_is_missing_and_resume_does_only_that(lab):
    path = lab.write(SMALL)
    folder = lab.run(path, "--case", 2, out="out").folder
    report = heleshaw("report", folder)
    assert [row["status"] for row in rows(folder)] == ["missing", "missing", "completed", "missing"]
    assert all(
        f"case {k} missing" in report.stderr and f"case {k} missing" in (folder / "report.html").read_text()
        for k in (0, 1, 3)
    )
    assert "--resume" in lab.run(path, out="out", status=2).stderr
    assert (
        "mesh.boundary_nodes is 34"
        in lab.run(path, "--resume", "--set", "mesh.boundary_nodes=34", out="out", status=2).stderr
    )
    stamp = (folder / "case-002" / "summary.json").stat().st_mtime_ns
    lab.run(path, "--resume", out="out")
    assert [row["status"] for row in rows(folder)] == ["failed", "completed", "completed", "completed"]
    assert (folder / "case-002" / "summary.json").stat().st_mtime_ns == stamp
    lab.run(path, "--resume", "--set", "time.end=0.03", out="out")
    assert Result(folder / "case-002").summary["time"] == 0.03
    (folder / "case-003" / "mine.txt").write_text("")
    lab.run(path, "--force", "--set", "scheme=implicit", out="out")
    assert sorted(entry.name for entry in folder.glob("case-*")) == ["case-000", "case-001", "case-003"]
    assert [entry.name for entry in (folder / "case-003").iterdir()] == ["mine.txt"]


def start_long_sweep(lab, short_step=5e-6):
    path = lab.write(
        study(
            MIXED,
            0.02,
            scheme="implicit",
            mesh__boundary_nodes=32,
            output__every=1,
            sweep={"time.step": [1e-3, short_step, 2e-3]},
        )
    )
    sweep = subprocess.Popen([PROGRAM, "run", path, "-o", lab.folder / "out"], stderr=subprocess.PIPE, text=True)
    while not (lab.folder / "out" / "case-001" / "checkpoint").exists():
        assert sweep.poll() is None
        time.sleep(0.01)
    return path, sweep


def test_the_other_cases_complete_when_one_is_killed(lab):
    path, sweep = start_long_sweep(lab)
    (child,) = [
        pid for task in Path(f"/proc/{sweep.pid}/task").iterdir() for pid in (task / "children").read_text().split()
    ]
    os.kill(int(child), signal.SIGKILL)
    assert "case 1 failed: its process was killed by signal 9" in sweep.communicate()[1] and sweep.returncode == 1
    assert [row["status"] for row in rows(lab.folder / "out")] == ["completed", "failed", "completed"]
    assert {row["status"] for row in rows(lab.run(path, "--resume", out="out").folder)} == {"completed"}


def test_an_interrupted_sweep_records_the_status_of_each_case(lab):
    path, sweep = start_long_sweep(lab, 1e-8)
    assert "another run is using" in lab.run(path, "--resume", out="out", status=2).stderr
    sweep.send_signal(signal.SIGINT)
    sweep.communicate()
    assert sweep.returncode == 130
    assert [row["status"] for row in rows(lab.folder / "out")] == ["completed", "interrupted", "missing"]


def test_forcing_one_case_leaves_the_others_unchanged(lab):
    path = lab.write(SMALL)
    before = results(lab.run(path, out="out").folder)
    assert (
        "cannot change alone"
        in lab.run(path, "--case", 2, "--force", "--set", "newton.max_iterations=9", out="out", status=2).stderr
    )
    lab.run(path, "--case", 2, "--force", out="out")
    assert heleshaw("run", lab.folder / "out" / "case-003" / "study.yaml", "--force").returncode == 0
    assert results(lab.folder / "out") == before


def test_a_sweep_runs_the_study_as_it_was_when_it_started(lab):
    path, sweep = start_long_sweep(lab)
    path.write_text("being edited")
    sweep.communicate()
    assert sweep.returncode == 0 and {row["status"] for row in rows(lab.folder / "out")} == {"completed"}
