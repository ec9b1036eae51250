"""Vertex arrays and buffer objects (2.8, 2.9), and reading them without passing their ends."""

import copy
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reference import gl
from reference.bounds.numbers import Floats, Ints, taken
from reference.errors import Refused
from reference.state.vertices import normalized
from reference.stream import Data

# Array: the attribute that it feeds, and the values of the components that it leaves out.
ARRAYS: dict[int, tuple[str, tuple[float, ...]]] = {
    gl.VERTEX_ARRAY: ("position", (0, 0, 0, 1)),
    gl.COLOR_ARRAY: ("color", (0, 0, 0, 1)),
    gl.NORMAL_ARRAY: ("normal", (0, 0, 0)),
    gl.INDEX_ARRAY: ("index", (0,)),
    gl.TEXTURE_COORD_ARRAY: ("texcoord", (0, 0, 0, 1)),
    gl.EDGE_FLAG_ARRAY: ("edge_flag", (0,)),
    gl.SECONDARY_COLOR_ARRAY: ("secondary_color", ()),  # no record has these two
    gl.FOG_COORD_ARRAY: ("fog_coordinate", ()),
}
GENERIC = 1 << 32  # in the place of an array's constant, and sorted after them all
ArrayKey = tuple[int, int]  # the array and its texture unit, or its number as a generic attribute


@dataclass(frozen=True)
class Pointer:
    size: int
    dtype: str
    stride: int
    source: Data | int | None  # memory, or an offset into
    buffer: int  # this buffer object
    skipped: int = 0  # bytes before the first element
    is_scaled: bool = False  # whether integers stand for fractions of their range
    is_bgra: bool = False
    divisor: int = 0

    @property
    def step(self) -> int:
        """The bytes from one element to the next."""
        return self.stride or self.size * np.dtype(self.dtype).itemsize


@dataclass(frozen=True)
class Format:
    """Of a generic attribute's array."""

    binding: int
    size: int = 4
    dtype: str = "float32"
    is_scaled: bool = False
    offset: int = 0


@dataclass(frozen=True)
class VertexBuffer:
    buffer: int = 0
    source: Data | int | None = None
    stride: int = 16
    divisor: int = 0


@dataclass
class ArrayState:
    """What glPushClientAttrib saves for GL_CLIENT_VERTEX_ARRAY_BIT."""

    pointers: dict[ArrayKey, Pointer] = field(default_factory=dict)
    enabled: set[ArrayKey] = field(default_factory=set)
    bindings: dict[int, int] = field(default_factory=dict)
    active_texture: int = 0
    restart_index: int = 0
    name: int = 0  # of the vertex array object
    formats: dict[int, Format] = field(default_factory=dict)
    vertex_buffers: dict[int, VertexBuffer] = field(default_factory=dict)

    def key(self, array: int) -> ArrayKey:
        return array, self.active_texture if array == gl.TEXTURE_COORD_ARRAY else 0

    def copy(self) -> "ArrayState":
        return ArrayState(*(copy.copy(value) for value in vars(self).values()))

    def with_object(self, other: "ArrayState") -> "ArrayState":
        """Another's arrays and indices. The rest is in no vertex array object."""
        indices = other.bindings.get(gl.ELEMENT_ARRAY_BUFFER, 0)
        bindings = self.bindings | {gl.ELEMENT_ARRAY_BUFFER: indices}
        own = {"active_texture": self.active_texture, "restart_index": self.restart_index}
        return replace(other.copy(), bindings=bindings, **own)  # type: ignore[arg-type]

    def format_of(self, index: int) -> Format:
        return self.formats.get(index, Format(index))

    def derive_generic_pointers(self) -> None:
        for index in self.formats.keys() | self.vertex_buffers.keys():
            own = self.format_of(index)
            given = self.vertex_buffers.get(own.binding, VertexBuffer())
            layout = (own.size, own.dtype, given.stride, given.source, given.buffer, own.offset)
            self.pointers[GENERIC, index] = Pointer(*layout, own.is_scaled, divisor=given.divisor)


@dataclass
class Client:
    arrays: ArrayState = field(default_factory=ArrayState)
    buffers: dict[int, bytes] = field(default_factory=dict)
    undefined: dict[int, list[tuple[int, int]]] = field(default_factory=dict)  # unwritten ranges
    unpack_alignment: int = 4
    vertex_arrays: dict[int, ArrayState] = field(default_factory=dict)  # those that are not bound
    created: set[int] = field(default_factory=set)  # buffer objects that have been bound
    storage_flags: dict[int, int] = field(default_factory=dict)  # of the immutable ones
    unknown: set[int] = field(default_factory=set)  # those that the model has lost track of

    def known(self, buffer: int) -> int:
        if buffer in self.unknown:
            raise Refused("the model lacks a buffer object that was mapped, cleared or deleted")
        return buffer

    def memory(self, source: Data | int | None, buffer: int, what: str) -> memoryview:
        """What a pointer argument points at, up to the end of its array or buffer object."""
        if buffer:
            if isinstance(source, Data):
                raise Refused(f"a buffer object is bound, so the {what} must be an offset")
            return memoryview(self.buffers.get(self.known(buffer), b""))[source or 0 :]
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
        for key in sorted(self.arrays.enabled):
            array, unit = key
            # Generic attribute 0 takes the place of the vertex array.
            name, defaults = ARRAYS[gl.VERTEX_ARRAY if array == GENERIC else array]
            what = "generic" if array == GENERIC else name.replace("_", " ")
            values = self._elements(key, elements, f"{what} array")
            if unit == 0 and defaults:
                pointer = self.arrays.pointers[key]
                values = values[:, [2, 1, 0, 3]] if pointer.is_bgra else values
                table = tables[name] = np.empty((len(values), len(defaults) + 1), order="F")
                is_scaled = name in ("color", "normal") or pointer.is_scaled
                converted, error = normalized(values) if is_scaled else (values, 0)
                size = values.shape[1]
                table[:, :size], table[:, size:] = converted, (*defaults[size:], error)
        return tables

    def _elements(self, key: ArrayKey, elements: Ints, what: str) -> NDArray[Any]:
        pointer = self.arrays.pointers.get(key)
        if pointer is None:
            raise Refused(f"the {what} is enabled but has no pointer")
        if pointer.divisor:
            raise Refused("the model lacks arrays that advance with the instance")
        item, stride = np.dtype(pointer.dtype).itemsize, pointer.step
        memory = self.memory(pointer.source, pointer.buffer, what)[pointer.skipped :]
        if elements.min() < 0:
            raise Refused(f"the driver would read before the start of the {what}")
        last = int(elements.max())
        require_bytes(len(memory), last * stride + pointer.size * item, what)
        if pointer.buffer:
            width = pointer.size * item
            starts = elements * stride + pointer.skipped
            self._require_written(pointer.buffer, pointer.source, starts, width, what)
        shape = (last + 1, pointer.size)
        rows: NDArray[Any] = np.ndarray(shape, pointer.dtype, memory, strides=(stride, item))
        return taken(rows, elements) if rows.flags.c_contiguous else rows[elements]

    def uses_buffer_objects(self) -> bool:
        pointers = self.arrays.pointers
        return any(pointers[key].buffer for key in self.arrays.enabled if key in pointers)


def require_bytes(available: int, needed: int, what: str) -> None:
    if needed > available:
        raise Refused(
            f"the driver would read past the end of the {what}: "
            f"it needs {needed} bytes and has {available}"
        )
