"""Runs the program heleshaw on a study, and turns its messages into warnings and exceptions."""
import json
import os
import re
import shutil
import signal
import subprocess
import warnings
from pathlib import Path
from typing import Any, Iterator, Mapping, Optional, Union

from .errors import Error, RunError, RunWarning, StudyError
from .results import AnyPath, Result, load

EXIT_COMPLETED, EXIT_BAD_INPUT, EXIT_STOPPED = 0, 2, 3
MESSAGE_PREFIX = "heleshaw: "
WARNING_PREFIX = "heleshaw: warning: "


def _find_program() -> str:
    """The program that $HELESHAW names. If that is unset, the one installed with this package, or the one on PATH."""
    named = os.environ.get("HELESHAW")
    # This file is PREFIX/lib/pythonX.Y/site-packages/heleshaw/program.py.
    installed = os.path.normpath(Path(__file__).resolve() / "../../../../../bin/heleshaw")
    for candidate in [named] if named else [installed, "heleshaw"]:
        if found := shutil.which(candidate):
            return found
    raise Error(f"cannot find the program {named or 'heleshaw'}; put it on PATH, or set HELESHAW to its path")


def _to_json_type(value: Any) -> Any:
    """Converts a path, a range, a mapping, or a NumPy number or array to a type that JSON can write."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, (range, Mapping)):
        return list(value) if isinstance(value, range) else dict(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    raise StudyError(f"a study cannot hold {value!r}")


def _yaml(value: Any) -> str:
    """One line of JSON, which is also valid YAML."""
    return json.dumps(value, default=_to_json_type, ensure_ascii=False)


def _yaml_lines(value: Any, path: str = "", start: str = "", end: str = "") -> Iterator[tuple[str, str]]:
    """Yields a study as YAML, one value to a line, in pairs of the line and its dotted key.

    The program locates an error by its line, and the pairs turn that line into the key of the user's dictionary.
    """
    if not isinstance(value, (Mapping, list, tuple)):
        yield start + _yaml(value) + end, path
        return
    is_map = isinstance(value, Mapping)
    yield start + ("{" if is_map else "["), path
    for key, item in value.items() if isinstance(value, Mapping) else enumerate(value):
        yield from _yaml_lines(item, f"{path}.{key}".lstrip("."), f" {_yaml(str(key))}: " if is_map else " ", ",")
    yield (" }" if is_map else " ]") + end, path


def _communicate(command: list[str], text: str) -> tuple[int, str]:
    """Runs the command on the standard input `text`, and returns its exit status and its standard error.

    A KeyboardInterrupt is raised again only after the run has saved its checkpoint.
    """
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE, encoding="utf-8",
                          errors="replace") as process:
        try:
            messages = process.communicate(text)[1]
        except KeyboardInterrupt:
            process.send_signal(signal.SIGINT)
            process.communicate()
            raise
    return process.returncode, messages


def _sweep_warnings(result: Result) -> Iterator[str]:
    """The warnings and early endings of a sweep's cases. The cases do not print these, so their files are read."""
    for number, case in enumerate(result.cases):
        summary = case.summary
        found = list(summary["warnings"])
        if summary["status"] != "completed":
            found.append(f"{summary['status']}: {summary['reason']}")
        if (case.directory / "verification.json").exists():
            found += case.verification["warnings"]
        if (case.directory / "convergence.json").exists() and not case.convergence["converged"]:
            found.append(f"not converged: {case.convergence['conclusion']}")
        yield from (f"case {number}: {warning}" for warning in found)


def run(study: Union[Mapping[str, Any], AnyPath], directory: AnyPath, *, set: Optional[Mapping[str, Any]] = None,
        resume: bool = False, force: bool = False, verify: bool = False, converge: bool = False,
        jobs: int = 1, threads: Optional[int] = None) -> Result:
    """Runs a study, a sweep or an analysis into `directory`. The options are those of `heleshaw run`.

    Paths in a dictionary are relative to the working folder. `set` overrides keys, as in {"time.end": 2}.
    """
    lines = list(_yaml_lines(study)) if isinstance(study, Mapping) else []
    flags = {"--resume": resume, "--force": force, "--verify": verify, "--converge": converge, "--quiet": True}
    command = [_find_program(), "run", "-o", os.fspath(directory), "--jobs", str(jobs),
               *([] if threads is None else [f"--threads={threads}"]),
               *(flag for flag, wanted in flags.items() if wanted),
               *(f"--set={key}={_yaml(value)}" for key, value in (set or {}).items()),
               "-" if isinstance(study, Mapping) else os.path.abspath(study)]
    status, messages = _communicate(command, "".join(text + "\n" for text, _ in lines))

    def key_at(position: "re.Match[str]") -> str:
        _, key = lines[min(int(position[1]), len(lines)) - 1]
        return key or "study"

    if lines:
        messages = re.sub(r"\bstdin:(\d+):\d+", key_at, messages)
    printed = messages.splitlines()
    run_warnings = [line.removeprefix(WARNING_PREFIX) for line in printed if line.startswith(WARNING_PREFIX)]
    reason = "\n".join(line.removeprefix(MESSAGE_PREFIX) for line in printed if not line.startswith(WARNING_PREFIX))
    result = load(directory) if status in (EXIT_COMPLETED, EXIT_STOPPED) else None
    if result and result.is_sweep:
        run_warnings += _sweep_warnings(result)
    elif result and reason:
        run_warnings.append(reason)
    for warning in run_warnings:
        warnings.warn(warning, RunWarning, stacklevel=2)
    if not result:
        raise (StudyError if status == EXIT_BAD_INPUT else RunError)(reason or f"heleshaw ended with status {status}")
    return result
