"""Each count, size, offset and index, just past the powers of two at which it may be cut short.

Whatever a cut would leave of it, the small excess, gives other output than the whole does.
"""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager

import numpy as np

from conformance.strategies import coloring, drawing, evaluators, geometry, protocol, view
from conformance.strategies.arrays import ArrayPath
from conformance.strategies.scene import Scene
from reference import gl
from reference.stream import Data

Quantity = Callable[[Scene], None]
QUANTITIES: dict[str, tuple[Quantity, str]] = {}  # each with the feature that it needs
MOST_LEVELS = 300  # of a stack that a driver says is deeper


def quantity(needs: str = "OpenGL 1.0") -> Callable[[Quantity], Quantity]:
    def register(function: Quantity) -> Quantity:
        QUANTITIES[function.__name__.replace("_", "-")] = (function, needs)
        return function

    return register


def past(scene: Scene, most: float) -> Iterator[int]:
    for power in (7, 8, 15, 16, 24, 31):
        if (value := 2**power + scene.integer(3, 9)) <= most:
            yield value


def _last(scene: Scene, most: int) -> int:
    """For a count of calls: the greatest is past the smaller powers too."""
    return max(past(scene, most))


def _pass(scene: Scene, size: int = 8192) -> AbstractContextManager[None]:
    return scene.selection(size) if scene.selecting else scene.feedback(gl.TYPE_3D, size)


def _sparse(scene: Scene, count: int, shown: int = 12) -> Data:
    """Positions, of which only the first few and the last few are in view."""
    table = np.tile(np.array([3, 0, 0], np.float32), (count, 1))
    table[:3], table[-shown:] = (
        np.reshape(scene.reals(3 * n, -0.9, 0.9), (n, 3)) for n in (3, shown)
    )
    return Data(table.ravel(), "float32")


def _point_at(scene: Scene, data: Data | int, stride: int = 0) -> None:
    scene.do("VertexPointer", 3, gl.FLOAT, stride, data)
    scene.do("EnableClientState", gl.VERTEX_ARRAY)


@quantity("OpenGL 1.1")
def vertices_of_a_draw(scene: Scene) -> None:
    mode = scene.cycle((gl.TRIANGLES, gl.POINTS, gl.LINES))
    count = _last(scene, 2**17) // 6 * 6 + 12
    _point_at(scene, _sparse(scene, count))
    with _pass(scene):
        if scene.selecting:  # each primitive costs time there
            scene.do("DrawArrays", gl.POINTS, count - 270, 270)
            return
        scene.do("DrawArrays", mode, 0, count)
        scene.do("DrawElements", mode, count, gl.UNSIGNED_INT, Data(np.arange(count), "uint32"))


@quantity("OpenGL 1.1")
def vertices_of_a_primitive(scene: Scene) -> None:
    """An implementation works on so many at a time, and must carry some over to the next lot."""
    scene.do("Viewport", 0, 0, 2000, 2000)
    scene.attributes = {"color"}
    paths: list[drawing.Path] = [drawing.immediate, ArrayPath(), ArrayPath("DrawElements")]
    with scene.selection() if scene.selecting else scene.feedback(gl.TYPE_3D_COLOR, 2**18):
        for mode in geometry.ALL_MODES:
            count = 100 if mode == gl.POLYGON else _last(scene, 2**9)
            points = geometry.long_run(scene, mode, count).tolist()
            vertices = [geometry.vertex_at(scene, point) for point in points]
            for path in [scene.cycle(paths, mode)] if scene.selecting else paths:
                drawing.by(path, scene, mode, vertices)
                if mode == gl.POLYGON and not scene.selecting:
                    view.polygon_modes(scene, gl.LINE, gl.LINE)
                    drawing.by(path, scene, mode, vertices)
                    view.polygon_modes(scene, gl.FILL, gl.FILL)


@quantity("OpenGL 1.1")
def first_element(scene: Scene) -> None:
    with _pass(scene):
        for first in past(scene, 2**17):
            _point_at(scene, _sparse(scene, first + 3))
            scene.separate()
            scene.do("DrawArrays", gl.POINTS, first, 3)
            scene.do("Begin", gl.POINTS)
            scene.do("ArrayElement", first + 1)
            scene.do("End")
            if scene.has("base vertex"):
                indices = Data([2, 0], "uint8")
                scene.do("DrawElementsBaseVertex", gl.POINTS, 2, gl.UNSIGNED_BYTE, indices, first)
            if scene.has("primitive restart"):
                scene.enable(gl.PRIMITIVE_RESTART)
                scene.do("PrimitiveRestartIndex", first + 2**16)
                indices = Data([first + 1, first, first + 2**16, first + 2], "uint32")
                scene.do("DrawElements", gl.POINTS, 4, gl.UNSIGNED_INT, indices)
                scene.do("Disable", gl.PRIMITIVE_RESTART)


@quantity("OpenGL 1.1")
def stride(scene: Scene) -> None:
    with _pass(scene):
        for words in (33, 66, 510):
            _point_at(scene, Data(scene.reals(3 * words, -0.9, 0.9), "float32"), 4 * words)
            scene.separate()
            scene.do("DrawArrays", gl.POINTS, 1, 2)


@quantity("buffer objects")
def buffer_offset(scene: Scene) -> None:
    scene.do("BindBuffer", gl.ARRAY_BUFFER, 1)
    with _pass(scene):
        for skipped in past(scene, 2**16):
            data = _sparse(scene, skipped + 3)
            scene.do("BufferData", gl.ARRAY_BUFFER, len(data.raw), data, gl.STATIC_DRAW)
            _point_at(scene, 12 * skipped)
            scene.separate()
            scene.do("DrawArrays", gl.POINTS, 0, 3)


@quantity("OpenGL 1.4")
def draws_and_instances(scene: Scene) -> None:
    count = _last(scene, 2**9)
    _point_at(scene, _sparse(scene, count))
    with _pass(scene):
        scene.do("MultiDrawArrays", gl.POINTS, list(range(count)), [1] * count, count)
        if scene.has("instanced draws") and not scene.selecting:
            scene.do("DrawArraysInstanced", gl.POINTS, 0, 1, count)


@quantity()
def corners_of_a_polygon(scene: Scene) -> None:
    """Only in the largest viewport is a polygon of so many corners clearly convex."""
    side = min(*scene.capabilities.max_viewport, 16384)
    scene.do("Viewport", -side // 2, -side // 2, side, side)
    with _pass(scene):
        for count in past(scene, 2**9):
            scene.separate()
            scene.do("Begin", gl.POLYGON)
            for x, y, _ in geometry.long_run(scene, gl.POLYGON, count).tolist():
                scene.do("Vertex3f", x, y, x / 2)
            scene.do("End")


@quantity()
def records(scene: Scene) -> None:
    """Each is a command of its own, or a hit of its own."""
    with _pass(scene):
        for number in range(_last(scene, 2**9)):
            scene.do("LoadName" if scene.selecting else "PassThrough", number)
            scene.do("Begin", gl.POINTS)
            scene.do("Vertex3f", *scene.reals(3, -0.9, 0.9))
            scene.do("End")


@quantity()
def output_array(scene: Scene) -> None:
    for size in past(scene, 2**25):
        with _pass(scene, size):
            drawing.primitives(scene, (gl.POINTS, gl.LINES, gl.TRIANGLES))
            if scene.has("OpenGL 1.1"):
                (protocol.query_selection if scene.selecting else protocol.query_feedback)(scene)


@quantity()
def viewport(scene: Scene) -> None:
    """A size past the driver's limit is clamped to it."""
    with _pass(scene):
        for size in past(scene, 2**17):
            for origin in past(scene, min(size, 2**14)):
                scene.do("Viewport", origin, -origin, size, size - 1)
            drawing.primitive(scene, gl.TRIANGLES, count=3)
            drawing.raster_record(scene)
        scene.do("Viewport", -16000, 16000, 0, 1)
        drawing.primitive(scene, gl.POINTS)


@quantity()
def coordinates(scene: Scene) -> None:
    with _pass(scene):
        for size in (*past(scene, 2**25), 2.0**-10, 2.0**-18):
            view.projection(scene, perspective=scene.chance(), size=size)
            drawing.primitives(scene, (gl.POINTS, gl.TRIANGLES))
            drawing.raster_record(scene)


@quantity()
def images(scene: Scene) -> None:
    drawing.raster_position(scene)
    with _pass(scene):
        for move in past(scene, 2**25):
            scene.do("Bitmap", 1, 1, move, -move, move, -move / 2, drawing.ONE_BIT)
        for side in (256, *past(scene, 2**9), 4096):
            for width, height in ((side, 1), (1, side)):
                drawing.raster_position(scene)
                zeros = Data(np.zeros(4 * side), "uint8")
                scene.do("Bitmap", width, height, 0, 0, 1, 1, zeros)
                scene.do("DrawPixels", width, height, gl.COLOR_INDEX, gl.UNSIGNED_BYTE, zeros)
                scene.do("CopyPixels", 0, 0, width, height, gl.COLOR)


@quantity()
def names_of_lists(scene: Scene) -> None:
    names = list(past(scene, 2**32))
    for number, name in enumerate(dict.fromkeys((*names, *range(3, 10)))):
        with protocol.compiling(scene, name):
            scene.do("LoadName" if scene.selecting else "PassThrough", number)
            drawing.raster_position(scene)
    with _pass(scene):
        for name in names:
            scene.do("CallList", name)
        scene.do("CallLists", len(names), gl.UNSIGNED_INT, Data(names, "uint32"))
        for width, kind in enumerate((gl.TYPE_2_BYTES, gl.TYPE_3_BYTES, gl.TYPE_4_BYTES), 2):
            bytes_ = [byte for n in names if n < 256**width for byte in n.to_bytes(width, "big")]
            scene.do("CallLists", len(bytes_) // width, kind, Data(bytes_, "uint8"))
        for name in names:
            scene.do("ListBase", name - 2)
            scene.do("CallLists", 1, gl.UNSIGNED_BYTE, Data([2], "uint8"))
        scene.do("ListBase", 0)
        many = [0] * _last(scene, 2**17) + [3, 4]
        scene.do("CallLists", len(many), gl.UNSIGNED_BYTE, Data([n or 99 for n in many], "uint8"))


@quantity()
def stacks(scene: Scene) -> None:
    """Each is filled and given one more, and then emptied and asked for one more."""
    capabilities = scene.capabilities
    depths = {
        gl.MODELVIEW: capabilities.max_modelview_depth,
        gl.PROJECTION: capabilities.max_projection_depth,
        gl.TEXTURE: capabilities.max_texture_depth,
    }
    with _pass(scene):
        for mode, depth in depths.items():
            scene.do("MatrixMode", mode)
            _fill_stack(scene, "Matrix", depth, lambda: scene.do("Translatef", 0.002, 0.001, 0.003))
        scene.do("MatrixMode", gl.MODELVIEW)
        depth = capabilities.max_attrib_depth + 1
        _fill_stack(scene, "Attrib", depth, lambda: view.depth_range(scene, 1), gl.VIEWPORT_BIT)


def _fill_stack(
    scene: Scene, kind: str, pushes: int, change: Callable[[], object], *mask: int
) -> None:
    for _ in range(min(pushes, MOST_LEVELS)):
        change()
        scene.do("Push" + kind, *mask)
    protocol.drain_errors(scene)
    for left in reversed(range(min(pushes - 1, MOST_LEVELS))):
        scene.do("Pop" + kind)
        if left in (pushes - 2, 16, 8, 1, 0):
            drawing.primitive(scene, gl.POINTS, count=1)
    scene.do("Pop" + kind)
    protocol.drain_errors(scene)


@quantity()
def planes_and_units(scene: Scene) -> None:
    capabilities = scene.capabilities
    for unit in range(1, min(capabilities.max_texture_units, 32)):
        scene.do("MultiTexCoord4f", gl.TEXTURE0 + unit, *scene.reals(4, 5, 9))
        scene.do("ActiveTexture", gl.TEXTURE0 + unit)
        coloring.texture_matrix(scene)
        scene.do("ActiveTexture", gl.TEXTURE0)
    with scene.selection() if scene.selecting else scene.feedback():
        for number in range(5, min(capabilities.max_clip_planes, 8)):
            view.user_plane(scene, number)
            drawing.points_throughout(scene)
            drawing.primitive(scene, gl.TRIANGLES, geometry.Place.AROUND, 3)
            drawing.raster_record(scene)
            scene.do("Disable", gl.CLIP_PLANE0 + number)


@quantity()
def evaluator(scene: Scene) -> None:
    order = min(scene.capabilities.max_eval_order, 64)
    points = np.reshape(scene.reals(3 * order, -0.9, 0.9), (order, 3))
    scene.enable(evaluators.define(scene, evaluators.POSITIONS[0], points, [(0.0, 1.0)]))
    with _pass(scene):
        for steps in past(scene, 2**17):
            scene.do("MapGrid1f", steps, 0, 1)
            scene.separate()
            scene.do("EvalMesh1", gl.POINT, steps - 1, steps)
            scene.do("Begin", gl.POINTS)
            scene.do("EvalPoint1", steps * 2 // 3)
            scene.do("End")
