"""Seeded random shapes and plugin choices. HELESHAW_SEEDS sets how many."""
import os

import numpy as np
import pytest

from harness import NEWTON_SCHEMES, study

SEEDS = range(int(os.environ.get("HELESHAW_SEEDS", 10)))


def random_study(seed, turn=0.0, shift=0j, scale=1.0):
    """The shape of this seed, turned about the origin, scaled and then shifted, with its times scaled to match."""
    rng = np.random.default_rng(seed)
    radius = " + ".join(
        [
            "1",
            *(
                f"{rng.uniform(0, 0.45 / m):.6f} * cos({m} * s + {rng.uniform(0, 6):.6f})"
                for m in rng.choice(range(2, 7), 3, False)
            ),
        ]
    )
    shapes = [
        {
            "type": "curve",
            "x": f"{shift.real} + {scale} * ({radius}) * cos(s + {turn})",
            "y": f"{shift.imag} + {scale} * ({radius}) * sin(s + {turn})",
        }
    ]
    if rng.random() < 0.3:
        shapes.append(
            {
                "type": "ellipse",
                "semi_axes": [0.4 * scale, 0.3 * scale],
                "angle": turn,
                "center": [shift.real, shift.imag],
            }
        )
    scheme = ["parametric", *NEWTON_SCHEMES][seed % 5]
    couplings = [
        {"type": "concentration", "diffusivity": 5 / scale, "adsorbed": 0.5, "rim_pressure": f"c / {scale}"}
    ][: rng.integers(2)]
    return study(
        shapes,
        3e-3 * scale**3,
        scheme=scheme,
        couplings=couplings,
        mesh__boundary_nodes=96,
        mesh__motion=str(rng.choice(["harmonic", "fluid"])),
        mesh__grading=float(rng.choice([1, 3])),
        newton__hessian=str(rng.choice(["blended", "clipped", "exact"])),
        output__every=scale**3,
        remesh=[{"type": "periodic", "every": 5}, "quality", "curvature"][rng.integers(3)],
        **({"time__tolerance": 1e-3} if rng.random() < 0.5 else {"time__step": 2.5e-4 * scale**3}),
    )


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.sampled(5)
def test_the_solution_is_invariant_under_translation_rotation_and_scaling(lab, seed):
    rng = np.random.default_rng(1000 + seed)
    turn, scale = float(rng.uniform(-3, 3)), float(10 ** rng.uniform(-4, 4))
    shift = complex(*rng.uniform(-50, 50, 2)) * scale
    plain, moved = lab.run(random_study(seed)), lab.run(random_study(seed, turn, shift, scale))
    assert np.abs((moved.rim() - shift) / scale * np.exp(-1j * turn) - plain.rim()).max() < 1e-5
    series = plain.series
    assert series["area"] == pytest.approx(series["area"][0], rel=1e-10 if seed % 5 in (0, 4) else 1e-2)
    assert series["perimeter"][-1] < series["perimeter"][0] and series["min_quality"].min() > 0.1
    assert "mass_c" not in series.dtype.names or series["mass_c"] == pytest.approx(series["mass_c"][0], rel=1e-10)
