"""The ten glBegin modes, and the values that a vertex carries."""

import pytest

from conformance.bench import case, holds
from conformance.strategies import Scene, coloring, drawing, geometry, view
from conformance.strategies.scene import TYPES
from reference import assembly, gl


@pytest.mark.parametrize(
    "mode", [case(name, mode, clause=f"primitive.{name}") for mode, name in assembly.MODES.items()]
)
@holds()
def test_mode(scene: Scene, mode: int) -> None:
    with scene.feedback(scene.cycle(TYPES[::-1])):
        for count in (
            *scene.shuffled((2, 3, 4)),
            scene.integer(5, 9),
            scene.integer(10, 24),
        ):
            drawing.primitive(scene, mode, count=count)


@holds("primitive.incomplete", weight=0.5)
def test_incomplete_primitives(scene: Scene) -> None:
    counts = {gl.POINTS: (0,), gl.LINES: (1, 3), gl.TRIANGLES: (1, 2, 4, 5), gl.QUADS: (2, 3, 5, 7)}
    counts |= {gl.LINE_STRIP: (0, 1), gl.LINE_LOOP: (0, 1), gl.QUAD_STRIP: (2, 3, 5, 7)}
    with scene.feedback(scene.cycle(TYPES)):
        for mode in scene.shuffled(geometry.ALL_MODES):
            # Twice running: what is left over must not join the next primitive either.
            for count in scene.shuffled(counts.get(mode, (1, 2, 2))):
                drawing.primitive(scene, mode, count=count)


@holds("polygon.cover", "polygon.winding")
def test_pieces_cover_a_polygon_once(scene: Scene) -> None:
    scene.report(lambda: drawing.primitives(scene, geometry.POLYGON_MODES))


@holds("vertex.window", "vertex.depth", "vertex.texture", "vertex.clip-w")
def test_values_without_any_transformation(scene: Scene) -> None:
    scene.report(lambda: drawing.primitives(scene))


@pytest.mark.parametrize(
    "kind",
    [
        case("rgba", "RGBA", clause="vertex.color"),
        case("index", "colour index", clause="vertex.index"),
    ],
)
@holds()
def test_current_values_last_until_they_are_set_again(scene: Scene, kind: str) -> None:
    if scene.capabilities.color_index != (kind != "RGBA"):
        pytest.skip(f"not tested: the context lacks {kind}")
    scene.color_range = (0, 1.5 if kind != "RGBA" else 1)
    with scene.feedback():
        for varying in (set(), {"color", "texcoord"}, set(), {"color"}):
            scene.attributes = varying
            drawing.sample(scene)
            scene.attributes = {"color", "texcoord"}
            if scene.chance():
                drawing.current_values(scene, geometry.vertex_at(scene, [0, 0, 0]))


@holds("vertex.conversion", "vertex.texture", weight=0.75)
def test_every_spelling(scene: Scene) -> None:
    view.projection(scene, perspective=False, size=40)
    if scene.cycle((False, True, False)):
        coloring.lighting(scene)
        coloring.light(scene)
    with scene.feedback():
        drawing.primitive(scene, gl.POINTS, count=40, path=drawing.in_any_spelling)
        drawing.primitive(scene, gl.TRIANGLES, path=drawing.in_any_spelling)
