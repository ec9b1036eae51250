"""Small pieces for streams about modes, errors, overflow and lists."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from conformance.strategies import drawing
from conformance.strategies.stream_builder import TYPES, StreamBuilder
from reference import gl
from reference.api.commands import COMMANDS, INERT, Command
from reference.stream import Data, inputs_of

QUERY_SPELLINGS = ("GetIntegerv", "GetFloatv", "GetDoublev")

# One small example of each of the eight kinds of record, and a polygon that may come in pieces.
RECORDS: dict[str, Callable[[StreamBuilder], None]] = {
    "marker": lambda builder: builder.do("PassThrough", builder.real(-100, 100)),
    "triangle": lambda builder: drawing.primitive(builder, gl.TRIANGLES, count=3),
    "bitmap": lambda builder: drawing.raster_record(builder, name="Bitmap"),
    "point": lambda builder: drawing.primitive(builder, gl.POINTS, count=1),
    "draw-pixels": lambda builder: drawing.raster_record(builder, name="DrawPixels"),
    "line-strip": lambda builder: drawing.primitive(builder, gl.LINE_STRIP, count=3),
    "copy-pixels": lambda builder: drawing.raster_record(builder, name="CopyPixels"),
    "quad": lambda builder: drawing.primitive(builder, gl.QUADS, count=4),
}


def output(builder: StreamBuilder, most: int = 2, *, cheap: bool = False) -> None:
    """A few records. Cheap ones need no shader, which a new context would have to compile."""
    kinds = ("marker", "bitmap") if cheap else tuple(RECORDS)
    for _ in range(builder.integer(1, most)):
        RECORDS[builder.pick(*kinds)](builder)


def every_record(builder: StreamBuilder) -> None:
    for kind in builder.shuffled(tuple(RECORDS)):
        RECORDS[kind](builder)


def bind(builder: StreamBuilder) -> None:
    builder.do("FeedbackBuffer", builder.integer(600, 900), builder.pick(*TYPES))


def query_feedback(builder: StreamBuilder) -> None:
    for name in (gl.RENDER_MODE, gl.FEEDBACK_BUFFER_SIZE, gl.FEEDBACK_BUFFER_TYPE):
        builder.do(builder.pick(*QUERY_SPELLINGS), name)
    builder.do("GetPointerv", gl.FEEDBACK_BUFFER_POINTER)


def query_selection(builder: StreamBuilder) -> None:
    for name in (gl.RENDER_MODE, gl.SELECTION_BUFFER_SIZE, gl.NAME_STACK_DEPTH):
        builder.do(builder.pick(*QUERY_SPELLINGS), name)
    builder.do("GetPointerv", gl.SELECTION_BUFFER_POINTER)


def drain_errors(builder: StreamBuilder) -> None:
    builder.do("GetError")
    builder.do("GetError")


def around_failure(builder: StreamBuilder, mode: int, failing: Callable[[], object]) -> None:
    """Make a failing call in the given mode, with enough around it to show any effect."""
    bind(builder)
    builder.do("SelectBuffer", 200)
    builder.do("RenderMode", mode)
    builder.do("PushName", 0)  # or the output's glLoadName raises an error, which hides the call's
    output(builder, cheap=True)
    failing()
    drain_errors(builder)
    query_feedback(builder)
    query_selection(builder)
    output(builder, cheap=True)
    builder.do("RenderMode", gl.FEEDBACK)
    output(builder, cheap=True)
    builder.do("RenderMode", gl.RENDER)


@contextmanager
def compiling(builder: StreamBuilder, name: int, mode: int = gl.COMPILE) -> Iterator[None]:
    builder.do("NewList", name, mode)
    builder.compiling = True
    yield
    builder.compiling = False
    builder.do("EndList")


def keep_apart(builder: StreamBuilder) -> None:
    """Between two primitives in a list, where merging them sets off a bug of this driver."""
    if "list-loses-primitives" in builder.avoided or "list-crash" in builder.avoided:
        builder.do("PassThrough", 0)


_SHIFTED = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0.25, 0, 0, 1]
FOUR_BYTES = Data([1, 2, 3, 4], "uint8")
# Arguments that are right, and that would show in later records if the call took effect.
_EXAMPLES: dict[str, tuple[Any, ...]] = {
    "FeedbackBuffer": (77, gl.TYPE_2D),
    "SelectBuffer": (55,),
    "RenderMode": (gl.RENDER,),
    "Get": (gl.RENDER_MODE,),
    "GetBooleanv": (gl.RENDER_MODE,),
    "GetPointerv": (gl.FEEDBACK_BUFFER_POINTER,),
    "Begin": (gl.LINES,),
    "Rect": (0, 0, 1, 1),
    "Rectv": ([0, 0], [1, 1]),
    "MatrixMode": (gl.PROJECTION,),
    **dict.fromkeys(
        ("LoadMatrix", "MultMatrix", "LoadTransposeMatrix", "MultTransposeMatrix"), (_SHIFTED,)
    ),
    "Scale": (0.5, 0.5, 0.5),
    "Rotate": (30, 0, 0, 1),
    **dict.fromkeys(("Ortho", "Frustum"), (-2, 2, -2, 2, 1, 3)),
    "DepthRange": (0.25, 0.5),
    "ClipPlane": (gl.CLIP_PLANE0, [1, 0, 0, 0]),
    "ClipControl": (gl.UPPER_LEFT, gl.ZERO_TO_ONE),
    "Light": (gl.LIGHT0, gl.SPOT_EXPONENT, 2),
    "LightModel": (gl.LIGHT_MODEL_LOCAL_VIEWER, 1),
    "ColorMaterial": (gl.FRONT, gl.EMISSION),
    "ShadeModel": (gl.FLAT,),
    "ProvokingVertex": (gl.FIRST_VERTEX_CONVENTION,),
    "ClampColor": (gl.CLAMP_VERTEX_COLOR, gl.FALSE),
    "TexGen": (gl.S, gl.TEXTURE_GEN_MODE, gl.OBJECT_LINEAR),
    "ActiveTexture": (gl.TEXTURE0,),
    "ClientActiveTexture": (gl.TEXTURE0,),
    "UseProgram": (0,),
    "Enable": (gl.LIGHTING,),
    "Disable": (gl.LIGHTING,),
    "CullFace": (gl.FRONT,),
    "FrontFace": (gl.CW,),
    "PolygonMode": (gl.FRONT_AND_BACK, gl.POINT),
    "DepthFunc": (gl.NEVER,),
    "AlphaFunc": (gl.NEVER, 0),
    "Fog": (gl.FOG_DENSITY, 2),
    "TexParameteri": (gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.NEAREST),
    "TexImage2D": (gl.TEXTURE_2D, 0, gl.RGBA, 1, 1, 0, gl.RGBA, gl.UNSIGNED_BYTE, FOUR_BYTES),
    "Bitmap": (1, 1, 0, 0, 2, 2, FOUR_BYTES),
    "DrawPixels": (1, 1, gl.DEPTH_COMPONENT, gl.UNSIGNED_BYTE, FOUR_BYTES),
    "CopyPixels": (0, 0, 1, 1, gl.COLOR),
    "ReadPixels": (0, 0, 1, 1, gl.DEPTH_COMPONENT, gl.FLOAT),
    "Clear": (gl.COLOR_BUFFER_BIT,),
    "NewList": (1, gl.COMPILE),
    "BindBuffer": (gl.ARRAY_BUFFER, 0),
    "BufferData": (gl.ARRAY_BUFFER, 4, FOUR_BYTES, gl.STATIC_DRAW),
    "BufferSubData": (gl.ARRAY_BUFFER, 0, 4, FOUR_BYTES),
    "DrawArrays": (gl.POINTS, 0, 1),
    "DrawElements": (gl.POINTS, 1, gl.UNSIGNED_BYTE, FOUR_BYTES),
    "DrawRangeElements": (gl.POINTS, 0, 4, 1, gl.UNSIGNED_BYTE, FOUR_BYTES),
    "MultiDrawArrays": (gl.POINTS, [0], [1], 1),
    "DrawElementsBaseVertex": (gl.POINTS, 1, gl.UNSIGNED_BYTE, FOUR_BYTES, 0),
    "DrawArraysInstanced": (gl.POINTS, 0, 1, 1),
    "DrawElementsInstanced": (gl.POINTS, 1, gl.UNSIGNED_BYTE, FOUR_BYTES, 1),
    "DrawRangeElementsBaseVertex": (gl.POINTS, 0, 4, 1, gl.UNSIGNED_BYTE, FOUR_BYTES, 0),
    "DrawArraysInstancedBaseInstance": (gl.POINTS, 0, 1, 1, 0),
    **{
        f"DrawElementsInstanced{name}": (gl.POINTS, 1, gl.UNSIGNED_BYTE, FOUR_BYTES, 1, *bases)
        for name, *bases in (
            ("BaseVertex", 0),
            ("BaseInstance", 0),
            ("BaseVertexBaseInstance", 0, 0),
        )
    },
    "DrawTransformFeedback": (gl.POINTS, 0),
    "DrawTransformFeedbackStream": (gl.POINTS, 0, 0),
    "DrawTransformFeedbackInstanced": (gl.POINTS, 0, 1),
    "DrawTransformFeedbackStreamInstanced": (gl.POINTS, 0, 0, 1),
    "DepthRangeIndexed": (0, 0.25, 0.5),
    "DepthRangeArrayv": (0, 1, [0.25, 0.5]),
    "ViewportIndexedf": (0, 1, 2, 30, 40),
    "ViewportIndexedfv": (0, [1, 2, 30, 40]),
    "ViewportArrayv": (0, 1, [1, 2, 30, 40]),
    "BindFramebuffer": (gl.FRAMEBUFFER, 0),
    "BindRenderbuffer": (gl.RENDERBUFFER, 0),
    "RenderbufferStorage": (gl.RENDERBUFFER, gl.RGBA8, 1, 1),
    "FramebufferRenderbuffer": (gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.RENDERBUFFER, 0),
    "Map1": (gl.MAP1_INDEX, 0, 1, 1, 1, [1]),
    "Map2": (gl.MAP2_INDEX, 0, 1, 1, 1, 0, 1, 1, 1, [1]),
    "EvalMesh1": (gl.POINT, 0, 1),
    "EvalMesh2": (gl.POINT, 0, 1, 0, 1),
}


def forbidden_in_primitive(builder: StreamBuilder) -> list[Command]:
    """The commands that must fail between glBegin and glEnd, and that need no buffer object."""
    return [
        command
        for command in COMMANDS.values()
        if not (command.per_vertex or command.client or command.rule == INERT)
        and builder.capabilities.can_call(command)
        and not re.search("Indirect|MultiDrawElements|BufferStorage|Named|CopyBuffer", command.name)
    ]


def settings_of_state(builder: StreamBuilder) -> list[Command]:
    rules = (
        *("ClipPlane", "ClipControl", "ColorMaterial", "ProvokingVertex", "ActiveTexture"),
        *("ClientActiveTexture", "UseProgram", "PolygonOffset", "PolygonOffsetClamp", "ClampColor"),
        "PrimitiveRestartIndex",
    )
    usable = filter(builder.capabilities.can_call, COMMANDS.values())
    return [command for command in usable if command.rule in rules]


def example_call(builder: StreamBuilder, command: Command) -> None:
    parameters = inputs_of(command)
    examples = _EXAMPLES.get(command.rule, (1,) * len(parameters))
    args = [
        [value] * (parameter.length or 1)
        if parameter.is_array and not isinstance(value, list)
        else value
        for parameter, value in zip(parameters, examples, strict=True)
    ]
    builder.do(command.name.removeprefix("gl"), *args)
