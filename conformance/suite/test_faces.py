"""Culling, polygon modes, edge flags and the line tokens."""

import itertools

import pytest

from conformance.harness.checker import holds
from conformance.strategies import StreamBuilder, coloring, drawing, geometry, view
from conformance.strategies.arrays import ArrayPath
from conformance.strategies.geometry import LINE_MODES, POLYGON_MODES, Place
from conformance.strategies.stream_builder import TYPES
from reference import gl
from reference.state.variables import FACES

MOSTLY_INSIDE = (Place.INSIDE, Place.INSIDE, Place.ACROSS)


@holds("cull.face")
def test_culling(builder: StreamBuilder) -> None:
    view.camera(builder)
    with builder.feedback(builder.cycle(TYPES)):
        for face in builder.shuffled(tuple(FACES)):
            view.culling(builder, face)
            drawing.sample(builder, MOSTLY_INSIDE)
            drawing.raster_record(builder)
        view.culling(builder)
        view.polygon_modes(builder, gl.LINE, gl.POINT)
        drawing.primitives(builder, POLYGON_MODES)
        builder.do("Disable", gl.CULL_FACE)
        drawing.primitive(builder, gl.TRIANGLE_STRIP)


@holds("cull.front-face")
def test_front_face(builder: StreamBuilder) -> None:
    view.camera(builder)
    builder.do("FrontFace", gl.CW)
    with builder.feedback(builder.cycle(TYPES)):
        view.polygon_modes(builder, *builder.shuffled(view.POLYGON_MODES)[:2])
        drawing.primitives(builder, POLYGON_MODES[:3])
        view.polygon_modes(builder, gl.FILL, gl.FILL)
        view.culling(builder)
        drawing.primitives(builder, POLYGON_MODES, MOSTLY_INSIDE)


@holds("polygon.mode")
def test_polygon_mode_of_each_face(builder: StreamBuilder) -> None:
    with builder.feedback(builder.cycle(TYPES[::-1])):
        for front, back in itertools.product(view.POLYGON_MODES, repeat=2):
            view.polygon_modes(builder, front, back)
            drawing.primitives(builder, builder.shuffled(POLYGON_MODES)[:2])


@pytest.mark.parametrize("source", ["each-vertex", "array", "whole-primitive"])
@holds("polygon.edge-flag", weight=0.75)
def test_edge_flags(builder: StreamBuilder, source: str) -> None:
    path = ArrayPath() if source == "array" else drawing.immediate
    if source != "whole-primitive":
        builder.attributes.add("edge_flag")
    with builder.feedback():
        for mode in view.POLYGON_MODES:
            view.polygon_modes(builder, mode, mode)
            builder.do(*builder.cycle((("EdgeFlag", 0), ("EdgeFlagv", [0]))))
            drawing.primitives(builder, (*POLYGON_MODES, gl.LINE_STRIP, gl.POINTS), path=path)


@holds("line.reset", "line.continue", "line.direction")
def test_line_tokens(builder: StreamBuilder) -> None:
    with builder.feedback(builder.cycle(TYPES)):
        for mode in builder.shuffled(LINE_MODES):
            drawing.primitive(builder, mode)
            drawing.primitive(builder, mode, count=builder.pick(2, 3, 16))
        drawing.primitives(builder, LINE_MODES, path=ArrayPath())


@holds("line.polygon-reset")
def test_line_tokens_of_polygon_edges(builder: StreamBuilder) -> None:
    view.polygon_modes(builder, gl.LINE, gl.LINE)
    if builder.cycle((False, True)):
        coloring.stipple(builder)
    with builder.feedback(builder.cycle(TYPES)):
        drawing.primitives(builder, geometry.ALL_MODES)
        drawing.rectangle(builder)


@holds("line.stipple")
def test_stipple(builder: StreamBuilder) -> None:
    coloring.stipple(builder)
    builder.report(lambda: drawing.primitives(builder, LINE_MODES, MOSTLY_INSIDE))
