"""Streams that mix every feature: for the differential property, ``diff`` and ``fuzz``."""

import random
import re
from collections.abc import Callable

from conformance.strategies import arrays, coloring, drawing, evaluators, geometry, protocol, view
from conformance.strategies.arrays import ArrayPath
from conformance.strategies.geometry import Place
from conformance.strategies.scene import ROOMY, TYPES, Scene
from reference import gl, shaders
from reference.capabilities import Capabilities
from reference.stream import Stream

Change = Callable[[Scene], object]


def _lighting(scene: Scene) -> None:
    coloring.lighting(scene, shiny=scene.chance(0.6))
    numbers = scene.shuffled(range(8))[: scene.pick(0, 1, 1, 2, 3)]
    for number in numbers:
        coloring.any_light(scene, number, 1 / len(numbers))
    for probability, change in _LIGHTING_CHANGES:
        if scene.chance(probability):
            change(scene)


def _user_planes(scene: Scene) -> None:
    for number in scene.shuffled(range(6))[: scene.pick(1, 1, 2, 4)]:
        view.user_plane(scene, number, margin=0.3)


def _texture_coordinates(scene: Scene) -> None:
    if scene.chance(0.75) and not scene.capabilities.color_index:
        coloring.texturing(scene)
    if scene.chance(0.6):
        coloring.any_texgen(scene)
    if scene.chance(0.6):
        coloring.texture_matrix(scene)


def _shader(scene: Scene) -> None:
    usable = [number for number, shader in shaders.SHADERS.items() if scene.has(shader.feature)]
    if not scene.capabilities.color_index:
        scene.do("UseProgram", scene.pick(*usable))
        scene.attributes.add("normal")
        if scene.chance(0.3):
            scene.enable(gl.VERTEX_PROGRAM_TWO_SIDE)


def _set(name: str, *args: int) -> Change:
    return lambda scene: scene.do(name, *args)


_LIGHTING_CHANGES: list[tuple[float, Change]] = [
    (0.35, coloring.two_sides),
    (0.3, coloring.color_material),
    (0.3, _set("LightModeli", gl.LIGHT_MODEL_LOCAL_VIEWER, 1)),
    (0.3, _set("Enable", gl.NORMALIZE)),
    (0.15, lambda scene: coloring.rescaling(scene) if scene.has("OpenGL 1.2") else None),
    (0.1, lambda scene: scene.attributes.add("material")),
    (0.1, lambda scene: scene.attributes.add("long normals")),
]
# These need no new shader from a driver that compiles its fixed function, so they are used often.
_QUICK_CHANGES: list[tuple[float, Change]] = [
    (0.4, view.viewport),
    (0.3, view.depth_range),
    (0.25, view.culling),
    (0.25, lambda scene: scene.do("FrontFace", scene.pick(gl.CW, gl.CCW))),
    (0.3, view.polygon_modes),
    (0.25, lambda scene: scene.do("ShadeModel", scene.pick(gl.FLAT, gl.FLAT, gl.SMOOTH))),
    (0.1, coloring.stipple),
    (0.08, lambda scene: scene.do("PointSize", scene.real(2, 40))),
    (0.08, lambda scene: scene.do("LineWidth", scene.real(2, 9))),
    (0.05, coloring.scissor),
    (0.05, view.polygon_offset),
]
_CHANGES: list[tuple[float, Change]] = [
    (0.4, _lighting),
    (0.25, _user_planes),
    (0.3, _texture_coordinates),
    (0.1, lambda scene: scene.attributes.add("edge_flag")),
    (0.06, lambda scene: scene.attributes.discard(scene.pick("color", "texcoord"))),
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
    (0.1, "clip control", lambda scene: view.clip_control(scene, scene.integer(0, 2))),
    (0.12, "shaders", _shader),
]


def _any_path(
    scene: Scene, formats: arrays.Formats | None, newer: bool, in_list: bool
) -> drawing.Path:
    if scene.chance(0.6):
        return drawing.immediate
    commands = [
        name
        for name, feature in arrays.FEATURES.items()
        if feature is None
        or (
            newer and scene.has(feature) and not (in_list and re.search("Instanced|Indirect", name))
        )
    ]
    if in_list and "list-completes-primitives" in scene.avoided:
        commands = [name for name in commands if not name.startswith("Multi")]
    path = ArrayPath(scene.pick(*commands), formats)
    if newer and scene.has("buffer objects"):
        path.vertex_buffer, path.index_buffer = scene.chance(0.4), scene.chance(0.4)
    restartable = path.command in (
        "DrawElements",
        "DrawElementsBaseVertex",
        "DrawElementsInstanced",
    )
    if (
        newer
        and restartable
        and not in_list
        and scene.has("primitive restart")
        and scene.chance(0.4)
    ):
        path.restart = "fixed" if scene.has("fixed restart index") and scene.chance() else "chosen"
    return path


class Mixture:
    """``wild`` adds what is slow or seldom decided: extreme scales, degenerate shapes, overflow."""

    def __init__(
        self, scene: Scene, *, newer: bool = False, wild: bool = False, crowded: bool = False
    ) -> None:
        self.scene, self.newer, self.wild, self.crowded = scene, newer, wild, crowded
        self.formats = arrays.any_formats(scene) if scene.chance(0.3) else None
        self.lists = 0

    def build(self, draws: int) -> None:
        scene = self.scene
        self._choose_state()
        if scene.selecting:
            size = scene.integer(1, 60) if self.wild and scene.chance(0.1) else 8192
            with scene.selection(size):
                self._fill_pass(draws)
            return
        for kind in (gl.TYPE_4D_COLOR_TEXTURE, scene.pick(*TYPES)):
            small = self.wild and scene.chance(0.08)
            swarming = self._swarming() * (kind == gl.TYPE_4D_COLOR_TEXTURE)
            room = ROOMY * (1 + 5 * self.wild) + 200 * swarming
            with scene.feedback(kind, scene.integer(1, 900) if small else room):
                self._fill_pass(draws)
                if swarming:
                    arrays.swarm(scene, swarming, across=scene.real(0.02, 0.3))
            draws //= 3

    def _swarming(self) -> int:
        return self.scene.integer(2_000, 20_000) if self.crowded else 0

    def _choose_state(self) -> None:
        scene = self.scene
        if scene.chance(0.8):
            size = 10 ** scene.real(-2, 3) if self.wild and scene.chance(0.2) else 1
            view.projection(
                scene, perspective=scene.chance(0.6), size=size, pick=scene.chance(0.08)
            )
            view.modelview(scene, scene.pick(0, 1, 2, 3) if size >= 1 else 0)
        scene.homogeneous = scene.chance(0.15)
        scene.color_range = scene.pick((0, 1), (0, 1), (-0.5, 1.5))
        boldness = scene.real(0.6, 1.8) if self.wild else 1
        for probability, change in _QUICK_CHANGES + _CHANGES:
            if scene.chance(probability * boldness):
                change(scene)
        for probability, feature, change in _NEWER_CHANGES if self.newer else ():
            if scene.has(feature) and scene.chance(probability * boldness * 1.5):
                change(scene)
        drawing.current_values(scene, geometry.vertex_at(scene, [0, 0, 0]))

    def _fill_pass(self, draws: int) -> None:
        scene = self.scene
        for _ in range(draws):
            if scene.chance(0.12):
                scene.pick(*_QUICK_CHANGES[:6])[1](scene)
            if scene.chance(0.08):
                scene.do("PushMatrix")
                view.matrix_step(scene)
                self._draw_something()
                scene.do("PopMatrix")
            elif scene.chance(0.08):
                self._draw_through_list()
            elif self.wild and scene.chance(0.03):
                scene.do("PushAttrib", scene.pick(gl.ALL_ATTRIB_BITS, scene.rng.getrandbits(20)))
                scene.pick(*_QUICK_CHANGES)[1](scene)
                self._draw_something()
                scene.do("PopAttrib")
            else:
                self._draw_something()

    def _draw_through_list(self) -> None:
        scene = self.scene
        self.lists += 1
        with protocol.compiling(scene, self.lists, scene.pick(gl.COMPILE, gl.COMPILE_AND_EXECUTE)):
            for _ in range(scene.pick(1, 2, 3)):
                protocol.keep_apart(scene)
                self._draw_something(in_list=True)
        scene.do("CallList", self.lists)

    def _draw_something(self, in_list: bool = False) -> None:
        scene = self.scene
        place = scene.pick(
            *[Place.INSIDE] * 4, Place.ACROSS, Place.ACROSS, Place.SCATTERED, Place.AROUND
        )
        roll = 1 - scene.integer(1, 100) / 100  # a plain primitive is the simplest
        if roll < 0.12:
            drawing.raster_record(scene, place)
        elif roll < 0.15 and scene.has("OpenGL 1.4"):
            scene.do("WindowPos3f", *scene.reals(2, -20, 150), scene.real(-0.2, 1.2))
            drawing.raster_command(scene)
        elif roll < 0.19:
            drawing.rectangle(scene, place)
        elif roll < 0.21 and self.newer and not in_list:
            evaluators.evaluated(scene, scene.pick(1, 2))
        else:
            self._draw_primitive(place, in_list)

    def _draw_primitive(self, place: Place, in_list: bool) -> None:
        scene = self.scene
        mode = scene.pick(*geometry.ALL_MODES)
        count = scene.integer(0, 9) if scene.chance(0.15) else None
        if self.wild and scene.chance(0.1):
            count = scene.integer(10, 20 if mode == gl.POLYGON else 120)
        if in_list and "list-completes-primitives" in scene.avoided:
            count = None
        vertices = geometry.vertices(scene, mode, place, count)
        if self.wild and len(vertices) > 1 and scene.chance(0.06):
            first, second = scene.shuffled(vertices)[:2]
            first.position = second.position
        path = _any_path(scene, self.formats, self.newer, in_list)
        if (
            self.wild
            and scene.chance(0.02)
            and not (in_list and "list-attribute-midway" in scene.avoided)
        ):
            path = drawing.in_any_spelling
        drawing.by(path, scene, mode, vertices)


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
    scene = Scene(rng, capabilities, avoided, rng.randrange(60))
    scene.selecting = "feedback" not in modes or ("selection" in modes and scene.chance(0.2))
    mixture = Mixture(scene, newer=scene.chance(), wild=wild, crowded=wild and not small)
    mixture.build(3 if small else rng.randint(10, 40) if wild else 12)
    return scene.stream
