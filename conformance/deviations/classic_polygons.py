"""Signatures of bugs in how Mesa's old software pipeline culls, offsets and outlines polygons."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from conformance.deviations.geometry import OFFSET_ENABLES, depth_slopes, outlines
from conformance.deviations.signature import excused, signature
from reference import gl, transform
from reference.batch import IRREGULAR, Batch
from reference.bounded import Bounded, Ints, between, given, joined
from reference.draw import Draw
from reference.shapes import Nothing, Region, Ring, Shape


def _fills(shape: Shape) -> bool:
    if isinstance(shape, Region):
        return gl.POLYGON_TOKEN in shape.tokens
    return isinstance(shape, Ring) and shape.mode == gl.FILL


class _KeepsItsPart(Batch):
    def __init__(self, draw: Draw, part: slice = slice(None)) -> None:
        super().__init__(draw, part)
        self.part = part


@signature("cull-ignores-front-face")
class CullIgnoresFrontFace(_KeepsItsPart):
    """Under GL_CW, a filled polygon is culled as if glCullFace had named the other face."""

    @property
    def culls_wrong_face(self) -> bool:
        state = self.state
        one_face = gl.CULL_FACE in state.enabled and state.cull_face != gl.FRONT_AND_BACK
        fills = gl.FILL in state.polygon_mode
        swapped = "cull-ignores-front-face" in self.draw.marks
        return self.size > 2 and state.front_face == gl.CW and one_face and fills and not swapped

    @cached_property
    def with_other_face(self) -> Batch:
        face = gl.FRONT if self.state.cull_face == gl.BACK else gl.BACK
        marks = self.draw.marks | {"cull-ignores-front-face"}
        draw = replace(self.draw, state=replace(self.state, cull_face=face), marks=marks)
        return type(self)(draw, self.part)

    def classify(self) -> Ints:
        """The judge passes over runs of absent primitives without asking for their shapes."""
        kinds = super().classify()
        return np.where(self.outside, kinds, IRREGULAR) if self.culls_wrong_face else kinds

    def permitted(self, i: int) -> list[Shape]:
        shapes = super().permitted(i)
        if not self.culls_wrong_face:
            return shapes
        wrong = [shape for shape in self.with_other_face.shapes(i) if _fills(shape)]
        if any(_fills(shape) for shape in shapes):
            wrong.append(Nothing())
        return shapes + [excused(shape, "cull-ignores-front-face") for shape in wrong]


@signature("outline-reset-token")
class OutlineResetToken(Batch):
    def permitted(self, i: int) -> list[Shape]:
        shapes = super().permitted(i)
        if gl.LINE_STIPPLE in self.state.enabled:
            return shapes
        whole = [ring for ring in outlines(shapes) if ring.mode == gl.LINE and not ring.clipped]
        return shapes + [excused(ring, "outline-reset-token", resets=False) for ring in whole]


@signature("whole-polygon-offset")
class WholePolygonOffset(Batch):
    def offset(self, ring: Ring) -> Bounded:
        """Each triangle moves no further than takes its nearest vertex to 0."""
        factor, units = self.state.polygon_offset
        step = transform.grid_steps(self.capabilities)[2]
        offset = depth_slopes(ring) * factor + given(units * step)
        z = ring.vertices[:, 2]
        return between(
            np.maximum(offset.low, -np.sort(z.high)[-3]), np.maximum(offset.high, -z.low.min())
        )

    def permitted(self, i: int) -> list[Shape]:
        shapes, state = super().permitted(i), self.state
        modes = [mode for mode in state.polygon_mode if OFFSET_ENABLES[mode] in state.enabled]
        if self.size < 3 or not modes or not any(state.polygon_offset):
            return shapes
        for shape in list(shapes):
            if isinstance(shape, Region) or (isinstance(shape, Ring) and shape.mode in modes):
                rows = shape.vertices
                z = rows[:, 2:3]
                # The slope of a polygon that may have no area has no bound.
                z = z + self.offset(shape) if isinstance(shape, Ring) else z.widened(np.inf)
                moved = joined([rows[:, :2], z, rows[:, 3:]])
                shapes.append(excused(shape, "whole-polygon-offset", vertices=moved))
        return shapes


@signature("select-edge-flags")
class SelectEdgeFlags(_KeepsItsPart):
    """The hit is that of the edges or vertices that feedback would report."""

    @cached_property
    def outlined(self) -> Batch:
        return type(self)(replace(self.draw, selecting=False), self.part)

    def permitted(self, i: int) -> list[Shape]:
        shapes = super().permitted(i)
        if self.draw.selecting and self.size > 2 and self.state.polygon_mode != (gl.FILL, gl.FILL):
            rings = outlines(self.outlined.shapes(i))
            shapes += [excused(r, "select-edge-flags") for r in rings if not all(r.boundary)]
        return shapes
