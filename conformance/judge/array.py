"""The array of a feedback pass as a whole: the count that came back, and the grammar."""

from typing import NamedTuple

import numpy as np

from conformance.observation import UNTOUCHED, Observation
from reference import gl, grammar
from reference.grammar import Parsed
from reference.permitted import aspects
from reference.permitted.expectation import FeedbackPass

COUNT_CLAUSES = {
    gl.TYPE_2D: "count.2d",
    gl.TYPE_3D: "count.3d",
    gl.TYPE_3D_COLOR: "count.3d-color",
    gl.TYPE_3D_COLOR_TEXTURE: "count.3d-color-texture",
    gl.TYPE_4D_COLOR_TEXTURE: "count.4d-color-texture",
}


class ArrayFault(NamedTuple):
    kind: str
    clauses: tuple[str, ...]
    message: str
    manner: str


def returned_records(feedback: FeedbackPass, observation: Observation) -> tuple[int, Parsed]:
    """What glRenderMode returned, and the values that it stands for."""
    assert feedback.end is not None
    result = observation.returned[feedback.end]
    assert isinstance(result, int)
    length = result if 0 <= result <= feedback.size else feedback.size
    words = observation.array(feedback.end, feedback.array, length)
    return result, grammar.parse(words.view(np.float32), feedback.layout)


def count_clauses(feedback: FeedbackPass) -> tuple[str, ...]:
    index = ("count.color-index",) * (feedback.layout.color == 1)
    return (*index, COUNT_CLAUSES[feedback.type], "count.returned", "grammar.parses")


def fault_of(
    feedback: FeedbackPass, result: int, parsed: Parsed, context: tuple[str, ...]
) -> ArrayFault | None:
    """After one of these, the records are not worth judging."""
    size, counts, overflowed = feedback.size, count_clauses(feedback), result < 0
    if not -1 <= result <= size:
        message = f"glRenderMode returned {result} for an array of size {size}."
        clauses = ("overflow.result", "count.returned", *context)
        return ArrayFault("count", clauses, message, "impossible count")
    unwritten = np.flatnonzero(parsed.values.view(np.uint32) == UNTOUCHED)
    # Inside a record the pattern is just a wrong value: a driver's stale memory may hold it.
    if parsed.malformed and parsed.malformed.offset in unwritten:
        offset = parsed.malformed.offset
        message = f"glRenderMode returned {result}, but value {offset} was never written."
        overflow = ("overflow.prefix", "overflow.result") * overflowed
        every = (*overflow, "count.returned", *context, *counts)
        return ArrayFault("count", every, message, "never written")
    if parsed.malformed:
        message = f"At value {parsed.malformed.offset}, {parsed.malformed.reason}."
        every = ("grammar.parses", *counts, *context, *_token_clauses(feedback))
        return ArrayFault("grammar", every, message, "malformed")
    if parsed.is_cut and not overflowed:
        message = f"glRenderMode returned {result}, which is in the middle of a record."
        full = ("overflow.result",) * (result == size)
        every = (*full, "count.returned", *counts, *context, *_token_clauses(feedback))
        return ArrayFault("count", every, message, "ends inside a record")
    return None


def _token_clauses(feedback: FeedbackPass) -> tuple[str, ...]:
    first = zip(range(64), feedback.by_draw(), strict=False)
    return tuple(clause for _, primitives in first for clause in primitives.clauses[aspects.RECORD])
