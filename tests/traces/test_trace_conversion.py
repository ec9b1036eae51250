import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st
from trace_helpers import (
    BUFFER,
    ENTER,
    LEAVE,
    POINT,
    a_pass,
    blob,
    converted,
    gaps_by_pass,
    kept_text,
    parsed,
)

from conformance.drivers.software import ReferenceDriver
from conformance.traces import limits
from conformance.traces.conversion import convert
from conformance.traces.rewrites import REWRITES
from reference.api.commands import COMMANDS
from reference.calls_format import parse_calls
from reference.capabilities import Capabilities
from reference.errors import InputError

FONT = "glXUseXFont(font = 7, first = 0, count = 256, list = 4)"
BITMAP = "glBitmap(8, 8, 0, 0, 9, 0, blob(32))"
DRAW = "glDrawArrays(GL_POINTS, 0, 1)"
ARRAYS_ON = "glEnableClientState(GL_VERTEX_ARRAY)"
UNKNOWN = "glMultiDrawArraysIndirectBindlessNV"
UNKNOWN_DRAW = f"{UNKNOWN}(GL_POINTS, NULL, 1, 0, 1)"
UNKNOWN_STATE = "glWeightfvARB(1, &1)"


def in_list(*calls, name=1):
    return (f"glNewList({name}, GL_COMPILE)", *calls, "glEndList()")


def values_of(stream):
    """What the last pass of a stream writes, by the model."""
    *_, arrays = ReferenceDriver().run(stream).contents.values()
    *_, words = arrays.values()
    return words.view("float32").tolist()


def replayed_values(conversion):
    (recording,) = conversion.recordings
    assert all(each.can_be_judged for each in recording.passes)
    return values_of(recording.kept.through(recording.kept.added)[0])


@pytest.mark.parametrize(
    ("calls", "gaps"),
    [
        ([*a_pass(), UNKNOWN_STATE, *a_pass(), *a_pass()], [[], *[["glWeightfvARB"]] * 2]),
        ([*a_pass(UNKNOWN_DRAW), *a_pass()], [[UNKNOWN], []]),
        ([UNKNOWN_DRAW, *a_pass()], [[]]),
        (
            [*in_list(UNKNOWN_DRAW), *a_pass(), *a_pass("glCallList(1)"), *a_pass()],
            [[], [UNKNOWN], []],
        ),
        ([*in_list(UNKNOWN_STATE), *a_pass(), "glCallList(1)", *a_pass()], [[], ["glWeightfvARB"]]),
        (
            [*in_list("glVertexArrayRangeNV(4, NULL)"), *a_pass(), *a_pass(DRAW)],
            [[], ["glVertexArrayRangeNV"]],
        ),
        (["glDisable(GL_VERTEX_PROGRAM_ARB)", "glEnable(GL_SAMPLE_COVERAGE)", *a_pass()], [[]]),
        (["glEnable(GL_VERTEX_PROGRAM_ARB)", *a_pass()], [["glEnable"]]),
        ([ARRAYS_ON, *a_pass("glArrayElement(0)"), *a_pass()], [["glArrayElement"], []]),
        (
            ["glEnableClientState(GL_COLOR_ARRAY)", "glArrayElement(0)", *a_pass()],
            [["glArrayElement"]],
        ),
        (["glMatrixMode(GL_COLOR)", *a_pass()], [["glMatrixMode"]]),
        (["glBindVertexArrayAPPLE(2)", "glVertexAttrib1fARB(5, 1)", *a_pass(DRAW)], [[]]),
        (["glAddSwapHintRectWIN(0, 0, 1, 1)", *a_pass("glFlushRenderAPPLE()", *POINT)], [[]]),
        (["glEnable(GL_TRANSFORM_HINT_APPLE)", *a_pass()], [[]]),
        ([FONT, "glCallList(70)", BITMAP, *a_pass(BITMAP)], [["glXUseXFont"]]),
        ([FONT, *a_pass("glCallList(70)"), *a_pass()], [["glXUseXFont"], []]),
        (
            [FONT, "glCallList(70)", *a_pass(BITMAP), "glRasterPos2i(0, 0)", *a_pass(BITMAP)],
            [["glXUseXFont"], []],
        ),
        (
            [
                FONT,
                "glPushAttrib(GL_CURRENT_BIT)",
                "glCallList(9)",
                "glPopAttrib()",
                *a_pass(BITMAP),
            ],
            [[]],
        ),
        ([FONT, "glListBase(4)", "glCallLists(1, GL_UNSIGNED_BYTE, blob(1))", *a_pass()], [[]]),
        (
            [FONT, *in_list(*POINT), "glCallLists(1, GL_UNSIGNED_BYTE, blob(1))", *a_pass()],
            [["glCallLists"]],
        ),
        (
            [ARRAYS_ON, "glVertexPointer(2, GL_FLOAT, 0, blob(8))", *a_pass(DRAW), *a_pass()],
            [["glVertexPointer"], []],
        ),
        ([ARRAYS_ON, "glVertexPointer(2, GL_FLOAT, 0, 0x7f12)", *a_pass(DRAW)], [["glDrawArrays"]]),
        ([*in_list("glCallList(1)", "glCallList(1)"), *a_pass("glCallList(1)")], [["glCallList"]]),
    ],
)
def test_a_gap_reaches_the_passes_that_it_can_affect(tmp_path, calls, gaps):
    assert gaps_by_pass(converted(tmp_path, *calls)) == gaps


def test_harmless_calls_are_counted(tmp_path):
    calls = ("glBlendFunc(GL_ONE, GL_ZERO)", "glGetFloatv(GL_FOG, &1)", "glGetFloatv(GL_FOG, &1)")
    calls += (FONT, "glUseProgram(1)")
    assert converted(tmp_path, *calls).skipped == {"glBlendFunc": 1, "glGetFloatv": 2}


def test_frames_on_the_screen_leave_only_their_last_values(tmp_path):
    frames = [
        call
        for red in range(50)
        for call in (POINT[0], f"glColor3ub({red}, 0, 0)", *POINT[1:], "glRectf(0, 0, 1, 1)")
    ]
    assert kept_text(converted(tmp_path, *frames)) == ["glColor3ub(49, 0, 0)"]


def test_a_repeated_array_does_not_use_up_the_limit(tmp_path):
    conversion = converted(tmp_path, *a_pass() * 600)
    assert gaps_by_pass(conversion) == [[]] * 600
    assert sum("glFeedbackBuffer" in call for call in kept_text(conversion)) == 1


ON_SCREEN = st.sampled_from(
    [
        *("glColor3f(1, 0, 0)", "glColor4ub(0, 255, 0, 9)", "glNormal3f(0, 0.6, 0.8)"),
        "glMaterialfv(GL_FRONT, GL_EMISSION, {0.5, 0, 0, 1})",
        "glMaterialfv(GL_FRONT_AND_BACK, GL_EMISSION, {0, 0.5, 0, 1})",
        *("glEnable(GL_LIGHTING)", "glEnable(GL_COLOR_MATERIAL)", "glDisable(GL_COLOR_MATERIAL)"),
        *("glPushAttrib(GL_ALL_ATTRIB_BITS)", "glPopAttrib()", "glRasterPos2f(0.5, 0.5)"),
        *("glTranslatef(0.01, 0, 0)", "glBitmap(0, 0, 0, 0, 2, 0, NULL)", "glCallList(1)"),
    ]
)
INSIDE = st.lists(ON_SCREEN | st.just(POINT[1]), max_size=4)
FRAMES = st.lists(ON_SCREEN.map(lambda c: [c]) | INSIDE.map(lambda c: [POINT[0], *c, POINT[2]]))


@seed(3)
@settings(max_examples=100, deadline=None, database=None)
@given(FRAMES)
def test_dropping_calls_never_changes_a_pass(frames):
    calls = [*in_list("glColor3f(0, 0, 1)"), *(call for frame in frames for call in frame)]
    calls += a_pass(*POINT, "glBitmap(0, 0, 0, 0, 0, 0, NULL)")
    plain = "\n".join(calls).replace(BUFFER, "glFeedbackBuffer(256, GL_3D_COLOR, buffer)")
    for name in ("mode = ", "x = ", "y = ", " = GL_ZERO", " = 8"):
        plain = plain.replace(name, "")
    assert replayed_values(converted(None, *calls)) == values_of(parse_calls(plain))


WORDS = st.sampled_from(
    [
        "0",
        "1",
        "-1",
        "4",
        "1.5",
        "1e99",
        "nan",
        "99999999999",
        "NULL",
        "?",
        "x",
        "{}",
        "{1}",
        "&2",
        "blob(4)",
        "GL_FLOAT",
        "GL_FEEDBACK",
        "GL_ARRAY_BUFFER",
        "GL_V2F",
        "GL_UNSIGNED_BYTE",
        "GL_NO_SUCH",
        "GL_MAP_WRITE_BIT",
    ]
)


@seed(4)
@settings(max_examples=300, deadline=None, database=None)
@given(st.sampled_from(sorted(REWRITES)) | st.sampled_from(sorted(COMMANDS)), st.data())
def test_any_arguments_give_a_pass_or_an_input_error(name, data):
    count = len(COMMANDS[name].parameters) if name in COMMANDS else data.draw(st.integers(1, 4))
    words = data.draw(st.lists(WORDS, min_size=count, max_size=count))
    try:
        conversion = converted(None, *a_pass(f"{name}({', '.join(words)})"))
    except InputError as error:
        assert str(error).startswith(f"dump:3: {name}: ")
    else:
        assert gaps_by_pass(conversion)


def test_interleaved_arrays_and_multiple_index_arrays(tmp_path):
    vertices = blob(tmp_path, "v.bin", [1, 0, 0, -0.5, 0, 0, 0, 1, 0, 0.5, 0, 0], "float32")
    one, zero = (blob(tmp_path, f"i{i}.bin", [i], "uint16") for i in (1, 0))
    calls = a_pass(
        f"glInterleavedArrays(GL_C3F_V3F, 0, {vertices})",
        f"glMultiDrawElementsEXT(GL_POINTS, {{1, 1}}, GL_UNSIGNED_SHORT, {{{one}, {zero}}}, 2)",
    )
    values = replayed_values(converted(tmp_path, *calls))
    assert (values[1:8], values[9:]) == ([96, 48, 0.5, 0, 1, 0, 1], [32, 48, 0.5, 1, 0, 0, 1])


def test_a_buffer_object_is_followed_as_far_as_the_trace_has_its_bytes(tmp_path):
    data = blob(tmp_path, "v.bin", [0, 0, 0.5, 0], "float32")
    calls = (
        *("glBindBufferARB(GL_ARRAY_BUFFER_ARB, 3)", ARRAYS_ON),
        f"glBufferDataARB(GL_ARRAY_BUFFER, 16, {data}, GL_STATIC_COPY)",
        *("glVertexPointer(2, GL_FLOAT, 0, 0x8)", *a_pass(DRAW)),
    )
    assert replayed_values(converted(tmp_path, *calls))[1] == 96
    mapping = "glMapBufferRange(GL_ARRAY_BUFFER, 8, 8, GL_MAP_WRITE_BIT{}) = 0x100"
    written = f"memcpy(0x100, {blob(tmp_path, 'x.bin', [-0.5], 'float32')}, 4)"
    changed = (*calls[:4], mapping.format(""), written, "glUnmapBuffer(GL_ARRAY_BUFFER) = 1")
    assert replayed_values(converted(tmp_path, *changed, *a_pass(DRAW)))[1] == 32
    lasting = (*calls, mapping.format(" | GL_MAP_PERSISTENT_BIT"), *a_pass(DRAW))
    assert gaps_by_pass(converted(tmp_path, *lasting)) == [[], ["glMapBufferRange"]]


@pytest.mark.parametrize(
    ("name", "count"), [("GL_ACCUM", 256), ("GL_LINES", 1), ("GL_TEXTURE_RECTANGLE_NV", 0x84F5)]
)
def test_a_number_that_is_printed_as_a_name_is_that_number(tmp_path, name, count):
    calls = (*a_pass()[:-1], f"glRenderMode(GL_RENDER) = {name}", *a_pass(f"glPushName({name})"))
    conversion = converted(tmp_path, *calls)
    assert [each.recorded for each in conversion.recordings[0].passes] == [count, 8]
    assert f"glPushName({count})" in kept_text(conversion)


def test_images_textures_and_framebuffers_get_stand_ins(tmp_path):
    calls = a_pass(
        "glBindFramebufferEXT(GL_DRAW_FRAMEBUFFER, 12)",
        "glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB8, 900, 7, 0, GL_BGR, GL_FLOAT, blob(75600))",
        BITMAP,
        "glDrawPixels(500, 500, GL_BGRA, GL_UNSIGNED_INT_8_8_8_8, blob(1000000))",
    )
    values = replayed_values(converted(tmp_path, *calls))
    assert (values[:2], values[8:10]) == ([0x704, 0], [0x705, 9])


def contexts(share):
    return (
        "glXCreateContext(0x1, &{depth = 24, c = 4}, NULL, True) = 0xa",
        f"glXCreateContext(0x1, &{{depth = 24, c = 4}}, {share}, True) = 0xb",
        "glXMakeCurrent(0x1, 5, 0xa) = True",
    )


def test_each_context_and_thread_has_its_own_state(tmp_path):
    second = "@1 glXMakeCurrent(0x1, 6, 0xb) = True"
    calls = (*contexts("NULL"), second, f"@1 {UNKNOWN_STATE}", *a_pass())
    conversion = converted(tmp_path, *calls, *(f"@1 {call}" for call in a_pass()))
    assert gaps_by_pass(conversion) == [[], ["glWeightfvARB"]]


@pytest.mark.parametrize(("share", "gaps"), [("NULL", []), ("0xa", ["glNewList"])])
def test_a_list_from_a_sharing_context_is_a_gap(tmp_path, share, gaps):
    calls = (*contexts(share), *in_list(*POINT), "glXMakeCurrent(0x1, 5, 0xb) = True")
    assert gaps_by_pass(converted(tmp_path, *calls, *a_pass("glCallList(1)"))) == [gaps]


def test_a_dump_of_part_of_a_trace_is_not_judged(tmp_path):
    calls = parsed(f"389 {BUFFER}\n390 {ENTER}\n391 {LEAVE}\n")
    assert gaps_by_pass(convert(calls, "dump", tmp_path, Capabilities())) == [["glFeedbackBuffer"]]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        ("glColor3f(1, 2)", "expected 3 arguments"),
        ("glColor3f(1, 2, 3#)", "expected a number"),
        ("glColor3ub(1, 2, 300)", "does not fit"),
        ("glVertexPointer(2, GL_FLOAT, 0, blob(999999999999))", "over the limit of 256 MiB"),
        ('glVertexPointer(2, GL_FLOAT, 0, blob("../x.bin"))', "beside the dump"),
        ("glXUseXFont(1, 0, 2000000000, 1)", "over the limit of 65,536 lists"),
        ("glXCreateContext(0x1)", "too few arguments"),
    ],
)
def test_a_bad_call_gets_its_line_and_cause(tmp_path, call, cause):
    with pytest.raises(InputError, match=f"dump:2: gl.*{cause}"):
        converted(tmp_path, "glFlush()", call)


def test_too_many_calls_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_KEPT_CALLS", 10)
    with pytest.raises(InputError, match=r"dump:11: .*limit of 10 calls"):
        converted(tmp_path, *["glLoadIdentity()"] * 20)
