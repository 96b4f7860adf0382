"""The installed tree, and a build with other versions of the dependencies."""
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from harness import BUILD, DISC, ELLIPSE, ROOT, Result, mpirun, study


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


def test_the_files_are_installed_and_the_library_exports_exactly_its_declared_functions(installed):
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
def test_each_header_compiles_alone(installed, language):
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
