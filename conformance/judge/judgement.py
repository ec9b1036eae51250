"""Judging a whole stream against one expectation."""

import numpy as np

from conformance.judge.calls import judge_calls, judge_writes
from conformance.judge.discrepancy import Judgement
from conformance.judge.feedback import judge_feedback
from conformance.judge.hits import judge_selection
from conformance.judge.twins import judge_twins
from conformance.observation import Observation
from reference.permitted.expectation import Expectation, FeedbackPass
from reference.stream import Stream


def compare(stream: Stream, expectation: Expectation, observation: Observation) -> Judgement:
    """Every way in which the observation is not what the expectation permits."""
    judgement = Judgement()
    judgement.count(["driver.survives"])
    if failure := observation.failure:
        last = len(stream) - 1
        call = last if failure.call is None else min(failure.call, last)
        where = "" if failure.call is None else f" in {stream[call].name}"
        if failure.call == len(stream):
            where = " after the last call, as its context was destroyed"
        verb = "crashed" if failure.kind == "crash" else "hung"
        message = f"The driver {verb}{where}: {failure.detail}."
        judgement.report(failure.kind, ["driver.survives"], call, message)
        judgement.unjudged.append(range(len(stream)))
        return judgement
    with np.errstate(all="ignore"):
        judge_calls(stream, expectation, observation, judgement)
        judge_writes(stream, expectation, observation, judgement)
        finished = [each for each in expectation.passes if each.end is not None]
        feedback = [each for each in finished if isinstance(each, FeedbackPass)]
        overflowed = False
        for each in finished:
            if isinstance(each, FeedbackPass):
                judge_feedback(each, observation, judgement, overflowed)
                overflowed = observation.returned[each.end or 0] == -1
            else:
                judge_selection(each, observation, judgement)
        if len(feedback) > 1 and any(
            observation.returned[each.end or 0] == -1 for each in feedback
        ):
            keys: list[object] = [
                (each.type, stream[each.start + 1 : each.end]) for each in feedback
            ]
            judge_twins(feedback, keys, observation, judgement)
    return judgement
