"""For a hit, one primitive of each kind, with the depths of the others."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from reference.bounded import Bounded
from reference.bulk import alike
from reference.bulk.parts import Part
from reference.bulk.ragged import ranges
from reference.shapes import Nothing, Shape


class Sample(NamedTuple):
    shapes: list[Shape]
    primitives: int = 1  # that it stands for
    depths: Bounded | None = None  # of all their vertices


def samples_of(part: Part) -> Iterator[Sample]:
    batch, rows = part
    if len(rows) < alike.FEWEST or not batch.has_only_legal_shapes:
        yield from (Sample(batch.shapes(i)) for i in rows)
        return
    every, own = batch.alike, slice(rows.start, rows.stop)
    kinds = every.kinds[own].copy()
    is_absent, is_irregular = kinds == alike.ABSENT, kinds == alike.IRREGULAR
    kinds[is_absent] = -1 - (batch.outside[own] + 2 * batch.behind[own])[is_absent]  # by the reason
    kinds[is_irregular] = -5 - np.flatnonzero(is_irregular)
    order = kinds.argsort(kind="stable")
    groups = np.split(rows.start + order, np.flatnonzero(np.diff(kinds[order])) + 1)
    for members in sorted(groups, key=lambda members: members[0]):
        shapes = batch.shapes(int(members[0]))
        if len(members) == 1 or isinstance(shapes[0], Nothing):
            yield Sample(shapes, len(members))
        else:
            vertices = ranges(every.starts[members], every.lengths[members])
            yield Sample(shapes, len(members), every.rows[vertices, 2])
