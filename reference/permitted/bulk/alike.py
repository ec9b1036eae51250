"""Sorting primitives, clipped ones too, into kinds that differ only in values.

One of each kind goes through the model proper, and stands for the others. A primitive about which
there is any doubt is of no kind.
"""

from typing import NamedTuple

import numpy as np

from reference.bounds.numbers import (
    UNKNOWN,
    Bools,
    Bounded,
    Ints,
    exact,
    interpolated,
    joined,
    where,
)
from reference.permitted.bulk import ragged
from reference.permitted.bulk.rings import NONE, Rings
from reference.permitted.classified import ABSENT, IRREGULAR, MOST_CORNERS, Classified
from reference.permitted.polygons import hull_after_clipping, is_crowded
from reference.pipeline import clipping, facing

FEWEST = 6  # primitives that are worth comparing as arrays
FEWEST_CUT = 16  # and that are worth clipping together: among fewer, hardly two are alike
_MIXERS = np.random.default_rng(0).integers(1, 2**63, 256, np.uint64) * 2 + 1


class Alike(NamedTuple):
    kinds: Ints  # a kind has the same number in every portion of a draw
    starts: Ints  # the first of each primitive's rows
    lengths: Ints
    rows: Bounded  # those that its output has


class _Cut(NamedTuple):
    is_sure: Bools
    facts: list[Ints | Bools]  # all that the output depends on, apart from its values
    lengths: Ints
    rows: Bounded


def sort(primitives: Classified) -> Alike:
    count, size = primitives.count, primitives.size
    rows = primitives.vertices.reshape(count * size, -1)
    alike = Alike(primitives.kinds.copy(), np.arange(count) * size, np.full(count, size), rows)
    if size > MOST_CORNERS and not primitives.is_filled:
        alike.kinds[alike.kinds != ABSENT] = IRREGULAR  # a kind does not tell all their edge flags
    chosen = np.flatnonzero(primitives.kinds == IRREGULAR)
    if len(chosen) < FEWEST_CUT or size > MOST_CORNERS:
        return alike
    distance = primitives.distances[chosen]
    usable = (abs(distance.value) + distance.error < UNKNOWN).all((1, 2))
    usable &= (distance.low < 0).any((1, 2))
    if size > 2:
        usable &= ~primitives.edge_flags.error[chosen].any(1)
    is_gone = usable & np.any((distance.high < 0).all(1), 1)
    alike.kinds[chosen[is_gone]] = _numbered([primitives.behind[chosen[is_gone]]])
    alike.lengths[chosen[is_gone]] = 0
    chosen = chosen[usable & ~is_gone]
    if size == 1 or not len(chosen):
        return alike
    cut = (_segments if size == 2 else _polygons)(primitives, chosen)
    kinds = _numbered([primitives.behind[chosen], *cut.facts, cut.lengths])
    alike.kinds[chosen[cut.is_sure]] = kinds[cut.is_sure]
    alike.starts[chosen] = len(rows) + ragged.starts_of(cut.lengths)
    alike.lengths[chosen] = cut.lengths
    return alike._replace(rows=joined([rows, cut.rows], 0))


def _numbered(facts: list[Ints | Bools]) -> Ints:
    """A large number for each combination of facts. Two are the same by a chance of 2^-60."""
    mixed = np.zeros(len(facts[0]), np.uint64)
    for fact, mixer in zip(facts, _MIXERS, strict=False):
        mixed = (mixed ^ mixed >> 29) * mixer + fact.astype(np.uint64) + 1
    return np.asarray((mixed * _MIXERS[-1] >> 2 | 1 << 61).astype(np.intp))


def _planes_left(distance: Bounded) -> list[Ints | Bools]:
    """For each vertex, the planes that it is beyond: how a driver clips depends on them."""
    return list(((distance.value < 0) @ (1 << np.arange(distance.value.shape[2]))).T)


def _margins(primitives: Classified, distance: Bounded) -> np.ndarray:
    planes = (distance.low < 0).any(1).sum(1)
    return np.asarray(planes[:, None] * primitives.rounding_margin(exact([[-1]])))


def _inside_spans(distance: np.ndarray) -> tuple[np.ndarray, np.ndarray, Bools]:
    first, second = distance[:, 0], distance[:, 1]
    t = first / (first - second)
    start = np.where(first < 0, t, 0).max(1)
    end = np.where((first >= 0) & (second < 0), t, 1).min(1)
    return start, end, (start <= end) & ~((first < 0) & (second < 0)).any(1)


def _segments(primitives: Classified, chosen: Ints) -> _Cut:
    distance = primitives.distances[chosen]
    outer_start, outer_end, is_possible = _inside_spans(distance.high)
    inner_start, inner_end, is_certain = _inside_spans(distance.low)
    low, high = np.stack([outer_start, inner_end], 1), np.stack([inner_start, outer_end], 1)
    t = Bounded((low + high) / 2, (high - low) / 2)[..., None]
    rows = joined(
        [primitives.by_primitive(primitives.clip)[chosen], primitives.vertices[chosen, :, 4:]]
    )
    ends = interpolated(rows[:, :1], rows[:, 1:], t)
    attributes = ends[..., 4:].widened(_margins(primitives, distance)[:, None])
    vertices = joined([primitives.to_window(ends[..., :4]), attributes])
    is_sure = ~is_possible | (is_certain & ~primitives.has_no_length(vertices))
    rows = vertices[is_possible].reshape(-1, vertices.value.shape[-1])
    return _Cut(
        is_sure, [primitives.resets[chosen], *_planes_left(distance)], 2 * is_possible, rows
    )


def _polygons(primitives: Classified, chosen: Ints) -> _Cut:
    distance, clip = primitives.distances[chosen], primitives.by_primitive(primitives.clip)[chosen]
    rings = Rings(distance, clip)
    is_sure = np.ones(len(chosen), bool)
    if primitives.size > 3:
        is_sure = clipping.is_planar(clip) & facing.is_convex(clip.value)
        rings.add_diagonals()
    corners, lengths = rings.corners, rings.lengths
    owner, is_required = corners.owner, corners.diagonal == NONE
    window = primitives.to_window(rings.coordinates(corners.row))
    turns, outlines = np.zeros(len(chosen), np.intp), window[is_required, :2]
    for runs, places in ragged.by_length(np.bincount(owner[is_required], minlength=len(chosen))):
        turns[runs] = facing.winding(outlines[places])
        area = facing.signed_area(outlines[places])
        is_sure[runs] &= turns[runs] * area.value > area.error
    forms = np.zeros(len(chosen), np.uint64)
    given = np.where(corners.row < rings.given, corners.row % primitives.size, NONE)
    fields = _numbered([given, corners.edge, corners.plane, corners.interior, corners.diagonal])
    for runs, places in ragged.by_length(lengths):
        is_sure[runs] &= ~is_crowded(window[places, :2])
        forms[runs] = fields[places].astype(np.uint64) @ _MIXERS[: places.shape[1]]
    sides = facing.side_of(primitives.state, turns)
    original = primitives.shade(chosen, sides)
    attributes = (rings.weights(corners.row)[:, None] @ original[owner])[:, 0]
    if primitives.size > 3:
        interior = corners.interior[:, None]
        attributes = where(interior, hull_after_clipping(original, distance)[owner, 0], attributes)
        w = hull_after_clipping(clip[..., 3:], distance)[owner, 0] * 1.0
        window = joined([window[:, :3], where(interior, w, window[:, 3:])])
    margins = (given == NONE)[:, None] * _margins(primitives, distance)[owner]
    flags = (primitives.edge_flags.value[chosen] != 0) @ (1 << np.arange(primitives.size))
    order = primitives.corners[chosen, 0] > primitives.corners[chosen, 1]
    facts = [forms.astype(np.intp), sides, flags, order, *_planes_left(distance)]
    rows = joined([window, attributes.widened(margins)])
    return _Cut(is_sure & ~rings.doubtful, facts, lengths, rows)
