"""The primitives of a draw, carried through the pipeline together and sorted into kinds."""

from functools import cached_property

import numpy as np

from reference import gl
from reference.bounds.numbers import (
    UNKNOWN,
    Bools,
    Bounded,
    Floats,
    Ints,
    always,
    joined,
    where,
)
from reference.bounds.outputs import Columns, Reading, Ring
from reference.permitted import applicable
from reference.pipeline import assembly, clipping, facing, transform
from reference.pipeline.draw import Draw
from reference.pipeline.vertex_stage import Attribute, VertexStage

IRREGULAR, ABSENT = -1, 0  # two of the kinds
MOST_CORNERS = 8  # whose edge flags a kind tells


def _each(mask: Bools) -> Bools:
    """``mask.all(1)``, which numpy does slowly along a short axis."""
    result = mask[:, 0].copy()
    for column in range(1, mask.shape[1]):
        result &= mask[:, column]
    return result


class Classified(VertexStage):
    """``kinds`` sorts the primitives: all of one positive kind differ only in their values."""

    def __init__(self, draw: Draw, part: slice = slice(None)) -> None:
        self.corners = draw.assembled.corners[part]
        self.resets = draw.assembled.resets[part]
        self.count, self.size = self.corners.shape
        super().__init__(draw, draw.vertices.take(self.corners.ravel()))
        self.call, self.part = draw.call, part
        self.distances = self.by_primitive(clipping.distances(self.state, self.eye, self.clip))
        self.window = self.by_primitive(self.to_window(self.clip))
        colors = self.colors() if draw.wants_color else []
        textures = self.textures() if draw.wants_texture else []
        self.attributes = colors + textures
        self.columns = self._columns(colors, textures)
        self.may_skip_xy = self.capabilities.may_skip_xy_clipping and not draw.selecting
        self.sides = np.full(self.count, facing.FRONT)
        self.kinds = self.classify()

    def call_of(self, i: int) -> int:
        return self.call if self.draw.calls is None else int(self.draw.calls[self.part][i])

    def by_primitive(self, rows: Bounded) -> Bounded:
        width = rows.value.shape[-1]
        if len(rows) == 1:
            return rows.broadcast(self.count, self.size, width)
        return rows.reshape(self.count, self.size, width)

    def to_window(self, clip: Bounded) -> Bounded:
        window = transform.to_window(self.state, self.capabilities, clip)
        if gl.DEPTH_CLAMP not in self.state.enabled:
            return window
        return transform.depth_clamped(self.state, window, surely=self.draw.sets_raster_position)

    def _columns(self, colors: list[Attribute], textures: list[Attribute]) -> Columns:
        k = self.capabilities.color_size
        return Columns(
            tuple(self.reading(4 + k * i, color) for i, color in enumerate(colors)),
            tuple(self.reading(4 + k * len(colors) + 4 * i, t) for i, t in enumerate(textures)),
        )

    def reading(self, start: int, attribute: Attribute) -> Reading:
        return Reading(start)

    @cached_property
    def clauses(self) -> dict[str, tuple[str, ...]]:
        return applicable.clauses_of(self.draw)

    def polygon_mode(self, side: int) -> int:
        """Selection looks at the polygon itself, whatever the mode (5.2)."""
        return gl.FILL if self.draw.selecting else self.state.polygon_mode[side]

    @cached_property
    def edge_flags(self) -> Bounded:
        flags = self.by_primitive(self.inputs["edge_flag"])[..., 0]
        if self.draw.mode in assembly.USES_EDGE_FLAGS and not self.is_filled:
            return flags
        return Bounded(np.ones(flags.value.shape), np.zeros(flags.value.shape))

    @cached_property
    def is_filled(self) -> bool:
        return self.polygon_mode(facing.FRONT) == self.polygon_mode(facing.BACK) == gl.FILL

    @cached_property
    def outside(self) -> Bools:
        """Whether each primitive is surely beyond one plane that it must be clipped to."""
        if always(self.inside):
            return ~self.inside
        beyond = _each(self.distances.high < 0)[:, clipping.XY_PLANES if self.may_skip_xy else 0 :]
        return np.asarray(beyond.any(1))

    @cached_property
    def behind(self) -> Bools:
        """Whether each primitive has a vertex behind the eye."""
        return ~_each(~(self.by_primitive(self.clip).value[..., 3] < 0))

    @cached_property
    def inside(self) -> Bools:
        within = _each(np.asarray((self.distances.low >= 0).all(2)))
        return np.asarray(within & _each(self.window.error[..., 0] < UNKNOWN))

    def classify(self) -> Ints:
        kinds = np.ones(self.count, np.intp)
        regular, absent = self.inside, self.outside
        if self.size == 1:
            kinds += (self.distances.value[:, 0] == 0).any(1)  # on the boundary
        elif self.size == 2:
            degenerate = self.has_no_length(self.window)
            after_degenerate = np.concatenate([degenerate[-1:], degenerate[:-1]]) & ~self.resets
            regular = regular & ~degenerate & ~after_degenerate
            kinds += self.resets
        elif self.size > 2:
            turn = facing.winding(self.window)
            self.sides = facing.side_of(self.state, turn)
            culled = np.array([facing.is_culled(self.state, side) for side in (0, 1)])
            # A triangle needs no area to hit; only culling asks which way it faces (5.2).
            hits = self.draw.selecting and self.size == 3 and self.is_filled and not culled.any()
            regular = regular & ((turn != 0) | hits)
            absent = absent | (regular & culled[self.sides]) | culled.all()
            kinds += self.sides + 2 * (self.corners[:, 0] > self.corners[:, 1])
            if not self.is_filled:
                regular &= _each(self.edge_flags.error == 0)
                flags = self.edge_flags.value[:, :MOST_CORNERS] != 0
                kinds += flags @ (4 << np.arange(flags.shape[1]))
        return np.where(absent, ABSENT, np.where(regular, kinds, IRREGULAR))

    def has_no_length(self, window: Bounded) -> Bools:
        """Such a segment may or may not count as one that "would be rasterized"."""
        first, second = window[..., 0, :2], window[..., 1, :2]
        apart = abs(first.value - second.value) > first.error + second.error
        return np.asarray(~(apart[..., 0] | apart[..., 1]))

    def shade(self, rows: slice | Ints, sides: Ints) -> Bounded:
        """The attributes of some primitives after the choice of side and flat shading (2.14.7)."""
        parts = [self.window[rows, :, :0]]
        for attribute in self.attributes:
            values = self.by_primitive(attribute.front)[rows]
            if attribute.back is not None:
                back = self.by_primitive(attribute.back)[rows]
                values = where(sides[:, None, None] == facing.BACK, back, values)
            if attribute.flat:
                provoking = values[np.arange(len(values)), self.provoking[rows], None]
                values = provoking.broadcast(*values.value.shape)
            parts.append(values)
        return joined(parts)

    def rounding_margin(self, distance: Bounded) -> Floats:
        """A clipper that keeps colours in fixed point rounds them again at each plane."""
        margin = np.zeros(self.vertices.value.shape[-1] - 4)
        if not self.capabilities.color_index:
            planes = (distance.low < 0).any(0).sum()
            margin[: 4 * len(self.columns.color)] = (
                planes / (2.0**self.capabilities.color_bits - 1) / 2
            )
        return margin

    def shade_one(self, i: int, side: int) -> Bounded:
        if side == self.sides[i]:
            return self.vertices[i, :, 4:]
        return self.shade(slice(i, i + 1), np.array([side]))[0]

    @cached_property
    def provoking(self) -> Ints:
        first = self.state.provoking_vertex == gl.FIRST_VERTEX_CONVENTION
        quads_follow = self.capabilities.quads_follow_provoking_vertex
        return assembly.provoking_corners(self.draw.mode, self.corners, first, quads_follow)

    @cached_property
    def vertices(self) -> Bounded:
        """The rows of every primitive, as they are if nothing is clipped."""
        return joined([self.window, self.shade(slice(None), self.sides)])

    def whole_ring(self, i: int, side: int) -> Ring:
        own_side = side == self.sides[i]
        rows = self.vertices[i] if own_side else joined([self.window[i], self.shade_one(i, side)])
        boundary = tuple((self.edge_flags.value[i] != 0).tolist())
        mode, size = self.polygon_mode(side), self.size
        clauses = applicable.of_polygon(mode, boundary)
        return Ring(
            mode, rows, (True,) * size, boundary, (None,) * size, (False,) * size, clauses=clauses
        )
