"""Faults in colours, lighting and texture coordinates."""

from dataclasses import replace

import numpy as np
from driver_changes import (
    RASTER_TOKENS,
    arguments,
    dropping,
    ignoring,
    of_type,
    preceding,
    values,
)
from model_changes import (
    ALPHA,
    BLUE,
    RED,
    T,
    after,
    column,
    disabled,
    enabled,
    having,
    inputs,
    is_raster,
    keeping,
    lights,
    nudged,
    patched,
    primitives_method,
    rule,
    state,
    untransformed,
)

from reference import gl
from reference.bounds import matrices
from reference.bounds.numbers import Bounded, exact
from reference.pipeline import assembly, lighting, texgen, transform
from reference.pipeline.lighting import Lighting
from reference.state import vertices
from reference.state.variables import Light


def setting(name, parameter, change):
    """``change(value)`` for the last argument of a call such as glLightf."""
    return arguments(name, lambda _, *a: a[-2] == parameter and (*a[:-1], change(a[-1])))


def without_setting(name, parameter):
    return dropping(name, lambda _, *args: args[-2] == parameter)


def provoked_by(mode, corner):
    def choose(usual, drawn, table, *rest):
        return np.full(len(table), corner) if drawn == mode else usual(drawn, table, *rest)

    return patched(assembly, "provoking_corners", choose)


def incidences(change):
    return patched(Lighting, "incidences", lambda usual, self: map(change, usual(self)))


def highlight_from_behind(usual, self):
    shininess = self.vertices.material(self.side, "shininess").value
    for each in usual(self):
        yield replace(each, specular=each.halfway.clamped(0).power(shininess))


def attenuating_directional_lights(usual, self, light):
    direction, attenuation = usual(self, light)
    is_local = light.position.value[0, 3]
    return direction, attenuation if is_local else exact([[1 / (light.constant or 1)]])


def normals_by_the_matrix_itself(usual, drawn, normals):
    inverse = matrices.inverse(drawn.modelview).value.copy()
    inverse[:3, :3], inverse[3], inverse[:3, 3] = inverse[:3, :3].T.copy(), [0, 0, 0, 1], 0
    return usual(replace(drawn, modelview=exact(inverse)), normals)


def back_normals_not_reversed(usual, self):
    return usual(replace(self, normal=-self.normal) if self.side else self)


def generation(mode, change):
    """``change(usual, state, vertices, eye, normal)`` where a coordinate has this mode."""

    def generated(usual, drawn, *rest):
        applies = mode in texgen.enabled_modes(drawn).values()
        return change(usual, drawn, *rest) if applies else usual(drawn, *rest)

    return patched(texgen, "generated", generated)


def generating(coordinate, mode):
    return lambda drawn, *_: texgen.enabled_modes(drawn.state).get(coordinate) == mode


def flat_texture(usual, primitives):
    return [replace(each, flat=primitives.state.shade_model == gl.FLAT) for each in usual()]


def divided_by_q(table):
    return table / table[:, 3:4]


def current_color_on_raster_records(usual, context, *args):
    raster, now = context.state.raster, context.state.color[:4]
    if rows := getattr(raster.outputs[0], "vertices", None):
        value = rows.value.copy()
        value[:, RED : ALPHA + 1] = np.clip(now, 0, 1)
        output = replace(raster.outputs[0], vertices=Bounded(value, rows.error))
        context.state.raster = replace(raster, outputs=[output])
    usual(context, *args)
    context.state.raster = raster


def omitted_component_stays(name, field, component):
    def run(usual, context, given):
        old = getattr(context.state, field)
        usual(context, given)
        if len(given.numbers) <= component:
            new = list(getattr(context.state, field))
            new[component] = old[component]
            setattr(context.state, field, tuple(new))

    return rule(name, run)


def white_unless_given(light):
    return replace(light, diffuse=(1, 1, 1, 1)) if light.diffuse == Light.diffuse else light


def scaled_type(dtype, factor):
    def normalized(usual, numbers):
        converted, error = usual(numbers)
        return converted * (factor if numbers.dtype == dtype else 1), error

    return patched(vertices, "normalized", normalized)


FAULTS = {
    "vertex.color: blue is off by three steps": values("B", lambda blue: blue + 3 / 255),
    "vertex.color: has five bits": values("R G B", lambda c: np.round(c * 31) / 31),
    "vertex.color: alpha is 1 for segments": values("A", np.ones_like, tokens=[gl.LINE_TOKEN]),
    "vertex.color: glEnd makes it white": after(
        "End", lambda context: setattr(context.state, "color", (1, 1, 1, 1, 0))
    ),
    "vertex.index: clamped, not masked": inputs("index", lambda table: table.clip(0, 255)),
    "vertex.index: off by one": values("index", lambda index: index + 1),
    "vertex.texture: divided by q": inputs("texcoord", divided_by_q),
    "vertex.texture: r is off by 0.01%": values("r", lambda r: r * 1.0001),
    "vertex.texture: clamped in GL_3D_COLOR_TEXTURE": values(
        "s t", lambda v: v.clip(0, 1), of_type(gl.TYPE_3D_COLOR_TEXTURE)
    ),
    "vertex.texture: an omitted q stays": omitted_component_stays("TexCoord", "texcoord", 3),
    "vertex.color: an omitted alpha stays": omitted_component_stays("Color", "color", 3),
    "vertex.conversion: unsigned shorts are 2% too dark": scaled_type("uint16", 0.98),
    "vertex.conversion: bytes are scaled as unsigned": scaled_type("int8", 0.5),
    "shading.flat: a polygon takes its last colour": provoked_by(gl.POLYGON, -1),
    "shading.flat: a quad strip takes its third colour": provoked_by(gl.QUAD_STRIP, 3),
    "shading.flat: a loop takes the first colour": provoked_by(gl.LINE_LOOP, 0),
    "shading.flat: not for outlines": state(
        lambda draw: gl.LINE in draw.state.polygon_mode, shade_model=gl.SMOOTH
    ),
    "shading.flat: texture coordinates too": primitives_method("textures", flat_texture),
    "shading.clamp: not for the raster position": state(is_raster, clamp_color=False),
    "shading.clamp: not after lighting": state(having(gl.LIGHTING), clamp_color=False),
    "shading.clamp: before lighting": inputs("color", lambda table: table.clip(0, 1)),
    "lighting.material: no emission": without_setting("Materialfv", gl.EMISSION),
    "lighting.material: fixed between glBegin and glEnd": dropping(
        "Material", lambda context, *_: context.primitive is not None
    ),
    "lighting.material: alpha is 1": column(ALPHA, np.ones_like, enabled(gl.LIGHTING)),
    "lighting.material: the scene's ambient starts black": state(
        lambda draw: draw.state.scene_ambient[0] == 0.2, scene_ambient=(0, 0, 0, 1)
    ),
    "lighting.material: integer colours are not scaled": arguments(
        "Materialiv", lambda _, face, name, v: (face, name, [2**31 - 1] * len(v))
    ),
    "lighting.directional: attenuated": patched(Lighting, "toward", attenuating_directional_lights),
    "lighting.directional: not transformed": untransformed(
        "Light", lambda _, name, given: name == gl.POSITION and given.numbers[3:] == (0,)
    ),
    "lighting.positional: its w is taken for 1": setting(
        "Lightfv", gl.POSITION, lambda p: (*p[:3], float(p[3] != 0))
    ),
    "lighting.positional: the vertex's w is ignored": primitives_method(
        "lit_color", lambda usual, primitives, _, normal: usual(primitives.eye[:, :3], normal)
    ),
    "lighting.attenuation: the quadratic factor is 20% too small": lights(
        lambda light: replace(light, quadratic=light.quadratic * 0.8)
    ),
    "lighting.attenuation: at most 1": patched(
        Lighting, "toward", lambda usual, *a: (usual(*a)[0], usual(*a)[1].clamped(0, 1))
    ),
    "lighting.attenuation: skipped if only the linear factor is set": lights(
        lambda light: replace(light, linear=0) if light.constant == 1 else light
    ),
    "lighting.spot: the cone is a degree too wide": setting(
        "Lightf", gl.SPOT_CUTOFF, lambda cutoff: min(cutoff + 1, 90)
    ),
    "lighting.spot: the exponent is an integer": setting("Lightf", gl.SPOT_EXPONENT, int),
    "lighting.spot: the direction is not transformed": untransformed(
        "Light", lambda _, name, __: name == gl.SPOT_DIRECTION
    ),
    "lighting.spot: 90 degrees is no spotlight": lights(
        lambda light: replace(light, cutoff=180) if light.cutoff == 90 else light
    ),
    "lighting.specular: shines from behind": patched(Lighting, "incidences", highlight_from_behind),
    "lighting.specular: shininess is at least 1": setting(
        "Materialf", gl.SHININESS, lambda shininess: max(shininess, 1)
    ),
    "lighting.specular: shininess is at most 32": setting(
        "Materialf", gl.SHININESS, lambda shininess: min(shininess, 32)
    ),
    "lighting.local-viewer: not for directional lights": state(
        lambda draw: not draw.state.lights[0].position.value[0, 3], local_viewer=False
    ),
    "lighting.local-viewer: not for the raster position": state(is_raster, local_viewer=False),
    **{
        f"lighting.all-lights: light {number} is ignored": ignoring(gl.LIGHT0 + number)
        for number in range(8)
    },
    "lighting.all-lights: the first dark one ends the loop": state(
        enabled=lambda s: (
            s.enabled - {n + 1 for n in range(gl.LIGHT0, gl.LIGHT7) if n not in s.enabled}
        )
    ),
    "lighting.all-lights: all start white": state(
        lights=lambda s: (s.lights[0], *map(white_unless_given, s.lights[1:]))
    ),
    "lighting.color-material: the last colour is not kept": keeping("Disable", "materials"),
    "lighting.color-material: both faces follow": arguments(
        "ColorMaterial", lambda _, face, mode: (gl.FRONT_AND_BACK, mode)
    ),
    "lighting.color-material: the back never follows": state(
        lambda draw: draw.state.color_material[0] == gl.FRONT_AND_BACK,
        color_material=lambda s: (gl.FRONT, s.color_material[1]),
    ),
    "lighting.color-material: ambient means ambient and diffuse": arguments(
        "ColorMaterial", lambda _, face, m: m == gl.AMBIENT and (face, gl.AMBIENT_AND_DIFFUSE)
    ),
    "lighting.normalize: always": state(enabled=lambda s: s.enabled | {gl.NORMALIZE}),
    "lighting.normalize: only rescales": arguments(
        "Enable", lambda _, name: name == gl.NORMALIZE and (gl.RESCALE_NORMAL,)
    ),
    "lighting.normalize: normals go by the matrix itself": patched(
        transform, "eye_normals", normals_by_the_matrix_itself
    ),
    "lighting.rescale: not for the raster position": disabled(gl.RESCALE_NORMAL, is_raster),
    "lighting.two-sided: the back has the front's material": patched(
        Lighting, "material", lambda usual, self, name: usual(replace(self, side=0), name)
    ),
    "lighting.two-sided: the back has the front's shininess": arguments(
        "Materialf",
        lambda c, face, name, _: (
            face == gl.BACK and (face, name, c.state.materials[0].shininess[0])
        ),
    ),
    "lighting.two-sided: normals are not reversed": patched(
        Lighting, "color", back_normals_not_reversed
    ),
    "lighting.two-sided: not for clipped polygons": primitives_method(
        "shade_one", lambda usual, primitives, i, side: usual(i, 0)
    ),
    "lighting.two-sided: not under flat shading": state(
        lambda draw: draw.state.shade_model == gl.FLAT, two_side=False
    ),
    "lighting.index: the channels weigh the same": patched(
        lighting, "_luminance", lambda _, color: exact([sum(color[:3]) / 3])
    ),
    "lighting.index: no highlight": incidences(lambda i: replace(i, specular=i.specular * 0)),
    "texgen.object-linear: q is not generated": disabled(
        gl.TEXTURE_GEN_Q, generating(3, gl.OBJECT_LINEAR)
    ),
    "texgen.object-linear: w is taken for 1": generation(
        gl.OBJECT_LINEAR,
        lambda usual, s, v, *a: usual(
            s, replace(v, tables={**v.tables, "position": divided_by_q(v.tables["position"])}), *a
        ),
    ),
    "texgen.eye-linear: the plane is not transformed": untransformed(
        "TexGen", lambda _, name, __: name == gl.EYE_PLANE
    ),
    "texgen.eye-linear: a coordinate cannot be disabled": dropping(
        "Disable", lambda _, name: name in (gl.TEXTURE_GEN_S, gl.TEXTURE_GEN_T)
    ),
    "texgen.sphere-map: the eye is at infinity": generation(
        gl.SPHERE_MAP, lambda usual, s, v, eye, n: usual(s, v, eye * exact([0, 0, 1, 1]), n)
    ),
    "texgen.sphere-map: t is off by 0.002": nudged(T, 0.002, generating(1, gl.SPHERE_MAP)),
    "texgen.reflection-map: the normal is always normalized": generation(
        gl.REFLECTION_MAP, lambda usual, s, v, eye, normal: usual(s, v, eye, normal.unit())
    ),
    "texgen.normal-map: GL_NORMALIZE needs lighting": disabled(
        gl.NORMALIZE, lambda draw: gl.LIGHTING not in draw.state.enabled
    ),
    "texgen.normal-map: the normal is not transformed": generation(
        gl.NORMAL_MAP, lambda usual, s, v, eye, _: usual(s, v, eye, v["normal"])
    ),
    "texture.matrix: not for generated coordinates": state(
        lambda draw: texgen.enabled_modes(draw.state), texture_matrix=matrices.IDENTITY
    ),
    "texture.matrix: taken for affine": state(
        texture_matrix=lambda s: exact([*s.texture_matrix.value[:3], [0, 0, 0, 1]])
    ),
    "texture.matrix: not for the raster position": state(
        is_raster, texture_matrix=matrices.IDENTITY
    ),
    "texture.disabled: no matrix": state(
        lambda draw: not draw.state.textured, texture_matrix=matrices.IDENTITY
    ),
    "texture.disabled: r is not generated": disabled(
        gl.TEXTURE_GEN_R, lambda draw: not draw.state.textured
    ),
    "texture.unit-zero: the last unit that was set": arguments(
        "MultiTexCoord", lambda _, unit, *rest: (gl.TEXTURE0, *rest)
    ),
    "texture.unit-zero: one texture matrix for all": preceding(
        "MatrixMode", lambda _, mode: mode == gl.TEXTURE and [("ActiveTexture", gl.TEXTURE0)]
    ),
    "texture.unit-zero: glTexCoord sets the active unit": dropping(
        "TexCoord", lambda context, *_: context.state.active_texture
    ),
    "texture.unit-zero: arrays of any unit": dropping("ClientActiveTexture"),
    "raster.attributes: not lit": disabled(gl.LIGHTING, is_raster),
    "raster.attributes: the colour is the current one": rule(
        "CopyPixels", current_color_on_raster_records
    ),
    "raster.attributes: q is 1": values("q", np.ones_like, tokens=RASTER_TOKENS),
    "hidden.fog: tints the colour": column(BLUE, lambda blue: blue * 0.97, enabled(gl.FOG)),
    "hidden.secondary-color: is added": nudged(RED, 0.02, enabled(gl.COLOR_SUM)),
    "hidden.secondary-color: a separate highlight is added": state(separate_specular=False),
}
