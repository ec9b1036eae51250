"""Signatures of bugs that only some Gallium renderers have.

zink leaves to its own shaders much that other drivers leave to fixed state, and feedback, which
runs in software, never reaches those.
"""

import copy
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from conformance.deviations.attributes import labelled, skips_flat_stage
from conformance.deviations.paths import WRONG_OUTPUT
from conformance.deviations.signature import LayeredContext, signature
from reference import gl, texgen
from reference.batch import Batch
from reference.vertex_stage import Attribute
from reference.vertices import Vertices

# These corrupt memory, so the driver may also hang, or go on with wrong output.
CORRUPTION = ("crash", "timeout", *WRONG_OUTPUT)
MANY_SIDED = (gl.QUADS, gl.QUAD_STRIP, gl.POLYGON)

Condition = Callable[[LayeredContext, int], object]


def _ruins(deviation: str, kinds: tuple[str, ...]) -> Callable[[Condition], None]:
    """Register a condition on the context and the mode of a draw in a pass."""

    def register(condition: Condition) -> None:
        @signature(deviation)
        class Ruin(LayeredContext):
            def draw(self, mode: int, vertices: Vertices, call: int) -> None:
                if self.current_pass and condition(self, mode):
                    self.note(deviation, kinds)
                super().draw(mode, vertices, call)

    return register


def _is_outlined(context: LayeredContext) -> bool:
    return context.state.polygon_mode != (gl.FILL, gl.FILL)


@_ruins("fixed-function-crash", CORRUPTION)
def _computes_more_than_position(context: LayeredContext, mode: int) -> object:
    state = context.state
    generates = state.textured and texgen.enabled_modes(state)
    return not state.shader and (generates or {gl.LIGHTING, gl.FOG} & state.enabled)


@_ruins("user-plane-crash", CORRUPTION)
def _has_user_planes(context: LayeredContext, mode: int) -> object:
    return context.state.enabled_clip_planes


@_ruins("unclamped-positions", CORRUPTION)
def _does_not_clamp(context: LayeredContext, mode: int) -> object:
    return not context.state.clamp_color


@_ruins("shader-points", WRONG_OUTPUT)
def _shades_points(context: LayeredContext, mode: int) -> object:
    return context.state.shader and (mode == gl.POINTS or gl.POINT in context.state.polygon_mode)


@_ruins("list-triangulates", WRONG_OUTPUT)
def _outlines_a_listed_polygon(context: LayeredContext, mode: int) -> object:
    listed = context.lists.depth or context.lists.open is not None
    return listed and mode in MANY_SIDED and _is_outlined(context)


@_ruins("quad-strip-edges", WRONG_OUTPUT)
def _outlines_quads_from_their_first_vertex(context: LayeredContext, mode: int) -> object:
    first = context.state.provoking_vertex == gl.FIRST_VERTEX_CONVENTION
    follows = first and context.capabilities.quads_follow_provoking_vertex
    return follows and mode == gl.QUAD_STRIP and _is_outlined(context)


@signature("loop-of-one-vertex")
class LoopOfOneVertex(LayeredContext):
    def draw(self, mode: int, vertices: Vertices, call: int) -> None:
        if self.current_pass and mode == gl.LINE_LOOP and len(vertices) == 1:
            self.note("loop-of-one-vertex")
            mode, vertices = gl.LINE_STRIP, vertices.take(np.zeros(2, np.intp))
        super().draw(mode, vertices, call)


@signature("flat-outline")
class FlatOutline(Batch):
    def colors(self) -> list[Attribute]:
        colors = super().colors()
        if skips_flat_stage(self) or self.size == 1:
            return colors
        return colors + [replace(c, flat=False, excuse="flat-outline") for c in colors if c.flat]


@signature("back-color-ignored")
class BackColorIgnored(Batch):
    def colors(self) -> list[Attribute]:
        colors = super().colors()
        two_sided = [color for color in colors if color.back is not None and self.size > 2]
        return colors + [
            replace(each, back=None, excuse="back-color-ignored") for each in two_sided
        ]


@signature("color-unclamped")
class ColorUnclamped(Batch):
    def colors(self) -> list[Attribute]:
        colors, state = super().colors(), self.state
        if not state.clamp_color or (self.draw.sets_raster_position and not state.shader):
            return colors
        sides = [side for c in colors for side in (c.front, c.back) if side is not None]
        if all((side.low > 0).all() and (side.high < 1).all() for side in sides):
            return colors
        other = copy.copy(self)
        other.state = replace(state, clamp_color=False)
        other.draw = replace(self.draw, state=other.state)
        return colors + labelled(other.colors(), "color-unclamped")
