"""A results folder, read file by file as each is asked for."""
import json
import os
from functools import cached_property
from pathlib import Path
from typing import Any, Union

import numpy as np
from numpy.typing import NDArray

from .errors import Error
from .frames import Frame, Frames, read_frame
from .tables import Table, read_table

AnyPath = Union[str, "os.PathLike[str]"]


def _runs(labels: NDArray[Any]) -> list[slice]:
    """The stretches of equal labels."""
    starts = [0, *(np.flatnonzero(np.diff(labels)) + 1), len(labels)]
    return [slice(start, end) for start, end in zip(starts, starts[1:]) if end > start]


class Result:
    """A run, or a sweep. Each table is a dictionary of arrays, by the names of its file's columns."""

    def __init__(self, directory: AnyPath) -> None:
        self.directory = Path(directory).absolute()

    def __repr__(self) -> str:
        return f"heleshaw.load({str(self.directory)!r})"

    @property
    def is_sweep(self) -> bool:
        return (self.directory / "sweep.json").exists()

    def _file(self, name: str) -> Path:
        if not (self.directory / name).exists():
            advice = "; it holds a sweep, whose runs are in `cases`" if self.is_sweep and name != "cases.csv" else ""
            raise Error(f"{self.directory} has no {name}{advice}")
        return self.directory / name

    def _json(self, name: str) -> dict[str, Any]:
        try:
            return dict(json.loads(self._file(name).read_bytes()))
        except ValueError as cause:
            raise Error(f"cannot read {self.directory / name}: {cause}") from cause

    @cached_property
    def summary(self) -> dict[str, Any]:
        return self._json("summary.json")

    @cached_property
    def series(self) -> Table:
        return read_table(self._file("series.csv"))

    @cached_property
    def drops(self) -> Table:
        return read_table(self._file("drops.csv"))

    @cached_property
    def events(self) -> Table:
        return read_table(self._file("events.csv"))

    @cached_property
    def rims(self) -> list[list[NDArray[np.float64]]]:
        """For each frame its loops, and for each loop a row of x and y for each node."""
        table = read_table(self._file("rims.csv"))
        points = np.column_stack([table["x"], table["y"]])
        return [[points[frame][loop] for loop in _runs(table["loop"][frame])] for frame in _runs(table["frame"])]

    @cached_property
    def frames(self) -> Frames:
        return Frames(self._file("droplet.pvd"))

    @cached_property
    def verification(self) -> dict[str, Any]:
        """What the finer run found, with the table of errors in time under "errors"."""
        return {**self._json("verification.json"), "errors": read_table(self._file("verification.csv"))}

    @cached_property
    def branch(self) -> Table:
        return read_table(self._file("branch.csv"))

    @cached_property
    def eigenvalues(self) -> list[NDArray[np.complex128]]:
        """For each point of the branch, from the right."""
        table = read_table(self._file("eigenvalues.csv"))
        values = table["real"] + 1j * table["imag"]
        return [values[table["point"] == point] for point in self.branch["point"]]

    def eigenfunctions(self, point: int = 0) -> Frame:
        """A point of the branch, with the further fields displacement_K and NAME_K for its eigenvalue K."""
        number, frame = self.branch["point"][point], self.branch["frame"][point]
        return read_frame(self._file(f"eigenfunctions/point-{number:06d}.vtu"), self.frames.times[frame])

    @cached_property
    def table(self) -> Table:
        """A row for each case of a sweep."""
        return read_table(self._file("cases.csv"), any_text=True)

    @cached_property
    def cases(self) -> list["Result"]:
        return [Result(self.directory / f"case-{k:03d}") for k in range(len(self._json("sweep.json")["cases"]))]


def load(directory: AnyPath) -> Result:
    """Opens the results of a run or a sweep. It does not need the program."""
    result = Result(directory)
    if not result.is_sweep and not (result.directory / "series.csv").exists():
        raise Error(f"{result.directory} holds no results")
    return result
