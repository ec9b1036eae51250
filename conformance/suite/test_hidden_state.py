"""State that acts after feedback, and must not show in it."""

from collections.abc import Callable

import pytest

from conformance.harness.checker import case, holds
from conformance.strategies import StreamBuilder, coloring, drawing, geometry, view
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
def test_no_record_changes(builder: StreamBuilder, change: Callable[[StreamBuilder], None]) -> None:
    view.camera(builder)
    change(builder)
    with builder.feedback():
        drawing.everything(builder, (Place.INSIDE, Place.ACROSS))
        drawing.primitive(builder, gl.POINTS, Place.ACROSS, 4)
        drawing.points_throughout(builder, builder.cycle((0.99, 1.01)))
        view.polygon_modes(builder, gl.LINE, gl.POINT)
        drawing.primitive(builder, gl.TRIANGLES)


@holds("hidden.polygon-offset")
def test_polygon_offset(builder: StreamBuilder) -> None:
    view.camera(builder)
    view.polygon_offset(builder)
    with builder.feedback(builder.cycle((gl.TYPE_3D, gl.TYPE_4D_COLOR_TEXTURE))):
        drawing.everything(builder)
        for mode in view.POLYGON_MODES:
            view.polygon_modes(builder, mode, mode)
            drawing.primitives(builder, builder.shuffled(geometry.POLYGON_MODES)[:2])


@holds("hidden.secondary-color", needs=("OpenGL 1.2", "RGBA"), weight=0.5)
def test_secondary_color(builder: StreamBuilder) -> None:
    with builder.feedback():
        if builder.has("OpenGL 1.4"):
            coloring.secondary_color(builder)
            drawing.everything(builder)
        coloring.lighting(builder, shiny=True)
        coloring.light(builder)
        builder.do("LightModeli", gl.LIGHT_MODEL_COLOR_CONTROL, gl.SEPARATE_SPECULAR_COLOR)
        drawing.primitive(builder, gl.POINTS, count=20)
        drawing.everything(builder)
