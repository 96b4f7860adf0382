import os
import subprocess
import tempfile
from collections import defaultdict
from itertools import count
from pathlib import Path
from types import SimpleNamespace

import pytest

from harness import BUILD, PROGRAM, ROOT, Lab

for name in "HELESHAW", "HELESHAW_PLUGIN_PATH", "CATALYST_IMPLEMENTATION_NAME", "CATALYST_IMPLEMENTATION_PATHS":
    os.environ.pop(name, None)
os.environ["OPENBLAS_NUM_THREADS"] = "1"
os.environ["G_SLICE"] = "always-malloc"
os.environ["UBSAN_OPTIONS"] = "halt_on_error=1:print_stacktrace=1"
os.environ["LSAN_OPTIONS"] = f"suppressions={ROOT / 'tests' / 'support' / 'leaks.supp'}:print_suppressions=0"
os.environ["TSAN_OPTIONS"] = f"suppressions={ROOT / 'tests' / 'support' / 'races.supp'}:halt_on_error=1"
# Symbolizing stack traces doubles the time of a short run. Set ASAN_OPTIONS=symbolize=1 to read a report.
os.environ.setdefault("ASAN_OPTIONS", "symbolize=0:quarantine_size_mb=16")

SANITIZED = b"libasan" in PROGRAM.read_bytes()


def pytest_collection_modifyitems(config, items):
    """Under the sanitizers, keeps every nth case of each test that is marked sampled(n).

    Without ParaView, skips the tests that need it."""
    cases = defaultdict(count)
    kept, dropped = [], []
    for item in items:
        mark = item.get_closest_marker("sampled")
        (dropped if SANITIZED and mark and next(cases[item.function]) % mark.args[0] else kept).append(item)
        if item.get_closest_marker("paraview") and not any(BUILD.glob("plugins/monitors/catalyst/shim.so")):
            item.add_marker(pytest.mark.skip(reason=f"{item.originalname} needs ParaView"))
    config.hook.pytest_deselected(items=dropped)
    items[:] = kept


@pytest.fixture
def lab(tmp_path):
    return Lab(tmp_path)


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    """The build, installed under a scratch folder: its prefix, and the compiler flags that pkg-config gives."""
    root = tmp_path_factory.mktemp("installed")
    subprocess.run(["meson", "install", "-C", BUILD, "--no-rebuild", "--quiet", "--destdir", root], check=True)
    (description,) = root.rglob("heleshaw.pc")
    flags = subprocess.check_output(["pkg-config", "--cflags", "--libs", description], text=True)
    return SimpleNamespace(prefix=next(root.rglob("bin")).parent, flags=flags.split())


@pytest.fixture(scope="session")
def build_program(installed):
    """Compiles a program against the installed library. The options come before the installed headers."""

    def build(source, *options):
        program = Path(tempfile.mkdtemp(dir=installed.prefix)) / source.stem
        sanitizers = ["-fsanitize=address,undefined"] if SANITIZED else []
        subprocess.run(["cc", source, "-o", program, *options, *sanitizers, *installed.flags], check=True)
        return program

    return build


@pytest.fixture(scope="session")
def embedding(build_program):
    """The manual's example of a program that embeds the library."""
    return build_program(ROOT / "docs" / "examples" / "embed.c")


@pytest.fixture
def build_plugin(lab, installed):
    """Compiles the text of a plugin against the installed headers, into a folder of the lab."""

    def compile_plugin(source, name, folder="plugins", *options):
        (lab.folder / folder).mkdir(exist_ok=True)
        subprocess.run(
            [
                "cc",
                "-shared",
                "-fPIC",
                "-Wall",
                "-Werror",
                lab.write(source, "plugin.c"),
                "-o",
                lab.folder / folder / name,
                *options,
                *installed.flags,
            ],
            check=True,
        )
        return lab.folder / folder / name

    return compile_plugin
