"""report.html and its figures."""
import base64
import json
import csv
import os
import re
import subprocess
import xml.etree.ElementTree as ET
from html.parser import HTMLParser

import numpy as np
import pytest

from chambers import disc
from harness import DISC, MIXED, fourier, heleshaw, solute, study


class Report(HTMLParser):
    def __init__(self, folder):
        super().__init__()
        self.tags, self.text, self.figures = set(), "", {}
        self.feed((folder / "report.html").read_text())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        attributes = dict(attributes)
        assert "href" not in attributes
        if "src" in attributes:
            kind, data = attributes["src"].split(",")
            assert kind == "data:image/svg+xml;base64"
            self.figures[attributes["alt"]] = " ".join(ET.fromstring(base64.b64decode(data)).itertext())

    def handle_data(self, data):
        self.text += data


RUN = study(
    MIXED,
    0.02,
    mesh__boundary_nodes=48,
    couplings=[{"type": "concentration", "name": "actin_1", "reaction": "-actin_1"}],
)


def test_a_runs_figures_and_their_sources(lab):
    run = lab.run(RUN)
    report = Report(run.folder)
    assert {"shapes", "modes", "speed", "series-perimeter", "series-dt", "series-mass_actin_1"} <= set(report.figures)
    assert "linear theory" in report.figures["modes"] and "mass_actin_1" in report.figures["series-mass_actin_1"]
    figures = run.folder / "figures"
    assert np.loadtxt(figures / "series-perimeter.dat")[:, 1] == pytest.approx(run.series["perimeter"], rel=1e-15)
    assert (
        "set size ratio -1" in (figures / "shapes.gp").read_text()
        and "set logscale y" in (figures / "modes.gp").read_text()
    )
    (figures / "modes.svg").unlink()
    subprocess.run(["gnuplot", "--default-settings", "modes.gp"], cwd=figures, check=True)
    assert "linear theory" in (figures / "modes.svg").read_text()


def test_the_largest_modes_are_drawn_with_their_true_amplitudes(lab):
    seeded = range(11, 18)
    run = lab.run(study(fourier(*((m, 1e-3, 0) for m in seeded)), 2e-4))
    assert set(seeded) <= set(map(int, re.findall(r"mode (\d+)", Report(run.folder).figures["modes"])))
    blocks = (run.folder / "figures" / "modes.dat").read_text().split("\n\n\n")
    curves = [np.loadtxt(block.splitlines()) for block in blocks if block.strip()]
    ends = [curve[-1, 1] for curve in curves if curve[0, 1] > 5e-4]
    assert ends == pytest.approx([1e-3 * np.exp(-0.5 * m * (m * m - 1) * 2e-4) for m in seeded], rel=0.02)


def test_the_modes_of_air_in_a_chamber_are_those_of_its_free_rim(lab):
    chamber = {"walls": disc(3), "fluid": "outside", "holes": "trapped"}
    run = lab.run(study(fourier((13, 0.01, 0)), 1e-5, chamber=chamber))
    assert "mode 13" in Report(run.folder).figures["modes"]


def test_curves_that_are_only_rounding_are_left_out(lab):
    run = lab.run(study(DISC, 0.01, couplings=[solute(initial="2 + x")]))
    report = Report(run.folder)
    assert all((run.folder / "figures" / name).exists() for name in ("series-area.dat", "speed.gp", "modes.svg"))
    assert not {"series-area", "series-mass_c", "modes", "speed"} & set(report.figures)
    assert re.search(r"only by rounding.*area = 3.14159.*speed = 0, mass_c = 6.28319", report.text)


def test_without_gnuplot_the_tables_are_still_written(lab):
    run = lab.run(RUN, env={**os.environ, "PATH": "/nowhere"})
    report = Report(run.folder)
    assert not report.figures and "gnuplot was not found" in report.text and "fitted rate" in report.text
    assert heleshaw("report", run.folder).returncode == 0 and "shapes" in Report(run.folder).figures


def test_a_folder_without_results_has_no_report(lab):
    done = heleshaw("report", lab.folder)
    assert done.returncode == 2 and "holds no results" in done.stderr and not list(lab.folder.iterdir())


def test_a_sweeps_figures(lab):
    sweep = lab.run(
        study(
            MIXED,
            0.004,
            scheme="implicit",
            output__every=1,
            sweep={"mesh.boundary_nodes": [24, 32], "time.step": [2e-3, 1e-3]},
        )
    )
    figures = Report(sweep.folder).figures
    assert (
        "rim nodes" in figures["error-key-0"]
        and "time step" in figures["error-key-1"]
        and "run time" in figures["error-time"]
    )
    assert (
        "Newton iterations" in figures["newton-key-1"]
        and "mesh.boundary_nodes 24, time.step 0.002" in figures["shapes"]
    )


def test_text_from_the_study_is_escaped_in_html_gnuplot_and_csv(lab):
    names = ["<script>a&b", '`touch ran` "x", y_1^2 @m', "'; system('touch ran'); '", "=1+1\\"]
    path = lab.write(study(DISC, 0.01, time__step=0.01, mesh__boundary_nodes=16, sweep={"x-<label>": names}))
    folder = lab.run(path, out="<b>it's").folder
    report = Report(folder)
    assert not {"script", "b", "label"} & report.tags and all(name in report.text for name in names)
    assert all(name.replace("'", "\u2019") in re.sub(r"\s+", " ", report.figures["shapes"]) for name in names)
    assert not list(lab.folder.rglob("ran"))
    with open(folder / "cases.csv", newline="") as file:
        assert [row["x-<label>"] for row in csv.DictReader(file)] == [*names[:3], "'=1+1\\"]


def test_a_report_opens_with_the_picture_and_a_verdict_and_writes_numbers_plainly(lab):
    run = lab.run(study(MIXED, 0.01, accuracy=1e-4), "--verify")
    page = (run.folder / "report.html").read_text()
    marks = "<canvas", "a finer run confirms its accuracy", "surface_tension", "<table>", "<figure>"
    assert sorted(marks, key=page.index) == list(marks)
    summary = {**run.summary, "area_drift": -2.66454e-15, "warnings": ["4.4e+02 times 1e-05; set accuracy: 1e-06"]}
    (run.folder / "summary.json").write_text(json.dumps(summary))
    assert heleshaw("report", run.folder).returncode == 0
    text = Report(run.folder).text.replace("\u00a0", " ")
    assert "completed with warnings" in text and "−2.7 × 10⁻¹⁵" in text
    assert "440 times 10⁻⁵; set accuracy: 1e-06" in text
