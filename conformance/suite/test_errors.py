"""The right error for each mistake; and a call that fails changes nothing."""

import pytest
from hypothesis import strategies as st

from conformance.bench import holds
from conformance.strategies import Scene, drawing, protocol
from conformance.strategies.scene import TYPES
from reference import gl

MODES = {"render": gl.RENDER, "feedback": gl.FEEDBACK, "select": gl.SELECT}
in_each_mode = pytest.mark.parametrize("mode", MODES.values(), ids=list(MODES))
ENUMS = st.integers(0, 2**32 - 1)


@in_each_mode
@holds("error.bad-type", "error.no-effect", weight=2)
def test_unknown_type(scene: Scene, mode: int) -> None:
    anything = scene.draw(ENUMS.filter(lambda value: value not in TYPES))
    alias = scene.pick(*TYPES) + 2**16  # drivers store enums in 16 bits
    near = (TYPES[-1] + 1, TYPES[0] - 1, gl.FEEDBACK, gl.POINT_TOKEN, 0)
    kind = scene.cycle((*near, alias, anything))
    protocol.around_failure(scene, mode, lambda: scene.do("FeedbackBuffer", 50, kind))


@in_each_mode
@holds("error.negative-size", weight=2)
def test_negative_size(scene: Scene, mode: int) -> None:
    size = scene.cycle((-1, scene.draw(st.integers(-(2**31), -2)), -(2**31)))
    protocol.around_failure(
        scene, mode, lambda: scene.do("FeedbackBuffer", size, scene.pick(*TYPES))
    )


@in_each_mode
@holds("error.bad-mode", weight=2)
def test_unknown_mode(scene: Scene, mode: int) -> None:
    anything = scene.draw(ENUMS.filter(lambda value: value not in MODES.values()))
    wrong = scene.cycle((gl.SELECT + 1, anything, gl.RENDER - 1, gl.TYPE_2D, 0, mode + 2**16))
    protocol.around_failure(scene, mode, lambda: scene.do("RenderMode", wrong))


@holds("error.rebind", weight=3)
def test_rebinding_in_feedback_mode(scene: Scene) -> None:
    size = scene.cycle((500, 0, 3))
    protocol.around_failure(
        scene, gl.FEEDBACK, lambda: scene.do("FeedbackBuffer", size, scene.pick(*TYPES))
    )


@holds("error.rebind", weight=1)
def test_rebinding_before_any_output(scene: Scene) -> None:
    with scene.feedback(scene.cycle(TYPES)):
        protocol.bind(scene)
        protocol.drain_errors(scene)
        protocol.output(scene, cheap=True)


@pytest.mark.parametrize("before", ["nothing", "failed-binding", "selection"])
@holds("error.no-buffer", "error.no-effect")
def test_entering_without_an_array(scene: Scene, before: str) -> None:
    if before == "failed-binding":
        scene.do("FeedbackBuffer", *scene.cycle(((-1, gl.TYPE_2D), (20, 0))))
        protocol.drain_errors(scene)
    elif before == "selection":
        scene.do("SelectBuffer", 20)
        scene.do("RenderMode", scene.cycle((gl.SELECT, gl.RENDER)))
    scene.do("RenderMode", gl.FEEDBACK)
    protocol.drain_errors(scene)
    protocol.query_feedback(scene)
    scene.do("RenderMode", gl.RENDER)
    with scene.feedback(scene.pick(*TYPES)):
        protocol.output(scene, cheap=True)


@in_each_mode
@holds("error.begin-end", weight=0.25)
def test_each_command_between_begin_and_end(scene: Scene, mode: int) -> None:
    protocol.bind(scene)
    scene.do("SelectBuffer", 200)
    scene.do("RenderMode", mode)
    scene.do("PushName", 7)
    for command in scene.shuffled(protocol.forbidden_in_primitive(scene)):
        scene.do("Begin", gl.POINTS)
        protocol.example_call(scene, command)
        scene.do("End")
        protocol.drain_errors(scene)
    scene.do("End")
    protocol.drain_errors(scene)
    protocol.query_feedback(scene)
    protocol.query_selection(scene)
    scene.do("RenderMode", gl.FEEDBACK)
    scene.do("Bitmap", 0, 0, 0, 0, 0, 0, None)
    drawing.primitive(scene, gl.TRIANGLES, count=3)
    scene.do("RenderMode", gl.RENDER)


@holds("error.begin-end", "error.no-effect", weight=0.5)
def test_a_misplaced_command_leaves_its_primitive_whole(scene: Scene) -> None:
    misplaced = [("PassThrough", 5), ("FeedbackBuffer", 9, gl.TYPE_2D), ("SelectBuffer", 9)]
    misplaced += [("RenderMode", mode) for mode in MODES.values()]
    scene.do("SelectBuffer", 200)
    with scene.feedback(scene.cycle(TYPES)):
        for name, *args in scene.shuffled(misplaced):
            drawing.primitive(scene, gl.TRIANGLES, count=3)
            end = scene.calls.pop()
            scene.do(str(name), *args)
            scene.calls.append(end)
            protocol.drain_errors(scene)


@holds("error.other", weight=0.5)
def test_pipeline_errors_during_a_pass(scene: Scene) -> None:
    mistakes = [
        ("Begin", 0x1234),
        ("PopMatrix",),
        ("PopAttrib",),
        ("Viewport", 5, 5, -1, 10),
        ("Frustum", -1, 1, -1, 1, 0, 1),
        ("PolygonMode", gl.FRONT, 0x1234),
        ("Bitmap", -1, 1, 0, 0, 5, 5, protocol.FOUR_BYTES),
        ("CopyPixels", 0, 0, -1, 1, gl.COLOR),
        ("DrawPixels", -1, 1, gl.DEPTH_COMPONENT, gl.FLOAT, protocol.FOUR_BYTES),
        ("DrawArrays", gl.POINTS, 0, -1),
    ]
    with scene.feedback():
        for name, *args in scene.shuffled(mistakes):
            scene.do(str(name), *args)
            protocol.drain_errors(scene)
        scene.do("Bitmap", 0, 0, 0, 0, 0, 0, None)
        drawing.primitive(scene, gl.TRIANGLES, count=3)


@holds("error.bad-type", "error.negative-size", "error.bad-mode", weight=2)
def test_the_first_of_several_errors_is_kept(scene: Scene) -> None:
    mistakes = [
        ("FeedbackBuffer", -1, gl.TYPE_2D),
        ("FeedbackBuffer", 4, 0),
        ("FeedbackBuffer", -1, 0),
        ("RenderMode", 0),
    ]
    for name, *args in scene.shuffled(mistakes)[:2]:
        scene.do(str(name), *args)
    with scene.feedback():
        protocol.output(scene, cheap=True)
    for _ in range(3):
        scene.do("GetError")


@holds("error.none")
def test_calls_in_order_raise_nothing(scene: Scene) -> None:
    for mode in (gl.RENDER, *scene.shuffled([*MODES.values()] * 2), gl.RENDER):
        if scene.calls and scene.calls[-1].name == "glGetError":
            scene.do("RenderMode", mode)
        scene.do("PassThrough", 1)
        if mode != gl.FEEDBACK:
            protocol.bind(scene)
        if mode != gl.SELECT:
            scene.do("SelectBuffer", 50)
        scene.do("GetError")
