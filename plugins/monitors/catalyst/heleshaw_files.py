"""Learns which files a script creates.

A file counts if the script was about to write that name and it was not there before. Comparing listings of the whole
folder would also take in what the user saves there during the run, and --force would then remove it.
"""
import functools
import glob
import os
import re
import sys
from typing import Any, Callable, Iterator

_before: dict[str, set[str]] = {}


def _files(pattern: str) -> Iterator[str]:
    for match in glob.iglob(pattern):
        if os.path.isdir(match):
            yield from (os.path.join(folder, name) for folder, _, names in os.walk(match) for name in names)
        else:
            yield match


def _expect(pattern: str) -> None:
    if pattern not in _before:
        _before[pattern] = set(_files(pattern))


def _literal(path: Any) -> str:
    return glob.escape(os.path.abspath(os.fsdecode(path)))


def expect(name: Any) -> None:
    """ParaView is about to write `name`, in which {fields} stand for anything."""
    stem, extension = os.path.splitext(re.sub(r"\{[^}]*\}", "*", _literal(name)))
    _expect(stem + extension)
    # Composite and parallel formats keep their pieces in a folder, or beside the file.
    _expect(os.path.join(stem, os.path.basename(stem) + "_[0-9]*"))
    _expect(stem + "_[0-9]*.vt?")


def take(folder: str) -> list[str]:
    """The expected files that have appeared in `folder` since the last call, relative to it."""
    new = {path for pattern, old in _before.items() for path in set(_files(pattern)) - old}
    _before.clear()
    names = (os.path.relpath(os.path.realpath(path), folder) for path in new if not os.path.islink(path))
    return sorted(name for name in names if not name.startswith(os.pardir + os.sep))


def watched(save: Callable[..., Any]) -> Callable[..., Any]:
    """Wraps a function of ParaView's that writes the file named by its first argument."""
    @functools.wraps(save)
    def watched_save(filename: Any, *arguments: Any, **options: Any) -> Any:
        expect(filename)
        return save(filename, *arguments, **options)
    return watched_save


def _audit(event: str, arguments: tuple[Any, ...]) -> None:
    if event == "open" and not isinstance(arguments[0], int) and arguments[2] & os.O_CREAT:
        _expect(_literal(arguments[0]))


sys.addaudithook(_audit)
