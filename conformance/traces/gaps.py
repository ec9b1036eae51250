"""Gaps: calls of a trace that can affect a result, and that cannot be replayed."""

import enum
from dataclasses import dataclass


class Reach(enum.Enum):
    """What a gap leaves unknown."""

    PASS = enum.auto()  # it draws: the pass in which it is executed
    STATE = enum.auto()  # everything after it
    ARRAYS = enum.auto()  # every later draw from vertex arrays
    PROGRAM = enum.auto()  # the values of what is drawn, until the fixed functions are in use again
    GLYPH = enum.auto()  # a bitmap of a font: the feedback pass, and the raster position


@dataclass(frozen=True)
class Gap:
    call: int  # its number in the trace
    name: str
    reason: str
    reach: Reach

    def describe(self, unit: str) -> str:
        return f"{unit} {self.call}, {self.name}: {self.reason}"
