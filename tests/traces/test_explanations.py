"""What replay tells the author of a program whose driver is right."""

import re
from pathlib import Path

import pytest
from trace_helpers import replay

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
FEEDBACK = "glFeedbackBuffer(9999, GL_3D, buffer); glRenderMode(GL_FEEDBACK);\n"
SELECTION = "glSelectBuffer(64, buffer); glRenderMode(GL_SELECT); glPushName(4);\n"
LEAVE = "\nglRenderMode(GL_RENDER);\n"


def drawn(mode, *corners):
    vertices = " ".join(f"glVertex{len(each)}f{each};" for each in corners)
    return f"glBegin(GL_{mode}); {vertices} glEnd();"


@pytest.fixture
def told(tmp_path, capsys):
    def told(source, driver="reference"):
        if isinstance(source, str):
            (tmp_path / "pasted.c").write_text(source)
            source = tmp_path / "pasted.c"
        status, _ = replay(source, tmp_path / "out", driver=driver)
        said = "".join(capsys.readouterr())
        assert status == 0, said
        return re.sub(r"\s+", " ", said)

    return told


@pytest.mark.parametrize("driver", ["reference", pytest.param("auto", marks=pytest.mark.driver)])
@pytest.mark.parametrize(
    ("name", "sentences"),
    [
        ("mistakes/array-too-small",
         ["Line 10 returned -1, a negative count", "takes 23 values", "line 3 gave room for 16"]),
        ("mistakes/no-name-pushed",
         ["Line 6: glLoadName raised GL_INVALID_OPERATION, because the name stack is empty",
          "a hit with no name"]),
        ("mistakes/nothing-comes-back",
         ["Line 6: a triangle is culled as back-facing",
          "Line 12: a bitmap is without a valid raster position",
          "line 11 lies beyond the far plane"]),
        ("typed/export", ["25 values in 2 records", "GL_PASS_THROUGH_TOKEN", "GL_POLYGON_TOKEN"]),
        ("typed/pick", ["returned 1 hit", "a hit with name 7,"]),
    ],
)  # fmt: skip
def test_each_example_gives_the_result_that_it_states(told, name, sentences, driver):
    said = told(EXAMPLES / f"{name}.calls", driver)
    assert [each for each in sentences if each not in said] == []


@pytest.mark.parametrize("entering", [FEEDBACK, SELECTION], ids=["feedback", "selection"])
@pytest.mark.parametrize(
    ("calls", "sentence"),
    [
        (drawn("POINTS", (-2, 0)), "a point is beyond the left plane"),
        (drawn("LINES", (0, 2, -3), (1, 3, -2)), "beyond the top plane and the near plane"),
        (drawn("LINES", (0, 3), (3, 0)), "a segment is outside the view, though beyond no one"),
        (drawn("POINTS", (0, 0, 0, -1)), "a point is behind the eye"),
        (drawn("QUADS", (0, 0), (1, 0), (0, 1)), "incomplete: GL_QUADS makes nothing of 3"),
        ("glEnable(GL_CULL_FACE); glCullFace(GL_FRONT); glRectf(0, 0, .5, .5);", "front-facing"),
        ("GLdouble p[] = {1, 0, 0, 0}; glClipPlane(GL_CLIP_PLANE2, p); glEnable(GL_CLIP_PLANE2);"
         + drawn("POINTS", (-0.5, 0)), "beyond GL_CLIP_PLANE2"),
        ("glDrawArrays(GL_POINTS, 0, 3);", "the vertex array is not enabled"),
        ("glBegin(GL_POINTS); glPushName(1); glEnd();", "not allowed between glBegin and glEnd"),
        ("glPopMatrix();", "glPopMatrix raised GL_STACK_UNDERFLOW"),
    ],
)  # fmt: skip
def test_the_reason_is_given_at_the_users_line(told, entering, calls, sentence):
    assert re.search(rf"Line 2: [^.]*{re.escape(sentence)}", told(entering + calls + LEAVE))


def test_nothing_is_explained_that_came_back(told):
    said = told(FEEDBACK + drawn("TRIANGLES", (0, 0), (3, 0), (0, 3)) + LEAVE)
    assert "GL_POLYGON_TOKEN" in said and "Line 2" not in said


def test_a_large_pass_gets_counts_by_reason(told):
    places = [(2, 0)] * 30 + [(0, -2)] * 12 + [(0, 0)] * 20
    said = told(FEEDBACK + "\n".join(drawn("POINTS", each) for each in places) + LEAVE)
    assert "30 points are beyond the right plane; the first is at line 2." in said
    assert "12 points are beyond the bottom plane; the first is at line 32." in said
    assert "And 14 more" in said


def test_an_overflow_of_hits_is_given_the_size_that_is_enough(told):
    text = SELECTION + "glRectf(0, 0, .5, .5); glPushName(5); glRectf(0, 0, .5, .5);" + LEAVE
    assert "takes 9 values" in told(text.replace("64", "8"))
    assert "returned 2 hits" in told(text.replace("64", "9"))
