"""Vertices given one command at a time (2.6, 2.7), and rectangles (2.10)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reference import gl
from reference.api.commands import SCALARS
from reference.errors import GLError, Refused
from reference.machine.context import Context
from reference.machine.rules.registry import check, rule
from reference.machine.steps import Values
from reference.pipeline import assembly
from reference.pipeline.draw import Origin
from reference.state import vertices
from reference.state.variables import Attribute

_PADDING = [(0.0, 0.0, 0.0, 1.0)[given:] for given in range(5)]  # the missing components
_RATIONAL_MAPS = {gl.MAP1_VERTEX_4, gl.MAP2_VERTEX_4}


def padded(numbers: Sequence[float], error: float = 0.0) -> Attribute:
    return (*numbers, *_PADDING[len(numbers)], error)


def converted(context: Context, values: Values) -> tuple[Sequence[float], float]:
    """Colour or normal components as real numbers, and the error of that conversion."""
    if values.type in ("float", "double"):
        return values.numbers, values.error
    context.history["vertex.conversion"] = None
    numbers, error = vertices.normalized(np.array(values.numbers, SCALARS[values.type]))
    return numbers.tolist(), error


def is_mode(mode: int) -> bool:
    if gl.LINES_ADJACENCY <= mode <= gl.PATCHES:
        raise Refused("the model lacks primitives with adjacency, and patches")
    return mode in assembly.MODES


@rule("Begin")
def begin(context: Context, mode: int) -> None:
    context.require_buffers()
    check(enum=is_mode(mode))
    context.primitive, context.primitive_call, context.vertices = mode, context.call, []


@rule("End")
def end(context: Context) -> None:
    mode, context.primitive = context.primitive, None
    if mode is None:
        raise GLError(gl.INVALID_OPERATION, clause="error.begin-end")
    context.count_vertices(len(context.vertices))
    if context.vertices:
        given = vertices.from_commands(context.vertices)
        if Origin.EVALUATOR in context.origin and not context.state.enabled & _RATIONAL_MAPS:
            given = replace(given, has_exact_w=True)
        context.draw(mode, given, context.primitive_call)
    context.origin, context.route = Origin.VERTEX_COMMANDS, {}


def with_current_values(context: Context, position: Attribute) -> vertices.Vertex:
    state = context.state
    color, texcoord = state.color, state.texcoord
    return position, color, state.index, state.normal, texcoord, state.edge_flag, state.materials


def emit(context: Context, vertex: vertices.Vertex) -> None:
    if context.primitive is None:
        raise Refused("a vertex outside glBegin and glEnd is undefined (2.7)")
    context.vertices.append(vertex)


@rule("Vertex")
def vertex(context: Context, values: Values) -> None:
    emit(context, with_current_values(context, padded(values.numbers, values.error)))


@rule("Color")
def color(context: Context, values: Values) -> None:
    context.state.color = padded(*converted(context, values))


@rule("Index")
def index(context: Context, values: Values) -> None:
    context.state.index = (values.numbers[0], 0.0)


@rule("Normal")
def normal(context: Context, values: Values) -> None:
    numbers, error = converted(context, values)
    context.state.normal = (*numbers, error)


@rule("TexCoord")
def texcoord(context: Context, values: Values) -> None:
    context.state.texcoord = padded(values.numbers)


def texture_unit(context: Context, name: int) -> int:
    unit = name - gl.TEXTURE0
    if not 0 <= unit < context.capabilities.max_texture_units:
        raise Refused("the context has no such fixed-function texture unit")
    if unit:
        context.history["texture.unit-zero"] = None
    return unit


@rule("MultiTexCoord")
def multi_texcoord(context: Context, unit: int, values: Values) -> None:
    if texture_unit(context, unit) == 0:
        texcoord(context, values)


@rule("SecondaryColor")
@rule("FogCoord")
def unreported(context: Context, values: Values) -> None:
    """Feedback reports the primary colour only, and no fog (5.3)."""


@rule("EdgeFlag")
def edge_flag(context: Context, flag: int) -> None:
    context.state.edge_flag = (float(flag != 0), 0.0)


@rule("EdgeFlagv")
def edge_flag_array(context: Context, flags: tuple[int]) -> None:
    edge_flag(context, flags[0])


@rule("Rect")
def rect(context: Context, x1: float, y1: float, x2: float, y2: float) -> None:
    begin(context, gl.POLYGON)
    context.origin = Origin.RECTANGLE
    context.route["path.rect"] = None
    for corner in ((x1, y1), (x2, y1), (x2, y2), (x1, y2)):
        emit(context, with_current_values(context, padded(corner)))
    end(context)


@rule("Rectv")
def rect_arrays(context: Context, first: tuple[float, float], second: tuple[float, float]) -> None:
    rect(context, *first, *second)
