"""Walls in verification, sweeps, reports and pictures."""
import numpy as np
from PIL import Image

from chambers import disc, falling, tank
from harness import study, table


def spreading(**keys):
    return study(disc(1), 0.5, chamber=tank(75, 8), **keys)


def test_verify_and_sweeps_measure_the_free_rim_alone(lab):
    fine = lab.run(spreading(accuracy=1e-6), out="fine")
    stated = table(lab.run(spreading(mesh__boundary_nodes=16), "--verify").folder / "verification.csv")["rim_error"][-1]
    sweep = {"mesh.boundary_nodes": [16, 32]}
    folder = lab.run(spreading(sweep=sweep, compare={"reference": str(fine.folder / "interface.csv")})).folder
    errors = table(folder / "cases.csv")["error"]
    assert errors[1] < errors[0] / 4 < 1e-3 and errors[0] / 3 < stated < 3 * errors[0]


def test_the_report_and_the_pictures_draw_the_walls(lab):
    run = lab.run(falling(0.01, monitors=["picture"], output={"every": 0.01}))
    grey = (np.asarray(Image.open(run.folder / "pictures" / "pressure-000000.png").convert("RGB")) == 115).all(axis=2)
    assert grey.sum(axis=1).max() > 400 and grey.sum(axis=0).max() > 300
    assert "#808080" in (run.folder / "figures" / "shapes.gp").read_text()
