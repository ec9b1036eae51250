"""Every buffer parses, with the right token and number of values for each record, in order."""

import pytest
from hypothesis import strategies as st

from conformance.bench import case, holds
from conformance.judge.feedback import COUNT_CLAUSES
from conformance.strategies import Scene, drawing, protocol
from conformance.strategies.geometry import Place
from conformance.strategies.scene import TYPES
from reference import gl, grammar

AWKWARD_MARKERS = (0.0, -0.0, 3.0, 1e-45, 1.1754944e-38, 3.4028235e38, -1.0, 16777215.0, 1 / 3)


@holds("grammar.parses", "marker.order")
def test_records_come_in_the_order_of_their_commands(scene: Scene) -> None:
    with scene.feedback(scene.cycle(TYPES)):
        for _ in range(24):
            protocol.output(scene, 1)
            if scene.chance(0.1):
                scene.do(scene.pick("Flush", "Finish"))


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
def test_token(scene: Scene, kind: str) -> None:
    for feedback_type in TYPES:
        with scene.feedback(feedback_type):
            protocol.RECORDS[kind](scene)
            protocol.RECORDS[kind](scene)


@holds("token.draw-pixel", "token.copy-pixel", "token.bitmap")
def test_pixel_commands_of_any_size_and_kind(scene: Scene) -> None:
    with scene.feedback(scene.cycle(TYPES)):
        drawing.raster_position(scene)
        scene.do("PixelZoom", *scene.reals(2, -3, 3))
        scene.do("Bitmap", 0, 0, 0, 0, *scene.pick((0, 0), (3, 4)), None)
        scene.do("CopyPixels", 1, 1, 2, 2, gl.DEPTH)
        scene.do("CopyPixels", 100, 80, 60, 60, gl.COLOR)
        scene.do("DrawPixels", 1, 1, gl.DEPTH_COMPONENT, gl.FLOAT, protocol.FOUR_BYTES)
        scene.do("DrawPixels", 0, 0, gl.DEPTH_COMPONENT, gl.FLOAT, protocol.FOUR_BYTES)
        scene.do("CopyPixels", 1, 1, 0, 0, gl.COLOR)


@holds("marker.value", weight=2)
def test_markers_come_back_bit_for_bit(scene: Scene) -> None:
    drawn = scene.draw(
        st.lists(st.floats(width=32, allow_nan=False, allow_infinity=False), max_size=20)
    )
    tokens = (*grammar.VERTEX_COUNTS, gl.POLYGON_TOKEN)
    with scene.feedback(scene.cycle(TYPES)):
        for value in scene.shuffled((*drawn, *tokens, *AWKWARD_MARKERS, *AWKWARD_MARKERS[:3])):
            for _ in range(scene.pick(1, 1, 2)):
                scene.do("PassThrough", value)


@pytest.mark.parametrize(
    "feedback_type",
    [
        case(clause.removeprefix("count."), feedback_type, clause=clause)
        for feedback_type, clause in COUNT_CLAUSES.items()
    ],
)
@holds("count.returned")
def test_values_for_each_vertex(scene: Scene, feedback_type: int) -> None:
    with scene.feedback(feedback_type):
        protocol.every_record(scene)
        drawing.sample(scene, [Place.ACROSS])
        protocol.RECORDS[scene.cycle(tuple(protocol.RECORDS))](scene)  # any kind may come last
    with scene.feedback(feedback_type):
        pass


@holds("count.color-index", needs="colour index")
def test_an_index_is_one_value(scene: Scene) -> None:
    for feedback_type in TYPES[2:]:
        with scene.feedback(feedback_type):
            protocol.every_record(scene)
