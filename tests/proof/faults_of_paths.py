"""Faults in the other ways to draw, old and new. Most of the new ones show in both modes."""

from dataclasses import replace

import numpy as np
from driver_changes import arguments, dropping, ignoring, replacing, result
from faults_of_geometry import resets
from model_changes import (
    RED,
    Y,
    Z,
    by_route,
    column,
    context_method,
    corners,
    disabled,
    draws,
    in_mode,
    inputs,
    is_raster,
    keeping,
    patched,
    rule,
    secretly,
    state,
)

from reference import gl
from reference.machine.rules import arrays, modes
from reference.pipeline import facing
from reference.stream import Data


def indices(kind, change):
    def changed(context, mode, count, given, source):
        restarts = {gl.PRIMITIVE_RESTART, gl.PRIMITIVE_RESTART_FIXED_INDEX} & context.state.enabled
        applies = given == kind and isinstance(source, Data) and not restarts
        return applies and (mode, count, kind, Data(change(source.values), source.dtype))

    return arguments("DrawElements", changed)


def beyond(count, *drawn_modes):
    return lambda draw: len(draw.vertices) > count and draw.mode in drawn_modes


def stale(field):
    """A draw has the state of the draw before it, if both are of one mode in one pass."""

    def make_draw(usual, context, *args):
        draw, items = usual(*args), getattr(context.current_pass, "items", ())
        if items and getattr(items[-1], "mode", None) == draw.mode:
            setattr(draw.state, field, getattr(items[-1].state, field))
        return draw

    return context_method("make_draw", make_draw)


def mode_is_popped(usual, context):
    usual(context)
    modes.change_mode(context, gl.RENDER)


def in_framebuffer(primitives, _):
    return primitives.state.framebuffer


def facing_ignores_the_origin(usual, drawn, turn):
    return usual(replace(drawn, clip_origin=gl.LOWER_LEFT), turn)


def first_instance(draw):
    return replace(draw, vertices=replace(draw.vertices, instance=0))


IN_BOTH_MODES = {
    "newer.framebuffer: depth is turned over": column(Z, lambda z: 1 - z, in_framebuffer),
    "newer.framebuffer: faces are turned over": state(
        lambda draw: draw.state.framebuffer, front_face=gl.CW
    ),
    "newer.vertex-buffer: glBufferSubData at an offset writes zeros": replacing(
        "BufferSubData",
        lambda _, target, offset, size, data: (
            target == gl.ARRAY_BUFFER
            and offset
            and [("BufferSubData", target, offset, size, Data([0] * size, "uint8"))]
        ),
    ),
    "newer.vertex-buffer: w is 1": inputs(
        "position",
        lambda table: np.where(np.arange(5) == 3, 1, table),
        by_route("newer.vertex-buffer"),
    ),
    "newer.index-buffer: the offset is ignored for shorts": arguments(
        "DrawElements",
        lambda _, m, n, kind, at: (
            kind == gl.UNSIGNED_SHORT and isinstance(at, int) and (m, n, kind, 0)
        ),
    ),
    "newer.range-draw: the end of the range is left out": arguments(
        "DrawRangeElements",
        lambda _, mode, start, end, n, kind, data: (
            isinstance(data, Data)
            and (mode, start, end, n, kind, Data(data.values.clip(0, max(end - 1, 0)), data.dtype))
        ),
    ),
    "newer.multi-draw: only the first of the arrays": arguments(
        "MultiDrawArrays", lambda _, *args: (*args[:-1], 1)
    ),
    "newer.multi-draw: the first offset for all": arguments(
        "MultiDrawElements", lambda _, m, counts, kind, at, n: (m, counts, kind, [min(at)] * n, n)
    ),
    "newer.base-vertex: a positive base is ignored": arguments(
        "DrawElementsBaseVertex", lambda _, *args: (*args[:-1], min(args[-1], 0))
    ),
    "newer.instanced: at most two instances": arguments(
        "DrawElementsInstanced", lambda _, *args: (*args[:-1], min(args[-1], 2))
    ),
    "newer.instanced: every instance is number 0": draws(first_instance),
    "newer.indirect: only the first of several": arguments(
        "MultiDrawArraysIndirect", lambda _, mode, offset, n, stride: (mode, offset, 1, stride)
    ),
    "newer.indirect: indexed draws are lost": dropping("DrawElementsIndirect"),
    "newer.restart: the index ends the whole draw": patched(
        arrays, "_indexed", lambda usual, *args: (usual(*args)[0][:1], usual(*args)[1])
    ),
    "newer.restart: the index is only skipped": patched(
        arrays,
        "_indexed",
        lambda usual, *args: ([np.concatenate(usual(*args)[0])], usual(*args)[1]),
    ),
    "newer.depth-clamp: not for points": disabled(gl.DEPTH_CLAMP, in_mode(gl.POINTS)),
    "newer.depth-clamp: not for the raster position": disabled(gl.DEPTH_CLAMP, is_raster),
    "newer.clip-control: the depth mode is ignored": state(clip_depth=gl.NEGATIVE_ONE_TO_ONE),
    "newer.clip-control: faces turn over with y": patched(
        facing, "side_of", facing_ignores_the_origin
    ),
    "newer.shader: not for the raster position": state(is_raster, shader=0),
    "newer.shader: no user planes": disabled(gl.CLIP_PLANE1, lambda draw: draw.state.shader),
    "newer.evaluators: a mesh lacks its last row": arguments(
        "EvalMesh2", lambda _, *args: (*args[:-1], args[-1] - 1)
    ),
    "newer.evaluators: the domain is the unit interval": arguments(
        "Map1", lambda _, target, low, high, *rest: (target, 0, 1, *rest)
    ),
}

FAULTS = {
    **IN_BOTH_MODES,
    **{f"select.{name}": fault for name, fault in IN_BOTH_MODES.items()},
    "path.rect: always counter-clockwise": rule(
        "Rect",
        lambda usual, c, x1, y1, x2, y2: usual(
            c, min(x1, x2), min(y1, y2), max(x1, x2), max(y1, y2)
        ),
    ),
    "path.rect: glRectsv is lost": dropping("Rectsv"),
    "path.array-element: normals are not read": rule(
        "Element",
        lambda usual, c, given: usual(c, {n: given[n] for n in given.keys() - {"normal"}}),
    ),
    "path.draw-arrays: the first element is 0": arguments(
        "DrawArrays", lambda _, mode, first, count: mode == gl.LINE_LOOP and (mode, 0, count)
    ),
    "path.draw-arrays: the colours' stride is ignored": arguments(
        "ColorPointer", lambda _, size, kind, stride, data: (size, kind, 0, data)
    ),
    "path.draw-arrays: a disabled array is still read": dropping(
        "DisableClientState", lambda _, array: array == gl.COLOR_ARRAY
    ),
    "path.draw-elements: bytes lose their top bit": indices(gl.UNSIGNED_BYTE, lambda i: i & 127),
    "path.draw-elements: shorts lose their top bit": indices(
        gl.UNSIGNED_SHORT, lambda i: i & 32767
    ),
    "path.draw-elements: integers have 16 bits": indices(gl.UNSIGNED_INT, lambda i: i & 65535),
    "state.attrib-stack: the raster position is not restored": keeping("PopAttrib", "raster"),
    "state.attrib-stack: the depth range is not restored": keeping("PopAttrib", "depth_range"),
    "state.attrib-stack: lights are not restored": keeping("PopAttrib", "lights"),
    "state.attrib-stack: clip planes are not restored": keeping("PopAttrib", "clip_planes"),
    "state.attrib-stack: the front face is not restored": keeping("PopAttrib", "front_face"),
    "state.attrib-stack: every group is restored": arguments(
        "PushAttrib", lambda _, mask: (gl.ALL_ATTRIB_BITS,)
    ),
    "state.attrib-stack: the render mode is restored": rule("PopAttrib", mode_is_popped),
    **{
        f"state.mid-pass: {field} comes late": stale(field)
        for field in (
            *("viewport", "depth_range", "modelview", "projection", "enabled", "polygon_mode"),
            *("cull_face", "front_face", "shade_model", "texture_matrix"),
        )
    },
    "state.large-pass: a strip loses a triangle at 1,024": corners(
        lambda c: np.delete(c, 1022, 0), beyond(1024, gl.TRIANGLE_STRIP)
    ),
    "state.large-pass: a fan's hub moves at 4,096": corners(
        lambda c: np.where((c == 0) & (c[:, 1:2] > 4096), 4095, c), beyond(4096, gl.TRIANGLE_FAN)
    ),
    "state.large-pass: a loop closes on its last batch": corners(
        lambda c: [*c[:-1], [c[-1, 0], 4096]], beyond(4096, gl.LINE_LOOP)
    ),
    "state.large-pass: a strip resets at 1,024": resets(
        lambda i: i % 1024 == 0, beyond(1024, gl.LINE_STRIP)
    ),
    "state.large-pass: colours stop changing at 1,024": inputs(
        "color", lambda table: table[np.minimum(np.arange(len(table)), 1023)]
    ),
    "state.large-pass: the count has 16 bits": result(gl.FEEDBACK, lambda _, n: min(n, n & 0xFFFF)),
    "newer.framebuffer: y is turned over": column(Y, lambda y: 96 - y, in_framebuffer),
    "newer.clip-control: the raster position ignores the origin": state(
        is_raster, clip_origin=gl.LOWER_LEFT
    ),
    "newer.shader: no back colour": ignoring(gl.VERTEX_PROGRAM_TWO_SIDE),
    "newer.shader: colours are not clamped": state(lambda d: d.state.shader, clamp_color=False),
    "newer.evaluators: no automatic normal": ignoring(gl.AUTO_NORMAL),
    "newer.provoking-vertex: not for fans": state(
        in_mode(gl.TRIANGLE_FAN), provoking_vertex=gl.LAST_VERTEX_CONVENTION
    ),
    "newer.provoking-vertex: quads do not follow as promised": secretly(
        quads_follow_provoking_vertex=False
    ),
    "newer.clamp-color: still clamped below": column(RED, lambda red: red.clip(0)),
    "newer.clamp-color: GL_FIXED_ONLY is off": arguments(
        "ClampColor", lambda _, target, clamp: clamp == gl.FIXED_ONLY and (target, gl.FALSE)
    ),
}
