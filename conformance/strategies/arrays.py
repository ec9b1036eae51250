"""Drawing from arrays, in client memory or in buffer objects, by every draw command."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from conformance.strategies import drawing, geometry
from conformance.strategies.geometry import Vertex
from conformance.strategies.stream_builder import StreamBuilder
from reference import gl
from reference.machine.rules.arrays import FORMATS, INDEX_TYPES
from reference.pipeline import assembly
from reference.stream import DATA_TYPES, Data

VERTEX_BUFFER, INDEX_BUFFER, COMMAND_BUFFER, COUNT_BUFFER = 1, 2, 3, 4
_POINTERS = {
    gl.VERTEX_ARRAY: ("position", "VertexPointer"),
    gl.COLOR_ARRAY: ("color", "ColorPointer"),
    gl.INDEX_ARRAY: ("index", "IndexPointer"),
    gl.NORMAL_ARRAY: ("normal", "NormalPointer"),
    gl.TEXTURE_COORD_ARRAY: ("texcoord", "TexCoordPointer"),
    gl.EDGE_FLAG_ARRAY: ("edge_flag", "EdgeFlagPointer"),
}
FEATURES = {
    "ArrayElement": None,
    "DrawArrays": None,
    "DrawElements": None,
    "DrawRangeElements": "OpenGL 1.2",
    "MultiDrawArrays": "OpenGL 1.4",
    "MultiDrawElements": "buffer objects",
    "DrawElementsBaseVertex": "base vertex",
    "DrawArraysInstanced": "instanced draws",
    "DrawElementsInstanced": "instanced draws",
    "DrawArraysIndirect": "indirect draws",
    "DrawElementsIndirect": "indirect draws",
    "MultiDrawArraysIndirect": "multiple indirect draws",
    "DrawRangeElementsBaseVertex": "OpenGL 3.2",
    "DrawElementsInstancedBaseVertex": "OpenGL 3.2",
    "MultiDrawElementsBaseVertex": "OpenGL 3.2",
    "DrawArraysInstancedBaseInstance": "OpenGL 4.2",
    "DrawElementsInstancedBaseInstance": "OpenGL 4.2",
    "DrawElementsInstancedBaseVertexBaseInstance": "OpenGL 4.2",
    "MultiDrawElementsIndirect": "OpenGL 4.3",
    "MultiDrawArraysIndirectCount": "OpenGL 4.6",
    "MultiDrawElementsIndirectCount": "OpenGL 4.6",
}
# The ways to fill a buffer object, and what each needs.
FILLINGS = {
    "BufferData": "buffer objects",
    "BufferSubData": "buffer objects",
    "CopyBufferSubData": "OpenGL 3.1",
    "BufferStorage": "OpenGL 4.4",
    "NamedBufferData": "OpenGL 4.5",
    "NamedBufferSubData": "OpenGL 4.5",
    "NamedBufferStorage": "OpenGL 4.5",
    "CopyNamedBufferSubData": "OpenGL 4.5",
}

Formats = dict[int, tuple[int, int]]  # for each array, its size and type


def _arrays_in_use(builder: StreamBuilder) -> list[int]:
    color = gl.INDEX_ARRAY if builder.capabilities.color_index else gl.COLOR_ARRAY
    named = {
        "color": color,
        "normal": gl.NORMAL_ARRAY,
        "texcoord": gl.TEXTURE_COORD_ARRAY,
        "edge_flag": gl.EDGE_FLAG_ARRAY,
    }
    return [
        gl.VERTEX_ARRAY,
        *(array for name, array in named.items() if name in builder.attributes),
    ]


def any_formats(builder: StreamBuilder) -> Formats:
    formats = {}
    for array, (sizes, types) in FORMATS.items():
        usable = [kind for kind in types if kind != gl.HALF_FLOAT or builder.has("half floats")]
        formats[array] = (builder.pick(*sizes), builder.pick(*usable))
    return formats


def every_format(builder: StreamBuilder) -> list[Formats]:
    """Each size and type of each array, in as few draws as that takes."""
    own = {
        array: [
            (size, kind)
            for size in sizes
            for kind in types
            if kind != gl.HALF_FLOAT or builder.has("half floats")
        ]
        for array, (sizes, types) in FORMATS.items()
    }
    own[gl.COLOR_ARRAY] += [(gl.BGRA, gl.UNSIGNED_BYTE)] * builder.has("OpenGL 3.2")
    most = max(map(len, own.values()))
    return [{array: each[i % len(each)] for array, each in own.items()} for i in range(most)]


def table_of(
    builder: StreamBuilder, array: int, vertices: list[Vertex], size: int, kind: int
) -> NDArray[Any]:
    dtype = np.dtype(DATA_TYPES[kind])
    values = np.array([getattr(v, _POINTERS[array][0]) for v in vertices], float)
    values = values.reshape(len(vertices), -1)
    if dtype.kind != "f" and array in (gl.COLOR_ARRAY, gl.NORMAL_ARRAY):
        values = values.clip(-(dtype.kind == "i"), 1) * np.iinfo(dtype).max
    elif dtype.kind != "f" and array == gl.VERTEX_ARRAY:
        values = np.round(values * (1000 if size == 4 else 1)).clip(-32000, 32000)
    return (
        values[:, :size]
        .clip(*((-6e4, 6e4) if kind == gl.HALF_FLOAT else (None, np.inf)))
        .astype(dtype)
    )


@dataclass
class ArrayPath:
    """A path for ``drawing.primitive``."""

    command: str = "DrawArrays"
    formats: Formats | None = None  # floats, unless given
    vertex_buffer: bool = False
    index_buffer: bool = False
    index_type: int | None = None
    restart: str | None = None  # "chosen" or "fixed" index
    filling: str | None = None  # one of FILLINGS

    def __call__(self, builder: StreamBuilder, mode: int, vertices: list[Vertex]) -> None:
        if not vertices:
            return
        stale = builder.compiling and "list-element-stale-arrays" in builder.avoided
        if stale and self.command == "ArrayElement":
            replace(self, command="DrawElements")(builder, mode, vertices)
            return
        if "Indirect" in self.command:
            self.vertex_buffer = self.index_buffer = True
        self.index_buffer |= self.command.startswith("MultiDrawElements")
        unused = [
            geometry.vertex_at(builder, builder.reals(3, -1, 1))
            for _ in range(builder.pick(0, 1, 3))
        ]
        stored = unused + vertices
        order = list(range(len(stored)))
        if "Element" in self.command:
            order = order[: len(unused)] + builder.shuffled(order[len(unused) :])
        arrays = self._point(builder, [stored[i] for i in np.argsort(order)] + unused[:1])
        if "Element" in self.command:
            self._draw_indexed(builder, mode, order[len(unused) :], len(unused))
        else:
            self._draw_in_order(builder, mode, len(unused), len(vertices))
        for array in arrays:
            builder.do("DisableClientState", array)
        drawing.current_values(builder, vertices[0])  # the draw has left them indeterminate

    def _point(self, builder: StreamBuilder, vertices: list[Vertex]) -> list[int]:
        arrays = builder.shuffled(_arrays_in_use(builder))
        formats = {array: self._format(builder, array) for array in arrays}
        tables = [table_of(builder, array, vertices, *formats[array]) for array in arrays]
        # Elements are aligned to four bytes, or to eight if one is a double.
        align = max(4, *(table.itemsize for table in tables))
        padding = builder.pick(0, 0, 1, 2) * align if self.formats or self.vertex_buffer else 0
        rows = [table.view(np.uint8) for table in tables]
        if padding or self.vertex_buffer:
            rows = [np.pad(each, ((0, 0), (0, -each.shape[1] % align + padding))) for each in rows]
        strides = [each.shape[1] for each in rows]
        sources: list[Any] = [
            Data(each.view(t.dtype).ravel(), t.dtype) for each, t in zip(rows, tables, strict=True)
        ]
        buffer = 0
        if self.vertex_buffer:
            start = builder.pick(0, 1, 5) * align
            if builder.chance():  # interleaved
                sources = (start + np.cumsum([0, *strides[:-1]])).tolist()
                strides, body = [sum(strides)] * len(rows), np.hstack(rows).ravel()
            else:
                sources = (start + np.cumsum([0, *(each.size for each in rows[:-1])])).tolist()
                body = np.concatenate([each.ravel() for each in rows])
            padded = np.pad(body, (start, max(strides)))
            buffer = fill(builder, gl.ARRAY_BUFFER, VERTEX_BUFFER, padded, self.filling)
        for array, table, stride, source in zip(arrays, tables, strides, sources, strict=True):
            tight = stride == table.shape[1] * table.itemsize and builder.chance(0.7)
            self.point(
                builder, array, *formats[array], 0 if tight else stride, source, stride, buffer
            )
        if self.vertex_buffer:
            builder.do("BindBuffer", gl.ARRAY_BUFFER, 0)
        return arrays

    def point(self, builder: StreamBuilder, array: int, size: int, kind: int, *where: Any) -> None:
        """``where`` is the stride to give, the source, the true stride, and the buffer object."""
        is_fixed = (len(FORMATS[array][0]) == 1) + (array == gl.EDGE_FLAG_ARRAY)
        is_bytes = (array, size, kind) == (gl.COLOR_ARRAY, 4, gl.UNSIGNED_BYTE)
        size = gl.BGRA if is_bytes and builder.has("OpenGL 3.2") and builder.chance() else size
        builder.do(_POINTERS[array][1], *(size, kind)[is_fixed:], *where[:2])
        builder.do("EnableClientState", array)

    def before_draw(self, builder: StreamBuilder, index_buffer: int) -> None:
        """All that the draw needs has been given."""

    def _format(self, builder: StreamBuilder, array: int) -> tuple[int, int]:
        sizes, types = FORMATS[array]
        size, kind = self.formats[array] if self.formats else (sizes[-1], gl.FLOAT)
        if array == gl.VERTEX_ARRAY:
            needs_w = builder.homogeneous or (kind in (gl.SHORT, gl.INT) and not builder.is_wide)
            size = 4 if needs_w else size if self.formats else 3
        one_by_one = self.command == "ArrayElement" or builder.compiling
        if kind == gl.HALF_FLOAT and one_by_one and "half-float-element" in builder.avoided:
            kind = gl.FLOAT
        return size, kind if kind in types else types[0]

    def _draw_in_order(self, builder: StreamBuilder, mode: int, first: int, count: int) -> None:
        parts, instances = _parts(builder, mode, count), builder.pick(1, 2, 3)
        self.before_draw(builder, 0)
        if self.command == "MultiDrawArrays":
            firsts, counts = [first + a for a, _ in parts], [n for _, n in parts]
            builder.do(self.command, mode, firsts, counts, len(parts))
        elif "Indirect" in self.command:
            parts = parts if "Multi" in self.command else [(0, count)]
            self._draw_indirect(builder, [mode], [[n, instances, first + a, 0] for a, n in parts])
        else:
            builder.do(self.command, mode, first, count, *self._instancing(instances))

    def _instancing(self, instances: int, base: int = 0) -> list[int]:
        """The arguments that the command's name calls for."""
        last = {"Instanced": instances, "BaseVertex": base, "BaseInstance": 5}
        return [value for word, value in last.items() if word in self.command]

    def _draw_indirect(
        self, builder: StreamBuilder, leading: list[int], commands: list[list[int]]
    ) -> None:
        if "Multi" not in self.command:
            builder.do(self.command, *leading, _commands(builder, commands[0]))
            return
        gap, draws = builder.pick(0, 2), [len(commands)]
        if self.command.endswith("Count"):  # the last command is past the count
            fill(builder, gl.PARAMETER_BUFFER, COUNT_BUFFER, np.array([9, *draws], np.int32))
            commands, draws = [*commands, commands[0]], [4, len(commands) + 1]
        offset = _commands(builder, [word for each in commands for word in (*each, *[7] * gap)])
        builder.do(self.command, *leading, offset, *draws, 4 * (len(commands[0]) + gap) * bool(gap))
        if self.command.endswith("Count") and "parameter-buffer-crash" in builder.avoided:
            builder.do("BindBuffer", gl.PARAMETER_BUFFER, 0)

    def _draw_indexed(
        self, builder: StreamBuilder, mode: int, elements: list[int], least: int
    ) -> None:
        if self.command == "ArrayElement":
            self.before_draw(builder, 0)
            builder.do("Begin", mode)
            for element in elements:
                builder.do("ArrayElement", element)
            builder.do("End")
            return
        kind = self.index_type or builder.pick(*INDEX_TYPES)
        kind = gl.UNSIGNED_SHORT if kind == gl.UNSIGNED_BYTE and max(elements) > 200 else kind
        dtype = np.dtype(DATA_TYPES[kind])
        based = "BaseVertex" in self.command or "Indirect" in self.command
        base = builder.pick(least, -2, -40) if based else 0
        indices = [element - base for element in elements]
        if self.restart:
            indices = self._with_restarts(builder, mode, indices, int(np.iinfo(dtype).max))
        count, skipped, instances = len(indices), builder.pick(0, 2), builder.pick(1, 2, 3)
        source: Any = Data(indices, dtype)
        buffer, parts = 0, _parts(builder, mode, count) if "Multi" in self.command else [(0, count)]
        # A second copy of the indices, one higher, lets each part have a base vertex of its own.
        copies = [(0, base), (count, base - 1)][: 1 + (based and len(parts) > 1)]
        parts, bases = (
            [(skipped + a + copies[i % len(copies)][0], n) for i, (a, n) in enumerate(parts)],
            [copies[i % len(copies)][1] for i in range(len(parts))],
        )
        if self.index_buffer:
            stored = indices[:1] * skipped + indices + [i + 1 for i in indices] * (len(copies) - 1)
            contents = np.array(stored, dtype)
            buffer = fill(builder, gl.ELEMENT_ARRAY_BUFFER, INDEX_BUFFER, contents, self.filling)
            source = skipped * dtype.itemsize
        self.before_draw(builder, buffer)
        if "Indirect" in self.command:
            commands = [[n, instances, a, b, 0] for (a, n), b in zip(parts, bases, strict=True)]
            self._draw_indirect(builder, [mode, kind], commands)
        elif "Multi" in self.command:
            offsets, counts = [a * dtype.itemsize for a, _ in parts], [n for _, n in parts]
            builder.do(self.command, mode, counts, kind, offsets, len(parts), *[bases] * based)
        else:
            limits = [max(builder.pick(0, least) - base, 0), max(indices)] * (
                "Range" in self.command
            )
            rest = self._instancing(instances, base)
            builder.do(self.command, mode, *limits, count, kind, source, *rest)
        if self.index_buffer:
            builder.do("BindBuffer", gl.ELEMENT_ARRAY_BUFFER, 0)
        if self.restart:
            builder.do("Disable", _RESTARTS[self.restart])

    def _with_restarts(
        self, builder: StreamBuilder, mode: int, indices: list[int], top: int
    ) -> list[int]:
        assert self.restart
        restart = top if self.restart == "fixed" else builder.pick(top, max(indices) + 1)
        builder.enable(_RESTARTS[self.restart])
        if self.restart == "chosen":
            builder.do("PrimitiveRestartIndex", restart)
        runs = (indices[a : a + n] for a, n in _parts(builder, mode, len(indices)))
        return [index for run in runs for index in (*run, restart)][: builder.pick(-1, None)]


_RESTARTS = {"chosen": gl.PRIMITIVE_RESTART, "fixed": gl.PRIMITIVE_RESTART_FIXED_INDEX}


def _parts(builder: StreamBuilder, mode: int, count: int) -> list[tuple[int, int]]:
    """Two or three runs of the vertices, as first and count, that keep polygons convex."""
    unit = 2 if mode == gl.QUAD_STRIP else assembly.SEPARATE.get(mode, 1)
    cut = min(unit * max(1, count // unit // 2), count)
    overlap = 0 if mode in assembly.SEPARATE else min(2, cut)
    parts = [(cut - overlap, count - cut + overlap), (0, min(cut + 1, count))]
    return parts + [(0, min(builder.pick(0, 1), count))] * builder.chance(0.3)


def fill(
    builder: StreamBuilder, target: int, name: int, values: NDArray[Any], filling: str | None = None
) -> int:
    """Leave a buffer object with these values bound, and give its name."""
    filling = filling or ("BufferSubData" if builder.chance(0.3) else "BufferData")
    name = builder.new_name() if "Storage" in filling else name  # it can never be filled again
    builder.do("BindBuffer", target, name)
    raw, which = values.view(np.uint8), name if "Named" in filling else target
    words = values.view(np.uint32) if values.dtype == np.uint8 and len(raw) % 4 == 0 else values
    whole, usage = (
        Data(words, words.dtype),
        builder.pick(gl.STATIC_DRAW, gl.DYNAMIC_DRAW, gl.STREAM_DRAW),
    )
    if "SubData" not in filling:
        builder.do(filling, which, len(raw), whole, 0 if "Storage" in filling else usage)
        return name
    builder.do("BufferData", target, len(raw), None, usage)
    if is_copied := "Copy" in filling:
        source = fill(builder, gl.COPY_READ_BUFFER, 8, np.pad(raw, (4, 0)), "BufferData")
        source = source if "Named" in filling else gl.COPY_READ_BUFFER
    half = len(raw) // 2
    for offset, part in ((half, raw[half:]), (0, raw[:half])):
        if is_copied:
            builder.do(filling, source, which, offset + 4, offset, len(part))
        else:
            builder.do(filling, which, offset, len(part), Data(part, np.uint8))
    return name


def _commands(builder: StreamBuilder, words: list[int]) -> int:
    """Put indirect commands in a buffer object, and give their offset."""
    skipped = builder.pick(0, 3)
    fill(
        builder, gl.DRAW_INDIRECT_BUFFER, COMMAND_BUFFER, np.array([9] * skipped + words, np.int32)
    )
    return 4 * skipped


def swarm(
    builder: StreamBuilder, count: int, across: float = 0.03, mode: int | None = None
) -> None:
    """Many small separate primitives in one draw. That share of them is at a side of the view."""
    rng = np.random.default_rng(builder.rng.getrandbits(64))
    if mode is None:
        mode = builder.pick(gl.POINTS, gl.LINES, gl.TRIANGLES, gl.TRIANGLES, gl.QUADS)
    size = assembly.SEPARATE[mode]
    turns = (np.arange(size) + rng.uniform(0, 0.5, (count, size))) / size + rng.random((count, 1))
    angles = 2 * np.pi * turns * rng.choice((1, -1), (count, 1))
    offsets = np.stack([np.cos(angles), np.sin(angles), np.zeros(angles.shape)], -1)
    offsets[..., 2] = (offsets[..., :2] * rng.uniform(-0.5, 0.5, (count, 1, 2))).sum(-1)
    centres, moved = rng.uniform(-0.9, 0.9, (count, 3)), np.flatnonzero(rng.random(count) < across)
    sides = rng.choice((1, -1), len(moved)) * rng.uniform(0.95, 1.05, len(moved))
    centres[moved, rng.choice((0, 0, 1, 1, 2), len(moved))] = sides
    points = centres[:, None] + offsets * 0.06
    normals = rng.normal(size=(count * size, 3))
    tables = {
        gl.VERTEX_ARRAY: geometry.object_points(builder, points.reshape(-1, 3)),
        gl.COLOR_ARRAY: rng.uniform(*builder.color_range, (count * size, 4)),
        gl.INDEX_ARRAY: rng.integers(0, 250, (count * size, 1)),
        gl.NORMAL_ARRAY: normals / np.linalg.norm(normals, axis=1, keepdims=True),
        gl.TEXTURE_COORD_ARRAY: rng.uniform(-2, 2, (count * size, 4)),
    }
    used = [array for array in _arrays_in_use(builder) if array in tables]
    builder.separate()
    for array in used:
        width = [tables[array].shape[1]] * (len(FORMATS[array][0]) > 1)
        builder.do(_POINTERS[array][1], *width, gl.FLOAT, 0, Data(tables[array], "float32"))
        builder.do("EnableClientState", array)
    if mode != gl.POINTS or not (builder.state.shader and "shader-points" in builder.avoided):
        builder.do("DrawArrays", mode, 0, count * size)
    for array in used:
        builder.do("DisableClientState", array)
    drawing.current_values(builder, geometry.vertex_at(builder, [0, 0, 0]))
