"""Culling, polygon modes, edge flags and the line tokens."""

import itertools

import pytest

from conformance.bench import holds
from conformance.strategies import Scene, coloring, drawing, geometry, view
from conformance.strategies.arrays import ArrayPath
from conformance.strategies.geometry import LINE_MODES, POLYGON_MODES, Place
from conformance.strategies.scene import TYPES
from reference import gl
from reference.state import FACES

MOSTLY_INSIDE = (Place.INSIDE, Place.INSIDE, Place.ACROSS)


@holds("cull.face")
def test_culling(scene: Scene) -> None:
    view.camera(scene)
    with scene.feedback(scene.cycle(TYPES)):
        for face in scene.shuffled(tuple(FACES)):
            view.culling(scene, face)
            drawing.sample(scene, MOSTLY_INSIDE)
            drawing.raster_record(scene)
        view.culling(scene)
        view.polygon_modes(scene, gl.LINE, gl.POINT)
        drawing.primitives(scene, POLYGON_MODES)
        scene.do("Disable", gl.CULL_FACE)
        drawing.primitive(scene, gl.TRIANGLE_STRIP)


@holds("cull.front-face")
def test_front_face(scene: Scene) -> None:
    view.camera(scene)
    scene.do("FrontFace", gl.CW)
    with scene.feedback(scene.cycle(TYPES)):
        view.polygon_modes(scene, *scene.shuffled(view.POLYGON_MODES)[:2])
        drawing.primitives(scene, POLYGON_MODES[:3])
        view.polygon_modes(scene, gl.FILL, gl.FILL)
        view.culling(scene)
        drawing.primitives(scene, POLYGON_MODES, MOSTLY_INSIDE)


@holds("polygon.mode")
def test_polygon_mode_of_each_face(scene: Scene) -> None:
    with scene.feedback(scene.cycle(TYPES[::-1])):
        for front, back in itertools.product(view.POLYGON_MODES, repeat=2):
            view.polygon_modes(scene, front, back)
            drawing.primitives(scene, scene.shuffled(POLYGON_MODES)[:2])


@pytest.mark.parametrize("source", ["each-vertex", "array", "whole-primitive"])
@holds("polygon.edge-flag", weight=0.75)
def test_edge_flags(scene: Scene, source: str) -> None:
    path = ArrayPath() if source == "array" else drawing.immediate
    if source != "whole-primitive":
        scene.attributes.add("edge_flag")
    with scene.feedback():
        for mode in view.POLYGON_MODES:
            view.polygon_modes(scene, mode, mode)
            scene.do(*scene.cycle((("EdgeFlag", 0), ("EdgeFlagv", [0]))))
            drawing.primitives(scene, (*POLYGON_MODES, gl.LINE_STRIP, gl.POINTS), path=path)


@holds("line.reset", "line.continue", "line.direction")
def test_line_tokens(scene: Scene) -> None:
    with scene.feedback(scene.cycle(TYPES)):
        for mode in scene.shuffled(LINE_MODES):
            drawing.primitive(scene, mode)
            drawing.primitive(scene, mode, count=scene.pick(2, 3, 16))
        drawing.primitives(scene, LINE_MODES, path=ArrayPath())


@holds("line.polygon-reset")
def test_line_tokens_of_polygon_edges(scene: Scene) -> None:
    view.polygon_modes(scene, gl.LINE, gl.LINE)
    if scene.cycle((False, True)):
        coloring.stipple(scene)
    with scene.feedback(scene.cycle(TYPES)):
        drawing.primitives(scene, geometry.ALL_MODES)
        drawing.rectangle(scene)


@holds("line.stipple")
def test_stipple(scene: Scene) -> None:
    coloring.stipple(scene)
    scene.report(lambda: drawing.primitives(scene, LINE_MODES, MOSTLY_INSIDE))
