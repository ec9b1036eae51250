"""Display lists."""

from collections.abc import Callable

import pytest
from hypothesis import strategies as st

from conformance.harness.checker import holds
from conformance.strategies import StreamBuilder, drawing, geometry, protocol, view
from conformance.strategies.arrays import ArrayPath
from conformance.strategies.geometry import Place
from conformance.strategies.stream_builder import TYPES
from reference import gl
from reference.stream import DATA_TYPES, Data, call

CHANGES: tuple[Callable[[StreamBuilder], None], ...] = (
    view.polygon_modes,
    view.culling,
    view.viewport,
)
in_both_compile_modes = pytest.mark.parametrize(
    "how", [gl.COMPILE, gl.COMPILE_AND_EXECUTE], ids=["compile", "compile-and-execute"]
)


def content(builder: StreamBuilder, records: int = 2, *, cheap: bool = False) -> None:
    for _ in range(records):
        protocol.keep_apart(builder)
        protocol.output(builder, 1, cheap=cheap)


@in_both_compile_modes
@holds("list.immediate")
def test_mode_commands_act_at_once_and_are_not_kept(builder: StreamBuilder, how: int) -> None:
    with builder.feedback(gl.TYPE_2D):
        pass
    with protocol.compiling(builder, 1, how):
        protocol.bind(builder)
        protocol.query_feedback(builder)
        builder.do("RenderMode", gl.FEEDBACK)
        protocol.query_feedback(builder)
        content(builder)
    protocol.output(builder)
    with protocol.compiling(builder, 2, how):
        content(builder)
        builder.do("RenderMode", gl.RENDER)
        protocol.query_feedback(builder)
    with builder.feedback(builder.cycle(TYPES)):
        for name in (1, 2):
            builder.do("CallList", name)
            protocol.query_feedback(builder)
    with protocol.compiling(builder, 3, how):
        protocol.bind(builder)
        builder.do("RenderMode", gl.FEEDBACK)
    builder.do("RenderMode", gl.RENDER)
    protocol.bind(builder)
    builder.do("CallList", 3)
    protocol.query_feedback(builder)


@in_both_compile_modes
@holds("list.compile-only", "list.replay")
def test_markers_and_drawing_are_compiled(builder: StreamBuilder, how: int) -> None:
    with builder.feedback(builder.cycle(TYPES[::-1])):
        with protocol.compiling(builder, 1, how):
            for kind in builder.shuffled(tuple(protocol.RECORDS)):
                protocol.keep_apart(builder)
                protocol.RECORDS[kind](builder)
        builder.do("PassThrough", -1)
        builder.do("CallList", 1)
    with builder.feedback():
        builder.do("CallList", 1)


@holds("list.replay")
def test_a_list_is_drawn_under_the_state_at_its_call(builder: StreamBuilder) -> None:
    with protocol.compiling(builder, 1):
        for mode in builder.shuffled(geometry.ALL_MODES):
            protocol.keep_apart(builder)
            path = (
                ArrayPath(builder.pick("DrawArrays", "DrawElements"))
                if builder.chance(0.3)
                else drawing.immediate
            )
            drawing.primitive(
                builder, mode, builder.pick(Place.INSIDE, Place.INSIDE, Place.ACROSS), path=path
            )
        view.matrix_step(builder, "Rotate")
    with builder.feedback():
        builder.do("CallList", 1)
        builder.cycle(CHANGES)(builder)
        builder.do("ShadeModel", builder.cycle((gl.FLAT, gl.SMOOTH)))
        builder.do("CallList", 1)
        builder.do("Begin", gl.POINTS)  # with the current values that the list has left
        builder.do("Vertex2f", 0.125, 0.25)
        builder.do("End")


@holds("list.replay")
def test_a_primitive_may_span_lists(builder: StreamBuilder) -> None:
    mode = builder.cycle((gl.TRIANGLES, gl.LINE_STRIP, gl.POINTS))
    drawing.immediate(builder, mode, geometry.vertices(builder, mode, count=6))
    (begin, *vertices, end), builder.calls = builder.calls, []
    with protocol.compiling(builder, 1):
        builder.calls += vertices[: len(vertices) // 2]
    with builder.feedback():
        builder.calls.append(begin)
        builder.do("CallList", 1)
        builder.calls += [*vertices[len(vertices) // 2 :], end]


@pytest.mark.parametrize("callee", ["earlier", "later"])
@holds("list.nested", weight=0.5)
def test_a_list_may_call_another_within_a_primitive(builder: StreamBuilder, callee: str) -> None:
    mode = builder.cycle((gl.LINE_STRIP, gl.TRIANGLES, gl.POINTS))
    drawing.immediate(builder, mode, geometry.vertices(builder, mode, count=6))
    (begin, *vertices, end), builder.calls = builder.calls, []
    third = len(vertices) // 3
    outer = [begin, *vertices[:third], call("glCallList", 2), *vertices[2 * third :], end]
    lists = {1: outer, 2: vertices[third : 2 * third]}
    for name in sorted(lists, reverse=callee == "earlier"):
        with protocol.compiling(builder, name):
            builder.calls += lists[name]
    with builder.feedback():
        builder.do("CallList", 1)


@holds("list.nested", weight=2)
def test_nested_lists(builder: StreamBuilder) -> None:
    """Each list may call later ones, which may not exist yet, or may be defined again."""
    for name in (1, 2, 3, 4, builder.pick(2, 3, 4)):
        callees = builder.draw(st.lists(st.integers(name + 1, 6), max_size=2))
        with protocol.compiling(builder, name):
            for callee in (name + 1, *callees):
                content(builder, 1, cheap=name < 4)
                builder.do("CallList", callee)
            builder.do("PassThrough", name)
    with builder.feedback(builder.cycle(TYPES)):
        builder.do("CallList", 1)
        builder.do("DeleteLists", 3, 1)
        builder.do("CallList", 1)


@holds("list.nested", weight=0.25)
def test_nesting_stops_at_its_limit(builder: StreamBuilder) -> None:
    depth = min(builder.capabilities.max_list_nesting + 2, 100)
    for name in range(1, depth + 1):
        with protocol.compiling(builder, name):
            builder.do("PassThrough", name)
            builder.do("CallList", name + 1)
    with builder.feedback():
        builder.do("CallList", 1)


@holds("list.call-lists")
def test_call_lists(builder: StreamBuilder) -> None:
    base = builder.cycle((300, 210))
    for name in range(4):
        with protocol.compiling(builder, base + name):
            content(builder, 1, cheap=True)
    with builder.feedback(builder.cycle(TYPES)):
        for kind in range(gl.BYTE, gl.TYPE_4_BYTES + 1):
            # Offsets below zero, or with a byte's top bit, show a type taken with the wrong sign.
            shift = -3 if kind in (gl.BYTE, gl.SHORT, gl.INT) else builder.pick(0, 200)
            builder.do("ListBase", base - shift)
            offsets = [shift + builder.integer(0, 4) for _ in range(3)]
            zeros = [0] * (kind - gl.FLOAT) * (kind > gl.FLOAT)
            values = [value for offset in offsets for value in (*zeros, offset)]
            builder.do("CallLists", 3, kind, Data(values, DATA_TYPES.get(kind, "uint8")))


@in_both_compile_modes
@holds("list.errors")
def test_errors_come_at_execution(builder: StreamBuilder, how: int) -> None:
    with builder.feedback(builder.cycle(TYPES)):
        with protocol.compiling(builder, 1, how):
            builder.do("Begin", gl.POINTS)
            builder.do("PassThrough", 1)
            builder.do("End")
            builder.do("PassThrough", 2)
        protocol.drain_errors(builder)
        with protocol.compiling(builder, 2, how):
            builder.do("PassThrough", 3)
        with protocol.compiling(builder, 3, how):
            builder.do("Bitmap", -1, 0, 0, 0, 0, 0, None)
            builder.do("PassThrough", 4)
        protocol.drain_errors(builder)
        for name in builder.shuffled((1, 2, 3, 1)):
            if name == 2:
                builder.do("Begin", gl.POINTS)
            builder.do("CallList", name)
            if name == 2:
                builder.do("End")
            protocol.drain_errors(builder)
