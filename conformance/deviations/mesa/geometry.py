"""Signatures of bugs in which records and hits come back, and where."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import TypeGuard

import numpy as np

from conformance.deviations.mesa.values import is_raster, skips_flat_stage
from conformance.deviations.signature import SignedPrimitives, Watcher, hits, outputs, watcher
from reference import gl
from reference.bounds.numbers import Bounded, between, exact, joined
from reference.bounds.outputs import Nothing, Output, Record, Region, Ring
from reference.machine.context import Context
from reference.machine.steps import Step
from reference.permitted.primitives import Primitives
from reference.permitted.selection import DEPTH_SCALE, Hit, HitGroup, Interval, Span
from reference.pipeline import clipping, transform
from reference.pipeline.draw import Origin
from reference.state.vertices import Vertices

Outputs = Iterator[Output]
OFFSET_ENABLES = {
    gl.FILL: gl.POLYGON_OFFSET_FILL,
    gl.LINE: gl.POLYGON_OFFSET_LINE,
    gl.POINT: gl.POLYGON_OFFSET_POINT,
}


def may_outline(primitives: Primitives) -> bool:
    return primitives.size > 2 and not primitives.is_filled


def is_outline(output: Output) -> TypeGuard[Ring]:
    return isinstance(output, Ring) and output.mode != gl.FILL


def _with_edges(ring: Ring, boundary: list[bool]) -> Outputs:
    if tuple(boundary) != ring.boundary:
        yield replace(ring, boundary=tuple(boundary))


@outputs(
    "line-reset-token", lambda primitives: primitives.size == 2 and not primitives.draw.selecting
)
def line_reset_token(primitives: Primitives, i: int, output: Output) -> Outputs:
    if isinstance(output, Record) and output.tokens == (gl.LINE_RESET_TOKEN,):
        yield replace(output, tokens=(gl.LINE_TOKEN,))


@outputs("clip-edge", may_outline)
def clip_edge(primitives: Primitives, i: int, output: Output) -> Outputs:
    if is_outline(output):
        view = range(clipping.view_plane_count(primitives.state))
        edges = zip(output.boundary, output.planes, strict=True)
        yield from _with_edges(output, [shown and plane not in view for shown, plane in edges])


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
        in_list = (
            context.lists.depth and len(vertices.tables["edge_flag"]) > 1 and bool(context.origin)
        )
        return self.given or from_array or in_list


@outputs(
    "edge-flag", lambda primitives: may_outline(primitives) and primitives.draw.marks["edge-flag"]
)
def edge_flag(primitives: Primitives, i: int, output: Output) -> Outputs:
    """Every flag is read as false, so only edges that a user plane made are left."""
    if is_outline(output) and not output.excuses:
        first_user_plane = clipping.view_plane_count(primitives.state)
        yield from _with_edges(output, [(each or 0) >= first_user_plane for each in output.planes])


@outputs("edge-flag-false", may_outline)
def edge_flag_false(primitives: Primitives, i: int, output: Output) -> Outputs:
    """A flag that is false throughout culls the polygon, whatever kind it is or however clipped."""
    shown = is_outline(output) and not output.excuses and any(output.boundary)
    if shown and not primitives.by_primitive(primitives.inputs["edge_flag"]).value[i].any():
        yield Nothing()


@outputs("flat-clipped-color", lambda b: b.size > 2 and b.columns.color and skips_flat_stage(b))
def flat_clipped_color(primitives: Primitives, i: int, output: Output) -> Outputs:
    if isinstance(output, Ring | Region) and not primitives.inside[i]:
        error, start = output.vertices.error.copy(), primitives.columns.color[0].start
        error[list(output.made) if isinstance(output, Ring) else ..., start : start + 4] = np.inf
        yield replace(output, vertices=Bounded(output.vertices.value, error))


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


def _is_offset(primitives: Primitives) -> bool:
    state = primitives.state
    return primitives.size > 2 and any(
        OFFSET_ENABLES[m] in state.enabled for m in state.polygon_mode
    )


def _with_column(output: Record | Ring | Region, column: int, values: Bounded) -> Output:
    rows = output.vertices
    return replace(output, vertices=joined([rows[:, :column], values, rows[:, column + 1 :]]))


@outputs("polygon-offset", _is_offset)
def polygon_offset(primitives: Primitives, i: int, output: Output) -> Outputs:
    """Only the factor has an effect: the draw module is never told the depth buffer's units."""
    factor = primitives.state.polygon_offset[0]
    if isinstance(output, Region):  # without area it has no slope, and gets z = 0 by any factor
        yield _with_column(output, 2, output.vertices[:, 2:3].widened(1).clamped(0, 1))
    elif isinstance(output, Ring) and factor:
        z = output.vertices[:, 2:3] + _depth_slopes(output) * factor
        yield _with_column(output, 2, z.clamped(0, 1))


@outputs("indirect-draw", lambda primitives: Origin.INDIRECT in primitives.draw.origin)
@outputs("captured-draw", lambda primitives: Origin.CAPTURED in primitives.draw.origin)
def drawn_past_the_pass(primitives: Primitives, i: int, output: Output) -> Outputs:
    if not (output.excuses or isinstance(output, Nothing)):
        yield Nothing()


@outputs("raster-near-plane", lambda b: is_raster(b) and b.state.clip_depth == gl.ZERO_TO_ONE)
def raster_near_plane(primitives: Primitives, i: int, output: Output) -> Outputs:
    usual = replace(primitives.state, clip_depth=gl.NEGATIVE_ONE_TO_ONE)
    inside = (clipping.distances(usual, primitives.eye, primitives.clip).high >= 0).all()
    if inside and isinstance(output, Nothing):
        yield Record((), primitives.vertices[i])


def _clamps_raster(primitives: Primitives) -> bool:
    return primitives.draw.sets_raster_position and gl.DEPTH_CLAMP in primitives.state.enabled


@outputs("raster-depth-clamp", _clamps_raster)
def raster_depth_clamp(primitives: Primitives, i: int, output: Output) -> Outputs:
    if isinstance(output, Record):
        window = transform.to_window(primitives.state, primitives.capabilities, primitives.clip)
        (near, far), w = primitives.state.depth_range, window[:, 3:]
        # With a reversed range, the lower limit is tried first.
        clamped = [w.clamped(near, far)] if near <= far else [exact([[near]]), exact([[far]])]
        for each in [w] if primitives.state.shader else clamped:
            rows = [output.vertices[:, :2], window[:, 2:3], each * exact(1), output.vertices[:, 4:]]
            yield replace(output, vertices=joined(rows))


@outputs(
    "raster-shader-w",
    lambda primitives: primitives.draw.sets_raster_position and primitives.state.shader,
)
def raster_shader_w(primitives: Primitives, i: int, output: Output) -> Outputs:
    if isinstance(output, Record):
        yield _with_column(output, 3, exact(1) / output.vertices[:, 3:4])


def _selects_outline(primitives: Primitives) -> bool:
    return (
        primitives.draw.selecting
        and primitives.size > 2
        and set(primitives.state.polygon_mode) != {gl.FILL}
    )


@outputs("select-polygon-mode", _selects_outline)
def select_polygon_mode(primitives: SignedPrimitives, i: int, output: Output) -> Outputs:
    """The hit is that of the edges or vertices that feedback would report, bugs and all."""
    if not output.excuses:
        yield from primitives.as_feedback.outputs(i)


def _wrapped(interval: Interval) -> Iterator[tuple[int, int]]:
    """What the depths in an interval that are not from 0 to under 1 become, modulo 2^32."""
    low, high = max(interval[0], -4), min(interval[1] + 1e-7, 5)
    for period in range(math.floor(low), math.floor(high) + 1):
        if period:
            start, end = max(low - period, 0), min(high - period, 1)
            yield int(start * DEPTH_SCALE), math.ceil(end * DEPTH_SCALE)


def _is_never_negative(primitives: Primitives) -> bool:
    """Whether no clipping, rounding or offset can take a window depth below 0."""
    state, clip = primitives.state, primitives.clip
    plain = state.depth_range == (0, 1) and not any(state.polygon_offset)
    is_exact = not clip.error.any() and (clip.value[:, 3] == 1).all()
    return bool(
        plain and is_exact and (abs(clip.value[:, :3]) <= 1).all() and primitives.inside.all()
    )


@hits("select-depth-wraps")
def select_depth_wraps(group: HitGroup, span: Span, hit: Hit) -> list[Hit]:
    if not hit.possible:
        return []
    # The running minimum starts at 1, and the running maximum at 0 or -1.
    least = (min(span.least[0], 1), min(span.least[1], 1))
    greatest = (max(span.greatest[0], -1 if hit.certain else least[0]), span.greatest[1])
    if group.by_draw and all(_is_never_negative(primitives) for primitives in group.by_draw):
        least, greatest = ((max(low, 0), high) for low, high in (least, greatest))
    pairs = itertools.product([hit.least, *_wrapped(least)], [hit.greatest, *_wrapped(greatest)])
    return [Hit(True, hit.certain, *pair) for pair in list(pairs)[1:]]
