"""C and PyOpenGL as people paste them."""

import numpy as np
import pytest
from core_helpers import ROOT
from hypothesis import given, settings
from hypothesis import strategies as st
from OpenGL.raw.GL import _types

from conformance.drivers.entry_points import VERSIONS, names_of
from conformance.drivers.software import ReferenceDriver
from conformance.judge.array import returned_records
from conformance.judge.hits import returned_hits
from reference import gl
from reference.api.enums import VALUES
from reference.calls_format import format_calls, parse_calls, parse_file, read_calls
from reference.capabilities import Capabilities
from reference.errors import InputError
from reference.machine.interpreter import Interpreter, expect

TYPED = ROOT / "examples" / "typed"


def last_pass(stream):
    return expect(stream, Capabilities()).passes[-1], ReferenceDriver().run(stream)


def test_the_export_gives_a_marker_and_a_triangle():
    result, parsed = returned_records(*last_pass(read_calls(TYPED / "export.calls").stream))
    assert (result, parsed.tokens.tolist()) == (25, [gl.PASS_THROUGH_TOKEN, gl.POLYGON_TOKEN])
    assert parsed.block(1).vertices[2, :4] == pytest.approx([50, 80, 0.5, 200 / 255])


def test_the_pick_gives_one_hit():
    file = read_calls(TYPED / "pick.calls")
    result, (record,) = returned_hits(*last_pass(file.stream))
    assert (result, record[3:]) == (1, (7,))
    assert file.lines[-1] == 23 and file.lines.count(10) == 2


@pytest.mark.parametrize(
    ("pasted", "plain"),
    [
        ("glPushName((GLuint) -1);", "glPushName(0xFFFFFFFF)"),
        ("glPushName(~0u), glLoadName(-2);", "glPushName(0xFFFFFFFF)\nglLoadName(0xFFFFFFFE)"),
        ("glVertex2f(7 / 2, -7 / 2);", "glVertex2f(3, -3)"),
        ("GL.glVertex2f(7 / 2, 1 << 3)", "glVertex2f(3.5, 8)"),
        ("#define A 1 + 2\n#define B (A * 2) /* five */\nglPushName(B % 7);", "glPushName(5)"),
        ("glVertex2i((int) 2.9, (GLubyte) 257)", "glVertex2i(2, 1)"),
        ("int n = 1,\n  m = n\n  + 2;\nm *= 2; glPushName(m);", "glPushName(6)"),
        ("GLshort v[][3] = {{1, 2}, {4, 5, 6}};\nglVertex3sv(v[0]); glVertex2sv(&v[1][1]);",
         "glVertex3sv({1, 2, 0})\nglVertex2sv({5, 6})"),
        ("double d[5][2]; glPushName(sizeof d / sizeof d[0] + sizeof(*d) + sizeof(GLint));",
         "glPushName(25)"),
        ("GLfloat c[4];\nc[0] = c[1] = .5f; c[2] = 1; glColor3fv(c);", "glColor3fv({.5, .5, 1})"),
        ("GLubyte i[] = {1, 2, 3}; glDrawElements(GL_LINES, 2, GL_UNSIGNED_BYTE, i + 1);",
         "glDrawElements(GL_LINES, 2, GL_UNSIGNED_BYTE, {2, 3})"),
        ("glVertexPointer(2, GL_FLOAT, 4 * sizeof(float), (const GLvoid *) 8);",
         "glVertexPointer(2, GL_FLOAT, 16, 8)"),
        ("glSelectBuffer(0, NULL);", "glSelectBuffer(0, buffer)"),
        ("GLuint l = glGenLists(2); glCallList(l + 1);", "glGenLists(2)\nglCallList(1001)"),
        ("GLuint b; glGenBuffersARB(1, &b); glBindBufferARB(GL_ARRAY_BUFFER, b);",
         "glGenBuffers(1, scratch)\nglBindBuffer(GL_ARRAY_BUFFER, 1000)"),
        ("#include <GL/gl.h>\nstatic void draw(void)\n{\n  glEnd(void);\n  return;\n}", "glEnd()"),
        ("glEnd(); /* glFlush();\n# // */ glFinish() // x", "glEnd()\nglFinish()"),
        ("# if this is prose\n# define nothing\nglEnd()", "glEnd()"),
        ("from OpenGL import GL\nout = GL.glFeedbackBuffer(9, GL.GL_2D)\nglSelectBuffer(5)",
         "glFeedbackBuffer(9, GL_2D, buffer)\nglSelectBuffer(5, buffer)"),
        ("GL.glLight(GL.GL_LIGHT0, GL.GL_POSITION, (1, 2, 3, 0,))\nglColor(1, 0, 0)",
         "glLightfv(GL_LIGHT0, GL_POSITION, {1, 2, 3, 0})\nglColor3d(1, 0, 0)"),
        ("p = [[0, 1],\n [2, 3]]\nglVertexPointer(2, GL_FLOAT, 0, p)\nglEdgeFlag(False)",
         "glVertexPointer(2, GL_FLOAT, 0, {0, 1, 2, 3})\nglEdgeFlag(GL_FALSE)"),
        ("glViewport(1, 2, 3, 4)\nv = glGetIntegerv(GL_VIEWPORT)\nglPushName(v[2])",
         "glViewport(1, 2, 3, 4)\nglGetIntegerv(GL_VIEWPORT)\nglPushName(3)"),
        ("GLint v[] = {" + "7, " * 5000 + "};\nglVertex2iv(v + 4998);", "glVertex2iv({7, 7})"),
    ],
)  # fmt: skip
def test_it_gives_the_calls_that_the_program_would_make(pasted, plain):
    assert parse_calls(pasted) == parse_calls(plain)


def matrix_of(text):
    context = Interpreter(Capabilities())
    context.run(parse_calls(text))
    return context.state.modelview.value


@pytest.mark.parametrize(
    ("pasted", "plain"),
    [
        ("gluPerspective(90, 2, 1, 5)", "glFrustum(-2, 2, -1, 1, 1, 5)"),
        ("gluPerspective(90, 2, 1, 1)", "glLoadIdentity()"),
        ("gluLookAt(3, 0, 0, 0, 0, 0, 0, 2, 0)", "glTranslatef(0, 0, -3)\nglRotatef(-90, 0, 1, 0)"),
        ("GLU.gluPickMatrix(96, 48, 64, 48)", "glOrtho(0, 1, -0.5, 0.5, 1, -1)"),
        (
            "glScalef(2, 3, 4); glTranslatef(1, 0, 0); GLdouble m[16];"
            "glGetDoublev(GL_MODELVIEW_MATRIX, m); glLoadIdentity(); glMultMatrixd(m);",
            "glScalef(2, 3, 4)\nglTranslatef(1, 0, 0)",
        ),
    ],
)
def test_matrices(pasted, plain):
    assert np.allclose(matrix_of(pasted), matrix_of(plain), atol=1e-6)


def test_every_constant_of_opengl_2_1_is_known():
    modules = [names_of(version) for version in VERSIONS if version <= (2, 1)]
    every = {name for each in modules for name in vars(each) if name[:3] == "GL_"}
    assert every - VALUES.keys() <= vars(_types).keys()  # it has some type names of its own


def test_every_problem_is_listed_once_with_its_line():
    text = """glBegin(GL_POINTS);
        for (int i = 0; i < 3; i++) {
            glVertex2f(i, 0);
            draw_more("}", i);
        }
        if (wide) glLineWidth(2); else glLineWidth(1);
        glColor3f(red, 0, 0
        glEnd();
        int n = glRenderMode(GL_RENDER); glPushName(n);
        #ifdef X
        #endif
    """
    with pytest.raises(InputError) as raised:
        parse_calls(text, "f")
    problems = [line.split(": ", 1) for line in str(raised.value).splitlines()]
    assert [place for place, _ in problems] == ["f:2", "f:4", "f:6", "f:7", "f:9", "f:10"]
    words = ("a loop", "unknown function 'draw_more'", "a condition", "not closed", "driver", "#if")
    assert all(each in cause for each, (_, cause) in zip(words, problems, strict=True))
    assert str(raised.value).count("apitrace trace") == 5


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("glPushName(" + "(" * 10**5 + "1" + ")" * 10**5 + ");", "more than 32 deep"),
        ("glPushName(" + "1 + " * 300 + "1);", "more than 200 operators"),
        ("glPushName(" + "- " * 5000 + "1);", "too deeply"),
        ("".join(f"#define M{i} M{i + 1} M{i + 1}\n" for i in range(30)) + "M0;", "characters"),
        ("glPushName(1 << 99);", "shift"),
        ("glPushName(1 / 0);", "zero"),
        ("glVertex2f(1 / 2, 0)", "C and Python differ"),
        ("GLfloat v[1 << 30] = {0}; glVertex2fv(v);", "more than 4,194,304 values"),
        ("int v[2]; glVertex2iv(v);", "not been given a value"),
        ("int v[2] = {0}; glPushName(v[2]);", "outside 'v'"),
        ("float v[2] = {0}; glVertexPointer(2, GL_FLOAT, 0, v); v[0] = 1;", "changes after"),
        ("__import__('os').system('echo')", "expected|only numbers"),
        ('system("echo");', "unknown function"),
        ("/* glEnd()", "comment is not closed"),
    ],
    ids=lambda each: each[:30],
)
def test_what_is_refused(text, cause):
    with pytest.raises(InputError, match=rf"^f:\d+: .*({cause})"):
        parse_calls(text, "f")


def test_a_size_that_is_more_than_the_array_holds_is_remarked_on():
    file = parse_file("GLuint hits[16];\nglSelectBuffer(sizeof hits, hits);", "f")
    assert file.remarks == (
        (2, "glSelectBuffer is given the size 64, but 'hits' holds only 16 values."),
    )


PIECES = [
    *"(){}[],;|-+*/=&~?:.<#\n\"' ",
    *(
        "/*",
        "*/",
        "//",
        "#define v ",
        "#if",
        "#endif",
        "for",
        "return",
        "sizeof",
        "struct",
        "static",
    ),
    *(
        "GLfloat ",
        "void",
        "int ",
        "v",
        "w",
        "GL.",
        "0",
        "1",
        "2.5f",
        "1e999",
        "NULL",
        "GL_VIEWPORT",
    ),
    *("glVertex2fv(", "glPushName(", "glGetIntegerv(", "glSelectBuffer(", "malloc(", "gluLookAt("),
    *(
        "glGenTextures(",
        "gluPickMatrix(1,1,1,1,",
        "glCallLists(1,GL_INT,",
        ");",
        "int v[2] = {1, 2};",
    ),
]
WORKING = [path.read_text() for path in sorted(TYPED.iterdir())]


@st.composite
def damaged(draw):
    text = draw(st.sampled_from(WORKING))
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(text)))
        text = text[:at] + draw(st.sampled_from(PIECES)) + text[at + draw(st.integers(0, 6)) :]
    return text


@settings(derandomize=True, deadline=None, database=None, max_examples=500)
@given(st.lists(st.sampled_from(PIECES), max_size=16).map("".join) | damaged())
def test_any_text_is_a_stream_or_errors_with_their_lines(text):
    try:
        stream = parse_calls(text, "f")
    except InputError as error:
        assert all(line.split(":")[1].isdigit() for line in str(error).split("\n"))
    else:
        assert repr(parse_calls(format_calls(stream))) == repr(stream)
