"""Signatures of bugs in the colour or the texture coordinate of a vertex."""

import copy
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
from reference.state import Materials
from reference.vertex_stage import Attribute, VertexStage
from reference.vertices import Vertices

_SIZED = {"Color": "color", "TexCoord": "texcoord"}


def labelled(readings: list[Attribute], deviation: str) -> list[Attribute]:
    return [replace(reading, excuse=deviation) for reading in readings]


@signature("stale-components")
class StaleComponentsContext(LayeredContext):
    """Follows what the components that a call leaves out were last set to."""

    sizes: dict[str, list[int]]
    given: dict[str, tuple[float, ...]]
    rows: list[dict[str, tuple[float, ...]]]

    def prepare(self) -> None:
        super().prepare()
        self.sizes, self.given, self.rows = {"color": [], "texcoord": []}, {}, []

    def execute(self, step: Step, compiled_at: int | None = None) -> None:
        super().execute(step, compiled_at)
        if name := _SIZED.get(step.rule):
            size, sizes = len(step.args[0].numbers), self.sizes[name]
            if len(sizes) < 4 and sizes[-1:] != [size]:
                sizes.append(size)
            current = getattr(self.state, name)
            earlier = self.given.get(name, current)
            self.given = {
                **self.given,
                name: (*current[:size], *earlier[size:4], max(current[4], earlier[4])),
            }
        elif step.rule == "Begin":
            self.rows = []
        elif len(self.rows) < len(self.vertices):
            self.rows.append(self.given)

    def make_draw(self, mode: int, vertices: Vertices, call: int, **purpose: bool) -> Draw:
        for name, sizes in self.sizes.items():
            if len(sizes) == 4:  # down, up and down again
                table = vertices.tables[name]
                whole = len(self.rows) == len(vertices) and "sets_raster_position" not in purpose
                rows = self.rows if whole else [self.given] * len(table)
                stale = np.array(
                    [row.get(name, own) for row, own in zip(rows, table, strict=False)]
                )
                if (
                    stale.shape == table.shape
                    and (stale != table).any()
                    and (stale == table)[:, 0].all()
                ):
                    vertices = replace(vertices, tables={**vertices.tables, f"stale {name}": stale})
        return super().make_draw(mode, vertices, call, **purpose)


@signature("stale-components")
class StaleComponents(Batch):
    def _with_stale(self, name: str) -> "StaleComponents | None":
        tables = dict(self.inputs.tables)
        if f"stale {name}" not in tables:
            return None
        tables[name] = tables.pop(f"stale {name}")
        other = copy.copy(self)
        VertexStage.__init__(other, self.draw, replace(self.inputs, tables=tables))
        return other

    def colors(self) -> list[Attribute]:
        stale = self._with_stale("color")
        return super().colors() + (labelled(stale.colors(), "stale-components") if stale else [])

    def textures(self) -> list[Attribute]:
        stale = self._with_stale("texcoord")
        return super().textures() + (
            labelled(stale.textures(), "stale-components") if stale else []
        )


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


@signature("pop-keeps-material")
class PopKeepsMaterialContext(LayeredContext):
    popped: tuple[Materials, Materials] | None = None  # those before the pop, and those after

    def execute(self, step: Step, compiled_at: int | None = None) -> None:
        before = self.state.materials
        super().execute(step, compiled_at)
        if step.rule == "PopAttrib" and self.state.materials != before:
            self.popped = (before, self.state.materials)

    def make_draw(self, mode: int, vertices: Vertices, call: int, **purpose: bool) -> Draw:
        applies = self.popped is not None and self.popped[1] is vertices.materials[0]
        if self.popped and applies:
            vertices = replace(vertices, materials=[*vertices.materials, self.popped[0]])
        draw = super().make_draw(mode, vertices, call, **purpose)
        return self.marked(draw, "pop-keeps-material", applies)


@signature("pop-keeps-material")
class PopKeepsMaterial(Batch):
    def colors(self) -> list[Attribute]:
        colors = super().colors()
        if "pop-keeps-material" in self.draw.marks and is_lit(self):
            other = copy.copy(self)
            other.draw = replace(self.draw, marks=self.draw.marks - {"pop-keeps-material"})
            other.inputs = replace(self.inputs, material_numbers=np.array([-1]))
            colors += labelled(other.colors(), "pop-keeps-material")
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
