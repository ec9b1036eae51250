"""Signatures of bugs where Mesa's old software pipeline splits a primitive.

Where it splits depends on what earlier draws left in its vertex store, so these only mark triggers.
"""

from conformance.deviations.classic_commands import WRONG_STATE
from conformance.deviations.signature import LayeredContext, signature
from reference import gl
from reference.rules import Step
from reference.rules.registry import Values
from reference.stream import Call
from reference.vertices import Vertices

_MOST_VERTICES = 3000  # that the pipeline takes at once; a longer draw is split
_STORE_VALUES = 16384  # that the store of vertices from glBegin and glEnd holds
_CHORD = ("extra", "records", "hit extra", "hit depth")  # what one more segment can come to


@signature("long-fan-repeats")
class LongFanRepeats(LayeredContext):
    def draw(self, mode: int, vertices: Vertices, call: int) -> None:
        fan = mode in (gl.TRIANGLE_FAN, gl.POLYGON)
        if fan and len(vertices) > _MOST_VERTICES and self.mode == gl.FEEDBACK:
            self.note("long-fan-repeats", ("extra",))
        super().draw(mode, vertices, call)


@signature("long-loop-chord")
class LongLoopChord(LayeredContext):
    widths: dict[str, int]  # of each attribute that has been given in this pass
    vertices_stored = 0

    def prepare(self) -> None:
        super().prepare()
        self.widths = {}

    def execute(self, step: Step, compiled_at: int | None = None) -> None:
        if step.rule == "RenderMode" and self.primitive is None:
            self.widths, self.vertices_stored = {}, 0
        elif step.per_vertex and step.args and isinstance(values := step.args[-1], Values):
            self.widths[step.rule] = max(self.widths.get(step.rule, 0), len(values.numbers))
        elif step.rule == "End":
            self.vertices_stored += len(self.vertices)
            full = self.vertices_stored * sum(self.widths.values()) >= _STORE_VALUES
            if full and self.primitive == gl.LINE_LOOP and self.current_pass:
                self.note("long-loop-chord", _CHORD)
        super().execute(step, compiled_at)


def _attribute(step: Step) -> object:
    """What a vertex must have room for after this command."""
    sizes = tuple(len(arg.numbers) for arg in step.args if isinstance(arg, Values))
    return step.rule, sizes, step.args[:2] if step.rule == "Material" else None


@signature("new-attribute-restarts")
class NewAttributeRestarts(LayeredContext):
    attributes_so_far: frozenset[object] = frozenset()

    def execute(self, step: Step, compiled_at: int | None = None) -> None:
        if step.rule == "Begin":
            self.attributes_so_far = frozenset()
        elif self.primitive is not None and step.per_vertex and step.rule != "End":
            attribute = _attribute(step)
            is_new = len(self.vertices) > 1 and attribute not in self.attributes_so_far
            if is_new and self.current_pass and (kinds := self._effects()):
                self.note("new-attribute-restarts", kinds)
            self.attributes_so_far |= {attribute}
        super().execute(step, compiled_at)

    def _effects(self) -> tuple[str, ...]:
        tokens = ("token",) * (gl.LINE_STIPPLE in self.state.enabled)
        if self.primitive == gl.POLYGON and self.state.polygon_mode != (gl.FILL, gl.FILL):
            return ("extra", "records", "position", *tokens)
        if self.primitive == gl.LINE_LOOP:
            return (*_CHORD, *tokens)
        return tokens if self.primitive == gl.LINE_STRIP else ()


@signature("list-leaves-primitive-open")
class ListLeavesPrimitiveOpen(LayeredContext):
    """A new attribute makes the list execute all that it has gathered, up to mid-primitive."""

    gathered: frozenset[object] = frozenset()  # the attributes since the last other command
    has_vertices = is_left_open = False

    def issue(self, call: Call) -> None:
        command, lists = call.command, self.lists
        if lists.open is None or lists.mode != gl.COMPILE_AND_EXECUTE or call.name == "glEndList":
            self._start_afresh()
        elif command.immediate:
            if self.is_left_open:
                self.note("list-leaves-primitive-open", WRONG_STATE)
        elif attributes := self._attributes(call):
            self.is_left_open |= self.has_vertices and not attributes <= self.gathered
            self.gathered |= attributes
            self.has_vertices |= not command.per_vertex or command.rule in (
                "Vertex",
                "ArrayElement",
            )
        elif command.rule not in ("Begin", "End"):
            self._start_afresh()
        super().issue(call)

    def _start_afresh(self) -> None:
        self.gathered, self.has_vertices, self.is_left_open = frozenset(), False, False

    def _attributes(self, call: Call) -> frozenset[object]:
        command, arrays = call.command, self.client.arrays
        if command.rule.startswith("Rect"):
            return frozenset({("Vertex", (2,), None)})
        if call.name.startswith(("glDrawA", "glDrawE", "glDrawR", "glMultiD", "glArrayElement")):
            pointers = arrays.pointers
            return frozenset((key, pointers[key].size) for key in arrays.enabled & pointers.keys())
        gives = command.per_vertex and not command.rule.startswith(("End", "CallList"))
        return frozenset(
            {_attribute(Step.of(call))} if gives and self.primitive is not None else ()
        )
