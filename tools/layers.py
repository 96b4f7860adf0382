"""Checks that each folder of the core uses only the folders before it.

Usage: layers.py CORE [OBJECTS]    OBJECTS is the folder of the library's object files

Includes show most uses. A call through a public header shows only in the object files.
"""

import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

LAYERS = "base mesh solver fem registry study state flow species stepping results analysis run verify".split()


def points_wrongly(user: str, used: str) -> bool:
    return used not in LAYERS[: LAYERS.index(user) + 1]


def wrong_includes(core: Path) -> Iterator[str]:
    for path in sorted(core.glob("*/**/*.[ch]")):
        layer = path.relative_to(core).parts[0]
        if layer not in LAYERS:
            yield f"{path}: the folder {layer}/ has no place among the layers"
            continue
        for number, line in enumerate(path.read_text().splitlines(), 1):
            found = re.match(r'\s*#\s*include\s*["<](?:\.\./|core/)*(\w+)/', line)
            if found and found[1] in LAYERS and points_wrongly(layer, found[1]):
                yield f"{path}:{number}: {layer}/ includes {found[1]}/, which comes after it"


def symbols(path: Path, which: str) -> list[str]:
    return subprocess.check_output(["nm", "--extern-only", "--format=just-symbols", which, path], text=True).split()


def wrong_calls(core: Path, objects: Path) -> Iterator[str]:
    built = {path: objects / f"{path.parent.name}_{path.name}.o" for path in sorted(core.glob("*/*.c"))}
    built = {path: target for path, target in built.items() if target.exists() and path.parent.name in LAYERS}
    home = {name: path.parent.name for path, target in built.items() for name in symbols(target, "--defined-only")}
    for path, target in built.items():
        for name in symbols(target, "--undefined-only"):
            if name in home and points_wrongly(path.parent.name, home[name]):
                yield f"{path}: {path.parent.name}/ uses {name} of {home[name]}/, which comes after it"


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    faults = list(wrong_includes(Path(sys.argv[1])))
    if len(sys.argv) == 3:
        faults += wrong_calls(Path(sys.argv[1]), Path(sys.argv[2]))
    sys.exit("\n".join(faults) or 0)
