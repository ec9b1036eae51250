"""The one trigger that essentials cannot describe."""

from collections.abc import Iterator

from conformance.deviations import features
from conformance.deviations.rewrites import Edits
from conformance.deviations.suspects import trigger
from conformance.deviations.trail import Moment, Trail
from reference import gl

CACHED = 36  # vertices


def _undrawn(trail: Trail, spoiled: list[Moment]) -> Edits:
    return features.without(trail, {m.source for m in spoiled if not m.step.per_vertex})


@trigger("long-strip-restarts", _undrawn)
def longer_than_the_cache(trail: Trail) -> Iterator[Moment]:
    for unit in trail.units():
        lines = (each for each in unit[-1].drawn if each.mode in (gl.LINE_STRIP, gl.LINE_LOOP))
        if any(len(each.vertices) > CACHED for each in lines):
            yield from unit
