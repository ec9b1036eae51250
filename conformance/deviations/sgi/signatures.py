"""The bugs whose wrong output is simple to describe."""

from functools import partial

import numpy as np

from conformance.deviations.changes import Change
from conformance.deviations.mesa.values import is_lit, may_shine
from conformance.deviations.mesa_classic.signatures import by_tables, spots
from conformance.deviations.signature import colors, textures
from reference import gl, matrices
from reference.batch import Batch
from reference.bounded import PRECISION, Bounded, Floats, between, exact
from reference.lighting import Lighting
from reference.state import Light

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
def powers_rounded(batch: Batch) -> Change | None:
    is_shiny = any(each.shininess[0] for pair in batch.inputs.materials for each in pair)
    has_powers = (is_shiny and may_shine(batch)) or spots(batch.state)
    return Change(incidence=partial(by_tables, power=_nearest_entry)) if has_powers else None


@colors("attenuation-w")
def attenuation_w(batch: Batch) -> Change | None:
    def scaled(lighting: Lighting, light: Light) -> Bounded:
        w = light.position[:, 3:] * batch.eye[:, 3:]
        length = (light.position[:, :3] / light.position[:, 3:] - lighting.position).length()
        distance = length * Bounded(abs(w.value), w.error)
        divisor = distance * distance * light.quadratic + distance * light.linear + light.constant
        return exact(1) / divisor

    fades = any(light.linear or light.quadratic for light in batch.state.enabled_lights)
    return Change(attenuation=scaled) if fades and is_lit(batch) else None


@colors("rescale-by-column")
@textures("rescale-by-column")
def rescale_by_column(batch: Batch) -> Change | None:
    if batch.state.enabled & {gl.RESCALE_NORMAL, gl.NORMALIZE} != {gl.RESCALE_NORMAL}:
        return None
    inverse = matrices.inverse(batch.state.modelview)[:3, :3]
    normals = batch.inputs["normal"] @ inverse / inverse.transposed[2:].length()
    return Change(stage={"normals": [normals]})


@colors("infinite-vertex-ignored")
def infinite_vertex_ignored(batch: Batch) -> Change | None:
    matters = is_lit(batch) and batch.at_infinity is not None and not batch.state.local_viewer
    return Change(stage={"lit_at": batch.lit_at, "at_infinity": None}) if matters else None
