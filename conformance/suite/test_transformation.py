"""Matrices, the viewport and the depth range."""

import numpy as np

from conformance.harness.checker import holds
from conformance.strategies import StreamBuilder, coloring, drawing, view
from reference import gl


@holds("transform.matrices")
def test_each_matrix_command(builder: StreamBuilder) -> None:
    view.projection(builder, perspective=False)
    with builder.feedback():
        for name in builder.shuffled((*view.MATRIX_STEPS, "LoadTransposeMatrix")):
            builder.do("LoadIdentity")
            view.matrix_step(builder)
            view.matrix_step(builder, name)
            drawing.primitive(builder, builder.pick(gl.POINTS, gl.LINES, gl.TRIANGLES))
            drawing.raster_record(builder)


@holds("transform.matrices", weight=0.25)
def test_matrices_that_drivers_treat_apart(builder: StreamBuilder) -> None:
    """Turns about each axis, either way; and a model-view matrix that is not affine."""
    with builder.feedback():
        for axis in (*np.eye(3), *(-2 * np.eye(3))):
            builder.do("LoadIdentity")
            builder.do("Rotatef", builder.pick(90, builder.real(20, 160)), *axis)
            drawing.primitive(builder, gl.POINTS)
        builder.do("Frustum", -1, 1.5, -1.25, 1, 1, 4)
        drawing.everything(builder)


@holds("transform.stack")
def test_matrix_stacks(builder: StreamBuilder) -> None:
    if not builder.capabilities.color_index:
        coloring.texturing(builder)
    modes = builder.shuffled((gl.MODELVIEW, gl.MODELVIEW, gl.PROJECTION, gl.TEXTURE))
    with builder.feedback():
        for mode in modes:
            builder.do("MatrixMode", mode)
            view.matrix_step(builder)
            builder.do("PushMatrix")
            drawing.primitive(builder, gl.POINTS)
            view.matrix_step(builder)
        for mode in builder.shuffled(modes):
            builder.do("MatrixMode", mode)
            builder.do("PopMatrix")
            drawing.primitive(builder, gl.TRIANGLES)


@holds("transform.perspective", "vertex.clip-w")
def test_perspective(builder: StreamBuilder) -> None:
    view.projection(builder, perspective=True, size=builder.cycle((1, 30, 0.05)))
    builder.report(lambda: drawing.everything(builder))


@holds("transform.homogeneous")
def test_w_other_than_one(builder: StreamBuilder) -> None:
    view.camera(builder)
    builder.homogeneous = True
    builder.report(lambda: drawing.everything(builder))


@holds("transform.viewport")
def test_viewport(builder: StreamBuilder) -> None:
    with builder.feedback():
        for _ in range(3):
            view.viewport(builder)
            drawing.everything(builder)


@holds("transform.depth-range")
def test_depth_range(builder: StreamBuilder) -> None:
    with builder.feedback(builder.cycle((gl.TYPE_3D, gl.TYPE_4D_COLOR_TEXTURE))):
        for kind in range(7):
            view.depth_range(builder, kind)
            drawing.primitive(builder, builder.pick(gl.POINTS, gl.LINES, gl.TRIANGLES))
            drawing.raster_record(builder)
