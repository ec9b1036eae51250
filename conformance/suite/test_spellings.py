"""Every spelling of every command that a record depends on, made directly and through a list."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import pytest

from conformance.bench import case, holds
from conformance.strategies import Scene, coloring, protocol, spellings
from conformance.strategies.spellings import Demonstration
from reference import gl


@contextmanager
def a_pass(scene: Scene) -> Iterator[None]:
    """Drivers have other code for each command when they compile it."""
    with scene.selection() if scene.selecting else scene.feedback():
        if scene.cycle((True, False, False, True)):
            yield
            return
        with protocol.compiling(scene, 1):
            yield
        scene.do("CallList", 1)


def demonstrate(scene: Scene, *shown: tuple[Demonstration, str]) -> None:
    with a_pass(scene):
        for demonstration, families in shown:
            for command in spellings.commands_of(scene, *families.split()):
                demonstration(scene, command)


POSITIONS = {
    "vertex": ((spellings.vertex, "Vertex"), "vertex.window"),
    "generic": ((spellings.vertex, "VertexAttrib VertexAttribN"), "vertex.generic"),
    "packed": ((spellings.packed, "VertexP VertexAttribP"), "vertex.packed"),
    "rectangle": ((spellings.rectangle, "Rect"), "path.rect"),
    "raster": ((spellings.raster_position, "RasterPos"), "raster.position"),
    "window": ((spellings.window_position, "WindowPos"), "raster.window-pos"),
}


@pytest.mark.parametrize(
    "shown", [case(name, shown, clause=clause) for name, (shown, clause) in POSITIONS.items()]
)
@holds(weight=0.5)
def test_positions(scene: Scene, shown: tuple[Demonstration, str]) -> None:
    demonstrate(scene, shown)


@holds("select.depth", weight=0.5)
def test_positions_that_hit(scene: Scene) -> None:
    demonstrate(scene, *(shown for shown, _ in POSITIONS.values()))


@pytest.mark.parametrize(
    "shown",
    [
        case("color", (spellings.fraction, "Color SecondaryColor"), clause="vertex.conversion"),
        case("index", (spellings.index, "Index"), clause=("vertex.index", "vertex.color")),
        case(
            "texture",
            (spellings.coordinate, "TexCoord MultiTexCoord FogCoord"),
            clause="vertex.texture",
        ),
        case(
            "generic",
            (spellings.coordinate, "VertexAttrib VertexAttribN VertexAttribI VertexAttribL"),
            clause="vertex.generic",
        ),
        case(
            "packed",
            (spellings.packed, "ColorP SecondaryColorP TexCoordP MultiTexCoordP"),
            clause="vertex.packed",
        ),
        case("edge-flag", (spellings.edge_flag, "EdgeFlag"), clause="polygon.edge-flag"),
    ],
)
@holds(weight=0.5)
def test_current_values(scene: Scene, shown: tuple[Demonstration, str]) -> None:
    demonstrate(scene, shown)


@holds("vertex.conversion", weight=0.5)
def test_normals(scene: Scene) -> None:
    spellings.showing_normals(scene)
    demonstrate(scene, (spellings.fraction, "Normal"), (spellings.packed, "NormalP"))


@pytest.mark.parametrize(
    "shown",
    [
        case("light", (spellings.light, "Light"), clause="lighting.spot"),
        case("material", (spellings.material, "Material"), clause="lighting.two-sided"),
        case("model", (spellings.light_model, "LightModel"), clause="lighting.local-viewer"),
    ],
)
@holds(weight=0.5)
def test_lighting_parameters(scene: Scene, shown: tuple[Demonstration, str]) -> None:
    spellings.lit_by_a_spot(scene)
    demonstrate(scene, shown)


@holds("texgen.eye-linear", weight=0.5)
def test_generation_and_fog_parameters(scene: Scene) -> None:
    if not scene.capabilities.color_index:
        coloring.texturing(scene)
    coloring.texgen(scene, gl.OBJECT_LINEAR)
    scene.enable(gl.FOG)
    scene.do("Rotatef", 30, 1, 2, 3)
    demonstrate(scene, (spellings.texgen, "TexGen"), (spellings.fog, "Fog"))


@pytest.mark.parametrize(
    "draw",
    [
        case("matrices", spellings.matrices, clause="transform.matrices"),
        case("views", spellings.views, clause="transform.viewport"),
    ],
)
@holds(weight=0.5)
def test_transformations(scene: Scene, draw: Callable[[Scene], None]) -> None:
    with a_pass(scene):
        draw(scene)


@holds("newer.evaluators", weight=0.25)
def test_evaluators(scene: Scene) -> None:
    with scene.feedback():
        spellings.maps(scene)
