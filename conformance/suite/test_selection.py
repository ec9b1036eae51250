"""Selection."""

import pytest
from hypothesis import strategies as st

from conformance.harness.checker import holds
from conformance.strategies import StreamBuilder, drawing, geometry, protocol, view
from conformance.strategies.geometry import POLYGON_MODES, Place
from reference import gl
from reference.state.variables import FACES

IN_AND_OUT = (Place.INSIDE, Place.SCATTERED, Place.ACROSS)
NAMES = st.integers(0, 2**32 - 1)


def hit(builder: StreamBuilder, mode: int = gl.POINTS) -> None:
    """Something inside the view volume, with no name command before it."""
    drawing.immediate(builder, mode, geometry.vertices(builder, mode))


def miss(builder: StreamBuilder) -> None:
    drawing.immediate(builder, gl.POINTS, [geometry.vertex_at(builder, [3, 0, 0])])


@holds("select.hit", "select.count", "select.depth")
def test_hits_and_their_depths(builder: StreamBuilder) -> None:
    view.camera(builder)
    with builder.selection():
        drawing.primitives(builder, places=IN_AND_OUT)
        view.depth_range(builder)
        builder.homogeneous = True
        drawing.sample(builder)
        drawing.rectangle(builder)
        for mode in (gl.LINES, gl.TRIANGLES, gl.QUADS):  # incomplete, so no hits
            drawing.primitive(builder, mode, count=geometry.usual_count(builder, mode) - 1)
        builder.do("InitNames")
        hit(builder)
    with builder.selection():
        miss(builder)


@holds("select.when-written", "select.names", weight=2)
def test_records_follow_the_name_stack(builder: StreamBuilder) -> None:
    names = [2**32 - 1, 2**31, 2**24 + 1, 0, *builder.draw(st.lists(NAMES, max_size=4))]
    builder.do("SelectBuffer", 2000)
    builder.do("RenderMode", gl.SELECT)
    depth = 0
    for _ in range(20):
        for _ in range(builder.pick(0, 1, 1, 3)):
            builder.pick(hit, hit, miss)(builder)
            if builder.chance(0.2):
                builder.do(builder.pick("Flush", "Finish"))
        command = builder.pick(
            "PushName", "PushName", "InitNames", *["PopName", "LoadName"] * 2 * bool(depth)
        )
        repeated = names[0] if builder.chance(0.3) else builder.pick(*names)
        builder.do(command, *[repeated] * (command in ("PushName", "LoadName")))
        depth = {"PushName": depth + 1, "PopName": depth - 1, "InitNames": 0}.get(command, depth)
    hit(builder)
    builder.do("RenderMode", gl.RENDER)


@holds("select.stack-depth", "select.stack-errors", weight=0.5)
def test_a_full_name_stack(builder: StreamBuilder) -> None:
    most = builder.capabilities.max_name_depth
    with builder.selection(4 * most + 20):
        for name in range(1, min(most, 4096)):
            builder.do("PushName", name)
        protocol.drain_errors(builder)
        drawing.raster_position(builder)
        builder.do("PushName", 9999)
        protocol.drain_errors(builder)
        protocol.query_selection(builder)
        builder.do("LoadName", 77)
        drawing.raster_position(builder)
        builder.do("PopName")
        drawing.raster_position(builder)


@holds("select.stack-errors")
def test_an_empty_name_stack(builder: StreamBuilder) -> None:
    """The failed command writes no record, so the hits on both sides of it share one."""
    with builder.selection():
        builder.do("PopName")
        for mistake in builder.shuffled((("PopName",), ("LoadName", 5))):
            drawing.raster_position(builder)
            builder.do(str(mistake[0]), *mistake[1:])
            protocol.drain_errors(builder)
            protocol.query_selection(builder)
        drawing.raster_position(builder)


@holds("select.stack-cleared", "select.reentry")
def test_each_pass_starts_afresh(builder: StreamBuilder) -> None:
    with builder.selection():
        for mode in (gl.SELECT, gl.RENDER, gl.SELECT, gl.SELECT, gl.RENDER, gl.SELECT):
            builder.do("PushName", len(builder.calls))
            builder.pick(hit, hit, miss)(builder) if builder.calls[-2].args != (
                gl.RENDER,
            ) else None
            builder.do("RenderMode", mode)
            protocol.query_selection(builder)
        hit(builder)


@holds("select.outside")
def test_names_do_nothing_in_other_modes(builder: StreamBuilder) -> None:
    builder.do("SelectBuffer", 100)
    protocol.bind(builder)
    for mode in (gl.RENDER, gl.FEEDBACK):
        builder.do("RenderMode", mode)
        for name, *args in (("PopName",), ("LoadName", 1), ("InitNames",), ("PushName", 2)):
            drawing.raster_position(builder)
            builder.do(str(name), *args)
            builder.do("GetError")
        protocol.query_selection(builder)
        builder.do("RenderMode", gl.SELECT)
        builder.do("PassThrough", 1)
        hit(builder)
    builder.do("RenderMode", gl.RENDER)


@holds("select.depth-ends")
def test_depths_at_both_ends(builder: StreamBuilder) -> None:
    with builder.selection():
        for z in (-1, 1, -0.9999, 0.9999, 0):
            builder.separate()
            drawing.immediate(builder, gl.POINTS, [geometry.vertex_at(builder, [0.25, 0.5, z])])
        builder.separate()
        ends = ([0, 0, -3], [0.5, 0.25, 3])
        drawing.immediate(
            builder, gl.LINES, [geometry.vertex_at(builder, list(end)) for end in ends]
        )
        for ends_of_range in ((0, 0), (1, 1), (1, 0)):
            builder.do("DepthRange", *ends_of_range)
            drawing.primitive(builder, gl.TRIANGLES)


@holds("select.clip", weight=1.5)
def test_clipping(builder: StreamBuilder) -> None:
    view.camera(builder)
    view.depth_range(builder, builder.pick(0, 1))
    if builder.cycle((False, True)):
        view.user_plane(builder, builder.integer(0, 5))
    builder.do("PointSize", 30)
    with builder.selection():
        drawing.primitives(
            builder, geometry.ALL_MODES * 2, (Place.ACROSS, Place.SCATTERED, Place.AROUND)
        )


@holds("select.clip", weight=0.25)
def test_each_user_plane(builder: StreamBuilder) -> None:
    with builder.selection():
        for number in range(6):
            view.user_plane(builder, number)
            drawing.primitives(builder, (gl.LINE_LOOP, gl.TRIANGLES) * 2, [Place.AROUND])
            for _ in range(8):
                drawing.primitive(builder, gl.POINTS)
            builder.do("Disable", gl.CLIP_PLANE0 + number)


@holds("select.cull")
def test_culling(builder: StreamBuilder) -> None:
    with builder.selection():
        for number, face in enumerate(FACES):
            builder.do("FrontFace", builder.cycle((gl.CCW, gl.CW), number))
            view.culling(builder, face)
            drawing.primitives(builder, (gl.POINTS, gl.LINES, *POLYGON_MODES))


@holds("select.polygon-mode")
def test_polygon_mode_is_ignored(builder: StreamBuilder) -> None:
    view.depth_range(builder, 1)
    with builder.selection():
        for mode in (gl.LINE, gl.POINT):
            view.polygon_modes(builder, mode, mode)
            drawing.primitives(builder, POLYGON_MODES, (Place.INSIDE, Place.ACROSS, Place.AROUND))
        builder.do("EdgeFlag", 0)
        drawing.primitive(builder, gl.TRIANGLES)


@holds("select.polygon-offset", weight=0.5)
def test_polygon_offset_is_ignored(builder: StreamBuilder) -> None:
    view.polygon_offset(builder)
    with builder.selection():
        drawing.primitives(builder)


@holds("select.raster")
def test_raster_positions_hit(builder: StreamBuilder) -> None:
    view.camera(builder)
    view.depth_range(builder, 1)
    with builder.selection():
        for place in (Place.INSIDE, *[Place.SCATTERED] * 6):
            builder.separate()
            drawing.raster_position(builder, place)
        for z in (0.3, -1, 2) if builder.has("OpenGL 1.4") else ():
            builder.separate()
            builder.do("WindowPos3f", *builder.reals(2, -200, 200), z)


@holds("select.no-pixel-hits")
def test_pixel_commands_do_not_hit(builder: StreamBuilder) -> None:
    drawing.raster_position(builder)
    with builder.selection():
        for name in drawing.RASTER_COMMANDS:
            builder.separate()
            drawing.raster_command(builder, name)
        drawing.primitive(builder, gl.POINTS)
        drawing.raster_command(builder)


@holds("select.pick")
def test_pick_matrix(builder: StreamBuilder) -> None:
    view.projection(builder, perspective=builder.cycle((True, False)), pick=True)
    view.modelview(builder)
    view.depth_range(builder, 1)
    with builder.selection():
        drawing.primitives(builder, places=(Place.SCATTERED, Place.AROUND, Place.ACROSS))


@holds("select.overflow", "select.bounds")
def test_every_size(builder: StreamBuilder) -> None:
    total = 0
    for depth in range(3):
        drawing.raster_position(builder) if builder.cycle((True, False)) else hit(builder)
        builder.do("PushName", builder.rng.randrange(1, 1000))
        total += 3 + depth
    if builder.chance():
        builder.calls.pop()  # then glRenderMode writes the last record
    content, builder.calls = builder.calls, []
    for size in range(1, total + 3):
        builder.do("SelectBuffer", size)
        builder.do("RenderMode", gl.SELECT)
        builder.calls += content
        if size % 3 == 0:  # and the next pass in the same array starts clean
            builder.do("RenderMode", gl.SELECT)
            drawing.raster_position(builder)
        builder.do("RenderMode", gl.RENDER)


@holds("select.size-zero", weight=0.5)
def test_size_zero(builder: StreamBuilder) -> None:
    builder.do("SelectBuffer", 0)
    for has_hit in (False, True):
        builder.do("RenderMode", gl.SELECT)
        protocol.drain_errors(builder)
        if has_hit:
            drawing.raster_position(builder)
        builder.do("RenderMode", gl.RENDER)


@pytest.mark.parametrize("mistake", ["negative-size", "rebinding", "no-array"])
@holds("select.buffer-errors")
def test_array_errors(builder: StreamBuilder, mistake: str) -> None:
    if mistake == "no-array":
        if builder.cycle((False, True)):
            protocol.bind(builder)
        builder.do("RenderMode", gl.SELECT)
        protocol.drain_errors(builder)
        protocol.query_selection(builder)
        builder.do("RenderMode", gl.RENDER)
    elif mistake == "rebinding":
        protocol.around_failure(builder, gl.SELECT, lambda: builder.do("SelectBuffer", 40))
    else:
        size = builder.draw(st.integers(-(2**31), -1))
        mode = builder.cycle((gl.RENDER, gl.FEEDBACK, gl.SELECT))
        protocol.around_failure(builder, mode, lambda: builder.do("SelectBuffer", size))


@holds("select.queries")
def test_queries(builder: StreamBuilder) -> None:
    protocol.query_selection(builder)
    for _ in range(2):
        with builder.selection(builder.integer(20, 900)):
            for command in ("PushName", "LoadName", "PushName"):
                drawing.raster_position(builder)
                builder.do(command, 4)
                protocol.query_selection(builder)
        protocol.query_selection(builder)


@pytest.mark.parametrize(
    "how", [gl.COMPILE, gl.COMPILE_AND_EXECUTE], ids=["compile", "compile-and-execute"]
)
@holds("select.lists")
def test_display_lists(builder: StreamBuilder, how: int) -> None:
    with protocol.compiling(builder, 1, how):
        builder.do("SelectBuffer", 300)
        builder.do("RenderMode", gl.SELECT)
        protocol.query_selection(builder)
        builder.do("InitNames")
        builder.do("PushName", 1)
        builder.do("PushName", 2)
        drawing.sample(builder, IN_AND_OUT)
        builder.do("PopName")
        hit(builder)
        protocol.query_selection(builder)
    builder.do("CallList", 1)
    builder.do("RenderMode", gl.RENDER)
    with builder.selection():
        builder.do("CallList", 1)
        protocol.query_selection(builder)


@holds("select.switch")
def test_straight_between_selection_and_feedback(builder: StreamBuilder) -> None:
    protocol.bind(builder)
    builder.do("SelectBuffer", 100)
    for mode in (gl.SELECT, gl.FEEDBACK) * 2 + (gl.SELECT,):
        builder.do("RenderMode", mode)
        builder.do("PushName", mode)
        builder.do("PassThrough", mode)
        hit(builder, builder.pick(gl.POINTS, gl.TRIANGLES))
        if builder.chance():  # the other mode's array may be changed meanwhile
            protocol.bind(builder) if mode == gl.SELECT else builder.do("SelectBuffer", 90)
    builder.do("RenderMode", gl.RENDER)
