"""Signatures of bugs in the current colour, texture coordinate, normal and material."""

import copy
from dataclasses import replace

import numpy as np

from conformance.deviations.attributes import is_lit, labelled
from conformance.deviations.signature import LayeredContext, excused, signature
from reference import gl, texgen
from reference.batch import Batch
from reference.bounded import joined, unknown
from reference.draw import Draw
from reference.rules import Step
from reference.rules.evaluators import FIRST_TARGET, TARGETS
from reference.shapes import Record
from reference.state import Materials
from reference.vertex_stage import Attribute, VertexStage
from reference.vertices import Vertices

_SIZED = {"Color": "color", "TexCoord": "texcoord"}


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
            self._follow(name, len(step.args[0].numbers))
        elif step.rule == "Element":
            for array, name in ((gl.COLOR_ARRAY, "color"), (gl.TEXTURE_COORD_ARRAY, "texcoord")):
                if name in step.args[0] and (
                    pointer := self.client.arrays.pointers.get((array, 0))
                ):
                    self._follow(name, pointer.size)
        elif step.rule == "Begin":
            self.rows = []
        if len(self.rows) < len(self.vertices) and self.primitive is not None:
            self.rows.append(self.given)

    def _follow(self, name: str, size: int) -> None:
        sizes = self.sizes[name]
        if len(sizes) < 4 and sizes[-1:] != [size]:
            sizes.append(size)
        current = getattr(self.state, name)
        earlier = self.given.get(name, current)
        error = current[4] if size == 4 else max(current[4], earlier[4])
        self.given = {**self.given, name: (*current[:size], *earlier[size:4], error)}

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


@signature("evaluator-spoils-current")
class EvaluatorSpoilsCurrentContext(LayeredContext):
    """Once a colour, normal or texture map has been evaluated, those current values are arbitrary."""

    spoiled: dict[str, object]  # each is sound again when the state holds another object
    at_begin: set[str]

    def prepare(self) -> None:
        super().prepare()
        self.spoiled, self.at_begin = {}, set()

    def _still_spoiled(self) -> set[str]:
        return {name for name, value in self.spoiled.items() if getattr(self.state, name) is value}

    def _mapped(self) -> set[str]:
        targets = (
            (first + i, name)
            for first in FIRST_TARGET.values()
            for i, (name, _) in enumerate(TARGETS)
        )
        return {name for target, name in targets if target in self.state.enabled} - {"position"}

    def execute(self, step: Step, compiled_at: int | None = None) -> None:
        if step.rule.startswith("Eval"):
            self.spoiled |= {name: getattr(self.state, name) for name in self._mapped()}
        elif step.rule == "Begin":
            self.at_begin = self._still_spoiled()
        super().execute(step, compiled_at)
        if step.rule == "WindowPos" and self._still_spoiled():
            raster = self.state.raster
            for right in [shape for shape in raster.shapes[:1] if isinstance(shape, Record)]:
                rows = joined([right.vertices[:, :4], right.vertices[:, 4:].widened(np.inf)])
                wrong = excused(right, "evaluator-spoils-current", vertices=rows)
                self.state.raster = replace(raster, shapes=[*raster.shapes, wrong])

    def make_draw(self, mode: int, vertices: Vertices, call: int, **purpose: bool) -> Draw:
        draw = super().make_draw(mode, vertices, call, **purpose)
        names = self._still_spoiled() | self.at_begin
        self.at_begin = set()
        if "newer.evaluators" in self.route:
            names -= self._mapped()
        return (
            replace(draw, marks=draw.marks | {f"spoiled {name}" for name in names})
            if names
            else draw
        )


@signature("evaluator-spoils-current")
class EvaluatorSpoilsCurrent(Batch):
    def _uses_spoiled(self, *names: str) -> bool:
        uses_normal = is_lit(self) or self.state.shader or texgen.enabled_modes(self.state)
        return any(
            f"spoiled {name}" in self.draw.marks
            for name in (*names, *["normal"] * bool(uses_normal))
        )

    def colors(self) -> list[Attribute]:
        anything = Attribute(
            unknown(1, self.capabilities.color_size), excuse="evaluator-spoils-current"
        )
        return super().colors() + [anything] * self._uses_spoiled("color", "index")

    def textures(self) -> list[Attribute]:
        anything = Attribute(unknown(1, 4), excuse="evaluator-spoils-current")
        return super().textures() + [anything] * self._uses_spoiled("texcoord")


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
