"""Checks that fail, on the records of one feedback pass."""

import itertools
import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from conformance.findings.checks import pass_limits
from conformance.findings.checks.pass_limits import PassLimits, hull
from conformance.judge import Discrepancy, matching, values
from conformance.judge.array import returned_records
from conformance.judge.discrepancy import ARRAY
from conformance.observation import UNTOUCHED, Observation
from reference import gl
from reference.bounds.numbers import Bounded, joined
from reference.bounds.outputs import Columns, Output
from reference.grammar import Values
from reference.permitted import aspects
from reference.permitted.expectation import FeedbackPass
from reports.c import checks as c
from reports.c.checks import Check, Near, Range

MOST_ROWS = 48  # of a table that is still worth reading
MOST_RECORDS = 4000  # to try one by one
MOST_PLACES = 200
MOST_COMPARISONS = 20_000_000

Search = Callable[[], Iterator[Check]]


def _printed(rows: Bounded, times: int = 1) -> Bounded:
    """Bounds with room for the rounding of their digits in C source. Printing needs it once."""
    return rows.widened(times * (0.006 * rows.error + 6e-7 * abs(rows.value)))


def _near(row: Bounded) -> tuple[Near, ...]:
    pairs = zip(row.value.tolist(), row.error.tolist(), strict=True)
    return tuple(Near(float(f"{value:.7g}"), float(f"{error:.3g}")) for value, error in pairs)


def _is_among(vertex: Values, rows: Bounded) -> bool:
    """A vertex that the array's end cut off is judged by the values that it has."""
    error = rows.error[:, : len(vertex)]
    return bool(
        ((abs(vertex - rows.value[:, : len(vertex)]) <= error) | np.isinf(error)).all(1).any()
    )


class FeedbackChecks:
    """``passes`` is one pass, as it is in each course of the state machine."""

    def __init__(
        self,
        passes: list[FeedbackPass],
        observation: Observation,
        discrepancy: Discrepancy,
        bugs: frozenset[str],
    ) -> None:
        self.feedback, self.discrepancy = passes[0], discrepancy
        self.end, self.layout = self.feedback.end or 0, self.feedback.layout
        self.result, self.parsed = returned_records(self.feedback, observation)
        self.courses = [PassLimits(each, bugs) for each in passes]
        lengths = self._total(partial(pass_limits.value_limits, width=self.layout.size))
        self.fitting, self.may_overflow = pass_limits.result_limits(
            lengths, lengths, self.feedback.size
        )
        # The columns of each aspect; x and y are always compared, so they need none.
        self.aspects = {c.aspect: c.returned for c in values.channels(self.layout, Columns())}
        self.aspects[aspects.POSITION] = slice(2, 2)
        self.tokens: list[int] = self.parsed.tokens.tolist()
        self.records = [list(block.vertices) for block in self.parsed.blocks(0, MOST_RECORDS)]
        if self.parsed.is_cut:
            self._add_cut_record()

    def _add_cut_record(self) -> None:
        tail, width = self.parsed.values[self.parsed.end :], self.layout.size
        self.tokens.append(int(tail[0]))
        rest = tail[2 if tail[0] == gl.POLYGON_TOKEN else 1 :]
        if len(self.parsed) < MOST_RECORDS:
            self.records.append([rest[i : i + width] for i in range(0, len(rest), width)])

    def search(self) -> Iterator[list[Check]]:
        names, is_well_formed = tuple(self.layout.names), self._is_well_formed()
        parses = c.FeedbackParses(self.end, self.feedback.array, names, is_well_formed)
        if not is_well_formed:
            yield [parses, *self._result()]
            return
        for search in self._searches():
            yield from ([parses, check] for check in search())

    def _searches(self) -> list[Search]:
        """Those that speak of the discrepancy's own kind come first."""
        by_aspect: dict[str, list[Search]] = {
            aspect: [partial(search, aspect) for search in (self._table, self._each, self._stray)]
            for aspect in self.aspects
        }
        by_kind: dict[str, list[Search]] = {
            "missing": [self._token_counts, self._places, partial(self._area, 0)],
            "count": [self._result],
            "overflow": [self._result],
            matching.TOKEN: [self._token_counts, self._token_order],
            matching.MARKER: [self._markers],
            matching.WINDING: [partial(self._area, 1), partial(self._area, -1)],
            **by_aspect,
        }
        own = by_kind.get(self.discrepancy.kind, [])
        return list(dict.fromkeys(itertools.chain(own, *by_kind.values())))

    def _is_well_formed(self) -> bool:
        parsed = self.parsed
        # A wrong value may be stale memory, which holds the fill pattern on this run only.
        is_a_value = self.discrepancy.record != ARRAY
        return (
            -1 <= self.result <= self.feedback.size
            and (is_a_value or not (parsed.values.view(np.uint32) == UNTOUCHED).any())
            and parsed.malformed is None
            and not (parsed.is_cut and self.result >= 0)
        )

    def _total(self, limits: Callable[[Output], Range]) -> Range:
        return hull([course.total(limits) for course in self.courses])

    def _breaks(self, total: float, limits: Range) -> bool:
        excused = self.may_overflow and self.result < 0
        return not (0 if excused else limits[0]) <= total <= limits[1]

    def _result(self) -> Iterator[Check]:
        fits = self.fitting is not None and self.fitting[0] <= self.result <= self.fitting[1]
        if not fits and not (self.may_overflow and self.result == -1):
            yield c.ResultIn(self.end, self.fitting, self.may_overflow)

    def _token_counts(self) -> Iterator[Check]:
        lines = matching.LINE_TOKENS
        others = [(token,) for token in sorted(pass_limits.EVERY_TOKEN) if token not in lines]
        for tokens in (lines, *others, (gl.LINE_RESET_TOKEN,), (gl.LINE_TOKEN,)):
            limits = self._total(partial(pass_limits.record_limits, tokens=frozenset(tokens)))
            if self._breaks(sum(map(self.tokens.count, tokens)), limits):
                yield c.TokenCount(self.end, limits, self.may_overflow, tokens)

    def _owners(self, record: int) -> list[tuple[PassLimits, range]]:
        """Empty unless the record's primitives are few and known in every course."""
        owners = [(course, course.owners(record)) for course in self.courses]
        few = [(c, own) for c, own in owners if own is not None and len(own) <= MOST_ROWS]
        return few if len(few) == len(owners) else []

    def _token_order(self) -> Iterator[Check]:
        for record, token in enumerate(self.tokens[:MOST_RECORDS]):
            permitted = {
                each
                for course, owners in self._owners(record)
                for each in course.tokens_at(record, owners)
            }
            if permitted and token not in permitted:
                yield c.TokenAt(self.end, record, tuple(sorted(permitted)))

    def _markers(self) -> Iterator[Check]:
        starts = self.parsed.starts[self.parsed.tokens == gl.PASS_THROUGH_TOKEN]
        every = zip(self.parsed.values[starts], *(c.markers for c in self.courses), strict=False)
        for number, (returned, *expected) in enumerate(every):
            bits = {np.float32(value).tobytes() for value in expected}
            if len(bits) == 1 and returned.tobytes() not in bits and not math.isnan(expected[0]):
                yield c.MarkerIs(self.end, number, expected[0])

    def _area(self, turn: int) -> Iterator[Check]:
        polygons = np.flatnonzero(self.parsed.tokens == gl.POLYGON_TOKEN).tolist()
        if len(polygons) > MOST_RECORDS:
            return
        areas = [matching.polygon_area(self.parsed.block(i).vertices) for i in polygons]
        covered = sum(max(area * turn, 0) if turn else abs(area) for area in areas)
        low, high = self._total(partial(pass_limits.area_limits, turn=turn))
        limits = (float(f"{low * 0.9999:.6g}"), float(f"{high * 1.0001:.6g}"))
        if self._breaks(covered, limits) and not math.isnan(covered):
            yield c.Area(self.end, limits, self.may_overflow, turn)

    def _places(self) -> Iterator[Check]:
        """How often a vertex comes back; those of the call at fault are tried first."""
        parsed, right = self.parsed, self.courses[0]
        within = np.arange(parsed.counts.sum()) - (parsed.counts.cumsum() - parsed.counts).repeat(
            parsed.counts
        )
        offsets = parsed.starts.repeat(parsed.counts) + within * self.layout.size
        xy = parsed.values[offsets[:, None] + np.arange(2)]
        rows, primitives, _ = right.table(aspects.POSITION, 0)
        elsewhere = np.array(right.calls, np.intp)[primitives] != self.discrepancy.call
        for i in elsewhere.argsort(kind="stable")[:MOST_PLACES].tolist():
            place = _near(_printed(rows[i].widened(rows[i].error)))
            box = Bounded(*np.array(place).T)
            if np.isfinite(box.error).all():
                limits = hull([course.vertices_within(box) for course in self.courses])
                if self._breaks(int((abs(xy - box.value) <= box.error).all(1).sum()), limits):
                    yield c.VertexCount(self.end, limits, self.may_overflow, place)

    def _vertices(self, aspect: str) -> Iterator[tuple[int, int, Values]]:
        for record, vertices in enumerate(self.records):
            if self.tokens[record] != gl.PASS_THROUGH_TOKEN:
                for corner, vertex in enumerate(vertices):
                    yield record, corner, np.concatenate([vertex[:2], vertex[self.aspects[aspect]]])

    def _rows(self, course: PassLimits, aspect: str) -> pass_limits.Table:
        return course.table(aspect, self.aspects[aspect].stop - self.aspects[aspect].start)

    def _all_rows(self, aspect: str) -> Bounded | None:
        if not all(course.is_complete for course in self.courses):
            return None
        return joined([self._rows(course, aspect).rows for course in self.courses], 0)

    def _among(
        self, rows: Bounded, aspect: str, record: int = -1, corner: int = -1
    ) -> Iterator[Check]:
        printed = _printed(rows)
        distinct = tuple(dict.fromkeys(_near(printed[i]) for i in range(len(rows))))
        if 0 < len(distinct) <= MOST_ROWS:
            yield c.VerticesAmong(self.end, distinct, self.aspects[aspect].start, record, corner)

    def _table(self, aspect: str) -> Iterator[Check]:
        """Every vertex is one of the permitted ones."""
        rows = self._all_rows(aspect)
        if rows is not None and len(rows) <= 8 * MOST_ROWS:
            wide = _printed(rows, 3)
            if not all(_is_among(vertex, wide) for _, _, vertex in self._vertices(aspect)):
                yield from self._among(rows, aspect)

    def _each(self, aspect: str) -> Iterator[Check]:
        """One vertex is among those that are permitted at its place in the array."""
        for record, corner, vertex in self._vertices(aspect):
            parts = []
            for course, owners in self._owners(record):
                rows, primitives, corners = self._rows(course, aspect)
                own = slice(*primitives.searchsorted([owners.start, owners.stop]))
                parts.append(rows[own][(corners[own] < 0) | (corners[own] == corner)])
            if parts and not _is_among(vertex, _printed(rows := joined(parts, 0), 3)):
                yield from self._among(rows, aspect, record, corner)

    def _stray(self, aspect: str) -> Iterator[Check]:
        """Where the table is too long to print: a vertex that is not in it must not appear."""
        rows = self._all_rows(aspect)
        if rows is None:
            return
        most = MOST_COMPARISONS // max(rows.value.size, 1)
        for record, _, vertex in itertools.islice(self._vertices(aspect), most):
            whole = record < len(self.parsed) and np.isfinite(vertex).all()
            if whole and not _is_among(vertex, rows):
                place = tuple(Near(value, 0) for value in vertex.tolist())
                yield c.VertexCount(self.end, (0, 0), False, place, self.aspects[aspect].start)
