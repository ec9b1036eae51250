"""What happened earlier in a context does not show in a pass."""

import itertools
from collections.abc import Callable
from functools import partial

import pytest

from conformance.harness.checker import holds
from conformance.strategies import StreamBuilder, coloring, drawing, geometry, protocol
from conformance.strategies.stream_builder import TYPES
from reference import gl
from reference.stream import Data


def a_point(builder: StreamBuilder) -> None:
    drawing.immediate(builder, gl.POINTS, geometry.vertices(builder, gl.POINTS, count=1))


@holds("mode.rebind", weight=0.5)
def test_the_same_array_with_another_type_or_size(builder: StreamBuilder) -> None:
    kinds = builder.shuffled(TYPES)
    changes = [(900, kinds[0]), (900, kinds[1]), (5, kinds[1]), (700, kinds[1]), (9, kinds[2])]
    for number, (size, kind) in enumerate([*changes, (900, kinds[3]), (900, kinds[3])]):
        builder.keep_address() if number else None
        with builder.feedback(kind, size):
            drawing.primitive(builder, gl.TRIANGLES, count=3)
            protocol.query_feedback(builder)


@holds("select.overflow", "select.queries", weight=0.25)
def test_the_same_selection_array_with_another_size(builder: StreamBuilder) -> None:
    for number, size in enumerate((200, 5, 100, 3, 200)):
        builder.keep_address() if number else None
        with builder.selection(size):
            drawing.primitives(builder, (gl.POINTS, gl.LINES))
            protocol.query_selection(builder)


@holds("mode.reentry", "select.switch", weight=0.25)
def test_hundreds_of_passes(builder: StreamBuilder) -> None:
    """More than 256 in each mode, in the same two arrays."""
    protocol.bind(builder)
    builder.do("SelectBuffer", 20)
    for number in range(2 * 260):
        builder.do("RenderMode", gl.FEEDBACK if number // 4 % 2 else gl.SELECT)
        builder.do("PassThrough", number)
        if number % 16 in (0, 15) or number >= 500:
            a_point(builder)
        if number % 3 == 0:
            builder.do("RenderMode", gl.RENDER)
    builder.do("RenderMode", gl.RENDER)


@holds("lighting.specular", weight=0.25)
def test_more_exponents_than_a_cache_of_tables_holds(builder: StreamBuilder) -> None:
    coloring.lighting(builder, shiny=True)
    coloring.light(builder, local=True, spot=True)
    exponents = builder.reals(70, 1, 9)
    with builder.feedback(gl.TYPE_3D_COLOR):
        for number, exponent in enumerate(exponents + exponents[:6]):
            builder.do("Materialf", gl.FRONT, gl.SHININESS, exponent)
            builder.do("Lightf", gl.LIGHT0, gl.SPOT_EXPONENT, exponent / 2)
            drawing.primitive(builder, gl.POINTS, count=6 if number >= len(exponents) else 1)


@holds("state.mid-pass", needs="OpenGL 1.1", weight=0.5)
def test_each_route_straight_after_each(builder: StreamBuilder) -> None:
    """No state changes in between, so a driver has no cause to choose its code again."""
    if builder.cycle((False, True)):
        coloring.lighting(builder)
        coloring.light(builder, local=True)
        builder.do("Rotatef", 20, *builder.direction())
    builder.homogeneous = True
    stored = geometry.vertices(builder, gl.TRIANGLES, count=3)
    table = Data([each for vertex in stored for each in vertex.position], "float32")
    builder.do("VertexPointer", 4, gl.FLOAT, 0, table)
    builder.do("EnableClientState", gl.VERTEX_ARRAY)
    with protocol.compiling(builder, 1):
        drawing.primitive(builder, gl.TRIANGLES, count=3)

    def with_size(size: int) -> None:
        builder.do("Begin", gl.TRIANGLES)
        for vertex in geometry.vertices(builder, gl.TRIANGLES, count=3):
            builder.do(f"Vertex{size}f", *vertex.position[:size])
        builder.do("End")

    routes: list[Callable[[], object]] = [
        *(partial(with_size, size) for size in (2, 3, 4)),
        lambda: builder.do("DrawArrays", gl.TRIANGLES, 0, 3),
        lambda: builder.do("DrawElements", gl.LINES, 2, gl.UNSIGNED_BYTE, Data([2, 0], "uint8")),
        lambda: builder.do("CallList", 1),
        lambda: drawing.raster_record(builder, name="Bitmap"),
    ]
    with builder.feedback():
        for first, second in itertools.combinations(routes, 2):
            for route in (first, second, first):
                route()


def overflow(builder: StreamBuilder, mode: int) -> None:
    with builder.feedback(size=3) if mode == gl.FEEDBACK else builder.selection(2):
        a_point(builder)
        builder.do("PushName", 1)


def failed_calls(builder: StreamBuilder, mode: int) -> None:
    with builder.feedback(size=300) if mode == gl.FEEDBACK else builder.selection(300):
        a_point(builder)
        builder.do("PopName")
        builder.do("LoadName", 3)
        protocol.bind(builder) if mode == gl.FEEDBACK else builder.do("SelectBuffer", 9)
    protocol.drain_errors(builder)


def loose_ends(builder: StreamBuilder, mode: int) -> None:
    with builder.feedback(size=300) if mode == gl.FEEDBACK else builder.selection(300):
        builder.do("PushName", 4)
        drawing.primitive(builder, gl.LINE_STRIP, count=3)
        drawing.primitive(builder, gl.TRIANGLES, count=5)


@pytest.mark.parametrize(
    "trouble", [overflow, failed_calls, loose_ends], ids=["overflow", "errors", "loose-ends"]
)
@holds("select.switch", "overflow.next-pass", weight=0.5)
def test_one_mode_after_trouble_in_the_other(
    builder: StreamBuilder, trouble: Callable[[StreamBuilder, int], None]
) -> None:
    for troubled, next_mode in builder.shuffled(
        ((gl.FEEDBACK, gl.SELECT), (gl.SELECT, gl.FEEDBACK))
    ):
        builder.do("SelectBuffer", 200) if next_mode == gl.SELECT else protocol.bind(builder)
        start = len(builder.calls)
        trouble(builder, troubled)
        if builder.cycle((True, False)):  # straight from the one to the other
            del builder.calls[
                max(
                    i
                    for i in range(start, len(builder.calls))
                    if builder.calls[i].args == (gl.RENDER,)
                )
            ]
        builder.do("RenderMode", next_mode)
        drawing.primitive(builder, gl.LINE_STRIP, count=3)
        builder.do("RenderMode", gl.RENDER)
