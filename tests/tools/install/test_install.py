"""The installed tree, and the files that are generated from the parameter tables."""
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import jsonschema
import numpy as np
import pytest
import yaml

from harness import BUILD, DISC, ELLIPSE, ROOT, Result, heleshaw, mpirun, study

STUDIES = sorted((ROOT / "studies").glob("*.yaml"))


def test_the_program_finds_its_own_library_and_plugins(lab, installed):
    path = lab.write(study(DISC, 0.01, mesh__boundary_nodes=16, time__step=0.01, monitors=["picture"]))
    done = subprocess.run(
        [installed.prefix / "bin" / "heleshaw", "run", path, "-o", lab.folder / "out"],
        capture_output=True,
        text=True,
        env={"LD_DEBUG": "files", "ASAN_OPTIONS": "detect_leaks=0"},
    )
    assert done.returncode == 0 and Result(lab.folder / "out").summary["status"] == "completed"
    assert str(BUILD) not in done.stderr and re.search(rf"{installed.prefix}/.*/schemes/parametric.so", done.stderr)
    assert "explicit.so" not in done.stderr


def test_what_is_installed(installed):
    for name in (
        "include/heleshaw/coupling.h",
        "share/man/man1/heleshaw.1",
        "share/bash-completion/completions/heleshaw",
        "share/heleshaw/study.schema.json",
        "share/heleshaw/sweep.sbatch",
        "share/heleshaw/studies/reference/flower.csv",
        "share/doc/heleshaw/plugins.md",
    ):
        assert (installed.prefix / name).is_file(), name
    (library,) = installed.prefix.rglob("libheleshaw.so.1")
    exported = {
        line.split()[-1]
        for line in subprocess.check_output(["nm", "-D", "--defined-only", library], text=True).splitlines()
    }
    headers = "".join(path.read_text() for path in (installed.prefix / "include").rglob("*.h"))
    declared = set(re.findall(r"^(?!static|#|typedef)\w[^(\n]*\b(hs_\w+)\(", headers, re.M))
    assert exported == declared


@pytest.mark.parametrize("language", ["c", "c++"])
@pytest.mark.slow
def test_each_header_stands_alone(installed, language):
    headers = sorted((installed.prefix / "include").rglob("*.h"))
    subprocess.run(
        [
            "cc",
            "-fsyntax-only",
            "-w",
            "-x",
            language,
            *headers,
            *[flag for flag in installed.flags if flag.startswith("-I")],
        ],
        check=True,
    )


def test_the_embedding_example(lab, embedding):
    path = lab.write(study(dict(DISC, radius=2), 0.03, mesh__boundary_nodes=64, time__step=0.01))
    printed = subprocess.check_output([embedding, path, "physics.surface_tension=3"], cwd=lab.folder, text=True)
    assert np.loadtxt(printed.splitlines()) == pytest.approx(
        np.array([[t, 4 * np.pi, 1.5] for t in (0.01, 0.02, 0.03)]), rel=1e-5
    )
    assert list(lab.folder.iterdir()) == [path]


@pytest.mark.parametrize(
    "words, expected",
    [("ru", "run"), ("run a --re", "--resume"), ("plugins det", "det-one"), ("check a --set time.e", "time.end=")],
)
def test_completion(installed, words, expected):
    script = 'source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _heleshaw; echo "${COMPREPLY[@]}"'
    command = [
        "bash",
        "-c",
        script,
        ROOT / "tools" / "completion.bash",
        installed.prefix / "bin" / "heleshaw",
        *words.split(),
    ]
    assert subprocess.check_output(command, text=True).split() == [expected]


def test_the_man_page_has_every_command_and_option():
    page = (ROOT / "tools" / "heleshaw.1").read_text().replace("\\-", "-")
    words = re.findall(r"heleshaw (\w+)| (--?\w+)", heleshaw("--help").stdout)
    assert len(words) > 12 and all(command + option in page for command, option in words)


@pytest.mark.parametrize("command, name", [("keys", "keys.md"), ("schema", "study.schema.json")])
def test_generated_files_are_current(command, name):
    assert heleshaw(command).stdout == (ROOT / "docs" / name).read_text(), f"run: heleshaw {command} > docs/{name}"


def validator():
    schema = json.loads(heleshaw("schema").stdout)
    jsonschema.Draft7Validator.check_schema(schema)
    return jsonschema.Draft7Validator(schema)


def test_the_schema_refuses_what_the_program_refuses():
    is_valid = validator().is_valid
    assert is_valid(study(DISC, "1e-3", scheme={"type": "curl-penalized", "alpha": 1}))
    for keys in (
        {"scheme": "implict"},
        {"mesh__order": 3},
        {"time__stpe": 1},
        {"couplings": ["rotation"]},
        {"time__step": "soon"},
        {"scheme": {"type": "implicit", "alpha": 1}},
    ):
        assert not is_valid(study(DISC, 1, **keys)), keys


@pytest.mark.parametrize("path", STUDIES, ids=lambda path: path.stem)
@pytest.mark.sampled(9)
def test_every_study_is_valid_and_says_what_to_expect(path):
    done = heleshaw("check", path)
    assert done.returncode == 0, done.stderr
    assert path.read_text().startswith("# ") and "expect" in path.read_text().split("physics")[0].lower()
    schema = validator()
    for document in (yaml.safe_load(path.read_text()), *yaml.safe_load_all(done.stdout)):
        schema.validate(document)


@pytest.mark.long
def test_a_build_with_gmshs_sdk_the_parallel_mumps_and_no_paraview(lab):
    sdk, build = lab.folder / "sdk", lab.folder / "build"
    library = Path(subprocess.check_output(["cc", "-print-file-name=libgmsh.so"], text=True).strip())
    for folder, files in ("include", ["/usr/include/gmshc.h"]), ("lib", library.parent.glob("libgmsh.so*")):
        (sdk / folder).mkdir(parents=True)
        for file in files:
            shutil.copy(file, sdk / folder, follow_symlinks=False)
    options = [f"-Dgmsh_dir={sdk}", "-Dmumps_libraries=dmumps", "-Dcatalyst=disabled", "-Doptimization=0"]
    subprocess.run([ROOT / "tools" / "build", build, *options, "-Ddebug=false"], check=True)
    path = lab.write(study(ELLIPSE, 0.05, solver="mumps", mesh__boundary_nodes=64, time__step=0.01))
    done = subprocess.run([*mpirun(1), "env", "LD_DEBUG=files", build / "tools" / "heleshaw", "run", path, "-o", "out"],
                          cwd=lab.folder, capture_output=True, text=True)
    assert done.returncode == 0 and f"{sdk}/lib/libgmsh.so" in done.stderr and "file=libdmumps-" in done.stderr
    assert Result(lab.folder / "out").rim() == pytest.approx(lab.run(path).rim(), abs=1e-9)


def test_the_summary_has_the_version_of_the_gmsh_that_ran(lab):
    asked = subprocess.run(["gmsh", "--version"], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
                           env={"PATH": os.defpath})
    versions = lab.run(study(DISC, 0.01, solver="mumps")).summary["versions"]
    assert versions["gmsh"] == asked.stdout.split()[-1] and "suitesparse" not in versions
