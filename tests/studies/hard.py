"""Problems that a uniform mesh of 128 nodes gets wrong."""
from harness import DISC, fourier, solute, study

FINGERS = study(fourier((5, 0.02, 0)), 0.1, couplings=[{"type": "rotation", "strength": 30}])
LIFTED_CIRCLE = study(DISC, 0.2, 2e-5, couplings=[{"type": "lifting", "gap": "1 + t"}])
NECK = study({"type": "curve", "x": "3 * cos(s)", "y": "sin(s) * (0.04 + 1.8 * cos(s)^4)"}, 1, 1)
SINK = study(
    {"type": "curve", "x": "cos(s) + 0.2 * cos(2 * s)", "y": "sin(s) + 0.2 * sin(2 * s)"},
    1.5,
    1e-4,
    couplings=[{"type": "injection", "rate": -1, "position": [0, 0]}],
)
TURING = study(
    DISC,
    50,
    0.1,
    couplings=[
        solute(name="a", diffusivity=3e-4, initial="1 + 0.02*sin(7*x + 1)*cos(9*y + 2)", reaction="0.1 - a + a^2*b"),
        solute(name="b", diffusivity=6e-3, initial=0.9, reaction="0.9 - a^2*b"),
    ],
    output__every=5,
)
ACTIVE_CELL = study(
    fourier((2, 0.02, 0)), 6, 0.3, couplings=[solute(adsorbed=0.8, rim_pressure="10*c / (1 + c)")], output__every=0.02
)


def slit(lab, width, depth=1.0, end=0.002):
    """A square of side 2, with a slit that enters from the middle of its right side."""
    tip, half = 1 - depth, width / 2
    corners = [(-1, -1), (1, -1), (1, -half), (tip, -half), (tip, half), (1, half), (1, 1), (-1, 1)]
    path = lab.write("x,y\n" + "".join(f"{x},{y}\n" for x, y in corners), f"slit-{lab.count}.csv")
    return study({"type": "points", "file": str(path)}, end)
