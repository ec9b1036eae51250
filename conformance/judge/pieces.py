"""Whether some records are one primitive, split or cut at a guard band (4.6, 13.7)."""

from collections.abc import Iterator

import numpy as np

from conformance.judge import cut, matching
from conformance.judge.matching import Flaw, Match
from reference import gl
from reference.bounds.numbers import Bounded, Floats, joined, unknown
from reference.bounds.outputs import Columns, Record, Ring
from reference.grammar import Parsed, Values
from reference.permitted.pieces import Pieces
from reference.permitted.polygons import TOKENS
from reference.pipeline import clipping

MOST_PIECES = 256


def _mode(output: Pieces) -> int:
    return output.whole.mode if isinstance(output.whole, Ring) else gl.LINE


def _on_primitive(output: Pieces, parsed: Parsed, start: int) -> Iterator[Bounded]:
    """The rows of each record from ``start`` on, for as long as they lie on the primitive."""
    for i in range(start, min(start + MOST_PIECES, len(parsed))):
        token, returned = parsed.block(i)
        if token not in TOKENS[_mode(output)] or not np.isfinite(returned[:, :2]).all():
            return
        rows = []
        for xy in returned[:, :2].astype(np.float64):
            if (row := output.vertex_at(xy)) is None:
                return
            rows.append(row[None])
        yield joined(rows, 0)


def matches(output: Pieces, parsed: Parsed, start: int, columns: Columns) -> Iterator[Match]:
    covers = {gl.FILL: _fill, gl.LINE: _trace, gl.POINT: _mark}[_mode(output)]
    pieces: list[Floats] = []
    flaws: list[Flaw] = []
    slack = 0.0 if output.visible is None else float(output.visible.vertices.error[:, :2].max())
    for end, rows in enumerate(_on_primitive(output, parsed, start), start + 1):
        flaws += matching.value_flaws(parsed.block(end - 1).vertices, rows, parsed, columns)
        pieces.append(rows.value[:, :2])
        slack = max(slack, float(rows.error[:, :2].max()))
        if covers(output, pieces, slack) and _has_its_tokens(output, parsed.tokens[start:end]):
            yield Match(output, end, list(flaws))


def cut_match(output: Pieces, parsed: Parsed, start: int, columns: Columns) -> Match | None:
    """If all that is left of a full array could be the first pieces."""
    rows, tail = list(_on_primitive(output, parsed, start)), parsed.values[parsed.end :]
    if start + len(rows) < len(parsed) or (len(tail) and tail[0] not in TOKENS[_mode(output)]):
        return None

    def row_at(_: int, vertex: Values) -> Bounded | None:
        if len(vertex) < 2:
            return unknown(1, output.whole.vertices.value.shape[-1])  # an x alone places nothing
        row = output.vertex_at(vertex[:2].astype(np.float64))
        return None if row is None else row[None]

    flaws = cut.flaws_of(parsed, start, columns, row_at)
    return None if flaws is None else Match(output, len(parsed), flaws)


def _has_its_tokens(output: Pieces, tokens: np.ndarray) -> bool:
    """Only a cut leaves the stipple counter open (3.4.2), and a split must not restart it."""
    visible = output.visible
    if isinstance(visible, Record) and len(visible.tokens) == 1:
        first = visible.tokens[0]
    elif isinstance(visible, Ring) and visible.mode == gl.LINE and not visible.clipped:
        first = gl.LINE_RESET_TOKEN
    else:
        return True
    return bool(tokens[0] == first and (tokens[1:] == gl.LINE_TOKEN).all())


def _view(output: Pieces, inset: float = 0) -> Floats:
    x, y, width, height = output.viewport
    left, right, bottom, top = x + inset, x + width - inset, y + inset, y + height - inset
    return np.array([[left, bottom], [right, bottom], [right, top], [left, top]])


def _area(polygon: Floats) -> float:
    return matching.polygon_area(polygon) if len(polygon) > 2 else 0.0


def _within(polygon: Floats, window: Floats) -> Floats:
    """The part of a polygon or a segment that is inside a convex window."""
    window = window if _area(window) >= 0 else window[::-1]
    for start, end in zip(window, np.roll(window, -1, 0), strict=True):
        levels = (polygon - start) @ ((end - start)[::-1] * (-1, 1))
        kept = []
        for i, level in enumerate(levels):
            j = (i + 1) % len(levels)
            if level >= 0:
                kept.append(polygon[i])
            if (level >= 0) != (levels[j] >= 0):
                kept.append(polygon[i] + (polygon[j] - polygon[i]) * level / (level - levels[j]))
        polygon = np.array(kept).reshape(-1, 2)
    return polygon


def _fill(output: Pieces, pieces: list[Floats], slack: float) -> bool:
    """In view, the pieces wind as the polygon does, add up to it, and do not overlap."""
    wanted = _area(output.visible.vertices.value[:, :2]) if output.visible else 0.0
    parts = [part for piece in pieces if len(part := _within(piece, _view(output))) > 2]
    tolerance = slack * sum(float(np.ptp(part, axis=0).sum()) for part in parts)
    areas = [_area(part) for part in parts]
    if abs(sum(areas) - wanted) > tolerance or sum(map(abs, areas)) > abs(wanted) + tolerance:
        return False
    solid = [part for part, area in zip(parts, areas, strict=True) if area]
    overlaps = (_area(_within(a, b)) for i, a in enumerate(solid) for b in solid[:i])
    return sum(map(abs, overlaps)) <= tolerance


def _edges(visible: Record | Ring | None) -> list[Floats]:
    """Those that show whatever the guard band: not the ones that the x and y planes made."""
    if visible is None:
        return []
    xy = visible.vertices.value[:, :2]
    if isinstance(visible, Record):
        return [xy]
    return [
        xy[[i, (i + 1) % len(xy)]]
        for i, (boundary, plane) in enumerate(zip(visible.boundary, visible.planes, strict=True))
        if boundary and plane not in range(clipping.XY_PLANES)
    ]


def _length(points: Floats) -> float:
    return float(np.hypot(*np.ptp(points, axis=0))) if len(points) else 0.0


def _trace(output: Pieces, pieces: list[Floats], slack: float) -> bool:
    """In view, the pieces run along each edge once, and nowhere else."""
    is_segment, used = isinstance(output.whole, Record), np.zeros(len(pieces))
    for edge in _edges(output.visible):
        length = _length(edge)
        if length <= 4 * slack:
            continue
        along = (edge[1] - edge[0]) / length
        spans = []
        for i, piece in enumerate(pieces):
            reach = 2 * slack * (1 + _length(piece) / length)
            if abs((piece - edge[0]) @ (along[::-1] * (-1, 1))).max() <= reach:
                ends = ((piece - edge[0]) @ along).clip(0, length).tolist()
                spans.append(ends if is_segment else sorted(ends))
                used[i] += abs(ends[1] - ends[0])
        if not is_segment:
            spans = sorted(span for span in spans if span[1] > span[0])
        joints = np.array([0, *np.ravel(spans), length]).reshape(-1, 2)
        if (np.ptp(joints, axis=1) > 4 * slack).any() or any(a > b + slack for a, b in spans):
            return False
    shown = [_length(_within(piece, _view(output, 2 * slack))) for piece in pieces]
    return bool((shown <= used + 8 * slack).all()) and _is_closed(output, pieces, slack)


def _is_closed(output: Pieces, pieces: list[Floats], slack: float) -> bool:
    """Wherever an outline is cut, the cut is an edge of it (2.12)."""
    if not isinstance(output.whole, Ring) or not all(output.whole.boundary):
        return True
    ends = np.concatenate(pieces)
    return bool(((abs(ends[:, None] - ends) <= slack).all(-1).sum(1) > 1).all())


def _mark(output: Pieces, pieces: list[Floats], slack: float) -> bool:
    """The corners in view come once each. A guard band puts the rest outside."""
    assert isinstance(output.whole, Ring)
    points, whole = np.concatenate(pieces), output.whole

    def is_in_view(xy: Floats, inset: float) -> np.ndarray:
        low, _, high, _ = _view(output, inset)
        return np.asarray(((xy >= low) & (xy <= high)).all(1))

    corners = whole.vertices.value[:, :2]
    at = (abs(points[:, None] - corners) <= slack).all(-1) & np.array(whole.boundary)
    needed = is_in_view(corners, slack) & whole.boundary & whole.required
    return bool(
        (at.sum(0)[needed] == 1).all()
        and at[is_in_view(points, slack)].any(1).all()
        and not is_in_view(points, -slack).all()
    )
