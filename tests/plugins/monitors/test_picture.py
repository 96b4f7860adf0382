"""The picture monitor, judged by its pixels."""
import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

from harness import DISC, FLOWER, ROOT, study

# At the default size, the pixel columns of the view's right edge and of the colour bar.
VIEW_END, BAR = 650, 674


def pictured(shape=DISC, initial="2 + x", order=2, end=1e-4, **monitor):
    return study(shape, end, mesh__boundary_nodes=96, mesh__order=order, time__step=end,
                 couplings=[{"type": "concentration", "initial": initial}], monitors=[{"type": "picture", **monitor}])


class Picture:
    def __init__(self, run, name="c", index=0):
        image = Image.open(run.folder / "pictures" / f"{name}-{index:06d}.png")
        self.pixels = np.asarray(image.convert("RGB")).astype(int)
        coloured = np.ptp(self.pixels, axis=2) > 20
        self.bar = self.pixels[coloured[:, BAR], BAR][::-1]
        self.fluid = coloured & (np.arange(coloured.shape[1]) < VIEW_END)
        self.inner = ndimage.binary_erosion(self.fluid, iterations=2)

    def box(self):
        rows, columns = np.nonzero(self.fluid)
        return np.array([columns.min(), columns.max() + 1, rows.min(), rows.max() + 1])

    def values(self):
        """Each inner pixel as a height on the colour bar, from 0 to 1."""
        colours, which = np.unique(self.pixels[self.inner], axis=0, return_inverse=True)
        return (np.abs(colours[:, None] - self.bar[None]).sum(2).argmin(1)[which.ravel()] + 0.5) / len(self.bar)


@pytest.mark.parametrize("order, initial, exact", [(1, "2 + x/2 + y", lambda x, y: 2 + x / 2 + y),
                                                   (2, "1 + 2*x^2 + y", lambda x, y: 1 + 2 * x ** 2 + y)])
def test_colours_read_back_as_the_field_with_no_seams(lab, order, initial, exact):
    picture = Picture(lab.run(pictured(initial=initial, order=order, field="c", range=[0, 4])))
    left, right, top, bottom = picture.box()
    radius = (right - left) / 2 + 1
    rows, columns = np.nonzero(picture.inner)
    x, y = (columns + 0.5 - (left + right) / 2) / radius, ((top + bottom) / 2 - rows - 0.5) / radius
    assert np.abs(4 * picture.values() - exact(x, y)).max() < 0.03
    assert picture.fluid.sum() == pytest.approx(np.pi * radius ** 2, rel=0.015)
    assert (ndimage.binary_fill_holes(picture.fluid) == picture.fluid).all()
    assert picture.pixels[(top + bottom) // 2, left - 3:left + 1].sum(1).min() < 150, "the rim is black"


def test_lightness_rises_evenly_along_the_bar(lab):
    srgb = Picture(lab.run(pictured(field="c"))).bar / 255
    luminance = np.where(srgb < 0.04045, srgb / 12.92, ((srgb + 0.055) / 1.055) ** 2.4) @ [0.2126, 0.7152, 0.0722]
    lightness = 116 * np.cbrt(luminance) - 16
    assert np.ptp(lightness) > 60 and np.abs(lightness - np.linspace(lightness[0], lightness[-1], len(srgb))).max() < 4


@pytest.mark.parametrize("order", [1, 2])
def test_drops_and_holes(lab, order):
    shape = [DISC, dict(DISC, radius=0.5), dict(DISC, radius=0.6, center=[2.2, 0.5])]
    picture = Picture(lab.run(pictured(shape, order=order, end=1e-5)), "pressure")
    labels, n_drops = ndimage.label(picture.fluid)
    areas = np.sort(np.bincount(labels.ravel())[1:])
    assert n_drops == 2 and ndimage.label(~picture.fluid)[1] == 2
    assert areas[0] / areas[1] == pytest.approx(0.36 / 0.75, rel=0.04)


def test_a_vector_is_drawn_by_its_magnitude(lab):
    content = pictured(field="velocity")
    content["couplings"][0]["rim_pressure"] = "0.1 * (x^2 - y^2)"
    picture = Picture(lab.run(content), "velocity")
    rows, columns = np.nonzero(picture.inner)
    assert np.corrcoef(picture.values(), np.hypot(rows - rows.mean(), columns - columns.mean()))[0, 1] > 0.99


def test_rounding_errors_in_a_uniform_field_are_not_drawn(lab):
    """A regular polygon is exactly at rest."""
    content = pictured(initial="3", order=1)
    content["monitors"] = [{"type": "picture", "field": field} for field in ("pressure", "velocity", "c")]
    run = lab.run(content)
    for name in "pressure", "velocity", "c":
        for index in 0, 1:
            picture = Picture(run, name, index)
            assert len(np.unique(picture.pixels[picture.inner], axis=0)) == 1, (name, index)


@pytest.mark.parametrize("initial", ["1e-30 * (2 + x)", "1e30 * (2 + x)", "1234.5 + 1e-5 * x"])
def test_the_colour_bars_labels_fit_at_any_scale(lab, initial):
    picture = Picture(lab.run(pictured(initial=initial, field="c")))
    ink = picture.pixels.sum(2) < 600
    labels = ndimage.label(ink[45:555, BAR + 18:].any(1))[1]
    assert 3 <= labels <= 9 and not ink[:, -4:].any() and np.ptp(picture.values()) > 0.95
    assert ink[:40, :200].any() and ink[560:, :200].any(), "the time and the length scale"


def test_the_view_follows_or_widens_but_never_loses_the_drop(lab):
    content = pictured(field="c", follow=True)
    content["couplings"][0]["rim_pressure"] = "-40 * x"
    content["monitors"].append({"type": "picture", "field": "c", "name": "still"})
    content.update(time={"end": 0.05, "step": 0.0025}, output={"every": 0.005})
    run = lab.run(content)
    assert run.series["centroid_x"][-1] > 1.9
    following, still = (np.array([Picture(run, name, k).box() for k in range(11)]) for name in ("c", "still"))
    assert np.ptp(following, axis=0).max() <= 2
    assert still[:, 1].max() < VIEW_END - 4 and still[-1, 0] > still[0, 0] + 200
    sizes = still[:, 3] - still[:, 2]
    steps = sizes[:-1] / sizes[1:]
    assert ((np.abs(steps - 1) < 0.01) | (np.abs(steps - 2 ** 0.5) < 0.03)).all() and np.sum(steps > 1.1) <= 3


def test_the_size_and_mesh_options_work_and_force_removes_the_pictures(lab):
    content = pictured(FLOWER, field="c")
    content["monitors"] += [{"type": "picture", "field": "c", "name": "meshed", "mesh": True},
                            {"type": "picture", "width": 300, "height": 500}]
    run = lab.run(content, out="out")
    plain, meshed = Picture(run), Picture(run, "meshed")
    darkened = (meshed.pixels.sum(2) < plain.pixels.sum(2))[plain.inner]
    assert 0.03 < darkened.mean() < 0.5
    assert Image.open(run.folder / "pictures" / "pressure-000001.png").size == (300, 500)
    (run.folder / "pictures" / "best.png").write_text("mine")
    lab.run({**content, "monitors": []}, "--force", out="out")
    assert [path.name for path in (run.folder / "pictures").iterdir()] == ["best.png"]


def test_bad_parameters_are_refused(lab):
    assert "did you mean 'velocity'" in lab.refuse(pictured(field="velocty"))
    assert "low clearly below high" in lab.refuse(pictured(range=[1, 1]))
    assert "letters, digits" in lab.refuse(pictured(name="../up"))
    assert "width" in lab.refuse(pictured(width=10))


def test_the_ready_study(lab):
    run = lab.run(ROOT / "studies" / "pictures.yaml", "--quiet", "--set", "time.end=0.02")
    assert run.stderr == "" and Picture(run, "c", 1).fluid.any() and Picture(run, "pressure", 1).fluid.any()


def test_a_field_on_the_rim_is_a_band_along_it(lab):
    content = pictured(field="m")
    content["couplings"] = [{"type": "membrane", "initial": "5 + ny"}]
    picture = Picture(lab.run(content), "m")
    left, right, top, bottom = picture.box()
    rows, _ = np.nonzero(picture.inner)
    assert not picture.fluid[(top + bottom) // 2, (left + right) // 2]
    assert np.abs(picture.values() - (bottom - rows) / (bottom - top)).max() < 0.05
