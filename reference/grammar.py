"""The grammar of the feedback array (figure 5.2)."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reference import gl
from reference.bounds.numbers import Ints

Values = NDArray[np.float32]

# Vertices after each token; a polygon gives its own count, and a marker has one plain value.
VERTEX_COUNTS = {
    gl.POINT_TOKEN: 1,
    gl.LINE_TOKEN: 2,
    gl.LINE_RESET_TOKEN: 2,
    gl.BITMAP_TOKEN: 1,
    gl.DRAW_PIXEL_TOKEN: 1,
    gl.COPY_PIXEL_TOKEN: 1,
    gl.PASS_THROUGH_TOKEN: 0,
}
# Table 5.2: the coordinates of each type, and whether a colour and a texture coordinate follow.
TYPES = {
    gl.TYPE_2D: (2, False, False),
    gl.TYPE_3D: (3, False, False),
    gl.TYPE_3D_COLOR: (3, True, False),
    gl.TYPE_3D_COLOR_TEXTURE: (3, True, True),
    gl.TYPE_4D_COLOR_TEXTURE: (4, True, True),
}
_STREAK = 16  # after this many records alike, look ahead for more of them in one step


class Layout(NamedTuple):
    """How many values of each kind a vertex has."""

    coordinates: int
    color: int
    texture: int

    @staticmethod
    def of(feedback_type: int, color_size: int) -> Layout:
        coordinates, color, texture = TYPES[feedback_type]
        return Layout(coordinates, color * color_size, texture * 4)

    @property
    def size(self) -> int:
        return self.coordinates + self.color + self.texture

    @property
    def names(self) -> list[str]:
        color = ["index"] if self.color == 1 else list("RGBA"[: self.color])
        return [*"xyzw"[: self.coordinates], *color, *"strq"[: self.texture]]


class Block(NamedTuple):
    """One record: a token, and its vertices as rows. A marker has one row of one value."""

    token: int
    vertices: Values


class Malformed(NamedTuple):
    offset: int
    reason: str


@dataclass(frozen=True)
class Parsed:
    """The complete records, up to ``end``. After them comes a cut block, a fault, or nothing."""

    values: Values
    layout: Layout
    tokens: Ints
    counts: Ints  # of vertices
    starts: Ints  # the offset of each record's first value after its token and count
    end: int
    malformed: Malformed | None = None

    def __len__(self) -> int:
        return len(self.tokens)

    @property
    def is_cut(self) -> bool:
        return self.malformed is None and self.end < len(self.values)

    def block(self, i: int) -> Block:
        start, count = int(self.starts[i]), int(self.counts[i])
        values = self.values[start : start + (count * self.layout.size or 1)]
        return Block(int(self.tokens[i]), values.reshape(count or 1, -1))

    def blocks(self, start: int = 0, stop: int | None = None) -> list[Block]:
        return [self.block(i) for i in range(len(self))[start:stop]]


def parse(values: Values, layout: Layout) -> Parsed:
    """Never fails: a buffer that breaks the grammar is parsed up to the place where it does."""
    total, size, view = len(values), layout.size, np.ascontiguousarray(values).data
    runs: list[tuple[int, int, int, int, int]] = []  # token, count, start, length, repeats
    offset, streak, previous = 0, 0, (0, 0)
    malformed = None
    while offset < total:
        token: float = view[offset]
        count: float | None = VERTEX_COUNTS.get(token)  # type: ignore[call-overload]
        header = 1
        if token == gl.POLYGON_TOKEN:
            if offset + 1 == total:
                break
            count, header = float(view[offset + 1]), 2
            if not (count >= 3 and count.is_integer()):
                malformed = Malformed(offset + 1, f"a polygon cannot have {count:g} vertices")
                break
        elif count is None:
            malformed = Malformed(offset, f"{token:g} is not a feedback token")
            break
        kind = (int(token), int(count))
        length = header + (kind[1] * size or 1)
        if offset + length > total:
            break
        streak, previous = streak + 1 if kind == previous else 1, kind
        repeats = 1 if streak < _STREAK else _repeats(values, offset, header, length, 4 * streak)
        runs.append((*kind, offset + header, length, repeats))
        offset += length * repeats
        streak += repeats - 1
    tokens, counts, starts, lengths, repeat = np.array(runs, np.intp).reshape(-1, 5).T
    within = np.arange(repeat.sum()) - (repeat.cumsum() - repeat).repeat(repeat)
    starts = (starts.repeat(repeat) + within * lengths.repeat(repeat)).astype(np.intp, copy=False)
    tokens, counts = tokens.repeat(repeat), counts.repeat(repeat)
    return Parsed(values, layout, tokens, counts, starts, offset, malformed)


def _repeats(values: Values, offset: int, header: int, length: int, most: int) -> int:
    """How many whole records in a row start as the one at ``offset`` does."""
    count = min(most, (len(values) - offset) // length)
    headers = values[offset : offset + count * length].reshape(count, length)[:, :header]
    same = (headers == headers[0]).all(1)
    return count if same.all() else int(same.argmin())


def serialize(blocks: Iterable[Block]) -> Values:
    parts: list[Sequence[float] | Values] = [[]]
    for token, vertices in blocks:
        parts += [
            [token, len(vertices)] if token == gl.POLYGON_TOKEN else [token],
            vertices.ravel(),
        ]
    return np.concatenate(parts).astype(np.float32)
