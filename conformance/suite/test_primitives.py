"""The ten glBegin modes, and the values that a vertex carries."""

import pytest

from conformance.harness.checker import case, holds
from conformance.strategies import StreamBuilder, coloring, drawing, geometry, view
from conformance.strategies.stream_builder import TYPES
from reference import gl
from reference.pipeline import assembly


@pytest.mark.parametrize(
    "mode", [case(name, mode, clause=f"primitive.{name}") for mode, name in assembly.MODES.items()]
)
@holds()
def test_mode(builder: StreamBuilder, mode: int) -> None:
    with builder.feedback(builder.cycle(TYPES[::-1])):
        for count in (
            *builder.shuffled((2, 3, 4)),
            builder.integer(5, 9),
            builder.integer(10, 24),
        ):
            drawing.primitive(builder, mode, count=count)


@holds("primitive.incomplete", weight=0.5)
def test_incomplete_primitives(builder: StreamBuilder) -> None:
    counts = {gl.POINTS: (0,), gl.LINES: (1, 3), gl.TRIANGLES: (1, 2, 4, 5), gl.QUADS: (2, 3, 5, 7)}
    counts |= {gl.LINE_STRIP: (0, 1), gl.LINE_LOOP: (0, 1), gl.QUAD_STRIP: (2, 3, 5, 7)}
    with builder.feedback(builder.cycle(TYPES)):
        for mode in builder.shuffled(geometry.ALL_MODES):
            # Twice running: what is left over must not join the next primitive either.
            for count in builder.shuffled(counts.get(mode, (1, 2, 2))):
                drawing.primitive(builder, mode, count=count)


@holds("polygon.cover", "polygon.winding")
def test_pieces_cover_a_polygon_once(builder: StreamBuilder) -> None:
    builder.report(lambda: drawing.primitives(builder, geometry.POLYGON_MODES))


@holds("vertex.window", "vertex.depth", "vertex.texture", "vertex.clip-w")
def test_values_without_any_transformation(builder: StreamBuilder) -> None:
    builder.report(lambda: drawing.primitives(builder))


@pytest.mark.parametrize(
    "kind",
    [
        case("rgba", "RGBA", clause="vertex.color"),
        case("index", "colour index", clause="vertex.index"),
    ],
)
@holds()
def test_current_values_last_until_they_are_set_again(builder: StreamBuilder, kind: str) -> None:
    if builder.capabilities.color_index != (kind != "RGBA"):
        pytest.skip(f"not tested: the context lacks {kind}")
    builder.color_range = (0, 1.5 if kind != "RGBA" else 1)
    with builder.feedback():
        for varying in (set(), {"color", "texcoord"}, set(), {"color"}):
            builder.attributes = varying
            drawing.sample(builder)
            builder.attributes = {"color", "texcoord"}
            if builder.chance():
                drawing.current_values(builder, geometry.vertex_at(builder, [0, 0, 0]))


@holds("vertex.conversion", "vertex.texture", weight=0.75)
def test_every_spelling(builder: StreamBuilder) -> None:
    view.projection(builder, perspective=False, size=40)
    if builder.cycle((False, True, False)):
        coloring.lighting(builder)
        coloring.light(builder)
    with builder.feedback():
        drawing.primitive(builder, gl.POINTS, count=40, path=drawing.in_any_spelling)
        drawing.primitive(builder, gl.TRIANGLES, path=drawing.in_any_spelling)
