"""The view volume and the user planes."""

import itertools

import pytest

from conformance.harness.checker import holds
from conformance.strategies import StreamBuilder, coloring, drawing, geometry, view
from conformance.strategies.geometry import LINE_MODES, POLYGON_MODES, Place
from reference import gl

CUT = (Place.ACROSS, Place.ACROSS, Place.AROUND)


def across_each_plane(builder: StreamBuilder, mode: int, count: int, beyond: float) -> None:
    """A small primitive with one vertex beyond each of the six planes in turn."""
    for axis, sign in itertools.product(range(3), (-1, 1)):
        points = [builder.reals(3, -0.7, 0.7) for _ in range(count)]
        builder.pick(*points)[axis] = sign * (1 + beyond)
        corners = [geometry.object_point(builder, point).tolist() for point in points]
        drawing.immediate(
            builder, mode, [geometry.vertex_at(builder, corner) for corner in corners]
        )


@holds("clip.point")
def test_points(builder: StreamBuilder) -> None:
    view.camera(builder)
    with builder.feedback():
        drawing.primitive(builder, gl.POINTS, Place.SCATTERED, 20)
        for beyond in (0.002, -0.002):
            across_each_plane(builder, gl.POINTS, 1, beyond)


@holds("clip.boundary", weight=0.5)
def test_points_on_the_boundary(builder: StreamBuilder) -> None:
    with builder.feedback():
        across_each_plane(builder, gl.POINTS, 1, 0)
        builder.do("RasterPos3f", *(builder.pick(-1, 1) for _ in range(3)))
        drawing.raster_command(builder)


@holds("clip.line", "line.direction")
def test_segments(builder: StreamBuilder) -> None:
    view.camera(builder)
    with builder.feedback():
        across_each_plane(builder, gl.LINES, 2, builder.cycle((0.3, 0.01)))
        drawing.primitives(builder, LINE_MODES * 2, (*CUT, Place.SCATTERED))


@holds("clip.polygon", weight=1.5)
def test_polygons(builder: StreamBuilder) -> None:
    view.camera(builder)
    with builder.feedback(builder.cycle((gl.TYPE_4D_COLOR_TEXTURE, gl.TYPE_3D, gl.TYPE_2D))):
        across_each_plane(builder, gl.TRIANGLES, 3, builder.cycle((0.3, 0.02)))
        drawing.primitives(builder, POLYGON_MODES, (*CUT, Place.SCATTERED))


@pytest.mark.parametrize("number", range(6))
@holds("clip.user-planes", weight=0.25)
def test_each_user_plane(builder: StreamBuilder, number: int) -> None:
    """The model-view matrix changes after the plane is given; the other planes stay disabled."""
    view.projection(builder, perspective=number % 2 == 0)
    view.modelview(builder)
    for plane in range(6):
        view.user_plane(builder, plane, enabled=plane == number)
    view.matrix_step(builder, "Rotate")
    with builder.feedback():
        drawing.points_throughout(builder)
        drawing.primitives(builder, (gl.LINE_LOOP, gl.TRIANGLES, gl.QUADS), [Place.ACROSS])
        for _ in range(6):
            drawing.raster_record(builder)
        builder.do("Disable", gl.CLIP_PLANE0 + number)
        drawing.points_throughout(builder)


@holds("clip.user-planes", weight=0.75)
def test_all_user_planes_at_once(builder: StreamBuilder) -> None:
    view.camera(builder)
    for plane in range(6):
        view.user_plane(builder, plane, margin=0.35)
    with builder.feedback():
        drawing.primitives(builder, places=(Place.INSIDE, Place.ACROSS, Place.AROUND))


@holds("clip.behind-eye")
def test_vertices_behind_the_eye(builder: StreamBuilder) -> None:
    view.projection(builder, perspective=True)
    with builder.feedback():
        for mode, count in ((gl.POINTS, 2), (gl.LINES, 2), (gl.TRIANGLES, 3), (gl.TRIANGLE_FAN, 4)):
            vertices = geometry.vertices(builder, mode, count=count)
            behind = builder.pick(*vertices)  # where the division alone would put it in view
            behind.position[:3] = [-value for value in behind.position[:3]]
            drawing.immediate(builder, mode, vertices)
        builder.do("RasterPos3f", *behind.position[:3])
        drawing.raster_command(builder)
        builder.do(
            "RasterPos4f", *(-value for value in geometry.vertices(builder, gl.POINTS)[0].position)
        )
        drawing.raster_command(builder)
        drawing.sample(builder, [Place.AROUND])


@holds("clip.attributes")
def test_attributes_are_interpolated_in_clip_space(builder: StreamBuilder) -> None:
    """Colours are lit and clamped first, and in perspective window space gives other values."""
    view.projection(builder, perspective=True)
    builder.color_range = (-0.6, 1.6)
    if builder.cycle((False, False, True)):
        coloring.lighting(builder)
        coloring.light(builder, local=True)
    builder.report(lambda: drawing.primitives(builder, (gl.LINES, gl.TRIANGLES, gl.QUADS), CUT))


@pytest.mark.parametrize("mode", [gl.LINE, gl.POINT], ids=["line", "point"])
@holds("clip.edge")
def test_edges_made_by_clipping(builder: StreamBuilder, mode: int) -> None:
    view.polygon_modes(builder, mode, mode)
    if builder.cycle((True, False)):
        view.user_plane(builder, 0)
    with builder.feedback():
        drawing.primitives(builder, POLYGON_MODES, (Place.ACROSS, Place.INSIDE))
        builder.attributes.add("edge_flag")
        drawing.primitive(builder, gl.TRIANGLES, Place.ACROSS)
