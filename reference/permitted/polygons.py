"""A polygon that is clipped, or whose shape leaves doubt about which way it faces."""

from functools import cache

import numpy as np

from reference import gl
from reference.bounds.numbers import PRECISION, Bools, Bounded, Ints, joined, unknown, where
from reference.bounds.outputs import Nothing, Output, Region, Ring
from reference.permitted import applicable
from reference.permitted.classified import Classified
from reference.pipeline import clipping, facing
from reference.pipeline.clipping import Corner, PolygonClipper

CULLED = Nothing(is_culled=True, clauses=("cull.face",))
TOKENS = {
    gl.FILL: (gl.POLYGON_TOKEN,),
    gl.LINE: (gl.LINE_TOKEN, gl.LINE_RESET_TOKEN),
    gl.POINT: (gl.POINT_TOKEN,),
}


class IrregularPolygon:
    def __init__(
        self,
        primitives: Classified,
        i: int,
        distance: Bounded,
        clip: Bounded,
        clauses: tuple[str, ...],
    ) -> None:
        self.primitives, self.i, self.clauses = primitives, i, clauses
        self.distance, self.clip = distance, clip
        self.is_cut = not (distance.low >= 0).all()

    def outputs(self) -> list[Output]:
        primitives, clip = self.primitives, self.clip
        if not self.is_cut:
            window = primitives.window[self.i]
            turn = int(facing.winding(window))
            if turn and not primitives.edge_flags.error[self.i].any():
                side = self._side(turn)
                return self._culled(side) or [primitives.whole_ring(self.i, side)]
            side = self._side(int(np.sign(np.nan_to_num(facing.signed_area(window).value))))
            nominal = self._culled(side) or [primitives.whole_ring(self.i, side)]
            return [*nominal, self._region()]
        if primitives.size > clipping.MOST_CORNERS:
            return [self._region()]
        clipper = PolygonClipper(self.distance, clip)
        ring = clipper.clip()
        regular = primitives.size == 3 or (
            clipping.is_planar(clip) and facing.is_convex(clip.value)
        )
        if not ring:
            gone: Output = Nothing(clauses=self.clauses)
            return [gone] if regular and not clipper.doubtful else [gone, self._region()]
        if regular and primitives.size > 3:
            ring = clipper.with_diagonals(ring)
        rows = clipping.stacked(ring)
        window = primitives.to_window(clipper.coordinates(rows))
        outline = window[[corner.required for corner in ring]]
        area = facing.signed_area(outline)
        side = self._side(1 if area.value > 0 else -1)
        nominal = self._culled(side) or [self._ring(ring, window, clipper.weights(rows), side)]
        if not regular or not abs(area.value) > area.error:
            return [*nominal, self._region()]
        doubtful = clipper.doubtful or not facing.winding(outline) or is_crowded(window)
        if doubtful or primitives.edge_flags.error[self.i].any():
            return [*nominal, self._region(self._area_limits(clipper, side))]
        return nominal

    def _hull(self, rows: Bounded) -> Bounded:
        return hull_after_clipping(rows, self.distance)

    def _side(self, turn: int) -> int:
        return int(facing.side_of(self.primitives.state, np.array(turn)))

    def _culled(self, side: int) -> list[Output]:
        return [CULLED] if facing.is_culled(self.primitives.state, side) else []

    def _ring(self, ring: list[Corner], window: Bounded, weights: Bounded, side: int) -> Ring:
        """New edges are boundary edges, and what is left of an old edge keeps its flag (2.12)."""
        primitives = self.primitives
        original = primitives.shade_one(self.i, side)
        attributes = weights @ original
        if primitives.size > 3:
            # Inside a polygon with more than three vertices, attributes depend on the order of
            # the planes and on the triangulation. They are only known to be in the convex hull.
            interior = np.array([[corner.interior] for corner in ring])
            attributes = where(interior, self._hull(original), attributes)
            window = joined(
                [window[:, :3], where(interior, self._hull(self.clip[:, 3:]) * 1.0, window[:, 3:])]
            )
        made = np.array([[corner.made] for corner in ring])
        attributes = attributes.widened(made * primitives.rounding_margin(self.distance))
        flags = primitives.edge_flags.value[self.i]
        boundary = tuple(corner.edge is None or bool(flags[corner.edge]) for corner in ring)
        mode = primitives.polygon_mode(side)
        clauses = ("clip.edge",) * (mode != gl.FILL) + self.clauses
        return Ring(
            mode,
            joined([window, attributes]),
            tuple(corner.required for corner in ring),
            boundary,
            tuple(corner.plane for corner in ring),
            tuple(corner.made for corner in ring),
            clipped=True,
            clauses=clauses + applicable.of_polygon(mode, boundary, clipped=True),
        )

    def _area_limits(self, clipper: PolygonClipper, side: int) -> tuple[float, float] | None:
        if self.primitives.polygon_mode(side) != gl.FILL or self._culled(side):
            return None
        limits = []
        for slack in (-1, 1):
            ring = clipper.clip(slack)
            if not ring:
                return None
            window = self.primitives.to_window(clipper.coordinates(clipping.stacked(ring)))
            area = facing.signed_area(window)
            limits.append(float(abs(area.value) + slack * 2 * area.error))
        return (limits[0], limits[1]) if np.isfinite(limits).all() else None

    def _region(self, area: tuple[float, float] | None = None) -> Region:
        """Whatever else is in doubt, every vertex is in the convex hull (2.6.1, 2.12)."""
        primitives = self.primitives
        sides = (facing.FRONT, facing.BACK)  # culling, colour and mode may each decide apart
        attributes = self._hull(joined([primitives.shade_one(self.i, side) for side in sides], 0))
        attributes = attributes.widened(primitives.rounding_margin(self.distance))
        in_front = (self.clip.low[:, 3] > 0).all()
        window = self._hull(primitives.window[self.i]) if in_front else unknown(1, 4)
        tokens = {token for side in sides for token in TOKENS[primitives.polygon_mode(side)]}
        planes = int((self.distance.low < 0).any(0).sum())
        most = primitives.size + (primitives.size - 2) * 2 * planes
        return Region(tuple(tokens), joined([window, attributes]), most, area, clauses=self.clauses)


def hull_after_clipping(rows: Bounded, distance: Bounded) -> Bounded:
    """Interpolating at each plane rounds again, which can take a value out of the hull."""
    planes = (distance.low < 0).any(-2, keepdims=True).sum(-1, keepdims=True)
    return rows.hull(-2).widened(3 * planes * PRECISION * abs(rows.value).max(-2, keepdims=True))


def is_crowded(window: Bounded) -> Bools:
    """Whether two vertices are too close for a returned vertex to tell them apart."""
    first, second = (window[..., each, :2] for each in _pairs(window.value.shape[-2]))
    apart = abs(first.value - second.value) > first.error + second.error
    return np.asarray(~(apart[..., 0] | apart[..., 1]).all(-1))


@cache
def _pairs(count: int) -> tuple[Ints, ...]:
    return np.triu_indices(count, 1)
