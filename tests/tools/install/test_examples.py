"""The manual's examples, and an installed plugin source, build against the installed tree and run correctly."""
import subprocess

import numpy as np
import pytest
from scipy.integrate import trapezoid

from harness import DISC, FLOWER, ROOT, distance, forcing, fourier, solute, study

EXAMPLE = ROOT / "docs" / "examples" / "logistic.c"


@pytest.mark.parametrize("scheme", ["parametric", "implicit"])
def test_the_logistic_example_follows_its_exact_area_and_rate(lab, build_plugin, scheme):
    assert len(EXAMPLE.read_text().splitlines()) < 100
    build_plugin(EXAMPLE.read_text(), "logistic.so")
    series = lab.run(
        study(
            fourier((2, 1e-3, 0)),
            1,
            0.02,
            scheme=scheme,
            plugin_path=["plugins"],
            mesh__boundary_nodes=96,
            time__step=0.02,
            time__order=2,
            couplings=[{"type": "logistic", "rate": 2, "capacity": 9}],
        )
    ).series
    t, area = series["time"], series["area"]
    assert area == pytest.approx(9 / (1 + (9 / area[0] - 1) * np.exp(-2 * t)), rel=2e-4)
    assert series["growth"] == pytest.approx(2 * (1 - area / 9), rel=1e-12)
    rate = -series["growth"] / 2 - 0.02 * 6 / (area / np.pi) ** 1.5
    assert np.log(series["cos_2"][-1] / series["cos_2"][0]) == pytest.approx(trapezoid(rate, t), rel=0.01)


def test_the_oxygen_example_agrees_with_the_same_model_in_formulas(lab, build_plugin):
    source = EXAMPLE.with_name("oxygen.c").read_text()
    assert len(source.splitlines()) < 100
    build_plugin(source, "oxygen.so")
    uptake = "oxygen / (0.5 + oxygen)"
    formulas = [solute(name="oxygen", rim_value=1, reaction=f"-{uptake}"), forcing(source=f"{uptake} - 0.4")]
    own, built_in = (
        lab.run(study(FLOWER, 1, plugin_path=["plugins"], couplings=couplings, mesh__boundary_nodes=64)).series[-1]
        for couplings in (["oxygen"], formulas)
    )
    assert own["area"] > 4 and (own["area"], own["mass_oxygen"]) == pytest.approx(
        (built_in["area"], built_in["mass_oxygen"]), rel=1e-7
    )


def test_the_spheroid_example_agrees_with_the_same_model_in_formulas_and_takes_long_steps(lab, build_plugin):
    build_plugin(EXAMPLE.with_name("spheroid.c").read_text(), "spheroid.so")
    spheroid = {"type": "spheroid", "growth": 40, "homeostatic_pressure": 2, "stiffening": 0.05}
    formulas = forcing(source="40 * (1 - pressure / 2)", rim_pressure="0.05 * curvature^3")
    own, built_in = (
        lab.run(study(FLOWER, 0.05, plugin_path=["plugins"], couplings=[coupling], accuracy=1e-3, output__every=1))
        for coupling in (spheroid, formulas)
    )
    assert distance(own.rim(), built_in.rim()) < 2e-4 and own.summary["steps"] < 30


def test_an_installed_source_builds_as_a_users_plugin(lab, build_plugin, installed):
    source = (installed.prefix / "share" / "heleshaw" / "plugins" / "couplings" / "forcing.c").read_text()
    build_plugin(source.replace('"forcing"', '"mine"'), "mine.so")
    content = study(DISC, 0.1, plugin_path=["plugins"], couplings=[{"type": "mine", "force_x": 2}], accuracy=1e-3)
    assert lab.run(content).series["centroid_x"][-1] == pytest.approx(0.2, rel=1e-4)


@pytest.mark.parametrize("order", [2, 6])
@pytest.mark.sampled(2)
def test_a_scheme_may_add_a_general_rim_block_to_the_symmetric_darcy_matrix(lab, build_plugin, installed, order):
    """The scheme is parametric, with both halves of its rim blocks filled in."""
    source = (installed.prefix / "share" / "heleshaw" / "plugins" / "schemes" / "parametric.c").read_text()
    adding = "hs_matrix_add(system->edges, e,"
    mirroring = "for (int k = 0; k < 9 * n * n; k++) { int i = k / (3 * n), j = k % (3 * n); "
    mirroring += "block[MAX(i, j) * size + MIN(i, j)] = block[MIN(i, j) * size + MAX(i, j)]; }\n"
    for old, new in ('"parametric"', '"mine"'), ("HS_SYMMETRIC", "HS_GENERAL"), (adding, mirroring + adding):
        assert old in source
        source = source.replace(old, new)
    build_plugin(source, "mine.so")
    content = study(FLOWER, 0.05, plugin_path=["plugins"], scheme="mine", accuracy=1e-4, mesh__order=order)
    assert lab.run(content).error("flower") < 1e-4


def test_the_embedding_example(lab, embedding):
    path = lab.write(study(dict(DISC, radius=2), 0.03, mesh__boundary_nodes=64, time__step=0.01))
    printed = subprocess.check_output([embedding, path, "physics.surface_tension=3"], cwd=lab.folder, text=True)
    assert np.loadtxt(printed.splitlines()) == pytest.approx(
        np.array([[t, 4 * np.pi, 1.5] for t in (0.01, 0.02, 0.03)]), rel=1e-5
    )
    assert list(lab.folder.iterdir()) == [path]
