"""Everything that happens to a vertex on its own: transformation, colour, texture coordinate."""

from dataclasses import dataclass
from functools import cached_property

from reference import gl
from reference.bounds import matrices
from reference.bounds.numbers import Bools, Bounded, ever, exact, where
from reference.pipeline import lighting, texgen, transform
from reference.pipeline.draw import Draw
from reference.pipeline.facing import BACK, FRONT
from reference.pipeline.lighting import Lighting
from reference.pipeline.shaders import SHADERS
from reference.state.vertices import Vertices


@dataclass(frozen=True)
class Attribute:
    """One permitted reading of the colour, or of the texture coordinate, of every vertex."""

    front: Bounded
    back: Bounded | None = None
    flat: bool = False


class VertexStage:
    equations = Lighting

    def __init__(self, draw: Draw, vertices: Vertices) -> None:
        self.draw = draw
        self.state = state = draw.state
        self.capabilities = draw.capabilities
        self.inputs = vertices
        self.shaded = SHADERS[state.shader].run(state, vertices) if state.shader else None
        if self.shaded:
            self.eye = self.shaded.eye
        else:
            self.eye = matrices.applied(state.modelview, vertices["position"])
        self.clip = matrices.applied(state.projection, self.eye)

    @cached_property
    def normals(self) -> list[Bounded]:
        return transform.eye_normals(self.state, self.inputs["normal"])

    @cached_property
    def at_infinity(self) -> Bools | None:
        w = self.eye[:, 3:]
        found = (w.value == 0) & (w.error == 0)
        return found if ever(found) else None

    @cached_property
    def lit_at(self) -> Bounded:
        xyz, w = self.eye[:, :3], self.eye[:, 3:]
        return xyz / w if self.at_infinity is None else where(self.at_infinity, xyz, xyz / w)

    def colors(self) -> list[Attribute]:
        state = self.state
        if self.shaded:
            two_sided = gl.VERTEX_PROGRAM_TWO_SIDE in state.enabled
            back = self.shaded.back_color if two_sided else None
            return [self.finish_color(self.shaded.front_color, back)]
        if gl.LIGHTING not in state.enabled:
            current = self.inputs["index" if self.capabilities.color_index else "color"]
            return [self.finish_color(current, None)]
        return [self.lit_color(self.lit_at, normal) for normal in self.normals]

    def lit_color(self, position: Bounded, normal: Bounded) -> Attribute:
        def lit(side: int, normal: Bounded) -> Bounded:
            light = self.equations(
                self.state, self.inputs, position, normal, side, self.at_infinity
            )
            return light.index() if self.capabilities.color_index else light.color()

        back = lit(BACK, -normal) if self.state.two_side else None
        return self.finish_color(lit(FRONT, normal), back)

    def finish_color(self, front: Bounded, back: Bounded | None) -> Attribute:
        state, capabilities = self.state, self.capabilities
        return Attribute(
            lighting.finished(state, capabilities, front),
            None if back is None else lighting.finished(state, capabilities, back),
            flat=state.shade_model == gl.FLAT,
        )

    def textures(self) -> list[Attribute]:
        """These are computed whether or not texturing is enabled (appendix B, corollary 2)."""
        state = self.state
        if self.shaded:
            return [Attribute(self.shaded.texcoord * exact(1))]
        needs_normal = set(texgen.enabled_modes(state).values()) & set(texgen.NEEDS_NORMAL)
        normals = self.normals if needs_normal else [self.inputs["normal"]]
        generated = (texgen.generated(state, self.inputs, self.eye, normal) for normal in normals)
        return [Attribute(texgen.transformed(state, coordinates)) for coordinates in generated]
