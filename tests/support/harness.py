"""Runs the program as a user would, and reads what it writes.

The rim is the fluid's boundary, and a loop is one of its closed curves. Here their points are complex numbers."""
import base64
import csv
import json
import os
import subprocess
import sys
import xml.etree.ElementTree as ET
from pathlib import Path

import numpy as np
import pytest
import yaml
from scipy.interpolate import CubicSpline
from scipy.spatial import cKDTree

import spectral

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("HELESHAW_BUILD", ROOT / "build")).resolve()
PROGRAM = BUILD / "tools" / "heleshaw"
THREAD_SANITIZED = b"libtsan" in PROGRAM.read_bytes()
DATA = ROOT / "tests" / "data"
# ThreadSanitizer needs a fixed layout of memory, and to be shown GLib's locks.
RACE_PREFIX = ["setarch", "--addr-no-randomize", "env", f"LD_PRELOAD={BUILD / 'tests' / 'libglib-locks.so'}"]

NEWTON_SCHEMES = ["implicit", "curl-penalized", "boundary-bv", "det-one"]
HIGH_ORDERS = [4, 6, 8]
REFINEMENT = 16


def drawn_order(seed):
    """The element order of a seeded test. The orders that most studies use are drawn most often."""
    return [4, 6, 4, 8, 4, 6, 4][seed % 7]


def fourier(*modes, **more):
    """Each mode is (m, cos amplitude, sin amplitude)."""
    return {"type": "fourier", "modes": [{"m": m, "cos": c, "sin": s} for m, c, s in modes], **more}


def solute(**keys):
    return {"type": "concentration", **keys}


def forcing(**formulas):
    return {"type": "forcing", **formulas}


def membrane(**keys):
    return {"type": "membrane", **keys}


DISC = fourier()
FLOWER = fourier((2, 0, 0.1), (3, 0.3, 0))
MIXED = fourier((2, 0.03, 0), (3, 0, -0.03), (4, 0, 0.03), (5, -0.03, 0))
STAR = fourier((5, 0.3, 0))
ELLIPSE = {"type": "ellipse", "semi_axes": [2, 0.5]}
GO_ON = {"contact": "merge", "pinch_off": "split", "vanishing": "remove"}


def study(shape, end, sigma=0.5, **keys):
    """A study as a dict. In `keys`, time__step stands for time.step."""
    result = {"physics": {"surface_tension": sigma}, "shape": shape, "time": {"end": end}}
    for key, value in keys.items():
        *sections, last = key.split("__")
        target = result
        for section in sections:
            target = target.setdefault(section, {})
        target[last] = value
    return result


def heleshaw(*arguments, prefix=(), timeout=600, **options):
    done = subprocess.run(
        [*prefix, *(RACE_PREFIX if THREAD_SANITIZED else []), PROGRAM, *map(str, arguments)],
        capture_output=True,
        text=True,
        errors="replace",
        timeout=timeout,
        **options,
    )
    assert "Sanitizer" not in done.stderr and "runtime error:" not in done.stderr, done.stderr
    assert "CRITICAL" not in done.stderr, done.stderr
    return done


# Runs a command in a network of its own. The request 0x8914 sets an interface's flags, and the flag 1 brings it up.
LOOPBACK_ONLY = ["unshare", "--map-root-user", "--net", sys.executable, "-c", """
import fcntl, os, socket, struct, sys
fcntl.ioctl(socket.socket(), 0x8914, struct.pack("16sH22x", b"lo", 1))
os.execvp(sys.argv[1], sys.argv[1:])"""]


def mpirun(n):
    return [*LOOPBACK_ONLY, "mpirun", "-n", str(n), "--oversubscribe", "--allow-run-as-root", "--mca", "btl", "self"]


def table(path):
    return np.atleast_1d(np.genfromtxt(path, delimiter=",", names=True))


class Result:
    def __init__(self, folder, done=None):
        self.folder = Path(folder)
        self.status, self.stderr = (done.returncode, done.stderr) if done else (None, "")

    @property
    def series(self):
        return table(self.folder / "series.csv")

    @property
    def summary(self):
        return json.loads((self.folder / "summary.json").read_text())

    @property
    def forecasts(self):
        """The warnings that the error may pass a hundred times the accuracy, after an instability or a split."""
        return [text for text in self.summary["warnings"] if "may pass 100 times" in text]

    @property
    def other_warnings(self):
        return [text for text in self.summary["warnings"] if text not in self.forecasts]

    @property
    def rates(self):
        return {mode["mode"]: mode["fitted_rate"] for mode in self.summary["modes"]}

    def rim(self, loop=None):
        rows = table(self.folder / "interface.csv")
        return (rows["x"] + 1j * rows["y"])[slice(None) if loop is None else rows["loop"] == loop]

    def rim_kinds(self):
        with open(self.folder / "interface.csv") as file:
            return np.array([row["kind"] for row in csv.DictReader(file)])

    def free_rim(self):
        return self.rim()[self.rim_kinds() == "free"]

    def rims(self):
        """For each frame, its time and its loops."""
        rows = np.loadtxt(self.folder / "rims.csv", delimiter=",", skiprows=1)
        frames = np.split(rows, np.flatnonzero(np.diff(rows[:, 0])) + 1)
        return [(f[0, 1], np.split(f[:, 3] + 1j * f[:, 4], np.flatnonzero(np.diff(f[:, 2])) + 1)) for f in frames]

    @property
    def drops(self):
        """The rows of drops.csv for the last frame."""
        rows = table(self.folder / "drops.csv")
        return rows[rows["frame"] == rows["frame"][-1]]

    @property
    def events(self):
        with open(self.folder / "events.csv") as file:
            return list(csv.DictReader(file))

    @property
    def verdict(self):
        return json.loads((self.folder / "verification.json").read_text())

    def frames(self):
        return [
            (float(entry.get("timestep")), self.folder / entry.get("file"))
            for entry in ET.parse(self.folder / "droplet.pvd").iter("DataSet")
        ]

    def frame(self, index=-1):
        """The arrays of one frame, by name."""
        return self.arrays(self.frames()[index][1])

    def arrays(self, name):
        arrays = {}
        for array in ET.parse(self.folder / name).iter("DataArray"):
            if array.get("format") == "binary":
                values = np.frombuffer(base64.b64decode(array.text)[8:], array.get("type").lower())
                arrays[array.get("Name")] = values.reshape(-1, int(array.get("NumberOfComponents"))).squeeze()
        return arrays

    def error(self, reference):
        """The largest distance from the last rim to a curve, given by its points or its name in studies/reference."""
        return spectral.distance(self.rim(), reference_curve(reference) if isinstance(reference, str) else reference)


class Lab:
    """A scratch folder in which studies run."""

    def __init__(self, folder):
        self.folder = Path(folder)
        self.count = 0

    def write(self, content, name=None):
        self.count += 1
        path = self.folder / (name or f"study-{self.count}.yaml")
        path.write_text(content if isinstance(content, str) else yaml.safe_dump(content, sort_keys=False))
        return path

    def run(self, content, *arguments, status=0, out=None, **options):
        path = content if isinstance(content, Path) else self.write(content)
        self.count += 1
        folder = self.folder / (out or f"out-{self.count}")
        done = heleshaw("run", path, "-o", folder, *arguments, cwd=self.folder, **options)
        assert status is None or done.returncode == status, done.stderr
        return Result(folder, done)

    def refuse(self, content, *arguments, **options):
        """The message for a study that must be refused with nothing written."""
        result = self.run(content, *arguments, status=2, **options)
        assert not result.folder.exists()
        return result.stderr


def start_of(lab, shape, status=0, **keys):
    """A run so short that its rim is the initial one."""
    return lab.run(study(shape, 1e-14, time__step=1e-14, **keys), status=status)


def reference_curve(name):
    rows = table(ROOT / "studies" / "reference" / f"{name}.csv")
    return rows["x"] + 1j * rows["y"]


def spline_through(loop):
    closed = np.append(loop, loop[0])
    return CubicSpline(np.append(0, np.cumsum(np.abs(np.diff(closed)))), closed, bc_type="periodic")


def finely(loop):
    """The loop with REFINEMENT times as many points, interpolated by a spline."""
    spline = spline_through(loop)
    return spline(np.interp(np.arange(REFINEMENT * len(loop)) / REFINEMENT, np.arange(len(loop) + 1), spline.x))


def distance(points, loop):
    """The largest distance from the points to the spline through a loop."""
    spline, fine = spline_through(loop), finely(loop)
    nearest = cKDTree(np.c_[fine.real, fine.imag]).query(np.c_[points.real, points.imag])[1]
    arc = np.interp(nearest / REFINEMENT, np.arange(len(loop) + 1), spline.x)
    for _ in range(4):
        arc = arc + ((points - spline(arc)) / spline(arc, 1)).real
    return np.fmin(np.abs(points - spline(arc)), np.abs(points - fine[nearest])).max()


def asymmetry(rim):
    """The distance from the rim to its mirror image in the x axis."""
    return distance(rim.conj(), rim)


def largest_mode(loop):
    """The largest amplitude of a nearly circular loop's Fourier modes from 2 on, divided by its radius."""
    z = finely(loop) - loop.mean()
    radii = np.interp(2 * np.pi * np.arange(1024) / 1024, np.angle(z), np.abs(z), period=2 * np.pi)
    amplitudes = np.abs(np.fft.rfft(radii))
    return 2 * amplitudes[2:].max() / amplitudes[0]


def orders(errors, ratio=2):
    """The observed order between each error and the next."""
    errors = np.abs(errors)
    return np.log(errors[:-1] / errors[1:]) / np.log(ratio)


def slope(x, y):
    return np.polyfit(x, y, 1)[0]


def marked_for_paraview(paths):
    """The files as cases of a test, of which those that name the monitor catalyst need ParaView."""
    return [pytest.param(path, marks=[pytest.mark.paraview] * ("type: catalyst" in path.read_text())) for path in paths]
