"""Drawing in immediate mode, and the raster commands."""

import itertools
from collections.abc import Callable, Sequence

import numpy as np

from conformance.strategies import geometry
from conformance.strategies.geometry import ALL_MODES, Place, Vertex
from conformance.strategies.stream_builder import StreamBuilder
from reference import gl
from reference.state.variables import FACES, MATERIAL_COLORS
from reference.stream import Data

Path = Callable[[StreamBuilder, int, list[Vertex]], None]

_KEPT_APART = {gl.TRIANGLE_STRIP: "list-joins-strips", gl.LINE_LOOP: "list-line-loop"}
ONE_BIT = Data([0x80, 0, 0, 0], "uint8")
RASTER_COMMANDS = ("Bitmap", "DrawPixels", "CopyPixels")


def current_values(builder: StreamBuilder, vertex: Vertex) -> None:
    """Always in one spelling: for a driver that compiles its vertex fetch, a new one is slow."""
    varying = builder.attributes
    if "color" in varying:
        if builder.capabilities.color_index:
            builder.do("Indexf", vertex.index)
        else:
            builder.do("Color4f", *vertex.color)
    if "normal" in varying:
        builder.do("Normal3f", *vertex.normal)
    if "texcoord" in varying:
        builder.do("TexCoord4f", *vertex.texcoord)
    if "edge_flag" in varying:
        builder.do("EdgeFlag", vertex.edge_flag)
    steered = builder.compiling and "list-attribute-midway" in builder.avoided
    if "material" in varying and not steered and builder.chance(0.6):
        face, name = builder.pick(*FACES), builder.pick(*MATERIAL_COLORS)
        builder.do("Materialfv", face, name, builder.reals(4, 0, 0.5))


def immediate(builder: StreamBuilder, mode: int, vertices: list[Vertex], size: int = 3) -> None:
    size = 4 if builder.homogeneous else size
    builder.do("Begin", mode)
    for vertex in vertices:
        current_values(builder, vertex)
        builder.do(f"Vertex{size}f", *vertex.position[:size])
    builder.do("End")


def through_a_list(builder: StreamBuilder, mode: int, vertices: list[Vertex]) -> None:
    builder.do("NewList", name := builder.new_name(), gl.COMPILE)
    builder.compiling = True
    by(immediate, builder, mode, vertices)
    builder.compiling = False
    builder.do("EndList")
    builder.do("CallList", name)


def by(path: Path, builder: StreamBuilder, mode: int, vertices: list[Vertex]) -> None:
    if mode == gl.POINTS and builder.state.shader and "shader-points" in builder.avoided:
        return
    from_first = builder.state.provoking_vertex == gl.FIRST_VERTEX_CONVENTION
    if mode == gl.QUAD_STRIP and from_first and "quad-strip-edges" in builder.avoided:
        return
    builder.separate()
    if builder.compiling and _KEPT_APART.get(mode) in builder.avoided:
        builder.do("PassThrough", 0)
    if builder.compiling and "list-leaves-primitive-open" in builder.avoided:
        opening = next(call for call in reversed(builder.calls) if call.name == "glNewList")
        if opening.args[1] == gl.COMPILE_AND_EXECUTE:
            builder.do("PassThrough", 0)
    path(builder, mode, vertices)


def primitive(
    builder: StreamBuilder,
    mode: int,
    place: Place = Place.INSIDE,
    count: int | None = None,
    path: Path = immediate,
) -> None:
    by(path, builder, mode, geometry.vertices(builder, mode, place, count))


def primitives(
    builder: StreamBuilder,
    modes: Sequence[int] = ALL_MODES,
    places: Sequence[Place] = (Place.INSIDE,),
    path: Path = immediate,
) -> None:
    """One draw in each of the modes, in any order."""
    for number, mode in enumerate(builder.shuffled(modes)):
        primitive(builder, mode, builder.cycle(places, number), path=path)


def sample(
    builder: StreamBuilder, places: Sequence[Place] = (Place.INSIDE,), path: Path = immediate
) -> None:
    """Points, some kind of lines and two kinds of polygons."""
    polygons = builder.shuffled(geometry.POLYGON_MODES)[:2]
    primitives(builder, (gl.POINTS, builder.pick(*geometry.LINE_MODES), *polygons), places, path)


def points_throughout(builder: StreamBuilder, reach: float = 0.9) -> None:
    """A point near each corner of the view volume, so that any plane through it parts them."""
    corners = np.array(list(itertools.product((-reach, reach), repeat=3)))
    points = geometry.object_points(builder, corners).tolist()
    by(immediate, builder, gl.POINTS, [geometry.vertex_at(builder, point) for point in points])


def raster_position(builder: StreamBuilder, place: Place = Place.INSIDE) -> None:
    (vertex,) = geometry.vertices(builder, gl.POINTS, place, 1)
    current_values(builder, vertex)
    builder.do("RasterPos4f", *vertex.position)


def raster_command(builder: StreamBuilder, name: str | None = None) -> None:
    name = name or builder.pick(*RASTER_COMMANDS)
    width, height = builder.pick((1, 1), (2, 3), (8, 2), (3, 1))
    if name == "Bitmap":
        width, height = builder.pick((width, height), (width, height), (0, 0), (width, 0))
        bits = Data([0xA5] * 4 * height, "uint8") if width * height else None
        builder.do(name, width, height, *builder.reals(2, -3, 3), *builder.reals(2, -9, 9), bits)
    elif name == "DrawPixels":
        kind = gl.COLOR_INDEX if builder.capabilities.color_index else gl.RGBA
        pixels = Data([200] * 4 * width * height, "uint8")
        builder.do(name, width, height, kind, gl.UNSIGNED_BYTE, pixels)
    else:
        builder.do(name, 3, 5, width, height, gl.COLOR)


def raster_record(
    builder: StreamBuilder, place: Place = Place.INSIDE, name: str | None = None
) -> None:
    builder.separate()
    raster_position(builder, place)
    raster_command(builder, name)


def everything(builder: StreamBuilder, places: Sequence[Place] = (Place.INSIDE,)) -> None:
    """A sample of primitives and a raster record: what most rules of state apply to."""
    sample(builder, places)
    raster_record(builder, builder.pick(*places))


def rectangle(builder: StreamBuilder, place: Place = Place.INSIDE, spelling: str = "f") -> None:
    """Rectangles lie in the plane z = 0, so where they land depends on the matrices."""
    builder.separate()
    first, _, second, _ = geometry.vertices(builder, gl.QUADS, place, 4)
    current_values(builder, first)
    corners = [vertex.position[:2] for vertex in (first, second)]
    if spelling[0] in "si":
        corners = [[round(value) for value in corner] for corner in corners]
    builder.do("Rect" + spelling, *(corners if spelling.endswith("v") else corners[0] + corners[1]))


SPELLINGS = {"b": 2**7, "ub": 2**8, "s": 2**15, "us": 2**16, "i": 2**31, "ui": 2**32}


def scaled(values: Sequence[float], suffix: str) -> list[float]:
    """Components from -1 to 1 as a type's own numbers; an unsigned type takes their size."""
    if suffix not in SPELLINGS:
        return list(values)
    unsigned, top = suffix.startswith("u"), SPELLINGS[suffix] - 1
    return [int(min(max(abs(value) if unsigned else value, -1), 1) * top) for value in values]


def spell(builder: StreamBuilder, name: str, suffix: str, values: Sequence[float]) -> None:
    numbers = [round(value) for value in values] if suffix in SPELLINGS else list(values)
    size = "" if name == "Index" else len(numbers)
    if builder.chance():
        builder.do(f"{name}{size}{suffix}v", numbers)
    else:
        builder.do(f"{name}{size}{suffix}", *numbers)


def in_any_spelling(builder: StreamBuilder, mode: int, vertices: list[Vertex]) -> None:
    """A path that varies the size and type of every call. Integer positions need a wide view."""
    fewest = builder.cycle((2, 1, 3))
    builder.do("Begin", mode)
    for vertex in vertices:
        suffix = builder.pick(*SPELLINGS, "f", "d")
        if builder.capabilities.color_index:
            spell(builder, "Index", builder.pick("ub", "s", "i", "f", "d"), [vertex.index])
        else:
            spell(builder, "Color", suffix, scaled(vertex.color[: builder.pick(3, 4)], suffix))
        if "normal" in builder.attributes:
            suffix = builder.pick("b", "s", "i", "f", "d")
            spell(builder, "Normal", suffix, scaled(vertex.normal, suffix))
        spell(
            builder, "TexCoord", builder.pick(*"sifd"), vertex.texcoord[: builder.pick(fewest, 4)]
        )
        whole = mode < gl.QUADS and builder.is_wide
        size = builder.pick(2, 3, 4) if whole else 4
        spell(builder, "Vertex", builder.pick(*("sifd" if whole else "fd")), vertex.position[:size])
    builder.do("End")
