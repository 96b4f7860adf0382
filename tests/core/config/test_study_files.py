"""Study files in other encodings and styles of YAML. No study file can run a command."""
import pytest

from harness import DISC, heleshaw, study

STUDY = """\
# Tension in µN/m
physics: {surface_tension: 0.5}
shape: {type: ellipse, semi_axes: [1.5, 1]}
mesh: {boundary_nodes: 32, motion: fluid}
scheme: det-one
time: {end: 1000, step: 0.001}
"""


def checked(lab, data):
    (lab.folder / "study.yaml").write_bytes(data)
    done = heleshaw("check", lab.folder / "study.yaml")
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.slow
def test_other_encodings_and_styles_of_yaml_give_the_same_study(lab):
    clean = checked(lab, STUDY.encode())
    variants = [
        STUDY.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "latin-1")
    ]
    variants += [
        text.encode()
        for text in (
            STUDY.replace("\n", "\r\n"),
            STUDY.replace("\n", "\r"),
            STUDY.rstrip(),
            f"---\n{STUDY}...\n",
            STUDY.upper(),
            STUDY.replace(": ", ":\u00a0"),
            STUDY.replace("0.001", "1e-3").replace("1000", "1E3").replace("32", "3.2e+1"),
            STUDY.replace("0.5", "'0.5'").replace("32", '"32"').replace("1.5", "+1.50"),
            STUDY.replace("det-one", "{type: Det_One}").replace("0.5", ".5") + "couplings:\nnewton: ~\n",
            "x-shared: &common {step: 0.001, end: 7}\n"
            + STUDY.replace("step: 0.001", "<<: *common").replace("[1.5, 1]", "[1.5, &one 1]")
            + "newton: {}\nremesh: {}\n",
        )
    ]
    for data in variants:
        assert checked(lab, data) == clean, data


@pytest.mark.parametrize(
    "text, words",
    [
        ("physics:\n\tsurface_tension: 1\n", ".yaml:2:1: this is not valid YAML: the line is indented with a tab"),
        ("time:\n  end: 1\n\tstep: 1\n", ".yaml:3:1: this is not valid YAML: the line is indented with a tab"),
        (f"```yaml\n{STUDY}```\n", ".yaml:1:1: this line is a Markdown fence"),
        (f"{STUDY}```\n", ".yaml:7:1: this line is a Markdown fence"),
    ],
    ids=range(4),
)
def test_a_tab_or_a_markdown_fence_is_refused_by_name(lab, text, words):
    assert words in lab.refuse(text)


@pytest.mark.parametrize("formula", ["system('touch ran')", 'system("touch ran")', "`touch ran`", "$(touch ran)"])
def test_no_study_runs_a_command(lab, formula):
    lab.refuse(study(DISC, 1, couplings=[{"type": "concentration", "initial": formula}]))
    lab.refuse(STUDY.replace("det-one", '!!python/object/apply:os.system ["touch ran"]'))
    assert not (lab.folder / "ran").exists()
