"""Hit records (5.2)."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from reference import gl
from reference.bounds.numbers import PRECISION, Bounded
from reference.bounds.outputs import Nothing, Output, Record, Region, Ring
from reference.permitted import applicable, aspects
from reference.permitted.parts import Part, parts_of
from reference.permitted.primitives import Primitives
from reference.permitted.samples import Sample, samples_of
from reference.pipeline.draw import Draw

DEPTH_SCALE = 2**32 - 1

Interval = tuple[float, float]


class Span(NamedTuple):
    """Bounds on the least and the greatest window z of some primitives. Infinite: no hit."""

    least: Interval
    greatest: Interval

    def together(self, other: "Span") -> "Span":
        """Both count."""
        return Span(
            (min(self.least[0], other.least[0]), min(self.least[1], other.least[1])),
            (max(self.greatest[0], other.greatest[0]), max(self.greatest[1], other.greatest[1])),
        )

    def either(self, other: "Span") -> "Span":
        """One or the other counts."""
        return Span(
            (min(self.least[0], other.least[0]), max(self.least[1], other.least[1])),
            (min(self.greatest[0], other.greatest[0]), max(self.greatest[1], other.greatest[1])),
        )


MISS = Span((np.inf, np.inf), (-np.inf, -np.inf))


def span_of_depths(z: Bounded) -> Span:
    low = np.where(np.isnan(z.low), -1e9, z.low).clip(-1e9, 1e9)
    high = np.where(np.isnan(z.high), 1e9, z.high).clip(-1e9, 1e9)
    return Span((float(low.min()), float(high.min())), (float(low.max()), float(high.max())))


def span_of(output: Output) -> Span:
    if isinstance(output, Ring) and output.mode != gl.FILL:
        return _span_of_outline(output)
    if isinstance(output, Record | Ring):
        return span_of_depths(output.vertices[:, 2])
    if isinstance(output, Region):
        (low, _), (_, high) = span_of_depths(output.vertices[:, 2])
        return Span((low, high), (low, high)).either(MISS)
    return MISS


def _span_of_outline(ring: Ring) -> Span:
    """Selection itself never outlines a polygon, but an output may."""
    used = np.array(ring.boundary)
    if ring.mode == gl.LINE:
        used |= np.roll(used, 1)
    most, fewest = (
        span_of_depths(ring.vertices[chosen, 2]) if chosen.any() else MISS
        for chosen in (used, used & ring.required)
    )
    return most.either(fewest)


@dataclass(frozen=True)
class Hit:
    """What one group may give: whether a record is written, and its depth values."""

    possible: bool
    certain: bool
    least: tuple[int, int]
    greatest: tuple[int, int]
    excuses: frozenset[str] = frozenset()

    @property
    def typical(self) -> list[int]:
        """A value for each depth, to show: the end of the range if that is permitted."""
        return [
            0 if low == 0 else high if high == DEPTH_SCALE else (low + high) // 2
            for low, high in (self.least, self.greatest)
        ]

    @staticmethod
    def of(span: Span, excuses: frozenset[str] = frozenset()) -> "Hit":
        def scaled(interval: Interval) -> tuple[int, int]:
            low, high = (min(max(z, 0), 1) * DEPTH_SCALE for z in interval)
            return int(low * (1 - PRECISION)), min(DEPTH_SCALE, int(high * (1 + PRECISION)) + 1)

        possible, certain = (bool(np.isfinite(bound)) for bound in span.least)
        return Hit(possible, certain, scaled(span.least), scaled(span.greatest), excuses)


@dataclass
class HitGroup:
    """Whatever is drawn between two name stack commands. It gives one record, or none."""

    call: int
    names: tuple[int, ...]
    primitives_type: type[Primitives]
    draws: list[Draw] = field(default_factory=list)
    window_depths: list[Bounded] = field(default_factory=list)  # from glWindowPos
    context: tuple[str, ...] = ()  # clauses that apply to the group, apart from its primitives
    _permitted: list[Hit] = field(default_factory=list)

    @cached_property
    def parts(self) -> list[Part]:
        return [
            each for each in parts_of(self.draws, self.primitives_type) if isinstance(each, Part)
        ]

    @property
    def by_draw(self) -> list[Primitives]:
        return [each.primitives for each in self.parts]

    @cached_property
    def outputs(self) -> list[list[Output]]:
        return [primitives.outputs(i) for primitives, rows in self.parts for i in rows]

    @cached_property
    def samples(self) -> list[Sample]:
        return [each for part in self.parts for each in samples_of(part)]

    def span(self, excuses: frozenset[str] = frozenset()) -> Span:
        total = MISS
        for depth in self.window_depths:
            total = total.together(span_of_depths(depth))
        for outputs, _, depths in self.samples:
            if depths:
                total = total.together(span_of_depths(depths))
            first, *others = (span_of(output) for output in outputs if output.excuses <= excuses)
            for other in others:
                first = first.either(other)
            total = total.together(first)
        return total

    def spans(self) -> Iterator[tuple[Span, frozenset[str]]]:
        """The legal span, and one for each set of excuses that some outputs carry."""
        every = sorted(
            {
                name
                for outputs, _, _ in self.samples
                for output in outputs
                for name in output.excuses
            }
        )
        for count in range(len(every) + 1):
            for excuses in map(frozenset, itertools.combinations(every, count)):
                yield self.span(excuses), excuses

    def possible_hits(self) -> list[Hit]:
        return [Hit.of(span, excuses) for span, excuses in self.spans()]

    def permitted(self) -> list[Hit]:
        """The legal one comes first."""
        if not self._permitted:
            self._permitted = self.possible_hits()
        return self._permitted

    @cached_property
    def clauses(self) -> tuple[str, ...]:
        general = [clause for outputs, _, _ in self.samples for clause in outputs[0].clauses]
        for primitives in self.by_draw:
            general += primitives.clauses[aspects.DEPTH] + primitives.clauses[aspects.RECORD]
            if primitives.size > 2 and primitives.state.polygon_mode != (gl.FILL, gl.FILL):
                general.append("polygon.mode")
        hits = any(not isinstance(outputs[0], Nothing) for outputs, _, _ in self.samples)
        legal = self.permitted()[0]
        at_an_end = legal.possible and (legal.least[0] == 0 or legal.greatest[1] == DEPTH_SCALE)
        own = ("select.depth-ends",) * at_an_end + ("select.depth",) * hits
        return (*applicable.in_selection(general), *self.context, *own, "select.hit")
