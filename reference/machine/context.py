"""A GL context as the rules see it: its state, and where what is drawn goes."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from reference import gl
from reference.bounds.numbers import exact, joined
from reference.bounds.outputs import Columns, Reading, Record
from reference.capabilities import Capabilities
from reference.errors import Refused
from reference.machine.steps import Step
from reference.permitted.expectation import (
    Binding,
    Expectation,
    FeedbackPass,
    SelectionPass,
)
from reference.permitted.primitives import Primitives
from reference.permitted.selection import HitGroup
from reference.pipeline import assembly
from reference.pipeline.draw import Draw, Origin
from reference.pipeline.transform import grid_steps
from reference.state.client import Client
from reference.state.variables import Raster, State
from reference.state.vertices import Vertex, Vertices

MAX_VERTICES = 20_000_000  # in one stream


@dataclass
class Lists:
    stored: dict[int, list[tuple[int, Step]]] = field(default_factory=dict)  # with call numbers
    open: list[tuple[int, Step]] | None = None
    name: int = 0
    mode: int = gl.COMPILE
    running: list[Iterator[tuple[int, Step]]] = field(default_factory=list)  # the innermost last
    steps_replayed: int = 0

    @property
    def depth(self) -> int:
        return len(self.running)


def _initial_raster(capabilities: Capabilities) -> Raster:
    k = capabilities.color_size
    # Bitmaps move it, and then it may be reported on the subpixel grid like any other position.
    position = exact([[0, 0, 0, 1]]).widened([*grid_steps(capabilities)[:2], 0, 0])
    vertex = joined([position, exact([[1] * k]), exact([[0, 0, 0, 1]])])
    return Raster([Record((), vertex)], Columns((Reading(4),), (Reading(4 + k),)))


class Context(ABC):
    primitives_type = Primitives
    hit_group_type = HitGroup

    def __init__(self, capabilities: Capabilities) -> None:
        self.capabilities = capabilities
        self.expectation = Expectation()
        self.call = 0
        self.state = State(_initial_raster(capabilities))
        self.client = Client()
        self.lists = Lists()
        self.stacks: dict[Any, list[Any]] = {}  # matrix and attribute stacks, below the top
        self.objects: dict[tuple[str, int], Any] = {}  # evaluator maps, framebuffer objects
        self.deleted: frozenset[tuple[str, int]] = frozenset()  # objects, by kind and name
        self.gates: frozenset[str] = frozenset()  # what may now keep a draw from being made
        self.captured: int | None = None  # vertices, while transform feedback is active
        # Render modes
        self.mode = gl.RENDER
        self.bindings: dict[int, Binding] = {}
        self.array_count = self.array_total = 0
        self.array_room: dict[int, int] = {}  # the values at each mode's last new address
        self.keeps_address_for = -1  # this call
        self.current_pass: FeedbackPass | SelectionPass | None = None
        self.names: tuple[int, ...] = ()
        self.picture = 0  # counts the changes to the framebuffer
        # Between glBegin and glEnd
        self.primitive: int | None = None
        self.primitive_call = 0
        self.vertices: list[Vertex] = []
        self.origin = Origin.VERTEX_COMMANDS
        self.vertex_total = 0
        # Clauses that apply to all that follows, on the rest of the pass, and on this primitive
        self.history: dict[str, None] = {}
        self.pass_history: dict[str, None] = {}
        self.route: dict[str, None] = {}

    @abstractmethod
    def execute(self, step: Step, compiled_at: int | None = None) -> None:
        """Apply a command's rule. ``compiled_at`` is the call that put it in a display list."""

    def require(self, feature: str) -> None:
        if not self.capabilities.has(feature):
            raise Refused(f"this context lacks {feature}")

    def is_within(self, limit: str, used: float) -> bool:
        """Whether there is room for one more, by the limit of this name."""
        has_room: bool = used < getattr(self.capabilities, limit)
        if not has_room and limit in self.capabilities.unanswered:
            raise Refused(f"the driver does not say what its {limit.replace('_', ' ')} is")
        return has_room

    def count_vertices(self, count: int) -> None:
        self.check_vertex_limit(count)
        self.vertex_total += count

    def check_vertex_limit(self, more: int) -> None:
        if self.vertex_total + more > MAX_VERTICES:
            raise Refused(f"the stream has more than {MAX_VERTICES:,} vertices")

    def depth_bits(self) -> int:
        """Of the bound framebuffer object, which must be complete."""
        if ("unknown framebuffers", 0) in self.objects:
            raise Refused("the model has framebuffer objects only with plain renderbuffers")
        attachments = self.objects.get(("framebuffer", self.state.framebuffer), {})
        storage = {point: self.objects["renderbuffer", name] for point, name in attachments.items()}
        color = {gl.COLOR_ATTACHMENT0: gl.RGBA8}
        if storage not in (color, {**color, gl.DEPTH_ATTACHMENT: gl.DEPTH_COMPONENT24}):
            raise Refused("the model needs a complete GL_RGBA8 framebuffer object")
        return 24 if gl.DEPTH_ATTACHMENT in storage else 0

    def require_buffers(self, *, depth: bool = False) -> None:
        """Drawing or reading raises an error in an incomplete framebuffer, or a missing buffer."""
        if self.gates:
            raise Refused(f"the model lacks {min(self.gates)}")
        bits = self.depth_bits() if self.state.framebuffer else self.capabilities.depth_bits
        if depth and not bits:
            raise Refused("the framebuffer has no depth buffer")

    def clauses_in_force(self) -> tuple[str, ...]:
        replay = ("list.nested",) * (self.lists.depth > 1) + ("list.replay",) * (
            self.lists.depth > 0
        )
        mid_pass = ("state.mid-pass",) * ("state.mid-pass" in self.pass_history)
        return (*self.route, *replay, *self.history, *mid_pass)

    def make_draw(self, mode: int, vertices: Vertices, call: int, **purpose: bool) -> Draw:
        capabilities = self.capabilities
        self.require_buffers()
        if self.state.framebuffer:
            depth_bits = self.depth_bits()
            capabilities = replace(capabilities, color_bits=8, depth_bits=depth_bits)
        route = self.clauses_in_force() + ("state.large-pass",) * (self.vertex_total >= 1000)
        assembled = assembly.assemble(mode, len(vertices))
        state = copy.copy(self.state)
        return Draw(
            call,
            state,
            capabilities,
            mode,
            vertices,
            assembled,
            self.origin,
            route,
            {},
            None,
            **purpose,
        )

    def draw(self, mode: int, vertices: Vertices, call: int) -> None:
        current = self.current_pass
        if isinstance(current, FeedbackPass):
            color, texture = bool(current.layout.color), bool(current.layout.texture)
            draw = self.make_draw(mode, vertices, call, wants_color=color, wants_texture=texture)
            if draw.assembled.has_leftovers:
                self.pass_history["primitive.incomplete"] = None
            current.items.append(draw)
        elif current is not None:
            self.select(mode, vertices, call)
        else:
            self.picture += 1
        if self.mode != gl.FEEDBACK:
            self.note_output_outside_feedback()

    def select(self, mode: int, vertices: Vertices, call: int, *, raster: bool = False) -> None:
        if isinstance(self.current_pass, SelectionPass):
            purpose = {"selecting": True, "wants_color": False, "wants_texture": False}
            draw = self.make_draw(mode, vertices, call, sets_raster_position=raster, **purpose)
            group = self.current_pass.groups[-1]
            group.draws.append(draw)
            group.call = call

    def note_selection(self, clause: str) -> None:
        if isinstance(self.current_pass, SelectionPass) and self.current_pass.groups:
            group = self.current_pass.groups[-1]
            group.context = tuple(dict.fromkeys((clause, *group.context)))

    def note_output_outside_feedback(self) -> None:
        if binding := self.bindings.get(gl.FEEDBACK):
            clauses = tuple(dict.fromkeys((*binding.clauses, "mode.outside")))
            self.bindings[gl.FEEDBACK] = replace(binding, clauses=clauses)
