"""The remeshers that do not follow the error indicators: `none`, `periodic`, `quality` and `curvature`."""
import numpy as np
import pytest

from harness import DISC, FLOWER, ROOT, study

HORSESHOE = ROOT / "studies" / "compare-remeshers.yaml"


def spacing(rim):
    return np.abs(np.roll(rim, -1) - rim)


@pytest.mark.long
def test_a_mesh_that_degenerates_fails_cleanly_and_every_remesher_finishes_the_horseshoe(lab):
    failed = lab.run(HORSESHOE, "--set", "remesh=none", "--set", "mesh.motion=fluid", status=1)
    assert "degenerated near" in failed.stderr and "the mesh adapts" in failed.stderr
    assert failed.summary["remeshes"] == 0
    assert failed.series["min_quality"].min() > 0 and failed.frames()[-1][0] == failed.summary["time"]
    runs = {name: lab.run(HORSESHOE, "--set", f"remesh={name}") for name in ("periodic", "quality", "curvature")}
    short = lab.run(HORSESHOE, "--set", "remesh=periodic", "--set", "time.order=2").summary
    assert short["remeshes"] == (short["steps"] - 1) // 20
    assert runs["quality"].series["min_quality"].min() > 0.3 and runs["quality"].summary["rim_nodes"] == 256
    assert runs["curvature"].summary["rim_nodes"] < 128
    for run in runs.values():
        assert run.series["perimeter"][-1] == pytest.approx(runs["quality"].series["perimeter"][-1], rel=1e-3)
        assert np.abs(run.series["area"] / run.series["area"][0] - 1).max() < 1e-12


def test_curvature_refines_bends_and_necks(lab):
    rim = lab.run(
        study(
            {"type": "curve", "x": "2 * cos(s)", "y": "sin(s) * (0.02 + 1.2 * cos(s)^4)"},
            2e-7,
            time__step=1e-7,
            mesh__boundary_nodes=160,
            remesh="curvature",
        )
    ).rim()
    h, x = spacing(rim), np.abs(rim.real)
    assert h[x < 0.3].max() < 0.025 and h[(x > 1.2) & (x < 1.4)].min() > 0.045
    ellipse = lab.run(
        study(
            {"type": "ellipse", "semi_axes": [2, 0.5]},
            2e-7,
            time__step=1e-7,
            mesh__boundary_nodes=128,
            remesh="curvature",
        )
    ).rim()
    assert spacing(ellipse)[np.abs(ellipse.real) > 1.99].max() < 0.55 * spacing(ellipse).max()


def test_curvature_adds_nodes_as_the_rim_grows(lab):
    run = lab.run(
        study(
            DISC,
            8,
            couplings=[{"type": "injection", "rate": float(np.pi)}],
            mesh__boundary_nodes=32,
            time__step=0.2,
            remesh="curvature",
        )
    )
    assert run.summary["rim_nodes"] > 60 and spacing(run.rim()).max() < 1.6 * 2 * np.pi / 32


def test_an_even_rim_keeps_its_nodes(lab):
    """Remeshing the interior alone leaves the rim where the step put it."""
    runs = [
        lab.run(study(FLOWER, 2e-4, mesh__boundary_nodes=64, time__step=1e-4, output__every=1e-4, remesh=remesh))
        for remesh in ("none", {"type": "periodic", "every": 1})
    ]
    assert runs[1].summary["remeshes"] == 1
    points = [run.frame(1)["Points"] for run in runs]
    assert (points[0][:64] == points[1][:64]).all() and not np.array_equal(points[0], points[1])


def test_a_rim_that_outgrows_its_nodes_is_warned_of(lab):
    fingers = study(
        {"type": "fourier", "modes": [{"m": 4, "cos": 0.02}]},
        0.2,
        mesh__boundary_nodes=48,
        time__tolerance=1e-3,
        couplings=[{"type": "rotation", "strength": 20}],
    )
    assert "no longer resolved" in lab.run(fingers, status=None).stderr
