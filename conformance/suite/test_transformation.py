"""Matrices, the viewport and the depth range."""

import numpy as np

from conformance.bench import holds
from conformance.strategies import Scene, coloring, drawing, view
from reference import gl


@holds("transform.matrices")
def test_each_matrix_command(scene: Scene) -> None:
    view.projection(scene, perspective=False)
    with scene.feedback():
        for name in scene.shuffled((*view.MATRIX_STEPS, "LoadTransposeMatrix")):
            scene.do("LoadIdentity")
            view.matrix_step(scene)
            view.matrix_step(scene, name)
            drawing.primitive(scene, scene.pick(gl.POINTS, gl.LINES, gl.TRIANGLES))
            drawing.raster_record(scene)


@holds("transform.matrices", weight=0.25)
def test_matrices_that_drivers_treat_apart(scene: Scene) -> None:
    """Turns about each axis, either way; and a model-view matrix that is not affine."""
    with scene.feedback():
        for axis in (*np.eye(3), *(-2 * np.eye(3))):
            scene.do("LoadIdentity")
            scene.do("Rotatef", scene.pick(90, scene.real(20, 160)), *axis)
            drawing.primitive(scene, gl.POINTS)
        scene.do("Frustum", -1, 1.5, -1.25, 1, 1, 4)
        drawing.everything(scene)


@holds("transform.stack")
def test_matrix_stacks(scene: Scene) -> None:
    if not scene.capabilities.color_index:
        coloring.texturing(scene)
    modes = scene.shuffled((gl.MODELVIEW, gl.MODELVIEW, gl.PROJECTION, gl.TEXTURE))
    with scene.feedback():
        for mode in modes:
            scene.do("MatrixMode", mode)
            view.matrix_step(scene)
            scene.do("PushMatrix")
            drawing.primitive(scene, gl.POINTS)
            view.matrix_step(scene)
        for mode in scene.shuffled(modes):
            scene.do("MatrixMode", mode)
            scene.do("PopMatrix")
            drawing.primitive(scene, gl.TRIANGLES)


@holds("transform.perspective", "vertex.clip-w")
def test_perspective(scene: Scene) -> None:
    view.projection(scene, perspective=True, size=scene.cycle((1, 30, 0.05)))
    scene.report(lambda: drawing.everything(scene))


@holds("transform.homogeneous")
def test_w_other_than_one(scene: Scene) -> None:
    view.camera(scene)
    scene.homogeneous = True
    scene.report(lambda: drawing.everything(scene))


@holds("transform.viewport")
def test_viewport(scene: Scene) -> None:
    with scene.feedback():
        for _ in range(3):
            view.viewport(scene)
            drawing.everything(scene)


@holds("transform.depth-range")
def test_depth_range(scene: Scene) -> None:
    with scene.feedback(scene.cycle((gl.TYPE_3D, gl.TYPE_4D_COLOR_TEXTURE))):
        for kind in range(7):
            view.depth_range(scene, kind)
            drawing.primitive(scene, scene.pick(gl.POINTS, gl.LINES, gl.TRIANGLES))
            drawing.raster_record(scene)
