"""Signatures of bugs where Mesa's old software pipeline splits a primitive.

Where it splits depends on what earlier draws left in its vertex store, so most only mark triggers.
"""

from conformance.deviations.classic_commands import WRONG_STATE
from conformance.deviations.signature import LayeredContext, excused, signature
from reference import gl
from reference.batch import Batch
from reference.draw import Draw
from reference.rules import Step
from reference.rules.registry import Values
from reference.shapes import Nothing, Record, Shape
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


class _Gathering(LayeredContext):
    """A list gathers consecutive primitives, and splits the one that brings a new attribute."""

    gathered: frozenset[object] = frozenset()  # the attributes since the last other command
    is_gathering_primitive = has_gathered_vertices = has_split = False
    last_start = 0  # the call that started the last primitive
    split_starts: frozenset[int] = frozenset()

    def issue(self, call: Call) -> None:
        command = call.command
        if self.lists.open is None or call.name == "glEndList":
            self._start_afresh()
        elif not command.immediate:
            self._gather(call)
        super().issue(call)

    def _gather(self, call: Call) -> None:
        command = call.command
        if not command.per_vertex:
            self.last_start = self.call
        if attributes := self._attributes(call):
            if self.has_gathered_vertices and not attributes <= self.gathered:
                self.has_split = True
                self.split_starts |= {self.last_start}
            self.gathered |= attributes
            is_vertex = command.rule in ("Vertex", "ArrayElement")
            self.has_gathered_vertices |= is_vertex or not command.per_vertex
        elif command.rule in ("Begin", "End"):
            self.is_gathering_primitive = command.rule == "Begin"
        else:
            self._start_afresh()

    def _start_afresh(self) -> None:
        self.gathered, self.has_gathered_vertices, self.has_split = frozenset(), False, False

    def _attributes(self, call: Call) -> frozenset[object]:
        command, arrays = call.command, self.client.arrays
        if command.rule.startswith("Rect"):
            return frozenset({("Vertex", (2,), None)})
        if call.name.startswith(("glDrawA", "glDrawE", "glDrawR", "glMultiD", "glArrayElement")):
            pointers = arrays.pointers
            return frozenset((key, pointers[key].size) for key in arrays.enabled & pointers.keys())
        gives = command.per_vertex and not command.rule.startswith(("End", "CallList"))
        return frozenset(
            {_attribute(Step.of(call))} if gives and self.is_gathering_primitive else ()
        )


@signature("list-leaves-primitive-open")
class ListLeavesPrimitiveOpen(_Gathering):
    """What was gathered before the split has been executed, up to the middle of a primitive."""

    def issue(self, call: Call) -> None:
        executing = self.lists.open is not None and self.lists.mode == gl.COMPILE_AND_EXECUTE
        if executing and self.has_split and call.command.immediate and call.name != "glEndList":
            self.note("list-leaves-primitive-open", WRONG_STATE)
        super().issue(call)


@signature("list-loses-first-edge")
class ListLosesFirstEdgeContext(_Gathering):
    is_drawing_split = False

    def execute(self, step: Step, compiled_at: int | None = None) -> None:
        if not step.per_vertex:
            self.is_drawing_split = compiled_at in self.split_starts
        super().execute(step, compiled_at)

    def make_draw(self, mode: int, vertices: Vertices, call: int, **purpose: bool) -> Draw:
        draw = super().make_draw(mode, vertices, call, **purpose)
        return self.marked(draw, "list-loses-first-edge", self.is_drawing_split)


@signature("list-loses-first-edge")
class ListLosesFirstEdge(Batch):
    """Split before its first vertex, the primitive is taken for the continuation of one."""

    def permitted(self, i: int) -> list[Shape]:
        shapes = super().permitted(i)
        if self.draw.mode != gl.LINE_LOOP or "list-loses-first-edge" not in self.draw.marks:
            return shapes
        if self.corners[i, 0] == 0:
            shapes.append(excused(Nothing(), "list-loses-first-edge"))
        elif self.corners[i, 0] == 1 and isinstance(shapes[0], Record):  # it is now the first
            tokens = (gl.LINE_RESET_TOKEN,)
            shapes.append(excused(shapes[0], "list-loses-first-edge", tokens=tokens))
        return shapes
