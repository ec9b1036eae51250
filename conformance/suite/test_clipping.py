"""The view volume and the user planes."""

import itertools

import pytest

from conformance.bench import holds
from conformance.strategies import Scene, coloring, drawing, geometry, view
from conformance.strategies.geometry import LINE_MODES, POLYGON_MODES, Place
from reference import gl

CUT = (Place.ACROSS, Place.ACROSS, Place.AROUND)


def across_each_plane(scene: Scene, mode: int, count: int, beyond: float) -> None:
    """A small primitive with one vertex beyond each of the six planes in turn."""
    for axis, sign in itertools.product(range(3), (-1, 1)):
        points = [scene.reals(3, -0.7, 0.7) for _ in range(count)]
        scene.pick(*points)[axis] = sign * (1 + beyond)
        corners = [geometry.object_point(scene, point).tolist() for point in points]
        drawing.immediate(scene, mode, [geometry.vertex_at(scene, corner) for corner in corners])


@holds("clip.point")
def test_points(scene: Scene) -> None:
    view.camera(scene)
    with scene.feedback():
        drawing.primitive(scene, gl.POINTS, Place.SCATTERED, 20)
        for beyond in (0.002, -0.002):
            across_each_plane(scene, gl.POINTS, 1, beyond)


@holds("clip.boundary", weight=0.5)
def test_points_on_the_boundary(scene: Scene) -> None:
    with scene.feedback():
        across_each_plane(scene, gl.POINTS, 1, 0)
        scene.do("RasterPos3f", *(scene.pick(-1, 1) for _ in range(3)))
        drawing.raster_command(scene)


@holds("clip.line", "line.direction")
def test_segments(scene: Scene) -> None:
    view.camera(scene)
    with scene.feedback():
        across_each_plane(scene, gl.LINES, 2, scene.cycle((0.3, 0.01)))
        drawing.primitives(scene, LINE_MODES * 2, (*CUT, Place.SCATTERED))


@holds("clip.polygon", weight=1.5)
def test_polygons(scene: Scene) -> None:
    view.camera(scene)
    with scene.feedback(scene.cycle((gl.TYPE_4D_COLOR_TEXTURE, gl.TYPE_3D, gl.TYPE_2D))):
        across_each_plane(scene, gl.TRIANGLES, 3, scene.cycle((0.3, 0.02)))
        drawing.primitives(scene, POLYGON_MODES, (*CUT, Place.SCATTERED))


@pytest.mark.parametrize("number", range(6))
@holds("clip.user-planes", weight=0.25)
def test_each_user_plane(scene: Scene, number: int) -> None:
    """The model-view matrix changes after the plane is given; the other planes stay disabled."""
    view.projection(scene, perspective=number % 2 == 0)
    view.modelview(scene)
    for plane in range(6):
        view.user_plane(scene, plane, enabled=plane == number)
    view.matrix_step(scene, "Rotate")
    with scene.feedback():
        drawing.points_throughout(scene)
        drawing.primitives(scene, (gl.LINE_LOOP, gl.TRIANGLES, gl.QUADS), [Place.ACROSS])
        for _ in range(6):
            drawing.raster_record(scene)
        scene.do("Disable", gl.CLIP_PLANE0 + number)
        drawing.points_throughout(scene)


@holds("clip.user-planes", weight=0.75)
def test_all_user_planes_at_once(scene: Scene) -> None:
    view.camera(scene)
    for plane in range(6):
        view.user_plane(scene, plane, margin=0.35)
    with scene.feedback():
        drawing.primitives(scene, places=(Place.INSIDE, Place.ACROSS, Place.AROUND))


@holds("clip.behind-eye")
def test_vertices_behind_the_eye(scene: Scene) -> None:
    view.projection(scene, perspective=True)
    with scene.feedback():
        for mode, count in ((gl.POINTS, 2), (gl.LINES, 2), (gl.TRIANGLES, 3), (gl.TRIANGLE_FAN, 4)):
            vertices = geometry.vertices(scene, mode, count=count)
            behind = scene.pick(*vertices)  # where the division alone would put it in view
            behind.position[:3] = [-value for value in behind.position[:3]]
            drawing.immediate(scene, mode, vertices)
        scene.do("RasterPos3f", *behind.position[:3])
        drawing.raster_command(scene)
        scene.do(
            "RasterPos4f", *(-value for value in geometry.vertices(scene, gl.POINTS)[0].position)
        )
        drawing.raster_command(scene)
        drawing.sample(scene, [Place.AROUND])


@holds("clip.attributes")
def test_attributes_are_interpolated_in_clip_space(scene: Scene) -> None:
    """Colours are lit and clamped first, and in perspective window space gives other values."""
    view.projection(scene, perspective=True)
    scene.color_range = (-0.6, 1.6)
    if scene.cycle((False, False, True)):
        coloring.lighting(scene)
        coloring.light(scene, local=True)
    scene.report(lambda: drawing.primitives(scene, (gl.LINES, gl.TRIANGLES, gl.QUADS), CUT))


@pytest.mark.parametrize("mode", [gl.LINE, gl.POINT], ids=["line", "point"])
@holds("clip.edge")
def test_edges_made_by_clipping(scene: Scene, mode: int) -> None:
    view.polygon_modes(scene, mode, mode)
    if scene.cycle((True, False)):
        view.user_plane(scene, 0)
    with scene.feedback():
        drawing.primitives(scene, POLYGON_MODES, (Place.ACROSS, Place.INSIDE))
        scene.attributes.add("edge_flag")
        drawing.primitive(scene, gl.TRIANGLES, Place.ACROSS)
