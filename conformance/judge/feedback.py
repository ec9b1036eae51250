"""Judging one feedback pass: its count, its grammar, its records and its overflow."""

from collections import Counter
from dataclasses import replace

import numpy as np

from conformance import progress
from conformance.judge import matching, rendering, values
from conformance.judge.alignment import Aligner
from conformance.judge.discrepancy import ARRAY, GEOMETRY, RECORDS, Discrepancy, Judgement
from conformance.judge.matching import Flaw
from conformance.judge.misplaced import Misplaced, describe, is_clipped, record_of
from conformance.judge.steps import Source, Step
from conformance.observation import UNTOUCHED, Observation
from reference import bearing, gl, grammar
from reference.batch import Batch
from reference.expectation import FeedbackPass
from reference.grammar import Parsed
from reference.permitted.pieces import Pieces
from reference.shapes import Nothing, Record, Ring, Shape, is_undecided

UNCLIPPED = (
    "The driver passes primitives that leave the view in x or y without clipping them there, "
    "as OpenGL 4.6 permits (13.7)."
)
IN_PIECES = (
    "The driver splits primitives, or clips them to a guard band outside the view, "
    "as OpenGL 4.6 permits (13.7)."
)
COUNT_CLAUSES = {
    gl.TYPE_2D: "count.2d",
    gl.TYPE_3D: "count.3d",
    gl.TYPE_3D_COLOR: "count.3d-color",
    gl.TYPE_3D_COLOR_TEXTURE: "count.3d-color-texture",
    gl.TYPE_4D_COLOR_TEXTURE: "count.4d-color-texture",
}
NOT_COUNTED = "written but not counted"
SHARP = 0.05  # a colour or texture coordinate known less well than this tests no clause
SHARP_INDEX = 1.0  # an index may always be rounded to a whole number
_INTERPOLATED = (bearing.W, bearing.COLOR, bearing.TEXTURE)


def returned_records(feedback: FeedbackPass, observation: Observation) -> tuple[int, Parsed]:
    """What glRenderMode returned, and the values that it stands for."""
    assert feedback.end is not None
    result = observation.returned[feedback.end]
    assert isinstance(result, int)
    length = result if 0 <= result <= feedback.size else feedback.size
    words = observation.array(feedback.end, feedback.array, length)
    return result, grammar.parse(words.view(np.float32), feedback.layout)


def judge_feedback(
    feedback: FeedbackPass, observation: Observation, judgement: Judgement, after_overflow: bool
) -> None:
    def judged(in_pieces: bool) -> FeedbackJudge:
        judge = FeedbackJudge(feedback, observation, after_overflow)
        judge.judge(in_pieces)
        return judge

    best = judged(in_pieces=False)
    if feedback.may_split and any(each.family == GEOMETRY for each in best.faults):
        best = min(best, judged(in_pieces=True), key=lambda judge: len(judge.faults))
    judgement.discrepancies += _if_miscounted(feedback, observation, best) or best.found.values()
    judgement.primitives += best.primitives
    judgement.undecided += best.undecided
    judgement.unjudged += best.unjudged
    judgement.liberties |= set() if best.faults else best.liberties
    for clauses, times in best.tally.items():
        judgement.count(clauses, times)


def _if_miscounted(
    feedback: FeedbackPass, observation: Observation, judge: "FeedbackJudge"
) -> list[Discrepancy]:
    """One fault in the place of many, if the array is right and only the result is not."""
    written = len(observation.contents.get(judge.end, {}).get(feedback.array, ()))
    if not (judge.faults and 0 <= judge.result < written < feedback.size):
        return []
    recounted = replace(observation, returned={judge.end: written})
    again = FeedbackJudge(feedback, recounted, after_overflow=False)
    again.judge(in_pieces=False)
    if again.faults:
        return []
    message = f"glRenderMode returned {judge.result}, but the array has {written} right values."
    again.report("count", ("count.returned", *judge.context), message, NOT_COUNTED)
    return list(again.found.values())


class FeedbackJudge:
    def __init__(
        self, feedback: FeedbackPass, observation: Observation, after_overflow: bool
    ) -> None:
        self.feedback = feedback
        self.end = feedback.end or 0
        self.result, self.parsed = returned_records(feedback, observation)
        self.overflowed = self.result < 0
        self.context = ("overflow.next-pass",) * after_overflow + feedback.clauses
        index = ("count.color-index",) * (feedback.layout.color == 1)
        self.counts = (*index, COUNT_CLAUSES[feedback.type], "count.returned", "grammar.parses")
        self.found: dict[tuple[object, ...], Discrepancy] = {}
        self.tally: Counter[tuple[str, ...]] = Counter()
        self.primitives = self.undecided = 0
        self.unjudged: list[range] = []
        self.liberties: set[str] = set()
        self.batch: Source | None = None
        self.batch_clauses: tuple[str, ...] = ()

    @property
    def faults(self) -> list[Discrepancy]:
        return [each for each in self.found.values() if not each.deviation]

    def add(self, found: Discrepancy, call: int | None = None) -> None:
        """It is counted with any like it of this call, or of its own."""
        key = (found.kind, found.call if call is None else call, found.record, found.deviation)
        if earlier := self.found.get(key):
            components = tuple(dict.fromkeys(earlier.components + found.components))
            found = replace(earlier, count=earlier.count + found.count, components=components)
        self.found[key] = found

    def report(self, kind: str, clauses: tuple[str, ...], message: str, manner: str) -> None:
        """A fault of the array as a whole."""
        distinct, end = tuple(dict.fromkeys(clauses)), self.end
        self.add(
            Discrepancy(kind, distinct, end, message, pass_end=end, record=ARRAY, manner=manner)
        )

    def judge(self, in_pieces: bool) -> None:
        if self._judge_array():
            self._judge_records(in_pieces)
        else:
            self.unjudged.append(range(self.feedback.start, self.end))

    def _judge_array(self) -> bool:
        """The result and the grammar. Says whether the records are worth judging."""
        result, parsed, size = self.result, self.parsed, self.feedback.size
        self.tally[(*self.context, "overflow.bounds", "count.returned", "grammar.parses")] += 1
        if (parsed.tokens != gl.PASS_THROUGH_TOKEN).any():
            self.tally[self.counts] += 1
        if self.overflowed:
            self.tally["overflow.result", "overflow.prefix"] += 1
        elif result == size > 0:
            self.tally["overflow.exact-fit",] += 1
        if not -1 <= result <= size:
            message = f"glRenderMode returned {result} for an array of size {size}."
            clauses = ("overflow.result", "count.returned", *self.context)
            self.report("count", clauses, message, "impossible count")
            return False
        unwritten = np.flatnonzero(parsed.values.view(np.uint32) == UNTOUCHED)
        # Inside a record the pattern is just a wrong value: a driver's stale memory may hold it.
        if parsed.malformed and parsed.malformed.offset in unwritten:
            offset = parsed.malformed.offset
            message = f"glRenderMode returned {result}, but value {offset} was never written."
            overflow = ("overflow.prefix", "overflow.result") * self.overflowed
            every = (*overflow, "count.returned", *self.context, *self.counts)
            self.report("count", every, message, "never written")
            return False
        if parsed.malformed:
            message = f"At value {parsed.malformed.offset}, {parsed.malformed.reason}."
            every = ("grammar.parses", *self.counts, *self.context, *self._token_clauses())
            self.report("grammar", every, message, "malformed")
            return False
        if parsed.is_cut and not self.overflowed:
            message = f"glRenderMode returned {result}, which is in the middle of a record."
            full = ("overflow.result",) * (result == size)
            every = (*full, "count.returned", *self.counts, *self.context, *self._token_clauses())
            self.report("count", every, message, "ends inside a record")
            return False
        return True

    def _token_clauses(self) -> tuple[str, ...]:
        first = zip(range(64), self.feedback.batches(), strict=False)
        return tuple(clause for _, batch in first for clause in batch.clauses[bearing.RECORD])

    def _judge_records(self, in_pieces: bool) -> None:
        parsed = self.parsed
        aligner = Aligner(parsed, self.overflowed, in_pieces=in_pieces)
        room = None if self.overflowed else self.feedback.size - self.result
        misplaced = Misplaced(parsed, self.end, self.context + self.counts, room)
        reached = self.feedback.start
        with progress.counter("Judging", "primitives", self.feedback.primitive_count) as bar:
            for step in aligner.walk(self.feedback.parts()):
                self._take(step)
                misplaced.take(step)
                reached = step.call
                bar.update(step.count)
        if aligner.lost:
            self.unjudged.append(range(reached, self.end))
        elif aligner.place < len(parsed):
            misplaced.note_stray(aligner.place, len(parsed), None)
        elif self.overflowed and not aligner.was_cut:
            if parsed.is_cut:
                message = "The record that the array's end cut off is not one that was drawn."
                clauses = ("overflow.prefix", *self.context)
                self.report("overflow", clauses, message, "wrong last values")
            else:
                message = "glRenderMode returned -1, but all of the output fits in the array."
                clauses = ("overflow.exact-fit", "overflow.result", *self.context)
                self.report("overflow", clauses, message, "overflow reported wrongly")
        for found in misplaced.discrepancies(aligner.place if aligner.lost else len(parsed)):
            self.add(found)

    def _take(self, step: Step) -> None:
        batch, match, shapes = step.batch, step.match, step.shapes
        self.primitives += step.count
        if is_undecided(shapes):
            self.undecided += step.count
        else:
            is_regular = match and batch.kinds[step.index] >= 0
            self._count_decided(
                batch, match.shape if match and is_regular else shapes[0], step.count
            )
        if match is None:
            return
        shape = match.shape
        if isinstance(shape, Pieces):
            self.liberties.add(IN_PIECES)
        elif shape.unclipped and not is_undecided(shapes[:1]) and step.end > step.start:
            self.liberties.add(UNCLIPPED)
        if not (shape.excuses or match.flaws):
            return
        legal = shapes[0]
        is_there = step.end > step.start
        record = RECORDS[int(self.parsed.tokens[step.start])] if is_there else record_of(legal)
        flaws = [
            Flaw(bearing.RECORD, "", excuse, step.count)
            if (bearing.RECORD, batch.call, record, excuse) in self.found
            else Flaw(bearing.RECORD, self._contrast(step, legal), excuse, step.count)
            for excuse in shape.excuses
        ]
        for flaw in (*flaws, *match.flaws):
            clauses = tuple(dict.fromkeys(self._clauses_of_flaw(flaw.kind, shape, batch)))
            may_exceed = any(each.startswith(("shading.clamp", "lighting.")) for each in clauses)
            manner = flaw.manner * (may_exceed or flaw.manner != "not clamped")
            manner = manner or "not interpolated" * self._is_copied(flaw, step)
            found = (flaw.kind, clauses, step.call, flaw.message, flaw.excuse, flaw.times)
            rest = (self.end, record, manner, flaw.components, flaw.values)
            # A known bug counts once for all the small draws that were joined in a batch.
            self.add(Discrepancy(*found, *rest), batch.call if flaw.excuse else None)

    def _is_copied(self, flaw: Flaw, step: Step) -> bool:
        """Whether a wrong value of a clipped primitive is that of a vertex clipped away."""
        batch, i = step.batch, step.index
        if flaw.excuse or not isinstance(batch, Batch) or flaw.kind not in _INTERPOLATED:
            return False
        channels = values.channels(self.feedback.layout, batch.columns)
        channel = next(each for each in channels if each.aspect == flaw.kind)
        own = channel.expected(batch.vertices[i], channel.readings[0])
        outside = (batch.distances.high[i] < 0).any(1)
        return bool(own[outside].contains(np.array(flaw.values)).all(1).any())

    def _contrast(self, step: Step, legal: Shape) -> str:
        expected = rendering.blocks_of(legal, self.feedback.layout, step.batch.columns)
        returned = self.parsed.blocks(step.start, step.end)
        size = self.feedback.layout.coordinates
        wanted = describe(expected, len(expected), size=size)
        if not returned:
            return f"{wanted} did not come back."
        if not expected:
            return f"{describe(returned, len(returned), size=size)} should not be there."
        return f"{wanted} came back as {describe(returned, len(returned), 'a', size)}."

    def _count_decided(self, batch: Source, shape: Shape, times: int) -> None:
        if isinstance(shape, Nothing):
            self.tally[shape.clauses + batch.clauses[bearing.RECORD]] += times
            return
        if batch is not self.batch:
            self.batch, self.batch_clauses = batch, batch.clauses[bearing.RECORD]
            if isinstance(shape, Record | Ring):
                for channel in values.channels(self.feedback.layout, batch.columns):
                    error = channel.expected(shape.vertices, channel.readings[0]).error.min()
                    is_index = channel.aspect == bearing.COLOR and self.feedback.layout.color == 1
                    sharp = SHARP_INDEX if is_index else SHARP
                    if channel.aspect not in _INTERPOLATED[1:] or error < sharp:
                        self.batch_clauses += batch.clauses[channel.aspect]
        interpolated = ("clip.attributes",) * bool(is_clipped(shape) and self.feedback.layout.color)
        directed = ("line.direction",) * (isinstance(shape, Record) and len(shape.vertices) == 2)
        self.tally[shape.clauses + interpolated + directed + self.batch_clauses] += times

    def _clauses_of_flaw(self, kind: str, shape: Shape, batch: Source) -> tuple[str, ...]:
        record = batch.clauses[bearing.RECORD]
        if kind == bearing.RECORD:
            return shape.clauses + record
        if kind == matching.DIRECTION:
            return ("line.direction", *shape.clauses * is_clipped(shape), *record)
        if kind == matching.TOKEN:
            own = ("line.polygon-reset",) if isinstance(shape, Ring) else shape.clauses
            return own + record
        if kind == matching.WINDING:
            return ("polygon.winding", *shape.clauses, *record)
        if kind == matching.MARKER:
            return ("marker.value", *record, *self.context)
        clipped = is_clipped(shape)
        interpolated = ("clip.attributes",) * (clipped and kind in _INTERPOLATED)
        return (
            interpolated + shape.clauses * clipped + batch.clauses[kind] + record + self.counts[:-2]
        )
