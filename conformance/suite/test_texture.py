"""Texture coordinates."""

import pytest

from conformance.harness.checker import case, holds
from conformance.strategies import StreamBuilder, coloring, drawing, view
from conformance.strategies.arrays import ArrayPath
from conformance.strategies.geometry import Place
from reference import gl
from reference.permitted import applicable
from reference.pipeline import texgen
from reference.stream import Data

PLACES = (Place.INSIDE, Place.INSIDE, Place.ACROSS)


@pytest.mark.parametrize(
    "mode",
    [
        case(clause.removeprefix("texgen."), mode, clause=clause)
        for mode, clause in applicable.TEXGEN.items()
    ],
)
@holds(weight=0.75)
def test_generation(builder: StreamBuilder, mode: int) -> None:
    if mode in (gl.REFLECTION_MAP, gl.NORMAL_MAP) and not builder.has("OpenGL 1.3"):
        pytest.skip("not tested: the context lacks OpenGL 1.3")
    view.projection(builder, perspective=True)
    view.modelview(builder)
    coloring.texturing(builder)
    coloring.texgen(builder, mode)
    view.matrix_step(builder, "Rotate")
    variation = builder.cycle(("all", "some", "normalized", "matrix"))
    if variation == "some":
        builder.do("Disable", gl.TEXTURE_GEN_S + builder.pick(0, 1))
    elif variation == "normalized":
        builder.enable(gl.NORMALIZE)
        builder.homogeneous = True
    elif variation == "matrix":
        coloring.texture_matrix(builder)
    with builder.feedback(builder.cycle((gl.TYPE_4D_COLOR_TEXTURE, gl.TYPE_3D_COLOR_TEXTURE))):
        drawing.everything(builder, PLACES)
        drawing.raster_record(builder)
        if variation == "all" and mode in texgen.NEEDS_NORMAL:
            builder.enable(gl.NORMALIZE)
            builder.attributes.add("long normals")
            drawing.primitive(builder, gl.POINTS)


@holds("texture.matrix")
def test_texture_matrix(builder: StreamBuilder) -> None:
    coloring.texturing(builder)
    coloring.texture_matrix(builder)
    if builder.cycle((False, True)):
        coloring.any_texgen(builder)
    builder.report(lambda: drawing.everything(builder, PLACES))


@holds("texture.disabled")
def test_with_texturing_disabled(builder: StreamBuilder) -> None:
    view.camera(builder)
    with builder.feedback():
        for change in builder.shuffled((coloring.texture_matrix, coloring.any_texgen)):
            change(builder)
            drawing.everything(builder)


@holds("texture.unit-zero", needs="OpenGL 1.3", weight=0.5)
def test_only_unit_zero_is_reported(builder: StreamBuilder) -> None:
    if builder.capabilities.max_texture_units < 2:
        pytest.skip("not tested: the context has one texture unit")
    coloring.other_texture_unit(builder)
    with builder.feedback():
        drawing.everything(builder)
        builder.do("ActiveTexture", gl.TEXTURE1)  # glTexCoord is unit 0's all the same
        drawing.primitive(builder, gl.POINTS)
        builder.attributes.discard("texcoord")
        builder.do("MultiTexCoord2f", gl.TEXTURE0, *builder.reals(2, 0, 1))
        builder.do("MultiTexCoord4f", gl.TEXTURE1, *builder.reals(4, 5, 9))
        drawing.everything(builder)
        builder.do("ClientActiveTexture", gl.TEXTURE1)
        builder.do("TexCoordPointer", 2, gl.FLOAT, 0, Data(builder.reals(32, 5, 9), "float32"))
        builder.do("EnableClientState", gl.TEXTURE_COORD_ARRAY)
        builder.do("ClientActiveTexture", gl.TEXTURE0)
        drawing.primitive(builder, gl.TRIANGLES, path=ArrayPath())
