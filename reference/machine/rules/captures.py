"""Transform feedback (4.6, 13.3), as far as it takes to draw as many vertices as were captured.

The commands that capture are inert, and the model only follows them. It has one way to capture:
points from glDrawArrays, in render mode, under the one shader that has an output to record.
"""

import re
from dataclasses import dataclass, replace

import numpy as np

from reference import gl
from reference.api.enums import VALUES
from reference.errors import Refused
from reference.machine.context import Context
from reference.machine.rules import arrays, immediate
from reference.machine.rules.registry import check, dereferencing, modelled
from reference.machine.steps import Step
from reference.pipeline.draw import Origin
from reference.pipeline.shaders import CAPTURING
from reference.stream import Call

CLAUSE = "newer.captured"
VERTEX_BYTES = 16  # the shader records one vec4
LEAST_STREAMS = 4
TARGET, BUFFER_TARGET = VALUES["GL_TRANSFORM_FEEDBACK"], VALUES["GL_TRANSFORM_FEEDBACK_BUFFER"]
_BOUND = ("bound capture", 0)
_BINDS_A_BUFFER = re.compile(r"gl(BindBuffers?|TransformFeedbackBuffer)(Base|Range)")


@dataclass(frozen=True)
class Capture:
    """A transform feedback object."""

    buffer: int = 0
    vertices: int | None = None  # until a capture has ended


def follow(context: Context, made: Call) -> None:
    objects, name = context.objects, made.name
    bound = objects.get(_BOUND, 0)
    own = objects.get(("capture", bound), Capture())
    if name == "glBindTransformFeedback" and made.args[0] == TARGET:
        objects[_BOUND] = made.args[1]
        objects.setdefault(("capture", made.args[1]), Capture())
    elif name == "glDeleteTransformFeedbacks" and ("transformfeedback", bound) in context.deleted:
        objects[_BOUND] = 0
    elif name == "glBindBufferBase" and made.args[:2] == (BUFFER_TARGET, 0):
        objects["capture", bound] = replace(own, buffer=made.args[2])
    elif _BINDS_A_BUFFER.fullmatch(name):  # the model then knows no object's buffer
        objects |= {key: replace(e, buffer=0) for key, e in objects.items() if key[0] == "capture"}
    elif name == "glBeginTransformFeedback" and context.state.shader == CAPTURING:
        _begin(context, own, *made.args)
    elif name == "glEndTransformFeedback" and context.captured is not None:
        room = len(context.client.buffers[own.buffer]) // VERTEX_BYTES
        objects["capture", bound] = replace(own, vertices=min(context.captured, room))
        context.captured = None


def _begin(context: Context, own: Capture, mode: int) -> None:
    modelled(mode, (gl.POINTS,), "capturing in the mode")
    if context.mode != gl.RENDER or context.lists.depth or context.lists.open is not None:
        raise Refused("the model lacks capturing during a pass or in a display list")
    if context.client.known(own.buffer) not in context.client.buffers or context.gates:
        raise Refused("the model captures only into a filled buffer from glBindBufferBase")
    context.client.unknown.add(own.buffer)
    context.captured = 0


def captured_after(context: Context, made: Call, so_far: int) -> int:
    """The vertices that a capture has been given, once this call is made during it."""
    if made.name in ("glEndTransformFeedback", "glGetError"):
        return so_far
    has_positions = (gl.VERTEX_ARRAY, 0) in context.client.arrays.enabled
    if made.name != "glDrawArrays" or made.args[0] != gl.POINTS or not has_positions:
        raise Refused("the model captures only points from glDrawArrays")
    return so_far + max(int(made.args[2]), 0)


@dereferencing("DrawTransformFeedback")
@dereferencing("DrawTransformFeedbackStream")
@dereferencing("DrawTransformFeedbackStreamInstanced")
def draw_captured(
    context: Context, mode: int, name: int, stream: int = 0, instances: int = 1
) -> list[Step]:
    """Only the count comes from the capture, and a vertex shader gives to stream 0 alone."""
    modelled(stream, range(LEAST_STREAMS), "the vertex stream")
    count = context.objects.get(("capture", name), Capture()).vertices
    if context.lists.open is not None:
        raise Refused("the model lacks this draw inside a display list")
    is_an_object = name == 0 or ("capture", name) in context.objects
    is_valid = is_an_object and instances >= 0
    check(enum=immediate.is_mode(mode), value=is_valid, operation=count is not None)
    runs = [np.arange(count if stream == 0 else 0)]
    return arrays.draws_of(context, mode, runs, [CLAUSE], instances, Origin.CAPTURED)


@dereferencing("DrawTransformFeedbackInstanced")
def draw_captured_instanced(context: Context, mode: int, name: int, instances: int) -> list[Step]:
    return draw_captured(context, mode, name, 0, instances)
