"""One drawing command, with the state that it ran under."""

from dataclasses import dataclass
from typing import Any

from reference.assembly import Primitives
from reference.bounded import Ints
from reference.capabilities import Capabilities
from reference.state import State
from reference.vertices import Vertices


@dataclass(slots=True)  # not frozen, which is slow to make
class Draw:
    call: int
    state: State
    capabilities: Capabilities
    mode: int
    vertices: Vertices
    primitives: Primitives
    route: tuple[str, ...]  # the clauses of the path by which the vertices came
    marks: dict[str, Any]  # for subclasses of the context; the model sets none
    calls: Ints | None = None  # of each primitive, where several draws were joined
    selecting: bool = False
    sets_raster_position: bool = False
    wants_color: bool = True
    wants_texture: bool = True
