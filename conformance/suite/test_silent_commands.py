"""Every command that no record depends on is called during a pass, and must leave it alone."""

from contextlib import nullcontext

import pytest

from conformance.bench import case, holds
from conformance.strategies import Scene, coloring, drawing, inert, mistakes, protocol, view
from conformance.strategies.arrays import ArrayPath
from reference import gl


@pytest.mark.parametrize("major", range(1, 5), ids=[f"opengl-{major}" for major in range(1, 5)])
@pytest.mark.parametrize(
    "_mode",
    [
        case("feedback", None, clause="hidden.commands"),
        case("selection", None, clause="select.hidden"),
    ],
)
@holds(weight=0.25)
def test_it_writes_nothing_and_changes_nothing(scene: Scene, _mode: None, major: int) -> None:
    """A driver that draws to do its work must put back all this state, and the mode, afterwards."""
    view.projection(scene, perspective=True)
    for change in (view.modelview, view.viewport, view.depth_range, view.culling):
        change(scene)
    drawing.raster_position(scene)
    with scene.selection() if scene.selecting else scene.feedback():
        for calls in inert.paragraphs(scene.capabilities, major):
            drawing.primitive(scene, gl.TRIANGLES, count=3)
            scene.separate()  # so that a hit of theirs has a record of its own
            scene.calls += calls
            protocol.drain_errors(scene)
            scene.do("Bitmap", 1, 1, 0, 0, 0, 0, drawing.ONE_BIT)
        drawing.sample(scene)


@holds("error.no-effect", needs="OpenGL 1.1", weight=0.5)
def test_a_call_with_a_wrong_argument_changes_nothing(scene: Scene) -> None:
    with scene.feedback():
        for change in (view.modelview, view.viewport, view.culling, view.polygon_modes):
            change(scene)
        view.user_plane(scene, 0)
        scene.do("ShadeModel", gl.SMOOTH)
        coloring.lighting(scene)
        coloring.light(scene)
        coloring.color_material(scene)
        scene.attributes.add("edge_flag")
        in_list = scene.cycle((False, True))
        scene.attributes -= (
            {"texcoord"} if in_list else set()
        )  # so that two sets of arrays are tried
        with protocol.compiling(scene, 1) if in_list else nullcontext():
            for command in ("DrawArrays", "DrawElements"):
                drawing.primitive(scene, gl.TRIANGLES, count=3, path=ArrayPath(command))
        scene.do("CallList", 1)
        protocol.drain_errors(scene)
        drawing.everything(scene)
    mistakes.add_to(scene)


@holds("state.attrib-stack", needs="OpenGL 1.1", weight=0.25)
def test_the_rest_of_the_models_commands(scene: Scene) -> None:
    """Elsewhere these come before the pass."""
    with scene.feedback():
        protocol.output(scene)
        scene.do("PushClientAttrib", gl.CLIENT_ALL_ATTRIB_BITS)
        scene.do("PushAttrib", gl.ALL_ATTRIB_BITS)
        for command in protocol.settings_of_state(scene):
            protocol.example_call(scene, command)
        scene.do("MatrixMode", gl.MODELVIEW)
        drawing.everything(scene)
        scene.do("PopAttrib")
        scene.do("PopClientAttrib")
        drawing.everything(scene)
