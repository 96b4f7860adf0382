"""Draws a picture of each ready study, and writes docs/gallery.md from the studies' opening comments.

Usage: gallery.py PROGRAM [STUDY]...
"""
import itertools
import shutil
import subprocess
import sys
import tempfile
import textwrap
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).resolve().parents[1]
PICTURES = ROOT / "docs" / "gallery"
WIDTH, HEIGHT = 560, 420
STOPPED_BY_AN_EVENT = 3

# What to show of a study: FIELD for its last frame, FIELD@FRAME for another, or NAME.svg for a figure of its report.
SECTIONS = {
    "Drops that relax": {
        "flower": "pressure", "spiral": "pressure",
        "paper-mode2": "modes.svg", "paper-mode3": "modes.svg", "paper-mixed": "modes.svg",
    },
    "Fingering": {
        "rotating-fingers": "pressure", "lifting-fingers": "pressure", "suction": "pressure",
        "radial-fingers": "pressure", "saffman-taylor": "velocity", "wetting-finger": "velocity",
    },
    "Cells and tissues": {
        "motile-cell": "c", "elastic-cell": "c", "oscillating-cell": "c", "wave-pinning": "m", "collision": "c@22",
        "constriction": "c@38", "turing": "a", "tumour": "n@-2", "colony": "pressure",
    },
    "Merging and splitting": {
        "merging": "shapes.svg", "dumbbell": "shapes.svg", "shedding": "pressure@-16", "division": "c@30",
    },
    "Channels, and gaps that vary": {"channel-bubble": "velocity", "wedge": "gap", "taper": "shapes.svg"},
    "Steady states": {
        "motile-diagram": "diagram.svg", "tumour-stability": "growth.svg", "finger-widths": "diagram.svg",
        "rail-bubble": "growth.svg",
    },
    "Comparisons": {
        "compare-schemes": "error-time.svg", "compare-accuracy": "error-key-0.svg",
        "compare-activity": "speed-key-0.svg", "compare-alpha": "error-key-1.svg",
        "compare-explicit-limit": "error-time.svg", "compare-hessians": "newton-key-1.svg",
        "compare-remeshers": "shapes.svg",
    },
    "Monitors": {"pictures": "c", "paraview": "c", "paraview-live": "c"},
}
SHOWN = {name: shown for section in SECTIONS.values() for name, shown in section.items()}
TRAVELLING = {"motile-cell", "elastic-cell", "wave-pinning", "pictures", "paraview", "paraview-live"}
IN_README = ["radial-fingers", "turing", "tumour", "constriction", "division", "saffman-taylor"]


def picture_of(name: str) -> Path:
    return PICTURES / (name + (".svg" if SHOWN[name].endswith(".svg") else ".png"))


def draw(program: str, name: str, results: Path) -> None:
    field, _, frame = SHOWN[name].partition("@")
    is_figure = field.endswith(".svg")
    view = f"width: {WIDTH}, height: {HEIGHT}, follow: {name in TRAVELLING}"
    monitors = "" if is_figure else f"{{type: picture, field: {field}, {view}}}"
    done = subprocess.run([program, "run", ROOT / "studies" / f"{name}.yaml", "-o", results, "--quiet",
                           f"--set=monitors=[{monitors}]"])
    # Some cases of a comparison are meant to fail.
    if done.returncode not in (0, STOPPED_BY_AN_EVENT) and not (results / "cases.csv").exists():
        sys.exit(f"{name} failed")
    if is_figure:
        shutil.copy(results / "figures" / field, picture_of(name))
    else:
        original = Image.open(sorted((results / "pictures").glob("*.png"))[int(frame or -1)])
        original.convert("RGB").quantize(dither=Image.Dither.NONE).save(picture_of(name), optimize=True)


def entry(name: str) -> str:
    lines = (ROOT / "studies" / f"{name}.yaml").read_text().splitlines()
    comment = " ".join(line[2:] for line in itertools.takewhile(lambda line: line.startswith("#"), lines))
    return (f"### {name}\n\n![The result of {name}](gallery/{picture_of(name).name})\n\n"
            f"{textwrap.fill(comment, 120, break_on_hyphens=False)}\n")


def write_page() -> None:
    parts = ["# Gallery\n",
             "Each of these ready studies is a file in `studies/`. Run one with `tools/run studies/NAME.yaml`, or\n"
             "copy it as the start of your own. `tools/gallery` writes this page from them.\n"]
    for title, section in SECTIONS.items():
        parts += [f"## {title}\n", *map(entry, section)]
    (ROOT / "docs" / "gallery.md").write_text("\n".join(parts))
    sheet = Image.new("RGB", (3 * WIDTH, 2 * HEIGHT))
    for k, name in enumerate(IN_README):
        sheet.paste(Image.open(picture_of(name)), (k % 3 * WIDTH, k // 3 * HEIGHT))
    sheet.save(ROOT / "docs" / "figures" / "gallery.png", optimize=True)


if __name__ == "__main__":
    for study in sys.argv[2:] or SHOWN:
        with tempfile.TemporaryDirectory() as scratch:
            draw(sys.argv[1], study, Path(scratch) / study)
    write_page()
