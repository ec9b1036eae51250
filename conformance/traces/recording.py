"""One GL context of a trace: the stream that replays it, and its passes."""

from dataclasses import dataclass, field, replace

from conformance.traces import vocabulary
from conformance.traces.gaps import Gap, Reach
from conformance.traces.kept_calls import KeptCalls
from conformance.traces.shadow import Shadow, gap_step
from reference import gl
from reference.api.commands import COMMANDS, VERTEX_RULES
from reference.capabilities import Capabilities
from reference.errors import Refused
from reference.machine.rules.modes import MODES
from reference.permitted.expectation import Binding
from reference.stream import Call

MOST_GAPS = 5  # named for one pass
_ARRAY_MODES = {"glFeedbackBuffer": gl.FEEDBACK, "glSelectBuffer": gl.SELECT}
_ARRAY_READERS = (
    "glDrawArrays",
    "glDrawElements",
    "glDrawRangeElements",
    "glMultiDraw",
    "glArrayElement",
)
_LIST_CALLS = ("glCallList", "glCallLists")  # they may hold vertices, and outlast an error


@dataclass
class TracedPass:
    mode: int
    first: int  # the trace's numbers for its two calls of glRenderMode
    last: int | None = None
    recorded: int | None = None  # what the second of them returned to the program
    arrivals: tuple[int, int] = (0, 0)  # the same two among the kept calls
    gaps: list[Gap] = field(default_factory=list)
    own_shader: Gap | None = None  # under which some of it was drawn

    @property
    def can_be_judged(self) -> bool:
        return bool(self.arrivals[1] > self.arrivals[0] and not self.gaps)


class Recording:
    def __init__(self, capabilities: Capabilities) -> None:
        self.shadow = Shadow(capabilities)
        self.kept = KeptCalls()
        self.passes: list[TracedPass] = []
        self.gap_count = 0
        self.sharers = [self]  # the contexts with the same lists and buffer objects
        self.missing_bytes: dict[object, Gap] = {}  # pointers and buffers that have no contents
        self.mapped: dict[int, tuple[range, int]] = {}  # by buffer: addresses, and their offset
        self.core_profile: int | None = None  # the call that asked for one
        self.failed_entry: int | None = None  # the arrival of the last glRenderMode that failed
        self._open: TracedPass | None = None
        # The shadow has nothing to learn from more of these.
        usable = filter(capabilities.can_call, COMMANDS.values())
        self._of_a_vertex = {each.name for each in usable if each.rule in VERTEX_RULES}
        self._held_begin: tuple[int, Call] | None = None  # of a primitive that is being dropped

    @property
    def is_lost(self) -> bool:
        """Whether the state is unknown for good, so that only the passes are still counted."""
        return Reach.STATE in self.shadow.lasting

    @property
    def drops_drawing(self) -> bool:
        return self._open is None and self.shadow.lists.open is None

    def add(self, number: int, call: Call, result: int | None = None) -> None:
        """Follow a call, and keep it if the replay needs it."""
        shadow = self.shadow
        if call.name in self._of_a_vertex and self._open and shadow.is_past_a_vertex:
            self.kept.add(number, call, replaces=False)
            return
        if self.is_lost:
            if call.name == "glRenderMode" and call.args[0] in MODES:
                self._change_mode(number, call.args[0], result)
            return
        if call.name in _ARRAY_MODES and self._repeats_binding(call):
            return
        if call.name.startswith(_ARRAY_READERS) and (gap := shadow.lasting.get(Reach.ARRAYS)):
            self.add_gap(replace(gap, reach=Reach.PASS))
            return
        dropping, before = self.drops_drawing, (shadow.mode, shadow.current_pass)
        held = self._held_begin is not None
        if not self._issue(number, call):
            return
        failed = bool(shadow.expectation.events) and call.name not in _LIST_CALLS
        shadow.expectation.events.clear()
        if dropping and self._drop(number, call, failed):
            return
        self.kept.add(number, call, replaces=dropping and (held or shadow.primitive is None))
        if call.name == "glRenderMode" and failed:
            self.failed_entry = self.kept.added - 1
        elif call.name == "glRenderMode" and (
            shadow.mode != before[0] or shadow.current_pass is not before[1]
        ):
            self._change_mode(number, shadow.mode, result)

    def finish(self, number: int) -> None:
        """End the pass in which the trace ends, so that it can be replayed."""
        if unfinished := self._open:
            ending = ["glEnd"] * (self.shadow.primitive is not None)
            for name in ending + ["glEndList"] * (self.shadow.lists.open is not None):
                self.add(number, Call(name))
            self.add(number, Call("glRenderMode", (gl.RENDER,)))
            unfinished.last = None

    def add_gap(self, gap: Gap, *, immediate: bool = False) -> None:
        self.gap_count += 1
        self.shadow.submit(gap_step(gap), immediate=immediate)
        self._collect_gaps()

    def _repeats_binding(self, call: Call) -> bool:
        """Programs give an array before every pass, and one stream may have only so many."""
        mode, shadow = _ARRAY_MODES[call.name], self.shadow
        old, new = shadow.bindings.get(mode), Binding(0, *call.args)
        succeeds = shadow.mode != mode and shadow.primitive is None
        return succeeds and old is not None and (old.size, old.type) == (new.size, new.type)

    def _issue(self, number: int, call: Call) -> bool:
        shadow = self.shadow
        compiled = len(shadow.lists.open or ())
        try:
            shadow.issue(call)
        except Refused as refusal:
            shadow.lists.running.clear()
            if shadow.lists.open:
                del shadow.lists.open[compiled:]
            if call.name.startswith(_ARRAY_READERS) and (cause := self._missing_array()):
                self.add_gap(replace(cause, reach=Reach.PASS))
            else:
                gap = Gap(number, call.name, refusal.reason, vocabulary.reach_of(call.name))
                self.add_gap(gap, immediate=call.command.immediate)
            shadow.expectation.events.clear()
            return False
        if shadow.reached:
            self._collect_gaps()
        return True

    def _missing_array(self) -> Gap | None:
        """The call whose missing bytes may be why a draw was refused."""
        arrays = self.shadow.client.arrays
        keys: list[object] = [arrays.bindings.get(gl.ELEMENT_ARRAY_BUFFER)]
        for key in sorted(arrays.enabled & arrays.pointers.keys()):
            keys.append(arrays.pointers[key].buffer or key)
        return next((self.missing_bytes[key] for key in keys if key in self.missing_bytes), None)

    def _drop(self, number: int, call: Call, failed: bool) -> bool:
        """Outside passes and lists: leave out primitives, and calls that errors made void."""
        if failed:
            about_modes = call.name == "glRenderMode" or call.name in _ARRAY_MODES
            return self._held_begin is not None or not about_modes
        if call.name == "glBegin":
            self._held_begin = (number, call)
            return True
        if self._held_begin and call.name == "glEnd":
            self._held_begin = None
            return True
        if self._held_begin and call.name in _LIST_CALLS:
            self.kept.add(*self._held_begin, replaces=False)
            self._held_begin = None
        return False

    def _collect_gaps(self) -> None:
        if self._open:
            gaps = self._open.gaps
            for gap in self.shadow.reached:
                if gap.reach is Reach.PROGRAM:
                    self._open.own_shader = self._open.own_shader or gap
                elif len(gaps) < MOST_GAPS and all(gap.reason != other.reason for other in gaps):
                    gaps.append(gap)
        self.shadow.reached.clear()

    def _change_mode(self, number: int, mode: int, result: int | None) -> None:
        arrival = self.kept.added - 1
        if ended := self._open:
            ended.last, ended.recorded = number, result
            ended.arrivals = (ended.arrivals[0], arrival)
        self._open = None
        if mode != gl.RENDER:
            gaps = [self.shadow.lasting[Reach.STATE]] if self.is_lost else []
            self._open = TracedPass(mode, number, arrivals=(arrival, arrival), gaps=gaps)
            self.passes.append(self._open)
