"""The paper's problem, a near-circle that relaxes, against exact answers."""
import re

import numpy as np
import pytest

from harness import DISC, FLOWER, MIXED, NEWTON_SCHEMES, fourier, orders, study

SCHEMES = ["explicit", *NEWTON_SCHEMES, "parametric"]


def theory(m, sigma=0.5, radius=1):
    return -sigma * m * (m * m - 1) / radius**3


def explicit_limit(nodes, sigma=0.5, radius=1):
    """A step near the explicit scheme's limit, which is about 0.075 h^3 / sigma."""
    return 0.07 * (2 * np.pi * radius / nodes) ** 3 / sigma


@pytest.mark.parametrize("sigma, radius", [pytest.param(0.5, 1, marks=pytest.mark.long), (3, 2.5)])
@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.slow
def test_rates_of_modes_2_to_5(lab, scheme, sigma, radius):
    """One mode at a time: together, even at this amplitude, they change one another's rates by several percent."""
    for m in (2, 3, 4, 5):
        exact = theory(m, sigma, radius)
        # The boundary form on linear elements has the error 5 (m h)^2 / 24, which is 1.25% for mode 5 here.
        expected = exact * (1 + 5 * (2 * np.pi * m / 128) ** 2 / 24 * (scheme == "boundary-bv"))
        step = explicit_limit(128, sigma, radius) / 2 if scheme == "explicit" else -1 / exact / 400
        run = lab.run(
            study(
                fourier((m, 0.002, 0), radius=radius),
                12 * step,
                sigma,
                scheme=scheme,
                mesh__boundary_nodes=128,
                time__step=step,
                output__every=1,
            )
        )
        amplitude, (mode,) = run.series[f"cos_{m}"], run.summary["modes"]
        assert np.log(amplitude[-1] / amplitude[0]) / (12 * step) == pytest.approx(expected, rel=0.01)
        assert mode["fitted_rate"] == pytest.approx(expected, rel=0.01)
        assert mode["predicted_rate"] == pytest.approx(exact, rel=1e-3)


@pytest.mark.parametrize("scheme", ["explicit", *NEWTON_SCHEMES])
@pytest.mark.slow
def test_rate_error_falls_as_h_squared(lab, scheme):
    errors = []
    for nodes in (32, 64, 128):
        # The explicit scheme's steps are so short that first order in time is already exact enough.
        step = explicit_limit(nodes) / 2 if scheme == "explicit" else 5e-4
        run = lab.run(
            study(
                fourier((3, 1e-4, 0)),
                0.005,
                scheme=scheme,
                mesh__boundary_nodes=nodes,
                time__step=step,
                time__order=2 if nodes < 128 or scheme != "explicit" else 1,
            )
        )
        errors.append(run.rates[3] - theory(3))
    assert orders(errors).min() > 1.7 and orders(errors).max() < 2.6


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.slow
def test_order_in_time(lab, scheme, order):
    step, nodes = (explicit_limit(24) / 2, 24) if scheme == "explicit" else (2e-4, 48)
    rates = [
        lab.run(
            study(
                fourier((5, 0.002, 0)),
                20 * step,
                scheme=scheme,
                mesh__boundary_nodes=nodes,
                time__step=step / k,
                time__order=order,
                newton__tolerance=1e-9,
            )
        ).rates[5]
        for k in (1, 2, 4)
    ]
    assert orders(np.diff(rates))[0] == pytest.approx(order, abs=0.15)


@pytest.mark.parametrize("motion", ["harmonic", "fluid"])
@pytest.mark.slow
def test_mixed_modes_match_the_spectral_reference(lab, motion):
    run = lab.run(
        study(
            MIXED,
            0.02,
            scheme="implicit",
            mesh__boundary_nodes=128,
            mesh__motion=motion,
            time__step=1e-4,
            remesh="none",
        )
    )
    assert run.error("mixed") < 3e-4
    assert run.summary["steps"] == 200
    assert run.summary["solver"]["analyses"] == (2 if motion == "harmonic" else 1)


def test_interior_nodes_follow_the_flow_when_asked(lab):
    runs = {
        motion: lab.run(
            study(FLOWER, 1e-3, scheme="implicit", mesh__boundary_nodes=48, mesh__motion=motion, time__step=1e-3)
        )
        for motion in ("fluid", "harmonic")
    }
    slip = {
        motion: np.abs(run.frame(1)["Points"] - run.frame(0)["Points"] - 1e-3 * run.frame(1)["velocity"]).max()
        for motion, run in runs.items()
    }
    assert slip["fluid"] < 1e-15 and slip["harmonic"] > 1e-6


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.sampled(3)
def test_a_disc_stays_at_rest(lab, scheme):
    sigma, radius = 0.8, 2
    step = explicit_limit(64, sigma, radius) / 2 if scheme == "explicit" else 0.1
    run = lab.run(
        study(dict(DISC, radius=radius), 20 * step, sigma, scheme=scheme, mesh__boundary_nodes=64, time__step=step)
    )
    # A polygon's pressure is sigma over its inner radius; curved edges are within h^4 of the circle's.
    curved = scheme == "parametric"
    assert run.frame()["pressure"] == pytest.approx(
        sigma / radius / (1 if curved else np.cos(np.pi / 64)), rel=1e-5 if curved else 1e-9
    )
    assert np.abs(run.rim()) == pytest.approx(radius, rel=1e-5 if curved else 1e-11)
    assert np.abs(run.frame()["velocity"]).max() < 1e-8
    assert run.summary["rejected_steps"] == 0


@pytest.mark.parametrize("factor", [1, 100, 300])
@pytest.mark.parametrize("scheme", NEWTON_SCHEMES)
@pytest.mark.slow
def test_the_perimeter_never_lengthens(lab, scheme, factor):
    step = factor * explicit_limit(64)
    run = lab.run(study(MIXED, 30 * step, scheme=scheme, mesh__boundary_nodes=64, time__step=step, remesh="none"))
    assert np.diff(run.series["perimeter"]).max() < 1e-13
    assert run.series["perimeter"][-1] < run.series["perimeter"][0] - 1e-3
    assert factor > 100 or run.summary["rejected_steps"] == 0


def test_explicit_past_its_limit_names_a_stable_step(lab):
    unstable = study(MIXED, 0.02, scheme="explicit", mesh__boundary_nodes=64, time__step=0.0002)
    run = lab.run(unstable, status=1)
    assert "time.step 0.0002 is unstable" in run.stderr and run.summary["status"] == "failed"
    for name in ("series.csv", "interface.csv", "summary.json"):
        assert not re.search(r"\b(nan|inf)\b", (run.folder / name).read_text(), re.I)
    assert all(np.isfinite(values).all() for values in run.frame().values())
    stable = re.search(r"a stable step is ([0-9.e-]+),", run.stderr)[1]
    assert lab.run(unstable, "--set", f"time.step={stable}").error("mixed") < 2e-3


def test_explicit_with_adaptive_steps_keeps_under_its_limit(lab):
    run = lab.run(study(MIXED, 0.02, scheme="explicit", mesh__boundary_nodes=48, time__tolerance=1e-2))
    assert run.error("mixed") < 3e-3
    assert explicit_limit(48) / 2 < run.series["dt"].max() < 1.2 * explicit_limit(48)


def test_the_implicit_scheme_warns_of_and_fails_past_its_step_limit(lab):
    h = 2 * np.pi / 48
    runs = [
        lab.run(
            study(
                fourier((7, 1e-6, 0)),
                200 * factor * h,
                1,
                scheme="implicit",
                mesh__boundary_nodes=48,
                time__step=factor * h,
            ),
            status=None,
        )
        for factor in (0.1, 0.2)
    ]
    assert runs[0].summary["warnings"] == [] and abs(runs[0].summary["area_drift"]) < 1e-9
    assert "ripples can grow" in runs[1].stderr and "changed the area by over 1%" in runs[1].stderr
    assert runs[1].status == 1 and "over 25%" in runs[1].summary["reason"]
