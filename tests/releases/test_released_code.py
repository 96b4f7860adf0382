"""Plugins and programs that were written against a release's headers keep working with today's library."""
import functools
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

import spectral
from chambers import BUBBLE_SPEED, bubble_speed, carried_bubble
from harness import DISC, ELLIPSE, FLOWER, MIXED, forcing, fourier, membrane, reference_curve, solute, study, table
from release_data import HIGHEST_RELEASED_ORDER, RELEASE_1, RELEASE_2, RELEASES

# Further plugins that use only the first release's headers.
FURTHER_SOURCES = {"journal": Path(__file__).with_name("journal.c"), "tumour": Path(__file__).with_name("tumour.c")}
# At this accuracy, a run that may choose its element order gains much from the highest one.
TIGHT_ACCURACY = 1e-6


def compiler_options(release):
    """The stack protector turns a write past a released structure into an abort."""
    return ["-O2", "-fstack-protector-all", f"-I{release / 'include'}"]


@pytest.fixture(scope="session")
def old_plugins(tmp_path_factory, installed):
    """old_plugins(release, *names) builds those plugins against the release's headers, and returns a plugin_path.

    Each plugin is renamed to old-NAME, so that it does not hide today's."""

    @functools.cache
    def build(release, name):
        folder = tmp_path_factory.mktemp(f"{release.name}-{name}")
        source = FURTHER_SOURCES.get(name, release / "sources" / f"{name}.c")
        text = re.sub(r'(HS_PLUGIN\(\w+, ")', r"\1old-", source.read_text())
        command = ["cc", "-shared", "-fPIC", "-x", "c", "-", "-o", folder / f"old-{name}.so"]
        subprocess.run([*command, *compiler_options(release), *installed.flags], input=text, text=True, check=True)
        return str(folder)

    return lambda release, *names: [build(release, name) for name in names]


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_every_released_function_is_still_exported(installed, release):
    headers = "".join(path.read_text() for path in (release / "include").rglob("*.h"))
    released = set(re.findall(r"^(?!static|#|typedef)\w[^(\n]*\b(hs_\w+)\(", headers, re.M))
    (library,) = installed.prefix.rglob("libheleshaw.so.1")
    exported = subprocess.check_output(["nm", "-D", "--defined-only", library], text=True).split()
    assert len(released) > 100 and released <= set(exported)


@pytest.mark.parametrize(
    "release, name, keys",
    [
        (RELEASE_1, "parametric", {"scheme": "old-parametric"}),
        (RELEASE_1, "logistic", {"couplings": [{"type": "old-logistic", "rate": 2, "capacity": 9}]}),
        (RELEASE_2, "parametric", {"scheme": "old-parametric"}),
        (RELEASE_2, "injection", {"couplings": [{"type": "old-injection", "rate": 1}]}),
        (RELEASE_2, "repulsion", {"couplings": ["old-repulsion"]}),
        (RELEASE_2, "adaptive", {"remesh": "old-adaptive"}),
        (RELEASE_2, "moments", {"monitors": ["old-moments"]}),
    ],
    ids=lambda value: value.name if isinstance(value, Path) else value if isinstance(value, str) else "alone",
)
@pytest.mark.sampled(3)
def test_a_single_released_plugin_keeps_the_element_order_low(lab, old_plugins, release, name, keys):
    """All the other plugins are today's, so the released one is the only obstacle to a higher order."""
    path = old_plugins(release, name)
    content = study(DISC, 1e-4, plugin_path=path, accuracy=TIGHT_ACCURACY, output__every=1, **keys)
    summary = lab.run(content).summary
    assert summary["mesh_order"] <= HIGHEST_RELEASED_ORDER and summary["order_held_by"] == [f"old-{name}"]
    assert f"'old-{name}' does not support mesh.order 4" in lab.refuse(content, "--set", "mesh.order=4")


# ---- The first release ----


@pytest.mark.parametrize("scheme, nodes, error", [("parametric", 96, 1e-4), ("det-one", 96, 1e-3)])
def test_a_released_scheme_and_remesher(lab, old_plugins, scheme, nodes, error):
    remesh = {"type": "old-curvature", "bend_radius": 1}
    keys = {"mesh__boundary_nodes": nodes, "time__tolerance": 1e-4, "time__order": 2, "output__every": 1}
    path = old_plugins(RELEASE_1, scheme, "curvature")
    run = lab.run(study(FLOWER, 0.05, plugin_path=path, scheme=f"old-{scheme}", remesh=remesh, **keys))
    assert run.error("flower") < error and run.summary["remeshes"] > 0 and abs(run.summary["area_drift"]) < 1e-10


@pytest.mark.parametrize("coupling", [{"type": "forcing", "tension": 2}, {"type": "forcing", "drag": 1}, "repulsion"])
def test_a_released_scheme_is_refused_a_law_that_it_would_ignore(lab, old_plugins, coupling):
    content = study(DISC, 1, plugin_path=old_plugins(RELEASE_1, "parametric"), scheme="old-parametric",
                    couplings=[coupling])
    assert "which the scheme 'old-parametric' does not honour" in lab.refuse(content)


@pytest.mark.parametrize("chamber", [{"walls": {"type": "rectangle", "size": [4, 4]}}, {"holes": "trapped"}])
def test_a_released_scheme_is_refused_a_chamber(lab, old_plugins, chamber):
    content = study(DISC, 1, plugin_path=old_plugins(RELEASE_1, "parametric"), scheme="old-parametric", chamber=chamber)
    assert "which the scheme 'old-parametric' does not honour" in lab.refuse(content)


@pytest.mark.long
@pytest.mark.parametrize(
    "name, keys",
    [("parametric", {"scheme": "old-parametric"}), ("concentration", {"couplings": ["old-concentration"]})],
)
def test_a_released_plugin_is_refused_a_gap_that_it_would_ignore(lab, old_plugins, name, keys):
    message = lab.refuse(study(DISC, 1, plugin_path=old_plugins(RELEASE_1, name), physics__gap="2 + x", **keys))
    assert f"'old-{name}'" in message and "from place to place" in message


def test_an_analysis_of_a_coupling_that_was_built_for_the_release(lab, old_plugins):
    analysis = {"eigenvalues": 3, "continuation": {"key": "couplings.0.growth", "to": 1.5, "points": 2}}
    path = old_plugins(RELEASE_1, "tumour")
    keys = {"plugin_path": path, "couplings": [{"type": "old-tumour", "growth": 1.3}], "analysis": analysis}
    run = lab.run(study({"type": "fourier", "radius": 3}, 0.1, 1, output__every=1, **keys))
    (point,) = run.summary["analysis"]["special_points"]
    assert point["kind"] == "branch" and point["value"] == pytest.approx(1.38992, rel=5e-4)
    assert np.sqrt(table(run.folder / "branch.csv")["area"] / np.pi) == pytest.approx(3.325848, rel=1e-4)


@pytest.mark.slow
def test_an_analysis_with_the_released_scheme_and_solute(lab, old_plugins):
    cell = {"type": "old-concentration", "initial": "1 - x / 2", "adsorbed": 0.8, "rim_pressure": "6 * c / (1 + c)"}
    path = old_plugins(RELEASE_1, "parametric", "concentration")
    keys = {"plugin_path": path, "scheme": "old-parametric", "mesh__boundary_nodes": 64, "time__step": 0.01}
    run = lab.run(study(DISC, 2, 1, couplings=[cell], analysis={"eigenvalues": 1}, **keys))
    assert run.summary["speed"] == pytest.approx(2.24966, rel=1e-3)
    assert run.summary["analysis"]["eigenvalues"][0]["real"] == pytest.approx(-1.645, rel=5e-3)


def test_released_couplings_and_a_monitor(lab, old_plugins):
    couplings = [solute(type="old-concentration", reaction="-c"), {"type": "old-logistic", "rate": 2, "capacity": 9}]
    path = old_plugins(RELEASE_1, "concentration", "logistic", "journal")
    run = lab.run(study(DISC, 0.5, plugin_path=path, couplings=couplings, monitors=["old-journal"], output__every=0.1))
    series = run.series
    t = series["time"]
    assert series["area"] == pytest.approx(9 / (1 + (9 / np.pi - 1) * np.exp(-2 * t)), rel=1e-4)
    assert series["mass_c"] == pytest.approx(np.pi * np.exp(-t), rel=1e-4)
    for index, (time, _) in enumerate(run.frames()):
        (row,) = series[t == time]
        shown = np.loadtxt(run.folder / "journal" / f"{index}.txt")
        assert list(shown) == [index, row["step"], time, row["area"], row["area"], row["growth"]]
    assert index == 5


def test_released_plugins_go_through_a_merge(lab, old_plugins):
    couplings = [solute(type="old-concentration", initial="2 + x"), {"type": "rotation", "strength": -4}]
    keys = {"scheme": "old-parametric", "remesh": "old-curvature", "time__tolerance": 1e-3,
            "topology__contact": "merge"}
    shapes = [dict(DISC, center=[x, 0]) for x in (-1.1, 1.1)]
    path = old_plugins(RELEASE_1, "parametric", "curvature", "concentration")
    run = lab.run(study(shapes, 0.05, plugin_path=path, couplings=couplings, **keys))
    assert run.summary["drops"] == 1 and np.ptp(run.series["mass_c"]) < 1e-10 and np.ptp(run.series["area"]) < 1e-11


def test_the_released_embedding_example(lab, build_program):
    program = build_program(RELEASE_1 / "sources" / "embed.c", *compiler_options(RELEASE_1))
    path = lab.write(study(dict(DISC, radius=2), 0.03, sigma=3, time__step=0.01))
    printed = np.loadtxt(subprocess.check_output([program, path], text=True).splitlines())
    assert printed == pytest.approx(np.array([[t, 4 * np.pi, 1.5] for t in (0.01, 0.02, 0.03)]), rel=1e-5)


# ---- The second release ----


def area_and_polar_moment(curve):
    """The integrals of 1 and of x^2 + y^2 inside a reference curve, by Green's theorem."""
    swept = 2 * np.pi * (curve.conj() * spectral.derivative(curve)).imag
    return swept.mean() / 2, (np.abs(curve) ** 2 * swept).mean() / 4


def test_the_second_releases_scheme_remesher_and_monitor_match_the_spectral_reference(lab, old_plugins):
    path = old_plugins(RELEASE_2, "parametric", "adaptive", "moments")
    keys = {"scheme": "old-parametric", "remesh": "old-adaptive", "monitors": ["old-moments"], "output__every": 0.25}
    run = lab.run(study(ELLIPSE, 0.5, plugin_path=path, accuracy=1e-4, **keys))
    assert run.error("ellipse") < 1e-4 and run.summary["remeshes"] > 0 and abs(run.summary["area_drift"]) < 1e-10
    time, order, *moments = np.loadtxt(run.folder / "moments" / "2.txt")
    assert time == 0.5 and order == run.summary["mesh_order"] <= HIGHEST_RELEASED_ORDER
    assert moments == pytest.approx(area_and_polar_moment(reference_curve("ellipse")), rel=1e-4)


def test_the_second_releases_newton_scheme_has_the_rate_with_drag(lab, old_plugins):
    """The rate of mode m is -M sigma m (m^2 - 1) / (1 + M beta m), here with sigma = 0.5 * 3, M = 2 and beta = 1."""
    keys = {"mesh__boundary_nodes": 48, "time__step": 1e-3, "time__order": 2, "output__every": 1}
    run = lab.run(study(fourier((2, 1e-3, 0)), 0.02, plugin_path=old_plugins(RELEASE_2, "boundary-bv"),
                        scheme="old-boundary-bv", couplings=[forcing(drag=1, tension=3, mobility=2)], **keys))
    assert run.rates[2] == pytest.approx(-18 / 5, rel=0.015) and run.summary["newton_iterations"] > 0


@pytest.mark.parametrize("scheme", ["parametric", "boundary-bv"])
def test_the_second_releases_schemes_honour_walls_ports_and_trapped_air(lab, old_plugins, scheme):
    keys = {"plugin_path": old_plugins(RELEASE_2, scheme), "mesh__boundary_nodes": 40, "output__every": 1}
    run = lab.run(carried_bubble(0.01, 0.05, scheme=f"old-{scheme}", **keys))
    assert bubble_speed(run) == pytest.approx(BUBBLE_SPEED, rel=0.03) and np.ptp(run.series["area"]) < 1e-11


def test_the_second_releases_membrane_and_injection(lab, old_plugins):
    """The disc's area grows from pi to 2 pi, so R^2 = 1 + t. On its rim, mode 2 of m R decays at the rate 4 D / R^2."""
    couplings = [membrane(type="old-membrane", initial="2 + cos(2 * angle)", diffusivity=0.25),
                 {"type": "old-injection", "rate": np.pi}]
    path = old_plugins(RELEASE_2, "membrane", "injection")
    run = lab.run(study(DISC, 1, plugin_path=path, couplings=couplings, accuracy=1e-4, output__every=1))
    assert np.abs(run.rim()) == pytest.approx(np.sqrt(2), abs=1e-4)
    exact = (2 + np.cos(2 * np.angle(run.rim())) / 2) / np.sqrt(2)
    assert table(run.folder / "interface.csv")["m"] == pytest.approx(exact, abs=3e-4)
    assert run.summary["mesh_order"] <= HIGHEST_RELEASED_ORDER


def test_the_second_releases_repulsion_pushes_a_drop_and_requires_its_capability(lab, old_plugins):
    """A unit force drives only the left drop. Repulsion is an internal force, so the centroid has the speed 1 / 2."""
    shapes = [fourier(center=[-1.04, 0]), fourier(center=[1.04, 0])]
    couplings = [solute(initial="x < 0"), forcing(force_x="c"), {"type": "old-repulsion", "range": 0.1}]
    path = old_plugins(RELEASE_2, "repulsion") + old_plugins(RELEASE_1, "parametric")
    keys = {"plugin_path": path, "mesh__boundary_nodes": 96, "time__step": 0.01, "output__every": 0.1}
    content = study(shapes, 0.3, 1, couplings=couplings, **keys)
    run = lab.run(content)
    assert run.series["velocity_x"][-1] == pytest.approx(0.5, rel=0.02) and run.rim(1).mean().real > 1.07
    assert np.abs(run.rim(0)[:, None] - run.rim(1)).min() > 0.04 and run.summary["rejected_steps"] == 0
    assert "which the scheme 'old-parametric' does not honour" in lab.refuse(content, "--set", "scheme=old-parametric")


def test_the_second_releases_program_integrates_over_cells_and_edges(lab, build_program):
    """All the plugins are today's, so the program is the only obstacle to a higher order.

    The steady field is the harmonic function c = x^2 - y^2, for which |grad c|^2 = 4 (x^2 + y^2)."""
    program = build_program(RELEASE_2 / "sources" / "integrate.c", *compiler_options(RELEASE_2))
    harmonic = solute(steady=True, rim_value="x^2 - y^2")
    path = lab.write(study(MIXED, 0.02, couplings=[harmonic], accuracy=TIGHT_ACCURACY, field_accuracy=1e-2,
                           output__every=1))
    rows = table(subprocess.check_output([program, path], text=True).splitlines())
    assert rows["order"].max() <= HIGHEST_RELEASED_ORDER
    assert rows["cell_nodes"].max() <= 6 and rows["edge_nodes"].max() <= 3
    assert rows["area"] == pytest.approx(np.pi * (1 + 4 * 0.03**2 / 2), rel=1e-6)
    assert rows["rim_area"] == pytest.approx(rows["area"], rel=1e-12)
    assert rows["squared_gradient"] == pytest.approx(4 * rows["polar_moment"], rel=1e-6)
    for probe, (x, y) in enumerate([(0.3, 0.1), (-0.5, 0.6)]):
        assert rows[f"probe_{probe}"] == pytest.approx(x * x - y * y, abs=1e-6)
    last, curve = rows[-1], reference_curve("mixed")
    perimeter = 2 * np.pi * np.abs(spectral.derivative(curve)).mean()
    assert last["time"] == 0.02 and last["perimeter"] == pytest.approx(perimeter, rel=1e-6)
    assert last["polar_moment"] == pytest.approx(area_and_polar_moment(curve)[1], rel=1e-6)
    assert subprocess.run([program, path, "mesh.order=4"], capture_output=True).returncode == 2
