"""Every command that no record depends on is called during a pass, and must leave it alone."""

from contextlib import nullcontext

import pytest

from conformance.harness.checker import case, holds
from conformance.strategies import StreamBuilder, coloring, drawing, inert, mistakes, protocol, view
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
def test_it_writes_nothing_and_changes_nothing(
    builder: StreamBuilder, _mode: None, major: int
) -> None:
    """A driver that draws to do its work must put back all this state, and the mode, afterwards."""
    view.projection(builder, perspective=True)
    for change in (view.modelview, view.viewport, view.depth_range, view.culling):
        change(builder)
    drawing.raster_position(builder)
    with builder.selection() if builder.selecting else builder.feedback():
        for calls in inert.paragraphs(builder.capabilities, major):
            drawing.primitive(builder, gl.TRIANGLES, count=3)
            builder.separate()  # so that a hit of theirs has a record of its own
            builder.add(calls)
            protocol.drain_errors(builder)
            builder.do("Bitmap", 1, 1, 0, 0, 0, 0, drawing.ONE_BIT)
        drawing.sample(builder)


@holds("error.no-effect", needs="OpenGL 1.1", weight=0.5)
def test_a_call_with_a_wrong_argument_changes_nothing(builder: StreamBuilder) -> None:
    with builder.feedback():
        for change in (view.modelview, view.viewport, view.culling, view.polygon_modes):
            change(builder)
        view.user_plane(builder, 0)
        builder.do("ShadeModel", gl.SMOOTH)
        coloring.lighting(builder)
        coloring.light(builder)
        coloring.color_material(builder)
        builder.attributes.add("edge_flag")
        in_list = builder.cycle((False, True))
        builder.attributes -= (
            {"texcoord"} if in_list else set()
        )  # so that two sets of arrays are tried
        with protocol.compiling(builder, 1) if in_list else nullcontext():
            for command in ("DrawArrays", "DrawElements"):
                drawing.primitive(builder, gl.TRIANGLES, count=3, path=ArrayPath(command))
        builder.do("CallList", 1)
        protocol.drain_errors(builder)
        drawing.everything(builder)
    mistakes.add_to(builder)


@holds("state.attrib-stack", needs="OpenGL 1.1", weight=0.25)
def test_the_rest_of_the_models_commands(builder: StreamBuilder) -> None:
    """Elsewhere these come before the pass."""
    with builder.feedback():
        protocol.output(builder)
        builder.do("PushClientAttrib", gl.CLIENT_ALL_ATTRIB_BITS)
        builder.do("PushAttrib", gl.ALL_ATTRIB_BITS)
        for command in protocol.settings_of_state(builder):
            protocol.example_call(builder, command)
        builder.do("MatrixMode", gl.MODELVIEW)
        drawing.everything(builder)
        builder.do("PopAttrib")
        builder.do("PopClientAttrib")
        drawing.everything(builder)
