"""One drawing command, with the state that it ran under."""

from dataclasses import dataclass
from enum import Flag, auto
from typing import Any

from reference.bounds.numbers import Ints
from reference.capabilities import Capabilities
from reference.pipeline.assembly import Assembled
from reference.state.variables import State
from reference.state.vertices import Vertices


class Origin(Flag):
    """How the vertices were given. Between glBegin and glEnd several ways may be mixed."""

    VERTEX_COMMANDS = 0
    RECTANGLE = auto()
    EVALUATOR = auto()
    ARRAYS = auto()
    INDIRECT = auto()
    CAPTURED = auto()  # as many as transform feedback recorded


@dataclass(slots=True)  # not frozen, which is slow to make
class Draw:
    call: int
    state: State
    capabilities: Capabilities
    mode: int
    vertices: Vertices
    assembled: Assembled
    origin: Origin
    route: tuple[str, ...]  # the clauses of the path by which the vertices came
    marks: dict[str, Any]  # for subclasses of the context; the model sets none
    calls: Ints | None = None  # of each primitive, where several draws were joined
    selecting: bool = False
    sets_raster_position: bool = False
    wants_color: bool = True
    wants_texture: bool = True
