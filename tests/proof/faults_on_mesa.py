"""Faults beside the known bugs of llvmpipe, each where the catalogue might excuse too much.

A key is the known bug, the clause whose tests must catch the fault, and what else is wrong.
"""

import numpy as np
from driver_changes import (
    LINE_TOKENS,
    RASTER_TOKENS,
    answering,
    arguments,
    drawn_with,
    dropping,
    each_record,
    failing,
    following,
    hit_depths,
    hits,
    ignoring,
    preceding,
    replacing,
    retokened,
    values,
)

from reference import gl
from reference.bounds.matrices import IDENTITY
from reference.machine.rules.modes import MODES
from reference.pipeline import texgen

POLYGONS = [gl.POLYGON_TOKEN]
FLAT = drawn_with(lambda state: state.shade_model == gl.FLAT)


def shifted(names, amount, when=lambda _: True, tokens=None):
    return values(names, lambda old: old + amount, when, tokens)


def raster_shifted(names, amount):
    return shifted(names, amount, tokens=RASTER_TOKENS)


def in_a_list(context, *_):
    return context.lists.open is not None


def error_is(old, new):
    return answering("GetError", None, lambda code: new if code == old else code)


def on_texture_stack(context, *_):
    return context.state.matrix_mode == gl.TEXTURE and context.state.textured


FAULTS = {
    "bad-mode-rewinds / error.bad-mode: the pass is ended too": following(
        "RenderMode", lambda _, mode: mode not in MODES and [("RenderMode", gl.RENDER)]
    ),
    "bad-mode-rewinds / error.bad-mode: another error": error_is(gl.INVALID_ENUM, gl.INVALID_VALUE),
    "failed-entry-switches-mode / error.no-buffer: no error": error_is(gl.INVALID_OPERATION, 0),
    "size-zero / overflow.size-zero: no overflow": answering(
        "RenderMode", None, lambda n: max(n, 0)
    ),
    "size-zero / overflow.size-zero: another error": error_is(
        gl.INVALID_OPERATION, gl.INVALID_VALUE
    ),
    "line-reset-token / line.continue: every segment resets": retokened(*LINE_TOKENS),
    "line-reset-token / line.polygon-reset: outlines never reset": retokened(*LINE_TOKENS[::-1]),
    "flat-shading / shading.flat: colours are wrong": shifted("G", 0.02, FLAT),
    "flat-shading / shading.flat: the first vertex provokes": following(
        "ShadeModel", lambda *_: [("ProvokingVertex", gl.FIRST_VERTEX_CONVENTION)]
    ),
    "flat-shading / shading.flat: ignored for outlines too": dropping("ShadeModel"),
    "flat-clipped-color / shading.flat: texture coordinates are wrong": shifted("s", 0.01, FLAT),
    "flat-clipped-color / clip.attributes: smooth colours are wrong": values(
        "R", lambda red: np.roll(red, 1), tokens=POLYGONS
    ),
    "clip-edge / clip.edge: other edges are lost too": each_record(
        LINE_TOKENS, lambda edge: [edge] * bool(edge.vertices[:, 0].min() > 0.01)
    ),
    "texgen / texgen.object-linear: ignored with texturing on": ignoring(gl.TEXTURE_GEN_T),
    "texgen / texture.disabled: neither given nor generated": shifted(
        "t", 0.01, drawn_with(texgen.enabled_modes), POLYGONS
    ),
    "texture-matrix / texture.matrix: ignored with texturing on": dropping(
        "LoadMatrix MultMatrix Translate Rotate Scale", on_texture_stack
    ),
    "texture-matrix / texture.matrix: ignored for vertices with texturing on": ignoring(
        gl.TEXTURE_2D
    ),
    "texture-matrix / texture.disabled: q is lost": values(
        "q", np.ones_like, drawn_with(lambda s: s.texture_matrix is not IDENTITY), POLYGONS
    ),
    "texture-matrix-forgotten / transform.stack: r is lost": values(
        "r", np.zeros_like, drawn_with(lambda state: state.textured), POLYGONS
    ),
    "edge-flag / polygon.mode: edges are lost without edge flags": preceding(
        "Begin", lambda context, mode: mode == gl.QUADS and [("EdgeFlag", 0)]
    ),
    "edge-flag / polygon.edge-flag: flags are read as true": dropping("EdgeFlag EdgeFlagv"),
    "edge-flag-false / polygon.edge-flag: filled polygons vanish too": each_record(
        POLYGONS, lambda _: [], drawn_with(lambda state: not state.edge_flag[0])
    ),
    "polygon-offset / hidden.polygon-offset: units are applied": shifted(
        "z", 0.002, drawn_with(lambda state: state.polygon_offset[1]), POLYGONS
    ),
    "polygon-offset / hidden.polygon-offset: the factor is doubled": arguments(
        "PolygonOffset", lambda _, factor, units: (2 * factor, units)
    ),
    "lighting-ignores-w / lighting.positional: the light's w is ignored too": arguments(
        "Lightfv", lambda _, light, name, v: name == gl.POSITION and (light, name, (*v[:3], 1))
    ),
    "stale-components / vertex.color: an omitted alpha is 0": replacing(
        "Color3ub Color3us Color3f Color3d", lambda _, *rgb: [("Color4f", *np.clip(rgb, 0, 1), 0)]
    ),
    "raster-color-unclamped / shading.clamp: vertices are not clamped either": preceding(
        "Begin", lambda *_: [("ClampColor", gl.CLAMP_VERTEX_COLOR, gl.FALSE)]
    ),
    "raster-color-clamped / newer.clamp-color: vertices are clamped too": dropping("ClampColor"),
    "raster-light-position / lighting.positional: a third colour": raster_shifted("R", 0.02),
    "raster-normalize / lighting.normalize: not for vertices either": ignoring(gl.NORMALIZE),
    "raster-highlight / lighting.specular: shininess 0 is taken for 1": arguments(
        "Materialf", lambda _, face, name, value: (face, name, value or 1)
    ),
    "raster-texgen-normal / texture.disabled: a third coordinate": raster_shifted("s", 0.01),
    "raster-near-plane / newer.clip-control: the depth mode is ignored": arguments(
        "ClipControl", lambda _, origin, depth: (origin, gl.NEGATIVE_ONE_TO_ONE)
    ),
    "raster-depth-clamp / newer.depth-clamp: a third depth": raster_shifted("z", 0.01),
    "raster-shader-w / newer.shader: so is a vertex's": values("w", np.reciprocal, tokens=POLYGONS),
    "empty-copy-pixels / token.draw-pixel: glDrawPixels too": dropping(
        "DrawPixels", lambda _, width, *rest: width == 0
    ),
    "empty-copy-pixels / token.copy-pixel: depth copies too": dropping(
        "CopyPixels", lambda _, *args: args[-1] == gl.DEPTH
    ),
    "list-empty-bitmap / list.replay: other bitmaps are lost": dropping("Bitmap", in_a_list),
    "list-crash / list.replay: any list crashes": failing("crash", "CallList"),
    "generic-position-crash / path.draw-arrays: any draw crashes": failing("crash", "DrawArrays"),
    "list-loses-primitives / list.replay: markers are lost": dropping(
        "PassThrough", lambda context, value: value and in_a_list(context)
    ),
    "list-completes-primitives / primitive.incomplete: outside lists too": preceding(
        "End", lambda c: (c.primitive, len(c.vertices)) == (gl.LINES, 1) and [("Vertex2f", 0, 0)]
    ),
    "list-joins-strips / list.replay: strips become fans": arguments(
        "Begin", lambda c, mode: mode == gl.TRIANGLE_STRIP and in_a_list(c) and (gl.TRIANGLE_FAN,)
    ),
    "list-draws-late / list.immediate: nothing is executed": arguments(
        "NewList", lambda _, name, mode: (name, gl.COMPILE)
    ),
    "half-float-element / path.array-element: colours are not read": dropping(
        "EnableClientState", lambda _, array: array == gl.COLOR_ARRAY
    ),
    "bgra-element / path.array-element: alpha is wrong too": shifted("A", -0.1),
    "list-skips-depth-rangef / list.compile-only: all else acts at once too": arguments(
        "NewList", lambda _, name, mode: (name, gl.COMPILE_AND_EXECUTE)
    ),
    "negative-stride-kept / error.no-effect: a negative width is kept too": arguments(
        "Viewport", lambda _, x, y, width, height: width < 0 and (x, y, -width, height)
    ),
    "infinite-vertex-ignored / lighting.directional: too bright": shifted(
        "R", 0.02, drawn_with(lambda state: gl.LIGHTING in state.enabled)
    ),
    "infinite-vertex-mixed-lights / lighting.positional: too dark": shifted(
        "G", -0.02, drawn_with(lambda state: gl.LIGHTING in state.enabled)
    ),
    "mesh-of-triangles / newer.evaluators: the last row is lost": arguments(
        "EvalMesh2", lambda _, mode, *ends: mode == gl.FILL and (mode, *ends[:3], ends[3] - 1)
    ),
    "mesh-initial-grid / newer.evaluators: glMapGrid is ignored": dropping("MapGrid1"),
    "auto-normal-normalized / newer.evaluators: there is none": ignoring(gl.AUTO_NORMAL),
    "dull-spot-highlight / lighting.spot: the exponent is ignored": dropping(
        "Lightf", lambda _, light, name, value: name == gl.SPOT_EXPONENT
    ),
    "indirect-draw / newer.instanced: instanced draws are lost too": dropping(
        "DrawArraysInstanced"
    ),
    "captured-draw / newer.captured: it draws a point of its own": following(
        "DrawTransformFeedback", lambda *_: [("DrawArrays", gl.POINTS, 0, 1)]
    ),
    "captured-by-stride / newer.captured: with a stream it draws a point too": following(
        "DrawTransformFeedbackStream", lambda *_: [("DrawArrays", gl.POINTS, 0, 1)]
    ),
    "long-polygon-split / state.large-pass: a long draw loses its end": arguments(
        "DrawArrays", lambda _, mode, first, count: count > 1000 and (mode, first, count - 4)
    ),
    "draws-without-positions / path.draw-arrays: the vertex array is never enabled": dropping(
        "EnableClientState", lambda _, array: array == gl.VERTEX_ARRAY
    ),
    "loop-loses-its-start / primitive.line-loop: no loop is closed": arguments(
        "Begin", lambda _, mode: mode == gl.LINE_LOOP and (gl.LINE_STRIP,)
    ),
    "list-line-loop / list.replay: no loop in a list is closed": arguments(
        "Begin", lambda c, mode: mode == gl.LINE_LOOP and in_a_list(c) and (gl.LINE_STRIP,)
    ),
    "pop-keeps-material / state.attrib-stack: lights are kept too": arguments(
        "PushAttrib", lambda _, mask: (mask & ~gl.LIGHTING_BIT,)
    ),
    "pop-keeps-current / state.attrib-stack: so is the raster position": arguments(
        "PushAttrib", lambda _, mask: (mask & ~gl.CURRENT_BIT,)
    ),
    "evaluator-spoils-current / newer.evaluators: colours are not evaluated": ignoring(
        gl.MAP2_COLOR_4
    ),
    "rect-as-quad / path.rect: the corners go round the other way": arguments(
        "Rectf", lambda _, x1, y1, x2, y2: (x2, y1, x1, y2)
    ),
    "polygon-split-midway / polygon.mode: every polygon is outlined as a fan": arguments(
        "Begin", lambda _, mode: mode == gl.POLYGON and (gl.TRIANGLE_FAN,)
    ),
    "color-material-late / lighting.color-material: it never follows": ignoring(gl.COLOR_MATERIAL),
    "list-material-untracked / lighting.color-material: always the front": arguments(
        "ColorMaterial", lambda _, face, mode: (gl.FRONT, mode)
    ),
    "back-material-varies / lighting.two-sided: a constant one is ignored": dropping(
        "Material", lambda _, face, *rest: face == gl.BACK
    ),
    "earlier-vertices-truncated / vertex.texture: r and q are always lost": replacing(
        "TexCoord4f", lambda _, s, t, r, q: [("TexCoord2f", s, t)]
    ),
    "list-spoils-current / list.replay: colours within a list are lost": dropping(
        "Color", in_a_list
    ),
    "list-attribute-midway / list.replay: texture coordinates are lost": dropping(
        "TexCoord", in_a_list
    ),
    "list-strip-midway / list.replay: strips in a list are lost": arguments(
        "Begin", lambda c, mode: mode == gl.TRIANGLE_STRIP and in_a_list(c) and (gl.POINTS,)
    ),
    "list-loop-misses-start / list.replay: a loop in a list is a strip": arguments(
        "Begin", lambda c, mode: mode == gl.LINE_LOOP and in_a_list(c) and (gl.LINE_STRIP,)
    ),
    "list-callee-crash / list.nested: a list cannot call another": dropping("CallList", in_a_list),
    "flat-segments / shading.flat: a third colour": shifted("B", 0.02, FLAT, LINE_TOKENS),
    "nested-pop-forgets / state.attrib-stack: the viewport is never restored": arguments(
        "PushAttrib", lambda _, mask: (mask & ~gl.VIEWPORT_BIT,)
    ),
    "list-loses-first-edge / list.replay: segments in a list are lost": arguments(
        "Begin", lambda c, mode: mode == gl.LINES and in_a_list(c) and (gl.POINTS,)
    ),
    "select-polygon-mode / select.polygon-mode: outlines never hit": following(
        "PolygonMode", lambda *_: [("Enable", gl.CULL_FACE), ("CullFace", gl.FRONT_AND_BACK)]
    ),
    "select-depth-wraps / select.depth: wraps from 3/4": hit_depths(
        lambda low, high: (low, high * (high < 0xC0000000))
    ),
    "select-depth-wraps / select.depth-ends: 0 is the greatest depth": hit_depths(
        lambda low, high: (low or 2**32 - 1, high)
    ),
    "select-depth-wraps / select.depth-ends: the hit is lost": hits(
        lambda found: [record for record in found if record[2]]
    ),
}
