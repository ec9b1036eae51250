"""Generic arrays and vertex array objects (2.8; 4.6, 10.3.1 to 10.3.5)."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from reference import gl
from reference.errors import Refused
from reference.machine.context import Context
from reference.machine.rules.attributes import generic_index
from reference.machine.rules.registry import check, modelled, rule
from reference.state.client import GENERIC, ArrayState, Format, VertexBuffer, require_bytes
from reference.stream import DATA_TYPES, Data

PORTABLE_BYTES = 2047  # the stride and the relative offset that every implementation takes
Change = Callable[..., None]


@rule("BindVertexArray")
def bind(context: Context, name: int) -> None:
    client = context.client
    context.expectation.needs_new_context = True
    context.history["newer.vertex-array"] = None
    client.vertex_arrays[client.arrays.name] = client.arrays
    client.arrays = client.arrays.with_object(client.vertex_arrays.get(name, ArrayState(name=name)))


def _named(context: Context, name: int) -> ArrayState:
    client = context.client
    if name == 0 or name not in (client.arrays.name, *client.vertex_arrays):
        raise Refused("the vertex array object must have been bound once")
    return client.arrays if name == client.arrays.name else client.vertex_arrays[name]


def _both_ways(bound: str, named: str, *, needs_object: bool = True) -> Callable[[Change], Change]:
    """One command changes the bound object, and another the one that it names."""

    def register(change: Change) -> Change:
        def of_bound(context: Context, *args: Any) -> None:
            arrays = context.client.arrays
            change(context, _named(context, arrays.name) if needs_object else arrays, *args)

        rule(bound)(of_bound)
        rule(named)(lambda context, name, *args: change(context, _named(context, name), *args))
        return change

    return register


@_both_ways("EnableVertexAttribArray", "EnableVertexArrayAttrib", needs_object=False)
def enable(context: Context, arrays: ArrayState, index: int) -> None:
    arrays.enabled.add((GENERIC, generic_index(context, index)))


@_both_ways("DisableVertexAttribArray", "DisableVertexArrayAttrib", needs_object=False)
def disable(context: Context, arrays: ArrayState, index: int) -> None:
    arrays.enabled.discard((GENERIC, generic_index(context, index)))


@_both_ways("VertexAttribFormat", "VertexArrayAttribFormat")
def set_format(
    context: Context, arrays: ArrayState, index: int, size: int, kind: int, scaled: int, offset: int
) -> None:
    modelled(size, range(1, 5), "the array size")
    modelled(kind, DATA_TYPES, "for this array the type")
    modelled(offset, range(PORTABLE_BYTES + 1), "the relative offset")
    if kind == gl.HALF_FLOAT:
        context.require("half floats")
    old = arrays.format_of(generic_index(context, index))
    arrays.formats[index] = Format(old.binding, size, DATA_TYPES[kind], bool(scaled), offset)
    arrays.derive_generic_pointers()


def _unconverted(kinds: Sequence[int]) -> Change:
    def change(context: Context, arrays: ArrayState, index: int, size: int, *rest: int) -> None:
        if index == 0:
            raise Refused("a position that is not of floats is undefined")
        modelled(rest[0], kinds, "for this array the type")
        set_format(context, arrays, index, size, rest[0], False, rest[1])

    return change


_INTEGERS, _DOUBLES = _unconverted(range(gl.BYTE, gl.FLOAT)), _unconverted([gl.DOUBLE])
_both_ways("VertexAttribIFormat", "VertexArrayAttribIFormat")(_INTEGERS)
_both_ways("VertexAttribLFormat", "VertexArrayAttribLFormat")(_DOUBLES)


@_both_ways("VertexAttribBinding", "VertexArrayAttribBinding")
def set_binding(context: Context, arrays: ArrayState, index: int, binding: int) -> None:
    old = arrays.format_of(generic_index(context, index))
    arrays.formats[index] = replace(old, binding=generic_index(context, binding))
    arrays.derive_generic_pointers()


def _change_buffer(context: Context, arrays: ArrayState, binding: int, **changes: Any) -> None:
    old = arrays.vertex_buffers.get(generic_index(context, binding), VertexBuffer())
    arrays.vertex_buffers[binding] = replace(old, **changes)
    arrays.derive_generic_pointers()


def _existing(context: Context, name: int) -> int:
    if name and (name not in context.client.buffers or name in context.client.unknown):
        raise Refused("the buffer object must have been given its data")
    return name


@_both_ways("BindVertexBuffer", "VertexArrayVertexBuffer")
def bind_buffer(
    context: Context, arrays: ArrayState, binding: int, name: int, offset: int, stride: int
) -> None:
    modelled(stride, range(1, PORTABLE_BYTES + 1), "the stride")
    buffer = _existing(context, name)
    check(value=offset >= 0)
    _change_buffer(context, arrays, binding, buffer=buffer, source=offset, stride=stride)


@_both_ways("BindVertexBuffers", "VertexArrayVertexBuffers")
def bind_buffers(
    context: Context, arrays: ArrayState, first: int, count: int, *lists: Sequence[int]
) -> None:
    require_bytes(4 * min(map(len, lists)), 4 * count, "list of buffers")
    if count < 0 or min(lists[1][:count], default=0) < 0:
        raise Refused("the model lacks a multi-bind that fails in part")
    for i in range(count):
        bind_buffer(context, arrays, first + i, *(each[i] for each in lists))


@_both_ways("VertexBindingDivisor", "VertexArrayBindingDivisor")
def set_divisor(context: Context, arrays: ArrayState, binding: int, divisor: int) -> None:
    _change_buffer(context, arrays, binding, divisor=divisor)


@rule("VertexAttribDivisor")
def attribute_divisor(context: Context, index: int, divisor: int) -> None:
    set_binding(context, context.client.arrays, index, index)
    set_divisor(context, context.client.arrays, index, divisor)


@rule("VertexArrayElementBuffer")
def element_buffer(context: Context, array: int, name: int) -> None:
    _named(context, array).bindings[gl.ELEMENT_ARRAY_BUFFER] = _existing(context, name)


def _pointer(describe: Change) -> Change:
    """A pointer command gives a format, a binding of its own, and that binding's buffer."""

    def point(context: Context, index: int, size: int, kind: int, *rest: Any) -> None:
        *scaled, stride, source = rest
        arrays = context.client.arrays
        modelled(stride, range(PORTABLE_BYTES + 1), "the stride")
        buffer = bound_array_buffer(context, source)
        describe(context, arrays, index, size, kind, *scaled, 0)
        set_binding(context, arrays, index, index)
        stride = stride or size * Data([0], DATA_TYPES[kind]).values.itemsize
        _change_buffer(context, arrays, index, buffer=buffer, source=source, stride=stride)

    return point


def bound_array_buffer(context: Context, source: Data | int | None) -> int:
    arrays = context.client.arrays
    buffer = arrays.bindings.get(gl.ARRAY_BUFFER, 0)
    if arrays.name and source is not None and not buffer:
        raise Refused("versions disagree on arrays in memory under a vertex array object")
    return buffer


rule("VertexAttribPointer")(_pointer(set_format))
rule("VertexAttribIPointer")(_pointer(_INTEGERS))
rule("VertexAttribLPointer")(_pointer(_DOUBLES))
