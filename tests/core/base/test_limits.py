"""An input that passes a limit on size is refused by name, in bounded memory."""
import re
import resource

import pytest

from harness import DISC, study

STUDY = """\
# Tension in µN/m
physics: {surface_tension: 0.5}
shape: {type: ellipse, semi_axes: [1.5, 1]}
mesh: {boundary_nodes: 32, motion: fluid}
scheme: det-one
time: {end: 1000, step: 0.001}
"""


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
def test_an_input_past_a_limit_is_refused_within_a_gigabyte_of_memory(lab, content, words):
    with open(lab.folder / "huge", "wb") as sparse:
        sparse.truncate(1 << 32)
    assert re.search(words, lab.refuse(content, preexec_fn=cap_memory))
