"""What a C reproducer can check, as plain data.

``after`` is the number of the call that a check follows; the stream's length stands for its end.
An array is named by the number of the call that bound it.
"""

from dataclasses import dataclass
from typing import NamedTuple

Range = tuple[float, float]


class Near(NamedTuple):
    value: float
    error: float  # infinite: any value


@dataclass(frozen=True)
class Check:
    after: int


@dataclass(frozen=True)
class Survives(Check):
    """No call crashes or hangs."""


@dataclass(frozen=True)
class ErrorIs(Check):
    """At the stream's end, ``skipped`` errors are read before the one that is checked."""

    codes: tuple[int, ...]
    skipped: int = 0


@dataclass(frozen=True)
class ErrorComes(Check):
    """One of these codes is read at some time after the call ``raised``."""

    raised: int
    codes: tuple[int, ...]


@dataclass(frozen=True)
class ValueIs(Check):
    """What a query gives. For a pointer the values are arrays, or None."""

    values: tuple[int | None, ...]


@dataclass(frozen=True)
class SamePixels(Check):
    first: int  # the earlier glReadPixels
    count: int
    pixel_size: int


@dataclass(frozen=True)
class GuardsIntact(Check):
    array: int


@dataclass(frozen=True)
class Unchanged(Check):
    array: int
    since: int


@dataclass(frozen=True)
class SameStart(Check):
    """The pass that ``short`` ends holds the start of the one that ``whole`` ends."""

    short: int
    short_array: int
    whole: int
    whole_array: int


@dataclass(frozen=True)
class ResultIn(Check):
    limits: Range | None  # None if the output cannot fit
    may_overflow: bool


@dataclass(frozen=True)
class FeedbackParses(Check):
    """Says which array the checks that follow are of. It is one itself if the array did not."""

    array: int
    names: tuple[str, ...]  # of the values of a vertex
    is_well_formed: bool


@dataclass(frozen=True)
class Tally(Check):
    """A total over all records. Its lower limit does not hold for an array that overflowed."""

    limits: Range
    may_overflow: bool


@dataclass(frozen=True)
class TokenCount(Tally):
    tokens: tuple[int, ...]


@dataclass(frozen=True)
class VertexCount(Tally):
    """Vertices with this x and y, and with any further values from ``column`` on."""

    place: tuple[Near, ...]
    column: int = 0


@dataclass(frozen=True)
class Area(Tally):
    turn: int  # 1: anticlockwise polygons, -1: clockwise ones, 0: all


@dataclass(frozen=True)
class TokenAt(Check):
    record: int
    tokens: tuple[int, ...]


@dataclass(frozen=True)
class MarkerIs(Check):
    number: int
    value: float


@dataclass(frozen=True)
class VerticesAmong(Check):
    """Rows are x, y and the values from ``column`` on. -1 is every record, or every corner."""

    rows: tuple[tuple[Near, ...], ...]
    column: int
    record: int = -1
    corner: int = -1


class HitRow(NamedTuple):
    least: tuple[int, int]
    greatest: tuple[int, int]
    names: tuple[int, ...]


@dataclass(frozen=True)
class HitsAmong(Check):
    array: int
    rows: tuple[HitRow, ...]
    record: int = -1  # every one


@dataclass(frozen=True)
class NotTheRecordedOutput(Check):
    """The last resort. ``checksum`` is the CRC-32 of the array's first ``length`` values."""

    array: int
    result: int
    length: int
    checksum: int


@dataclass(frozen=True)
class NotTheRecordedErrors(Check):
    """The last resort: all that glGetError returns, in the stream and after it."""

    codes: tuple[int, ...]
