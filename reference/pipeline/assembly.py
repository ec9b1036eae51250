"""How the vertices between glBegin and glEnd become primitives (2.6.1)."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from reference import gl
from reference.bounds.numbers import Bools, Ints

MODES = {
    gl.POINTS: "points",
    gl.LINES: "lines",
    gl.LINE_LOOP: "line-loop",
    gl.LINE_STRIP: "line-strip",
    gl.TRIANGLES: "triangles",
    gl.TRIANGLE_STRIP: "triangle-strip",
    gl.TRIANGLE_FAN: "triangle-fan",
    gl.QUADS: "quads",
    gl.QUAD_STRIP: "quad-strip",
    gl.POLYGON: "polygon",
}
SEPARATE = {gl.POINTS: 1, gl.LINES: 2, gl.TRIANGLES: 3, gl.QUADS: 4}
USES_EDGE_FLAGS = (gl.TRIANGLES, gl.QUADS, gl.POLYGON)


@dataclass(frozen=True)
class Assembled:
    corners: Ints  # the vertex numbers of each primitive, in its winding order
    resets: Bools  # whether the line stipple counter restarts at each (3.4.2)
    has_leftovers: bool


def assemble(mode: int, count: int) -> Assembled:
    """Vertices that complete no primitive are dropped."""
    return (_assembled if count > 64 else _assembled_before)(mode, count)


def _assembled(mode: int, count: int) -> Assembled:
    corners = _corners(mode, count)
    resets = np.full(len(corners), mode == gl.LINES)
    resets[:1] = True
    used = int(corners[-2:].max()) + 1 if len(corners) else 0
    return Assembled(corners, resets, used < count or (mode, count) == (gl.LINE_LOOP, 1))


_assembled_before = cache(_assembled)


def _corners(mode: int, count: int) -> Ints:
    if mode in SEPARATE:
        size = SEPARATE[mode]
        return np.arange(count - count % size).reshape(-1, size)
    if mode == gl.POLYGON:
        return np.arange(count)[None] if count >= 3 else np.empty((0, 3), np.intp)
    if mode == gl.QUAD_STRIP:
        return np.asarray(np.add.outer(np.arange(0, count - 3, 2), [0, 1, 3, 2]))
    if mode in (gl.LINE_STRIP, gl.LINE_LOOP):
        i = np.arange(count if mode == gl.LINE_LOOP else count - 1)
        return np.stack([i, (i + 1) % max(count, 1)], 1)
    i = np.arange(count - 2)
    if mode == gl.TRIANGLE_FAN:
        return np.stack([0 * i, i + 1, i + 2], 1)
    # A strip replaces its two stored vertices in turn, which keeps the first triangle's winding.
    return np.stack([i + i % 2, i + 1 - i % 2, i + 2], 1)


def provoking_corners(mode: int, corners: Ints, first: bool, quads_follow: bool) -> Ints:
    """Which corner gives a flat-shaded primitive its colour (table 2.12; 4.6 table 13.2)."""
    if mode in (gl.QUADS, gl.QUAD_STRIP):
        first = first and quads_follow
    if first and mode == gl.TRIANGLE_STRIP:
        return np.asarray(corners.argmin(1))
    if mode == gl.POLYGON:
        corner = 0
    elif first:
        corner = 1 if mode == gl.TRIANGLE_FAN else 0
    else:
        corner = 2 if mode == gl.QUAD_STRIP else corners.shape[1] - 1
    return np.full(len(corners), corner)
