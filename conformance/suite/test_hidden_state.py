"""State that acts after feedback, and must not show in it."""

from collections.abc import Callable

import pytest

from conformance.bench import case, holds
from conformance.strategies import Scene, coloring, drawing, geometry, view
from conformance.strategies.geometry import Place
from reference import gl


@pytest.mark.parametrize(
    "change",
    [
        case("fog", coloring.fog, clause="hidden.fog"),
        case("point-size", lambda s: s.do("PointSize", s.real(3, 50)), clause="hidden.point-size"),
        case("line-width", lambda s: s.do("LineWidth", s.real(2, 10)), clause="hidden.line-width"),
        case("smoothing", coloring.smoothing, clause="hidden.smoothing"),
        case("scissor", coloring.scissor, clause="hidden.scissor"),
        case("fragment-tests", coloring.fragment_tests, clause="hidden.fragment-tests"),
    ],
)
@holds(weight=0.75)
def test_no_record_changes(scene: Scene, change: Callable[[Scene], None]) -> None:
    view.camera(scene)
    change(scene)
    with scene.feedback():
        drawing.everything(scene, (Place.INSIDE, Place.ACROSS))
        drawing.primitive(scene, gl.POINTS, Place.ACROSS, 4)
        drawing.points_throughout(scene, scene.cycle((0.99, 1.01)))
        view.polygon_modes(scene, gl.LINE, gl.POINT)
        drawing.primitive(scene, gl.TRIANGLES)


@holds("hidden.polygon-offset")
def test_polygon_offset(scene: Scene) -> None:
    view.camera(scene)
    view.polygon_offset(scene)
    with scene.feedback(scene.cycle((gl.TYPE_3D, gl.TYPE_4D_COLOR_TEXTURE))):
        drawing.everything(scene)
        for mode in view.POLYGON_MODES:
            view.polygon_modes(scene, mode, mode)
            drawing.primitives(scene, scene.shuffled(geometry.POLYGON_MODES)[:2])


@holds("hidden.secondary-color", needs=("OpenGL 1.2", "RGBA"), weight=0.5)
def test_secondary_color(scene: Scene) -> None:
    with scene.feedback():
        if scene.has("OpenGL 1.4"):
            coloring.secondary_color(scene)
            drawing.everything(scene)
        coloring.lighting(scene, shiny=True)
        coloring.light(scene)
        scene.do("LightModeli", gl.LIGHT_MODEL_COLOR_CONTROL, gl.SEPARATE_SPECULAR_COLOR)
        drawing.primitive(scene, gl.POINTS, count=20)
        drawing.everything(scene)
