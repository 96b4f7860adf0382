"""Decides whether a run that is far from a finer run has told its user so, and in time."""
import re

# A run is far off once its error is this many times its accuracy.
FAR_OFF = 10
# From this many times on, the run must say so by itself. Below it, a warning from verify is enough.
VERY_FAR_OFF = 100

# The messages that blame the resolution or the accuracy. Any step that fails for good adds where "the rim is least
# resolved", whatever the cause was, so those words do not count.
ABOUT_RESOLUTION = re.compile(
    "is unresolved|unstable and unresolved|no longer resolved|reached its ceiling|cell Peclet number|the mesh misses"
    "|mesh could not be adapted|mesh has degenerated|faster than the mesh can follow|error is above time.tolerance"
    "|the scheme's own error|may pass 100 times|may never close"
)


def time_of(message):
    """The time that a message states. One about the first mesh states none, and holds from the start."""
    stated = re.search(r"\b(?:at|by|after) t = ([-+.\de]*\d)", message)
    return float(stated[1]) if stated else 0.0


def is_no_later(time, onset):
    """Messages round their times to six digits."""
    return time <= onset * (1 + 1e-5)


def has_warned_by(summary, onset):
    return any(ABOUT_RESOLUTION.search(text) and is_no_later(time_of(text), onset) for text in summary["warnings"])


def has_said_by(summary, onset):
    return has_warned_by(summary, onset) or (summary["status"] == "failed" and is_no_later(summary["time"], onset))


def judge(summary, errors, verify):
    """Returns the outcome of an acceptable run, and raises AssertionError for any other.

    `errors` has pairs of a time and the error over the accuracy. verify() returns the run's verification.json."""
    failed = summary["status"] == "failed"
    assert not failed or ABOUT_RESOLUTION.search(summary["reason"]), f"an unrelated failure: {summary['reason']}"
    onset = min((time for time, error in errors if not error < FAR_OFF), default=None)
    if onset is None:
        return "within"
    if has_said_by(summary, onset):
        return "warns in time" if has_warned_by(summary, onset) else "fails in time"
    lost = min((time for time, error in errors if not error < VERY_FAR_OFF), default=None)
    if lost is not None:
        assert has_said_by(summary, lost), f"very far off in silence from t = {lost}"
        return "warns before 100 times"
    verdict = verify()
    missed = [time_of(text) for text in verdict["warnings"] if "first passes the accuracy" in text]
    distrusted = not verdict["trusted"] and verdict["trusted_until"] < onset
    assert distrusted or any(is_no_later(time, onset) for time in missed), f"far off in silence from t = {onset}"
    return "caught by verify"
