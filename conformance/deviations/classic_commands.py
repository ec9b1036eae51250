"""Signatures of commands that Mesa's old software pipeline checks, or carries out, wrongly."""

from conformance.deviations.paths import CRASH, WRONG_OUTPUT
from conformance.deviations.signature import LayeredContext, signature
from reference import assembly, gl
from reference.expectation import SelectionPass
from reference.rules import Step
from reference.stream import Call

WRONG_STATE = ("error", "result", "count", "stray write", *CRASH, *WRONG_OUTPUT)
_INDEX_MAPS = {gl.MAP1_INDEX, gl.MAP2_INDEX}
_VERTEX_MAPS = {
    "EvalMesh1": {gl.MAP1_VERTEX_3, gl.MAP1_VERTEX_4},
    "EvalMesh2": {gl.MAP2_VERTEX_3, gl.MAP2_VERTEX_4},
}
_DRAW_KINDS = {
    "glDrawArrays": "arrays",
    "glMultiDrawArrays": "arrays",
    "glDrawElements": "elements",
    "glMultiDrawElements": "elements",
}


@signature("begin-any-mode")
class BeginAnyMode(LayeredContext):
    """The mode later indexes a table of functions, so nothing after it can be foretold."""

    def execute(self, step: Step, compiled_at: int | None = None) -> None:
        if step.rule == "Begin" and self.primitive is None and step.args[0] not in assembly.MODES:
            self.note("begin-any-mode", WRONG_STATE)
        super().execute(step, compiled_at)


@signature("select-negative-size")
class SelectNegativeSize(LayeredContext):
    def execute(self, step: Step, compiled_at: int | None = None) -> None:
        accepted = self.primitive is None and self.mode != gl.SELECT
        if step.rule == "SelectBuffer" and step.args[0] < 0 and accepted:
            self.note("select-negative-size", WRONG_STATE)
        super().execute(step, compiled_at)


def _works_in_primitive(deviation: str, rule: str) -> None:
    @signature(deviation)
    class WorksInPrimitive(LayeredContext):
        """The change reaches every vertex of the primitive, since they are processed at its end."""

        def execute(self, step: Step, compiled_at: int | None = None) -> None:
            if step.rule != rule or self.primitive is None:
                super().execute(step, compiled_at)
                return
            self.note(deviation)
            primitive, self.primitive = self.primitive, None
            super().execute(step, compiled_at)
            self.primitive = primitive


_works_in_primitive("light-in-primitive", "Light")
_works_in_primitive("program-in-primitive", "UseProgram")


@signature("zoom-in-primitive")
class ZoomInPrimitive(LayeredContext):
    def issue(self, call: Call) -> None:
        if call.name == "glPixelZoom" and self.primitive is not None and self.lists.open is None:
            self.note("zoom-in-primitive")
        else:
            super().issue(call)


@signature("mesh-in-primitive")
class MeshInPrimitive(LayeredContext):
    def execute(self, step: Step, compiled_at: int | None = None) -> None:
        maps = _VERTEX_MAPS.get(step.rule)
        if maps and self.primitive is not None and not maps & self.state.enabled:
            self.note("mesh-in-primitive")
        else:
            super().execute(step, compiled_at)


@signature("index-map-ignored")
class IndexMapIgnored(LayeredContext):
    def execute(self, step: Step, compiled_at: int | None = None) -> None:
        enabled = self.state.enabled
        ignored = enabled & _INDEX_MAPS if step.rule.startswith("Eval") else None
        if not (ignored and self.capabilities.color_index):
            super().execute(step, compiled_at)
            return
        self.note("index-map-ignored")
        self.state.enabled = enabled - ignored
        super().execute(step, compiled_at)
        self.state.enabled = enabled


@signature("failed-name-writes-hit")
class FailedNameWritesHit(LayeredContext):
    def execute(self, step: Step, compiled_at: int | None = None) -> None:
        current, names = self.current_pass, self.names
        fails = (step.rule == "PopName" and not names) or (
            step.rule == "PushName" and len(names) >= self.capabilities.max_name_depth
        )
        super().execute(step, compiled_at)
        if fails and self.primitive is None and isinstance(current, SelectionPass):
            last = current.groups[-1]
            if last.draws or last.window_depths:
                self.note("failed-name-writes-hit")
                current.groups.append(self.hit_group_type(self.call, names, self.batch_type))


@signature("raster-ignores-shader")
class RasterIgnoresShader(LayeredContext):
    def execute(self, step: Step, compiled_at: int | None = None) -> None:
        shader = self.state.shader
        if step.rule == "RasterPos" and shader and self.primitive is None:
            self.note("raster-ignores-shader")
            self.state.shader = 0
            super().execute(step, compiled_at)
            self.state.shader = shader
        else:
            super().execute(step, compiled_at)


@signature("multi-draw-not-compiled")
class MultiDrawNotCompiled(LayeredContext):
    """A context's very first array or element draw takes a detour that ends in the open list."""

    draw_kinds_used: set[str]

    def prepare(self) -> None:
        super().prepare()
        self.draw_kinds_used = set()

    def issue(self, call: Call) -> None:
        kind, compiled = _DRAW_KINDS.get(call.name), self.lists.open
        if kind and compiled is not None and call.name.startswith("glMulti"):
            self.note("multi-draw-not-compiled")
            self.expectation.needs_new_context = True
            for single in _single_draws(call):
                self.lists.open = None if kind in self.draw_kinds_used else compiled
                super().issue(single)
                self.draw_kinds_used.add(kind)
            self.lists.open = compiled
            return
        if kind and compiled is None:
            self.draw_kinds_used.add(kind)
        super().issue(call)


def _single_draws(multi: Call) -> list[Call]:
    *args, draws = multi.args
    counts = args[2 if multi.name == "glMultiDrawArrays" else 1]
    return [
        Call(multi.name, (*(a[i : i + 1] if isinstance(a, tuple) else a for a in args), 1))
        for i, count in enumerate(counts[: max(draws, 0)])
        if count > 0
    ]


@signature("list-element-stale-arrays")
class ListElementStaleArrays(LayeredContext):
    """How to read an element is worked out again only after a draw has checked the state."""

    element_layout: object = None
    has_misread = False

    def issue(self, call: Call) -> None:
        compiling = self.lists.open is not None
        if call.name == "glArrayElement":
            self.expectation.needs_new_context |= compiling
            self.element_layout = self.element_layout or self._layout()
            if compiling and self.element_layout != self._layout():
                self.note("list-element-stale-arrays", CRASH + WRONG_OUTPUT)
                self.has_misread = True
        elif self.has_misread and call.name.startswith("glCallList"):
            self.note("list-element-stale-arrays", CRASH + WRONG_OUTPUT)
        elif call.name in _DRAW_KINDS or call.name == "glDrawRangeElements":
            self.element_layout = self._layout() if compiling else None
        elif call.name == "glBegin" and not compiling and self.element_layout != self._layout():
            self.element_layout = None
        super().issue(call)

    def _layout(self) -> object:
        arrays = self.client.arrays
        pointers = {key: arrays.pointers[key] for key in arrays.enabled & arrays.pointers.keys()}
        return ({key: (each.size, each.dtype, each.buffer) for key, each in pointers.items()},)


@signature("pop-mixes-clip-planes")
class PopMixesClipPlanes(LayeredContext):
    def execute(self, step: Step, compiled_at: int | None = None) -> None:
        stack = self.stacks.get("server")
        pops = step.rule == "PopAttrib" and self.primitive is None
        restores = pops and stack and stack[-1][0] & gl.TRANSFORM_BIT
        super().execute(step, compiled_at)
        if not restores:
            return
        enabled = self.state.enabled
        planes = {gl.CLIP_PLANE0 + i for i in range(self.capabilities.max_clip_planes)}
        wrong = enabled | planes if gl.CLIP_PLANE0 + 1 in enabled else enabled - planes
        if wrong != enabled:
            self.note("pop-mixes-clip-planes")
            self.state.enabled = wrong
