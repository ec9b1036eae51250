"""Running the calls of a stream by their rules, and collecting what to expect of a driver."""

import copy
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from reference import gl
from reference.api.commands import COMMANDS, INERT, VERTEX_RULES
from reference.capabilities import Capabilities
from reference.errors import GLError, Refused
from reference.machine.context import Context
from reference.machine.rules import DEREFERENCING, RULES, captures, inert
from reference.machine.steps import Step
from reference.permitted.expectation import (
    Expectation,
    Raised,
    Returns,
)
from reference.stream import Call, objects_in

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


class Interpreter(Context):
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
        if self.captured is not None:
            self.captured = captures.captured_after(self, call, self.captured)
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
                    if resolved.rule == "Raise":  # though the list may never be called; see fail
                        error = resolved.args[0]
                        early = Raised(self.call, error.codes, ("list.errors", error.clause), True)
                        self.expectation.events.append(replace(early, rule=resolved.rule))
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
        is_misplaced = self.primitive is not None and not step.per_vertex
        raised = Raised(
            self.call, error.codes, clauses, False, step.rule, is_misplaced, compiled_at is not None
        )
        events.append(raised)
        if compiled_at is not None:
            # Appendix B, corollary 9, only discourages raising it at compilation as well.
            events.append(replace(raised, call=compiled_at, optional=True))
        if step.rule in ("RenderMode", "GetError"):
            events.append(Returns(self.call, 0, (error.clause, "error.no-effect")))
        self.history["error.no-effect"] = None
        self.expectation.needs_new_context = True


def expect(stream: Iterable[Call], capabilities: Capabilities) -> Expectation:
    """What the specification permits a context with these capabilities to make of a stream."""
    return Interpreter(capabilities).run(stream)
