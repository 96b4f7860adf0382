"""Of several drops, only those that need a new mesh get one."""
import numpy as np
import pytest

from harness import distance, forcing, fourier, solute, study

DISC = fourier()


@pytest.mark.parametrize("order", [2, 4])
def test_a_drop_at_rest_keeps_its_nodes_while_its_neighbour_is_remeshed(lab, order):
    ellipse = {"type": "ellipse", "semi_axes": [2.5, 0.4]}
    discs = [{**DISC, "center": [3 * k, 5]} for k in range(5)]
    run = lab.run(study([ellipse, *discs], 1, accuracy=1e-4, mesh__order=order, output__every=1))
    (_, first), (_, last) = run.rims()
    assert run.summary["remeshes"] > 0 and len(last[0]) < len(first[0])
    assert np.abs(np.concatenate(last[1:]) - np.concatenate(first[1:])).max() < 1e-4
    alone = lab.run(study(ellipse, 1, accuracy=1e-6, output__every=1))
    assert distance(run.rim(0), alone.rim()) < 1e-4 * run.summary["initial_radius"]


def test_a_kept_drop_keeps_its_field_and_every_drop_its_mass(lab):
    """The rim pressure stretches one drop. Without diffusion, only a transfer could change the other's field."""
    couplings = [forcing(rim_pressure="(y < 3) * (-6 * t * x^2)"), solute(initial="2 + sin(x)", diffusivity=0)]
    run = lab.run(study([DISC, {**DISC, "center": [0, 5]}], 0.3, couplings=couplings, accuracy=1e-4, mesh__order=4))
    first, last = (frame["c"][frame["Points"][:, 1] > 3] for frame in (run.frame(0), run.frame(-1)))
    assert run.summary["remeshes"] > 0 and np.abs(np.sort(first) - np.sort(last)).max() < 1e-5
    assert np.ptp(run.series["mass_c"]) < 1e-12 * run.series["mass_c"][0]
