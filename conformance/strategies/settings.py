"""Every setting that could apply to a record, with a few values each, to be met in combination.

A setting of a later stage has a value at which nothing would be drawn, so that a driver which skips
such work is caught. After a change here, run scripts/write_arrays.py.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from conformance.strategies import arrays, coloring, drawing, view
from conformance.strategies.stream_builder import TYPES, StreamBuilder
from reference import gl
from reference.api import enums
from reference.calls_format import parse_calls
from reference.capabilities import Capabilities
from reference.machine.rules.rasterization import FEATURES_OF_ENABLES, FURTHER_ENABLES
from reference.pipeline import shaders
from reference.state.variables import CUBE_FACES
from reference.stream import Data

Change = Callable[[StreamBuilder], object]


class Value(NamedTuple):
    name: str
    change: Change = lambda builder: None
    needs: tuple[str, ...] = ()
    ruined_by: str = ""  # a catalogued bug that makes it unusable
    share: int = 1  # more for a value without which many other settings do nothing

    def obstacle(self, capabilities: Capabilities, avoided: frozenset[str]) -> str:
        lacking = [each for each in self.needs if not _has(capabilities, each)]
        if lacking:
            return f"the context lacks {lacking[0]}"
        return f"the driver has {self.ruined_by}" if self.ruined_by in avoided else ""


def _has(capabilities: Capabilities, feature: str) -> bool:
    if feature == "a second texture unit":
        return capabilities.max_texture_units > 1
    return not capabilities.color_index if feature == "RGBA" else capabilities.has(feature)


def _calls(text: str) -> Change:
    calls = parse_calls(text.replace("; ", "\n"))

    def change(builder: StreamBuilder) -> None:
        for made in calls:
            if builder.capabilities.can_call(made.command):
                builder.do(made.name.removeprefix("gl"), *made.args)

    return change


def _switch(change: Change | str, *needs: str, ruined_by: str = "") -> list[Value]:
    on = _calls(change) if isinstance(change, str) else change
    return [Value("off"), Value("on", on, needs, ruined_by)]


def _lit(name: str, lights: int = 1, **kind: bool) -> Value:
    def change(builder: StreamBuilder) -> None:
        coloring.lighting(builder, shiny=True)
        for number in builder.shuffled(range(8))[:lights]:
            coloring.light(builder, number, share=1 / lights, **kind)

    return Value(name, change, ruined_by=_CRASH)


def _textured(target: int) -> Value:
    def change(builder: StreamBuilder) -> None:
        image = (0, gl.RGBA, gl.UNSIGNED_BYTE, Data([255, 128, 64, 0], "uint8"))
        sides = {gl.TEXTURE_1D: 1, gl.TEXTURE_3D: 3}.get(target, 2)
        for face in CUBE_FACES if target == gl.TEXTURE_CUBE_MAP else (target,):
            builder.do(f"TexImage{sides}D", face, 0, gl.RGBA, *[1] * sides, *image)
        builder.enable(target)

    needs = ("RGBA", FEATURES_OF_ENABLES.get(target, "OpenGL 1.1"))
    return Value(
        enums.name_of(target), coloring.texturing if target == gl.TEXTURE_2D else change, needs
    )


def _generated(mode: int) -> Value:
    needs = ("OpenGL 1.3",) * (mode in (gl.NORMAL_MAP, gl.REFLECTION_MAP))
    return Value(enums.name_of(mode), partial(coloring.texgen, mode=mode), needs, _CRASH)


def _modelview(*steps: str, mirrored: bool = False) -> Change:
    def change(builder: StreamBuilder) -> None:
        for step in steps:
            view.matrix_step(builder, step)
        if mirrored:
            builder.do("Scalef", *builder.shuffled((-1.3, 0.7, 1.1)))

    return change


def _planes(count: int) -> Change:
    def change(builder: StreamBuilder) -> None:
        for number in builder.shuffled(range(6))[:count]:
            view.user_plane(builder, number, margin=0.45)

    return change


def _further_enables(builder: StreamBuilder) -> None:
    others = (gl.SAMPLE_ALPHA_TO_COVERAGE, gl.SAMPLE_ALPHA_TO_ONE, gl.AUTO_NORMAL)
    for each in (*FURTHER_ENABLES, *others):
        if builder.has(FEATURES_OF_ENABLES.get(each, "OpenGL 1.0")):
            builder.enable(each)
    _calls("glSampleMaski(0, 0); glPolygonOffsetClamp(0, 0, 0)")(builder)
    manner = builder.pick("GL_NICEST", "GL_FASTEST")
    _calls("; ".join(f"glHint(GL_{each}_HINT, {manner})" for each in _HINTS))(builder)
    builder.do("Disable", gl.DITHER)


def _other_unit(builder: StreamBuilder) -> None:
    coloring.other_texture_unit(builder)
    builder.do("ActiveTexture", gl.TEXTURE0)


def _shaded(program: int) -> Value:
    def change(builder: StreamBuilder) -> None:
        builder.do("UseProgram", program)
        builder.attributes.add("normal")

    return Value(shaders.SHADERS[program].name, change, ("shaders", "RGBA"))


def _two_sides(builder: StreamBuilder) -> None:
    coloring.two_sides(builder)
    if builder.state.shader:
        builder.enable(gl.VERTEX_PROGRAM_TWO_SIDE)


def _given(**attributes: object) -> Change:
    return lambda builder: vars(builder).update(attributes)


def _path(name: str, path: drawing.Path, *needs: str) -> Value:
    return Value(name, _given(path=path), needs)


_HINTS = ("PERSPECTIVE_CORRECTION", "POINT_SMOOTH", "LINE_SMOOTH", "POLYGON_SMOOTH", "FOG")
_CRASH = "fixed-function-crash"
# In the order in which they are set: those that place geometry come first.
SETTINGS: dict[str, list[Value]] = {
    "shader": [Value("none", share=5), _shaded(shaders.PLAIN)],
    "clip control": _switch(lambda s: view.clip_control(s, s.integer(0, 2)), "clip control"),
    "framebuffer object": _switch(view.framebuffer, "framebuffer objects", "RGBA"),
    "projection": [
        Value("identity"),
        Value("orthographic", partial(view.projection, perspective=False)),
        Value("perspective", partial(view.projection, perspective=True)),
    ],
    "model-view": [
        Value("identity"),
        Value("rigid", _modelview("Rotate", "Translate")),
        Value("general", _modelview("MultMatrix", "Scale")),
        Value("mirrored", _modelview("Rotate", mirrored=True)),
    ],
    "viewport": _switch(view.viewport),
    "depth range": [
        Value("whole"),
        Value("narrow", partial(view.depth_range, kind=1)),
        Value("reversed", partial(view.depth_range, kind=0)),
    ],
    "depth clamp": _switch("glEnable(GL_DEPTH_CLAMP)", "depth clamp"),
    "user planes": [
        Value("none"),
        Value("one", _planes(1), ruined_by="user-plane-crash"),
        Value("three", _planes(3), ruined_by="user-plane-crash"),
    ],
    "culling": [
        Value("off"),
        Value("front", partial(view.culling, face=gl.FRONT)),
        Value("back", partial(view.culling, face=gl.BACK)),
    ],
    "clockwise front": _switch("glFrontFace(GL_CW)"),
    "polygon mode": [
        Value("fill"),
        Value("line", partial(view.polygon_modes, front=gl.LINE, back=gl.LINE)),
        Value("point", partial(view.polygon_modes, front=gl.POINT, back=gl.POINT)),
        Value("mixed", lambda s: view.polygon_modes(s, *s.shuffled(view.POLYGON_MODES)[:2])),
    ],
    "edge flags": _switch(lambda builder: builder.attributes.add("edge_flag")),
    "flat shading": _switch("glShadeModel(GL_FLAT)"),
    "first vertex provokes": _switch(
        "glProvokingVertex(GL_FIRST_VERTEX_CONVENTION)", "provoking vertex"
    ),
    "lighting": [
        Value("off"),
        _lit("directional"),
        _lit("positional", local=True),
        _lit("spot", local=True, spot=True),
        _lit("attenuated", local=True, attenuated=True),
        _lit("three lights", 3, local=True),
    ],
    "two sides": _switch(_two_sides),
    "local viewer": _switch("glLightModeli(GL_LIGHT_MODEL_LOCAL_VIEWER, 1)"),
    "separate highlight": _switch(
        "glLightModeli(GL_LIGHT_MODEL_COLOR_CONTROL, GL_SEPARATE_SPECULAR_COLOR)", "OpenGL 1.2"
    ),
    "colour material": _switch(coloring.color_material),
    "normals": [
        Value("as given"),
        Value("normalized", _calls("glEnable(GL_NORMALIZE)")),
        Value("rescaled", coloring.rescaling, ("OpenGL 1.2",)),
    ],
    "colours past 0 and 1": _switch(_given(color_range=(-0.5, 1.5))),
    "no colour clamping": _switch(
        "glClampColor(GL_CLAMP_VERTEX_COLOR, GL_FALSE)",
        "colour clamping control",
        ruined_by="unclamped-positions",
    ),
    "w other than 1": _switch(_given(homogeneous=True)),
    "another texture unit": _switch(_other_unit, "a second texture unit", "RGBA"),
    "texturing": [
        Value("off"),
        *map(_textured, (gl.TEXTURE_1D, gl.TEXTURE_2D, gl.TEXTURE_3D)),
        *map(_textured, (gl.TEXTURE_CUBE_MAP, gl.TEXTURE_RECTANGLE)),
    ],
    "generation": [Value("off"), *map(_generated, coloring.TEXGEN_MODES)],
    "texture matrix": _switch(coloring.texture_matrix),
    "fog": _switch(coloring.fog, ruined_by=_CRASH),
    "colour sum": _switch(coloring.secondary_color, "OpenGL 1.4"),
    "point size": [
        Value("1"),
        Value("large", _calls("glPointSize(37)")),
        Value(
            "attenuated to nothing",
            _calls("glPointParameterfv(GL_POINT_DISTANCE_ATTENUATION, {1e6, 1e3, 1e3})"),
            ("OpenGL 1.4",),
            ruined_by=_CRASH,
        ),
    ],
    "point sprites": _switch("glEnable(GL_POINT_SPRITE)", "shaders"),
    "wide lines": _switch("glLineWidth(7)"),
    "smoothing": _switch(coloring.smoothing),
    "line stipple": [
        Value("off"),
        Value("dashed", _calls("glEnable(GL_LINE_STIPPLE); glLineStipple(2, 0x0F0F)")),
        Value("empty", _calls("glEnable(GL_LINE_STIPPLE); glLineStipple(1, 0)")),
    ],
    "empty polygon stipple": _switch("glEnable(GL_POLYGON_STIPPLE); glPolygonStipple({0})"),
    "polygon offset": _switch(view.polygon_offset, "OpenGL 1.1"),
    "empty scissor box": _switch("glEnable(GL_SCISSOR_TEST); glScissor(0, 0, 0, 0)"),
    "depth test never passes": _switch("glEnable(GL_DEPTH_TEST); glDepthFunc(GL_NEVER)"),
    "alpha test never passes": _switch("glEnable(GL_ALPHA_TEST); glAlphaFunc(GL_NEVER, 0)"),
    "stencil test never passes": _switch(
        "glEnable(GL_STENCIL_TEST); glStencilFunc(GL_NEVER, 0, 0)"
    ),
    "writes": [
        Value("as usual"),
        Value("blended away", _calls("glEnable(GL_BLEND); glBlendFunc(GL_ZERO, GL_ONE)")),
        Value(
            "logically void",
            _calls("glEnable(GL_COLOR_LOGIC_OP); glEnable(GL_INDEX_LOGIC_OP); glLogicOp(GL_NOOP)"),
            ("OpenGL 1.1",),
        ),
    ],
    "colour masked": _switch("glColorMask(0, 0, 0, 0); glIndexMask(0)"),
    "depth and stencil masked": _switch("glDepthMask(0); glStencilMask(0)"),
    "no draw buffer": _switch("glDrawBuffer(GL_NONE)"),
    "no coverage": _switch(
        "glEnable(GL_MULTISAMPLE); glEnable(GL_SAMPLE_COVERAGE); glSampleCoverage(0, GL_FALSE)",
        "OpenGL 1.3",
    ),
    "no zoom": _switch("glPixelZoom(0, 0)"),
    "further enables": _switch(_further_enables),
    "path": [
        _path("glBegin", drawing.immediate),
        _path("glDrawArrays", arrays.ArrayPath("DrawArrays"), "OpenGL 1.1"),
        _path("glDrawElements", arrays.ArrayPath("DrawElements"), "OpenGL 1.1"),
        _path(
            "buffer objects", arrays.ArrayPath("DrawElements", None, True, True), "buffer objects"
        ),
        _path("display list", drawing.through_a_list),
    ],
    "feedback type": [Value(enums.name_of(kind), _given(kind=kind)) for kind in TYPES[:-1]],
}
