"""Signatures of bugs set off by an attribute that first comes in the middle of a primitive."""

from conformance.deviations.paths import CRASH, WRONG_OUTPUT
from conformance.deviations.signature import LayeredContext, signature
from reference import gl
from reference.rules import Step
from reference.rules.registry import Values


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


@signature("polygon-split-midway")
class PolygonSplitMidway(_AttributeMidway):
    def on_attribute_midway(self, step: Step, listed: bool) -> None:
        super().on_attribute_midway(step, listed)
        outlined = self.state.polygon_mode != (gl.FILL, gl.FILL)
        if self.primitive == gl.POLYGON and outlined and len(self.vertices) >= 3:
            self.note("polygon-split-midway", WRONG_OUTPUT)
