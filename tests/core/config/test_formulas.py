"""Formulas in studies: their meaning, their mistakes, and their dependence on time."""

import re

import numpy as np
import pytest

from harness import DISC, Result, solute, study

FORMULA = """\
physics: {surface_tension: 1}
shape: fourier
time: {end: 0.2, step: 0.01}
mesh: {boundary_nodes: 16}
couplings:
  - type: concentration
    %s
"""


@pytest.mark.parametrize(
    "line, column, words",
    [
        ("reaction: 1 + cc", 19, "at position 5: unknown name 'cc'; did you mean 'c'"),
        ("reaction: '1 + * c'", 20, "at position 5: syntax error"),
        ("reaction: sine(c)", 15, "at position 1: unknown name 'sine'"),
        ("reaction: (1 + c", 21, "syntax error: Missing parenthesis"),
        ("reaction: 0,5 * c", 16, "write a decimal point"),
        ("reaction: c = 2", 17, "no '='"),
        ("reaction: 0 < c < 2**cc", 26, "at position 12: unknown name 'cc'"),
        ("initial: 1 + t", 18, "unknown name 't'"),
        ("name: pressure", 11, "already taken"),
        ("name: <b>", 11, "must be a letter followed by"),
    ],
)
def test_a_bad_formula_or_name_is_refused_with_its_position(lab, line, column, words):
    message = lab.refuse(FORMULA % line)
    assert f".yaml:7:{column}: " in message and words in message, message


def test_operators_and_functions_follow_mathematical_convention(lab):
    run = lab.run(FORMULA % "initial: -2^2 + 2^3^2 / 128 + log(exp(1)) + cos(pi) + pow(2, 2) + (x < 9) + 1E-1")
    assert run.frame(0)["c"] == pytest.approx(5.1, abs=1e-15)


@pytest.mark.parametrize(
    "formula, value",
    [
        ("1 + (3 > 2 > 1)", 2),
        ("1 + (0.2 < 0.1 < 0.3)", 1),
        ("1 + (1 < 2 <= 2 < 1 + 2)", 2),
        ("1 + ((0.2 < 0.1) < 0.3)", 2),
        ("'-3 < -2 < -1 ? max(1, 5 < 6 < 2) : 7'", 1),
        ("1 + (2 < 1 || 5 > 4 > 3 && 1 < 2)", 2),
        ("2**3**2 / 128 + sin (pi / 2) + 2 ** -1", 5.5),
    ],
)
def test_chained_comparisons_python_powers_and_spaces_are_understood(lab, formula, value):
    assert lab.run(FORMULA % f"initial: {formula}").frame(0)["c"] == pytest.approx(value, abs=1e-14)


def test_a_source_is_on_between_two_times(lab):
    source = solute(initial=0, reaction="0.2 < t < 0.3")
    run = lab.run(study(DISC, 0.5, mesh__boundary_nodes=32, output__every=0.1, couplings=[source]))
    assert run.series["mass_c"][-1] == pytest.approx(0.1 * np.pi, rel=1e-3)


def test_a_formula_that_turns_non_finite_ends_the_run(lab):
    run = lab.run(FORMULA % "rim_pressure: sqrt(0.1 - t)", status=1)
    assert re.search(r"at t = 0\.1, the formula concentration.rim_pressure, .* is not finite", run.summary["reason"])
    assert "concentration.initial" in lab.refuse(FORMULA % "initial: sqrt(x)")


def test_adaptive_steps_see_a_switch_and_a_pulse(lab):
    series = lab.run(
        study(
            DISC,
            1,
            mesh__boundary_nodes=32,
            couplings=[
                solute(rim_pressure="t > 0.511 ? -x : 0"),
                solute(name="d", reaction="t > 0.312 && t < 0.314 ? 300 : 0"),
                solute(name="e", initial=0, reaction="t > 0.995 ? 100 * (1 - e) : 0"),
            ],
        )
    ).series
    assert series["centroid_x"][-1] == pytest.approx(0.489, abs=2e-4)
    assert series["mass_d"][-1] / series["mass_d"][0] == pytest.approx(1.6, rel=1e-3)
    assert series["mass_e"][-1] / series["area"][-1] == pytest.approx(1 - np.exp(-0.5), rel=1e-3)


def test_constants_can_be_used_in_every_formula_and_can_be_swept(lab):
    content = study(
        {"type": "curve", "x": "a * cos(s)", "y": "a * sin(s)"},
        0.1,
        constants={"a": 2, "G": 1},
        couplings=[{"type": "forcing", "source": "G"}, {"type": "lifting", "gap": "a + t"}],
        mesh__boundary_nodes=32,
        sweep={"constants.G": [1, 3]},
    )
    folder = lab.run(content, "--set", "constants.a=3").folder
    areas = [Result(folder / f"case-00{k}").series["area"][-1] for k in (0, 1)]
    assert areas == pytest.approx(9 * np.pi * np.exp([0.1, 0.3]) * 3 / 3.1, rel=1e-4)


@pytest.mark.parametrize(
    "constants, message",
    [
        ({"t": 1}, "the name 't' is reserved"),
        ({"c": 1}, "the name 'c' is already taken"),
        ({"nx": 1}, "constants.nx needs another name"),
        ({"2k": 1}, "must be a letter followed by"),
        ({"k": "many"}, "constants.k must be a finite number"),
        ({"k": 1, "K": 2}, "letter case does not tell keys apart"),
        ([1, 2], "must be a map from names to numbers"),
        ({"gain": 1}, "did you mean 'gain'"),
    ],
)
def test_bad_constants_are_refused(lab, constants, message):
    pushing = {"type": "concentration", "rim_pressure": "gian * c"}
    assert message in lab.refuse(study(DISC, 1, constants=constants, couplings=[pushing], mesh__boundary_nodes=16))


def test_a_constant_that_nothing_uses_is_warned_of(lab):
    content = study(DISC, 0.1, constants={"gain": 1}, mesh__boundary_nodes=16)
    assert "no formula uses constants.gain" in lab.run(content).stderr
