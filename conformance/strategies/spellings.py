"""Each spelling of a command, with arguments in which a mistake shows, and a draw that shows it.

The spellings come from the table of commands, so none can be forgotten.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from conformance.strategies import coloring, drawing, evaluators, geometry, view
from conformance.strategies.scene import Scene
from reference import gl, spellings
from reference.commands import COMMANDS, SCALARS, Command
from reference.rules.attributes import BITS, MAX_ATTRIBUTES

Demonstration = Callable[[Scene, Command], None]
_PACKED_TYPES = (gl.INT_2_10_10_10_REV, gl.UNSIGNED_INT_2_10_10_10_REV)


def commands_of(scene: Scene, *families: str) -> list[Command]:
    """A packed family goes by its name without the size, as in "ColorP"."""
    return [
        command
        for command in COMMANDS.values()
        if (family := spellings.family_of(command)) in families
        or (family[-2] == "P" and family[:-1] in families)
        if scene.capabilities.can_call(command)
    ]


def say(scene: Scene, command: Command, *leading: int, values: Sequence[float]) -> None:
    is_array = command.parameters[-1].is_array
    scene.do(command.name.removeprefix("gl"), *leading, *([values] if is_array else values))


def _is_whole(command: Command) -> bool:
    return command.parameters[-1].type not in ("float", "double")


def _size(command: Command) -> int:
    return command.parameters[-1].length or len(command.parameters) - command.leading


def _extent(scene: Scene, command: Command) -> float:
    """Every other stream goes to the ends of the type's range, and the rest stay near zero."""
    dtype = SCALARS[command.parameters[-1].type]
    most = float(np.iinfo(dtype).max) if _is_whole(command) else 3e6
    return min(most, 4e9) if scene.cycle((True, False)) else 100 if _is_whole(command) else 3.7


def _numbers(scene: Scene, command: Command, count: int, extent: float) -> list[float]:
    """No two are alike, one has the top bit of an unsigned type, and one of a signed one is < 0."""
    shares = [0.15 + 0.8 * (i + scene.real(0.2, 0.8)) / count for i in range(count)]
    shares[-1] = max(shares[-1], 0.6)
    if not command.parameters[-1].type.startswith("u"):
        shares[scene.rng.randrange(count)] *= -1
    scene.rng.shuffle(shares)
    return [int(each * extent) if _is_whole(command) else each * extent for each in shares]


def _fractions(scene: Scene, command: Command, count: int) -> list[float]:
    most = np.iinfo(SCALARS[command.parameters[-1].type]).max if _is_whole(command) else 1
    return _numbers(scene, command, count, float(most))


@contextmanager
def _scaled(scene: Scene, extent: float) -> Iterator[None]:
    scene.separate()
    scene.do("PushMatrix")
    scene.do("Scaled", *[1 / extent] * 3)
    yield
    scene.do("PopMatrix")


def _points(scene: Scene, each_vertex: Callable[[], object]) -> None:
    scene.do("Begin", gl.POINTS)
    for _ in range(1 if scene.selecting else 2):
        each_vertex()
    scene.do("End")


def _position(scene: Scene, command: Command, extent: float) -> list[float]:
    size = _size(command)
    return _numbers(scene, command, min(size, 3), extent) + [scene.rng.choice((2, 3))] * (size == 4)


def vertex(scene: Scene, command: Command) -> None:
    leading, extent = [0] * command.leading, _extent(scene, command)

    def give() -> None:
        if command.rule != "VertexAttribN":
            return say(scene, command, *leading, values=_position(scene, command, extent))
        *xyz, w = sorted(_fractions(scene, command, 4), key=abs)
        return say(scene, command, 0, values=[*xyz, abs(w)])

    with _scaled(scene, 1 if command.rule == "VertexAttribN" else extent):
        _points(scene, give)


def raster_position(scene: Scene, command: Command) -> None:
    with _scaled(scene, extent := _extent(scene, command)):
        say(scene, command, values=_position(scene, command, extent))
    scene.do("Bitmap", 1, 1, 0, 0, 0, 0, drawing.ONE_BIT)


def window_position(scene: Scene, command: Command) -> None:
    z = [scene.rng.randrange(2) if _is_whole(command) else scene.real(0.1, 0.9)]
    place = _numbers(scene, command, 2, _extent(scene, command))
    scene.separate()
    say(scene, command, values=(place + z)[: _size(command)])
    scene.do("Bitmap", 1, 1, 0, 0, 0, 0, drawing.ONE_BIT)


def rectangle(scene: Scene, command: Command) -> None:
    with _scaled(scene, extent := _extent(scene, command)):
        x1, y1, x2, y2 = _numbers(scene, command, 4, extent)
        corners = ([x1, y1], [x2, y2]) if command.parameters[-1].is_array else (x1, y1, x2, y2)
        scene.do(command.name.removeprefix("gl"), *corners)


def _as_attribute(scene: Scene, give: Callable[[], object]) -> None:
    """For vertices, and then as a current value. What it omits was something else before."""

    def with_vertex() -> None:
        give()
        scene.do("Vertex3f", *scene.reals(3, -0.9, 0.9))

    scene.do("Color4f", *scene.reals(4, 0.1, 0.9))
    scene.do("TexCoord4f", *scene.reals(4, 2, 3))
    scene.do("PassThrough", 1)
    _points(scene, with_vertex)
    scene.do("PassThrough", 2)
    give()
    scene.do("RasterPos2f", *scene.reals(2, -0.9, 0.9))
    scene.do("Bitmap", 1, 1, 0, 0, 0, 0, drawing.ONE_BIT)


def fraction(scene: Scene, command: Command) -> None:
    _as_attribute(
        scene, lambda: say(scene, command, values=_fractions(scene, command, _size(command)))
    )


def index(scene: Scene, command: Command) -> None:
    _as_attribute(scene, lambda: say(scene, command, values=[scene.rng.randrange(129, 250)]))


def coordinate(scene: Scene, command: Command) -> None:
    """A command that names a unit, or a generic attribute, does so for another one last."""
    units = scene.capabilities.max_texture_units
    leading: list[tuple[int, ...]]
    if command.rule == "MultiTexCoord":
        leading = [
            (gl.TEXTURE0 + unit,)
            for unit in dict.fromkeys((0, (1 + scene.turn) % units, units - 1))
        ]
    else:
        leading = [(scene.cycle((3, MAX_ATTRIBUTES - 1, 8, 2)),)] if command.leading else [()]

    def give() -> None:
        for first in leading:
            values = _numbers(scene, command, _size(command), _extent(scene, command))
            say(scene, command, *first, values=values)

    _as_attribute(scene, give)


def edge_flag(scene: Scene, command: Command) -> None:
    view.polygon_modes(scene, gl.LINE, gl.LINE)
    scene.do("Begin", gl.QUADS)
    for flag, corner in zip((1, 0, 128, 1), ((0, 0), (0.5, 0), (0.5, 0.5), (0, 0.5)), strict=True):
        say(scene, command, values=[flag])
        scene.do("Vertex2f", *corner)
    scene.do("End")


def packed(scene: Scene, command: Command) -> None:
    family = command.rule[:-2]
    for kind in _PACKED_TYPES:
        _packed_as(scene, command, family, kind)


def _packed_as(scene: Scene, command: Command, family: str, kind: int) -> None:
    is_scaled = scene.chance()
    leading = {"MultiTexCoord": (gl.TEXTURE0, kind), "VertexAttrib": (0, kind, is_scaled)}
    is_position = family.startswith("Vertex")

    def give() -> None:
        fields = [scene.rng.randrange(100, 450), scene.rng.randrange(600, 950)]
        fields.insert(scene.rng.randrange(3), scene.rng.randrange(1024))
        is_signed = kind == gl.INT_2_10_10_10_REV
        fields.append(1 if is_position and is_signed else scene.rng.choice((1, 2, 3)))
        word = sum(field << BITS[0] * i for i, field in enumerate(fields))
        say(scene, command, *leading.get(family, (kind,)), values=[word])

    if not is_position:
        _as_attribute(scene, give)
        return
    with _scaled(scene, 3.5 if family == "VertexAttrib" and is_scaled else 1100):
        _points(scene, give)


def showing_normals(scene: Scene) -> None:
    """A light from each side, in a colour of its axis, so that each component of a normal shows."""
    scene.enable(gl.LIGHTING)
    scene.do("Materialfv", gl.FRONT, gl.COLOR_INDEXES, (0, 200, 250))
    for number, direction in enumerate((*np.eye(3), *-np.eye(3))):
        scene.enable(light := gl.LIGHT0 + number)
        scene.do("Lightfv", light, gl.POSITION, (*direction, 0))
        scene.do("Lightfv", light, gl.DIFFUSE, (*abs(direction) / (1 + number // 3), 1))
        scene.do("Lightfv", light, gl.SPECULAR, (0, 0, 0, 1))


Cases = Callable[[Scene, Command], Iterator[tuple[tuple[int, ...], Sequence[float]]]]


def _each_parameter(cases: Cases, show: Callable[[Scene], object]) -> Demonstration:
    def demonstrate(scene: Scene, command: Command) -> None:
        for leading, values in cases(scene, command):
            if len(values) == 1 or command.parameters[-1].is_array:
                if _is_whole(command):
                    is_color = spellings.is_scaled(command.rule, leading)
                    values = [round(each * (2**31 - 1) if is_color else each) for each in values]
                say(scene, command, *leading, values=values)
                scene.do("PassThrough", 0)  # or a driver compiles a shader for each material
                show(scene)

    return demonstrate


def lit_by_a_spot(scene: Scene) -> None:
    """Every parameter of a light, of the materials and of the light model shows under this."""
    coloring.lighting(scene, shiny=True)
    coloring.two_sides(scene)
    scene.enable(light := gl.LIGHT0 + scene.cycle((0, 7, 3, 5)))
    for name, values in _LIGHT.items():
        scene.do("Lightfv", light, name, values)


_LIGHT = {
    **dict.fromkeys((gl.AMBIENT, gl.DIFFUSE, gl.SPECULAR), (0.5, 0.6, 0.7, 1)),
    gl.POSITION: (0.5, -0.5, 2, 1),
    gl.SPOT_DIRECTION: (-1, 1, -9),
    gl.SPOT_EXPONENT: (2,),
    gl.SPOT_CUTOFF: (60,),
    **dict.fromkeys(range(gl.CONSTANT_ATTENUATION, gl.QUADRATIC_ATTENUATION + 1), (0.15,)),
}


def _of_light(scene: Scene, command: Command) -> Iterator[tuple[tuple[int, ...], list[float]]]:
    light = gl.LIGHT0 + scene.cycle((0, 7, 3, 5))
    others = {
        gl.POSITION: [scene.real(-3, -1), scene.real(1, 3), scene.real(4, 6), 2],
        gl.SPOT_DIRECTION: [scene.real(-4, -2), scene.real(1, 2), -7],
        gl.SPOT_EXPONENT: [scene.real(5, 12)],
        gl.SPOT_CUTOFF: [scene.real(14, 22)],
    }
    for name, usual in _LIGHT.items():
        values = scene.reals(4, 0.1, 1) if len(usual) == 4 else [scene.real(0.6, 1.4)]
        yield (light, name), others.get(name, values)
        scene.do("Lightfv", light, name, usual)


def _of_material(scene: Scene, command: Command) -> Iterator[tuple[tuple[int, ...], list[float]]]:
    colors = (gl.AMBIENT, gl.DIFFUSE, gl.SPECULAR, gl.EMISSION, gl.AMBIENT_AND_DIFFUSE)
    for face in (gl.FRONT, gl.BACK, gl.FRONT_AND_BACK):
        yield from (((face, name), scene.reals(4, 0.05, 0.5)) for name in colors)
        yield (face, gl.SHININESS), [scene.real(1, 12)]
        yield (
            (face, gl.COLOR_INDEXES),
            [scene.real(5, 40), scene.real(100, 170), scene.real(190, 240)],
        )


def _of_model(scene: Scene, command: Command) -> Iterator[tuple[tuple[int, ...], list[float]]]:
    yield (gl.LIGHT_MODEL_AMBIENT,), scene.reals(4, 0.1, 0.9)
    true = 256 if _is_whole(command) else 0.25  # a cast to a byte makes either false
    switches = {gl.LIGHT_MODEL_LOCAL_VIEWER: (true, 0), gl.LIGHT_MODEL_TWO_SIDE: (0, true)}
    if scene.has("OpenGL 1.2"):
        switches[gl.LIGHT_MODEL_COLOR_CONTROL] = (gl.SEPARATE_SPECULAR_COLOR, gl.SINGLE_COLOR)
    yield from (((name,), [value]) for name, values in switches.items() for value in values)


def _of_texgen(scene: Scene, command: Command) -> Iterator[tuple[tuple[int, ...], list[float]]]:
    for mode, plane in ((gl.EYE_LINEAR, gl.EYE_PLANE), (gl.OBJECT_LINEAR, gl.OBJECT_PLANE)):
        coordinate = gl.S + scene.cycle((0, 3, 1, 2), mode)
        yield (coordinate, gl.TEXTURE_GEN_MODE), [mode]
        yield (coordinate, plane), scene.reals(4, -9, 9)
        scene.do("TexGeni", coordinate, gl.TEXTURE_GEN_MODE, gl.OBJECT_LINEAR)


def _of_fog(scene: Scene, command: Command) -> Iterator[tuple[tuple[int, ...], list[float]]]:
    yield (gl.FOG_MODE,), [gl.LINEAR]
    yield (gl.FOG_COLOR,), scene.reals(4, 0, 1)
    yield from (((name,), [scene.real(1, 3)]) for name in range(gl.FOG_INDEX, gl.FOG_END + 1))


def _both_faces(scene: Scene) -> None:
    vertices = geometry.vertices(scene, gl.TRIANGLES, count=3)
    for vertex in vertices:  # lit from the front whichever way it is turned
        vertex.normal = [*scene.reals(2, -0.3, 0.3), 0.9]
    vertices[0].normal[2] *= -1
    drawing.by(drawing.immediate, scene, gl.TRIANGLES, vertices + vertices[::-1])


def _a_point(scene: Scene) -> None:
    drawing.primitive(scene, gl.POINTS, count=1)


light = _each_parameter(_of_light, _both_faces)
material = _each_parameter(_of_material, _both_faces)
light_model = _each_parameter(_of_model, _both_faces)
texgen = _each_parameter(_of_texgen, _a_point)
fog = _each_parameter(_of_fog, _a_point)


def in_each_spelling(scene: Scene, draw: Callable[[Scene], object], *families: str) -> None:
    """The same drawing again and again, until these commands have come in all their spellings."""
    start = len(scene.calls)
    draw(scene)
    calls, scene.calls = scene.calls[start:], scene.calls[:start]
    usable = commands_of(scene, *families)
    choices = [
        [
            spelled
            for each in usable
            if each.rule == made.command.rule and (spelled := spellings.spelled(made, each))
        ]
        or [made]
        for made in calls
    ]
    for turn in range(max(map(len, choices))):
        scene.calls += [each[turn % len(each)] for each in choices]


def matrices(scene: Scene) -> None:
    def draw(scene: Scene) -> None:
        for name in (*view.MATRIX_STEPS, "LoadTransposeMatrix"):
            scene.do("LoadIdentity")
            scene.do("Translatef", *scene.reals(3, -0.2, 0.2))
            view.matrix_step(scene, name)
            drawing.primitive(scene, gl.POINTS, count=2)

    in_each_spelling(scene, draw, *view.MATRIX_STEPS, "LoadTransposeMatrix")


def maps(scene: Scene) -> None:
    families = ("Map1", "Map2", "MapGrid1", "MapGrid2", "EvalCoord")
    in_each_spelling(scene, lambda scene: evaluators.evaluated(scene, 1), *families)
    in_each_spelling(scene, lambda scene: evaluators.evaluated(scene, 2), *families)


def views(scene: Scene) -> None:
    """After each, another viewport than the first is given other values, which must not show."""
    for command in commands_of(scene, *VIEWS):
        name, is_indexed = command.name.removeprefix("gl"), command.parameters[0].type == "uint"
        for number in (0, scene.integer(1, 14))[: 1 + is_indexed]:
            count = 2 if "Array" in name else 1
            values: list[float] = scene.reals(2 * count, 0, 1)
            if name.startswith("Viewport"):
                values = [
                    scene.integer(*ends) for ends in [(-40, 40), (-9, 9), (30, 90), (9, 29)] * count
                ]
            say(scene, command, *[number, count][: is_indexed + count - 1], values=values)
        drawing.primitive(scene, gl.POINTS, count=2)
        drawing.raster_record(scene)


VIEWS = (
    *("DepthRange", "DepthRangef", "DepthRangeIndexed", "DepthRangeArrayv"),
    *("Viewport", "ViewportIndexedf", "ViewportIndexedfv", "ViewportArrayv"),
)
