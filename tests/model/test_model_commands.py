"""Raster positions, buffers, errors, lists, arrays, evaluators and selection.

The values are worked out from the specification.
"""

import numpy as np
import pytest
from model_helpers import (
    COLOR,
    PIXELS,
    TEXTURE,
    XY,
    XYZW,
    draw,
    last_pass,
    observe,
    only_vertex,
    outputs,
    returned,
    tokens,
)

from reference import gl

BITMAP = "glBitmap(1, 1, 7, 7, 5, -2, {0});"
ORIGIN = draw("POINTS", (0, 0))


def test_a_raster_position_is_processed_as_a_vertex():
    state = "glEnable(GL_LIGHTING); glMatrixMode(GL_TEXTURE); glTranslatef(3, 0, 0);"
    vertex = only_vertex(f"{state} glRasterPos4f(1, 0, 1, 2); glTexCoord1f(9); {BITMAP}")
    assert vertex == pytest.approx([75, 50, 0.75, 2, 0.04, 0.04, 0.04, 1, 3, 0, 0, 1])


def test_a_window_position_is_not():
    state = "glEnable(GL_LIGHTING); glMatrixMode(GL_TEXTURE); glTranslatef(3, 0, 0);"
    calls = f"{state} glDepthRange(0.5, 1); glWindowPos3f(-5, 500, 0.5); {BITMAP}"
    assert outputs(f"{calls} glWindowPos3f(0, 0, 7); {BITMAP}", XYZW, COLOR, TEXTURE) == [
        [(-5, 500, 0.75, 1, 1, 1, 1, 1, 0, 0, 0, 1)],
        [(0, 0, 1, 1, 1, 1, 1, 1, 0, 0, 0, 1)],
    ]


def test_only_bitmaps_advance_and_only_valid_positions_are_reported():
    pixels = "glDrawPixels(1, 1, GL_RGBA, GL_UNSIGNED_BYTE, {0, 0, 0, 0});"
    images = f"{BITMAP} {pixels} glCopyPixels(0, 0, 1, 1, GL_COLOR);"
    assert outputs(images) == [[(0, 0)], [(5, -2)], [(5, -2)]]
    assert tokens(images) == [gl.BITMAP_TOKEN, gl.DRAW_PIXEL_TOKEN, gl.COPY_PIXEL_TOKEN]
    assert outputs("glRasterPos2f(2, 0);" + images) == []


@pytest.mark.parametrize(("size", "result"), [(0, -1), (4, -1), (5, 5), (6, 5)])
def test_feedback_overflow(size, result):
    calls = f"glFeedbackBuffer({size}, GL_2D, buffer); glRenderMode(GL_FEEDBACK); glPassThrough(7);"
    count, words = last_pass(f"{calls} {ORIGIN} glRenderMode(GL_RENDER)")
    assert count == result
    assert words.view(np.float32).tolist() == [0x700, 7, 0x701, 64, 48][:size]


@pytest.mark.parametrize(
    ("kind", "rgba", "index"),
    [("2D", 2, 2), ("3D", 3, 3), ("3D_COLOR", 7, 4), ("3D_COLOR_TEXTURE", 11, 8)],
)
def test_vertex_sizes_and_rewinding(kind, rgba, index):
    enter = "glRenderMode(GL_FEEDBACK);"
    calls = f"glFeedbackBuffer(99, GL_{kind}, buffer); {enter} {ORIGIN} {enter} {enter}"
    assert returned(calls) == [0, 1 + rgba, 0]
    assert returned(calls, color_index=True) == [0, 1 + index, 0]


FEEDBACK = "glFeedbackBuffer(9, GL_2D, buffer); glRenderMode(GL_FEEDBACK);"
SELECT = "glSelectBuffer(9, buffer); glRenderMode(GL_SELECT);"


@pytest.mark.parametrize(
    ("calls", "error"),
    [
        ("glFeedbackBuffer(-1, GL_2D, buffer)", gl.INVALID_VALUE),
        ("glFeedbackBuffer(1, GL_POINT, buffer)", gl.INVALID_ENUM),
        ("glRenderMode(GL_FEEDBACK)", gl.INVALID_OPERATION),
        ("glRenderMode(GL_SELECT)", gl.INVALID_OPERATION),
        ("glRenderMode(GL_POINT); glRenderMode(GL_SELECT)", gl.INVALID_ENUM),  # the first stays
        (FEEDBACK + FEEDBACK, gl.INVALID_OPERATION),
        (SELECT + SELECT, gl.INVALID_OPERATION),
        (SELECT + FEEDBACK, None),
        (draw("POINTS", "glPassThrough(1)"), gl.INVALID_OPERATION),
        ("glEnd()", gl.INVALID_OPERATION),
        (SELECT + "glLoadName(1)", gl.INVALID_OPERATION),
        (SELECT + "glPopName()", gl.STACK_UNDERFLOW),
        (SELECT + "glPushName(1);" * 64, None),
        (SELECT + "glPushName(1);" * 65, gl.STACK_OVERFLOW),
        ("glPopName(); glLoadName(1)", None),
        ("glPopMatrix()", gl.STACK_UNDERFLOW),
        ("glFrustum(0, 1, 0, 1, 0, 1)", gl.INVALID_VALUE),
        ("glOrtho(1, 1, 0, 1, 0, 1)", gl.INVALID_VALUE),
        ("glViewport(0, 0, -1, 1)", gl.INVALID_VALUE),
        ("glLightf(GL_LIGHT0, GL_SPOT_CUTOFF, 91)", gl.INVALID_VALUE),
        ("glTexGeni(GL_R, GL_TEXTURE_GEN_MODE, GL_SPHERE_MAP)", gl.INVALID_ENUM),
        ("glNewList(0, GL_COMPILE)", gl.INVALID_VALUE),
        ("glNewList(1, GL_COMPILE); glPopMatrix(); glEndList(); glCallList(1)", gl.STACK_UNDERFLOW),
    ],
    ids=lambda value: str(value)[-40:],
)
def test_errors(calls, error):
    assert observe(calls).final_errors == ([error] if error else [])


ARRAY = (
    "glEnableClientState(GL_VERTEX_ARRAY);"
    "glVertexPointer(2, GL_SHORT, 0, {0, 9, 1, 9, 2, 9, 3, 9, 4, 9});"
)
STEP = f"glTranslatef(1, 0, 0); {ORIGIN}"


@pytest.mark.parametrize(
    ("calls", "xs"),
    [  # the x of each vertex, a word for each record
        (f"glNewList(1, GL_COMPILE); {STEP} glEndList(); glCallList(1); glCallList(1)", "1 2"),
        (f"glNewList(1, GL_COMPILE_AND_EXECUTE); {STEP} glEndList(); glCallList(1)", "1 2"),
        (f"glNewList(1, GL_COMPILE); {STEP} glEndList(); glDeleteLists(1, 1); glCallList(1)", ""),
        (
            f"glNewList(7, GL_COMPILE); {STEP} glEndList(); glListBase(5);"
            "glCallLists(3, GL_UNSIGNED_BYTE, {2, 7, 2})",
            "1 2",
        ),
        (  # arrays are read when the list is compiled
            "glNewList(1, GL_COMPILE); glDrawArrays(GL_POINTS, 3, 1); glEndList();"
            "glDisableClientState(GL_VERTEX_ARRAY); glCallList(1)",
            "3",
        ),
        ("glDrawArrays(GL_LINE_STRIP, 1, 3)", "12 23"),
        (draw("LINES", "glArrayElement(4)", (7, 7)), "47"),
        ("glDrawElements(GL_LINES, 2, GL_UNSIGNED_SHORT, {4, 1})", "41"),
        ("glDrawRangeElements(GL_LINES, 1, 4, 2, GL_UNSIGNED_INT, {4, 1})", "41"),
        ("glMultiDrawArrays(GL_LINE_STRIP, {3, 1}, {2, 3}, 2)", "34 12 23"),
        ("glDrawElementsBaseVertex(GL_LINES, 2, GL_UNSIGNED_BYTE, {1, 0}, 2)", "32"),
        ("glDrawArraysInstanced(GL_LINE_STRIP, 1, 2, 2)", "12 12"),
        (  # the restart index is compared before the base is added
            "glEnable(GL_PRIMITIVE_RESTART); glPrimitiveRestartIndex(2);"
            "glDrawElementsBaseVertex(GL_LINE_STRIP, 5, GL_UNSIGNED_BYTE, {0, 1, 2, 3, 0}, 1)",
            "12 41",
        ),
        (
            "glBindBuffer(GL_DRAW_INDIRECT_BUFFER, 1);"
            "glBufferData(GL_DRAW_INDIRECT_BUFFER, 16, (GLuint[]){2, 1, 1, 0}, GL_STATIC_DRAW);"
            "glBindBuffer(GL_ARRAY_BUFFER, 2);"
            "glBufferData(GL_ARRAY_BUFFER, 12, (GLshort[]){5, 9, 6, 9, 7, 9}, GL_STATIC_DRAW);"
            "glVertexPointer(2, GL_SHORT, 0, 0); glDrawArraysIndirect(GL_LINES, 0)",
            "67",
        ),
    ],
)
def test_lists_and_arrays(calls, xs):
    found = outputs(PIXELS + ARRAY + calls)
    assert " ".join("".join(f"{x:g}" for x, _ in output) for output in found) == xs


def test_a_shader_sees_the_instance_number():
    calls = (
        "glEnableClientState(GL_VERTEX_ARRAY); glVertexPointer(2, GL_FLOAT, 0, {0, 0});"
        "glUseProgram(SHADER_INSTANCED); glDrawArraysInstanced(GL_POINTS, 0, 1, 2)"
    )
    assert outputs(calls, XY, TEXTURE) == [[(50, 50, 0, 0, 0, 1)], [(56.25, 53.125, 1, 1, 1, 2)]]


CURVE = (  # with t = (u - 2) / 4: x = 80 t, y = 10 + 80 t (1 - t)
    "glMap1f(GL_MAP1_VERTEX_3, 2, 6, 3, 3, {0, 10, 0, 40, 50, 0, 80, 10, 0});"
    "glEnable(GL_MAP1_VERTEX_3); glMapGrid1f(2, 2, 6);"
)
PATCH = (  # x = 40 u, y = 20 v
    "glMap2f(GL_MAP2_VERTEX_3, 0, 1, 6, 2, 0, 1, 3, 2, {0, 0, 0, 0, 20, 0, 40, 0, 0, 40, 20, 0});"
    "glEnable(GL_MAP2_VERTEX_3); glMapGrid2f(1, 0.25, 0.5, 1, 0.5, 1);"
)


@pytest.mark.parametrize(
    ("calls", "expected"),
    [
        (CURVE + draw("POINTS", "glEvalCoord1f(3)", "glEvalPoint1(1)"), [[(20, 25)], [(40, 30)]]),
        (CURVE + "glEvalMesh1(GL_LINE, 1, 2)", [[(40, 30), (80, 10)]]),
        (PATCH + draw("POINTS", "glEvalCoord2f(1, 0.25)"), [[(40, 5)]]),
        (PATCH + "glEvalMesh2(GL_POINT, 0, 1, 1, 1)", [[(10, 20)], [(20, 20)]]),
        # A quad strip of (u0, v0), (u0, v1), (u1, v0), (u1, v1).
        (PATCH + "glEvalMesh2(GL_FILL, 0, 1, 0, 1)", [[(10, 10), (10, 20), (20, 20), (20, 10)]]),
    ],
)
def test_evaluators(calls, expected):
    assert outputs(PIXELS + calls) == expected


def test_evaluated_attributes_do_not_become_current():
    maps = (
        "glMap2f(GL_MAP2_TEXTURE_COORD_1, 0, 1, 1, 1, 0, 1, 1, 1, {3});"
        "glEnable(GL_MAP2_TEXTURE_COORD_1); glEnable(GL_AUTO_NORMAL); glNormal3f(0, 0, 0.5);"
        "glEnable(GL_LIGHTING); glEnable(GL_LIGHT0);"
    )
    points = draw("POINTS", "glEvalCoord2f(0.5, 0.5)", (5, 5))
    assert outputs(PIXELS + PATCH + maps + points, slice(4, 5), slice(8, 9)) == [
        [(0.84, 3)],
        [(0.44, 0)],
    ]


FAR = 2**32 - 1
SLOPE = draw("TRIANGLES", (0, 0, -1), (2, 0, 1), (0, 1, -1))  # cut at x = 1, where z = 0


@pytest.mark.parametrize(
    ("calls", "count", "words"),
    [
        (draw("POINTS", (2, 0)), 0, []),
        (draw("POINTS", (0, 0, -0.5), (0, 0, 1)), 1, [0, FAR / 4, FAR]),
        ("glPushName(4); glPushName(5);" + SLOPE, 1, [2, 0, FAR / 2, 4, 5]),
        (
            f"glPushName(4); {ORIGIN} glLoadName(5); glLoadName(6); glRasterPos3f(0, 0, 1)",
            2,
            [1, FAR / 2, FAR / 2, 4, 1, FAR, FAR, 6],
        ),
        (f"glPushName(4); glInitNames(); glDepthRange(1, 0.5); {SLOPE}", 1, [0, FAR * 0.75, FAR]),
        ("glEnable(GL_CULL_FACE); glFrontFace(GL_CW);" + SLOPE, 0, []),
        ("glWindowPos3f(-9, -9, 0.25)", 1, [0, FAR / 4, FAR / 4]),
        (BITMAP, 0, []),
        (f"glPushName(1); {SLOPE}" * 2, -1, [1, 0, FAR / 2, 1, 2, 0, FAR / 2, 1]),
    ],
)
def test_selection(calls, count, words):
    found, array = last_pass(
        f"glSelectBuffer(8, buffer); glRenderMode(GL_SELECT); {calls}; glRenderMode(GL_RENDER)"
    )
    assert found == count
    assert array.tolist() == pytest.approx(words, abs=0.5)
