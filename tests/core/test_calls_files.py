import codecs

import pytest
from core_helpers import CASES
from hypothesis import given, settings
from hypothesis import strategies as st

from conformance.strategies.mixed import mixed_stream
from reference import calls_format, gl
from reference.calls_format import format_calls, parse_calls, read_calls
from reference.capabilities import Capabilities
from reference.errors import InputError, Refused
from reference.machine.interpreter import expect
from reference.stream import Data, call

seeded = settings(derandomize=True, deadline=None, database=None)


@settings(seeded, max_examples=25)
@given(st.integers(0, 10**6))
def test_generated_streams_survive_printing(seed):
    stream = mixed_stream(str(seed), Capabilities(), frozenset(), ["feedback", "selection"])
    assert parse_calls(format_calls(stream)) == stream


@seeded
@given(st.floats(width=32, allow_nan=False), st.floats(allow_nan=False))
def test_numbers_survive_bit_for_bit(single, double):
    stream = (call("glPassThrough", single), call("glClearDepth", double))
    assert repr(parse_calls(format_calls(stream))) == repr(stream)


PIECES = [
    *"(){},;|-. \n#",
    "glVertex2f",
    "glBufferData",
    "GL_2D",
    "buffer",
    "1",
    "0x",
    "1e999",
    "NULL",
    "(GLfloat[])",
]


@settings(seeded, max_examples=400)
@given(st.lists(st.sampled_from(PIECES) | st.text(max_size=2), max_size=14).map("".join))
def test_any_text_is_a_stream_or_an_error_with_its_line(text):
    try:
        stream = parse_calls(text, "f")
    except InputError as error:
        assert str(error).split(":")[1].isdigit()
    else:
        assert parse_calls(format_calls(stream)) == stream


def test_c_as_people_write_it():
    text = """
        glClear(GL_COLOR_BUFFER_BIT|GL_DEPTH_BUFFER_BIT);  // both
        glVertex2f( 1.5f , -.5 ) ;
        glGetIntegerv(GL_RENDER_MODE, &mode);
        glDrawElements(GL_LINES, 2u, GL_UNSIGNED_SHORT, {0, 0x10,})
        glEnd(void)
    """
    assert parse_calls(text) == (
        call("glClear", 0x4100),
        call("glVertex2f", 1.5, -0.5),
        call("glGetIntegerv", gl.RENDER_MODE),
        call("glDrawElements", gl.LINES, 2, gl.UNSIGNED_SHORT, Data([0, 16], "uint16")),
        call("glEnd"),
    )


@pytest.mark.parametrize(
    "save",
    [
        lambda text: codecs.BOM_UTF8 + text.encode(),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-le"),
        lambda text: text.replace("\n", "  \r\n\r\n\t").encode(),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: ("# caf\xe9\n" + text).encode("cp1252"),
        lambda text: text.replace(", ", ",\xa0").rstrip().encode(),
    ],
)
def test_files_as_people_save_them(save, tmp_path):
    clean = CASES / "flat-shading.calls"
    (tmp_path / "saved.calls").write_bytes(save(clean.read_text()))
    assert read_calls(tmp_path / "saved.calls").stream == read_calls(clean).stream


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("glVertx2f(1, 2)", "did you mean glVertex2f"),
        ("glVertex2f(1)", "takes 2 arguments"),
        ("glBegin(GL_TRIANGLE)", "did you mean GL_TRIANGLES"),
        ("glColor3ub(1, 2, 256)", "256 does not fit in uint8"),
        ("glVertex2i(1, 2.5)", "expected an integer"),
        ("glVertex2f(1, 1e39)", "does not fit in float32"),
        ("glLoadMatrixf({1, 2})", "reads 16 values"),
        ("glFeedbackBuffer(4, GL_2D, NULL)", "write 'buffer'"),
        ("glBufferData(GL_ARRAY_BUFFER, 4, {1}, GL_STATIC_DRAW)", "give the array a type"),
        ("glPushName(010)", "octal"),
    ],
)
def test_a_wrong_line_is_named(line, cause):
    with pytest.raises(InputError, match=f"^f:2: .*{cause}"):
        parse_calls(f"glFlush()\n{line}", "f")


def test_an_overlong_line_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(calls_format, "MAX_LINE", 100)
    (tmp_path / "long.calls").write_text("glFlush()\nglEnd(" + " " * 200 + ")\n")
    with pytest.raises(InputError, match=r"long.calls:2: the line is over 100"):
        read_calls(tmp_path / "long.calls")


POINTS = "glEnableClientState(GL_VERTEX_ARRAY)\nglVertexPointer(2, GL_FLOAT, 0, {0, 0, 1, 1})\n"


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (POINTS + "glDrawArrays(GL_POINTS, 1, 2)", "past the end of the position array"),
        (
            POINTS + "glDrawElements(GL_POINTS, 1, GL_UNSIGNED_BYTE, {2})",
            "past the end of the position",
        ),
        (
            POINTS + "glDrawElements(GL_POINTS, 2, GL_UNSIGNED_BYTE, {0})",
            "past the end of the index",
        ),
        (POINTS + "glDrawArrays(GL_POINTS, 0, 2000000000)", "more than 20,000,000 vertices"),
        ("glLightfv(GL_LIGHT0, GL_POSITION, {1, 2, 3})", "reads 4 values"),
        ("glBitmap(8, 2, 0, 0, 0, 0, {1, 2})", "past the end of the image"),
        ("glCallLists(3, GL_INT, {1, 2})", "past the end"),
        ("glFeedbackBuffer(2000000000, GL_2D, buffer)", "more than 134,217,728 values"),
        (
            "glNewList(1, GL_COMPILE)\nglCallList(1)\nglCallList(1)\nglEndList()\nglCallList(1)",
            "replay more than",
        ),
    ],
)
def test_an_unsafe_stream_is_refused_at_its_call(text, reason):
    stream = parse_calls(text)
    with pytest.raises(Refused, match=reason) as refusal:
        expect(stream, Capabilities())
    assert refusal.value.call == len(stream) - 1
