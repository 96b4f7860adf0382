"""Reads the program's CSV files. A file that a spreadsheet has saved in another layout is refused."""
import csv
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import Error, RunWarning

Table = dict[str, NDArray[Any]]

# These columns are read as text even when every row is empty or looks like a number.
TEXT_COLUMNS = {"status", "reason", "kind", "before", "after"}
INTEGER_COLUMNS = {"step", "frame", "loop", "drop", "point", "case"}
# A warning points at the user's code, which is above _rows(), read_table(), a property of Result and its cache.
USER_STACK_LEVEL = 5


def _rows(path: Path) -> list[list[str]]:
    try:
        with open(path, newline="", encoding="utf-8-sig") as file:
            lines = list(file)
    except UnicodeDecodeError as cause:
        raise Error(f"{path} is not as the program wrote it: it is not UTF-8") from cause
    if lines and not lines[-1].endswith(("\n", "\r")):
        lines.pop()
        warnings.warn(f"the last row of {path} is left out: it has no line end, so it may be half written", RunWarning,
                      stacklevel=USER_STACK_LEVEL)
    return [row for row in csv.reader(lines, skipinitialspace=True) if "".join(row).strip()]


def _numbers(name: str, cells: list[str]) -> NDArray[Any]:
    """A column as integers, or as reals with NaN for an empty cell."""
    is_integer = name in INTEGER_COLUMNS and all(cells)
    return np.array([cell or "nan" for cell in cells], dtype=float).astype(int if is_integer else float)


def read_table(path: Path, any_text: bool = False) -> Table:
    """With `any_text`, a column that is not numeric is read as text and not refused, as a sweep's table needs."""
    rows = _rows(path)
    if not rows:
        raise Error(f"{path} is empty")
    names = [name.strip() for name in rows[0]]
    for number, row in enumerate(rows, 1):
        if len(row) != len(names):
            raise Error(f"{path} is damaged: row {number} has {len(row)} cells, and the first has {len(names)}")
    table = {}
    for k, name in enumerate(names):
        cells = [row[k] for row in rows[1:]]
        try:
            table[name] = np.array(cells, dtype=str) if name in TEXT_COLUMNS else _numbers(name, cells)
        except ValueError as cause:
            if not any_text:
                raise Error(f"{path} is not as the program wrote it: in the column '{name}', {cause}") from cause
            table[name] = np.array(cells, dtype=str)
    return table
