"""A GL context: it runs the calls of a stream by their rules, and collects what to expect."""

import copy
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from reference import assembly, gl
from reference.batch import Batch
from reference.bounded import exact, joined
from reference.capabilities import Capabilities
from reference.client import Client
from reference.commands import COMMANDS, INERT, VERTEX_RULES
from reference.draw import Draw
from reference.errors import GLError, Refused
from reference.expectation import Binding, Expectation, FeedbackPass, Raised, Returns, SelectionPass
from reference.rules import DEREFERENCING, RULES, Step, framebuffers, inert
from reference.selection import HitGroup
from reference.shapes import Columns, Reading, Record
from reference.state import Raster, State
from reference.stream import Call, objects_in
from reference.transform import grid_steps
from reference.vertices import Vertex, Vertices

MAX_VERTICES = 20_000_000  # in one stream
_NOT_STATE_CHANGES = (
    "Begin",
    "PassThrough",
    "RenderMode",
    "NoEffect",
    "Rect",
    "Draw",
    "GetError",
    INERT,
)
_ALWAYS_AT_ONCE = {
    name
    for name, each in COMMANDS.items()
    if each.rule in (*VERTEX_RULES, "Begin", "End") and not each.feature
}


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


class Context:
    batch_type = Batch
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
        self.vertex_total = 0
        # Clauses that bear on all that follows, on the rest of the pass, and on this primitive
        self.history: dict[str, None] = {}
        self.pass_history: dict[str, None] = {}
        self.route: dict[str, None] = {}

    def run(self, stream: Iterable[Call]) -> Expectation:
        """Raise Refused if the stream cannot be judged."""
        with np.errstate(all="ignore"):
            for number, call in enumerate(stream):
                self.call = number
                try:
                    self.issue(call)
                except Refused as refusal:
                    raise Refused(f"{call.name}: {refusal.reason}", number) from None
        expectation = self.expectation
        expectation.events.sort(key=lambda event: event.call)
        expectation.ends_in_primitive = self.primitive is not None
        is_askable = "glGetError" not in self.capabilities.missing
        expectation.shows_last_errors = is_askable and not expectation.ends_in_primitive
        unfinished = self.mode != gl.RENDER or self.lists.open is not None
        if unfinished or expectation.ends_in_primitive or any(self.stacks.values()):
            expectation.needs_new_context = True
        return expectation

    def issue(self, call: Call) -> None:
        if (
            call.name in _ALWAYS_AT_ONCE
            and self.lists.open is None
            and not self.capabilities.missing
        ):
            self.execute(Step.of(call))  # nine calls in ten, for which nothing below applies
            return
        command = call.command
        if command.feature:
            self.require(command.feature)
        if self.capabilities.missing and (lacking := self.capabilities.lacking_for(command)):
            raise Refused(f"the library has no {lacking[0]}")
        if command.client and self.primitive is not None:
            raise Refused("what it does between glBegin and glEnd is undefined (2.6.3)")
        if self.deleted and not self.deleted.isdisjoint(objects_in(call)):
            raise Refused("the object has been deleted")
        compiling = self.lists.open is not None and not command.immediate
        for resolved in self._steps_of(call):
            if compiling and self.lists.open is not None:
                self.lists.open.append((self.call, resolved))
                if self.lists.mode == gl.COMPILE:
                    self.pass_history["list.compile-only"] = None
                    continue
            self.execute(resolved)

    def _steps_of(self, call: Call) -> list[Step]:
        """Arrays are read when the call is made, even if it is only compiled (5.4)."""
        step = Step.of(call)
        if step.rule not in DEREFERENCING:
            return inert.steps_of(self, call) if step.rule == INERT else [step]
        try:
            return DEREFERENCING[step.rule](self, *step.args)
        except GLError as error:
            return [Step("Raise", (error,), step.per_vertex)]

    def execute(self, step: Step, compiled_at: int | None = None) -> None:
        if step.clause:
            self.history[step.clause] = None
        try:
            if not step.per_vertex:
                if self.primitive is not None:
                    raise self._misplaced(step)
                if step.rule not in _NOT_STATE_CHANGES:
                    self.pass_history["state.mid-pass"] = None
            RULES[step.rule](self, *step.args)
        except GLError as error:
            self.fail(step, error, compiled_at)

    def _misplaced(self, step: Step) -> GLError:
        """The error between glBegin and glEnd. A copy shows what other errors also apply."""
        probe = copy.copy(self)
        probe.primitive, probe.expectation = None, Expectation()
        probe.current_pass, probe.mode = None, self.mode
        for name in ("state", "bindings", "objects", "history", "pass_history", "route", "lists"):
            setattr(probe, name, copy.copy(getattr(self, name)))
        probe.lists.stored = dict(self.lists.stored)
        probe.stacks = {key: list(stack) for key, stack in self.stacks.items()}
        probe.client = copy.deepcopy(self.client)
        codes = {gl.INVALID_OPERATION}
        try:
            RULES[step.rule](probe, *step.args)
        except GLError as error:
            codes |= error.codes
        if any(isinstance(event, Raised) for event in probe.expectation.events):
            codes |= {gl.INVALID_ENUM, gl.INVALID_VALUE}  # the model does not know its arguments
        # The harness allocates an output array even for a call that fails.
        self.array_count, self.array_total = probe.array_count, probe.array_total
        self.array_room = probe.array_room
        if self.keeps_address_for == self.call:
            raise Refused("an address is kept only by a call that succeeds")
        return GLError(*codes, clause="error.begin-end")

    def fail(self, step: Step, error: GLError, compiled_at: int | None) -> None:
        events = self.expectation.events
        clauses = (error.clause,) if compiled_at is None else ("list.errors", error.clause)
        events.append(Raised(self.call, error.codes, clauses, rule=step.rule))
        if compiled_at is not None:
            # Appendix B, corollary 9, only discourages raising it at compilation as well.
            events.append(Raised(compiled_at, error.codes, clauses, True, step.rule))
        if step.rule in ("RenderMode", "GetError"):
            events.append(Returns(self.call, 0, (error.clause, "error.no-effect")))
        self.history["error.no-effect"] = None
        self.expectation.needs_new_context = True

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

    def clauses_in_force(self) -> tuple[str, ...]:
        replay = ("list.nested",) * (self.lists.depth > 1) + ("list.replay",) * (
            self.lists.depth > 0
        )
        mid_pass = ("state.mid-pass",) * ("state.mid-pass" in self.pass_history)
        return (*self.route, *replay, *self.history, *mid_pass)

    def make_draw(self, mode: int, vertices: Vertices, call: int, **purpose: bool) -> Draw:
        capabilities = self.capabilities
        framebuffers.require_buffers(self)
        if self.state.framebuffer:
            depth_bits = framebuffers.depth_bits(self)
            capabilities = replace(capabilities, color_bits=8, depth_bits=depth_bits)
        route = self.clauses_in_force() + ("state.large-pass",) * (self.vertex_total >= 1000)
        primitives = assembly.assemble(mode, len(vertices))
        state = copy.copy(self.state)
        return Draw(
            call, state, capabilities, mode, vertices, primitives, route, {}, None, **purpose
        )

    def draw(self, mode: int, vertices: Vertices, call: int) -> None:
        current = self.current_pass
        if isinstance(current, FeedbackPass):
            color, texture = bool(current.layout.color), bool(current.layout.texture)
            draw = self.make_draw(mode, vertices, call, wants_color=color, wants_texture=texture)
            if draw.primitives.has_leftovers:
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


def expect(stream: Iterable[Call], capabilities: Capabilities) -> Expectation:
    """What the specification permits a context with these capabilities to make of a stream."""
    return Context(capabilities).run(stream)
