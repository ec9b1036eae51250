"""Signatures of bugs in how Mesa's old software pipeline generates texture coordinates."""

import numpy as np

from conformance.deviations.signature import signature
from reference import gl, texgen
from reference.batch import Batch
from reference.matrices import IDENTITY
from reference.vertex_stage import Attribute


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
        is_vertex = not (state.shader or self.draw.sets_raster_position)
        if right or not is_vertex or gl.TEXTURE_2D not in state.enabled:
            return readings
        margin = np.zeros(4)
        margin[reflected if state.texture_matrix is IDENTITY else ...] = np.inf
        garbage = readings[0].front.widened(margin)
        return [*readings, Attribute(garbage, excuse="reflection-map-garbage")]
