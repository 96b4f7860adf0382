"""The rule that test_hard_properties.py applies rejects what it should. Its own runs seldom reach these cases."""
import pytest

from judgement import judge

CLOSE, FAR_FROM_TIME_2 = [(1, 0.5), (2, 9), (3, 2)], [(1, 0.5), (2, 40), (3, 90)]
VERY_FAR_FROM_TIME_3 = [(1, 0.5), (2, 40), (3, 200)]
AMPLIFIED = "after t = {} the error of the rim may pass 100 times the accuracy"
UNRESOLVED = "at t = {} the neck near (0, 0) is unresolved: it is 0.01 wide, and the nodes are 0.1 apart"
UNRELATED = "at t = 1 a step is over 1e9 times a loop's time of relaxation"
NOT_FINITE = "at t = 2, a formula is not finite, even with a step of 1e-12; the rim is least resolved near (0, 1)"
MISSED = "the error of the rim first passes the accuracy of 0.001 at t = {}, and reaches 90 times that"
TRUSTED = {"trusted": True, "trusted_until": 3, "warnings": []}


def completed(*warnings):
    return {"status": "completed", "time": 3, "reason": "at t = 3, the run reached time.end", "warnings": warnings}


def failed(time, reason):
    return {"status": "failed", "time": time, "reason": reason, "warnings": []}


@pytest.mark.parametrize(
    "summary, errors, verdict, outcome",
    [
        (completed(UNRELATED, UNRESOLVED.format(1)), CLOSE, TRUSTED, "within"),
        (completed(UNRESOLVED.format(2)), FAR_FROM_TIME_2, TRUSTED, "warns in time"),
        (failed(2, UNRESOLVED.format(2)), FAR_FROM_TIME_2, TRUSTED, "fails in time"),
        (completed(AMPLIFIED.format(2.5)), VERY_FAR_FROM_TIME_3, TRUSTED, "warns before 100 times"),
        (completed(), FAR_FROM_TIME_2, {**TRUSTED, "warnings": [MISSED.format(2)]}, "caught by verify"),
        (completed(), FAR_FROM_TIME_2, {**TRUSTED, "trusted": False, "trusted_until": 1}, "caught by verify"),
    ],
)
def test_a_close_run_or_a_timely_message_about_resolution_is_accepted(summary, errors, verdict, outcome):
    assert judge(summary, errors, lambda: verdict) == outcome


@pytest.mark.parametrize(
    "summary, errors, verdict, words",
    [
        (completed(UNRELATED), FAR_FROM_TIME_2, TRUSTED, "in silence"),
        (completed(UNRESOLVED.format(2.5)), FAR_FROM_TIME_2, TRUSTED, "in silence"),
        (failed(3, UNRESOLVED.format(3)), FAR_FROM_TIME_2, TRUSTED, "in silence"),
        (completed(), FAR_FROM_TIME_2, {**TRUSTED, "warnings": [UNRELATED, MISSED.format(3)]}, "in silence"),
        (completed(), FAR_FROM_TIME_2, {**TRUSTED, "trusted": False, "trusted_until": 2}, "in silence"),
        (completed(), VERY_FAR_FROM_TIME_3, {**TRUSTED, "warnings": [MISSED.format(2)]}, "very far off in silence"),
        (completed(AMPLIFIED.format(3.5)), VERY_FAR_FROM_TIME_3, TRUSTED, "very far off in silence"),
        (completed(), [(1, float("nan"))], TRUSTED, "in silence"),
        (failed(2, NOT_FINITE), CLOSE, TRUSTED, "unrelated failure"),
    ],
)
def test_a_late_or_unrelated_message_is_rejected(summary, errors, verdict, words):
    with pytest.raises(AssertionError, match=words):
        judge(summary, errors, lambda: verdict)
