"""Reads the program's CSV files. One that a spreadsheet has saved in another layout is refused."""
import csv
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import Error, RunWarning

Table = dict[str, NDArray[Any]]

# These stay text even when every row is empty or looks like a number.
TEXT_COLUMNS = {"status", "reason", "kind", "before", "after"}
COUNT_COLUMNS = {"step", "frame", "loop", "drop", "point", "case"}


def _rows(path: Path) -> list[list[str]]:
    try:
        with open(path, newline="", encoding="utf-8-sig") as file:
            lines = list(file)
    except UnicodeDecodeError as cause:
        raise Error(f"{path} is not as the program wrote it: it is not UTF-8") from cause
    if lines and not lines[-1].endswith(("\n", "\r")):
        lines.pop()
        warnings.warn(f"the last row of {path} is left out: it has no line end, so it may be half written", RunWarning,
                      stacklevel=5)
    return [row for row in csv.reader(lines, skipinitialspace=True) if "".join(row).strip()]


def _numbers(name: str, cells: list[str]) -> NDArray[Any]:
    """Whole numbers, or reals with NaN for an empty cell."""
    is_count = name in COUNT_COLUMNS and all(cells)
    return np.array([cell or "nan" for cell in cells], dtype=float).astype(int if is_count else float)


def read_table(path: Path, any_text: bool = False) -> Table:
    """With any_text, a column that is not all numbers is text, as a sweep's values may be."""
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
