"""Each kind of discrepancy, made by corrupting what the reference driver returns."""

import numpy as np
import pytest
from c_harness import OtherCorrectDriver, assert_passes_on_correct_drivers, run_on_stub

from conformance.deviations import DEVIATIONS
from conformance.deviations.exact import Exact
from conformance.deviations.signature import model_with
from conformance.drivers.software import ReferenceDriver
from conformance.findings.checks import find_checks, pass_limits
from conformance.findings.reproducer import c_program
from conformance.observation import FOREIGN_POINTER, UNTOUCHED, Failure, Observation, Pixels, Write
from reference import gl, grammar
from reference.calls_format import parse_calls
from reference.grammar import Block
from reference.machine.interpreter import expect
from reports.c import checks as c

pytestmark = pytest.mark.compiler

DRIVER = ReferenceDriver()
KNOWN = frozenset({"line-reset-token", "size-zero", "bad-mode-rewinds"})


def calls(text):
    return parse_calls(text.replace(";", "\n"))


def draw(mode, *points):
    return f"glBegin({mode});" + "".join(f"glVertex2f({x}, {y});" for x, y in points) + "glEnd();"


def feedback(body, size=400, kind="GL_4D_COLOR_TEXTURE"):
    start = f"glFeedbackBuffer({size}, {kind}, buffer); glRenderMode(GL_FEEDBACK);"
    return f"{start} {body} glRenderMode(GL_RENDER);"


def selection(size):
    near = "glBegin(GL_LINES); glVertex3f(0, 0, -0.5); glVertex3f(0.5, 0, 0.5); glEnd();"
    start = f"glSelectBuffer({size}, buffer); glRenderMode(GL_SELECT); glPushName(7);"
    return f"{start} {near} glPushName(8); {POINT} glRenderMode(GL_RENDER)"


POINT = draw("GL_POINTS", (0.25, 0.25))
STRIP = draw("GL_LINE_STRIP", (-0.5, 0), (0.5, 0.1), (0.6, 0.7))
QUAD = draw("GL_QUADS", (-0.5, -0.5), (0.5, -0.5), (0.7, 0.5), (-0.5, 0.5))
CLIPPED = draw("GL_TRIANGLES", (0, 0), (1.5, 0.2), (0.1, 0.8))
# Its records: 0 marker, 1 point, 2 and 3 lines, 4 quad, 5 clipped triangle, 6 marker.
STREAM = feedback(f"glPassThrough(1.5); {POINT} {STRIP} {QUAD} {CLIPPED} glPassThrough(2);")
OUTLINE = feedback(f"glPolygonMode(GL_FRONT_AND_BACK, GL_LINE); {QUAD} {CLIPPED}")
QUADS = feedback("".join(f"glTranslatef(0.002, 0.003, 0); {QUAD}" for _ in range(120)), 20000)
POINTS = feedback(draw("GL_POINTS", *((i / 1000, 0) for i in range(900))), 20000)
ERRORS = "glFeedbackBuffer(-1, GL_2D, buffer); glRenderMode(0x1234); glGetError()"
QUERIES = (
    "glFeedbackBuffer(4, GL_3D, buffer); glGetIntegerv(GL_RENDER_MODE, result);"
    "glGetFloatv(GL_FEEDBACK_BUFFER_SIZE, result);"
    "glGetPointerv(GL_FEEDBACK_BUFFER_POINTER, result)"
)
READ = "glReadPixels(0, 0, 8, 8, GL_RGBA, GL_UNSIGNED_BYTE, result);"


def records(change):
    """Corrupts the last pass: ``change`` edits its list of records."""

    def corrupt(stream, observation):
        last = expect(stream, DRIVER.capabilities).passes[-1]
        values = observation.contents[last.end][last.array].view(np.float32).copy()
        blocks = grammar.parse(values, last.layout).blocks()
        change(blocks)
        words = grammar.serialize(blocks).view(np.uint32)
        observation.contents[last.end][last.array] = words
        observation.returned[last.end] = len(words)

    return corrupt


def nudged(record, corner, column):
    return records(lambda blocks: np.add.at(blocks[record].vertices, (corner, column), 0.3))


def rewritten(record, token=None, corners=slice(None)):
    def change(blocks):
        blocks[record] = Block(token or blocks[record].token, blocks[record].vertices[corners])

    return records(change)


def word(offset, value):
    def corrupt(stream, observation):
        arrays = observation.contents[len(stream) - 1]
        words = arrays[max(arrays)] = arrays[max(arrays)].copy()
        (words.view(np.float32) if isinstance(value, float) else words)[offset] = value

    return corrupt


def returns(value, call=-1):
    return lambda stream, seen: seen.returned.update({call % len(stream): value})


def leaves(*codes):
    return lambda stream, seen: setattr(seen, "final_errors", list(codes))


def writes_outside(stream, observation):
    observation.writes.append(Write(0, len(stream) - 2, len(stream) - 1, 400))


def writes_when_idle(stream, observation):
    observation.contents[1] = {0: np.array([5], np.uint32)}
    observation.writes.append(Write(0, 0, 1))


def swaps_hits(stream, observation):
    arrays = observation.contents[len(stream) - 1]
    arrays[0] = np.roll(arrays[0], 5)


def overflows_otherwise(stream, observation):
    """A polygon from another vertex is legal, but not only when the array is short."""
    end = len(stream) - 1
    observation.contents[end] = OtherCorrectDriver().run(stream).contents[end]


# Name: the stream, what goes wrong, the kind of discrepancy, and the check that is wanted.
CASES = {
    "position": (STREAM, nudged(1, 0, 0), "position", c.VerticesAmong),
    "depth": (STREAM, nudged(2, 1, 2), "depth", c.VerticesAmong),
    "w": (STREAM, nudged(4, 2, 3), "w", c.VerticesAmong),
    "color": (STREAM, nudged(5, 1, 5), "color", c.VerticesAmong),
    "texture": (STREAM, nudged(4, 0, 11), "texture", c.VerticesAmong),
    "not a number": (STREAM, word(7, float("nan")), "color", c.VerticesAmong),
    "token": (STREAM, rewritten(3, gl.LINE_RESET_TOKEN), "token", c.TokenCount),
    "outline token": (OUTLINE, rewritten(1, gl.LINE_RESET_TOKEN), "token", c.TokenAt),
    "winding": (STREAM, rewritten(4, corners=[3, 2, 1, 0]), "winding", c.Area),
    "marker": (STREAM, word(1, 1.5000001), "marker", c.MarkerIs),
    "missing": (STREAM, records(lambda b: b.pop(1)), "missing", c.TokenCount),
    "extra": (STREAM, records(lambda b: b.append(b[1])), "extra", c.TokenCount),
    "half a quad": (STREAM, rewritten(4, corners=[0, 1, 2]), "records", c.VertexCount),
    "drawn twice": (STREAM, records(lambda b: b.insert(4, b[4])), "extra", c.Area),
    "backwards": (STREAM, rewritten(2, corners=[1, 0]), "direction", c.VerticesAmong),
    "order": (STREAM, records(lambda b: b.insert(0, b.pop(1))), None, c.TokenAt),
    "wrong edge": (OUTLINE, records(lambda b: b.__setitem__(2, b[1])), "records", c.VertexCount),
    "one of many points": (POINTS, nudged(700, 0, 4), "color", c.VerticesAmong),
    "one of many quads": (QUADS, nudged(110, 0, 4), "color", c.VertexCount),
    "grammar": (STREAM, word(2, 42.0), "grammar", c.FeedbackParses),
    "count too large": (STREAM, returns(399), "count", c.ResultIn),
    "count cuts a record": (feedback(QUAD), returns(51), "count", c.FeedbackParses),
    "false overflow": (feedback(POINT, 13), returns(-1), "overflow", c.ResultIn),
    "no overflow": (feedback(POINT + POINT, 13), returns(13), "count", c.ResultIn),
    "cut record": (feedback(POINT, 9), word(8, 0.5), None, c.VerticesAmong),
    "twins": (feedback(QUAD) + feedback(QUAD, 20), overflows_otherwise, "overflow", c.SameStart),
    "wrong error": (ERRORS, returns(gl.INVALID_OPERATION), "error", c.ErrorIs),
    "first error lost": (ERRORS, returns(gl.INVALID_ENUM), "error", c.ErrorComes),
    "error at the end": (STREAM, leaves(gl.INVALID_VALUE), "error", c.ErrorIs),
    "second error": ("glEnd()", leaves(*[gl.INVALID_OPERATION] * 2), "error", c.ErrorIs),
    "mode query": (QUERIES, returns(gl.SELECT, 1), "result", c.ValueIs),
    "size query": (QUERIES, returns(5.0, 2), "result", c.ValueIs),
    "pointer query": (QUERIES, returns(FOREIGN_POINTER), "result", c.ValueIs),
    "failed call": ("glRenderMode(0x1234)", returns(3), "result", c.ValueIs),
    "guard": (STREAM, writes_outside, "stray write", c.GuardsIntact),
    "idle array": (
        "glFeedbackBuffer(4, GL_2D, buffer); glRenderMode(GL_RENDER)",
        writes_when_idle,
        "stray write",
        c.Unchanged,
    ),
    "pixels": (READ + feedback(QUAD) + READ, returns(Pixels("x", False)), "pixels", c.SamePixels),
    "hit depth": (selection(20), word(1, 5), "hit depth", c.HitsAmong),
    "hit names": (selection(20), word(8, 9), "hit names", c.HitsAmong),
    "hit missing": (selection(20), returns(1), "hit missing", c.ResultIn),
    "hit count": (selection(20), returns(3), "count", c.ResultIn),
    "hit order": (selection(20), swaps_hits, None, c.HitsAmong),
    "cut hit": (selection(6), word(5, 5), None, c.HitsAmong),
    "hit overflow": (selection(9), returns(-1), "overflow", c.ResultIn),
}


def program_of(stream, observation, pick, known=frozenset()):
    verdict = Exact(DRIVER.capabilities, known).assess(stream, observation)
    discrepancy = next(filter(pick, verdict.judgement.discrepancies))
    checks = find_checks(verdict, discrepancy, DRIVER.capabilities)
    return c_program(verdict, discrepancy, DRIVER.identity, DRIVER.capabilities, "A bug."), checks


def assert_tells_apart(program, stream, wrong, folder, *flags):
    ran = run_on_stub(program, stream, wrong, folder, *flags)
    assert (ran.returncode, ran.stdout.splitlines()[-1:]) == (1, ["FAIL"]), ran.stdout + ran.stderr
    assert "expected" in ran.stdout
    assert_passes_on_correct_drivers(program, stream, DRIVER.capabilities, folder)


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_it_fails_on_the_bug_and_passes_on_correct_drivers(name, tmp_path):
    text, corrupt, kind, wanted = CASES[name]
    stream = calls(text)
    observation = DRIVER.run(stream)
    corrupt(stream, observation)
    program, checks = program_of(stream, observation, lambda each: kind in (None, each.kind))
    assert wanted in map(type, checks), checks
    assert_tells_apart(program, stream, observation, tmp_path)


@pytest.mark.parametrize("kind", ["crash", "timeout"])
def test_a_crash_or_a_hang_exits_1(kind, tmp_path):
    stream, observation = calls(STREAM), Observation(failure=Failure(kind, "made up", 4))
    program, _ = program_of(stream, observation, lambda each: each.kind == kind)
    assert_tells_apart(program, stream, observation, tmp_path, "-DHANG_SECONDS=1")


def test_the_recorded_output_is_the_last_resort(tmp_path, monkeypatch):
    monkeypatch.setattr(pass_limits, "MOST_WORK", 10)
    stream = calls(POINTS)
    observation = DRIVER.run(stream)
    nudged(700, 0, 4)(stream, observation)
    program, checks = program_of(stream, observation, lambda each: each.kind == "color")
    assert [type(check) for check in checks] == [c.NotTheRecordedOutput]
    assert "only by its recorded output" in program
    assert_tells_apart(program, stream, observation, tmp_path)


def test_rounding_within_the_bounds_passes(tmp_path):
    stream = calls(STREAM)
    wrong, rounded = DRIVER.run(stream), DRIVER.run(stream)
    nudged(4, 0, 4)(stream, wrong)

    def snap(blocks):
        for block in blocks[1:-1]:
            block.vertices[:, :2] = np.round(block.vertices[:, :2] * 256) / 256

    records(snap)(stream, rounded)
    program, _ = program_of(stream, wrong, lambda each: each.kind == "color")
    assert run_on_stub(program, stream, rounded, tmp_path).returncode == 0


def test_another_known_bug_in_the_records_does_not_keep_it_failing(tmp_path):
    stream = calls(STREAM)
    only_known, both = DRIVER.run(stream), DRIVER.run(stream)
    for observation in (only_known, both):
        rewritten(2, gl.LINE_TOKEN)(stream, observation)
    rewritten(3, gl.LINE_RESET_TOKEN)(stream, both)
    program, _ = program_of(stream, both, lambda each: not each.deviation, KNOWN)
    assert_tells_apart(program, stream, both, tmp_path)
    assert run_on_stub(program, stream, only_known, tmp_path).returncode == 0


@pytest.mark.parametrize("fixed", ["size-zero", "bad-mode-rewinds"])
def test_another_known_bug_in_the_state_machine_does_not_keep_it_failing(fixed, tmp_path):
    bugs = frozenset({"size-zero", "bad-mode-rewinds"})
    stream = DEVIATIONS["size-zero"].stream + DEVIATIONS["bad-mode-rewinds"].stream
    before, after = (
        ReferenceDriver(model=model_with(b)).run(stream) for b in (bugs, bugs - {fixed})
    )
    program, _ = program_of(stream, before, lambda each: each.deviation == fixed, KNOWN)
    assert_tells_apart(program, stream, before, tmp_path)
    assert run_on_stub(program, stream, after, tmp_path).returncode == 0


def test_a_stale_colour_that_was_the_fill_pattern_fails_with_any_other_too(tmp_path):
    stream = DEVIATIONS["flat-clipped-color"].stream
    seen = [DRIVER.run(stream), DRIVER.run(stream)]
    for observation, stale in zip(seen, (UNTOUCHED, np.float32(9).view(np.uint32)), strict=True):
        (words,) = observation.contents[max(observation.contents)].values()
        words[5] = stale
    program, _ = program_of(stream, seen[0], lambda each: each.kind == "color")
    for observation in seen:
        assert_tells_apart(program, stream, observation, tmp_path)
