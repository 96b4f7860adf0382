"""The shape `points` recognises an outline that was traced on pixels, and smooths it."""
import numpy as np
import pytest

import masks
from harness import largest_mode, start_of, study
from outlines import areas, rows, table


def traced(mask):
    return masks.boundary_pixels(mask) @ [1, 1j]


@pytest.mark.parametrize("x, y", [(64, 64), (63.5, 63.5), (63.5, 64), (64.3, 63.1)])
def test_a_disc_traced_on_pixels_is_round(lab, x, y):
    run = start_of(lab, table(lab, rows(traced(masks.disc(50, x, y)))))
    assert largest_mode(run.rim()) < 2e-3 and "its staircase was smoothed" in run.stderr


def test_a_pixel_outline_is_recognised_in_any_unit_and_smoothing_can_be_turned_off(lab):
    outline = traced(masks.disc(12, 20, 20, 40))
    microns = rows(np.round(0.1625 * outline + 3.3, 4))
    assert "smoothed" in start_of(lab, table(lab, microns)).stderr
    rough = start_of(lab, table(lab, rows(outline), smooth=False))
    assert "smoothed" not in rough.stderr and np.abs(rough.rim()[:, None] - outline).min(0).max() < 0.3


def test_a_polygon_with_integer_vertices_is_not_smoothed(lab):
    corners = np.array([0, 30, 30 + 10j, 10 + 10j, 10 + 20j, 20j])
    run = start_of(lab, table(lab, rows(corners)))
    assert not run.summary["warnings"] and np.abs(run.rim()[:, None] - corners).min(0).max() < 1e-3


def test_spurs_and_pinches_are_cleaned(lab):
    mask = masks.disc(10, 15, 30, 60) | masks.disc(10, 40, 30, 60)
    mask[30, 20:35] = True
    mask[12:22, 15] = True
    run = start_of(lab, table(lab, rows(traced(mask))))
    assert "1 spur was dropped; 1 pinch was opened" in run.stderr
    assert len(areas(run)) == 1 and run.rim().imag.min() > 18.5
    assert run.series["area"][0] == pytest.approx(2 * np.pi * 9.55**2 + 5, rel=0.02)


def test_the_warning_about_smoothing_is_no_warning_of_the_verification(lab):
    shape = table(lab, rows(traced(masks.disc(12, 20, 20, 40))))
    run = lab.run(study(shape, 1, accuracy=1e-3, output__every=1), "--verify")
    assert "traced on pixels" in run.stderr and run.verdict["trusted"] and not run.verdict["warnings"]
