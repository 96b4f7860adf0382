"""The mesh's irregularity neither hides nor doubles an eigenvalue, and the files of an analysis keep every array."""
import re

import numpy as np
import pytest

from harness import DISC, forcing, fourier, solute, study

# Mode 2 of the round tumour turns unstable at this growth rate, by the formula of Cristini, Lowengrub and Nie.
CRITICAL_GROWTH = 1.38992


def tumour(start, end, points, **keys):
    couplings = [solute(name="n", steady=True, rim_value=1, reaction="-n"), forcing(source="G * (n - 0.5)")]
    analysis = {"eigenvalues": 5, "continuation": {"key": "constants.G", "to": end, "points": points}}
    keys.update(constants={"G": start}, couplings=couplings, analysis=analysis, output__every=1)
    return study(fourier(radius=3), 1, 1, **keys)


def assert_one_branch_point(run, tolerance):
    (point,) = run.summary["analysis"]["special_points"]
    assert run.summary["status"] == "completed" and point["kind"] == "branch"
    assert point["value"] == pytest.approx(CRITICAL_GROWTH, rel=tolerance)


@pytest.mark.slow
def test_a_double_eigenvalue_crosses_once_on_a_short_range(lab):
    assert_one_branch_point(lab.run(tumour(1.3, 1.5, 6, accuracy=1e-4, field_accuracy=3e-3)), 1e-3)


@pytest.mark.long
@pytest.mark.parametrize("seed", range(30))
def test_the_tumour_has_one_special_point_on_any_range_and_mesh(lab, seed):
    rng = np.random.default_rng(seed)
    ends = CRITICAL_GROWTH + np.array([-1, 1]) * 10 ** rng.uniform(-1.7, -0.3, 2)
    start, end = (ends if rng.random() < 0.7 else ends[::-1]).tolist()
    accuracy = float(10 ** rng.uniform(-5, -2.7))
    keys = {"accuracy": accuracy, "field_accuracy": min(30 * accuracy, 3e-3), "mesh__offset": float(rng.random())}
    assert_one_branch_point(lab.run(tumour(start, end, int(rng.integers(3, 9)), **keys)), max(1e-3, 5 * accuracy))


@pytest.mark.slow
def test_an_eigenfunction_does_not_take_the_name_of_a_field(lab):
    fields = [solute(name=name, initial=value, reaction=f"{value} - {name}") for name, value in (("c", 1), ("c_1", 5))]
    run = lab.run(study(DISC, 0.1, 1, couplings=fields, accuracy=1e-2, output__every=0.1, analysis={"eigenvalues": 2}))
    names = re.findall(r' Name="(\w+)"', (run.folder / "eigenfunctions" / "point-000000.vtu").read_text())
    assert len(names) == len(set(names)) and {"c", "c_1", "c_0", "c_mode_1", "c_1_0", "c_1_1"} <= set(names)
