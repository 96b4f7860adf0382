"""What a run does when Newton's method does not converge."""
import numpy as np

from harness import FLOWER, study


def test_a_step_that_does_not_converge_is_split_or_counted(lab):
    slow = study(
        FLOWER,
        4e-3,
        scheme="implicit",
        mesh__boundary_nodes=48,
        time__step=2e-3,
        newton__hessian="majorant",
        newton__max_iterations=20,
    )
    split = lab.run(slow)
    assert split.summary["rejected_steps"] > 0 and split.summary["unconverged_steps"] == 0
    assert {2e-3, 4e-3} < set(split.series["time"]) and "did not converge in 20 iterations" in split.stderr
    accepted = lab.run(slow, "--set", "newton.on_limit=accept", "--quiet")
    assert (accepted.summary["steps"], accepted.summary["unconverged_steps"]) == (2, 2)
    assert "had not converged" in accepted.stderr and "had not converged" in accepted.summary["warnings"][0]
    papers_rule = lab.run(slow, "--set", "newton.absolute_tolerance=1e-2")
    assert papers_rule.summary["rejected_steps"] == 0


def test_boundary_bv_without_friction_fails_cleanly(lab):
    run = lab.run(
        study(FLOWER, 0.05, scheme={"type": "boundary-bv", "friction": 0}, mesh__boundary_nodes=64, time__step=2e-3),
        status=1,
    )
    assert "Newton" in run.summary["reason"] and np.isfinite(run.rim()).all()
