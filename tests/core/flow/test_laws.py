"""Formulas that read the flow or the curvature, against exact answers and reference curves."""
import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.special import ive

from chambers import carried_bubble, channel, disc, end_port, injection, tank
from harness import DISC, FLOWER, NEWTON_SCHEMES, distance, forcing, fourier, solute, study, table

FILM = "B * sign(normal_speed) * abs(normal_speed)^(2/3)"


def flower(*couplings, sigma=0.5, end=0.05, **keys):
    return study(FLOWER, end, sigma, couplings=list(couplings), output__every=end, **keys)


def colony_radius(growth, limit, end, sigma=0.5):
    q = np.sqrt(growth / limit)

    def speed(_, radius):
        return (limit - sigma / radius) * q * ive(1, q * radius) / ive(0, q * radius)

    return solve_ivp(speed, (0, end), [1.0], rtol=1e-11, atol=1e-12).y[0, -1]


def colony(growth, limit, end, **keys):
    law = forcing(source=f"{growth} * (1 - pressure / {limit})")
    return study(DISC, end, couplings=[law], output__every=end, **keys)


def test_a_colony_that_its_pressure_limits_has_the_exact_radius(lab):
    run = lab.run(colony(4, 2, 0.5, accuracy=1e-4))
    assert np.abs(run.rim()) == pytest.approx(colony_radius(4, 2, 0.5), abs=1e-4) and not run.summary["warnings"]


@pytest.mark.slow
def test_stiff_growth_is_resolved_and_needs_no_short_steps(lab):
    run = lab.run(colony(1e4, 1, 0.01, accuracy=1e-4))
    assert np.abs(run.rim()) == pytest.approx(colony_radius(1e4, 1, 0.01), abs=1e-4)
    assert run.summary["steps"] <= 10 and not run.summary["warnings"]


def test_a_colony_without_tension_keeps_its_accuracy_as_it_grows_fourfold(lab):
    law = forcing(source="4 * (1 - pressure)")
    run = lab.run(study(DISC, 2, 0, couplings=[law], accuracy=1e-4, output__every=0.25))
    assert np.abs(run.rim()) == pytest.approx(colony_radius(4, 1, 2, 0), abs=1e-4) and run.summary["steps"] < 20


@pytest.mark.parametrize("scheme", ["explicit", *NEWTON_SCHEMES])
@pytest.mark.sampled(3)
def test_every_scheme_grows_the_colony(lab, scheme):
    run = lab.run(colony(4, 2, 0.05, scheme=scheme, mesh__boundary_nodes=32))
    assert np.abs(run.rim()).mean() == pytest.approx(colony_radius(4, 2, 0.05), abs=3e-3)


def test_growth_keeps_the_order_in_time(lab):
    def error(step):
        keys = {"time__step": step, "time__order": 3, "mesh__order": 6, "mesh__boundary_nodes": 96}
        return abs(np.abs(lab.run(colony(4, 2, 0.4, **keys)).rim()).mean() - colony_radius(4, 2, 0.4))

    assert np.log2(error(0.05) / error(0.025)) > 2.7


def test_an_injected_bubble_with_a_film_has_the_exact_rate(lab):
    m, sigma, film, end = 4, 0.01, 0.1, 0.2
    couplings = [injection(0, 0, 2 * np.pi), forcing(rim_pressure=FILM)]
    keys = {"constants": {"B": film}, "chamber": {"fluid": "outside"}, "couplings": couplings, "accuracy": 1e-5}
    series = lab.run(study(fourier((m, 1e-3, 0)), end, sigma, output__every=end, **keys)).series

    def rate(time, _):
        radius = np.sqrt(1 + 2 * time)
        drag = 2 / 3 * film * radius ** (1 / 3)
        return [((m - 1) / radius**2 - sigma * m * (m**2 - 1) / radius**3) / (1 + drag * m / radius)]

    exact = solve_ivp(rate, (0, end), [0], rtol=1e-10).y[0, -1]
    assert np.log(series["cos_4"][-1] / series["cos_4"][0]) == pytest.approx(exact, rel=1e-3)


@pytest.mark.parametrize("power", [0.5, -1])
@pytest.mark.slow
def test_a_flat_front_with_a_power_law_mobility_has_the_exact_rate(lab, power):
    k, sigma, amplitude, end = 2 * np.pi, 0.01, 2e-4, 0.1
    y = np.linspace(-0.75, 0.75, 601)
    front = [*zip(1 + amplitude * np.cos(k * y), y), (-0.5, 0.75), (-0.5, -0.75)]
    outline = lab.write("x,y\n" + "".join(f"{x},{y}\n" for x, y in front), "front.csv")
    keys = {"chamber": channel(4, end_port(4, flux=-1)), "couplings": [forcing(mobility=f"speed^({power})")]}
    run = lab.run(study({"type": "points", "file": str(outline)}, end, sigma, accuracy=1e-6, output__every=end, **keys))
    rim = run.free_rim()
    wave = np.linalg.lstsq(np.c_[np.cos(k * rim.imag), np.ones(len(rim))], rim.real, rcond=None)[0][0]
    assert np.log(wave / amplitude) / end == pytest.approx(k * (1 - sigma * k**2) / np.sqrt(1 - power), rel=1e-3)


@pytest.mark.parametrize("accuracy", [1e-4, pytest.param(1e-6, marks=pytest.mark.slow)])
def test_laws_that_restate_a_drag_or_the_tension_give_their_flowers_in_as_few_steps(lab, accuracy):
    most_steps = 2 * lab.run(flower(accuracy=accuracy)).summary["steps"]
    for name, law, sigma in ("undercooled", "0.2 * normal_speed", 0.5), ("flower-fine", "0.5 * curvature", 0):
        run = lab.run(flower(forcing(rim_pressure=law), sigma=sigma, accuracy=accuracy))
        assert run.error(name) < accuracy and run.summary["steps"] <= most_steps and not run.summary["warnings"]


@pytest.mark.parametrize("scheme", NEWTON_SCHEMES)
@pytest.mark.sampled(4)
def test_the_implicit_schemes_follow_laws_of_the_rim(lab, scheme):
    law = forcing(rim_pressure="0.2 * normal_speed + 0.25 * curvature")
    assert lab.run(flower(law, sigma=0.25, scheme=scheme, mesh__boundary_nodes=96)).error("undercooled") < 2e-3


HARD_LAWS = {
    "film": forcing(rim_pressure=FILM.replace("B", "0.2")),
    "friction": forcing(rim_pressure="(0.5 + 0.1 * x) * tanh(5 * normal_speed)"),
    "stiffening": forcing(rim_pressure="0.05 * curvature^3"),
    "thinning": forcing(mobility="(1 + speed^2)^0.3"),
    "threshold": forcing(source="5 * (1 - tanh(20 * (pressure - 1)))"),
}


@pytest.mark.parametrize("name", HARD_LAWS)
@pytest.mark.long
def test_a_steep_or_singular_law_agrees_with_a_finer_run(lab, name):
    run, finer = (lab.run(flower(HARD_LAWS[name], accuracy=accuracy)) for accuracy in (1e-3, 2e-5))
    assert distance(run.rim(), finer.rim()) < 1e-3 and run.summary["steps"] < 20 and not finer.summary["warnings"]


@pytest.mark.parametrize("name", HARD_LAWS)
def test_a_steep_or_singular_law_is_solved_from_the_first_guess(lab, name):
    run = lab.run(flower(HARD_LAWS[name], end=1e-3, accuracy=1e-2))
    assert run.summary["rejected_steps"] <= 1 and not run.summary["warnings"]


@pytest.mark.parametrize("film", [0, 0.03])
@pytest.mark.slow
def test_a_bubble_in_a_stream_keeps_its_accuracy_over_many_radii(lab, film):
    keys = {"constants": {"B": film}, "couplings": [forcing(rim_pressure=FILM)], "accuracy": 1e-3}
    assert lab.run(carried_bubble(0.5, 0.02, **keys), "--verify").verdict["accurate"]


@pytest.mark.parametrize(
    "law, words",
    [
        (forcing(rim_pressure="-curvature"), "like a negative tension"),
        (forcing(rim_pressure="-0.1 * normal_speed"), "like a negative drag"),
        (forcing(rim_pressure="2 * pressure"), "at least as fast as the pressure"),
        (forcing(force_x="2 * velocity_x"), "need no more pressure gradient"),
    ],
    ids=["curvature", "speed", "pressure", "force"],
)
def test_an_ill_posed_law_is_said_to_be(lab, law, words):
    stderr = lab.run(flower(law, accuracy=1e-3), status=1).stderr
    assert words in stderr and "ill-posed" in stderr and next(key for key in law if key != "type") in stderr


def test_a_law_without_a_solution_fails_and_advises_a_smooth_front(lab):
    assert "tanh" in lab.run(flower(forcing(rim_pressure="sign(normal_speed)"), accuracy=1e-3), status=1).stderr


def test_the_pressure_of_a_closed_in_fluid_cannot_be_read(lab):
    law = forcing(mobility="exp(pressure)")
    content = study(disc(0.5, 0, 1), 0.1, chamber=tank(fluid="outside", holes="trapped"), couplings=[law])
    assert "level is undetermined" in lab.refuse(content)


def test_a_variable_of_the_rim_is_refused_in_the_bulk(lab):
    assert "curvature" in lab.refuse(flower(forcing(source="curvature")))


def test_a_constant_or_a_field_named_like_a_variable_keeps_its_meaning(lab):
    couplings = [solute(name="curvature", initial=3), forcing(force_x="speed", force_y="curvature")]
    series = lab.run(study(DISC, 0.1, constants={"speed": 2}, couplings=couplings, accuracy=1e-3)).series
    assert (series["centroid_x"][-1], series["centroid_y"][-1]) == pytest.approx((0.2, 0.3), rel=1e-4)


def test_each_drop_reads_its_own_centroid_and_area(lab):
    """Each centroid obeys x' = -x / 2, and each area A' = A (2 - A)."""
    law = forcing(force_x="-centroid_x / 2", source="2 - drop_area")
    drops = lab.run(study([disc(0.5, -3), disc(1, 4)], 0.5, couplings=[law], accuracy=1e-5)).drops
    assert drops["centroid_x"] == pytest.approx(np.array([-3, 4]) * np.exp(-0.25), rel=1e-5)
    assert drops["area"] == pytest.approx(2 / (1 + (2 / (np.pi * np.array([0.25, 1])) - 1) / np.e), rel=3e-5)


@pytest.mark.parametrize("steady", [False, True])
def test_a_reaction_reads_the_flow(lab, steady):
    """The disc moves at the speed 2, with the pressure 0.5."""
    field = solute(initial=0, steady=steady, reaction="speed + pressure - c")
    run = lab.run(study(DISC, 0.5, couplings=[field, forcing(force_x=2)], accuracy=1e-4))
    assert run.frame()["c"] == pytest.approx(2.5 * (1 if steady else 1 - np.exp(-0.5)), rel=2e-4)


def test_the_rate_of_an_injection_is_a_formula_in_time(lab):
    series = lab.run(study(DISC, 1, couplings=[injection(0, 0, "1 + cos(5 * t)")], accuracy=1e-5)).series
    assert series["area"] == pytest.approx(np.pi + series["time"] + np.sin(5 * series["time"]) / 5, rel=1e-5)


def test_a_run_with_laws_is_the_same_after_a_resume_and_on_two_threads(lab):
    laws = forcing(rim_pressure=FILM.replace("B", "0.2"), source="1 - pressure", bending=0.002)
    content = study(FLOWER, 0.02, couplings=[laws], accuracy=1e-3, output__every=0.01)
    whole = lab.run(content, "--threads=1")
    lab.run(content, "--set=time.end=0.01", "--threads=2", out="parts")
    assert distance(lab.run(content, "--resume", out="parts").rim(), whole.rim()) < 1e-4
    assert (lab.run(content, "--threads=2").rim() == whole.rim()).all()


def test_an_analysis_finds_the_colony_at_rest(lab):
    """The disc rests where sigma / R = P, and any change of its radius grows."""
    run = lab.run(colony(2, 0.5, 1e-3, analysis={"eigenvalues": 1}))
    assert table(run.folder / "eigenvalues.csv")["real"][0] == pytest.approx(ive(1, 2) / ive(0, 2), rel=1e-3)
