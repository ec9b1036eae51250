"""Signatures of the bugs of Mesa's old software pipeline that are too common to step around."""

import math
from dataclasses import replace

import numpy as np

from conformance.deviations.changes import Change
from conformance.deviations.mesa.geometry import Outputs, is_outline, may_outline
from conformance.deviations.mesa.values import NO_DULL_HIGHLIGHT, is_lit, is_vertex, may_shine
from conformance.deviations.signature import Watcher, colors, outputs, watcher
from reference import gl
from reference.bounds import matrices
from reference.bounds.numbers import PRECISION, Bounded, Floats, between, exact, gated, given
from reference.bounds.outputs import Output
from reference.machine.context import Context
from reference.machine.steps import Step
from reference.permitted.primitives import Primitives
from reference.pipeline.lighting import Incidence, Lighting
from reference.pipeline.vertex_stage import Attribute
from reference.state.variables import Light, State
from reference.state.vertices import Vertices

_SHININESS_STEPS, _SPOT_STEPS = 255, 511


def spots(state: State) -> list[Light]:
    lit = gl.LIGHTING in state.enabled and not state.shader
    return [light for light in state.enabled_lights if lit and light.cutoff != 180]


def is_directional(light: Light) -> bool:
    return not light.position.value[0, 3]


def _is_index_vertex(primitives: Primitives) -> bool:
    return primitives.capabilities.color_index and is_lit(primitives) and is_vertex(primitives)


@colors("dull-highlight")
def dull_highlight(primitives: Primitives) -> Change | None:
    is_dull = any(each.shininess[0] == 0 for pair in primitives.inputs.materials for each in pair)
    return (
        NO_DULL_HIGHLIGHT if is_dull and may_shine(primitives) and is_vertex(primitives) else None
    )


def _from_table(base: Bounded, exponent: Floats | float, steps: int) -> Bounded:
    """A power interpolated between equal steps from 0 to 1. The entry for 0 is always 0."""

    def looked_up(x: Floats) -> Floats:
        step = np.floor(x * steps)
        below = np.where(step > 0, (step / steps) ** exponent, 0)
        above = ((step + 1) / steps) ** exponent
        return np.where(x < 1, below + (x * steps - step) * (above - below), x**exponent)

    low, high = looked_up(base.low.clip(0)), looked_up(base.high.clip(0))
    return between(low, high).widened(2 * PRECISION * high)


def _by_tables(lighting: Lighting, each: Incidence) -> Incidence:
    light, shininess = each.light, lighting.vertices.material(lighting.side, "shininess").value
    to_light, strength = lighting.toward(light)
    if light.cutoff != 180:
        cosine = (-to_light).dot(light.direction.unit())
        inside = (cosine - math.cos(math.radians(light.cutoff))).widened(2 * PRECISION)
        strength = strength * gated(inside, _from_table(cosine, light.exponent, _SPOT_STEPS))
    highlight = _from_table(each.halfway, shininess, _SHININESS_STEPS)
    specular = gated(lighting.normal.dot(to_light), highlight)
    return replace(each, strength=strength, specular=specular)


@colors("power-tables")
def power_tables(primitives: Primitives) -> Change | None:
    is_shiny = any(each.shininess[0] for pair in primitives.inputs.materials for each in pair)
    has_powers = (is_shiny and may_shine(primitives)) or spots(primitives.state)
    return Change(incidence=_by_tables) if has_powers else None


@watcher("spot-direction-as-normal", ["Light"])
class SpotDirections(Watcher):
    def __init__(self) -> None:
        self.as_normals: dict[Bounded, Bounded] = {}  # by the right direction

    def after(self, context: Context, step: Step) -> None:
        light, parameter, values = step.args
        state = context.state
        if parameter == gl.SPOT_DIRECTION and 0 <= light - gl.LIGHT0 < len(state.lights):
            inverse = matrices.inverse(state.modelview)[:3, :3]
            if values.is_array:
                right = state.lights[light - gl.LIGHT0].direction
                self.as_normals.setdefault(right, given([values.numbers[:3]]) @ inverse)

    def at_draw(self, context: Context, vertices: Vertices, call: int) -> object:
        return self.as_normals


@colors("spot-direction-as-normal")
def spot_direction_as_normal(primitives: Primitives) -> Change | None:
    wrong = primitives.draw.marks["spot-direction-as-normal"]
    change = Change(
        light=lambda old: replace(old, direction=wrong.get(old.direction, old.direction))
    )
    return change if any(light.direction in wrong for light in spots(primitives.state)) else None


@colors("index-half-vector")
def index_half_vector(primitives: Primitives) -> Change | None:
    change = Change(to_eye=lambda light: None if is_directional(light) else exact([[0, 0, 0]]))
    return change if _is_index_vertex(primitives) and not primitives.state.local_viewer else None


@colors("index-spot-ignored")
def index_spot_ignored(primitives: Primitives) -> Change | None:
    change = Change(light=lambda old: replace(old, cutoff=180) if is_directional(old) else old)
    return change if _is_index_vertex(primitives) and spots(primitives.state) else None


@colors("index-unmasked")
def index_unmasked(primitives: Primitives) -> Change | None:
    if not primitives.capabilities.color_index:
        return None
    lit = [m.indexes[:3] for pair in primitives.inputs.materials for m in pair]
    indexes = np.array(lit) if is_lit(primitives) else primitives.inputs["index"].value
    if indexes.min() >= 0 and indexes.max() < 2**primitives.capabilities.index_bits:
        return None
    flat = primitives.state.shade_model == gl.FLAT
    return Change(stage={"finish_color": lambda front, back: Attribute(front * 1.0, back, flat)})


@colors("back-index-truncated")
def back_index_truncated(primitives: Primitives) -> Change | None:
    """A finished index already has room for half a step either way."""
    change = Change(afterwards=lambda index: replace(index, back=index.back and index.back - 0.5))
    return (
        change
        if _is_index_vertex(primitives) and primitives.state.two_side and primitives.size > 2
        else None
    )


@outputs("outline-reset-token", lambda b: may_outline(b) and gl.LINE_STIPPLE not in b.state.enabled)
def outline_reset_token(primitives: Primitives, i: int, output: Output) -> Outputs:
    if is_outline(output) and output.mode == gl.LINE and not output.clipped:
        yield replace(output, resets=False)
