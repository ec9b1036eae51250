"""For bugs with a signature: the calls that a program can make in place of those that meet one."""

from dataclasses import replace
from functools import partial

from conformance.deviations import rewrites
from conformance.deviations.rewrites import Edits
from conformance.deviations.suspects import workaround
from conformance.deviations.trail import Trail
from reference import gl
from reference.pipeline import assembly
from reference.stream import Call, Data, call

_SEPARATE = {size: mode for mode, size in assembly.SEPARATE.items()}
_TEXEL = Data([255] * 4, "uint8")
_TEXTURING = (
    call("glTexImage2D", gl.TEXTURE_2D, 0, gl.RGBA, 1, 1, 0, gl.RGBA, gl.UNSIGNED_BYTE, _TEXEL),
    call("glEnable", gl.TEXTURE_2D),
)
_OFFSETS = {(gl.POLYGON_OFFSET_FILL,), (gl.POLYGON_OFFSET_LINE,), (gl.POLYGON_OFFSET_POINT,)}


@workaround("flat-shading", "flat-segments", "flat-clipped-color", "flat-outline")
def one_color_for_each_primitive(trail: Trail) -> Edits:
    if any(gl.LIGHTING in each.state.enabled or each.listed for each in trail.moments):
        return {}
    edits = dict(_without("glShadeModel", trail))
    for moment in trail.moments:
        for drawn in moment.drawn if moment.state.shade_model == gl.FLAT else ():
            corners = assembly.assemble(drawn.mode, len(drawn.vertices)).corners
            is_first = moment.state.provoking_vertex == gl.FIRST_VERTEX_CONVENTION
            follow = trail.capabilities.quads_follow_provoking_vertex
            provoking = assembly.provoking_corners(drawn.mode, corners, is_first, follow)
            made: list[Call] = []
            for own, corner in zip(corners, provoking, strict=True):
                vertices = drawn.vertices.take(own)
                color = vertices.tables["color"][[corner % len(vertices.tables["color"])]]
                alike = replace(vertices, tables={**vertices.tables, "color": color})
                made.append(rewrites.setting("color", color[0].tolist()))
                made += rewrites.in_full(_SEPARATE.get(len(own), gl.POLYGON), alike, moment.state)
            edits |= dict.fromkeys(range(drawn.call, moment.call + 1), ()) | {drawn.call: made}
    return edits


@workaround("texgen", "texture-matrix")
def with_texturing(trail: Trail) -> Edits:
    return {0: (*_TEXTURING, trail.stream[0])}


@workaround("color-unclamped", "raster-color-unclamped")
def with_clamped_colors(trail: Trail) -> Edits:
    return {
        each.source: [call("glColor4f", *(min(max(value, 0), 1) for value in each.state.color[:4]))]
        for each in trail.moments
        if each.step.rule == "Color"
    }


@workaround("stale-components")
def with_every_component(trail: Trail) -> Edits:
    names = {"Color": "color", "TexCoord": "texcoord"}
    given = (each for each in trail.moments if each.step.rule in names)
    return {
        each.source: rewrites.current_values(each.state, [names[each.step.rule]]) for each in given
    }


def _without(name: str, trail: Trail) -> Edits:
    return {i: () for i, each in enumerate(trail.stream) if each.name == name}


workaround("select-polygon-mode")(partial(_without, "glPolygonMode"))


@workaround("polygon-offset")
def without_offset(trail: Trail) -> Edits:
    return {i: () for i in _without("glEnable", trail) if trail.stream[i].args in _OFFSETS}
