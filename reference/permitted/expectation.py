"""What the model expects of a stream: a list of events, in the order of the calls."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from reference import gl
from reference.bounds.outputs import Columns, Output
from reference.grammar import Layout
from reference.permitted import parts
from reference.permitted.classified import IRREGULAR
from reference.permitted.parts import Part, Run
from reference.permitted.primitives import Primitives
from reference.permitted.selection import HitGroup
from reference.pipeline.draw import Draw

VERTICES_AT_ONCE = 4096  # a pass of no more keeps its primitives
MOST_KEPT_PRIMITIVES = 24_000


@dataclass(frozen=True)
class Raised:
    """The call raises any one of these errors. An optional one may also go unraised."""

    call: int
    codes: frozenset[int]
    clauses: tuple[str, ...]
    optional: bool = False
    rule: str = ""  # of the command that fails, if the model knows that it does
    is_misplaced: bool = False  # the command is not allowed between glBegin and glEnd
    is_from_a_list: bool = False


@dataclass(frozen=True)
class ErrorQuery:
    call: int
    clauses: tuple[str, ...]


@dataclass(frozen=True)
class Returns:
    """The call returns this. A pointer is given as the number of the call that bound its array."""

    call: int
    value: int | None
    clauses: tuple[str, ...]


@dataclass(frozen=True)
class PixelRead:
    """Reads with equal ``picture`` and ``area`` see the same pixels."""

    call: int
    picture: int
    area: tuple[int, ...]
    clauses: tuple[str, ...]


@dataclass(frozen=True)
class Single:
    """A marker or a raster record. It offers the judge what ``Primitives`` does."""

    call: int
    permitted: list[Output]
    columns: Columns
    clauses: Mapping[str, tuple[str, ...]]
    origin: Primitives | None = None  # the point that set the raster position
    count = 1
    kinds = np.array([IRREGULAR])

    def call_of(self, i: int) -> int:
        return self.call

    def outputs(self, i: int) -> list[Output]:
        return self.permitted

    def in_pieces(self, i: int) -> list[Output]:
        return []


@dataclass(frozen=True)
class Binding:
    """The array of glFeedbackBuffer or glSelectBuffer."""

    call: int
    size: int
    type: int = gl.TYPE_2D
    clauses: tuple[str, ...] = ()


@dataclass
class Pass:
    """From entering feedback or selection mode to the next successful glRenderMode."""

    start: int
    array: int  # the number of the call that bound it
    size: int
    end: int | None = None
    clauses: tuple[str, ...] = ()
    without_positions: list[int] = field(default_factory=list)  # draws that are therefore empty


@dataclass(kw_only=True)
class FeedbackPass(Pass):
    primitives_type: type[Primitives]
    type: int
    layout: Layout
    may_split: bool = False
    items: list[Draw | Single] = field(default_factory=list)

    def by_draw(self) -> Iterator[Primitives | Single]:
        """Those of each draw on its own."""
        return iter(self._kept) if self.is_small else self._work_out()

    def parts(self) -> Iterator[Part | Single]:
        if self.is_small:
            return (
                Part(e, range(e.count)) if isinstance(e, Primitives) else e for e in self.by_draw()
            )
        if self.primitive_count <= MOST_KEPT_PRIMITIVES:
            return iter(self._kept_parts)
        return parts.parts_in(self.runs, self.primitives_type)

    @cached_property
    def runs(self) -> list[Run]:
        return list(parts.runs_of(self.items))

    @cached_property
    def _kept_parts(self) -> list[Part | Single]:
        return list(parts.parts_in(self.runs, self.primitives_type))

    @cached_property
    def primitive_count(self) -> int:
        return sum(len(e.assembled.corners) if isinstance(e, Draw) else 1 for e in self.items)

    @cached_property
    def is_small(self) -> bool:
        draws = [item for item in self.items if isinstance(item, Draw)]
        is_few = len(draws) <= 8 * parts.FEWEST_DRAWS
        return is_few and sum(len(draw.vertices) for draw in draws) <= VERTICES_AT_ONCE

    @cached_property
    def _kept(self) -> list[Primitives | Single]:
        return list(self._work_out())

    def _work_out(self) -> Iterator[Primitives | Single]:
        for item in self.items:
            yield from (
                [item]
                if isinstance(item, Single)
                else parts.primitives_of(item, self.primitives_type)
            )


@dataclass(kw_only=True)
class SelectionPass(Pass):
    groups: list[HitGroup] = field(default_factory=list)

    def join_small_draws(self) -> None:
        """Across groups too, as where each of many small objects has a name of its own."""
        if len(self.groups) < parts.FEWEST_DRAWS or "parts" in vars(self.groups[0]):
            return
        items = (item for group in self.groups for item in (group, *group.draws))
        own: list[Part] = []
        for item in parts.parts_of(items, self.groups[0].primitives_type):
            if isinstance(item, Part):
                own.append(item)
            elif isinstance(item, HitGroup):
                own = item.parts = []


Event = Raised | ErrorQuery | Returns | PixelRead


@dataclass
class Expectation:
    events: list[Event] = field(default_factory=list)
    passes: list[FeedbackPass | SelectionPass] = field(default_factory=list)
    ends_in_primitive: bool = False  # then even glGetError is an error
    shows_last_errors: bool = True
    needs_new_context: bool = False  # it relies on, or leaves, state that cannot be put back
