"""The lighting equations with any of the faults that Mesa's old software pipeline has in them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from reference.bounded import PRECISION, Bounded, Floats, between, exact, gated
from reference.facing import BACK
from reference.lighting import Incidence, Lighting
from reference.state import Light

_SHININESS_STEPS, _SPOT_STEPS = 255, 511


@dataclass(frozen=True)
class RememberedLight(Light):
    """A light, with the history that the faults depend on."""

    direction_as_normal: Bounded | None = None
    rank: int = 0  # in the order of enabling
    earlier_exponents: tuple[float, ...] = ()
    table_exponent: float | None = None  # what its table of powers holds; None for all zeros


def is_directional_spot(light: Light) -> bool:
    return light.cutoff != 180 and not light.position.value[0, 3]


def _from_table(base: Bounded, exponent: Floats | float, steps: int) -> Bounded:
    """A power interpolated between equal steps from 0 to 1. The entry for 0 is always 0."""

    def looked_up(x: Floats) -> Floats:
        step = np.floor(x * steps)
        below = np.where(step > 0, (step / steps) ** exponent, 0)
        above = ((step + 1) / steps) ** exponent
        return np.where(x < 1, below + (x * steps - step) * (above - below), x**exponent)

    low, high = looked_up(base.low.clip(0)), looked_up(base.high.clip(0))
    return between(low, high).widened(2 * PRECISION * high)


@dataclass(frozen=True)
class FaultyLighting(Lighting):
    faults: frozenset[str]  # ids of the catalogue

    def incidences(self) -> Iterator[Incidence]:
        lights = [each for each in self.state.enabled_lights if isinstance(each, RememberedLight)]
        # Positive once a light has been behind the front of the vertex.
        behind = exact(np.full((len(self.normal), 1), -1.0))
        for light in sorted(lights, key=lambda light: light.rank):
            incidence = self._incidence(light, self.normal)
            if "index-side-sticks" not in self.faults:
                yield incidence
                continue
            front = -self.normal if self.side == BACK else self.normal
            if self.side == BACK:
                yield incidence
            ahead = self._incidence(light, front)
            share = gated(behind if self.side == BACK else -behind, exact([[1]]))
            yield replace(ahead, strength=ahead.strength * share)
            behind = self._or_behind(behind, ahead, front)

    def _or_behind(self, behind: Bounded, incidence: Incidence, front: Bounded) -> Bounded:
        """A light that is too weak to count is passed over, wherever it is."""
        away = -front.dot(self.toward(incidence.light)[0])
        counts = incidence.strength - 1e-3
        low, high = np.minimum(away.low, counts.low), np.minimum(away.high, counts.high)
        return between(np.maximum(behind.low, low), np.maximum(behind.high, high))

    def _incidence(self, light: RememberedLight, normal: Bounded) -> Incidence:
        to_light, attenuation = self.toward(light)
        if self.state.local_viewer:
            to_eye = -self.position.unit()
        elif "index-half-vector" in self.faults and light.position.value[0, 3]:
            to_eye = exact([[0, 0, 0]])
        else:
            to_eye = exact([[0, 0, 1]])
        facing, halfway = normal.dot(to_light), normal.dot((to_light + to_eye).unit())
        shininess = self.vertices.material(self.side, "shininess").value
        highlight = halfway.clamped(0).power(shininess)
        if "power-tables" in self.faults:
            highlight = _from_table(halfway, shininess, _SHININESS_STEPS)
        if "dull-highlight" in self.faults:
            highlight = gated(halfway, highlight)
        strength = attenuation * self._spot(light, to_light)
        return Incidence(light, strength, facing.clamped(0), gated(facing, highlight), halfway)

    def _spot(self, light: RememberedLight, to_light: Bounded) -> Bounded:
        faults, directional = self.faults, is_directional_spot(light)
        if light.cutoff == 180 or (directional and "index-spot-ignored" in faults):
            return exact([[1]])
        if "spot-direction-as-normal" in faults and light.direction_as_normal is not None:
            light = replace(light, direction=light.direction_as_normal)
        if directional and "directional-spot-stale" in faults:
            if light.table_exponent is None:
                return exact([[0]])
            light = replace(light, exponent=light.table_exponent)
        if "power-tables" not in faults:
            return self.spot(light, to_light)
        cosine = (-to_light).dot(light.direction.unit())
        inside = (cosine - math.cos(math.radians(light.cutoff))).widened(2 * PRECISION)
        return gated(inside, _from_table(cosine, light.exponent, _SPOT_STEPS))
