"""The shape `polygon`, and the formats of `points` that are no tables."""
import json

import numpy as np
import pytest

from harness import start_of, study
from masks import boundary_pixels, disc
from regions import FREEHAND, LINE, OVAL, POLYGON, RECTANGLE, TRACED, feature, path_of, ring, roi, roi_set, square

ANGLES = 2 * np.pi * np.arange(24) / 24
CELL = 60 + 50j + 30 * np.cos(ANGLES) + 20j * np.sin(ANGLES)
CELL_AREA = 12 * 600 * np.sin(np.pi / 12)


def file(lab, content, name="outline", **keys):
    (lab.folder / name).write_bytes(json.dumps(content).encode() if isinstance(content, (dict, list)) else content)
    return {"type": "points", "file": name, **keys}


def area(lab, shape, says=None):
    run = start_of(lab, shape, accuracy=1e-3)
    assert says in run.stderr if says else not run.summary["warnings"]
    return run.series["area"][0]


def refusal(lab, shape):
    return lab.refuse(study(shape, 1))


def test_a_polygon_has_straight_sides_however_gently_they_turn(lab):
    assert area(lab, {"type": "polygon", "vertices": ring(CELL)}) == pytest.approx(CELL_AREA, rel=1e-6)
    assert "three distinct points" in refusal(lab, {"type": "polygon", "vertices": [[0, 0], [1, 1]]})
    assert "vertices.1 must be two numbers" in refusal(lab, {"type": "polygon", "vertices": [[0, 0], [1], [0, 1]]})


@pytest.mark.parametrize(
    "content, expected",
    [
        (roi(FREEHAND, CELL, exact=True), CELL_AREA),
        (roi(POLYGON, square(-3, 10)), 400),
        (roi(RECTANGLE, box=(10, 20, 40, 30)), 300),
        (roi(RECTANGLE, box=(10, 20, 40, 40), diameter=10), 500 + 25 * np.pi),
        (roi(OVAL, box=(30, 30, 90, 70)), 600 * np.pi),
        (roi(RECTANGLE, path=path_of(square(0, 10), square(1, 3))), 364),
        (roi(RECTANGLE, path=[0, -3, 0, 2, 0, 18, 3, 0, 4]), 36),
    ],
    ids=["freehand", "polygon", "rectangle", "rounded", "oval", "hole", "parabola"],
)
def test_each_kind_of_imagej_region_has_its_area(lab, content, expected):
    assert area(lab, file(lab, content)) == pytest.approx(expected, rel=2e-3 if expected == 36 else 1e-4)


def test_a_region_that_imagej_traced_loses_its_staircase(lab):
    mask = disc(20, 30, 30, 64)
    edge = [(np.flatnonzero(mask[row])[[0, -1]] + [0, 1], row) for row in np.flatnonzero(mask.any(1))]
    right, left = ([ends[side] + 1j * (row + k) for ends, row in edge for k in (0, 1)] for side in (1, 0))
    run = start_of(lab, file(lab, roi(TRACED, np.array(right + left[::-1])), flip_y=64))
    assert run.series["area"][0] == pytest.approx(mask.sum(), rel=1e-3)
    assert np.abs(np.abs(run.rim() - 30 - 30j) - 20).max() < 0.2


def test_a_set_of_regions_runs_whole_or_by_selection(lab):
    members = {
        "a.roi": roi(POLYGON, square(20 + 20j, 5)),
        "cells/b.roi": roi(POLYGON, square(50 + 20j, 10)),
        "__MACOSX/._a.roi": b"not a region",
        "scale bar.roi": roi(LINE),
    }
    assert area(lab, file(lab, roi_set(members)), "1 of its 3 objects are open lines") == pytest.approx(500)
    assert [area(lab, file(lab, roi_set(members), select=name)) for name in ("b", 1)] == pytest.approx([400, 100])
    assert "none of the 3 regions is called that" in refusal(lab, file(lab, roi_set(members), select="c"))
    frames = {f"{k}.roi": roi(POLYGON, square(30 * k + 20j, 5), position=k) for k in (1, 2)}
    assert "different images of a stack" in refusal(lab, file(lab, roi_set(frames)))


def test_geojson_gives_polygons_with_their_holes(lab):
    cell = feature("Polygon", [ring(CELL)], name="cell")
    for content in cell, cell["geometry"], [cell], feature("LineString", ring(CELL)):
        assert area(lab, file(lab, content)) == pytest.approx(CELL_AREA, rel=1e-6)
    assert area(lab, file(lab, cell, curved=True), "1.2% more") == pytest.approx(600 * np.pi, rel=1e-3)
    parts = feature("MultiPolygon", [[ring(square(0, 10)), ring(square(0, 2))], [ring(square(-30, 5))]])
    collection = {"type": "FeatureCollection", "features": [cell, parts, feature("Point", [0, 0])]}
    assert area(lab, file(lab, collection), "1 of its 3 objects") == pytest.approx(CELL_AREA + 484, rel=1e-6)
    assert area(lab, file(lab, collection, select="cell")) == pytest.approx(CELL_AREA, rel=1e-6)
    nucleus = feature("Polygon", [ring(square(60 + 50j, 4))])
    assert area(lab, file(lab, [cell, nucleus]), "makes a hole in it") == pytest.approx(CELL_AREA - 64, rel=1e-6)


def cellpose(masks):
    return "".join(",".join(map(str, boundary_pixels(mask).ravel())) + "\n" for mask in masks).encode()


@pytest.mark.parametrize("name, keys", [("a_cp_outlines.txt", {"x": 1, "y": 2}), ("cells.csv", {})])
def test_the_outlines_of_cellpose_have_the_areas_and_places_of_their_masks(lab, name, keys):
    cells = [disc(15, 30, 40), disc(20, 80, 90), disc(12, 90, 30)]
    run = start_of(lab, file(lab, cellpose(cells), name, flip_y=128, **keys))
    assert len(run.rims()[0][1]) == 3 and run.series["area"][0] == pytest.approx(np.sum(cells), rel=3e-3)
    one = start_of(lab, file(lab, cellpose(cells), name, flip_y=128, select=2))
    assert np.abs(np.abs(one.rim() - 80 - 90j) - 20).max() < 0.25


def test_cells_that_touch_keep_a_gap(lab):
    left = np.arange(128) < 64
    halves = [disc(30, 64, 64) & left, disc(30, 64, 64) & ~left]
    assert len(start_of(lab, file(lab, cellpose(halves))).rims()[0][1]) == 2


def test_y_is_turned_over_before_it_is_scaled(lab):
    run = start_of(lab, file(lab, roi(OVAL, box=(30, 10, 90, 50)), flip_y=100, scale=0.1))
    assert (run.series["centroid_x"][0], run.series["centroid_y"][0]) == pytest.approx((6, 7))
    assert "flip_y must be the picture's height" in refusal(lab, file(lab, b"", flip_y=True))


DXF = b"  0\r\nSECTION\r\n  2\r\nENTITIES\r\n  0\r\nLWPOLYLINE\r\n 10\r\n0\r\n 20\r\n0\r\n"
SVG = b'<?xml version="1.0"?>\n<!-- a chip -->\n<svg><polygon points="0 0 4 0 4 1"/></svg>'


@pytest.mark.parametrize("shape", ["points", "image"])
def test_a_format_that_is_not_read_is_named_with_a_way_to_convert_it(lab, shape):
    for content, words in (DXF, "DXF drawing, which is not read; convert it with GDAL"), (SVG, "rsvg-convert"):
        assert words in refusal(lab, file(lab, content, type=shape))


@pytest.mark.parametrize(
    "content, words",
    [
        (roi(FREEHAND, CELL, exact=True)[:200], "ends too soon"),
        (roi(LINE), "no closed outline"),
        (roi_set({"a.roi": roi(POLYGON, CELL)})[:-30], "zip archive is damaged"),
        (roi_set({"sheet.xml": b""}), "save it as CSV"),
        (roi_set({"a.roi": bytes(65 << 20)}), "more than the limit"),
        (b'{"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [0', "not valid JSON"),
        (b'{"shapes": []}', "not GeoJSON"),
        (b'{"type": "Polygon", "coordinates": [[[0, 0], [1, null], [0, 1]]]}', "object 1: position 2 is not two"),
        (b"[" * 100000, "limit of 64"),
        (cellpose([disc(9, 20, 20)]) + b"1,2,3,4,5,6,7\n", "outline:2:1: each line is one outline"),
        (b"NaN" + cellpose([disc(9, 20, 20), disc(9, 50, 50)])[2:], "outline:1:1: 'NaN' is not a finite number"),
    ],
    ids=range(11),
)
def test_a_bad_file_is_refused(lab, content, words):
    assert words in refusal(lab, file(lab, content))


def test_a_wide_table_with_empty_cells_is_not_taken_for_outlines(lab):
    header = ",".join(["X_um", "Y_um", *(f"feature_{k}" for k in range(18))])
    rows = [",".join(map(str, [z.real, z.imag, *range(0, 90 - 10 * (k % 2), 5)])) for k, z in enumerate(CELL)]
    shape = file(lab, "\n".join([header, *rows]).encode(), polygon=True)
    assert area(lab, shape) == pytest.approx(CELL_AREA, rel=1e-6)
