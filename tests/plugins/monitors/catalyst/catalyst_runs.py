"""Studies, scripts and checks that the tests of both Catalyst interfaces share."""
import json
import os
import subprocess
from pathlib import Path

import numpy as np
from PIL import Image

from harness import FLOWER, LOOPBACK_ONLY, PROGRAM, Result, study

ASSETS = Path(__file__).parent
XVFB = ["xvfb-run", "-a", "-s", "-noreset"]
PVPYTHON = ["env", f"PATH={os.defpath}", "pvpython", "--no-mpi", "--disable-registry"]
HEADER = """from paraview import catalyst, simple
options = catalyst.Options()
source = simple.TrivialProducer(registrationName="input")
"""


def watched(steps=4, shape=FLOWER, order=1, **monitor):
    """A study that writes a frame at every step, and remeshes at every second step."""
    return study(shape, steps * 1e-3, mesh__boundary_nodes=64 * order, mesh__order=order, time__step=1e-3,
                 output__every=1e-3, remesh={"type": "periodic", "every": 2},
                 couplings=[{"type": "concentration", "initial": "2 + x", "diffusivity": 100},
                            {"type": "membrane", "initial": "2 + x", "diffusivity": 100}],
                 monitors=[{"type": "catalyst", **monitor}] if monitor else [])


def script(lab, text, name="script.py"):
    return str(lab.write(HEADER + text, name))


def assert_complete(run, steps=4):
    assert run.summary["status"] == "completed" and len(run.frames()) == len(run.series) == steps + 1


def files_in(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file()}


def coloured(path):
    """A mask of the image's pixels that are not grey, and all its pixels."""
    pixels = np.asarray(Image.open(path).convert("RGB")).astype(int)
    return np.ptp(pixels, axis=2) > 25, pixels


def with_client(lab, action, content, port=22222):
    folder = lab.folder / "out"
    done = subprocess.run([*LOOPBACK_ONLY, *PVPYTHON, ASSETS / "client.py", action, str(port), folder,
                           PROGRAM, "run", lab.write(content), "--output=" + str(folder)],
                          capture_output=True, text=True, timeout=120)
    assert done.returncode == 0 and "Sanitizer" not in done.stderr and "warning:" not in done.stderr, done.stderr
    report = json.loads(done.stdout.splitlines()[-1])
    assert report["waiting"] and report["counts"][0] == report["counts"][1]
    return Result(folder), report
