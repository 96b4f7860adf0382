"""Records which files a script creates.

A file is recorded if the script was about to write that name and no such file existed before. Comparing listings of the
whole folder would also record the files that the user saves there during the run, and --force would then remove them.
"""
import functools
import glob
import os
import re
import sys
from typing import Any, Callable, Iterator

_existing_by_pattern: dict[str, set[str]] = {}


def _files(pattern: str) -> Iterator[str]:
    for match in glob.iglob(pattern):
        if os.path.isdir(match):
            yield from (os.path.join(folder, name) for folder, _, names in os.walk(match) for name in names)
        else:
            yield match


def _expect(pattern: str) -> None:
    if pattern not in _existing_by_pattern:
        _existing_by_pattern[pattern] = set(_files(pattern))


def _escaped_path(path: Any) -> str:
    return glob.escape(os.path.abspath(os.fsdecode(path)))


def expect(name: Any) -> None:
    """Notes that ParaView is about to write `name`, in which a placeholder such as {timestep} matches any text."""
    stem, extension = os.path.splitext(re.sub(r"\{[^}]*\}", "*", _escaped_path(name)))
    _expect(stem + extension)
    # Composite and parallel formats keep their pieces in a folder, or beside the file.
    _expect(os.path.join(stem, os.path.basename(stem) + "_[0-9]*"))
    _expect(stem + "_[0-9]*.vt?")


def take(folder: str) -> list[str]:
    """The expected files that have appeared in `folder` since the last call, relative to it."""
    new = {path for pattern, old in _existing_by_pattern.items() for path in set(_files(pattern)) - old}
    _existing_by_pattern.clear()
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
        _expect(_escaped_path(arguments[0]))


sys.addaudithook(_audit)
