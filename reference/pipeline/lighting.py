"""The lighting equations (2.14.1, 2.14.5), and clamping or masking (2.14.6)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from reference.bounds.numbers import (
    LARGEST_COLOR,
    PRECISION,
    Bools,
    Bounded,
    always,
    exact,
    gated,
    given,
    joined,
    unknown,
    where,
    within,
)
from reference.capabilities import Capabilities
from reference.state.variables import Light, State
from reference.state.vertices import Vertices

LUMINANCE = (0.30, 0.59, 0.11)
_ONE, _ALONG_Z = exact([[1]]), exact([[0, 0, 1]])


@dataclass(frozen=True)
class Incidence:
    """How one light meets each vertex."""

    light: Light
    strength: Bounded  # attenuation times spot
    diffuse: Bounded
    specular: Bounded
    halfway: Bounded  # the normal times the half vector


@dataclass(frozen=True)
class Lighting:
    """One side of some vertices, in eye coordinates."""

    state: State
    vertices: Vertices
    position: Bounded
    normal: Bounded  # already reversed for the back
    side: int
    at_infinity: Bools | None  # the vertices whose w is 0: their position is a direction

    def color(self) -> Bounded:
        ambient, diffuse = self.material("ambient")[:, :3], self.material("diffuse")
        total = self.material("emission")[:, :3] + ambient * _rgb(self.state.scene_ambient)
        specular = self.material("specular")[:, :3]
        for incidence in self.incidences():
            light = incidence.light
            term = ambient * _rgb(light.ambient)
            term += incidence.diffuse * diffuse[:, :3] * _rgb(light.diffuse)
            if not self.state.separate_specular:
                term += incidence.specular * (specular * _rgb(light.specular))
            total += incidence.strength * term
        count = len(self.vertices)
        return joined([total.broadcast(count, 3), diffuse[:, 3:].broadcast(count, 1)])

    def index(self) -> Bounded:
        d = s = exact([[0]])
        for incidence in self.incidences():
            light = incidence.light
            d += incidence.strength * incidence.diffuse * _luminance(light.diffuse)
            s += incidence.strength * incidence.specular * _luminance(light.specular)
        s = s.clamped(-np.inf, 1)
        indexes = self.vertices.material(self.side, "indexes")
        ambient, diffuse, specular = indexes[:, 0:1], indexes[:, 1:2], indexes[:, 2:3]
        c = ambient + d * (-s + 1) * (diffuse - ambient) + s * (specular - ambient)
        return Bounded(np.minimum(c.value, specular.value), c.error)

    def material(self, name: str) -> Bounded:
        if self.state.tracks_color(self.side, name):
            return self.vertices["color"]
        return self.vertices.material(self.side, name)

    def incidences(self) -> Iterator[Incidence]:
        shininess = self.vertices.material(self.side, "shininess").value
        for light in self.state.enabled_lights:
            to_light, attenuation = self.toward(light)
            facing = self.normal.dot(to_light)
            halfway = self.normal.dot((to_light + self.to_eye(light)).unit())
            highlight = gated(facing, halfway.clamped(0).power(shininess))
            strength = attenuation * self.spot(light, to_light)
            yield Incidence(light, strength, facing.clamped(0), highlight, halfway)

    def to_eye(self, light: Light) -> Bounded:
        """The direction to the viewer, as it goes into a light's half vector."""
        return -self.position.unit() if self.state.local_viewer else _ALONG_Z

    def toward(self, light: Light) -> tuple[Bounded, Bounded]:
        """The unit vector from each vertex to the light, and the attenuation on the way."""
        xyz, w = light.position[:, :3], light.position[:, 3:]
        if w.value[0, 0] == 0:
            if self.at_infinity is None:
                return _unit(light.position), _ONE
            return self._at_infinity(xyz - self.position, xyz).unit(), _ONE
        offset = self._at_infinity(-self.position, xyz / w - self.position)
        distance = offset.length()
        divisor = distance * distance * light.quadratic + distance * light.linear + light.constant
        if light.linear or light.quadratic:
            divisor = self._at_infinity(unknown(1, 1), divisor)
        return offset / distance, _ONE / divisor

    def _at_infinity(self, there: Bounded, elsewhere: Bounded) -> Bounded:
        return elsewhere if self.at_infinity is None else where(self.at_infinity, there, elsewhere)

    def spot(self, light: Light, to_light: Bounded) -> Bounded:
        if light.cutoff == 180:
            return _ONE
        cosine = (-to_light).dot(_unit(light.direction))
        inside = (cosine - math.cos(math.radians(light.cutoff))).widened(2 * PRECISION)
        return gated(inside, cosine.clamped(0).power(light.exponent))


@lru_cache(maxsize=256)
def _unit(direction: Bounded) -> Bounded:
    return direction[:, :3].unit()


@lru_cache(maxsize=256)
def _rgb(color: tuple[float, ...]) -> Bounded:
    return within(LARGEST_COLOR, given(color[:3]))


def _luminance(color: tuple[float, ...]) -> Bounded:
    return _rgb(color).dot(given(LUMINANCE))


def finished(state: State, capabilities: Capabilities, color: Bounded) -> Bounded:
    """Clamp a colour or mask an index, with room to round it as the framebuffer would."""
    if capabilities.color_index:
        # The fraction may have any number of bits, none included, and rounding it may wrap.
        size = 2.0**capabilities.index_bits
        whole = (color.value == np.round(color.value)) & (color.error == 0)
        index = Bounded(color.value % size, color.error + np.where(whole, 0, 0.5))
        index = where((index.low < -0.5) | (index.high >= size), unknown(1, 1), index)
        return index.widened(PRECISION * abs(color.value))
    color = within(LARGEST_COLOR, color)
    clamped = color.clamped(0, 1) if state.clamp_color else color
    if not always(is_finite := np.isfinite(color.value)):
        clamped = clamped.widened(np.where(is_finite, 0, np.inf))  # unspecified (2.1.1)
    return clamped.widened(1 / (2.0**capabilities.color_bits - 1) + PRECISION * abs(clamped.value))
