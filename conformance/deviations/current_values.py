"""Signatures of bugs in the current colour, texture coordinate, normal and material."""

import copy
from dataclasses import dataclass, replace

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
from reference.state import Attribute as Value
from reference.state import Materials
from reference.vertex_stage import Attribute, VertexStage
from reference.vertices import Vertices

_SIZED = {"Color": "color", "TexCoord": "texcoord"}
_SIZED_ARRAYS = {"color": gl.COLOR_ARRAY, "texcoord": gl.TEXTURE_COORD_ARRAY}
_CURRENT_RULES = ("Color", "Normal", "TexCoord")
_DEFAULTS = (0.0, 0.0, 0.0, 1.0, 0.0)


@dataclass(frozen=True)
class _Slot:
    """Mesa resets omitted components only when a call is shorter than every one since a flush."""

    value: Value = _DEFAULTS
    widest: int = 0
    narrowest: int = 0

    def after(self, right: Value, size: int) -> "_Slot":
        if size > self.widest or size < self.narrowest:
            return _Slot(right, max(size, self.widest), size)
        return replace(self, value=(*right[:size], *self.value[size:4], right[4]))


@signature("stale-components")
class StaleComponentsContext(LayeredContext):
    """Not every command flushes, so two courses are followed: one where all do, one where none."""

    slots: dict[tuple[str, bool], _Slot]
    slots_by_vertex: list[dict[tuple[str, bool], _Slot]]

    def prepare(self) -> None:
        super().prepare()
        self.slots, self.slots_by_vertex = {}, []

    def execute(self, step: Step, compiled_at: int | None = None) -> None:
        super().execute(step, compiled_at)
        if name := _SIZED.get(step.rule):
            values = step.args[0]
            scaled = name == "color" and values.type not in ("float", "double")  # passed on as four
            self._follow(name, 4 if scaled else len(values.numbers))
        elif step.rule == "Element":
            for name in _SIZED_ARRAYS.keys() & step.args[0]:
                self._follow(name, self._array_size(name))
        elif step.rule == "Begin":
            self.slots_by_vertex = []
        elif not step.per_vertex:
            self.slots = {
                (name, flushes): _Slot(slot.value) if flushes else slot
                for (name, flushes), slot in self.slots.items()
            }
        if len(self.slots_by_vertex) < len(self.vertices) and self.primitive is not None:
            self.slots_by_vertex.append(self.slots)

    def _array_size(self, name: str) -> int:
        pointer = self.client.arrays.pointers.get((_SIZED_ARRAYS[name], 0))
        return pointer.size if pointer else 4

    def _follow(self, name: str, size: int) -> None:
        right, slots = getattr(self.state, name), dict(self.slots)
        for key in ((name, False), (name, True)):
            slots[key] = slots.get(key, _Slot()).after(right, size)
        self.slots = slots

    def make_draw(self, mode: int, vertices: Vertices, call: int, **purpose: bool) -> Draw:
        tables = dict(vertices.tables)
        one_by_one = len(self.slots_by_vertex) == len(vertices) and call == self.primitive_call
        for key, slot in self.slots.items():
            name = key[0]
            stale = vertices.tables[name].copy()
            if one_by_one and len(stale) == len(vertices):
                rows = zip(self.slots_by_vertex, stale, strict=True)
                stale = np.array([slots[key].value if key in slots else own for slots, own in rows])
            elif (_SIZED_ARRAYS[name], 0) not in self.client.arrays.enabled:
                stale[:] = slot.value
            elif self.lists.open is not None:  # a compiled draw sets each element in turn
                stale[:, self._array_size(name) : 4] = slot.value[self._array_size(name) : 4]
            same = stale == vertices.tables[name]
            if same[:, 0].all() and not same.all():
                tables[f"stale {name} {key[1]}"] = stale
        return super().make_draw(mode, replace(vertices, tables=tables), call, **purpose)


@signature("stale-components")
class StaleComponents(Batch):
    def _with_stale(self, name: str) -> list["StaleComponents"]:
        tables = self.inputs.tables
        others = []
        for stale in [table for key, table in tables.items() if key.startswith(f"stale {name}")]:
            right = {key: table for key, table in tables.items() if not key.startswith("stale")}
            others.append(copy.copy(self))
            VertexStage.__init__(
                others[-1], self.draw, replace(self.inputs, tables=right | {name: stale})
            )
        return others

    def colors(self) -> list[Attribute]:
        stale = [color for other in self._with_stale("color") for color in other.colors()]
        return super().colors() + labelled(stale, "stale-components")

    def textures(self) -> list[Attribute]:
        stale = [each for other in self._with_stale("texcoord") for each in other.textures()]
        return super().textures() + labelled(stale, "stale-components")


class _Spoiling(LayeredContext):
    """For bugs after which a current value is not to be relied on until it is set again."""

    spoiled: dict[str, tuple[object, str]]  # the state's object at the time, and the deviation
    spoiled_at_begin: dict[str, str]

    def prepare(self) -> None:
        super().prepare()
        self.spoiled, self.spoiled_at_begin = {}, {}

    def spoil(self, names: set[str], deviation: str) -> None:
        self.spoiled |= {name: (getattr(self.state, name), deviation) for name in names}

    def mapped(self) -> set[str]:
        enabled = self.state.enabled
        names = (
            name
            for first in FIRST_TARGET.values()
            for i, (name, _) in enumerate(TARGETS)
            if first + i in enabled
        )
        return set(names) - {"position"}

    def _still_spoiled(self) -> dict[str, str]:
        entries = self.spoiled.items()
        return {
            name: cause for name, (value, cause) in entries if getattr(self.state, name) is value
        }

    def execute(self, step: Step, compiled_at: int | None = None) -> None:
        if step.rule == "Begin":
            self.spoiled_at_begin = self._still_spoiled()
        super().execute(step, compiled_at)
        if step.rule == "WindowPos":
            for cause in set(self._still_spoiled().values()):
                self.spoil_raster(cause)

    def spoil_raster(self, deviation: str) -> None:
        raster = self.state.raster
        if isinstance(right := raster.shapes[0], Record):
            rows = joined([right.vertices[:, :4], right.vertices[:, 4:].widened(np.inf)])
            wrong = excused(right, deviation, vertices=rows)
            self.state.raster = replace(raster, shapes=[*raster.shapes, wrong])

    def make_draw(self, mode: int, vertices: Vertices, call: int, **purpose: bool) -> Draw:
        draw = super().make_draw(mode, vertices, call, **purpose)
        causes, self.spoiled_at_begin = self._still_spoiled() | self.spoiled_at_begin, {}
        evaluated = self.mapped() if "newer.evaluators" in self.route else set()
        marks = {
            f"spoiled {name} {cause}" for name, cause in causes.items() if name not in evaluated
        }
        return replace(draw, marks=draw.marks | marks) if marks else draw


@signature("evaluator-spoils-current")
class EvaluatorSpoilsCurrent(_Spoiling):
    def execute(self, step: Step, compiled_at: int | None = None) -> None:
        if step.rule.startswith("Eval"):
            self.spoil(self.mapped(), "evaluator-spoils-current")
        super().execute(step, compiled_at)


@signature("pop-keeps-current")
class PopKeepsCurrent(_Spoiling):
    def execute(self, step: Step, compiled_at: int | None = None) -> None:
        before = copy.copy(self.state) if step.rule == "PopAttrib" else None
        super().execute(step, compiled_at)
        if before:
            names = ("color", "normal", "texcoord")
            changed = {name for name in names if getattr(before, name) != getattr(self.state, name)}
            self.spoil(changed, "pop-keeps-current")


@signature("list-spoils-current")
class ListSpoilsCurrent(_Spoiling):
    set_between_primitives = False

    def execute(self, step: Step, compiled_at: int | None = None) -> None:
        if compiled_at is None and self.lists.open is None:
            self.set_between_primitives = False
        elif step.rule == "Draw" or (self.primitive is None and step.rule in _CURRENT_RULES):
            self.set_between_primitives = True
        elif step.rule == "End" and (self.set_between_primitives or not self.vertices):
            self.spoil({"color", "normal", "texcoord"}, "list-spoils-current")
        super().execute(step, compiled_at)


@signature("evaluator-spoils-current")
@signature("pop-keeps-current")
@signature("list-spoils-current")
class Spoiled(Batch):
    def _causes(self, *names: str) -> set[str]:
        if is_lit(self) or self.state.shader or texgen.enabled_modes(self.state):
            names += ("normal",)
        marks = (mark.split() for mark in self.draw.marks if mark.startswith("spoiled"))
        return {cause for _, name, cause in marks if name in names}

    def colors(self) -> list[Attribute]:
        anything = unknown(1, self.capabilities.color_size)
        causes = sorted(self._causes("color", "index"))
        return super().colors() + [Attribute(anything, excuse=cause) for cause in causes]

    def textures(self) -> list[Attribute]:
        causes = sorted(self._causes("texcoord"))
        return super().textures() + [Attribute(unknown(1, 4), excuse=cause) for cause in causes]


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


@signature("color-material-late")
class ColorMaterialLate(Batch):
    def colors(self) -> list[Attribute]:
        colors, state = super().colors(), self.state
        if (
            gl.COLOR_MATERIAL in state.enabled
            and "color-material-late" in self.draw.marks
            and is_lit(self)
        ):
            other = copy.copy(self)
            other.state = replace(state, enabled=state.enabled - {gl.COLOR_MATERIAL})
            colors += labelled(other.colors(), "color-material-late")
        return colors


@signature("color-material-late")
class ColorMaterialLateContext(LayeredContext):
    color_when_enabled: Value | None = None

    def execute(self, step: Step, compiled_at: int | None = None) -> None:
        if step.rule == "Enable" and step.args[0] == gl.COLOR_MATERIAL:
            self.color_when_enabled = self.state.color
        super().execute(step, compiled_at)

    def make_draw(self, mode: int, vertices: Vertices, call: int, **purpose: bool) -> Draw:
        draw = super().make_draw(mode, vertices, call, **purpose)
        unchanged = (
            self.color_when_enabled and (vertices.tables["color"] == self.color_when_enabled).all()
        )
        return self.marked(draw, "color-material-late", unchanged)


@signature("back-material-varies")
class BackMaterialVariesContext(LayeredContext):
    back_material_was_set = False

    def execute(self, step: Step, compiled_at: int | None = None) -> None:
        if step.rule == "Material" and step.args[0] == gl.BACK:
            self.back_material_was_set = True
        elif step.rule == "RenderMode":
            self.back_material_was_set = False
        super().execute(step, compiled_at)

    def make_draw(self, mode: int, vertices: Vertices, call: int, **purpose: bool) -> Draw:
        state = self.state
        face, tracked = state.color_material
        tracks = gl.COLOR_MATERIAL in state.enabled and face == gl.BACK and tracked != gl.EMISSION
        draw = super().make_draw(mode, vertices, call, **purpose)
        return self.marked(draw, "back-material-varies", tracks or self.back_material_was_set)


@signature("back-material-varies")
class BackMaterialVaries(Batch):
    def colors(self) -> list[Attribute]:
        colors = super().colors()
        if "back-material-varies" in self.draw.marks and is_lit(self) and self.state.two_side:
            colors.append(replace(colors[0], back=unknown(1, 4), excuse="back-material-varies"))
        return colors
