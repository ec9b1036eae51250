"""Signatures of bugs in the colour or the texture coordinate of a vertex."""

from dataclasses import replace

from conformance.deviations.signature import signature
from reference import texgen
from reference.batch import Batch
from reference.bounded import exact
from reference.matrices import IDENTITY
from reference.vertex_stage import Attribute


@signature("flat-shading")
class FlatShading(Batch):
    def colors(self) -> list[Attribute]:
        colors = super().colors()
        if not self.is_filled or self.size == 1:
            return colors
        return colors + [replace(c, flat=False, excuse="flat-shading") for c in colors if c.flat]


def _untextured_vertices(batch: Batch) -> bool:
    return not (batch.state.textured or batch.state.shader or batch.draw.sets_raster_position)


@signature("texture-matrix")
class TextureMatrix(Batch):
    def textures(self) -> list[Attribute]:
        readings = super().textures()
        ignored = self.state.texture_matrix is not IDENTITY and not texgen.enabled_modes(self.state)
        if ignored and _untextured_vertices(self):
            readings.append(Attribute(self.inputs["texcoord"] * exact(1), excuse="texture-matrix"))
        return readings


@signature("texgen")
class TexGen(Batch):
    """Where the texture matrix is set as well, it is ignored along with the generation."""

    def textures(self) -> list[Attribute]:
        readings = super().textures()
        if texgen.enabled_modes(self.state) and _untextured_vertices(self):
            readings.append(Attribute(self.inputs["texcoord"] * exact(1), excuse="texgen"))
        return readings
