"""Features added since OpenGL 1.1, in both modes. What they mean for either is derived."""

import pytest

from conformance.bench import case, holds
from conformance.strategies import Scene, arrays, coloring, drawing, evaluators, geometry, view
from conformance.strategies.arrays import ArrayPath
from conformance.strategies.geometry import Place
from reference import gl, shaders

PLACES = (Place.INSIDE, Place.ACROSS, Place.INSIDE, Place.SCATTERED)


def in_both_modes(clause: str) -> pytest.MarkDecorator:
    modes = [
        case("feedback", None, clause=clause),
        case("selection", None, clause=f"select.{clause}"),
    ]
    return pytest.mark.parametrize("_mode", modes)


def draw_by(scene: Scene, *paths: ArrayPath) -> None:
    with scene.selection() if scene.selecting else scene.feedback():
        for number, mode in enumerate(scene.shuffled(geometry.ALL_MODES)):
            count = scene.pick(6, 8) if scene.selecting else None
            drawing.primitive(
                scene, mode, scene.cycle(PLACES, number), count, scene.cycle(paths, number)
            )


@in_both_modes("newer.framebuffer")
@holds(needs=("framebuffer objects", "RGBA"), weight=0.75)
def test_framebuffer_object(scene: Scene, _mode: None) -> None:
    view.framebuffer(scene)
    if scene.cycle((True, False)):
        view.culling(scene)

    def content() -> None:
        drawing.everything(scene, PLACES)
        drawing.primitive(scene, gl.TRIANGLE_STRIP)

    scene.report(content)
    scene.do("BindFramebuffer", gl.FRAMEBUFFER, 0)
    with scene.selection() if scene.selecting else scene.feedback():
        drawing.primitive(scene, gl.TRIANGLE_STRIP)


@in_both_modes("newer.vertex-buffer")
@holds(needs="buffer objects")
def test_vertex_buffer(scene: Scene, _mode: None) -> None:
    formats = arrays.any_formats(scene)
    draw_by(
        scene, *(ArrayPath(name, formats, vertex_buffer=True) for name in list(arrays.FEATURES)[:3])
    )


@in_both_modes("newer.index-buffer")
@holds(needs="buffer objects", weight=0.75)
def test_index_buffer(scene: Scene, _mode: None) -> None:
    draw_by(
        scene, *(ArrayPath("DrawElements", None, both, index_buffer=True) for both in (False, True))
    )


@in_both_modes("newer.range-draw")
@holds(needs="OpenGL 1.2", weight=0.5)
def test_range_draw(scene: Scene, _mode: None) -> None:
    draw_by(scene, ArrayPath("DrawRangeElements"))


@in_both_modes("newer.multi-draw")
@holds(needs="OpenGL 1.4", weight=0.75)
def test_multi_draw(scene: Scene, _mode: None) -> None:
    """A stream has no way to give several index arrays but as offsets into a buffer object."""
    names = ["MultiDrawArrays"] + ["MultiDrawElements"] * scene.has("buffer objects")
    draw_by(scene, *map(ArrayPath, names))


@in_both_modes("newer.base-vertex")
@holds(needs="base vertex", weight=0.5)
def test_base_vertex(scene: Scene, _mode: None) -> None:
    draw_by(
        scene, *(ArrayPath("DrawElementsBaseVertex", None, both, both) for both in (False, True))
    )


@in_both_modes("newer.instanced")
@holds(needs="instanced draws", weight=0.5)
def test_instances(scene: Scene, _mode: None) -> None:
    if scene.has(shaders.SHADERS[shaders.INSTANCED].feature) and scene.cycle((True, False, True)):
        view.modelview(scene)
        scene.do("Rotatef", 50, 0, 1, 0)  # so that the instances differ in depth too
        scene.do("UseProgram", shaders.INSTANCED)
    draw_by(scene, ArrayPath("DrawArraysInstanced"), ArrayPath("DrawElementsInstanced"))


@in_both_modes("newer.indirect")
@holds(needs="indirect draws", weight=0.5)
def test_indirect_draw(scene: Scene, _mode: None) -> None:
    names = ["DrawArraysIndirect", "DrawElementsIndirect"]
    names += ["MultiDrawArraysIndirect"] * scene.has("multiple indirect draws")
    draw_by(scene, *(ArrayPath(name) for name in names))


@in_both_modes("newer.restart")
@holds(needs="primitive restart", weight=0.75)
def test_primitive_restart(scene: Scene, _mode: None) -> None:
    kinds = ["chosen"] + ["fixed"] * scene.has("fixed restart index")
    draw_by(
        scene,
        *(ArrayPath("DrawElements", restart=kind, index_buffer=scene.chance()) for kind in kinds),
    )


@holds("newer.provoking-vertex", needs="provoking vertex")
def test_provoking_vertex(scene: Scene) -> None:
    scene.do("ShadeModel", gl.FLAT)
    scene.do("ProvokingVertex", gl.FIRST_VERTEX_CONVENTION)
    mode = scene.cycle(view.POLYGON_MODES)
    view.polygon_modes(scene, mode, mode)
    with scene.feedback():
        drawing.primitives(scene)
        drawing.sample(scene, [Place.ACROSS])


@holds("newer.clamp-color", needs=("colour clamping control", "RGBA"), weight=0.5)
def test_color_clamping_control(scene: Scene) -> None:
    scene.color_range = (-2, 3)
    with scene.feedback():
        for clamp in (gl.FALSE, scene.pick(gl.FIXED_ONLY, gl.TRUE)):
            scene.do("ClampColor", gl.CLAMP_VERTEX_COLOR, clamp)
            drawing.everything(scene, PLACES[:2])


@in_both_modes("newer.depth-clamp")
@holds(needs="depth clamp", weight=0.75)
def test_depth_clamp(scene: Scene, _mode: None) -> None:
    view.camera(scene)
    scene.enable(gl.DEPTH_CLAMP)

    def content() -> None:
        drawing.sample(scene, [Place.ACROSS])
        for z in (-1.3, 1.3):
            scene.separate()
            point = geometry.object_point(scene, [*scene.reals(2, -0.5, 0.5), z]).tolist()
            drawing.immediate(scene, gl.POINTS, [geometry.vertex_at(scene, point)])
            scene.separate()
            scene.do("RasterPos3f", *point)
            drawing.raster_command(scene)

    scene.report(content)


@in_both_modes("newer.clip-control")
@holds(needs="clip control", weight=0.75)
def test_clip_control(scene: Scene, _mode: None) -> None:
    view.clip_control(scene)
    view.viewport(scene)
    view.depth_range(scene)
    view.culling(scene)
    scene.report(lambda: drawing.everything(scene, PLACES))


@in_both_modes("newer.shader")
@holds(needs=("shaders", "RGBA"), weight=0.75)
def test_vertex_shader(scene: Scene, _mode: None) -> None:
    """Fixed-function lighting is on, and must be bypassed."""
    view.camera(scene)
    coloring.lighting(scene)
    coloring.texture_matrix(scene)
    scene.color_range = (-0.3, 1.3)
    scene.do("UseProgram", scene.cycle((shaders.SWIZZLE, shaders.PLAIN)))
    if scene.cycle((False, True, False)):
        scene.enable(gl.VERTEX_PROGRAM_TWO_SIDE)
    if scene.cycle((False, False, True)):
        view.user_plane(scene, 1)
    scene.report(lambda: drawing.everything(scene, PLACES))


@in_both_modes("newer.evaluators")
@holds(weight=0.75)
def test_evaluators(scene: Scene, _mode: None) -> None:
    view.camera(scene)
    if scene.cycle((False, True, True)):
        coloring.lighting(scene)
        coloring.light(scene)
    if scene.cycle((False, True, False)):
        scene.enable(gl.AUTO_NORMAL)
    with scene.selection() if scene.selecting else scene.feedback():
        evaluators.evaluated(scene, 1, scene.pick(Place.INSIDE, Place.ACROSS))
        evaluators.evaluated(scene, 2)
