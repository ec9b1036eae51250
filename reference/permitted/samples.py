"""For a hit, one primitive of each kind, with the depths of the others."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from reference.bounds.numbers import Bounded
from reference.bounds.outputs import Nothing, Output
from reference.permitted.bulk import alike
from reference.permitted.bulk.ragged import ranges
from reference.permitted.classified import ABSENT, IRREGULAR
from reference.permitted.parts import Part


class Sample(NamedTuple):
    outputs: list[Output]
    primitives: int = 1  # that it stands for
    depths: Bounded | None = None  # of all their vertices


def samples_of(part: Part) -> Iterator[Sample]:
    primitives, rows = part
    if len(rows) < alike.FEWEST or not primitives.has_only_legal_outputs:
        yield from (Sample(primitives.outputs(i)) for i in rows)
        return
    every, own = primitives.alike, slice(rows.start, rows.stop)
    kinds = every.kinds[own].copy()
    is_absent, is_irregular = kinds == ABSENT, kinds == IRREGULAR
    kinds[is_absent] = (
        -1 - (primitives.outside[own] + 2 * primitives.behind[own])[is_absent]
    )  # by the reason
    kinds[is_irregular] = -5 - np.flatnonzero(is_irregular)
    order = kinds.argsort(kind="stable")
    groups = np.split(rows.start + order, np.flatnonzero(np.diff(kinds[order])) + 1)
    for members in sorted(groups, key=lambda members: members[0]):
        outputs = primitives.outputs(int(members[0]))
        if len(members) == 1 or isinstance(outputs[0], Nothing):
            yield Sample(outputs, len(members))
        else:
            vertices = ranges(every.starts[members], every.lengths[members])
            yield Sample(outputs, len(members), every.rows[vertices, 2])
