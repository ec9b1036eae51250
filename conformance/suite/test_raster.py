"""The raster position, as bitmaps and pixel rectangles report it."""

from conformance.bench import holds
from conformance.strategies import Scene, coloring, drawing, geometry, view
from conformance.strategies.drawing import RASTER_COMMANDS
from conformance.strategies.geometry import Place
from conformance.strategies.scene import TYPES
from reference import gl


def each_command(scene: Scene) -> None:
    for name in scene.shuffled(RASTER_COMMANDS):
        drawing.raster_command(scene, name)


@holds("raster.position")
def test_position(scene: Scene) -> None:
    """It keeps the window coordinates that it had when it was set."""
    with scene.feedback():
        each_command(scene)
        for _ in range(4):
            view.projection(scene, perspective=scene.chance())
            view.viewport(scene)
            scene.homogeneous = scene.chance()
            drawing.raster_position(scene)
            view.modelview(scene)
            view.viewport(scene)
            view.depth_range(scene)
            each_command(scene)
    drawing.raster_position(scene)
    with scene.feedback(scene.cycle(TYPES)):
        each_command(scene)


@holds("raster.position", weight=0.5)
def test_every_spelling(scene: Scene) -> None:
    view.projection(scene, perspective=False, size=40)
    with scene.feedback():
        for suffix in "sifd":
            for size in (2, 3, 4):
                position = [*scene.reals(3, -20, 20), 2][:size]
                drawing.spell(scene, "RasterPos", suffix, position)
                drawing.raster_command(scene)


@holds("raster.attributes", weight=2)
def test_color_and_texture_coordinate(scene: Scene) -> None:
    """They are fixed when the position is set, through lighting and texture generation."""
    view.camera(scene)
    scene.color_range = (-0.3, 1.3)
    if scene.cycle((False, True)):
        coloring.lighting(scene, shiny=True)
        coloring.any_light(scene, scene.integer(0, 7))
        coloring.any_texgen(scene)
        coloring.texture_matrix(scene)
    with scene.feedback():
        for _ in range(5):
            drawing.raster_position(scene)
            drawing.current_values(scene, geometry.vertex_at(scene, [0, 0, 0]))
            each_command(scene)


@holds("raster.invalid")
def test_invalid_position(scene: Scene) -> None:
    view.camera(scene)
    with scene.feedback(scene.cycle(TYPES)):
        for axis, sign in ((axis, sign) for axis in range(3) for sign in (-1, 1)):
            point = scene.reals(3, -0.8, 0.8)
            point[axis] = sign * scene.pick(1.01, 1.2)
            scene.do("RasterPos3f", *geometry.object_point(scene, point))
            each_command(scene)
            drawing.raster_record(scene, scene.pick(Place.INSIDE, Place.SCATTERED))


@holds("raster.advance")
def test_bitmaps_move_the_position(scene: Scene) -> None:
    """Even out of the viewport, where it stays valid; and in every render mode."""
    drawing.raster_position(scene)
    scene.do("Bitmap", 0, 0, 0, 0, -3.25, 0.75, None)
    with scene.selection():
        scene.do("Bitmap", 0, 0, 0, 0, 1.5, 2.5, None)
    with scene.feedback(scene.cycle(TYPES)):
        for _ in range(3):
            each_command(scene)
        scene.do("Bitmap", 0, 0, 0, 0, scene.pick(-300, 300), 0.25, None)
        each_command(scene)
    with scene.feedback(size=1):
        drawing.raster_command(scene, "Bitmap")
        drawing.raster_command(scene, "Bitmap")
    with scene.feedback():
        each_command(scene)


@holds("raster.window-pos", needs="OpenGL 1.4")
def test_window_position(scene: Scene) -> None:
    view.camera(scene)
    view.viewport(scene)
    coloring.lighting(scene)
    coloring.texgen(scene, gl.OBJECT_LINEAR)
    coloring.texture_matrix(scene)
    scene.color_range = (-0.3, 1.3)
    with scene.feedback():
        for z in ((), (scene.real(0, 1),), (-0.5,), (1.5,), (scene.real(0, 1),)):
            drawing.raster_position(scene, Place.SCATTERED)
            view.depth_range(scene)
            drawing.spell(scene, "WindowPos", scene.pick(*"sifd"), [*scene.reals(2, -50, 300), *z])
            each_command(scene)
