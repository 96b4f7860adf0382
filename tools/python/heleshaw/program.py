"""Running the program."""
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

DONE, BAD_INPUT, STOPPED = 0, 2, 3
WARNING = "heleshaw: warning: "


def _find_program() -> str:
    """The one that HELESHAW names, or else the one that was installed with this package, or else the one on PATH."""
    named = os.environ.get("HELESHAW")
    # This file is PREFIX/lib/pythonX.Y/site-packages/heleshaw/program.py.
    beside = os.path.normpath(Path(__file__).resolve() / "../../../../../bin/heleshaw")
    for candidate in [named] if named else [beside, "heleshaw"]:
        if found := shutil.which(candidate):
            return found
    raise Error(f"cannot find the program {named or 'heleshaw'}; put it on PATH, or set HELESHAW to its path")


def _plain(value: Any) -> Any:
    """What JSON can write for a path, a range, or one of NumPy's numbers and arrays."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, (range, Mapping)):
        return list(value) if isinstance(value, range) else dict(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    raise StudyError(f"a study cannot hold {value!r}")


def _yaml(value: Any) -> str:
    return json.dumps(value, default=_plain, ensure_ascii=False)


def _lines(value: Any, path: str = "", start: str = "", end: str = "") -> Iterator[tuple[str, str]]:
    """A study as YAML with a line for each value, and with each line the key that it belongs to."""
    if not isinstance(value, (Mapping, list, tuple)):
        yield start + _yaml(value) + end, path
        return
    is_map = isinstance(value, Mapping)
    yield start + ("{" if is_map else "["), path
    for key, item in value.items() if isinstance(value, Mapping) else enumerate(value):
        yield from _lines(item, f"{path}.{key}".lstrip("."), f" {_yaml(str(key))}: " if is_map else " ", ",")
    yield (" }" if is_map else " ]") + end, path


def _communicate(command: list[str], text: str) -> tuple[int, str]:
    """Ctrl-C, or a notebook's stop button, lets the run save its checkpoint before the exception goes on."""
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE, encoding="utf-8",
                          errors="replace") as process:
        try:
            messages = process.communicate(text)[1]
        except KeyboardInterrupt:
            process.send_signal(signal.SIGINT)
            process.communicate()
            raise
    return process.returncode, messages


def _concerns(result: Result) -> Iterator[str]:
    """A sweep's cases say nothing on the terminal, so what they would have said is read from their files."""
    for number, case in enumerate(result.cases):
        summary = case.summary
        found = list(summary["warnings"])
        if summary["status"] != "completed":
            found.append(f"{summary['status']}: {summary['reason']}")
        if (case.directory / "verification.json").exists():
            found += case.verification["warnings"]
        yield from (f"case {number}: {concern}" for concern in found)


def run(study: Union[Mapping[str, Any], AnyPath], directory: AnyPath, *, set: Optional[Mapping[str, Any]] = None,
        resume: bool = False, force: bool = False, verify: bool = False, jobs: int = 1) -> Result:
    """Runs a study, a sweep or an analysis into `directory`. The options are those of `heleshaw run`.

    The paths in a dictionary start from the working folder. `set` changes keys, as in {"time.end": 2}.
    """
    lines = list(_lines(study)) if isinstance(study, Mapping) else []
    flags = {"--resume": resume, "--force": force, "--verify": verify, "--quiet": True}
    command = [_find_program(), "run", "-o", os.fspath(directory), "--jobs", str(jobs),
               *(flag for flag, wanted in flags.items() if wanted),
               *(f"--set={key}={_yaml(value)}" for key, value in (set or {}).items()),
               "-" if isinstance(study, Mapping) else os.path.abspath(study)]
    status, messages = _communicate(command, "".join(text + "\n" for text, _ in lines))

    def name_key(place: "re.Match[str]") -> str:
        return lines[min(int(place[1]), len(lines)) - 1][1] or "study" if lines else place[0]

    said = re.sub(r"\bstdin:(\d+):\d+", name_key, messages).splitlines()
    concerns = [line.removeprefix(WARNING) for line in said if line.startswith(WARNING)]
    rest = "\n".join(line.removeprefix("heleshaw: ") for line in said if not line.startswith(WARNING))
    result = load(directory) if status in (DONE, STOPPED) else None
    if result:
        concerns += _concerns(result) if result.is_sweep else [rest] if rest else []
    for concern in concerns:
        warnings.warn(concern, RunWarning, stacklevel=2)
    if not result:
        raise (StudyError if status == BAD_INPUT else RunError)(rest or f"heleshaw ended with status {status}")
    return result
