"""Outlines from formulas, tables and meshes."""
import re
import subprocess

import numpy as np
import pytest
import yaml

from harness import DISC, ELLIPSE, STAR, fourier, heleshaw, start_of, study

ANGLES = 2 * np.pi * np.arange(120) / 120
OUTLINE = (1 + 0.2 * np.cos(3 * ANGLES)) * np.exp(1j * ANGLES)


def points(lab, outline, **more):
    lab.write("x,y\n" + "".join(f"{z.real},{z.imag}\n" for z in outline), "outline.csv")
    return {"type": "points", "file": "outline.csv", **more}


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


ANNULUS = """
SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 1};
Disk(2) = {0.2, 0, 0, 0.4};
BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};
Mesh.MeshSizeMax = 0.15;
"""


def gmsh_mesh(lab, more="", *options):
    subprocess.run(["gmsh", "-2", lab.write(ANNULUS + more, "annulus.geo"), *options], check=True, capture_output=True)
    return {"type": "gmsh", "file": "annulus.msh"}


@pytest.mark.parametrize("version", ["msh22", "msh41"])
@pytest.mark.parametrize(
    "more, options",
    [
        ("", []),
        ("", ["-bin"]),
        ("ReverseMesh Surface{3};", []),
        ("", ["-save_parametric"]),
        ("Physical Surface(1) = {3}; Physical Surface(2) = {3};", []),
    ],
    ids=["text", "binary", "clockwise", "parametric", "groups"],
)
def test_a_gmsh_mesh_is_used_as_it_is(lab, version, more, options):
    shape = gmsh_mesh(lab, "", "-format", "msh22")
    lines = (lab.folder / "annulus.msh").read_text().split("$Nodes\n")[1].split("$EndNodes")[0].splitlines()[1:]
    nodes = np.array([complex(*map(float, line.split()[1:3])) for line in lines])
    gmsh_mesh(lab, more, "-format", version, *options)
    used = start_of(lab, shape, scheme="implicit").frame(0)["Points"] @ [1, 1j, 0]
    assert len(used) == len(nodes) and np.abs(used[:, None] - nodes).min(0).max() < 1e-12


@pytest.mark.parametrize("file_order", ["1", "2"])
def test_a_gmsh_mesh_curves_at_order_2_and_can_be_refined(lab, file_order):
    shape = gmsh_mesh(lab, "", "-order", file_order)
    for keys in ({}, {"mesh__boundary_nodes": 200}):
        run = start_of(lab, shape, **keys)
        assert run.series["area"][0] == pytest.approx(0.84 * np.pi, rel=1e-4)
    assert len(run.rim()) == 200


def fan(tags, z=0):
    """A regular 12-gon about a central node, in MSH 2.2, with triangles of both orientations."""
    corners = [0, *np.exp(2j * np.pi * np.arange(12) / 12)]
    nodes = "".join(f"{tag} {x.real} {x.imag} {z * x.real}\n" for tag, x in zip(tags, np.array(corners)))
    cells = "".join(
        f"{i + 1} 2 0 " + " ".join(str(tags[k]) for k in [0, 1 + i, 1 + (i + 1) % 12][:: 1 if i % 2 else -1]) + "\n"
        for i in range(12)
    )
    return f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n13\n{nodes}$EndNodes\n$Elements\n12\n{cells}$EndElements\n"


def test_any_node_tags(lab):
    lab.write(fan([0, 9_000_000_000, *range(700, 40, -60)]), "fan.msh")
    assert start_of(lab, {"type": "gmsh", "file": "fan.msh"}, mesh__order=1).series["area"][0] == pytest.approx(
        3, rel=1e-14
    )


@pytest.mark.parametrize(
    "text, words",
    [
        (fan(range(13))[:300], "fan.msh:13: the file ends too soon"),
        (fan(range(13)).replace("2.2", "4.0"), "version '4.0' is not supported"),
        (fan([0, *range(12)]), "two nodes have the tag 0"),
        (fan(range(13)).replace("\n1 2 0 2", "\n1 2 0 77"), "names the node 77"),
        (fan(range(13)).replace("\n1 2 0 2", "\n1 3 0 2 5"), "quadrangles"),
        (fan(range(13)).replace("\n13\n", "\n999999999999\n"), "'$EndNodes' is not a finite number"),
        (fan(range(13), z=1), "plane of constant z"),
    ],
    ids=range(7),
)
def test_a_bad_mesh_is_refused(lab, text, words):
    lab.write(text, "fan.msh")
    assert words in lab.refuse(study({"type": "gmsh", "file": "fan.msh"}, 1))


@pytest.mark.parametrize("second", ["{0.2, 0.3, 0, 1, 1}", "{1, 0.7, 0, 2, 2}"], ids=["inside", "across"])
def test_overlapping_triangles_are_refused_with_a_place(lab, second):
    text = f'SetFactory("OpenCASCADE");\nRectangle(1) = {{0, 0, 0, 2, 2}};\nRectangle(2) = {second};\n'
    subprocess.run(["gmsh", "-2", lab.write(text, "two.geo")], check=True, capture_output=True)
    message = lab.refuse(study({"type": "gmsh", "file": "two.msh"}, 1))
    x, y = map(float, re.search(r"(?:overlap|cross).*?\(([-.\de]+), ([-.\de]+)\)", message).groups())
    assert 0.2 <= x <= 2 and 0.3 <= y <= 2


def test_a_mesh_from_freefem(lab):
    lab.write("4 2 4\n0 0 1\n2 0 1\n2 1 1\n0 1 1\n1 2 3 0\n1 3 4 0\n1 2 1\n2 3 1\n3 4 1\n4 1 1\n", "box.msh")
    assert start_of(lab, {"type": "gmsh", "file": "box.msh"}).series["area"][0] == pytest.approx(2, rel=1e-3)


def test_no_mesh_file_runs_a_command(lab):
    script = f'SystemCall "touch {lab.folder}/ran";\n'
    lab.write(script, "script.msh")
    assert "not a MSH file" in lab.refuse(study({"type": "gmsh", "file": "script.msh"}, 1))
    lab.write(fan(range(13)), "fan.msh")
    lab.write(script, "fan.msh.opt")
    lab.write(script, ".gmsh-options")
    path = lab.write(study([{"type": "gmsh", "file": "fan.msh"}, dict(DISC, center=[5, 0])], 1))
    assert (
        heleshaw(
            "check", path, cwd=lab.folder, env={"HOME": str(lab.folder), "ASAN_OPTIONS": "detect_leaks=0"}
        ).returncode
        == 0
    )
    assert not (lab.folder / "ran").exists()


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


def test_few_points_that_could_be_either_are_warned_of(lab):
    smooth, straight = start_of(lab, points(lab, regular(12))), start_of(lab, points(lab, regular(12), polygon=True))
    assert smooth.series["area"][0] == pytest.approx(np.pi, rel=1e-3) and "samples of a smooth curve" in smooth.stderr
    assert straight.series["area"][0] == pytest.approx(3, rel=1e-5) and straight.summary["warnings"] == []


def test_the_default_node_count_follows_waves_and_not_corners(lab):
    def nodes(shape):
        return yaml.safe_load(heleshaw("check", lab.write(study(shape, 1))).stdout)["mesh"]["boundary_nodes"]

    assert nodes(points(lab, np.array([0, 3, 1j]))) == 128
    assert 360 <= nodes(fourier((30, 1e-5, 0))) <= 384


def test_a_mesh_whose_mid_edge_nodes_sit_on_its_vertices(lab):
    flat = re.sub(r"^(\d+) 2 0 (\d+ \d+ \d+)$", r"\1 9 0 \2 \2", fan(range(13)), flags=re.M)
    lab.write(flat, "fan.msh")
    assert start_of(lab, {"type": "gmsh", "file": "fan.msh"}).series["area"][0] == pytest.approx(np.pi, rel=1e-3)
