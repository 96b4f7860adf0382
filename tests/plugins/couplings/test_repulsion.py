"""The coupling `repulsion`, which keeps rims from touching."""
import numpy as np
import pytest

from harness import NEWTON_SCHEMES, asymmetry, distance, forcing, fourier, solute, study


def cells(offset):
    shapes = [fourier(center=[-1.5, offset]), fourier(center=[1.5, -offset])]
    cell = solute(initial="1 + 0.5 * (abs(x) - 1.5)", adsorbed=0.8, rim_pressure="6 * c / (1 + c)")
    return study(shapes, 2, 1, couplings=[cell, {"type": "repulsion", "range": 0.1}])


def gaps(run):
    return np.array([np.abs(left[:, None] - right).min() for _, (left, right) in run.rims()])


@pytest.mark.long
def test_two_cells_that_meet_head_on_never_touch(lab):
    run = lab.run(cells(0))
    distances = [right.mean().real - left.mean().real for _, (left, right) in run.rims()]
    assert 0.03 < gaps(run).min() < 0.1 and np.argmin(distances) < len(distances) - 1
    for _, (left, right) in run.rims()[: np.argmin(distances) + 1]:
        assert distance(-left.conj(), right) < 1e-3 and asymmetry(left) < 1e-3


@pytest.mark.parametrize("scheme", ["parametric", *NEWTON_SCHEMES])
@pytest.mark.sampled(5)
def test_a_drop_pushes_another_along_in_long_steps(lab, scheme):
    """Repulsion is an internal force, so the pair's centroid moves only under the body force on the first drop."""
    shapes = [fourier(center=[-1.04, 0]), fourier(center=[1.04, 0])]
    couplings = [solute(initial="x < 0"), forcing(force_x="c"), {"type": "repulsion", "range": 0.1}]
    keys = {"mesh__boundary_nodes": 96, "time__step": 0.01, "output__every": 0.1}
    run = lab.run(study(shapes, 0.3, 1, scheme=scheme, couplings=couplings, **keys))
    assert run.series["velocity_x"][-1] == pytest.approx(0.5, rel=0.02) and run.rim(1).mean().real > 1.07
    assert gaps(run).min() > 0.04 and run.summary["rejected_steps"] == 0


@pytest.mark.slow
def test_repulsion_keeps_a_drop_off_itself(lab):
    """Without repulsion, the tips of this C meet."""
    c = {"type": "curve", "x": "(1 + 0.3 * cos(s)) * cos(3 * sin(s))", "y": "(1 + 0.3 * cos(s)) * sin(3 * sin(s))"}
    keys = {"accuracy": 1e-3, "couplings": [forcing(source=2, force_y="-10 * y")]}
    assert lab.run(study(c, 0.1, 0.1, **keys), status=3).summary["event"]["kind"] == "contact"
    keys["couplings"].append("repulsion")
    assert lab.run(study(c, 0.1, 0.1, **keys)).summary["warnings"] == []
