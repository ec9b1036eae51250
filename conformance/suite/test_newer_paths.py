"""Features added since OpenGL 1.1, in both modes. What they mean for either is derived."""

import pytest

from conformance.harness.checker import case, holds
from conformance.strategies import (
    StreamBuilder,
    arrays,
    captures,
    coloring,
    drawing,
    evaluators,
    geometry,
    spellings,
    view,
)
from conformance.strategies.arrays import ArrayPath
from conformance.strategies.geometry import Place
from reference import gl
from reference.pipeline import shaders

PLACES = (Place.INSIDE, Place.ACROSS, Place.INSIDE, Place.SCATTERED)


def in_both_modes(clause: str) -> pytest.MarkDecorator:
    modes = [
        case("feedback", None, clause=clause),
        case("selection", None, clause=f"select.{clause}"),
    ]
    return pytest.mark.parametrize("_mode", modes)


def draw_by(builder: StreamBuilder, *paths: ArrayPath) -> None:
    with builder.selection() if builder.selecting else builder.feedback():
        for number, mode in enumerate(builder.shuffled(geometry.ALL_MODES)):
            count = builder.pick(6, 8) if builder.selecting else None
            drawing.primitive(
                builder, mode, builder.cycle(PLACES, number), count, builder.cycle(paths, number)
            )


@in_both_modes("newer.framebuffer")
@holds(needs=("framebuffer objects", "RGBA"), weight=0.75)
def test_framebuffer_object(builder: StreamBuilder, _mode: None) -> None:
    view.framebuffer(builder)
    if builder.cycle((True, False)):
        view.culling(builder)

    def content() -> None:
        drawing.everything(builder, PLACES)
        drawing.primitive(builder, gl.TRIANGLE_STRIP)

    builder.report(content)
    builder.do("BindFramebuffer", gl.FRAMEBUFFER, 0)
    with builder.selection() if builder.selecting else builder.feedback():
        drawing.primitive(builder, gl.TRIANGLE_STRIP)


@in_both_modes("newer.vertex-buffer")
@holds(needs="buffer objects")
def test_vertex_buffer(builder: StreamBuilder, _mode: None) -> None:
    formats = arrays.any_formats(builder)
    builder.homogeneous = builder.cycle((True, False))
    draw_by(
        builder,
        *(ArrayPath(name, formats, vertex_buffer=True) for name in list(arrays.FEATURES)[:3]),
    )


@in_both_modes("newer.index-buffer")
@holds(needs="buffer objects", weight=0.75)
def test_index_buffer(builder: StreamBuilder, _mode: None) -> None:
    draw_by(
        builder,
        *(ArrayPath("DrawElements", None, both, index_buffer=True) for both in (False, True)),
    )


@in_both_modes("newer.range-draw")
@holds(needs="OpenGL 1.2", weight=0.5)
def test_range_draw(builder: StreamBuilder, _mode: None) -> None:
    draw_by(builder, ArrayPath("DrawRangeElements"))


@in_both_modes("newer.multi-draw")
@holds(needs="OpenGL 1.4", weight=0.75)
def test_multi_draw(builder: StreamBuilder, _mode: None) -> None:
    """A stream has no way to give several index arrays but as offsets into a buffer object."""
    names = ["MultiDrawArrays"] + ["MultiDrawElements"] * builder.has("buffer objects")
    draw_by(builder, *map(ArrayPath, names))


@in_both_modes("newer.base-vertex")
@holds(needs="base vertex", weight=0.5)
def test_base_vertex(builder: StreamBuilder, _mode: None) -> None:
    draw_by(
        builder, *(ArrayPath("DrawElementsBaseVertex", None, both, both) for both in (False, True))
    )


@in_both_modes("newer.instanced")
@holds(needs="instanced draws", weight=0.5)
def test_instances(builder: StreamBuilder, _mode: None) -> None:
    if builder.has(shaders.SHADERS[shaders.INSTANCED].feature) and builder.cycle(
        (True, False, True)
    ):
        view.modelview(builder)
        builder.do("Rotatef", 50, 0, 1, 0)  # so that the instances differ in depth too
        builder.do("UseProgram", shaders.INSTANCED)
    draw_by(builder, ArrayPath("DrawArraysInstanced"), ArrayPath("DrawElementsInstanced"))


@in_both_modes("newer.indirect")
@holds(needs="indirect draws", weight=0.5)
def test_indirect_draw(builder: StreamBuilder, _mode: None) -> None:
    names = ["DrawArraysIndirect", "DrawElementsIndirect"]
    names += ["MultiDrawArraysIndirect"] * builder.has("multiple indirect draws")
    draw_by(builder, *(ArrayPath(name) for name in names))


@in_both_modes("newer.captured")
@holds(needs=("OpenGL 4.0", "RGBA"), weight=0.5)
def test_draw_of_a_captured_count(builder: StreamBuilder, _mode: None) -> None:
    captures.capture(builder, 6)
    captures.capture(builder, 8, overflowing=True)
    names = [name for name, needs in captures.COMMANDS.items() if builder.has(needs)]
    with builder.selection() if builder.selecting else builder.feedback():
        for number, mode in enumerate(builder.shuffled(geometry.ALL_MODES)):
            path = captures.CapturedPath(builder.cycle(names, number))
            place = builder.cycle(PLACES[:3], number)
            builder.homogeneous = builder.chance(0.6)  # then as long as a captured position
            drawing.primitive(builder, mode, place, builder.pick(6, 8), path)


@in_both_modes("newer.restart")
@holds(needs="primitive restart", weight=0.75)
def test_primitive_restart(builder: StreamBuilder, _mode: None) -> None:
    kinds = ["chosen"] + ["fixed"] * builder.has("fixed restart index")
    draw_by(
        builder,
        *(ArrayPath("DrawElements", restart=kind, index_buffer=builder.chance()) for kind in kinds),
    )


@holds("newer.provoking-vertex", needs="provoking vertex")
def test_provoking_vertex(builder: StreamBuilder) -> None:
    builder.do("ShadeModel", gl.FLAT)
    builder.do("ProvokingVertex", gl.FIRST_VERTEX_CONVENTION)
    mode = builder.cycle(view.POLYGON_MODES)
    view.polygon_modes(builder, mode, mode)
    with builder.feedback():
        drawing.primitives(builder)
        drawing.sample(builder, [Place.ACROSS])


@holds("newer.clamp-color", needs=("colour clamping control", "RGBA"), weight=0.5)
def test_color_clamping_control(builder: StreamBuilder) -> None:
    builder.color_range = (-2, 3)
    with builder.feedback():
        for clamp in (gl.FALSE, *builder.shuffled((gl.FIXED_ONLY, gl.TRUE))):
            builder.do("ClampColor", gl.CLAMP_VERTEX_COLOR, clamp)
            drawing.everything(builder, PLACES[:2])


@in_both_modes("newer.depth-clamp")
@holds(needs="depth clamp", weight=0.75)
def test_depth_clamp(builder: StreamBuilder, _mode: None) -> None:
    view.camera(builder)
    builder.enable(gl.DEPTH_CLAMP)

    def content() -> None:
        drawing.sample(builder, [Place.ACROSS])
        for z in (-1.3, 1.3):
            builder.separate()
            point = geometry.object_point(builder, [*builder.reals(2, -0.5, 0.5), z]).tolist()
            drawing.immediate(builder, gl.POINTS, [geometry.vertex_at(builder, point)])
            builder.separate()
            builder.do("RasterPos3f", *point)
            drawing.raster_command(builder)

    builder.report(content)


@in_both_modes("newer.clip-control")
@holds(needs="clip control", weight=0.75)
def test_clip_control(builder: StreamBuilder, _mode: None) -> None:
    view.clip_control(builder)
    view.viewport(builder)
    view.depth_range(builder)
    view.culling(builder)
    builder.report(lambda: drawing.everything(builder, PLACES))


@in_both_modes("newer.shader")
@holds(needs=("shaders", "RGBA"), weight=0.75)
def test_vertex_shader(builder: StreamBuilder, _mode: None) -> None:
    """Fixed-function lighting is on, and must be bypassed."""
    view.camera(builder)
    coloring.lighting(builder)
    coloring.texture_matrix(builder)
    builder.color_range = (-0.3, 1.3)
    builder.do("UseProgram", builder.cycle((shaders.SWIZZLE, shaders.PLAIN)))
    if builder.cycle((False, True, False)):
        builder.enable(gl.VERTEX_PROGRAM_TWO_SIDE)
    if builder.cycle((False, False, True)):
        view.user_plane(builder, 1)
    builder.report(lambda: drawing.everything(builder, PLACES))


@in_both_modes("newer.evaluators")
@holds(weight=0.75)
def test_evaluators(builder: StreamBuilder, _mode: None) -> None:
    view.camera(builder)
    if builder.cycle((False, True, False)):
        spellings.showing_normals(builder)
        builder.enable(gl.AUTO_NORMAL)
    elif builder.cycle((False, False, True)):
        coloring.lighting(builder)
        coloring.light(builder)
    with builder.selection() if builder.selecting else builder.feedback():
        evaluators.evaluated(builder, 1, builder.pick(Place.INSIDE, Place.ACROSS))
        evaluators.evaluated(builder, 2)
