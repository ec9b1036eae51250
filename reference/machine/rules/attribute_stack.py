"""glPushAttrib and glPushClientAttrib (6.1.15). The render mode and its arrays are in no group."""

import copy
from typing import Any

from reference import gl
from reference.errors import GLError, Refused
from reference.machine.context import Context
from reference.machine.rules.rasterization import ENABLES_BY_GROUP, RESTART_ENABLES, SAVED_ENABLES
from reference.machine.rules.registry import rule
from reference.state.variables import FIELDS_BY_GROUP

CLIENT_DEPTH = 16


def _push(context: Context, stack_name: str, limit: int, entry: Any) -> None:
    stack = context.stacks.setdefault(stack_name, [])
    if len(stack) >= limit:
        raise GLError(gl.STACK_OVERFLOW)
    stack.append(entry)
    if len(stack) >= limit - 1:  # a shared context has one level in use already
        context.expectation.needs_new_context = True


def _pop(context: Context, stack_name: str) -> Any:
    if not context.stacks.get(stack_name):
        raise GLError(gl.STACK_UNDERFLOW)
    return context.stacks[stack_name].pop()


@rule("PushAttrib")
def push_attrib(context: Context, mask: int) -> None:
    context.state.keep_tracked_color()
    # Drivers that note only what changed since a push lose track of it across an inner push.
    context.expectation.needs_new_context = True
    context.is_within("max_attrib_depth", len(context.stacks.get("server", ())))
    _push(
        context, "server", context.capabilities.max_attrib_depth, (mask, copy.copy(context.state))
    )


@rule("PopAttrib")
def pop_attrib(context: Context) -> None:
    mask, saved = _pop(context, "server")
    state = context.state
    state.keep_tracked_color()
    for group, names in FIELDS_BY_GROUP.items():
        for name in names.split() if mask & group else ():
            setattr(state, name, getattr(saved, name))
    restored = {name for group, names in ENABLES_BY_GROUP.items() if mask & group for name in names}
    if mask & gl.ENABLE_BIT:
        restored |= SAVED_ENABLES
    state.enabled = (state.enabled - restored) | (saved.enabled & restored)
    context.history["state.attrib-stack"] = None


@rule("PushClientAttrib")
def push_client_attrib(context: Context, mask: int) -> None:
    saved = context.client.arrays.copy()
    entry = (mask, saved, context.state.enabled & RESTART_ENABLES, context.client.unpack_alignment)
    _push(context, "client", CLIENT_DEPTH, entry)


@rule("PopClientAttrib")
def pop_client_attrib(context: Context) -> None:
    mask, arrays, restart, alignment = _pop(context, "client")
    client, unpacked = context.client, arrays.bindings.get(gl.PIXEL_UNPACK_BUFFER, 0)
    if ("vertexarray", arrays.name) in context.deleted or client.unknown & {
        *arrays.bindings.values()
    }:
        raise Refused("the model lacks restoring an object that was deleted")
    if mask & gl.CLIENT_VERTEX_ARRAY_BIT:
        # The other bindings are not in this group.
        saved = (gl.ARRAY_BUFFER, gl.ELEMENT_ARRAY_BUFFER)
        arrays.bindings = client.arrays.bindings | {t: arrays.bindings.get(t, 0) for t in saved}
        client.vertex_arrays[client.arrays.name], client.arrays = client.arrays, arrays
        context.state.enabled = context.state.enabled - RESTART_ENABLES | restart
    if mask & gl.CLIENT_PIXEL_STORE_BIT:
        client.unpack_alignment = alignment
        client.arrays.bindings[gl.PIXEL_UNPACK_BUFFER] = unpacked
    context.history["state.attrib-stack"] = None
