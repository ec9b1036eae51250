"""What to say of a primitive that came back, but with something wrong."""

import numpy as np

from conformance.judge import matching, rendering, values
from conformance.judge.matching import Flaw
from conformance.judge.misplaced import describe, is_clipped
from conformance.judge.steps import Source, Step
from reference.bounds.outputs import Output, Ring
from reference.grammar import Layout, Parsed
from reference.permitted import aspects
from reference.permitted.primitives import Primitives

_INTERPOLATED = (aspects.W, aspects.COLOR, aspects.TEXTURE)


def clauses_of(
    kind: str, output: Output, primitives: Source, context: tuple[str, ...], counts: tuple[str, ...]
) -> tuple[str, ...]:
    record = primitives.clauses[aspects.RECORD]
    if kind == aspects.RECORD:
        return output.clauses + record
    if kind == matching.DIRECTION:
        return ("line.direction", *output.clauses * is_clipped(output), *record)
    if kind == matching.TOKEN:
        own = ("line.polygon-reset",) if isinstance(output, Ring) else output.clauses
        return own + record
    if kind == matching.WINDING:
        return ("polygon.winding", *output.clauses, *record)
    if kind == matching.MARKER:
        return ("marker.value", *record, *context)
    clipped = is_clipped(output)
    interpolated = ("clip.attributes",) * (clipped and kind in _INTERPOLATED)
    return interpolated + output.clauses * clipped + primitives.clauses[kind] + record + counts[:-2]


def is_copied(flaw: Flaw, step: Step, layout: Layout) -> bool:
    """Whether a wrong value of a clipped primitive is that of a vertex clipped away."""
    primitives, i = step.primitives, step.index
    if flaw.excuse or not isinstance(primitives, Primitives) or flaw.kind not in _INTERPOLATED:
        return False
    channels = values.channels(layout, primitives.columns)
    channel = next(each for each in channels if each.aspect == flaw.kind)
    own = channel.expected(primitives.vertices[i], channel.readings[0])
    outside = (primitives.distances.high[i] < 0).any(1)
    return bool(own[outside].contains(np.array(flaw.values)).all(1).any())


def contrast(step: Step, legal: Output, parsed: Parsed) -> str:
    expected = rendering.blocks_of(legal, parsed.layout, step.primitives.columns)
    returned = parsed.blocks(step.start, step.end)
    size = parsed.layout.coordinates
    wanted = describe(expected, len(expected), size=size)
    if not returned:
        return f"{wanted} did not come back."
    if not expected:
        return f"{describe(returned, len(returned), size=size)} should not be there."
    return f"{wanted} came back as {describe(returned, len(returned), 'a', size)}."
