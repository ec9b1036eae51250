"""Rows of settings in which every pair, or every triple, of their values comes at least once."""

import random
from functools import cache
from importlib import resources

from conformance.strategies import drawing, geometry
from conformance.strategies.geometry import Place
from conformance.strategies.settings import SETTINGS, Value
from conformance.strategies.stream_builder import StreamBuilder
from reference import gl

FILES = {2: "pairs.txt", 3: "triples.txt"}


def levels() -> list[list[int]]:
    """For each setting, the numbers of its values, each as many times as its share."""
    return [
        [number for number, value in enumerate(values) for _ in range(value.share)]
        for values in SETTINGS.values()
    ]


@cache
def rows(strength: int, seed: int = 0) -> list[list[int]]:
    """Renaming each setting's values keeps the rows covering, and so each seed has its own."""
    text = resources.files("conformance.strategies").joinpath(FILES[strength]).read_text("utf-8")
    rng = random.Random(seed)
    renamed = [rng.sample(each, len(each)) for each in levels()]
    lines = (line for line in text.splitlines() if not line.startswith("#"))
    return [[own[int(digit)] for own, digit in zip(renamed, line, strict=True)] for line in lines]


def _usable(builder: StreamBuilder, values: list[Value], number: int) -> int:
    """In the place of a value that cannot be had, another, so that the row still tests the rest."""
    usable = [
        i for i, e in enumerate(values) if not e.obstacle(builder.capabilities, builder.avoided)
    ]
    return number if number in usable else usable[number % len(usable)]


def every_record_under(builder: StreamBuilder, row: list[int]) -> None:
    builder.settings = [
        _usable(builder, *each) for each in zip(SETTINGS.values(), row, strict=True)
    ]
    for values, number in zip(SETTINGS.values(), builder.settings, strict=True):
        values[number].change(builder)
    with builder.feedback():
        _every_record(builder, (Place.INSIDE, Place.ACROSS))
    with builder.feedback(builder.kind):
        _every_record(builder, (Place.INSIDE,))
    with builder.selection():
        _primitives(builder, (Place.INSIDE,))
        drawing.raster_record(builder)


def _primitives(builder: StreamBuilder, places: tuple[Place, ...]) -> None:
    """Triangles come in both windings, so that each face is there whatever is culled."""
    for place in places:
        drawing.primitive(builder, gl.POINTS, place, 2, builder.path)
        drawing.primitive(builder, builder.pick(*geometry.LINE_MODES), place, 2, builder.path)
        one = geometry.vertices(builder, gl.TRIANGLES, place, 3)
        drawing.by(builder.path, builder, gl.TRIANGLES, one + geometry.turned_over(one))
    drawing.primitive(
        builder, builder.pick(*geometry.POLYGON_MODES[1:]), count=4, path=builder.path
    )


def _every_record(builder: StreamBuilder, places: tuple[Place, ...]) -> None:
    _primitives(builder, places)
    builder.do("PassThrough", builder.real(-9, 9))
    drawing.raster_position(builder, Place.CENTRE)
    for name in drawing.RASTER_COMMANDS:
        drawing.raster_command(builder, name)
