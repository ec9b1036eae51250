"""Each spelling of a command, with arguments in which a mistake shows, and a draw that shows it.

The spellings come from the table of commands, so none can be forgotten.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from conformance.strategies import coloring, drawing, evaluators, geometry, view
from conformance.strategies.stream_builder import StreamBuilder
from reference import gl
from reference.api.commands import COMMANDS, SCALARS, Command
from reference.machine import spellings
from reference.machine.rules.attributes import BITS, MAX_ATTRIBUTES

Demonstration = Callable[[StreamBuilder, Command], None]
_PACKED_TYPES = (gl.INT_2_10_10_10_REV, gl.UNSIGNED_INT_2_10_10_10_REV)


def commands_of(builder: StreamBuilder, *families: str) -> list[Command]:
    """A packed family goes by its name without the size, as in "ColorP"."""
    return [
        command
        for command in COMMANDS.values()
        if (family := spellings.family_of(command)) in families
        or (family[-2] == "P" and family[:-1] in families)
        if builder.capabilities.can_call(command)
    ]


def say(builder: StreamBuilder, command: Command, *leading: int, values: Sequence[float]) -> None:
    is_array = command.parameters[-1].is_array
    builder.do(command.name.removeprefix("gl"), *leading, *([values] if is_array else values))


def _is_whole(command: Command) -> bool:
    return command.parameters[-1].type not in ("float", "double")


def _size(command: Command) -> int:
    return command.parameters[-1].length or len(command.parameters) - command.leading


def _extent(builder: StreamBuilder, command: Command) -> float:
    """Every other stream goes to the ends of the type's range, and the rest stay near zero."""
    dtype = SCALARS[command.parameters[-1].type]
    most = float(np.iinfo(dtype).max) if _is_whole(command) else 3e6
    return min(most, 4e9) if builder.cycle((True, False)) else 100 if _is_whole(command) else 3.7


def _numbers(builder: StreamBuilder, command: Command, count: int, extent: float) -> list[float]:
    """No two are alike, one has the top bit of an unsigned type, and one of a signed one is < 0."""
    shares = [0.15 + 0.8 * (i + builder.real(0.2, 0.8)) / count for i in range(count)]
    shares[-1] = max(shares[-1], 0.6)
    if not command.parameters[-1].type.startswith("u"):
        shares[builder.rng.randrange(count)] *= -1
    builder.rng.shuffle(shares)
    return [int(each * extent) if _is_whole(command) else each * extent for each in shares]


def _fractions(builder: StreamBuilder, command: Command, count: int) -> list[float]:
    most = np.iinfo(SCALARS[command.parameters[-1].type]).max if _is_whole(command) else 1
    return _numbers(builder, command, count, float(most))


@contextmanager
def _scaled(builder: StreamBuilder, extent: float) -> Iterator[None]:
    builder.separate()
    builder.do("PushMatrix")
    builder.do("Scaled", *[1 / extent] * 3)
    yield
    builder.do("PopMatrix")


def _points(builder: StreamBuilder, each_vertex: Callable[[], object]) -> None:
    builder.do("Begin", gl.POINTS)
    for _ in range(1 if builder.selecting else 2):
        each_vertex()
    builder.do("End")


def _position(builder: StreamBuilder, command: Command, extent: float) -> list[float]:
    size = _size(command)
    return _numbers(builder, command, min(size, 3), extent) + [builder.rng.choice((2, 3))] * (
        size == 4
    )


def vertex(builder: StreamBuilder, command: Command) -> None:
    leading, extent = [0] * command.leading, _extent(builder, command)

    def give() -> None:
        if command.rule != "VertexAttribN":
            return say(builder, command, *leading, values=_position(builder, command, extent))
        *xyz, w = sorted(_fractions(builder, command, 4), key=abs)
        return say(builder, command, 0, values=[*xyz, abs(w)])

    with _scaled(builder, 1 if command.rule == "VertexAttribN" else extent):
        _points(builder, give)


def raster_position(builder: StreamBuilder, command: Command) -> None:
    with _scaled(builder, extent := _extent(builder, command)):
        say(builder, command, values=_position(builder, command, extent))
    builder.do("Bitmap", 1, 1, 0, 0, 0, 0, drawing.ONE_BIT)


def window_position(builder: StreamBuilder, command: Command) -> None:
    z = [builder.rng.randrange(2) if _is_whole(command) else builder.real(0.1, 0.9)]
    place = _numbers(builder, command, 2, _extent(builder, command))
    builder.separate()
    say(builder, command, values=(place + z)[: _size(command)])
    builder.do("Bitmap", 1, 1, 0, 0, 0, 0, drawing.ONE_BIT)


def rectangle(builder: StreamBuilder, command: Command) -> None:
    with _scaled(builder, extent := _extent(builder, command)):
        x1, y1, x2, y2 = _numbers(builder, command, 4, extent)
        corners = ([x1, y1], [x2, y2]) if command.parameters[-1].is_array else (x1, y1, x2, y2)
        builder.do(command.name.removeprefix("gl"), *corners)


def _as_attribute(builder: StreamBuilder, give: Callable[[], object]) -> None:
    """For vertices, and then as a current value. What it omits was something else before."""

    def with_vertex() -> None:
        give()
        builder.do("Vertex3f", *builder.reals(3, -0.9, 0.9))

    builder.do("Color4f", *builder.reals(4, 0.1, 0.9))
    builder.do("TexCoord4f", *builder.reals(4, 2, 3))
    builder.do("PassThrough", 1)
    _points(builder, with_vertex)
    builder.do("PassThrough", 2)
    give()
    builder.do("RasterPos2f", *builder.reals(2, -0.9, 0.9))
    builder.do("Bitmap", 1, 1, 0, 0, 0, 0, drawing.ONE_BIT)


def fraction(builder: StreamBuilder, command: Command) -> None:
    _as_attribute(
        builder, lambda: say(builder, command, values=_fractions(builder, command, _size(command)))
    )


def index(builder: StreamBuilder, command: Command) -> None:
    _as_attribute(builder, lambda: say(builder, command, values=[builder.rng.randrange(129, 250)]))


def coordinate(builder: StreamBuilder, command: Command) -> None:
    """A command that names a unit, or a generic attribute, does so for another one last."""
    units = builder.capabilities.max_texture_units
    leading: list[tuple[int, ...]]
    if command.rule == "MultiTexCoord":
        leading = [
            (gl.TEXTURE0 + unit,)
            for unit in dict.fromkeys((0, (1 + builder.turn) % units, units - 1))
        ]
    else:
        leading = [(builder.cycle((3, MAX_ATTRIBUTES - 1, 8, 2)),)] if command.leading else [()]

    def give() -> None:
        for first in leading:
            values = _numbers(builder, command, _size(command), _extent(builder, command))
            say(builder, command, *first, values=values)

    _as_attribute(builder, give)


def edge_flag(builder: StreamBuilder, command: Command) -> None:
    view.polygon_modes(builder, gl.LINE, gl.LINE)
    builder.do("Begin", gl.QUADS)
    for flag, corner in zip((1, 0, 128, 1), ((0, 0), (0.5, 0), (0.5, 0.5), (0, 0.5)), strict=True):
        say(builder, command, values=[flag])
        builder.do("Vertex2f", *corner)
    builder.do("End")


def packed(builder: StreamBuilder, command: Command) -> None:
    family = command.rule[:-2]
    for kind in _PACKED_TYPES:
        _packed_as(builder, command, family, kind)


def _packed_as(builder: StreamBuilder, command: Command, family: str, kind: int) -> None:
    is_scaled = builder.chance()
    leading = {"MultiTexCoord": (gl.TEXTURE0, kind), "VertexAttrib": (0, kind, is_scaled)}
    is_position = family.startswith("Vertex")

    def give() -> None:
        fields = [builder.rng.randrange(100, 450), builder.rng.randrange(600, 950)]
        fields.insert(builder.rng.randrange(3), builder.rng.randrange(1024))
        is_signed = kind == gl.INT_2_10_10_10_REV
        fields.append(1 if is_position and is_signed else builder.rng.choice((1, 2, 3)))
        word = sum(field << BITS[0] * i for i, field in enumerate(fields))
        say(builder, command, *leading.get(family, (kind,)), values=[word])

    if not is_position:
        _as_attribute(builder, give)
        return
    with _scaled(builder, 3.5 if family == "VertexAttrib" and is_scaled else 1100):
        _points(builder, give)


def showing_normals(builder: StreamBuilder) -> None:
    """A light from each side, in a colour of its axis, so that each component of a normal shows."""
    builder.enable(gl.LIGHTING)
    builder.do("Materialfv", gl.FRONT, gl.COLOR_INDEXES, (0, 200, 250))
    for number, direction in enumerate((*np.eye(3), *-np.eye(3))):
        builder.enable(light := gl.LIGHT0 + number)
        builder.do("Lightfv", light, gl.POSITION, (*direction, 0))
        builder.do("Lightfv", light, gl.DIFFUSE, (*abs(direction) / (1 + number // 3), 1))
        builder.do("Lightfv", light, gl.SPECULAR, (0, 0, 0, 1))


Cases = Callable[[StreamBuilder, Command], Iterator[tuple[tuple[int, ...], Sequence[float]]]]


def _each_parameter(cases: Cases, show: Callable[[StreamBuilder], object]) -> Demonstration:
    def demonstrate(builder: StreamBuilder, command: Command) -> None:
        for leading, values in cases(builder, command):
            if len(values) == 1 or command.parameters[-1].is_array:
                if _is_whole(command):
                    is_color = spellings.is_scaled(command.rule, leading)
                    values = [round(each * (2**31 - 1) if is_color else each) for each in values]
                say(builder, command, *leading, values=values)
                builder.do("PassThrough", 0)  # or a driver compiles a shader for each material
                show(builder)

    return demonstrate


def lit_by_a_spot(builder: StreamBuilder) -> None:
    """Every parameter of a light, of the materials and of the light model shows under this."""
    coloring.lighting(builder, shiny=True)
    coloring.two_sides(builder)
    builder.enable(light := gl.LIGHT0 + builder.cycle((0, 7, 3, 5)))
    for name, values in _LIGHT.items():
        builder.do("Lightfv", light, name, values)


_LIGHT = {
    **dict.fromkeys((gl.AMBIENT, gl.DIFFUSE, gl.SPECULAR), (0.5, 0.6, 0.7, 1)),
    gl.POSITION: (0.5, -0.5, 2, 1),
    gl.SPOT_DIRECTION: (-1, 1, -9),
    gl.SPOT_EXPONENT: (2,),
    gl.SPOT_CUTOFF: (60,),
    **dict.fromkeys(range(gl.CONSTANT_ATTENUATION, gl.QUADRATIC_ATTENUATION + 1), (0.15,)),
}


def _of_light(
    builder: StreamBuilder, command: Command
) -> Iterator[tuple[tuple[int, ...], list[float]]]:
    light = gl.LIGHT0 + builder.cycle((0, 7, 3, 5))
    others = {
        gl.POSITION: [builder.real(-3, -1), builder.real(1, 3), builder.real(4, 6), 2],
        gl.SPOT_DIRECTION: [builder.real(-4, -2), builder.real(1, 2), -7],
        gl.SPOT_EXPONENT: [builder.real(5, 12)],
        gl.SPOT_CUTOFF: [builder.real(14, 22)],
    }
    for name, usual in _LIGHT.items():
        values = builder.reals(4, 0.1, 1) if len(usual) == 4 else [builder.real(0.6, 1.4)]
        yield (light, name), others.get(name, values)
        builder.do("Lightfv", light, name, usual)


def _of_material(
    builder: StreamBuilder, command: Command
) -> Iterator[tuple[tuple[int, ...], list[float]]]:
    colors = (gl.AMBIENT, gl.DIFFUSE, gl.SPECULAR, gl.EMISSION, gl.AMBIENT_AND_DIFFUSE)
    for face in (gl.FRONT, gl.BACK, gl.FRONT_AND_BACK):
        yield from (((face, name), builder.reals(4, 0.05, 0.5)) for name in colors)
        yield (face, gl.SHININESS), [builder.real(1, 12)]
        yield (
            (face, gl.COLOR_INDEXES),
            [builder.real(5, 40), builder.real(100, 170), builder.real(190, 240)],
        )


def _of_model(
    builder: StreamBuilder, command: Command
) -> Iterator[tuple[tuple[int, ...], list[float]]]:
    yield (gl.LIGHT_MODEL_AMBIENT,), builder.reals(4, 0.1, 0.9)
    true = 256 if _is_whole(command) else 0.25  # a cast to a byte makes either false
    switches = {gl.LIGHT_MODEL_LOCAL_VIEWER: (true, 0), gl.LIGHT_MODEL_TWO_SIDE: (0, true)}
    if builder.has("OpenGL 1.2"):
        switches[gl.LIGHT_MODEL_COLOR_CONTROL] = (gl.SEPARATE_SPECULAR_COLOR, gl.SINGLE_COLOR)
    yield from (((name,), [value]) for name, values in switches.items() for value in values)


def _of_texgen(
    builder: StreamBuilder, command: Command
) -> Iterator[tuple[tuple[int, ...], list[float]]]:
    for mode, plane in ((gl.EYE_LINEAR, gl.EYE_PLANE), (gl.OBJECT_LINEAR, gl.OBJECT_PLANE)):
        coordinate = gl.S + builder.cycle((0, 3, 1, 2), mode)
        yield (coordinate, gl.TEXTURE_GEN_MODE), [mode]
        yield (coordinate, plane), builder.reals(4, -9, 9)
        builder.do("TexGeni", coordinate, gl.TEXTURE_GEN_MODE, gl.OBJECT_LINEAR)


def _of_fog(
    builder: StreamBuilder, command: Command
) -> Iterator[tuple[tuple[int, ...], list[float]]]:
    yield (gl.FOG_MODE,), [gl.LINEAR]
    yield (gl.FOG_COLOR,), builder.reals(4, 0, 1)
    yield from (((name,), [builder.real(1, 3)]) for name in range(gl.FOG_INDEX, gl.FOG_END + 1))


def _both_faces(builder: StreamBuilder) -> None:
    vertices = geometry.vertices(builder, gl.TRIANGLES, count=3)
    for vertex in vertices:  # lit from the front whichever way it is turned
        vertex.normal = [*builder.reals(2, -0.3, 0.3), 0.9]
    vertices[0].normal[2] *= -1
    drawing.by(drawing.immediate, builder, gl.TRIANGLES, vertices + geometry.turned_over(vertices))


def _a_point(builder: StreamBuilder) -> None:
    drawing.primitive(builder, gl.POINTS, count=1)


light = _each_parameter(_of_light, _both_faces)
material = _each_parameter(_of_material, _both_faces)
light_model = _each_parameter(_of_model, _both_faces)
texgen = _each_parameter(_of_texgen, _a_point)
fog = _each_parameter(_of_fog, _a_point)


def in_each_spelling(
    builder: StreamBuilder, draw: Callable[[StreamBuilder], object], *families: str
) -> None:
    """The same drawing again and again, until these commands have come in all their spellings."""
    start = len(builder.calls)
    draw(builder)
    calls, builder.calls = builder.calls[start:], builder.calls[:start]
    usable = commands_of(builder, *families)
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
        builder.calls += [each[turn % len(each)] for each in choices]


def matrices(builder: StreamBuilder) -> None:
    def draw(builder: StreamBuilder) -> None:
        for name in (*view.MATRIX_STEPS, "LoadTransposeMatrix"):
            builder.do("LoadIdentity")
            builder.do("Translatef", *builder.reals(3, -0.2, 0.2))
            view.matrix_step(builder, name, affine=False)  # so that every entry shows
            drawing.primitive(builder, gl.POINTS, count=2)

    in_each_spelling(builder, draw, *view.MATRIX_STEPS, "LoadTransposeMatrix")


def maps(builder: StreamBuilder) -> None:
    families = ("Map1", "Map2", "MapGrid1", "MapGrid2", "EvalCoord")
    in_each_spelling(builder, lambda builder: evaluators.evaluated(builder, 1), *families)
    in_each_spelling(builder, lambda builder: evaluators.evaluated(builder, 2), *families)


def views(builder: StreamBuilder) -> None:
    """After each, another viewport than the first is given other values, which must not show."""
    for command in commands_of(builder, *VIEWS):
        name, is_indexed = command.name.removeprefix("gl"), command.parameters[0].type == "uint"
        for number in (0, builder.integer(1, 14))[: 1 + is_indexed]:
            count = 2 if "Array" in name else 1
            values: list[float] = builder.reals(2 * count, 0, 1)
            if name.startswith("Viewport"):
                values = [
                    builder.integer(*ends)
                    for ends in [(-40, 40), (-9, 9), (30, 90), (9, 29)] * count
                ]
            say(builder, command, *[number, count][: is_indexed + count - 1], values=values)
        drawing.primitive(builder, gl.POINTS, count=2)
        drawing.raster_record(builder)


VIEWS = (
    *("DepthRange", "DepthRangef", "DepthRangeIndexed", "DepthRangeArrayv"),
    *("Viewport", "ViewportIndexedf", "ViewportIndexedfv", "ViewportArrayv"),
)
