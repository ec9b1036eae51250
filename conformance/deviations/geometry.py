"""Signatures of bugs in which records come back, and where."""

from dataclasses import replace
from typing import Any, TypeVar

from conformance.deviations.signature import signature
from reference import clipping, gl
from reference.batch import Batch
from reference.shapes import Record, Ring, Shape

AnyShape = TypeVar("AnyShape", bound=Shape)


def excused(shape: AnyShape, deviation: str, **changes: Any) -> AnyShape:
    return replace(shape, excuses=shape.excuses | {deviation}, **changes)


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
        for ring in [s for s in shapes if isinstance(s, Ring) and s.mode != gl.FILL]:
            edges = zip(ring.boundary, ring.planes, strict=True)
            kept = tuple(boundary and plane not in view_planes for boundary, plane in edges)
            if kept != ring.boundary:
                shapes.append(excused(ring, "clip-edge", boundary=kept))
        return shapes
