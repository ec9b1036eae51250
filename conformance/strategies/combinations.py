"""Rows of settings in which every pair, or every triple, of their values comes at least once."""

import random
from functools import cache
from importlib import resources

from conformance.strategies import drawing, geometry
from conformance.strategies.geometry import Place
from conformance.strategies.scene import Scene
from conformance.strategies.settings import SETTINGS, Value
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


def _usable(scene: Scene, values: list[Value], number: int) -> int:
    """In the place of a value that cannot be had, another, so that the row still tests the rest."""
    usable = [i for i, e in enumerate(values) if not e.obstacle(scene.capabilities, scene.avoided)]
    return number if number in usable else usable[number % len(usable)]


def every_record_under(scene: Scene, row: list[int]) -> None:
    scene.settings = [_usable(scene, *each) for each in zip(SETTINGS.values(), row, strict=True)]
    for values, number in zip(SETTINGS.values(), scene.settings, strict=True):
        values[number].change(scene)
    with scene.feedback():
        _every_record(scene, (Place.INSIDE, Place.ACROSS))
    with scene.feedback(scene.kind):
        _every_record(scene, (Place.INSIDE,))
    with scene.selection():
        _primitives(scene, (Place.INSIDE,))
        drawing.raster_record(scene)


def _primitives(scene: Scene, places: tuple[Place, ...]) -> None:
    """Triangles come in both windings, so that each face is there whatever is culled."""
    for place in places:
        drawing.primitive(scene, gl.POINTS, place, 2, scene.path)
        drawing.primitive(scene, scene.pick(*geometry.LINE_MODES), place, 2, scene.path)
        one = geometry.vertices(scene, gl.TRIANGLES, place, 3)
        drawing.by(scene.path, scene, gl.TRIANGLES, one + one[::-1])
    drawing.primitive(scene, scene.pick(*geometry.POLYGON_MODES[1:]), count=4, path=scene.path)


def _every_record(scene: Scene, places: tuple[Place, ...]) -> None:
    _primitives(scene, places)
    scene.do("PassThrough", scene.real(-9, 9))
    drawing.raster_position(scene, Place.CENTRE)
    for name in drawing.RASTER_COMMANDS:
        drawing.raster_command(scene, name)
