"""Limits on what a feedback pass may hold, however its polygons are cut up and ordered."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from conformance.judge import matching, values
from reference import gl
from reference.bounds.numbers import UNKNOWN, Bools, Bounded, Ints
from reference.bounds.outputs import Columns, Marker, Output, Record, Region, Ring
from reference.permitted import aspects
from reference.permitted.classified import IRREGULAR
from reference.permitted.expectation import FeedbackPass
from reference.permitted.polygons import TOKENS
from reports.c.checks import Range

MOST_WORK = 12_000  # regular primitives; nothing is claimed about what comes after them
IRREGULAR_WORK = 20
EVERY_TOKEN = frozenset(range(gl.PASS_THROUGH_TOKEN, gl.LINE_RESET_TOKEN + 1))


def tokens_of(output: Output) -> tuple[int, ...]:
    if isinstance(output, Ring):
        return TOKENS[output.mode]
    if isinstance(output, Record | Region):
        return output.tokens
    return (gl.PASS_THROUGH_TOKEN,) * isinstance(output, Marker)


def record_limits(output: Output, tokens: frozenset[int] = EVERY_TOKEN) -> Range:
    """How many of an output's records have one of these tokens."""
    own = set(tokens_of(output))
    if not own & tokens:
        return 0, 0
    least, most = (0, output.most) if isinstance(output, Region) else (1, 1)
    if isinstance(output, Ring) and output.mode == gl.FILL:
        most = len(output.required) - 2
    elif isinstance(output, Ring):
        least = sum(a and b for a, b in zip(output.required, output.boundary, strict=True))
        most = sum(output.boundary)
        if not own <= tokens and not output.clipped:  # the first edge alone has the reset token
            if gl.LINE_RESET_TOKEN in tokens:
                return min(least, 1), min(most, 1)
            return max(least - 1, 0), max(most - 1, 0)
    return least if own <= tokens else 0, most


def value_limits(output: Output, width: int) -> Range:
    least, most = record_limits(output)
    if isinstance(output, Record):
        return (1 + width * len(output.vertices),) * 2
    if isinstance(output, Ring) and output.mode == gl.FILL:
        return 2 + width * sum(output.required), most * (2 + 3 * width)
    if gl.POLYGON_TOKEN in tokens_of(output):
        return 0, math.inf
    length = 1 + width * (2 if set(tokens_of(output)) & set(matching.LINE_TOKENS) else 1)
    length = 2 if isinstance(output, Marker) else length
    return least * length, most * length


def area_limits(output: Output, turn: int) -> Range:
    """Of the polygons that wind anticlockwise (1), clockwise (-1) or either way (0)."""
    if gl.POLYGON_TOKEN not in tokens_of(output):
        return 0, 0
    if not isinstance(output, Ring):
        area = output.area if isinstance(output, Region) else None
        return (0 if turn else max(area[0], 0), area[1]) if area else (0, math.inf)
    xy = output.vertices[:, :2]
    signed = matching.polygon_area(xy.value[list(output.required)].astype(np.float32))
    # The pieces have at most three sides for each vertex, and none is longer than the diameter.
    error = float(xy.error.max())
    slack = 5 * len(xy) * error * (float(np.hypot(*np.ptp(xy.value, axis=0))) + 3 * error)
    if not math.isfinite(signed + slack):
        return 0, math.inf
    covered = max(signed * turn, 0) if turn else abs(signed)
    return max(covered - slack, 0), covered + slack


def appearances(output: Record | Ring | Region) -> list[Range]:
    """How often each of an output's vertices comes back."""
    if not isinstance(output, Ring):
        return [(1, 1) if isinstance(output, Record) else (0, math.inf)] * len(output.vertices)
    if output.mode == gl.FILL:
        return [(int(required), len(output.required) - 2) for required in output.required]
    flags = output.boundary
    times = [flag + (flags[i - 1] and output.mode == gl.LINE) for i, flag in enumerate(flags)]
    return [(n * required, n) for n, required in zip(times, output.required, strict=True)]


class Table(NamedTuple):
    """Permitted vertices, in the order of their primitives: x, y and then one aspect's values."""

    rows: Bounded
    primitives: Ints
    corners: Ints  # the place of each in its record; -1 if it may have any


class PassLimits:
    """Every output of every primitive of a pass, but for those that ``bugs`` excuse."""

    def __init__(self, feedback: FeedbackPass, bugs: frozenset[str]) -> None:
        self.layout, self.bugs = feedback.layout, bugs
        self.primitives: list[list[Output]] = []
        self.columns: list[Columns] = []
        self.calls: list[int] = []
        self.is_complete = self._collect(feedback)
        self._tables: dict[str, Table] = {}

    def _collect(self, feedback: FeedbackPass) -> bool:
        work = 0
        for primitives in feedback.by_draw():
            for i in range(primitives.count):
                work += IRREGULAR_WORK if primitives.kinds[i] == IRREGULAR else 1
                if work > MOST_WORK:
                    return False
                self.primitives.append(
                    [s for s in primitives.outputs(i) if not self.bugs & s.excuses]
                )
                self.columns.append(primitives.columns)
                self.calls.append(primitives.call)
        return True

    def _each(self, limits: Callable[[Output], Range]) -> list[Range]:
        ranges = ([limits(output) for output in outputs] for outputs in self.primitives)
        return [hull(each) for each in ranges]

    def total(self, limits: Callable[[Output], Range]) -> Range:
        each = self._each(limits)
        most = sum(high for _, high in each) if self.is_complete else math.inf
        return sum(low for low, _ in each), most

    @cached_property
    def _record_ends(self) -> tuple[Ints, Ints]:
        least, most = np.array([(0, 0), *self._each(record_limits)], np.intp).cumsum(0).T.copy()
        return least, most

    def owners(self, record: int) -> range | None:
        """The primitives that a record may belong to; None if they are not all known."""
        least, most = self._record_ends
        if record >= least[-1] and not self.is_complete:
            return None
        first, stop = most.searchsorted(record, "right") - 1, least.searchsorted(record, "right")
        return range(int(first), min(int(stop), len(self.primitives)))

    def tokens_at(self, record: int, owners: range) -> Iterator[int]:
        earliest, latest = self._record_ends
        for number in owners:
            for output in self.primitives[number]:
                if isinstance(output, Ring) and output.mode == gl.LINE and not output.clipped:
                    yield from [gl.LINE_RESET_TOKEN] * bool(record <= latest[number])
                    yield from [gl.LINE_TOKEN] * bool(record > earliest[number])
                else:
                    yield from tokens_of(output)

    @cached_property
    def with_vertices(self) -> list[tuple[int, Record | Ring | Region]]:
        return [
            (number, output)
            for number, outputs in enumerate(self.primitives)
            for output in outputs
            if isinstance(output, Record | Ring | Region)
        ]

    def table(self, aspect: str, width: int) -> Table:
        if aspect not in self._tables:
            self._tables[aspect] = self._make_table(aspect, width)
        return self._tables[aspect]

    def _make_table(self, aspect: str, width: int) -> Table:
        value, error = [np.empty((0, 2 + width))], [np.empty((0, 2 + width))]
        primitives: list[int] = []
        corners: list[int] = []
        for number, output in self.with_vertices:
            channels = values.channels(self.layout, self.columns[number])
            count = len(output.vertices)
            for start, excuse in next(c.readings for c in channels if c.aspect == aspect):
                if excuse not in self.bugs:
                    chosen = [0, 1, *range(start, start + width)]
                    value.append(output.vertices.value[:, chosen])
                    error.append(output.vertices.error[:, chosen])
                    primitives += [number] * count
                    corners += range(count) if isinstance(output, Record) else [-1] * count
        rows = Bounded(np.concatenate(value), np.concatenate(error))
        known = (rows.error < UNKNOWN) & np.isfinite(rows.value)
        rows = Bounded(np.where(known, rows.value, 0), np.where(known, rows.error, np.inf))
        return Table(rows, np.array(primitives, np.intp), np.array(corners, np.intp))

    @cached_property
    def _appearances(self) -> tuple[Ints, Ints, list[Range]]:
        """For each row of x and y: the number of its output, and how often it comes back."""
        outputs = [output for each in self.primitives for output in each]
        sizes = [len(s.vertices) if isinstance(s, Record | Ring | Region) else 0 for s in outputs]
        firsts = np.cumsum([0, *map(len, self.primitives)])
        times = [each for _, output in self.with_vertices for each in appearances(output)]
        return np.arange(len(outputs)).repeat(sizes), firsts, times

    def vertices_within(self, box: Bounded) -> Range:
        """How many vertices come back with an x and y in this box."""
        rows = self.table(aspects.POSITION, 0).rows
        outputs, firsts, times = self._appearances

        def total(chosen: Bools, side: int, pick: np.ufunc) -> float:
            found = np.flatnonzero(chosen.all(1))
            sums = np.bincount(outputs[found], [times[i][side] for i in found], int(firsts[-1]))
            return float(pick.reduceat(sums, firsts[:-1]).sum()) if len(found) else 0

        least = total((rows.low >= box.low) & (rows.high <= box.high), 0, np.minimum)
        most = total((rows.low <= box.high) & (rows.high >= box.low), 1, np.maximum)
        return least, most if self.is_complete else math.inf

    @cached_property
    def markers(self) -> list[float]:
        """The values of the markers, for as long as there is no doubt about them."""
        found = []
        for first, *others in self.primitives:
            if others and any(isinstance(output, Marker) for output in (first, *others)):
                break
            if isinstance(first, Marker):
                found.append(first.value)
        return found


def hull(ranges: list[Range]) -> Range:
    return min(low for low, _ in ranges), max(high for _, high in ranges)


def result_limits(counts: Range, lengths: Range, size: int) -> tuple[Range | None, bool]:
    """What glRenderMode may return if the output fits, and whether it may not fit."""
    fitting = (counts[0], min(counts[1], size)) if lengths[0] <= size else None
    return fitting, lengths[1] > size
