"""Vertices that land where they are wanted, whatever the matrices are."""

import math
from dataclasses import dataclass, replace
from enum import Enum
from functools import lru_cache

import numpy as np

from conformance.strategies.stream_builder import StreamBuilder
from reference import gl
from reference.bounds.numbers import Bounded, Floats
from reference.pipeline import assembly, shaders

ALL_MODES = tuple(assembly.MODES)
LINE_MODES = (gl.LINES, gl.LINE_STRIP, gl.LINE_LOOP)
POLYGON_MODES = ALL_MODES[4:]


class Place(Enum):
    """How far out a primitive's centre may be, and its least and greatest radius."""

    CENTRE = (0.1, 0.05, 0.1)
    INSIDE = (0.55, 0.12, 0.3)
    ACROSS = (1.05, 0.4, 1.2)  # the boundary of the view volume
    AROUND = (0.5, 1.5, 4.0)  # several planes at once; in perspective, behind the eye
    SCATTERED = (1.4, 0.1, 0.4)


@dataclass
class Vertex:
    position: list[float]
    color: list[float]
    index: float
    normal: list[float]
    texcoord: list[float]
    edge_flag: bool


@lru_cache(maxsize=4)
def _undoing(projection: Bounded, modelview: Bounded) -> Floats:
    return np.linalg.inv(projection.value @ modelview.value).T.astype(np.float64)


def object_points(builder: StreamBuilder, normalized: Floats) -> Floats:
    """The object coordinates of points given in a view volume that runs from -1 to 1."""
    state = builder.state
    clip = np.ones((len(normalized), 4))
    clip[:, :3] = normalized
    if state.clip_depth == gl.ZERO_TO_ONE:
        clip[:, 2] = (clip[:, 2] + 1) / 2
    points = clip @ _undoing(state.projection, state.modelview)
    order = [1, 0, 2] if state.shader == shaders.SWIZZLE else [0, 1, 2]
    return np.asarray(points[:, order] / points[:, 3:], np.float64)


def object_point(builder: StreamBuilder, normalized: Floats | list[float]) -> Floats:
    return np.asarray(object_points(builder, np.array([normalized]))[0])


def frame(builder: StreamBuilder, place: Place) -> tuple[Floats, Floats]:
    """A centre, and three axes of which the first two span a plane that is not seen edge-on."""
    reach, least, greatest = place.value
    centre = np.array(builder.reals(3, -reach, reach))
    radius, angle, mirror = (
        builder.real(least, greatest),
        builder.real(0, math.tau),
        builder.rng.choice((1, -1)),
    )
    cos, sin, (tilt_u, tilt_v) = math.cos(angle), math.sin(angle), builder.reals(2, -0.8, 0.8)
    axes = [[cos, sin, tilt_u], [-sin * mirror, cos * mirror, tilt_v], [0, 0, 0.7]]
    # Short steps, scaled up, stay straight in object space and can pass behind the eye.
    points = object_points(builder, centre + np.array([[0, 0, 0], *axes]) / 64)
    return points[0], (points[1:] - points[0]) * 64 * radius


def _convex(builder: StreamBuilder, count: int) -> list[list[float]]:
    angles = [(i + builder.real(0, 0.6)) * math.tau / count for i in range(count)]
    return [[math.cos(angle), math.sin(angle), 0] for angle in angles]


def _ladder(builder: StreamBuilder, count: int) -> list[list[float]]:
    step = 2 / max((count - 1) // 2, 1)
    return [
        [
            (i // 2 + builder.real(-0.1, 0.1)) * step - 1,
            (i % 2 * 2 - 1) * builder.real(0.55, 0.75),
            0,
        ]
        for i in range(count)
    ]


def usual_count(builder: StreamBuilder, mode: int) -> int:
    if builder.selecting:  # a hit record tells most about a single primitive
        return assembly.SEPARATE.get(mode) or (4 if mode == gl.QUAD_STRIP else builder.pick(3, 4))
    if mode in assembly.SEPARATE:
        return assembly.SEPARATE[mode] * builder.pick(2, 3)
    return builder.pick(6, 8) if mode == gl.QUAD_STRIP else builder.pick(4, 5, 6, 7)


def positions(builder: StreamBuilder, mode: int, count: int, place: Place) -> list[list[float]]:
    size = assembly.SEPARATE.get(mode, max(count, 1))
    points: list[list[float]] = []
    for _ in range(0, count, size):
        if mode in (gl.TRIANGLES, gl.QUADS, gl.POLYGON):
            local = _convex(builder, size)
        elif mode == gl.QUAD_STRIP:
            local = _ladder(builder, size)
        else:
            local = [builder.reals(3, -1, 1) for _ in range(size)]
        origin, axes = frame(builder, place)
        points += (origin + np.array(local) @ axes).tolist()
    return points[:count]


def vertex_at(builder: StreamBuilder, point: list[float]) -> Vertex:
    w = builder.real(0.4, 2.5) if builder.homogeneous else 1.0
    x, y, z = (builder.rng.gauss(0, 1) for _ in range(3))
    length = math.hypot(x, y, z) * (
        builder.real(0.5, 2) if "long normals" in builder.attributes else 1
    )
    low, high = builder.color_range
    return Vertex(
        [point[0] * w, point[1] * w, point[2] * w, w],
        builder.reals(4, low, high),
        round(builder.real(max(low, 0), high) * 250),
        [x / length, y / length, z / length],
        [*builder.reals(3, -2, 2), builder.real(0.5, 2)],
        builder.rng.random() < 0.65,
    )


def vertices(
    builder: StreamBuilder, mode: int, place: Place = Place.INSIDE, count: int | None = None
) -> list[Vertex]:
    count = usual_count(builder, mode) if count is None else count
    return [vertex_at(builder, point) for point in positions(builder, mode, count, place)]


def turned_over(corners: list[Vertex]) -> list[Vertex]:
    """The other face, a little smaller: a record in the same place could be taken for either."""
    positions = np.array([each.position for each in corners])
    smaller = (0.8 * positions + 0.2 * positions.mean(0)).tolist()
    return [replace(each, position=own) for each, own in zip(corners, smaller, strict=True)][::-1]


def long_run(builder: StreamBuilder, mode: int, count: int) -> Floats:
    """Many positions inside the plain view volume, whose polygons are all clearly convex."""
    rng = np.random.default_rng(builder.rng.getrandbits(64))
    i = np.arange(count)
    points = rng.uniform(-0.1, 0.1, (count, 3))
    if mode in (gl.POLYGON, gl.TRIANGLE_FAN):
        angle = i * (math.tau / count if mode == gl.POLYGON else 0.7)
        radius = 0.9 if mode == gl.POLYGON else (i > 0) * rng.uniform(0.4, 0.9, count)
        points[:, 0], points[:, 1] = radius * np.cos(angle), radius * np.sin(angle)
    else:
        # Back and forth between the corners of a square, in the order that the mode needs.
        corners = [(-1, -1), (1, -1), (1, 1), (-1, 1)]
        order = [0, 3, 1, 2] if mode in (gl.QUAD_STRIP, gl.TRIANGLE_STRIP) else [0, 1, 2, 3]
        points[:, :2] += 0.7 * np.array(corners)[order][i % 4]
    return points
