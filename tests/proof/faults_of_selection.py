"""Faults in selection mode."""

from dataclasses import replace

import numpy as np
from driver_changes import (
    answering,
    arguments,
    delivering,
    dropping,
    hit_depths,
    hit_names,
    hits,
    ignoring,
    preceding,
    result,
    writing_between_passes,
    writing_outside,
)
from faults_of_geometry import moved_plane
from faults_of_protocol import (
    also_compiled,
    needlessly_failing,
    never_overflowing_at_size_zero,
    painting,
    refusing_size_zero,
    run_while_compiling,
)
from model_changes import (
    Z,
    after,
    clipped,
    column,
    disabled,
    enabled,
    in_mode,
    is_raster,
    losing,
    nudged,
    on_error,
    primitives_method,
    raising,
    rule,
    secretly,
    state,
)

from reference import gl
from reference.bounds.outputs import Nothing
from reference.permitted.expectation import SelectionPass
from reference.permitted.selection import DEPTH_SCALE

SELECT = gl.SELECT


def flush(context, *_):
    if context.mode == SELECT and context.current_pass:
        groups = context.current_pass.groups
        groups.append(context.hit_group_type(context.call, context.names, context.primitives_type))


def record_has_the_new_names(usual, context, *args):
    usual(context, *args)
    if context.mode == SELECT and context.current_pass:
        context.current_pass.groups[-2].names = context.names


def no_record(usual, context, *args):
    usual(context, *args)
    if context.mode == SELECT and context.current_pass:
        groups = context.current_pass.groups
        groups[-1].draws = groups.pop(-2).draws


def names_survive(when):
    def run(usual, context, mode):
        names, before = context.names or getattr(context, "left", ()), context.mode
        usual(context, mode)
        context.left = names
        if mode == SELECT and when(before):
            context.names = context.current_pass.groups[-1].names = names

    return rule("RenderMode", run)


def depths_are_never_reset(found):
    least = np.minimum.accumulate([record[1] for record in found] or [0]).tolist()
    return [[record[0], low, *record[2:]] for record, low in zip(found, least, strict=False)]


def whole_records_only(output, words, count):
    ends = np.cumsum([0, *map(len, output.records)])
    return words[: ends[ends <= output.size].max()], count


def hit_by(name):
    def action(context, *_):
        output = context.state.raster.outputs[0]
        if context.mode == SELECT and context.current_pass and not isinstance(output, Nothing):
            context.current_pass.groups[-1].window_depths.append(output.vertices[:, Z])

    return after(name, action)


def depths_before_clipping(usual, primitives, i):
    output = usual(i)[0]
    if isinstance(output, Nothing) or primitives.size != 2:
        return [output]
    return [replace(output, vertices=primitives.vertices[i])]


def selecting(draw):
    return draw.selecting


def outside_selection(context, *_):
    return context.mode != SELECT


FAULTS = {
    "select.hit: loops never hit": losing(
        lambda primitives, _: selecting(primitives.draw) and primitives.draw.mode == gl.LINE_LOOP
    ),
    "select.hit: no record without names": hits(lambda found: [r for r in found if r[0]]),
    "select.count: counts words": result(SELECT, lambda out, n: n and len(out.words())),
    "select.count: no hit gives -1": result(SELECT, lambda _, count: count or -1),
    "select.when-written: one record for each primitive": after("End", flush),
    "select.when-written: none at glInitNames": rule("InitNames", no_record),
    "select.when-written: none at glPopName": rule("PopName", no_record),
    "select.when-written: none if the same name is loaded": dropping(
        "LoadName", lambda context, name: context.names[-1:] == (name,)
    ),
    "select.when-written: one at glFlush": after("NoEffect", flush),
    "select.names: top first": hit_names(lambda names: names[::-1]),
    "select.names: pass through a float": hit_names(
        lambda names: [min(int(np.float32(name)), DEPTH_SCALE) for name in names]
    ),
    "select.names: those after glPushName": rule("PushName", record_has_the_new_names),
    "select.stack-depth: one name too few": secretly(max_name_depth=63),
    "select.stack-depth: a record has 32 names at most": hit_names(lambda names: names[:32]),
    "select.stack-errors: one name too many": secretly(max_name_depth=65),
    "select.stack-errors: loading is an underflow": raising(
        "select.stack-errors", gl.STACK_UNDERFLOW, lambda _, step: step.rule == "LoadName"
    ),
    "select.stack-errors: the failed call writes a record": on_error("select.stack-errors", flush),
    "select.stack-cleared: not by GL_RENDER": names_survive(lambda before: before == gl.RENDER),
    "select.outside: popping underflows": needlessly_failing(
        "PopName", gl.STACK_UNDERFLOW, outside_selection
    ),
    "select.outside: names are pushed": after(
        "PushName", lambda c, name: c.mode == SELECT or setattr(c, "names", (name,))
    ),
    "select.outside: hits are written in feedback mode": writing_between_passes(
        "SelectBuffer", "PushName", gl.FEEDBACK
    ),
    "select.depth: scaled by 2^31": hit_depths(lambda low, high: (low // 2, high // 2)),
    "select.depth: has 12 bits": hit_depths(lambda *both: [z & 0xFFF00000 for z in both]),
    "select.depth: the least is never reset": hits(depths_are_never_reset),
    "select.depth: the depth range is ignored": state(selecting, depth_range=(0, 1)),
    "select.depth: a polygon's last vertex is left out": column(
        Z, lambda z: np.append(z[:-1], z[0]), lambda each, _: selecting(each.draw) and each.size > 3
    ),
    "select.depth-ends: 1 wraps to 0": hit_depths(lambda *both: [z % DEPTH_SCALE for z in both]),
    "select.depth: saturates at 2^31": hit_depths(lambda *both: [min(z, 2**31) for z in both]),
    "select.clip: depths are taken before it": primitives_method(
        "permitted", depths_before_clipping
    ),
    "select.clip: user plane 2 is ignored": ignoring(gl.CLIP_PLANE2),
    "select.clip: user plane 5 is ignored": ignoring(gl.CLIP_PLANE5),
    "select.clip: a guard band on the right": moved_plane(1, 0.02),
    "select.clip: a polygon around the view misses": primitives_method(
        "clipped", lambda usual, b, i, d: [Nothing()] if (d.value < 0).any(1).all() else usual(i, d)
    ),
    "select.cull: not for quads": disabled(gl.CULL_FACE, in_mode(gl.QUADS)),
    "select.cull: not for strips": disabled(gl.CULL_FACE, in_mode(gl.TRIANGLE_STRIP)),
    "select.cull: the front face is ignored": state(selecting, front_face=gl.CCW),
    "select.polygon-mode: in point mode a clipped polygon misses": losing(
        lambda primitives, output: (
            gl.POINT in primitives.state.polygon_mode and clipped(primitives, output)
        )
    ),
    "select.polygon-mode: a polygon without edges misses": losing(
        lambda primitives, _: not primitives.inputs["edge_flag"].value.any()
    ),
    "select.polygon-offset: applied": nudged(Z, 2e-4, enabled(gl.POLYGON_OFFSET_FILL)),
    "select.raster: glWindowPos is no hit": dropping("WindowPos"),
    "select.raster: the depth range is ignored": state(
        lambda draw: selecting(draw) and is_raster(draw), depth_range=(0, 1)
    ),
    "select.no-pixel-hits: glBitmap hits": hit_by("Bitmap"),
    "select.no-pixel-hits: glCopyPixels hits": hit_by("CopyPixels"),
    "select.pick: the region is 2% too wide": arguments(
        "Scalef", lambda c, x, y, z: c.state.matrix_mode == gl.PROJECTION and (x / 1.02, y, z)
    ),
    "select.overflow: only whole records are written": delivering(SELECT, whole_records_only),
    "select.overflow: an exact fit is one": result(
        SELECT, lambda out, count: -1 if len(out.words()) == out.size else count
    ),
    "select.overflow: returns minus the count": result(
        SELECT, lambda out, count: -len(out.records) if count < 0 else count
    ),
    "select.overflow: the flag stays set": result(
        SELECT, lambda out, count: -1 if out.after_overflow else count
    ),
    "select.bounds: one word too many": delivering(
        SELECT, lambda out, _, count: (out.words()[: out.size + 1], count)
    ),
    "select.bounds: a write before the array": writing_outside("SelectBuffer", lambda _: -1),
    "select.size-zero: is GL_INVALID_VALUE": rule("SelectBuffer", refusing_size_zero),
    "select.size-zero: never overflows": never_overflowing_at_size_zero(SelectionPass),
    "select.buffer-errors: rebinding is silent": raising(
        "select.buffer-errors", None, lambda c, step: c.mode == SELECT and step.args[0] > 0
    ),
    "select.buffer-errors: a negative size is 0": arguments(
        "SelectBuffer", lambda _, size: (max(size, 0),)
    ),
    "select.buffer-errors: entering needs no array": raising(
        "select.buffer-errors", None, lambda _, step: step.rule == "RenderMode"
    ),
    "select.queries: the depth is at most 2": answering(
        "Get", gl.NAME_STACK_DEPTH, lambda depth: min(depth, 2)
    ),
    "select.queries: the size is in bytes": answering(
        "GetDoublev", gl.SELECTION_BUFFER_SIZE, lambda size: 4 * size
    ),
    "select.queries: the pointer is the feedback array's": arguments(
        "GetPointerv", lambda *_: (gl.FEEDBACK_BUFFER_POINTER,)
    ),
    "select.lists: glSelectBuffer is compiled too": also_compiled("SelectBuffer"),
    "select.lists: glPushName acts at once": run_while_compiling("PushName"),
    "select.lists: glLoadName is not kept": dropping(
        "LoadName", lambda context, _: context.lists.open is not None
    ),
    "select.lists: glInitNames is not kept": dropping(
        "InitNames", lambda context: context.lists.open is not None
    ),
    "select.reentry: keeps the names": names_survive(lambda before: before == SELECT),
    "select.reentry: is ignored": dropping("RenderMode", lambda c, mode: c.mode == mode == SELECT),
    "select.switch: the last hit is lost": rule(
        "RenderMode",
        lambda usual, c, mode: (
            (c.mode, mode) == (SELECT, gl.FEEDBACK)
            and c.current_pass
            and c.current_pass.groups.pop(),
            usual(c, mode),
        ),
    ),
    "select.switch: returns 0": preceding(
        "RenderMode",
        lambda c, mode: (c.mode, mode) == (gl.FEEDBACK, SELECT) and [("RenderMode", gl.RENDER)],
    ),
    "select.pixels: glDrawPixels draws": painting("DrawPixels", SELECT),
    "select.pixels: primitives are drawn": painting("End", SELECT),
}
