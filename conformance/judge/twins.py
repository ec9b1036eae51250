"""Holding a pass that overflowed against the same calls with room to spare."""

import numpy as np

from conformance.judge import rendering
from conformance.judge.array import returned_records
from conformance.judge.discrepancy import ARRAY, Judgement
from conformance.observation import Observation
from reference import grammar
from reference.permitted.expectation import FeedbackPass


def judge_twins(
    passes: list[FeedbackPass], keys: list[object], observation: Observation, judgement: Judgement
) -> None:
    """A pass that overflowed holds the start of what the same calls give in a larger array."""
    results = [returned_records(each, observation) for each in passes]

    def output(each: FeedbackPass) -> bytes:
        return grammar.serialize(rendering.blocks_of_pass(each)).tobytes()

    complete = {
        key: (each, parsed.values)
        for each, key, (result, parsed) in zip(passes, keys, results, strict=True)
        if result >= 0 and each.is_small
    }
    outputs: dict[object, bytes] = {}
    # A known bug in a polygon may return stale memory, which differs from one pass to the next.
    repeatable = not judgement.excuses_a_clipped_polygon
    for each, key, (result, parsed) in zip(passes, keys, results, strict=True):
        if result >= 0 or key not in complete:
            continue
        twin, whole = complete[key]
        if key not in outputs:
            outputs[key] = output(twin)
        if outputs[key] != output(each):
            continue
        if len(whole) <= each.size:
            message = f"glRenderMode returned -1, but the same calls give only {len(whole)} values."
            clauses = ("overflow.exact-fit", "overflow.result")
            _report(judgement, each, clauses, message, "overflow reported wrongly")
        elif repeatable and not np.allclose(
            parsed.values, whole[: each.size], rtol=1e-5, atol=0, equal_nan=True
        ):
            message = "The full array differs from the start of what the same calls give with room."
            _report(judgement, each, ("overflow.prefix",), message, "wrong last values")


def _report(
    judgement: Judgement, short: FeedbackPass, clauses: tuple[str, ...], message: str, manner: str
) -> None:
    end = short.end or 0
    judgement.report("overflow", clauses, end, message, pass_end=end, record=ARRAY, manner=manner)
