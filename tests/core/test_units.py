"""The C unit tests, one program to a test."""
import subprocess

import pytest

from harness import BUILD, ROOT


@pytest.mark.parametrize("name", sorted(path.stem.removeprefix("unit_") for path in ROOT.glob("tests/core/*/unit_*.c")))
def test_unit(name):
    done = subprocess.run(
        [BUILD / "tests" / f"test-{name}", "--seed", "R02S" + 32 * "1"], capture_output=True, text=True
    )
    assert done.returncode == 0 and "\nok 1 " in done.stdout, done.stdout + done.stderr
