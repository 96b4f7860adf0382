"""Seeded hard problems. No run may be far off in silence. HELESHAW_HARD_SEEDS sets how many are drawn."""
import os

import numpy as np
import pytest
from scipy.interpolate import CloughTocher2DInterpolator

import hard
from harness import DISC, distance, fourier, heleshaw, solute, study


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


KINDS = [neck, slit, suction, lifting, rotation, pattern]


def field_error(frame, finer, name):
    values = CloughTocher2DInterpolator(finer["Points"][:, :2], finer[name])(frame["Points"][:, :2])
    return np.nanmax(np.abs(values - frame[name])) / np.abs(finer[name]).max()


def largest_error(run, finer):
    """Over the frames that both runs have. It is infinite if they end in different ways."""
    endings = [(r.summary["status"], r.summary.get("event", {}).get("kind")) for r in (run, finer)]
    if endings[0] != endings[1] or abs(run.summary["time"] / finer.summary["time"] - 1) > 0.05:
        return np.inf
    pairs = [(a[0], b[0]) for (time, a), (other, b) in zip(run.rims()[1:], finer.rims()[1:]) if time == other]
    errors = [distance(a, b) / run.summary["initial_radius"] for a, b in pairs]
    if "a" in run.frame():
        errors += [field_error(run.frame(), finer.frame(), name) for name in "ab"]
    return max(errors, default=0)


@pytest.mark.long
@pytest.mark.parametrize("seed", range(int(os.environ.get("HELESHAW_HARD_SEEDS", 12))))
def test_no_run_is_far_off_in_silence(lab, seed, record_property):
    rng = np.random.default_rng(seed)
    kind = KINDS[seed % len(KINDS)]
    content = kind(rng, lab)
    content["output"] = {"every": content["time"]["end"] / 10}
    accuracy = float(rng.choice([1e-2, 2e-2] if kind is pattern else [3e-4, 1e-3]))
    run = lab.run({**content, "accuracy": accuracy}, status=None)
    finer = lab.run({**content, "accuracy": accuracy / 20, "mesh": {"offset": 0.7}}, status=None)
    assert run.status in (0, 1, 3) and finer.status in (0, 1, 3)
    error = largest_error(run, finer) / accuracy
    if run.status == 1 or run.summary["warnings"]:
        outcome = "warns"
    elif error < 10:
        outcome = "within"
    else:
        assert heleshaw("verify", run.folder).returncode == 0 and run.verdict["warnings"]
        outcome = "caught by verify"
    record_property("outcome", f"{kind.__name__}: {outcome}; {error:.2g} times the accuracy, {run.summary['reason']}")
