"""Making the calls of a stream on the current context."""

import ctypes
import hashlib
import time
from typing import Any

import numpy as np

from conformance.drivers.arrays import OutputArray, OutputArrays
from conformance.drivers.entry_points import EntryPoints
from conformance.observation import UNWRITTEN, Observation, Pixels
from reference import gl
from reference.api.commands import COMMANDS, GENERATORS, KEEP_ADDRESS, OBJECTS, SCALARS, Parameter
from reference.capabilities import WINDOW_HEIGHT, WINDOW_WIDTH, Capabilities
from reference.machine.rules import inert
from reference.machine.rules.pixels import COMPONENTS
from reference.pipeline.shaders import INTERLEAVED_ATTRIBS, PLAIN, SHADERS
from reference.stream import DATA_TYPES, Call, Data, Stream, address_kept_from, objects_in

VERTEX_SHADER, LINK_STATUS = 0x8B31, 0x8B82
_CURRENT_COLOR = 0x0B00
MOST_ERROR_FLAGS = 16
PADDING = 16  # values after a short array, for a driver that reads before it checks the enum
_RESULT_TYPES: dict[str, Any] = {
    "glGetIntegerv": ctypes.c_int,
    "glGetFloatv": ctypes.c_float,
    "glGetDoublev": ctypes.c_double,
    "glGetBooleanv": ctypes.c_ubyte,
    "glGetPointerv": ctypes.c_void_p,
}
_PLAIN = {
    name
    for name, command in COMMANDS.items()
    if name not in ("glRenderMode", "glGetError")
    and all(
        p.type in SCALARS and p.type not in OBJECTS and not p.is_array for p in command.parameters
    )
}
_PER_VERTEX = {name for name in _PLAIN if COMMANDS[name].component}  # timing them would double them
_FILL = b"\xa5"  # no query that we make may give this, in any type
# What a context is saved and put back with, whatever its streams call.
RESETTING = frozenset(
    {
        *("glPushAttrib", "glPopAttrib", "glPushClientAttrib", "glPopClientAttrib", "glGetError"),
        *("glFeedbackBuffer", "glSelectBuffer", "glMatrixMode", "glLoadIdentity", "glDisable"),
        *("glDeleteLists", "glDeleteBuffers", "glDeleteFramebuffers", "glDeleteRenderbuffers"),
        *("glGetFloatv", "glColor4f", "glIndexf", "glNormal3f", "glTexCoord4f", "glEdgeFlag"),
        *("glFlush", "glClipControl", "glProvokingVertex"),
    }
)


def unwritten(kind: Any) -> Any:
    """Room for a query's result."""
    return (kind * PADDING).from_buffer_copy(_FILL * PADDING * ctypes.sizeof(kind))


def is_unwritten(result: Any) -> bool:
    return bytes(result).startswith(_FILL * ctypes.sizeof(result._type_))


class Executor:
    """Lives as long as its context."""

    def __init__(self, api: EntryPoints, capabilities: Capabilities, window: int = 0) -> None:
        self.api, self.capabilities, self.window = api, capabilities, window
        self.objects: dict[tuple[str, int], int] = {}
        self.memory: list[object] = []  # GL keeps pointers to these
        self.spare = OutputArray(4)
        self.if_present("glViewport", 0, 0, WINDOW_WIDTH, WINDOW_HEIGHT)  # a window may be scaled

    def if_present(self, name: str, *args: int) -> Any:
        return None if name in self.capabilities.missing else getattr(self.api, name)(*args)

    def run(self, stream: Stream, progress: memoryview | None = None) -> Observation:
        """``progress`` is given the number of calls that have begun."""
        observation, progress = Observation(), progress or memoryview(bytearray(8)).cast("q")
        arrays = OutputArrays(observation)
        self.memory.append(arrays)
        self._make_objects(stream)
        names = {name for name, _ in stream} - {KEEP_ADDRESS}
        functions, clock = {name: getattr(self.api, name) for name in names}, time.perf_counter
        for number, (name, args) in enumerate(stream):
            progress[0] = number + 1
            if name in _PER_VERTEX:
                functions[name](*args)
            elif name != KEEP_ADDRESS:
                args = args if name in _PLAIN else self._arguments(number, stream, arrays)
                started = clock()
                result = functions[name](*args)
                observation.seconds += clock() - started
                if name not in _PLAIN:
                    self._collect(number, stream[number], result, args, arrays)
        errors = observation.final_errors
        while (code := self.if_present("glGetError")) and len(errors) < MOST_ERROR_FLAGS:
            errors.append(code)
        arrays.check(len(stream))
        return observation

    def _arguments(self, number: int, stream: Stream, arrays: OutputArrays) -> tuple[Any, ...]:
        call = stream[number]
        parameters, room = call.command.parameters, inert.room_for(call)
        args = [self._input(p, v, room) for p, v in zip(parameters, call.args, strict=False)]
        kind = parameters[-1].type if parameters else None
        if kind == "buffer" or call.name == "glRenderMode":
            arrays.check(number - 1)
        if kind == "buffer":
            earlier = address_kept_from(stream, number)
            args.append(arrays.allocate(number, call.args[0], earlier).address)
        elif call.name == "glReadPixels":
            # Room for the widest pixels and for row alignment, whatever the format.
            width, height = (min(max(side, 0), 4096) for side in call.args[2:4])
            args.append(ctypes.create_string_buffer((16 * width + 8) * height + 1))
        elif kind == "result":
            args.append(unwritten(_RESULT_TYPES[call.name]))
        return tuple(args)

    def _input(self, parameter: Parameter, value: Any, room: int) -> Any:
        """``room`` is how many bytes the driver may touch, whatever the stream gives."""
        if parameter.type in OBJECTS:
            none = self.window if parameter.type == "framebuffer" else 0
            names = value if parameter.is_array else [value]
            handles = [self.objects.get((parameter.type, name), none) for name in names]
            value = handles if parameter.is_array else handles[0]
        if isinstance(value, Data):
            memory = np.frombuffer(value.raw.ljust(room, b"\0") + bytes(4 * PADDING), np.uint8)
        elif parameter.is_array:
            memory = np.array([*value, *[0] * (PADDING + room // 2)], SCALARS[parameter.type])
        elif parameter.type == "scratch":
            memory = np.zeros(max(room, inert.SCRATCH_BYTES), np.uint8)
        else:
            return value
        self.memory.append(memory)
        return memory.ctypes.data

    def _collect(
        self, number: int, call: Call, result: Any, args: tuple[Any, ...], arrays: OutputArrays
    ) -> None:
        returned = arrays.observation.returned
        if call.name in ("glRenderMode", "glGetError"):
            returned[number] = int(result)
        if call.name == "glRenderMode":
            arrays.record(number)
        elif call.name in ("glFeedbackBuffer", "glSelectBuffer"):
            arrays.check(number)
        elif call.name in _RESULT_TYPES and is_unwritten(args[-1]):
            returned[number] = UNWRITTEN
        elif call.name == "glGetPointerv":
            returned[number] = arrays.name_of(args[-1][0])
        elif call.name in _RESULT_TYPES:
            returned[number] = args[-1][0]
        elif call.name == "glReadPixels":
            _, _, width, height, pixel_format, pixel_type = call.args
            size = COMPONENTS[pixel_format] * np.dtype(DATA_TYPES[pixel_type]).itemsize
            raw = args[-1].raw[: max(width, 0) * max(height, 0) * size]
            digest = hashlib.sha256(args[-1].raw).hexdigest()[:16]
            returned[number] = Pixels(digest, uniform=raw == raw[:size] * (len(raw) // size))

    def _make_objects(self, stream: Stream) -> None:
        for call in stream:
            for key in objects_in(call) if call.name not in _PLAIN else ():
                if key not in self.objects:
                    self.objects[key] = self._make_object(*key)

    def _make_object(self, kind: str, name: int) -> int:
        api, handle = self.api, ctypes.c_uint()
        if kind in GENERATORS:
            getattr(api, GENERATORS[kind])(1, ctypes.byref(handle))
            return handle.value
        shader = api.glCreateShader(VERTEX_SHADER)
        own = SHADERS[name if kind == "program" else PLAIN]
        source, captured = (ctypes.c_char_p(e.encode()) for e in (own.source, own.captured))
        api.glShaderSource(shader, 1, ctypes.byref(source), None)
        api.glCompileShader(shader)
        if kind == "shader":
            return int(shader)
        program = api.glCreateProgram()
        api.glAttachShader(program, shader)
        if own.captured:
            api.glTransformFeedbackVaryings(program, 1, ctypes.byref(captured), INTERLEAVED_ATTRIBS)
        api.glLinkProgram(program)
        return int(program)

    def save(self) -> None:
        self.api.glPushAttrib(gl.ALL_ATTRIB_BITS)
        self.api.glPushClientAttrib(gl.CLIENT_ALL_ATTRIB_BITS)

    def restore(self, stream: Stream) -> bool:
        """Undo a stream that left no mode or stack open. Says whether that raised no error."""
        api, has = self.api, self.capabilities.has
        api.glFeedbackBuffer(self.spare.size, gl.TYPE_2D, self.spare.address)
        api.glSelectBuffer(self.spare.size, self.spare.address)
        names = {call.name for call in stream}
        for unit in {call.args[0] for call in stream if call.name == "glActiveTexture"} - {
            gl.TEXTURE0
        }:
            api.glActiveTexture(unit)
            api.glMatrixMode(gl.TEXTURE)
            api.glLoadIdentity()
            api.glActiveTexture(gl.TEXTURE0)
        for mode in (gl.TEXTURE, gl.PROJECTION, gl.MODELVIEW):
            api.glMatrixMode(mode)
            api.glLoadIdentity()
        for call in stream:
            if call.name == "glNewList":
                api.glDeleteLists(call.args[0], 1)
            elif call.name == "glBindBuffer":
                api.glDeleteBuffers(1, ctypes.byref(ctypes.c_uint(call.args[1])))
            elif call.name == "glEnable":  # so that less depends on the driver's glPopAttrib
                api.glDisable(call.args[0])
        for kind, name in [key for key in self.objects if key[0] in GENERATORS]:
            handle = ctypes.c_uint(self.objects.pop((kind, name)))
            getattr(api, GENERATORS[kind].replace("Gen", "Delete"))(1, ctypes.byref(handle))
        if "glBindFramebuffer" in names:
            api.glBindFramebuffer(gl.FRAMEBUFFER, self.window)
        if "glUseProgram" in names:
            api.glUseProgram(0)
        if "glTexImage2D" in names:
            api.glTexImage2D(gl.TEXTURE_2D, 0, gl.RGBA, 0, 0, 0, gl.RGBA, gl.UNSIGNED_BYTE, None)
        # Asking for a current value makes Mesa apply a pending glMaterial now, not after the pop.
        api.glGetFloatv(_CURRENT_COLOR, (ctypes.c_float * 4)())
        api.glPopClientAttrib()
        api.glPopAttrib()
        # Mesa does not always count these as changed, and then does not pop them.
        api.glColor4f(1, 1, 1, 1)
        api.glIndexf(1)
        api.glNormal3f(0, 0, 1)
        api.glTexCoord4f(0, 0, 0, 1)
        api.glEdgeFlag(gl.TRUE)
        api.glFlush()
        if has("clip control"):
            api.glClipControl(gl.LOWER_LEFT, gl.NEGATIVE_ONE_TO_ONE)
        if has("provoking vertex"):
            api.glProvokingVertex(gl.LAST_VERTEX_CONVENTION)
        self.memory.clear()
        return not api.glGetError()
