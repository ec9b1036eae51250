"""The one bug whose wrong output is simple to describe."""

from functools import partial

import numpy as np

from conformance.deviations.changes import Change
from conformance.deviations.mesa.values import may_shine
from conformance.deviations.mesa_classic.signatures import by_tables, spots
from conformance.deviations.signature import colors
from reference.batch import Batch
from reference.bounded import PRECISION, Bounded, Floats, between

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
