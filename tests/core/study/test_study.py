"""Studies: defaults, overrides, and the messages that refuse an invalid study."""
import re

import pytest
import yaml

from harness import DISC, FLOWER, heleshaw, study

GOOD = """\
physics:
  surface_tension: 0.5
shape: {type: fourier, modes: [{m: 2, cos: 0.05}]}
mesh: {boundary_nodes: 32}
scheme: implicit
time: {end: 0.01, step: 1e-3}
"""


@pytest.mark.parametrize(
    "old, new, place, words",
    [
        ("surface_tension", "surface_tensoin", "2:3", "did you mean 'surface_tension'"),
        ("mesh:", "mseh:", "4:1", "did you mean 'mesh'"),
        ("implicit", "implict", "5:9", "unknown scheme 'implict'; did you mean 'implicit'"),
        ("implicit", "curl-penalised", "5:9", "did you mean 'curl-penalized'"),
        ("implicit", "fourier", "5:9", "'fourier' is a shape, not a scheme"),
        ("implicit", "{type: curl-penalized, alhpa: 1}", "5:32", "did you mean 'alpha'"),
        ("type: fourier, ", "", "3:8", "shape needs a 'type'"),
        ("0.5", "-1", "2:20", "outside its range"),
        ("0.5", "half", "2:20", "must be a finite number, not 'half'"),
        ("0.5", ".nan", "2:20", "must be a finite number"),
        ("0.5", "1e999", "2:20", "must be a finite number"),
        ("0.5", "0,5", "2:20", "write a decimal point"),
        ("0.01", "0,01", "6:15", "outside its range|decimal point"),
        ("0.5", "[1]", "2:20", "must be a number, not a list"),
        ("32", "32.5", "4:24", "whole number"),
        ("32}", "32, order: 2}", "4:35", "does not support mesh.order 2"),
        ("32}", "32, motion: fliud}", "4:36", "did you mean 'fluid'"),
        ("end: 0.01, ", "", "6:7", "time.end is missing"),
        ("m: 2, ", "", "3:32", "shape.modes.0.m is missing"),
        ("cos: 0.05", "cos: 1.5", "3:8", "crosses itself"),
        ("scheme: implicit", "scheme: implicit\nScheme: explicit", "6:1", "duplicate key 'Scheme'.*line 5"),
        ("  surface", "\tsurface", "2:1", "not valid YAML.*tabs"),
        ("1e-3}", "1e-3", "7:1", "not valid YAML"),
        ("1e-3}\n", "1e-3}\n---\nmesh: {}\n", "8:1", "second YAML document"),
        ("implicit", "*nothing", "5:9", "no anchor"),
        (GOOD, "", "1:1", "a study is a map"),
    ],
)
def test_a_bad_study_is_refused_with_its_place(lab, old, new, place, words):
    path = lab.write(GOOD.replace(old, new))
    message = lab.refuse(path)
    assert message.startswith(f"{path}:{place}: ") and re.search(words, message), message


def test_check_fills_in_every_default_and_writes_nothing(lab):
    path = lab.write(study(dict(DISC, radius=3), 2), "my drop.yaml")
    resolved = yaml.safe_load(heleshaw("check", path, cwd=lab.folder).stdout)
    assert resolved["scheme"] == "parametric" and resolved["remesh"]["type"] == "adaptive"
    assert {"boundary_nodes": 64, "grading": 1.5, "order": 4, "motion": "harmonic"}.items() <= resolved["mesh"].items()
    assert "order" not in resolved["time"] and resolved["time"]["tolerance"] == resolved["accuracy"] == 1e-5
    fixed = yaml.safe_load(heleshaw("check", path, "--set", "mesh.boundary_nodes=64", "--set", "time.step=1").stdout)
    assert fixed["remesh"]["type"] == "quality" and fixed["time"]["order"] == 2 and "accuracy" not in fixed
    assert resolved["output"] == {"directory": "results/my drop", "every": 0.04, "modes": 8}
    penalized = yaml.safe_load(heleshaw("check", path, "--set", "scheme=curl-penalized").stdout)
    assert penalized["scheme"]["alpha"] == pytest.approx(9e-4, rel=1e-3)
    assert list(lab.folder.iterdir()) == [path]


def test_set_overrides_plugin_parameters_and_list_items(lab):
    resolved = yaml.safe_load(
        heleshaw(
            "check",
            lab.write(GOOD),
            "--set",
            "scheme=curl-penalized",
            "--set",
            "scheme.alpha=2e-4",
            "--set",
            "shape.modes.0.cos=0.1",
            "--set=shape.modes[1]={m: 3}",
            "--set",
            "shape.center=[1, 2]",
            "--set",
            "time.step=",
        ).stdout
    )
    assert resolved["scheme"] == {"type": "curl-penalized", "alpha": 2e-4}
    assert resolved["shape"]["modes"] == [{"m": 2, "cos": 0.1, "sin": 0}, {"m": 3, "cos": 0, "sin": 0}]
    assert resolved["shape"]["center"] == [1, 2] and "step" not in resolved["time"]


@pytest.mark.parametrize(
    "override, words",
    [
        ("time.stpe=1", "--set time.stpe=1: unknown key 'stpe' in time; did you mean 'step'"),
        ("time.step", "expected key.path=value"),
        ("time..step=1", "not a dotted key"),
        ("shape.modes.5.cos=1", "item 5 of a list that has 1"),
    ],
)
def test_a_bad_override_is_named(lab, override, words):
    assert words in lab.refuse(GOOD, "--set", override)


def test_the_resolved_study_repeats_the_run(lab):
    first = lab.run(study(FLOWER, 0.002, scheme="curl-penalized", mesh__boundary_nodes=40))
    second = lab.run(first.folder / "study.yaml")
    assert yaml.safe_load((second.folder / "study.yaml").read_text())["output"]["directory"] == str(second.folder)
    for name in ("series.csv", "interface.csv"):
        assert (first.folder / name).read_bytes() == (second.folder / name).read_bytes()
