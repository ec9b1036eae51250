"""Faults in primitive assembly, transformation, clipping, faces and the raster position."""

from dataclasses import replace

import numpy as np
from driver_changes import (
    RASTER_TOKENS,
    arguments,
    dropping,
    following,
    ignoring,
    of_type,
    replacing,
    values,
)
from model_changes import (
    RED,
    Q,
    W,
    X,
    Y,
    Z,
    after,
    clipped,
    column,
    corners,
    disabled,
    draws,
    enabled,
    having,
    in_mode,
    inputs,
    is_raster,
    keeping,
    losing,
    nudged,
    outputs,
    patched,
    pieces,
    primitives_method,
    rule,
    state,
    untransformed,
)

from reference import gl
from reference.bounds.numbers import Bounded, exact, given
from reference.bounds.outputs import Nothing, Ring
from reference.grammar import Block
from reference.machine.rules import RULES
from reference.pipeline import assembly, clipping, facing, transform


def triangles(*triples):
    """A quadrilateral is reported as these triangles."""

    def change(blocks):
        rows = blocks[0].vertices
        return (
            [Block(blocks[0].token, rows[list(t)]) for t in triples] if len(rows) == 4 else blocks
        )

    return pieces(change)


def with_column(index, value):
    def change(table):
        table[:, index] = value
        return table

    return change


def counted(mode, count):
    """Assembly sees ``count(n)`` vertices, and repeats the last one for those that it lacks."""

    def change(draw):
        n = len(draw.vertices)
        made = assembly.assemble(mode, count(n))
        return replace(draw, assembled=replace(made, corners=made.corners.clip(0, n - 1)))

    return draws(change, in_mode(mode))


def planes(change):
    """``change(distances, clip)`` edits, in place, how far inside each plane the vertices are."""

    def distances(usual, drawn, eye, clip):
        right = usual(drawn, eye, clip)
        value = right.value.copy()
        change(value, clip.value)
        return Bounded(value, right.error)

    return patched(clipping, "distances", distances)


def moved_plane(number, share):
    def change(distances, clip):
        distances[:, number : number + 1] += share * clip[:, 3:]

    return planes(change)


def mirrored_behind_the_eye(usual, drawn, eye, clip):
    return usual(drawn, eye, Bounded(clip.value * np.sign(clip.value[:, 3:]), clip.error))


def edges(change):
    """``change(flag, plane)`` for each edge of a polygon; a plane if clipping made the edge."""

    def changed(ring):
        return replace(ring, boundary=tuple(map(change, ring.boundary, ring.planes)))

    return outputs(changed, lambda _, output: isinstance(output, Ring))


def resets(change, when):
    def changed(draw):
        flags = change(np.arange(len(draw.assembled.resets)))
        return replace(draw, assembled=replace(draw.assembled, resets=flags))

    return draws(changed, when)


def outline_tokens(reset):
    def change(blocks):
        tokens = (gl.LINE_RESET_TOKEN if reset(i) else gl.LINE_TOKEN for i in range(len(blocks)))
        return [Block(token, block.vertices) for token, block in zip(tokens, blocks, strict=True)]

    return pieces(change, gl.LINE)


def with_diagonal(blocks):
    diagonal = Block(gl.LINE_TOKEN, np.stack([blocks[0].vertices[0], blocks[-1].vertices[-1]]))
    if len(blocks) == 4:
        diagonal.vertices[1] = blocks[2].vertices[0]
    return blocks + [diagonal] * (len(blocks) == 4)


def interpolated_in_the_window(usual, primitives, i):
    """The ends of a clipped segment get their attributes by where they are on the screen."""
    output = usual(i)[0]
    if primitives.size != 2 or isinstance(output, Nothing) or not clipped(primitives, output):
        return [output]
    (start, end), rows = primitives.vertices[i].value, output.vertices.value.copy()
    if min(start[W], end[W]) > 0:
        t = (rows[:, :1] - start[X]) / (end[X] - start[X])
        rows[:, 4:] = start[4:] + t * (end[4:] - start[4:])
    return [replace(output, vertices=Bounded(rows, output.vertices.error))]


def flags_used_by(mode):
    def permitted(usual, primitives, i):
        if primitives.draw.mode == mode:
            primitives.edge_flags = primitives.by_primitive(primitives.inputs["edge_flag"])[..., 0]
        return usual(i)

    return primitives_method("permitted", permitted)


def moved_before_its_record(usual, context, x, y):
    current, picture, context.current_pass = context.current_pass, context.picture, None
    usual(context, x, y)
    context.current_pass, context.picture = current, picture
    usual(context, 0, 0)


def stays_valid(usual, context, position):
    before = context.state.raster
    usual(context, position)
    if isinstance(context.state.raster.outputs[0], Nothing):
        context.state.raster = before


def invalid_outside_the_viewport(context, *_):
    raster, (left, _, width, _) = context.state.raster, context.state.viewport
    (output, *_) = raster.outputs
    if not isinstance(output, Nothing) and output.vertices.value[0, X] > left + width + 1:
        context.state.raster = replace(raster, outputs=[Nothing()])


def is_back(primitives, output):
    return isinstance(output, Ring) and facing.signed_area(output.vertices).value < 0


FAULTS = {
    "primitive.points: at most 16": corners(lambda c: c[:16], in_mode(gl.POINTS)),
    "primitive.lines: in reverse order": corners(lambda c: c[::-1], in_mode(gl.LINES)),
    "primitive.line-strip: nothing of two vertices": counted(gl.LINE_STRIP, lambda n: n * (n > 2)),
    "primitive.line-loop: two vertices are not closed": corners(
        lambda c: c[:1] if len(c) == 2 else c, in_mode(gl.LINE_LOOP)
    ),
    "line.direction: a loop is closed backwards": corners(
        lambda c: [*c[:-1], c[-1, ::-1]], in_mode(gl.LINE_LOOP)
    ),
    "primitive.triangles: the last two change places": corners(
        lambda c: [*c[:-2], *c[:-3:-1]], in_mode(gl.TRIANGLES)
    ),
    "primitive.triangle-strip: odd triangles are not turned": corners(
        np.sort, in_mode(gl.TRIANGLE_STRIP)
    ),
    "primitive.triangle-fan: the hub moves after eight": corners(
        lambda c: np.where((c == 0) & (c[:, 1:2] > 9), 1, c), in_mode(gl.TRIANGLE_FAN)
    ),
    "primitive.quads: crossed": corners(lambda c: c[:, [0, 1, 3, 2]], in_mode(gl.QUADS)),
    "primitive.quad-strip: every other quad is lost": corners(
        lambda c: c[::2], in_mode(gl.QUAD_STRIP)
    ),
    "primitive.polygon: at most 12 corners": corners(lambda c: c[:, :12], in_mode(gl.POLYGON)),
    "primitive.incomplete: three vertices make a quad": counted(
        gl.QUADS, lambda n: n + (n % 4 == 3)
    ),
    "primitive.incomplete: an odd vertex spoils a quad strip": counted(
        gl.QUAD_STRIP, lambda n: n * (n % 2 == 0)
    ),
    "polygon.cover: two pieces overlap": triangles((0, 1, 2), (0, 1, 3)),
    "polygon.cover: covered twice": triangles((0, 1, 2), (0, 2, 3), (0, 1, 3), (1, 2, 3)),
    "polygon.cover: a piece without area": triangles((0, 1, 2), (0, 2, 3), (0, 3, 3)),
    "polygon.winding: the second piece is turned": triangles((0, 1, 2), (0, 3, 2)),
    "polygon.winding: back faces are turned": outputs(
        lambda ring: replace(ring, vertices=ring.vertices[::-1]),
        lambda primitives, output: is_back(primitives, output) and not output.clipped,
    ),
    "vertex.window: x is off by 1/50 pixel": values("x", lambda x: x + 0.02),
    "vertex.window: y counts from the top in GL_2D": values(
        "y", lambda y: 96 - y, of_type(gl.TYPE_2D)
    ),
    "vertex.window: points snap to 1/16 pixel, not 1/256": values(
        "x y", lambda v: np.round(v * 16) / 16, tokens=[gl.POINT_TOKEN]
    ),
    "vertex.depth: off by 1e-4": values("z", lambda z: z + 1e-4),
    "vertex.depth: has 12 bits": values("z", lambda z: np.round(z * 4095) / 4095),
    "vertex.clip-w: is the reciprocal": values("w", lambda w: 1 / w),
    "vertex.clip-w: is 1 for points": values("w", np.ones_like, tokens=[gl.POINT_TOKEN]),
    "transform.matrices: glRotated turns 0.1 degrees too far": arguments(
        "Rotated", lambda _, angle, *axis: (angle + 0.1, *axis)
    ),
    "transform.matrices: glMultTransposeMatrix loads": rule(
        "MultTransposeMatrix", lambda _, c, m: RULES["LoadTransposeMatrix"](c, m)
    ),
    "transform.matrices: glLoadTransposeMatrix does not transpose": replacing(
        "LoadTransposeMatrix", lambda _, m: [("LoadMatrixf", m)]
    ),
    "transform.matrices: the model-view matrix is taken for affine": state(
        modelview=lambda s: given([*s.modelview.value[:3], [0, 0, 0, 1]])
    ),
    "transform.matrices: a turn about -z goes the wrong way": arguments(
        "Rotate", lambda _, angle, x, y, z: x == y == 0 and (angle, 0, 0, abs(z))
    ),
    "transform.stack: the projection is not restored": keeping("PopMatrix", "projection"),
    "transform.stack: the texture matrix is not restored": keeping("PopMatrix", "texture_matrix"),
    "transform.perspective: the frustum is taken for symmetric": arguments(
        "Frustum", lambda _, left, right, *a: ((left - right) / 2, (right - left) / 2, *a)
    ),
    "transform.perspective: the reciprocal of w has 10 bits": patched(
        transform,
        "to_window",
        lambda usual, s, c, clip: usual(s, c, clip * exact([1, 1, 1, 1 + 2**-10])),
    ),
    "transform.homogeneous: the raster position ignores w": inputs(
        "position", with_column(3, 1), is_raster
    ),
    "transform.homogeneous: divided by w first": inputs("position", lambda t: t / t[:, 3:4]),
    "transform.viewport: an odd width is halved as an integer": state(
        viewport=lambda s: (*s.viewport[:2], s.viewport[2] & ~1, s.viewport[3])
    ),
    "transform.viewport: a negative origin is 0": arguments(
        "Viewport", lambda _, x, y, *size: (x, max(y, 0), *size)
    ),
    "transform.viewport: clamped to the window": arguments(
        "Viewport", lambda _, x, y, width, height: (x, y, min(width, 128), height)
    ),
    "transform.depth-range: put in order": arguments("DepthRange", lambda _, *ends: sorted(ends)),
    "transform.depth-range: not clamped": after(
        "DepthRange", lambda context, *ends: setattr(context.state, "depth_range", ends)
    ),
    "clip.point: the top plane is 0.5% too far out": moved_plane(3, 0.005),
    "clip.point: the far plane is 0.5% too far in": moved_plane(5, -0.005),
    "clip.boundary: the right plane is outside": moved_plane(1, -1e-7),
    "clip.boundary: the near plane is outside": moved_plane(4, -1e-7),
    "clip.line: a guard band on the left": moved_plane(0, 0.002),
    "clip.line: lost if both ends are outside": primitives_method(
        "clipped",
        lambda usual, b, i, d: (
            [Nothing()] if b.size == 2 and (d.value < 0).any(1).all() else usual(i, d)
        ),
    ),
    "line.direction: the ends of a clipped segment are swapped": outputs(
        lambda line: replace(line, vertices=line.vertices[::-1]),
        lambda _, output: "clip.line" in output.clauses,
    ),
    "clip.polygon: the near plane is 0.2% too far out": moved_plane(4, 0.002),
    "clip.polygon: lost if every vertex is outside": primitives_method(
        "clipped",
        lambda usual, b, i, d: (
            [Nothing()] if b.size > 2 and (d.value < 0).any(1).all() else usual(i, d)
        ),
    ),
    "clip.polygon: lost if six corners are left of a triangle": losing(
        lambda primitives, output: primitives.size == 3 and len(output.vertices) >= 6
    ),
    **{
        f"clip.user-planes: plane {number} is ignored": ignoring(gl.CLIP_PLANE0 + number)
        for number in range(6)
    },
    "clip.user-planes: not for the raster position": disabled(gl.CLIP_PLANE3, is_raster),
    "clip.user-planes: not for points": disabled(gl.CLIP_PLANE4, in_mode(gl.POINTS)),
    "clip.user-planes: not transformed": untransformed("ClipPlane"),
    "clip.user-planes: at most five at once": disabled(gl.CLIP_PLANE5, having(gl.CLIP_PLANE0)),
    "clip.user-planes: cannot be disabled": dropping(
        "Disable", lambda _, name: gl.CLIP_PLANE0 <= name <= gl.CLIP_PLANE5
    ),
    "clip.behind-eye: clipped after the division": patched(
        clipping, "distances", mirrored_behind_the_eye
    ),
    "clip.behind-eye: the polygon is lost": losing(
        lambda primitives, output: primitives.size > 2 and "clip.behind-eye" in output.clauses
    ),
    "clip.attributes: interpolated in the window": primitives_method(
        "permitted", interpolated_in_the_window
    ),
    "clip.attributes: q is off by 0.005": nudged(Q, 0.005, clipped),
    "clip.attributes: red is off by 0.02": nudged(RED, 0.02, clipped),
    "clip.attributes: w is off by 0.1%": column(W, lambda w: w * 1.001, clipped),
    "clip.edge: the far plane makes no edge": edges(lambda flag, plane: flag and plane != 5),
    "clip.edge: a user plane makes no edge": edges(lambda flag, plane: flag and (plane or 0) < 6),
    "clip.edge: a cut edge loses its flag": outputs(
        lambda ring: replace(ring, boundary=(True,) * len(ring.boundary)),
        lambda _, output: isinstance(output, Ring) and output.clipped,
    ),
    "cull.face: both faces means the back": arguments(
        "CullFace", lambda _, face: face == gl.FRONT_AND_BACK and (gl.BACK,)
    ),
    "cull.face: both faces means segments too": losing(
        lambda b, output: b.size == 2 and all(facing.is_culled(b.state, side) for side in (0, 1))
    ),
    "cull.face: not for outlines": disabled(
        gl.CULL_FACE, lambda draw: gl.FILL not in draw.state.polygon_mode
    ),
    "cull.front-face: ignored for quad strips": state(in_mode(gl.QUAD_STRIP), front_face=gl.CCW),
    "cull.front-face: ignored without culling": state(
        lambda draw: gl.CULL_FACE not in draw.state.enabled, front_face=gl.CCW
    ),
    "polygon.mode: the back has the front's": state(polygon_mode=lambda s: s.polygon_mode[:1] * 2),
    "polygon.mode: a quad shows its diagonal": pieces(with_diagonal, gl.LINE),
    "polygon.mode: a point is given twice": pieces(lambda b: b + b[:1] * (len(b) > 3), gl.POINT),
    "polygon.edge-flag: ignored in point mode": inputs(
        "edge_flag", with_column(0, 1), lambda draw: gl.POINT in draw.state.polygon_mode
    ),
    "polygon.edge-flag: belongs to the edge before": inputs(
        "edge_flag", lambda table: np.roll(table, 1, 0), in_mode(gl.POLYGON)
    ),
    "polygon.edge-flag: applies to fans": flags_used_by(gl.TRIANGLE_FAN),
    "polygon.edge-flag: the array is ignored": dropping(
        "EnableClientState", lambda _, array: array == gl.EDGE_FLAG_ARRAY
    ),
    "polygon.edge-flag: glEdgeFlagv is ignored": dropping("EdgeFlagv"),
    "line.reset: only the first of GL_LINES": resets(lambda i: i == 0, in_mode(gl.LINES)),
    "line.reset: not for a loop from an array": resets(
        lambda i: i < 0, lambda draw: draw.mode == gl.LINE_LOOP and "path.draw-arrays" in draw.route
    ),
    "line.continue: the closing segment resets": resets(
        lambda i: (i == 0) | (i == len(i) - 1), in_mode(gl.LINE_LOOP)
    ),
    "line.continue: every eighth resets": resets(lambda i: i % 8 == 0, in_mode(gl.LINE_STRIP)),
    "line.polygon-reset: on no edge": outline_tokens(lambda _: False),
    "line.polygon-reset: on the fourth edge too": outline_tokens(lambda i: i in (0, 3)),
    "line.stipple: resets every segment": resets(lambda i: i >= 0, having(gl.LINE_STIPPLE)),
    "line.stipple: shortens the segments": column(
        X, lambda x: x + (x[::-1] - x) / 64, enabled(gl.LINE_STIPPLE)
    ),
    "raster.position: w is 1": values("w", np.ones_like, tokens=RASTER_TOKENS),
    "raster.position: rounded to a pixel": values("x y", np.round, tokens=[gl.DRAW_PIXEL_TOKEN]),
    "raster.position: the bitmap's origin is taken off": replacing(
        "Bitmap",
        lambda _, w, h, x, y, dx, dy, bits: [("Bitmap", w, h, 0, 0, dx - x, dy - y, bits)],
    ),
    "raster.position: glRasterPos2s is ignored": dropping("RasterPos2s RasterPos2sv"),
    "raster.invalid: the old position stays": rule("RasterPos", stays_valid),
    "raster.invalid: the far plane is not looked at": state(
        is_raster, enabled=lambda s: s.enabled | {gl.DEPTH_CLAMP}
    ),
    "raster.advance: before the record": rule("Bitmap", moved_before_its_record),
    "raster.advance: not in selection mode": dropping(
        "Bitmap", lambda c, *_: c.mode == gl.SELECT and c.lists.open is None
    ),
    "raster.advance: not in GL_RENDER mode": dropping(
        "Bitmap", lambda c, *_: c.mode == gl.RENDER and c.lists.open is None
    ),
    "raster.advance: by whole pixels": rule(
        "Bitmap", lambda usual, context, x, y: usual(context, round(x), round(y))
    ),
    "raster.advance: invalid outside the viewport": after("Bitmap", invalid_outside_the_viewport),
    "raster.window-pos: z skips the depth range": rule(
        "WindowPos", lambda usual, c, p: (setattr(c.state, "depth_range", (0, 1)), usual(c, p))
    ),
    "raster.window-pos: the viewport's origin is added": rule(
        "WindowPos",
        lambda usual, c, p: usual(
            c, p._replace(numbers=(p.numbers[0] + c.state.viewport[0], *p.numbers[1:]))
        ),
    ),
    "hidden.polygon-offset: applied to outlines": nudged(
        Z,
        2e-4,
        lambda b, output: getattr(output, "mode", 0) == gl.LINE and b.state.polygon_offset[1],
    ),
    "hidden.point-size: a large point is clipped by its square": losing(
        lambda b, point: (
            b.size == 1
            and not b.draw.sets_raster_position
            and point.vertices.value[0, X] < b.state.point_size / 2 > 1
        )
    ),
    "hidden.point-size: a large point is moved half a pixel": nudged(
        Y, 0.5, lambda primitives, _: primitives.size == 1 and primitives.state.point_size > 1
    ),
    "hidden.line-width: a wide segment is given twice": corners(
        lambda c: c.repeat(2, 0), lambda draw: draw.mode == gl.LINES and draw.state.line_width > 1
    ),
    "hidden.smoothing: smooth points are lost": losing(
        lambda primitives, _: primitives.size == 1 and gl.POINT_SMOOTH in primitives.state.enabled
    ),
    "hidden.scissor: an empty box hides everything": following(
        "Scissor",
        lambda _, x, y, w, h: not w and [("Enable", gl.CULL_FACE), ("CullFace", gl.FRONT_AND_BACK)],
    ),
    "hidden.fragment-tests: GL_NEVER hides polygons": following(
        "DepthFunc",
        lambda _, f: f == gl.NEVER and [("Enable", gl.CULL_FACE), ("CullFace", gl.FRONT_AND_BACK)],
    ),
}
