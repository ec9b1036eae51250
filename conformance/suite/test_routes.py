"""Every other route by which vertices reach a pass."""

from functools import partial

import pytest

from conformance.harness.checker import case, holds
from conformance.strategies import (
    StreamBuilder,
    array_routes,
    arrays,
    coloring,
    drawing,
    geometry,
    spellings,
    view,
)
from conformance.strategies.array_routes import GENERIC_ROUTES, GenericPath, UnreportedPath
from conformance.strategies.arrays import ArrayPath
from conformance.suite.test_newer_paths import in_both_modes
from reference import gl
from reference.machine.rules.arrays import INTERLEAVED
from reference.stream import Data


def each_once(builder: StreamBuilder, paths: list[drawing.Path]) -> None:
    with builder.selection() if builder.selecting else builder.feedback():
        for number, path in enumerate(paths):
            drawing.primitive(
                builder, builder.cycle(geometry.ALL_MODES, number), count=6, path=path
            )


@pytest.mark.parametrize(
    "_mode",
    [
        case("feedback", None, clause="path.draw-arrays"),
        case("selection", None, clause="select.hit"),
    ],
)
@holds(weight=0.5)
def test_every_draw_command(builder: StreamBuilder, _mode: None) -> None:
    names = [name for name, needs in arrays.FEATURES.items() if builder.has(needs or "OpenGL 1.0")]
    each_once(builder, [*map(ArrayPath, names), UnreportedPath(), UnreportedPath("DrawElements")])


@holds("path.array-element", needs="OpenGL 1.1", weight=0.25)
def test_every_array_format_one_element_at_a_time(builder: StreamBuilder) -> None:
    """Drivers read an array for glArrayElement with other code than for a draw."""
    each_once(builder, [ArrayPath("ArrayElement", each) for each in arrays.every_format(builder)])


@holds("newer.vertex-buffer", "newer.index-buffer", needs="buffer objects", weight=0.25)
def test_every_way_to_fill_a_buffer(builder: StreamBuilder) -> None:
    usable = [name for name, needs in arrays.FILLINGS.items() if builder.has(needs)]
    each_once(
        builder, [ArrayPath("DrawElements", None, True, True, filling=name) for name in usable]
    )


@holds("path.interleaved", needs="OpenGL 1.1", weight=0.5)
def test_every_interleaved_format(builder: StreamBuilder) -> None:
    if not builder.capabilities.color_index:
        coloring.texturing(builder)
    if builder.cycle((False, True)):
        spellings.showing_normals(builder)
        builder.attributes.add("normal")
    else:
        view.polygon_modes(builder, gl.LINE, gl.LINE)
    each_once(builder, [partial(array_routes.interleaved, layout=layout) for layout in INTERLEAVED])


@holds("vertex.generic", needs="shaders", weight=0.5)
def test_generic_arrays(builder: StreamBuilder) -> None:
    formats = arrays.any_formats(builder) if builder.cycle((False, True)) else None
    each_once(builder, [GenericPath(name, formats) for name in list(arrays.FEATURES)[:3]])


@in_both_modes("newer.vertex-array")
@holds(needs="OpenGL 3.0", weight=0.5)
def test_vertex_array_objects(builder: StreamBuilder, _mode: None) -> None:
    routes = [route for route, needs in list(GENERIC_ROUTES.items())[1:] if builder.has(needs)]
    commands = ("DrawArrays", "DrawElements")
    each_once(
        builder, [GenericPath(c, index_buffer=True, route=r) for r in routes for c in commands]
    )


@holds("token.bitmap", "token.draw-pixel", needs="OpenGL 2.1", weight=0.25)
def test_images_from_a_buffer_object(builder: StreamBuilder) -> None:
    with builder.feedback():
        drawing.raster_position(builder)
        builder.do("BindBuffer", gl.PIXEL_UNPACK_BUFFER, 1)
        builder.do(
            "BufferData", gl.PIXEL_UNPACK_BUFFER, 64, Data([7] * 64, "uint8"), gl.STATIC_DRAW
        )
        for offset in (0, 8):
            builder.do("Bitmap", 8, 2, 0, 0, *builder.reals(2, -9, 9), offset)
            builder.do("DrawPixels", 2, 2, gl.COLOR_INDEX, gl.UNSIGNED_BYTE, offset)
        builder.do("BindBuffer", gl.PIXEL_UNPACK_BUFFER, 0)
