"""The raster position, as bitmaps and pixel rectangles report it."""

from conformance.harness.checker import holds
from conformance.strategies import StreamBuilder, coloring, drawing, geometry, view
from conformance.strategies.drawing import RASTER_COMMANDS
from conformance.strategies.geometry import Place
from conformance.strategies.stream_builder import TYPES
from reference import gl


def each_command(builder: StreamBuilder) -> None:
    for name in builder.shuffled(RASTER_COMMANDS):
        drawing.raster_command(builder, name)


@holds("raster.position")
def test_position(builder: StreamBuilder) -> None:
    """It keeps the window coordinates that it had when it was set."""
    with builder.feedback():
        each_command(builder)
        for _ in range(4):
            view.projection(builder, perspective=builder.chance())
            view.viewport(builder)
            builder.homogeneous = builder.chance()
            drawing.raster_position(builder)
            view.modelview(builder)
            view.viewport(builder)
            view.depth_range(builder)
            each_command(builder)
    drawing.raster_position(builder)
    with builder.feedback(builder.cycle(TYPES)):
        each_command(builder)


@holds("raster.position", weight=0.5)
def test_every_spelling(builder: StreamBuilder) -> None:
    view.projection(builder, perspective=False, size=40)
    with builder.feedback():
        for suffix in "sifd":
            for size in (2, 3, 4):
                position = [*builder.reals(3, -20, 20), 2][:size]
                drawing.spell(builder, "RasterPos", suffix, position)
                drawing.raster_command(builder)


@holds("raster.attributes", weight=2)
def test_color_and_texture_coordinate(builder: StreamBuilder) -> None:
    """They are fixed when the position is set, through lighting and texture generation."""
    view.camera(builder)
    builder.color_range = (-0.3, 1.3)
    if builder.cycle((False, True)):
        coloring.lighting(builder, shiny=True)
        coloring.any_light(builder, builder.integer(0, 7))
        coloring.any_texgen(builder)
        coloring.texture_matrix(builder)
    with builder.feedback():
        for _ in range(5):
            drawing.raster_position(builder)
            drawing.current_values(builder, geometry.vertex_at(builder, [0, 0, 0]))
            each_command(builder)


@holds("raster.invalid")
def test_invalid_position(builder: StreamBuilder) -> None:
    view.camera(builder)
    with builder.feedback(builder.cycle(TYPES)):
        for axis, sign in ((axis, sign) for axis in range(3) for sign in (-1, 1)):
            point = builder.reals(3, -0.8, 0.8)
            point[axis] = sign * builder.pick(1.01, 1.2)
            builder.do("RasterPos3f", *geometry.object_point(builder, point))
            each_command(builder)
            drawing.raster_record(builder, builder.pick(Place.INSIDE, Place.SCATTERED))


@holds("raster.advance")
def test_bitmaps_move_the_position(builder: StreamBuilder) -> None:
    """Even out of the viewport, where it stays valid; and in every render mode."""
    drawing.raster_position(builder)
    builder.do("Bitmap", 0, 0, 0, 0, -3.25, 0.75, None)
    with builder.selection():
        builder.do("Bitmap", 0, 0, 0, 0, 1.5, 2.5, None)
    with builder.feedback(builder.cycle(TYPES)):
        for _ in range(3):
            each_command(builder)
        builder.do("Bitmap", 0, 0, 0, 0, builder.pick(-300, 300), 0.25, None)
        each_command(builder)
    with builder.feedback(size=1):
        drawing.raster_command(builder, "Bitmap")
        drawing.raster_command(builder, "Bitmap")
    with builder.feedback():
        each_command(builder)


@holds("raster.window-pos", needs="OpenGL 1.4")
def test_window_position(builder: StreamBuilder) -> None:
    view.camera(builder)
    view.viewport(builder)
    coloring.lighting(builder)
    coloring.texgen(builder, gl.OBJECT_LINEAR)
    coloring.texture_matrix(builder)
    builder.color_range = (-0.3, 1.3)
    with builder.feedback():
        for z in ((), (builder.real(0, 1),), (-0.5,), (1.5,), (builder.real(0, 1),)):
            drawing.raster_position(builder, Place.SCATTERED)
            view.depth_range(builder)
            drawing.spell(
                builder, "WindowPos", builder.pick(*"sifd"), [*builder.reals(2, -50, 300), *z]
            )
            each_command(builder)
