"""The primitives of a draw, carried through the pipeline to the shapes that are permitted.

Most primitives are wholly inside or wholly gone, and are worked out together, as arrays. The rest
are "irregular" and are clipped one by one; bulk/alike.py says which of them stand for others.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from reference import assembly, bearing, clipping, facing, gl, transform
from reference.bounded import (
    UNKNOWN,
    Bools,
    Bounded,
    Floats,
    Ints,
    exact,
    interpolated,
    joined,
    unknown,
    where,
)
from reference.bulk import alike
from reference.bulk.alike import ABSENT, IRREGULAR, Alike
from reference.draw import Draw
from reference.permitted.pieces import Pieces
from reference.polygons import IrregularPolygon
from reference.shapes import Columns, Nothing, Reading, Record, Region, Ring, Shape
from reference.vertex_stage import Attribute, VertexStage

MOST_KEPT = 256  # primitives in a batch that keeps their shapes
SPLITS = 16  # pieces for each record of a primitive that is undecided
EITHER_LINE_TOKEN = (gl.LINE_TOKEN, gl.LINE_RESET_TOKEN)


def _each(mask: Bools) -> Bools:
    """``mask.all(1)``, which numpy does slowly along a short axis."""
    result = mask[:, 0].copy()
    for column in range(1, mask.shape[1]):
        result &= mask[:, column]
    return result


class Batch(VertexStage):
    """``kinds`` sorts the primitives: all of one positive kind differ only in their values."""

    has_only_legal_shapes = True

    def __init__(self, draw: Draw, part: slice = slice(None)) -> None:
        self.corners = draw.primitives.corners[part]
        self.resets = draw.primitives.resets[part]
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
        self._shapes: dict[int, list[Shape]] = {}

    def call_of(self, i: int) -> int:
        return self.call if self.draw.calls is None else int(self.draw.calls[self.part][i])

    @cached_property
    def alike(self) -> Alike:
        return alike.sort(self)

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
            tuple(Reading(4 + k * i, color.excuse) for i, color in enumerate(colors)),
            tuple(Reading(4 + k * len(colors) + 4 * i, t.excuse) for i, t in enumerate(textures)),
        )

    @cached_property
    def clauses(self) -> dict[str, tuple[str, ...]]:
        return bearing.clauses_of(self.draw)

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
            after_degenerate = np.roll(degenerate, 1) & ~self.resets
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
                flags = self.edge_flags.value[:, : alike.MOST_CORNERS] != 0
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

    def shapes(self, i: int) -> list[Shape]:
        """What primitive ``i`` may turn into. The first is what the model itself would report."""
        if self.count > MOST_KEPT:
            return self.permitted(i)
        if i not in self._shapes:
            self._shapes[i] = self.permitted(i)
        return self._shapes[i]

    def work_ahead(self) -> None:
        """Fill the caches that the judge will need."""
        kinds = self.alike.kinds if self.count > alike.FEWEST else self.kinds
        for i in np.flatnonzero(kinds == IRREGULAR).tolist() if self.count <= MOST_KEPT else ():
            self.shapes(i)

    def permitted(self, i: int) -> list[Shape]:
        if self.kinds[i] == ABSENT:
            return [Nothing(clauses=self.why_absent(i))]
        if self.kinds[i] != IRREGULAR:
            return [self.regular_shape(i)]
        distance = self.distances[i]
        if not (abs(distance.value) + distance.error < UNKNOWN).all():
            return [self.anything()]  # what infinities and NaNs give is unspecified (2.1.1)
        shapes = self.clipped(i, distance)
        if self.may_skip_xy and (distance.low[:, : clipping.XY_PLANES] < 0).any():
            whole = self.clipped(i, clipping.without_xy_planes(distance))
            shapes += [replace(shape, unclipped=not isinstance(shape, Nothing)) for shape in whole]
        if self.size == 2 and self.corners[i, 0] == self.corners[i, 1]:
            # A loop of one vertex has no strip, but its last vertex is joined to its first (2.6.1).
            shapes.insert(0, Nothing(clauses=("primitive.incomplete",)))
        return shapes

    def in_pieces(self, i: int) -> list[Shape]:
        """What 4.6 permits besides: a guard band of any size, and splitting (its 13.7)."""
        if not self.may_skip_xy or self.size == 1 or self.kinds[i] == ABSENT:
            return []
        legal = [shape for shape in self.shapes(i) if not shape.excuses]
        found: list[Shape] = [
            replace(each, most=SPLITS * each.most, area=each.area and (each.area[0], np.inf))
            for each in legal
            if isinstance(each, Region)
        ]
        whole = next((shape for shape in legal if shape.unclipped), legal[0])
        if isinstance(whole, Record | Ring) and (whole.vertices.error[:, :2] < UNKNOWN).all():
            visible = legal[0] if isinstance(legal[0], Record | Ring) else None
            margin = self.rounding_margin(exact([[-1] * clipping.XY_PLANES]))
            pieces = Pieces(whole, visible, self.state.viewport, margin, clauses=whole.clauses)
            if self.size > 3 and any(isinstance(e, Ring) and e.clipped for e in (whole, visible)):
                w = self.by_primitive(self.clip)[i][:, 3:]
                turn = np.sign(facing.signed_area(whole.vertices).value)
                shaded = self.shade_one(i, int(facing.side_of(self.state, turn)))
                pieces = replace(pieces, corners=joined([w, shaded]))
            found.append(pieces)
        return found

    def as_drawn(self, i: int) -> Record | Ring:
        """The primitive as it would be if nothing were clipped or culled."""
        if self.size > 2:
            side = facing.side_of(self.state, np.sign(facing.signed_area(self.window[i]).value))
            return replace(self.whole_ring(i, int(side)), clipped=True)
        tokens = EITHER_LINE_TOKEN if self.size == 2 else (gl.POINT_TOKEN,)
        return Record(tokens, self.vertices[i])

    def why_absent(self, i: int) -> tuple[str, ...]:
        clipping = bearing.of_clipping(self.draw, self.size, self.behind[i])
        return clipping if self.outside[i] else ("cull.face",)

    def regular_shape(self, i: int) -> Shape:
        if self.size > 2:
            return self.whole_ring(i, int(self.sides[i]))
        if self.size == 1:
            on_boundary = bool((self.distances.value[i] == 0).any())
            clauses = ("clip.boundary",) * on_boundary
            return Record((gl.POINT_TOKEN,), self.vertices[i], clauses=clauses)
        token = gl.LINE_RESET_TOKEN if self.resets[i] else gl.LINE_TOKEN
        clause = "line.reset" if self.resets[i] else "line.continue"
        return Record((token,), self.vertices[i], clauses=(clause,))

    def whole_ring(self, i: int, side: int) -> Ring:
        own_side = side == self.sides[i]
        rows = self.vertices[i] if own_side else joined([self.window[i], self.shade_one(i, side)])
        boundary = tuple((self.edge_flags.value[i] != 0).tolist())
        mode, size = self.polygon_mode(side), self.size
        clauses = bearing.of_polygon(mode, boundary)
        return Ring(
            mode, rows, (True,) * size, boundary, (None,) * size, (False,) * size, clauses=clauses
        )

    def anything(self) -> Region:
        """For a primitive of which only the kind of record is known."""
        if self.size > 2:
            tokens: tuple[int, ...] = (gl.POLYGON_TOKEN, gl.POINT_TOKEN, *EITHER_LINE_TOKEN)
        else:
            tokens = EITHER_LINE_TOKEN if self.size == 2 else (gl.POINT_TOKEN,)
        most = 1 if self.size <= 2 else 16 * self.size
        return Region(tokens, unknown(1, self.vertices.value.shape[-1]), most)

    def clipped(self, i: int, distance: Bounded) -> list[Shape]:
        clip = self.by_primitive(self.clip)[i]
        clauses = bearing.of_clipping(self.draw, self.size, self.behind[i])
        gone = Nothing(clauses=clauses)
        if (distance.high < 0).all(0).any():
            return [gone]
        if self.size > 2:
            return IrregularPolygon(self, i, distance, clip, clauses).shapes()
        if self.size == 1:
            point = Record((gl.POINT_TOKEN,), self.vertices[i], clauses=clauses)
            return [point, gone] if (distance.value >= 0).all() else [gone, point]
        segment = clipping.clip_segment(distance)
        if segment is None:
            return [gone]
        rows = joined([clip, self.shade_one(i, facing.FRONT)])
        ends = interpolated(rows[0], rows[1], segment.ends)
        attributes = ends[:, 4:].widened(self.rounding_margin(distance))
        vertices = joined([self.to_window(ends[:, :4]), attributes])
        # Where the stipple counter stands at a clipped segment is indeterminate (3.4.2).
        tokens = EITHER_LINE_TOKEN[::-1] if self.resets[i] else EITHER_LINE_TOKEN
        line = Record(tokens, vertices, clauses=clauses)
        # A segment seen end on may give no fragment, but it meets the clip volume (5.2).
        hits = self.draw.selecting and bool((vertices.error[:, 0] < UNKNOWN).all())
        if segment.certain and (hits or not self.has_no_length(vertices)):
            return [line]
        return [line, gone]
