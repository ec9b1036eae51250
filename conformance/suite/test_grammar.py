"""Every buffer parses, with the right token and number of values for each record, in order."""

import pytest
from hypothesis import strategies as st

from conformance.harness.checker import case, holds
from conformance.judge.array import COUNT_CLAUSES
from conformance.strategies import StreamBuilder, drawing, protocol
from conformance.strategies.geometry import Place
from conformance.strategies.stream_builder import TYPES
from reference import gl, grammar

AWKWARD_MARKERS = (0.0, -0.0, 3.0, 1e-45, 1.1754944e-38, 3.4028235e38, -1.0, 16777215.0, 1 / 3)


@holds("grammar.parses", "marker.order")
def test_records_come_in_the_order_of_their_commands(builder: StreamBuilder) -> None:
    with builder.feedback(builder.cycle(TYPES)):
        for _ in range(24):
            protocol.output(builder, 1)
            if builder.chance(0.1):
                builder.do(builder.pick("Flush", "Finish"))


@pytest.mark.parametrize(
    "kind",
    [
        case("point", "point", clause="token.point"),
        case("line", "line-strip", clause="token.line"),
        case("polygon", "triangle", clause="token.polygon"),
        case("bitmap", "bitmap", clause="token.bitmap"),
        case("draw-pixel", "draw-pixels", clause="token.draw-pixel"),
        case("copy-pixel", "copy-pixels", clause="token.copy-pixel"),
        case("pass-through", "marker", clause="token.pass-through"),
    ],
)
@holds()
def test_token(builder: StreamBuilder, kind: str) -> None:
    for feedback_type in TYPES:
        with builder.feedback(feedback_type):
            protocol.RECORDS[kind](builder)
            protocol.RECORDS[kind](builder)


@holds("token.draw-pixel", "token.copy-pixel", "token.bitmap")
def test_pixel_commands_of_any_size_and_kind(builder: StreamBuilder) -> None:
    with builder.feedback(builder.cycle(TYPES)):
        drawing.raster_position(builder)
        builder.do("PixelZoom", *builder.reals(2, -3, 3))
        builder.do("Bitmap", 0, 0, 0, 0, *builder.pick((0, 0), (3, 4)), None)
        builder.do("CopyPixels", 1, 1, 2, 2, gl.DEPTH)
        builder.do("CopyPixels", 100, 80, 60, 60, gl.COLOR)
        builder.do("DrawPixels", 1, 1, gl.DEPTH_COMPONENT, gl.FLOAT, protocol.FOUR_BYTES)
        builder.do("DrawPixels", 0, 0, gl.DEPTH_COMPONENT, gl.FLOAT, protocol.FOUR_BYTES)
        builder.do("CopyPixels", 1, 1, 0, 0, gl.COLOR)


@holds("marker.value", weight=2)
def test_markers_come_back_bit_for_bit(builder: StreamBuilder) -> None:
    drawn = builder.draw(
        st.lists(st.floats(width=32, allow_nan=False, allow_infinity=False), max_size=20)
    )
    tokens = (*grammar.VERTEX_COUNTS, gl.POLYGON_TOKEN)
    with builder.feedback(builder.cycle(TYPES)):
        for value in builder.shuffled((*drawn, *tokens, *AWKWARD_MARKERS, *AWKWARD_MARKERS[:3])):
            for _ in range(builder.pick(1, 1, 2)):
                builder.do("PassThrough", value)


@pytest.mark.parametrize(
    "feedback_type",
    [
        case(clause.removeprefix("count."), feedback_type, clause=clause)
        for feedback_type, clause in COUNT_CLAUSES.items()
    ],
)
@holds("count.returned")
def test_values_for_each_vertex(builder: StreamBuilder, feedback_type: int) -> None:
    with builder.feedback(feedback_type):
        protocol.every_record(builder)
        drawing.sample(builder, [Place.ACROSS])
        protocol.RECORDS[builder.cycle(tuple(protocol.RECORDS))](builder)  # any kind may come last
    with builder.feedback(feedback_type):
        pass


@holds("count.color-index", needs="colour index")
def test_an_index_is_one_value(builder: StreamBuilder) -> None:
    for feedback_type in TYPES[2:]:
        with builder.feedback(feedback_type):
            protocol.every_record(builder)
