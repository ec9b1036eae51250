"""Signatures of bugs that only some Gallium renderers have."""

from collections.abc import Callable
from dataclasses import replace

from conformance.deviations.paths import WRONG_OUTPUT
from conformance.deviations.signature import LayeredContext, signature
from reference import gl
from reference.batch import Batch
from reference.state import State
from reference.vertex_stage import Attribute
from reference.vertices import Vertices

# These corrupt memory, so the driver may also hang, or go on with wrong output.
CORRUPTION = ("crash", "timeout", *WRONG_OUTPUT)


def _crashes_when(deviation: str, condition: Callable[[State], object]) -> None:
    @signature(deviation)
    class Crash(LayeredContext):
        def draw(self, mode: int, vertices: Vertices, call: int) -> None:
            if self.current_pass and condition(self.state):
                self.note(deviation, CORRUPTION)
            super().draw(mode, vertices, call)


_crashes_when("lighting-crash", lambda state: gl.LIGHTING in state.enabled and not state.shader)
_crashes_when("fog-crash", lambda state: gl.FOG in state.enabled and not state.shader)
_crashes_when("user-plane-crash", lambda state: state.enabled_clip_planes)


@signature("back-color-ignored")
class BackColorIgnored(Batch):
    """zink chooses the side in its fragment shader, which feedback never reaches."""

    def colors(self) -> list[Attribute]:
        colors = super().colors()
        two_sided = [color for color in colors if color.back is not None and self.size > 2]
        return colors + [
            replace(each, back=None, excuse="back-color-ignored") for each in two_sided
        ]
