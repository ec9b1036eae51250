"""Signatures of bugs in the colour or the texture coordinate of a vertex."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from conformance.deviations.signature import LayeredContext, excused, signature
from reference import facing, gl, texgen
from reference.batch import Batch
from reference.bounded import Bounded, either, exact
from reference.draw import Draw
from reference.lighting import Incidence, Lighting
from reference.matrices import IDENTITY
from reference.rules import Step
from reference.shapes import Ring, Shape
from reference.vertex_stage import Attribute, VertexStage
from reference.vertices import Vertices


def labelled(readings: list[Attribute], deviation: str) -> list[Attribute]:
    return [replace(reading, excuse=deviation) for reading in readings]


def is_lit(batch: Batch) -> bool:
    return gl.LIGHTING in batch.state.enabled and not batch.state.shader


@signature("lighting-ignores-w")
class LightingIgnoresW(Batch):
    def colors(self) -> list[Attribute]:
        colors = super().colors()
        if (
            is_lit(self)
            and not self.draw.sets_raster_position
            and (self.eye.value[:, 3] != 1).any()
        ):
            undivided = [self.lit_color(self.eye[:, :3], normal) for normal in self.normals]
            colors += labelled(undivided, "lighting-ignores-w")
        return colors


class _HighlightOfItsOwnPower(Lighting):
    def incidences(self) -> Iterator[Incidence]:
        for each in super().incidences():
            light = each.light
            weakens = light.position.value[0, 3] and (
                light.constant,
                light.linear,
                light.quadratic,
            ) != (1, 0, 0)
            if light.cutoff != 180 or weakens:
                base = each.diffuse
                power = either(base.power(base.low.clip(0)), base.power(base.high))
                each = replace(each, specular=each.specular * power)
            yield each


@signature("dull-spot-highlight")
class DullSpotHighlight(Batch):
    def colors(self) -> list[Attribute]:
        colors = super().colors()
        front = self.state.materials[0]
        may_shine = gl.COLOR_MATERIAL in self.state.enabled or any(
            any(m.specular[:3]) for pair in self.inputs.materials for m in pair
        )
        dull = front.shininess[0] == 0 and may_shine
        if is_lit(self) and dull and not self.draw.sets_raster_position:
            w = self.eye[:, 3:]
            for position in [self.eye[:, :3] / w] + [self.eye[:, :3]] * bool((w.value != 1).any()):
                lit = [self.lit_color(position, n, _HighlightOfItsOwnPower) for n in self.normals]
                colors += labelled(lit, "dull-spot-highlight")
        return colors


def skips_flat_stage(batch: Batch) -> bool:
    """Gallium flattens colours only on its way to outlining polygons. A culled face is not one."""
    state = batch.state
    front, back = state.polygon_mode
    front = back if facing.is_culled(state, facing.FRONT) else front
    back = front if facing.is_culled(state, facing.BACK) else back
    return state.shade_model == gl.FLAT and front == back == gl.FILL and batch.size > 1


@signature("flat-shading")
class FlatShading(Batch):
    def colors(self) -> list[Attribute]:
        colors = super().colors()
        if not skips_flat_stage(self):
            return colors
        return colors + [replace(color, flat=False, excuse="flat-shading") for color in colors]


@signature("flat-clipped-color")
class FlatClippedColor(Batch):
    def permitted(self, i: int) -> list[Shape]:
        shapes = super().permitted(i)
        if not (self.columns.color and skips_flat_stage(self)) or self.size < 3 or self.inside[i]:
            return shapes
        start = self.columns.color[0].start
        for shape in list(shapes):
            if (rows := getattr(shape, "vertices", None)) is not None:
                error = rows.error.copy()
                error[list(shape.made) if isinstance(shape, Ring) else ..., start : start + 4] = (
                    np.inf
                )
                shapes.append(
                    excused(shape, "flat-clipped-color", vertices=Bounded(rows.value, error))
                )
        return shapes


def is_textured(batch: Batch) -> bool:
    """Texturing is for RGBA only (3.8), so in a colour-index context it is always off."""
    return batch.state.textured and not batch.capabilities.color_index


def _is_fixed_function_vertex(batch: Batch) -> bool:
    return not (batch.state.shader or batch.draw.sets_raster_position)


@signature("texture-matrix")
class TextureMatrix(Batch):
    def textures(self) -> list[Attribute]:
        readings, state = super().textures(), self.state
        ignored = state.texture_matrix is not IDENTITY and not texgen.enabled_modes(state)
        if ignored and not is_textured(self) and _is_fixed_function_vertex(self):
            readings.append(Attribute(self.inputs["texcoord"] * exact(1), excuse="texture-matrix"))
        return readings


@signature("texgen")
class TexGen(Batch):
    """Where the texture matrix is set as well, it is ignored along with the generation."""

    def textures(self) -> list[Attribute]:
        readings, state = super().textures(), self.state
        if (
            texgen.enabled_modes(state)
            and not is_textured(self)
            and _is_fixed_function_vertex(self)
        ):
            readings.append(Attribute(self.inputs["texcoord"] * exact(1), excuse="texgen"))
        return readings


@signature("texture-matrix-forgotten")
class TextureMatrixForgottenContext(LayeredContext):
    """Mesa counts the matrix only if setting it, with texturing on, was the last change."""

    forgotten = False

    def execute(self, step: Step, compiled_at: int | None = None) -> None:
        if step.per_vertex:
            super().execute(step, compiled_at)
            return
        state = self.state
        matrix, textured = state.texture_matrix, state.textured
        super().execute(step, compiled_at)
        on_stack = state.matrix_mode == gl.TEXTURE and step.rule in ("PushMatrix", "PopMatrix")
        if (
            on_stack
            or state.active_texture
            or state.textured != textured
            or step.rule == "PopAttrib"
        ):
            self.forgotten = True
        elif state.texture_matrix is not matrix:
            self.forgotten = False

    def make_draw(self, mode: int, vertices: Vertices, call: int, **purpose: bool) -> Draw:
        draw = super().make_draw(mode, vertices, call, **purpose)
        applies = (
            self.forgotten and self.state.textured and self.state.texture_matrix is not IDENTITY
        )
        return self.marked(draw, "texture-matrix-forgotten", applies)


@signature("texture-matrix-forgotten")
class TextureMatrixForgotten(Batch):
    def textures(self) -> list[Attribute]:
        readings = super().textures()
        if "texture-matrix-forgotten" in self.draw.marks and _is_fixed_function_vertex(self):
            without = replace(self.draw, state=replace(self.state, texture_matrix=IDENTITY))
            readings += labelled(
                VertexStage(without, self.inputs).textures(), "texture-matrix-forgotten"
            )
        return readings
