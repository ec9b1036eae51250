"""Enables, polygon state, and state that comes after feedback and must not show in it."""

from reference import gl
from reference.machine.context import Context
from reference.machine.rules.registry import check, finite, first, modelled, rule
from reference.machine.steps import Values
from reference.state.variables import FACES

_TEXTURE_ENABLES = (
    *(gl.TEXTURE_1D, gl.TEXTURE_2D, gl.TEXTURE_3D, gl.TEXTURE_CUBE_MAP, gl.TEXTURE_RECTANGLE),
    *range(gl.TEXTURE_GEN_S, gl.TEXTURE_GEN_Q + 1),
)
# The attribute group that saves each capability, besides GL_ENABLE_BIT.
ENABLES_BY_GROUP: dict[int, tuple[int, ...]] = {
    gl.TRANSFORM_BIT: (
        *(gl.NORMALIZE, gl.RESCALE_NORMAL, gl.DEPTH_CLAMP),
        *range(gl.CLIP_PLANE0, gl.CLIP_DISTANCE7 + 1),
    ),
    gl.LIGHTING_BIT: (gl.LIGHTING, gl.COLOR_MATERIAL, *range(gl.LIGHT0, gl.LIGHT7 + 1)),
    gl.POLYGON_BIT: (
        *(gl.CULL_FACE, gl.POLYGON_SMOOTH, gl.POLYGON_STIPPLE),
        *(gl.POLYGON_OFFSET_FILL, gl.POLYGON_OFFSET_LINE, gl.POLYGON_OFFSET_POINT),
    ),
    gl.POINT_BIT: (gl.POINT_SMOOTH, gl.POINT_SPRITE),
    gl.LINE_BIT: (gl.LINE_SMOOTH, gl.LINE_STIPPLE),
    gl.TEXTURE_BIT: _TEXTURE_ENABLES,
    gl.FOG_BIT: (gl.FOG, gl.COLOR_SUM),
    gl.SCISSOR_BIT: (gl.SCISSOR_TEST,),
    gl.DEPTH_BUFFER_BIT: (gl.DEPTH_TEST,),
    gl.STENCIL_BUFFER_BIT: (gl.STENCIL_TEST,),
    gl.COLOR_BUFFER_BIT: (gl.ALPHA_TEST, gl.BLEND, gl.DITHER, gl.COLOR_LOGIC_OP, gl.INDEX_LOGIC_OP),
    gl.MULTISAMPLE_BIT: (
        *(gl.MULTISAMPLE, gl.SAMPLE_ALPHA_TO_COVERAGE, gl.SAMPLE_ALPHA_TO_ONE, gl.SAMPLE_COVERAGE),
    ),
    gl.EVAL_BIT: (
        gl.AUTO_NORMAL,
        *range(gl.MAP1_COLOR_4, gl.MAP1_VERTEX_4 + 1),
        *range(gl.MAP2_COLOR_4, gl.MAP2_VERTEX_4 + 1),
    ),
    gl.ENABLE_BIT: (gl.VERTEX_PROGRAM_TWO_SIDE,),
}
SAVED_ENABLES = frozenset(name for group in ENABLES_BY_GROUP.values() for name in group)
RESTART_ENABLES = frozenset({gl.PRIMITIVE_RESTART, gl.PRIMITIVE_RESTART_FIXED_INDEX})
# No record depends on these, so it does not matter which groups save them.
FURTHER_ENABLES = {
    gl.VERTEX_PROGRAM_POINT_SIZE: "shaders",
    gl.FRAMEBUFFER_SRGB: "OpenGL 3.0",
    gl.SAMPLE_MASK: "OpenGL 3.2",
    gl.TEXTURE_CUBE_MAP_SEAMLESS: "OpenGL 3.2",
    gl.SAMPLE_SHADING: "OpenGL 4.0",
    gl.DEBUG_OUTPUT: "OpenGL 4.3",
    gl.DEBUG_OUTPUT_SYNCHRONOUS: "OpenGL 4.3",
}
CAPABILITIES = SAVED_ENABLES | RESTART_ENABLES | FURTHER_ENABLES.keys()
FEATURES_OF_ENABLES = {
    **dict.fromkeys(
        (gl.POLYGON_OFFSET_FILL, gl.POLYGON_OFFSET_LINE, gl.POLYGON_OFFSET_POINT), "OpenGL 1.1"
    ),
    gl.COLOR_LOGIC_OP: "OpenGL 1.1",
    gl.RESCALE_NORMAL: "OpenGL 1.2",
    gl.TEXTURE_3D: "OpenGL 1.2",
    gl.TEXTURE_CUBE_MAP: "OpenGL 1.3",
    gl.TEXTURE_RECTANGLE: "rectangle textures",
    **dict.fromkeys(ENABLES_BY_GROUP[gl.MULTISAMPLE_BIT], "OpenGL 1.3"),
    **FURTHER_ENABLES,
    gl.COLOR_SUM: "OpenGL 1.4",
    gl.POINT_SPRITE: "shaders",
    gl.VERTEX_PROGRAM_TWO_SIDE: "shaders",
    gl.DEPTH_CLAMP: "depth clamp",
    gl.PRIMITIVE_RESTART: "primitive restart",
    gl.PRIMITIVE_RESTART_FIXED_INDEX: "fixed restart index",
}


def _applies(context: Context, capability: int) -> bool:
    modelled(capability, CAPABILITIES, "the capability")
    if capability in FEATURES_OF_ENABLES:
        context.require(FEATURES_OF_ENABLES[capability])
    if gl.CLIP_PLANE0 <= capability <= gl.CLIP_DISTANCE7:
        check(enum=context.is_within("max_clip_planes", capability - gl.CLIP_PLANE0))
    return context.state.active_texture == 0 or capability not in _TEXTURE_ENABLES


@rule("Enable")
def enable(context: Context, capability: int) -> None:
    if _applies(context, capability):
        context.state.enabled |= {capability}


@rule("Disable")
def disable(context: Context, capability: int) -> None:
    if _applies(context, capability):
        if capability == gl.COLOR_MATERIAL:
            context.state.keep_tracked_color()
        context.state.enabled -= {capability}


@rule("CullFace")
def cull_face(context: Context, face: int) -> None:
    check(enum=face in FACES)
    context.state.cull_face = face


@rule("FrontFace")
def front_face(context: Context, direction: int) -> None:
    check(enum=direction in (gl.CW, gl.CCW))
    context.state.front_face = direction


@rule("PolygonMode")
def polygon_mode(context: Context, face: int, mode: int) -> None:
    check(enum=face in FACES and mode in (gl.POINT, gl.LINE, gl.FILL))
    modes = enumerate(context.state.polygon_mode)
    context.state.polygon_mode = tuple(mode if side in FACES[face] else old for side, old in modes)


@rule("PolygonOffset")
def polygon_offset(context: Context, factor: float, units: float) -> None:
    context.state.polygon_offset = (factor, units)


@rule("PolygonOffsetClamp")
def polygon_offset_clamp(context: Context, factor: float, units: float, clamp: float) -> None:
    polygon_offset(context, factor, units)


@rule("PointSize")
def point_size(context: Context, size: float) -> None:
    finite(size)
    check(value=size > 0)
    context.state.point_size = size


@rule("LineWidth")
def line_width(context: Context, width: float) -> None:
    finite(width)
    check(value=width > 0)
    context.state.line_width = width


@rule("Scissor")
def scissor(context: Context, x: int, y: int, width: int, height: int) -> None:
    check(value=width >= 0 and height >= 0)


@rule("DepthFunc")
@rule("AlphaFunc")
def comparison(context: Context, function: int, *reference: float) -> None:
    check(enum=gl.NEVER <= function <= gl.ALWAYS)


@rule("Fog")
def fog(context: Context, parameter: int, values: Values) -> None:
    if parameter == gl.FOG_COORD_SRC:
        context.require("OpenGL 1.4")
        check(enum=first(values, 1)[0] in (gl.FOG_COORD, gl.FRAGMENT_DEPTH))
        return
    modelled(parameter, range(gl.FOG_INDEX, gl.FOG_COLOR + 1), "the fog parameter")
    value = first(values, 4 if parameter == gl.FOG_COLOR else 1)[0]
    finite(value)
    check(
        enum=parameter != gl.FOG_MODE or value in (gl.LINEAR, gl.EXP, gl.EXP2),
        value=parameter != gl.FOG_DENSITY or value >= 0,
    )
