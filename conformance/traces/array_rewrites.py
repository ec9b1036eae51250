"""Rewrites of the calls for vertex arrays."""

import re

import numpy as np

from conformance.traces.arguments import Lacking, integer, items, pointer
from conformance.traces.buffer_rewrites import contents
from conformance.traces.gaps import Reach
from conformance.traces.rewrites import rewrites
from conformance.traces.translation import Source, as_declared
from reference import gl
from reference.api.commands import COMMANDS
from reference.state.client import GENERIC
from reference.stream import DATA_TYPES, Call, Data, call

_POINTERS = {
    "glVertexPointer": gl.VERTEX_ARRAY,
    "glColorPointer": gl.COLOR_ARRAY,
    "glTexCoordPointer": gl.TEXTURE_COORD_ARRAY,
    "glNormalPointer": gl.NORMAL_ARRAY,
    "glIndexPointer": gl.INDEX_ARRAY,
    "glEdgeFlagPointer": gl.EDGE_FLAG_ARRAY,
}
_GENERIC = re.compile(
    r"gl((En|Dis)ableVertexAttribArray|VertexAttrib([IL]?([1-4]\w+|Pointer)|Divisor))"
)
_INTERLEAVED = re.compile(r"GL_(T[24]F_)?(C4UB_|C[34]F_)?(N3F_)?V[234]F")
_PARTS = {
    "T": "glTexCoordPointer",
    "C": "glColorPointer",
    "N": "glNormalPointer",
    "V": "glVertexPointer",
}


@rewrites(*_POINTERS)
def array_pointer(source: Source) -> list[Call]:
    count = len(COMMANDS[source.name].parameters)
    with_count = source.traced.name.endswith("EXT")  # EXT_vertex_array also gives a length
    words = source.words(count + with_count)
    layout = [integer(word) for word in words[: count - 1]]
    dtype = DATA_TYPES.get(layout[-2], "uint8") if count > 2 else "uint8"
    key = source.recording.shadow.client.arrays.key(_POINTERS[source.name])
    return [call(source.name, *layout, contents(source, words[-1], dtype, key))]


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
    memory = contents(source, word, "uint8", *keys)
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
    recording = source.recording
    arrays = recording.shadow.client.arrays
    is_stored = all(
        key in arrays.pointers and arrays.pointers[key].buffer for key in arrays.enabled
    )
    if is_stored and arrays.enabled:
        return as_declared(source)
    enabled = {array for array, _ in arrays.enabled}
    reach = Reach.STATE if enabled - {gl.VERTEX_ARRAY} else Reach.PASS  # others set current values
    recording.add_gap(source.gap("apitrace does not record the arrays that it reads", reach))
    return []


@rewrites(*(name for name in COMMANDS if _GENERIC.fullmatch(name)))
def generic_attribute(source: Source) -> list[Call]:
    """Only attribute 0 matters, as the position: the others are for the program's own shaders."""
    words = source.words(len(COMMANDS[source.name].parameters))
    if integer(words[0]):
        return []
    if source.name != "glVertexAttribPointer":
        return as_declared(source)
    layout = [integer(word) for word in words[:-1]]
    memory = contents(source, words[-1], DATA_TYPES.get(layout[2], "uint8"), (GENERIC, 0))
    return [call(source.name, *layout, memory)]
