"""Rewrites of the calls for buffer objects."""

from conformance.traces.arguments import MissingBytes, constant_name, integer, items, pointer
from conformance.traces.gaps import Reach
from conformance.traces.rewrites import rewrites
from conformance.traces.translation import Source, as_declared
from reference import gl
from reference.stream import Call, Data, call

_TARGETS = {
    "GL_ARRAY_BUFFER": gl.ARRAY_BUFFER,
    "GL_ELEMENT_ARRAY_BUFFER": gl.ELEMENT_ARRAY_BUFFER,
    "GL_DRAW_INDIRECT_BUFFER": gl.DRAW_INDIRECT_BUFFER,
}


def contents(source: Source, word: str, dtype: str, *keys: object) -> Data | int | None:
    """What a pointer points at. Without its bytes it is NULL, so only draws that read it fail."""
    missing = source.recording.missing_bytes
    for key in keys:
        missing.pop(key, None)
    try:
        return pointer(word, source.folder, dtype)
    except MissingBytes as error:
        missing.update(dict.fromkeys(keys, source.gap(str(error), Reach.PASS)))
        return None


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
    data = contents(source, word, "uint8", bound[1])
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
    """apitrace gives what the program writes there as calls of memcpy."""
    words = source.words(2 if source.name == "glMapBuffer" else 4)
    if "WRITE" not in words[-1] or not (bound := _about_to_change(source, words[0])):
        return []
    address = integer(source.traced.result or "0")
    if not address or "PERSISTENT" in words[-1]:
        return _forget(source, *bound, "the trace lacks what was written to a mapped buffer")
    size = len(source.recording.shadow.client.buffers.get(bound[1], b""))
    offset, length = map(integer, words[1:3]) if words[2:] else (0, size)
    mapped = source.recording.mapped
    for name in [name for name, (there, _) in mapped.items() if address in there]:
        del mapped[name]
    mapped[bound[1]] = (range(address, address + length), offset)
    return []


@rewrites("glUnmapBuffer")
def unmap_buffer(source: Source) -> list[Call]:
    if bound := _about_to_change(source, source.words(1)[0]):
        source.recording.mapped.pop(bound[1], None)
    return []


@rewrites("memcpy")
def write_to_a_mapping(source: Source) -> list[Call]:
    destination, word, length = source.words(3)
    recording, address = source.recording, integer(destination)
    for name, (there, offset) in recording.mapped.items():
        if address in there:
            try:
                data = pointer(word, source.folder, "uint8")
                change = [
                    call(
                        "glBufferSubData",
                        gl.ARRAY_BUFFER,
                        offset + address - there.start,
                        integer(length),
                        data,
                    )
                ]
            except MissingBytes as error:
                change = _forget(source, gl.ARRAY_BUFFER, name, str(error))
            bound = recording.shadow.client.arrays.bindings.get(gl.ARRAY_BUFFER, 0)
            before, after = (call("glBindBuffer", gl.ARRAY_BUFFER, each) for each in (name, bound))
            return change if bound == name else [before, *change, after]
    return []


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
