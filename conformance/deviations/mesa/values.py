"""Signatures of bugs in the colour or the texture coordinate of a vertex or the raster position."""

from dataclasses import replace

from conformance.deviations.changes import Change
from conformance.deviations.signature import colors, textures
from reference import facing, gl, texgen
from reference.batch import Batch
from reference.bounded import either, gated
from reference.lighting import Incidence, Lighting
from reference.matrices import IDENTITY

SMOOTH = Change(afterwards=lambda color: replace(color, flat=False))
UNCLAMPED = Change(state={"clamp_color": False})
# Takes zero to the power of zero for zero.
NO_DULL_HIGHLIGHT = Change(
    incidence=lambda _, each: replace(each, specular=gated(each.halfway, each.specular))
)


def is_lit(batch: Batch) -> bool:
    return gl.LIGHTING in batch.state.enabled and not batch.state.shader


def is_textured(batch: Batch) -> bool:
    """Texturing is for RGBA only (3.8), so in a colour-index context it is always off."""
    return batch.state.textured and not batch.capabilities.color_index


def is_vertex(batch: Batch) -> bool:
    return not (batch.state.shader or batch.draw.sets_raster_position)


def is_raster(batch: Batch) -> bool:
    """Without a shader, the raster position has its own code in Mesa."""
    return batch.draw.sets_raster_position and not batch.state.shader


def may_shine(batch: Batch) -> bool:
    if batch.capabilities.color_index or gl.COLOR_MATERIAL in batch.state.enabled:
        return is_lit(batch)
    return is_lit(batch) and any(
        any(m.specular[:3]) for pair in batch.inputs.materials for m in pair
    )


def skips_flat_stage(batch: Batch) -> bool:
    """Gallium flattens colours only on its way to outlining polygons. A culled face is not one."""
    state = batch.state
    front, back = state.polygon_mode
    front = back if facing.is_culled(state, facing.FRONT) else front
    back = front if facing.is_culled(state, facing.BACK) else back
    return state.shade_model == gl.FLAT and front == back == gl.FILL and batch.size > 1


@colors("flat-shading")
def flat_shading(batch: Batch) -> Change | None:
    return SMOOTH if skips_flat_stage(batch) and batch.size > 2 else None


@colors("flat-segments")
def flat_segments(batch: Batch) -> Change | None:
    return SMOOTH if skips_flat_stage(batch) and batch.size == 2 else None


@colors("flat-outline")
def flat_outline(batch: Batch) -> Change | None:
    is_flat = batch.state.shade_model == gl.FLAT and batch.size > 1
    return SMOOTH if is_flat and not skips_flat_stage(batch) else None


@colors("back-color-ignored")
def back_color_ignored(batch: Batch) -> Change | None:
    two_sided = batch.state.two_side or gl.VERTEX_PROGRAM_TWO_SIDE in batch.state.enabled
    front_only = Change(afterwards=lambda color: replace(color, back=None))
    return front_only if two_sided and batch.size > 2 else None


@colors("color-unclamped")
def color_unclamped(batch: Batch) -> Change | None:
    is_given = not (is_lit(batch) or batch.state.shader or batch.draw.marks.get("stale-components"))
    given = batch.inputs.tables["color"]
    if is_given and given.min() >= 0 and given.max() <= 1:
        return None
    return UNCLAMPED if batch.state.clamp_color and not is_raster(batch) else None


@colors("lighting-ignores-w")
def lighting_ignores_w(batch: Batch) -> Change | None:
    matters = is_lit(batch) and is_vertex(batch) and (batch.eye.value[:, 3] != 1).any()
    return Change(stage={"lit_at": batch.eye[:, :3], "at_infinity": None}) if matters else None


def _highlight_of_its_own_power(lighting: Lighting, each: Incidence) -> Incidence:
    light, base = each.light, each.diffuse
    factors = (light.constant, light.linear, light.quadratic)
    if light.cutoff == 180 and not (light.position.value[0, 3] and factors != (1, 0, 0)):
        return each
    power = either(base.power(base.low.clip(0)), base.power(base.high))
    return replace(each, specular=each.specular * power)


@colors("dull-spot-highlight")
def dull_spot_highlight(batch: Batch) -> Change | None:
    is_dull = batch.state.materials[0].shininess[0] == 0 and may_shine(batch)
    return Change(incidence=_highlight_of_its_own_power) if is_dull and is_vertex(batch) else None


@textures("texture-matrix")
def texture_matrix(batch: Batch) -> Change | None:
    ignored = batch.state.texture_matrix is not IDENTITY and not is_textured(batch)
    return Change(state={"texture_matrix": IDENTITY}) if ignored and is_vertex(batch) else None


@textures("texgen")
def generation(batch: Batch) -> Change | None:
    ignored = texgen.enabled_modes(batch.state) and not is_textured(batch) and is_vertex(batch)
    return Change(disabled=range(gl.TEXTURE_GEN_S, gl.TEXTURE_GEN_Q + 1)) if ignored else None


@colors("raster-color-unclamped")
def raster_color_unclamped(batch: Batch) -> Change | None:
    return UNCLAMPED if is_raster(batch) and not is_lit(batch) else None


@colors("raster-color-clamped")
def raster_color_clamped(batch: Batch) -> Change | None:
    matters = is_raster(batch) and is_lit(batch) and not batch.state.clamp_color
    return Change(state={"clamp_color": True}) if matters else None


@colors("raster-highlight")
def raster_highlight(batch: Batch) -> Change | None:
    is_dull = batch.state.materials[0].shininess[0] == 0
    return NO_DULL_HIGHLIGHT if is_raster(batch) and is_lit(batch) and is_dull else None


@colors("raster-light-position")
def raster_light_position(batch: Batch) -> Change | None:
    in_object_space = {"lit_at": batch.inputs["position"][:, :3], "at_infinity": None}
    return Change(stage=in_object_space) if is_raster(batch) and is_lit(batch) else None


@colors("raster-normalize")
@textures("raster-normalize")
def raster_normalize(batch: Batch) -> Change | None:
    scaling = [each for each in (gl.NORMALIZE, gl.RESCALE_NORMAL) if each in batch.state.enabled]
    return Change(disabled=scaling) if is_raster(batch) and scaling else None


@textures("raster-texgen-normal")
def raster_texgen_normal(batch: Batch) -> Change | None:
    matters = is_raster(batch) and texgen.enabled_modes(batch.state) and not is_textured(batch)
    return Change(stage={"normals": [batch.inputs["normal"]]}) if matters else None
