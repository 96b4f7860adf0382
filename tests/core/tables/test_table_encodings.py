"""Tables of points in other encodings, delimiters and locales, and the refusal of ambiguous ones."""
import os
import re
import subprocess

import numpy as np
import pytest

from harness import study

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


def test_other_encodings_and_delimiters_give_the_same_outline(lab):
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
        (b"PK\x03\x04\x14\x00\x06\x00", "zip archive is damaged"),
    ],
    ids=range(17),
)
def test_an_ambiguous_or_damaged_table_is_refused_with_its_line_and_column(lab, content, words):
    assert re.search(words, lab.refuse(outline_study(lab, content)))


def test_results_do_not_depend_on_the_locale(lab, embedding):
    """The embedding example takes the locale of its environment, as many programs do."""
    characters = "".join(f"<U{k:04X}> \\x{k:02x}\n" for k in range(128))
    charmap = lab.write(f"<code_set_name> ANSI_X3.4-1968\nCHARMAP\n{characters}END CHARMAP\n", "ascii")
    numbers = lab.write('LC_NUMERIC\ndecimal_point ","\nthousands_sep "."\ngrouping 3;3\nEND LC_NUMERIC\n', "numbers")
    subprocess.run(["localedef", "--quiet", "--force", "-i", numbers, "-f", charmap, lab.folder / "comma"])
    german = {**os.environ, "LOCPATH": str(lab.folder), "LC_ALL": "", "LANG": "C", "LC_NUMERIC": "comma"}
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
