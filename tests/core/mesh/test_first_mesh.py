"""The first mesh: its number of rim nodes, the size of its cells, and the advice when the nodes are too few."""
import re

import numpy as np
import pytest
import yaml

from harness import DISC, STAR, fourier, heleshaw, start_of, study
from outlines import points


def test_too_few_nodes_for_the_shape_are_refused(lab):
    thin = study({"type": "ellipse", "semi_axes": [1, 0.002]}, 1, mesh__boundary_nodes=16)
    thin["mesh"]["boundary_nodes"] = int(re.search(r"raise mesh.boundary_nodes: (\d+) works", lab.refuse(thin))[1])
    assert heleshaw("check", lab.write(thin)).returncode == 0


@pytest.mark.parametrize("counts", [range(24, 62, 2), pytest.param(range(62, 302, 2), marks=pytest.mark.long)])
@pytest.mark.slow
def test_every_even_count_meshes_the_star(lab, counts):
    for count in counts:
        assert len(start_of(lab, STAR, mesh__boundary_nodes=count).rim()) == count


def test_the_default_count_rises_until_a_slit_meshes(lab):
    slit = np.array([-1 - 1j, 1 - 1j, 1 - 0.02j, -0.5 - 0.02j, -0.5 + 0.02j, 1 + 0.02j, 1 + 1j, -1 + 1j])
    assert start_of(lab, points(lab, slit)).series["area"][0] == pytest.approx(3.94, rel=1e-3)


def test_the_default_node_count_follows_waves_and_not_corners(lab):
    def nodes(shape):
        path = lab.write(study(shape, 1, mesh__order=2))
        return yaml.safe_load(heleshaw("check", path).stdout)["mesh"]["boundary_nodes"]

    assert nodes(points(lab, np.array([0, 3, 1j]))) == 128
    assert 360 <= nodes(fourier((30, 1e-5, 0))) <= 384


def test_grading_sets_the_interior_size(lab):
    for grading in (1, 4):
        frame = lab.run(
            study(DISC, 1e-4, mesh__boundary_nodes=160, mesh__order=1, mesh__grading=grading, time__step=1e-4)
        ).frame(0)
        corners = frame["Points"][frame["connectivity"].reshape(-1, 3)]
        central = corners[np.linalg.norm(corners.mean(1), axis=1) < 0.4]
        size = np.linalg.norm(central - np.roll(central, 1, axis=1), axis=2).mean()
        assert size / (2 * np.pi / 160) == pytest.approx(grading, rel=0.15)
