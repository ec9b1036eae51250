import io

import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st
from trace_helpers import parsed

from conformance.traces import arguments, limits
from conformance.traces.dump import parse_dump, read_dump
from reference.errors import InputError

QUICK = settings(max_examples=100, deadline=None, database=None)


def test_a_call_has_its_number_thread_arguments_and_result():
    (call,) = parsed('// process.name = "a"\n\n12 @1f glRenderMode(mode = GL_RENDER) = -1\n')
    assert (call.number, call.line, call.thread) == (12, 3, "1f")
    assert (call.name, call.arguments, call.result) == ("glRenderMode", "mode = GL_RENDER", "-1")


def test_a_string_may_hold_lines_that_look_like_calls():
    text = '1 glShaderSource(string = &"a) \\"\n2 glEnd()\n// \\\\", length = NULL)\n3 glFlush()\n'
    assert [(call.number, call.line) for call in parsed(text)] == [(1, 1), (3, 4)]


def test_comments_backtraces_and_warnings_are_not_calls():
    text = (
        "1 glViewport(0, 0, 1, 1) // fake\nBacktrace:\nlibgl.so+0x12: draw(int)\n"
        "operator()(int) at a.c:3\nwarning: odd\n2 glEnd() // incomplete\n"
    )
    assert [(c.name, c.incomplete) for c in parsed(text)] == [
        ("glViewport", False),
        ("glEnd", True),
    ]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("2 glVertex2f(x = 1, y", "has no end"),
        ("2 glVer", "expected a call"),
        ('2 glShaderSource(string = "void\nmain', "string has no end"),
        ("2 glEnd()3 glEnd()", "other text"),
        ("2 gl\0\0\0", "not text"),
        ("warning: unexpected end of file while reading trace", "cut short"),
    ],
)
def test_a_cut_or_corrupt_line_is_named(line, cause):
    with pytest.raises(InputError, match=f"dump:2: .*{cause}"):
        parsed("1 glFlush()\n" + line)


def test_the_middle_of_a_huge_array_is_not_held():
    values = "0, " * 4_000_000
    first, second = parsed(f"1 glFeedbackBuffer(9, GL_2D, {{{values}0}}) // incomplete\n2 glEnd()")
    assert first.shortened and first.incomplete and len(first.arguments) < 10_000
    assert (second.number, second.line) == (2, 2)


def test_an_endless_line_is_refused_without_reading_it_all(monkeypatch):
    monkeypatch.setattr(limits, "MAX_CALL_TEXT", 10_000)
    monkeypatch.setattr(limits, "MAX_LINE", 50_000)
    text = io.StringIO("1 glEnd(" + "0" * 1_000_000)
    with pytest.raises(InputError, match="dump:1: the line is over the limit of 50,000"):
        list(parse_dump(text, "dump"))
    assert text.tell() < 100_000


def test_a_file_over_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 5)
    (tmp_path / "big").write_text("1 glEnd()\n")
    with pytest.raises(InputError, match="over the limit"):
        list(read_dump(tmp_path / "big"))


@pytest.mark.parametrize(
    ("word", "shown"),
    [
        ("GL_ZERO", "0"),
        ("-0", "-0.0"),
        ("0x10", "16"),
        ("-4.5e-08", "-4.5e-08"),
        ("-nan(ind)", "nan"),
        ("-1.#INF", "-inf"),
        ("GL_TEXTURE1_ARB", "33985"),
        ("GL_CURRENT_BIT | GL_LINE_BIT | 0x100", "261"),
    ],
)
def test_numbers_as_apitrace_prints_them(word, shown):
    assert repr(arguments.number(word)) == shown


def _string(text):
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


SCALARS = st.one_of(
    st.integers(-(2**31), 2**32).map(str),
    st.floats(allow_nan=False).map(repr),
    st.sampled_from(["GL_RENDER", "NULL", "blob(12)", 'blob("blob_call3.bin")', "&2"]),
    st.text('a(){},="\\/', max_size=8).map(_string),
    st.just('"a\nb"'),
)
VALUES = st.recursive(
    SCALARS, lambda inner: st.lists(inner, max_size=3).map(lambda v: "{" + ", ".join(v) + "}")
)
CALLS = st.lists(st.tuples(st.sampled_from(["glA", "wglB2"]), st.lists(VALUES, max_size=3)))


@seed(1)
@QUICK
@given(
    CALLS,
    st.tuples(*[st.booleans()] * 4),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"]),
    st.sampled_from(["\n", "\r\n"]),
)
def test_every_way_of_saving_gives_the_same_calls(tmp_path_factory, calls, style, code, newline):
    numbers, threads, names, colour = style
    on, off = ("\x1b[1m", "\x1b[0m") if colour else ("", "")
    text = ""
    for number, (name, values) in enumerate(calls):
        words = [f"p{i}{off} = " * names + on + value + off for i, value in enumerate(values)]
        text += f"{number} " * numbers + "@0 " * threads + f"{on}{name}{off}({', '.join(words)})\n"
    path = tmp_path_factory.getbasetemp() / "saved.txt"
    path.write_bytes(text.replace("\n", newline).encode(code))
    assert [(c.name, arguments.split_arguments(c.arguments)) for c in read_dump(path)] == calls


@seed(2)
@QUICK
@given(CALLS.filter(bool), st.data())
def test_a_dump_cut_anywhere_gives_whole_calls_or_an_error(calls, data):
    text = "".join(f"{n} {name}({', '.join(values)})\n" for n, (name, values) in enumerate(calls))
    cut = text[: data.draw(st.integers(0, len(text)))]
    try:
        read = parsed(cut)
    except InputError as error:
        assert "cut or corrupt" in str(error)
    else:
        assert read == parsed(text)[: len(read)]
        assert not cut or cut.rstrip().endswith(")")
