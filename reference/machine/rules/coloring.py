"""The state of lighting, shading, texture coordinate generation and shaders (2.11.4, 2.14)."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from reference import gl
from reference.bounds import matrices
from reference.bounds.numbers import given
from reference.capabilities import CAPTURE_MAKER
from reference.errors import Refused
from reference.machine.context import Context
from reference.machine.rules.immediate import texture_unit
from reference.machine.rules.registry import check, dereferencing, finite, first, modelled, rule
from reference.machine.rules.transformation import plane_in_eye_coordinates
from reference.machine.steps import Step, Values
from reference.pipeline.shaders import SHADERS
from reference.state import vertices
from reference.state.variables import FACES, MATERIAL_COLORS

Item = TypeVar("Item")

_LIGHT_COLORS = {gl.AMBIENT: "ambient", gl.DIFFUSE: "diffuse", gl.SPECULAR: "specular"}
_LIGHT_NUMBERS = {  # the field, and its greatest value
    gl.SPOT_EXPONENT: ("exponent", 128),
    gl.SPOT_CUTOFF: ("cutoff", 90),
    gl.CONSTANT_ATTENUATION: ("constant", np.inf),
    gl.LINEAR_ATTENUATION: ("linear", np.inf),
    gl.QUADRATIC_ATTENUATION: ("quadratic", np.inf),
}
_TEXGEN_COORDINATES = {  # how many of s, t, r, q each mode can generate
    gl.OBJECT_LINEAR: 4,
    gl.EYE_LINEAR: 4,
    gl.SPHERE_MAP: 2,
    gl.REFLECTION_MAP: 3,
    gl.NORMAL_MAP: 3,
}


def _with(items: Sequence[Item], number: int, item: Item) -> tuple[Item, ...]:
    return (*items[:number], item, *items[number + 1 :])


def _color(values: Values) -> tuple[float, ...]:
    numbers = first(values, 4)
    if values.type == "int":
        return tuple(vertices.normalized(np.array(numbers, np.int32))[0].tolist())
    return tuple(numbers)


def _in_range(parameter: int, values: Values) -> bool:
    if parameter not in _LIGHT_NUMBERS:
        return True
    (field, greatest), (value,) = _LIGHT_NUMBERS[parameter], first(values, 1)
    finite(value)
    return 0 <= value <= greatest or (field, value) == ("cutoff", 180)


@rule("Light")
def light(context: Context, name: int, parameter: int, values: Values) -> None:
    state, number = context.state, name - gl.LIGHT0
    exists = number >= 0 and context.is_within("max_lights", number)
    check(enum=exists, value=_in_range(parameter, values))
    modelled(number, range(len(state.lights)), "light")
    change: dict[str, Any]
    if parameter in _LIGHT_COLORS:
        change = {_LIGHT_COLORS[parameter]: _color(values)}
    elif parameter == gl.POSITION:
        change = {"position": matrices.applied(state.modelview, given([first(values, 4)]))}
    elif parameter == gl.SPOT_DIRECTION:
        change = {"direction": given([first(values, 3)]) @ state.modelview[:3, :3].transposed}
    else:
        check(enum=parameter in _LIGHT_NUMBERS)
        change = {_LIGHT_NUMBERS[parameter][0]: first(values, 1)[0]}
    state.lights = _with(state.lights, number, replace(state.lights[number], **change))


@rule("LightModel")
def light_model(context: Context, parameter: int, values: Values) -> None:
    state = context.state
    if parameter == gl.LIGHT_MODEL_AMBIENT:
        state.scene_ambient = _color(values)
    elif parameter == gl.LIGHT_MODEL_LOCAL_VIEWER:
        state.local_viewer = first(values, 1)[0] != 0
    elif parameter == gl.LIGHT_MODEL_TWO_SIDE:
        state.two_side = first(values, 1)[0] != 0
    else:
        check(enum=parameter == gl.LIGHT_MODEL_COLOR_CONTROL)
        context.require("OpenGL 1.2")
        (control,) = first(values, 1)
        check(enum=control in (gl.SINGLE_COLOR, gl.SEPARATE_SPECULAR_COLOR))
        state.separate_specular = control == gl.SEPARATE_SPECULAR_COLOR


@rule("Material")
def material(context: Context, face: int, parameter: int, values: Values) -> None:
    shininess = first(values, 1)[0] if parameter == gl.SHININESS else 0
    finite(shininess)
    check(enum=face in FACES, value=0 <= shininess <= 128)
    if parameter in MATERIAL_COLORS:
        context.state.set_material(face, MATERIAL_COLORS[parameter], (*_color(values), 0.0))
    elif parameter == gl.COLOR_INDEXES:
        context.state.set_material(face, ("indexes",), (*first(values, 3), 0.0))
    else:
        check(enum=parameter == gl.SHININESS)
        context.state.set_material(face, ("shininess",), (shininess, 0.0))


@rule("ColorMaterial")
def color_material(context: Context, face: int, mode: int) -> None:
    check(enum=face in FACES and mode in MATERIAL_COLORS)
    context.state.keep_tracked_color()
    context.state.color_material = (face, mode)


@rule("ShadeModel")
def shade_model(context: Context, mode: int) -> None:
    check(enum=mode in (gl.FLAT, gl.SMOOTH))
    context.state.shade_model = mode


@rule("ProvokingVertex")
def provoking_vertex(context: Context, mode: int) -> None:
    check(enum=mode in (gl.FIRST_VERTEX_CONVENTION, gl.LAST_VERTEX_CONVENTION))
    context.state.provoking_vertex = mode


@rule("ClampColor")
def clamp_color(context: Context, target: int, clamp: int) -> None:
    check(enum=target in (gl.CLAMP_VERTEX_COLOR, gl.CLAMP_FRAGMENT_COLOR, gl.CLAMP_READ_COLOR))
    check(enum=clamp in (gl.TRUE, gl.FALSE, gl.FIXED_ONLY))
    if target == gl.CLAMP_VERTEX_COLOR:
        context.state.clamp_color = clamp != gl.FALSE  # every modelled framebuffer is fixed-point


@rule("TexGen")
def texgen(context: Context, coordinate: int, parameter: int, values: Values) -> None:
    state, number = context.state, coordinate - gl.S
    check(enum=0 <= number < 4)
    current = state.texgen[number]
    if parameter == gl.OBJECT_PLANE:
        changed = replace(current, object_plane=given([first(values, 4)]))
    elif parameter == gl.EYE_PLANE:
        plane = plane_in_eye_coordinates(context, given([first(values, 4)]))
        changed = replace(current, eye_plane=plane)
    else:
        check(enum=parameter == gl.TEXTURE_GEN_MODE)
        (mode,) = first(values, 1)
        check(enum=mode in _TEXGEN_COORDINATES and number < _TEXGEN_COORDINATES[int(mode)])
        if mode in (gl.REFLECTION_MAP, gl.NORMAL_MAP):
            context.require("OpenGL 1.3")
        changed = replace(current, mode=int(mode))
    if state.active_texture == 0:
        state.texgen = _with(state.texgen, number, changed)


@rule("ActiveTexture")
def active_texture(context: Context, unit: int) -> None:
    context.state.active_texture = texture_unit(context, unit)


@dereferencing("UseProgram")
def find_program(context: Context, program: int) -> list[Step]:
    """The harness must link the program even if the call is only compiled."""
    modelled(program, (0, *SHADERS), "the program")
    if program:
        context.require(SHADERS[program].feature)
        if SHADERS[program].captured and CAPTURE_MAKER in context.capabilities.missing:
            raise Refused(f"the library has no {CAPTURE_MAKER}")
    return [Step("UseProgram", (program,))]


@rule("UseProgram")
def use_program(context: Context, program: int) -> None:
    context.state.shader = program
