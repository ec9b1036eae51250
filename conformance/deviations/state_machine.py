"""Signatures of bugs in glRenderMode, which all releases of Mesa share."""

from dataclasses import replace

from conformance.deviations.signature import LayeredContext, signature
from reference import gl
from reference.expectation import Binding, Raised, SelectionPass
from reference.rules import Step, modes


def _mode_asked(context: LayeredContext, step: Step) -> int | None:
    asks = step.rule == "RenderMode" and context.primitive is None
    return step.args[0] if asks else None


@signature("bad-mode-rewinds")
class BadModeRewinds(LayeredContext):
    def execute(self, step: Step, compiled_at: int | None = None) -> None:
        super().execute(step, compiled_at)
        asked, old = _mode_asked(self, step), self.current_pass
        if asked is not None and asked not in modes.MODES and old is not None:
            self.note("bad-mode-rewinds")
            passes = self.expectation.passes
            if isinstance(old, SelectionPass):
                self.names = ()
                group = self.hit_group_type(self.call, (), self.batch_type)
                passes[-1] = self.current_pass = replace(old, groups=[group])
            else:
                passes[-1] = self.current_pass = replace(old, items=[])


@signature("failed-entry-switches-mode")
class FailedEntrySwitchesMode(LayeredContext):
    def execute(self, step: Step, compiled_at: int | None = None) -> None:
        asked = _mode_asked(self, step)
        if asked not in (gl.FEEDBACK, gl.SELECT) or asked in self.bindings:
            super().execute(step, compiled_at)
            return
        self.note("failed-entry-switches-mode")
        self.expectation.needs_new_context = True
        clause = "error.no-buffer" if asked == gl.FEEDBACK else "select.buffer-errors"
        self.expectation.events.append(
            Raised(self.call, frozenset({gl.INVALID_OPERATION}), (clause,))
        )
        self.bindings[asked] = Binding(self.call, 0)  # as if an empty array had been given
        modes.change_mode(self, asked)
        del self.bindings[asked]


@signature("size-zero")
class SizeZero(LayeredContext):
    def execute(self, step: Step, compiled_at: int | None = None) -> None:
        binding = self.bindings.get(_mode_asked(self, step) or 0)
        if binding and binding.size == 0:
            self.note("size-zero")
            error = Raised(self.call, frozenset({gl.INVALID_OPERATION}), ("error.none",))
            self.expectation.events.append(error)
        super().execute(step, compiled_at)
