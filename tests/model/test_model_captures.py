"""Draws of as many vertices as transform feedback captured (4.6, 13.3)."""

import pytest
from model_helpers import VIEWPORT, last_pass, observe

from reference import gl
from reference.errors import Refused

ARRAY = f"glVertexPointer(2, GL_FLOAT, 0, {{{'0, ' * 15}0}}); glEnableClientState(GL_VERTEX_ARRAY);"


def capture(name, room, during):
    return (
        f"glBindBuffer(GL_ARRAY_BUFFER, {name + 1});"
        f"glBufferData(GL_ARRAY_BUFFER, {room}, NULL, GL_DYNAMIC_COPY);"
        f"glBindBuffer(GL_ARRAY_BUFFER, 0); glBindTransformFeedback(GL_TRANSFORM_FEEDBACK, {name});"
        f"glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, {name + 1}); {ARRAY}"
        f"glUseProgram(SHADER_CAPTURING); glBeginTransformFeedback(GL_POINTS); {during}"
        "glEndTransformFeedback(); glUseProgram(0);"
    )


TWO_AND_THREE = "glDrawArrays(GL_POINTS, 0, 2); glDrawArrays(GL_POINTS, 1, 3);"


@pytest.mark.parametrize(
    ("command", "points"),
    [
        ("glDrawTransformFeedback(GL_POINTS, 0)", 5),
        ("glDrawTransformFeedback(GL_POINTS, 1)", 3),  # 63 bytes hold three whole vertices
        ("glDrawTransformFeedbackInstanced(GL_POINTS, 1, 2)", 6),
        ("glDrawTransformFeedbackStream(GL_POINTS, 0, 1)", 0),
        ("glDrawTransformFeedbackStreamInstanced(GL_POINTS, 0, 0, 3)", 15),
    ],
)
def test_the_count_is_that_of_the_named_objects_capture(command, points):
    before = capture(0, 256, TWO_AND_THREE) + capture(1, 63, TWO_AND_THREE)
    start = f"glFeedbackBuffer(99, GL_2D, buffer); {before} {VIEWPORT} glRenderMode(GL_FEEDBACK);"
    count, _ = last_pass(f"{start} {command}; glRenderMode(GL_RENDER)")
    assert count == 3 * points


def test_it_is_an_error_before_any_capture_has_ended():
    assert observe("glDrawTransformFeedback(GL_POINTS, 0)").final_errors == [gl.INVALID_OPERATION]


@pytest.mark.parametrize(
    "during",
    ["glPauseTransformFeedback();", "glBegin(GL_POINTS);", "glDrawArrays(GL_LINES, 0, 2);"],
)
def test_any_other_way_to_capture_is_refused(during):
    with pytest.raises(Refused, match="only points from glDrawArrays"):
        observe(capture(0, 256, during))
