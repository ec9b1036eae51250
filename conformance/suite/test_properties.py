"""Five rules that need no model of the pipeline: a second check, independent of the first."""

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from conformance.harness.properties import DriverUnderTest
from conformance.strategies import drawings, feedback_types, markers
from reference import gl
from reference.stream import Stream, call

ENUMS, SIZES = st.integers(0, 2**32 - 1), st.integers(-(2**31), 64)
ENTER, LEAVE = call("glRenderMode", gl.FEEDBACK), call("glRenderMode", gl.RENDER)


def values_per_vertex(driver: DriverUnderTest, feedback_type: int) -> int:
    """Table 5.2."""
    k = 1 if driver.capabilities.color_index else 4
    return {
        gl.TYPE_2D: 2,
        gl.TYPE_3D: 3,
        gl.TYPE_3D_COLOR: 3 + k,
        gl.TYPE_3D_COLOR_TEXTURE: 7 + k,
        gl.TYPE_4D_COLOR_TEXTURE: 8 + k,
    }[feedback_type]


@pytest.mark.clauses("grammar.parses")
@given(drawing=drawings(), feedback_type=feedback_types())
def test_the_array_is_a_sequence_of_records(
    driver: DriverUnderTest, drawing: Stream, feedback_type: int
) -> None:
    vertex, answer = (
        values_per_vertex(driver, feedback_type),
        driver.feedback(drawing, feedback_type),
    )
    rest = answer.values
    assert answer.count == len(rest)
    while rest:
        token, *rest = rest
        if token == gl.PASS_THROUGH_TOKEN:
            length = 1
        elif token in (gl.LINE_TOKEN, gl.LINE_RESET_TOKEN):
            length = 2 * vertex
        elif token == gl.POLYGON_TOKEN:
            assert rest and rest[0] >= 3 and rest[0].is_integer()
            length = 1 + int(rest[0]) * vertex
        else:
            assert token in (
                gl.POINT_TOKEN,
                gl.BITMAP_TOKEN,
                gl.DRAW_PIXEL_TOKEN,
                gl.COPY_PIXEL_TOKEN,
            )
            length = vertex
        assert len(rest) >= length
        rest = rest[length:]


@pytest.mark.clauses("count.returned")
@given(drawing=drawings([gl.POINTS]), feedback_type=feedback_types())
def test_a_vertex_has_as_many_values_as_its_type_says(
    driver: DriverUnderTest, drawing: Stream, feedback_type: int
) -> None:
    names = [each.name for each in drawing]
    vertices = names.count("glVertex3f") + names.count("glRasterPos3f")
    wanted = vertices * (1 + values_per_vertex(driver, feedback_type)) + 2 * names.count(
        "glPassThrough"
    )
    assert driver.feedback(drawing, feedback_type).count == wanted


@pytest.mark.clauses("error.bad-type", "error.negative-size", "error.rebind", "error.none")
@given(size=SIZES, kind=feedback_types() | ENUMS, in_a_pass=st.booleans())
def test_each_mistake_in_giving_an_array_has_its_error(
    driver: DriverUnderTest, size: int, kind: int, in_a_pass: bool
) -> None:
    mistakes = {
        gl.INVALID_VALUE: size < 0,
        gl.INVALID_ENUM: not gl.TYPE_2D <= kind <= gl.TYPE_4D_COLOR_TEXTURE,
        gl.INVALID_OPERATION: in_a_pass,
    }
    permitted = [error for error, is_made in mistakes.items() if is_made] or [gl.NO_ERROR]
    giving = [call("glFeedbackBuffer", size, kind)]
    answer = driver.feedback(giving) if in_a_pass else driver.run(giving)
    assert (answer.errors or [gl.NO_ERROR])[0] in permitted


@pytest.mark.clauses("error.bad-mode", "error.no-buffer")
@given(mode=st.just(gl.FEEDBACK) | ENUMS)
def test_a_mode_that_cannot_be_entered_has_its_error(driver: DriverUnderTest, mode: int) -> None:
    assume(mode not in (gl.RENDER, gl.SELECT))
    answer = driver.run([call("glRenderMode", mode), call("glGetIntegerv", gl.RENDER_MODE)])
    assert answer.errors == [gl.INVALID_OPERATION if mode == gl.FEEDBACK else gl.INVALID_ENUM]
    assert answer.returned == [0, gl.RENDER]


@pytest.mark.clauses("overflow.prefix", "overflow.result", "overflow.bounds")
@given(drawing=drawings(), feedback_type=feedback_types(), data=st.data())
def test_a_short_array_holds_the_start_of_the_output(
    driver: DriverUnderTest, drawing: Stream, feedback_type: int, data: st.DataObject
) -> None:
    whole = driver.feedback(drawing, feedback_type)
    assume(whole.count > 1)
    size = data.draw(st.integers(1, whole.count - 1))
    cut = driver.feedback(drawing, feedback_type, size=size)
    assert cut.count == -1
    assert cut.values == pytest.approx(whole.values[:size], rel=1e-5, nan_ok=True)
    assert cut.guards_untouched


@pytest.mark.clauses("list.immediate", "list.compile-only")
@given(marker=markers(), feedback_type=feedback_types(), executes=st.booleans())
def test_in_a_list_only_the_marker_is_kept_and_the_rest_acts_at_once(
    driver: DriverUnderTest, marker: Stream, feedback_type: int, executes: bool
) -> None:
    mode = call("glGetIntegerv", gl.RENDER_MODE)
    compiled = (
        call("glNewList", 1, gl.COMPILE_AND_EXECUTE if executes else gl.COMPILE),
        *(call("glFeedbackBuffer", 64, feedback_type), ENTER, mode, *marker, LEAVE),
        call("glEndList"),
    )
    _, mode_in_list, count_in_list, mode_after_call, _, count_of_call = driver.run(
        [*compiled, call("glCallList", 1), mode, ENTER, call("glCallList", 1), LEAVE]
    ).returned
    assert (mode_in_list, count_in_list) == (gl.FEEDBACK, 2 if executes else 0)
    assert (mode_after_call, count_of_call) == (gl.RENDER, 2)
