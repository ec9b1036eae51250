"""Display lists."""

from collections.abc import Callable

import pytest
from hypothesis import strategies as st

from conformance.bench import holds
from conformance.strategies import Scene, drawing, geometry, protocol, view
from conformance.strategies.arrays import ArrayPath
from conformance.strategies.geometry import Place
from conformance.strategies.scene import TYPES
from reference import gl
from reference.stream import DATA_TYPES, Data

CHANGES: tuple[Callable[[Scene], None], ...] = (view.polygon_modes, view.culling, view.viewport)
in_both_compile_modes = pytest.mark.parametrize(
    "how", [gl.COMPILE, gl.COMPILE_AND_EXECUTE], ids=["compile", "compile-and-execute"]
)


def content(scene: Scene, records: int = 2, *, cheap: bool = False) -> None:
    for _ in range(records):
        protocol.keep_apart(scene)
        protocol.output(scene, 1, cheap=cheap)


@in_both_compile_modes
@holds("list.immediate")
def test_mode_commands_act_at_once_and_are_not_kept(scene: Scene, how: int) -> None:
    with scene.feedback(gl.TYPE_2D):
        pass
    with protocol.compiling(scene, 1, how):
        protocol.bind(scene)
        protocol.query_feedback(scene)
        scene.do("RenderMode", gl.FEEDBACK)
        protocol.query_feedback(scene)
        content(scene)
    protocol.output(scene)
    with protocol.compiling(scene, 2, how):
        content(scene)
        scene.do("RenderMode", gl.RENDER)
        protocol.query_feedback(scene)
    with scene.feedback(scene.cycle(TYPES)):
        for name in (1, 2):
            scene.do("CallList", name)
            protocol.query_feedback(scene)
    with protocol.compiling(scene, 3, how):
        protocol.bind(scene)
        scene.do("RenderMode", gl.FEEDBACK)
    scene.do("RenderMode", gl.RENDER)
    protocol.bind(scene)
    scene.do("CallList", 3)
    protocol.query_feedback(scene)


@in_both_compile_modes
@holds("list.compile-only", "list.replay")
def test_markers_and_drawing_are_compiled(scene: Scene, how: int) -> None:
    with scene.feedback(scene.cycle(TYPES[::-1])):
        with protocol.compiling(scene, 1, how):
            for kind in scene.shuffled(tuple(protocol.RECORDS)):
                protocol.keep_apart(scene)
                protocol.RECORDS[kind](scene)
        scene.do("PassThrough", -1)
        scene.do("CallList", 1)
    with scene.feedback():
        scene.do("CallList", 1)


@holds("list.replay")
def test_a_list_is_drawn_under_the_state_at_its_call(scene: Scene) -> None:
    with protocol.compiling(scene, 1):
        for mode in scene.shuffled(geometry.ALL_MODES):
            protocol.keep_apart(scene)
            path = (
                ArrayPath(scene.pick("DrawArrays", "DrawElements"))
                if scene.chance(0.3)
                else drawing.immediate
            )
            drawing.primitive(
                scene, mode, scene.pick(Place.INSIDE, Place.INSIDE, Place.ACROSS), path=path
            )
        view.matrix_step(scene, "Rotate")
    with scene.feedback():
        scene.do("CallList", 1)
        scene.cycle(CHANGES)(scene)
        scene.do("ShadeModel", scene.cycle((gl.FLAT, gl.SMOOTH)))
        scene.do("CallList", 1)
        scene.do("Begin", gl.POINTS)  # with the current values that the list has left
        scene.do("Vertex2f", 0.125, 0.25)
        scene.do("End")


@holds("list.replay")
def test_a_primitive_may_span_lists(scene: Scene) -> None:
    mode = scene.cycle((gl.TRIANGLES, gl.LINE_STRIP, gl.POINTS))
    drawing.immediate(scene, mode, geometry.vertices(scene, mode, count=6))
    (begin, *vertices, end), scene.calls = scene.calls, []
    with protocol.compiling(scene, 1):
        scene.calls += vertices[: len(vertices) // 2]
    with scene.feedback():
        scene.calls.append(begin)
        scene.do("CallList", 1)
        scene.calls += [*vertices[len(vertices) // 2 :], end]


@holds("list.nested", weight=2)
def test_nested_lists(scene: Scene) -> None:
    """Each list may call later ones, which may not exist yet, or may be defined again."""
    for name in (1, 2, 3, 4, scene.pick(2, 3, 4)):
        callees = scene.draw(st.lists(st.integers(name + 1, 6), max_size=2))
        with protocol.compiling(scene, name):
            for callee in (name + 1, *callees):
                content(scene, 1, cheap=name < 4)
                scene.do("CallList", callee)
            scene.do("PassThrough", name)
    with scene.feedback(scene.cycle(TYPES)):
        scene.do("CallList", 1)
        scene.do("DeleteLists", 3, 1)
        scene.do("CallList", 1)


@holds("list.nested", weight=0.25)
def test_nesting_stops_at_its_limit(scene: Scene) -> None:
    depth = min(scene.capabilities.max_list_nesting + 2, 100)
    for name in range(1, depth + 1):
        with protocol.compiling(scene, name):
            scene.do("PassThrough", name)
            scene.do("CallList", name + 1)
    with scene.feedback():
        scene.do("CallList", 1)


@holds("list.call-lists")
def test_call_lists(scene: Scene) -> None:
    base = scene.cycle((300, 210))
    for name in range(4):
        with protocol.compiling(scene, base + name):
            content(scene, 1, cheap=True)
    with scene.feedback(scene.cycle(TYPES)):
        for kind in range(gl.BYTE, gl.TYPE_4_BYTES + 1):
            # Offsets below zero, or with a byte's top bit, show a type taken with the wrong sign.
            shift = -3 if kind in (gl.BYTE, gl.SHORT, gl.INT) else scene.pick(0, 200)
            scene.do("ListBase", base - shift)
            offsets = [shift + scene.integer(0, 4) for _ in range(3)]
            zeros = [0] * (kind - gl.FLOAT) * (kind > gl.FLOAT)
            values = [value for offset in offsets for value in (*zeros, offset)]
            scene.do("CallLists", 3, kind, Data(values, DATA_TYPES.get(kind, "uint8")))


@in_both_compile_modes
@holds("list.errors")
def test_errors_come_at_execution(scene: Scene, how: int) -> None:
    with scene.feedback(scene.cycle(TYPES)):
        with protocol.compiling(scene, 1, how):
            scene.do("Begin", gl.POINTS)
            scene.do("PassThrough", 1)
            scene.do("End")
            scene.do("PassThrough", 2)
        protocol.drain_errors(scene)
        with protocol.compiling(scene, 2, how):
            scene.do("PassThrough", 3)
        with protocol.compiling(scene, 3, how):
            scene.do("Bitmap", -1, 0, 0, 0, 0, 0, None)
            scene.do("PassThrough", 4)
        protocol.drain_errors(scene)
        for name in scene.shuffled((1, 2, 3, 1)):
            if name == 2:
                scene.do("Begin", gl.POINTS)
            scene.do("CallList", name)
            if name == 2:
                scene.do("End")
            protocol.drain_errors(scene)
