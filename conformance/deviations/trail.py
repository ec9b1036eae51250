"""Every step that the model takes in a stream, for triggers and rewrites to look through."""

import copy
from collections.abc import Iterator
from dataclasses import dataclass, field

from reference.bounds.numbers import Floats, Ints
from reference.capabilities import Capabilities
from reference.machine.interpreter import Interpreter
from reference.machine.steps import Step
from reference.state.client import Client, Pointer
from reference.state.variables import State
from reference.state.vertices import Vertices
from reference.stream import Call, Stream


@dataclass
class Drawn:
    call: int  # the one that began it
    mode: int
    vertices: Vertices


@dataclass
class Moment:
    step: Step
    call: int  # during which it was executed
    source: int  # the call that it was made from, which is another if it was compiled
    listed: bool  # executed from a list, or while it was compiled into one
    primitive: int | None  # the mode of the open glBegin,
    vertices_so_far: int  # and how far it had come
    render_mode: int
    state: State  # afterwards
    drawn: list[Drawn] = field(default_factory=list)


class _NotingClient(Client):
    last_read: range | None = None

    def fetch(self, elements: Ints) -> dict[str, Floats]:
        self.last_read = range(elements.min(), elements.max() + 1)
        return super().fetch(elements)


class Trail(Interpreter):
    client: _NotingClient

    def __init__(self, stream: Stream, capabilities: Capabilities) -> None:
        super().__init__(capabilities)
        self.stream, self.initial = stream, copy.copy(self.state)
        self.moments: list[Moment] = []
        self.compiled: set[int] = set()  # the calls that went into a list
        self.pointers: dict[int, list[Pointer]] = {}  # those enabled, at each call that reads them
        self.elements: dict[int, range] = {}  # from the least to the greatest of a call's last draw
        self.client = _NotingClient()
        self.run(stream)

    def units(self) -> Iterator[list[Moment]]:
        """One command at a time, or all from glBegin to glEnd."""
        unit: list[Moment] = []
        for moment in self.moments:
            if unit and moment.primitive is None:
                yield unit
                unit = []
            unit.append(moment)
        yield from [unit] * bool(unit)

    def issue(self, call: Call) -> None:
        if self.lists.open is not None and not call.command.immediate:
            self.compiled.add(self.call)
        if "Draw" in call.name or call.name == "glArrayElement":
            arrays = self.client.arrays
            keys = sorted(arrays.enabled & arrays.pointers.keys())  # the vertex array's is first
            self.pointers[self.call] = [arrays.pointers[key] for key in keys]
        super().issue(call)
        if self.client.last_read:
            self.elements[self.call], self.client.last_read = self.client.last_read, None

    def execute(self, step: Step, compiled_at: int | None = None) -> None:
        source = self.call if compiled_at is None else compiled_at
        so_far = 0 if self.primitive is None else len(self.vertices)
        place = (self.call, source, source in self.compiled, self.primitive, so_far)
        self.moments.append(moment := Moment(step, *place, self.mode, self.state))
        if step.rule == "RasterPos" and self.primitive is None:
            # Triggers ask only whether it is another, and working it out is most of a trail.
            self.state.raster = copy.copy(self.state.raster)
        else:
            super().execute(step, compiled_at)
        moment.state = copy.copy(self.state)

    def draw(self, mode: int, vertices: Vertices, call: int) -> None:
        self.moments[-1].drawn.append(Drawn(call, mode, vertices))
