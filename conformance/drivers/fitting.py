"""Fitting a generated stream to a context that lacks entry points, or to one render mode."""

import contextlib
from collections.abc import Collection, Iterator

import numpy as np

from reference import gl
from reference.capabilities import Capabilities
from reference.errors import Refused
from reference.machine import spellings
from reference.machine.interpreter import Interpreter
from reference.stream import Call, Stream, call

MODES = ("feedback", "selection")
# What belongs to one mode alone: its constant, its commands, and its queries.
OWN = {
    "feedback": (
        gl.FEEDBACK,
        ("glFeedbackBuffer", "glPassThrough"),
        (gl.FEEDBACK_BUFFER_POINTER, gl.FEEDBACK_BUFFER_SIZE, gl.FEEDBACK_BUFFER_TYPE),
    ),
    "selection": (
        gl.SELECT,
        ("glSelectBuffer", "glInitNames", "glPushName", "glPopName", "glLoadName"),
        (gl.SELECTION_BUFFER_POINTER, gl.SELECTION_BUFFER_SIZE, gl.NAME_STACK_DEPTH),
    ),
}


def fitted(stream: Stream, capabilities: Capabilities, modes: Collection[str] = MODES) -> Stream:
    for mode in set(MODES).difference(modes):
        stream = tuple(_without_mode(stream, mode))
    if not capabilities.is_partial:
        return stream
    return tuple(_accepted(respelled(stream, capabilities), capabilities))


def respelled(stream: Stream, capabilities: Capabilities) -> Stream:
    """A call that the context lacks stays as it is, if it has no other spelling there."""
    if not capabilities.is_partial:
        return stream
    return tuple(
        made
        if capabilities.can_call(made.command)
        else spellings.plainest(made, capabilities.can_call) or made
        for made in stream
    )


def _without_mode(stream: Stream, mode: str) -> Iterator[Call]:
    """A marker stays, for it does nothing there but keep a list's primitives apart."""
    constant, commands, queries = OWN[mode]
    for made in stream:
        if made == call("glRenderMode", constant):
            yield call("glRenderMode", gl.RENDER)
        elif made.name.startswith("glGet") and made.args:
            yield from [made] * (made.args[0] not in queries)
        elif made.name not in commands or made.name == "glPassThrough":
            yield made


def _accepted(stream: Stream, capabilities: Capabilities) -> Iterator[Call]:
    """Without one call, the model may refuse later ones: a draw from an array never given."""
    context = Interpreter(capabilities)
    for made in stream:
        with contextlib.suppress(Refused), np.errstate(all="ignore"):
            context.issue(made)
            context.call += 1
            yield made


def missing_for(capabilities: Capabilities, modes: Collection[str]) -> list[str]:
    unasked = {name for mode, own in OWN.items() if mode not in modes for name in own[1]}
    return sorted(capabilities.missing - unasked)
