"""Signatures of bugs in the lighting of Mesa's old software pipeline.

The bugs combine. Each adds a reading that has the earlier ones as well, so a wrong colour is named
after the last bug that it takes to explain it.
"""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import fields, replace

from conformance.deviations.attributes import is_lit
from conformance.deviations.classic_equations import (
    FaultyLighting,
    RememberedLight,
    is_directional_spot,
)
from conformance.deviations.signature import LayeredContext, signature
from reference import gl, matrices
from reference.batch import Batch
from reference.bounded import Bounded, given
from reference.draw import Draw
from reference.facing import BACK, FRONT
from reference.rules import Step
from reference.state import Light, State
from reference.vertex_stage import Attribute
from reference.vertices import Vertices

_MOST_TABLE_CHOICES = 64


def _remembered(light: Light) -> RememberedLight:
    if isinstance(light, RememberedLight):
        return light
    return RememberedLight(**{each.name: getattr(light, each.name) for each in fields(light)})


class _LightHistory(LayeredContext):
    light_order: list[int]  # the enabled lights, as they were enabled
    exponents: list[dict[float, None]]  # those that each light has had while something was lit

    def prepare(self) -> None:
        super().prepare()
        self.state.lights = tuple(map(_remembered, self.state.lights))
        self.light_order, self.exponents = [], [{} for _ in self.state.lights]

    def execute(self, step: Step, compiled_at: int | None = None) -> None:
        state = self.state
        lights, enabled = state.lights, state.enabled
        super().execute(step, compiled_at)
        if state.enabled is not enabled:
            numbers = dict.fromkeys([*self.light_order, *range(len(lights))])
            self.light_order = [i for i in numbers if gl.LIGHT0 + i in state.enabled]
        if (
            step.rule == "Light"
            and step.args[1] == gl.SPOT_DIRECTION
            and state.lights is not lights
        ):
            number = step.args[0] - gl.LIGHT0
            direction = (
                given([step.args[2].numbers[:3]]) @ matrices.inverse(state.modelview)[:3, :3]
            )
            changed = replace(_remembered(state.lights[number]), direction_as_normal=direction)
            state.lights = (*state.lights[:number], changed, *state.lights[number + 1 :])

    def draw(self, mode: int, vertices: Vertices, call: int) -> None:
        self._note_exponents()
        super().draw(mode, vertices, call)

    def _note_exponents(self) -> None:
        if gl.LIGHTING in self.state.enabled:
            for exponents, light in zip(self.exponents, self.state.lights, strict=True):
                exponents[light.exponent] = None

    def make_draw(self, mode: int, vertices: Vertices, call: int, **purpose: bool) -> Draw:
        draw = super().make_draw(mode, vertices, call, **purpose)
        if gl.LIGHTING not in self.state.enabled:
            return draw
        self._note_exponents()
        lights = list(draw.state.lights)
        for rank, i in enumerate(self.light_order):
            earlier = tuple(self.exponents[i])
            lights[i] = replace(_remembered(lights[i]), rank=rank, earlier_exponents=earlier)
            if is_directional_spot(lights[i]):  # its table would be left from another stream
                self.expectation.needs_new_context = True
        return replace(draw, state=replace(draw.state, lights=tuple(lights)))


def _with_each_table(state: State) -> Iterator[State]:
    """A directional spotlight's table of powers is empty, or that of an exponent it has had."""
    choices = [
        [replace(light, table_exponent=each) for each in (None, *light.earlier_exponents)]
        if isinstance(light, RememberedLight)
        and light.earlier_exponents
        and is_directional_spot(light)
        else [light]
        for light in state.lights
    ]
    for lights in itertools.islice(itertools.product(*choices), _MOST_TABLE_CHOICES):
        yield replace(state, lights=lights)


class ClassicLighting(Batch):
    def faults(self) -> list[str]:
        """Those that bear on this draw."""
        return []

    def equations(self, faults: list[str]) -> Iterator[list[FaultyLighting]]:
        """For each way that the driver may light this draw: the front, and any lit back."""
        state = self.state
        if self.draw.sets_raster_position:  # with the bugs that all releases of Mesa have there
            position = self.inputs["position"][:, :3]
            normals = [self.inputs["normal"] @ matrices.inverse(state.modelview)[:3, :3]]
        else:
            position, normals = self.eye[:, :3], self.normals
        states = _with_each_table(state) if "directional-spot-stale" in faults else [state]
        for each, normal in itertools.product(states, normals):
            sides = [(FRONT, normal), (BACK, -normal)][: 1 + state.two_side]
            yield [
                FaultyLighting(each, self.inputs, position, n, side, frozenset(faults))
                for side, n in sides
            ]

    def lit_sides(self, sides: list[FaultyLighting]) -> tuple[Bounded, Bounded | None]:
        front, *back = (s.index() if self.capabilities.color_index else s.color() for s in sides)
        return front, back[0] if back else None

    def colors(self) -> list[Attribute]:
        colors = super().colors()
        faults = self.faults() if is_lit(self) else []
        for count, name in enumerate(faults, 1):
            for sides in self.equations(faults[:count]):
                colors.append(replace(self.finish_color(*self.lit_sides(sides)), excuse=name))
        return colors


def _lighting_fault(deviation: str, bears_on: Callable[[Batch], object]) -> None:
    @signature(deviation)
    class History(_LightHistory):
        pass

    @signature(deviation)
    class Fault(ClassicLighting):
        def faults(self) -> list[str]:
            return super().faults() + [deviation] * bool(bears_on(self))


def _may_shine(batch: Batch) -> bool:
    if batch.capabilities.color_index or gl.COLOR_MATERIAL in batch.state.enabled:
        return True
    return any(any(each.specular[:3]) for pair in batch.inputs.materials for each in pair)


def _is_dull(batch: Batch) -> bool:
    return any(each.shininess[0] == 0 for pair in batch.inputs.materials for each in pair)


def _spots(batch: Batch) -> list[Light]:
    return [light for light in batch.state.enabled_lights if light.cutoff != 180]


def _is_index_vertex(batch: Batch) -> bool:
    return batch.capabilities.color_index and not batch.draw.sets_raster_position


def _has_directional_spot(batch: Batch) -> bool:
    return any(map(is_directional_spot, _spots(batch)))


def _has_positional_light(batch: Batch) -> bool:
    return any(light.position.value[0, 3] for light in batch.state.enabled_lights)


_lighting_fault("dull-highlight", lambda b: _may_shine(b) and _is_dull(b))
_lighting_fault("power-tables", lambda b: _may_shine(b) or _spots(b))
_lighting_fault("spot-direction-as-normal", _spots)
_lighting_fault(
    "index-half-vector",
    lambda b: _is_index_vertex(b) and _has_positional_light(b) and not b.state.local_viewer,
)
_lighting_fault("index-spot-ignored", lambda b: _is_index_vertex(b) and _has_directional_spot(b))
_lighting_fault(
    "index-side-sticks",
    lambda b: _is_index_vertex(b) and b.state.two_side and len(b.state.enabled_lights) > 1,
)
_lighting_fault(
    "directional-spot-stale", lambda b: not _is_index_vertex(b) and _has_directional_spot(b)
)


@signature("lighting-reads-unset-z")
class LightingReadsUnsetZ(LayeredContext):
    """A matrix that leaves z alone makes eye coordinates of only x and y from such vertices."""

    def draw(self, mode: int, vertices: Vertices, call: int) -> None:
        state = self.state
        is_local = state.local_viewer or any(
            light.position.value[0, 3] for light in state.enabled_lights
        )
        if gl.LIGHTING in state.enabled and is_local and not state.shader:
            matrix, identity = state.modelview.value, matrices.IDENTITY.value
            is_plane = (matrix[2:] == identity[2:]).all() and (matrix[:, 2] == identity[2]).all()
            in_plane = (vertices["position"].value[:, 2:] == (0, 1)).all()
            if is_plane and in_plane and (matrix != identity).any():
                self.note("lighting-reads-unset-z", ("color", "crash"))
        super().draw(mode, vertices, call)
