"""Shading and lighting. Lights are set under one model-view matrix and used under another."""

from contextlib import nullcontext
from dataclasses import replace

import pytest

from conformance.harness.checker import holds
from conformance.strategies import StreamBuilder, coloring, drawing, geometry, protocol, view
from conformance.strategies.geometry import Place
from reference import gl
from reference.state.variables import FACES, MATERIAL_COLORS
from reference.stream import call


def turned(builder: StreamBuilder) -> None:
    builder.do("Rotatef", builder.real(20, 160), *builder.direction())
    builder.do("Translatef", *builder.reals(3, -0.3, 0.3))


def lit_points(builder: StreamBuilder, count: int = 30) -> None:
    drawing.primitive(builder, gl.POINTS, count=count)
    for _ in range(3):
        drawing.raster_record(builder)


def set_up_lighting(builder: StreamBuilder) -> None:
    turned(builder)
    with builder.feedback(builder.cycle((gl.TYPE_3D_COLOR, gl.TYPE_4D_COLOR_TEXTURE))):
        lit_points(builder)
        drawing.sample(builder)


def begin(builder: StreamBuilder, *, shiny: bool = False) -> None:
    view.projection(builder, perspective=builder.cycle((True, False)))
    turned(builder)
    coloring.lighting(builder, shiny=shiny)


@pytest.mark.parametrize("mode", view.POLYGON_MODES, ids=["line", "point", "fill"])
@holds("shading.flat")
def test_flat_shading(builder: StreamBuilder, mode: int) -> None:
    builder.do("ShadeModel", gl.FLAT)
    view.polygon_modes(builder, mode, mode)
    with builder.feedback():
        drawing.primitives(builder)
        drawing.sample(builder, [Place.ACROSS])
        drawing.rectangle(builder)


@holds("shading.clamp", needs="RGBA")
def test_clamping(builder: StreamBuilder) -> None:
    builder.color_range = (-1, 2)
    if builder.cycle((False, True)):
        coloring.lighting(builder)
        coloring.light(builder, share=builder.pick(4, -2))
        coloring.color_material(builder, gl.AMBIENT_AND_DIFFUSE, gl.FRONT)
    builder.report(lambda: drawing.everything(builder))


@holds("lighting.material", needs="RGBA", weight=0.75)
def test_materials(builder: StreamBuilder) -> None:
    with builder.feedback():
        builder.enable(gl.LIGHTING, gl.LIGHT0)
        builder.attributes.add("normal")
        lit_points(builder, 6)  # with the initial light and material
        begin(builder)
        drawing.everything(builder)
        builder.attributes.add("material")
        drawing.primitive(builder, builder.pick(gl.TRIANGLES, gl.LINE_STRIP), count=9)


@holds("lighting.material", needs="RGBA", weight=0.25)
def test_integer_parameters(builder: StreamBuilder) -> None:
    """Integer colours are scaled to the unit range; positions and exponents are not."""

    def color() -> list[float]:
        return drawing.scaled(builder.reals(4, 0.2, 0.6), "i")

    begin(builder, shiny=True)
    builder.enable(gl.LIGHT0)
    builder.do("LightModeliv", gl.LIGHT_MODEL_AMBIENT, color())
    for name in (gl.AMBIENT, gl.DIFFUSE, gl.SPECULAR):
        builder.do("Materialiv", gl.FRONT, name, color())
        builder.do("Lightiv", gl.LIGHT0, name, color())
    builder.do("Lightiv", gl.LIGHT0, gl.POSITION, [3, -2, 4, 1])
    builder.do("Materiali", gl.FRONT, gl.SHININESS, 3)
    set_up_lighting(builder)


@holds("lighting.directional")
def test_directional_light(builder: StreamBuilder) -> None:
    begin(builder)
    coloring.light(builder, attenuated=True)
    set_up_lighting(builder)


@holds("lighting.positional")
def test_positional_light(builder: StreamBuilder) -> None:
    begin(builder)
    coloring.light(builder, local=True)
    builder.homogeneous = builder.cycle((False, False, False, True))
    set_up_lighting(builder)


@holds("lighting.attenuation")
def test_attenuation(builder: StreamBuilder) -> None:
    begin(builder, shiny=True)
    alone = builder.cycle(
        (None, gl.LINEAR_ATTENUATION, gl.QUADRATIC_ATTENUATION, gl.CONSTANT_ATTENUATION)
    )
    coloring.light(builder, local=True, attenuated=not alone)
    if alone:  # drivers skip attenuation when they take all three factors for the initial ones
        builder.do("Lightf", gl.LIGHT0, alone, builder.real(0.3, 0.6))
    set_up_lighting(builder)


@holds("lighting.spot")
def test_spotlight(builder: StreamBuilder) -> None:
    begin(builder, shiny=True)
    with builder.feedback(gl.TYPE_3D_COLOR):
        for local in (True, True, True, builder.cycle((True, True, False))):
            coloring.light(builder, local=local, spot=True)
            builder.do("PushMatrix")
            turned(builder)
            lit_points(builder, 20)
            builder.do("PopMatrix")


@holds("lighting.specular")
def test_highlights(builder: StreamBuilder) -> None:
    begin(builder, shiny=True)
    coloring.light(builder, local=builder.cycle((False, True)))
    with builder.feedback(gl.TYPE_3D_COLOR):
        for shininess in (0, builder.real(0.3, 1), builder.real(2, 12), builder.pick(40, 128)):
            builder.do("Materialf", gl.FRONT, gl.SHININESS, shininess)
            lit_points(builder, 25)
            (vertex,) = geometry.vertices(builder, gl.POINTS, count=1)
            # Its product with any direction is exactly 0, so it has no highlight.
            drawing.immediate(builder, gl.POINTS, [replace(vertex, normal=[0, 0, 0])])


@holds("lighting.local-viewer")
def test_local_viewer(builder: StreamBuilder) -> None:
    begin(builder, shiny=True)
    builder.do("LightModeli", gl.LIGHT_MODEL_LOCAL_VIEWER, 1)
    coloring.light(builder, local=builder.cycle((False, True)))
    set_up_lighting(builder)
    with builder.feedback(gl.TYPE_3D_COLOR):  # few places have a highlight
        for _ in range(12):
            drawing.raster_record(builder)


@holds("lighting.all-lights", weight=0.5)
def test_all_eight_lights(builder: StreamBuilder) -> None:
    begin(builder, shiny=True)
    for number in range(8):
        coloring.any_light(builder, number, share=0.3)
    with builder.feedback(gl.TYPE_3D_COLOR):
        lit_points(builder, 40)
        for number in builder.shuffled(range(8))[:5]:
            builder.do("Disable", gl.LIGHT0 + number)
        lit_points(builder, 20)


@holds("lighting.all-lights", weight=0.25)
def test_the_later_lights_start_black(builder: StreamBuilder) -> None:
    begin(builder, shiny=True)
    builder.enable(*range(gl.LIGHT0, gl.LIGHT7 + 1))
    with builder.feedback(gl.TYPE_3D_COLOR):
        lit_points(builder, 12)


@pytest.mark.parametrize(
    "mode", MATERIAL_COLORS, ids=["-and-".join(names) for names in MATERIAL_COLORS.values()]
)
@holds("lighting.color-material", needs="RGBA", weight=0.5)
def test_color_material(builder: StreamBuilder, mode: int) -> None:
    begin(builder, shiny=True)
    coloring.light(builder)
    builder.color_range = (0, 0.7)
    coloring.color_material(
        builder, mode, builder.cycle((gl.FRONT_AND_BACK, gl.BACK, gl.FRONT), mode)
    )
    if builder.cycle((True, True, True, False), mode):
        coloring.two_sides(builder)
    with builder.feedback(gl.TYPE_3D_COLOR):
        lit_points(builder, 12)
        drawing.primitive(builder, gl.TRIANGLE_STRIP, count=9)
        builder.do("Disable", gl.COLOR_MATERIAL)
        lit_points(builder, 4)


@holds("lighting.color-material", needs="RGBA", weight=0.5)
def test_no_material_overrides_the_color(builder: StreamBuilder) -> None:
    begin(builder)
    coloring.light(builder)
    builder.enable(gl.COLOR_MATERIAL)
    in_list = builder.cycle((False, True))
    with builder.feedback(gl.TYPE_3D_COLOR):
        with protocol.compiling(builder, 1) if in_list else nullcontext():
            for before_the_end in (1, 0):  # before the vertex, and after the primitive
                drawing.primitive(builder, gl.POINTS, count=1)
                own = call("glMaterialfv", gl.FRONT, gl.DIFFUSE, builder.reals(4, 0, 1))
                builder.calls.insert(len(builder.calls) - 2 * before_the_end, own)
            builder.attributes = set()
            drawing.primitive(builder, gl.POINTS, count=1)
        builder.do("CallList", 1)


@holds("lighting.normalize")
def test_normals_and_normalization(builder: StreamBuilder) -> None:
    begin(builder)
    coloring.light(builder)
    builder.attributes.add("long normals")
    builder.do("Scalef", *builder.shuffled((0.6, 1.1, -1.8)))
    with builder.feedback(gl.TYPE_3D_COLOR):
        lit_points(builder, 15)
        builder.enable(gl.NORMALIZE)
        lit_points(builder, 15)


@holds("lighting.rescale", needs="OpenGL 1.2")
def test_rescaling(builder: StreamBuilder) -> None:
    begin(builder)
    coloring.light(builder)
    builder.enable(gl.RESCALE_NORMAL)
    scale = builder.pick(0.4, 2.5)
    builder.do("Scalef", scale, scale, scale * builder.cycle((1, 1, 1.5)))
    set_up_lighting(builder)


@holds("lighting.two-sided")
def test_two_sides(builder: StreamBuilder) -> None:
    begin(builder, shiny=True)
    coloring.light(builder, local=builder.cycle((False, True)))
    coloring.two_sides(builder)
    with builder.feedback():
        drawing.primitives(builder, places=(Place.INSIDE, Place.INSIDE, Place.ACROSS))
        builder.do("FrontFace", gl.CW)
        view.polygon_modes(builder)
        builder.do("ShadeModel", builder.pick(gl.FLAT, gl.SMOOTH))
        drawing.primitives(builder, geometry.POLYGON_MODES)


@holds("lighting.index", needs="colour index", weight=2)
def test_index_lighting(builder: StreamBuilder) -> None:
    begin(builder, shiny=True)
    for number in builder.shuffled(range(8))[: builder.cycle((1, 2, 3))]:
        coloring.any_light(builder, number)
    builder.do("Materialf", builder.pick(*FACES), gl.SHININESS, builder.real(1, 10))
    set_up_lighting(builder)
