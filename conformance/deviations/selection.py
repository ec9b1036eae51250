"""Signatures of bugs in selection."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from conformance.deviations.signature import excused, signature
from reference import gl
from reference.batch import Batch
from reference.draw import Draw
from reference.selection import DEPTH_SCALE, Hit, HitGroup, Interval
from reference.shapes import Shape


@signature("select-polygon-mode")
class SelectPolygonMode(Batch):
    """The hit is that of the edges or vertices that feedback would report, bugs and all."""

    def __init__(self, draw: Draw, part: slice = slice(None)) -> None:
        super().__init__(draw, part)
        self.part = part

    @cached_property
    def as_feedback(self) -> Batch:
        strict = replace(self.capabilities, version=min(self.capabilities.version, (4, 5)))
        return type(self)(replace(self.draw, selecting=False, capabilities=strict), self.part)

    def permitted(self, i: int) -> list[Shape]:
        shapes = super().permitted(i)
        if self.draw.selecting and self.size > 2 and self.state.polygon_mode != (gl.FILL, gl.FILL):
            shapes += [
                excused(shape, "select-polygon-mode") for shape in self.as_feedback.shapes(i)
            ]
        return shapes


def _wrapped(interval: Interval) -> Iterator[tuple[int, int]]:
    """What the depths in an interval that are not from 0 to under 1 become, modulo 2^32."""
    low, high = max(interval[0], -4), min(interval[1] + 1e-7, 5)
    for period in range(math.floor(low), math.floor(high) + 1):
        if period:
            start, end = max(low - period, 0), min(high - period, 1)
            yield int(start * DEPTH_SCALE), math.ceil(end * DEPTH_SCALE)


def _is_never_negative(batch: Batch) -> bool:
    """Whether no clipping, rounding or offset can take a window depth below 0."""
    state, clip = batch.state, batch.clip
    plain = state.depth_range == (0, 1) and not any(state.polygon_offset)
    exact = not clip.error.any() and (clip.value[:, 3] == 1).all()
    return bool(plain and exact and (abs(clip.value[:, :3]) <= 1).all() and batch.inside.all())


@signature("select-depth-wraps")
class SelectDepthWraps(HitGroup):
    def outcomes(self) -> list[Hit]:
        hits = super().outcomes()
        for (span, _), hit in zip(self.spans(), list(hits), strict=True):
            if not hit.possible:
                continue
            # The running minimum starts at 1, and the running maximum at 0 or -1.
            least = (min(span.least[0], 1), min(span.least[1], 1))
            greatest = (max(span.greatest[0], -1 if hit.certain else least[0]), span.greatest[1])
            if self.batches and all(_is_never_negative(batch) for batch in self.batches):
                least, greatest = ((max(low, 0), high) for low, high in (least, greatest))
            pairs = itertools.product(
                [hit.least, *_wrapped(least)], [hit.greatest, *_wrapped(greatest)]
            )
            excuses = hit.excuses | {"select-depth-wraps"}
            hits += [Hit(True, hit.certain, *pair, excuses) for pair in list(pairs)[1:]]
        return hits
