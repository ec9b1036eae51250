"""The judge on random streams: it accepts every legal report, and finds any one wrong record."""

import random

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from conformance.drivers.software import ReferenceDriver
from conformance.findings.comparison import comparison_of
from conformance.findings.reduction import Reducer
from conformance.judge import compare, rendering
from conformance.strategies import StreamBuilder, arrays, drawing, view
from conformance.strategies.geometry import Place
from conformance.strategies.stream_builder import TYPES
from reference import gl, grammar
from reference.calls_format import parse_calls
from reference.capabilities import Capabilities
from reference.grammar import Block
from reference.machine.interpreter import expect

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=60)
seeds = st.integers(0, 10**6)


def random_stream(seed, size=100_000):
    builder = StreamBuilder(random.Random(seed), Capabilities(), turn=seed)
    view.camera(builder)
    with builder.feedback(builder.pick(*TYPES), size):
        drawing.everything(builder, (Place.INSIDE, Place.ACROSS))
        arrays.swarm(builder, 40)
    return builder.stream


class Editing(ReferenceDriver):
    def __init__(self, edit):
        super().__init__()
        self.edit = edit

    def output(self, finished):
        values = grammar.serialize(self.edit(rendering.blocks_of_pass(finished)))
        return values.view(np.uint32), len(values)


def judged(stream, edit):
    return compare(stream, expect(stream, Capabilities()), Editing(edit).run(stream))


def in_any_pieces(rng):
    def pieces(vertices):
        vertices = np.roll(vertices, rng.randrange(len(vertices)), 0)
        if len(vertices) == 3:
            return [vertices]
        cut = rng.randrange(2, len(vertices) - 1)
        parts = pieces(vertices[: cut + 1]) + pieces(vertices[[0, *range(cut, len(vertices))]])
        return rng.sample(parts, len(parts))

    return lambda blocks: [
        Block(token, piece)
        for token, vertices in blocks
        for piece in (pieces(vertices) if token == gl.POLYGON_TOKEN else [vertices])
    ]


@seeded
@given(seeds, st.sampled_from([100_000]) | st.integers(0, 900))
def test_any_triangulation_is_accepted_at_any_size(seed, size):
    assert judged(random_stream(seed, size), in_any_pieces(random.Random(seed))).discrepancies == []


@seeded
@given(seeds, st.sampled_from(["drop", "repeat", "change", "swap", "reverse"]))
def test_one_wrong_record_is_found(seed, fault):
    rng, stream = random.Random(seed), random_stream(seed)
    assume(not judged(stream, list).undecided)

    def edit(blocks):
        i = rng.randrange(len(blocks) - 1)
        token, vertices = blocks[i]
        if fault == "change":
            vertices = vertices.copy()
            vertices[0, min(rng.randrange(3), vertices.shape[1] - 1)] += 0.25
        assume(fault != "reverse" or len(vertices) > 1)
        replacement = {
            "drop": [blocks[i + 1]],
            "repeat": [blocks[i], blocks[i], blocks[i + 1]],
            "swap": [blocks[i + 1], blocks[i]],
            "change": [Block(token, vertices), blocks[i + 1]],
            "reverse": [Block(token, vertices[::-1]), blocks[i + 1]],
        }
        return blocks[:i] + replacement[fault] + blocks[i + 2 :]

    found = judged(stream, edit).discrepancies
    assert 1 <= len(found) <= 3  # and the rest of the pass is still lined up


@seeded
@given(st.integers(0, 3), st.integers(1, 8), st.integers(1, 4))
def test_records_that_are_missing_in_a_row_are_only_missing(before, lost, after):
    count = before + lost + after
    points = "".join(
        f"glBegin(GL_POINTS)\nglVertex2f({i / 20}, 0)\nglEnd()\n" for i in range(count)
    )
    start = "glFeedbackBuffer(256, GL_2D, buffer)\nglRenderMode(GL_FEEDBACK)\n"
    stream = parse_calls(f"{start}{points}glRenderMode(GL_RENDER)")
    found = judged(stream, lambda blocks: blocks[:before] + blocks[before + lost :]).discrepancies
    assert [each.kind for each in found] == ["missing"] * lost


def deeper(blocks):
    for _, vertices in (blocks := [Block(token, own.copy()) for token, own in blocks]):
        vertices[:, 2:3] += 0.25
    return blocks


@seeded
@given(seeds, st.floats(0.01, 2))
def test_a_fault_says_how_far_off_its_worst_vertex_is(seed, most):
    rng, stream = random.Random(seed), random_stream(seed)
    assume(not judged(stream, list).undecided)

    def edit(blocks):
        blocks = [Block(token, own.copy()) for token, own in blocks]
        depths = [row[2:3] for _, own in blocks for row in own if len(row) > 2]
        assume(depths)
        for i, depth in enumerate(rng.sample(depths, len(depths))):
            depth += most * (rng.uniform(-1, 1) if i else rng.choice((-1, 1)))
        return blocks

    found = [each for each in judged(stream, edit).discrepancies if each.kind == "depth"]
    assert most - 0.005 < max(each.off_by for each in found) < most


def backwards(blocks):
    return [Block(token, own[::-1] if len(own) == 2 else own) for token, own in blocks]


@seeded
@given(seeds, st.integers(20, 900), st.sampled_from([(deeper, "depth"), (backwards, "direction")]))
def test_a_fault_in_a_record_that_is_cut_off_is_still_only_that(seed, size, fault):
    stream, (edit, kind) = random_stream(seed, size), fault
    expectation = expect(stream, Capabilities())
    assert {each.kind for each in judged(stream, edit).discrepancies} <= {kind}
    shown = comparison_of(expectation, Editing(edit).run(stream), len(stream) - 1)
    cut = [record for row in shown.rows for record in row.returned if record.token == "cut off"]
    assert not any(record.token_wrong for record in cut)


def in_halves(blocks):
    for token, own in blocks:
        middle = own.mean(0, keepdims=True)
        yield Block(token, np.vstack([own[:1], middle]))
        yield Block(gl.LINE_TOKEN, np.vstack([middle, own[1:]]))


@pytest.mark.parametrize("size", range(11, 14))
def test_so_is_one_in_a_piece_that_is_cut_off(size):
    stream = parse_calls(f"""
        glFeedbackBuffer({size}, GL_3D, buffer)
        glRenderMode(GL_FEEDBACK)
        glBegin(GL_LINES)
        glVertex2f(-0.5, -0.25)
        glVertex2f(0.5, 0.25)
        glEnd()
        glRenderMode(GL_RENDER)
    """)
    expectation = expect(stream, Capabilities(version=(4, 6)))

    def kinds(edit):
        seen = Editing(lambda blocks: edit(list(in_halves(blocks)))).run(stream)
        return {each.kind for each in compare(stream, expectation, seen).discrepancies}

    assert kinds(list) == set() and kinds(deeper) == {"depth"}


def test_undecided_polygons_with_wrong_values_are_not_taken_for_extra_ones():
    corners = "2 1 0, 0 1 1, 2 0 -1, -0.1 0.8 0.8, 0 -1 0, 0 0 1, 0 -2 0, -1 0 1"
    vertices = "".join(f"glVertex3f({', '.join(each.split())})\n" for each in corners.split(","))
    start = "glFeedbackBuffer(4096, GL_3D, buffer)\nglRenderMode(GL_FEEDBACK)\n"
    end = "glEnd()\nglRenderMode(GL_RENDER)"
    stream = parse_calls(f"{start}glBegin(GL_QUAD_STRIP)\n{vertices}{end}")

    def far_too_deep(blocks):
        pieces = in_any_pieces(random.Random(0))(blocks)
        return [Block(token, own + np.float32([0, 0, 2])) for token, own in pieces]

    judgement = judged(stream, far_too_deep)
    assert judgement.undecided == 3 and {e.kind for e in judgement.discrepancies} == {"depth"}


PARALLELOGRAM = parse_calls("""
    glFeedbackBuffer(64, GL_2D, buffer)
    glRenderMode(GL_FEEDBACK)
    glRectf(-0.5, -0.5, 0.5, 0.5)
    glRenderMode(GL_RENDER)
""")


def test_overlapping_pieces_of_the_right_total_area_are_found():
    def overlap(blocks):
        return [Block(blocks[0].token, blocks[0].vertices[c]) for c in ([0, 1, 2], [0, 1, 3])]

    assert "polygon.cover" in judged(PARALLELOGRAM, overlap).discrepancies[0].clauses


def test_a_vertex_on_a_clip_plane_is_undecided_and_counted():
    stream = parse_calls("""
        glOrtho(0, 10, 0, 10, -1, 1)
        glFeedbackBuffer(64, GL_2D, buffer)
        glRenderMode(GL_FEEDBACK)
        glBegin(GL_POINTS)
        glVertex2f(10, 5)
        glVertex2f(5, 5)
        glEnd()
        glRenderMode(GL_RENDER)
    """)
    on_edge = Block(gl.POINT_TOKEN, np.array([[128, 48]], np.float32))
    for edit in (lambda blocks: blocks[-1:], lambda blocks: [on_edge, blocks[-1]]):
        judgement = judged(stream, edit)
        assert (judgement.discrepancies, judgement.primitives, judgement.undecided) == ([], 2, 1)


def test_every_discrepancy_is_returned_with_its_call():
    stream = random_stream(1)

    def shift_depth(blocks):
        return [Block(t, v + 0.5 * (np.arange(v.shape[1]) == 2)) for t, v in blocks]

    stream = tuple(
        c._replace(args=(9999, gl.TYPE_3D)) if c.name == "glFeedbackBuffer" else c for c in stream
    )
    found = judged(stream, shift_depth).discrepancies
    assert {each.kind for each in found} == {"depth"}
    assert {"glBegin", "glDrawArrays"} <= {stream[each.call].name for each in found}


@settings(seeded, max_examples=20)
@given(seeds)
def test_reduction_keeps_just_what_the_failure_needs(seed):
    stream = random_stream(seed)
    needed = set(random.Random(seed).sample([c for c in stream if c.name == "glVertex3f"], 3))
    reduced = Reducer(stream, lambda candidate: needed <= set(candidate)).reduce()
    assert set(reduced) == needed
