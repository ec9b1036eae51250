"""Each count, size, offset and index, just past the powers of two at which it may be cut short.

Whatever a cut would leave of it, the small excess, gives other output than the whole does.
"""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager

import numpy as np

from conformance.strategies import coloring, drawing, evaluators, geometry, protocol, view
from conformance.strategies.arrays import ArrayPath
from conformance.strategies.stream_builder import StreamBuilder
from reference import gl
from reference.stream import Data

Quantity = Callable[[StreamBuilder], None]
QUANTITIES: dict[str, tuple[Quantity, str]] = {}  # each with the feature that it needs
MOST_LEVELS = 300  # of a stack that a driver says is deeper


def quantity(needs: str = "OpenGL 1.0") -> Callable[[Quantity], Quantity]:
    def register(function: Quantity) -> Quantity:
        QUANTITIES[function.__name__.replace("_", "-")] = (function, needs)
        return function

    return register


def past(builder: StreamBuilder, most: float) -> Iterator[int]:
    for power in (7, 8, 15, 16, 24, 31):
        if (value := 2**power + builder.integer(3, 9)) <= most:
            yield value


def _last(builder: StreamBuilder, most: int) -> int:
    """For a count of calls: the greatest is past the smaller powers too."""
    return max(past(builder, most))


def _pass(builder: StreamBuilder, size: int = 8192) -> AbstractContextManager[None]:
    return builder.selection(size) if builder.selecting else builder.feedback(gl.TYPE_3D, size)


def _sparse(builder: StreamBuilder, count: int, shown: int = 12) -> Data:
    """Only the first few and the last few are in view. Under 4.6, only z surely hides the rest."""
    table = np.tile(np.array([0, 0, 3], np.float32), (count, 1))
    table[:3], table[-shown:] = (
        np.reshape(builder.reals(3 * n, -0.9, 0.9), (n, 3)) for n in (3, shown)
    )
    return Data(table.ravel(), "float32")


def _point_at(builder: StreamBuilder, data: Data | int, stride: int = 0) -> None:
    builder.do("VertexPointer", 3, gl.FLOAT, stride, data)
    builder.do("EnableClientState", gl.VERTEX_ARRAY)


@quantity("OpenGL 1.1")
def vertices_of_a_draw(builder: StreamBuilder) -> None:
    mode = builder.cycle((gl.TRIANGLES, gl.POINTS, gl.LINES))
    count = _last(builder, 2**17) // 6 * 6 + 12
    _point_at(builder, _sparse(builder, count))
    with _pass(builder):
        if builder.selecting:  # each primitive costs time there
            builder.do("DrawArrays", gl.POINTS, count - 270, 270)
            return
        builder.do("DrawArrays", mode, 0, count)
        builder.do("DrawElements", mode, count, gl.UNSIGNED_INT, Data(np.arange(count), "uint32"))


@quantity("OpenGL 1.1")
def vertices_of_a_primitive(builder: StreamBuilder) -> None:
    """An implementation works on so many at a time, and must carry some over to the next lot."""
    builder.do("Viewport", 0, 0, 2000, 2000)
    builder.attributes = {"color"}
    paths: list[drawing.Path] = [drawing.immediate, ArrayPath(), ArrayPath("DrawElements")]
    with builder.selection() if builder.selecting else builder.feedback(gl.TYPE_3D_COLOR, 2**18):
        for mode in geometry.ALL_MODES:
            count = 100 if mode == gl.POLYGON else _last(builder, 2**9)
            points = geometry.long_run(builder, mode, count).tolist()
            vertices = [geometry.vertex_at(builder, point) for point in points]
            for path in [builder.cycle(paths, mode)] if builder.selecting else paths:
                drawing.by(path, builder, mode, vertices)
                if mode == gl.POLYGON and not builder.selecting:
                    view.polygon_modes(builder, gl.LINE, gl.LINE)
                    drawing.by(path, builder, mode, vertices)
                    view.polygon_modes(builder, gl.FILL, gl.FILL)


@quantity("OpenGL 1.1")
def first_element(builder: StreamBuilder) -> None:
    with _pass(builder):
        for first in past(builder, 2**17):
            _point_at(builder, _sparse(builder, first + 3))
            builder.separate()
            builder.do("DrawArrays", gl.POINTS, first, 3)
            builder.do("Begin", gl.POINTS)
            builder.do("ArrayElement", first + 1)
            builder.do("End")
            if builder.has("base vertex"):
                indices = Data([2, 0], "uint8")
                builder.do("DrawElementsBaseVertex", gl.POINTS, 2, gl.UNSIGNED_BYTE, indices, first)
            if builder.has("primitive restart"):
                builder.enable(gl.PRIMITIVE_RESTART)
                builder.do("PrimitiveRestartIndex", first + 2**16)
                indices = Data([first + 1, first, first + 2**16, first + 2], "uint32")
                builder.do("DrawElements", gl.POINTS, 4, gl.UNSIGNED_INT, indices)
                builder.do("Disable", gl.PRIMITIVE_RESTART)


@quantity("OpenGL 1.1")
def stride(builder: StreamBuilder) -> None:
    with _pass(builder):
        for words in (33, 66, 510):
            _point_at(builder, Data(builder.reals(3 * words, -0.9, 0.9), "float32"), 4 * words)
            builder.separate()
            builder.do("DrawArrays", gl.POINTS, 1, 2)


@quantity("buffer objects")
def buffer_offset(builder: StreamBuilder) -> None:
    builder.do("BindBuffer", gl.ARRAY_BUFFER, 1)
    with _pass(builder):
        for skipped in past(builder, 2**16):
            data = _sparse(builder, skipped + 3)
            builder.do("BufferData", gl.ARRAY_BUFFER, len(data.raw), data, gl.STATIC_DRAW)
            _point_at(builder, 12 * skipped)
            builder.separate()
            builder.do("DrawArrays", gl.POINTS, 0, 3)


@quantity("OpenGL 1.4")
def draws_and_instances(builder: StreamBuilder) -> None:
    count = _last(builder, 2**9)
    _point_at(builder, _sparse(builder, count))
    with _pass(builder):
        builder.do("MultiDrawArrays", gl.POINTS, list(range(count)), [1] * count, count)
        if builder.has("instanced draws") and not builder.selecting:
            builder.do("DrawArraysInstanced", gl.POINTS, 0, 1, count)


@quantity()
def corners_of_a_polygon(builder: StreamBuilder) -> None:
    """Only in the largest viewport is a polygon of so many corners clearly convex."""
    side = min(*builder.capabilities.max_viewport, 16384)
    builder.do("Viewport", -side // 2, -side // 2, side, side)
    with _pass(builder):
        for count in past(builder, 2**9):
            builder.separate()
            builder.do("Begin", gl.POLYGON)
            for x, y, _ in geometry.long_run(builder, gl.POLYGON, count).tolist():
                builder.do("Vertex3f", x, y, x / 2)
            builder.do("End")


@quantity()
def records(builder: StreamBuilder) -> None:
    """Each is a command of its own, or a hit of its own."""
    with _pass(builder):
        for number in range(_last(builder, 2**9)):
            builder.do("LoadName" if builder.selecting else "PassThrough", number)
            builder.do("Begin", gl.POINTS)
            builder.do("Vertex3f", *builder.reals(3, -0.9, 0.9))
            builder.do("End")


@quantity()
def output_array(builder: StreamBuilder) -> None:
    for size in past(builder, 2**25):
        with _pass(builder, size):
            drawing.primitives(builder, (gl.POINTS, gl.LINES, gl.TRIANGLES))
            if builder.has("OpenGL 1.1"):
                (protocol.query_selection if builder.selecting else protocol.query_feedback)(
                    builder
                )


@quantity()
def viewport(builder: StreamBuilder) -> None:
    """A size past the driver's limit is clamped to it."""
    with _pass(builder):
        for size in past(builder, 2**17):
            for origin in past(builder, min(size, 2**14)):
                builder.do("Viewport", origin, -origin, size, size - 1)
            drawing.primitive(builder, gl.TRIANGLES, count=3)
            drawing.raster_record(builder)
        builder.do("Viewport", -16000, 16000, 0, 1)
        drawing.primitive(builder, gl.POINTS)


@quantity()
def coordinates(builder: StreamBuilder) -> None:
    with _pass(builder):
        for size in (*past(builder, 2**25), 2.0**-10, 2.0**-18):
            view.projection(builder, perspective=builder.chance(), size=size)
            drawing.primitives(builder, (gl.POINTS, gl.TRIANGLES))
            drawing.raster_record(builder)


@quantity()
def images(builder: StreamBuilder) -> None:
    drawing.raster_position(builder)
    with _pass(builder):
        for move in past(builder, 2**25):
            builder.do("Bitmap", 1, 1, move, -move, move, -move / 2, drawing.ONE_BIT)
        for side in (256, *past(builder, 2**9), 4096):
            for width, height in ((side, 1), (1, side)):
                drawing.raster_position(builder)
                zeros = Data(np.zeros(4 * side), "uint8")
                builder.do("Bitmap", width, height, 0, 0, 1, 1, zeros)
                builder.do("DrawPixels", width, height, gl.COLOR_INDEX, gl.UNSIGNED_BYTE, zeros)
                builder.do("CopyPixels", 0, 0, width, height, gl.COLOR)


@quantity()
def names_of_lists(builder: StreamBuilder) -> None:
    names = list(past(builder, 2**32))
    for number, name in enumerate(dict.fromkeys((*names, *range(3, 10)))):
        with protocol.compiling(builder, name):
            builder.do("LoadName" if builder.selecting else "PassThrough", number)
            drawing.raster_position(builder)
    with _pass(builder):
        for name in names:
            builder.do("CallList", name)
        builder.do("CallLists", len(names), gl.UNSIGNED_INT, Data(names, "uint32"))
        for width, kind in enumerate((gl.TYPE_2_BYTES, gl.TYPE_3_BYTES, gl.TYPE_4_BYTES), 2):
            bytes_ = [byte for n in names if n < 256**width for byte in n.to_bytes(width, "big")]
            builder.do("CallLists", len(bytes_) // width, kind, Data(bytes_, "uint8"))
        for name in names:
            builder.do("ListBase", name - 2)
            builder.do("CallLists", 1, gl.UNSIGNED_BYTE, Data([2], "uint8"))
        builder.do("ListBase", 0)
        many = [0] * _last(builder, 2**17) + [3, 4]
        builder.do("CallLists", len(many), gl.UNSIGNED_BYTE, Data([n or 99 for n in many], "uint8"))


@quantity()
def stacks(builder: StreamBuilder) -> None:
    """Each is filled and given one more, and then emptied and asked for one more."""
    capabilities = builder.capabilities
    depths = {
        gl.MODELVIEW: capabilities.max_modelview_depth,
        gl.PROJECTION: capabilities.max_projection_depth,
        gl.TEXTURE: capabilities.max_texture_depth,
    }
    with _pass(builder):
        for mode, depth in depths.items():
            builder.do("MatrixMode", mode)
            _fill_stack(
                builder, "Matrix", depth, lambda: builder.do("Translatef", 0.002, 0.001, 0.003)
            )
        builder.do("MatrixMode", gl.MODELVIEW)
        depth = capabilities.max_attrib_depth + 1
        _fill_stack(builder, "Attrib", depth, lambda: view.depth_range(builder, 1), gl.VIEWPORT_BIT)


def _fill_stack(
    builder: StreamBuilder, kind: str, pushes: int, change: Callable[[], object], *mask: int
) -> None:
    for _ in range(min(pushes, MOST_LEVELS)):
        change()
        builder.do("Push" + kind, *mask)
    protocol.drain_errors(builder)
    for left in reversed(range(min(pushes - 1, MOST_LEVELS))):
        builder.do("Pop" + kind)
        if left in (pushes - 2, 16, 8, 1, 0):
            drawing.primitive(builder, gl.POINTS, count=1)
    builder.do("Pop" + kind)
    protocol.drain_errors(builder)


@quantity()
def planes_and_units(builder: StreamBuilder) -> None:
    capabilities = builder.capabilities
    for unit in range(1, min(capabilities.max_texture_units, 32)):
        builder.do("MultiTexCoord4f", gl.TEXTURE0 + unit, *builder.reals(4, 5, 9))
        builder.do("ActiveTexture", gl.TEXTURE0 + unit)
        coloring.texture_matrix(builder)
        builder.do("ActiveTexture", gl.TEXTURE0)
    with builder.selection() if builder.selecting else builder.feedback():
        for number in range(5, min(capabilities.max_clip_planes, 8)):
            view.user_plane(builder, number)
            drawing.points_throughout(builder)
            drawing.primitive(builder, gl.TRIANGLES, geometry.Place.AROUND, 3)
            drawing.raster_record(builder)
            builder.do("Disable", gl.CLIP_PLANE0 + number)


@quantity()
def evaluator(builder: StreamBuilder) -> None:
    order = min(builder.capabilities.max_eval_order, 64)
    points = np.reshape(builder.reals(3 * order, -0.9, 0.9), (order, 3))
    builder.enable(evaluators.define(builder, evaluators.POSITIONS[0], points, [(0.0, 1.0)]))
    with _pass(builder):
        for steps in past(builder, 2**17):
            builder.do("MapGrid1f", steps, 0, 1)
            builder.separate()
            builder.do("EvalMesh1", gl.POINT, steps - 1, steps)
            builder.do("Begin", gl.POINTS)
            builder.do("EvalPoint1", steps * 2 // 3)
            builder.do("End")
