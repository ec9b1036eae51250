"""Signatures of bugs in display lists, arrays and evaluators, and of crashes."""

from dataclasses import replace

import numpy as np

from conformance.deviations.signature import LayeredContext, signature
from reference import assembly, gl
from reference.draw import Draw
from reference.expectation import Raised
from reference.rules import Step
from reference.rules.registry import Values
from reference.state import State
from reference.stream import Call
from reference.vertices import Vertices

CRASH = ("crash",)
WRONG_OUTPUT = (
    *("missing", "extra", "records", "position", "depth", "w", "color", "texture", "token"),
    *("marker", "winding", "overflow", "hit missing", "hit extra", "hit depth", "hit names"),
)


@signature("list-empty-bitmap")
class ListEmptyBitmap(LayeredContext):
    def issue(self, call: Call) -> None:
        if call.name != "glBitmap" or self.lists.open is None or min(call.args[:2]) > 0:
            super().issue(call)
            return
        self.note("list-empty-bitmap")
        self.expectation.events.append(
            Raised(self.call, frozenset({gl.OUT_OF_MEMORY}), ("error.none",))
        )


@signature("mesh-of-triangles")
class MeshOfTriangles(LayeredContext):
    in_mesh = False

    def execute(self, step: Step, compiled_at: int | None = None) -> None:
        self.in_mesh = step.rule == "EvalMesh2"
        super().execute(step, compiled_at)

    def draw(self, mode: int, vertices: Vertices, call: int) -> None:
        if self.in_mesh and mode == gl.QUAD_STRIP and self.current_pass:
            self.note("mesh-of-triangles")
            mode = gl.TRIANGLE_STRIP
        super().draw(mode, vertices, call)


@signature("auto-normal-normalized")
class AutoNormalNormalized(LayeredContext):
    def draw(self, mode: int, vertices: Vertices, call: int) -> None:
        state = self.state
        if state.shader and gl.AUTO_NORMAL in state.enabled and "newer.evaluators" in self.route:
            self.note("auto-normal-normalized")
            unit = vertices["normal"].unit()
            table = np.column_stack([unit.value, unit.error.max(1)])
            vertices = replace(vertices, tables={**vertices.tables, "normal": table})
        super().draw(mode, vertices, call)


@signature("mesh-initial-grid")
class MeshInitialGrid(LayeredContext):
    """Until glMapGrid is called, a mesh's step is zero."""

    def execute(self, step: Step, compiled_at: int | None = None) -> None:
        name = {"EvalMesh1": "grid1", "EvalMesh2": "grid2"}.get(step.rule)
        if name is None or getattr(self.state, name) is not getattr(State, name):
            super().execute(step, compiled_at)
            return
        self.note("mesh-initial-grid")
        setattr(self.state, name, ((1, 0.0, 0.0),) * len(getattr(State, name)))
        super().execute(step, compiled_at)
        setattr(self.state, name, getattr(State, name))


@signature("list-draws-late")
class ListDrawsLate(LayeredContext):
    """Under GL_COMPILE_AND_EXECUTE, primitives wait for the next other command that is compiled."""

    waiting: list[tuple[int, Vertices, int, dict[str, None]]]

    def prepare(self) -> None:
        super().prepare()
        self.waiting = []

    def draw(self, mode: int, vertices: Vertices, call: int) -> None:
        if self.lists.open is not None and not self.lists.depth:
            self.waiting.append((mode, vertices, call, self.route))
        else:
            super().draw(mode, vertices, call)

    def issue(self, call: Call) -> None:
        if self.waiting:
            command = call.command
            draws = command.name.startswith(
                ("glBegin", "glRect", "glDrawA", "glDrawE", "glDrawR", "glMultiD")
            )
            gathers = draws or (command.per_vertex and not command.rule.startswith("CallList"))
            if call.name == "glRenderMode":
                self.note("list-draws-late")
            elif call.name == "glEndList" or not (gathers or command.immediate):
                route = self.route
                for mode, vertices, number, own_route in self.waiting:
                    self.route = own_route
                    super().draw(mode, vertices, number)
                self.waiting, self.route = [], route
        super().issue(call)


class _ListedDraws(LayeredContext):
    """Draws in a list with no other command between them are compiled into one."""

    previous: Draw | None = None

    def execute(self, step: Step, compiled_at: int | None = None) -> None:
        drawing = step.per_vertex or step.rule in ("Begin", "Draw", "Rect", "Rectv")
        listed = compiled_at is not None or self.lists.open is not None
        if not (drawing and listed) or step.rule == "CallList":
            self.previous = None
        super().execute(step, compiled_at)

    def make_draw(self, mode: int, vertices: Vertices, call: int, **purpose: bool) -> Draw:
        draw = super().make_draw(mode, vertices, call, **purpose)
        if (self.lists.depth or self.lists.open is not None) and not draw.sets_raster_position:
            self.on_listed(draw, self.previous)
            self.previous = draw
        return draw

    def on_listed(self, draw: Draw, previous: Draw | None) -> None:
        pass


def _is_mixed(draw: Draw, previous: Draw | None) -> bool:
    """A strip or fan of a single primitive is compiled as a separate one, which is another mode."""
    if previous is None:
        return False
    lone = min(len(each.primitives.corners) for each in (draw, previous)) <= 1
    return draw.mode != previous.mode or (lone and draw.mode not in assembly.SEPARATE)


@signature("list-crash")
class ListCrash(_ListedDraws):
    def on_listed(self, draw: Draw, previous: Draw | None) -> None:
        super().on_listed(draw, previous)
        if _is_mixed(draw, previous):
            self.note("list-crash", CRASH)


@signature("list-loses-primitives")
class ListLosesPrimitives(_ListedDraws):
    def on_listed(self, draw: Draw, previous: Draw | None) -> None:
        super().on_listed(draw, previous)
        if _is_mixed(draw, previous):
            self.note("list-loses-primitives", WRONG_OUTPUT)


@signature("list-completes-primitives")
class ListCompletesPrimitives(LayeredContext):
    def draw(self, mode: int, vertices: Vertices, call: int) -> None:
        listed = self.lists.depth or self.lists.open is not None
        if listed and assembly.assemble(mode, len(vertices)).has_leftovers:
            self.note("list-completes-primitives", CRASH + WRONG_OUTPUT)
        super().draw(mode, vertices, call)


@signature("list-joins-strips")
class ListJoinsStrips(_ListedDraws):
    def on_listed(self, draw: Draw, previous: Draw | None) -> None:
        super().on_listed(draw, previous)
        if previous and draw.mode == previous.mode == gl.TRIANGLE_STRIP:
            self.note("list-joins-strips", WRONG_OUTPUT)


@signature("list-line-loop")
class ListLineLoop(_ListedDraws):
    """Mesa closes the last loop of a vertex store, even one whose vertices are yet to come."""

    def execute(self, step: Step, compiled_at: int | None = None) -> None:
        listed = compiled_at is not None or self.lists.open is not None
        ends_loop = listed and step.rule == "End" and self.primitive == gl.LINE_LOOP
        if ends_loop and (self.previous or not self.vertices):
            self.note("list-line-loop", WRONG_OUTPUT)
        super().execute(step, compiled_at)


@signature("half-float-element")
class HalfFloatElement(LayeredContext):
    """Compiling a draw into a list reads its arrays element by element too."""

    compiled = False

    def issue(self, call: Call) -> None:
        draws = "Draw" in call.name and call.name != "glDrawPixels"
        if call.name == "glArrayElement" or (draws and self.lists.open is not None):
            arrays = self.client.arrays
            if any(
                arrays.pointers[key].dtype == "float16"
                for key in arrays.enabled & arrays.pointers.keys()
            ):
                self.note("half-float-element", CRASH + WRONG_OUTPUT)
                self.compiled |= self.lists.open is not None
        elif self.compiled and call.name.startswith("glCallList"):
            self.note("half-float-element", CRASH + WRONG_OUTPUT)
        super().issue(call)


@signature("draws-without-positions")
class DrawsWithoutPositions(LayeredContext):
    def execute(self, step: Step, compiled_at: int | None = None) -> None:
        if step.rule == "Draw" and "position" not in step.args[1] and self.primitive is None:
            self.note("draws-without-positions", WRONG_OUTPUT)
        super().execute(step, compiled_at)


class _AttributeMidway(LayeredContext):
    """A new kind of attribute in the middle of a primitive makes Mesa start a new vertex store."""

    kinds_given: frozenset[object] = frozenset()

    def execute(self, step: Step, compiled_at: int | None = None) -> None:
        listed = compiled_at is not None or self.lists.open is not None
        if step.rule == "Begin":
            self.kinds_given = frozenset()
        elif self.primitive is not None and step.per_vertex:
            sizes = tuple(len(arg.numbers) for arg in step.args if isinstance(arg, Values))
            kind = (step.rule, sizes, step.args[:2] if step.rule == "Material" else None)
            if step.rule != "End" and self.vertices and kind not in self.kinds_given:
                self.on_attribute_midway(step, listed)
            self.kinds_given |= {kind}
        super().execute(step, compiled_at)

    def on_attribute_midway(self, step: Step, listed: bool) -> None:
        pass


@signature("loop-loses-its-start")
class LoopLosesItsStart(_AttributeMidway):
    def on_attribute_midway(self, step: Step, listed: bool) -> None:
        super().on_attribute_midway(step, listed)
        if self.primitive == gl.LINE_LOOP:
            self.note("loop-loses-its-start", WRONG_OUTPUT)


@signature("list-attribute-midway")
class ListAttributeMidway(_AttributeMidway):
    def on_attribute_midway(self, step: Step, listed: bool) -> None:
        super().on_attribute_midway(step, listed)
        if listed:
            self.note("list-attribute-midway", CRASH + WRONG_OUTPUT)


@signature("rect-as-quad")
class RectAsQuad(LayeredContext):
    def draw(self, mode: int, vertices: Vertices, call: int) -> None:
        state = self.state
        colors_vary = gl.LIGHTING in state.enabled or state.shader
        shows = state.shade_model == gl.FLAT and colors_vary and self.mode == gl.FEEDBACK
        if shows and "path.rect" in self.route:
            self.note("rect-as-quad")
            mode = gl.QUADS
        super().draw(mode, vertices, call)


@signature("earlier-vertices-truncated")
class EarlierVerticesTruncated(_AttributeMidway):
    def on_attribute_midway(self, step: Step, listed: bool) -> None:
        super().on_attribute_midway(step, listed)
        if step.rule in ("Color", "TexCoord") and (size := len(step.args[0].numbers)) < 4:
            column, kind = (1, "color") if step.rule == "Color" else (4, "texture")
            if any(vertex[column][size:4] != (0, 0, 0, 1)[size:] for vertex in self.vertices):
                self.note("earlier-vertices-truncated", (kind,))


@signature("list-polygon-crash")
class ListPolygonCrash(_AttributeMidway):
    def on_attribute_midway(self, step: Step, listed: bool) -> None:
        super().on_attribute_midway(step, listed)
        if listed and self.primitive in (gl.QUADS, gl.QUAD_STRIP, gl.POLYGON):
            self.note("list-polygon-crash", CRASH + WRONG_OUTPUT)
