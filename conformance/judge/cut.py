"""Whether all that is left of a full array could be the beginning of an output."""

from collections.abc import Callable

import numpy as np

from conformance.judge import values
from conformance.judge.matching import DIRECTION, PRIMITIVE_TOKENS, Flaw, Match, value_flaws
from conformance.observation import MASKED
from reference import gl
from reference.bounds.numbers import Bounded
from reference.bounds.outputs import Columns, Garbage, Marker, Output, Record, Region, Ring
from reference.grammar import Parsed, Values
from reference.permitted.polygons import TOKENS


def match(output: Output, parsed: Parsed, start: int, columns: Columns) -> Match | None:
    """As in a whole record, x and y decide, and any other wrong value is a flaw."""
    if not _has_its_form(output, parsed, start):
        return None
    if not isinstance(output, Record | Region | Ring):
        return Match(output, len(parsed))

    def flaws_against(rows: Bounded) -> list[Flaw] | None:
        def own(i: int, _: Values) -> Bounded:
            return rows[i : i + 1] if isinstance(output, Record) else rows

        return flaws_of(parsed, start, columns, own)

    flaws = flaws_against(output.vertices)
    is_segment = isinstance(output, Record) and len(output.vertices) == 2 and not output.excuses
    if flaws is None and is_segment and (other := flaws_against(output.vertices[::-1])) is not None:
        message = "The segment that the array's end cut off starts at its second end."
        flaws = [Flaw(DIRECTION, message, manner="reversed"), *other]
    return None if flaws is None else Match(output, len(parsed), flaws)


def flaws_of(
    parsed: Parsed, start: int, columns: Columns, rows_for: Callable[[int, Values], Bounded | None]
) -> list[Flaw] | None:
    """Of the vertices that are left. None if one is in the place of none of its rows."""
    flaws: list[Flaw] = []
    for i, vertex in enumerate(vertices(parsed, start)):
        if (rows := rows_for(i, vertex)) is None:
            return None
        if not begins_one_of(vertex, rows, parsed, columns):
            if not (wrong := _flaws(vertex, rows, parsed, columns)):
                return None
            flaws += wrong
    return flaws


def _has_its_form(output: Output, parsed: Parsed, start: int) -> bool:
    tail = parsed.values[parsed.end :]
    left = len(parsed) - start
    if isinstance(output, Garbage):
        return all(token in PRIMITIVE_TOKENS for token in [*parsed.tokens[start:], *tail[:1]])
    if isinstance(output, Marker):
        return left == 0 and tail.tolist() in ([], [gl.PASS_THROUGH_TOKEN])
    if isinstance(output, Ring) and (output.mode == gl.FILL or any(output.boundary)):
        tokens, most = TOKENS[output.mode], len(output.required)
        if output.mode == gl.FILL:
            most -= 2
    elif isinstance(output, Record | Region):
        tokens, most = output.tokens, output.most if isinstance(output, Region) else 1
    else:
        return False
    if left >= most or any(token not in tokens for token in [*parsed.tokens[start:], *tail[:1]]):
        return False
    if isinstance(output, Ring) and output.mode == gl.FILL and len(tail) > 1:
        # The polygon that was cut off must not claim more vertices than are left.
        return bool(sum(parsed.counts[start:].tolist()) - 2 * left + tail[1] - 2 <= most)
    return True


def vertices(parsed: Parsed, start: int) -> list[Values]:
    """The last may be only the beginning of one."""
    tail, size = parsed.values[parsed.end :], parsed.layout.size
    cut = tail[2:] if tail[:1].tolist() == [gl.POLYGON_TOKEN] else tail[1:]
    whole = [row for block in parsed.blocks(start) for row in block.vertices]
    return whole + [cut[offset : offset + size] for offset in range(0, len(cut), size)]


def padded(vertex: Values, size: int) -> Values:
    """As one whole row, whose further values match anything."""
    row = np.full((1, size), MASKED, np.uint32).view(np.float32)
    row[0, : len(vertex)] = vertex
    return row


def begins_one_of(vertex: Values, rows: Bounded, parsed: Parsed, columns: Columns) -> bool:
    fits = np.ones(len(rows), bool)
    for channel in values.channels(parsed.layout, columns):
        part = vertex[channel.returned]
        readings = (channel.expected(rows, reading)[:, : len(part)] for reading in channel.readings)
        fits &= np.any([values.fitting(part, reading).all(-1) for reading in readings], 0)
    return bool(fits.any())


def _flaws(vertex: Values, rows: Bounded, parsed: Parsed, columns: Columns) -> list[Flaw]:
    """Against the first of the rows that is in its place."""
    whole = padded(vertex, parsed.layout.size)
    there = np.flatnonzero(values.fitting(whole[:, :2], rows[:, :2]).all(-1))
    found = value_flaws(whole, rows[there[:1]], parsed, columns) if len(there) else []
    return [each for each in found if not each.excuse]
