"""Each form of input for which an implementation may have code of its own."""

import itertools

import pytest

from conformance.bench import case, holds
from conformance.strategies import Scene, coloring, drawing, forms, view
from conformance.strategies.arrays import ArrayPath
from conformance.strategies.geometry import Place
from reference import gl
from reference.rules.arrays import FORMATS
from reference.state import MATERIAL_COLORS

ATTRIBUTES = ("color", "normal", "texcoord", "edge_flag")
TURNS = 4  # in which every pair of forms is met


def using_eye_coordinates(scene: Scene) -> None:
    """So that the model-view matrix is needed alone, and its inverse too."""
    if not scene.capabilities.color_index:
        coloring.texturing(scene)
    if scene.cycle((False, True)):
        coloring.lighting(scene)
        coloring.light(scene, local=True)
        scene.enable(gl.NORMALIZE)
        coloring.texgen(scene, gl.OBJECT_LINEAR, [0])
        coloring.texgen(scene, gl.EYE_LINEAR, [1])


def starting_afresh(scene: Scene, *modes: int) -> None:
    for mode in modes:
        scene.do("MatrixMode", mode)
        scene.do("LoadIdentity")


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
def test_each_form_of_matrix_after_each(scene: Scene, modes: tuple[int, int]) -> None:
    using_eye_coordinates(scene)
    pairs = list(itertools.product(forms.BY_COMMAND[::-1], repeat=2))  # the identity comes last
    with scene.feedback():
        for number, pair in enumerate(pairs[scene.turn % TURNS :: TURNS]):
            starting_afresh(scene, *set(modes))
            for mode, form in zip(modes, pair, strict=True):
                scene.do("MatrixMode", mode)
                form(scene)
            forms.with_so_many_coordinates(scene, scene.cycle((2, 3, 4), number))


@holds("transform.matrices", "texture.matrix", weight=0.75)
def test_each_form_of_matrix_that_is_given_whole(scene: Scene) -> None:
    using_eye_coordinates(scene)
    mode = scene.cycle((gl.PROJECTION, gl.MODELVIEW, gl.TEXTURE))
    with scene.feedback():
        for number, pattern in enumerate(forms.PATTERNS):
            for command, size in (("LoadMatrixf", 4), ("MultMatrixf", 2 + number % 2)):
                starting_afresh(scene, mode)
                forms.given(scene, command, pattern)
                forms.with_so_many_coordinates(scene, size)


@holds("path.draw-arrays", needs="OpenGL 1.1", weight=0.5)
def test_each_size_and_type_of_each_array(scene: Scene) -> None:
    """The view is wide, for positions that are integers."""
    view.projection(scene, perspective=False, size=40)
    if scene.cycle((False, True)):
        coloring.lighting(scene)
        coloring.light(scene)
        scene.attributes = {"normal"}
    usable = {
        array: [
            (n, t) for n in sizes for t in types if t != gl.HALF_FLOAT or scene.has("half floats")
        ]
        for array, (sizes, types) in FORMATS.items()
    }
    most = len(usable[gl.NORMAL_ARRAY if "normal" in scene.attributes else gl.TEXTURE_COORD_ARRAY])
    with scene.feedback():
        for number in range(most):
            formats = {array: each[number % len(each)] for array, each in usable.items()}
            drawing.primitive(scene, gl.POINTS, count=3, path=ArrayPath(formats=formats))


@holds("path.draw-arrays", "path.draw-elements", needs="OpenGL 1.1")
def test_each_set_of_arrays(scene: Scene) -> None:
    using_eye_coordinates(scene)
    view.polygon_modes(scene, gl.LINE, gl.LINE)
    path = ArrayPath(scene.cycle(("DrawArrays", "DrawArrays", "DrawElements", "DrawElements")))
    with scene.feedback():
        for chosen in itertools.product((False, True), repeat=len(ATTRIBUTES)):
            scene.attributes = set(itertools.compress(ATTRIBUTES, chosen))
            drawing.primitive(scene, gl.TRIANGLES, count=3, path=path)


@holds("transform.homogeneous", "lighting.positional", weight=0.5)
def test_vertices_at_infinity(scene: Scene) -> None:
    """Their w is 0, and this projection has them in view."""
    scene.do("MatrixMode", gl.PROJECTION)
    scene.do("LoadMatrixf", [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, -0.5, -1, 0, 0, -1, 0])
    scene.do("MatrixMode", gl.MODELVIEW)
    coloring.lighting(scene, shiny=True)
    scene.do("LightModeli", gl.LIGHT_MODEL_LOCAL_VIEWER, scene.cycle((0, 1)))
    with scene.feedback():
        for local in (True, False):
            coloring.light(scene, local=local)
            for mode in (gl.POINTS, gl.TRIANGLES):
                scene.do("Begin", mode)
                for _ in range(6):
                    scene.do("Normal3f", *scene.direction())
                    scene.do("Vertex4f", *scene.reals(2, -1.2, 1.2), scene.real(-2, -1), 0)
                scene.do("End")


@holds("shading.clamp", "lighting.index", weight=0.5)
def test_lighting_past_its_usual_range(scene: Scene) -> None:
    """Every term is in turn negative, nothing and too much."""
    coloring.lighting(scene, shiny=True)
    coloring.two_sides(scene)
    scene.do("LightModeli", gl.LIGHT_MODEL_LOCAL_VIEWER, scene.cycle((0, 1)))
    scene.attributes.add("long normals")
    with scene.feedback(gl.TYPE_3D_COLOR):
        for name, level in itertools.product(list(MATERIAL_COLORS)[:4], (-0.3, 0, 1.6)):
            coloring.light(scene, local=scene.cycle((False, True)), share=1 + max(level, 0))
            for color in ([level] * 4, scene.reals(4, 0.2, 0.5)):
                scene.do("Materialfv", gl.FRONT_AND_BACK, name, color)
                if color[0] == level:
                    drawing.primitive(scene, gl.TRIANGLES, Place.INSIDE, 9)
