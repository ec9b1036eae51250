"""Signatures of bugs in which Mesa goes on with an old colour, material or texture matrix."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from conformance.deviations.changes import Change
from conformance.deviations.mesa.values import is_lit, is_textured, is_vertex
from conformance.deviations.signature import ANY_COMMAND, Watcher, colors, textures, watcher
from reference import gl
from reference.bounds.matrices import IDENTITY
from reference.bounds.numbers import Floats
from reference.machine.context import Context
from reference.machine.steps import Step
from reference.permitted.primitives import Primitives
from reference.state.variables import Attribute, Materials
from reference.state.vertices import Vertices

_SIZED = {"Color": "color", "TexCoord": "texcoord"}
_SIZED_ARRAYS = {"color": gl.COLOR_ARRAY, "texcoord": gl.TEXTURE_COORD_ARRAY}


class _Slot(NamedTuple):
    """Mesa resets omitted components only when a call is shorter than every one since a flush."""

    value: Attribute | None = None  # None while it is sure to be the right one
    widest: int = 0
    narrowest: int = 0

    def after(self, right: Attribute, size: int) -> "_Slot":
        if size > self.widest or size < self.narrowest:
            return _Slot(right if size < self.widest else None, max(size, self.widest), size)
        if self.value is None:
            return self
        return self._replace(value=(*right[:size], *self.value[size:4], right[4]))


_UNUSED = _Slot()


def _array_size(context: Context, name: str) -> int:
    pointer = context.client.arrays.pointers.get((_SIZED_ARRAYS[name], 0))
    return pointer.size if pointer else 4


@watcher(
    "stale-components",
    (*_SIZED, "Element", "Vertex", "EvalCoord", "EvalPoint1", "EvalPoint2", ANY_COMMAND),
)
class Slots(Watcher):
    """Not every command flushes, so two courses are followed: one where all do, one where none."""

    def __init__(self) -> None:
        self.slots: dict[tuple[str, bool], _Slot] = {}
        self.by_vertex: list[dict[tuple[str, bool], _Slot]] = []
        self.may_be_stale = False

    def after(self, context: Context, step: Step) -> None:
        if name := _SIZED.get(step.rule):
            values = step.args[0]
            scaled = name == "color" and values.type not in ("float", "double")  # passed on as four
            self._follow(context, name, 4 if scaled else len(values.numbers))
        elif step.rule == "Element":
            for name in _SIZED_ARRAYS.keys() & step.args[0]:
                self._follow(context, name, _array_size(context, name))
        elif step.rule == "Begin":
            self.by_vertex = []
        elif not step.per_vertex and self.slots:
            self.slots = {
                (name, flushes): _Slot(slot.value) if flushes else slot
                for (name, flushes), slot in self.slots.items()
            }
        if len(self.by_vertex) < len(context.vertices) and context.primitive is not None:
            self.by_vertex.append(self.slots)

    def _follow(self, context: Context, name: str, size: int) -> None:
        right = getattr(context.state, name)
        for key in ((name, False), (name, True)):
            old = self.slots.get(key, _UNUSED)
            if (new := old.after(right, size)) is not old:
                self.slots = {**self.slots, key: new}
                self.may_be_stale |= new.value is not None

    def at_draw(self, context: Context, vertices: Vertices, call: int) -> object:
        """The tables that the driver may have in place of the right ones."""
        tables = []
        one_by_one = len(self.by_vertex) == len(vertices) and call == context.primitive_call
        for key, slot in self.slots.items() if self.may_be_stale or not one_by_one else ():
            name = key[0]
            stale, size = vertices.tables[name].copy(), _array_size(context, name)
            held = slot.value or getattr(context.state, name)
            if one_by_one and len(stale) == len(vertices):
                rows = zip(self.by_vertex, stale, strict=True)
                stale = np.array([slots.get(key, _UNUSED).value or own for slots, own in rows])
            elif (_SIZED_ARRAYS[name], 0) not in context.client.arrays.enabled:
                stale[:] = held
            elif context.lists.open is not None:  # a compiled draw sets each element in turn
                stale[:, size:4] = held[size:4]
            same = stale == vertices.tables[name]
            if same[:, 0].all() and not same.all():
                tables.append((name, stale))
        return tables


def _stale(primitives: Primitives, wanted: str) -> list[Change]:
    def having(table: Floats) -> Change:
        rows = {wanted: table if len(table) == 1 else table[primitives.corners.ravel()]}
        return Change(inputs=lambda right: replace(right, tables={**right.tables, **rows}))

    return [
        having(table) for name, table in primitives.draw.marks["stale-components"] if name == wanted
    ]


colors("stale-components")(lambda primitives: _stale(primitives, "color"))
textures("stale-components")(lambda primitives: _stale(primitives, "texcoord"))


@watcher("pop-keeps-material", ["PopAttrib"])
class PoppedMaterials(Watcher):
    old: Materials | None = None
    popped: tuple[Materials, Materials] | None = None  # those before the pop, and those after

    def before(self, context: Context, step: Step) -> None:
        self.old = context.state.materials

    def after(self, context: Context, step: Step) -> None:
        if self.old and context.state.materials != self.old:
            self.popped = (self.old, context.state.materials)

    def at_draw(self, context: Context, vertices: Vertices, call: int) -> object:
        return self.popped and self.popped[1] is vertices.materials[0] and self.popped[0]


@colors("pop-keeps-material")
def pop_keeps_material(primitives: Primitives) -> Change | None:
    kept, first = primitives.draw.marks["pop-keeps-material"], np.zeros(1, np.intp)
    change = Change(inputs=lambda right: replace(right, materials=[kept], material_numbers=first))
    return change if kept and is_lit(primitives) else None


@watcher("color-material-late", ["Enable"])
class ColorWhenEnabled(Watcher):
    color: Attribute | None = None

    def before(self, context: Context, step: Step) -> None:
        if step.args[0] == gl.COLOR_MATERIAL:
            self.color = context.state.color

    def at_draw(self, context: Context, vertices: Vertices, call: int) -> object:
        return self.color and (vertices.tables["color"] == self.color).all()


@colors("color-material-late")
def color_material_late(primitives: Primitives) -> Change | None:
    late = (
        gl.COLOR_MATERIAL in primitives.state.enabled
        and primitives.draw.marks["color-material-late"]
    )
    return Change(disabled=[gl.COLOR_MATERIAL]) if late and is_lit(primitives) else None


@watcher("texture-matrix-forgotten", [ANY_COMMAND])
class TextureMatrixChanges(Watcher):
    """Mesa counts the matrix only if setting it, with texturing on, was the last change."""

    forgotten = textured = False
    matrix = IDENTITY

    def after(self, context: Context, step: Step) -> None:
        state = context.state
        on_stack = state.matrix_mode == gl.TEXTURE and step.rule in ("PushMatrix", "PopMatrix")
        switched = state.active_texture or state.textured != self.textured
        if on_stack or switched or step.rule == "PopAttrib":
            self.forgotten = True
        elif state.texture_matrix is not self.matrix:
            self.forgotten = False
        self.matrix, self.textured = state.texture_matrix, state.textured

    def at_draw(self, context: Context, vertices: Vertices, call: int) -> object:
        return self.forgotten and self.textured and self.matrix is not IDENTITY


@textures("texture-matrix-forgotten")
def texture_matrix_forgotten(primitives: Primitives) -> Change | None:
    forgotten = primitives.draw.marks["texture-matrix-forgotten"] and is_vertex(primitives)
    forgotten = forgotten and is_textured(primitives)
    return Change(state={"texture_matrix": IDENTITY}) if forgotten else None
