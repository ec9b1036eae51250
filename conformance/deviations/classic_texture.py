"""Signatures of bugs in how Mesa's old software pipeline generates texture coordinates."""

import numpy as np

from conformance.deviations.signature import signature
from reference import gl, texgen
from reference.batch import Batch
from reference.bounded import Bools
from reference.matrices import IDENTITY
from reference.vertex_stage import Attribute


def _is_generated_for_vertices(batch: Batch) -> bool:
    is_vertex = not (batch.state.shader or batch.draw.sets_raster_position)
    return is_vertex and gl.TEXTURE_2D in batch.state.enabled and not batch.capabilities.color_index


def _with_garbage(batch: Batch, reading: Attribute, lost: Bools, deviation: str) -> Attribute:
    """A texture matrix spreads an arbitrary coordinate to the others."""
    if batch.state.texture_matrix is not IDENTITY:
        lost = np.asarray(lost.any(1, keepdims=True))
    return Attribute(reading.front.widened(np.where(lost, np.inf, 0)), excuse=deviation)


@signature("reflection-map-garbage")
class ReflectionMapGarbage(Batch):
    """The reflected vectors are written over each other, unless a sphere map needs them too."""

    def textures(self) -> list[Attribute]:
        readings, state = super().textures(), self.state
        modes = texgen.enabled_modes(state)
        reflected = [i for i, mode in modes.items() if mode == gl.REFLECTION_MAP]
        right = (
            not reflected or len(reflected) == len(modes) == 3 or gl.SPHERE_MAP in modes.values()
        )
        if right or not _is_generated_for_vertices(self):
            return readings
        lost = np.isin(range(4), reflected)[None]
        return [*readings, _with_garbage(self, readings[0], lost, "reflection-map-garbage")]


@signature("texgen-gap-garbage")
class TexGenGapGarbage(Batch):
    """A coordinate is copied only if it was given, so only one at its default can be lost."""

    def textures(self) -> list[Attribute]:
        readings, state = super().textures(), self.state
        modes = texgen.enabled_modes(state)
        gaps = [i for i in range(1, max(modes, default=0)) if i not in modes]
        if not gaps or not _is_generated_for_vertices(self):
            return readings
        is_default = self.inputs["texcoord"].value == (0, 0, 0, 1)
        lost = np.zeros(is_default.shape, bool)
        for i in gaps:
            lost[:, i] = is_default[:, i:].all(1)
        if not lost.any():
            return readings
        last = readings[-1] if readings[-1].excuse == "reflection-map-garbage" else readings[0]
        return [*readings, _with_garbage(self, last, lost, "texgen-gap-garbage")]
