"""The forms of matrix that an implementation may have special code for."""

from collections.abc import Callable

import numpy as np

from conformance.strategies import drawing, geometry
from conformance.strategies.geometry import Place
from conformance.strategies.scene import Scene
from reference import gl

Form = Callable[[Scene], object]


def _scale(scene: Scene) -> float:
    return scene.real(0.6, 0.9) ** scene.pick(1, -1)


def _in_pixels(scene: Scene) -> None:
    scene.do("Ortho", 0, scene.state.viewport[2], 0, scene.state.viewport[3], -1, 1)


def _perspective(scene: Scene) -> None:
    scene.do("Frustum", -1, 1.5, -1.25, 1, 1, 4)


BY_COMMAND: list[Form] = [
    lambda scene: None,
    lambda scene: scene.do("Translatef", *scene.reals(2, -0.3, 0.3), 0),
    lambda scene: scene.do("Scalef", _scale(scene), _scale(scene), 1),
    lambda scene: scene.do("Rotatef", scene.real(20, 160), 0, 0, 1),
    lambda scene: scene.do("Translatef", *scene.reals(3, -0.3, 0.3)),
    lambda scene: scene.do("Scalef", *[_scale(scene)] * 3),
    lambda scene: scene.do("Scalef", _scale(scene), _scale(scene), -_scale(scene)),
    lambda scene: scene.do("Rotatef", scene.real(20, 160), *scene.direction()),
    lambda scene: scene.do("Ortho", -1.2, 1.1, -0.9, 1.3, -1.5, 1.25),
    _in_pixels,
    _perspective,
]
# Which entries differ from the identity's: each alone; flat, or affine, with turning and without.
PATTERNS = [
    *([entry] for entry in range(16)),
    *([0, 5, 12, 13], [0, 1, 4, 5, 12, 13], [0, 5, 10, 12, 13, 14]),
    *([entry for entry in range(16) if entry % 4 < 3], list(range(16))),
]


def given(scene: Scene, command: str, pattern: list[int]) -> None:
    matrix = np.eye(4).ravel()
    matrix[pattern] += [scene.real(0.1, 0.25) * scene.rng.choice((1, -1)) for _ in pattern]
    scene.do(command, matrix)


def with_so_many_coordinates(scene: Scene, size: int) -> None:
    """Points and a raster position. Some of them are out of view."""
    scene.homogeneous = size == 4
    raster, *points = geometry.vertices(scene, gl.POINTS, scene.pick(*list(Place)[1:3]), 4)
    scene.separate()
    scene.do("Begin", gl.POINTS)
    for vertex in points:
        drawing.current_values(scene, vertex)
        scene.do(f"Vertex{size}f", *vertex.position[:size])
    scene.do("End")
    if when := scene.pick(None, "during the pass", "before it"):
        scene.do("RenderMode", gl.RENDER) if when == "before it" else None
        scene.do(f"RasterPos{size}f", *raster.position[:size])
        scene.do("RenderMode", gl.FEEDBACK) if when == "before it" else None
        drawing.raster_command(scene, "Bitmap")
