"""The commands that no record depends on. They write nothing to a pass, and change none of it.

The model does not know when they fail, so any error may follow one. Some arguments would let
one reach a record after all, as when a vertex buffer is mapped. What that touches is then refused.
"""

import math
import re
from typing import Any

from reference import gl
from reference.api.commands import INERT, OBJECTS
from reference.api.enums import VALUES
from reference.errors import Refused
from reference.machine.context import Context
from reference.machine.rules import buffers, captures, textures, vertex_arrays
from reference.machine.rules.registry import rule
from reference.machine.steps import Step
from reference.permitted.expectation import Raised
from reference.stream import Call

CLAUSE = "hidden.commands"
ANY_ERROR = frozenset(range(gl.INVALID_ENUM, gl.INVALID_FRAMEBUFFER_OPERATION + 1))
SCRATCH_BYTES = 1 << 18  # what an output gets at least
MAX_ROOM = 1 << 28
_LEAST_ROOM, _LARGEST_ITEM, _LARGEST_PIXEL = 128, 128, 16  # a stipple; a dmat4; four floats
_IN_BYTES = ("bufSize", "imageSize", "length", "size")
_QUERY = re.compile(r"gl(Get|Is|Are|Check)[A-Z].*")
_TAKES_NULL = re.compile(r"gl(TexImage\dD|Clear\w+(Data|Image))")
_CHANGES_A_BUFFER = re.compile(r"gl(Map|Clear|Invalidate|Delete)\w*Buffer(s|Range|\w*Data)?")
_CHANGES_A_FRAMEBUFFER = re.compile(r"gl(Named)?(Framebuffer|RenderbufferStorage).*")
_CHOOSES_A_BUFFER = ("glDrawBuffer", "glDrawBuffers", "glReadBuffer")
# Each of these decides whether later draws are made at all.
_GATES = {
    "glBeginConditionalRender": "conditional rendering",
    "glEndConditionalRender": "conditional rendering",
    "glBindProgramPipeline": "program pipelines",
}


def _by_name(made: Call) -> dict[str, Any]:
    return dict(zip((each.name for each in made.command.parameters), made.args, strict=False))


def room_for(made: Call) -> int:
    """As many bytes as the driver may read or write through any pointer of the call.

    For any other command it is 0, because the model sees to it that the arrays are long enough.
    """
    if made.command.rule not in (INERT, "TexImage2D"):
        return 0
    pairs = list(zip(made.command.parameters, made.args, strict=False))
    sizes = {
        p.name: max(value, 0)
        for p, value in pairs
        if p.type == "sizei" or p.name in (*_IN_BYTES, "numSpecializationConstants")
        if isinstance(value, int)
    }
    in_bytes = sum(sizes.pop(name, 0) for name in _IN_BYTES)
    if "width" in sizes:
        return _LEAST_ROOM + in_bytes + _LARGEST_PIXEL * math.prod(n + 1 for n in sizes.values())
    return _LEAST_ROOM + in_bytes + _LARGEST_ITEM * sum(sizes.values())


def attenuates_points(made: Call) -> bool:
    """No record depends on a point's size, but a driver then has to work it out for each vertex."""
    is_a_parameter = made.name.startswith("glPointParameter")
    return is_a_parameter and made.args[0] == VALUES["GL_POINT_DISTANCE_ATTENUATION"]


def may_fail(context: Context) -> None:
    context.expectation.events.append(Raised(context.call, ANY_ERROR, (CLAUSE,), optional=True))


def steps_of(context: Context, made: Call) -> list[Step]:
    """Its pointers are read, and it may fail, even if it is only compiled."""
    _check_pointers(context, made)
    if context.lists.open is not None:
        may_fail(context)
        context.expectation.needs_new_context = True
    return [Step(INERT, (made,))]


def _check_pointers(context: Context, made: Call) -> None:
    parameters, given = made.command.parameters, _by_name(made)
    has_pointer = any(p.is_array or p.type in ("data", "scratch") for p in parameters)
    if has_pointer and room_for(made) > MAX_ROOM:
        raise Refused(f"it may read or write more than {MAX_ROOM >> 20} MiB")
    for parameter in parameters:
        value = given[parameter.name]
        if parameter.type == "null" and given.get("count", given.get("uniformCount", 0)):
            raise Refused("a stream cannot give an array of strings, so the count must be 0")
        is_null = value is None and not _TAKES_NULL.fullmatch(made.name)
        if parameter.type == "data" and (is_null or isinstance(value, int)):
            raise Refused(f"'{parameter.name}' must be an array")
    if "Tex" in made.name and room_for(made) > SCRATCH_BYTES:
        context.objects["large texture", 0] = True
    if re.match(r"glGetn?\w*Image", made.name) and ("large texture", 0) in context.objects:
        raise Refused("the model lacks the room to read back a large texture")


@rule(INERT)
def execute(context: Context, made: Call) -> None:
    may_fail(context)
    context.history[CLAUSE] = None
    if _QUERY.fullmatch(made.name) and not made.name.startswith("glGetQueryBuffer"):
        return
    context.expectation.needs_new_context = True
    context.picture += 1
    name, given = made.name, _by_name(made)
    if name in ("glEnablei", "glDisablei") and given["target"] not in (gl.BLEND, gl.SCISSOR_TEST):
        raise Refused("the model has it only for blending and the scissor test")
    if name in _GATES:
        is_closed = name == "glBeginConditionalRender" or any(made.args)
        context.gates = context.gates - {_GATES[name]} | ({_GATES[name]} if is_closed else set())
    if name.startswith("glDelete"):
        _delete(context, made)
    if _CHANGES_A_BUFFER.fullmatch(name) or name.startswith("glGetQueryBuffer"):
        _lose_buffers(context, name, given)
    _check_framebuffers(context, name, given)
    captures.follow(context, made)
    if re.search("Tex|Sampler", name):
        textures.follow(context, made)


def _delete(context: Context, made: Call) -> None:
    kind, names = made.command.parameters[-1].type, made.args[-1]
    if kind not in OBJECTS:
        return
    gone = set(names[: max(made.args[0], 0)] if isinstance(names, tuple) else [names]) - {0}
    context.deleted |= {(kind, name) for name in gone}
    if kind == "framebuffer" and context.state.framebuffer in gone:
        raise Refused("the model lacks deleting the framebuffer object that is bound")
    if kind == "renderbuffer":
        context.objects["unknown framebuffers", 0] = True
        if context.objects.get(("bound renderbuffer", 0)) in gone:
            context.objects["bound renderbuffer", 0] = 0
    if kind == "vertexarray" and context.client.arrays.name in gone:
        vertex_arrays.bind(context, 0)


def _lose_buffers(context: Context, name: str, given: dict[str, Any]) -> None:
    client, bindings = context.client, context.client.arrays.bindings
    if name == "glDeleteBuffers":
        names = set(given["buffers"][: max(given["n"], 0)])
        bindings.update({target: 0 for target, bound in bindings.items() if bound in names})
    elif "buffer" in given:
        names = {given["buffer"]}
    else:  # any may be bound to a target that the model does not follow
        is_followed = given["target"] in buffers.TARGETS
        names = {bindings.get(given["target"], 0)} if is_followed else client.created
    client.unknown |= names - {0}


def _check_framebuffers(context: Context, name: str, given: dict[str, Any]) -> None:
    chosen = given.get("framebuffer", context.state.framebuffer)
    if name.endswith("ReadBuffer") and not given["src"]:
        raise Refused("the model lacks a framebuffer with nothing to read from")
    has_none = name == "glDrawBuffer" and not given["buf"]  # no framebuffer is incomplete for that
    if _CHANGES_A_FRAMEBUFFER.fullmatch(name) or (
        chosen and name in _CHOOSES_A_BUFFER and not has_none
    ):
        if "Framebuffer" in name and not chosen:
            raise Refused("the window may be a framebuffer object of the harness")
        context.objects["unknown framebuffers", 0] = True
