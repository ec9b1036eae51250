"""Each form of input for which an implementation may have code of its own."""

import itertools
from functools import partial

import pytest

from conformance.harness.checker import case, holds
from conformance.strategies import StreamBuilder, coloring, drawing, forms, view
from conformance.strategies.arrays import ArrayPath
from conformance.strategies.geometry import Place
from reference import gl
from reference.machine.rules.arrays import FORMATS
from reference.state.variables import MATERIAL_COLORS

ATTRIBUTES = ("color", "normal", "texcoord", "edge_flag")
TURNS = 4  # in which every pair of forms is met


def using_eye_coordinates(builder: StreamBuilder) -> None:
    """So that the model-view matrix is needed alone, and its inverse too."""
    if not builder.capabilities.color_index:
        coloring.texturing(builder)
    if builder.cycle((False, True)):
        coloring.lighting(builder)
        coloring.light(builder, local=True)
        builder.enable(gl.NORMALIZE)
        coloring.texgen(builder, gl.OBJECT_LINEAR, [0])
        coloring.texgen(builder, gl.EYE_LINEAR, [1])


def starting_afresh(builder: StreamBuilder, *modes: int) -> None:
    for mode in modes:
        builder.do("MatrixMode", mode)
        builder.do("LoadIdentity")


@pytest.mark.parametrize(
    "modes",
    [
        case("model-view", (gl.MODELVIEW, gl.MODELVIEW), clause="transform.matrices"),
        case("projection", (gl.PROJECTION, gl.PROJECTION), clause="transform.matrices"),
        case("both", (gl.PROJECTION, gl.MODELVIEW), clause="transform.matrices"),
        case("texture", (gl.TEXTURE, gl.TEXTURE), clause="texture.matrix"),
    ],
)
@holds()
def test_each_form_of_matrix_after_each(builder: StreamBuilder, modes: tuple[int, int]) -> None:
    using_eye_coordinates(builder)
    pairs = list(itertools.product(forms.BY_COMMAND[::-1], repeat=2))  # the identity comes last
    with builder.feedback():
        for number, pair in enumerate(pairs[builder.turn % TURNS :: TURNS]):
            starting_afresh(builder, *set(modes))
            for mode, form in zip(modes, pair, strict=True):
                builder.do("MatrixMode", mode)
                form(builder)
            forms.with_so_many_coordinates(builder, builder.cycle((2, 3, 4), number))


@holds("transform.stack", weight=0.75)
def test_each_form_of_matrix_comes_back_with_a_pop(builder: StreamBuilder) -> None:
    """In between, it or the matrix that it is multiplied with is the plainest or most general."""
    using_eye_coordinates(builder)
    mode, other = builder.cycle(
        ((gl.PROJECTION, gl.MODELVIEW), (gl.MODELVIEW, gl.PROJECTION), (gl.TEXTURE, gl.MODELVIEW))
    )
    with builder.feedback():
        for number, form in enumerate(forms.BY_COMMAND):
            starting_afresh(builder, other, mode)
            form(builder)
            for changed, is_general in ((mode, number % 2), (other, not number % 2)):
                builder.do("PushMatrix")
                starting_afresh(builder, changed)
                if is_general:
                    view.matrix_step(builder, "MultMatrix", affine=False)
                drawing.primitive(builder, gl.POINTS, count=1)
                builder.do("MatrixMode", mode)
                builder.do("PopMatrix")
                forms.with_so_many_coordinates(builder, builder.cycle((2, 3, 4), number))


@holds("transform.homogeneous", "vertex.window", weight=0.75)
def test_each_number_of_coordinates_through_every_stage(builder: StreamBuilder) -> None:
    """A driver may come back to a vertex for each stage that needs more of it."""
    view.matrix_step(builder, "Scale")
    view.user_plane(builder, 0, margin=0.45)
    coloring.lighting(builder)
    coloring.light(builder, local=True)
    coloring.two_sides(builder)
    coloring.color_material(builder, gl.DIFFUSE, gl.FRONT_AND_BACK)
    coloring.fog(builder)
    if not builder.capabilities.color_index:
        coloring.texturing(builder)
        coloring.texture_matrix(builder)
    size = builder.cycle((2, 3, 4))
    builder.homogeneous = size == 4
    with builder.feedback():
        for shading in (gl.SMOOTH, gl.FLAT):
            builder.do("ShadeModel", shading)
            for place in (Place.INSIDE, Place.ACROSS):
                drawing.sample(builder, [place], partial(drawing.immediate, size=size))
            builder.do("Disable", gl.COLOR_MATERIAL)


@holds("transform.matrices", "texture.matrix", weight=0.75)
def test_each_form_of_matrix_that_is_given_whole(builder: StreamBuilder) -> None:
    using_eye_coordinates(builder)
    mode = builder.cycle((gl.PROJECTION, gl.MODELVIEW, gl.TEXTURE))
    with builder.feedback():
        for number, pattern in enumerate(forms.PATTERNS):
            for command, size in (("LoadMatrixf", 4), ("MultMatrixf", 2 + number % 2)):
                starting_afresh(builder, mode)
                forms.given(builder, command, pattern)
                # A plane goes through the matrix's inverse.
                builder.do("TexGenfv", gl.T, gl.EYE_PLANE, builder.reals(4, 0.5, 2))
                forms.with_so_many_coordinates(builder, size)


@holds("path.draw-arrays", needs="OpenGL 1.1", weight=0.5)
def test_each_size_and_type_of_each_array(builder: StreamBuilder) -> None:
    """The view is wide, for positions that are integers."""
    view.projection(builder, perspective=False, size=40)
    if builder.cycle((False, True)):
        coloring.lighting(builder)
        coloring.light(builder)
        builder.attributes = {"normal"}
    usable = {
        array: [
            (n, t) for n in sizes for t in types if t != gl.HALF_FLOAT or builder.has("half floats")
        ]
        for array, (sizes, types) in FORMATS.items()
    }
    most = len(
        usable[gl.NORMAL_ARRAY if "normal" in builder.attributes else gl.TEXTURE_COORD_ARRAY]
    )
    with builder.feedback():
        for number in range(most):
            formats = {array: each[number % len(each)] for array, each in usable.items()}
            drawing.primitive(builder, gl.POINTS, count=3, path=ArrayPath(formats=formats))


@holds("path.draw-arrays", "path.draw-elements", needs="OpenGL 1.1")
def test_each_set_of_arrays(builder: StreamBuilder) -> None:
    using_eye_coordinates(builder)
    view.polygon_modes(builder, gl.LINE, gl.LINE)
    path = ArrayPath(builder.cycle(("DrawArrays", "DrawArrays", "DrawElements", "DrawElements")))
    with builder.feedback():
        for chosen in itertools.product((False, True), repeat=len(ATTRIBUTES)):
            builder.attributes = set(itertools.compress(ATTRIBUTES, chosen))
            drawing.primitive(builder, gl.TRIANGLES, count=3, path=path)


@holds("transform.homogeneous", "lighting.positional", weight=0.5)
def test_vertices_at_infinity(builder: StreamBuilder) -> None:
    """Their w is 0, and this projection has them in view."""
    builder.do("MatrixMode", gl.PROJECTION)
    builder.do("LoadMatrixf", [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, -0.5, -1, 0, 0, -1, 0])
    builder.do("MatrixMode", gl.MODELVIEW)
    coloring.lighting(builder, shiny=True)
    builder.do("LightModeli", gl.LIGHT_MODEL_LOCAL_VIEWER, builder.cycle((0, 1)))
    with builder.feedback():
        for number, local in ((0, True), (0, False), (1, True)):  # in the end, one of each
            coloring.light(builder, number, local=local, share=0.6)
            for mode in (gl.POINTS, gl.TRIANGLES):
                builder.do("Begin", mode)
                for _ in range(6):
                    builder.do("Normal3f", *builder.direction())
                    builder.do("Vertex4f", *builder.reals(2, -1.2, 1.2), builder.real(-2, -1), 0)
                builder.do("End")


@holds("shading.clamp", "lighting.index", weight=0.5)
def test_lighting_past_its_usual_range(builder: StreamBuilder) -> None:
    """Every term is in turn negative, nothing and too much."""
    coloring.lighting(builder, shiny=True)
    coloring.two_sides(builder)
    builder.do("LightModeli", gl.LIGHT_MODEL_LOCAL_VIEWER, builder.cycle((0, 1)))
    builder.attributes.add("long normals")
    if builder.capabilities.color_index:  # the diffuse term alone then passes the greatest index
        builder.do("Materialfv", gl.FRONT_AND_BACK, gl.COLOR_INDEXES, (20, 220, 120))
    with builder.feedback(gl.TYPE_3D_COLOR):
        for name, level in itertools.product(list(MATERIAL_COLORS)[:4], (-0.3, 0, 1.6)):
            coloring.light(builder, local=builder.cycle((False, True)), share=1 + max(level, 0))
            if name == gl.SPECULAR:  # from here on, lights of both kinds
                coloring.light(builder, 1, local=builder.cycle((True, False)), share=0.2)
            for color in ([level] * 4, builder.reals(4, 0.2, 0.5)):
                builder.do("Materialfv", gl.FRONT_AND_BACK, name, color)
                if color[0] == level:
                    drawing.primitive(builder, gl.TRIANGLES, Place.INSIDE, 30 if level > 1 else 9)


@holds("texgen.object-linear", "texgen.eye-linear")
def test_each_set_of_generated_coordinates(builder: StreamBuilder) -> None:
    """A driver has fast paths for the usual sets, and may forget what the unusual ones need."""
    modes = list(coloring.TEXGEN_MODES.items())[: 5 if builder.has("OpenGL 1.3") else 3]
    sets = [(mode, chosen) for mode, count in modes for chosen in range(1, 2**count)]
    coloring.texturing(builder)
    view.modelview(builder)
    with builder.feedback(gl.TYPE_4D_COLOR_TEXTURE):
        for mode, chosen in sets[builder.cycle((2, 3, 0, 1)) :: 4]:
            generated = [i for i in range(4) if chosen >> i & 1]
            coloring.texgen(builder, mode, generated)
            drawing.primitive(builder, gl.POINTS)
            for i in generated:
                builder.do("Disable", gl.TEXTURE_GEN_S + i)
