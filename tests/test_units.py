"""The C unit tests, one program to a test."""
import subprocess

import pytest

from harness import BUILD, ROOT


@pytest.mark.parametrize("name", sorted(path.stem for path in (ROOT / "tests" / "unit").glob("*.c")))
def test_unit(name):
    done = subprocess.run(
        [BUILD / "tests" / f"test-{name}", "--seed", "R02S" + 32 * "1"], capture_output=True, text=True
    )
    assert done.returncode == 0 and "\nok 1 " in done.stdout, done.stdout + done.stderr
