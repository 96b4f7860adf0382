"""Follows the pages of docs/tutorial as a reader would. As a program, it draws their pictures again.

Usage: python3 tools/tutorial.py PREFIX [PAGE]..., with heleshaw installed in PREFIX.

A block after the words "Save this as `NAME`:" is written to that file. A block of shell commands is run, and each line
of a block of text must be in what the commands before it printed. The title of a picture names the file that it is a
copy of.
"""
import math
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

FOLDER = Path(__file__).resolve().parents[1] / "docs" / "tutorial"
PAGES = sorted(path for path in FOLDER.glob("*.md") if path.name != "README.md")
BLOCK = re.compile(r"(?:Save this as `(?P<file>[^`]+)`:\n\n)?```(?P<language>\w+)\n(?P<text>.*?)```", re.S)
PICTURE = re.compile(r'!\[[^]]*\]\((?P<copy>pictures/\S+) "(?P<original>[^"]+)"\)')
# A count after the word "about" depends on the version of Gmsh, and may differ by this fraction.
ROUGH_COUNT, ROUGH_TOLERANCE = re.compile(r"(?<=about )(\d+)"), 0.25


def run(commands: str, folder: Path, prefix: Path) -> str:
    """Runs shell commands after those of the tutorial's first page, and returns what they print."""
    preparation = "".join(block["text"] for block in BLOCK.finditer((FOLDER / "README.md").read_text()))
    environment = {**os.environ, "INSTALLED": str(prefix), "MPLBACKEND": "Agg"}
    environment["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    display = ["xvfb-run", "-a", "-s", "-noreset"] if "catalyst" in commands and "DISPLAY" not in os.environ else []
    done = subprocess.run([*display, "bash", "-ec", preparation + commands], cwd=folder, env=environment, text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=600)
    if done.returncode != 0:
        raise RuntimeError(f"these commands failed:\n{commands}\n{done.stdout}")
    return done.stdout


def was_printed(line: str, printed: str) -> bool:
    parts = ROUGH_COUNT.split(line)
    found = re.search(r"(\d+)".join(map(re.escape, parts[::2])), printed)
    return found is not None and all(
        math.isclose(int(a), int(b), rel_tol=ROUGH_TOLERANCE) for a, b in zip(parts[1::2], found.groups()))


def follow(page: Path, folder: Path, prefix: Path) -> list[str]:
    """Does what the page says, in `folder`. Returns a message for each way in which the outcome differs from it."""
    differences: list[str] = []
    printed = ""
    for block in BLOCK.finditer(page.read_text()):
        if block["file"]:
            (folder / block["file"]).write_text(block["text"])
        elif block["language"] == "sh":
            printed = run(block["text"], folder, prefix)
            warnings = [line for line in printed.splitlines() if "warning" in line]
            differences += [line for line in warnings if "never connected" not in line]
        else:
            missing = [line for line in block["text"].splitlines() if not was_printed(line, printed)]
            differences += [f"'{line}' is not in:\n{printed}" for line in missing]
    originals = [picture["original"] for picture in PICTURE.finditer(page.read_text())]
    return differences + [f"there is no {name}" for name in originals if not (folder / name).exists()]


def redraw(page: Path, prefix: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        for difference in follow(page, Path(scratch), prefix):
            print(f"{page.name}: {difference}", file=sys.stderr)
        for picture in PICTURE.finditer(page.read_text()):
            shutil.copy(Path(scratch) / picture["original"], FOLDER / picture["copy"])


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    for chosen in [Path(name) for name in sys.argv[2:]] or PAGES:
        redraw(chosen, Path(sys.argv[1]).resolve())
