"""The same geometry by other commands, and state that changes during a pass."""

import numpy as np
import pytest

from conformance.harness.checker import case, holds
from conformance.strategies import (
    StreamBuilder,
    arrays,
    coloring,
    drawing,
    geometry,
    protocol,
    view,
)
from conformance.strategies.arrays import ArrayPath
from conformance.strategies.geometry import Place
from conformance.strategies.stream_builder import TYPES
from reference import gl
from reference.pipeline import assembly
from reference.stream import Call, Data

PLACES = (Place.INSIDE, Place.INSIDE, Place.INSIDE, Place.ACROSS)


@holds("path.rect")
def test_rectangles(builder: StreamBuilder) -> None:
    view.projection(builder, perspective=False, size=40)
    with builder.feedback():
        for number, spelling in enumerate(("f", "d", "i", "s", "fv", "dv", "iv", "sv")):
            drawing.rectangle(builder, builder.cycle(PLACES, number), spelling)
        view.culling(builder) if builder.cycle((True, False)) else view.polygon_modes(builder)
        for _ in range(4):
            drawing.rectangle(builder)


@pytest.mark.parametrize(
    ("command", "index_type"),
    [
        case("array-element", "ArrayElement", None, clause="path.array-element"),
        case("draw-arrays", "DrawArrays", None, clause="path.draw-arrays"),
        case("ubyte-indices", "DrawElements", gl.UNSIGNED_BYTE, clause="path.draw-elements"),
        case("ushort-indices", "DrawElements", gl.UNSIGNED_SHORT, clause="path.draw-elements"),
        case("uint-indices", "DrawElements", gl.UNSIGNED_INT, clause="path.draw-elements"),
    ],
)
@holds()
def test_client_arrays(builder: StreamBuilder, command: str, index_type: int | None) -> None:
    formats = arrays.any_formats(builder) if builder.cycle((False, True)) else None
    if builder.cycle((False, False, True, False)):
        coloring.lighting(builder)
        coloring.light(builder)
    with builder.feedback():
        drawing.primitives(
            builder, places=PLACES, path=ArrayPath(command, formats, index_type=index_type)
        )


@holds("path.draw-arrays", weight=0.25)
def test_a_disabled_array_gives_way_to_the_current_value(builder: StreamBuilder) -> None:
    with builder.feedback():
        drawing.primitive(builder, gl.TRIANGLES, count=9, path=ArrayPath())
        builder.attributes.clear()
        drawing.primitive(builder, gl.TRIANGLES, count=3, path=ArrayPath())


@holds("path.draw-elements", weight=0.25)
def test_indices_that_need_their_top_bit(builder: StreamBuilder) -> None:
    """With an index repeated, too. The large arrays are zero but for the elements that are used."""
    with builder.feedback(gl.TYPE_2D):
        builder.do("EnableClientState", gl.VERTEX_ARRAY)
        for kind, dtype, top in (
            (gl.UNSIGNED_BYTE, "uint8", 255),
            (gl.UNSIGNED_SHORT, "uint16", 65535),
            (gl.UNSIGNED_INT, "uint32", 65600),
        ):
            indices = [top, 3, top // 2 + 5, top, top - 9, 3]
            table = np.zeros((top + 1, 2))
            table[indices] = np.reshape(builder.reals(12, -0.9, 0.9), (6, 2))
            builder.do("VertexPointer", 2, gl.FLOAT, 0, Data(table.ravel(), "float32"))
            builder.do("DrawElements", gl.TRIANGLES, 6, kind, Data(indices, dtype))


@holds("state.attrib-stack")
def test_attribute_stack(builder: StreamBuilder) -> None:
    groups = (gl.CURRENT_BIT, gl.VIEWPORT_BIT, gl.POLYGON_BIT, gl.ENABLE_BIT, gl.LIGHTING_BIT)
    with builder.feedback():
        for mask in (gl.ALL_ATTRIB_BITS, sum(builder.shuffled(groups)[:2])):
            drawing.raster_position(builder)
            builder.do("PushAttrib", mask)
            for change in (view.viewport, view.depth_range, view.culling, view.polygon_modes):
                change(builder)
            builder.do("ShadeModel", gl.FLAT)
            drawing.everything(builder)
            builder.do("PopAttrib")
            drawing.raster_command(builder)
            builder.attributes.clear()
            drawing.primitive(builder, gl.POINTS, count=1)
            builder.attributes = {"color", "texcoord"}
            drawing.primitives(builder, (gl.TRIANGLE_STRIP, gl.QUADS))


@holds("state.attrib-stack", weight=0.25)
def test_popping_restores_lights_planes_and_facing(builder: StreamBuilder) -> None:
    """Lights and planes come back in eye coordinates, whatever the matrix is by then."""
    coloring.lighting(builder)
    view.culling(builder)
    for front_face in (gl.CW, gl.CCW):
        coloring.light(builder, local=True)
        view.user_plane(builder, 0)
        builder.do("FrontFace", front_face)
        if front_face == gl.CW:
            builder.do("PushAttrib", gl.LIGHTING_BIT | gl.TRANSFORM_BIT | gl.POLYGON_BIT)
    view.modelview(builder)
    with builder.feedback():
        builder.do("PopAttrib")
        drawing.points_throughout(builder)
        drawing.primitive(builder, gl.TRIANGLES, count=12)


@holds("state.attrib-stack", weight=0.5)
def test_the_mode_and_its_array_are_in_no_group(builder: StreamBuilder) -> None:
    protocol.bind(builder)
    builder.do("PushAttrib", gl.ALL_ATTRIB_BITS)
    builder.do("PushClientAttrib", gl.CLIENT_ALL_ATTRIB_BITS)
    with builder.feedback(builder.cycle(TYPES)):
        protocol.output(builder)
        builder.do("PopClientAttrib")
        builder.do("PopAttrib")
        protocol.query_feedback(builder)
        protocol.output(builder)
        builder.do("PushAttrib", gl.ALL_ATTRIB_BITS)
    builder.do("PopAttrib")
    protocol.query_feedback(builder)


@holds("state.mid-pass")
def test_state_changes_between_primitives(builder: StreamBuilder) -> None:
    """Each change comes between two draws of one mode, which a driver would like to merge."""
    changes = (view.viewport, view.depth_range, view.polygon_modes, view.modelview)
    with builder.feedback():
        drawing.primitive(builder, gl.TRIANGLES)
        for change in (*builder.shuffled(changes), view.culling):  # which could hide the others
            change(builder)
            drawing.primitive(builder, gl.TRIANGLES)
        view.projection(builder, perspective=False)
        drawing.primitive(builder, gl.TRIANGLES)
        coloring.texture_matrix(builder)
        drawing.primitive(builder, gl.TRIANGLES)
        for name, value in (("FrontFace", gl.CW), ("ShadeModel", gl.FLAT)):
            builder.do(name, value)
            drawing.primitive(builder, gl.TRIANGLES)
        builder.do("ShadeModel", gl.SMOOTH)
        for capability in (gl.LIGHTING, gl.CULL_FACE):
            for verb in ("Enable", "Disable"):
                builder.do(verb, capability)
                drawing.primitive(builder, gl.TRIANGLES)
    with builder.feedback():  # and the changes outlast the pass
        drawing.sample(builder)


def long_draw(builder: StreamBuilder, mode: int, count: int, *, from_array: bool) -> None:
    if mode == gl.TRIANGLE_FAN and "long-fan-repeats" in builder.avoided:
        count = min(count, 3000)
    if mode == gl.LINE_LOOP and "long-loop-chord" in builder.avoided:
        count = min(count, 5400)
    # With more than a hundred corners, no polygon is clearly convex; so draw many.
    runs = [100] * (count // 400) * 4 if mode == gl.POLYGON else [count]
    with builder.feedback(builder.cycle(TYPES[:3], mode), 30 * count):
        builder.do("Viewport", 0, 0, 4000, 4000)
        for points in (geometry.long_run(builder, mode, length) for length in runs[:12]):
            if from_array:
                builder.do("VertexPointer", 3, gl.FLOAT, 0, Data(points.ravel(), "float32"))
                builder.do("EnableClientState", gl.VERTEX_ARRAY)
                builder.do("ColorPointer", 3, gl.FLOAT, 0, Data(abs(points).ravel(), "float32"))
                builder.do("EnableClientState", gl.COLOR_ARRAY)
                builder.do("DrawArrays", mode, 0, len(points))
            else:
                builder.do("Begin", mode)
                builder.calls += [Call("glVertex3f", tuple(p)) for p in points.astype("f").tolist()]
                builder.do("End")
        builder.do("PassThrough", 1)


@pytest.mark.parametrize("mode", assembly.MODES, ids=list(assembly.MODES.values()))
@holds("state.large-pass", weight=0.25)
def test_thousands_of_vertices(builder: StreamBuilder, mode: int) -> None:
    """Enough to cross the places where drivers split a draw: about 1,024 and 4,096 vertices."""
    count = builder.integer(4200, 5200)
    long_draw(builder, mode, count, from_array=builder.cycle((True, False), mode))


@holds("state.large-pass", weight=0.25)
def test_a_primitive_that_fills_the_drivers_vertex_store(builder: StreamBuilder) -> None:
    mode = builder.cycle(
        (gl.LINE_LOOP, gl.TRIANGLE_STRIP, gl.TRIANGLE_FAN, gl.QUAD_STRIP, gl.QUADS)
    )
    long_draw(builder, mode, builder.integer(23_000, 24_000), from_array=False)
