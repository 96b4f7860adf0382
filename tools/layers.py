"""Checks that each folder of the core uses only the folders before it, and that no files use one another in a circle.

Usage: layers.py CORE [OBJECTS]    OBJECTS is the folder of the library's object files

A source file and the header of the same name count as one module. Includes show most uses of one module by another.
A call through a public header shows only in the object files.
"""

import re
import subprocess
import sys
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import NamedTuple

LAYERS = """
    base tables curves chamber element rim surgery mesh outline solver fem registry config model
    state quadrature flow species stepping adaptation events study results analysis run verify
""".split()


class Use(NamedTuple):
    """One module's use of another. A module is named as folder/stem."""

    user: str
    used: str
    where: str
    how: str


def module_of(path: Path) -> str:
    return f"{path.parent.name}/{path.stem}"


def layer_of(module: str) -> str:
    return module.split("/")[0]


def includes(core: Path) -> Iterator[Use]:
    for path in sorted(core.glob("*/*.[ch]")):
        for number, line in enumerate(path.read_text().splitlines(), 1):
            found = re.match(r'\s*#\s*include\s*["<](?:\.\./|core/)*(?:(\w+)/)?(\w+)\.h', line)
            used = f"{found[1] or path.parent.name}/{found[2]}" if found else None
            if used and (core / f"{used}.h").exists():
                yield Use(module_of(path), used, f"{path}:{number}", "includes")


def symbols(path: Path, which: str) -> list[str]:
    return subprocess.check_output(["nm", "--extern-only", "--format=just-symbols", which, path], text=True).split()


def calls(core: Path, objects: Path) -> Iterator[Use]:
    built = {path: objects / f"{path.parent.name}_{path.name}.o" for path in sorted(core.glob("*/*.c"))}
    home = {name: module_of(path) for path, target in built.items() for name in symbols(target, "--defined-only")}
    for path, target in built.items():
        for name in symbols(target, "--undefined-only"):
            if name in home:
                yield Use(module_of(path), home[name], str(path), f"uses {name} of")


def misplaced_files(core: Path) -> Iterator[str]:
    for path in sorted(core.glob("*/**/*.[ch]")):
        if path.parent.parent != core or path.parent.name not in LAYERS:
            yield f"{path}: the folder {path.parent.relative_to(core)}/ has no place among the layers"


def uses_of_later_layers(uses: list[Use]) -> Iterator[str]:
    for use in uses:
        user, used = layer_of(use.user), layer_of(use.used)
        if LAYERS.index(used) > LAYERS.index(user):
            yield f"{use.where}: {user}/ {use.how} {used}/, which comes after it"


def circles(uses: list[Use]) -> Iterator[str]:
    """Describes one circle, if there is any."""
    first_use = {(use.user, use.used): use for use in reversed(uses) if use.user != use.used}
    sorter: TopologicalSorter[str] = TopologicalSorter()
    for user, used in first_use:
        sorter.add(used, user)
    try:
        sorter.prepare()
    except CycleError as error:
        modules = error.args[1]
        steps = [first_use[pair] for pair in zip(modules, modules[1:])]
        yield "these files use one another in a circle:" + "".join(f"\n  {s.where} {s.how} {s.used}" for s in steps)


def faults(core: Path, objects: Path | None) -> list[str]:
    if misplaced := list(misplaced_files(core)):
        return misplaced
    uses = [*includes(core), *(calls(core, objects) if objects else [])]
    return [*uses_of_later_layers(uses), *circles(uses)]


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    sys.exit("\n".join(faults(Path(sys.argv[1]), Path(sys.argv[2]) if len(sys.argv) == 3 else None)) or 0)
