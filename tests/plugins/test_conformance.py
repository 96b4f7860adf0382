"""What every plugin of a kind must do. The plugins are found through the registry, so a new one is tested too."""
import numpy as np
import pytest

from harness import NEWTON_SCHEMES, fourier, heleshaw, study

LISTING = [line.split()[:2] for line in heleshaw("plugins").stdout.splitlines()]
SCHEMES, HESSIANS, REMESHERS, SOLVERS = (
    [name for kind, name in LISTING if kind == wanted] for wanted in ("scheme", "hessian", "remesher", "solver")
)


def test_the_registry_lists_what_the_manual_promises():
    assert {"explicit", "implicit", "curl-penalized", "boundary-bv", "det-one", "parametric"} <= set(SCHEMES)
    assert {"exact", "majorant", "clipped", "blended"} <= set(HESSIANS)
    assert {"none", "periodic", "quality", "curvature", "adaptive"} <= set(REMESHERS)
    assert {"mumps", "suitesparse"} <= set(SOLVERS)


@pytest.mark.parametrize("remesher", REMESHERS)
@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.sampled(4)
def test_every_combination_relaxes_a_mode(lab, scheme, remesher):
    """Mode 2 decays at the rate -3, to the accuracy of 24 nodes, and every solver gives the same rim.

    So does every Hessian, if the run shows that the scheme uses Newton's method."""

    def relax(hessian, solver):
        run = lab.run(
            study(
                fourier((2, 0.05, 0)),
                0.024,
                scheme=scheme,
                newton__hessian=hessian,
                solver=solver,
                remesh=remesher,
                **({"accuracy": 0.02} if remesher == "adaptive" else {"mesh__boundary_nodes": 24}),
                time__step=3e-4 if remesher == "adaptive" else 1e-3,
                output__every=1,
            )
        )
        assert run.rates[2] == pytest.approx(-3, rel=0.08)
        assert abs(run.summary["area_drift"]) < 1e-5 and run.series["min_quality"].min() > 0.4
        assert run.series["perimeter"][-1] < run.series["perimeter"][0]
        return run

    runs = [relax("blended", solver) for solver in SOLVERS]
    uses_newton = runs[0].summary["newton_iterations"] > 0
    assert uses_newton or scheme not in NEWTON_SCHEMES
    if uses_newton:
        by_hessian = {name: relax(name, SOLVERS[0]) for name in HESSIANS if name != "blended"}
        iterations = {name: run.summary["newton_iterations"] for name, run in by_hessian.items()}
        # Equal rims prove nothing unless the choice of Hessian took effect. The majorant converges only linearly.
        assert iterations["majorant"] > iterations["exact"]
        runs += by_hessian.values()
    rims = np.array([run.rim() for run in runs])
    assert np.abs(rims - rims[0]).max() < 1e-6


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.sampled(3)
def test_every_scheme_takes_every_kind_of_forcing(lab, scheme, solver):
    """A rim pressure -x drives a disc along x at the speed M; lifting and injection change its area."""
    orders = [
        order
        for order in (1, 2)
        if heleshaw("check", lab.write(study(fourier(), 1, scheme=scheme, mesh__order=order))).returncode == 0
    ]
    assert orders
    for order in orders:
        couplings = [
            {"type": "concentration", "rim_pressure": "100 - x", "diffusivity": 5},
            {"type": "rotation", "strength": 0.5},
            {"type": "lifting", "gap": "1 + t"},
            {"type": "injection", "rate": 1, "position": [0, 0], "radius": 0.3},
        ]
        run = lab.run(
            study(
                fourier(),
                0.02,
                scheme=scheme,
                physics__mobility=2,
                mesh__boundary_nodes=32,
                mesh__order=order,
                time__tolerance=1e-4,
                time__order=order,
                solver=solver,
                time__step=0.02,
                couplings=couplings,
                output__every=1,
                remesh={"type": "periodic", "every": 10},
            )
        )
        first, last = run.series[[0, -1]]
        assert last["area"] * 1.02 == pytest.approx(first["area"] + 0.02 + 0.02**2 / 2, rel=1e-4)
        # x' = M b^2 (1 + x / 2) - Q x / area, to second order in t
        assert last["centroid_x"] == pytest.approx(0.04 + 0.02**2 / 2 * (4 + 2 - 2 / np.pi), rel=2e-3)
        assert last["mass_c"] == pytest.approx(first["mass_c"], rel=1e-11)
        assert run.summary["remeshes"] > 0 and run.summary["rejected_steps"] > 0
