"""Other routes by which arrays reach a draw: interleaved, generic, in vertex array objects."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from conformance.strategies import drawing
from conformance.strategies.arrays import ArrayPath, fill, table_of
from conformance.strategies.geometry import Vertex
from conformance.strategies.stream_builder import StreamBuilder
from reference import gl
from reference.machine.rules.arrays import interleaved_parts
from reference.machine.rules.attributes import MAX_ATTRIBUTES
from reference.stream import Data

# How the position is given as generic attribute 0, and what that needs.
GENERIC_ROUTES = {
    "pointer": "shaders",
    "object": "OpenGL 3.0",
    "format": "OpenGL 4.4",
    "named": "OpenGL 4.5",
}
_NAMED = {
    "EnableVertexAttribArray": "EnableVertexArrayAttrib",
    "DisableVertexAttribArray": "DisableVertexArrayAttrib",
    "BindVertexBuffer": "VertexArrayVertexBuffer",
    "BindVertexBuffers": "VertexArrayVertexBuffers",
    "VertexBindingDivisor": "VertexArrayBindingDivisor",
}
_OBJECT, _OTHER_OBJECT = 1, 3
_DECOYS = 256  # bytes, for each element of an array whose values must not show


def interleaved(builder: StreamBuilder, mode: int, vertices: list[Vertex], layout: int) -> None:
    """The arrays that the format lacks were enabled before, and must be so no longer."""
    parts = [
        table_of(builder, *part[:1], vertices, *part[1:]) for part in interleaved_parts(layout)
    ]
    rows, padding = np.hstack([part.view(np.uint8) for part in parts]), builder.pick(0, 8)
    decoy = Data(np.full(4 * len(vertices), 0.25), "float32")
    for array, name, *size in (
        (gl.COLOR_ARRAY, "ColorPointer", 4),
        (gl.TEXTURE_COORD_ARRAY, "TexCoordPointer", 4),
        (gl.NORMAL_ARRAY, "NormalPointer"),
        (gl.INDEX_ARRAY, "IndexPointer"),
    ):
        builder.do(name, *size, gl.FLOAT, 0, decoy)
        builder.do("EnableClientState", array)
    builder.do("EdgeFlagPointer", 0, Data([gl.FALSE] * len(vertices), "uint8"))
    builder.do("EnableClientState", gl.EDGE_FLAG_ARRAY)
    memory = Data(np.pad(rows, ((0, 0), (0, padding))).ravel().view(np.uint32), "uint32")
    builder.do("InterleavedArrays", layout, (rows.shape[1] + padding) * bool(padding), memory)
    if builder.chance():
        builder.do("DrawArrays", mode, 0, len(vertices))
    else:
        builder.do("Begin", mode)
        for i in range(len(vertices)):
            builder.do("ArrayElement", i)
        builder.do("End")
    for array, _, _ in interleaved_parts(layout):
        builder.do("DisableClientState", array)
    drawing.current_values(builder, vertices[0])


@dataclass
class GenericPath(ArrayPath):
    """Beside it are arrays that must not show: the vertex array, and other generic ones."""

    route: str = "pointer"

    def __call__(self, builder: StreamBuilder, mode: int, vertices: list[Vertex]) -> None:
        has_object = self.route != "pointer"
        self.vertex_buffer |= has_object
        if has_object:
            builder.do("BindVertexArray", _OBJECT)
        super().__call__(builder, mode, vertices)
        for index in (0, *self.others):
            self._do(builder, "DisableVertexAttribArray", index)
        if has_object:
            builder.do("BindVertexArray", 0)

    def _do(self, builder: StreamBuilder, name: str, *args: Any) -> None:
        if self.route != "named":
            builder.do(name, *args)
        else:
            builder.do(_NAMED.get(name, name.replace("Vertex", "VertexArray")), _OBJECT, *args)

    def point(self, builder: StreamBuilder, array: int, size: int, kind: int, *where: Any) -> None:
        if array != gl.VERTEX_ARRAY:
            super().point(builder, array, size, kind, *where)
            return
        stride, source, whole_stride, buffer = where
        super().point(builder, array, 2, gl.SHORT, whole_stride, source, whole_stride, buffer)
        self.others = builder.shuffled(range(1, MAX_ATTRIBUTES))[:3]
        formats: list[tuple[str, tuple[int, ...]]] = [
            ("", (size, kind, gl.FALSE)),
            ("", (2, gl.SHORT, gl.TRUE)),
        ]
        formats += [("I", (2, gl.SHORT))] * builder.has("OpenGL 3.0")
        for index, (infix, layout) in zip((0, *self.others), formats, strict=False):
            self._give(
                builder, index, infix, layout, stride if index == 0 else whole_stride, *where[1:]
            )
            self._do(builder, "EnableVertexAttribArray", index)
        if builder.has("OpenGL 4.1"):  # never enabled, so it may be of any length
            self._give(builder, self.others[2], "L", (1, gl.DOUBLE), whole_stride, *where[1:])

    def _give(
        self, builder: StreamBuilder, index: int, infix: str, layout: tuple[int, ...], *where: Any
    ) -> None:
        stride, source, whole_stride, buffer = where
        if self.route in ("pointer", "object"):
            builder.do(f"VertexAttrib{infix}Pointer", index, *layout, stride, source)
            if builder.has("OpenGL 3.3"):
                builder.do("VertexAttribDivisor", index, 0)
            return
        binding, relative = (index + 5) % MAX_ATTRIBUTES, min(source, 8)
        self._do(builder, f"VertexAttrib{infix}Format", index, *layout, relative)
        self._do(builder, "VertexAttribBinding", index, binding)
        self._do(builder, "VertexBindingDivisor", binding, 0)
        given = (buffer, source - relative, whole_stride)
        if (index == 0 and builder.chance()) or (index and infix == "I"):
            self._do(builder, "BindVertexBuffers", binding, 1, *([each] for each in given))
        else:
            self._do(builder, "BindVertexBuffer", binding, *given)

    def before_draw(self, builder: StreamBuilder, index_buffer: int) -> None:
        """Another object is bound and given other arrays meanwhile."""
        if self.route == "pointer":
            return
        if self.route == "named" and index_buffer:
            builder.do("BindBuffer", gl.ELEMENT_ARRAY_BUFFER, 0)
        builder.do("BindVertexArray", _OTHER_OBJECT)
        fill(builder, gl.ELEMENT_ARRAY_BUFFER, 9, np.zeros(_DECOYS, np.uint8))
        if self.route == "named" and index_buffer:
            builder.do("VertexArrayElementBuffer", _OBJECT, index_buffer)
        builder.do("BindVertexArray", _OBJECT)


@dataclass
class UnreportedPath(ArrayPath):
    """With arrays of secondary colours and fog coordinates too, and saved and restored."""

    def before_draw(self, builder: StreamBuilder, index_buffer: int) -> None:
        decoy = Data(np.full(4 * _DECOYS, 0.75), "float32")
        builder.do("PushClientAttrib", gl.CLIENT_VERTEX_ARRAY_BIT)
        builder.do("VertexPointer", 2, gl.FLOAT, 0, decoy)
        builder.do("DisableClientState", gl.COLOR_ARRAY)
        builder.do("PopClientAttrib")
        if builder.has("OpenGL 1.4"):
            builder.do("SecondaryColorPointer", 3, gl.FLOAT, 0, decoy)
            builder.do("FogCoordPointer", gl.FLOAT, 0, decoy)
            for array in (gl.SECONDARY_COLOR_ARRAY, gl.FOG_COORD_ARRAY):
                builder.do("EnableClientState", array)
