"""Signatures of bugs in the colour or the texture coordinate of a vertex or the raster position."""

from dataclasses import replace

from conformance.deviations.changes import Change
from conformance.deviations.signature import colors, textures
from reference import gl
from reference.bounds.matrices import IDENTITY
from reference.bounds.numbers import always, either, gated
from reference.permitted.primitives import Primitives
from reference.pipeline import facing, texgen
from reference.pipeline.lighting import Incidence, Lighting

SMOOTH = Change(afterwards=lambda color: replace(color, flat=False))
UNCLAMPED = Change(state={"clamp_color": False})
# Takes zero to the power of zero for zero.
NO_DULL_HIGHLIGHT = Change(
    incidence=lambda _, each: replace(each, specular=gated(each.halfway, each.specular))
)


def is_lit(primitives: Primitives) -> bool:
    return gl.LIGHTING in primitives.state.enabled and not primitives.state.shader


def is_textured(primitives: Primitives) -> bool:
    """Texturing is for RGBA only (3.8), so in a colour-index context it is always off."""
    return primitives.state.textured and not primitives.capabilities.color_index


def is_vertex(primitives: Primitives) -> bool:
    return not (primitives.state.shader or primitives.draw.sets_raster_position)


def is_raster(primitives: Primitives) -> bool:
    """Without a shader, the raster position has its own code in Mesa."""
    return primitives.draw.sets_raster_position and not primitives.state.shader


def may_shine(primitives: Primitives) -> bool:
    if primitives.capabilities.color_index or gl.COLOR_MATERIAL in primitives.state.enabled:
        return is_lit(primitives)
    return is_lit(primitives) and any(
        any(m.specular[:3]) for pair in primitives.inputs.materials for m in pair
    )


def _is_lit_by_place(primitives: Primitives) -> bool:
    state = primitives.state
    has_local_light = any(each.position.value[0, 3] for each in state.enabled_lights)
    return has_local_light or state.local_viewer or primitives.at_infinity is not None


def skips_flat_stage(primitives: Primitives) -> bool:
    """Gallium flattens colours only on its way to outlining polygons. A culled face is not one."""
    state = primitives.state
    front, back = state.polygon_mode
    front = back if facing.is_culled(state, facing.FRONT) else front
    back = front if facing.is_culled(state, facing.BACK) else back
    return state.shade_model == gl.FLAT and front == back == gl.FILL and primitives.size > 1


@colors("flat-shading")
def flat_shading(primitives: Primitives) -> Change | None:
    return SMOOTH if skips_flat_stage(primitives) and primitives.size > 2 else None


@colors("flat-segments")
def flat_segments(primitives: Primitives) -> Change | None:
    return SMOOTH if skips_flat_stage(primitives) and primitives.size == 2 else None


@colors("flat-outline")
def flat_outline(primitives: Primitives) -> Change | None:
    is_flat = primitives.state.shade_model == gl.FLAT and primitives.size > 1
    return SMOOTH if is_flat and not skips_flat_stage(primitives) else None


@colors("back-color-ignored")
def back_color_ignored(primitives: Primitives) -> Change | None:
    two_sided = primitives.state.two_side or gl.VERTEX_PROGRAM_TWO_SIDE in primitives.state.enabled
    front_only = Change(afterwards=lambda color: replace(color, back=None))
    return front_only if two_sided and primitives.size > 2 else None


def _may_need_clamping(primitives: Primitives) -> bool:
    is_given = not (
        is_lit(primitives)
        or primitives.state.shader
        or primitives.draw.marks.get("stale-components")
    )
    given = primitives.inputs.tables["color"]
    return primitives.state.clamp_color and not (is_given and always((given >= 0) & (given <= 1)))


@colors("color-unclamped")
def color_unclamped(primitives: Primitives) -> Change | None:
    return UNCLAMPED if not is_raster(primitives) and _may_need_clamping(primitives) else None


@colors("lighting-ignores-w")
def lighting_ignores_w(primitives: Primitives) -> Change | None:
    if not (is_lit(primitives) and is_vertex(primitives) and _is_lit_by_place(primitives)):
        return None
    undivided = Change(stage={"lit_at": primitives.eye[:, :3], "at_infinity": None})
    return None if always(primitives.eye.value[:, 3] == 1) else undivided


def _as_if_finite(primitives: Primitives, *, has_plain_lights: bool) -> Change | None:
    state = primitives.state
    if primitives.at_infinity is None or not is_lit(primitives) or state.local_viewer:
        return None
    are_plain = all(not e.position.value[0, 3] and e.cutoff == 180 for e in state.enabled_lights)
    change = Change(stage={"lit_at": primitives.lit_at, "at_infinity": None})
    return change if are_plain == has_plain_lights else None


@colors("infinite-vertex-ignored")
def infinite_vertex_ignored(primitives: Primitives) -> Change | None:
    return _as_if_finite(primitives, has_plain_lights=True)


@colors("infinite-vertex-mixed-lights")
def infinite_vertex_mixed_lights(primitives: Primitives) -> Change | None:
    return _as_if_finite(primitives, has_plain_lights=False)


def _highlight_of_its_own_power(lighting: Lighting, each: Incidence) -> Incidence:
    light, base = each.light, each.diffuse
    factors = (light.constant, light.linear, light.quadratic)
    if light.cutoff == 180 and not (light.position.value[0, 3] and factors != (1, 0, 0)):
        return each
    power = either(base.power(base.low.clip(0)), base.power(base.high))
    return replace(each, specular=each.specular * power)


@colors("dull-spot-highlight")
def dull_spot_highlight(primitives: Primitives) -> Change | None:
    is_dull = primitives.state.materials[0].shininess[0] == 0 and may_shine(primitives)
    return (
        Change(incidence=_highlight_of_its_own_power) if is_dull and is_vertex(primitives) else None
    )


@textures("texture-matrix")
def texture_matrix(primitives: Primitives) -> Change | None:
    ignored = primitives.state.texture_matrix is not IDENTITY and not is_textured(primitives)
    return Change(state={"texture_matrix": IDENTITY}) if ignored and is_vertex(primitives) else None


@textures("texgen")
def generation(primitives: Primitives) -> Change | None:
    ignored = (
        texgen.enabled_modes(primitives.state)
        and not is_textured(primitives)
        and is_vertex(primitives)
    )
    return Change(disabled=range(gl.TEXTURE_GEN_S, gl.TEXTURE_GEN_Q + 1)) if ignored else None


@colors("raster-color-unclamped")
def raster_color_unclamped(primitives: Primitives) -> Change | None:
    is_given = is_raster(primitives) and not is_lit(primitives)
    return UNCLAMPED if is_given and _may_need_clamping(primitives) else None


@colors("raster-color-clamped")
def raster_color_clamped(primitives: Primitives) -> Change | None:
    matters = is_raster(primitives) and is_lit(primitives) and not primitives.state.clamp_color
    return Change(state={"clamp_color": True}) if matters else None


@colors("raster-highlight")
def raster_highlight(primitives: Primitives) -> Change | None:
    is_dull = primitives.state.materials[0].shininess[0] == 0
    matters = is_raster(primitives) and is_dull and may_shine(primitives)
    return NO_DULL_HIGHLIGHT if matters else None


@colors("raster-light-position")
def raster_light_position(primitives: Primitives) -> Change | None:
    if not (is_raster(primitives) and is_lit(primitives) and _is_lit_by_place(primitives)):
        return None
    return Change(stage={"lit_at": primitives.inputs["position"][:, :3], "at_infinity": None})


@colors("raster-normalize")
@textures("raster-normalize")
def raster_normalize(primitives: Primitives) -> Change | None:
    scaling = [
        each for each in (gl.NORMALIZE, gl.RESCALE_NORMAL) if each in primitives.state.enabled
    ]
    return Change(disabled=scaling) if is_raster(primitives) and scaling else None


@textures("raster-texgen-normal")
def raster_texgen_normal(primitives: Primitives) -> Change | None:
    matters = (
        is_raster(primitives)
        and texgen.enabled_modes(primitives.state)
        and not is_textured(primitives)
    )
    return Change(stage={"normals": [primitives.inputs["normal"]]}) if matters else None
