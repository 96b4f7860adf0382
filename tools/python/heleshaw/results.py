"""The results folder of a run or a sweep. Each of its files is read on first use."""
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


def _equal_label_slices(labels: NDArray[Any]) -> list[slice]:
    """A slice for each group of consecutive equal labels."""
    starts = [0, *(np.flatnonzero(np.diff(labels)) + 1), len(labels)]
    return [slice(start, end) for start, end in zip(starts, starts[1:]) if end > start]


class Result:
    """The results of a run or a sweep. Each table is a dictionary from a column's name to an array."""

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
        """The fluid's boundary: rims[frame][loop] is a closed curve, as an array with a row of x and y per node."""
        table = read_table(self._file("rims.csv"))
        points = np.column_stack([table["x"], table["y"]])
        return [[points[frame][loop] for loop in _equal_label_slices(table["loop"][frame])]
                for frame in _equal_label_slices(table["frame"])]

    @cached_property
    def frames(self) -> Frames:
        return Frames(self._file("droplet.pvd"))

    @cached_property
    def verification(self) -> dict[str, Any]:
        """The contents of verification.json, and under "errors" the table of errors against time."""
        return {**self._json("verification.json"), "errors": read_table(self._file("verification.csv"))}

    @cached_property
    def convergence(self) -> dict[str, Any]:
        """What `converge=True` has reached, from convergence.json."""
        return self._json("convergence.json")

    @cached_property
    def branch(self) -> Table:
        return read_table(self._file("branch.csv"))

    @cached_property
    def eigenvalues(self) -> list[NDArray[np.complex128]]:
        """An array for each point of the branch, in order of decreasing real part."""
        table = read_table(self._file("eigenvalues.csv"))
        values = table["real"] + 1j * table["imag"]
        return [values[table["point"] == point] for point in self.branch["point"]]

    def eigenfunctions(self, point: int = 0) -> Frame:
        """The steady state at a point of the branch. Its fields displacement_K and NAME_K are eigenfunction K.

        Where a field of the study has such a name already, the eigenfunction's is NAME_mode_K.
        """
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
