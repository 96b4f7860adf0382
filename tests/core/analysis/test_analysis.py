"""Steady states, eigenvalues and branches, against exact answers."""
import csv
import re
import shutil

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import iv, jnp_zeros

import motile
from chambers import disc, injection, tank
from harness import DISC, NEWTON_SCHEMES, ROOT, forcing, fourier, heleshaw, membrane, slope, solute, study, table

ROUGH = {"accuracy": 1e-4, "field_accuracy": 3e-3}


def continuation(key, to, eigenvalues=6, **more):
    return {"eigenvalues": eigenvalues, "continuation": {"key": key, "to": to, **more}}


def cell(chi, sigma=1, initial=1, end=0.01, **keys):
    """The motile cell of tools/reference/motile.py, with the gain chi / 5."""
    marker = solute(initial=initial, adsorbed=0.8, rim_pressure="chi * c / (1 + c)")
    return study(DISC, end, sigma, constants={"chi": chi}, couplings=[marker], output__every=end, **keys)


def spinning(strength, **keys):
    return study(DISC, 0.01, couplings=[{"type": "rotation", "strength": strength}], output__every=1, **keys)


def eigenvalues(run, point=0):
    rows = table(run.folder / "eigenvalues.csv")
    return (rows["real"] + 1j * rows["imag"])[rows["point"] == point]


def branch(run):
    return table(run.folder / "branch.csv")


def special_points(run):
    with open(run.folder / "branch.csv") as file:
        return [(row["kind"], float(row["value"])) for row in csv.DictReader(file) if row["kind"]]


def test_the_spectrum_of_a_passive_disc_is_each_modes_rate_twice(lab):
    run = lab.run(study(fourier((2, 0.002, 0)), 0.01, analysis={"eigenvalues": 8}))
    assert eigenvalues(run) == pytest.approx(np.repeat([-0.5 * m * (m**2 - 1) for m in (2, 3, 4, 5)], 2), rel=5e-4)
    assert branch(run)["unstable"] == 0 and np.ptp(np.abs(run.rim() - run.rim().mean())) < 1e-5

    arrays = run.arrays("eigenfunctions/point-000000.vtu")
    n = run.summary["rim_nodes"]
    angle = np.arctan2(arrays["Points"][:n, 1], arrays["Points"][:n, 0])
    for k in range(8):
        slide = (arrays[f"displacement_{k}"][:n, :2] @ [1, 1j] * np.exp(-1j * angle)).real
        assert abs(np.mean(slide * np.exp(1j * (2 + k // 2) * angle))) == pytest.approx(0.5, abs=0.02)


@pytest.mark.slow
def test_a_spinning_disc_has_its_unstable_modes(lab):
    """The unstable modes include m = 1, which shifts the drop off the axis of rotation."""
    run = lab.run(spinning(15, analysis={}))
    rates = sorted((m * (15 - 0.5 * (m**2 - 1)) for m in (1, 2, 3, 4, 5)), reverse=True)
    assert eigenvalues(run) == pytest.approx(np.repeat(rates, 2), rel=5e-4) and branch(run)["unstable"] == 10


@pytest.mark.slow
def test_the_resting_cell_follows_its_dispersion_relation(lab):
    found = eigenvalues(lab.run(cell(4.5, analysis={})))
    first, second, third = (motile.growth_rate(m, 1, 0.9, r) for m, r in ((1, -0.4), (2, -4 + 7j), (3, -17 + 17j)))
    exact = [first] * 2 + [second, second.conjugate()] * 2 + [-jnp_zeros(0, 1)[0] ** 2] + [third, third.conjugate()] * 2
    assert sorted(found.imag) == pytest.approx(sorted(np.imag(exact)), rel=5e-4, abs=1e-9)
    assert found.real == pytest.approx(np.real(exact), rel=5e-4)


@pytest.mark.long
def test_continuation_finds_the_onset_of_motion_and_the_hopf_point(lab):
    run = lab.run(cell(4.6, 0.5, analysis=continuation("constants.chi", 6.8, points=3)))
    assert special_points(run) == [("branch", pytest.approx(5, rel=1e-4)), ("hopf", pytest.approx(6.54383, rel=1e-4))]
    rows = branch(run)
    assert np.nanmax(rows["frequency"]) == pytest.approx(6.274618, rel=2e-4)
    assert (rows["unstable"] == 2 * (rows["value"] > 5.001) + 4 * (rows["value"] > 6.545)).all()
    assert rows["value"][-1] == 6.8 and rows["frame"][-1] == len(run.frames()) - 1


@pytest.mark.long
def test_the_ready_diagram_switches_onto_the_travelling_waves(lab):
    run = lab.run(ROOT / "studies" / "motile-diagram.yaml", "--set", "constants.chi=4.9",
                  "--set", "analysis.continuation.points=6")
    rows = branch(run)[branch(run)["value"] > 5.02]
    exact = [motile.travelling_wave(1, row["value"], 0.8, row["speed"]).speed for row in rows]
    assert len(rows) > 3 and rows["speed"] == pytest.approx(exact, rel=1e-3) and not rows["unstable"].any()
    page = (run.folder / "report.html").read_text()
    assert all(words in page for words in ("bifurcation diagram", "rightmost eigenvalues", "steady shapes"))

    series = lab.run(cell(6, initial="1 - 0.3 * x", end=6, time__max_step=0.2)).series
    late = series[series["time"] > 4]
    shortfall = np.abs(np.diff(late["velocity_x"]) / np.diff(late["time"]))
    assert eigenvalues(run, rows["point"][-1])[0] == pytest.approx(slope(late["time"][1:], np.log(shortfall)), rel=0.02)


def tumour_threshold():
    radius = brentq(lambda r: iv(1, r) / iv(0, r) - r / 4, 1, 5)
    ratio = iv(1, radius) / iv(0, radius)
    return radius, 6 / radius**3 / (1.5 - ratio * iv(3, radius) / iv(2, radius) - 4 * ratio / radius)


@pytest.mark.slow
def test_the_tumour_has_its_radius_and_its_threshold(lab):
    run = lab.run(ROOT / "studies" / "tumour-stability.yaml", "--set", "analysis.continuation.points=2")
    assert tumour_threshold() == pytest.approx((3.325848, 1.38992), rel=1e-5)
    assert np.sqrt(branch(run)["area"] / np.pi) == pytest.approx(3.325848, rel=2e-4)
    assert special_points(run) == [("branch", pytest.approx(1.38992, rel=2e-3))]
    # The steady tumour is the same for every G, so the diagram's curve is horizontal, also at the branch point.
    heights = np.loadtxt(run.folder / "figures" / "diagram.dat")[:, 1]
    assert heights == pytest.approx(np.pi * 3.325848**2, rel=4e-4)
    captions = re.findall(r'"caption" ?: ?"(.*?)"', (run.folder / "report.html").read_text())
    assert captions[0] == "t = 0" and captions[-1].startswith("steady state at constants.G")


def igniting(start=1.8, **keys):
    field = solute(initial=0, rim_value=0, reaction="k * exp(c)")
    keys = {"analysis": continuation("constants.k", 2.3, 2, points=3), **ROUGH, **keys}
    return study(DISC, 0.2, constants={"k": start}, couplings=[field], output__every=0.2, **keys)


@pytest.mark.long
def test_continuation_passes_a_fold(lab):
    """On both sides of the fold, c = log(8 b / (k (1 + b r^2)^2)) with k = 8 b / (1 + b)^2."""
    run = lab.run(igniting())
    rows = branch(run)
    assert special_points(run) == [("fold", pytest.approx(2, rel=3e-4))] and "turned back" in run.summary["reason"]
    assert rows["value"][-1] == pytest.approx(1.8) and list(rows["unstable"][[0, -1]]) == [0, 1]
    b = np.roots([1.8, 3.6 - 8, 1.8]).max()
    frame = run.frame()
    assert frame["c"] == pytest.approx(2 * np.log((1 + b) / (1 + b * (frame["Points"] ** 2).sum(axis=1))), abs=3e-3)


@pytest.mark.long
def test_a_branch_ends_where_it_meets_the_resting_one(lab):
    content = cell(5.3, initial="1 - 0.4 * x", end=3, analysis=continuation("constants.chi", 4, points=5), **ROUGH)
    run = lab.run(content)
    assert special_points(run) == [("branch", pytest.approx(5, rel=1e-3))] and "more symmetric" in run.summary["reason"]
    assert branch(run)["speed"][0] > 1 and branch(run)["speed"][-1] < 0.05


@pytest.mark.long
def test_a_branch_whose_shape_touches_itself_keeps_its_points(lab):
    analysis = continuation("couplings.0.strength", 5, 4, points=8, switch=True, back_to=0)
    run = lab.run(spinning(3.5, accuracy=1e-4, analysis=analysis), status=3)
    assert "touches itself" in run.summary["reason"] and len(branch(run)) > 10 and not run.summary["warnings"]
    assert special_points(run) == [("branch", pytest.approx(4, rel=1e-3))]


def test_continuation_in_the_radius_changes_the_conserved_area_and_mass(lab):
    analysis = continuation("shape.radius", 2, 2, points=2)
    run = lab.run(study(fourier(radius=1), 0.01, couplings=[solute(initial=2)], analysis=analysis, **ROUGH))
    rows = branch(run)
    assert rows["area"] == pytest.approx(np.pi * rows["value"] ** 2, rel=1e-5)
    assert rows["mass_c"] == pytest.approx(2 * rows["area"], rel=1e-9)
    assert eigenvalues(run, rows["point"][-1]) == pytest.approx(-3 / 8, rel=1e-3)


def test_a_conserved_sum_of_masses_gives_no_zero_eigenvalue(lab):
    fields = [solute(initial=2), membrane(exchange={"with": "c", "rate": "c - m"})]
    run = lab.run(study(DISC, 0.1, couplings=fields, analysis={}, **ROUGH))
    masses = [branch(run)[name][0] for name in ("mass_c", "mass_m")]
    assert masses == pytest.approx([2 * np.pi / 3, 4 * np.pi / 3], rel=1e-4)
    assert eigenvalues(run).real.max() < -0.5


def test_a_trapped_hole_is_centred_in_a_spinning_drop(lab):
    content = spinning(1, chamber={"holes": "trapped"}, accuracy=1e-4, analysis={"eigenvalues": 2})
    run = lab.run({**content, "shape": [disc(1), disc(0.3, 0.2)]})
    assert np.abs(run.rim(1)) == pytest.approx(0.3, abs=1e-3) and np.abs(run.rim(0)) == pytest.approx(1, abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("scheme", NEWTON_SCHEMES)
def test_every_implicit_scheme_finds_the_travelling_wave(lab, scheme):
    keys = {"scheme": scheme, "mesh__boundary_nodes": 40, "time__step": 0.005, "analysis": {"eigenvalues": 1}}
    run = lab.run(cell(6, initial="1 - 0.5 * x", end=1.5, **keys))
    assert branch(run)["speed"] == pytest.approx(2.24966, rel=0.01) and eigenvalues(run) == pytest.approx(-1.645, 0.01)


@pytest.mark.parametrize(
    "shape, coupling, words",
    [
        (DISC, forcing(force_x="sin(t)"), "depends on time"),
        (DISC, forcing(source="t > 7"), "depends on time"),
        (DISC, injection(0, 0, 1), "no steady state"),
        (DISC, solute(initial=0, rim_value=0, reaction="3 * exp(c)"), "no steady state"),
        ([DISC, disc(1, 3)], solute(), "one drop"),
    ],
)
def test_an_analysis_without_a_steady_state_fails_with_its_reason_and_no_branch(lab, shape, coupling, words):
    keys = {"accuracy": 1e-3, "field_accuracy": 0.03, "output__every": 1, "analysis": {}}
    run = lab.run(study(shape, 0.01, couplings=[coupling], **keys), status=1)
    assert words in run.summary["reason"] and len(run.frames()) == 2
    assert len((run.folder / "branch.csv").read_text().split()) == 1
    assert run.rim() == pytest.approx(np.concatenate(run.rims()[-1][1]))


@pytest.mark.parametrize(
    "keys, words",
    [
        ({"analysis": continuation("constants.psi", 8)}, "no number at 'constants.psi'"),
        ({"analysis": continuation("couplings.0.rim_pressure", 8)}, "no number at"),
        ({"analysis": continuation("time.end", 8)}, "no part of the problem"),
        ({"analysis": continuation("constants.chi", 4)}, "is 4 already"),
        ({"analysis": continuation("constants.chi", 8, back_to=5)}, "opposite sides"),
        ({"analysis": continuation("couplings.0.adsorbed", 2)}, "adsorbed"),
        ({"analysis": {"continuation": {"key": "constants.chi"}}}, "both key and to"),
        ({"analysis": continuation("chamber.walls.0.size.0", 5), "chamber": tank()}, "cannot move walls"),
        ({"analysis": {}, "scheme": "explicit"}, "the scheme 'explicit'"),
        ({"analysis": {}, "scheme": "implicit", "mesh__motion": "fluid"}, "mesh.motion"),
    ],
)
def test_an_analysis_that_cannot_work_is_refused_with_its_line(lab, keys, words):
    message = lab.refuse(cell(4, **keys))
    assert words in message and ".yaml:" in message


@pytest.mark.slow
def test_verify_measures_the_error_of_an_analysis(lab):
    analysis = continuation("couplings.0.strength", 2, 4, points=2)
    run = lab.run(spinning(1, mesh__boundary_nodes=32, analysis=analysis), "--verify")
    true_error = abs(special_points(run)[0][1] - 1.5)
    stated = float(next(line for line in run.verdict["findings"] if "branch point" in line).split()[-1])
    assert run.verdict["trusted"] and true_error / 2 < stated < 2 * true_error
    assert len(table(run.folder / "verification.csv")) == 2


def test_a_sweep_runs_analyses_and_monitors_see_each_point(lab):
    sweep = {"physics.surface_tension": [0.5, 2]}
    run = lab.run(study(DISC, 0.01, accuracy=1e-3, output__every=1, monitors=["picture"], analysis={}, sweep=sweep))
    for folder, sigma in zip(sorted(run.folder.glob("*/eigenvalues.csv")), (0.5, 2), strict=True):
        assert table(folder)["real"][0] == pytest.approx(-6 * sigma, rel=2e-3)
        assert len(list(folder.parent.glob("pictures/*.png"))) == 3


def test_the_stored_study_repeats_the_analysis_and_force_clears_it(lab):
    run = lab.run(study(DISC, 0.01, accuracy=1e-3, analysis={"eigenvalues": 2}), out="out")
    again = lab.run(lab.folder / shutil.copy(run.folder / "study.yaml", lab.folder / "again.yaml"))
    assert (again.folder / "eigenvalues.csv").read_bytes() == (run.folder / "eigenvalues.csv").read_bytes()
    later = heleshaw("run", run.folder / "study.yaml", "-o", run.folder, "--resume", "--set", "time.end=1")
    assert later.returncode == 2 and "once the analysis has begun" in later.stderr
    lab.run(study(DISC, 0.01, accuracy=1e-3), "--force", out="out")
    assert not [*run.folder.glob("branch.csv"), *run.folder.glob("eigen*/*")]
