"""Signatures of bugs in arrays, rectangles and evaluators."""

from dataclasses import replace

import numpy as np

from conformance.deviations.signature import LayeredContext, signature
from reference import gl
from reference.rules import Step
from reference.state import State
from reference.stream import Call
from reference.vertices import Vertices

CRASH = ("crash",)
WRONG_OUTPUT = (
    *("missing", "extra", "records", "position", "depth", "w", "color", "texture", "token"),
    *("marker", "winding", "overflow", "hit missing", "hit extra", "hit depth", "hit names"),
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
