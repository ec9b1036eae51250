"""The bugs whose wrong output is simple to describe."""

from functools import partial

import numpy as np

from conformance.deviations.changes import Change
from conformance.deviations.mesa.values import is_lit, may_shine
from conformance.deviations.mesa_classic.signatures import by_tables, spots
from conformance.deviations.signature import colors, textures
from reference import gl
from reference.bounds import matrices
from reference.bounds.numbers import PRECISION, Bounded, Floats, between, exact
from reference.permitted.primitives import Primitives
from reference.pipeline.lighting import Lighting
from reference.state.variables import Light

_STEPS, _LEAST_POWER = 255, 0.0007


def _nearest_entry(base: Bounded, exponent: Floats | float, _: int) -> Bounded:
    """The table runs from the base whose power is barely visible, to 1."""
    first = _LEAST_POWER ** (1 / np.maximum(exponent, 1e-30))

    def looked_up(x: Floats) -> Floats:
        step = (1 - first) / _STEPS
        nearest = np.minimum(first + np.floor((x - first) / step + 0.5) * step, 1)
        return np.where(x < first, 0, nearest.clip(0) ** exponent)

    low, high = looked_up(base.low - PRECISION), looked_up(base.high + PRECISION)
    return between(low, high).widened(1e-3 * high)  # the table's own steps add up their errors


@colors("powers-rounded")
def powers_rounded(primitives: Primitives) -> Change | None:
    is_shiny = any(each.shininess[0] for pair in primitives.inputs.materials for each in pair)
    has_powers = (is_shiny and may_shine(primitives)) or spots(primitives.state)
    return Change(incidence=partial(by_tables, power=_nearest_entry)) if has_powers else None


@colors("attenuation-w")
def attenuation_w(primitives: Primitives) -> Change | None:
    def scaled(lighting: Lighting, light: Light) -> Bounded:
        w = light.position[:, 3:] * primitives.eye[:, 3:]
        length = (light.position[:, :3] / light.position[:, 3:] - lighting.position).length()
        distance = length * Bounded(abs(w.value), w.error)
        divisor = distance * distance * light.quadratic + distance * light.linear + light.constant
        return exact(1) / divisor

    fades = any(light.linear or light.quadratic for light in primitives.state.enabled_lights)
    return Change(attenuation=scaled) if fades and is_lit(primitives) else None


@colors("rescale-by-column")
@textures("rescale-by-column")
def rescale_by_column(primitives: Primitives) -> Change | None:
    if primitives.state.enabled & {gl.RESCALE_NORMAL, gl.NORMALIZE} != {gl.RESCALE_NORMAL}:
        return None
    inverse = matrices.inverse(primitives.state.modelview)[:3, :3]
    normals = primitives.inputs["normal"] @ inverse / inverse.transposed[2:].length()
    return Change(stage={"normals": [normals]})


@colors("infinite-vertex-ignored")
def infinite_vertex_ignored(primitives: Primitives) -> Change | None:
    matters = (
        is_lit(primitives)
        and primitives.at_infinity is not None
        and not primitives.state.local_viewer
    )
    return Change(stage={"lit_at": primitives.lit_at, "at_infinity": None}) if matters else None
