"""Walls and obstacles that were drawn, traced or read from a mask."""
import numpy as np
import pytest
import yaml
from PIL import Image, ImageDraw

from harness import distance, study, table
from outlines import points, rows
from regions import ring


def bubble(radius, x, y):
    return {"type": "ellipse", "semi_axes": [radius, radius], "center": [x, y]}


def channel(walls, length, low, high, **more):
    ports = [
        {"from": [0, low], "to": [0, high], "flux": 1},
        {"from": [length, low], "to": [length, high], "pressure": 0},
    ]
    return {"walls": walls, "ports": ports, "fluid": "outside", "holes": "trapped", **more}


def brief(shape, chamber, end=0.01, **keys):
    return study(shape, end, 1, **{"chamber": chamber, "accuracy": 1e-3, "output__every": end, **keys})


def mask(lab, pixels, **keys):
    Image.fromarray(pixels).save(lab.folder / "chip.png")
    return {"type": "image", "file": "chip.png", **keys}


def walls_of(run):
    walls = table(run.folder / "chamber-walls.csv")
    return walls["x"] + 1j * walls["y"]


NECKED = np.array([-1j, 4 - 1j, 7 - 0.2j, 10 - 1j, 14 - 1j, 14 + 1j, 10 + 1j, 7 + 0.2j, 4 + 1j, 1j])


def test_a_drawn_wall_keeps_its_straight_sides(lab):
    run = lab.run(brief(bubble(0.3, 1, 0), channel(points(lab, NECKED), 14, -1, 1)))
    assert run.series["area"][0] == pytest.approx(23.2 - 0.09 * np.pi, rel=1e-5) and not run.summary["warnings"]
    run = lab.run(brief(bubble(0.3, 1, 0), channel(points(lab, NECKED, curved=True), 14, -1, 1)))
    assert "the wall encloses 5.2% more than the outline's points" in run.stderr


def test_the_samples_of_a_round_obstacle_stay_round_and_are_warned_of(lab):
    pillar = points(lab, 1 + 0.5 * np.exp(2j * np.pi * np.arange(16) / 16))
    chamber = {"walls": {"type": "rectangle", "size": [4, 2]}, "obstacles": [pillar], "fluid": "outside"}
    run = lab.run(brief(bubble(0.3, -1, 0), {**chamber, "holes": "trapped"}))
    assert run.series["area"][0] == pytest.approx(8 - 0.34 * np.pi, rel=1e-4)
    assert "the obstacle encloses 2.6% more" in run.stderr


def toothed(n_sides, length=10):
    top = np.linspace(length, 0, n_sides + 1) + 1j + 0.05j * (np.arange(n_sides + 1) % 2)
    return np.r_[0, length, top[:-1], 1j]


@pytest.mark.parametrize("n_sides", [9, 29])
def test_shallow_teeth_cost_few_nodes(lab, n_sides):
    walls = points(lab, toothed(n_sides), polygon=True, split="none")
    run = lab.run(brief(bubble(0.2, 1, 0.5), channel(walls, 10, 0, 1)))
    assert run.summary["nodes"] < 4000 and not run.summary["warnings"]


@pytest.mark.slow
def test_a_bubble_under_shallow_teeth_is_as_accurate_as_with_every_corner_resolved(lab):
    chamber = channel({"type": "polygon", "vertices": ring(toothed(6, 2))}, 2, 0, 1)
    coarse, fine = (
        lab.run(brief(bubble(0.2, 0.5, 0.65), chamber, 0.3, physics__surface_tension=0.1, accuracy=accuracy))
        for accuracy in (1e-3, 1e-6)
    )
    assert distance(coarse.free_rim(), fine.free_rim()) < 1e-3 * 0.2


@pytest.mark.parametrize("jitter", [2e-4, 1e-2])
def test_a_rough_wall_costs_what_a_smooth_one_does(lab, jitter):
    noise = np.random.default_rng(1).uniform(-1, 1, 300)
    smooth, rough = (
        lab.run(brief(bubble(0.2, 1, 0.5), channel(points(lab, np.r_[0, 4, top], split="none"), 4, 0, 1)))
        for top in (np.linspace(4, 0, 300) + 1j + 1j * height * noise for height in (0, jitter))
    )
    assert rough.summary["nodes"] < 1.5 * smooth.summary["nodes"] and ("is rough" in rough.stderr) == (jitter > 1e-3)
    assert rough.series["area"][0] == pytest.approx(smooth.series["area"][0], rel=1e-3)


def test_ports_lie_on_the_edges_of_a_mask(lab):
    pixels = np.zeros((60, 200), bool)
    pixels[10:50] = True
    run = lab.run(brief(bubble(5, 30, 30), channel(mask(lab, pixels), 200, 10, 50)))
    assert run.series["area"][0] == pytest.approx(8000 - 25 * np.pi, rel=1e-6)


def test_a_mask_keeps_slanted_edges_and_corners_and_smooths_its_curves(lab):
    corners = np.array([20j, 240 + 40j, 240 + 90j, 150 + 75j, 100j])
    fine = Image.new("L", (8 * 240, 8 * 120))
    ImageDraw.Draw(fine).polygon([(8 * z.real, 8 * (120 - z.imag)) for z in corners], 255)
    ImageDraw.Draw(fine).ellipse([8 * 65, 8 * 45, 8 * 95 - 1, 8 * 75 - 1], 0)
    chamber = channel(mask(lab, np.array(fine.resize((240, 120), Image.BOX)) > 127), 240, 20, 100)
    chamber["ports"][1].update({"from": [240, 40], "to": [240, 90]})
    walls = walls_of(lab.run(brief(bubble(8, 30, 60), chamber)))
    on_pillar = np.abs(walls - 80 - 60j) < 20
    assert np.abs(np.abs(walls[on_pillar] - 80 - 60j) - 15).max() < 0.25
    sides = np.concatenate([np.linspace(a, b, 3000) for a, b in zip(corners, np.roll(corners, -1))])
    assert np.abs(walls[~on_pillar, None] - sides).min(1).max() < 0.25
    assert np.abs(walls[:, None] - corners).min(0).max() < 0.5


def test_a_white_chamber_with_black_pillars_runs(lab):
    y, x = np.mgrid[:60, :160] + 0.5
    pixels = np.hypot((x - 30) % 40 - 20, y - 30) > 8
    run = lab.run(brief(bubble(8, 30, 30), {"walls": mask(lab, pixels)}))
    assert run.series["area"][0] == pytest.approx(64 * np.pi, rel=1e-4) and "taken for the chamber" in run.stderr


def test_an_outline_that_may_be_mirrored_against_a_mask_is_warned_of(lab):
    chamber = {"walls": mask(lab, np.pad(np.ones((80, 140), bool), 10))}
    cell = 60 + 30j + 10 * np.exp(2j * np.pi * np.arange(60) / 60)
    assert "flip_y: 100 to turn it over" in lab.run(brief(points(lab, cell), chamber)).stderr
    for flip, y in (100, 70), (False, 30):
        run = lab.run(brief(points(lab, cell, flip_y=flip), chamber))
        assert run.series["centroid_y"][0] == pytest.approx(y) and not run.summary["warnings"]


def test_a_shape_that_the_chamber_clips_away_is_refused(lab):
    chamber = channel({"type": "rectangle", "size": [6, 1], "center": [3, 0]}, 6, -0.5, 0.5)
    for shape, obstacles in [
        (bubble(0.2, 1, 3), []),
        ([bubble(0.2, 1, 0), bubble(0.2, 1, 3)], []),
        (bubble(0.1, 3, 0), [bubble(0.3, 3, 0)]),
        (bubble(0.2, 1, 0), [bubble(0.2, 3, 3)]),
    ]:
        assert "lies wholly outside the chamber" in lab.refuse(brief(shape, {**chamber, "obstacles": obstacles}))
    circle = 0.2 * np.exp(2j * np.pi * np.arange(40) / 40)
    lab.write(rows(1 + circle) + "\n" + rows(3j + circle), "two")
    assert "1 of its 2 loops" in lab.run(brief({"type": "points", "file": "two"}, chamber)).stderr


def test_a_stored_study_from_before_the_key_curved_keeps_its_walls(lab):
    stored = lab.run(brief(bubble(0.3, 1, 0), channel(points(lab, NECKED, curved=True), 14, -1, 1)))
    content = yaml.safe_load((stored.folder / "study.yaml").read_text())
    del content["chamber"]["walls"][0]["curved"], content["output"]["directory"]
    assert np.array_equal(walls_of(lab.run(content)), walls_of(stored))
