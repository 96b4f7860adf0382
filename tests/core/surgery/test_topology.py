"""Runs that continue through splitting, merging and vanishing."""
import numpy as np
import pytest

from harness import DISC, ELLIPSE, GO_ON, NEWTON_SCHEMES, ROOT, Result, forcing, fourier, membrane, solute, study, table

PAIR = [dict(ELLIPSE, center=[0, -0.7]), dict(ELLIPSE, center=[0, 0.7])]
DUMBBELL = {"type": "curve", "x": "3 * cos(s)", "y": "sin(s) * (0.03 + 1.8 * cos(s)^4)"}
DISCS = [fourier(center=[-0.6, 0], radius=0.5), fourier(center=[0.6, 0.1], radius=0.4)]
TOGETHER = forcing(force_x="-4 * x", force_y="-4 * y")


def history(run):
    return [(event["kind"], event["before"], event["after"]) for event in run.events]


def relative_range(run, *columns):
    total = sum(run.series[column] for column in columns)
    return np.ptp(total) / total[0]


@pytest.mark.slow
def test_two_ellipses_end_as_one_disc(lab):
    run = lab.run(ROOT / "studies" / "merging.yaml")
    assert history(run) == [("merge", "0 1", "2")] and float(run.events[0]["time"]) == pytest.approx(0.4479, abs=2e-3)
    assert np.abs(run.rim()) == pytest.approx(np.sqrt(2), abs=1e-3) and relative_range(run, "area") < 1e-12
    assert set(run.frame(0)["drop"]) == {0, 1} and set(run.frame()["drop"]) == {2} and not run.other_warnings
    assert "family tree" in (run.folder / "report.html").read_text() and (run.folder / "figures" / "paths.dat").exists()


@pytest.mark.long
def test_unequal_drops_keep_their_centroid(lab):
    run = lab.run(study([PAIR[0], dict(ELLIPSE, semi_axes=[1.2, 0.35], center=[0.3, 0.4])], 1, topology=GO_ON))
    centroid = run.series["centroid_x"] + 1j * run.series["centroid_y"]
    assert len(run.drops) == 1 and np.abs(centroid - centroid[0]).max() < 1e-4


@pytest.mark.long
def test_a_dumbbell_breaks_in_equal_halves(lab):
    run = lab.run(study(DUMBBELL, 0.5, 1, couplings=[solute(initial="2 + (x / 3)^2")], topology={"pinch_off": "split"}))
    assert history(run) == [("split", "0", "1 2")] and not run.other_warnings
    for name in "area", "mass_c":
        assert run.drops[name] == pytest.approx(run.series[name][0] / 2, rel=1e-4) and relative_range(run, name) < 1e-12


@pytest.mark.long
def test_the_pieces_converge_as_the_width_is_halved(lab):
    lopsided = {**DUMBBELL, "y": DUMBBELL["y"] + " * (1 + 0.1 * cos(s))"}
    ends = []
    for width in 0.012, 0.006, 0.003:
        run = lab.run(study(lopsided, 1, 1, topology={**GO_ON, "width": width}))
        drops = np.sort(run.drops, order="centroid_x")
        ends.append([*drops["area"], *drops["centroid_x"]])
    first, second = np.abs(np.diff(ends, axis=0))
    assert second[:2].max() < 3e-4 and (second[2:] < 0.75 * first[2:]).all()


def slit_ring(lab):
    outer, inner = np.linspace(0.005, 2 * np.pi - 0.005, 200), np.linspace(2 * np.pi - 0.01, 0.01, 120)
    points = np.r_[np.exp(1j * outer), 0.5 * np.exp(1j * inner)]
    path = lab.write("x,y\n" + "".join(f"{z.real},{z.imag}\n" for z in points), "c.csv")
    return {"type": "points", "file": str(path), "split": "none"}


@pytest.mark.long
def test_a_c_becomes_a_ring_and_then_a_disc(lab):
    content = study(slit_ring(lab), 1, couplings=[membrane(initial=1)], topology=GO_ON, accuracy=1e-4)
    run = lab.run({**content, "field_accuracy": 0.02})
    assert history(run) == [("merge", "0", "0"), ("vanish", "0", "0")] and relative_range(run, "mass_m") < 1e-12
    centre = complex(run.drops["centroid_x"][0], run.drops["centroid_y"][0])
    assert np.abs(run.rim() - centre) == pytest.approx(np.sqrt(run.series["area"][0] / np.pi), abs=1e-4)


def test_a_hole_that_bursts_opens_the_ring(lab):
    ring = [DISC, fourier(center=[0.4, 0], radius=0.5)]
    run = lab.run(study(ring, 0.1, 0.02, couplings=[forcing(force_y="20 * y")], topology=GO_ON, accuracy=1e-3))
    assert ("split", "0", "0") in history(run) and run.summary["holes"] == 0 and relative_range(run, "area") < 1e-12


@pytest.mark.long
def test_thirty_drops_end_as_one(lab):
    rng = np.random.default_rng(1)
    places = sorted((complex(i + j % 2 / 2, 0.87 * j) for i in range(-3, 4) for j in range(-3, 4)), key=abs)[:30]
    shapes = [fourier(center=[z.real + rng.uniform(-0.08, 0.08), z.imag], radius=rng.uniform(0.2, 0.36))
              for z in places]
    couplings = [forcing(force_x="-x", force_y="-y"), solute(initial="3 + x")]
    run = lab.run(study(shapes, 2, 0.1, couplings=couplings, topology=GO_ON, accuracy=1e-3, field_accuracy=0.05))
    assert (run.summary["drops"], run.summary["holes"]) == (1, 0)
    assert relative_range(run, "area") < 1e-9 and relative_range(run, "mass_c") < 1e-9
    born = [n for event in run.events if event["after"] != event["before"] for n in event["after"].split()]
    assert list(map(int, born)) == list(range(30, 30 + len(born)))


@pytest.mark.parametrize(
    "scheme, keys",
    [
        ("parametric", {"accuracy": 3e-3, "field_accuracy": 0.1}),
        ("parametric", {"mesh__boundary_nodes": 128, "time__step": 2e-3}),
        ("parametric", {"mesh__boundary_nodes": 128, "time__tolerance": 1e-3, "remesh": "curvature"}),
        pytest.param("explicit", {"mesh__boundary_nodes": 48, "time__tolerance": 1e-2}, marks=pytest.mark.long),
        *((scheme, {"mesh__boundary_nodes": 80, "time__tolerance": 1e-2}) for scheme in NEWTON_SCHEMES),
    ],
)
@pytest.mark.sampled(4)
def test_a_merge_keeps_masses_and_leaves_a_third_drop_alone(lab, scheme, keys):
    couplings = [
        solute(initial="x < 0 ? 1 : x < 3 ? 2 : 0", diffusivity=0.3),
        membrane(initial="y < 3 ? 1 : 0", exchange={"with": "c", "rate": "c - m"}),
        forcing(force_x="-4 * x * (y < 3)"),
    ]
    shapes = [DISCS[0], fourier(center=[4, 4], radius=0.3), DISCS[1]]
    run = lab.run(study(shapes, 0.25, 0.05, scheme=scheme, couplings=couplings, topology=GO_ON, **keys))
    assert history(run) == [("merge", "0 2", "3")] and relative_range(run, "mass_c", "mass_m") < 1e-11
    assert run.summary["area_drift"] == pytest.approx(run.summary["area_error"], abs=1e-4)
    (third,) = run.drops[run.drops["drop"] == 1]
    assert (third["mass_c"], third["mass_m"]) == (0, 0) and third["centroid_x"] == pytest.approx(4, abs=1e-3)


def test_what_a_vanished_drop_held_is_in_the_summary(lab):
    couplings = [solute(), membrane(initial=1), forcing(source="-20 * (x > 0)")]
    content = study(DISCS, 0.4, 0.1, couplings=couplings, topology={"vanishing": "remove"}, accuracy=1e-3)
    run = lab.run(content)
    vanished, last = run.summary["vanished"], run.series[-1]
    assert history(run) == [("vanish", "1", "")] and list(run.drops["drop"]) == [0]
    assert (vanished["mass_c"], vanished["mass_m"]) == pytest.approx((0.16 * np.pi, 0.8 * np.pi), rel=1e-3)
    assert vanished["area"] == pytest.approx(0.16 * np.pi * np.exp(-20 * float(run.events[0]["time"])), rel=0.01)
    assert last["mass_c"] + vanished["mass_c"] == pytest.approx(run.series["mass_c"][0], rel=1e-12)
    assert "last drop vanished" in lab.run({**content, "shape": DISCS[1]}, status=3).summary["reason"]


def test_a_small_drop_does_not_shorten_an_implicit_schemes_steps(lab):
    for scheme in "implicit", "boundary-bv":
        shapes = [fourier((2, 0.1, 0)), fourier(center=[2, 0], radius=0.03)]
        run = lab.run(study(shapes, 0.1, scheme=scheme, accuracy=1e-2))
        assert run.summary["steps"] < 200 and run.drops["area"][1] == pytest.approx(np.pi * 0.03**2, rel=0.01)


def test_drops_cannot_pass_through_one_another_within_a_step(lab):
    couplings = [solute(initial="x < 0 ? 1 : -1"), forcing(force_x="c")]
    shapes = [fourier(center=[x, 0], radius=0.2) for x in (-10, 10)]
    run = lab.run(study(shapes, 30, couplings=couplings, accuracy=1e-3, output__every=30), status=3)
    assert run.summary["time"] == pytest.approx(9.8, abs=0.01)


@pytest.mark.parametrize(
    "content, key",
    [
        (study(DISCS, 1, couplings=[TOGETHER], accuracy=1e-3), "topology.contact: merge"),
        (study(DUMBBELL, 1, 1, accuracy=1e-3), "topology.pinch_off: split"),
        (study([DISC, fourier(radius=0.3)], 1, accuracy=1e-3), "topology.vanishing: remove"),
    ],
)
def test_a_stop_at_an_event_names_the_key_that_lets_the_run_continue(lab, content, key):
    run = lab.run(content, status=3)
    assert key in run.summary["reason"] and run.events == []
    assert lab.run(content, "--set", key.replace(": ", "=")).events


def test_every_run_lists_its_drops(lab):
    shapes = [fourier(radius=2), fourier(center=[0.5, 0]), fourier(center=[5, 1], radius=0.5)]
    run = lab.run(study(shapes, 1e-6, couplings=[solute(initial=3), forcing(force_y="x > 3")], output__every=1))
    assert table(run.folder / "drops.csv").dtype.names[:3] == ("frame", "time", "drop")
    assert list(run.drops[0])[2:7] == pytest.approx([0, 3 * np.pi, 6 * np.pi, -1 / 6, 0], abs=1e-4)
    assert list(run.drops[1])[2:] == pytest.approx([1, np.pi / 4, np.pi, 5, 1, 0, 1, 0.75 * np.pi], abs=1e-4)


@pytest.mark.slow
def test_verify_compares_the_events(lab):
    content = study(DISCS, 0.2, 0.1, couplings=[TOGETHER], topology=GO_ON, accuracy=1e-3, output__every=0.1)
    same = lab.run(content, "--verify").verdict
    assert same["trusted"] and any("the same events, 1 in all" in finding for finding in same["findings"])
    other = lab.run(study(DUMBBELL, 0.35, 1, topology=GO_ON, accuracy=1e-3), "--verify")
    assert other.events and not Result(other.folder / "verification").events and not other.verdict["trusted"]
    assert any("the runs' events differ" in warning for warning in other.verdict["warnings"])


def test_a_sweeps_error_counts_a_drop_that_is_missing(lab):
    content = study(DISCS, 0.2, 0.1, couplings=[forcing(source="-20 * (x > 0)")], accuracy=1e-3)
    content.update(topology={"vanishing": "remove"}, sweep={"topology.width": [0.1, 0.02, 0.01]})
    errors = table(lab.run(content).folder / "cases.csv")["error"]
    assert errors[0] > 0.5 and errors[1:].max() < 1e-3


@pytest.mark.parametrize("width, message", [(1e-6, "no mesh follows less than"), (0.3, "half the radius")])
def test_an_impossible_width_is_refused(lab, width, message):
    assert message in lab.refuse(study(DISCS, 1, topology={**GO_ON, "width": width}))
