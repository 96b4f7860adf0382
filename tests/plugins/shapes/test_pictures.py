"""The shape `image` reads a picture as a viewer shows it."""
import numpy as np
import pytest
import tifffile
from PIL import Image

from harness import start_of, study
from masks import disc

# No turn or reflection maps this picture on to itself.
CELL = disc(14, 30, 20, 80)[20:]
AREA, CENTRE = CELL.sum(), 30 + 20j
NUCLEUS = disc(5, 25, 20, 80)[20:]
WHITE = 255 * CELL.astype(np.uint8)


def saved(lab, picture, name="mask.png", save=None, **keys):
    (picture if isinstance(picture, Image.Image) else Image.fromarray(picture)).save(lab.folder / name, **(save or {}))
    return {"type": "image", "file": name, **keys}


def tiff(lab, pixels, write, **keys):
    tifffile.imwrite(lab.folder / "mask.tif", pixels, **write)
    return {"type": "image", "file": "mask.tif", **keys}


def check(lab, shape, area=AREA, centre=CENTRE, says=None):
    run = start_of(lab, shape)
    assert run.series["area"][0] == pytest.approx(area, rel=5e-3, abs=0.6)
    assert complex(run.series["centroid_x"][0], run.series["centroid_y"][0]) == pytest.approx(centre, abs=0.15)
    assert says in run.stderr if says else not run.summary["warnings"]


def refusal(lab, shape):
    return lab.refuse(study(shape, 1))


def coloured(inside, outside):
    return np.where(CELL[..., None], inside, outside).astype(np.uint8)


def palette(indices, colours):
    picture = Image.fromarray(indices.astype(np.uint8))
    picture.putpalette(colours)
    return picture


def test_the_transparent_pixels_are_the_ground(lab):
    for name in "mask.png", "mask.tif":
        check(lab, saved(lab, coloured([0, 0, 0, 255], [0, 0, 0, 0]), name))
        check(lab, saved(lab, coloured([0, 0, 0, 255], [0, 0, 0, 0]), name, label=0))
        check(lab, saved(lab, coloured([200, 60], [255, 0]), name))
    check(lab, saved(lab, coloured([255, 0, 0], [255, 255, 255]), save={"transparency": (255, 255, 255)}))
    check(lab, saved(lab, ~WHITE, save={"transparency": 255}))
    check(lab, saved(lab, palette(~CELL, [0, 0, 0, 9, 9, 9]), save={"transparency": 1}))


def test_a_soft_edge_ends_at_half_its_opacity(lab):
    coverage = disc(14 * 8, 30.4 * 8, 20.3 * 8, 640)[160:].reshape(60, 8, 80, 8).mean((1, 3))
    alpha = np.round(255 * coverage)
    red = np.round(np.round(200 * coverage) / np.maximum(coverage, 1e-9)).clip(0, 255)
    check(lab, saved(lab, np.dstack([red, 0 * red, 0 * red, alpha]).astype(np.uint8)), coverage.sum(), 30.4 + 20.3j)


def test_a_ground_of_another_colour_is_found_and_named(lab):
    cyan = Image.fromarray(coloured([255, 0, 0, 0], [0, 0, 0, 0]), "CMYK")
    check(lab, saved(lab, cyan, "mask.tif"), says="value 255, which run round the border, were taken for the ground")
    check(lab, saved(lab, cyan, "mask.tif", label=0x00FFFF))
    check(lab, saved(lab, 1 + CELL.astype(np.uint8)), says="value 1, which run round the border")
    assert "colour space is YCbCr" in refusal(lab, saved(lab, Image.fromarray(WHITE).convert("YCbCr"), "mask.tif"))


def test_the_ground_is_what_a_viewer_shows_as_black(lab):
    band = np.zeros((100, 100), bool)
    band[:, :30] = True
    for stored in ~band, 255 * (~band).astype(np.uint8):
        check(lab, tiff(lab, stored, {"photometric": "miniswhite"}), 3000, 15 + 50j, "which are black, were taken")
    check(lab, saved(lab, palette(~CELL, [255, 255, 255, 0, 0, 0])))


def test_an_inverted_mask_of_imagej_and_labels_keep_their_stored_values(lab):
    check(lab, tiff(lab, WHITE, {"photometric": "miniswhite"}))
    labels = (3 * CELL + 2 * NUCLEUS).astype(np.uint8)
    check(lab, tiff(lab, labels, {"photometric": "miniswhite"}, label=5), NUCLEUS.sum(), 25 + 20j)


STORED = {2: WHITE[:, ::-1], 3: WHITE[::-1, ::-1], 5: WHITE.T, 6: np.rot90(WHITE), 7: np.rot90(WHITE, 2).T}


@pytest.mark.parametrize("orientation, stored", [*STORED.items(), (8, np.rot90(WHITE, -1))], ids=[*STORED, 8])
def test_a_picture_is_turned_upright(lab, orientation, stored):
    exif = Image.Exif()
    exif[274] = orientation
    check(lab, saved(lab, stored, save={"exif": exif}))
    check(lab, tiff(lab, stored, {"extratags": [(274, "H", 1, orientation)]}))


@pytest.mark.parametrize("planes", ["contig", "separate"])
def test_a_second_channel_is_not_alpha(lab, planes):
    pixels = np.stack([WHITE, 255 * NUCLEUS.astype(np.uint8)], -1 if planes == "contig" else 0)
    write = {"photometric": "minisblack", "planarconfig": planes, "metadata": None}
    assert "has 2 channels" in refusal(lab, tiff(lab, pixels, write))
    check(lab, tiff(lab, pixels, write, channel=1))
    check(lab, tiff(lab, pixels, write, channel=2), NUCLEUS.sum(), 25 + 20j)
    assert "channel is 3, and the image has 2" in refusal(lab, tiff(lab, pixels, write, channel=3))


@pytest.mark.parametrize("n_frames", [3, 4])
def test_a_short_stack_that_was_stored_as_colours_has_pages(lab, n_frames):
    frames = np.array([np.roll(CELL, 7 * k, 1) for k in range(n_frames)], np.uint8)
    write = {"photometric": "rgb", "planarconfig": "separate"}
    assert f"the file has {n_frames} pages" in refusal(lab, tiff(lab, frames, write))
    check(lab, tiff(lab, frames, write, page=2), centre=CENTRE + 7)


@pytest.mark.parametrize("kind, axes", [("imagej", "TCYX"), ("ome", "TCYX"), ("ome", "CTYX")])
def test_channels_may_be_stored_as_pages(lab, kind, axes):
    stack = np.array([[np.roll(part, 5 * t, 1) for part in (NUCLEUS, CELL)] for t in range(3)], np.uint8)
    write = {kind: True, "metadata": {"axes": axes}, "photometric": "minisblack"}
    stack = stack if axes == "TCYX" else stack.swapaxes(0, 1)
    assert "one of those with channel" in refusal(lab, tiff(lab, stack, write))
    check(lab, tiff(lab, stack, write, channel=2, page=2), centre=CENTRE + 5)


@pytest.mark.parametrize(
    "write",
    [
        {"imagej": True, "resolution": (2, 4), "metadata": {"unit": "um"}},
        {"ome": True, "metadata": {"PhysicalSizeX": 0.5, "PhysicalSizeY": 250, "PhysicalSizeYUnit": "nm"}},
    ],
    ids=["imagej", "ome"],
)
def test_pixels_that_are_not_square_have_the_size_in_the_tags(lab, write):
    rows, columns = np.mgrid[:100, :60] + 0.5
    pixels = (np.hypot(columns / 2 - 15, rows / 4 - 12.5) < 10).astype(np.uint8)
    check(lab, tiff(lab, pixels, write, scale=0.5), 100 * np.pi, 15 + 12.5j, "0.5 wide and 0.25 high")
    check(lab, tiff(lab, pixels, write, scale="file"), 100 * np.pi, 15 + 12.5j)
    check(lab, tiff(lab, pixels, write, scale=[1, 1]), 800 * np.pi, 30 + 50j)
    assert "no size of a pixel" in refusal(lab, saved(lab, pixels, scale="file"))


def test_a_missing_label_lists_those_that_are_there(lab):
    red = coloured([255, 0, 0], [0, 0, 0])
    assert f"16711680 (the colour #FF0000, {AREA} pixels)" in refusal(lab, saved(lab, red, label=1))
    check(lab, saved(lab, red, label=16711680))


def test_a_white_ground_is_not_taken_for_fluid_in_silence(lab):
    on_border = disc(45, 20, 40, 120)[40:]
    assert "if they are the ground, set the shape's key label to 0" in start_of(lab, saved(lab, ~on_border)).stderr
    assert start_of(lab, saved(lab, ~on_border, label=0)).series["area"][0] == pytest.approx(on_border.sum(), rel=1e-3)
    for thickness in 1, 3:
        framed = np.pad(~WHITE[thickness:-thickness, thickness:-thickness], thickness)
        assert "inside a frame, as a background does" in refusal(lab, saved(lab, framed))
        check(lab, saved(lab, framed, label=0), says="the frame round the picture")
    assert "could be a white ground in a frame" in start_of(lab, saved(lab, np.pad(~WHITE, 10))).stderr
