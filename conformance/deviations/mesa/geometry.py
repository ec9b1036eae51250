"""Signatures of bugs in which records and hits come back, and where."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import TypeGuard

import numpy as np

from conformance.deviations.mesa.values import is_raster, skips_flat_stage
from conformance.deviations.signature import SignedBatch, Watcher, hits, shapes, watcher
from reference import clipping, gl, transform
from reference.batch import Batch
from reference.bounded import Bounded, between, exact, joined
from reference.context import Context
from reference.rules import Step
from reference.selection import DEPTH_SCALE, Hit, HitGroup, Interval, Span
from reference.shapes import Nothing, Record, Region, Ring, Shape
from reference.vertices import Vertices

Shapes = Iterator[Shape]
OFFSET_ENABLES = {
    gl.FILL: gl.POLYGON_OFFSET_FILL,
    gl.LINE: gl.POLYGON_OFFSET_LINE,
    gl.POINT: gl.POLYGON_OFFSET_POINT,
}


def may_outline(batch: Batch) -> bool:
    return batch.size > 2 and not batch.is_filled


def is_outline(shape: Shape) -> TypeGuard[Ring]:
    return isinstance(shape, Ring) and shape.mode != gl.FILL


def _with_edges(ring: Ring, boundary: list[bool]) -> Shapes:
    if tuple(boundary) != ring.boundary:
        yield replace(ring, boundary=tuple(boundary))


@shapes("line-reset-token", lambda batch: batch.size == 2 and not batch.draw.selecting)
def line_reset_token(batch: Batch, i: int, shape: Shape) -> Shapes:
    if isinstance(shape, Record) and shape.tokens == (gl.LINE_RESET_TOKEN,):
        yield replace(shape, tokens=(gl.LINE_TOKEN,))


@shapes("clip-edge", may_outline)
def clip_edge(batch: Batch, i: int, shape: Shape) -> Shapes:
    if is_outline(shape):
        view = range(clipping.view_plane_count(batch.state))
        edges = zip(shape.boundary, shape.planes, strict=True)
        yield from _with_edges(shape, [shown and plane not in view for shown, plane in edges])


@watcher("edge-flag", ("EdgeFlag", "EdgeFlagv", "Element", "RenderMode"))
class EdgeFlagsGiven(Watcher):
    """A call of glEdgeFlag makes the flag a per-vertex input until the driver next flushes."""

    given = False

    def before(self, context: Context, step: Step) -> None:
        if step.rule == "RenderMode":
            self.given &= context.primitive is not None
        else:
            self.given |= step.rule != "Element" or "edge_flag" in step.args[0]

    def at_draw(self, context: Context, vertices: Vertices, call: int) -> object:
        from_array = (gl.EDGE_FLAG_ARRAY, 0) in context.client.arrays.enabled
        in_list = context.lists.depth and len(vertices.tables["edge_flag"]) > 1 and context.route
        return self.given or from_array or in_list


@shapes("edge-flag", lambda batch: may_outline(batch) and batch.draw.marks["edge-flag"])
def edge_flag(batch: Batch, i: int, shape: Shape) -> Shapes:
    """Every flag is read as false, so only edges that a user plane made are left."""
    if is_outline(shape) and not shape.excuses:
        first_user_plane = clipping.view_plane_count(batch.state)
        yield from _with_edges(shape, [(each or 0) >= first_user_plane for each in shape.planes])


@shapes("edge-flag-false", may_outline)
def edge_flag_false(batch: Batch, i: int, shape: Shape) -> Shapes:
    """A flag that is false throughout culls the polygon, whatever kind it is or however clipped."""
    shown = is_outline(shape) and not shape.excuses and any(shape.boundary)
    if shown and not batch.by_primitive(batch.inputs["edge_flag"]).value[i].any():
        yield Nothing()


@shapes("flat-clipped-color", lambda b: b.size > 2 and b.columns.color and skips_flat_stage(b))
def flat_clipped_color(batch: Batch, i: int, shape: Shape) -> Shapes:
    if isinstance(shape, Ring | Region) and not batch.inside[i]:
        error, start = shape.vertices.error.copy(), batch.columns.color[0].start
        error[list(shape.made) if isinstance(shape, Ring) else ..., start : start + 4] = np.inf
        yield replace(shape, vertices=Bounded(shape.vertices.value, error))


def _depth_slopes(ring: Ring) -> Bounded:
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


def _is_offset(batch: Batch) -> bool:
    state = batch.state
    return batch.size > 2 and any(OFFSET_ENABLES[m] in state.enabled for m in state.polygon_mode)


def _with_column(shape: Record | Ring | Region, column: int, values: Bounded) -> Shape:
    rows = shape.vertices
    return replace(shape, vertices=joined([rows[:, :column], values, rows[:, column + 1 :]]))


@shapes("polygon-offset", _is_offset)
def polygon_offset(batch: Batch, i: int, shape: Shape) -> Shapes:
    """Only the factor has an effect: the draw module is never told the depth buffer's units."""
    factor = batch.state.polygon_offset[0]
    if isinstance(shape, Region):  # without area it has no slope, and gets z = 0 by any factor
        yield _with_column(shape, 2, shape.vertices[:, 2:3].widened(1).clamped(0, 1))
    elif isinstance(shape, Ring) and factor:
        z = shape.vertices[:, 2:3] + _depth_slopes(shape) * factor
        yield _with_column(shape, 2, z.clamped(0, 1))


@shapes("indirect-draw", lambda batch: "newer.indirect" in batch.draw.route)
def indirect_draw(batch: Batch, i: int, shape: Shape) -> Shapes:
    if not (shape.excuses or isinstance(shape, Nothing)):
        yield Nothing()


@shapes("raster-near-plane", lambda b: is_raster(b) and b.state.clip_depth == gl.ZERO_TO_ONE)
def raster_near_plane(batch: Batch, i: int, shape: Shape) -> Shapes:
    usual = replace(batch.state, clip_depth=gl.NEGATIVE_ONE_TO_ONE)
    inside = (clipping.distances(usual, batch.eye, batch.clip).high >= 0).all()
    if inside and isinstance(shape, Nothing):
        yield Record((), batch.vertices[i])


def _clamps_raster(batch: Batch) -> bool:
    return batch.draw.sets_raster_position and gl.DEPTH_CLAMP in batch.state.enabled


@shapes("raster-depth-clamp", _clamps_raster)
def raster_depth_clamp(batch: Batch, i: int, shape: Shape) -> Shapes:
    if isinstance(shape, Record):
        window = transform.to_window(batch.state, batch.capabilities, batch.clip)
        (near, far), w = batch.state.depth_range, window[:, 3:]
        # With a reversed range, the lower limit is tried first.
        clamped = [w.clamped(near, far)] if near <= far else [exact([[near]]), exact([[far]])]
        for each in [w] if batch.state.shader else clamped:
            rows = [shape.vertices[:, :2], window[:, 2:3], each * exact(1), shape.vertices[:, 4:]]
            yield replace(shape, vertices=joined(rows))


@shapes("raster-shader-w", lambda batch: batch.draw.sets_raster_position and batch.state.shader)
def raster_shader_w(batch: Batch, i: int, shape: Shape) -> Shapes:
    if isinstance(shape, Record):
        yield _with_column(shape, 3, exact(1) / shape.vertices[:, 3:4])


def _selects_outline(batch: Batch) -> bool:
    return batch.draw.selecting and batch.size > 2 and set(batch.state.polygon_mode) != {gl.FILL}


@shapes("select-polygon-mode", _selects_outline)
def select_polygon_mode(batch: SignedBatch, i: int, shape: Shape) -> Shapes:
    """The hit is that of the edges or vertices that feedback would report, bugs and all."""
    if not shape.excuses:
        yield from batch.as_feedback.shapes(i)


def _wrapped(interval: Interval) -> Iterator[tuple[int, int]]:
    """What the depths in an interval that are not from 0 to under 1 become, modulo 2^32."""
    low, high = max(interval[0], -4), min(interval[1] + 1e-7, 5)
    for period in range(math.floor(low), math.floor(high) + 1):
        if period:
            start, end = max(low - period, 0), min(high - period, 1)
            yield int(start * DEPTH_SCALE), math.ceil(end * DEPTH_SCALE)


def _is_never_negative(batch: Batch) -> bool:
    """Whether no clipping, rounding or offset can take a window depth below 0."""
    state, clip = batch.state, batch.clip
    plain = state.depth_range == (0, 1) and not any(state.polygon_offset)
    is_exact = not clip.error.any() and (clip.value[:, 3] == 1).all()
    return bool(plain and is_exact and (abs(clip.value[:, :3]) <= 1).all() and batch.inside.all())


@hits("select-depth-wraps")
def select_depth_wraps(group: HitGroup, span: Span, hit: Hit) -> list[Hit]:
    if not hit.possible:
        return []
    # The running minimum starts at 1, and the running maximum at 0 or -1.
    least = (min(span.least[0], 1), min(span.least[1], 1))
    greatest = (max(span.greatest[0], -1 if hit.certain else least[0]), span.greatest[1])
    if group.batches and all(_is_never_negative(batch) for batch in group.batches):
        least, greatest = ((max(low, 0), high) for low, high in (least, greatest))
    pairs = itertools.product([hit.least, *_wrapped(least)], [hit.greatest, *_wrapped(greatest)])
    return [Hit(True, hit.certain, *pair) for pair in list(pairs)[1:]]
