"""The shape `gmsh`, which reads mesh files of Gmsh and FreeFem++."""
import re
import subprocess

import numpy as np
import pytest

from harness import DISC, heleshaw, start_of, study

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


def test_node_tags_may_be_large_and_unordered(lab):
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


def test_a_mesh_whose_mid_edge_nodes_sit_on_its_vertices(lab):
    flat = re.sub(r"^(\d+) 2 0 (\d+ \d+ \d+)$", r"\1 9 0 \2 \2", fan(range(13)), flags=re.M)
    lab.write(flat, "fan.msh")
    assert start_of(lab, {"type": "gmsh", "file": "fan.msh"}).series["area"][0] == pytest.approx(np.pi, rel=1e-3)
