"""Random lighting and texture state, and state that must not show."""

from collections.abc import Sequence

import numpy as np

from conformance.strategies import geometry, view
from conformance.strategies.scene import Scene
from reference import gl
from reference.state import FACES, MATERIAL_COLORS
from reference.stream import Data

TEXGEN_MODES = {  # and how many of s, t, r, q each can generate
    gl.OBJECT_LINEAR: 4,
    gl.EYE_LINEAR: 4,
    gl.SPHERE_MAP: 2,
    gl.REFLECTION_MAP: 3,
    gl.NORMAL_MAP: 3,
}
_ATTENUATIONS = (gl.CONSTANT_ATTENUATION, gl.LINEAR_ATTENUATION, gl.QUADRATIC_ATTENUATION)


def lighting(scene: Scene, *, shiny: bool = False) -> None:
    """Materials dim enough that clamping hides few of the terms."""
    scene.enable(gl.LIGHTING)
    scene.attributes.add("normal")
    scene.do("LightModelfv", gl.LIGHT_MODEL_AMBIENT, scene.reals(4, 0.1, 0.4))
    for face in scene.shuffled((gl.FRONT, gl.BACK)):
        scene.do("Materialfv", face, gl.AMBIENT, scene.reals(4, 0.2, 0.6))
        scene.do("Materialfv", face, gl.DIFFUSE, scene.reals(4, 0.3, 0.8))
        scene.do("Materialfv", face, gl.EMISSION, scene.reals(4, 0, 0.15))
        if shiny:
            scene.do("Materialfv", face, gl.SPECULAR, scene.reals(4, 0.3, 0.7))
            scene.do("Materialf", face, gl.SHININESS, scene.real(1, 6))
        if scene.capabilities.color_index:
            indexes = (scene.real(5, 40), scene.real(100, 170), scene.real(190, 240))
            scene.do("Materialfv", face, gl.COLOR_INDEXES, indexes)


def light(
    scene: Scene,
    number: int = 0,
    *,
    local: bool = False,
    spot: bool = False,
    attenuated: bool = False,
    share: float = 1.0,
) -> None:
    name = gl.LIGHT0 + number
    scene.enable(name)
    for parameter, low, high in (
        (gl.AMBIENT, 0.1, 0.4),
        (gl.DIFFUSE, 0.4, 0.9),
        (gl.SPECULAR, 0.4, 0.9),
    ):
        scene.do("Lightfv", name, parameter, scene.reals(4, low * share, high * share))
    middle = geometry.object_point(scene, [0, 0, 0])
    offset = scene.direction() * scene.real(2, 4)
    w = scene.pick(1, 1, scene.real(0.5, 2)) if local else 0
    scene.do("Lightfv", name, gl.POSITION, np.append((middle + offset) * w if local else offset, w))
    if spot:
        aim = -offset / np.linalg.norm(offset) + scene.direction() * 0.25
        scene.do("Lightfv", name, gl.SPOT_DIRECTION, aim * scene.real(0.5, 2))
        scene.do(
            "Lightf", name, gl.SPOT_CUTOFF, scene.pick(scene.real(12, 30), scene.real(20, 60), 90)
        )
        scene.do(
            "Lightf", name, gl.SPOT_EXPONENT, scene.pick(0, scene.real(1, 4), scene.real(4, 20))
        )
    if attenuated:
        factors = (scene.real(0.4, 0.9), scene.real(0.05, 0.2), scene.real(0.02, 0.08))
        for parameter, factor in zip(_ATTENUATIONS, factors, strict=True):
            scene.do("Lightf", name, parameter, factor)


def any_light(scene: Scene, number: int, share: float = 1.0) -> None:
    local = scene.chance(0.6)
    light(
        scene,
        number,
        local=local,
        spot=scene.chance(0.4 if local else 0.1),
        attenuated=scene.chance(0.4),
        share=share,
    )


def two_sides(scene: Scene) -> None:
    scene.do("LightModeli", gl.LIGHT_MODEL_TWO_SIDE, 1)


def rescaling(scene: Scene) -> None:
    """The matrix is set before it is enabled, or after."""
    scene.enable(gl.RESCALE_NORMAL)
    if scene.chance():
        scene.do("Scalef", *[scene.pick(0.75, 1.25)] * 3)


def color_material(scene: Scene, mode: int | None = None, face: int | None = None) -> None:
    scene.do("ColorMaterial", face or scene.pick(*FACES), mode or scene.pick(*MATERIAL_COLORS))
    scene.enable(gl.COLOR_MATERIAL)


def texturing(scene: Scene) -> None:
    """A complete texture: without one, enabling texturing does nothing."""
    texel = Data([255, 128, 64, 32], "uint8")
    scene.do("TexImage2D", gl.TEXTURE_2D, 0, gl.RGBA, 1, 1, 0, gl.RGBA, gl.UNSIGNED_BYTE, texel)
    scene.do("TexParameteri", gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.NEAREST)
    scene.enable(gl.TEXTURE_2D)


def texgen(scene: Scene, mode: int, coordinates: Sequence[int] | None = None) -> None:
    for i in range(TEXGEN_MODES[mode]) if coordinates is None else coordinates:
        scene.do("TexGeni", gl.S + i, gl.TEXTURE_GEN_MODE, mode)
        for plane in (gl.OBJECT_PLANE, gl.EYE_PLANE):
            scene.do(scene.pick("TexGenfv", "TexGendv"), gl.S + i, plane, scene.reals(4, -2, 2))
        scene.enable(gl.TEXTURE_GEN_S + i)
    if mode not in (gl.OBJECT_LINEAR, gl.EYE_LINEAR):
        scene.attributes.add("normal")


def any_texgen(scene: Scene) -> None:
    """Each coordinate in a mode of its own, or not generated."""
    modes = list(TEXGEN_MODES)[: 5 if scene.has("OpenGL 1.3") else 3]
    for i in range(4):
        if scene.chance(0.7):
            texgen(scene, scene.pick(*(mode for mode in modes if i < TEXGEN_MODES[mode])), [i])


def texture_matrix(scene: Scene) -> None:
    scene.do("MatrixMode", gl.TEXTURE)
    if scene.chance():
        scene.do("LoadMatrixf", scene.reals(16, -1.5, 1.5))
    view.matrix_step(scene)
    scene.do("MatrixMode", gl.MODELVIEW)


def other_texture_unit(scene: Scene) -> None:
    unit = gl.TEXTURE0 + scene.pick(1, scene.capabilities.max_texture_units - 1)
    scene.do("ActiveTexture", unit)
    texturing(scene)
    texture_matrix(scene)
    texgen(scene, gl.OBJECT_LINEAR, [0])
    scene.do("MultiTexCoord4f", unit, *scene.reals(4, 5, 9))
    if scene.chance():
        scene.do("ActiveTexture", gl.TEXTURE0)


def fog(scene: Scene) -> None:
    scene.enable(gl.FOG)
    scene.do("Fogi", gl.FOG_MODE, scene.cycle((gl.EXP, gl.LINEAR, gl.EXP2)))
    scene.do("Fogfv", gl.FOG_COLOR, scene.reals(4, 0, 1))
    scene.do("Fogf", gl.FOG_DENSITY, scene.real(0.5, 2))


def secondary_color(scene: Scene) -> None:
    scene.enable(gl.COLOR_SUM)
    scene.do("SecondaryColor3f", *scene.reals(3, 0.2, 0.8))


def scissor(scene: Scene) -> None:
    scene.enable(gl.SCISSOR_TEST)
    scene.do("Scissor", *scene.cycle([(50, 40, 12, 9), (0, 0, 0, 0), (300, 300, 5, 5)]))


def smoothing(scene: Scene) -> None:
    scene.enable(gl.POINT_SMOOTH, gl.LINE_SMOOTH, gl.POLYGON_SMOOTH)


def stipple(scene: Scene) -> None:
    scene.enable(gl.LINE_STIPPLE)
    scene.do("LineStipple", scene.pick(1, 3), scene.pick(0x0F0F, 0xAAAA, 0x0001, 0xFFFF))


def fragment_tests(scene: Scene) -> None:
    scene.enable(gl.DEPTH_TEST, gl.ALPHA_TEST, gl.STENCIL_TEST, gl.BLEND, gl.POLYGON_STIPPLE)
    scene.do("DepthFunc", scene.cycle((gl.NEVER, gl.GREATER, gl.LESS)))
    scene.do("AlphaFunc", scene.cycle((gl.GREATER, gl.NEVER)), 0.5)
