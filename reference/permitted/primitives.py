"""The outputs that each primitive of a draw may have.

Most are wholly inside or wholly gone. The rest are "irregular" and are clipped one by one;
bulk/alike.py says which of them stand for others.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from reference import gl
from reference.bounds.numbers import (
    UNKNOWN,
    Bounded,
    exact,
    interpolated,
    joined,
    unknown,
)
from reference.bounds.outputs import Nothing, Output, Record, Region, Ring
from reference.permitted import applicable
from reference.permitted.bulk import alike
from reference.permitted.bulk.alike import Alike
from reference.permitted.classified import ABSENT, IRREGULAR, Classified
from reference.permitted.pieces import Pieces
from reference.permitted.polygons import CULLED, IrregularPolygon
from reference.pipeline import clipping, facing

MOST_KEPT = 256  # primitives whose outputs are kept
SPLITS = 16  # pieces for each record of a primitive that is undecided
EITHER_LINE_TOKEN = (gl.LINE_TOKEN, gl.LINE_RESET_TOKEN)


class Primitives(Classified):
    has_only_legal_outputs = True

    @cached_property
    def _outputs(self) -> dict[int, list[Output]]:
        return {}

    @cached_property
    def alike(self) -> Alike:
        return alike.sort(self)

    def outputs(self, i: int) -> list[Output]:
        """What primitive ``i`` may turn into. The first is what the model itself would report."""
        if self.count > MOST_KEPT:
            return self.permitted(i)
        if i not in self._outputs:
            self._outputs[i] = self.permitted(i)
        return self._outputs[i]

    def work_ahead(self) -> None:
        """Fill the caches that the judge will need."""
        kinds = self.alike.kinds if self.count > alike.FEWEST else self.kinds
        for i in np.flatnonzero(kinds == IRREGULAR).tolist() if self.count <= MOST_KEPT else ():
            self.outputs(i)

    def permitted(self, i: int) -> list[Output]:
        if self.kinds[i] == ABSENT:
            return [self.absence(i)]
        if self.kinds[i] != IRREGULAR:
            return [self.regular_output(i)]
        distance = self.distances[i]
        if not (abs(distance.value) + distance.error < UNKNOWN).all():
            return [self.anything()]  # what infinities and NaNs give is unspecified (2.1.1)
        outputs = self.clipped(i, distance)
        if self.may_skip_xy and (distance.low[:, : clipping.XY_PLANES] < 0).any():
            whole = self.clipped(i, clipping.without_xy_planes(distance))
            outputs += [
                replace(output, unclipped=not isinstance(output, Nothing)) for output in whole
            ]
        if self.size == 2 and self.corners[i, 0] == self.corners[i, 1]:
            # A loop of one vertex has no strip, but its last vertex is joined to its first (2.6.1).
            outputs.insert(0, Nothing(clauses=("primitive.incomplete",)))
        return outputs

    def in_pieces(self, i: int) -> list[Output]:
        """What 4.6 permits besides: a guard band of any size, and splitting (its 13.7)."""
        if not self.may_skip_xy or self.size == 1 or self.kinds[i] == ABSENT:
            return []
        legal = [output for output in self.outputs(i) if not output.excuses]
        found: list[Output] = [
            replace(each, most=SPLITS * each.most, area=each.area and (each.area[0], np.inf))
            for each in legal
            if isinstance(each, Region)
        ]
        whole = next((output for output in legal if output.unclipped), legal[0])
        if isinstance(whole, Record | Ring) and (whole.vertices.error[:, :2] < UNKNOWN).all():
            visible = legal[0] if isinstance(legal[0], Record | Ring) else None
            margin = self.rounding_margin(exact([[-1] * clipping.XY_PLANES]))
            pieces = Pieces(whole, visible, self.state.viewport, margin, clauses=whole.clauses)
            if self.size > 3 and any(isinstance(e, Ring) and e.clipped for e in (whole, visible)):
                w = self.by_primitive(self.clip)[i][:, 3:]
                turn = np.sign(facing.signed_area(whole.vertices).value)
                shaded = self.shade_one(i, int(facing.side_of(self.state, turn)))
                pieces = replace(pieces, corners=joined([w, shaded]))
            found.append(pieces)
        return found

    def as_drawn(self, i: int) -> Record | Ring:
        """The primitive as it would be if nothing were clipped or culled."""
        if self.size > 2:
            side = facing.side_of(self.state, np.sign(facing.signed_area(self.window[i]).value))
            return replace(self.whole_ring(i, int(side)), clipped=True)
        tokens = EITHER_LINE_TOKEN if self.size == 2 else (gl.POINT_TOKEN,)
        return Record(tokens, self.vertices[i])

    def absence(self, i: int) -> Nothing:
        if not self.outside[i]:
            return CULLED
        return Nothing(clauses=applicable.of_clipping(self.draw, self.size, self.behind[i]))

    def regular_output(self, i: int) -> Output:
        if self.size > 2:
            return self.whole_ring(i, int(self.sides[i]))
        if self.size == 1:
            on_boundary = bool((self.distances.value[i] == 0).any())
            clauses = ("clip.boundary",) * on_boundary
            return Record((gl.POINT_TOKEN,), self.vertices[i], clauses=clauses)
        token = gl.LINE_RESET_TOKEN if self.resets[i] else gl.LINE_TOKEN
        clause = "line.reset" if self.resets[i] else "line.continue"
        return Record((token,), self.vertices[i], clauses=(clause,))

    def anything(self) -> Region:
        """For a primitive of which only the kind of record is known."""
        if self.size > 2:
            tokens: tuple[int, ...] = (gl.POLYGON_TOKEN, gl.POINT_TOKEN, *EITHER_LINE_TOKEN)
        else:
            tokens = EITHER_LINE_TOKEN if self.size == 2 else (gl.POINT_TOKEN,)
        most = 1 if self.size <= 2 else 16 * self.size
        return Region(tokens, unknown(1, self.vertices.value.shape[-1]), most)

    def clipped(self, i: int, distance: Bounded) -> list[Output]:
        clip = self.by_primitive(self.clip)[i]
        clauses = applicable.of_clipping(self.draw, self.size, self.behind[i])
        gone = Nothing(clauses=clauses)
        if (distance.high < 0).all(0).any():
            return [gone]
        if self.size > 2:
            return IrregularPolygon(self, i, distance, clip, clauses).outputs()
        if self.size == 1:
            point = Record((gl.POINT_TOKEN,), self.vertices[i], clauses=clauses)
            return [point, gone] if (distance.value >= 0).all() else [gone, point]
        segment = clipping.clip_segment(distance)
        if segment is None:
            return [gone]
        rows = joined([clip, self.shade_one(i, facing.FRONT)])
        ends = interpolated(rows[0], rows[1], segment.ends)
        attributes = ends[:, 4:].widened(self.rounding_margin(distance))
        vertices = joined([self.to_window(ends[:, :4]), attributes])
        # Where the stipple counter stands at a clipped segment is indeterminate (3.4.2).
        tokens = EITHER_LINE_TOKEN[::-1] if self.resets[i] else EITHER_LINE_TOKEN
        line = Record(tokens, vertices, clauses=clauses)
        # A segment seen end on may give no fragment, but it meets the clip volume (5.2).
        hits = self.draw.selecting and bool((vertices.error[:, 0] < UNKNOWN).all())
        if segment.certain and (hits or not self.has_no_length(vertices)):
            return [line]
        return [line, gone] if segment.likely else [gone, line]
