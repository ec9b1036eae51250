"""The same geometry by other commands, and state that changes during a pass."""

import numpy as np
import pytest

from conformance.bench import case, holds
from conformance.strategies import Scene, arrays, coloring, drawing, geometry, protocol, view
from conformance.strategies.arrays import ArrayPath
from conformance.strategies.geometry import Place
from conformance.strategies.scene import TYPES
from reference import assembly, gl
from reference.stream import Call, Data

PLACES = (Place.INSIDE, Place.INSIDE, Place.INSIDE, Place.ACROSS)


@holds("path.rect")
def test_rectangles(scene: Scene) -> None:
    view.projection(scene, perspective=False, size=40)
    with scene.feedback():
        for number, spelling in enumerate(("f", "d", "i", "s", "fv", "dv", "iv", "sv")):
            drawing.rectangle(scene, scene.cycle(PLACES, number), spelling)
        view.culling(scene) if scene.cycle((True, False)) else view.polygon_modes(scene)
        for _ in range(4):
            drawing.rectangle(scene)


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
def test_client_arrays(scene: Scene, command: str, index_type: int | None) -> None:
    formats = arrays.any_formats(scene) if scene.cycle((False, True)) else None
    if scene.cycle((False, False, True, False)):
        coloring.lighting(scene)
        coloring.light(scene)
    with scene.feedback():
        drawing.primitives(
            scene, places=PLACES, path=ArrayPath(command, formats, index_type=index_type)
        )


@holds("path.draw-arrays", weight=0.25)
def test_a_disabled_array_gives_way_to_the_current_value(scene: Scene) -> None:
    with scene.feedback():
        drawing.primitive(scene, gl.TRIANGLES, count=9, path=ArrayPath())
        scene.attributes.clear()
        drawing.primitive(scene, gl.TRIANGLES, count=3, path=ArrayPath())


@holds("path.draw-elements", weight=0.25)
def test_indices_that_need_their_top_bit(scene: Scene) -> None:
    """With an index repeated, too. The large arrays are zero but for the elements that are used."""
    with scene.feedback(gl.TYPE_2D):
        scene.do("EnableClientState", gl.VERTEX_ARRAY)
        for kind, dtype, top in (
            (gl.UNSIGNED_BYTE, "uint8", 255),
            (gl.UNSIGNED_SHORT, "uint16", 65535),
            (gl.UNSIGNED_INT, "uint32", 65600),
        ):
            indices = [top, 3, top // 2 + 5, top, top - 9, 3]
            table = np.zeros((top + 1, 2))
            table[indices] = np.reshape(scene.reals(12, -0.9, 0.9), (6, 2))
            scene.do("VertexPointer", 2, gl.FLOAT, 0, Data(table.ravel(), "float32"))
            scene.do("DrawElements", gl.TRIANGLES, 6, kind, Data(indices, dtype))


@holds("state.attrib-stack")
def test_attribute_stack(scene: Scene) -> None:
    groups = (gl.CURRENT_BIT, gl.VIEWPORT_BIT, gl.POLYGON_BIT, gl.ENABLE_BIT, gl.LIGHTING_BIT)
    with scene.feedback():
        for mask in (gl.ALL_ATTRIB_BITS, sum(scene.shuffled(groups)[:2])):
            drawing.raster_position(scene)
            scene.do("PushAttrib", mask)
            for change in (view.viewport, view.depth_range, view.culling, view.polygon_modes):
                change(scene)
            scene.do("ShadeModel", gl.FLAT)
            drawing.everything(scene)
            scene.do("PopAttrib")
            drawing.raster_command(scene)
            scene.attributes.clear()
            drawing.primitive(scene, gl.POINTS, count=1)
            scene.attributes = {"color", "texcoord"}
            drawing.primitives(scene, (gl.TRIANGLE_STRIP, gl.QUADS))


@holds("state.attrib-stack", weight=0.25)
def test_popping_restores_lights_planes_and_facing(scene: Scene) -> None:
    """Lights and planes come back in eye coordinates, whatever the matrix is by then."""
    coloring.lighting(scene)
    view.culling(scene)
    for front_face in (gl.CW, gl.CCW):
        coloring.light(scene, local=True)
        view.user_plane(scene, 0)
        scene.do("FrontFace", front_face)
        if front_face == gl.CW:
            scene.do("PushAttrib", gl.LIGHTING_BIT | gl.TRANSFORM_BIT | gl.POLYGON_BIT)
    view.modelview(scene)
    with scene.feedback():
        scene.do("PopAttrib")
        drawing.points_throughout(scene)
        drawing.primitive(scene, gl.TRIANGLES, count=12)


@holds("state.attrib-stack", weight=0.5)
def test_the_mode_and_its_array_are_in_no_group(scene: Scene) -> None:
    protocol.bind(scene)
    scene.do("PushAttrib", gl.ALL_ATTRIB_BITS)
    scene.do("PushClientAttrib", gl.CLIENT_ALL_ATTRIB_BITS)
    with scene.feedback(scene.cycle(TYPES)):
        protocol.output(scene)
        scene.do("PopClientAttrib")
        scene.do("PopAttrib")
        protocol.query_feedback(scene)
        protocol.output(scene)
        scene.do("PushAttrib", gl.ALL_ATTRIB_BITS)
    scene.do("PopAttrib")
    protocol.query_feedback(scene)


@holds("state.mid-pass")
def test_state_changes_between_primitives(scene: Scene) -> None:
    """Each change comes between two draws of one mode, which a driver would like to merge."""
    changes = (view.viewport, view.depth_range, view.culling, view.polygon_modes, view.modelview)
    with scene.feedback():
        drawing.primitive(scene, gl.TRIANGLES)
        for change in scene.shuffled(changes):
            change(scene)
            drawing.primitive(scene, gl.TRIANGLES)
        view.projection(scene, perspective=False)
        drawing.primitive(scene, gl.TRIANGLES)
        coloring.texture_matrix(scene)
        drawing.primitive(scene, gl.TRIANGLES)
        for name, value in (("FrontFace", gl.CW), ("ShadeModel", gl.FLAT)):
            scene.do(name, value)
            drawing.primitive(scene, gl.TRIANGLES)
        scene.do("ShadeModel", gl.SMOOTH)
        for capability in (gl.LIGHTING, gl.CULL_FACE):
            for verb in ("Enable", "Disable"):
                scene.do(verb, capability)
                drawing.primitive(scene, gl.TRIANGLES)
    with scene.feedback():  # and the changes outlast the pass
        drawing.sample(scene)


def long_draw(scene: Scene, mode: int, count: int, *, from_array: bool) -> None:
    if mode == gl.TRIANGLE_FAN and "long-fan-repeats" in scene.avoided:
        count = min(count, 3000)
    if mode == gl.LINE_LOOP and "long-loop-chord" in scene.avoided:
        count = min(count, 5400)
    # With more than a hundred corners, no polygon is clearly convex; so draw many.
    runs = [100] * (count // 400) * 4 if mode == gl.POLYGON else [count]
    with scene.feedback(scene.cycle(TYPES[:3], mode), 30 * count):
        scene.do("Viewport", 0, 0, 4000, 4000)
        for points in (geometry.long_run(scene, mode, length) for length in runs[:12]):
            if from_array:
                scene.do("VertexPointer", 3, gl.FLOAT, 0, Data(points.ravel(), "float32"))
                scene.do("EnableClientState", gl.VERTEX_ARRAY)
                scene.do("ColorPointer", 3, gl.FLOAT, 0, Data(abs(points).ravel(), "float32"))
                scene.do("EnableClientState", gl.COLOR_ARRAY)
                scene.do("DrawArrays", mode, 0, len(points))
            else:
                scene.do("Begin", mode)
                scene.calls += [Call("glVertex3f", tuple(p)) for p in points.astype("f").tolist()]
                scene.do("End")
        scene.do("PassThrough", 1)


@pytest.mark.parametrize("mode", assembly.MODES, ids=list(assembly.MODES.values()))
@holds("state.large-pass", weight=0.25)
def test_thousands_of_vertices(scene: Scene, mode: int) -> None:
    """Enough to cross the places where drivers split a draw: about 1,024 and 4,096 vertices."""
    count = scene.integer(4200, 5200)
    long_draw(scene, mode, count, from_array=scene.cycle((True, False), mode))


@holds("state.large-pass", weight=0.25)
def test_a_primitive_that_fills_the_drivers_vertex_store(scene: Scene) -> None:
    mode = scene.cycle((gl.LINE_LOOP, gl.TRIANGLE_STRIP, gl.TRIANGLE_FAN, gl.QUAD_STRIP, gl.QUADS))
    long_draw(scene, mode, scene.integer(23_000, 24_000), from_array=False)
