"""What the judge returns."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from reference import gl

# The kinds of record, as a discrepancy names them. ARRAY stands for a pass's output as a whole.
POINT, LINE, POLYGON, RASTER, MARKER = "point", "line", "polygon", "raster", "marker"
HIT, ARRAY = "hit", "array"
RECORDS = {
    gl.POINT_TOKEN: POINT,
    gl.LINE_TOKEN: LINE,
    gl.LINE_RESET_TOKEN: LINE,
    gl.POLYGON_TOKEN: POLYGON,
    gl.BITMAP_TOKEN: RASTER,
    gl.DRAW_PIXEL_TOKEN: RASTER,
    gl.COPY_PIXEL_TOKEN: RASTER,
    gl.PASS_THROUGH_TOKEN: MARKER,
}
# One fault in which records come back can show as any of these, depending on its neighbours.
GEOMETRY = "geometry"
_OF_GEOMETRY = {
    *("missing", "extra", "records", "position", "order", "count", "grammar", "overflow"),
    *("hit", "hit missing", "hit extra", "hit depth", "hit names"),
}
NOT_COUNTED = "written but not counted"  # a manner
ENTRY_POINTS = "entry points"  # the kind of the one finding that has no stream
KINDS = _OF_GEOMETRY | {
    *("depth", "w", "color", "texture", "token", "direction", "winding", "marker"),
    *("error", "result", "stray write", "pixels", "crash", "timeout"),
}


def family_of(kind: str) -> str:
    return GEOMETRY if kind in _OF_GEOMETRY else kind


@dataclass(frozen=True)
class Discrepancy:
    """One kind of wrong result of one call, however many of its primitives show it."""

    kind: str
    clauses: tuple[str, ...]  # all that apply to it, the most specific first
    call: int
    message: str
    deviation: str | None = None  # the catalogued bug that this is
    count: int = 1
    pass_end: int | None = None  # the glRenderMode call that ended its pass
    record: str = ""  # the kind of record, or the command that gave a wrong answer
    manner: str = ""  # how it is wrong, such as "reversed" or "unclipped", where that is plain
    components: tuple[str, ...] = ()  # the wrong columns of a vertex or a hit
    values: tuple[float, ...] = ()  # what came back in the first wrong place
    cause: str | None = None  # the uncatalogued bug that this is, from a baseline or this run
    off_by: float = math.inf  # the furthest that a vertex's value lies from what is permitted

    @property
    def clause(self) -> str:
        return self.clauses[0]

    @property
    def family(self) -> str:
        return family_of(self.kind)

    @property
    def symptom(self) -> str:
        return f"{self.kind} {self.record}"

    @property
    def is_explained(self) -> bool:
        return bool(self.deviation or self.cause)

    def has_values(self, values: Sequence[float]) -> bool:
        is_as_long = len(values) == len(self.values)
        return is_as_long and bool(np.allclose(self.values, values, 1e-3, 1e-4))


@dataclass
class Judgement:
    discrepancies: list[Discrepancy] = field(default_factory=list)
    decided: Counter[str] = field(default_factory=Counter)  # checks that could fail, by clause
    primitives: int = 0
    excuses_a_clipped_polygon: bool = False
    undecided: int = 0  # primitives for which rounding allowed several outputs
    unjudged: list[range] = field(default_factory=list)  # calls whose records could not be found
    liberties: set[str] = field(default_factory=set)  # sentences on what only 4.6 permits

    def count(self, clauses: Iterable[str], times: int = 1) -> None:
        if times:
            for clause in set(clauses):
                self.decided[clause] += times

    def report(
        self, kind: str, clauses: Iterable[str], call: int, message: str, **details: Any
    ) -> None:
        distinct = tuple(dict.fromkeys(clauses))
        self.discrepancies.append(Discrepancy(kind, distinct, call, message, **details))

    @property
    def unexplained(self) -> list[Discrepancy]:
        return [found for found in self.discrepancies if not found.is_explained]
