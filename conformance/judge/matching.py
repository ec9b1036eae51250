"""Whether the records at some place in the array are one output of one primitive.

Records are matched to an output by their kind and by x and y. Anything else that is wrong with them
is a flaw of the match, so that one wrong value does not lose the place in the array.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from conformance.judge import values
from conformance.observation import UNTOUCHED
from reference import gl
from reference.api.enums import name_of
from reference.bounds.numbers import LARGEST, Bounded, Floats, always
from reference.bounds.outputs import Columns, Garbage, Marker, Nothing, Output, Record, Region, Ring
from reference.grammar import Parsed, Values
from reference.permitted import aspects
from reference.permitted.polygons import TOKENS

LINE_TOKENS = TOKENS[gl.LINE]
PRIMITIVE_TOKENS = [token for tokens in TOKENS.values() for token in tokens]
LOCATED_AT_ONCE = 64  # or memory would grow with the square of a polygon's size
TOKEN, WINDING, DIRECTION, MARKER = "token", "winding", "direction", "marker"
OF_FORM = (TOKEN, WINDING, DIRECTION)  # flaws of a record that are in no one value of it
_NAMES = {
    aspects.POSITION: "x, y",
    aspects.DEPTH: "z",
    aspects.W: "w",
    aspects.COLOR: "the colour",
    aspects.TEXTURE: "the texture coordinate",
}


class Flaw(NamedTuple):
    kind: str
    message: str
    excuse: str | None = None
    times: int = 1
    manner: str = ""
    components: tuple[str, ...] = ()
    values: tuple[float, ...] = ()
    off_by: float = np.inf


@dataclass(frozen=True)
class Match:
    output: Output
    end: int  # the record after the last that was matched
    flaws: Sequence[Flaw] = ()
    corners: Sequence[int] = ()  # the output's vertex for each returned vertex


def value_flaws(returned: Values, rows: Bounded, parsed: Parsed, columns: Columns) -> list[Flaw]:
    """``returned`` has an axis of vertices, and may have one of primitives before it."""
    flaws = []
    for channel, excuse, wrong in values.mismatches(returned, rows, parsed.layout, columns):
        first = tuple(np.argwhere(wrong)[0])
        every = rows.broadcast(*wrong.shape, rows.value.shape[-1])
        expected = channel.expected(every, channel.readings[0])
        got, names = returned[..., channel.returned], parsed.layout.names[channel.returned]
        off = ~values.fitting(got[wrong], expected[wrong])
        components = tuple(name for i, name in enumerate(names) if off[:, i].any())
        what = "the index" if names == ["index"] else _NAMES[channel.aspect]
        manner, shown = "", got[first]
        if (shown.view(np.uint32) == UNTOUCHED).any():
            manner = "never written"
        elif names[0] == "R" and _is_unclamped(shown[off[0]], expected[first][off[0]]):
            manner = "not clamped"
        message = (
            f"At the vertex at {values.format_values(returned[first][:2])}, {what} "
            f"is {values.format_values(shown)}; it must be "
            f"{values.format_values(expected[first].value)} "
            f"(within {expected[first].error.max():.2g})."
        )
        times = int(wrong.any(-1).sum())
        off_by = np.inf if excuse else values.furthest(got[wrong], every[wrong], channel)
        details = (manner, components, tuple(shown.tolist()), off_by)
        flaws.append(Flaw(channel.aspect, message, excuse, times, *details))
    return flaws


def _is_unclamped(color: Values, expected: Bounded) -> bool:
    return bool(((abs(color - 0.5) > 0.5) & expected.contains(color.clip(0, 1))).all())


def matches(output: Output, parsed: Parsed, start: int, columns: Columns) -> Iterator[Match]:
    if isinstance(output, Nothing):
        yield Match(output, start)
    elif isinstance(output, Garbage):
        others = np.flatnonzero(~np.isin(parsed.tokens[start:], PRIMITIVE_TOKENS))
        last = start + int(others[0]) if len(others) else len(parsed)
        yield from (Match(output, end) for end in range(start, last + 1))
    elif isinstance(output, Region):
        yield from _match_region(output, parsed, start, columns)
    elif isinstance(output, Ring):
        yield from _match_ring(output, parsed, start, columns)
    elif start < len(parsed) and isinstance(output, Marker):
        yield from _match_marker(output, parsed, start)
    elif start < len(parsed) and isinstance(output, Record):
        yield from _match_record(output, parsed, start, columns)


def _match_marker(output: Marker, parsed: Parsed, start: int) -> Iterator[Match]:
    token, returned = parsed.block(start)
    if token == gl.PASS_THROUGH_TOKEN:
        expected = np.float32(output.value)
        same = returned.tobytes() == expected.tobytes() or not abs(expected) <= LARGEST
        message = f"The marker {expected!s} came back as {returned[0, 0]!s}."
        flaw = Flaw(MARKER, message, values=(float(returned[0, 0]),))
        yield Match(output, start + 1, [] if same else [flaw])


def _match_record(output: Record, parsed: Parsed, start: int, columns: Columns) -> Iterator[Match]:
    token, returned = parsed.block(start)
    flaws = []
    if token not in output.tokens:
        if output.excuses or not (token in LINE_TOKENS and output.tokens[0] in LINE_TOKENS):
            return
        message = f"A segment has {name_of(token)}, not {name_of(output.tokens[0])}."
        flaws.append(Flaw(TOKEN, message, manner=name_of(token)))

    def flaws_of(vertices: Values) -> list[Flaw] | None:
        is_there = always(output.vertices[:, :2].contains(vertices[:, :2]))
        return value_flaws(vertices, output.vertices, parsed, columns) if is_there else None

    forwards = flaws_of(returned)
    if token in LINE_TOKENS and _faults(forwards):
        backwards = flaws_of(returned[::-1].copy())
        if backwards is not None and _faults(backwards) < _faults(forwards):
            size = parsed.layout.coordinates
            first, second = (values.format_values(end[:size]) for end in returned)
            message = f"A segment came back reversed: it runs from {first} to {second}."
            flaws += [Flaw(DIRECTION, message, manner="reversed"), *backwards]
            yield Match(output, start + 1, flaws, (1, 0))
            return
    if forwards is not None:
        yield Match(output, start + 1, flaws + forwards, range(len(returned)))


def _faults(flaws: list[Flaw] | None) -> float:
    return np.inf if flaws is None else sum(not flaw.excuse for flaw in flaws)


def _match_region(output: Region, parsed: Parsed, start: int, columns: Columns) -> Iterator[Match]:
    least, most = output.area or (0, np.inf)
    area, flaws = 0.0, []
    if least <= 0:
        yield Match(output, start)
    for i in range(start, min(start + output.most, len(parsed))):
        token, returned = parsed.block(i)
        if token not in output.tokens or not output.vertices[:, :2].contains(returned[:, :2]).all():
            return
        flaws += value_flaws(returned, output.vertices, parsed, columns)
        if output.area:
            area += abs(polygon_area(returned))
        if least <= area <= most:
            yield Match(output, i + 1, list(flaws))


def polygon_area(vertices: Values | Floats) -> float:
    x, y = vertices[:, :2].astype(np.float64).T
    return float(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def locate(returned: Values, ring: Bounded) -> list[int] | None:
    """The vertex of the ring at each returned vertex, if every one is at some."""
    corners: list[int] = []
    for start in range(0, len(returned), LOCATED_AT_ONCE):
        part = returned[start : start + LOCATED_AT_ONCE, None, :2]
        offset = abs(part - ring.value[:, :2]) / ring.error[:, :2]
        distance = np.maximum(offset[..., 0], offset[..., 1])
        if not distance.min(1).max() <= 1:
            return None
        corners += distance.argmin(1).tolist()
    return corners


def _match_ring(ring: Ring, parsed: Parsed, start: int, columns: Columns) -> Iterator[Match]:
    rule = {gl.FILL: _fills, gl.LINE: _outlines, gl.POINT: _marks}[ring.mode]
    pieces: list[list[int]] = []
    blocks: list[Values] = []
    triangles, fewest_triangles = 0, sum(ring.required) - 2
    for end in range(start, min(start + len(ring.required), len(parsed)) + 1):
        if end > start:
            token, returned = parsed.block(end - 1)
            piece = locate(returned, ring.vertices) if token in TOKENS[ring.mode] else None
            if piece is None:
                return
            pieces.append(piece)
            triangles += len(piece) - 2
            blocks.append(returned)
        if ring.mode == gl.FILL and triangles < fewest_triangles:
            continue
        flaws = []
        if not rule(ring, pieces):
            if ring.mode != gl.FILL or not _fills(ring, [_forwards(piece) for piece in pieces]):
                continue
            flaws.append(
                Flaw(
                    WINDING,
                    "A polygon winds the other way from the one that was drawn.",
                    manner="reversed",
                )
            )
        corners = [corner for piece in pieces for corner in piece]
        if corners:
            flaws += value_flaws(np.concatenate(blocks), ring.vertices[corners], parsed, columns)
        if ring.mode == gl.LINE and not ring.clipped:
            tokens = parsed.tokens[start:end].tolist()
            if ring.resets:
                flaws += _reset_flaws(tokens)
            elif gl.LINE_RESET_TOKEN in tokens:
                return
        yield Match(ring, end, flaws, corners)
        if ring.mode != gl.POINT or all(ring.required):
            return


def _goes_round_once(corners: Sequence[int]) -> bool:
    return sum(b <= a for a, b in zip(corners, [*corners[1:], corners[0]], strict=True)) == 1


def _forwards(piece: list[int]) -> list[int]:
    return piece if _goes_round_once(piece) else piece[::-1]


def _fills(ring: Ring, pieces: list[list[int]]) -> bool:
    """Pieces that all wind one way cover a polygon once if their inner edges cancel in pairs."""
    if not pieces or not all(_goes_round_once(piece) for piece in pieces):
        return False
    edges: Counter[tuple[int, int]] = Counter()
    for piece in pieces:
        for a, b in zip(piece, piece[1:] + piece[:1], strict=True):
            if edges[b, a]:
                edges[b, a] -= 1
            else:
                edges[a, b] += 1
    return _covers(ring, list(edges.elements()), (True,) * len(ring.required))


def _covers(ring: Ring, edges: list[tuple[int, int]], wanted: Sequence[bool]) -> bool:
    """Whether the edges run along each wanted side of the ring once, and nowhere else."""
    size = len(wanted)
    times = [0] * size
    for a, b in edges:
        sides = [(a + step) % size for step in range((b - a) % size)]
        if not sides or any(ring.required[side] for side in sides[1:]):
            return False
        for side in sides:
            times[side] += 1
    return times == list(wanted)


def _outlines(ring: Ring, pieces: list[list[int]]) -> bool:
    """Neither the order of a polygon's edges nor their direction is specified."""
    size = len(ring.required)

    def forwards(a: int, b: int) -> tuple[int, int]:
        between = ((a + step) % size for step in range(1, (b - a) % size))
        return (b, a) if any(ring.required[corner] for corner in between) else (a, b)

    return _covers(ring, [forwards(*piece) for piece in pieces], ring.boundary)


def _marks(ring: Ring, pieces: list[list[int]]) -> bool:
    """The vertices that start a boundary edge, once each (3.5.4)."""
    corners = {corner for (corner,) in pieces}
    allowed = {i for i, boundary in enumerate(ring.boundary) if boundary}
    return (
        len(corners) == len(pieces)
        and {i for i in allowed if ring.required[i]} <= corners <= allowed
    )


def _reset_flaws(tokens: list[int]) -> list[Flaw]:
    if tokens == [gl.LINE_RESET_TOKEN, *[gl.LINE_TOKEN] * len(tokens)][: len(tokens)]:
        return []
    places = [str(i + 1) for i, token in enumerate(tokens) if token == gl.LINE_RESET_TOKEN]
    found = f"is on edge {' and '.join(places)}" if places else "is on no edge"
    message = f"The reset token {found} of a polygon; it must be on the first alone."
    token = gl.LINE_TOKEN if tokens[0] == gl.LINE_TOKEN else gl.LINE_RESET_TOKEN
    return [Flaw(TOKEN, message, manner=name_of(token))]
