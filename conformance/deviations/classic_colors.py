"""Signatures of what Mesa's old software pipeline does to colours and indexes after lighting."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from conformance.deviations.attributes import is_lit, labelled
from conformance.deviations.classic_equations import FaultyLighting
from conformance.deviations.classic_lighting import ClassicLighting
from conformance.deviations.signature import LayeredContext, excused, signature
from reference import facing, gl, lighting
from reference.batch import Batch
from reference.bounded import Bounded, between, either, exact, where
from reference.draw import Draw
from reference.rules import Step
from reference.shapes import Record, Region, Ring, Shape
from reference.vertex_stage import Attribute
from reference.vertices import Vertices, bounded_rows

_RGB = exact([1, 1, 1, 0])


def _after_clipping(
    batch: Batch, shape: Shape, deviation: str, change: Callable[[Bounded], Bounded]
) -> Shape:
    """Change the readings of the colour that belong to a deviation, in a finished shape."""
    starts = [each.start for each in batch.columns.color if each.excuse == deviation]
    if not starts or not isinstance(shape, Record | Ring | Region):
        return shape
    rows = Bounded(shape.vertices.value.copy(), shape.vertices.error.copy())
    for start in starts:
        columns = slice(start, start + batch.capabilities.color_size)
        changed = change(rows[:, columns])
        rows.value[:, columns], rows.error[:, columns] = changed.value, changed.error
    return replace(shape, vertices=rows)


def _lights_two_sides(batch: Batch) -> bool:
    return gl.LIGHTING in batch.state.enabled and batch.state.two_side


def _with_arbitrary_back(batch: Batch, shapes: list[Shape], deviation: str) -> list[Shape]:
    """Permit any colour where clipping has added a vertex to a back face."""
    start, flat = batch.columns.color[0].start, batch.state.shade_model == gl.FLAT
    wrong: list[Shape] = []
    for shape in shapes:
        if isinstance(shape, Region) or (isinstance(shape, Ring) and _faces_back(batch, shape)):
            # A flat colour may be copied from such a vertex; the index of a filled polygon is not.
            copies = flat and not (batch.capabilities.color_index and _is_filled(shape))
            rows = list(shape.made) if isinstance(shape, Ring) and not copies else ...
            error = shape.vertices.error.copy()
            error[rows, start : start + batch.capabilities.color_size] = np.inf
            wrong.append(excused(shape, deviation, vertices=Bounded(shape.vertices.value, error)))
    return shapes + wrong


def _is_filled(shape: Shape) -> bool:
    return isinstance(shape, Ring) and shape.mode == gl.FILL


def _faces_back(batch: Batch, ring: Ring) -> bool:
    turn = np.sign(facing.signed_area(ring.vertices).value).astype(np.intp)
    return bool(facing.side_of(batch.state, turn) == facing.BACK)


@signature("shader-sides-by-lighting")
class ShaderSidesByLighting(Batch):
    def colors(self) -> list[Attribute]:
        colors = super().colors()
        one_sided = gl.VERTEX_PROGRAM_TWO_SIDE not in self.state.enabled
        if self.shaded and one_sided and _lights_two_sides(self) and self.size > 2:
            both = self.finish_color(self.shaded.front_color, self.shaded.back_color)
            colors.append(replace(both, excuse="shader-sides-by-lighting"))
        return colors


@signature("shader-back-clipped")
class ShaderBackClipped(Batch):
    """The clipper carries back colours along only for two-sided lighting and for outlines."""

    def permitted(self, i: int) -> list[Shape]:
        shapes, state = super().permitted(i), self.state
        two_sided = self.shaded and gl.VERTEX_PROGRAM_TWO_SIDE in state.enabled
        carried = _lights_two_sides(self) or not self.is_filled
        if not (two_sided and self.columns.color) or carried or self.size < 3 or self.inside[i]:
            return shapes
        return _with_arbitrary_back(self, shapes, "shader-back-clipped")


@signature("back-color-clamped-late")
class BackColorClampedLate(ClassicLighting):
    def colors(self) -> list[Attribute]:
        colors = super().colors()
        two_sided = any(color.back is not None for color in colors)
        if not two_sided or self.capabilities.color_index or self.size < 3 or self.inside.all():
            return colors
        if self.shaded:
            pairs = [(self.shaded.front_color, self.shaded.back_color)]
        else:
            pairs = [(front.color(), back.color()) for front, back in self.equations(self.faults())]
        unclamped = replace(self.state, clamp_color=False)
        for front, back in pairs:
            late = lighting.finished(unclamped, self.capabilities, back)
            reading = self.finish_color(front, None)
            colors.append(replace(reading, back=late, excuse="back-color-clamped-late"))
        return colors

    def permitted(self, i: int) -> list[Shape]:
        return [
            _after_clipping(self, shape, "back-color-clamped-late", lambda c: c.clamped(0, 1))
            for shape in super().permitted(i)
        ]


@signature("secondary-color-added")
class SecondaryColorContext(LayeredContext):
    """The model has no use for the secondary colour, so it is followed here."""

    secondary: tuple[float, ...] = (0.0, 0.0, 0.0)
    secondaries: list[tuple[float, ...]]  # of the vertices since glBegin
    pushed_secondaries: list[tuple[float, ...] | None]

    def prepare(self) -> None:
        super().prepare()
        self.secondaries, self.pushed_secondaries = [], []

    def execute(self, step: Step, compiled_at: int | None = None) -> None:
        super().execute(step, compiled_at)
        depth = len(self.stacks.get("server", ()))
        if step.rule == "SecondaryColor":
            numbers, kind, _ = step.args[0]
            self.secondary = tuple(n if kind in ("float", "double") else n / 255 for n in numbers)
        elif step.rule == "PushAttrib" and depth > len(self.pushed_secondaries):
            self.pushed_secondaries.append(
                self.secondary if step.args[0] & gl.CURRENT_BIT else None
            )
        elif step.rule == "PopAttrib" and depth < len(self.pushed_secondaries):
            self.secondary = self.pushed_secondaries.pop() or self.secondary
        elif self.primitive is None:
            self.secondaries = []
        elif len(self.secondaries) < len(self.vertices):
            self.secondaries.append(self.secondary)

    def make_draw(self, mode: int, vertices: Vertices, call: int, **purpose: bool) -> Draw:
        if gl.COLOR_SUM in self.state.enabled:
            rows = self.secondaries if len(self.secondaries) == len(vertices) else [self.secondary]
            table = np.array([(*row, 0, 0) for row in rows], float)
            vertices = replace(vertices, tables={**vertices.tables, "secondary": table})
        return super().make_draw(mode, vertices, call, **purpose)


def _wrapped(total: Bounded) -> Bounded:
    """The sum of two bytes, kept in a byte."""
    limit = 255.5 / 255
    either_way = between(np.zeros(total.value.shape), np.ones(total.value.shape))
    return where(total.high < limit, total, where(total.low > limit, total - 256 / 255, either_way))


@signature("secondary-color-added")
class SecondaryColorAdded(ClassicLighting):
    """The two colours are clipped apart and then added: only a filled polygon's sum is clamped."""

    def colors(self) -> list[Attribute]:
        colors, state = super().colors(), self.state
        if self.capabilities.color_index or state.textured or self.draw.sets_raster_position:
            return colors
        if is_lit(self) and state.separate_specular:
            sums = [self._with_highlight(sides) for sides in self.equations(self.faults())]
        elif "secondary" in self.inputs.tables:
            secondary = bounded_rows(self.inputs.tables["secondary"])
            if state.shader:  # which leaves its own secondary colour undefined
                secondary = between(np.zeros((1, 4)), np.ones((1, 4)))
            sums = [self._sum(color, secondary, secondary) for color in colors]
        else:
            return colors
        return colors + labelled(sums, "secondary-color-added")

    def _with_highlight(self, sides: list[FaultyLighting]) -> Attribute:
        front, back = self.lit_sides(sides)
        single = [replace(s, state=replace(s.state, separate_specular=False)) for s in sides]
        whole_front, whole_back = self.lit_sides(single)
        back_highlight = None if back is None or whole_back is None else whole_back - back
        return self._sum(self.finish_color(front, back), whole_front - front, back_highlight)

    def _sum(self, primary: Attribute, front: Bounded, back: Bounded | None) -> Attribute:
        secondary = self.finish_color(front, back)
        total = replace(primary, front=primary.front + secondary.front * _RGB)
        if primary.back is None or secondary.back is None:
            return total
        return replace(total, back=primary.back + secondary.back * _RGB)

    def permitted(self, i: int) -> list[Shape]:
        return [
            _after_clipping(self, shape, "secondary-color-added", self._kept_in_a_byte(shape))
            for shape in super().permitted(i)
        ]

    def _kept_in_a_byte(self, shape: Shape) -> Callable[[Bounded], Bounded]:
        if _is_filled(shape):
            return lambda total: total.clamped(0, 1)
        if isinstance(shape, Region):
            return lambda total: either(total.clamped(0, 1), _wrapped(total))
        return _wrapped


@signature("index-unmasked")
class IndexUnmasked(Batch):
    masks = True

    def colors(self) -> list[Attribute]:
        colors = super().colors()
        if not self.capabilities.color_index:
            return colors
        given = [m.indexes[:3] for pair in self.inputs.materials for m in pair]
        indexes = np.array(given) if is_lit(self) else self.inputs["index"].value
        if indexes.min() >= 0 and indexes.max() < 2**self.capabilities.index_bits:
            return colors
        self.masks = False
        unmasked = super().colors()
        self.masks = True
        return colors + labelled(unmasked, "index-unmasked")

    def finish_color(self, front: Bounded, back: Bounded | None) -> Attribute:
        finished = super().finish_color(front, back)
        return finished if self.masks else replace(finished, front=front * exact(1), back=back)


@signature("back-index-truncated")
class BackIndexTruncated(Batch):
    def colors(self) -> list[Attribute]:
        colors = super().colors()
        if not self.capabilities.color_index or self.size < 3:
            return colors
        # A finished index already has room for half a step either way.
        return colors + [
            replace(color, back=color.back - 0.5, excuse="back-index-truncated")
            for color in colors
            if color.back is not None
        ]


@signature("back-index-clipped")
class BackIndexClipped(Batch):
    """The index that clipping works out is written to one place, and read from another."""

    def permitted(self, i: int) -> list[Shape]:
        shapes = super().permitted(i)
        two_sided = self.capabilities.color_index and is_lit(self) and self.state.two_side
        if not (two_sided and self.columns.color) or self.size < 3 or self.inside[i]:
            return shapes
        return _with_arbitrary_back(self, shapes, "back-index-clipped")


@signature("flat-index")
class FlatIndex(Batch):
    """An outline is flat, but takes the index of a vertex that replaces a clipped provoking one."""

    def colors(self) -> list[Attribute]:
        colors = super().colors()
        if not self.capabilities.color_index or self.state.shade_model != gl.FLAT or self.size < 2:
            return colors
        return colors + [replace(color, flat=False, excuse="flat-index") for color in colors]

    def permitted(self, i: int) -> list[Shape]:
        return [self._flattened(shape) for shape in super().permitted(i)]

    def _flattened(self, shape: Shape) -> Shape:
        if not isinstance(shape, Ring) or shape.mode == gl.FILL:
            return shape
        return _after_clipping(
            self, shape, "flat-index", lambda own: own[self._sources(shape)].hull()
        )

    def _sources(self, ring: Ring) -> list[int]:
        made = [i for i, is_made in enumerate(ring.made) if is_made]
        return made or [int(self.provoking[0])]
