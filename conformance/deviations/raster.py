"""Signatures of bugs in glRasterPos, which has its own code in Mesa, and in pixel commands."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

from conformance.deviations.attributes import is_lit, is_textured
from conformance.deviations.signature import LayeredContext, excused, signature
from reference import clipping, gl, lighting, matrices, texgen, transform
from reference.batch import Batch
from reference.bounded import Bounded, exact, gated, joined
from reference.expectation import FeedbackPass, Single
from reference.lighting import Incidence, Lighting
from reference.rules import Step
from reference.shapes import Nothing, Record, Shape
from reference.vertex_stage import Attribute


def _is_fixed_function_raster(batch: Batch) -> bool:
    return batch.draw.sets_raster_position and not batch.state.shader


def _unnormalized(batch: Batch) -> Bounded:
    return batch.inputs["normal"] @ matrices.inverse(batch.state.modelview)[:3, :3]


def _normalizes(batch: Batch) -> bool:
    return bool({gl.NORMALIZE, gl.RESCALE_NORMAL} & batch.state.enabled)


@signature("raster-color-unclamped")
class RasterColorUnclamped(Batch):
    def colors(self) -> list[Attribute]:
        colors = super().colors()
        is_rgba = not self.capabilities.color_index
        if _is_fixed_function_raster(self) and is_rgba and not is_lit(self):
            unclamping = replace(self.state, clamp_color=False)
            color = lighting.finished(unclamping, self.capabilities, self.inputs["color"])
            colors.append(Attribute(color, excuse="raster-color-unclamped"))
        return colors


class _WithoutDullHighlight(Lighting):
    """Takes zero to the power of zero for zero."""

    def incidences(self) -> Iterator[Incidence]:
        for each in super().incidences():
            yield replace(each, specular=gated(each.halfway, each.specular))


class _RasterLighting(Batch):
    """The three bugs of lighting combine; a reading with several is named after the first."""

    def lit_readings(self, deviation: str) -> list[Attribute]:
        if not (_is_fixed_function_raster(self) and is_lit(self)):
            return []
        eye = self.eye[:, :3] / self.eye[:, 3:]
        positions = {"": eye, "raster-light-position": self.inputs["position"][:, :3]}
        normals = {"": self.normals[0]}
        if _normalizes(self):
            normals["raster-normalize"] = _unnormalized(self)
        dull = self.state.materials[0].shininess[0] == 0
        equations = {"": Lighting} | ({"raster-highlight": _WithoutDullHighlight} if dull else {})
        readings = []
        for names in itertools.product(positions, normals, equations):
            if next(filter(None, names), None) == deviation:
                color = self.lit_color(positions[names[0]], normals[names[1]], equations[names[2]])
                readings.append(replace(color, excuse=deviation))
        return readings


@signature("raster-highlight")
class RasterHighlight(_RasterLighting):
    def colors(self) -> list[Attribute]:
        return super().colors() + self.lit_readings("raster-highlight")


@signature("raster-normalize")
class RasterNormalize(_RasterLighting):
    def colors(self) -> list[Attribute]:
        return super().colors() + self.lit_readings("raster-normalize")

    def textures(self) -> list[Attribute]:
        readings = super().textures()
        if _is_fixed_function_raster(self) and _normalizes(self):
            readings.append(_generated(self, _unnormalized(self), "raster-normalize"))
        return readings


@signature("raster-light-position")
class RasterLightPosition(_RasterLighting):
    def colors(self) -> list[Attribute]:
        return super().colors() + self.lit_readings("raster-light-position")


@signature("raster-color-clamped")
class RasterColorClamped(Batch):
    def colors(self) -> list[Attribute]:
        colors = super().colors()
        if _is_fixed_function_raster(self) and is_lit(self) and not self.state.clamp_color:
            clamping = replace(self.state, clamp_color=True)
            clamped = (
                lighting.finished(clamping, self.capabilities, c.front) for c in list(colors)
            )
            colors += [Attribute(color, excuse="raster-color-clamped") for color in clamped]
        return colors


def _generated(batch: Batch, normal: Bounded, deviation: str) -> Attribute:
    coordinates = texgen.generated(batch.state, batch.inputs, batch.eye, normal)
    return Attribute(texgen.transformed(batch.state, coordinates), excuse=deviation)


@signature("raster-texgen-normal")
class RasterTexGenNormal(Batch):
    def textures(self) -> list[Attribute]:
        readings = super().textures()
        if (
            _is_fixed_function_raster(self)
            and texgen.enabled_modes(self.state)
            and not is_textured(self)
        ):
            readings.append(_generated(self, self.inputs["normal"], "raster-texgen-normal"))
        return readings


@signature("raster-near-plane")
class RasterNearPlane(Batch):
    def permitted(self, i: int) -> list[Shape]:
        shapes = super().permitted(i)
        if _is_fixed_function_raster(self) and self.state.clip_depth == gl.ZERO_TO_ONE:
            usual = replace(self.state, clip_depth=gl.NEGATIVE_ONE_TO_ONE)
            inside = (clipping.distances(usual, self.eye, self.clip).high >= 0).all()
            if inside and all(isinstance(shape, Nothing) for shape in shapes):
                shapes.append(excused(Record((), self.vertices[i]), "raster-near-plane"))
        return shapes


def _with_position(shapes: list[Shape], deviation: str, z: Bounded, w: Bounded) -> list[Shape]:
    return shapes + [
        excused(
            each, deviation, vertices=joined([each.vertices[:, :2], z, w, each.vertices[:, 4:]])
        )
        for each in shapes
        if isinstance(each, Record)
    ]


@signature("raster-depth-clamp")
class RasterDepthClamp(Batch):
    def permitted(self, i: int) -> list[Shape]:
        shapes = super().permitted(i)
        if not self.draw.sets_raster_position or gl.DEPTH_CLAMP not in self.state.enabled:
            return shapes
        window = transform.to_window(self.state, self.capabilities, self.clip)
        near, far = self.state.depth_range
        z, w = window[:, 2:3], window[:, 3:]
        if self.state.shader:
            return _with_position(shapes, "raster-depth-clamp", z, w)
        # With a reversed range, the lower limit is tried first.
        clamped = [w.clamped(near, far)] if near <= far else [exact([[near]]), exact([[far]])]
        return shapes + [
            shape
            for each in clamped
            for shape in _with_position(shapes, "raster-depth-clamp", z, each * exact(1))[
                len(shapes) :
            ]
        ]


@signature("raster-shader-w")
class RasterShaderW(Batch):
    def permitted(self, i: int) -> list[Shape]:
        shapes = super().permitted(i)
        if self.draw.sets_raster_position and self.state.shader:
            for each in [shape for shape in shapes if isinstance(shape, Record)]:
                z, w = each.vertices[:, 2:3], each.vertices[:, 3:4]
                shapes += _with_position([each], "raster-shader-w", z, exact(1) / w)[1:]
        return shapes


@signature("empty-copy-pixels")
class EmptyCopyPixels(LayeredContext):
    def execute(self, step: Step, compiled_at: int | None = None) -> None:
        current = self.current_pass
        if (
            step.rule != "CopyPixels"
            or all(step.args[2:4])
            or not isinstance(current, FeedbackPass)
        ):
            super().execute(step, compiled_at)
            return
        before = len(current.items)
        super().execute(step, compiled_at)
        for item in current.items[before:]:
            assert isinstance(item, Single)
            item.permitted.append(excused(Nothing(), "empty-copy-pixels"))
