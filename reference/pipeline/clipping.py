"""Clipping (2.12), in clip coordinates, where everything about a vertex interpolates linearly."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from reference import gl
from reference.bounds.numbers import (
    PRECISION,
    Bools,
    Bounded,
    Floats,
    between,
    exact,
    interpolated,
    joined,
    rounded,
    times,
)
from reference.state.variables import State

XY_PLANES = 4  # planes are numbered: x and y first, then near and far, then the user's
MOST_CORNERS = 64  # a clipped polygon with more is left undecided


def view_plane_count(state: State) -> int:
    return XY_PLANES if gl.DEPTH_CLAMP in state.enabled else XY_PLANES + 2


@cache
def _view_planes(is_near_at_zero: bool, count: int) -> tuple[Floats, Floats]:
    sides = [[1, 0, 0, 1], [-1, 0, 0, 1], [0, 1, 0, 1], [0, -1, 0, 1]]
    planes = np.array([*sides, [0, 0, 1, not is_near_at_zero], [0, 0, -1, 1]], float)[:count].T
    return planes, abs(planes)


def distances(state: State, eye: Bounded, clip: Bounded) -> Bounded:
    """A column for each plane; a vertex is inside where its entry is not negative."""
    planes, sizes = _view_planes(state.clip_depth == gl.ZERO_TO_ONE, view_plane_count(state))
    view = rounded(times(clip.value, planes), times(clip.error, sizes))
    user = state.enabled_clip_planes
    return joined([view, eye @ joined(user, 0).transposed]) if user else view


def without_xy_planes(distance: Bounded) -> Bounded:
    value, error = distance.value.copy(), distance.error.copy()
    value[:, :XY_PLANES], error[:, :XY_PLANES] = 1, 0
    return Bounded(value, error)


@dataclass(frozen=True)
class ClippedSegment:
    ends: Bounded  # how far along the original segment each end is
    certain: bool  # False where rounding decides whether anything is left
    likely: bool  # whether anything is left if nothing is rounded


def clip_segment(distance: Bounded) -> ClippedSegment | None:
    """Clip against planes moved out and moved in by the error; the truth is between the two."""
    most = _inside_span(distance.high)
    if most is None:
        return None
    least = _inside_span(distance.low)
    (outer_start, outer_end), (inner_start, inner_end) = most, least or most[::-1]
    ends = between(np.array([[outer_start], [inner_end]]), np.array([[inner_start], [outer_end]]))
    certain = least is not None
    return ClippedSegment(ends, certain, certain or _inside_span(distance.value) is not None)


def _inside_span(distance: Floats) -> tuple[float, float] | None:
    start, end = 0.0, 1.0
    for first, second in zip(*distance.tolist(), strict=True):
        if first < 0 and second < 0:
            return None
        if first < 0:
            start = max(start, first / (first - second))
        elif second < 0:
            end = min(end, first / (first - second))
    return (start, end) if start <= end else None


@dataclass(frozen=True)
class Corner:
    """A vertex of a clipped polygon, and the edge that starts at it."""

    row: Bounded  # distances, then clip coordinates, then the weight of each original vertex
    edge: int | None  # the original edge, or
    plane: int | None  # the plane that made this one
    made: bool = False
    interior: bool = False  # on no edge or diagonal: where two planes meet
    required: bool = True


class PolygonClipper:
    def __init__(self, distance: Bounded, clip: Bounded) -> None:
        self.plane_count = distance.value.shape[1]
        self.rows = joined([distance, clip, exact(np.eye(len(clip)))])
        self.doubtful = False  # whether rounding could change which vertices the result has

    def clip(self, slack: int = 0) -> list[Corner]:
        """One plane at a time. ``slack`` moves each plane out, or in, by that many errors."""
        ring = [Corner(self.rows[i], i, None) for i in range(len(self.rows))]
        crossed = (self.rows.low[:, : self.plane_count] < 0).any(0)
        for plane in np.flatnonzero(crossed).tolist():
            ring = self._cut(ring, plane, slack)
        return ring if len(ring) >= 3 else []

    def _cut(self, ring: list[Corner], plane: int, slack: int) -> list[Corner]:
        levels = [(float(c.row.value[plane]), float(c.row.error[plane])) for c in ring]
        self.doubtful |= any(abs(value) <= error for value, error in levels)
        levels = [(value + slack * error, error) for value, error in levels]
        kept = []
        for i, start in enumerate(ring):
            j = (i + 1) % len(ring)
            inside = levels[i][0] >= 0
            if inside:
                kept.append(start)
            if inside != (levels[j][0] >= 0):
                row = interpolated(start.row, ring[j].row, crossing(*levels[i], *levels[j]))
                edge = (None, plane) if inside else (start.edge, start.plane)
                kept.append(Corner(row, *edge, made=True, interior=start.edge is None))
        return kept

    def with_diagonals(self, ring: list[Corner]) -> list[Corner]:
        """Add the points where the diagonals of some triangulation would meet a new edge."""
        fuller = []
        for start, end in zip(ring, ring[1:] + ring[:1], strict=True):
            fuller.append(start)
            if start.plane is not None:
                rows = self._diagonal_crossings(start.plane)
                along = self._place(rows) @ (self._place(end.row) - self._place(start.row))
                fuller += [
                    Corner(rows[i], None, start.plane, made=True, required=False)
                    for i in np.argsort(along)
                ]
        return fuller

    def _place(self, rows: Bounded) -> Floats:
        """Points of one edge are in line only after the division by w."""
        clip = self.coordinates(rows).value
        return np.asarray(clip[..., :3] / clip[..., 3:])

    def _diagonal_crossings(self, plane: int) -> Bounded:
        count = len(self.rows)
        level, error = self.rows.value[:, plane], self.rows.error[:, plane]
        self.doubtful |= bool((abs(level) <= error).any())
        pairs = [
            (i, j)
            for i in range(count)
            for j in range(i + 2, count - (i == 0))
            if (level[i] >= 0) != (level[j] >= 0)
        ]
        first, second = np.array(pairs, np.intp).reshape(-1, 2).T
        t = crossing(level[first], error[first], level[second], error[second])
        rows = interpolated(self.rows[first], self.rows[second], t[:, None])
        others = rows[:, [p for p in range(self.plane_count) if p != plane]]
        inside = (others.low >= 0).all(1)
        self.doubtful |= bool((~inside & (others.high >= 0).all(1)).any())
        return rows[inside]

    def coordinates(self, rows: Bounded) -> Bounded:
        return rows[..., self.plane_count : self.plane_count + 4]

    def weights(self, rows: Bounded) -> Bounded:
        return rows[..., self.plane_count + 4 :]


def crossing(
    first: Floats | float,
    first_error: Floats | float,
    second: Floats | float,
    second_error: Floats | float,
) -> Bounded:
    span = np.subtract(first, second)
    error = (np.abs(second) * first_error + np.abs(first) * second_error) / span**2
    return Bounded(first / span, error + 2 * PRECISION)


def stacked(ring: list[Corner]) -> Bounded:
    return Bounded(np.array([c.row.value for c in ring]), np.array([c.row.error for c in ring]))


def is_planar(clip: Bounded) -> Bools:
    """Whether each polygon is flat enough for every triangulation to be clipped alike."""
    normal = np.linalg.svd(clip.value)[2][..., -1, :, None]
    largest = abs(clip.value).max((-2, -1), keepdims=True)
    allowed = 0.1 * (clip.error + PRECISION * largest) @ abs(normal)
    return np.asarray((abs(clip.value @ normal) <= allowed).all((-2, -1)))
