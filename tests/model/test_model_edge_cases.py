"""Streams that are unsafe or unspecified, and outputs at the edge of what is permitted."""

import tracemalloc

import numpy as np
import pytest
from model_helpers import PIXELS, VIEWPORT, draw, stream_of

from conformance.drivers.software import ReferenceDriver
from conformance.judge import compare
from conformance.judge.matching import locate
from reference import gl
from reference.bounds.numbers import exact
from reference.capabilities import Capabilities
from reference.errors import Refused
from reference.machine.interpreter import expect

FEEDBACK = "glFeedbackBuffer(99, GL_4D_COLOR_TEXTURE, buffer); glRenderMode(GL_FEEDBACK);"
COMPILE = "glNewList(1, GL_COMPILE);"
INCOMPLETE = "glBindFramebuffer(GL_FRAMEBUFFER, 1);"
COMMAND = (
    "glBindBuffer(GL_DRAW_INDIRECT_BUFFER, 1);"
    "glBufferData(GL_DRAW_INDIRECT_BUFFER, 20, (GLuint[]){0, 0, 0, 0, 0}, GL_STATIC_DRAW);"
)
NO_DEPTH = INCOMPLETE + (
    "glBindRenderbuffer(GL_RENDERBUFFER, 1);"
    "glRenderbufferStorage(GL_RENDERBUFFER, GL_RGBA8, 1, 1);"
    "glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, 1);"
)


def expected(text):
    return expect(stream_of(text), Capabilities())


@pytest.mark.parametrize(
    ("calls", "reason"),
    [
        (COMPILE + "glMap1f(GL_MAP1_INDEX, 0, 1, 99999, 2, {1, 2})", "past the end"),
        (COMPILE + "glMap2d(GL_MAP2_INDEX, 0, 1, 1, 1, 0, 1, 1, 9999, {1})", "past the end"),
        (COMPILE + "glMap1f(GL_MAP1_INDEX, 0, 1, -9, 2, {1, 2})", "negative"),
        (COMPILE + "glUseProgram(99)", "program"),
        ("glVertexPointer(2, GL_FLOAT, 4096, {0, 0})", "stride"),
        (
            COMMAND + "glPushClientAttrib(GL_CLIENT_VERTEX_ARRAY_BIT);"
            "glBindBuffer(GL_DRAW_INDIRECT_BUFFER, 0); glPopClientAttrib();"
            "glDrawArraysIndirect(GL_POINTS, 0)",
            "buffer objects only",
        ),
        (COMMAND + "glDrawElementsIndirect(GL_POINTS, GL_UNSIGNED_INT, 0)", "buffer objects only"),
        (COMMAND + "glMultiDrawArraysIndirect(GL_POINTS, 0, 0, 0)", "zero draws"),
        (draw("POINTS", *["glSelectBuffer(100000000, buffer)"] * 2), "output arrays"),
        ("glReadPixels(0, 0, 1, 1, GL_COLOR_INDEX, GL_FLOAT, result)", "no indexes"),
        (INCOMPLETE + "glClear(GL_COLOR_BUFFER_BIT)", "complete"),
        (INCOMPLETE + "glBegin(GL_POINTS)", "complete"),
        (INCOMPLETE + "glReadPixels(0, 0, 1, 1, GL_RGBA, GL_FLOAT, result)", "complete"),
        (NO_DEPTH + "glCopyPixels(0, 0, 1, 1, GL_DEPTH)", "no depth"),
        (NO_DEPTH + "glDrawPixels(1, 1, GL_DEPTH_COMPONENT, GL_FLOAT, {0})", "no depth"),
        ("glPointSize(NAN)", "unspecified"),
        ("glLineWidth(NAN)", "unspecified"),
        ("glFogf(GL_FOG_DENSITY, NAN)", "unspecified"),
        ("glLightf(GL_LIGHT0, GL_SPOT_CUTOFF, NAN)", "unspecified"),
        ("glMaterialf(GL_FRONT, GL_SHININESS, NAN)", "unspecified"),
        ("glFrustum(0, 1, 0, 1, NAN, 1)", "unspecified"),
    ],
    ids=lambda value: value[-40:],
)
def test_refusals(calls, reason):
    with pytest.raises(Refused, match=reason):
        expected(calls)


@pytest.mark.parametrize(
    ("calls", "other"),
    [
        ("glLightf(GL_FRONT, GL_SPOT_CUTOFF, 91)", gl.INVALID_ENUM),
        ("glMaterialf(GL_LIGHT0, GL_SHININESS, -1)", gl.INVALID_ENUM),
        (
            "glActiveTexture(GL_TEXTURE1); glMap1f(GL_MAP1_INDEX, 0, 0, 1, 1, {1})",
            gl.INVALID_OPERATION,
        ),
    ],
)
def test_either_of_two_errors_is_right(calls, other):
    (raised,) = expected(calls).events
    assert raised.codes == {gl.INVALID_VALUE, other}


def is_accepted(calls, offset, value):
    """Whether the model's own output is still right with one value replaced."""
    stream = stream_of(f"{FEEDBACK} {VIEWPORT} {calls} glRenderMode(GL_RENDER)")
    observation = ReferenceDriver().run(stream)
    observation.contents[len(stream) - 1][0].view(np.float32)[offset] = value
    return not compare(stream, expect(stream, Capabilities()), observation).discrepancies


X, RED, S = 1, 5, 9  # in the record of a point


def test_a_tiny_value_may_be_flushed_to_zero():
    assert is_accepted(draw("POINTS", "glTexCoord1f(1e-40)", (0, 0)), S, 0)
    assert not is_accepted(draw("POINTS", "glTexCoord1f(1e-30)", (0, 0)), S, 0)


def test_a_color_that_is_no_number_need_not_be_clamped():
    assert is_accepted(draw("POINTS", "glColor3f(NAN, 0, 0)", (0, 0)), RED, np.nan)
    assert not is_accepted(draw("POINTS", "glColor3f(2, 0, 0)", (0, 0)), RED, np.nan)


CURVE = (
    "glMap1f(GL_MAP1_VERTEX_3, 0, 1, 3, 4, {20, 50, 0, 40, 50, 0, 60, 50, 0, 80, 50, 0});"
    "glEnable(GL_MAP1_VERTEX_3);"
)


def test_the_error_of_evaluation_does_not_reach_a_constant_w():
    point = PIXELS + CURVE + draw("POINTS", "glEvalCoord1f(1)")
    assert is_accepted(point, X, 80.01)
    assert not is_accepted(point, X, 80.1)


def test_evaluation_may_overflow():
    assert is_accepted(CURVE + draw("POINTS", "glEvalCoord1d(1e200)", (0, 0)), X, 50)


EDGE_ON = draw("TRIANGLES", (0, 0, -0.5), (0, 0.5, 0), (0, 0, 0.5))


@pytest.mark.parametrize(
    ("calls", "certain"),
    [
        (draw("LINES", (0, 0, -0.5), (0, 0, 0.5)), True),
        (draw("LINES", (0, 0, -2), (0, 0, 2)), True),
        (EDGE_ON, True),
        ("glEnable(GL_CULL_FACE);" + EDGE_ON, False),
    ],
)
def test_a_primitive_needs_no_extent_in_the_window_to_hit(calls, certain):
    (selection,) = expected(f"glSelectBuffer(9, buffer); glRenderMode(GL_SELECT); {calls}").passes
    assert selection.groups[0].permitted()[0].certain == certain


def test_a_large_polygon_is_located_in_little_memory():
    points = np.arange(3000, dtype=np.float32).reshape(-1, 2)
    tracemalloc.start()
    corners = locate(points, exact(points).widened(0.1))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert corners == list(range(1500))
    assert peak < 16 << 20
