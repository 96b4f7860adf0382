"""Today's code against an earlier release, as whole processes."""

from collections.abc import Callable
from functools import partial
from typing import Any

from contenders import RELEASE, Timing, best_in_turn, build_release, flower_error, ready_study, time_to_reach, timed
from distances import distance_to_loop

Settings = dict[str, Any]

READY = (
    "flower spiral wave-pinning turing motile-cell oscillating-cell collision division constriction tumour suction"
    " lifting-fingers rotating-fingers radial-fingers saffman-taylor channel-bubble dumbbell merging shedding"
    " motile-diagram tumour-stability"
).split()


def compare(name: str, then: Settings, now: list[Settings], error_of: Callable[[Timing], float]) -> None:
    """Today's time is that which reaches the release's error. Today's runs come before and after the release's."""
    folder = build_release()
    text = ready_study(name, folder)
    before = [timed(text, settings) for settings in now]
    old = timed(text, then, folder / "build" / "tools" / "heleshaw")
    after = [timed(text, settings) for settings in now]
    samples = [((first.elapsed + second.elapsed) / 2, error_of(first)) for first, second in zip(before, after)]
    seconds = time_to_reach(error_of(old), samples)
    print(
        f"{name} to {error_of(old):.1e}: {RELEASE} {old.elapsed:.1f} s, today {seconds:.2f} s,"
        f" which is {old.elapsed / seconds:.1f} times as fast",
        flush=True,
    )


def error_against(name: str, far_finer: Settings) -> Callable[[Timing], float]:
    exact = timed(ready_study(name), far_finer, n_cores=2)
    return lambda run: distance_to_loop(run.rim, exact.rim, exact.summary["mesh_order"])


def release() -> None:
    """The time to the error of an earlier release. Without an exact answer, a far finer run of today's serves."""

    def accuracies(*values: float) -> list[Settings]:
        return [{"accuracy": value, "field_accuracy": value} for value in values]

    compare("flower", {"accuracy": 1e-7}, accuracies(3e-6, 1e-6, 3e-7), lambda run: flower_error(run.rim))
    compare("motile-cell", {"accuracy": 1e-6}, accuracies(1e-5, 3e-6), error_against("motile-cell", {"accuracy": 1e-7}))
    then, far_finer = accuracies(1e-4, 1e-5)
    compare("turing", then, accuracies(1e-3, 3e-4), error_against("turing", far_finer))


def ready() -> None:
    """The time of each ready study, over that of the same study in an earlier release."""
    folder = build_release()
    old = folder / "build" / "tools" / "heleshaw"
    for name in READY:
        then, now = best_in_turn(
            [partial(timed, ready_study(name, folder), {}, old), partial(timed, ready_study(name), {})], n_rounds=2
        )
        ratio = now.elapsed / then.elapsed
        print(f"{name:17} {RELEASE} {then.elapsed:5.1f} s, today {ratio:.2f} times that", flush=True)
