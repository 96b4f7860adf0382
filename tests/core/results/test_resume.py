"""Checkpoints: a run that is interrupted, killed or short of disk resumes to the same results."""
import hashlib
import os
import re
import resource
import shutil
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest

from chambers import disc, tank
from harness import FLOWER, GO_ON, PROGRAM, Lab, fourier, study, table

CELL = {"type": "concentration", "initial": "1 - 0.3 * x", "adsorbed": 0.8, "rim_pressure": "6 * c / (1 + c)"}
LONG = {
    "parametric": study(
        FLOWER,
        0.5,
        couplings=[CELL],
        mesh__boundary_nodes=48,
        time__tolerance=3e-4,
        remesh={"type": "periodic", "every": 37},
    ),
    "det-one": study(
        FLOWER,
        0.2,
        scheme="det-one",
        couplings=[CELL],
        mesh__boundary_nodes=32,
        time__tolerance=1e-3,
        remesh="curvature",
    ),
    "order 6, in unbounded fluid": study(
        fourier((3, 0.1, 0)),
        1,
        0.05,
        chamber={"fluid": "outside"},
        couplings=[{"type": "injection", "rate": 6}, {"type": "membrane", "initial": "2 + x"}],
        accuracy=1e-3,
        mesh__order=6,
    ),
    "membranes that collide": study(
        [fourier(center=[-1.05, 0.2]), fourier(center=[1.05, 0])],
        0.5,
        couplings=[
            {"type": "concentration", "name": "n", "steady": True, "rim_flux": "n - m", "reaction": "-n^2"},
            {"type": "membrane", "initial": "1 + nx / 2", "exchange": {"with": "n", "rate": "n - m"}},
            {"type": "forcing", "force_x": "-x", "tension": "m", "drag": 0.1},
            "repulsion",
        ],
        mesh__boundary_nodes=96,
        time__tolerance=1e-4,
        remesh={"type": "periodic", "every": 11},
        output__every=0.005,
    ),
    "merging and vanishing": study(
        [fourier(center=center, radius=0.8) for center in ([1, 0], [-0.5, 0.87], [-0.5, -0.86])],
        0.15,
        0.1,
        couplings=[{"type": "forcing", "force_x": "-x", "force_y": "-y"}, {"type": "membrane", "initial": 1}],
        topology=GO_ON,
        accuracy=1e-2,
        field_accuracy=0.1,
    ),
    "a wall and its corner": study(
        disc(0.5, 1.2, 0.6),
        0.5,
        0.3,
        chamber=tank(60, holes="trapped"),
        couplings=[{"type": "forcing", "force_x": 1, "force_y": -1}, {"type": "concentration", "initial": "1 + y"}],
        topology=GO_ON,
        accuracy=1e-2,
        field_accuracy=0.1,
    ),
    "explicit": study(fourier((2, 0.1, 0)), 2, scheme="explicit", mesh__boundary_nodes=32, time__step=5e-4),
}
SHORT = study(fourier((2, 0.1, 0)), 0.02, scheme="curl-penalized", mesh__boundary_nodes=32, time__step=1e-3)


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def computed_files(folder):
    """The contents of the files that hold computed results. The others also hold timings."""
    return {name: data for name, data in contents(folder).items() if name.endswith((".csv", ".vtu", ".pvd"))}


def start(path, folder, *arguments):
    return subprocess.Popen(
        [PROGRAM, "run", path, "-o", folder, "--quiet", *arguments], stderr=subprocess.PIPE, text=True
    )


def catches_interrupts(process):
    caught = re.search(r"SigCgt:\s*(\w+)", Path(f"/proc/{process.pid}/status").read_text())[1]
    return int(caught, 16) >> (signal.SIGTERM - 1) & 1


def wait_for_size(process, path, size):
    while not (catches_interrupts(process) and path.exists() and path.stat().st_size >= size):
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.002)


@pytest.mark.parametrize("name", LONG)
@pytest.mark.sampled(2)
def test_a_repeatedly_interrupted_run_gives_the_same_bytes(lab, name):
    path = lab.write(LONG[name])
    whole = lab.run(path)
    assert name == "explicit" or whole.summary["remeshes"] > 0
    size, folder = (whole.folder / "series.csv").stat().st_size, lab.folder / "cut"
    for fraction, number in (
        (0, signal.SIGKILL),
        (0.1, signal.SIGINT),
        (0.25, signal.SIGKILL),
        (0.4, signal.SIGTERM),
        (0.5, signal.SIGKILL),
    ):
        process = start(path, folder, "--resume")
        wait_for_size(process, folder / "series.csv", fraction * size)
        process.send_signal(number)
        message = process.communicate()[1]
        assert process.returncode == (-number if number == signal.SIGKILL else 128 + number), message
        assert number == signal.SIGKILL or (
            '"interrupted"' in (folder / "summary.json").read_text() and "--resume" in message
        )
    resumed = lab.run(path, "--resume", out="cut")
    assert computed_files(resumed.folder) == computed_files(whole.folder)
    assert all(
        resumed.summary[key] == whole.summary[key]
        for key in ("steps", "rejected_steps", "remeshes", "modes", "warnings")
    )


@pytest.mark.long
def test_a_repeatedly_interrupted_continuation_gives_the_same_bytes(lab):
    """The continuation switches branches and remeshes, so the checkpoint must restore both."""
    branch = {"key": "couplings.0.strength", "to": 5, "back_to": 3.2, "points": 10, "switch": True}
    spin = [{"type": "rotation", "strength": 3.5}]
    path = lab.write(study(fourier(), 0.01, couplings=spin, accuracy=1e-3, analysis={"continuation": branch}))
    whole = lab.run(path)
    size, folder = (whole.folder / "branch.csv").stat().st_size, lab.folder / "cut"
    for fraction, number in (0, signal.SIGINT), (0.2, signal.SIGKILL), (0.35, signal.SIGINT), (0.6, signal.SIGKILL):
        process = start(path, folder, "--resume")
        wait_for_size(process, folder / "branch.csv", fraction * size)
        process.send_signal(number)
        process.communicate()
    resumed = lab.run(path, "--resume", out="cut")
    assert whole.summary["remeshes"] > 0 and computed_files(resumed.folder) == computed_files(whole.folder)
    assert resumed.summary["analysis"] == whole.summary["analysis"]


@pytest.mark.long
def test_resuming_from_each_of_a_hundred_remeshes_gives_the_same_bytes(lab, build_program):
    """Each process stops one remesh after it starts, so every mesh is the first that its Gmsh makes."""
    every_other_step = {"type": "periodic", "every": 2}
    path = lab.write(study(FLOWER, 0.0204, mesh__boundary_nodes=160, time__step=1e-4, remesh=every_other_step))
    whole = lab.run(path)
    assert whole.summary["remeshes"] > 100
    resume = build_program(Path(__file__).with_name("resume.c"))
    for part in range(1, 103):
        assert subprocess.check_output([resume, path, lab.folder / "cut", "2"], text=True) == f"{2 * part}\n"
    assert computed_files(lab.folder / "cut") == computed_files(whole.folder)


def test_a_later_end_extends_a_finished_run(lab):
    path = lab.write(SHORT)
    first = lab.run(path, out="out")
    before = computed_files(first.folder)
    assert computed_files(lab.run(path, "--resume", out="out").folder) == before
    extended = lab.run(path, "--resume", "--set", "time.end=0.04", out="out")
    assert (extended.folder / "series.csv").read_bytes().startswith(before["series.csv"])
    assert np.abs(extended.rim() - lab.run(path, "--set", "time.end=0.04").rim()).max() < 1e-8
    assert np.abs(extended.rim() - lab.run(extended.folder / "study.yaml").rim()).max() < 1e-8
    assert [time for time, _ in extended.frames()] == pytest.approx(np.arange(41) * 1e-3)


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    return Lab(tmp_path_factory.mktemp("finished")).run(SHORT).folder


def refused_untouched(lab, *arguments):
    before = contents(lab.folder / "out")
    message = lab.run(SHORT, "--resume", *arguments, out="out", status=2).stderr
    assert contents(lab.folder / "out") == before
    return message


@pytest.mark.parametrize("with_checkpoint", [True, False])
@pytest.mark.parametrize(
    "change, words",
    [
        ("physics.surface_tension=0.6", "physics.surface_tension is 0.6, and in the stored run it was 0.5"),
        ("scheme.alpha=1e-3", "scheme.alpha is 0.001"),
        ("shape.modes.0.sin=0.01", "shape.modes.0.sin is 0.01"),
        ("couplings=[concentration]", "couplings is [{type: concentration"),
        ("time.step=", "time.step is not set, and in the stored run it was 0.001"),
        ("time.end=0.01", "time.end is 0.01, earlier"),
    ],
)
def test_resuming_with_any_change_but_a_later_end_is_refused_by_name(lab, finished, change, words, with_checkpoint):
    shutil.copytree(
        finished, lab.folder / "out", ignore=None if with_checkpoint else shutil.ignore_patterns("checkpoint")
    )
    assert words in refused_untouched(lab, "--set", change)


def test_a_key_that_is_dropped_is_a_change_too(lab, finished):
    shutil.copytree(finished, lab.folder / "out")
    assert "mesh.boundary_nodes is 128" in refused_untouched(lab, "--set", "mesh.boundary_nodes=")
    assert "scheme is parametric" in refused_untouched(lab, "--set", "scheme=")


def test_resuming_without_a_checkpoint_starts_over(lab, finished):
    shutil.copytree(finished, lab.folder / "out", ignore=shutil.ignore_patterns("checkpoint"))
    assert computed_files(lab.run(SHORT, "--resume", out="out").folder) == computed_files(finished)


def edited_with_valid_checksum(data, old, new):
    heading, _, payload = data.split(b"\n", 2)
    payload = payload.replace(old, new)
    return b"\n".join([heading, hashlib.sha256(payload).hexdigest().encode(), payload])


@pytest.mark.parametrize(
    "name, damage, words",
    [
        ("checkpoint", lambda data: data[:5000] + bytes([data[5000] ^ 1]) + data[5001:], "checksum is wrong"),
        ("checkpoint", lambda data: data[:-1], "checksum is wrong"),
        ("checkpoint", lambda data: b"", "no heading"),
        ("checkpoint", lambda data: data.replace(b"checkpoint 2", b"checkpoint 7", 1), "format 7"),
        ("checkpoint", lambda data: edited_with_valid_checksum(data, b"triangles", b"triangels"), "mesh is not whole"),
        ("series.csv", lambda data: data[:-10], "series.csv is missing, or has been cut"),
    ],
)
def test_damaged_results_are_refused_by_name_and_left_unchanged(lab, finished, name, damage, words):
    path = shutil.copytree(finished, lab.folder / "out") / name
    path.write_bytes(damage(path.read_bytes()))
    assert words in refused_untouched(lab)


def test_a_second_run_is_kept_out_of_the_folder(lab):
    path = lab.write(LONG["explicit"])
    first = start(path, lab.folder / "out")
    wait_for_size(first, lab.folder / "out" / "series.csv", 1)
    first.send_signal(signal.SIGSTOP)
    messages = [lab.run(path, flag, out="out", status=None).stderr for flag in ("--force", "--resume")]
    first.send_signal(signal.SIGCONT)
    assert all("another run is using the folder" in message for message in messages) and first.wait() == 0
    assert len(table(lab.folder / "out" / "series.csv")) == 4001


def assert_failed_whole_and_resumes(lab, path, failed, words):
    assert "cannot write" in failed.stderr and words in failed.stderr
    assert np.isfinite(failed.series["sin_8"]).all() and all(frame.exists() for _, frame in failed.frames())
    assert not list(failed.folder.rglob("*.partial")) and (failed.folder / "series.csv").read_text().endswith("\n")
    resumed = lab.run(path, "--resume", out=failed.folder.name)
    assert computed_files(resumed.folder) == computed_files(lab.run(path).folder)


def test_a_file_size_limit(lab):
    path = lab.write(LONG["explicit"])
    failed = lab.run(path, status=1, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, 300_000)))
    assert_failed_whole_and_resumes(lab, path, failed, "File too large")


def test_a_full_disk(lab):
    """The disk is a small tmpfs in a mount namespace of the run's own, copied out before that namespace ends."""
    path = lab.write(LONG["explicit"])
    (lab.folder / "disk").mkdir()
    script = 'mount -t tmpfs -o size=700k none disk && { "$0" "$@"; status=$?; cp -r disk/out out; exit $status; }'
    failed = lab.run(
        path, out="disk/out", status=1, prefix=["unshare", "--map-root-user", "--mount", "sh", "-c", script]
    )
    failed.folder = lab.folder / "out"
    assert_failed_whole_and_resumes(lab, path, failed, "No space left on device")


def test_an_unwritable_folder(lab):
    (lab.folder / "locked").mkdir(mode=0o555)
    powerless = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    for out in ("locked", "locked/inner"):
        assert "cannot write to the folder" in lab.run(SHORT, out=out, status=2, prefix=powerless).stderr
    assert "cannot write to the folder" in lab.run(SHORT, out=lab.write("", "file").name, status=2).stderr
    assert not list((lab.folder / "locked").iterdir())


def test_an_input_file_is_identified_by_its_contents_and_not_its_path(lab):
    (lab.folder / "first").mkdir()
    lab.write("x,y\n0,0\n1,0\n1,1\n0,1\n", "first/outline.csv")
    square = study({"type": "points", "file": "outline.csv"}, 1e-4, mesh__boundary_nodes=32, time__step=1e-4)
    lab.run(lab.write(square, "first/square.yaml"), out="out")
    moved = (lab.folder / "first").rename(lab.folder / "moved")
    assert lab.run(moved / "square.yaml", "--resume", "--set", "time.end=2e-4", out="out").summary["steps"] == 2
    lab.write("x,y\n0,0\n2,0\n2,2\n0,2\n", "moved/outline.csv")
    refused = lab.run(moved / "square.yaml", "--resume", "--set", "time.end=3e-4", out="out", status=2)
    assert "shape.file is not the one that the stored run read" in refused.stderr
