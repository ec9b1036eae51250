"""Drawing in immediate mode, and the raster commands."""

import itertools
from collections.abc import Callable, Sequence

import numpy as np

from conformance.strategies import geometry
from conformance.strategies.geometry import ALL_MODES, Place, Vertex
from conformance.strategies.scene import Scene
from reference import gl
from reference.state import FACES, MATERIAL_COLORS
from reference.stream import Data

Path = Callable[[Scene, int, list[Vertex]], None]

_KEPT_APART = {gl.TRIANGLE_STRIP: "list-joins-strips", gl.LINE_LOOP: "list-line-loop"}
ONE_BIT = Data([0x80, 0, 0, 0], "uint8")
RASTER_COMMANDS = ("Bitmap", "DrawPixels", "CopyPixels")


def current_values(scene: Scene, vertex: Vertex) -> None:
    """Always in one spelling: for a driver that compiles its vertex fetch, a new one is slow."""
    varying = scene.attributes
    if "color" in varying:
        if scene.capabilities.color_index:
            scene.do("Indexf", vertex.index)
        else:
            scene.do("Color4f", *vertex.color)
    if "normal" in varying:
        scene.do("Normal3f", *vertex.normal)
    if "texcoord" in varying:
        scene.do("TexCoord4f", *vertex.texcoord)
    if "edge_flag" in varying:
        scene.do("EdgeFlag", vertex.edge_flag)
    steered = scene.compiling and "list-attribute-midway" in scene.avoided
    if "material" in varying and not steered and scene.chance(0.6):
        face, name = scene.pick(*FACES), scene.pick(*MATERIAL_COLORS)
        scene.do("Materialfv", face, name, scene.reals(4, 0, 0.5))


def immediate(scene: Scene, mode: int, vertices: list[Vertex]) -> None:
    scene.do("Begin", mode)
    for vertex in vertices:
        current_values(scene, vertex)
        if scene.homogeneous:
            scene.do("Vertex4f", *vertex.position)
        else:
            scene.do("Vertex3f", *vertex.position[:3])
    scene.do("End")


def through_a_list(scene: Scene, mode: int, vertices: list[Vertex]) -> None:
    scene.do("NewList", name := scene.new_name(), gl.COMPILE)
    scene.compiling = True
    by(immediate, scene, mode, vertices)
    scene.compiling = False
    scene.do("EndList")
    scene.do("CallList", name)


def by(path: Path, scene: Scene, mode: int, vertices: list[Vertex]) -> None:
    if mode == gl.POINTS and scene.state.shader and "shader-points" in scene.avoided:
        return
    from_first = scene.state.provoking_vertex == gl.FIRST_VERTEX_CONVENTION
    if mode == gl.QUAD_STRIP and from_first and "quad-strip-edges" in scene.avoided:
        return
    scene.separate()
    if scene.compiling and _KEPT_APART.get(mode) in scene.avoided:
        scene.do("PassThrough", 0)
    if scene.compiling and "list-leaves-primitive-open" in scene.avoided:
        opening = next(call for call in reversed(scene.calls) if call.name == "glNewList")
        if opening.args[1] == gl.COMPILE_AND_EXECUTE:
            scene.do("PassThrough", 0)
    path(scene, mode, vertices)


def primitive(
    scene: Scene,
    mode: int,
    place: Place = Place.INSIDE,
    count: int | None = None,
    path: Path = immediate,
) -> None:
    by(path, scene, mode, geometry.vertices(scene, mode, place, count))


def primitives(
    scene: Scene,
    modes: Sequence[int] = ALL_MODES,
    places: Sequence[Place] = (Place.INSIDE,),
    path: Path = immediate,
) -> None:
    """One draw in each of the modes, in any order."""
    for number, mode in enumerate(scene.shuffled(modes)):
        primitive(scene, mode, scene.cycle(places, number), path=path)


def sample(scene: Scene, places: Sequence[Place] = (Place.INSIDE,), path: Path = immediate) -> None:
    """Points, some kind of lines and two kinds of polygons."""
    polygons = scene.shuffled(geometry.POLYGON_MODES)[:2]
    primitives(scene, (gl.POINTS, scene.pick(*geometry.LINE_MODES), *polygons), places, path)


def points_throughout(scene: Scene, reach: float = 0.9) -> None:
    """A point near each corner of the view volume, so that any plane through it parts them."""
    corners = np.array(list(itertools.product((-reach, reach), repeat=3)))
    points = geometry.object_points(scene, corners).tolist()
    by(immediate, scene, gl.POINTS, [geometry.vertex_at(scene, point) for point in points])


def raster_position(scene: Scene, place: Place = Place.INSIDE) -> None:
    (vertex,) = geometry.vertices(scene, gl.POINTS, place, 1)
    current_values(scene, vertex)
    scene.do("RasterPos4f", *vertex.position)


def raster_command(scene: Scene, name: str | None = None) -> None:
    name = name or scene.pick(*RASTER_COMMANDS)
    width, height = scene.pick((1, 1), (2, 3), (8, 2), (3, 1))
    if name == "Bitmap":
        width, height = scene.pick((width, height), (width, height), (0, 0), (width, 0))
        bits = Data([0xA5] * 4 * height, "uint8") if width * height else None
        scene.do(name, width, height, *scene.reals(2, -3, 3), *scene.reals(2, -9, 9), bits)
    elif name == "DrawPixels":
        kind = gl.COLOR_INDEX if scene.capabilities.color_index else gl.RGBA
        pixels = Data([200] * 4 * width * height, "uint8")
        scene.do(name, width, height, kind, gl.UNSIGNED_BYTE, pixels)
    else:
        scene.do(name, 3, 5, width, height, gl.COLOR)


def raster_record(scene: Scene, place: Place = Place.INSIDE, name: str | None = None) -> None:
    scene.separate()
    raster_position(scene, place)
    raster_command(scene, name)


def everything(scene: Scene, places: Sequence[Place] = (Place.INSIDE,)) -> None:
    """A sample of primitives and a raster record: what most rules of state apply to."""
    sample(scene, places)
    raster_record(scene, scene.pick(*places))


def rectangle(scene: Scene, place: Place = Place.INSIDE, spelling: str = "f") -> None:
    """Rectangles lie in the plane z = 0, so where they land depends on the matrices."""
    scene.separate()
    first, _, second, _ = geometry.vertices(scene, gl.QUADS, place, 4)
    current_values(scene, first)
    corners = [vertex.position[:2] for vertex in (first, second)]
    if spelling[0] in "si":
        corners = [[round(value) for value in corner] for corner in corners]
    scene.do("Rect" + spelling, *(corners if spelling.endswith("v") else corners[0] + corners[1]))


SPELLINGS = {"b": 2**7, "ub": 2**8, "s": 2**15, "us": 2**16, "i": 2**31, "ui": 2**32}


def scaled(values: Sequence[float], suffix: str) -> list[float]:
    """Components from -1 to 1 as a type's own numbers; an unsigned type takes their size."""
    if suffix not in SPELLINGS:
        return list(values)
    unsigned, top = suffix.startswith("u"), SPELLINGS[suffix] - 1
    return [int(min(max(abs(value) if unsigned else value, -1), 1) * top) for value in values]


def spell(scene: Scene, name: str, suffix: str, values: Sequence[float]) -> None:
    numbers = [round(value) for value in values] if suffix in SPELLINGS else list(values)
    size = "" if name == "Index" else len(numbers)
    if scene.chance():
        scene.do(f"{name}{size}{suffix}v", numbers)
    else:
        scene.do(f"{name}{size}{suffix}", *numbers)


def in_any_spelling(scene: Scene, mode: int, vertices: list[Vertex]) -> None:
    """A path that varies the size and type of every call. Integer positions need a wide view."""
    fewest = scene.cycle((2, 1, 3))
    scene.do("Begin", mode)
    for vertex in vertices:
        suffix = scene.pick(*SPELLINGS, "f", "d")
        if scene.capabilities.color_index:
            spell(scene, "Index", scene.pick("ub", "s", "i", "f", "d"), [vertex.index])
        else:
            spell(scene, "Color", suffix, scaled(vertex.color[: scene.pick(3, 4)], suffix))
        if "normal" in scene.attributes:
            suffix = scene.pick("b", "s", "i", "f", "d")
            spell(scene, "Normal", suffix, scaled(vertex.normal, suffix))
        spell(scene, "TexCoord", scene.pick(*"sifd"), vertex.texcoord[: scene.pick(fewest, 4)])
        whole = mode < gl.QUADS and scene.is_wide
        size = scene.pick(2, 3, 4) if whole else 4
        spell(scene, "Vertex", scene.pick(*("sifd" if whole else "fd")), vertex.position[:size])
    scene.do("End")
