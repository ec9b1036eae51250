"""Every spelling of every command that a record depends on, made directly and through a list."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import pytest

from conformance.harness.checker import case, holds
from conformance.strategies import StreamBuilder, coloring, protocol, spellings
from conformance.strategies.spellings import Demonstration
from reference import gl


@contextmanager
def a_pass(builder: StreamBuilder) -> Iterator[None]:
    """Drivers have other code for each command when they compile it."""
    with builder.selection() if builder.selecting else builder.feedback():
        if builder.cycle((True, False, False, True)):
            yield
            return
        with protocol.compiling(builder, 1):
            yield
        builder.do("CallList", 1)


def demonstrate(builder: StreamBuilder, *shown: tuple[Demonstration, str]) -> None:
    with a_pass(builder):
        for demonstration, families in shown:
            for command in spellings.commands_of(builder, *families.split()):
                demonstration(builder, command)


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
def test_positions(builder: StreamBuilder, shown: tuple[Demonstration, str]) -> None:
    demonstrate(builder, shown)


@holds("select.depth", weight=0.5)
def test_positions_that_hit(builder: StreamBuilder) -> None:
    demonstrate(builder, *(shown for shown, _ in POSITIONS.values()))


@pytest.mark.parametrize(
    "shown",
    [
        case(
            "color",
            (spellings.fraction, "Color SecondaryColor"),
            clause=("vertex.conversion", "vertex.color"),
        ),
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
def test_current_values(builder: StreamBuilder, shown: tuple[Demonstration, str]) -> None:
    demonstrate(builder, shown)


@holds("vertex.conversion", weight=0.5)
def test_normals(builder: StreamBuilder) -> None:
    spellings.showing_normals(builder)
    demonstrate(builder, (spellings.fraction, "Normal"), (spellings.packed, "NormalP"))


@pytest.mark.parametrize(
    "shown",
    [
        case("light", (spellings.light, "Light"), clause="lighting.spot"),
        case("material", (spellings.material, "Material"), clause="lighting.two-sided"),
        case("model", (spellings.light_model, "LightModel"), clause="lighting.local-viewer"),
    ],
)
@holds(weight=0.5)
def test_lighting_parameters(builder: StreamBuilder, shown: tuple[Demonstration, str]) -> None:
    spellings.lit_by_a_spot(builder)
    demonstrate(builder, shown)


@holds("texgen.eye-linear", weight=0.5)
def test_generation_and_fog_parameters(builder: StreamBuilder) -> None:
    if not builder.capabilities.color_index:
        coloring.texturing(builder)
    coloring.texgen(builder, gl.OBJECT_LINEAR)
    builder.enable(gl.FOG)
    builder.do("Rotatef", 30, 1, 2, 3)
    demonstrate(builder, (spellings.texgen, "TexGen"), (spellings.fog, "Fog"))


@pytest.mark.parametrize(
    "draw",
    [
        case("matrices", spellings.matrices, clause="transform.matrices"),
        case("views", spellings.views, clause="transform.viewport"),
    ],
)
@holds(weight=0.5)
def test_transformations(builder: StreamBuilder, draw: Callable[[StreamBuilder], None]) -> None:
    with a_pass(builder):
        draw(builder)


@holds("newer.evaluators", weight=0.25)
def test_evaluators(builder: StreamBuilder) -> None:
    with builder.feedback():
        spellings.maps(builder)
