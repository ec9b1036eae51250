"""The forms of matrix that an implementation may have special code for."""

from collections.abc import Callable

import numpy as np

from conformance.strategies import drawing, geometry
from conformance.strategies.geometry import Place
from conformance.strategies.stream_builder import StreamBuilder
from reference import gl

Form = Callable[[StreamBuilder], object]


def _scale(builder: StreamBuilder) -> float:
    return builder.real(0.6, 0.9) ** builder.pick(1, -1)


def _in_pixels(builder: StreamBuilder) -> None:
    builder.do("Ortho", 0, builder.state.viewport[2], 0, builder.state.viewport[3], -1, 1)


def _perspective(builder: StreamBuilder) -> None:
    builder.do("Frustum", -1, 1.5, -1.25, 1, 1, 4)


BY_COMMAND: list[Form] = [
    lambda builder: None,
    lambda builder: builder.do("Translatef", *builder.reals(2, -0.3, 0.3), 0),
    lambda builder: builder.do("Scalef", _scale(builder), _scale(builder), 1),
    lambda builder: builder.do("Rotatef", builder.real(20, 160), 0, 0, 1),
    lambda builder: builder.do("Translatef", *builder.reals(3, -0.3, 0.3)),
    lambda builder: builder.do("Scalef", *[_scale(builder)] * 3),
    lambda builder: builder.do("Scalef", _scale(builder), _scale(builder), -_scale(builder)),
    lambda builder: builder.do("Rotatef", builder.real(20, 160), *builder.direction()),
    lambda builder: builder.do("Ortho", -1.2, 1.1, -0.9, 1.3, -1.5, 1.25),
    _in_pixels,
    _perspective,
]
# Which entries differ from the identity's: each alone; flat, or affine, with turning and without.
PATTERNS = [
    *([entry] for entry in range(16)),
    *([0, 5, 12, 13], [0, 1, 4, 5, 12, 13], [0, 5, 10, 12, 13, 14]),
    *([entry for entry in range(16) if entry % 4 < 3], list(range(16))),
]


def given(builder: StreamBuilder, command: str, pattern: list[int]) -> None:
    matrix = np.eye(4).ravel()
    matrix[pattern] += [builder.real(0.1, 0.25) * builder.rng.choice((1, -1)) for _ in pattern]
    builder.do(command, matrix)


def with_so_many_coordinates(builder: StreamBuilder, size: int) -> None:
    """Points and a raster position. Some of them are out of view."""
    builder.homogeneous = size == 4
    raster, *points = geometry.vertices(builder, gl.POINTS, builder.pick(*list(Place)[1:3]), 4)
    builder.separate()
    drawing.immediate(builder, gl.POINTS, points, size)
    if when := builder.pick(None, "during the pass", "before it"):
        builder.do("RenderMode", gl.RENDER) if when == "before it" else None
        builder.do(f"RasterPos{size}f", *raster.position[:size])
        builder.do("RenderMode", gl.FEEDBACK) if when == "before it" else None
        drawing.raster_command(builder, "Bitmap")
