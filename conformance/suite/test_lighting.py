"""Shading and lighting. Lights are set under one model-view matrix and used under another."""

import pytest

from conformance.bench import holds
from conformance.strategies import Scene, coloring, drawing, geometry, view
from conformance.strategies.geometry import Place
from reference import gl
from reference.state import FACES, MATERIAL_COLORS


def turned(scene: Scene) -> None:
    scene.do("Rotatef", scene.real(20, 160), *scene.direction())
    scene.do("Translatef", *scene.reals(3, -0.3, 0.3))


def lit_points(scene: Scene, count: int = 30) -> None:
    drawing.primitive(scene, gl.POINTS, count=count)
    for _ in range(3):
        drawing.raster_record(scene)


def lit_scene(scene: Scene) -> None:
    turned(scene)
    with scene.feedback(scene.cycle((gl.TYPE_3D_COLOR, gl.TYPE_4D_COLOR_TEXTURE))):
        lit_points(scene)
        drawing.sample(scene)


def begin(scene: Scene, *, shiny: bool = False) -> None:
    view.projection(scene, perspective=scene.cycle((True, False)))
    turned(scene)
    coloring.lighting(scene, shiny=shiny)


@pytest.mark.parametrize("mode", view.POLYGON_MODES, ids=["line", "point", "fill"])
@holds("shading.flat")
def test_flat_shading(scene: Scene, mode: int) -> None:
    scene.do("ShadeModel", gl.FLAT)
    view.polygon_modes(scene, mode, mode)
    with scene.feedback():
        drawing.primitives(scene)
        drawing.sample(scene, [Place.ACROSS])
        drawing.rectangle(scene)


@holds("shading.clamp", needs="RGBA")
def test_clamping(scene: Scene) -> None:
    scene.color_range = (-1, 2)
    if scene.cycle((False, True)):
        coloring.lighting(scene)
        coloring.light(scene, share=scene.pick(4, -2))
        coloring.color_material(scene, gl.AMBIENT_AND_DIFFUSE, gl.FRONT)
    scene.report(lambda: drawing.everything(scene))


@holds("lighting.material", needs="RGBA", weight=0.75)
def test_materials(scene: Scene) -> None:
    with scene.feedback():
        scene.enable(gl.LIGHTING, gl.LIGHT0)
        scene.attributes.add("normal")
        lit_points(scene, 6)  # with the initial light and material
        begin(scene)
        drawing.everything(scene)
        scene.attributes.add("material")
        drawing.primitive(scene, scene.pick(gl.TRIANGLES, gl.LINE_STRIP), count=9)


@holds("lighting.material", needs="RGBA", weight=0.25)
def test_integer_parameters(scene: Scene) -> None:
    """Integer colours are scaled to the unit range; positions and exponents are not."""

    def color() -> list[float]:
        return drawing.scaled(scene.reals(4, 0.2, 0.6), "i")

    begin(scene, shiny=True)
    scene.enable(gl.LIGHT0)
    scene.do("LightModeliv", gl.LIGHT_MODEL_AMBIENT, color())
    for name in (gl.AMBIENT, gl.DIFFUSE, gl.SPECULAR):
        scene.do("Materialiv", gl.FRONT, name, color())
        scene.do("Lightiv", gl.LIGHT0, name, color())
    scene.do("Lightiv", gl.LIGHT0, gl.POSITION, [3, -2, 4, 1])
    scene.do("Materiali", gl.FRONT, gl.SHININESS, 3)
    lit_scene(scene)


@holds("lighting.directional")
def test_directional_light(scene: Scene) -> None:
    begin(scene)
    coloring.light(scene, attenuated=True)
    lit_scene(scene)


@holds("lighting.positional")
def test_positional_light(scene: Scene) -> None:
    begin(scene)
    coloring.light(scene, local=True)
    scene.homogeneous = scene.cycle((False, False, False, True))
    lit_scene(scene)


@holds("lighting.attenuation")
def test_attenuation(scene: Scene) -> None:
    begin(scene, shiny=True)
    alone = scene.cycle(
        (None, gl.LINEAR_ATTENUATION, gl.QUADRATIC_ATTENUATION, gl.CONSTANT_ATTENUATION)
    )
    coloring.light(scene, local=True, attenuated=not alone)
    if alone:  # drivers skip attenuation when they take all three factors for the initial ones
        scene.do("Lightf", gl.LIGHT0, alone, scene.real(0.3, 0.6))
    lit_scene(scene)


@holds("lighting.spot")
def test_spotlight(scene: Scene) -> None:
    begin(scene, shiny=True)
    with scene.feedback(gl.TYPE_3D_COLOR):
        for local in (True, True, True, scene.cycle((True, True, False))):
            coloring.light(scene, local=local, spot=True)
            scene.do("PushMatrix")
            turned(scene)
            lit_points(scene, 20)
            scene.do("PopMatrix")


@holds("lighting.specular")
def test_highlights(scene: Scene) -> None:
    begin(scene, shiny=True)
    coloring.light(scene, local=scene.cycle((False, True)))
    with scene.feedback(gl.TYPE_3D_COLOR):
        for shininess in (0, scene.real(0.3, 1), scene.real(2, 12), scene.pick(40, 128)):
            scene.do("Materialf", gl.FRONT, gl.SHININESS, shininess)
            lit_points(scene, 25)


@holds("lighting.local-viewer")
def test_local_viewer(scene: Scene) -> None:
    begin(scene, shiny=True)
    scene.do("LightModeli", gl.LIGHT_MODEL_LOCAL_VIEWER, 1)
    coloring.light(scene, local=scene.cycle((False, True)))
    lit_scene(scene)


@holds("lighting.all-lights", weight=0.5)
def test_all_eight_lights(scene: Scene) -> None:
    begin(scene, shiny=True)
    for number in range(8):
        coloring.any_light(scene, number, share=0.3)
    with scene.feedback(gl.TYPE_3D_COLOR):
        lit_points(scene, 40)
        for number in scene.shuffled(range(8))[:5]:
            scene.do("Disable", gl.LIGHT0 + number)
        lit_points(scene, 20)


@holds("lighting.all-lights", weight=0.25)
def test_the_later_lights_start_black(scene: Scene) -> None:
    begin(scene, shiny=True)
    scene.enable(*range(gl.LIGHT0, gl.LIGHT7 + 1))
    with scene.feedback(gl.TYPE_3D_COLOR):
        lit_points(scene, 12)


@pytest.mark.parametrize(
    "mode", MATERIAL_COLORS, ids=["-and-".join(names) for names in MATERIAL_COLORS.values()]
)
@holds("lighting.color-material", needs="RGBA", weight=0.5)
def test_color_material(scene: Scene, mode: int) -> None:
    begin(scene, shiny=True)
    coloring.light(scene)
    scene.color_range = (0, 0.7)
    coloring.color_material(scene, mode, scene.cycle((gl.FRONT_AND_BACK, gl.BACK, gl.FRONT), mode))
    if scene.cycle((True, True, True, False), mode):
        coloring.two_sides(scene)
    with scene.feedback(gl.TYPE_3D_COLOR):
        lit_points(scene, 12)
        drawing.primitive(scene, gl.TRIANGLE_STRIP, count=9)
        scene.do("Disable", gl.COLOR_MATERIAL)
        lit_points(scene, 4)


@holds("lighting.normalize")
def test_normals_and_normalization(scene: Scene) -> None:
    begin(scene)
    coloring.light(scene)
    scene.attributes.add("long normals")
    scene.do("Scalef", *scene.shuffled((0.6, 1.1, -1.8)))
    with scene.feedback(gl.TYPE_3D_COLOR):
        lit_points(scene, 15)
        scene.enable(gl.NORMALIZE)
        lit_points(scene, 15)


@holds("lighting.rescale", needs="OpenGL 1.2")
def test_rescaling(scene: Scene) -> None:
    begin(scene)
    coloring.light(scene)
    scene.enable(gl.RESCALE_NORMAL)
    scale = scene.pick(0.4, 2.5)
    scene.do("Scalef", scale, scale, scale * scene.cycle((1, 1, 1.5)))
    lit_scene(scene)


@holds("lighting.two-sided")
def test_two_sides(scene: Scene) -> None:
    begin(scene, shiny=True)
    coloring.light(scene, local=scene.cycle((False, True)))
    coloring.two_sides(scene)
    with scene.feedback():
        drawing.primitives(scene, places=(Place.INSIDE, Place.INSIDE, Place.ACROSS))
        scene.do("FrontFace", gl.CW)
        view.polygon_modes(scene)
        scene.do("ShadeModel", scene.pick(gl.FLAT, gl.SMOOTH))
        drawing.primitives(scene, geometry.POLYGON_MODES)


@holds("lighting.index", needs="colour index", weight=2)
def test_index_lighting(scene: Scene) -> None:
    begin(scene, shiny=True)
    for number in scene.shuffled(range(8))[: scene.cycle((1, 2, 3))]:
        coloring.any_light(scene, number)
    scene.do("Materialf", scene.pick(*FACES), gl.SHININESS, scene.real(1, 10))
    lit_scene(scene)
