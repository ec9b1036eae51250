"""Streams that mix every feature: for the differential property, ``diff`` and ``fuzz``."""

import random
import re
from collections.abc import Callable

from conformance.strategies import arrays, coloring, drawing, evaluators, geometry, protocol, view
from conformance.strategies.arrays import ArrayPath
from conformance.strategies.geometry import Place
from conformance.strategies.stream_builder import ROOMY, TYPES, StreamBuilder
from reference import gl
from reference.capabilities import Capabilities
from reference.pipeline import shaders
from reference.stream import Stream

Change = Callable[[StreamBuilder], object]


def _lighting(builder: StreamBuilder) -> None:
    coloring.lighting(builder, shiny=builder.chance(0.6))
    numbers = builder.shuffled(range(8))[: builder.pick(0, 1, 1, 2, 3)]
    for number in numbers:
        coloring.any_light(builder, number, 1 / len(numbers))
    for probability, change in _LIGHTING_CHANGES:
        if builder.chance(probability):
            change(builder)


def _user_planes(builder: StreamBuilder) -> None:
    for number in builder.shuffled(range(6))[: builder.pick(1, 1, 2, 4)]:
        view.user_plane(builder, number, margin=0.3)


def _texture_coordinates(builder: StreamBuilder) -> None:
    if builder.chance(0.75) and not builder.capabilities.color_index:
        coloring.texturing(builder)
    if builder.chance(0.6):
        coloring.any_texgen(builder)
    if builder.chance(0.6):
        coloring.texture_matrix(builder)


def _shader(builder: StreamBuilder) -> None:
    usable = [n for n, e in shaders.SHADERS.items() if builder.has(e.feature) and not e.captured]
    if not builder.capabilities.color_index:
        builder.do("UseProgram", builder.pick(*usable))
        builder.attributes.add("normal")
        if builder.chance(0.3):
            builder.enable(gl.VERTEX_PROGRAM_TWO_SIDE)


def _set(name: str, *args: int) -> Change:
    return lambda builder: builder.do(name, *args)


_LIGHTING_CHANGES: list[tuple[float, Change]] = [
    (0.35, coloring.two_sides),
    (0.3, coloring.color_material),
    (0.3, _set("LightModeli", gl.LIGHT_MODEL_LOCAL_VIEWER, 1)),
    (0.3, _set("Enable", gl.NORMALIZE)),
    (0.15, lambda builder: coloring.rescaling(builder) if builder.has("OpenGL 1.2") else None),
    (0.1, lambda builder: builder.attributes.add("material")),
    (0.1, lambda builder: builder.attributes.add("long normals")),
]
# These need no new shader from a driver that compiles its fixed function, so they are used often.
_QUICK_CHANGES: list[tuple[float, Change]] = [
    (0.4, view.viewport),
    (0.3, view.depth_range),
    (0.25, view.culling),
    (0.25, lambda builder: builder.do("FrontFace", builder.pick(gl.CW, gl.CCW))),
    (0.3, view.polygon_modes),
    (0.25, lambda builder: builder.do("ShadeModel", builder.pick(gl.FLAT, gl.FLAT, gl.SMOOTH))),
    (0.1, coloring.stipple),
    (0.08, lambda builder: builder.do("PointSize", builder.real(2, 40))),
    (0.08, lambda builder: builder.do("LineWidth", builder.real(2, 9))),
    (0.05, coloring.scissor),
    (0.05, view.polygon_offset),
]
_CHANGES: list[tuple[float, Change]] = [
    (0.4, _lighting),
    (0.25, _user_planes),
    (0.3, _texture_coordinates),
    (0.1, lambda builder: builder.attributes.add("edge_flag")),
    (0.06, lambda builder: builder.attributes.discard(builder.pick("color", "texcoord"))),
    (0.05, coloring.fog),
    (0.05, coloring.smoothing),
    (0.04, coloring.fragment_tests),
]
_NEWER_CHANGES: list[tuple[float, str, Change]] = [
    (0.05, "OpenGL 1.4", coloring.secondary_color),
    (0.1, "framebuffer objects", view.framebuffer),
    (0.15, "provoking vertex", _set("ProvokingVertex", gl.FIRST_VERTEX_CONVENTION)),
    (0.1, "colour clamping control", _set("ClampColor", gl.CLAMP_VERTEX_COLOR, gl.FALSE)),
    (0.1, "depth clamp", _set("Enable", gl.DEPTH_CLAMP)),
    (0.1, "clip control", lambda builder: view.clip_control(builder, builder.integer(0, 2))),
    (0.12, "shaders", _shader),
]


def _any_path(
    builder: StreamBuilder, formats: arrays.Formats | None, newer: bool, in_list: bool
) -> drawing.Path:
    if builder.chance(0.6):
        return drawing.immediate
    commands = [
        name
        for name, feature in arrays.FEATURES.items()
        if feature is None
        or (
            newer
            and builder.has(feature)
            and not (in_list and re.search("Instanced|Indirect", name))
        )
    ]
    if in_list and "list-completes-primitives" in builder.avoided:
        commands = [name for name in commands if not name.startswith("Multi")]
    path = ArrayPath(builder.pick(*commands), formats)
    if newer and builder.has("buffer objects"):
        path.vertex_buffer, path.index_buffer = builder.chance(0.4), builder.chance(0.4)
    restartable = path.command in (
        "DrawElements",
        "DrawElementsBaseVertex",
        "DrawElementsInstanced",
    )
    if (
        newer
        and restartable
        and not in_list
        and builder.has("primitive restart")
        and builder.chance(0.4)
    ):
        path.restart = (
            "fixed" if builder.has("fixed restart index") and builder.chance() else "chosen"
        )
    return path


class Mixture:
    """``wild`` adds what is slow or seldom decided: extreme scales, degenerate shapes, overflow."""

    def __init__(
        self,
        builder: StreamBuilder,
        *,
        newer: bool = False,
        wild: bool = False,
        crowded: bool = False,
    ) -> None:
        self.builder, self.newer, self.wild, self.crowded = builder, newer, wild, crowded
        self.formats = arrays.any_formats(builder) if builder.chance(0.3) else None
        self.lists = 0

    def build(self, draws: int) -> None:
        builder = self.builder
        self._choose_state()
        if builder.selecting:
            size = builder.integer(1, 60) if self.wild and builder.chance(0.1) else 8192
            with builder.selection(size):
                self._fill_pass(draws)
            return
        for kind in (gl.TYPE_4D_COLOR_TEXTURE, builder.pick(*TYPES)):
            small = self.wild and builder.chance(0.08)
            swarming = self._swarming() * (kind == gl.TYPE_4D_COLOR_TEXTURE)
            room = ROOMY * (1 + 5 * self.wild) + 200 * swarming
            with builder.feedback(kind, builder.integer(1, 900) if small else room):
                self._fill_pass(draws)
                if swarming:
                    arrays.swarm(builder, swarming, across=builder.real(0.02, 0.3))
            draws //= 3

    def _swarming(self) -> int:
        return self.builder.integer(2_000, 20_000) if self.crowded else 0

    def _choose_state(self) -> None:
        builder = self.builder
        if builder.chance(0.8):
            size = 10 ** builder.real(-2, 3) if self.wild and builder.chance(0.2) else 1
            view.projection(
                builder, perspective=builder.chance(0.6), size=size, pick=builder.chance(0.08)
            )
            view.modelview(builder, builder.pick(0, 1, 2, 3) if size >= 1 else 0)
        builder.homogeneous = builder.chance(0.15)
        builder.color_range = builder.pick((0, 1), (0, 1), (-0.5, 1.5))
        boldness = builder.real(0.6, 1.8) if self.wild else 1
        for probability, change in _QUICK_CHANGES + _CHANGES:
            if builder.chance(probability * boldness):
                change(builder)
        for probability, feature, change in _NEWER_CHANGES if self.newer else ():
            if builder.has(feature) and builder.chance(probability * boldness * 1.5):
                change(builder)
        drawing.current_values(builder, geometry.vertex_at(builder, [0, 0, 0]))

    def _fill_pass(self, draws: int) -> None:
        builder = self.builder
        for _ in range(draws):
            if builder.chance(0.12):
                builder.pick(*_QUICK_CHANGES[:6])[1](builder)
            if builder.chance(0.08):
                builder.do("PushMatrix")
                view.matrix_step(builder)
                self._draw_something()
                builder.do("PopMatrix")
            elif builder.chance(0.08):
                self._draw_through_list()
            elif self.wild and builder.chance(0.03):
                builder.do(
                    "PushAttrib", builder.pick(gl.ALL_ATTRIB_BITS, builder.rng.getrandbits(20))
                )
                builder.pick(*_QUICK_CHANGES)[1](builder)
                self._draw_something()
                builder.do("PopAttrib")
            else:
                self._draw_something()

    def _draw_through_list(self) -> None:
        builder = self.builder
        self.lists += 1
        with protocol.compiling(
            builder, self.lists, builder.pick(gl.COMPILE, gl.COMPILE_AND_EXECUTE)
        ):
            for _ in range(builder.pick(1, 2, 3)):
                protocol.keep_apart(builder)
                self._draw_something(in_list=True)
        builder.do("CallList", self.lists)

    def _draw_something(self, in_list: bool = False) -> None:
        builder = self.builder
        place = builder.pick(
            *[Place.INSIDE] * 4, Place.ACROSS, Place.ACROSS, Place.SCATTERED, Place.AROUND
        )
        roll = 1 - builder.integer(1, 100) / 100  # a plain primitive is the simplest
        if roll < 0.12:
            drawing.raster_record(builder, place)
        elif roll < 0.15 and builder.has("OpenGL 1.4"):
            builder.do("WindowPos3f", *builder.reals(2, -20, 150), builder.real(-0.2, 1.2))
            drawing.raster_command(builder)
        elif roll < 0.19:
            drawing.rectangle(builder, place)
        elif roll < 0.21 and self.newer and not in_list:
            evaluators.evaluated(builder, builder.pick(1, 2))
        else:
            self._draw_primitive(place, in_list)

    def _draw_primitive(self, place: Place, in_list: bool) -> None:
        builder = self.builder
        mode = builder.pick(*geometry.ALL_MODES)
        count = builder.integer(0, 9) if builder.chance(0.15) else None
        if self.wild and builder.chance(0.1):
            count = builder.integer(10, 20 if mode == gl.POLYGON else 120)
        if in_list and "list-completes-primitives" in builder.avoided:
            count = None
        vertices = geometry.vertices(builder, mode, place, count)
        if self.wild and len(vertices) > 1 and builder.chance(0.06):
            first, second = builder.shuffled(vertices)[:2]
            first.position = second.position
        path = _any_path(builder, self.formats, self.newer, in_list)
        if (
            self.wild
            and builder.chance(0.02)
            and not (in_list and "list-attribute-midway" in builder.avoided)
        ):
            path = drawing.in_any_spelling
        drawing.by(path, builder, mode, vertices)


def mixed_stream(
    seed: str,
    capabilities: Capabilities,
    avoided: frozenset[str],
    modes: list[str],
    *,
    wild: bool = False,
    small: bool = False,
) -> Stream:
    """One stream for each seed, without Hypothesis. A wild one is crowded, unless it is small."""
    rng = random.Random(seed)
    builder = StreamBuilder(rng, capabilities, avoided, rng.randrange(60))
    builder.selecting = "feedback" not in modes or ("selection" in modes and builder.chance(0.2))
    mixture = Mixture(builder, newer=builder.chance(), wild=wild, crowded=wild and not small)
    mixture.build(3 if small else rng.randint(10, 40) if wild else 12)
    return builder.stream
