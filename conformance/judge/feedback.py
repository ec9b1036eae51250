"""Judging one feedback pass: its count, its grammar, its records and its overflow."""

from collections import Counter
from dataclasses import replace

import numpy as np

from conformance.judge import matching, rendering, values
from conformance.judge.alignment import Aligner, Source, Step
from conformance.judge.discrepancy import Discrepancy, Judgement
from conformance.observation import UNTOUCHED, Observation
from reference import bearing, gl, grammar
from reference.enums import name_of
from reference.expectation import FeedbackPass
from reference.grammar import Block, Parsed
from reference.shapes import Marker, Nothing, Record, Ring, Shape, is_undecided

COUNT_CLAUSES = {
    gl.TYPE_2D: "count.2d",
    gl.TYPE_3D: "count.3d",
    gl.TYPE_3D_COLOR: "count.3d-color",
    gl.TYPE_3D_COLOR_TEXTURE: "count.3d-color-texture",
    gl.TYPE_4D_COLOR_TEXTURE: "count.4d-color-texture",
}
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


class FeedbackJudge:
    def __init__(
        self,
        feedback: FeedbackPass,
        observation: Observation,
        judgement: Judgement,
        after_overflow: bool,
    ) -> None:
        self.feedback, self.judgement = feedback, judgement
        self.end = feedback.end or 0
        self.result, self.parsed = returned_records(feedback, observation)
        self.overflowed = self.result < 0
        self.context = ("overflow.next-pass",) * after_overflow + feedback.clauses
        index = ("count.color-index",) * (feedback.layout.color == 1)
        self.counts = (*index, COUNT_CLAUSES[feedback.type], "count.returned", "grammar.parses")
        self.found: dict[tuple[object, ...], Discrepancy] = {}
        self.tally: Counter[tuple[str, ...]] = Counter()
        self.batch: Source | None = None
        self.batch_clauses: tuple[str, ...] = ()

    def report(
        self,
        kind: str,
        clauses: tuple[str, ...],
        message: str,
        call: int | None = None,
        excuse: str | None = None,
        count: int = 1,
    ) -> None:
        call = self.end if call is None else call
        key = (kind, call, excuse)
        if earlier := self.found.get(key):
            self.found[key] = replace(earlier, count=earlier.count + count)
        else:
            distinct = tuple(dict.fromkeys(clauses))
            self.found[key] = Discrepancy(kind, distinct, call, message, excuse, count, self.end)

    def judge(self) -> None:
        if self._judge_array():
            self._judge_records()
        self.judgement.discrepancies += self.found.values()
        for clauses, times in self.tally.items():
            self.judgement.count(clauses, times)

    def _judge_array(self) -> bool:
        """The result and the grammar. Says whether the records are worth judging."""
        result, parsed, size = self.result, self.parsed, self.feedback.size
        self.tally[(*self.context, "overflow.bounds", "count.returned", "grammar.parses")] += 1
        if len(parsed):
            self.tally[self.counts] += 1
        if self.overflowed:
            self.tally["overflow.result", "overflow.prefix"] += 1
        elif result == size > 0:
            self.tally["overflow.exact-fit",] += 1
        if not -1 <= result <= size:
            message = f"glRenderMode returned {result} for an array of size {size}."
            self.report("count", ("overflow.result", "count.returned", *self.context), message)
            return False
        unwritten = np.flatnonzero(parsed.values.view(np.uint32) == UNTOUCHED)
        # Inside a record the pattern is just a wrong value: a driver's stale memory may hold it.
        if parsed.malformed and parsed.malformed.offset in unwritten:
            offset = parsed.malformed.offset
            message = f"glRenderMode returned {result}, but value {offset} was never written."
            overflow = ("overflow.prefix", "overflow.result") * self.overflowed
            self.report(
                "count", (*overflow, "count.returned", *self.context, *self.counts), message
            )
            return False
        if parsed.malformed:
            message = f"At value {parsed.malformed.offset}, {parsed.malformed.reason}."
            clauses = ("grammar.parses", *self.counts, *self.context, *self._token_clauses())
            self.report("grammar", clauses, message)
            return False
        if parsed.is_cut and not self.overflowed:
            message = f"glRenderMode returned {result}, which is in the middle of a record."
            full = ("overflow.result",) * (result == size)
            clauses = (*full, "count.returned", *self.counts, *self.context, *self._token_clauses())
            self.report("count", clauses, message)
            return False
        return True

    def _token_clauses(self) -> tuple[str, ...]:
        first = zip(range(64), self.feedback.batches(), strict=False)
        return tuple(clause for _, batch in first for clause in batch.clauses[bearing.RECORD])

    def _judge_records(self) -> None:
        aligner = Aligner(self.parsed, self.overflowed)
        for step in aligner.walk(self.feedback.batches()):
            self._take(step)
        if aligner.lost:
            return
        if aligner.place < len(self.parsed):
            self._report_extra(aligner.place, len(self.parsed), None)
        elif self.overflowed and not aligner.was_cut:
            if self.parsed.is_cut:
                message = "The record that the array's end cut off is not one that was drawn."
                self.report("overflow", ("overflow.prefix", *self.context), message)
            else:
                message = "glRenderMode returned -1, but all of the output fits in the array."
                clauses = ("overflow.exact-fit", "overflow.result", *self.context)
                self.report("overflow", clauses, message)

    def _take(self, step: Step) -> None:
        batch, match = step.batch, step.match
        shapes = batch.shapes(step.index) if match is None or batch.kinds[step.index] < 0 else []
        self.judgement.primitives += step.count
        if is_undecided(shapes):
            self.judgement.undecided += 1
        else:
            self._count_decided(
                batch, shapes[0] if shapes or not match else match.shape, step.count
            )
        if step.skipped:
            self._report_extra(step.start - step.skipped, step.start, batch)
        if match is None:
            self._report_miss(step, shapes[0])
            return
        for excuse in match.shape.excuses:
            known = (bearing.RECORD, batch.call, excuse) in self.found
            message = "" if known else self._contrast(step, batch.shapes(step.index)[0])
            clauses = match.shape.clauses + batch.clauses[bearing.RECORD]
            self.report(bearing.RECORD, clauses, message, batch.call, excuse, step.count)
        for flaw in match.flaws:
            clauses = self._clauses_of_flaw(flaw.kind, match.shape, batch)
            self.report(flaw.kind, clauses, flaw.message, batch.call, flaw.excuse, flaw.times)

    def _contrast(self, step: Step, legal: Shape) -> str:
        expected = rendering.blocks_of(legal, self.feedback.layout, step.batch.columns)
        returned = self.parsed.blocks(step.start, step.end)
        size = self.feedback.layout.coordinates
        wanted = _describe(expected, len(expected), size=size)
        if not returned:
            return f"{wanted} did not come back."
        return f"{wanted} came back as {_describe(returned, len(returned), 'a', size)}."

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
        interpolated = ("clip.attributes",) * bool(
            _is_clipped(shape) and self.feedback.layout.color
        )
        self.tally[shape.clauses + interpolated + self.batch_clauses] += times

    def _clauses_of_flaw(self, kind: str, shape: Shape, batch: Source) -> tuple[str, ...]:
        record = batch.clauses[bearing.RECORD]
        if kind == matching.TOKEN:
            own = ("line.polygon-reset",) if isinstance(shape, Ring) else shape.clauses
            return own + record
        if kind == matching.WINDING:
            return ("polygon.winding", *shape.clauses, *record)
        if kind == matching.MARKER:
            return ("marker.value", *record, *self.context)
        clipped = _is_clipped(shape)
        interpolated = ("clip.attributes",) * (clipped and kind in _INTERPOLATED)
        return (
            interpolated + shape.clauses * clipped + batch.clauses[kind] + record + self.counts[:-2]
        )

    def _report_extra(self, start: int, end: int, before: Source | None) -> None:
        """Records that no primitive accounts for; often those of one that should be absent."""
        call, clauses = self._absent_before(before)
        extra = self.parsed.blocks(start, min(end, start + 3))
        message = f"{_describe(extra, end - start)} should not be there."
        everything = (*clauses, *self.context, *self._token_clauses(), *self.counts)
        self.report("extra", everything, message, call)

    def _absent_before(self, limit: Source | None) -> tuple[int, tuple[str, ...]]:
        call, clauses = limit.call if limit else self.end, ()
        for _, batch in zip(range(256), self.feedback.batches(), strict=False):
            if limit and batch.call > limit.call:
                break
            absent = np.flatnonzero(batch.kinds <= 0)[:64].tolist()
            for shape in (batch.shapes(i)[0] for i in absent):
                if isinstance(shape, Nothing):
                    return batch.call, shape.clauses + batch.clauses[bearing.RECORD]
        return call, clauses

    def _report_miss(self, step: Step, shape: Shape) -> None:
        batch, layout = step.batch, self.feedback.layout
        expected = rendering.blocks_of(shape, layout, batch.columns)
        returned = self.parsed.blocks(step.start, step.end)
        structure = shape.clauses + batch.clauses[bearing.RECORD]
        position = batch.clauses.get(bearing.POSITION, ())
        wanted = _describe(expected, len(expected))
        if not returned:
            full = not self.overflowed and step.start == len(self.parsed)
            full &= self.result + len(grammar.serialize(expected)) > self.feedback.size
            clauses = ("overflow.result", "overflow.prefix") * full
            clauses += tuple(c for c in structure if not c.startswith(("polygon.w", "line.")))
            clauses += (*self.context, *structure, *position, *self.counts)
            self.report("missing", clauses, f"{wanted} did not come back.", batch.call)
            return
        same_form = [
            (b.token in matching.LINE_TOKENS or b.token, len(b.vertices)) for b in expected
        ] == [(b.token in matching.LINE_TOKENS or b.token, len(b.vertices)) for b in returned]
        on_ring = isinstance(shape, Ring) and all(
            block.token != gl.PASS_THROUGH_TOKEN and matching.locate(block.vertices, shape.vertices)
            for block in returned
        )
        is_polygon = isinstance(shape, Ring) and returned[0].token == gl.POLYGON_TOKEN
        moved = (same_form or is_polygon) and not on_ring and not isinstance(shape, Marker)
        kind = bearing.POSITION if moved else "records"
        clauses = (
            shape.clauses * _is_clipped(shape) + position + structure
            if moved
            else structure + position
        )
        message = f"{wanted} came back as {_describe(returned, len(returned), 'a')}."
        self.report(kind, clauses + self.context + self.counts, message, batch.call)


def _is_clipped(shape: Shape) -> bool:
    return "clip.line" in shape.clauses or "clip.polygon" in shape.clauses


def _describe(blocks: list[Block], total: int, article: str = "The", size: int = 2) -> str:
    if not blocks:
        return f"{article} primitive"
    token, vertices = blocks[0]
    points = ", ".join(f"({values.format_values(vertex[:size])})" for vertex in vertices[:4])
    points += ", ..." * (len(vertices) > 4)
    return f"{article} record {name_of(token)} {points}" + f" and {total - 1} more" * (total > 1)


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
    excused = (each for each in judgement.discrepancies if each.deviation)
    repeatable = not any("clip.polygon" in each.clauses for each in excused)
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
            judgement.report("overflow", clauses, each.end or 0, message, pass_end=each.end)
        elif repeatable and not np.allclose(
            parsed.values, whole[: each.size], rtol=1e-5, atol=0, equal_nan=True
        ):
            message = "The full array differs from the start of what the same calls give with room."
            judgement.report(
                "overflow", ("overflow.prefix",), each.end or 0, message, pass_end=each.end
            )
