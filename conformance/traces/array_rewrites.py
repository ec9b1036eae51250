"""Rewrites of the calls for vertex arrays and buffer objects."""

import re

import numpy as np

from conformance.traces.arguments import (
    Lacking,
    MissingBytes,
    constant_name,
    integer,
    items,
    pointer,
)
from conformance.traces.gaps import Reach
from conformance.traces.rewrites import rewrites
from conformance.traces.translation import Source, as_declared
from reference import gl
from reference.commands import COMMANDS
from reference.stream import DATA_TYPES, Call, Data, call

_POINTERS = {
    "glVertexPointer": gl.VERTEX_ARRAY,
    "glColorPointer": gl.COLOR_ARRAY,
    "glTexCoordPointer": gl.TEXTURE_COORD_ARRAY,
    "glNormalPointer": gl.NORMAL_ARRAY,
    "glIndexPointer": gl.INDEX_ARRAY,
    "glEdgeFlagPointer": gl.EDGE_FLAG_ARRAY,
}
_TARGETS = {
    "GL_ARRAY_BUFFER": gl.ARRAY_BUFFER,
    "GL_ELEMENT_ARRAY_BUFFER": gl.ELEMENT_ARRAY_BUFFER,
    "GL_DRAW_INDIRECT_BUFFER": gl.DRAW_INDIRECT_BUFFER,
}
_INTERLEAVED = re.compile(r"GL_(T[24]F_)?(C4UB_|C[34]F_)?(N3F_)?V[234]F")
_PARTS = {
    "T": "glTexCoordPointer",
    "C": "glColorPointer",
    "N": "glNormalPointer",
    "V": "glVertexPointer",
}


def _contents(source: Source, word: str, dtype: str, *keys: object) -> Data | int | None:
    """What a pointer points at. Without its bytes it is NULL, so only draws that read it fail."""
    missing = source.recording.missing_bytes
    for key in keys:
        missing.pop(key, None)
    try:
        return pointer(word, source.folder, dtype)
    except MissingBytes as error:
        missing.update(dict.fromkeys(keys, source.gap(str(error), Reach.PASS)))
        return None


@rewrites(*_POINTERS)
def array_pointer(source: Source) -> list[Call]:
    count = len(COMMANDS[source.name].parameters)
    with_count = source.traced.name.endswith("EXT")  # EXT_vertex_array also gives a length
    words = source.words(count + with_count)
    layout = [integer(word) for word in words[: count - 1]]
    dtype = DATA_TYPES.get(layout[-2], "uint8") if count > 2 else "uint8"
    key = source.recording.shadow.client.arrays.key(_POINTERS[source.name])
    return [call(source.name, *layout, _contents(source, words[-1], dtype, key))]


@rewrites("glInterleavedArrays")
def interleaved_arrays(source: Source) -> list[Call]:
    """The name of the format spells out the layout (table 2.5)."""
    layout, stride, word = source.words(3)
    if not _INTERLEAVED.fullmatch(layout) or integer(stride) < 0:
        raise Lacking(f"the model lacks the format {layout[:40]} with stride {stride[:20]}")
    parts = layout.split("_")[1:]
    widths = [4 if part == "C4UB" else 4 * int(part[1]) for part in parts]
    arrays = source.recording.shadow.client.arrays
    keys = [arrays.key(_POINTERS[_PARTS[part[0]]]) for part in parts]
    memory = _contents(source, word, "uint8", *keys)
    calls = [call("glDisableClientState", array) for array in _POINTERS.values()]
    for i, part in enumerate(parts):
        name, offset = _PARTS[part[0]], sum(widths[:i])
        size = () if part[0] == "N" else (int(part[1]),)
        kind = gl.UNSIGNED_BYTE if part == "C4UB" else gl.FLOAT
        if isinstance(memory, Data):
            start: Data | int = Data(np.frombuffer(memory.raw[offset:], "uint8"), "uint8")
        else:
            start = (memory or 0) + offset
        calls.append(call("glEnableClientState", _POINTERS[name]))
        calls.append(call(name, *size, kind, integer(stride) or sum(widths), start))
    return calls


@rewrites("glMultiDrawElements")
def multi_draw_elements(source: Source) -> list[Call]:
    if source.recording.shadow.client.arrays.bindings.get(gl.ELEMENT_ARRAY_BUFFER):
        return as_declared(source)
    mode, counts, kind, indices, _ = source.words(5)
    dtype = DATA_TYPES.get(integer(kind), "uint8")
    return [
        call("glDrawElements", integer(mode), integer(count), integer(kind), data)
        for count, word in zip(items(counts), items(indices), strict=True)
        for data in [pointer(word, source.folder, dtype)]
    ]


@rewrites("glArrayElement")
def array_element(source: Source) -> list[Call]:
    """apitrace records a pointer to the program's memory only when a whole draw reads it."""
    enabled = {array for array, _ in source.recording.shadow.client.arrays.enabled}
    reach = Reach.STATE if enabled - {gl.VERTEX_ARRAY} else Reach.PASS  # others set current values
    source.recording.add_gap(source.gap("apitrace does not record the arrays that it reads", reach))
    return []


@rewrites("glBindVertexArray", "glEnableVertexAttribArray")
def generic_arrays(source: Source) -> list[Call]:
    if source.name != "glBindVertexArray" or integer(source.words(1)[0]):
        reason = "the model lacks vertex array objects and generic attributes"
        source.recording.add_gap(source.gap(reason, Reach.ARRAYS), immediate=True)
    return []


@rewrites("glBindBuffer")
def bind_buffer(source: Source) -> list[Call]:
    target, name = source.words(2)
    if constant_name(target) in _TARGETS:
        return as_declared(source)
    if integer(name) in source.recording.shadow.client.buffers:
        reason = f"the model lacks {target[:40]}, through which a vertex buffer may change"
        source.recording.add_gap(source.gap(reason, Reach.ARRAYS), immediate=True)
    return []


def _about_to_change(source: Source, word: str) -> tuple[int, int] | None:
    """The target and its buffer object, which is from now on unknown to sharing contexts."""
    target, recording = _TARGETS.get(constant_name(word)), source.recording
    if target is None:
        return None
    name = recording.shadow.client.arrays.bindings.get(target, 0)
    for other in recording.sharers:
        if other is not recording:
            other.shadow.client.buffers.pop(name, None)
            other.missing_bytes[name] = source.gap("another context filled the buffer", Reach.PASS)
    return target, name


@rewrites("glBufferData")
def buffer_data(source: Source) -> list[Call]:
    target, size, word, usage = source.words(4)
    if not (bound := _about_to_change(source, target)):
        return []
    hint = integer(usage) if constant_name(usage).endswith("_DRAW") else gl.STATIC_DRAW
    data = _contents(source, word, "uint8", bound[1])
    return [call("glBufferData", bound[0], integer(size), data, hint)]


@rewrites("glBufferSubData")
def buffer_sub_data(source: Source) -> list[Call]:
    if not (bound := _about_to_change(source, source.words(4)[0])):
        return []
    try:
        return as_declared(source)
    except MissingBytes as error:
        return _forget(source, *bound, str(error))


@rewrites("glMapBuffer", "glMapBufferRange")
def map_buffer(source: Source) -> list[Call]:
    words = source.words(2 if source.name == "glMapBuffer" else 4)
    if "WRITE" not in words[-1] or not (bound := _about_to_change(source, words[0])):
        return []
    return _forget(source, *bound, "the model lacks writes to a mapped buffer")


def _forget(source: Source, target: int, name: int, reason: str) -> list[Call]:
    """Make a buffer's contents undefined, so that the model refuses the draws that read them."""
    source.recording.missing_bytes[name] = source.gap(reason, Reach.PASS)
    size = len(source.recording.shadow.client.buffers.get(name, b""))
    return [call("glBufferData", target, size, None, gl.STATIC_DRAW)]


@rewrites("glDeleteBuffers")
def delete_buffers(source: Source) -> list[Call]:
    count, word = source.words(2)
    names = {integer(name) for name in items(word)} if integer(count) > 0 else set()
    bindings = source.recording.shadow.client.arrays.bindings
    return [call("glBindBuffer", target, 0) for target, name in bindings.items() if name in names]
