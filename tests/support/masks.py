"""Masks for the tests. As a program, it writes a few into a folder, as seeds for the fuzzer."""
import sys
from pathlib import Path

import numpy as np
import tifffile
from PIL import Image


def disc(radius, x, y, size=128):
    """x and y are from the lower left corner, and row 0 is the top."""
    rows, columns = np.mgrid[:size, :size]
    return np.hypot(columns + 0.5 - x, size - rows - 0.5 - y) <= radius


def boundary_pixels(mask):
    """The outer boundary of a region as column and row, pixel by pixel, as Moore's tracing gives it."""
    around = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)]
    row, column = np.argwhere(mask)[0]
    chain, heading = [(column, row)], 0
    while len(chain) < 3 or chain[-2:] != chain[:2]:
        x, y = chain[-1]
        turns = np.arange(heading + 6, heading + 14) % 8
        heading = next(k for k in turns if mask[y + around[k][1], x + around[k][0]])
        chain.append((x + around[heading][0], y + around[heading][1]))
    return np.array(chain[:-2])


if __name__ == "__main__":
    ring = disc(9, 12, 12, 24) & ~disc(3, 12, 12, 24)
    for name, pixels in ("bits", ring), ("bytes", ring.astype(np.uint8)), ("words", ring.astype(np.uint16) * 300):
        Image.fromarray(pixels).save(Path(sys.argv[1]) / f"{name}.png")
        for compression in "raw", "tiff_lzw":
            Image.fromarray(pixels).save(Path(sys.argv[1]) / f"{name}-{compression}.tif", compression=compression)
    folder, levels = Path(sys.argv[1]), 255 * ring.astype(np.uint8)
    Image.fromarray(np.dstack([levels, levels // 2])).save(folder / "alpha.png")
    Image.fromarray(levels).convert("P").save(folder / "palette.png", transparency=0, dpi=(72, 144))
    Image.fromarray(levels).convert("CMYK").save(folder / "cmyk.tif")
    tifffile.imwrite(folder / "planes.tif", np.array([levels] * 3), photometric="rgb", planarconfig="separate")
    tifffile.imwrite(folder / "imagej.tif", np.array([levels] * 2), imagej=True, metadata={"unit": "um", "axes": "CYX"})
    tifffile.imwrite(folder / "ome.tif", levels, ome=True, metadata={"PhysicalSizeX": 1, "PhysicalSizeY": 2})
    corners = np.pad(np.tri(40, 60, 20, dtype=bool), ((4, 0), (0, 4)))
    Image.fromarray(corners).save(folder / "corners.png")
