"""Many polygons clipped together, a plane at a time, just as PolygonClipper clips one."""

import itertools
from typing import NamedTuple

import numpy as np

from reference.bounds.numbers import Bools, Bounded, Ints, exact, interpolated, joined
from reference.permitted.bulk.ragged import starts_of
from reference.pipeline import clipping

NONE = -1


class Corners(NamedTuple):
    """The corners of all the rings, ring after ring, with the fields of ``clipping.Corner``."""

    owner: Ints  # the polygon
    row: Ints
    edge: Ints
    plane: Ints
    interior: Bools
    diagonal: Ints  # that made it, if it is not required

    def __call__(self, places: Ints | Bools) -> "Corners":
        return Corners(*(field[places] for field in self))  # type: ignore[arg-type]


class Rings:
    def __init__(self, distance: Bounded, clip: Bounded) -> None:
        self.count, self.size, self.plane_count = distance.value.shape
        self.given = self.count * self.size  # rows past these are made by clipping
        weights = exact(np.eye(self.size)).broadcast(self.count, self.size, self.size)
        self.rows = joined([distance, clip, weights]).reshape(self.given, -1)
        self.doubtful = np.zeros(self.count, bool)
        row, none = np.arange(self.given), np.full(self.given, NONE)
        self.corners = Corners(row // self.size, row, row % self.size, none, none > 0, none)
        crossed = np.asarray((distance.low < 0).any(1))
        for plane in np.flatnonzero(crossed.any(0)).tolist():
            self._cut(plane, crossed[:, plane])
        self.corners = self.corners(self.lengths[self.corners.owner] >= 3)

    @property
    def lengths(self) -> Ints:
        return np.bincount(self.corners.owner, minlength=self.count)

    def _following(self) -> Ints:
        """The place of the next corner round each ring."""
        lengths = self.lengths[self.lengths > 0]
        starts, places = starts_of(lengths), np.arange(1, len(self.corners.row) + 1)
        places[starts + lengths - 1] = starts
        return places

    def _added(self, rows: Bounded) -> Ints:
        self.rows = joined([self.rows, rows], 0)
        return np.arange(len(self.rows) - len(rows), len(self.rows))

    def _crossings(self, starts: Ints, ends: Ints, planes: Ints | int) -> Bounded:
        first, second = self.rows[starts, planes], self.rows[ends, planes]
        t = clipping.crossing(first.value, first.error, second.value, second.error)
        return interpolated(self.rows[starts], self.rows[ends], t[:, None])

    def _cut(self, plane: int, is_crossed: Bools) -> None:
        old, following = self.corners, self._following()
        level, applies = self.rows[old.row, plane], is_crossed[old.owner]
        self.doubtful[old.owner[applies & (abs(level.value) <= level.error)]] = True
        inside = (level.value >= 0) | ~applies
        crosses = inside != inside[following]
        made = self._crossings(old.row[crosses], old.row[following[crosses]], plane)
        yields = inside.astype(np.intp) + crosses
        new = old(np.arange(len(yields)).repeat(yields))
        places = yields.cumsum()[crosses] - 1
        new.row[places], new.interior[places] = self._added(made), old.edge[crosses] == NONE
        leaving = places[inside[crosses]]
        new.edge[leaving], new.plane[leaving] = NONE, plane
        self.corners = new

    def add_diagonals(self) -> None:
        old = self.corners
        edges = np.flatnonzero(old.plane != NONE)
        planes, firsts = old.plane[edges], old.owner[edges] * self.size
        level = self.rows[firsts[:, None] + np.arange(self.size), planes[:, None]]
        self.doubtful[old.owner[edges[(abs(level.value) <= level.error).any(1)]]] = True
        way = self._place(old.row[self._following()[edges]]) - self._place(old.row[edges])
        parts, places, orders = [old], [np.arange(len(old.row))], [np.full(len(old.row), -np.inf)]
        pairs = itertools.combinations(range(self.size), 2)
        for number, (i, j) in enumerate(p for p in pairs if 1 < p[1] - p[0] < self.size - 1):
            met = np.flatnonzero((level.value[:, i] >= 0) != (level.value[:, j] >= 0))
            rows = self._crossings(firsts[met] + i, firsts[met] + j, planes[met])
            distance, own = rows[:, : self.plane_count], np.eye(self.plane_count)[planes[met]] > 0
            inside = ((distance.low >= 0) | own).all(1)
            unsure = ~inside & ((distance.high >= 0) | own).all(1)
            self.doubtful[old.owner[edges[met[unsure]]]] = True
            met, new = met[inside], old(edges[met[inside]])
            new.row[:], new.interior[:], new.diagonal[:] = self._added(rows[inside]), False, number
            parts.append(new)
            places.append(edges[met])
            orders.append((self._place(new.row) * way[met]).sum(1))
        every = Corners(*map(np.concatenate, zip(*parts, strict=True)))
        self.corners = every(np.lexsort((np.concatenate(orders), np.concatenate(places))))

    def _place(self, rows: Ints) -> np.ndarray:
        clip = self.coordinates(rows).value
        return np.asarray(clip[:, :3] / clip[:, 3:])

    def coordinates(self, rows: Ints) -> Bounded:
        return self.rows[rows, self.plane_count : self.plane_count + 4]

    def weights(self, rows: Ints) -> Bounded:
        return self.rows[rows, self.plane_count + 4 :]
