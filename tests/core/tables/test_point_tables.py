"""Tables of points as other programs write them: headers, extra columns, and several outlines in one file."""
import numpy as np
import pytest

from harness import start_of, study
from outlines import areas, rows, table

CIRCLE = np.exp(2j * np.pi * np.arange(48) / 48)
OVAL = 2 * CIRCLE.real + 1j * CIRCLE.imag + 5 + 3j


@pytest.mark.parametrize(
    "text, keys",
    [
        (",0,1\n" + rows(OVAL, "{i},{x},{y}"), {}),
        (",0.0,1.0\n" + rows(OVAL, "{i},{x},{y}"), {}),
        ("0,1\n" + rows(OVAL), {}),
        ("0\t1\n" + rows(OVAL, "{x}\t{y}"), {}),
        ('"x" "y"\n' + rows(OVAL, '"{n}" {x} {y}'), {}),
        ('"V1" "V2"\n' + rows(OVAL, '"{n}" {x} {y}'), {}),
        ('"","x","y"\n' + rows(OVAL, '"{n}",{x},{y}'), {}),
        ("index,shape-type,vertex-index,axis-0,axis-1\n" + rows(OVAL, "0,polygon,{i},{y},{x}"), {}),
        ("index,axis-0,axis-1,axis-2\n" + rows(OVAL, "{i},7,{y},{x}"), {}),
        ("id,x,y\n" + rows(OVAL, "{n},{x},{y}"), {}),
        ("x,y\n" + rows(OVAL[:20]) + "\n" + rows(OVAL[20:]), {}),
        ("x,y\n" + rows(OVAL, "{x},{y}\n"), {}),
        ("speed,v,u\n" + rows(OVAL, "{x},{y},{x}"), {"x": "u", "y": "v"}),
        (rows(OVAL, "{y},{y},{x},{x}"), {"x": 3, "y": 1}),
        ("7,9\n" + rows(OVAL), {"header": True}),
    ],
    ids=range(15),
)
@pytest.mark.sampled(2)
def test_headers_and_extra_columns_do_not_change_the_outline(lab, text, keys):
    run = start_of(lab, table(lab, text, **keys))
    z = run.rim() - 5 - 3j
    assert np.abs(np.hypot(z.real / 2, z.imag) - 1).max() < 1e-4 and not run.summary["warnings"]


def test_a_first_point_that_looks_like_a_header_is_kept(lab):
    triangle = table(lab, "0,1\n0,0\n2,0\n")
    assert start_of(lab, triangle).series["area"][0] == pytest.approx(1, rel=1e-3)
    assert "header" in start_of(lab, table(lab, "0,1\n0,0\n1,0\n1,1\n")).stderr
    assert "header" not in start_of(lab, table(lab, "0,1\n0,0\n1,0\n1,1\n", header=False)).stderr


@pytest.mark.parametrize("heading", ["cell", "id", "Label", "ROI", "cell_id"])
@pytest.mark.sampled(5)
def test_a_label_column_separates_outlines(lab, heading):
    text = f"{heading},x,y\n" + rows(CIRCLE, "a,{x},{y}") + rows(2 * CIRCLE - 3.2, "b,{x},{y}")
    assert areas(start_of(lab, table(lab, text))) == [1, 4]
    assert areas(start_of(lab, table(lab, text, select="b"))) == [4]


def test_blank_lines_separate_outlines(lab):
    ring = rows(2 * CIRCLE) + "\n" + rows(CIRCLE)
    assert areas(start_of(lab, table(lab, ring))) == [-1, 4]
    assert areas(start_of(lab, table(lab, ring, select=2))) == [1]


def test_an_ambiguous_file_is_refused_unless_the_study_gives_split(lab):
    squares = "0,0\n2,0\n2,2\n0,2\n\n-1,2\n-3,2\n-3,0\n-1,0\n"
    assert "outline.csv:6:1: the blank line" in lab.refuse(study(table(lab, squares), 1))
    assert start_of(lab, table(lab, squares, split="blank-lines")).series["area"][0] == pytest.approx(8, rel=1e-2)
    assert start_of(lab, table(lab, squares, split="none")).series["area"][0] == pytest.approx(10, rel=1e-2)
    film = "frame,x,y\n" + rows(CIRCLE, "1,{x},{y}") + rows(2 * CIRCLE, "2,{x},{y}")
    assert "not all from one instant" in lab.refuse(study(table(lab, film), 1))
    assert areas(start_of(lab, table(lab, film, split="frame", select=2))) == [4]


@pytest.mark.parametrize(
    "keys, words",
    [({"select": 9}, "none of the 2 outlines"), ({"split": "kind"}, "no such column"), ({"x": "y"}, "both x and y")],
)
def test_a_bad_select_split_or_column_key_is_refused(lab, keys, words):
    text = "cell,x,y\n" + rows(CIRCLE, "1,{x},{y}") + rows(CIRCLE + 3, "2,{x},{y}")
    assert words in lab.refuse(study(table(lab, text, **keys), 1))


def test_a_jump_between_consecutive_points_is_warned_of(lab):
    joined = table(lab, rows(2 * CIRCLE) + rows(CIRCLE[::-1] - 0.01))
    assert "outline.csv:96: the outline jumps by 1.01 to line 1" in start_of(lab, joined, status=None).stderr
    assert "the outline jumps" in start_of(lab, table(lab, rows(CIRCLE[:25]))).stderr
    assert "the outline jumps" not in start_of(lab, table(lab, rows(CIRCLE[:25]), split="none")).stderr


def test_the_axes_of_napari_are_known_by_their_numbers_in_any_order(lab):
    turned, plain = (start_of(lab, table(lab, header + rows(OVAL))).rim() for header in ("Axis-1,Axis-0\n", "x,y\n"))
    assert np.array_equal(turned, plain)
