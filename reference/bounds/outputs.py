"""What the specification permits for one primitive: any one of a few outputs.

An output's ``vertices`` are rows of window x, y, z and clip w, and then every permitted reading of
the colour and of the texture coordinate; ``Columns`` says where these are.

The model leaves every ``excuse`` empty. It is there so that a description of a known bug can add
that bug's exact output as a further, labelled, possibility.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

from reference.bounds.numbers import Bounded


class Reading(NamedTuple):
    start: int
    excuse: str | None = None


class Columns(NamedTuple):
    color: tuple[Reading, ...] = ()
    texture: tuple[Reading, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Output:
    clauses: tuple[str, ...] = ()  # what decided this output, the most specific first
    excuses: frozenset[str] = field(default=frozenset())
    unclipped: bool = False  # passed whole across the x and y planes, as only 4.6 permits


@dataclass(frozen=True)
class Nothing(Output):
    """No record."""

    is_culled: bool = False


@dataclass(frozen=True)
class Marker(Output):
    value: float


@dataclass(frozen=True)
class Record(Output):
    """One record with these vertices, in this order, and any of these tokens."""

    tokens: tuple[int, ...]
    vertices: Bounded


@dataclass(frozen=True)
class Ring(Output):
    """A convex polygon: filled in any pieces, outlined or as points, as ``mode`` says.

    An implementation that triangulates before it clips also makes a vertex where a diagonal meets
    a clip plane. Those are in the ring too, and are not ``required``.
    """

    mode: int
    vertices: Bounded
    required: tuple[bool, ...]
    boundary: tuple[bool, ...]  # of the edge that starts at each vertex
    planes: tuple[int | None, ...]  # the clip plane that made that edge
    made: tuple[bool, ...]  # whether clipping made each vertex
    clipped: bool = False
    resets: bool = True  # whether the first edge of an unclipped outline has the reset token


@dataclass(frozen=True)
class Region(Output):
    """An undecided primitive: up to ``most`` records whose vertices are within one row's bounds."""

    tokens: tuple[int, ...]
    vertices: Bounded
    most: int
    area: tuple[float, float] | None = None  # what its polygons must add up to, where known


@dataclass(frozen=True)
class Garbage(Output):
    """Any number of points, segments and polygons. The model never permits it."""


def is_undecided(outputs: list[Output]) -> bool:
    """Whether rounding, or the silence of the specification, leaves the output open."""
    legal = [output for output in outputs if not output.excuses]
    kinds = {type(output) for output in legal}
    return bool({Region, Garbage} & kinds) or (Nothing in kinds and len(kinds) > 1)
