"""An array that is too small holds the start of the output, and nothing past it is touched."""

import pytest

from conformance.harness.checker import holds
from conformance.judge.array import COUNT_CLAUSES
from conformance.strategies import StreamBuilder, drawing, protocol
from conformance.strategies.geometry import Place
from conformance.strategies.stream_builder import TYPES
from reference import gl
from reference.grammar import Layout

# For each kind: its records' other values and its vertices, if polygons come as triangles.
LENGTHS = {"marker": (2, 0), "triangle": (2, 3), "line-strip": (2, 4), "quad": (4, 6)}


@pytest.mark.parametrize(
    "feedback_type", TYPES, ids=[clause.removeprefix("count.") for clause in COUNT_CLAUSES.values()]
)
@holds("overflow.prefix", "overflow.bounds", "overflow.result", "overflow.exact-fit")
def test_every_size(builder: StreamBuilder, feedback_type: int) -> None:
    kinds = [
        builder.cycle(tuple(protocol.RECORDS), builder.turn + 2 * feedback_type + i) for i in (0, 1)
    ]
    for kind in builder.shuffled(kinds):
        protocol.RECORDS[kind](builder)
    content, builder.calls = builder.calls, []
    markers = sum(each.name == "glPassThrough" for each in content)
    vertex = Layout.of(feedback_type, builder.capabilities.color_size).size
    lengths = (LENGTHS.get(kind, (1, 1)) for kind in kinds if kind != "marker")
    most = 2 * markers + sum(others + vertices * vertex for others, vertices in lengths)
    for size in (most + 50, *range(1, most + 3)):
        with builder.feedback(feedback_type, size):
            builder.calls += content


@holds("overflow.prefix", "overflow.bounds", "overflow.result")
def test_long_output_in_a_short_array(builder: StreamBuilder) -> None:
    protocol.every_record(builder)
    drawing.sample(builder, [Place.ACROSS])
    content, builder.calls = builder.calls, []
    feedback_type = builder.cycle(TYPES)
    for size in (5000, *(builder.integer(1, most) for most in (10, 60, 60, 250))):
        with builder.feedback(feedback_type, size):
            builder.calls += content


@holds("overflow.next-pass", weight=2)
def test_the_next_pass_starts_clean(builder: StreamBuilder) -> None:
    builder.do("FeedbackBuffer", builder.pick(6, 7, 8), builder.pick(*TYPES))
    builder.do("RenderMode", gl.FEEDBACK)
    for markers in (9, 1, 5, 0, 5, 3):
        for _ in range(markers):
            protocol.RECORDS["marker"](builder)
        if builder.cycle((True, False), markers // 2):
            builder.do("RenderMode", gl.RENDER)
        builder.do("RenderMode", gl.FEEDBACK)
        builder.do("GetError")
    builder.do("RenderMode", gl.RENDER)


@holds("overflow.size-zero")
def test_size_zero(builder: StreamBuilder) -> None:
    builder.do("FeedbackBuffer", 0, builder.cycle(TYPES))
    builder.do("GetError")
    for has_output in builder.shuffled((False, True, False)):
        builder.do("RenderMode", gl.FEEDBACK)
        protocol.drain_errors(builder)
        if has_output:
            protocol.output(builder, cheap=True)
        builder.do("RenderMode", gl.RENDER)
    protocol.query_feedback(builder)
