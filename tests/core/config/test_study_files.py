"""Studies and outlines as people really save them, and the limits on what they may ask."""
import os
import re
import resource
import subprocess

import numpy as np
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
def test_a_study_saved_or_typed_in_other_ways(lab):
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
def test_a_tab_or_a_fence_is_named(lab, text, words):
    assert words in lab.refuse(text)


ANGLES = 2 * np.pi * np.arange(24) / 24
POINTS = [(round(1.5 * np.cos(a), 6), round(np.sin(a), 6)) for a in ANGLES]


def rows(form):
    return "".join(form.format(x=x, y=y, i=i + 1) + "\n" for i, (x, y) in enumerate(POINTS))


CLEAN = "x,y\n" + rows("{x},{y}")
OUTLINES = {
    "utf-16": CLEAN.encode("utf-16"),
    "bom and crlf": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "latin-1 units": ("X (µm),Y (µm)\n" + rows("{x},{y}")).encode("latin-1"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": "  x [mm]   y [mm]\n" + rows("{x:12} {y:12}  "),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "spaces and decimal commas": CLEAN.replace(",", " ").replace(".", ","),
    "quoted decimal commas": '"x","y"\n' + rows('"{x}","{y}"').replace(".", ","),
    "a title": "Cell 3, frame 12\nexported today\n\n" + CLEAN,
    "a row of units": "x,y\nmm,mm\n" + rows("{x}, {y}"),
    "no header": rows("{x},{y}"),
    "no header, numbered, with z": rows("{i} {x} {y} 0"),
    "a commented header": "# y x\n" + rows("{y:.18e} {x:.18e}"),
    "extra and reordered columns": ",label,Y,size,X\n" + rows('{i},"a, b",{y},7,{x}'),
    "blank rows": CLEAN.replace("\n", "\n\n,\n", 5) + "\n\n",
    "trailing delimiters": CLEAN.replace("\n", ",\n"),
    "repeated points": "x,y\n" + rows("{x},{y}\n{x},{y}") + "{},{}".format(*POINTS[0]),
    "minus signs": CLEAN.replace("-", "\u2212"),
}


def outline_study(lab, content):
    (lab.folder / "outline.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return study({"type": "points", "file": "outline.csv"}, 1e-3, mesh__boundary_nodes=16, time__step=1e-3)


def test_an_outline_saved_in_other_ways(lab):
    clean = lab.run(outline_study(lab, CLEAN)).rim()
    for name, content in OUTLINES.items():
        assert (lab.run(outline_study(lab, content)).rim() == clean).all(), name


@pytest.mark.parametrize(
    "content, words",
    [
        (CLEAN.replace("0.5\n", "NaN\n", 1), "outline.csv:4:10: 'NaN' is not a finite number"),
        (CLEAN.replace("1.5,0.0", "1.5,nan"), "outline.csv:2:5: 'nan' is not a finite number"),
        (CLEAN.replace(",0.5\n", ",\n", 1), "outline.csv:4:1: a coordinate is missing"),
        ("```csv\n" + CLEAN + "```\n", "this line is a Markdown fence"),
        (CLEAN.replace(".", ","), "outline.csv:2:5: this row has 4 cells.*semicolons"),
        (rows("{x},{y}").replace(".", ","), "outline.csv:1:1: there are 4 columns of numbers"),
        (rows("{x} {y} {x}"), "outline.csv:1:1: there are 3 columns of numbers"),
        ("x_left,x_right,y\n" + rows("{x},{x},{y}"), "outline.csv:1:1: several columns could be x"),
        (CLEAN.replace(",", ";").replace(".", ",", 3), "outline.csv:3:10: .* different decimal mark"),
        ("x\ty\n0\t0\n1,024\t0\n1,024\t768\n", "could part thousands"),
        (CLEAN + "total,24\n", "outline.csv:26:1: 'total' is not a finite number"),
        ("x,y\n0,0\n1,1\n1,0\n0,1\n", r"outline.csv: the outline crosses or touches itself at \(0.5, 0.5\)"),
        (CLEAN.replace("1.5,0.0", "#DIV/0!,0.0"), "outline.csv:2:1: '#DIV/0!' is not a finite number"),
        (CLEAN.replace("1.5,0.0", "#N/A,#N/A"), "outline.csv:2:1: '#N/A' is not a finite number"),
        ("x;y\n1.500,5;0,5\n1.200,5;1.300,5\n1.000,5;0,5\n", "outline.csv:2:1: .*no thousands separator"),
        ("x,y\n", "no row holds two numbers"),
        (b"PK\x03\x04\x14\x00\x06\x00", "not a text file"),
    ],
    ids=range(17),
)
def test_a_doubtful_outline_is_refused_with_its_place(lab, content, words):
    assert re.search(words, lab.refuse(outline_study(lab, content)))


def test_results_do_not_depend_on_the_locale(lab, embedding):
    """The embedding example takes the locale of its environment, as many programs do."""
    subprocess.run(["localedef", "-i", "de_DE", "-f", "UTF-8", lab.folder / "de_DE.UTF-8"], check=True)
    german = {**os.environ, "LOCPATH": str(lab.folder), "LC_ALL": "de_DE.UTF-8"}
    path = lab.write(
        {**outline_study(lab, CLEAN), "couplings": [{"type": "concentration", "initial": "1.5 + 0.25 * x"}]}
    )
    plain, local = lab.run(path), lab.run(path, env=german)
    for name in ("series.csv", "interface.csv", "droplet.pvd", "figures/shapes.svg"):
        assert (plain.folder / name).read_bytes() == (local.folder / name).read_bytes()
    printed = subprocess.check_output([embedding, path], env=german, text=True).split()
    assert printed[0] == "0,001" and float(printed[1].replace(",", ".")) == pytest.approx(
        plain.series["area"][-1], rel=1e-9
    )


def cap_memory():
    resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))


BOMB = "x-0: &a0 [1, 1, 1, 1, 1, 1, 1, 1, 1, 1]\n" + "".join(
    f"x-{k + 1}: &a{k + 1} [{', '.join([f'*a{k}'] * 10)}]\n" for k in range(12)
)


@pytest.mark.slow  # ASan cannot start under a cap on address space
@pytest.mark.parametrize(
    "content, words",
    [
        (STUDY + BOMB, "limit of 100000 values"),
        (STUDY + "x-a: &a " + "y" * 500_000 + "\nx-b: [" + "*a, " * 50_000 + "]", "limit of 100000 values or 16 MiB"),
        (STUDY + "x-a: " + "[" * 400_000, "limit of 32 levels"),
        (STUDY + "#" * (1 << 20), "limit of 1 MiB"),
        (STUDY + "".join(f"x-{k}: 1\n" for k in range(50_000)), "limit of 256 keys"),
        (STUDY.replace("32", "2000000000"), r"outside its range \[8, 100000\]"),
        (STUDY.replace("32", "90000"), "past the limit of 2000000"),
        (STUDY.replace("0.001", "1e-300"), "limit of 1000000000 steps"),
        (study(DISC, 1, output__every=1e-9), "limit of 100000 frames"),
        (study({"type": "points", "file": "huge"}, 1), "limit of 64 MiB"),
        (study({"type": "gmsh", "file": "huge"}, 1), "limit of 256 MiB"),
        (study({"type": "points", "file": "/dev/zero"}, 1), "is not a file"),
    ],
    ids=range(12),
)
def test_past_a_limit_the_refusal_fits_in_a_gigabyte(lab, content, words):
    with open(lab.folder / "huge", "wb") as sparse:
        sparse.truncate(1 << 32)
    assert re.search(words, lab.refuse(content, preexec_fn=cap_memory))


@pytest.mark.parametrize("formula", ["system('touch ran')", 'system("touch ran")', "`touch ran`", "$(touch ran)"])
def test_no_study_runs_a_command(lab, formula):
    lab.refuse(study(DISC, 1, couplings=[{"type": "concentration", "initial": formula}]))
    lab.refuse(STUDY.replace("det-one", '!!python/object/apply:os.system ["touch ran"]'))
    assert not (lab.folder / "ran").exists()
