"""A primitive in pieces of the implementation's choosing, which 4.6 permits (its 13.7).

Rendering must not change. So the pieces lie on the primitive, have its values there, and cover what
is in the view volume once. How far they reach outside x and y is free: that is a guard band.
"""

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reference.bounds.numbers import PRECISION, Bounded, Floats, Ints, between, joined
from reference.bounds.outputs import Output, Record, Ring

MOST_CORNERS = 16  # of a larger polygon, only the range of its values is used
_CORNERS_OF_A_BOX = np.array([[0, 0], [-1, -1], [-1, 1], [1, -1], [1, 1]])


@dataclass(frozen=True)
class Pieces(Output):
    whole: Record | Ring  # clipped by every plane but those of x and y
    visible: Record | Ring | None  # clipped by those too
    viewport: tuple[int, int, int, int]
    margin: Floats  # for rounding the attributes at a new vertex
    # The w and attributes of a polygon's own corners, if its values depend on the order of cuts.
    corners: Bounded | None = None

    @cached_property
    def _simplices(self) -> tuple[Ints, Floats]:
        """Each segment or triangle of the corners, and the map from x, y, 1 to its weights."""
        xy = self.whole.vertices.value[:, :2]
        if isinstance(self.whole, Record):
            along = xy[1] - xy[0]
            # A third corner off the line: its weight is the distance from the line.
            xy = np.vstack([xy, xy[0] + along[::-1] * (-1, 1) / np.hypot(*along)])
        corners = np.array(list(itertools.combinations(range(len(xy)), 3)))
        if len(xy) > MOST_CORNERS:
            corners = np.array([(0, i, i + 1) for i in range(1, len(xy) - 1)])
        matrices = np.concatenate([xy[corners], np.ones((len(corners), 3, 1))], -1)
        size = np.ptp(xy[corners], axis=1).max(-1)
        has_area = abs(np.linalg.det(matrices)) > PRECISION * size
        return corners[has_area], np.linalg.inv(matrices[has_area])

    def vertex_at(self, xy: Floats) -> Bounded | None:
        """The row of a vertex at this place in the window; None if it is off the primitive."""
        rows, (corners, maps) = self.whole.vertices, self._simplices
        size = 2 if isinstance(self.whole, Record) else 3
        corners, w = corners[:, :size], rows.value[corners[:, :size], 3]
        centre = (np.append(xy, 1) @ maps)[:, :size]
        inherited = abs(centre).clip(0, 1) * rows.error[corners, :2].max(-1)
        reach = 2 * (inherited.sum(-1) + PRECISION * abs(xy).max())
        places = xy + _CORNERS_OF_A_BOX * reach[:, None, None]
        weights = np.concatenate([places, np.ones((*places.shape[:2], 1))], -1) @ maps
        # Attributes are linear in clip space, where a corner weighs less by its w.
        shares = weights[..., :size] / w[:, None]
        is_on = (shares.max(1) >= 0).all(-1)
        if size == 2:
            is_on &= (weights[..., 2].min(1) <= 0) & (weights[..., 2].max(1) >= 0)
        if not is_on.any():
            return None
        shares /= shares.sum(-1, keepdims=True)
        own = rows[corners[is_on]]
        values = joined(
            [_mixed(weights[is_on, :, :size], own[..., 2:3]), _mixed(shares[is_on], own[..., 3:])]
        )
        low, high = values.low.min((0, 1)), values.high.max((0, 1))
        if len(rows) > MOST_CORNERS:
            low, high = rows.low[:, 2:].min(0), rows.high[:, 2:].max(0)
        if self.corners is not None:
            low[1:] = np.minimum(low[1:], self.corners.low.min(0))
            high[1:] = np.maximum(high[1:], self.corners.high.max(0))
        place = Bounded(xy, np.full(2, reach[is_on].max()))
        return joined([place, between(low, high).widened(np.append([0, 0], self.margin))])


def _mixed(weights: Floats, corners: Bounded) -> Bounded:
    error = abs(weights) @ (corners.error + 4 * PRECISION * abs(corners.value))
    return Bounded(weights @ corners.value, error)
