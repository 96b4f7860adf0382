"""Writes ImageJ's regions and GeoJSON. As a program, it writes a few into a folder, as seeds for the fuzzer."""
import io
import json
import struct
import sys
import zipfile
from pathlib import Path

import numpy as np

POLYGON, RECTANGLE, OVAL, LINE, FREEHAND, TRACED = 0, 1, 2, 3, 7, 8


def roi(kind, points=(), box=(0, 0, 0, 0), exact=False, path=(), position=0, options=0, diameter=0):
    """`points` are complex, and `box` is the left, the top, the right and the bottom."""
    x, y = np.real(points), np.imag(points)
    left, top, right, bottom = map(int, (x.min(), y.min(), x.max(), y.max()) if len(points) else box)
    header = bytearray(64)
    struct.pack_into(">4shBxhhhhH", header, 0, b"Iout", 228, kind, top, left, bottom, right, len(points))
    struct.pack_into(">i", header, 36, len(path))
    struct.pack_into(">hxxhi", header, 50, options | 128 * exact, diameter, position)
    whole = np.r_[x - left, y - top].astype(">i2").tobytes()
    return bytes(header) + whole + np.r_[np.r_[x, y] if exact else [], path].astype(">f4").tobytes()


def roi_set(regions):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as members:
        for name, content in regions.items():
            members.writestr(name, content)
    return archive.getvalue()


def ring(points):
    return [[float(z.real), float(z.imag)] for z in [*points, points[0]]]


def feature(kind, coordinates, **properties):
    return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}


def square(centre, half):
    return centre + half * np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j])


def path_of(*loops):
    """ImageJ's commands to move, to draw a line and to close."""
    return [n for loop in loops for n in [*np.ravel([(k > 0, z.real, z.imag) for k, z in enumerate(loop)]), 4]]


if __name__ == "__main__":
    outer, inner = square(20 + 20j, 9), square(20 + 20j, 3)
    seeds = {
        "whole.roi": roi(POLYGON, outer),
        "exact.roi": roi(FREEHAND, outer, exact=True),
        "oval.roi": roi(OVAL, box=(40, 40, 50, 60)),
        "path.roi": roi(RECTANGLE, path=path_of(outer, inner)),
    }
    features = [feature("MultiPolygon", [[ring(outer), ring(inner)]], name="a"), feature("LineString", ring(inner))]
    seeds["set.zip"] = roi_set(seeds)
    seeds["geojson"] = json.dumps({"type": "FeatureCollection", "features": features}).encode()
    seeds["lines"] = b"0,0,1,0,2,0,3,1,3,2,2,3,1,3,0,2,0,1\n10,0,14,0,12,5\n"
    for name, content in seeds.items():
        (Path(sys.argv[1]) / name).write_bytes(content)
