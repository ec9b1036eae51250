"""Texture coordinates."""

import pytest

from conformance.bench import case, holds
from conformance.strategies import Scene, coloring, drawing, view
from conformance.strategies.arrays import ArrayPath
from conformance.strategies.geometry import Place
from reference import bearing, gl
from reference.stream import Data

PLACES = (Place.INSIDE, Place.INSIDE, Place.ACROSS)


@pytest.mark.parametrize(
    "mode",
    [
        case(clause.removeprefix("texgen."), mode, clause=clause)
        for mode, clause in bearing.TEXGEN.items()
    ],
)
@holds(weight=0.75)
def test_generation(scene: Scene, mode: int) -> None:
    if mode in (gl.REFLECTION_MAP, gl.NORMAL_MAP) and not scene.has("OpenGL 1.3"):
        pytest.skip("not tested: the context lacks OpenGL 1.3")
    view.projection(scene, perspective=True)
    view.modelview(scene)
    coloring.texturing(scene)
    coloring.texgen(scene, mode)
    view.matrix_step(scene, "Rotate")
    variation = scene.cycle(("all", "some", "normalized", "matrix"))
    if variation == "some":
        scene.do("Disable", gl.TEXTURE_GEN_S + scene.pick(0, 1))
    elif variation == "normalized":
        scene.enable(gl.NORMALIZE)
        scene.homogeneous = True
    elif variation == "matrix":
        coloring.texture_matrix(scene)
    with scene.feedback(scene.cycle((gl.TYPE_4D_COLOR_TEXTURE, gl.TYPE_3D_COLOR_TEXTURE))):
        drawing.everything(scene, PLACES)
        drawing.raster_record(scene)


@holds("texture.matrix")
def test_texture_matrix(scene: Scene) -> None:
    coloring.texturing(scene)
    coloring.texture_matrix(scene)
    if scene.cycle((False, True)):
        coloring.any_texgen(scene)
    scene.report(lambda: drawing.everything(scene, PLACES))


@holds("texture.disabled")
def test_with_texturing_disabled(scene: Scene) -> None:
    view.camera(scene)
    with scene.feedback():
        for change in scene.shuffled((coloring.texture_matrix, coloring.any_texgen)):
            change(scene)
            drawing.everything(scene)


@holds("texture.unit-zero", needs="OpenGL 1.3", weight=0.5)
def test_only_unit_zero_is_reported(scene: Scene) -> None:
    if scene.capabilities.max_texture_units < 2:
        pytest.skip("not tested: the context has one texture unit")
    coloring.other_texture_unit(scene)
    with scene.feedback():
        drawing.everything(scene)
        scene.attributes.discard("texcoord")
        scene.do("MultiTexCoord2f", gl.TEXTURE0, *scene.reals(2, 0, 1))
        scene.do("MultiTexCoord4f", gl.TEXTURE1, *scene.reals(4, 5, 9))
        drawing.everything(scene)
        scene.do("ClientActiveTexture", gl.TEXTURE1)
        scene.do("TexCoordPointer", 2, gl.FLOAT, 0, Data(scene.reals(32, 5, 9), "float32"))
        scene.do("EnableClientState", gl.TEXTURE_COORD_ARRAY)
        scene.do("ClientActiveTexture", gl.TEXTURE0)
        drawing.primitive(scene, gl.TRIANGLES, path=ArrayPath())
