"""Which clauses apply to each aspect of a record, the most specific first.

A discrepancy names one of these, and a decided record counts as a test of each.
"""

import numpy as np

from reference import gl
from reference.bounds.matrices import IDENTITY, is_affine
from reference.bounds.numbers import ever
from reference.permitted.aspects import COLOR, DEPTH, POSITION, RECORD, TEXTURE, W
from reference.pipeline import assembly, texgen
from reference.pipeline.draw import Draw
from reference.state.variables import State

TEXGEN = {
    gl.OBJECT_LINEAR: "texgen.object-linear",
    gl.EYE_LINEAR: "texgen.eye-linear",
    gl.SPHERE_MAP: "texgen.sphere-map",
    gl.REFLECTION_MAP: "texgen.reflection-map",
    gl.NORMAL_MAP: "texgen.normal-map",
}
_OFFSETS = {gl.POLYGON_OFFSET_FILL, gl.POLYGON_OFFSET_LINE, gl.POLYGON_OFFSET_POINT}
_SMOOTHING = {gl.POINT_SMOOTH, gl.LINE_SMOOTH, gl.POLYGON_SMOOTH}
_FRAGMENT_TESTS = {gl.DEPTH_TEST, gl.ALPHA_TEST, gl.STENCIL_TEST, gl.POLYGON_STIPPLE, gl.BLEND}


def _those(conditions: dict[str, object]) -> tuple[str, ...]:
    return tuple(clause for clause, holds in conditions.items() if holds)


def clauses_of(draw: Draw) -> dict[str, tuple[str, ...]]:
    state = draw.state
    size = draw.assembled.corners.shape[1]
    path = draw.route + _of_newer_state(state)
    placement = _of_transformation(draw)
    hidden = _of_hidden_state(state)
    kind = ("token.point", "token.line", "token.polygon")[min(size, 3) - 1]
    record = _those(
        {
            "cull.front-face": size > 2 and state.front_face == gl.CW,
            "cull.face": size > 2 and gl.CULL_FACE in state.enabled,
            "line.stipple": gl.LINE_STIPPLE in state.enabled,
            "primitive.incomplete": draw.assembled.has_leftovers,
        }
    )
    primitive = (f"primitive.{assembly.MODES[draw.mode]}", kind)
    origin = _those({"transform.viewport": state.viewport[:2] != (0, 0)})
    depth = _those(
        {
            "hidden.polygon-offset": _OFFSETS & state.enabled and any(state.polygon_offset),
            "transform.depth-range": state.depth_range != (0, 1),
        }
    )
    color = _of_color(draw)
    texture = _of_texture(state)
    base_color = "vertex.index" if draw.capabilities.color_index else "vertex.color"
    return {
        RECORD: record + hidden + path + primitive,
        POSITION: origin + hidden + path + placement + ("vertex.window",),
        DEPTH: depth + path + placement + ("vertex.depth",),
        W: path + placement + ("vertex.clip-w",),
        COLOR: color + hidden + path + (base_color,),
        TEXTURE: texture + path + ("vertex.texture",),
    }


def _of_transformation(draw: Draw) -> tuple[str, ...]:
    state = draw.state
    return _those(
        {
            "transform.homogeneous": ever(draw.vertices.tables["position"][:64, 3] != 1),
            "transform.perspective": not is_affine(state.projection),
            "transform.matrices": not (state.modelview is state.projection is IDENTITY),
        }
    )


def _of_newer_state(state: State) -> tuple[str, ...]:
    default_clipping = (gl.LOWER_LEFT, gl.NEGATIVE_ONE_TO_ONE)
    return _those(
        {
            "newer.clip-control": (state.clip_origin, state.clip_depth) != default_clipping,
            "newer.depth-clamp": gl.DEPTH_CLAMP in state.enabled,
            "newer.shader": state.shader,
            "newer.framebuffer": state.framebuffer,
        }
    )


def _of_hidden_state(state: State) -> tuple[str, ...]:
    return _those(
        {
            "hidden.scissor": gl.SCISSOR_TEST in state.enabled,
            "hidden.smoothing": _SMOOTHING & state.enabled,
            "hidden.point-size": state.point_size != 1,
            "hidden.line-width": state.line_width != 1,
            "hidden.fragment-tests": _FRAGMENT_TESTS & state.enabled,
        }
    )


def _of_color(draw: Draw) -> tuple[str, ...]:
    state = draw.state
    flat = state.shade_model == gl.FLAT
    lit = gl.LIGHTING in state.enabled and not state.shader
    colors = draw.vertices.tables["color"][:64, :4]
    before = _those(
        {
            "newer.provoking-vertex": flat and state.provoking_vertex == gl.FIRST_VERTEX_CONVENTION,
            "newer.clamp-color": not state.clamp_color,
            "hidden.fog": gl.FOG in state.enabled,
            "hidden.secondary-color": gl.COLOR_SUM in state.enabled or state.separate_specular,
            "shading.flat": flat,
        }
    )
    clamps = _those({"shading.clamp": state.clamp_color and ever(np.abs(colors - 0.5) > 0.5)})
    return before + (_of_lighting(draw) if lit else ()) + clamps


def _of_lighting(draw: Draw) -> tuple[str, ...]:
    state = draw.state
    lights = state.enabled_lights
    local = [light for light in lights if light.position.value[0, 3] != 0]
    shiny = any(any(material.specular[:3]) for material in state.materials)
    return _those(
        {
            "lighting.two-sided": state.two_side,
            "lighting.spot": any(light.cutoff != 180 for light in lights),
            "lighting.attenuation": any(
                (light.constant, light.linear, light.quadratic) != (1, 0, 0) for light in local
            ),
            "lighting.local-viewer": state.local_viewer,
            "lighting.rescale": gl.RESCALE_NORMAL in state.enabled,
            "lighting.normalize": gl.NORMALIZE in state.enabled,
            "lighting.color-material": gl.COLOR_MATERIAL in state.enabled,
            "lighting.specular": shiny and lights,
            "lighting.positional": local,
            "lighting.all-lights": any(gl.LIGHT0 + i in state.enabled for i in range(1, 8)),
            "lighting.directional": len(lights) > len(local),
            "lighting.index" if draw.capabilities.color_index else "lighting.material": True,
        }
    )


def _of_texture(state: State) -> tuple[str, ...]:
    if state.shader:
        return ()
    generated = tuple(dict.fromkeys(TEXGEN[m] for m in texgen.enabled_modes(state).values()))
    changed = generated + _those({"texture.matrix": state.texture_matrix is not IDENTITY})
    return changed + _those({"texture.disabled": changed and not state.textured})


def of_clipping(draw: Draw, size: int, behind: object = False) -> tuple[str, ...]:
    kind = ("clip.point", "clip.line", "clip.polygon")[min(size, 3) - 1]
    user = draw.state.enabled_clip_planes
    return _those({"clip.user-planes": user, "clip.behind-eye": behind, kind: True})


def of_polygon(mode: int, boundary: tuple[bool, ...], clipped: bool = False) -> tuple[str, ...]:
    return _those(
        {
            "polygon.edge-flag": not all(boundary),
            "polygon.mode": mode != gl.FILL,
            "line.polygon-reset": mode == gl.LINE and not clipped,
            "polygon.cover": mode == gl.FILL and len(boundary) > 3,
            "polygon.winding": mode == gl.FILL,
        }
    )


_IN_SELECTION = {
    "hidden.polygon-offset": "select.polygon-offset",
    "hidden.commands": "select.hidden",
    "polygon.mode": "select.polygon-mode",
    "polygon.edge-flag": "select.polygon-mode",
    "raster.window-pos": "select.raster",
    "cull": "select.cull",
    "clip": "select.clip",
    "list": "select.lists",
    "transform.matrices": "select.pick",
}
_ONLY_COLOR = ("newer.provoking-vertex", "newer.clamp-color")


def in_selection(clauses: list[str]) -> tuple[str, ...]:
    """The selection clauses that stand for these clauses of the shared pipeline."""
    newer = [f"select.{c}" for c in clauses if c.startswith("newer.") and c not in _ONLY_COLOR]
    shared = [
        selection
        for general, selection in _IN_SELECTION.items()
        if any(clause.startswith(general) for clause in clauses)
    ]
    return tuple(dict.fromkeys(newer + shared))
