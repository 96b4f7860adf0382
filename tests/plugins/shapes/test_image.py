"""The shape `image`."""
import struct
import zlib

import numpy as np
import pytest
from PIL import Image

from harness import largest_mode, start_of, study
from masks import disc


def image(lab, pixels, name="mask.png", save=None, **keys):
    (pixels if isinstance(pixels, Image.Image) else Image.fromarray(pixels)).save(lab.folder / name, **(save or {}))
    return {"type": "image", "file": name, **keys}


@pytest.mark.parametrize("x, y", [(64, 64), (63.5, 63.5), (63.5, 64), (60.3, 70.1)])
def test_a_disc_is_round_and_in_its_place(lab, x, y):
    run = start_of(lab, image(lab, disc(50, x, y), scale=0.5))
    assert largest_mode(run.rim()) < 2e-3
    assert run.series["area"][0] == pytest.approx(np.pi * 25**2, rel=3e-3)
    assert np.abs(np.abs(run.rim() - complex(x, y) / 2) - 25).max() < 0.1


RING = disc(16, 20, 40, 64) & ~disc(6, 24, 40, 64)
BYTES = 255 * RING.astype(np.uint8)


def test_every_kind_of_file_gives_the_same_ring(lab):
    clean = start_of(lab, image(lab, BYTES))
    outer, hole = sorted(clean.rims()[0][1], key=lambda z: -np.ptp(z.real))
    assert np.abs(np.abs(outer - 20 - 40j) - 16).max() < 0.3 and np.abs(np.abs(hole - 24 - 40j) - 6).max() < 0.3
    palette = Image.fromarray(RING.astype(np.uint8))
    palette.putpalette([9, 9, 9, 200, 0, 0])
    words = RING.astype(np.uint16)
    for pixels, name, save in [
        (RING, "bits.png", {}),
        (words, "words.png", {}),
        (palette, "palette.png", {}),
        (np.dstack([BYTES] * 3), "colour.png", {}),
        (np.dstack([0 * BYTES + 255] * 3 + [BYTES]), "alpha.png", {}),
        (RING, "bits.tif", {"compression": "group4"}),
        (BYTES, "bytes.tif", {}),
        (256 * words, "words.tif", {"compression": "tiff_lzw"}),
        (Image.frombytes("I;16B", (64, 64), words.astype(">u2").tobytes()), "big-endian.tif", {}),
        (RING.astype(np.int32), "wide.tif", {"compression": "tiff_adobe_deflate"}),
        (BYTES[::-1], "bottom-first.tif", {"tiffinfo": {274: 4}}),
    ]:
        assert np.array_equal(start_of(lab, image(lab, pixels, name, save)).rim(), clean.rim()), name


def test_labels_and_pages_are_chosen(lab):
    labels = (disc(10, 20, 20, 64) + 300 * disc(8, 45, 40, 64)).astype(np.uint16)
    assert start_of(lab, image(lab, labels)).series["area"][0] == pytest.approx(np.pi * 164, rel=0.02)
    assert np.abs(start_of(lab, image(lab, labels, label=300)).rim() - 45 - 40j).max() < 8.3
    touching = np.where(disc(8, 33, 20, 64), 2, labels).astype(np.uint16)
    assert "choose one with the shape's key label" in lab.refuse(study(image(lab, touching), 1))
    stack = {"save_all": True, "append_images": [Image.fromarray(BYTES)]}
    assert "page" in lab.refuse(study(image(lab, 0 * BYTES, "stack.tif", stack), 1))
    assert len(start_of(lab, image(lab, 0 * BYTES, "stack.tif", stack, page=2)).rims()[0][1]) == 2


def test_dropped_specks_and_a_region_cut_by_the_border_are_warned_of(lab):
    mask = disc(16, 10, 40, 64)
    mask[60, 60] = True
    mask[24, 10] = False
    run = start_of(lab, image(lab, mask))
    assert "pinholes of under 8 pixels were left out, 2 of them" in run.stderr and "image's border" in run.stderr
    assert "set the shape's key label to 0" in lab.refuse(study(image(lab, ~RING), 1))
    assert len(start_of(lab, image(lab, ~RING, label=0)).rims()[0][1]) == 2


def test_a_bad_image_is_refused(lab):
    assert "no region" in lab.refuse(study(image(lab, 0 * BYTES), 1))
    assert "this is a JPEG image" in lab.refuse(study(image(lab, BYTES, "mask.jpg"), 1))
    for name in "mask.png", "mask.tif":
        shape = image(lab, BYTES, name)
        whole = (lab.folder / name).read_bytes()
        (lab.folder / name).write_bytes(whole[: len(whole) // 2])
        assert f"{name}: " in lab.refuse(study(shape, 1))


def test_an_image_with_too_many_pixels_is_refused_unread(lab):
    shape = image(lab, BYTES)
    whole = (lab.folder / "mask.png").read_bytes()
    header = b"IHDR" + struct.pack(">II", 90000, 90000) + whole[24:29]
    (lab.folder / "mask.png").write_bytes(whole[:12] + header + struct.pack(">I", zlib.crc32(header)) + whole[33:])
    assert "50000000" in lab.refuse(study(shape, 1))
