"""Vertex arrays and buffer objects (2.8, 2.9), and reading them without passing their ends."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reference import gl
from reference.bounded import Floats, Ints
from reference.errors import Refused
from reference.stream import Data
from reference.vertices import normalized

# Array: the attribute that it feeds, and the values of the components that it leaves out.
ARRAYS: dict[int, tuple[str, tuple[float, ...]]] = {
    gl.VERTEX_ARRAY: ("position", (0, 0, 0, 1)),
    gl.COLOR_ARRAY: ("color", (0, 0, 0, 1)),
    gl.NORMAL_ARRAY: ("normal", (0, 0, 0)),
    gl.INDEX_ARRAY: ("index", (0,)),
    gl.TEXTURE_COORD_ARRAY: ("texcoord", (0, 0, 0, 1)),
    gl.EDGE_FLAG_ARRAY: ("edge_flag", (0,)),
}
ArrayKey = tuple[int, int]  # the array and, for texture coordinates, the unit


@dataclass(frozen=True)
class Pointer:
    size: int
    dtype: str
    stride: int
    source: Data | int | None  # memory, or an offset into
    buffer: int  # this buffer object


@dataclass
class ArrayState:
    """What glPushClientAttrib saves for GL_CLIENT_VERTEX_ARRAY_BIT."""

    pointers: dict[ArrayKey, Pointer] = field(default_factory=dict)
    enabled: set[ArrayKey] = field(default_factory=set)
    bindings: dict[int, int] = field(default_factory=dict)
    active_texture: int = 0
    restart_index: int = 0

    def key(self, array: int) -> ArrayKey:
        return array, self.active_texture if array == gl.TEXTURE_COORD_ARRAY else 0


@dataclass
class Client:
    arrays: ArrayState = field(default_factory=ArrayState)
    buffers: dict[int, bytes] = field(default_factory=dict)
    undefined: dict[int, list[tuple[int, int]]] = field(default_factory=dict)  # unwritten ranges
    unpack_alignment: int = 4

    def memory(self, source: Data | int | None, buffer: int, what: str) -> memoryview:
        """What a pointer argument points at, up to the end of its array or buffer object."""
        if buffer:
            if isinstance(source, Data):
                raise Refused(f"a buffer object is bound, so the {what} must be an offset")
            return memoryview(self.buffers.get(buffer, b""))[source or 0 :]
        if not isinstance(source, Data):
            raise Refused(f"the {what} points to no array, and no buffer object is bound")
        return memoryview(source.raw)

    def read(
        self, source: Data | int | None, target: int, dtype: str, count: int, what: str
    ) -> NDArray[Any]:
        if count == 0:
            return np.empty(0, dtype)
        buffer, length = self.arrays.bindings.get(target, 0), count * np.dtype(dtype).itemsize
        memory = self.memory(source, buffer, what)
        require_bytes(len(memory), length, what)
        self._require_written(buffer, source, np.zeros(1, np.intp), length, what)
        return np.frombuffer(memory, dtype, count)

    def _require_written(
        self, buffer: int, source: Data | int | None, starts: Ints, length: int, what: str
    ) -> None:
        for low, high in self.undefined.get(buffer, ()):
            offsets = starts + (source if isinstance(source, int) else 0)
            if ((offsets < high) & (offsets + length > low)).any():
                raise Refused(f"the {what} is in a part of a buffer object that was never written")

    def fetch(self, elements: Ints) -> dict[str, Floats]:
        """These elements of each enabled array, as attribute tables."""
        tables = {}
        for array, unit in sorted(self.arrays.enabled):
            name, defaults = ARRAYS[array]
            values = self._elements((array, unit), elements, f"{name.replace('_', ' ')} array")
            if unit == 0:
                table = tables[name] = np.empty((len(values), len(defaults) + 1))
                converted, error = (
                    normalized(values) if name in ("color", "normal") else (values, 0)
                )
                table[:] = (*defaults, error)
                table[:, : values.shape[1]] = converted
        return tables

    def _elements(self, key: ArrayKey, elements: Ints, what: str) -> NDArray[Any]:
        pointer = self.arrays.pointers.get(key)
        if pointer is None:
            raise Refused(f"the {what} is enabled but has no pointer")
        item = np.dtype(pointer.dtype).itemsize
        stride = pointer.stride or pointer.size * item
        memory = self.memory(pointer.source, pointer.buffer, what)
        if elements.min() < 0:
            raise Refused(f"the driver would read before the start of the {what}")
        last = int(elements.max())
        require_bytes(len(memory), last * stride + pointer.size * item, what)
        if pointer.buffer:
            width = pointer.size * item
            self._require_written(pointer.buffer, pointer.source, elements * stride, width, what)
        shape = (last + 1, pointer.size)
        rows: NDArray[Any] = np.ndarray(shape, pointer.dtype, memory, strides=(stride, item))
        return rows.take(elements, 0) if rows.flags.c_contiguous else rows[elements]

    def uses_buffer_objects(self) -> bool:
        pointers = self.arrays.pointers
        return any(pointers[key].buffer for key in self.arrays.enabled if key in pointers)


def require_bytes(available: int, needed: int, what: str) -> None:
    if needed > available:
        raise Refused(
            f"the driver would read past the end of the {what}: "
            f"it needs {needed} bytes and has {available}"
        )
