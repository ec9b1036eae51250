"""Buffer objects and their contents (2.9; 4.6 chapter 6)."""

from reference import gl
from reference.errors import Refused
from reference.machine.context import Context
from reference.machine.rules.registry import check, modelled, rule
from reference.stream import Data

Source = Data | int | None

MAX_BUFFER_BYTES = 1 << 28
TARGETS = {  # and what each needs
    gl.ARRAY_BUFFER: "buffer objects",
    gl.ELEMENT_ARRAY_BUFFER: "buffer objects",
    gl.PIXEL_UNPACK_BUFFER: "OpenGL 2.1",
    gl.COPY_READ_BUFFER: "OpenGL 3.1",
    gl.COPY_WRITE_BUFFER: "OpenGL 3.1",
    gl.DRAW_INDIRECT_BUFFER: "indirect draws",
    gl.PARAMETER_BUFFER: "OpenGL 4.6",
}
_USAGES = [usage for usage in range(gl.STREAM_DRAW, gl.DYNAMIC_COPY + 1) if usage % 4 != 3]
_DYNAMIC_STORAGE, _MAP_READ_AND_WRITE = 0x100, 3


def _bound(context: Context, target: int) -> int:
    modelled(target, TARGETS, "the buffer target")
    context.require(TARGETS[target])
    return context.client.known(context.client.arrays.bindings.get(target, 0))


def _named(context: Context, name: int) -> int:
    if name not in context.client.created:
        raise Refused("the buffer object must have been bound once")
    return context.client.known(name)


@rule("BindBuffer")
def bind_buffer(context: Context, target: int, name: int) -> None:
    modelled(target, TARGETS, "the buffer target")
    context.require(TARGETS[target])
    context.client.arrays.bindings[target] = name
    context.client.created |= {name} - {0}


def _allocate(context: Context, name: int, size: int, data: Source) -> None:
    client = context.client
    if size > MAX_BUFFER_BYTES:
        raise Refused(f"the buffer object is larger than {MAX_BUFFER_BYTES >> 20} MiB")
    given = None if data is None else client.read(data, 0, "uint8", max(size, 0), "data")
    check(value=size >= 0, operation=name != 0 and name not in client.storage_flags)
    client.buffers[name] = bytes(size) if given is None else given.tobytes()
    client.undefined[name] = [(0, size)] if given is None else []


def _give_data(context: Context, name: int, size: int, data: Source, usage: int) -> None:
    modelled(usage, _USAGES, "the usage")
    _allocate(context, name, size, data)


def _give_storage(context: Context, name: int, size: int, data: Source, flags: int) -> None:
    modelled(flags & ~_MAP_READ_AND_WRITE, (0, _DYNAMIC_STORAGE), "the storage flags")
    modelled(min(size, 1), (1,), "storage of size")
    _allocate(context, name, size, data)
    context.client.storage_flags[name] = flags


def _write(context: Context, name: int, offset: int, given: bytes) -> None:
    client, end = context.client, offset + len(given)
    old = client.buffers.get(name, b"")
    client.buffers[name] = old[:offset] + given + old[end:]
    gaps = client.undefined.get(name, [])
    halves = [half for a, b in gaps for half in ((a, min(b, offset)), (max(a, end), b))]
    client.undefined[name] = [(a, b) for a, b in halves if a < b]


def _is_within(context: Context, name: int, offset: int, size: int) -> bool:
    return min(offset, size) >= 0 and offset + size <= len(context.client.buffers.get(name, b""))


def _give_part(context: Context, name: int, offset: int, size: int, data: Source) -> None:
    given = context.client.read(data, 0, "uint8", max(size, 0), "data")
    may_change = bool(context.client.storage_flags.get(name, _DYNAMIC_STORAGE) & _DYNAMIC_STORAGE)
    check(value=_is_within(context, name, offset, size), operation=name != 0 and may_change)
    _write(context, name, offset, given.tobytes())


def _copy(context: Context, source: int, destination: int, start: int, to: int, size: int) -> None:
    fits = _is_within(context, source, start, size) and _is_within(context, destination, to, size)
    is_apart = source != destination or abs(start - to) >= size
    check(value=fits and is_apart, operation=bool(source and destination))
    if any(a < start + size and start < b for a, b in context.client.undefined.get(source, ())):
        raise Refused("the data is in a part of a buffer object that was never written")
    _write(context, destination, to, context.client.buffers.get(source, b"")[start : start + size])


for _name, _change in {"Data": _give_data, "Storage": _give_storage, "SubData": _give_part}.items():
    for _prefix, _find in (("", _bound), ("Named", _named)):
        rule(f"{_prefix}Buffer{_name}")(
            lambda context, which, *args, find=_find, change=_change: change(
                context, find(context, which), *args
            )
        )


@rule("CopyBufferSubData")
def copy_bound(context: Context, source: int, destination: int, *range_: int) -> None:
    _copy(context, _bound(context, source), _bound(context, destination), *range_)


@rule("CopyNamedBufferSubData")
def copy_named(context: Context, source: int, destination: int, *range_: int) -> None:
    _copy(context, _named(context, source), _named(context, destination), *range_)
