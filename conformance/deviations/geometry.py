"""Signatures of bugs in which records come back, and where."""

import itertools

import numpy as np

from conformance.deviations.signature import LayeredContext, excused, signature
from reference import clipping, gl
from reference.batch import Batch
from reference.bounded import Bounded, between, joined
from reference.draw import Draw
from reference.rules import Step
from reference.shapes import Nothing, Record, Region, Ring, Shape
from reference.vertices import Vertices

OFFSET_ENABLES = {
    gl.FILL: gl.POLYGON_OFFSET_FILL,
    gl.LINE: gl.POLYGON_OFFSET_LINE,
    gl.POINT: gl.POLYGON_OFFSET_POINT,
}


def outlines(shapes: list[Shape]) -> list[Ring]:
    return [shape for shape in shapes if isinstance(shape, Ring) and shape.mode != gl.FILL]


@signature("line-reset-token")
class LineResetToken(Batch):
    def permitted(self, i: int) -> list[Shape]:
        shapes = super().permitted(i)
        resets = [s for s in shapes if isinstance(s, Record) and s.tokens == (gl.LINE_RESET_TOKEN,)]
        return shapes + [excused(s, "line-reset-token", tokens=(gl.LINE_TOKEN,)) for s in resets]


@signature("clip-edge")
class ClipEdge(Batch):
    def permitted(self, i: int) -> list[Shape]:
        shapes = super().permitted(i)
        view_planes = range(clipping.view_plane_count(self.state))
        for ring in outlines(shapes):
            edges = zip(ring.boundary, ring.planes, strict=True)
            kept = tuple(boundary and plane not in view_planes for boundary, plane in edges)
            if kept != ring.boundary:
                shapes.append(excused(ring, "clip-edge", boundary=kept))
        return shapes


@signature("edge-flag")
class EdgeFlagContext(LayeredContext):
    """A call of glEdgeFlag makes the flag a per-vertex input until the driver next flushes."""

    flag_was_set = False

    def execute(self, step: Step, compiled_at: int | None = None) -> None:
        if step.rule.startswith("EdgeFlag") or (
            step.rule == "Element" and "edge_flag" in step.args[0]
        ):
            self.flag_was_set = True
        elif step.rule == "RenderMode" and self.primitive is None:
            self.flag_was_set = False
        super().execute(step, compiled_at)

    def make_draw(self, mode: int, vertices: Vertices, call: int, **purpose: bool) -> Draw:
        from_array = (gl.EDGE_FLAG_ARRAY, 0) in self.client.arrays.enabled
        in_list = self.lists.depth and len(vertices.tables["edge_flag"]) > 1 and self.route
        draw = super().make_draw(mode, vertices, call, **purpose)
        return self.marked(draw, "edge-flag", self.flag_was_set or from_array or in_list)


@signature("edge-flag")
class EdgeFlag(Batch):
    """Every flag is read as false, so only edges that a user plane made are left."""

    def permitted(self, i: int) -> list[Shape]:
        shapes = super().permitted(i)
        if "edge-flag" in self.draw.marks:
            first_user_plane = clipping.view_plane_count(self.state)
            for ring in (ring for ring in outlines(shapes) if not ring.excuses):
                kept = tuple(
                    plane is not None and plane >= first_user_plane for plane in ring.planes
                )
                if kept != ring.boundary:
                    shapes.append(excused(ring, "edge-flag", boundary=kept))
        return shapes


@signature("edge-flag-false")
class EdgeFlagFalse(Batch):
    """A flag that is false throughout culls the polygon, whatever kind it is or however clipped."""

    def permitted(self, i: int) -> list[Shape]:
        shapes = super().permitted(i)
        legal = [ring for ring in outlines(shapes) if not ring.excuses and any(ring.boundary)]
        if legal and not self.by_primitive(self.inputs["edge_flag"]).value[i].any():
            shapes.append(excused(Nothing(), "edge-flag-false"))
        return shapes


def depth_slopes(ring: Ring) -> Bounded:
    """The greater of the slopes in x and y, over the triangles that a driver could make."""
    corners = np.flatnonzero(ring.required)
    triples = np.array(list(itertools.islice(itertools.combinations(corners, 3), 2000)))
    a, b, c = (ring.vertices[triples[:, i], :3] for i in range(3))
    e, f = a - c, b - c
    area = e[:, 0] * f[:, 1] - e[:, 1] * f[:, 0]
    slopes = [(e[:, i] * f[:, 2] - e[:, 2] * f[:, i]) / area for i in (0, 1)]
    low = np.maximum(*(abs(slope.value) - slope.error for slope in slopes))
    high = np.maximum(*(abs(slope.value) + slope.error for slope in slopes))
    return between(np.nan_to_num(low).clip(0), np.nan_to_num(high, nan=1e9).clip(0, 1e9)).hull()


@signature("polygon-offset")
class PolygonOffset(Batch):
    """Only the factor has an effect: the draw module is never told the depth buffer's units."""

    def is_offset(self) -> bool:
        state = self.state
        enabled = any(OFFSET_ENABLES[mode] in state.enabled for mode in state.polygon_mode)
        return self.size > 2 and enabled

    def permitted(self, i: int) -> list[Shape]:
        shapes = super().permitted(i)
        for shape in list(shapes) if self.is_offset() else ():
            # A polygon without area has no slope, and gets z = 0 even from a factor of 0.
            if isinstance(shape, Region) or (
                isinstance(shape, Ring) and self.state.polygon_offset[0]
            ):
                rows = shape.vertices
                if isinstance(shape, Ring):
                    z = rows[:, 2:3] + depth_slopes(shape) * self.state.polygon_offset[0]
                else:
                    z = rows[:, 2:3].widened(1)
                moved = joined([rows[:, :2], z.clamped(0, 1), rows[:, 3:]])
                shapes.append(excused(shape, "polygon-offset", vertices=moved))
        return shapes


@signature("indirect-draw")
class IndirectDraw(Batch):
    def permitted(self, i: int) -> list[Shape]:
        shapes = super().permitted(i)
        lost = "newer.indirect" in self.draw.route and not all(
            isinstance(s, Nothing) for s in shapes
        )
        return shapes + [excused(Nothing(), "indirect-draw")] * lost
