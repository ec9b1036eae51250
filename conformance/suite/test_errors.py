"""The right error for each mistake; and a call that fails changes nothing."""

import pytest
from hypothesis import strategies as st

from conformance.harness.checker import holds
from conformance.strategies import StreamBuilder, drawing, protocol
from conformance.strategies.stream_builder import ROOMY, TYPES
from reference import gl

MODES = {"render": gl.RENDER, "feedback": gl.FEEDBACK, "select": gl.SELECT}
in_each_mode = pytest.mark.parametrize("mode", MODES.values(), ids=list(MODES))
ENUMS = st.integers(0, 2**32 - 1)
FLAT_VOLUMES = ((1, 1, -1, 1, 1, 2), (-1, 1, 1, 1, 1, 2), (-1, 1, -1, 1, 2, 2))


def _offset(mode: int) -> int:
    """So that two streams in each mode give six values between them."""
    return 2 * list(MODES.values()).index(mode)


@in_each_mode
@holds("error.bad-type", "error.no-effect", weight=2)
def test_unknown_type(builder: StreamBuilder, mode: int) -> None:
    anything = builder.draw(ENUMS.filter(lambda value: value not in TYPES))
    alias = builder.pick(*TYPES) + 2**16  # drivers store enums in 16 bits
    near = (TYPES[-1] + 1, TYPES[0] - 1, gl.FEEDBACK, gl.POINT_TOKEN, 0)
    kind = builder.cycle((*near, alias, anything), _offset(mode))
    protocol.around_failure(builder, mode, lambda: builder.do("FeedbackBuffer", 50, kind))


@in_each_mode
@holds("error.negative-size", weight=2)
def test_negative_size(builder: StreamBuilder, mode: int) -> None:
    size = builder.cycle((-1, builder.draw(st.integers(-(2**31), -2)), -(2**31)), _offset(mode))
    protocol.around_failure(
        builder, mode, lambda: builder.do("FeedbackBuffer", size, builder.pick(*TYPES))
    )


@in_each_mode
@holds("error.bad-mode", weight=2)
def test_unknown_mode(builder: StreamBuilder, mode: int) -> None:
    anything = builder.draw(ENUMS.filter(lambda value: value not in MODES.values()))
    wrong = builder.cycle(
        (gl.SELECT + 1, anything, gl.RENDER - 1, gl.TYPE_2D, 0, mode + 2**16), _offset(mode)
    )
    protocol.around_failure(builder, mode, lambda: builder.do("RenderMode", wrong))


@holds("error.rebind", weight=3)
def test_rebinding_in_feedback_mode(builder: StreamBuilder) -> None:
    size = builder.cycle((500, 0, 3))
    protocol.around_failure(
        builder, gl.FEEDBACK, lambda: builder.do("FeedbackBuffer", size, builder.pick(*TYPES))
    )


@holds("error.rebind", weight=1)
def test_rebinding_before_any_output(builder: StreamBuilder) -> None:
    with builder.feedback(builder.cycle(TYPES)):
        protocol.bind(builder)
        protocol.drain_errors(builder)
        protocol.output(builder, cheap=True)


@pytest.mark.parametrize("before", ["nothing", "failed-binding", "selection"])
@holds("error.no-buffer", "error.no-effect")
def test_entering_without_an_array(builder: StreamBuilder, before: str) -> None:
    if before == "failed-binding":
        builder.do("FeedbackBuffer", *builder.cycle(((-1, gl.TYPE_2D), (20, 0))))
        protocol.drain_errors(builder)
    elif before == "selection":
        builder.do("SelectBuffer", 20)
        builder.do("RenderMode", builder.cycle((gl.SELECT, gl.RENDER)))
    builder.do("RenderMode", gl.FEEDBACK)
    protocol.drain_errors(builder)
    protocol.query_feedback(builder)
    builder.do("RenderMode", gl.RENDER)
    with builder.feedback(builder.pick(*TYPES)):
        protocol.output(builder, cheap=True)


@in_each_mode
@holds("error.begin-end", weight=0.25)
def test_each_command_between_begin_and_end(builder: StreamBuilder, mode: int) -> None:
    builder.do("FeedbackBuffer", ROOMY, builder.pick(*TYPES))
    builder.do("SelectBuffer", 200)
    builder.do("RenderMode", mode)
    builder.do("PushName", 7)
    for command in builder.shuffled(protocol.forbidden_in_primitive(builder)):
        builder.do("Begin", gl.LINE_LOOP)  # which the command must neither end nor restart
        builder.do("Vertex3f", *builder.reals(3, -0.5, -0.1))
        protocol.example_call(builder, command)
        builder.do("Vertex3f", *builder.reals(3, 0.1, 0.5))
        builder.do("End")
        protocol.drain_errors(builder)
    builder.do("End")
    protocol.drain_errors(builder)
    protocol.query_feedback(builder)
    protocol.query_selection(builder)
    builder.do("RenderMode", gl.FEEDBACK)
    builder.do("Bitmap", 0, 0, 0, 0, 0, 0, None)
    drawing.primitive(builder, gl.TRIANGLES, count=3)
    builder.do("RenderMode", gl.RENDER)


@holds("error.begin-end", "error.no-effect", weight=0.5)
def test_a_misplaced_command_leaves_its_primitive_whole(builder: StreamBuilder) -> None:
    misplaced = [("PassThrough", 5), ("FeedbackBuffer", 9, gl.TYPE_2D), ("SelectBuffer", 9)]
    misplaced += [("RenderMode", mode) for mode in MODES.values()]
    builder.do("SelectBuffer", 200)
    with builder.feedback(builder.cycle(TYPES)):
        for name, *args in builder.shuffled(misplaced):
            drawing.primitive(builder, gl.TRIANGLES, count=3)
            end = builder.calls.pop()
            builder.do(str(name), *args)
            builder.calls.append(end)
            protocol.drain_errors(builder)


@holds("error.other", weight=0.5)
def test_pipeline_errors_during_a_pass(builder: StreamBuilder) -> None:
    mistakes = [
        ("Begin", 0x1234),
        ("PopMatrix",),
        ("PopAttrib",),
        ("Viewport", 5, 5, -1, 10),
        *((name, *volume) for name in ("Ortho", "Frustum") for volume in FLAT_VOLUMES),
        ("Frustum", -1, 1, -1, 1, 0, 1),
        ("Frustum", -1, 1, -1, 1, 1, 0),
        ("ClipPlane", gl.CLIP_PLANE0 - 1, [1, 0, 0, 0]),
        ("PolygonMode", gl.FRONT, 0x1234),
        ("Bitmap", -1, 1, 0, 0, 5, 5, protocol.FOUR_BYTES),
        ("CopyPixels", 0, 0, -1, 1, gl.COLOR),
        ("DrawPixels", -1, 1, gl.DEPTH_COMPONENT, gl.FLOAT, protocol.FOUR_BYTES),
        ("DrawArrays", gl.POINTS, 0, -1),
    ]
    with builder.feedback():
        for name, *args in builder.shuffled(mistakes):
            builder.do(str(name), *args)
            protocol.drain_errors(builder)
        builder.do("Bitmap", 0, 0, 0, 0, 0, 0, None)
        drawing.primitive(builder, gl.TRIANGLES, count=3)


@holds("error.first-kept", "error.bad-type", "error.negative-size", "error.bad-mode", weight=2)
def test_the_first_of_several_errors_is_kept(builder: StreamBuilder) -> None:
    mistakes = [
        ("FeedbackBuffer", -1, gl.TYPE_2D),
        ("FeedbackBuffer", 4, 0),
        ("FeedbackBuffer", -1, 0),
        ("RenderMode", 0),
    ]
    for name, *args in builder.shuffled(mistakes)[:2]:
        builder.do(str(name), *args)
    with builder.feedback():
        protocol.output(builder, cheap=True)
    for _ in range(3):
        builder.do("GetError")


@holds("error.none")
def test_calls_in_order_raise_nothing(builder: StreamBuilder) -> None:
    for mode in (gl.RENDER, *builder.shuffled([*MODES.values()] * 2), gl.RENDER):
        if builder.calls and builder.calls[-1].name == "glGetError":
            builder.do("RenderMode", mode)
        builder.do("PassThrough", 1)
        if mode != gl.FEEDBACK:
            protocol.bind(builder)
        if mode != gl.SELECT:
            builder.do("SelectBuffer", 50)
        builder.do("GetError")
    builder.do("FeedbackBuffer", 1, gl.TYPE_2D)  # nor does an overflow
    builder.do("SelectBuffer", 1)
    for mode in (gl.FEEDBACK, gl.SELECT):
        builder.do("RenderMode", mode)
        drawing.primitive(builder, gl.POINTS)
        builder.do("RenderMode", gl.RENDER)
        builder.do("GetError")
