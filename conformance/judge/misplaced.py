"""Saying what went wrong where primitives and records do not line up."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from conformance.judge import matching, rendering, values
from conformance.judge.alignment import LOOK_AHEAD
from conformance.judge.discrepancy import RASTER, RECORDS, Discrepancy
from conformance.judge.steps import Source, Step
from reference import gl, grammar
from reference.api.enums import name_of
from reference.bounds.outputs import Marker, Nothing, Output, Record, Region, Ring
from reference.grammar import Block, Parsed
from reference.permitted import aspects
from reference.permitted.polygons import TOKENS
from reference.permitted.primitives import Primitives

MOST_SEARCHED = 64  # records, and primitives, among which to look for one that has moved

Primitive = tuple[Source, int]


def record_of(output: Output) -> str:
    if isinstance(output, Ring):
        return RECORDS[TOKENS[output.mode][0]]
    if isinstance(output, Record | Region):
        return RECORDS[min(output.tokens)]
    return RECORDS[gl.PASS_THROUGH_TOKEN] if isinstance(output, Marker) else ""


def is_clipped(output: Output) -> bool:
    return "clip.line" in output.clauses or "clip.polygon" in output.clauses


def describe(blocks: list[Block], total: int, article: str = "The", size: int = 2) -> str:
    if not blocks:
        return f"{article} primitive"
    token, vertices = blocks[0]
    points = ", ".join(f"({values.format_values(vertex[:size])})" for vertex in vertices[:4])
    points += ", ..." * (len(vertices) > 4)
    return f"{article} record {name_of(token)} {points}" + f" and {total - 1} more" * (total > 1)


@dataclass
class Stray:
    """Records that no primitive accounts for, and the primitives around them."""

    start: int
    end: int
    before: Step | None  # the last that took records
    absent: list[Primitive]  # those since then, which must give none
    after: Primitive | None


@dataclass
class Misplaced:
    """Follows the steps through a pass, and in the end gives what was not in its place."""

    parsed: Parsed
    end: int  # the call that ended the pass
    context: tuple[str, ...]  # the clauses that apply to all of it
    room: int | None  # values left in the array, unless it overflowed
    misses: list[Step] = field(default_factory=list)
    strays: list[Stray] = field(default_factory=list)
    _last: Step | None = None
    _absent: list[Primitive] = field(default_factory=list)

    def take(self, step: Step) -> None:
        if step.skipped:
            self.note_stray(step.start - step.skipped, step.start, (step.primitives, step.index))
        if step.match is None:
            self.misses.append(step)
        if step.end > step.start:
            self._last, self._absent = step, []
        elif step.match and len(self._absent) < MOST_SEARCHED:
            self._absent += [
                (step.primitives, i) for i in (step.index, *step.others[:MOST_SEARCHED])
            ]

    def note_stray(self, start: int, end: int, after: Primitive | None) -> None:
        self.strays.append(Stray(start, end, self._last, list(self._absent), after))

    def discrepancies(self, lost_at: int) -> Iterator[Discrepancy]:
        """``lost_at`` is the first record that the walk never reached."""
        spans = [(each.start, each.end) for each in self.strays]
        spans += [(step.start, step.end) for step in self.misses] + [(lost_at, len(self.parsed))]
        free = [i for start, end in spans for i in range(start, end)[:MOST_SEARCHED]]
        moved: set[int] = set()
        for number, step in enumerate(self.misses):
            output = step.outputs[0]
            places = free[: 4 * MOST_SEARCHED] if number < MOST_SEARCHED else []
            end = next((each.end for each in self.strays if each.start == step.end), step.end)
            places = [i for i in places if i not in moved and not step.start <= i < end]
            elsewhere = (self._is_at(output, step.primitives, i) for i in places)
            if found := next(filter(None, elsewhere), None):
                moved.update(found)
                yield self._out_of_order(step, output)
            else:
                yield self._missed(step, output)
        for stray in self.strays:
            if rest := [i for i in range(stray.start, stray.end)[:MOST_SEARCHED] if i not in moved]:
                yield self._extra(stray, rest[0])

    def _is_at(self, output: Output, primitives: Source, place: int) -> range:
        """The records from this place on that are the output, whatever their other values."""
        for match in matching.matches(output, self.parsed, place, primitives.columns):
            if match.end > place and not (isinstance(output, Marker) and match.flaws):
                return range(place, match.end)
        return range(0)

    def _found(
        self, kind: str, clauses: tuple[str, ...], call: int, message: str, record: str, manner: str
    ) -> Discrepancy:
        distinct = tuple(dict.fromkeys(clauses + self.context))
        return Discrepancy(
            kind, distinct, call, message, pass_end=self.end, record=record, manner=manner
        )

    def _expected(self, output: Output, primitives: Source) -> list[Block]:
        return rendering.blocks_of(output, self.parsed.layout, primitives.columns)

    def _out_of_order(self, step: Step, output: Output) -> Discrepancy:
        expected = self._expected(output, step.primitives)
        message = f"{describe(expected, len(expected))} came back out of order."
        own = step.primitives.clauses[aspects.RECORD]
        alone = all(stray.after and stray.after[0] is step.primitives for stray in self.strays)
        alone |= all(
            stray.before and stray.before.primitives is step.primitives for stray in self.strays
        )
        alone &= (
            all(each.primitives is step.primitives for each in self.misses)
            and step.primitives.count > 1
        )
        clauses = own if alone else ("marker.order", *own)
        return self._found("order", clauses, step.call, message, record_of(output), "out of order")

    def _missed(self, step: Step, output: Output) -> Discrepancy:
        primitives, record = step.primitives, record_of(output)
        expected, returned = (
            self._expected(output, primitives),
            self.parsed.blocks(step.start, step.end),
        )
        structure = output.clauses + primitives.clauses[aspects.RECORD]
        position = primitives.clauses.get(aspects.POSITION, ())
        wanted = describe(expected, len(expected))
        if not returned:
            full = self.room is not None and step.start == len(self.parsed)
            full = full and len(grammar.serialize(expected)) > (self.room or 0)
            clauses = ("overflow.result", "overflow.prefix") * full
            clauses += tuple(c for c in structure if not c.startswith(("polygon.w", "line.")))
            message = f"{wanted} did not come back."
            return self._found(
                "missing", clauses + structure + position, step.call, message, record, ""
            )
        forms = [
            [(RECORDS[block.token], len(block.vertices)) for block in blocks]
            for blocks in (expected, returned)
        ]
        same_tokens = record != RECORDS[gl.BITMAP_TOKEN] or expected[0].token == returned[0].token
        on_ring = isinstance(output, Ring) and all(
            block.token != gl.PASS_THROUGH_TOKEN
            and matching.locate(block.vertices, output.vertices)
            for block in returned
        )
        is_polygon = isinstance(output, Ring) and returned[0].token == gl.POLYGON_TOKEN
        moved = (forms[0] == forms[1] and same_tokens) or is_polygon
        moved = moved and not on_ring and not isinstance(output, Marker)
        unclipped = (
            isinstance(primitives, Primitives)
            and is_clipped(output)
            and self._is_at(primitives.as_drawn(step.index), primitives, step.start)
        )
        clauses = output.clauses * is_clipped(output) + position * moved + structure + position
        how = "unclipped, as" if unclipped else "as"
        message = f"{wanted} came back {how} {describe(returned, len(returned), 'a')}."
        kind, manner = aspects.POSITION if moved else "records", "unclipped" * bool(unclipped)
        return self._found(kind, clauses, step.call, message, record, manner)

    def _extra(self, stray: Stray, first: int) -> Discrepancy:
        parsed = self.parsed
        block, record = parsed.block(first), RECORDS[int(parsed.tokens[first])]
        what = describe([block], stray.end - first)

        def extra(of: Primitive | None, why: tuple[str, ...], rest: str, how: str) -> Discrepancy:
            clauses = why + (of[0].clauses[aspects.RECORD] if of else ())
            call = of[0].call_of(of[1]) if of else self.end
            return self._found("extra", clauses, call, f"{what} {rest}.", record, how)

        gone = [(primitives, i, primitives.outputs(i)[0]) for primitives, i in stray.absent]
        gone = [each for each in gone if isinstance(each[2], Nothing)]
        for primitives, i, output in gone:
            if isinstance(primitives, Primitives) and self._is_at(
                primitives.as_drawn(i), primitives, first
            ):
                if isinstance(output, Nothing) and output.is_culled:
                    return extra((primitives, i), output.clauses, "was not culled", "not culled")
                return extra((primitives, i), output.clauses, "was not clipped away", "unclipped")
        earlier = parsed.blocks(max(first - LOOK_AHEAD, 0), first)
        owner = (stray.before.primitives, stray.before.index) if stray.before else stray.after
        is_invalid = record == RASTER and any(not isinstance(each[0], Primitives) for each in gone)
        if not is_invalid and any(np.array_equal(block.vertices, e.vertices) for e in earlier):
            return extra(owner, (), "came back twice", "duplicated")
        if gone:
            return extra(gone[0][:2], gone[0][2].clauses, "should not be there", "")
        before = stray.before.match if stray.before else None
        if not before or record_of(before.output) != record:
            return extra(None, (), "should not be there", "")
        return extra(owner, before.output.clauses, "should not be there", "")
