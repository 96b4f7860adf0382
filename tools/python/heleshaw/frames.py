"""The output frames of a run: the mesh and its fields at one time. Each is read from its VTU file on demand."""
import xml.etree.ElementTree as ElementTree
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Sequence, Union, overload

import numpy as np
from numpy.typing import NDArray

from .errors import Error

LINEAR_TRIANGLE_NODES = 3
# The four straight triangles that tile a quadratic one, whose nodes 3, 4 and 5 are the midpoints of 01, 12 and 20.
SUBTRIANGLES = [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]]


@dataclass(frozen=True, eq=False)
class Frame:
    time: float
    points: NDArray[np.float64]
    """A row of x and y for each node."""
    cells: NDArray[np.int32]
    """A row of nodes for each triangle: its three vertices, followed at order 2 by the midpoints of its edges."""
    fields: dict[str, NDArray[Any]]
    """The values at the nodes, by the field's name. A vector field has two columns."""

    @property
    def triangles(self) -> NDArray[np.int32]:
        """A triangulation of all the nodes by straight triangles, in the form that Matplotlib takes."""
        if self.cells.shape[1] == LINEAR_TRIANGLE_NODES:
            return self.cells
        return self.cells[:, SUBTRIANGLES].reshape(-1, LINEAR_TRIANGLE_NODES)


def read_frame(path: Path, time: float) -> Frame:
    import meshio  # Imported here because it is slow to load, and many scripts read no frame.
    try:
        mesh = meshio.vtu.read(str(path))
    except Exception as cause:
        raise Error(f"cannot read {path}: {cause or 'it is damaged'}") from cause
    # VTK stores points and vectors with a third component, which is zero.
    fields = {name: values[:, :2] if values.size > len(values) else values.ravel()
              for name, values in mesh.point_data.items()}
    return Frame(time, mesh.points[:, :2], mesh.cells[0].data, fields)


class Frames(Sequence[Frame]):
    """The frames that a PVD file lists."""

    def __init__(self, index: Path) -> None:
        try:
            entries = [entry.attrib for entry in ElementTree.parse(index).iter("DataSet")]
        except ElementTree.ParseError as cause:
            raise Error(f"cannot read {index}: {cause}") from cause
        self._entries = [(index.parent / entry["file"], float(entry["timestep"])) for entry in entries]

    @property
    def times(self) -> NDArray[np.float64]:
        return np.array([time for _, time in self._entries])

    def __len__(self) -> int:
        return len(self._entries)

    @overload
    def __getitem__(self, index: int) -> Frame: ...

    @overload
    def __getitem__(self, index: slice) -> list[Frame]: ...

    def __getitem__(self, index: Union[int, slice]) -> Union[Frame, list[Frame]]:
        if isinstance(index, slice):
            return [read_frame(*entry) for entry in self._entries[index]]
        return read_frame(*self._entries[index])
