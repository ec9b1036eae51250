"""Every public name of commit f87621f, used as a program written against it would."""

import numpy as np
import pytest

from conformance.drivers import Driver, DriverOptions, DriverUnavailable, Identity, open_driver
from conformance.judge import Discrepancy
from conformance.observation import Observation
from conformance.referee import Referee, Verdict
from reference import gl
from reference.calls_format import format_calls, parse_calls, read_calls
from reference.capabilities import Capabilities
from reference.clauses import CLAUSES, Clause
from reference.errors import InputError, Refused
from reference.grammar import Block, Layout, Parsed, parse, serialize
from reference.stream import Call, Data, Stream, call
from reports import results
from reports.storage import load_results, save_results

MARKER = """glFeedbackBuffer(8, GL_2D, buffer)
glRenderMode(GL_FEEDBACK)
glPassThrough(3)
glRenderMode(GL_RENDER)
"""


def test_streams(tmp_path):
    stream: Stream = parse_calls(MARKER)
    assert stream[2] == call("glPassThrough", 3) == Call("glPassThrough", (3.0,))
    (tmp_path / "a.calls").write_text(format_calls(stream))
    assert read_calls(tmp_path / "a.calls").stream == stream
    pointer = call("glVertexPointer", 2, gl.FLOAT, 0, Data([1, 2], "float32"))
    assert parse_calls(format_calls((pointer,))) == (pointer,)
    with pytest.raises(InputError):
        parse_calls("glNothing()")


def test_the_grammar():
    block = Block(gl.POINT_TOKEN, np.array([[1, 2]], np.float32))
    parsed = parse(serialize([block]), Layout.of(gl.TYPE_2D, 4))
    assert isinstance(parsed, Parsed) and parsed.block(0).vertices.tolist() == [[1, 2]]


def test_clauses():
    clause = CLAUSES["marker.value"]
    assert isinstance(clause, Clause) and clause.mode == "feedback"


class OffByOne(Driver):
    def __init__(self):
        self.inner = open_driver(DriverOptions("reference"))
        self.identity, self.capabilities = Identity("own", "A", "B", "2.1"), Capabilities()

    def run(self, stream, *, fresh=True, meanwhile=None):
        wrong = (call(e.name, e.args[0] + 1) if e.name == "glPassThrough" else e for e in stream)
        return self.inner.run(tuple(wrong), fresh=fresh)


def test_a_driver_of_ones_own_is_judged():
    with OffByOne() as driver:
        assert isinstance(driver.run(parse_calls(MARKER)), Observation)
        verdict = Referee(driver).judge(parse_calls(MARKER), fresh=True, naming=False)
        with pytest.raises(Refused):
            Referee(driver).judge(parse_calls("glVertex2f(0, 0)"))
    assert isinstance(verdict, Verdict) and verdict.known == []
    (found,) = verdict.new
    assert isinstance(found, Discrepancy) and (found.clause, found.call) == ("marker.value", 2)


def test_a_driver_that_is_not_there():
    with pytest.raises(DriverUnavailable):
        open_driver(DriverOptions("osmesa", library="no-such-library.so"))


def test_results(tmp_path):
    view = results.RecordView("GL_POINT_TOKEN", [["1", "2"]])
    comparison = results.Comparison(["x", "y"], [results.Row(0, [view], [], False)], 0)
    finding = results.Finding("a", results.NEW, "token.point", "missing", "S.", "D.", MARKER, 2)
    finding.comparison = comparison
    run = results.Results(results.DriverInfo("egl", "A", "B", "2.1"), complete=True)
    run.add_finding(finding)
    run.tests.append(results.TestResult("t", results.FAIL, findings=["a"]))
    run.fixed.append(results.Fixed("flat-shading", "shading.flat", "S."))
    save_results(run, tmp_path / "results.json")
    assert load_results(tmp_path) == run
    assert run.is_failure and run.verdict == "not conformant: 0 known, 1 new"
