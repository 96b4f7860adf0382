"""Seeded hard problems. A run that is far from a finer one must say so in time, by the rule in judgement.py.

HELESHAW_HARD_SEEDS sets how many are drawn."""
import os

import numpy as np
import pytest
from scipy.interpolate import CloughTocher2DInterpolator

import hard
from harness import DISC, distance, drawn_order, forcing, fourier, heleshaw, solute, study
from judgement import ABOUT_RESOLUTION, VERY_FAR_OFF, judge

# Two runs meet the same event if their times for it differ by less than this fraction.
END_TIME_TOLERANCE = 0.05


def ripples(rng, size):
    modes = rng.choice(range(2, 9), 2, False)
    return fourier(*((int(m), *(size * rng.uniform(-1, 1, 2)).tolist()) for m in modes))


def neck(rng, lab):
    y = f"sin(s) * ({rng.uniform(0.02, 0.15)} + {rng.uniform(0.8, 1.8)} * cos(s)^{rng.choice([2, 4, 6])})"
    return study({"type": "curve", "x": f"{rng.uniform(1.8, 3.2)} * cos(s)", "y": y}, rng.uniform(0.2, 1), 1)


def slit(rng, lab):
    return hard.slit(lab, 10 ** rng.uniform(-2.1, -1), rng.uniform(0.4, 1.4), 10 ** rng.uniform(-3.5, -2))


def suction(rng, lab):
    sink = {"type": "injection", "rate": -1, "position": rng.uniform(-0.3, 0.3, 2).tolist()}
    return study(ripples(rng, 0.03), rng.uniform(0.6, 2), 10 ** rng.uniform(-3.3, -2), couplings=[sink])


def lifting(rng, lab):
    plates = {"type": "lifting", "gap": "1 + t"}
    return study(ripples(rng, 0.02), rng.uniform(0.3, 1.2), 10 ** rng.uniform(-3.5, -2.5), couplings=[plates])


def rotation(rng, lab):
    strength = rng.uniform(8, 35)
    spin = {"type": "rotation", "strength": strength}
    return study(ripples(rng, 0.02), rng.uniform(1, 2.2) / strength, couplings=[spin])


def pattern(rng, lab):
    d = 10 ** rng.uniform(-2.4, -1.9)
    seed = f"1 + 0.2 * sin({rng.uniform(3, 8)} * x + 1) * cos({rng.uniform(3, 8)} * y + 2)"
    species = [
        solute(name="a", diffusivity=d, initial=seed, reaction="0.1 - a + a^2*b", rim_pressure="0.05 * a"),
        solute(name="b", diffusivity=20 * d, initial=0.9, reaction="0.9 - a^2*b"),
    ]
    return study(DISC, rng.uniform(3, 8), 0.1, couplings=species)


def narrow(rng, lab):
    """A peak of unit integral, as a source, a force or a reaction, or a ridge as the rim's pressure."""
    (x, y), width = rng.uniform(-0.5, 0.5, 2), 10 ** rng.uniform(-3, -1)
    peak = f"exp(-((x - {x})^2 + (y - {y})^2) / {width}^2) / (pi * {width}^2)"
    couplings = [
        forcing(source=peak),
        forcing(force_x=peak),
        forcing(rim_pressure=f"x > 0 ? -0.03 * exp(-(y - {y})^2 / {3 * width}^2) / {3 * width} : 0"),
        solute(name="a", reaction=peak.replace(f"{width}", f"{max(width, 0.03)}"), rim_pressure="-a"),
    ]
    return study(ripples(rng, 0.03), rng.uniform(0.1, 0.5), 1, couplings=[couplings[rng.integers(len(couplings))]])


def switching(rng, lab):
    """A jump in one term, at a place or at a value of a field."""
    (x, y), radius, level = rng.uniform(-0.4, 0.4, 2), rng.uniform(0.1, 0.4), rng.uniform(0.82, 0.95)
    inside, band = f"(x - {x})^2 + (y - {y})^2 < {radius}^2", f"abs(y - {y}) < {radius}"
    choices = [
        [forcing(source=f"{inside} ? 5 : -0.2")],
        [forcing(force_y=f"{inside} ? 3 : 0")],
        [forcing(mobility=f"{inside} ? {10 ** rng.uniform(-2, 1)} : 1", force_x=1)],
        [forcing(rim_pressure=f"x > 0 && {band} ? -1 : 0")],
        [forcing(tension=f"{band} ? 1.5 : 1")],
        [forcing(drag=f"{band} ? 1 : 0", force_x=1)],
        [solute(name="a", steady=True, rim_value=1, reaction="-a"), forcing(source=f"a > {level} ? 1 : -1")],
        [solute(name="a", reaction=f"a > {level} ? -1 : 0", rim_flux="a - 1", rim_pressure="a")],
    ]
    return study(ripples(rng, 0.03), rng.uniform(0.1, 0.4), 1, couplings=choices[rng.integers(len(choices))])


KINDS = [neck, slit, suction, lifting, rotation, pattern, narrow, switching]


def field_error(frame, finer, name):
    values = CloughTocher2DInterpolator(finer["Points"][:, :2], finer[name])(frame["Points"][:, :2])
    return np.nanmax(np.abs(values - frame[name])) / np.abs(finer[name]).max()


def errors_in_time(run, finer):
    """Pairs of a time and an error, for each frame that both runs have after the start.

    If the runs end in different ways or at different times, the error is infinite from the earlier end."""
    errors = []
    for index, ((time, loops), (finer_time, finer_loops)) in enumerate(zip(run.rims(), finer.rims())):
        if index > 0 and time == finer_time:
            frame, finer_frame = run.frame(index), finer.frame(index)
            errors.append((time, distance(loops[0], finer_loops[0]) / run.summary["initial_radius"]))
            errors += [(time, field_error(frame, finer_frame, name)) for name in "ab" if name in frame]
    endings = [(r.summary["status"], r.summary.get("event", {}).get("kind")) for r in (run, finer)]
    ends = run.summary["time"], finer.summary["time"]
    if endings[0] != endings[1] or abs(ends[0] - ends[1]) > END_TIME_TOLERANCE * ends[1]:
        errors.append((min(ends), np.inf))
    return errors


@pytest.mark.long
@pytest.mark.parametrize("seed", range(int(os.environ.get("HELESHAW_HARD_SEEDS", 16))))
@pytest.mark.parametrize("elements", ["low_order", "high_order"])
def test_no_run_is_far_off_in_silence(lab, elements, seed, record_property):
    rng = np.random.default_rng(seed)
    kind = KINDS[seed % len(KINDS)]
    content = kind(rng, lab)
    content["output"] = {"every": content["time"]["end"] / 10}
    accuracy = float(rng.choice([1e-2, 2e-2] if kind is pattern else [3e-4, 1e-3]))
    order = 2 if elements == "low_order" else drawn_order(seed)
    run = lab.run({**content, "accuracy": accuracy, "mesh": {"order": order}}, status=None)
    finer = lab.run({**content, "accuracy": accuracy / 20, "mesh": {"order": 4, "offset": 0.7}}, status=None)
    assert run.status in (0, 1, 3) and finer.status in (0, 1, 3)
    assert finer.status != 1 or ABOUT_RESOLUTION.search(finer.summary["reason"]), finer.summary["reason"]

    def verify():
        assert heleshaw("verify", run.folder).returncode == 0
        return run.verdict

    errors = [(time, error / accuracy) for time, error in errors_in_time(run, finer)]
    outcome, worst = judge(run.summary, errors, verify), max((error for _, error in errors), default=0)
    outcome += " with a false alarm" if run.forecasts and worst < VERY_FAR_OFF else ""
    record_property("outcome", f"{kind.__name__}: {outcome}; {worst:.2g} times the accuracy, {run.summary['reason']}")
