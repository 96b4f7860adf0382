"""The Hessians of the perimeter, which change the speed of Newton's method and not its solution."""
import numpy as np

from harness import FLOWER, study


def test_hessians_reach_one_solution_at_different_speeds(lab):
    runs = {
        name: lab.run(
            study(
                FLOWER,
                4e-3,
                scheme="implicit",
                mesh__boundary_nodes=48,
                time__step=2e-3,
                newton__hessian=name,
                newton__tolerance=1e-9,
                newton__max_iterations=5000,
            )
        )
        for name in ("exact", "clipped", "blended", "majorant")
    }
    iterations = {name: run.summary["newton_iterations"] for name, run in runs.items()}
    assert all(np.abs(run.rim() - runs["exact"].rim()).max() < 1e-7 for run in runs.values())
    assert iterations["majorant"] > 5 * max(iterations["exact"], iterations["clipped"], iterations["blended"])
