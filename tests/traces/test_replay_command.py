from dataclasses import replace

import pytest
from trace_helpers import (
    BUFFER,
    ENTER,
    POINT,
    Corrupting,
    a_pass,
    numbered,
    replay,
)

from conformance.cli import main
from conformance.cli import replay as command
from conformance.drivers.software import ReferenceDriver
from conformance.observation import Failure, Observation
from conformance.traces.file_kind import FileKind, kind_of
from reference.stream import call

ENTERING = "glFeedbackBuffer(64, GL_2D, buffer)\nglRenderMode(GL_FEEDBACK)\n"
CALLS = ENTERING + "glPassThrough(7)\nglRenderMode(GL_RENDER)\n"


@pytest.fixture
def run(tmp_path, capsys):
    def run(text, *options, name="input"):
        (tmp_path / name).write_bytes(text.encode() if isinstance(text, str) else text)
        status, results = replay(tmp_path / name, tmp_path / "out", *options)
        return status, "".join(capsys.readouterr()), results

    return run


@pytest.fixture
def wrong_markers(monkeypatch):
    def corrupt(made):
        return call(made.name, made.args[0] + 1) if made.name == "glPassThrough" else made

    driver = Corrupting(ReferenceDriver(), corrupt)
    monkeypatch.setattr(command, "open_driver", lambda options: driver)


def test_a_right_stream_passes(run):
    status, said, results = run(CALLS)
    assert (status, results["kind"], results["findings"]) == (0, "replay", [])
    assert "no deviation found" in said


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "input: the file has no calls"),
        ("# nothing\n", "input: the file has no calls"),
        ("glEnd()\nglVertx2f(1, 2)\n", "input:2: unknown call 'glVertx2f'"),
        ("\nglColor3f(1, 2)\n", "input:2: glColor3f takes 3 arguments"),
        (
            "# two values short\nglEnableClientState(GL_VERTEX_ARRAY)\n"
            "glVertexPointer(2, GL_FLOAT, 0, {0, 0})\nglDrawArrays(GL_POINTS, 0, 2)\n",
            "input:4: glDrawArrays: the driver would read past the end",
        ),
        (ENTERING + "glPassThrough(1)\n", "starts at line 2 is not judged"),
        (numbered(*POINT), "no feedback or selection pass"),
        (numbered(*a_pass())[:-9], "input:6: the call of glRenderMode has no end"),
    ],
)
def test_what_cannot_be_judged_never_passes(run, text, message):
    status, said, _ = run(text)
    assert status == 2
    assert message in said


def test_a_missing_file_and_a_folder(tmp_path, capsys):
    assert replay(tmp_path / "none", tmp_path / "out")[0] == 2
    assert replay(tmp_path, tmp_path / "out")[0] == 2
    said = capsys.readouterr().err
    assert "No such file" in said and "not a regular file" in said


def test_a_binary_trace_without_apitrace_says_what_to_install(run, monkeypatch):
    monkeypatch.setenv("PATH", "")
    status, said, _ = run(b"at\xe7\x75\x01\x00\x80\x80")
    assert status == 2
    assert "needs apitrace" in said


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (CALLS.encode("utf-16"), FileKind.CALLS),
        ("# caf\xe9: a = b\nglEnd()".encode("cp1252"), FileKind.CALLS),
        (b"n = glRenderMode(GL_RENDER);", FileKind.CALLS),
        (b"0 glEnd()", FileKind.DUMP),
        (b"0 \x1b[1mglEnd\x1b[0m()", FileKind.DUMP),
        (b"@0 glEnd()", FileKind.DUMP),
        (b"glBegin(mode = GL_POINTS)", FileKind.DUMP),
        (b"glXMakeCurrent(0x1, 2, 0x3) = True", FileKind.DUMP),
        (b'// process.name = "a"\nglEnd()', FileKind.DUMP),
        (b"\x1f\x8b\x08\x00", FileKind.TRACE),
        (bytes(range(250, 0, -1)), FileKind.TRACE),
    ],
)
@pytest.mark.parametrize("name", ["a.calls", "a.trace"])
def test_the_content_decides_the_kind(tmp_path, name, content, kind):
    (tmp_path / name).write_bytes(content)
    assert kind_of(tmp_path / name) is kind


def test_the_table_has_each_pass_with_both_counts(run):
    picking = (
        *("glSelectBuffer(size = 64, buffer = {0})", "glRenderMode(mode = GL_SELECT) = GL_ZERO"),
        *("glPushName(name = 3)", *POINT, "glRenderMode(mode = GL_RENDER) = GL_ONE"),
    )
    status, said, results = run(numbered(*a_pass(), *picking, *a_pass("glMystery(a = 1)")))
    assert [line.split() for line in said.splitlines()[2:5]] == [
        ["1", "1-5", "feedback", "8", "8", "passed"],
        ["2", "7-12", "selection", "1", "1", "passed"],
        ["3", "14-16", "feedback", "8", "-", "not", "judged"],
    ]
    assert "Pass 3 is not judged: call 15, glMystery: the model lacks this call." in said
    assert [test["status"] for test in results["tests"]] == ["Pass", "Pass", "Skip"]
    assert (status, results["complete"]) == (2, False)


def test_a_trace_that_ends_inside_a_primitive_is_replayed_with_an_end(run):
    status, said, results = run(numbered(BUFFER, ENTER, *POINT[:2]))
    assert (status, [test["status"] for test in results["tests"]]) == (0, ["Pass"])
    assert "The trace ends inside pass 1" in said and "GL_POINT_TOKEN" in said


def test_another_recorded_count_is_noted_but_is_no_failure(run):
    status, said, _ = run(numbered(*a_pass(*POINT, *POINT)))
    assert status == 0
    assert "returned 8 when it was recorded and 16 now" in said


def test_only_the_wrong_pass_fails_and_it_is_reduced(run, wrong_markers):
    calls = (*a_pass(), *a_pass(*POINT * 9, "glPassThrough(5)", *POINT), *a_pass("glMystery()"))
    status, said, results = run(numbered(*calls))
    assert status == 1
    assert [test["status"] for test in results["tests"]] == ["Pass", "Fail", "Skip"]
    assert "Call 35, glPassThrough: the driver's bug marker.value-marker (new)" in said
    assert [len(finding["stream"].splitlines()) for finding in results["findings"]] == [4]


def test_hundreds_of_frames_are_reduced_too(run, wrong_markers):
    def frame(*inside):
        return a_pass(
            "glPushMatrix()", "glPushAttrib(1)", *inside, "glPopAttrib()", "glPopMatrix()"
        )

    _, _, results = run(numbered(*frame() * 400, *frame("glPassThrough(5)"), *frame() * 400))
    assert [len(finding["stream"].splitlines()) for finding in results["findings"]] == [4]


def test_no_pass_passes_on_a_driver_that_crashes(run, monkeypatch):
    class Crashing(ReferenceDriver):
        def run(self, stream, **options):
            observation, names = super().run(stream), [each.name for each in stream]
            if "glPassThrough" not in names:
                return observation
            failure = Failure("crash", "SIGSEGV", names.index("glPassThrough"))
            return replace(Observation(), failure=failure)

    monkeypatch.setattr(command, "open_driver", lambda options: Crashing())
    status, _, results = run(numbered(*a_pass(), *a_pass("glPassThrough(5)")))
    assert status == 1
    assert [test["status"] for test in results["tests"]] == ["Skip", "Crash"]


@pytest.mark.parametrize("folder", ["gl-report", "gl-replay"])
def test_replaying_a_reproducer_leaves_its_report(tmp_path, monkeypatch, wrong_markers, folder):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.calls").write_text(CALLS)
    assert main(["replay", "a.calls", "--gl-out", folder]) == 1
    before = {path: path.read_bytes() for path in (tmp_path / folder).rglob("*") if path.is_file()}
    (reproducer,) = (tmp_path / folder / "reproducers").glob("*.calls")
    assert main(["replay", str(reproducer)]) == 1
    assert {path: path.read_bytes() for path in before} == before
