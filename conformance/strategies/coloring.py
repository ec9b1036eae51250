"""Random lighting and texture state, and state that must not show."""

from collections.abc import Sequence

import numpy as np

from conformance.strategies import geometry, view
from conformance.strategies.stream_builder import StreamBuilder
from reference import gl
from reference.state.variables import FACES, MATERIAL_COLORS
from reference.stream import Data

TEXGEN_MODES = {  # and how many of s, t, r, q each can generate
    gl.OBJECT_LINEAR: 4,
    gl.EYE_LINEAR: 4,
    gl.SPHERE_MAP: 2,
    gl.REFLECTION_MAP: 3,
    gl.NORMAL_MAP: 3,
}
_ATTENUATIONS = (gl.CONSTANT_ATTENUATION, gl.LINEAR_ATTENUATION, gl.QUADRATIC_ATTENUATION)


def lighting(builder: StreamBuilder, *, shiny: bool = False) -> None:
    """Materials dim enough that clamping hides few of the terms."""
    builder.enable(gl.LIGHTING)
    builder.attributes.add("normal")
    builder.do("LightModelfv", gl.LIGHT_MODEL_AMBIENT, builder.reals(4, 0.1, 0.4))
    for face in builder.shuffled((gl.FRONT, gl.BACK)):
        builder.do("Materialfv", face, gl.AMBIENT, builder.reals(4, 0.2, 0.6))
        builder.do("Materialfv", face, gl.DIFFUSE, builder.reals(4, 0.3, 0.8))
        builder.do("Materialfv", face, gl.EMISSION, builder.reals(4, 0, 0.15))
        if shiny:
            builder.do("Materialfv", face, gl.SPECULAR, builder.reals(4, 0.3, 0.7))
            builder.do("Materialf", face, gl.SHININESS, builder.real(1, 6))
        if builder.capabilities.color_index:
            indexes = (builder.real(5, 40), builder.real(100, 170), builder.real(190, 240))
            builder.do("Materialfv", face, gl.COLOR_INDEXES, indexes)


def light(
    builder: StreamBuilder,
    number: int = 0,
    *,
    local: bool = False,
    spot: bool = False,
    attenuated: bool = False,
    share: float = 1.0,
) -> None:
    name = gl.LIGHT0 + number
    builder.enable(name)
    for parameter, low, high in (
        (gl.AMBIENT, 0.1, 0.4),
        (gl.DIFFUSE, 0.4, 0.9),
        (gl.SPECULAR, 0.4, 0.9),
    ):
        builder.do("Lightfv", name, parameter, builder.reals(4, low * share, high * share))
    middle = geometry.object_point(builder, [0, 0, 0])
    offset = builder.direction() * builder.real(2, 4)
    w = builder.pick(1, 1, builder.real(0.5, 2)) if local else 0
    builder.do(
        "Lightfv", name, gl.POSITION, np.append((middle + offset) * w if local else offset, w)
    )
    if spot:
        aim = -offset / np.linalg.norm(offset) + builder.direction() * 0.25
        builder.do("Lightfv", name, gl.SPOT_DIRECTION, aim * builder.real(0.5, 2))
        builder.do(
            "Lightf",
            name,
            gl.SPOT_CUTOFF,
            builder.pick(builder.real(12, 30), builder.real(20, 60), 90),
        )
        builder.do(
            "Lightf",
            name,
            gl.SPOT_EXPONENT,
            builder.pick(0, builder.real(1, 4), builder.real(4, 20)),
        )
    if attenuated:
        factors = (builder.real(0.4, 0.9), builder.real(0.05, 0.2), builder.real(0.02, 0.08))
        for parameter, factor in zip(_ATTENUATIONS, factors, strict=True):
            builder.do("Lightf", name, parameter, factor)


def any_light(builder: StreamBuilder, number: int, share: float = 1.0) -> None:
    local = builder.chance(0.6)
    light(
        builder,
        number,
        local=local,
        spot=builder.chance(0.4 if local else 0.1),
        attenuated=builder.chance(0.4),
        share=share,
    )


def two_sides(builder: StreamBuilder) -> None:
    builder.do("LightModeli", gl.LIGHT_MODEL_TWO_SIDE, 1)


def rescaling(builder: StreamBuilder) -> None:
    """The matrix is set before it is enabled, or after."""
    builder.enable(gl.RESCALE_NORMAL)
    if builder.chance():
        builder.do("Scalef", *[builder.pick(0.75, 1.25)] * 3)


def color_material(
    builder: StreamBuilder, mode: int | None = None, face: int | None = None
) -> None:
    builder.do(
        "ColorMaterial", face or builder.pick(*FACES), mode or builder.pick(*MATERIAL_COLORS)
    )
    builder.enable(gl.COLOR_MATERIAL)


def texturing(builder: StreamBuilder) -> None:
    """A complete texture: without one, enabling texturing does nothing."""
    texel = Data([255, 128, 64, 32], "uint8")
    builder.do("TexImage2D", gl.TEXTURE_2D, 0, gl.RGBA, 1, 1, 0, gl.RGBA, gl.UNSIGNED_BYTE, texel)
    builder.do("TexParameteri", gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.NEAREST)
    builder.enable(gl.TEXTURE_2D)


def texgen(builder: StreamBuilder, mode: int, coordinates: Sequence[int] | None = None) -> None:
    for i in range(TEXGEN_MODES[mode]) if coordinates is None else coordinates:
        builder.do("TexGeni", gl.S + i, gl.TEXTURE_GEN_MODE, mode)
        for plane in (gl.OBJECT_PLANE, gl.EYE_PLANE):
            builder.do(
                builder.pick("TexGenfv", "TexGendv"), gl.S + i, plane, builder.reals(4, -2, 2)
            )
        builder.enable(gl.TEXTURE_GEN_S + i)
    if mode not in (gl.OBJECT_LINEAR, gl.EYE_LINEAR):
        builder.attributes.add("normal")


def any_texgen(builder: StreamBuilder) -> None:
    """Each coordinate in a mode of its own, or not generated."""
    modes = list(TEXGEN_MODES)[: 5 if builder.has("OpenGL 1.3") else 3]
    for i in range(4):
        if builder.chance(0.7):
            texgen(builder, builder.pick(*(mode for mode in modes if i < TEXGEN_MODES[mode])), [i])


def texture_matrix(builder: StreamBuilder) -> None:
    builder.do("MatrixMode", gl.TEXTURE)
    if builder.chance():
        builder.do("LoadMatrixf", builder.reals(16, -1.5, 1.5))
    view.matrix_step(builder)
    builder.do("MatrixMode", gl.MODELVIEW)


def other_texture_unit(builder: StreamBuilder) -> None:
    unit = gl.TEXTURE0 + builder.pick(1, builder.capabilities.max_texture_units - 1)
    builder.do("ActiveTexture", unit)
    texturing(builder)
    texture_matrix(builder)
    texgen(builder, gl.OBJECT_LINEAR, [0])
    builder.do("MultiTexCoord4f", unit, *builder.reals(4, 5, 9))
    if builder.chance():
        builder.do("ActiveTexture", gl.TEXTURE0)


def fog(builder: StreamBuilder) -> None:
    builder.enable(gl.FOG)
    builder.do("Fogi", gl.FOG_MODE, builder.cycle((gl.EXP, gl.LINEAR, gl.EXP2)))
    builder.do("Fogfv", gl.FOG_COLOR, builder.reals(4, 0, 1))
    builder.do("Fogf", gl.FOG_DENSITY, builder.real(0.5, 2))


def secondary_color(builder: StreamBuilder) -> None:
    builder.enable(gl.COLOR_SUM)
    builder.do("SecondaryColor3f", *builder.reals(3, 0.2, 0.8))


def scissor(builder: StreamBuilder) -> None:
    builder.enable(gl.SCISSOR_TEST)
    builder.do("Scissor", *builder.cycle([(50, 40, 12, 9), (0, 0, 0, 0), (300, 300, 5, 5)]))


def smoothing(builder: StreamBuilder) -> None:
    builder.enable(gl.POINT_SMOOTH, gl.LINE_SMOOTH, gl.POLYGON_SMOOTH)


def stipple(builder: StreamBuilder) -> None:
    builder.enable(gl.LINE_STIPPLE)
    builder.do("LineStipple", builder.pick(1, 3), builder.pick(0x0F0F, 0xAAAA, 0x0001, 0xFFFF))


def fragment_tests(builder: StreamBuilder) -> None:
    builder.enable(gl.DEPTH_TEST, gl.ALPHA_TEST, gl.STENCIL_TEST, gl.BLEND, gl.POLYGON_STIPPLE)
    builder.do("DepthFunc", builder.cycle((gl.NEVER, gl.GREATER, gl.LESS)))
    builder.do("AlphaFunc", builder.cycle((gl.GREATER, gl.NEVER)), 0.5)
