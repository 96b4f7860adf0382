"""A rim that resists bending, and what the core says of linear theory."""
import numpy as np
import pytest

from chambers import disc, tank
from harness import DISC, FLOWER, NEWTON_SCHEMES, ROOT, forcing, fourier, study, table

ELASTIC = [forcing(bending=0.01)]


def exact_rate(m, sigma=0.5, modulus=0.01):
    return -m * (m**2 - 1) * (sigma + modulus * (m**2 - 1.5))


@pytest.mark.parametrize("m, sigma", [(3, 0.5), (5, 0)])
def test_a_mode_of_the_disc_decays_at_its_exact_rate(lab, m, sigma):
    run = lab.run(study(fourier((m, 1e-4, 0)), 0.02, sigma, couplings=ELASTIC, accuracy=1e-6))
    (mode,) = run.summary["modes"]
    assert mode["fitted_rate"] == pytest.approx(exact_rate(m, sigma), rel=1e-3) and not run.summary["warnings"]
    assert mode["predicted_rate"] == pytest.approx(exact_rate(m, sigma), rel=1e-6)


@pytest.mark.parametrize("accuracy", [1e-4, pytest.param(1e-6, marks=pytest.mark.slow)])
def test_the_elastic_flower_is_within_the_accuracy_in_few_steps(lab, accuracy):
    run = lab.run(study(FLOWER, 0.02, couplings=ELASTIC, accuracy=accuracy, output__every=1))
    plain = lab.run(study(FLOWER, 0.05, accuracy=accuracy, output__every=1))
    assert run.error("bending") < accuracy and run.summary["steps"] <= 2 * plain.summary["steps"]
    assert abs(run.summary["area_drift"]) < 1e-12 and not run.summary["warnings"]


@pytest.mark.parametrize("scheme", NEWTON_SCHEMES)
@pytest.mark.sampled(4)
def test_the_implicit_schemes_bend_too(lab, scheme):
    run = lab.run(study(FLOWER, 0.02, scheme=scheme, couplings=ELASTIC, mesh__boundary_nodes=96, output__every=1))
    assert run.error("bending") < 3e-3


def test_an_analysis_finds_the_eigenvalues_of_the_elastic_disc(lab):
    run = lab.run(study(DISC, 0.01, couplings=ELASTIC, analysis={"eigenvalues": 6}, output__every=1))
    assert table(run.folder / "eigenvalues.csv")["real"] == pytest.approx(exact_rate(np.repeat([2, 3, 4], 2)), rel=1e-3)


def test_the_explicit_scheme_refuses_bending(lab):
    message = lab.refuse(study(FLOWER, 0.02, scheme="explicit", couplings=ELASTIC))
    assert "bending" in message and "explicit" in message


def test_bending_is_refused_at_a_contact_point(lab):
    assert "contact point" in lab.refuse(study(disc(1), 0.1, chamber=tank(), couplings=ELASTIC))


def test_a_scheme_that_has_not_vouched_is_not_compared_with_linear_theory(lab, build_plugin):
    source = (ROOT / "plugins" / "schemes" / "parametric.c").read_text().replace('"parametric"', '"mine"')
    assert ".vouches_for_theory = TRUE" in source
    build_plugin(source.replace(".vouches_for_theory = TRUE", ".vouches_for_theory = FALSE"), "mine.so")
    own, built_in = (
        lab.run(study(fourier((3, 1e-3, 0)), 0.02, scheme=scheme, plugin_path=["plugins"], accuracy=1e-3))
        for scheme in ("mine", "parametric")
    )
    assert own.summary["modes"][0]["predicted_rate"] is None and "theory" not in own.stderr
    assert built_in.summary["modes"][0]["predicted_rate"] is not None and "theory" in built_in.stderr
