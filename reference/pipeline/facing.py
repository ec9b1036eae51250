"""Which way a polygon faces (2.14.1), and what culling and the polygon mode make of it (3.5)."""

from functools import cache

import numpy as np

from reference import gl
from reference.bounds.numbers import PRECISION, Bools, Bounded, Floats, Ints
from reference.state.variables import FACES, State

FRONT, BACK = 0, 1


def signed_area(window: Bounded) -> Bounded:
    """Equation 2.6, for polygons whose vertices lie along the next to last axis."""
    count = window.value.shape[-2]
    after, before = (np.arange(count) + 1) % count, np.arange(count) - 1
    x, y = (window.value[..., i] - window.value[..., :1, i] for i in (0, 1))
    x_error, y_error = window.error[..., 0], window.error[..., 1]
    rise, run = y[..., after] - y[..., before], x[..., after] - x[..., before]
    terms = x * rise
    error = x_error * (abs(rise) + y_error[..., after] + y_error[..., before]) + y_error * abs(run)
    halves = np.full(count, 0.5)
    return Bounded(terms @ halves, (error + 2 * PRECISION * abs(terms)) @ halves)


@cache
def _triples(count: int) -> Ints:
    """A polygon is convex if it turns one way at each corner, and goes round only once."""
    corners = [(i, (i + 1) % count, (i + 2) % count) for i in range(count if count > 3 else 1)]
    return np.array(corners + [(0, i, i + 1) for i in range(2, count - 2)])


def winding(window: Bounded) -> Ints:
    """1 if surely convex and counter-clockwise, -1 if surely convex and clockwise, else 0."""
    count = window.value.shape[-2]
    if count == 3:
        area = signed_area(window)
        return np.asarray((area.low > 0).astype(np.intp) - (area.high < 0))
    turns = signed_area(window[..., :2][..., _triples(count), :])
    return np.asarray((turns.low > 0).all(-1).astype(np.intp) - (turns.high < 0).all(-1))


def is_convex(clip: Floats) -> Bools:
    """For polygons that have no window coordinates because a part is behind the eye."""
    triples = clip[..., [0, 1, 3]][..., _triples(clip.shape[-2]), :]
    turns = np.linalg.det(triples)
    margin = 10 * PRECISION * np.linalg.norm(triples, axis=-1).prod(-1)
    return np.asarray((turns > margin).all(-1) | (turns < -margin).all(-1))


def side_of(state: State, turn: Ints) -> Ints:
    """FRONT or BACK, for each winding."""
    reversed_sign = (state.front_face == gl.CW) != (state.clip_origin == gl.UPPER_LEFT)
    return np.where((-turn if reversed_sign else turn) > 0, FRONT, BACK)


def is_culled(state: State, side: int) -> bool:
    return gl.CULL_FACE in state.enabled and side in FACES[state.cull_face]
