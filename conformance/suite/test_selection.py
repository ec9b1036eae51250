"""Selection."""

import pytest
from hypothesis import strategies as st

from conformance.bench import holds
from conformance.strategies import Scene, drawing, geometry, protocol, view
from conformance.strategies.geometry import POLYGON_MODES, Place
from reference import gl
from reference.state import FACES

IN_AND_OUT = (Place.INSIDE, Place.SCATTERED, Place.ACROSS)
NAMES = st.integers(0, 2**32 - 1)


def hit(scene: Scene, mode: int = gl.POINTS) -> None:
    """Something inside the view volume, with no name command before it."""
    drawing.immediate(scene, mode, geometry.vertices(scene, mode))


def miss(scene: Scene) -> None:
    drawing.immediate(scene, gl.POINTS, [geometry.vertex_at(scene, [3, 0, 0])])


@holds("select.hit", "select.count", "select.depth")
def test_hits_and_their_depths(scene: Scene) -> None:
    view.camera(scene)
    with scene.selection():
        drawing.primitives(scene, places=IN_AND_OUT)
        view.depth_range(scene)
        scene.homogeneous = True
        drawing.sample(scene)
        drawing.rectangle(scene)
        for mode in (gl.LINES, gl.TRIANGLES, gl.QUADS):  # incomplete, so no hits
            drawing.primitive(scene, mode, count=geometry.usual_count(scene, mode) - 1)
        scene.do("InitNames")
        hit(scene)
    with scene.selection():
        miss(scene)


@holds("select.when-written", "select.names", weight=2)
def test_records_follow_the_name_stack(scene: Scene) -> None:
    names = [2**32 - 1, 2**31, 2**24 + 1, 0, *scene.draw(st.lists(NAMES, max_size=4))]
    scene.do("SelectBuffer", 2000)
    scene.do("RenderMode", gl.SELECT)
    depth = 0
    for _ in range(20):
        for _ in range(scene.pick(0, 1, 1, 3)):
            scene.pick(hit, hit, miss)(scene)
            if scene.chance(0.2):
                scene.do(scene.pick("Flush", "Finish"))
        command = scene.pick(
            "PushName", "PushName", "InitNames", *["PopName", "LoadName"] * 2 * bool(depth)
        )
        repeated = names[0] if scene.chance(0.3) else scene.pick(*names)
        scene.do(command, *[repeated] * (command in ("PushName", "LoadName")))
        depth = {"PushName": depth + 1, "PopName": depth - 1, "InitNames": 0}.get(command, depth)
    hit(scene)
    scene.do("RenderMode", gl.RENDER)


@holds("select.stack-depth", "select.stack-errors", weight=0.5)
def test_a_full_name_stack(scene: Scene) -> None:
    most = scene.capabilities.max_name_depth
    with scene.selection(4 * most + 20):
        for name in range(1, min(most, 4096)):
            scene.do("PushName", name)
        protocol.drain_errors(scene)
        drawing.raster_position(scene)
        scene.do("PushName", 9999)
        protocol.drain_errors(scene)
        protocol.query_selection(scene)
        scene.do("LoadName", 77)
        drawing.raster_position(scene)
        scene.do("PopName")
        drawing.raster_position(scene)


@holds("select.stack-errors")
def test_an_empty_name_stack(scene: Scene) -> None:
    """The failed command writes no record, so the hits on both sides of it share one."""
    with scene.selection():
        scene.do("PopName")
        for mistake in scene.shuffled((("PopName",), ("LoadName", 5))):
            drawing.raster_position(scene)
            scene.do(str(mistake[0]), *mistake[1:])
            protocol.drain_errors(scene)
            protocol.query_selection(scene)
        drawing.raster_position(scene)


@holds("select.stack-cleared", "select.reentry")
def test_each_pass_starts_afresh(scene: Scene) -> None:
    with scene.selection():
        for mode in (gl.SELECT, gl.RENDER, gl.SELECT, gl.SELECT, gl.RENDER, gl.SELECT):
            scene.do("PushName", len(scene.calls))
            scene.pick(hit, hit, miss)(scene) if scene.calls[-2].args != (gl.RENDER,) else None
            scene.do("RenderMode", mode)
            protocol.query_selection(scene)
        hit(scene)


@holds("select.outside")
def test_names_do_nothing_in_other_modes(scene: Scene) -> None:
    scene.do("SelectBuffer", 100)
    protocol.bind(scene)
    for mode in (gl.RENDER, gl.FEEDBACK):
        scene.do("RenderMode", mode)
        for name, *args in (("PopName",), ("LoadName", 1), ("InitNames",), ("PushName", 2)):
            drawing.raster_position(scene)
            scene.do(str(name), *args)
            scene.do("GetError")
        protocol.query_selection(scene)
        scene.do("RenderMode", gl.SELECT)
        scene.do("PassThrough", 1)
        hit(scene)
    scene.do("RenderMode", gl.RENDER)


@holds("select.depth-ends")
def test_depths_at_both_ends(scene: Scene) -> None:
    with scene.selection():
        for z in (-1, 1, -0.9999, 0.9999, 0):
            scene.separate()
            drawing.immediate(scene, gl.POINTS, [geometry.vertex_at(scene, [0.25, 0.5, z])])
        scene.separate()
        ends = ([0, 0, -3], [0.5, 0.25, 3])
        drawing.immediate(scene, gl.LINES, [geometry.vertex_at(scene, list(end)) for end in ends])
        for ends_of_range in ((0, 0), (1, 1), (1, 0)):
            scene.do("DepthRange", *ends_of_range)
            drawing.primitive(scene, gl.TRIANGLES)


@holds("select.clip", weight=1.5)
def test_clipping(scene: Scene) -> None:
    view.camera(scene)
    view.depth_range(scene, scene.pick(0, 1))
    if scene.cycle((False, True)):
        view.user_plane(scene, scene.integer(0, 5))
    scene.do("PointSize", 30)
    with scene.selection():
        drawing.primitives(
            scene, geometry.ALL_MODES * 2, (Place.ACROSS, Place.SCATTERED, Place.AROUND)
        )


@holds("select.clip", weight=0.25)
def test_each_user_plane(scene: Scene) -> None:
    with scene.selection():
        for number in range(6):
            view.user_plane(scene, number)
            drawing.primitives(scene, (gl.LINE_LOOP, gl.TRIANGLES) * 2, [Place.AROUND])
            for _ in range(8):
                drawing.primitive(scene, gl.POINTS)
            scene.do("Disable", gl.CLIP_PLANE0 + number)


@holds("select.cull")
def test_culling(scene: Scene) -> None:
    scene.do("FrontFace", scene.cycle((gl.CCW, gl.CW)))
    with scene.selection():
        for face in FACES:
            view.culling(scene, face)
            drawing.primitives(scene, (gl.POINTS, gl.LINES, *POLYGON_MODES))


@holds("select.polygon-mode")
def test_polygon_mode_is_ignored(scene: Scene) -> None:
    view.depth_range(scene, 1)
    with scene.selection():
        for mode in (gl.LINE, gl.POINT):
            view.polygon_modes(scene, mode, mode)
            drawing.primitives(scene, POLYGON_MODES, (Place.INSIDE, Place.ACROSS, Place.AROUND))
        scene.do("EdgeFlag", 0)
        drawing.primitive(scene, gl.TRIANGLES)


@holds("select.polygon-offset", weight=0.5)
def test_polygon_offset_is_ignored(scene: Scene) -> None:
    view.polygon_offset(scene)
    with scene.selection():
        drawing.primitives(scene)


@holds("select.raster")
def test_raster_positions_hit(scene: Scene) -> None:
    view.camera(scene)
    view.depth_range(scene, 1)
    with scene.selection():
        for place in (Place.INSIDE, *[Place.SCATTERED] * 6):
            scene.separate()
            drawing.raster_position(scene, place)
        for z in (0.3, -1, 2) if scene.has("OpenGL 1.4") else ():
            scene.separate()
            scene.do("WindowPos3f", *scene.reals(2, -200, 200), z)


@holds("select.no-pixel-hits")
def test_pixel_commands_do_not_hit(scene: Scene) -> None:
    drawing.raster_position(scene)
    with scene.selection():
        for name in drawing.RASTER_COMMANDS:
            scene.separate()
            drawing.raster_command(scene, name)
        drawing.primitive(scene, gl.POINTS)
        drawing.raster_command(scene)


@holds("select.pick")
def test_pick_matrix(scene: Scene) -> None:
    view.projection(scene, perspective=scene.cycle((True, False)), pick=True)
    view.modelview(scene)
    view.depth_range(scene, 1)
    with scene.selection():
        drawing.primitives(scene, places=(Place.SCATTERED, Place.AROUND, Place.ACROSS))


@holds("select.overflow", "select.bounds")
def test_every_size(scene: Scene) -> None:
    total = 0
    for depth in range(3):
        drawing.raster_position(scene) if scene.cycle((True, False)) else hit(scene)
        scene.do("PushName", scene.rng.randrange(1, 1000))
        total += 3 + depth
    if scene.chance():
        scene.calls.pop()  # then glRenderMode writes the last record
    content, scene.calls = scene.calls, []
    for size in range(1, total + 3):
        scene.do("SelectBuffer", size)
        scene.do("RenderMode", gl.SELECT)
        scene.calls += content
        if size % 3 == 0:  # and the next pass in the same array starts clean
            scene.do("RenderMode", gl.SELECT)
            drawing.raster_position(scene)
        scene.do("RenderMode", gl.RENDER)


@holds("select.size-zero", weight=0.5)
def test_size_zero(scene: Scene) -> None:
    scene.do("SelectBuffer", 0)
    for has_hit in (False, True):
        scene.do("RenderMode", gl.SELECT)
        protocol.drain_errors(scene)
        if has_hit:
            drawing.raster_position(scene)
        scene.do("RenderMode", gl.RENDER)


@pytest.mark.parametrize("mistake", ["negative-size", "rebinding", "no-array"])
@holds("select.buffer-errors")
def test_array_errors(scene: Scene, mistake: str) -> None:
    if mistake == "no-array":
        if scene.cycle((False, True)):
            protocol.bind(scene)
        scene.do("RenderMode", gl.SELECT)
        protocol.drain_errors(scene)
        protocol.query_selection(scene)
        scene.do("RenderMode", gl.RENDER)
    elif mistake == "rebinding":
        protocol.around_failure(scene, gl.SELECT, lambda: scene.do("SelectBuffer", 40))
    else:
        size = scene.draw(st.integers(-(2**31), -1))
        mode = scene.cycle((gl.RENDER, gl.FEEDBACK, gl.SELECT))
        protocol.around_failure(scene, mode, lambda: scene.do("SelectBuffer", size))


@holds("select.queries")
def test_queries(scene: Scene) -> None:
    protocol.query_selection(scene)
    for _ in range(2):
        with scene.selection(scene.integer(20, 900)):
            for command in ("PushName", "LoadName", "PushName"):
                drawing.raster_position(scene)
                scene.do(command, 4)
                protocol.query_selection(scene)
        protocol.query_selection(scene)


@pytest.mark.parametrize(
    "how", [gl.COMPILE, gl.COMPILE_AND_EXECUTE], ids=["compile", "compile-and-execute"]
)
@holds("select.lists")
def test_display_lists(scene: Scene, how: int) -> None:
    with protocol.compiling(scene, 1, how):
        scene.do("SelectBuffer", 300)
        scene.do("RenderMode", gl.SELECT)
        protocol.query_selection(scene)
        scene.do("InitNames")
        scene.do("PushName", 1)
        scene.do("PushName", 2)
        drawing.sample(scene, IN_AND_OUT)
        scene.do("PopName")
        hit(scene)
        protocol.query_selection(scene)
    scene.do("CallList", 1)
    scene.do("RenderMode", gl.RENDER)
    with scene.selection():
        scene.do("CallList", 1)
        protocol.query_selection(scene)


@holds("select.switch")
def test_straight_between_selection_and_feedback(scene: Scene) -> None:
    protocol.bind(scene)
    scene.do("SelectBuffer", 100)
    for mode in (gl.SELECT, gl.FEEDBACK) * 2 + (gl.SELECT,):
        scene.do("RenderMode", mode)
        scene.do("PushName", mode)
        scene.do("PassThrough", mode)
        hit(scene, scene.pick(gl.POINTS, gl.TRIANGLES))
        if scene.chance():  # the other mode's array may be changed meanwhile
            protocol.bind(scene) if mode == gl.SELECT else scene.do("SelectBuffer", 90)
    scene.do("RenderMode", gl.RENDER)
