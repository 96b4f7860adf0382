"""Outlines from formulas and from tables of points."""
import numpy as np
import pytest

from harness import DISC, ELLIPSE, start_of, study
from outlines import points

ANGLES = 2 * np.pi * np.arange(120) / 120
OUTLINE = (1 + 0.2 * np.cos(3 * ANGLES)) * np.exp(1j * ANGLES)


def test_an_ellipse_is_turned_moved_and_evenly_spaced(lab):
    rim = start_of(lab, dict(ELLIPSE, center=[1, -2], angle=0.5), mesh__boundary_nodes=400, mesh__grading=8).rim()
    upright = (rim - (1 - 2j)) * np.exp(-0.5j)
    assert (upright.real / 2) ** 2 + (upright.imag / 0.5) ** 2 == pytest.approx(1, abs=1e-8)
    chords = np.abs(np.roll(rim, -1) - rim)
    assert len(rim) == 400 and chords.min() / chords.max() > 0.998


@pytest.mark.parametrize(
    "outline",
    [OUTLINE, OUTLINE[::-1], np.append(OUTLINE, OUTLINE[0]), np.repeat(OUTLINE, 2)],
    ids=["open", "clockwise", "closed", "repeated"],
)
def test_points_lie_on_a_smooth_curve(lab, outline):
    run = start_of(lab, points(lab, outline), mesh__boundary_nodes=100)
    assert np.abs(run.rim()) == pytest.approx(1 + 0.2 * np.cos(3 * np.angle(run.rim())), abs=3e-5)
    assert run.series["area"][0] == pytest.approx(1.02 * np.pi, rel=1e-4)


def test_corners_are_kept(lab):
    corners = np.array([0, 2, 2 + 1j, 1 + 1j, 1 + 2j, 2j])
    run = start_of(lab, points(lab, corners), mesh__boundary_nodes=70)
    assert np.abs(run.rim()[:, None] - corners).min(0).max() < 1e-9
    assert run.series["area"][0] == pytest.approx(3, rel=1e-13)


def test_smoothing_takes_pixel_noise_away_and_keeps_the_size(lab):
    fine = 80 * np.exp(2j * np.pi * np.arange(3000) / 3000)
    pixels = np.round(fine.real) + 1j * np.round(fine.imag)
    spread = {
        smooth: np.abs(
            np.abs(start_of(lab, points(lab, pixels, smooth=smooth, scale=1 / 80), mesh__boundary_nodes=200).rim()) - 1
        ).max()
        for smooth in (False, True, 8)
    }
    assert spread[False] > 0.5 / 80 and spread[True] < 0.35 / 80 and spread[8] < 0.15 / 80


def test_the_last_rim_starts_another_run(lab):
    first = lab.run(study([DISC, dict(DISC, radius=0.4)], 1e-3, time__step=1e-3, mesh__boundary_nodes=128))
    second = start_of(lab, {"type": "points", "file": str(first.folder / "interface.csv")})
    assert second.series["area"][0] == pytest.approx(first.series["area"][-1], rel=1e-5)


@pytest.mark.parametrize(
    "shape, words",
    [
        ({"type": "curve", "x": "sin(s)", "y": "sin(2 * s)"}, "crosses or touches itself at ("),
        ({"type": "curve", "x": "s", "y": "sin(s)"}, "not closed"),
        ({"type": "curve", "x": "cos(s)", "y": "0"}, "crosses or touches itself"),
        ({"type": "curve", "x": "1", "y": "1"}, "three distinct points"),
        ({"type": "curve", "x": "cos(s)", "y": "sqrt(sin(s))"}, 'curve.y, "sqrt(sin(s))", is not finite at s = 3.14'),
        ([DISC, dict(DISC, center=[1, 0])], "crosses or touches another at (0.5, "),
        ([DISC, DISC], "crosses or touches another"),
        ([DISC, dict(DISC, center=[2.00001, 0])], "in contact from the start"),
        ({"type": "points", "file": "nowhere.csv"}, "nowhere.csv: No such file"),
    ],
)
def test_a_bad_outline_is_refused(lab, shape, words):
    assert words in lab.refuse(study(shape, 1))


def shoelace(z):
    return (z.conj() * np.roll(z, -1)).imag.sum() / 2


def regular(n):
    return np.exp(2j * np.pi * np.arange(n) / n)


CAP = 0.5 * np.exp(1j * np.linspace(-np.pi / 2, np.pi / 2, 21))


@pytest.mark.parametrize(
    "outline",
    [
        regular(8),
        np.array([0.2, 3.8, 4 + 0.2j, 4 + 0.8j, 3.8 + 1j, 0.2 + 1j, 0.8j, 0.2j]),
        np.append(2 + CAP, -2 - CAP),
    ],
    ids=["octagon", "chamfered", "rod"],
)
def test_a_polygon_keeps_its_straight_sides(lab, outline):
    run = start_of(lab, points(lab, outline, split="none"))
    assert run.series["area"][0] == pytest.approx(shoelace(outline), rel=2e-3) and run.summary["warnings"] == []


def test_points_that_could_be_a_polygon_or_a_smooth_curve_are_warned_of(lab):
    smooth, straight = start_of(lab, points(lab, regular(12))), start_of(lab, points(lab, regular(12), polygon=True))
    assert smooth.series["area"][0] == pytest.approx(np.pi, rel=1e-3) and "samples of a smooth curve" in smooth.stderr
    assert straight.series["area"][0] == pytest.approx(3, rel=1e-5) and straight.summary["warnings"] == []
