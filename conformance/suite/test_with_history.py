"""What happened earlier in a context does not show in a pass."""

import itertools
from collections.abc import Callable
from functools import partial

import pytest

from conformance.bench import holds
from conformance.strategies import Scene, coloring, drawing, geometry, protocol
from conformance.strategies.scene import TYPES
from reference import gl
from reference.stream import Data


def a_point(scene: Scene) -> None:
    drawing.immediate(scene, gl.POINTS, geometry.vertices(scene, gl.POINTS, count=1))


@holds("mode.rebind", weight=0.5)
def test_the_same_array_with_another_type_or_size(scene: Scene) -> None:
    kinds = scene.shuffled(TYPES)
    changes = [(900, kinds[0]), (900, kinds[1]), (5, kinds[1]), (700, kinds[1]), (9, kinds[2])]
    for number, (size, kind) in enumerate([*changes, (900, kinds[3]), (900, kinds[3])]):
        scene.keep_address() if number else None
        with scene.feedback(kind, size):
            drawing.primitive(scene, gl.TRIANGLES, count=3)
            protocol.query_feedback(scene)


@holds("select.overflow", "select.queries", weight=0.25)
def test_the_same_selection_array_with_another_size(scene: Scene) -> None:
    for number, size in enumerate((200, 5, 100, 3, 200)):
        scene.keep_address() if number else None
        with scene.selection(size):
            drawing.primitives(scene, (gl.POINTS, gl.LINES))
            protocol.query_selection(scene)


@holds("mode.reentry", "select.switch", weight=0.25)
def test_hundreds_of_passes(scene: Scene) -> None:
    """More than 256 in each mode, in the same two arrays."""
    protocol.bind(scene)
    scene.do("SelectBuffer", 20)
    for number in range(2 * 260):
        scene.do("RenderMode", gl.FEEDBACK if number // 4 % 2 else gl.SELECT)
        scene.do("PassThrough", number)
        if number % 16 in (0, 15) or number >= 500:
            a_point(scene)
        if number % 3 == 0:
            scene.do("RenderMode", gl.RENDER)
    scene.do("RenderMode", gl.RENDER)


@holds("lighting.specular", weight=0.25)
def test_more_exponents_than_a_cache_of_tables_holds(scene: Scene) -> None:
    coloring.lighting(scene, shiny=True)
    coloring.light(scene, local=True, spot=True)
    exponents = scene.reals(70, 1, 9)
    with scene.feedback(gl.TYPE_3D_COLOR):
        for number, exponent in enumerate(exponents + exponents[:6]):
            scene.do("Materialf", gl.FRONT, gl.SHININESS, exponent)
            scene.do("Lightf", gl.LIGHT0, gl.SPOT_EXPONENT, exponent / 2)
            drawing.primitive(scene, gl.POINTS, count=6 if number >= len(exponents) else 1)


@holds("state.mid-pass", needs="OpenGL 1.1", weight=0.5)
def test_each_route_straight_after_each(scene: Scene) -> None:
    """No state changes in between, so a driver has no cause to choose its code again."""
    if scene.cycle((False, True)):
        coloring.lighting(scene)
        coloring.light(scene, local=True)
        scene.do("Rotatef", 20, *scene.direction())
    scene.homogeneous = True
    stored = geometry.vertices(scene, gl.TRIANGLES, count=3)
    table = Data([each for vertex in stored for each in vertex.position], "float32")
    scene.do("VertexPointer", 4, gl.FLOAT, 0, table)
    scene.do("EnableClientState", gl.VERTEX_ARRAY)
    with protocol.compiling(scene, 1):
        drawing.primitive(scene, gl.TRIANGLES, count=3)

    def with_size(size: int) -> None:
        scene.do("Begin", gl.TRIANGLES)
        for vertex in geometry.vertices(scene, gl.TRIANGLES, count=3):
            scene.do(f"Vertex{size}f", *vertex.position[:size])
        scene.do("End")

    routes: list[Callable[[], object]] = [
        *(partial(with_size, size) for size in (2, 3, 4)),
        lambda: scene.do("DrawArrays", gl.TRIANGLES, 0, 3),
        lambda: scene.do("DrawElements", gl.LINES, 2, gl.UNSIGNED_BYTE, Data([2, 0], "uint8")),
        lambda: scene.do("CallList", 1),
        lambda: drawing.raster_record(scene, name="Bitmap"),
    ]
    with scene.feedback():
        for first, second in itertools.combinations(routes, 2):
            for route in (first, second, first):
                route()


def overflow(scene: Scene, mode: int) -> None:
    with scene.feedback(size=3) if mode == gl.FEEDBACK else scene.selection(2):
        a_point(scene)
        scene.do("PushName", 1)


def failed_calls(scene: Scene, mode: int) -> None:
    with scene.feedback(size=300) if mode == gl.FEEDBACK else scene.selection(300):
        a_point(scene)
        scene.do("PopName")
        scene.do("LoadName", 3)
        protocol.bind(scene) if mode == gl.FEEDBACK else scene.do("SelectBuffer", 9)
    protocol.drain_errors(scene)


def loose_ends(scene: Scene, mode: int) -> None:
    with scene.feedback(size=300) if mode == gl.FEEDBACK else scene.selection(300):
        scene.do("PushName", 4)
        drawing.primitive(scene, gl.LINE_STRIP, count=3)
        drawing.primitive(scene, gl.TRIANGLES, count=5)


@pytest.mark.parametrize(
    "trouble", [overflow, failed_calls, loose_ends], ids=["overflow", "errors", "loose-ends"]
)
@holds("select.switch", "overflow.next-pass", weight=0.5)
def test_one_mode_after_trouble_in_the_other(
    scene: Scene, trouble: Callable[[Scene, int], None]
) -> None:
    for troubled, next_mode in scene.shuffled(((gl.FEEDBACK, gl.SELECT), (gl.SELECT, gl.FEEDBACK))):
        scene.do("SelectBuffer", 200) if next_mode == gl.SELECT else protocol.bind(scene)
        start = len(scene.calls)
        trouble(scene, troubled)
        if scene.cycle((True, False)):  # straight from the one to the other
            del scene.calls[
                max(
                    i for i in range(start, len(scene.calls)) if scene.calls[i].args == (gl.RENDER,)
                )
            ]
        scene.do("RenderMode", next_mode)
        drawing.primitive(scene, gl.LINE_STRIP, count=3)
        scene.do("RenderMode", gl.RENDER)
